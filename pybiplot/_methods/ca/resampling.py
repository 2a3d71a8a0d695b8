"""A correspondence analysis is resampled by the cases that its table counts."""

from typing import NamedTuple

import numpy as np

from pybiplot._arrays import EXACT_INTEGERS, Floats, ratio
from pybiplot._errors import DataError, mention
from pybiplot._matrices import dense
from pybiplot._memory import check_memory
from pybiplot._methods.ca.model import CAModel
from pybiplot._methods.ca.points import SIDES
from pybiplot._resampling.resampler import SPARE, Draws, Resampler, Sampler, Shuffles, rotations
from pybiplot._resampling.stacks import batches, eigenvalues, leading
from pybiplot._results.clouds import Cloud, Clouds

_MOST_CELLS = 1e8


class _Differences(NamedTuple):
    """These cover the rows and columns on the map, supplementary ones too."""

    differences: Floats  # P - rc', as (b, rows, columns)
    row_masses: Floats
    column_weights: Floats
    row_totals: Floats
    column_totals: Floats


class CaseResampler(Resampler, Sampler):
    """It holds the fit's whole table, which has to count cases."""

    counts_cases = False

    def __init__(self, model: CAModel, tool: str) -> None:
        super().__init__(model, tool)
        self.profiles, self.table, self.variant = model.row_map, model.table, model.row_map.variant
        self.rows, self.columns = rows, columns = self.table.rows, self.table.columns
        height, width = self.table.values.shape
        what = f"{tool} makes the table dense: {height:,} × {width:,} cells"
        check_memory(what, 5 * height * width, _MOST_CELLS, "Merge or drop rare rows and columns.")
        self.values = dense(self.table.values)
        if (self.values != np.rint(self.values)).any() or self.values.sum() > EXACT_INTEGERS:
            raise DataError(
                f"{tool} draws the cases of a table anew, so ca's cells have to count them, and "
                "these are not all whole numbers. Use the counts behind percentages or amounts."
            )
        self.active = np.outer(rows.active, columns.active)
        self.shaping_rows = rows.shaping[rows.shown]
        self.shaping_columns = columns.shaping[columns.shown]
        self.cells = self.values.size
        self.kept_cells = sum(points.coordinates.size for points in model.points.values())

    def residuals(self, tables: Floats) -> _Differences:
        """Return those of (b, rows, columns) tables of the same total as the fit's."""
        rows, columns, total, gamma = self.rows, self.columns, self.table.total, self.variant.gamma
        row_totals = (tables @ columns.active)[:, rows.shown]
        column_totals = (rows.active @ tables)[:, columns.shown]
        row_masses = gamma * row_totals / total + (1 - gamma) / rows.active.sum()
        masses = column_totals / total
        differences = tables[:, rows.shown][:, :, columns.shown] / total
        differences -= row_masses[:, :, None] * masses[:, None]
        weights = np.ones_like(masses) if self.variant.nonsymmetric else masses
        return _Differences(differences, row_masses, weights, row_totals, column_totals)

    def standardised(self, found: _Differences) -> Floats:
        """Return the stack whose singular values are the map's. An empty line holds zeros."""
        rows, columns = self.shaping_rows, self.shaping_columns
        stack = found.differences[:, rows][:, :, columns]
        stack *= ratio(1.0, np.sqrt(found.row_masses[:, rows, None]))
        stack *= ratio(1.0, np.sqrt(found.column_weights[:, None, columns]))
        return stack

    def sampler(self) -> Sampler:
        return self

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        """Return multinomial tables. Supplementary cells have no part in the total."""
        values, active = self.values, self.active
        tables, total = np.empty((count, *values.shape)), values[active].sum()
        filled = active & (values > 0)
        tables[:, ~filled] = random.poisson(values[~filled], (count, np.count_nonzero(~filled)))
        tables[:, filled] = random.multinomial(int(total), values[filled] / total, count)
        return tables

    def analyse(self, samples: Floats, total: bool) -> Draws:
        svd, points = self.profiles.svd, self.profiles.points
        rows, columns, kept = self.shaping_rows, self.shaping_columns, svd.spectrum.kept
        found = self.residuals(samples)
        stack = self.standardised(found)
        masses, weights = found.row_masses[:, :, None], found.column_weights[:, :, None]
        # The standard coordinates, of which the other side's points are averages.
        own = [points[s].coordinates[~points[s].supplementary] / np.sqrt(kept) for s in SIDES]
        if total:
            values, right = leading(stack, len(kept) + SPARE)
            left = ratio(stack @ right, np.sqrt(values)[:, None])
            of_rows = ratio(left, np.sqrt(masses[:, rows]))
            of_columns = ratio(right, np.sqrt(weights[:, columns]))
        else:
            values = ((stack @ svd.right.T) * svd.left.T).sum(axis=1) ** 2
            of_rows, of_columns = own
        differences = found.differences
        row_points = ratio(differences[:, :, columns] @ of_columns, masses)
        column_points = ratio(differences[:, rows].swapaxes(1, 2) @ of_rows, weights)
        if total:
            weighted = (row_points * masses)[:, rows].swapaxes(1, 2)
            turns = rotations(weighted @ (own[0] * np.sqrt(kept)), values, kept)
            row_points, column_points = row_points @ turns, column_points @ turns
        else:  # about the fit's own centre, which projection does not move
            shares = found.column_totals / self.table.total
            row_points += self._drift(shares[:, columns], "columns", of_columns)
            drift = self._drift(found.row_masses[:, rows], "rows", of_rows)
            column_points += drift * ratio(shares[:, :, None], weights)
        row_points[masses[:, :, 0] == 0], column_points[weights[:, :, 0] == 0] = np.nan, np.nan
        return {"eigenvalues": values[:, : len(kept)], "rows": row_points, "columns": column_points}

    def _drift(self, masses: Floats, side: str, standard: Floats) -> Floats:
        """Return where the replicates' average profiles lie, as (b, 1, k)."""
        points = self.profiles.points[side]
        return ((masses - points.masses[~points.supplementary]) @ standard)[:, None]

    def clouds(self, draws: Draws) -> Clouds:
        pairs = self.profiles.points.items()
        return {side: Cloud(p.labels, p.coordinates, draws[side], p.totals) for side, p in pairs}

    def noise(self, shuffles: Shuffles) -> tuple[Floats, Floats]:
        """Its tables have the same margins, and no association."""
        from scipy.stats import random_table

        if not shuffles.is_free:
            raise DataError(
                "The noise of ca is drawn case by case, and cases have no strata, plots or order. "
                "Give permutations a plain count."
            )
        if 0 < self.variant.gamma < 1:
            raise DataError(
                f"A blend of relative and raw analysis has no one kind of noise to draw. "
                f"Use {mention(variant='relative')} or {mention(variant='raw')}."
            )
        rows, columns = (
            np.rint(side.totals[side.active]).astype(np.int64) for side in (self.rows, self.columns)
        )

        def values(tables: Floats) -> Floats:
            return eigenvalues(self.standardised(self.residuals(tables)))

        def drawn(size: int) -> Floats:
            if self.variant.gamma:
                cells = random_table(rows, columns).rvs(size, random_state=shuffles.random)
            else:  # each column is spread evenly over the rows, as in the fit's own test
                even = np.full(len(rows), 1 / len(rows))
                cells = shuffles.random.multinomial(columns, even, (size, len(columns))).swapaxes(
                    1, 2
                )
            tables = np.zeros((size, *self.values.shape))
            tables[:, self.active] = cells.reshape(size, -1)
            return values(tables)

        noise = np.concatenate(
            [
                drawn(n)
                for n in batches(shuffles.scheme.asked, self.values.size, "Parallel analysis")
            ]
        )
        return values(self.values[None])[0], noise
