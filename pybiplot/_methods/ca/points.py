"""Correspondence analysis places rows and columns alike, by their profiles."""

from abc import abstractmethod
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import Notes, counted, listed, warn
from pybiplot._frames.counts.new_lines import new_lines
from pybiplot._frames.counts.table import CountTable, Side
from pybiplot._matrices import Matrix, submatrix
from pybiplot._methods.ca.solver import Residuals, SingularVectors, singular_vectors
from pybiplot._results.parts import Part, Placed, mass_measures
from pybiplot._results.rows import RowMap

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
    """These rows are mapped alike with the columns of their table. `points` has both."""

    table: CountTable
    total: float  # of the cells that were analysed
    svd: SingularVectors
    points: dict[str, Points]

    @abstractmethod
    def new_points(self, side: str, new: Any, unseen: str) -> tuple[Points, Mask]:
        """Return new rows or columns, and which of the given ones those are."""

    @abstractmethod
    def amounts(self, coordinates: Floats, totals: Floats, listed: Mask) -> Floats:
        """Return the `listed` columns' cells in rows that have these places and totals."""

    def squared_distances(self) -> Floats:
        return self.points["rows"].squared_distances

    def place(self, new: Any, unseen: str) -> Placed:
        points, kept = self.new_points("rows", new, unseen)
        return Placed(points.labels, points.coordinates, kept)

    def accepts(self, frame: pd.DataFrame) -> bool:
        columns = self.table.columns
        return set(columns.labels[columns.active]) <= set(frame.columns)

    def _new_lines(
        self, side: str, new: Any, unseen: str, keep_empty: bool
    ) -> tuple[pd.Index, Matrix, Floats, Mask]:
        """Return the labels, cells and totals of new lines, and which of them are to be placed."""
        labels, values = new_lines(self.table, new, side, unseen)
        totals = values @ np.ones(values.shape[1])
        if not (kept := (totals > 0) | keep_empty).all():
            empty = labels[~kept]
            warn(f"Left out {counted(len(empty), f'empty {side[:-1]}')}: {listed(empty)}.")
        return labels, values, totals, kept


class Profiles(TwoWayRows):
    """It solves the table when it is made."""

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
        self, side: str, labels: pd.Index, totals: Floats, images: Floats, inertias: Floats
    ) -> Points:
        """Return points from their lines of the residuals: the images and the sums of squares."""
        masses = self.row_masses(totals) if side == "rows" else totals / self.table.total
        weights = masses if side == "rows" else self._column_weights(masses)
        coordinates, flags = (images / np.sqrt(weights)).T, np.ones(len(labels), dtype=bool)
        return Points(labels, coordinates, inertias / weights, totals, masses, weights, flags)

    def _placed(self, side: str, labels: pd.Index, totals: Floats, counts: Any) -> Points:
        """Return points that did not shape the map, from their counts in the lines that did."""
        total = self.table.total
        if side == "rows":
            masses, axes = self.row_masses(totals), self.svd.right
            residuals = Residuals.of(counts, total, masses, self._masses, self._weights)
        else:
            masses, axes = totals / total, self.svd.left
            weights = self._column_weights(masses)
            residuals = Residuals.of(counts, total, self._row_masses, masses, weights).transposed()
        return self._points(side, labels, totals, residuals.times(axes), residuals.inertias()[0])

    def _fitted(self, name: str, side: Side, axes: Floats, inertias: Floats) -> Points:
        images = axes * np.sqrt(self.sums_of_squares)[:, None]
        labels = side.labels if side.shaping.all() else side.labels[side.shaping]
        points = self._points(name, labels, side.totals[side.shaping], images, inertias)
        points.supplementary[:] = False
        if not side.supplementary.any():
            return points
        rows, columns = self.table.rows.shaping, self.table.columns.shaping
        masks = (side.supplementary, columns) if name == "rows" else (rows, side.supplementary)
        counts, extra = submatrix(self.table.values, *masks), side.supplementary
        others = self._placed(name, side.labels[extra], side.totals[extra], counts)
        return points.merged(others, side.labels[side.shown], side.supplementary[side.shown])

    def new_points(self, side: str, new: Any, unseen: str) -> tuple[Points, Mask]:
        other = self.table.columns if side == "rows" else self.table.rows
        keep_empty = side == "rows" and self.variant.gamma < 1
        labels, values, totals, kept = self._new_lines(side, new, unseen, keep_empty)
        counts = submatrix(values, kept, other.shaping[other.active])
        counts = counts if side == "rows" else counts.T
        return self._placed(side, labels[kept], totals[kept], counts), kept

    def amounts(self, coordinates: Floats, totals: Floats, listed: Mask) -> Floats:
        """Return n × row mass × (the average profile + the point's departure from it)."""
        columns, sizes = self.points["columns"], self.total * self.row_masses(totals)[:, None]
        loadings = np.zeros((1 + coordinates.shape[1], listed.sum()))
        loadings[:, self.table.columns.shown[listed]] = np.vstack(
            [columns.masses, columns.mapped("rowgab", "columns", self.sums_of_squares).T]
        )
        return np.hstack([sizes, sizes * coordinates]) @ loadings
