"""These distances take rows that may mix numbers and categories."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, blocks, ratio
from pybiplot._errors import DataError
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._matrices import (
    Matrix,
    any_in_row,
    by_column,
    column_means,
    column_of,
    dense,
    like,
    stored,
    with_columns,
)
from pybiplot._metrics.rows.distance import RowDistance, Warn
from pybiplot._metrics.rows.pairs import both_zero, pair_distances
from pybiplot._metrics.rows.presence import TO_PRESENCES, has_plain_codes, presences


class Gower(RowDistance):
    """This is the mean of the columns' differences, each from 0 to 1, over those both rows have.

    An asymmetric column is left out of a pair in which it is absent from both rows.
    """

    name = "gower"
    undefined = "No column has a value in both rows. Fill some in, or leave out one of the rows."

    def __init__(
        self,
        columns: Sequence[Column],
        weights: Floats,
        index: pd.Index,
        asymmetric: Collection[Hashable] = (),
        column_weights: Mapping[Hashable, float] | None = None,
    ) -> None:
        super().__init__(columns, weights, index)
        self.asymmetric = np.array([column.name in asymmetric for column in columns])
        self.shares = np.array([(column_weights or {}).get(c.name, 1.0) for c in columns], float)
        self.ordered = np.array([column.is_ordered for column in columns]) & ~self.asymmetric
        # Two levels are as far apart as two numbers that span the range.
        numbers = [c.is_quantity or has_plain_codes(c) for c in columns]
        self.nominal = ~(self.ordered | np.array(numbers))
        scores = self._scores(self.cells)
        if sparse.issparse(scores):
            low, high = (dense(end(axis=0)).ravel() for end in (scores.nanmin, scores.nanmax))
        else:
            low, high = np.fmin.reduce(scores), np.fmax.reduce(scores)
        self._low, self._spans = np.nan_to_num(low), np.where(high > low, high - low, 1.0)
        self._low[self.asymmetric], self._spans[self.asymmetric] = 0.0, 1.0

    def _scores(self, cells: Matrix) -> Matrix:
        scores = {}
        for k in np.flatnonzero(self.asymmetric).tolist():
            if not has_plain_codes(self.columns[k]):
                scores[k] = presences(self.columns[k], column_of(cells, k))
        for k in np.flatnonzero(self.ordered).tolist():
            coding = self.columns[k].coding
            assert isinstance(coding, LevelCoding)
            codes = np.nan_to_num(column_of(cells, k), nan=-1).astype(int)
            scores[k] = np.append(coding.positions, np.nan)[codes]
        return with_columns(cells, scores)

    def embed(self, cells: Matrix) -> Matrix:
        scores = self._scores(cells)
        # The shift keeps the digits of large numbers, so in a sparse table it goes to those alone.
        if sparse.issparse(scores):
            some = np.flatnonzero(np.abs(self._low) > self._spans).tolist()
            scores = with_columns(scores, {k: column_of(scores, k) - self._low[k] for k in some})
        else:
            scores -= self._low
        return like(scores, stored(scores) / by_column(scores, self._spans))

    def check(self, cells: Matrix, index: pd.Index, warn: Warn) -> None:
        if not self.asymmetric.any():
            return
        scores = self._scores(cells)
        known = np.nan_to_num(stored(scores))
        wrong = ~np.isin(known, (0, 1)) & by_column(scores, self.asymmetric)
        self.refuse(wrong, scores, index, "presences in asymmetric columns", TO_PRESENCES)
        if self.asymmetric.all():
            rule = "Such rows are put at distance 0 from each other."
            self.warn_of_rule(index[~any_in_row(like(scores, known))], "empty", rule, warn)

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        holes = [like(side, np.isnan(stored(side))).sum(axis=0) for side in (left, right)]
        complete = holes[0] + holes[1] == 0
        plain = complete & ~self.nominal
        sides = (side if plain.all() else side[:, np.flatnonzero(plain)] for side in (left, right))
        first, second = (like(s, stored(s) * by_column(s, self.shares[plain])) for s in sides)
        total = pair_distances(first, second, "cityblock")
        gaps, shared = np.empty_like(total), self.shares[complete].sum()
        for some in blocks(int((~plain).sum()), max(total.shape)):
            at = np.flatnonzero(~plain)[some]
            first, second, shares = dense(left[:, at]), dense(right[:, at]), self.shares[at]
            for k, nominal in enumerate(self.nominal[at]):
                np.abs(np.subtract.outer(first[:, k], second[:, k], out=gaps), out=gaps)
                total += shares[k] * (gaps > 0 if nominal else np.fmax(gaps, 0.0))
            if not complete[at].all():
                shared = shared + (~np.isnan(first) * shares * ~complete[at]) @ ~np.isnan(second).T
        if complete.all() and not self.asymmetric.any():
            return total / shared
        absent = both_zero(left, right, self.shares * self.asymmetric)
        return np.where(shared > 0, ratio(total, shared - absent), np.nan)


class UserDistance(RowDistance):
    """It calls a function of two rows: float arrays, or object arrays if any column is not."""

    undefined = "The distance function must give a finite number of at least 0."
    gains_by_zeros = False

    def __init__(
        self, columns: Sequence[Column], weights: Floats, index: pd.Index, function: Any
    ) -> None:
        super().__init__(columns, weights, index)
        self.function, self.name = function, getattr(function, "__name__", "function")

    @cached_property
    def _means(self) -> Floats:
        return column_means(self.cells, self.weights)

    def embed(self, cells: Matrix) -> Matrix:
        if sparse.issparse(cells):  # these are written out a few at a time, to be measured
            return cells
        numeric = all(column.kind in ("number", "boolean") for column in self.columns)
        rows = np.empty(cells.shape, dtype=float if numeric else object)
        for k, column in enumerate(self.columns):
            gaps = np.isnan(cells[:, k])
            if isinstance(column.coding, QuantityCoding):
                rows[:, k] = column.coding.labels(np.where(gaps, self._means[k], cells[:, k]))
            else:
                rows[~gaps, k] = column.coding.labels(cells[~gaps, k].astype(int))
                rows[gaps, k] = np.nan if numeric else None
        rows.flags.writeable = False
        return rows

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        if sparse.issparse(left):
            cut = [[side[part] for part in blocks(*side.shape)] for side in (left, right)]
            written = (self.embed(dense(part)) for part in cut[0])
            return np.block(
                [[self.measure(a, self.embed(dense(b))) for b in cut[1]] for a in written]
            )
        results = [[self.function(first, second) for second in right] for first in left]
        try:
            return np.array(results, dtype=float).reshape(len(left), len(right))
        except (TypeError, ValueError):
            raise DataError(
                "The distance function must take two rows and give one number; it gave "
                f"{results[0][0]!r}."
            ) from None
