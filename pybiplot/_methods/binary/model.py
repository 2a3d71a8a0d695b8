"""The model of a map of binary rows."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask, ratio
from pybiplot._errors import DataError, Notes, warn
from pybiplot._methods.binary import two_by_two
from pybiplot._methods.binary.presence_table import PresenceTable
from pybiplot._methods.binary.solver import BinaryMap
from pybiplot._results import frames
from pybiplot._results.model import Measures, Model, Part, Variable, mass_measures
from pybiplot._results.shepard import TITLES, stress_glance, stress_remark

_SUMMARY_ROWS = 2_000  # up to here, the criterion is quick enough for a summary
_MOST_PATTERNS = 100_000


class BinaryModel(Model):
    """The columns are fitted to the map by regression, which for "matching" gives its PCA."""

    method = "binary"
    title = "Binary map"

    def __init__(self, data: PresenceTable, solved: BinaryMap, notes: Notes) -> None:
        super().__init__(solved.spectrum, data.source, notes, len(data.names))
        self.data, self.solved, self.coefficient = data, solved, data.distance.name
        self.index, self.coordinates = self.source.index, solved.coordinates
        self.mds = solved.mds
        if self.mds:
            self.title = f"{TITLES[self.mds.method]} of binary data"

    @cached_property
    def presences(self) -> Floats:
        return self.data.cells.sum(axis=1)

    @cached_property
    def patterns(self) -> tuple[Integers, Integers]:
        return two_by_two.distinct_rows(self.data.cells)

    @cached_property
    def _counts(self) -> Floats:
        """How many rows have each column."""
        return self.data.cells.sum(axis=0)

    @cached_property
    def _variation(self) -> Floats:
        return self._counts * (1 - self._counts / len(self.index))

    @cached_property
    def _sums(self) -> Floats:
        """For each column, the sum of the points of the rows that have it."""
        return (self.data.cells.T @ self.coordinates) * (self._variation > 0)[:, None]

    @cached_property
    def _column_measures(self) -> Measures:
        squares = self._sums**2
        cos2 = ratio(squares, np.outer(self._variation, self.spectrum.kept))
        return Measures(cos2, ratio(squares, squares.sum(axis=0)))

    def part(self, name: str) -> Part | None:
        if name == "rows":
            return Part(self.index, self.coordinates)
        if name == "variables":
            return Part(self.data.header, self._column_measures.contribution * self.spectrum.kept)
        if name != "columns":
            return None
        held = self._counts > 0
        return Part(self.data.header[held], self._sums[held] / self._counts[held, None])

    def measures(self, name: str) -> Measures:
        if name == "rows":
            masses = np.ones(len(self.index))
            spreads = self.solved.spreads()
            return mass_measures(self.coordinates, masses, spreads, self.spectrum.kept)
        each = self._column_measures
        held = self._counts > 0
        return each if name == "variables" else Measures(each.cos2[held], each.contribution[held])

    def variables(self) -> list[Variable]:
        # A column's variation is in proportion to the pairs of rows that differ in it.
        inertias = self.spectrum.total * ratio(self._variation, self._variation.sum())
        shown = self._column_measures.cos2.sum(axis=1)
        places = {name: place for place, name in enumerate(self.data.names)}
        return [
            Variable(name, str(dtype), self.data.left_out[name])
            if (place := places.get(name)) is None
            else Variable(
                name,
                str(dtype),
                "presences" if self._variation[place] else "constant, but counted in the tables",
                metric=self.coefficient,
                weight=1.0,
                inertia=inertias[place],
                predictivity=shown[place],
            )
            for name, dtype in self.source.frame.dtypes.items()
        ]

    def can_transform(self, frame: pd.DataFrame) -> bool:
        return self.data.table.has_columns_of(frame)

    def transform(self, new: Any, unseen: str) -> tuple[Part, Mask]:
        rows = self.data.encode(new)
        points, _ = self.solved.place(rows.values, rows.index, warn)
        return Part(rows.index, points), rows.kept

    def predict(self, places: Floats, index: pd.Index) -> pd.DataFrame:
        expected = self._counts / len(self.index) + places @ (self._sums / self.spectrum.kept).T
        return self.data.decode(expected > 0.5, index)

    @cached_property
    def poles(self) -> pd.DataFrame:
        index = pd.Index(["absent", "present"], name="pole")
        values = [np.array([0.0, 1.0])] * self.n_columns
        points, spreads = self.solved.place(values, index, lambda message: None)
        squared = spreads - (points**2).sum(axis=1)
        squared[np.abs(squared) < 1e-11 * self.spectrum.total] = 0.0
        frame = frames.wide(index, points)
        frame.insert(0, "presences", [0, self.n_columns])
        return frame.assign(residual=np.sqrt(squared.clip(min=0)), squared_residual=squared)

    @cached_property
    def criterion(self) -> float:
        rows, counts = self.patterns
        if self.coefficient == "russell_rao":  # which keeps equal rows apart
            rows, counts = np.arange(len(self.index)), np.ones(len(self.index), dtype=int)
        if len(rows) > _MOST_PATTERNS:
            raise DataError(
                f"The criterion visits every pair of different rows, so it takes at most "
                f"{_MOST_PATTERNS:,} of them, and there are {len(rows):,}. Fit a sample."
            )
        cells, points = self.data.cells[rows], self.coordinates[rows]
        return two_by_two.least_squares(self.coefficient, cells, points, counts.astype(float))

    def glance(self) -> dict[str, Any]:
        own = stress_glance(self.mds) if self.mds else {}
        return {"coefficient": self.coefficient, **own}

    def tables(self) -> dict[str, pd.DataFrame]:
        counts = {"label": self.index.to_flat_index(), "presences": self.presences.astype(np.int64)}
        return {"presences": pd.DataFrame(counts), "poles": self.poles}

    def remarks(self) -> list[str]:
        shown = "(b + c) / v" if self.coefficient == "hamming" else "the root of 1 − similarity"
        remark = (
            f'Distances are {shown}, under "{self.coefficient}". Rows have from '
            f"{self.presences.min():,.0f} to {self.presences.max():,.0f} presences."
        )
        if len(self.index) <= _SUMMARY_ROWS:
            remark += f" The least-squares criterion is {self.criterion:.3f}."
        return [stress_remark(self.mds), remark] if self.mds else [remark]
