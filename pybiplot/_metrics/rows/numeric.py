"""These distances take rows of numbers."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import LAST_DIGITS, ROUNDING, Floats, ratio
from pybiplot._design.weights import variance_divisor
from pybiplot._errors import DataError, listed
from pybiplot._frames.columns.coding import Column, QuantityCoding, moments
from pybiplot._frames.columns.values import made_dense
from pybiplot._frames.counts.positive import pseudocount_doubt, suited_pseudocount
from pybiplot._matrices import (
    Matrix,
    any_in_row,
    by_column,
    by_row,
    column_means,
    column_of,
    like,
    stored,
)
from pybiplot._metrics.rows.distance import RowDistance, Warn
from pybiplot._metrics.rows.pairs import both_zero, pair_distances

_SINGULAR = 1e-7  # of the largest singular value: smaller ones are rounding error


class Numeric(RowDistance):
    """This is the Euclidean distance, after `convert`. A missing cell counts as the mean."""

    name = "euclidean"
    undefined = "Rescale the values."
    thread_safe = True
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
        return column_means(self.numbers(self.cells), self.weights)

    def numbers(self, cells: Matrix) -> Matrix:
        return cells

    def embed(self, cells: Matrix) -> Matrix:
        numbers = self.numbers(cells)
        if (gaps := np.isnan(stored(numbers))).any():
            numbers = like(numbers, np.where(gaps, by_column(numbers, self.means), stored(numbers)))
        return self.convert(numbers)

    def convert(self, rows: Matrix) -> Matrix:
        return rows

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        return pair_distances(left, right, "euclidean")


class Manhattan(Numeric):
    name = "manhattan"

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        return pair_distances(left, right, "cityblock")


class Taxonomic(Numeric):
    """Sokal's distance is Euclidean on the standardised columns, as in Gower's 1966 paper."""

    name = "taxonomic"

    @cached_property
    def _divisor(self) -> float:
        return variance_divisor(float(self.weights.sum()), f'The distance "{self.name}"')

    @cached_property
    def _deviations(self) -> Floats:
        each = np.array([moments(column, self.weights) for column in self.columns])
        return each[:, 3] * np.sqrt(each[:, 0] / self._divisor)

    def standardised(self, rows: Matrix) -> Matrix:
        # Centring keeps the digits of large numbers, and moves no distance.
        centred = rows.data if sparse.issparse(rows) else rows - self.means
        return like(rows, ratio(centred, by_column(rows, self._deviations)))

    def convert(self, rows: Matrix) -> Matrix:
        return self.standardised(rows)

    def coordinates(self, cells: Matrix) -> Matrix:
        return self.embed(made_dense(cells, self.name))  # only dense rows are centred


class Mahalanobis(Taxonomic):
    """It uses a generalised inverse, as in the appendix of Gower's 1966 paper."""

    name = "mahalanobis"
    takes_sparse = False

    @cached_property
    def _whitening(self) -> Floats:
        rows = np.nan_to_num(self.standardised(self.cells))
        rows *= np.sqrt(self.weights / self._divisor)[:, None]
        _, roots, axes = np.linalg.svd(rows, full_matrices=False)
        real = roots > _SINGULAR * roots[0]
        return axes[real].T / roots[real]

    def convert(self, rows: Matrix) -> Matrix:
        # Unlike BLAS, einsum gives equal rows the very same digits, and so a distance of 0.
        return np.einsum("ij,jk->ik", self.standardised(rows), self._whitening)


class Canberra(Numeric):
    """This is the mean of |x − y| / (|x| + |y|) over the columns in which either row is not 0."""

    name = "canberra"
    needs_zero = True

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        counted = left.shape[1] - both_zero(left, right, np.ones(left.shape[1]))
        return ratio(pair_distances(left, right, "canberra"), counted)

    def check(self, cells: Matrix, index: pd.Index, warn: Warn) -> None:
        self.warn_of_rule(index[~any_in_row(cells)], "empty", EMPTY_APART, warn)


EMPTY_APART = "Such rows are put at distance 0 from their equals, and 1 from all other rows."


class ChordDistance(Numeric):
    name = "chord"
    needs_zero = True
    empty_rule = "Their profiles are taken as all zeros, so they are at distance 0 from each other."

    def convert(self, rows: Matrix) -> Matrix:
        return _divided(rows, np.sqrt(like(rows, stored(rows) ** 2).sum(axis=1)))

    def check(self, cells: Matrix, index: pd.Index, warn: Warn) -> None:
        self.warn_of_rule(index[~any_in_row(cells)], "empty", self.empty_rule, warn)

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        return _without_rounding(super().measure(left, right))


def _divided(rows: Matrix, divisors: Floats) -> Matrix:
    return like(rows, ratio(stored(rows), by_row(rows, divisors)))


def proportions(rows: Matrix) -> Matrix:
    return _divided(rows, rows.sum(axis=1))


def _without_rounding(distances: Floats) -> Floats:
    """Return the distances with 0 for proportional rows, whose profiles differ by rounding."""
    distances[distances < ROUNDING] = 0.0
    return distances


class Hellinger(ChordDistance):
    name = "hellinger"

    def convert(self, rows: Matrix) -> Matrix:
        return like(rows, np.sqrt(stored(proportions(rows))))

    def check(self, cells: Matrix, index: pd.Index, warn: Warn) -> None:
        way_out = 'For values of either sign, use "euclidean", "manhattan" or "gower".'
        self.refuse(stored(cells) < 0, cells, index, "amounts of at least 0", way_out)
        super().check(cells, index, warn)


