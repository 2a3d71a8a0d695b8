"""Correspondence analysis places rows and columns alike, by their profiles."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import Notes, counted, listed, warn
from pybiplot._frames.counts.new_lines import new_lines
from pybiplot._frames.counts.table import CountTable, Side
from pybiplot._frames.counts.wide import submatrix
from pybiplot._methods.ca.points import Points, Variant
from pybiplot._methods.ca.residuals import Residuals
from pybiplot._methods.ca.solver import singular_vectors
from pybiplot._results.parts import Placed
from pybiplot._results.rows import RowMap


class Profiles(RowMap):
    """It solves the table when it is made. `points` has the rows' and the columns'."""

    def __init__(
        self, table: CountTable, variant: Variant, n_components: int | None, notes: Notes
    ) -> None:
        self.table, self.variant, self.source = table, variant, table.source()
        rows, columns = table.rows, table.columns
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
        self.weights = self.points["rows"].weights * ~self.points["rows"].supplementary

    @property
    def coordinates(self) -> Floats:
        return self.points["rows"].coordinates

    def squared_distances(self) -> Floats:
        return self.points["rows"].squared_distances

    def place(self, new: Any, unseen: str) -> Placed:
        points, kept = self.new_points("rows", new, unseen)
        return Placed(points.labels, points.coordinates, kept)

    def accepts(self, frame: pd.DataFrame) -> bool:
        columns = self.table.columns
        return set(columns.labels[columns.active]) <= set(frame.columns)

    def row_masses(self, totals: Floats) -> Floats:
        """γr + (1 − γ)/I, for any rows with these totals."""
        gamma, table = self.variant.gamma, self.table
        return gamma * totals / table.total + (1 - gamma) / table.rows.active.sum()

    def _column_weights(self, masses: Floats) -> Floats:
        return np.ones(len(masses)) if self.variant.nonsymmetric else masses

    def _points(
        self, side: str, labels: pd.Index, totals: Floats, images: Floats, inertias: Floats
    ) -> Points:
        """From the points' rows, or columns, of the residuals: their images and sums of squares."""
        masses = self.row_masses(totals) if side == "rows" else totals / self.table.total
        weights = masses if side == "rows" else self._column_weights(masses)
        coordinates = (images / np.sqrt(weights)).T
        supplementary = np.ones(len(labels), dtype=bool)
        return Points(
            labels, coordinates, inertias / weights, totals, masses, weights, supplementary
        )

    def _placed(self, side: str, labels: pd.Index, totals: Floats, counts: Any) -> Points:
        """Points that did not shape the map, from their counts in the lines that did."""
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
        counts = submatrix(self.table.values, *masks)
        others = self._placed(
            name, side.labels[side.supplementary], side.totals[side.supplementary], counts
        )
        return points.merged(others, side.labels[side.shown], side.supplementary[side.shown])

    def new_points(self, side: str, new: Any, unseen: str) -> tuple[Points, Mask]:
        """New rows or columns, and which of the given ones those are."""
        other = self.table.columns if side == "rows" else self.table.rows
        labels, values = new_lines(self.table, new, side, unseen)
        totals = values @ np.ones(values.shape[1])
        kept = (totals > 0) | (side == "rows" and self.variant.gamma < 1)
        if not kept.all():
            empty = labels[~kept]
            warn(f"Left out {counted(len(empty), f'empty {side[:-1]}')}: {listed(empty)}.")
        counts = submatrix(values, kept, other.shaping[other.active])
        counts = counts if side == "rows" else counts.T
        return self._placed(side, labels[kept], totals[kept], counts), kept
