"""Correspondence analysis places rows and columns alike, by their profiles."""

from abc import abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import Notes
from pybiplot._frames.counts.table import CountTable, Side
from pybiplot._frames.table import NewRows
from pybiplot._matrices import submatrix
from pybiplot._methods.ca.solver import Residuals, SingularVectors, singular_vectors
from pybiplot._projection.counts import CountSchema, ProfileProjector, shown_rows
from pybiplot._projection.place import Projector
from pybiplot._projection.residuals import ColumnResiduals
from pybiplot._results.parts import Part, mass_measures
from pybiplot._results.rows import RowMap
from pybiplot._results.whole import Whole

# For the rows and then the columns: the powers of the singular values and of the points' own
# weights, by which standard coordinates are multiplied. The names are those of R's ca.
MAPS: dict[Any, tuple[tuple[float, float], ...]] = {
    "symmetric": ((1.0, 0.0), (1.0, 0.0)),
    "rowprincipal": ((1.0, 0.0), (0.0, 0.0)),
    "colprincipal": ((0.0, 0.0), (1.0, 0.0)),
    "symbiplot": ((0.5, 0.0), (0.5, 0.0)),
    "rowgab": ((1.0, 0.0), (0.0, 1.0)),
    "colgab": ((0.0, 1.0), (1.0, 0.0)),
    "rowgreen": ((1.0, 0.0), (0.0, 0.5)),
    "colgreen": ((0.0, 0.5), (1.0, 0.0)),
}
# fmt: off
MapName = Literal[
    "symmetric", "rowprincipal", "colprincipal", "symbiplot", "rowgab", "colgab", "rowgreen",
    "colgreen",
]
# fmt: on
SIDES: tuple[Literal["rows", "columns"], ...] = ("rows", "columns")


@dataclass(frozen=True)
class Variant:
    gamma: float
    nonsymmetric: bool = False

    @property
    def name(self) -> str:
        if self.nonsymmetric:
            return "nonsymmetric"
        return {1.0: "relative", 0.0: "raw"}.get(self.gamma, "blend")

    @property
    def title(self) -> str:
        return {
            "relative": "Correspondence analysis",
            "raw": "Raw correspondence analysis",
            "nonsymmetric": "Non-symmetric correspondence analysis",
            "blend": f"Correspondence analysis (gamma {self.gamma:g})",
        }[self.name]


@dataclass(frozen=True, eq=False)
class Points:
    """A supplementary point has the mass and weight that its counts would give it."""

    labels: pd.Index
    coordinates: Floats  # principal
    squared_distances: Floats  # from the centroid, in all dimensions
    totals: Floats
    masses: Floats
    weights: Floats  # the masses, except that non-symmetric analysis gives each column 1
    supplementary: Mask

    @property
    def inertias(self) -> Floats:
        return self.weights * ~self.supplementary * self.squared_distances

    def part(self, coordinates: Floats, eigenvalues: Floats) -> Part:
        """Return these points as a part, drawn at `coordinates` and measured in principal ones."""
        weights = self.weights * ~self.supplementary
        measure = partial(
            mass_measures, self.coordinates, weights, self.squared_distances, eigenvalues
        )
        return Part(self.labels, coordinates, self.supplementary, measure)

    def mapped(self, name: str, side: str, eigenvalues: Floats) -> Floats:
        of_values, of_weights = MAPS[name][side == "columns"]
        scales = np.sqrt(eigenvalues) ** (of_values - 1) * self.weights[:, None] ** of_weights
        return self.coordinates * scales

    def merged(self, others: "Points", labels: pd.Index, theirs: Mask) -> "Points":
        """Return these points and the `others`, which go to the positions `theirs`."""
        order = np.argsort(np.argsort(theirs, kind="stable"))
        arrays = (
            np.concatenate([getattr(self, field.name), getattr(others, field.name)])[order]
            for field in fields(self)[1:]
        )
        return Points(labels, *arrays)


class TwoWayRows(RowMap):
    """Rows that are mapped alike with the columns of their table. `points` has both."""

    table: CountTable
    total: float  # of the cells that were analysed
    svd: SingularVectors
    points: dict[str, Points]

    @abstractmethod
    def projector_of(self, side: str) -> Projector:
        """Return what places "rows" or "columns"."""

    @abstractmethod
    def placed(self, side: str, lines: NewRows) -> Points:
        """Return the points of lines that did not shape the map, from their active cells."""

    @abstractmethod
    def amounts(self, coordinates: Floats, totals: Floats, listed: Mask) -> Floats:
        """Return the `listed` columns' cells in rows that have these places and totals."""

    def squared_distances(self) -> Floats:
        return self.points["rows"].squared_distances

    def schema_of(self, side: str) -> CountSchema:
        return CountSchema.of(self.table, side)

    @cached_property
    def schema(self) -> CountSchema:
        return self.schema_of("rows")

    @cached_property
    def projector(self) -> Any:
        return self.projector_of("rows")

    def own_rows(self, chosen: Mask) -> NewRows:
        return shown_rows(self.table, chosen)

    def as_whole(self) -> Whole:
        """Return the map as that of all dimensions, which it has to have been solved in."""
        columns = self.points["columns"]
        return Whole(self.coordinates[self.weights > 0], (), (columns.labels, columns.coordinates))

    def new_points(self, side: str, new: Any, unseen: str) -> Points:
        """Return a user's new rows or columns."""
        return self.placed(side, self.schema_of(side).read(new, unseen))

    def with_supplementary(self, name: str, points: Points) -> Points:
        """Return the points that shaped one side of the map, with its supplementary ones."""
        rows, columns = self.table.rows, self.table.columns
        side, other = (rows, columns) if name == "rows" else (columns, rows)
        if not (extra := side.supplementary).any():
            return points
        cells = submatrix(
            self.table.values if name == "rows" else self.table.values.T, extra, other.active
        )
        others = self.placed(name, NewRows(side.labels[extra], cells, extra))
        return points.merged(others, side.labels[side.shown], extra[side.shown])


