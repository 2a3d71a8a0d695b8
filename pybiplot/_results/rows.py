"""A `RowMap` says where the fitted rows lie, and holds what places new ones."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Mask
from pybiplot._engine.additive import Placement, sum_of_spreads
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.mds import StressMap, minimise_stress
from pybiplot._engine.pco import PrincipalCoordinates, principal_coordinates
from pybiplot._errors import Notes
from pybiplot._frames.source import RowSource
from pybiplot._frames.sparse import rows_of
from pybiplot._frames.table import NewRows, Table
from pybiplot._metrics.terms import Term
from pybiplot._projection.distances import GowerProjector, StressProjector
from pybiplot._projection.place import Placed, Projector, Schema, place_rows
from pybiplot._projection.residuals import ColumnResiduals, DistanceResiduals
from pybiplot._projection.screen import Screen
from pybiplot._projection.tables import SumProjector, TableSchema
from pybiplot._results.outliers import learned_screen
from pybiplot._results.parts import Measures, Part, mass_measures
from pybiplot._spaces.kinds import DistanceSpace

# From encoded rows, or from None for the fitted ones, to their squared distances from the origin.
Spreads = Callable[[Sequence[Array] | None], Floats]


class RowMap(ABC):
    """The rows on a map. Its arrays cover those that were kept, those of weight 0 among them."""

    source: RowSource
    coordinates: Floats  # (n, k)
    weights: Floats
    sums_of_squares: Floats  # Σ weight × coordinate², for each dimension
    solved: PrincipalCoordinates | StressMap | None = None  # where the rows' distances were mapped
    typed: Table | None = None  # where the rows have typed columns
    # A non-Euclidean distance can give a row a negative squared distance from the origin. Its
    # cos² are then 0, unless its distance within the map stands in.
    map_stands_in = False
    terms: Sequence[Term] = ()  # where the squared distance is a sum over columns

    @property
    @abstractmethod
    def schema(self) -> Schema:
        """Return what reads new rows."""

    @property
    @abstractmethod
    def projector(self) -> Projector:
        """Return what places them."""

    @abstractmethod
    def squared_distances(self) -> Floats:
        """Return how far each row lies from the origin, squared and in all dimensions."""

    @abstractmethod
    def residuals(self) -> ColumnResiduals | DistanceResiduals:
        """Return what measures how far rows lie off the map."""

    @cached_property
    def screen(self) -> Screen:
        """Return what tells outliers from ordinary rows."""
        return learned_screen(self)

    def own_rows(self, chosen: Mask) -> NewRows:
        """Return some of the map's rows, as the schema reads them."""
        rows = self.source.rows
        return self.schema.read(rows if chosen.all() else rows_of(rows, chosen), "center")

    def basis(self, chosen: Mask) -> Floats | None:
        """Return the vectors that a partial model took out of some rows, as (vectors, rows)."""
        return None

    def place(self, new: Any, unseen: str) -> Placed:
        """Return the points of a user's new rows."""
        return place_rows(self.schema, self.projector, new, unseen)

    def accepts(self, frame: pd.DataFrame) -> bool:
        """Return whether `frame` holds what `place` needs. If not, `augment` goes by row labels."""
        return self.schema.accepts(frame)

    def part(self) -> Part:
        return Part(self.source.index, self.coordinates, self.weights == 0, self._measures)

    def _measures(self) -> Measures:
        points, distances = self.coordinates, self.squared_distances()
        if self.map_stands_in:
            distances = np.where(distances > 0, distances, (points**2).sum(axis=1))
        return mass_measures(points, self.weights, distances, self.sums_of_squares)


