"""Log-ratio analysis places rows and columns by their doubly centred logarithms."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import DataError, Notes
from pybiplot._frames.counts.positive import positive_cells
from pybiplot._frames.counts.table import CountTable
from pybiplot._matrices import Matrix, submatrix
from pybiplot._methods.ca import columns
from pybiplot._methods.ca.points import SIDES, Points, TwoWayRows
from pybiplot._methods.ca.solver import Residuals, singular_vectors
from pybiplot._results.model import Model
from pybiplot._results.parts import Part, Variable

_NO_VARIANCE = 1e-25  # rounding leaves less than this in the logarithms of proportional rows


class LogRatios(TwoWayRows):
    """It solves the table when it is made."""

    def __init__(
        self,
        table: CountTable,
        weighted: bool,
        pseudocount: float | None,
        n_components: int | None,
        notes: Notes,
    ) -> None:
        self.table, self.source = table, table.source()
        self.weighted, self.pseudocount = weighted, pseudocount
        lines = table.rows, table.columns
        labels = {name: own.labels[own.active] for name, own in zip(SIDES, lines, strict=True)}
        counts = submatrix(table.values, table.rows.active, table.columns.active)
        cells = positive_cells(counts, labels["rows"], labels["columns"], pseudocount)
        self._counts = dict(zip(SIDES, cells.shape, strict=True))
        totals = {"rows": cells.sum(axis=1), "columns": cells.sum(axis=0)}
        self.total = float(totals["rows"].sum())
        masses = self._masses = {side: self._masses_of(side, own) for side, own in totals.items()}
        logs = self._logs(cells)
        # The weighted means of all rows' logarithms, and of all columns'.
        self.centres = {"rows": masses["rows"] @ logs, "columns": logs @ masses["columns"]}
        logs = self._centred("rows", logs)
        if masses["rows"] @ np.square(logs) @ masses["columns"] < _NO_VARIANCE:
            raise DataError("The rows do not differ in any ratio, so there is nothing to map.")
        roots = [np.sqrt(masses[side]) for side in SIDES]
        residuals = Residuals(logs, 0 * roots[0], 0 * roots[1], *roots)
        svd = singular_vectors(residuals, masses["rows"], labels["columns"], n_components, notes)
        self.svd, self.sums_of_squares = svd, svd.spectrum.kept
        self.points = {}
        found = (svd.left, svd.row_inertias), (svd.right, svd.column_inertias)
        for side, root, (axes, inertias) in zip(SIDES, roots, found, strict=True):
            own, flags = masses[side], np.zeros(len(root), dtype=bool)
            coordinates = (axes / root).T * np.sqrt(self.sums_of_squares)
            self.points[side] = Points(
                labels[side], coordinates, inertias / own, totals[side], own, own, flags
            )
        self.coordinates, self.weights = self.points["rows"].coordinates, masses["rows"]

    def _masses_of(self, side: str, totals: Floats) -> Floats:
        return (
            totals / self.total if self.weighted else np.full(len(totals), 1 / self._counts[side])
        )

    def _logs(self, cells: Floats) -> Floats:
        """Return the logarithms without the table's unit, which would cost them digits."""
        fractions, powers = np.frexp(cells)
        return np.log(fractions) + np.log(2) * (powers - np.frexp(self.total)[1])

    def _centred(self, side: str, logs: Floats) -> Floats:
        """Return lines of one `side`, one per row, less their centre and then their own means."""
        logs = logs - self.centres[side]
        logs -= (logs @ self._masses[_other(side)])[:, None]
        return logs

    def standard(self, side: str) -> Floats:
        return self.points[side].coordinates / np.sqrt(self.sums_of_squares)

    def new_points(self, side: str, new: Any, unseen: str) -> tuple[Points, Mask]:
        labels, values, _, kept = self._new_lines(side, new, unseen, keep_empty=False)
        labels = labels[kept]
        cells = self._positive(side, values[np.flatnonzero(kept)], labels)
        logs, weights = self._centred(side, self._logs(cells)), self._masses[_other(side)]
        totals = cells.sum(axis=1)
        masses, flags = self._masses_of(side, totals), np.ones(len(cells), dtype=bool)
        coordinates = logs * weights @ self.standard(_other(side))
        return Points(labels, coordinates, logs**2 @ weights, totals, masses, masses, flags), kept

    def _positive(self, side: str, lines: Matrix, labels: pd.Index) -> Floats:
        across = self.points[_other(side)].labels
        if side == "rows":
            return positive_cells(lines, labels, across, self.pseudocount)
        return positive_cells(lines.T, across, labels, self.pseudocount).T

    def amounts(self, coordinates: Floats, totals: Floats, listed: Mask) -> Floats:
        logs = self.centres["rows"] + coordinates @ self.standard("columns").T
        parts = np.exp(logs - logs.max(axis=1, keepdims=True))
        fitted = np.zeros((len(parts), listed.sum()))
        fitted[:, self.table.columns.shown[listed]] = parts * (totals / parts.sum(axis=1))[:, None]
        return fitted


def _other(side: str) -> str:
    return "columns" if side == "rows" else "rows"


class LRAModel(Model):
    row_map: LogRatios

    def __init__(self, ratios: LogRatios) -> None:
        title = "Log-ratio analysis" if ratios.weighted else "Unweighted log-ratio analysis"
        super().__init__(title, ratios.svd.spectrum, ratios)
        self.table, self.points = ratios.table, ratios.points

    @property
    def n_columns(self) -> int:
        return len(self.points["columns"].labels)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | columns.parts(self.row_map)

    def variables(self) -> list[Variable]:
        return columns.variables(self.row_map, "log", "amounts", self.points["columns"].weights)

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        own = self.points["columns"]
        return {"mass": dict(zip(own.labels, own.masses.tolist(), strict=True))}

    def glance(self) -> dict[str, Any]:
        ratios = self.row_map
        return {"weighted": ratios.weighted, "pseudocount": float(ratios.pseudocount or 0)}

    def remarks(self) -> list[str]:
        if not (added := self.row_map.pseudocount):
            return []
        return [f"Every cell has {added:g} added. Ratios with small cells depend on that number."]
