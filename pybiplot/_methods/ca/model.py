"""The model of a correspondence analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import Notes, counted, listed, warn
from pybiplot._frames.column_checks import IDENTIFIER
from pybiplot._frames.counts.new_lines import new_lines
from pybiplot._frames.counts.table import CountTable, Side
from pybiplot._frames.counts.wide import submatrix
from pybiplot._methods.ca.chi_square import CountTest, count_test
from pybiplot._methods.ca.points import Points
from pybiplot._methods.ca.residuals import Residuals
from pybiplot._methods.ca.solver import singular_vectors
from pybiplot._results.model import Measures, Model, Part, Variable

_READING_RAW = (
    "The map shows the rows and the columns of a table of counts, and a row's total matters as "
    "well as its proportions. Rows that lie in the same place have similar counts. Between a row "
    "and a column, look at direction rather than distance: a row that lies far out on a column's "
    "side has more of it than the average row."
)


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


class CAModel(Model):
    method = "ca"

    def __init__(
        self, table: CountTable, variant: Variant, n_components: int | None, notes: Notes
    ) -> None:
        self.table, self.variant, self.title = table, variant, variant.title
        self.how_to_read = _READING_RAW if variant.gamma < 1 else None
        rows, columns = table.rows, table.columns
        self._row_masses = self.row_masses(rows.totals[rows.shaping])
        self._masses = columns.totals[columns.shaping] / table.total
        self._weights = self._column_weights(self._masses)
        counts = submatrix(table.values, rows.shaping, columns.shaping)
        residuals = Residuals.of(counts, table.total, self._row_masses, self._masses, self._weights)
        names = columns.labels[columns.shaping]
        self.solved = singular_vectors(residuals, self._row_masses, names, n_components, notes)
        super().__init__(self.solved.spectrum, table.source(), notes, int(columns.shown.sum()))

    def row_masses(self, totals: Floats) -> Floats:
        """γr + (1 − γ)/I, for any rows with these totals."""
        gamma, table = self.variant.gamma, self.table
        return gamma * totals / table.total + (1 - gamma) / table.rows.active.sum()

    def _column_weights(self, masses: Floats) -> Floats:
        return np.ones(len(masses)) if self.variant.nonsymmetric else masses

    def _cloud(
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
            masses, axes = self.row_masses(totals), self.solved.right
            residuals = Residuals.of(counts, total, masses, self._masses, self._weights)
        else:
            masses, axes = totals / total, self.solved.left
            weights = self._column_weights(masses)
            residuals = Residuals.of(counts, total, self._row_masses, masses, weights).transposed()
        return self._cloud(side, labels, totals, residuals.times(axes), residuals.inertias()[0])

    def _fitted_cloud(self, name: str, side: Side, axes: Floats, inertias: Floats) -> Points:
        images = axes * np.sqrt(self.spectrum.kept)[:, None]
        labels = side.labels if side.shaping.all() else side.labels[side.shaping]
        cloud = self._cloud(name, labels, side.totals[side.shaping], images, inertias)
        cloud.supplementary[:] = False
        if not side.supplementary.any():
            return cloud
        rows, columns = self.table.rows.shaping, self.table.columns.shaping
        masks = (side.supplementary, columns) if name == "rows" else (rows, side.supplementary)
        counts = submatrix(self.table.values, *masks)
        others = self._placed(
            name, side.labels[side.supplementary], side.totals[side.supplementary], counts
        )
        return cloud.merged(others, side.labels[side.shown], side.supplementary[side.shown])

    @cached_property
    def clouds(self) -> dict[str, Points]:
        table, solved = self.table, self.solved
        return {
            "rows": self._fitted_cloud("rows", table.rows, solved.left, solved.row_inertias),
            "columns": self._fitted_cloud(
                "columns", table.columns, solved.right, solved.column_inertias
            ),
        }

    def part(self, name: str) -> Part | None:
        if name == "levels":
            return None
        cloud = self.clouds["rows" if name == "rows" else "columns"]
        points = cloud.coordinates
        if name == "variables":
            points = cloud.weights[:, None] * points**2
        return Part(cloud.labels, points, cloud.supplementary)

    def measures(self, name: str) -> Measures:
        return self.clouds["rows" if name == "rows" else "columns"].measures(self.spectrum.kept)

    def new_cloud(self, side: str, new: Any, unseen: str) -> tuple[Points, Mask]:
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

    def transform(self, new: Any, unseen: str) -> tuple[Part, Mask]:
        cloud, kept = self.new_cloud("rows", new, unseen)
        return Part(cloud.labels, cloud.coordinates), kept

    def can_transform(self, frame: pd.DataFrame) -> bool:
        columns = self.table.columns
        return set(columns.labels[columns.active]) <= set(frame.columns)

    def _per_input_column(self, values: Floats) -> Floats:
        spread = np.zeros(len(self.table.columns.labels))
        spread[self.table.columns.shown] = values
        return spread

    def variables(self) -> list[Variable]:
        side, cloud = self.table.columns, self.clouds["columns"]
        metric = "euclidean" if self.variant.nonsymmetric else "chisquare"
        reasons = np.select(
            [side.shaping, side.supplementary, side.active],
            ["counts", "supplementary", "left out: not in the subset"],
            "left out: empty",
        )
        measures = (
            self._per_input_column(values).tolist()
            for values in (
                ~cloud.supplementary / cloud.weights,
                cloud.inertias,
                self.measures("columns").cos2.sum(axis=1),
            )
        )
        found = [
            Variable(name, str(dtype), reason, metric if shown else None, 1.0, *numbers)
            for name, dtype, reason, shown, *numbers in zip(
                side.labels, self.table.dtypes, reasons.tolist(), side.shown, *measures, strict=True
            )
        ]
        for place, name, dtype in self.table.identifiers:
            found.insert(place, Variable(name, str(dtype), f"left out: {IDENTIFIER}"))
        return found

    def variable_extras(self) -> Mapping[str, Sequence[Any]]:
        side = self.table.columns
        masses = (side.totals * side.active / self.table.total).tolist()
        for place, _, _ in self.table.identifiers:
            masses.insert(place, 0.0)
        return {"mass": masses}

    @property
    def is_subset(self) -> bool:
        return self.table.rows.is_subset or self.table.columns.is_subset

    @cached_property
    def test(self) -> CountTest:
        known = self.variant.name in ("relative", "raw") and not self.is_subset
        return count_test(
            self.table, self.variant.gamma == 0, self.spectrum.total if known else None
        )

    def glance(self) -> dict[str, Any]:
        test = self.test.frame().to_dict("records")[0]
        variant = {"variant": self.variant.name, "gamma": self.variant.gamma}
        return {**variant, "total": self.table.total, **test}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"test": self.test.frame()}

    def remarks(self) -> list[str]:
        test = self.test
        null = "every column is spread evenly over the rows"
        null = null if test.uniform else "rows and columns are independent"
        scope = ", in the whole table and not only the subset" if self.is_subset else ""
        remarks = [f"The test is Pearson's, of the hypothesis that {null}{scope}."]
        least = (test.rows.mean() if test.uniform else test.rows.min()) / self.table.total
        if not test.whole:
            remarks[0] += " It holds for counts only, and these are not whole numbers."
        elif least * test.columns.min() < 5:
            remarks[0] += " Some expected counts are under 5; simulate_test() is valid even so."
        if self.variant.name == "relative" and self.spectrum.kept[0] > 1 - 1e-9:
            remarks.append(
                "An eigenvalue of 1 means that the table falls into blocks that share no counts. "
                "Its dimension only separates them, so map each block by itself."
            )
        return remarks
