"""The kinds of space: sums over columns, counts, and a whole-row distance or a given matrix.

- `SummedSpace`: B is a sum of the columns' kernels, and a `SumProjector` places new rows.
- `EmbeddedSpace`: the same once the rows are transformed, as under Hellinger's distance.
- `CountSpace`: B is FFᵀ, for features F that may be sparse, and a `ProfileProjector` places new
  rows.
- `DistanceSpace`: B is the centred matrix, and a `GowerProjector` or `StressProjector` places them.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from pybiplot._arrays import Floats
from pybiplot._engine.additive import place_terms, sum_of_spreads
from pybiplot._engine.corrections import Correction, correct
from pybiplot._engine.principal import AdditiveMap, principal_map
from pybiplot._errors import Notes
from pybiplot._frames.columns.many import columns_of
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.intake import labelled_frame
from pybiplot._frames.source import RowSource
from pybiplot._frames.table import KeptRows, Table
from pybiplot._matrices import submatrix
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.rows.unifrac import UniFrac
from pybiplot._metrics.terms import MetricPlan, Spelling, Term, plain_term
from pybiplot._projection.counts import CountSchema, ProfileProjector
from pybiplot._projection.distances import (
    EmbeddedProjector,
    GowerProjector,
    MatrixSchema,
    ReferenceRows,
    TipSchema,
    embedded,
)
from pybiplot._projection.place import Projector, Schema
from pybiplot._projection.tables import SumProjector, TableSchema
from pybiplot._spaces.inertia import FeatureInertia, Inertia, MatrixInertia
from pybiplot._spaces.summed_inertia import SummedInertia


class Space(ABC):
    """A table's rows under a distance. Its vectors cover the rows that have a weight."""

    rows: KeptRows
    table: Table | None = None  # where the rows have typed columns
    distance: str | None = None  # the name of a whole-row distance
    spelling: Spelling | None = None  # what an option such as "auto" came to
    beside: Collection[Hashable] = ()  # the user's columns that were taken out to explain it
    plan: MetricPlan  # which made the terms, if the distance is a sum over columns

    @property
    @abstractmethod
    def inertia(self) -> Inertia:
        """Return the operator B."""

    @property
    @abstractmethod
    def schema(self) -> Schema:
        """Return what reads new rows."""

    @abstractmethod
    def projector(self, duals: Floats) -> Projector:
        """Return what gives any row its inner products with (k, n) contrasts of the fitted rows."""

    def place_weightless(self, duals: Floats) -> tuple[Floats, Floats]:
        """Return those of the rows of weight 0, and their squared distances from the centroid."""
        raise NotImplementedError


class SummedSpace(Space):
    """The squared distance is a sum over the columns, each under its own metric."""

    table: Table

    def __init__(self, table: Table, terms: Sequence[Term], extra: Sequence[Term] = ()) -> None:
        """`extra` are the supplementary columns' terms."""
        self.rows = self.table = table
        self.terms, self.extra = terms, extra

    @cached_property
    def inertia(self) -> SummedInertia:
        return SummedInertia(self.terms, self.table.weights)

    @cached_property
    def schema(self) -> TableSchema:
        assert isinstance(self.rows, Table)
        return TableSchema.of(self.rows)

    def projector(self, duals: Floats) -> Any:
        return SumProjector.of(place_terms(self.terms, duals))

    def principal_map(
        self, count: int | None, notes: Notes, joint: str | None = None
    ) -> AdditiveMap:
        """Return the principal coordinates in `count` dimensions, with the columns' points."""
        weights, partitions = self.table.weights, self.table.partitions
        return principal_map(self.terms, self.extra, weights, count, notes, joint, partitions)

    def place_weightless(self, duals: Floats) -> tuple[Floats, Floats]:
        rows, placements = self.table.weightless, place_terms(self.terms, duals)
        assert rows is not None
        return SumProjector.of(placements).project(rows), sum_of_spreads(placements, rows.values)


class EmbeddedSpace(SummedSpace):
    """A distance such as Hellinger's is the Euclidean one between transformed rows.

    Those are its `table`, and its `rows` are the user's own.
    """

    def __init__(self, table: Table, distance: RowDistance, notes: Notes) -> None:
        cells = distance.coordinates(distance.cells)
        columns = columns_of(cells, [column.name for column in table.active])
        names = table.source.frame.columns
        names = names[[name in table.columns for name in names.tolist()]]
        source = RowSource(labelled_frame(cells, distance.index, names))
        reason = f'numbers, as the distance "{distance.name}" transforms them'
        terms = [replace(plain_term(column, table.weights), reason=reason) for column in columns]
        others = table.weightless and embedded(table.weightless, distance, notes.warn)
        super().__init__(replace(table, source=source, active=columns, weightless=others), terms)
        self.rows, self._distance, self.distance = table, distance, distance.name

    def projector(self, duals: Floats) -> EmbeddedProjector:
        return EmbeddedProjector(self._distance, super().projector(duals))


