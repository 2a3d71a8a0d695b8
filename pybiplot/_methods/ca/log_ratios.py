"""Log-ratio analysis places rows and columns by their doubly centred logarithms."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import DataError, Notes
from pybiplot._frames.counts.positive import positive_cells
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.table import NewRows
from pybiplot._matrices import submatrix
from pybiplot._methods.ca import columns
from pybiplot._methods.ca.points import SIDES, Points, TwoWayRows
from pybiplot._methods.ca.solver import Residuals, singular_vectors
from pybiplot._projection.counts import LogRatioProjector, logarithms
from pybiplot._projection.residuals import ColumnResiduals
from pybiplot._results.model import Model
from pybiplot._results.parts import Part, Variable
from pybiplot._results.whole import Whole

_NO_VARIANCE = 1e-25  # rounding leaves less than this in the logarithms of proportional rows


class LogRatios(TwoWayRows):
    """The rows and columns of a log-ratio analysis, which is solved when this is made."""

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
        logs = logarithms(cells, self.total)
        # The weighted means of all rows' logarithms, and of all columns'.
        self.centres = {"rows": masses["rows"] @ logs, "columns": logs @ masses["columns"]}
        logs -= self.centres["rows"]
        logs -= (logs @ masses["columns"])[:, None]
        if masses["rows"] @ np.square(logs) @ masses["columns"] < _NO_VARIANCE:
            raise DataError("The rows do not differ in any ratio, so there is nothing to map.")
        roots = [np.sqrt(masses[side]) for side in SIDES]
        residuals = Residuals(logs, 0 * roots[0], 0 * roots[1], *roots)
        svd = singular_vectors(residuals, masses["rows"], labels["columns"], n_components, notes)
        self.svd, self.sums_of_squares = svd, svd.spectrum.kept
        shaping = self._shaping = dict[str, Points]()
        found = (svd.left, svd.row_inertias), (svd.right, svd.column_inertias)
        for side, root, (axes, inertias) in zip(SIDES, roots, found, strict=True):
            own, flags = masses[side], np.zeros(len(root), dtype=bool)
            coordinates = (axes / root).T * np.sqrt(self.sums_of_squares)
            shaping[side] = Points(
                labels[side], coordinates, inertias / own, totals[side], own, own, flags
            )
        self.points = {side: self.with_supplementary(side, own) for side, own in shaping.items()}
        rows = self.points["rows"]
        self.coordinates, self.weights = rows.coordinates, rows.weights * ~rows.supplementary

    def _masses_of(self, side: str, totals: Floats) -> Floats:
        return (
            totals / self.total if self.weighted else np.full(len(totals), 1 / self._counts[side])
        )

    def projector_of(self, side: str) -> LogRatioProjector:
        other = self._shaping[_other(side)]
        standard = other.coordinates / np.sqrt(self.sums_of_squares)
        own = other.labels, other.masses, self.centres[side], standard
        return LogRatioProjector(*own, self.pseudocount, self.total, side == "rows")

    def residuals(self) -> ColumnResiduals:
        return ColumnResiduals(self.projector, np.sqrt(self.projector.masses))

    def placed(self, side: str, lines: NewRows) -> Points:
        projector = self.projector_of(side)
        cells, flags = projector.cells(lines), np.ones(len(lines.index), dtype=bool)
        totals, squares = cells.sum(axis=1), projector.centred(cells) ** 2 @ projector.masses
        masses = self._masses_of(side, totals)
        return Points(lines.index, projector.project(lines), squares, totals, masses, masses, flags)

    @cached_property
    def _column_centres(self) -> Floats:
        """Return the mean logarithm of each column on the map."""
        table, columns = self.table, self.points["columns"].labels
        counts = submatrix(table.values, table.rows.active, table.columns.shown)
        cells = positive_cells(counts, self._shaping["rows"].labels, columns, self.pseudocount)
        return self._masses["rows"] @ logarithms(cells, self.total)

    def amounts(self, coordinates: Floats, totals: Floats, listed: Mask) -> Floats:
        columns = self.points["columns"]
        standard = columns.coordinates / np.sqrt(self.sums_of_squares)
        logs = self._column_centres + coordinates @ standard.T
        parts = np.exp(logs - logs.max(axis=1, keepdims=True))
        parts *= (totals / (parts @ ~columns.supplementary))[:, None]
        fitted = np.zeros((len(parts), listed.sum()))
        fitted[:, self.table.columns.shown[listed]] = parts
        return fitted


def _other(side: str) -> str:
    return "columns" if side == "rows" else "rows"


class LRAModel(Model):
    row_map: LogRatios

    def __init__(self, ratios: LogRatios) -> None:
        title = "Log-ratio analysis" if ratios.weighted else "Unweighted log-ratio analysis"
        super().__init__(title, ratios.svd.spectrum, ratios)
        self.table, self.counts, self.points = ratios.table, ratios.table, ratios.points

    @property
    def n_columns(self) -> int:
        return int(self.table.columns.shaping.sum())

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | columns.parts(self.row_map)

    def variables(self) -> list[Variable]:
        return columns.variables(self.row_map, "log", "amounts", self.points["columns"].weights)

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        own = self.points["columns"]
        return {"mass": dict(zip(own.labels, own.masses.tolist(), strict=True))}

    def whole(self) -> Whole:
        own = self.row_map
        return LogRatios(self.table, own.weighted, own.pseudocount, None, Notes()).as_whole()

    def with_dimensions(self, count: int) -> Model:
        own = self.row_map
        return LRAModel(LogRatios(self.table, own.weighted, own.pseudocount, count, Notes()))

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        added = self.row_map.pseudocount
        weights = "by their shares of the total" if self.row_map.weighted else "equally"
        return [
            *([f"A pseudocount of {added:g} was added to every cell."] if added else []),
            "The doubly centred logarithms were mapped by log-ratio analysis (Greenacre and Lewi "
            f"2009), with the rows and columns weighted {weights}.",
        ]

    def glance(self) -> dict[str, Any]:
        ratios = self.row_map
        return {"weighted": ratios.weighted, "pseudocount": float(ratios.pseudocount or 0)}

    def remarks(self) -> list[str]:
        if not (added := self.row_map.pseudocount):
            return []
        return [f"Every cell has {added:g} added. Ratios with small cells depend on that number."]
