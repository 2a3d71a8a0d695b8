"""A map of distances is resampled by its rows, whose distances stay as they were measured."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, ratio
from pybiplot._design.labels import label_index
from pybiplot._engine.corrections import Correction, correct
from pybiplot._engine.mds import minimise_stress
from pybiplot._engine.pco import principal_coordinates
from pybiplot._errors import DataError, Notes, mention, mention_method, silenced
from pybiplot._frames.matrices.square import read_square
from pybiplot._frames.table import Table
from pybiplot._matrices import dense
from pybiplot._memory import check_square
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._progress import progress
from pybiplot._resampling import resampler
from pybiplot._resampling.features import centred, unit_values
from pybiplot._resampling.refitted import RefitSampler, padded, turn_onto
from pybiplot._resampling.resampler import LEADING, SPARE, Draws, Resampler, Sampler, Shuffles
from pybiplot._results import frames
from pybiplot._results.clouds import Cloud, Clouds
from pybiplot._results.model import Model

_MOST_ROWS = 5_000


class DistanceResampler(Resampler):
    """The distances are `measure`'s, or if that is None, the user's matrix.

    The columns of a `table` get regions too.
    """

    def __init__(
        self,
        model: Model,
        tool: str,
        measure: RowDistance | None,
        table: Table | None = None,
        correction: Correction | None = None,
        similarity: bool = False,
    ) -> None:
        super().__init__(model, tool)
        self._measure, self._table, self._similarity = measure, table, similarity
        self.correction, self.fitted = correction or Correction(None), model.row_map.weights > 0
        self.weights, self.labels = (
            model.row_map.weights[self.fitted],
            model.source.index[self.fitted],
        )
        way_out = "Fit a sample of the rows, or use per-column metrics."
        check_square(len(self.weights), tool, way_out, _MOST_ROWS, copies=6)
        self._given: Floats | None = None

    def take(self, data: Any) -> None:
        if self._measure is not None:
            return super().take(data)
        square, rows = read_square(data, similarity=self._similarity), self.model.row_map
        everyone = np.ones(len(square.index), dtype=bool)
        at = resampler.own_positions(self.model, square.index, everyone)[self.fitted]
        self._given = square.values[np.ix_(at, at)]
        projector: Any = rows.projector
        own = rows.coordinates[self.fitted]
        points = projector.place(self._given, *([] if self.model.mds else [self.labels]))
        if np.abs(points - own).max() > resampler.SAME_PLACE * np.abs(own).max():
            raise resampler.other_data("the distances differ")
        return None

    def sampler(self) -> Sampler:
        matrix = self._measure.square() if self._measure else self._given
        assert matrix is not None
        return _DistanceSampler(self, matrix, self._table)

    def noise(self, shuffles: Shuffles) -> tuple[Floats, Floats]:
        if self.model.mds:
            raise DataError(
                "A map of least stress has no order of dimensions to stop in. Compare its stress "
                f"across n_components, or test the same distance in {mention_method('pcoa')}."
            )
        if (measure := self._measure) is None:
            raise DataError(
                f"{self.tool} shuffles each column, and a matrix of distances has none. Map the "
                f"table itself, with {mention(distance=...)}."
            )
        (rows, weights), cells = shuffles.rows_and_weights(self.weights), dense(measure.cells)
        check_square(len(rows), self.tool, "Fit a sample of the rows.", _MOST_ROWS, copies=6)
        width, count = cells.shape[1], max(LEADING, self.model.n_components)

        def eigenvalues(shuffled: Floats) -> Floats:
            matrix = measure.of_cells(shuffled).square()
            correct(matrix, self.correction.name)
            return padded(_principal(matrix, weights, count)[0], count)

        tables = progress(range(shuffles.scheme.asked), "Parallel analysis")
        each = (cells[shuffles.orders(rows, 1, width)[0], np.arange(width)] for _ in tables)
        return eigenvalues(cells[rows]), np.array([eigenvalues(own) for own in each])


def _principal(squares: Floats, weights: Floats, count: int) -> tuple[Floats, Floats]:
    """Return up to so many eigenvalues and principal coordinates: none if all rows are alike."""
    if not squares.any():
        return np.empty(0), np.empty((len(weights), 0))
    with silenced():
        found = principal_coordinates(
            squares, weights, pd.RangeIndex(len(weights)), count, Notes(), None
        )
    return found.spectrum.kept, found.coordinates


class _DistanceSampler(RefitSampler):
    """A row that was not drawn is placed like a new one, so every replicate has every row."""

    def __init__(self, fit: DistanceResampler, matrix: Floats, table: Table | None) -> None:
        self._own, self._mds = fit.model.row_map.coordinates[fit.fitted], fit.model.mds
        super().__init__(fit.weights, {"rows": (fit.labels, self._own)})
        self._matrix = matrix if self._mds else fit.correction.square(matrix)
        np.fill_diagonal(self._matrix, 0.0)
        columns = list(table.columns.values()) if table else []
        self._numeric = [column for column in columns if column.is_quantity]
        self._numbers = unit_values(self._numeric, len(matrix))
        self._levels = [
            (column, code)
            for column in columns
            if not column.is_quantity
            for code in np.unique(column.observed)
        ]
        members = [column.values == code for column, code in self._levels]
        self._members = np.reshape(members, (-1, len(matrix)))
        self.kept_cells += self._own.shape[1] * (len(self._numeric) + len(members))

    def _refitted(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return the sample's eigenvalues, and all rows on its map."""
        drawn, count = np.flatnonzero(weights), self._own.shape[1]
        across, masses = self._matrix[:, drawn], weights[drawn]
        if self._mds is None or not across[drawn].any():
            values, points = _principal(across[drawn], masses, count + SPARE)
            origin = masses / masses.sum()
            rows = -0.5 * (across - origin @ across[drawn]) @ (points * masses[:, None] / values)
            return values, rows
        with silenced():
            given = across[drawn], masses, pd.RangeIndex(len(drawn)), self._mds.method, count
            found = minimise_stress(*given, Notes(), n_starts=1, first=self._own[drawn])
        return found.spectrum.kept, found.place(across)

    def replicate(self, weights: Floats, total: bool) -> Draws:
        own, count = self._own, self._own.shape[1]
        rows = own - weights @ own / weights.sum()
        found = {"eigenvalues": weights @ rows**2}
        if total:
            values, theirs = self._refitted(weights)
            theirs = padded(theirs, count + SPARE)
            rows = theirs @ turn_onto(rows, theirs, weights)
            found = {"eigenvalues": padded(values, count), "rows": rows}
        if len(self._members):
            sizes = (self._members @ weights)[:, None]
            means = ratio(self._members @ (rows * weights[:, None]), sizes)
            found["level_means"] = np.where(sizes > 0, means, np.nan)
        if self._numeric:
            [stack], moments = centred(self._numbers, weights[None])
            scores, squares = rows * np.sqrt(weights)[:, None], moments.squares.T
            found["scatter"] = scatter = scores.T @ scores
            correlations = ratio(stack.T @ scores, np.sqrt(squares * scatter.diagonal()))
            found["correlations"] = np.where(squares > 0, correlations, np.nan)
        return found

    def clouds(self, draws: Draws) -> Clouds:
        clouds, own = super().clouds(draws), self.replicate(self.weights, total=False)
        cases = resampler.n_cases(self.weights)
        if self._levels:
            keys = {
                "variable": frames.labels(column.name for column, _ in self._levels),
                "level": frames.labels(c.coding.labels(np.array([k]))[0] for c, k in self._levels),
            }
            means = own["level_means"], draws["level_means"]
            clouds["level_means"] = Cloud(pd.DataFrame(keys), *means, self._members @ cases)
        if self._numeric:
            names, counts = (
                label_index(c.name for c in self._numeric),
                cases @ ~np.isnan(self._numbers),
            )
            found = own["correlations"], draws["correlations"], counts, draws["scatter"]
            clouds["columns"] = clouds["correlations"] = Cloud(names, *found)
        return clouds