class CountSpace(Space):
    """The rows' profiles under the chi-square distance. A sparse table stays sparse."""

    def __init__(self, counts: CountTable) -> None:
        rows, columns = counts.rows, counts.columns
        self.counts, self.totals = counts, rows.totals[rows.active]
        self.names = columns.labels[columns.active]
        self.masses = columns.totals[columns.active] / counts.total
        everyone = np.ones(len(self.totals), dtype=bool)
        self.rows = KeptRows(counts.source(), fitted=everyone, weights=self.totals / counts.total)

    @cached_property
    def inertia(self) -> FeatureInertia:
        counts = self.counts
        cells = submatrix(counts.values, counts.rows.active, counts.columns.active)
        across, down = self.totals[:, None] ** -0.5, (self.masses * counts.total) ** -0.5
        if sparse.issparse(cells):
            features = sparse.csr_array(cells.multiply(across).multiply(down))
        else:
            features = cells * across * down
        return FeatureInertia(features, np.sqrt(self.rows.weights), self.names)

    @property
    def schema(self) -> CountSchema:
        return CountSchema.of(self.counts, "rows")

    def projector(self, duals: Floats) -> ProfileProjector:
        standard = (self.inertia.images(duals / self.inertia.roots) / np.sqrt(self.masses)).T
        return ProfileProjector(standard, self.masses @ standard)


class DistanceSpace(Space):
    """The rows are known by a whole matrix of distances, which is measured or was given.

    A map takes that matrix over and overwrites it, through `take_distances` or `inertia`.
    """

    def __init__(
        self,
        rows: KeptRows,
        measure: RowDistance | tuple[Floats, MatrixSchema],
        notes: Notes,
        correction: str | None = None,
    ) -> None:
        self.rows, self.correction = rows, Correction(correction)
        self._given: Floats | None = None
        self._schema: MatrixSchema | None = None
        self.measure: RowDistance | None = None
        if isinstance(measure, RowDistance):
            assert isinstance(rows, Table)
            self.table, self.measure, self.distance = rows, measure, measure.name
        else:
            (self._given, self._schema), self.distance = measure, "precomputed"
        # The distances from the rows of weight 0 to the others.
        others = rows.weightless
        self.weightless = self.reference.distances(others, notes.warn) if others else None

    def take_distances(self) -> Floats:
        """Return the n × n distances, uncorrected. A given matrix can be taken only once."""
        matrix, self._given = self.measure.square() if self.measure else self._given, None
        assert matrix is not None
        return matrix

    def take_squares(self) -> Floats:
        """Return their corrected squares, which settles the correction's constant."""
        matrix = self.take_distances()
        self.correction = correct(matrix, self.correction.name)
        return matrix

    @cached_property
    def inertia(self) -> MatrixInertia:
        matrix = self.take_squares()
        self.diameter = float(np.sqrt(matrix.max()))
        matrix *= -0.5
        return MatrixInertia.centring(matrix, np.sqrt(self.rows.weights), self.rows.fitted_index)

    @cached_property
    def schema(self) -> Schema:
        if self._schema:
            return self._schema
        assert self.table
        if isinstance(self.measure, UniFrac):
            known = frozenset([*self.table.source.frame.columns.tolist(), *self.beside])
            return TipSchema(TableSchema.of(self.table), known)
        return TableSchema.of(self.table)  # type: ignore[no-any-return]

    @property
    def reference(self) -> ReferenceRows:
        return ReferenceRows(self.rows.fitted_index, self.measure, self.correction)

    def projector(self, duals: Floats, origin: Floats | None = None) -> GowerProjector:
        """The `origin` is a mixture of the rows, and by default their centroid."""
        weights = self.rows.weights
        origin = weights / weights.sum() if origin is None else origin
        [products] = self.inertia.products(origin[None])
        spreads = self.inertia.diagonal() / weights - 2 * products + origin @ products
        return GowerProjector(self.reference, origin, spreads, duals.T)

    def place_weightless(self, duals: Floats) -> tuple[Floats, Floats]:
        assert self.weightless is not None
        return self.projector(duals).of_others(self.weightless)
