"""These distances take rows that may mix numbers and categories."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._errors import DataError
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._metrics.rows.distance import RowDistance, Warn, kernel
from pybiplot._metrics.rows.presence import TO_PRESENCES, presences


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
        self.nominal = ~(self.ordered | np.array([column.is_quantity for column in columns]))
        scores = self._scores(self.cells)
        self._low = np.nan_to_num(np.fmin.reduce(scores))
        spans = np.fmax.reduce(scores) - self._low
        self._spans = np.where(spans > 0, spans, 1.0)
        self._low[self.asymmetric], self._spans[self.asymmetric] = 0.0, 1.0

    def _scores(self, cells: Floats) -> Floats:
        scores = cells.copy()
        for k in np.flatnonzero(self.asymmetric):
            scores[:, k] = presences(self.columns[k], cells[:, k])
        for k in np.flatnonzero(self.ordered):
            coding = self.columns[k].coding
            assert isinstance(coding, LevelCoding)
            codes = np.nan_to_num(cells[:, k], nan=-1).astype(int)
            scores[:, k] = np.append(coding.positions, np.nan)[codes]
        return scores

    def embed(self, cells: Floats) -> Array:
        return (self._scores(cells) - self._low) / self._spans

    def check(self, cells: Floats, index: pd.Index, warn: Warn) -> None:
        if not self.asymmetric.any():
            return
        scores = self._scores(cells)
        wrong = ~np.isin(np.nan_to_num(scores), (0, 1)) & self.asymmetric
        self.refuse(wrong, scores, index, "presences in asymmetric columns", TO_PRESENCES)
        if self.asymmetric.all():
            rule = "Such rows are put at distance 0 from each other."
            self.warn_of_rule(index[~np.nan_to_num(scores).any(axis=1)], "empty", rule, warn)

    def measure(self, left: Array, right: Array) -> Floats:
        known_left, known_right = ~np.isnan(left), ~np.isnan(right)
        complete = known_left.all(axis=0) & known_right.all(axis=0)
        plain = complete & ~self.nominal
        shares = self.shares[plain]
        total = kernel(left[:, plain] * shares, right[:, plain] * shares, "cityblock")
        gaps = np.empty_like(total)
        for k in np.flatnonzero(~plain):
            np.abs(np.subtract.outer(left[:, k], right[:, k], out=gaps), out=gaps)
            total += self.shares[k] * (gaps > 0 if self.nominal[k] else np.fmax(gaps, 0.0))
        if complete.all() and not self.asymmetric.any():
            return total / self.shares.sum()
        shared = (known_left * self.shares) @ known_right.T.astype(float)
        absent = ((left == 0) * (self.shares * self.asymmetric)) @ (right == 0).T.astype(float)
        return np.where(shared > 0, ratio(total, shared - absent), np.nan)


class UserDistance(RowDistance):
    """It calls a function of two rows: float arrays, or object arrays if any column is not."""

    undefined = "The distance function must give a finite number of at least 0."

    def __init__(
        self, columns: Sequence[Column], weights: Floats, index: pd.Index, function: Any
    ) -> None:
        super().__init__(columns, weights, index)
        self.function, self.name = function, getattr(function, "__name__", "function")

    @cached_property
    def _means(self) -> Floats:
        return ratio(self.weights @ np.nan_to_num(self.cells), self.weights @ ~np.isnan(self.cells))

    def embed(self, cells: Floats) -> Array:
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

    def measure(self, left: Array, right: Array) -> Floats:
        results = [[self.function(first, second) for second in right] for first in left]
        try:
            return np.array(results, dtype=float).reshape(len(left), len(right))
        except (TypeError, ValueError):
            raise DataError(
                "The distance function must take two rows and give one number; it gave "
                f"{results[0][0]!r}."
            ) from None
