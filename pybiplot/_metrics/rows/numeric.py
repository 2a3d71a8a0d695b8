"""These distances take rows of numbers."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from pybiplot._arrays import LAST_DIGITS, ROUNDING, Array, Floats, ratio
from pybiplot._errors import DataError, listed
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._frames.weights import variance_divisor
from pybiplot._metrics.rows.distance import RowDistance, Warn, kernel

_SINGULAR = 1e-7  # of the largest singular value: smaller ones are rounding error


class Numeric(RowDistance):
    """This is the Euclidean distance, after `convert`. A missing cell counts as the mean."""

    name = "euclidean"
    undefined = "Rescale the values."
    needs_zero = False  # whether it depends on more than the differences between values

    def __init__(self, columns: Sequence[Column], weights: Floats, index: pd.Index) -> None:
        super().__init__(columns, weights, index)
        if times := [column.name for column in columns if column.kind in ("date", "duration")]:
            raise DataError(
                f'The distance "{self.name}" needs numbers, but {listed(times)} hold dates or '
                'durations. Convert them to numbers, or use "gower".'
            )
        shifted = [
            c.name for c in columns if isinstance(c.coding, QuantityCoding) and c.coding.offset
        ]
        if shifted and self.needs_zero:
            raise DataError(
                f'The distance "{self.name}" works in floats, which cannot hold the integers in '
                f"{listed(shifted)} exactly. Convert them with astype(float), or rescale them."
            )

    @cached_property
    def means(self) -> Floats:
        numbers = self.numbers(self.cells)
        return ratio(self.weights @ np.nan_to_num(numbers), self.weights @ ~np.isnan(numbers))

    def numbers(self, cells: Floats) -> Floats:
        return cells

    def embed(self, cells: Floats) -> Array:
        numbers = self.numbers(cells)
        gaps = np.isnan(numbers)
        return self.convert(np.where(gaps, self.means, numbers) if gaps.any() else numbers)

    def convert(self, rows: Floats) -> Floats:
        return rows

    def measure(self, left: Array, right: Array) -> Floats:
        return kernel(left, right, "euclidean")


class Manhattan(Numeric):
    name = "manhattan"

    def measure(self, left: Array, right: Array) -> Floats:
        return kernel(left, right, "cityblock")


class Taxonomic(Numeric):
    """Sokal's distance is Euclidean on the standardised columns, as in Gower's 1966 paper."""

    name = "taxonomic"

    @cached_property
    def _divisor(self) -> float:
        return variance_divisor(float(self.weights.sum()), f'The distance "{self.name}"')

    @cached_property
    def _deviations(self) -> Floats:
        squares = self.weights @ np.nan_to_num(self.cells - self.means) ** 2
        varies = np.nanmax(self.cells, axis=0) > np.nanmin(self.cells, axis=0)
        return np.sqrt(squares / self._divisor) * varies

    def standardised(self, rows: Floats) -> Floats:
        return ratio(rows - self.means, self._deviations)

    def convert(self, rows: Floats) -> Floats:
        return self.standardised(rows)


class Mahalanobis(Taxonomic):
    """It uses a generalised inverse, as in the appendix of Gower's 1966 paper."""

    name = "mahalanobis"

    @cached_property
    def _whitening(self) -> Floats:
        rows = np.nan_to_num(self.standardised(self.cells))
        rows *= np.sqrt(self.weights / self._divisor)[:, None]
        _, roots, axes = np.linalg.svd(rows, full_matrices=False)
        real = roots > _SINGULAR * roots[0]
        return axes[real].T / roots[real]

    def convert(self, rows: Floats) -> Floats:
        # Unlike BLAS, einsum gives equal rows the very same digits, and so a distance of 0.
        return np.einsum("ij,jk->ik", self.standardised(rows), self._whitening)