class Profiles(TwoWayRows):
    """The rows and columns of a correspondence analysis, which is solved when this is made."""

    def __init__(
        self, table: CountTable, variant: Variant, n_components: int | None, notes: Notes
    ) -> None:
        self.table, self.variant, self.source = table, variant, table.source()
        rows, columns, self.total = table.rows, table.columns, table.total
        self._row_masses = self.row_masses(rows.totals[rows.shaping])
        self._masses = columns.totals[columns.shaping] / table.total
        self._weights = self._column_weights(self._masses)
        counts = submatrix(table.values, rows.shaping, columns.shaping)
        residuals = Residuals.of(counts, table.total, self._row_masses, self._masses, self._weights)
        names = columns.labels[columns.shaping]
        svd = self.svd = singular_vectors(residuals, self._row_masses, names, n_components, notes)
        self.sums_of_squares = svd.spectrum.kept
        self.points = {
            "rows": self._fitted("rows", rows, svd.left, svd.row_inertias),
            "columns": self._fitted("columns", columns, svd.right, svd.column_inertias),
        }
        own = self.points["rows"]
        self.coordinates, self.weights = own.coordinates, own.weights * ~own.supplementary

    def row_masses(self, totals: Floats) -> Floats:
        """Return γr + (1 − γ)/I, for any rows with these totals."""
        gamma, table = self.variant.gamma, self.table
        return gamma * totals / table.total + (1 - gamma) / table.rows.active.sum()

    def _column_weights(self, masses: Floats) -> Floats:
        return np.ones(len(masses)) if self.variant.nonsymmetric else masses

    def _points(
        self, side: str, labels: pd.Index, totals: Floats, coordinates: Floats, inertias: Floats
    ) -> Points:
        """Return supplementary points, given the sums of squares of their lines of residuals."""
        masses = self.row_masses(totals) if side == "rows" else totals / self.table.total
        weights = masses if side == "rows" else self._column_weights(masses)
        flags = np.ones(len(labels), dtype=bool)
        return Points(labels, coordinates, inertias / weights, totals, masses, weights, flags)

    def _fitted(self, name: str, side: Side, axes: Floats, inertias: Floats) -> Points:
        weights = self._row_masses if name == "rows" else self._weights
        coordinates = (axes * np.sqrt(self.sums_of_squares)[:, None] / np.sqrt(weights)).T
        labels = side.labels if side.shaping.all() else side.labels[side.shaping]
        points = self._points(name, labels, side.totals[side.shaping], coordinates, inertias)
        points.supplementary[:] = False
        return self.with_supplementary(name, points)

    def schema_of(self, side: str) -> CountSchema:
        return CountSchema.of(self.table, side, side == "rows" and self.variant.gamma < 1)

    def projector_of(self, side: str) -> ProfileProjector:
        table, gamma, of_rows = self.table, self.variant.gamma, side == "rows"
        other = table.columns if of_rows else table.rows
        masses, weights = (self._masses, self._weights) if of_rows else [self._row_masses] * 2
        own = ((self.svd.right if of_rows else self.svd.left) / np.sqrt(weights)).T
        standard = np.zeros((other.active.sum(), own.shape[1]))
        standard[other.shaping[other.active]] = own
        if of_rows:
            even = (1 - gamma) * table.total / table.rows.active.sum()
            return ProfileProjector(standard, masses @ own, gamma, even)
        size = (0.0, table.total) if self.variant.nonsymmetric else (1.0, 0.0)
        return ProfileProjector(standard, masses @ own, *size, centre_by_total=True)

    def residuals(self) -> ColumnResiduals:
        shaping = self.table.columns.shaping[self.table.columns.active]
        whitening, centres = np.zeros((2, len(shaping)))
        whitening[shaping], centres[shaping] = self._weights**-0.5, self._masses
        return ColumnResiduals(self.projector, whitening, centres)

    def placed(self, side: str, lines: NewRows) -> Points:
        other, total = self.table.columns if side == "rows" else self.table.rows, self.table.total
        totals = lines.values @ np.ones(lines.values.shape[1])
        counts = submatrix(lines.values, np.ones(len(totals), bool), other.shaping[other.active])
        if side == "rows":
            masses = self.row_masses(totals), self._masses, self._weights
            residuals = Residuals.of(counts, total, *masses)
        else:
            masses = self._row_masses, totals / total, self._column_weights(totals / total)
            residuals = Residuals.of(counts.T, total, *masses).transposed()
        coordinates = self.projector_of(side).project(lines)
        return self._points(side, lines.index, totals, coordinates, residuals.inertias()[0])

    def amounts(self, coordinates: Floats, totals: Floats, listed: Mask) -> Floats:
        """Return n × row mass × (the average profile + the point's departure from it)."""
        columns, sizes = self.points["columns"], self.total * self.row_masses(totals)[:, None]
        loadings = np.zeros((1 + coordinates.shape[1], listed.sum()))
        loadings[:, self.table.columns.shown[listed]] = np.vstack(
            [columns.masses, columns.mapped("rowgab", "columns", self.sums_of_squares).T]
        )
        return np.hstack([sizes, sizes * coordinates]) @ loadings
