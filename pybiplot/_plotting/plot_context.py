"""A plot's context holds the scene under way, with its fit, its options and its plane."""

from collections.abc import Hashable
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._errors import DataError, quoted
from pybiplot._frames.table import Table
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.scene import Scene
from pybiplot._results.fit import Fit
from pybiplot._results.frames import check_dims
from pybiplot._results.pseudo_samples import PseudoSampleColumns


class PlotContext:
    coefficients = "coefficients"  # what the arrows of straight variables are

    def __init__(self, fit: Fit, options: PlotOptions) -> None:
        self.fit, self.model, self.options = fit, fit._model, options
        self.columns = self.model.column_map  # which a plot may narrow to those that it draws
        self.dims = check_dims(options["dims"], self.model.n_components, most=2)
        titles = [self._axis_title(dim) for dim in self.dims]
        title = None if options["title"] is None else str(options["title"])
        self.scene = Scene(titles[0], titles[1] if len(titles) > 1 else None, title)
        self._lanes: dict[Hashable, float] = {}
        self._free_lanes = count(0, -1)

    def _axis_title(self, dim: int) -> str:
        spectrum, name = self.model.spectrum, f"{self.model.dimension_noun} {dim + 1}"
        share = spectrum.kept[dim] / spectrum.total
        return f"{name} ({share:.1%})" if self.model.has_shares else name

    def lane(self, owner: Hashable) -> float:
        """Return the height at which something is drawn in a map of one dimension."""
        if owner not in self._lanes:
            self._lanes[owner] = float(next(self._free_lanes))
        return self._lanes[owner]

    def xy(self, coordinates: Floats, owner: Hashable, chosen: bool = False) -> Floats:
        """Return coordinates in all dimensions, or in the `chosen` ones, as (n, 2) in the scene."""
        plane = coordinates if chosen else coordinates[:, self.dims]
        if self.scene.flat:
            return np.column_stack([plane, np.full(len(plane), self.lane(owner))])
        return plane

    @property
    def table(self) -> Table | None:
        return self.model.column_map.table

    @property
    def is_regressed(self) -> bool:
        """Return whether the columns are read off by regression, as under a whole-row distance."""
        return isinstance(self.columns, PseudoSampleColumns)

    def row_coordinates(self) -> Floats:
        return self.fit._part("rows").coordinates

    @cached_property
    def plane(self) -> Floats:
        """Return the rows' coordinates in the dimensions that are drawn."""
        return self.row_coordinates()[:, self.dims]

    @cached_property
    def row_index(self) -> pd.Index:
        return self.fit._part("rows").keys

    def importance(self, part: str) -> Floats:
        return contributions_to(self.fit, part, self.dims)

    def positions(self, labels: Any, option: str, among: pd.Index | None = None) -> Integers:
        """Return the positions of the rows with these labels, or of such points `among` others."""
        index = (self.row_index if among is None else among).to_flat_index()
        several = pd.api.types.is_list_like(labels) and not isinstance(labels, tuple)
        found = [np.empty(0, dtype=np.intp)]
        for label in labels if several else [labels]:
            found.append(np.flatnonzero(index.isin([label])))
            if not len(found[-1]):
                raise DataError(f"{option} names no row on the map: {quoted(label)}.")
        return np.concatenate(found)


def contributions_to(fit: Fit, part: str, dims: list[int]) -> Floats:
    """Return each point's share of the inertia of some dimensions together."""
    inertias = fit._model.spectrum.kept[dims]
    return fit._part(part).measure().contribution[:, dims] @ inertias / inertias.sum()


def jitter(positions: Floats) -> Floats:
    """Return heights from -1/2 to 1/2, by the golden ratio, that keep neighbours apart."""
    ranks = positions.argsort(kind="stable").argsort()
    return (ranks * 0.6180339887 + 0.5) % 1 - 0.5
