"""The response of CCA is a table of counts under the chi-square distance. Sparse stays sparse."""

from collections.abc import Hashable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, ratio
from pybiplot._errors import counted, listed, warn
from pybiplot._frames.column_checks import IDENTIFIER
from pybiplot._frames.counts.new_lines import new_lines
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.labels import all_positions
from pybiplot._matrices import submatrix
from pybiplot._memory import check_memory
from pybiplot._methods.constrained.inertia import FeatureInertia
from pybiplot._methods.constrained.responses import Maps, Response
from pybiplot._results.model import ColumnMap
from pybiplot._results.parts import Part, Placed, Variable, mass_measures

_MOST_CELLS = 5e8


class CountResponse(Response):
    inertia: FeatureInertia

    def __init__(self, counts: CountTable) -> None:
        self.counts, self.source = counts, counts.source()
        rows, columns = counts.rows, counts.columns
        self.totals, self.names = rows.totals[rows.active], columns.labels[columns.active]
        self.masses = columns.totals[columns.active] / counts.total
        cells = submatrix(counts.values, rows.active, columns.active)
        across, down = self.totals**-0.5, columns.totals[columns.active] ** -0.5
        if sparse.issparse(cells):
            features = sparse.csr_array(cells.multiply(across[:, None]).multiply(down))
        else:
            features = cells * across[:, None] * down
        self.inertia = FeatureInertia(features, np.sqrt(self.totals / counts.total), self.names)

    @cached_property
    def inertias(self) -> Floats:
        """Return each column's own."""
        return self.inertia.squares(0)

    def maps(self, axes: Floats, values: Floats) -> Maps:
        columns = CountColumns(self, self.inertia.images(axes).T, values)
        return Maps(partial(self._place, columns.standard), columns, columns.part)

    def _place(self, standard: Floats, new: Any, unseen: str) -> Placed:
        labels, cells = new_lines(self.counts, new, "rows", unseen)
        totals = cells @ np.ones(cells.shape[1])
        if not (kept := totals > 0).all():
            warn(f"Left out {counted(int((~kept).sum()), 'empty row')}: {listed(labels[~kept])}.")
        return Placed(labels[kept], (cells @ standard)[kept] / totals[kept, None], kept)

    def diagonal(self) -> Floats:
        return self.inertia.squares(1)

    def accepts(self, frame: pd.DataFrame) -> bool:
        return set(self.names) <= set(frame.columns)

    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        shares = ratio((self.inertia.images(vectors) ** 2).sum(axis=0), self.inertias)
        return dict(zip(self.names, shares.tolist(), strict=True))

    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        return self.table_of(values.T, self.inertia.images(vectors) / np.sqrt(self.masses), index)

    def table_of(self, points: Floats, slopes: Floats, index: pd.Index) -> pd.DataFrame:
        """Return totals × masses × (1 + points @ slopes). A new row gets the average total."""
        way_out = "Ask for some rows at a time."
        check_memory("The dense table", len(index) * len(self.names), _MOST_CELLS, way_out)
        own = all_positions(index, self.source.index, one_to_one=False)
        numbered = isinstance(index, pd.RangeIndex) and not index.equals(self.source.index)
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
