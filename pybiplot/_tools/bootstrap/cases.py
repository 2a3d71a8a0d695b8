"""A replicate of a correspondence analysis draws the table's cases anew."""

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._methods.ca.points import SIDES, Profiles
from pybiplot._results.clouds import Cloud, Clouds
from pybiplot._tools.bootstrap.draws import SPARE, Draws, rotations
from pybiplot._tools.resampling.counts import Counts
from pybiplot._tools.resampling.stacks import leading


class CaseSampler:
    def __init__(self, profiles: Profiles) -> None:
        self.profiles, self.counts = profiles, Counts(profiles, "bootstrap")
        self.cells = self.counts.values.size
        self.kept_cells = sum(points.coordinates.size for points in profiles.points.values())

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        """Return multinomial tables. Supplementary cells have no part in the total."""
        values, active = self.counts.values, self.counts.active
        tables, total = np.empty((count, *values.shape)), values[active].sum()
        filled = active & (values > 0)
        tables[:, ~filled] = random.poisson(values[~filled], (count, np.count_nonzero(~filled)))
        tables[:, filled] = random.multinomial(int(total), values[filled] / total, count)
        return tables

    def analyse(self, samples: Floats, total: bool) -> Draws:
        counts, svd, points = self.counts, self.profiles.svd, self.profiles.points
        rows, columns, kept = counts.shaping_rows, counts.shaping_columns, svd.spectrum.kept
        found = counts.residuals(samples)
        stack = counts.standardised(found)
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
            shares = found.column_totals / counts.table.total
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