class SummedRows(RowMap):
    """Each row is the sum of its values' points. One of weight 0 is placed like a new one."""

    whitening: Floats | None = None  # as in `ColumnResiduals`, unless the terms' weights give it

    def __init__(
        self,
        table: Table,
        placements: Sequence[Placement],
        scores: Floats,
        sums_of_squares: Floats,
        spreads: Spreads | None = None,
        offset: Floats | None = None,
    ) -> None:
        """`scores` has one row per dimension. The `offset` is where the rows' centroid lies."""
        self.table, self.typed, self.source = table, table, table.source
        self._placements, self._offset = placements, offset
        self.terms = [placement.term for placement in placements]
        self._spreads = spreads or partial(sum_of_spreads, placements)
        self.weights, self.sums_of_squares = table.kept_weights, sums_of_squares
        self.coordinates = table.with_weightless(scores.T, lambda new: self.projector.project(new))

    @cached_property
    def schema(self) -> TableSchema:
        return TableSchema.of(self.table)

    @cached_property
    def projector(self) -> SumProjector:
        return SumProjector.of(self._placements, self._offset)

    def residuals(self) -> ColumnResiduals:
        return ColumnResiduals.of_sums(self.projector, self._placements, self.whitening)

    def spreads(self, rows: NewRows) -> Floats:
        """Return the `squared_distances` of rows that the schema has read."""
        spreads = self._spreads(rows.values)
        for position, mixed in rows.mixtures.items():
            placement = self._placements[position]
            spreads[mixed.rows] -= placement.spread(mixed.values[mixed.rows])
            spreads[mixed.rows] += placement.mixed_spread(mixed.shares)
        return spreads

    def squared_distances(self) -> Floats:
        return self.table.with_weightless(self._spreads(None), self.spreads)

    def part_of(self, frame: pd.DataFrame, weights: Floats) -> Part:
        """Return the part "rows" for one partition of a Dask frame, which has these weights."""
        rows = self.schema.read(frame, "center")
        points, masses = self.projector.project(rows), weights[rows.kept]
        measures = partial(mass_measures, points, masses, self.spreads(rows), self.sums_of_squares)
        return Part(rows.index, points, masses == 0, measures)


class DistanceRows(RowMap):
    """Each row is placed by its distances to the fitted ones, whose points are `fitted`."""

    def __init__(
        self,
        space: DistanceSpace,
        projector: GowerProjector | StressProjector,
        fitted: Floats,
        solved: PrincipalCoordinates | StressMap | None = None,
    ) -> None:
        rows, self.space, self._projector = space.rows, space, projector
        self.source, self.weights, self.typed = rows.source, rows.kept_weights, space.table
        self.fitted, self.solved = fitted, solved
        self.terms = getattr(space.measure, "terms", ())
        self.map_stands_in = isinstance(solved, PrincipalCoordinates)
        self.sums_of_squares = solved.spectrum.kept if solved else rows.weights @ fitted**2
        spreads = projector.spreads if isinstance(projector, GowerProjector) else (fitted**2).sum(1)
        self.coordinates, self._spreads = fitted, spreads
        if space.weightless is not None:
            others = projector.of_others(space.weightless)
            self.coordinates, self._spreads = map(rows.merged, (fitted, spreads), others)

    @property
    def schema(self) -> Schema:
        return self.space.schema

    @property
    def projector(self) -> GowerProjector | StressProjector:
        return self._projector

    def residuals(self) -> DistanceResiduals:
        return DistanceResiduals(self._projector)

    def squared_distances(self) -> Floats:
        return self._spreads


def map_distances(
    space: DistanceSpace,
    method: str,
    count: int | None,
    notes: Notes,
    advice: str | None,
    **search: Any,
) -> tuple[Spectrum, DistanceRows]:
    """Return a map of the rows in `count` dimensions, by "pco" or by a criterion of stress.

    `advice` ends the warning about negative eigenvalues; with None there is no warning.
    """
    weights, labels = space.rows.weights, space.rows.fitted_index
    if method != "pco":
        found = minimise_stress(
            space.take_distances(), weights, labels, method, count, notes, **search
        )
        nearest = StressProjector(space.reference, found)
        return found.spectrum, DistanceRows(space, nearest, found.coordinates, found)
    solved = principal_coordinates(space.take_squares(), weights, labels, count, notes, advice)
    return solved.spectrum, principal_rows(space, solved)


def principal_rows(space: DistanceSpace, solved: PrincipalCoordinates) -> DistanceRows:
    """Return the rows at their principal coordinates, with Gower's formula for new ones."""
    weights = space.rows.weights
    duals = solved.coordinates * weights[:, None] / solved.spectrum.kept
    projector = GowerProjector(space.reference, weights / weights.sum(), solved.spreads, duals)
    return DistanceRows(space, projector, solved.coordinates, solved)
