"""A `RowMap` says where the fitted rows lie, and places new ones."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._engine.additive import Placement, scores_of_new, sum_of_spreads
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.mds import StressMap, minimise_stress
from pybiplot._engine.pco import PrincipalCoordinates, principal_coordinates
from pybiplot._errors import Notes, warn
from pybiplot._frames.matrices.cells import header_positions
from pybiplot._frames.matrices.rectangle import read_rectangle
from pybiplot._frames.source import RowSource
from pybiplot._frames.table import NewRows, Table
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._results.parts import Measures, Part, Placed, mass_measures

# From encoded rows, or from None for the fitted ones, to their squared distances from the origin.
Spreads = Callable[[Sequence[Array] | None], Floats]


class DistanceMap(Protocol):
    """This is any map of n points that can place m more from their (m, n) distances."""

    @property
    def coordinates(self) -> Floats: ...

    @property
    def sums_of_squares(self) -> Floats:
        """Return Σ weight × coordinate² for each dimension."""

    def place(self, distances: Floats) -> Floats:
        """Return the new points' coordinates, as (m, k)."""

    def squared_distances(self, distances: Floats | None) -> Floats:
        """Return how far new points, or the fitted ones, lie from the origin in all dimensions."""


class RowMap(ABC):
    """Its arrays cover the rows that were kept, those of weight 0 among them."""

    source: RowSource
    coordinates: Floats  # (n, k)
    weights: Floats
    sums_of_squares: Floats  # Σ weight × coordinate², for each dimension
    solved: DistanceMap | None = None  # where the rows were mapped from their distances
    typed: Table | None = None  # where the rows have typed columns
    # A non-Euclidean distance can give a row a negative squared distance from the origin. Its
    # cos² are then 0, unless its distance within the map stands in.
    map_stands_in = False

    @abstractmethod
    def squared_distances(self) -> Floats:
        """Return how far each row lies from the origin, squared and in all dimensions."""

    @abstractmethod
    def place(self, new: Any, unseen: str) -> Placed:
        """Return the points of a user's new rows."""

    @abstractmethod
    def accepts(self, frame: pd.DataFrame) -> bool:
        """Return whether `frame` holds what `place` needs. If not, `augment` goes by row labels."""

    def part(self) -> Part:
        return Part(self.source.index, self.coordinates, self.weights == 0, self._measures)

    def _measures(self) -> Measures:
        points, distances = self.coordinates, self.squared_distances()
        if self.map_stands_in:
            distances = np.where(distances > 0, distances, (points**2).sum(axis=1))
        return mass_measures(points, self.weights, distances, self.sums_of_squares)


class TableRows(RowMap):
    """These rows come from a table of typed columns. A row of weight 0 is placed like a new one."""

    def __init__(self, table: Table, fitted: Floats, sums_of_squares: Floats) -> None:
        self.table, self.source, self.weights = table, table.source, table.kept_weights
        self.typed, self.fitted, self.sums_of_squares = table, fitted, sums_of_squares
        self.coordinates = self._with_weightless(fitted, self.project)

    @abstractmethod
    def project(self, rows: NewRows) -> Floats:
        """Return the points of rows that the table has encoded, as (m, k)."""

    @abstractmethod
    def spreads(self, rows: NewRows | None) -> Floats:
        """Return the `squared_distances` of such rows, or of the fitted ones if None."""

    def _with_weightless(self, fitted: Floats, of_new: Callable[[NewRows], Floats]) -> Floats:
        rows = self.table.weightless
        return fitted if rows is None else self.table.merged(fitted, of_new(rows))

    def squared_distances(self) -> Floats:
        return self._with_weightless(self.spreads(None), self.spreads)

    def place(self, new: Any, unseen: str) -> Placed:
        rows = self.table.encode(new, unseen)
        return Placed(rows.index, self.project(rows), rows.kept)

    def accepts(self, frame: pd.DataFrame) -> bool:
        return self.table.has_columns_of(frame)

    def part_of(self, frame: pd.DataFrame, weights: Floats) -> Part:
        """Return the part "rows" for one partition of a Dask frame, which has these weights."""
        rows = self.table.encode(frame, "center")
        points, masses = self.project(rows), weights[rows.kept]
        measures = partial(mass_measures, points, masses, self.spreads(rows), self.sums_of_squares)
        return Part(rows.index, points, masses == 0, measures)


