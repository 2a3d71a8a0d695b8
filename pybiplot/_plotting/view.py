"""A view is one plane of a fit in one scaling. Layers add themselves to its scene."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask
from pybiplot._errors import DataError, quoted
from pybiplot._frames.printed_names import printed_names
from pybiplot._methods.table import METHODS
from pybiplot._plotting.column_hue import ColumnHue
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.names import Wording, checked_names
from pybiplot._plotting.scene import Axis, Scene
from pybiplot._plotting.semantics import Mapped
from pybiplot._results.fit import Fit
from pybiplot._results.frames import check_dims
from pybiplot._results.pseudo_samples import PseudoSampleColumns


@dataclass(frozen=True, eq=False)
class RowPoints:
    """Where all of a map's rows lie in the scene, and how they look."""

    xy: Floats
    hue: Mapped
    style: Mapped
    size: Mapped
    stacked: bool = False  # whether `size` shows how many rows share each place
    breadth: int = 1  # in one dimension, how many lanes a group is spread over

    @property
    def keyed(self) -> bool:
        """Return whether each colour has a key of its own."""
        return all(key.group for key in self.hue.keys) and self.hue.names is not None

    def group(self, code: int) -> str | None:
        """Return what an interactive plot hides the rows of this hue with."""
        return self.hue.group(code) if self.keyed else "All rows"


class Anchors(NamedTuple):
    """Drawn points of one part. A key is a position, or a variable with a level, value or None."""

    part: str
    keys: Sequence[Any]
    xy: Floats
    colors: Sequence[str]
    groups: Sequence[str | None]
    scales: Floats | None = None  # if keys are positions: the factors of the part's coordinates

    def taken(self, kept: Mask) -> "Anchors":
        keys, colors = list(compress(self.keys, kept)), list(compress(self.colors, kept))
        groups = list(compress(self.groups, kept))
        return self._replace(keys=keys, xy=self.xy[kept], colors=colors, groups=groups)


class View:
    """A method with a scaling of its own sets the attributes that differ, before any is used."""

    rows: RowPoints  # left by the layer of the rows, which comes first
    variables: Any = None  # left by the layer of the variables, for its guides

    def __init__(self, fit: Fit, options: Any, medium: Medium) -> None:
        self.fit, self.model = fit, fit._model
        self.dims = check_dims(options["dims"], self.model.n_components, 2, medium.most_dims)
        self.coordinates = fit._part("rows").coordinates  # in every dimension, as they are drawn
        self.row_factors: Any = 1.0  # what the principal coordinates were multiplied by
        self.columns = self.model.column_map  # which a plot may narrow to those that it draws
        self.table = self.columns.table
        weights = self.model.row_map.weights  # masses are no frequencies
        self.frequencies = weights if self.table is not None else (weights > 0).astype(float)
        self.focus = np.ones(len(weights), dtype=bool)  # the rows of this facet
        self.words = wording_of(fit, options)
        given = options["column_hue"]
        self.column_hue = None if given is None else ColumnHue(given, self.words, medium.in_print)
        self.anchors: list[Anchors] = []
        self.scene = Scene(
            [Axis(axis_title(fit, dim)) for dim in self.dims],
            medium,
            None if options["title"] is None else str(options["title"]),
            legend="outside" if options["legend"] else None,
            captioned=bool(options["caption"]),
            words=self.words,
        )
        self._lanes: dict[Hashable, float] = {}
        self._free_lanes = count(0, -1)

    def rescale(self, factors: Floats) -> None:
        """Multiply the rows by a factor for each dimension, or for each row and dimension."""
        self.coordinates, self.row_factors = self.coordinates * factors, factors

    def lane(self, owner: Hashable) -> float:
        """Return the height at which something is drawn in a map of one dimension."""
        if owner not in self._lanes:
            self._lanes[owner] = float(next(self._free_lanes))
        return self._lanes[owner]

    def xy(self, coordinates: Floats, owner: Hashable, chosen: bool = False) -> Floats:
        """Return coordinates in all dimensions, or in the `chosen` ones, as points of the scene."""
        plane = coordinates if chosen else coordinates[:, self.dims]
        if self.scene.flat:
            return np.column_stack([plane, np.full(len(plane), self.lane(owner))])
        return plane

    def need_plane(self, option: str) -> None:
        if self.scene.turns:
            raise DataError(f"{option} is drawn in a plane. Leave it out, or choose two dims.")

    @property
    def is_regressed(self) -> bool:
        """Return whether the columns are read off by regression, as under a whole-row distance."""
        return isinstance(self.columns, PseudoSampleColumns)

    @cached_property
    def plane(self) -> Floats:
        """Return the rows' coordinates in the dimensions that are drawn."""
        return self.coordinates[:, self.dims]

    @cached_property
    def row_index(self) -> pd.Index:
        return self.fit._part("rows").keys

    def colors_of(self, columns: list[Hashable], usual: str) -> dict[Hashable, str]:
        """Return the colours of variables from outside the table: their `column_hue`, if any."""
        hue = self.column_hue
        own = [name for name in columns if hue and hue.has(name)]
        colors = hue.colors(own) if hue else []
        return dict.fromkeys(columns, usual) | dict(zip(own, colors, strict=True))

    def importance(self, part: str) -> Floats:
        return contributions_to(self.fit, part, self.dims)

    def cos2(self, part: str) -> Floats:
        return self.fit._part(part).measure().cos2[:, self.dims].sum(axis=1)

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

    def lookup(self, spec: Any, option: str) -> pd.Series:
        """Return an option's value for each row, under a name that can head a legend."""
        values = self.model.source.lookup(spec, option)
        return values.rename(option) if values.name is None else values


