"""The model of any map whose rows are sums of one point per column."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._engine.additive import Placement, squared_distances, sum_of_points
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import DataError, Notes, quoted
from pybiplot._frames.columns.coding import is_missing
from pybiplot._frames.columns.moments import moments
from pybiplot._frames.labels import label_index
from pybiplot._frames.table import NewRows, Table
from pybiplot._metrics.columns.ordinal import Ordinal
from pybiplot._parallel import in_parallel
from pybiplot._results import frames, summary
from pybiplot._results.calibration import ticks_of
from pybiplot._results.column_fit import ColumnFit, column_fit, level_measures, level_table
from pybiplot._results.model import Measures, Part, Path, Variable, mass_measures
from pybiplot._results.table_model import TableModel


class AdditiveModel(TableModel):
    def __init__(self, table: Table, solved: AdditiveMap, notes: Notes) -> None:
        super().__init__(solved.spectrum, table.source, notes, len(table.active))
        self.table, self.solved = table, solved
        placed = {p.term.name: p for p in (*solved.active, *solved.supplementary)}
        self.placed = {name: placed[name] for name in table.source.frame.columns if name in placed}
        self.supplementary = frozenset(placement.term.name for placement in solved.supplementary)
        self.summed = len(solved.active)
        self.straight = frozenset(name for name, p in placed.items() if p.term.kernel.linear)
        self.ordered = frozenset(
            name for name, p in placed.items() if isinstance(p.term.kernel, Ordinal)
        )

    def placement(self, variable: Hashable) -> Placement:
        return self.placed[self.table.column(variable).name]

    def _of_kind(self, quantity: bool) -> list[Placement]:
        return [p for p in self.placed.values() if p.column.is_quantity == quantity]

    def _with_weightless(self, fitted: Floats, of_new: Any) -> Floats:
        """Per-row results for the fitted rows, merged with those for the rows of weight 0."""
        rows = self.table.weightless
        return fitted if rows is None else self.table.merged(fitted, of_new(rows.values))

    def _place(self, values: list[Array]) -> Floats:
        return sum_of_points(self.solved.active, values).T

    @cached_property
    def _rows(self) -> Part:
        coordinates = self._with_weightless(self.solved.scores.T, self._place)
        return Part(self.source.index, coordinates, ~self.table.fitted)

    @cached_property
    def column_fits(self) -> dict[Hashable, ColumnFit]:
        if self.solved.score_sums is not None:
            scatter, sums = self.solved.score_sums
        else:
            weighted = self.solved.scores * self.table.weights
            scatter = weighted @ self.solved.scores.T
            sums = {name: p.term.kernel.collect(weighted) for name, p in self.placed.items()}
        return {
            name: column_fit(placement, sums[name], scatter, name in self.supplementary)
            for name, placement in self.placed.items()
        }

    def part(self, name: str) -> Part | None:
        if name == "rows":
            return self._rows
        if name == "variables":
            inertias = np.array([fit.inertia for fit in self.column_fits.values()])
            flags = np.array([variable in self.supplementary for variable in self.placed])
            keys = label_index(self.placed)
            return Part(keys, inertias, flags)
        categories = self._of_kind(quantity=False)
        if name != "levels" or not categories:
            return None
        groups, points = zip(*map(level_table, categories), strict=True)
        flags = np.repeat(
            [group[0] in self.supplementary for group in groups], list(map(len, points))
        )
        return Part(frames.level_keys(groups), np.concatenate(points), flags)

    @property
    def row_squares(self) -> Floats:
        """Σ weight × coordinate² over all rows, for each dimension."""
        return self.solved.spectrum.kept

    def row_distances(self, values: list[Array] | None) -> Floats:
        """Squared, from the origin and in all dimensions: of encoded rows, or the fitted ones."""
        return squared_distances([placement.term for placement in self.solved.active], values)

    def measured_rows(self, frame: pd.DataFrame, weights: Floats) -> tuple[Part, Measures]:
        rows = self.table.encode(frame, "center")
        points, masses = self._place(rows.values), weights[rows.kept]
        measures = mass_measures(points, masses, self.row_distances(rows.values), self.row_squares)
        return Part(rows.index, points, masses == 0), measures

    def measures(self, name: str) -> Measures:
        if name == "rows":
            distances = self._with_weightless(self.row_distances(None), self.row_distances)
            masses = self.table.kept_weights
            return mass_measures(self._rows.coordinates, masses, distances, self.row_squares)
        fits = self.column_fits
        each: list[Any] = list(fits.values())
        if name == "levels":
            categories = self._of_kind(quantity=False)
            each = [level_measures(p, fits[p.term.name], self.row_squares) for p in categories]
        return Measures.stacked(each)

    def variable(self, name: Hashable, dtype: str) -> Variable:
        if name not in self.placed:
            return Variable(name, dtype, self.table.left_out[name])
        term, supplementary = self.placed[name].term, name in self.supplementary
        return Variable(
            name,
            dtype,
            f"supplementary; {term.reason}" if supplementary else term.reason,
            metric=term.kernel.name,
            scale=term.kernel.scale,
            weight=term.weight,
            inertia=0.0 if supplementary else term.inertia,
            predictivity=self.column_fits[name].predictivity,
        )

    def place_rows(self, rows: NewRows) -> Floats:
        return self._place(rows.values)

    def predict(self, places: Floats, index: pd.Index) -> pd.DataFrame:
        values = in_parallel(lambda p: p.predict(places), self.placed.values(), len(places))
        return self.table.decode(dict(zip(self.placed, values, strict=True)), index)

    def trajectories(self) -> list[Path]:
        return [path_of(p, p.term.kernel.knots()) for p in self._of_kind(quantity=True)]

    def mean_points(self) -> dict[Hashable, Floats]:
        at_mean = {}
        for placement in self._of_kind(quantity=True):
            _, pivot, shift, _ = moments(placement.column, self.table.weights)
            at_mean[placement.term.name] = placement.points(np.array([pivot + shift]))[:, 0]
        return at_mean

    def axes(self, kind: str, dims: list[int]) -> list[Path]:
        return [ticks_of(placement, kind, dims) for placement in self._of_kind(quantity=True)]

    def arrows(self) -> dict[Hashable, Floats]:
        straight = (p for p in self.placed.values() if p.term.kernel.linear)
        return {p.term.name: np.sqrt(p.term.weight) * p.sums[:, 0] for p in straight}

    def value_points(self, position: int) -> list[Path]:
        row = self.source.rows.iloc[[position]]
        cells = [(p, p.column.coding.encode(row[p.term.name])) for p in self.solved.active]
        return [
            Path(p.term.name, np.array([None]), p.points(cell).T)
            if is_missing(cell)[0]
            else path_of(p, cell)
            for p, cell in cells
        ]

    def level_costs(self, variable: Hashable) -> tuple[Array, Floats, Floats]:
        placement = self.placement(variable)
        if placement.column.is_quantity:
            raise DataError(
                f"{quoted(variable)} is analysed as numbers, so it has an axis, not regions. "
                "Use axes() to read it off the map."
            )
        codes = placement.term.kernel.knots()
        spread = placement.spread(codes)
        return placement.column.coding.labels(codes), placement.points(codes).T, spread

    def remarks(self) -> list[str]:
        return summary.dominance(self)


def path_of(placement: Placement, values: Array) -> Path:
    labels = placement.column.coding.labels(values)
    return Path(placement.term.name, labels, placement.points(values).T)