class SummedRows(TableRows):
    """Each row is the sum of its values' points. `scores` has one row per dimension."""

    def __init__(
        self,
        table: Table,
        placements: Sequence[Placement],
        scores: Floats,
        sums_of_squares: Floats,
        spreads: Spreads | None = None,
    ) -> None:
        self._placements, self._spreads = placements, spreads or partial(sum_of_spreads, placements)
        super().__init__(table, scores.T, sums_of_squares)

    def project(self, rows: NewRows) -> Floats:
        return scores_of_new(self._placements, rows).T

    def spreads(self, rows: NewRows | None) -> Floats:
        if rows is None:
            return self._spreads(None)
        spreads = self._spreads(rows.values)
        for placement in self._placements:
            if mixed := rows.mixtures.get(placement.term.name):
                spreads[mixed.rows] -= placement.spread(mixed.values[mixed.rows])
                spreads[mixed.rows] += placement.mixed_spread(mixed.shares)
        return spreads


class DistanceRows(TableRows):
    """Each row is placed by its whole-row distances to the fitted ones."""

    solved: DistanceMap

    def __init__(
        self, table: Table, distance: RowDistance, solved: DistanceMap, notes: Notes
    ) -> None:
        self.distance, self.solved = distance, solved
        self.map_stands_in = isinstance(solved, PrincipalCoordinates)
        if (rows := table.weightless) is not None:
            self._weightless = distance.of_new(rows.values, rows.index, notes.warn)
        super().__init__(table, solved.coordinates, solved.sums_of_squares)

    def _distances(self, rows: NewRows) -> Floats:
        if rows is self.table.weightless:
            return self._weightless  # which the fit has warned of
        return self.distance.of_new(rows.values, rows.index, warn)

    def project(self, rows: NewRows) -> Floats:
        return self.solved.place(self._distances(rows))

    def spreads(self, rows: NewRows | None) -> Floats:
        return self.solved.squared_distances(None if rows is None else self._distances(rows))


class MatrixRows(RowMap):
    """These rows are known by a matrix of distances alone, whose columns bear the `headers`."""

    solved: DistanceMap

    def __init__(
        self, source: RowSource, headers: pd.Index, solved: DistanceMap, weights: Floats
    ) -> None:
        self.source, self.headers, self.solved, self.weights = source, headers, solved, weights
        self.coordinates, self.sums_of_squares = solved.coordinates, solved.sums_of_squares

    def squared_distances(self) -> Floats:
        return self.solved.squared_distances(None)

    def place(self, new: Any, unseen: str) -> Placed:
        distances, index = read_rectangle(new, self.headers, similarity=False)
        distances = distances if self.source.kept is None else distances[:, self.source.kept]
        return Placed(index, self.solved.place(distances), np.ones(len(index), dtype=bool))

    def accepts(self, frame: pd.DataFrame) -> bool:
        return header_positions(frame.columns, self.headers) is not None


def map_distance(
    table: Table,
    distance: RowDistance,
    method: str,
    count: int | None,
    notes: Notes,
    advice: str | None,
) -> tuple[Spectrum, DistanceRows]:
    """Return a map of the rows in `count` dimensions, by "pco" or by a criterion of stress.

    `advice` ends the warning about negative eigenvalues; with None there is no warning.
    """
    matrix, weights, labels = distance.square(), table.weights, distance.index
    solved: PrincipalCoordinates | StressMap
    if method == "pco":
        matrix *= matrix
        solved = principal_coordinates(matrix, weights, labels, count, notes, advice)
    else:
        solved = minimise_stress(matrix, weights, labels, method, count, notes)
    return solved.spectrum, DistanceRows(table, distance, solved, notes)