class Layer:
    """One thing that a map shows. Each kind is a frozen dataclass, with one or both steps."""

    makes: ClassVar[str | None] = None  # the name of a column that its tool read off the map

    def add(self, view: View) -> None:
        """Add what the frame has to enclose."""

    def fill(self, view: View) -> None:
        """Add what fills or crosses the frame, once that is known."""


@dataclass(frozen=True)
class Note(Layer):
    """A sentence of the caption."""

    sentence: str
    of_omission: bool = False  # such sentences come last

    def add(self, view: View) -> None:
        (view.scene.left_out if self.of_omission else view.scene.caption).append(self.sentence)


def wording_of(fit: Fit, options: Any = None) -> Wording:
    """Return the names that the data and a plot's options carry, with `names` above them all."""
    options = options or {}
    given = printed_names(options.values(), fit._call.names) | checked_names(options.get("names"))
    return Wording(given, lambda: [*fit._model.source.names, *fit._part("columns").keys])


def axis_name(fit: Fit, dim: int) -> str:
    """Return the field's name for a dimension that counts from 0, such as PC1."""
    model, (own, *residual) = fit._model, METHODS[fit._call.method].axes
    if model.mds:
        return f"{'NMDS' if model.mds.method == 'nonmetric' else 'MDS'}{dim + 1}"
    if model.rotation and own == "PC":
        return f"RC{dim + 1}"
    if model.first_residual is not None and dim >= model.first_residual:
        return f"{residual[0]}{dim - model.first_residual + 1}"
    return f"{own}{dim + 1}"


def axis_title(fit: Fit, dim: int) -> str:
    spectrum, name = fit._model.spectrum, axis_name(fit, dim)
    return f"{name} ({spectrum.kept[dim] / spectrum.total:.1%})" if fit._model.has_shares else name


def contributions_to(fit: Fit, part: str, dims: list[int]) -> Floats:
    """Return each point's share of the inertia of some dimensions together."""
    inertias = fit._model.spectrum.kept[dims]
    return fit._part(part).measure().contribution[:, dims] @ inertias / inertias.sum()


def jitter(positions: Floats) -> Floats:
    """Return heights from -1/2 to 1/2, by the golden ratio, that keep neighbours apart."""
    ranks = positions.argsort(kind="stable").argsort()
    return (ranks * 0.6180339887 + 0.5) % 1 - 0.5