class Canberra(Numeric):
    """This is the mean of |x − y| / (|x| + |y|) over the columns in which either row is not 0."""

    name = "canberra"
    needs_zero = True

    def measure(self, left: Array, right: Array) -> Floats:
        both_zero = (left == 0).astype(float) @ (right == 0).astype(float).T
        return ratio(kernel(left, right, "canberra"), left.shape[1] - both_zero)

    def check(self, cells: Floats, index: pd.Index, warn: Warn) -> None:
        self.warn_of_rule(index[~cells.any(axis=1)], "empty", EMPTY_APART, warn)


EMPTY_APART = "Such rows are put at distance 0 from their equals, and 1 from all other rows."


class Chord(Numeric):
    name = "chord"
    needs_zero = True
    empty_rule = "Their profiles are taken as all zeros, so they are at distance 0 from each other."

    def convert(self, rows: Floats) -> Floats:
        return ratio(rows, np.linalg.norm(rows, axis=1, keepdims=True))

    def check(self, cells: Floats, index: pd.Index, warn: Warn) -> None:
        self.warn_of_rule(index[~cells.any(axis=1)], "empty", self.empty_rule, warn)

    def measure(self, left: Array, right: Array) -> Floats:
        return _without_rounding(super().measure(left, right))


def _without_rounding(distances: Floats) -> Floats:
    """Return the distances with 0 for proportional rows, whose profiles differ by rounding."""
    distances[distances < ROUNDING] = 0.0
    return distances


class Hellinger(Chord):
    name = "hellinger"

    def convert(self, rows: Floats) -> Floats:
        return np.sqrt(ratio(rows, rows.sum(axis=1, keepdims=True)))

    def check(self, cells: Floats, index: pd.Index, warn: Warn) -> None:
        way_out = 'For values of either sign, use "euclidean", "manhattan" or "gower".'
        self.refuse(cells < 0, cells, index, "amounts of at least 0", way_out)
        super().check(cells, index, warn)


class ChiSquare(Hellinger):
    """It compares row profiles, weighting each column by the inverse of its share of the total."""

    name = "chisquare"

    def convert(self, rows: Floats) -> Floats:
        scales = np.sqrt(ratio(self.means.sum(), self.means))
        return ratio(rows, rows.sum(axis=1, keepdims=True)) * scales


class BrayCurtis(Hellinger):
    name = "bray_curtis"
    empty_rule = EMPTY_APART

    def convert(self, rows: Floats) -> Floats:
        return rows

    def measure(self, left: Array, right: Array) -> Floats:
        gaps = kernel(left, right, "cityblock")
        return _share(gaps, left.sum(axis=1), right.sum(axis=1))

    @cached_property
    def _gaps(self) -> Floats:
        return kernel(self.embedded, self.embedded, "cityblock")

    def varied(self, position: int) -> Callable[[float], Floats]:
        # Only one column's part of the numerator changes, so a value costs n², not n² p.
        column, totals = self.embedded[:, position], self.embedded.sum(axis=1)
        others = self._gaps - np.abs(column[:, None] - column)
        others[others < LAST_DIGITS * self._gaps] = 0.0
        return lambda value: _share(
            others + np.abs(value - column), totals - column + value, totals
        )

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_gaps"}


def _share(gaps: Floats, left: Floats, right: Floats) -> Floats:
    gaps /= left[:, None] + np.maximum(right, np.finfo(float).tiny)
    return gaps


class Aitchison(Numeric):
    """It compares centred log-ratios."""

    name = "aitchison"
    needs_zero = True

    def convert(self, rows: Floats) -> Floats:
        logs = np.log(rows)
        return logs - logs.mean(axis=1, keepdims=True)

    def measure(self, left: Array, right: Array) -> Floats:
        return _without_rounding(super().measure(left, right))

    def check(self, cells: Floats, index: pd.Index, warn: Warn) -> None:
        way_out = "Replace zeros first, for instance by adding a pseudo-count: data + 0.5."
        self.refuse(cells <= 0, cells, index, "positive values", way_out)


KINDS = (
    *(Numeric, Taxonomic, Manhattan, Mahalanobis),
    *(BrayCurtis, Canberra, Chord, Hellinger, ChiSquare, Aitchison),
)
