"""The columns of CCA's response, a table of counts."""

from collections.abc import Hashable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, ratio
from pybiplot._design.labels import all_positions
from pybiplot._frames.column_checks import IDENTIFIER
from pybiplot._memory import check_memory
from pybiplot._methods.constrained.responses import Response
from pybiplot._results.model import ColumnMap
from pybiplot._results.parts import Part, Variable, mass_measures
from pybiplot._spaces.kinds import CountSpace

_MOST_CELLS = 5e8


class CountResponse(Response):
    def __init__(self, space: CountSpace) -> None:
        self.counts, self.inertia, self.totals = space.counts, space.inertia, space.totals
        self.names, self.masses, self._rows = space.names, space.masses, space.rows.source.index

    @cached_property
    def inertias(self) -> Floats:
        """Return each column's own."""
        return self.inertia.squares(0)

    def columns(self, axes: Floats, values: Floats) -> "CountColumns":
        return CountColumns(self, self.inertia.images(axes).T, values)

    def part(self, columns: "CountColumns") -> Part:
        return columns.part()

    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        shares = ratio((self.inertia.images(vectors) ** 2).sum(axis=0), self.inertias)
        return dict(zip(self.names, shares.tolist(), strict=True))

    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        return self.table_of(values.T, self.inertia.images(vectors) / np.sqrt(self.masses), index)

    def table_of(self, points: Floats, slopes: Floats, index: pd.Index) -> pd.DataFrame:
        """Return totals × masses × (1 + points @ slopes). A new row gets the average total."""
        way_out = "Ask for some rows at a time."
        check_memory("The dense table", len(index) * len(self.names), _MOST_CELLS, way_out)
        own = all_positions(index, self._rows, one_to_one=False)
        numbered = isinstance(index, pd.RangeIndex) and not index.equals(self._rows)
        totals = self.totals.mean() if own is None or numbered else self.totals[own, None]
        frame = pd.DataFrame(totals * self.masses * (1 + points @ slopes), index, self.names.copy())
        everything = self.counts.columns.labels.copy()
        return (
            frame
            if len(everything) == len(self.names)
            else frame.reindex(columns=everything, fill_value=0.0)
        )

    def dtypes(self) -> list[tuple[Hashable, Any]]:
        found = list(zip(self.counts.columns.labels, self.counts.dtypes, strict=True))
        for position, name, dtype in self.counts.identifiers:
            found.insert(position, (name, dtype))
        return found


class CountColumns(ColumnMap):
    """A column lies at the mean of the rows' standard fitted scores, weighted by its counts."""

    def __init__(self, response: CountResponse, images: Floats, values: Floats) -> None:
        self._response, self._values, self.count = response, values, len(images)
        self._along = images**2
        self.principal = images / np.sqrt(response.masses)[:, None]
        self.standard = self.principal / np.sqrt(values)

    def _part(self, coordinates: Floats) -> Part:
        masses, own = self._response.masses, self._response.inertias
        measure = partial(mass_measures, self.principal, masses, own / masses, self._values)
        return Part(self._response.names, coordinates, np.zeros(self.count, dtype=bool), measure)

    def part(self) -> Part:
        return self._part(self.principal)

    def inertias(self) -> Part:
        return self._part(self._along)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {name: position for position, name in enumerate(self._response.names)}

    def variable(self, name: Hashable, dtype: str) -> Variable:
        if (k := self._positions.get(name)) is None:
            empty = name in self._response.counts.columns.labels
            return Variable(name, dtype, f"left out: {'empty' if empty else IDENTIFIER}")
        inertia, weight = float(self._response.inertias[k]), 1 / float(self._response.masses[k])
        shown = min(1.0, float(ratio(self._along[k].sum(), inertia)))
        return Variable(name, dtype, "counts", "chisquare", 1.0, weight, inertia, shown)

    def predict(self, points: Floats, index: pd.Index) -> pd.DataFrame:
        return self._response.table_of(points, self.standard.T, index)