class ChiSquareDistance(Hellinger):
    """It compares row profiles, weighting each column by the inverse of its share of the total."""

    name = "chisquare"

    def convert(self, rows: Matrix) -> Matrix:
        scales = np.sqrt(ratio(self.means.sum(), self.means))
        return like(rows, stored(proportions(rows)) * by_column(rows, scales))


class BrayCurtis(Hellinger):
    name = "bray_curtis"
    empty_rule = EMPTY_APART

    def convert(self, rows: Matrix) -> Matrix:
        return rows

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        gaps = pair_distances(left, right, "cityblock")
        return self._of_gaps(gaps, left.sum(axis=1), right.sum(axis=1))

    def _of_gaps(self, gaps: Floats, left: Floats, right: Floats) -> Floats:
        """Return the distances, from the Manhattan ones and the rows' totals."""
        return _share(gaps, left, right)

    @cached_property
    def _gaps(self) -> Floats:
        return pair_distances(self.embedded, self.embedded, "cityblock")

    def varied(self, position: int) -> Callable[[float], Floats]:
        # Only one column's part of the numerator changes, so a value costs n², not n² p.
        column, totals = column_of(self.embedded, position), self.embedded.sum(axis=1)
        others = self._gaps - np.abs(column[:, None] - column)
        others[others < LAST_DIGITS * self._gaps] = 0.0
        return lambda value: self._of_gaps(
            others + np.abs(value - column), totals - column + value, totals
        )

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_gaps"}


def _share(gaps: Floats, left: Floats, right: Floats) -> Floats:
    gaps /= left[:, None] + np.maximum(right, np.finfo(float).tiny)
    return gaps


class Ruzicka(BrayCurtis):
    """Jaccard's distance of amounts is 1 − Σ min(x, y) / Σ max(x, y)."""

    name = "ruzicka"

    def _of_gaps(self, gaps: Floats, left: Floats, right: Floats) -> Floats:
        return ratio(2 * gaps, left[:, None] + right + gaps)


class Kulczynski(BrayCurtis):
    """This is the mean, over the two rows, of the share of its total that the other lacks."""

    name = "kulczynski"

    def _of_gaps(self, gaps: Floats, left: Floats, right: Floats) -> Floats:
        excess = left[:, None] - right
        lacking = ratio(gaps + excess, left[:, None]) + ratio(gaps - excess, right)
        return np.where((left[:, None] > 0) == (right > 0), lacking.clip(0, 4) / 4, 1.0)


class Horn(Hellinger):
    """The Morisita–Horn distance of proportions p and q is Σ(p − q)² / Σ(p² + q²)."""

    name = "horn"
    empty_rule = EMPTY_APART

    def convert(self, rows: Matrix) -> Matrix:
        return proportions(rows)

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        squares = (like(side, stored(side) ** 2).sum(axis=1) for side in (left, right))
        return _share(super().measure(left, right) ** 2, *squares)


class JensenShannon(Hellinger):
    """As in SciPy, it is the root of the divergence of two rows' proportions, in nats."""

    name = "jensen_shannon"
    empty_rule = "Such rows are put at distance 0 from their equals, and √ln 2 from all other rows."

    def convert(self, rows: Matrix) -> Matrix:
        return proportions(rows)

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        found = pair_distances(sparse.csr_array(left), sparse.csr_array(right), "jensenshannon")
        found[any_in_row(left)[:, None] != any_in_row(right)] = np.sqrt(np.log(2))
        return _without_rounding(found)


class RobustAitchison(Hellinger):
    name = "robust_aitchison"
    empty_rule = "Their log-ratios are taken as all zeros, as are those of a row of equal amounts."

    def convert(self, rows: Matrix) -> Matrix:
        return robust_log_ratios(rows)


def robust_log_ratios(rows: Matrix) -> Matrix:
    """Return the positive cells' logarithms less their row's mean, and 0 in the others."""
    present = stored(rows) > 0
    logs = np.log(stored(rows), out=np.zeros(present.shape), where=present)
    means = ratio(like(rows, logs).sum(axis=1), like(rows, present).sum(axis=1))
    return like(rows, np.where(present, logs - by_row(rows, means), 0.0))


class Aitchison(Numeric):
    """It compares centred log-ratios."""

    name = "aitchison"
    takes_sparse = False
    needs_zero = True

    def convert(self, rows: Matrix) -> Matrix:
        logs = np.log(rows)
        return logs - logs.mean(axis=1, keepdims=True)

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        return _without_rounding(super().measure(left, right))

    def check(self, cells: Matrix, index: pd.Index, warn: Warn) -> None:
        self.refuse(cells < 0, cells, index, "positive values", "Log-ratios compare amounts.")
        if (zeros := cells == 0).any():
            way_out = (
                "Replace zeros first, for instance by adding a pseudo-count of half the smallest "
                f"positive value: data + {suited_pseudocount(cells):g}."
            )
            self.refuse(zeros, cells, index, "positive values", way_out)
        if doubt := pseudocount_doubt(cells, None):
            warn(doubt)


KINDS = (
    *(Numeric, Taxonomic, Manhattan, Mahalanobis),
    *(BrayCurtis, Canberra, ChordDistance, Hellinger, ChiSquareDistance, Aitchison),
    *(Ruzicka, Kulczynski, Horn, JensenShannon, RobustAitchison),
)
