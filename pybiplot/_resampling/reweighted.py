"""A matrix's columns are centred under many sets of row weights, without a copy for each.

Under weights w, the centred matrix is √w (cells − observed × means), with 0 in a gap. So it is √w
times one fixed matrix, of the cells and their patterns of gaps, times a small matrix of the means.
The cells are held less their medians, which leaves little for that subtraction to cancel.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Floats, Integers, ratio
from pybiplot._resampling import stacks


class ColumnMoments(NamedTuple):
    """Those of each column of a matrix over its rows that have a value, as (b, columns)."""

    totals: Floats
    means: Floats
    squares: Floats  # about the mean; 0 where that is rounding error


class Reweighable:
    """An (n, f) matrix, with NaN where a cell is missing."""

    def __init__(self, values: Floats) -> None:
        observed, known = ~np.isnan(values), dict[bytes, int]()
        keys = (own.tobytes() for own in np.packbits(observed, axis=0).T)
        self.patterns: Integers = np.array([known.setdefault(k, len(known)) for k in keys], np.intp)
        middles = (observed.sum(axis=0) - 1) // 2, np.arange(values.shape[1])
        self._medians = np.nan_to_num(np.sort(values, axis=0)[middles])
        firsts = np.unique(self.patterns, return_index=True)[1]
        both = np.nan_to_num(values - self._medians), observed[:, firsts]
        self.cells = np.ascontiguousarray(np.hstack(both))
        self._squares = both[0] ** 2

    def set_column(self, position: int, values: Floats) -> None:
        """Give it other values, with the same gaps."""
        self._medians[position] = np.nanmedian(values)
        self.cells[:, position] = own = np.nan_to_num(values - self._medians[position])
        self._squares[:, position] = own**2

    def under(self, weights: Floats) -> "Reweighted":
        """Return it centred under each row of (b, n) weights."""
        sums, raw, width = weights @ self.cells, weights @ self._squares, len(self.patterns)
        totals = sums[:, width + self.patterns]
        shifts = ratio(sums[:, :width], totals)
        squares = raw - totals * shifts**2
        means = (shifts + self._medians) * (totals > 0)
        squares[squares <= NEGLIGIBLE * (raw + NEGLIGIBLE * totals * means**2)] = 0.0
        moments = ColumnMoments(totals, means, squares)
        return Reweighted(self, np.sqrt(weights), moments, shifts, 1.0 * (squares > 0))


@dataclass(frozen=True, eq=False)
class Reweighted:
    """A stack of b matrices X = √weight × (value − mean) × scale, each (n, f)."""

    matrix: Reweighable
    roots: Floats  # (b, n)
    moments: ColumnMoments  # before any scale
    shifts: Floats  # (b, f): the means of the matrix's cells
    scales: Floats

    def scaled(self, factors: Floats) -> "Reweighted":
        return replace(self, scales=self.scales * factors)

    def times(self, axes: Floats) -> Floats:
        """Return X times (b, f, j) axes, or the same ones for all, as (b, n, j)."""
        own, cells = (axes * self.scales[:, :, None]).swapaxes(1, 2), self.matrix.cells
        owners = self.matrix.patterns[:, None] == range(cells.shape[1] - own.shape[2])
        own = np.concatenate([own, -(own * self.shifts[:, None]) @ owners], axis=2)
        lines = (own.reshape(-1, own.shape[2]) @ cells.T).reshape(*own.shape[:2], -1)
        lines *= self.roots[:, None]
        return lines.swapaxes(1, 2)

    def products(self, scores: Floats) -> Floats:
        """Return Xᵀ times (b, n, j) scores, as (b, f, j)."""
        return self._centred((scores.swapaxes(1, 2) * self.roots[:, None]) @ self.matrix.cells)

    def _centred(self, products: Floats, some: Integers | slice = slice(None)) -> Floats:
        """Return (b, some of f, j) products with X, from the (b, j, …) ones with the cells."""
        shifts, patterns = self.shifts[:, None, some], self.matrix.patterns[some]
        width = shifts.shape[2]
        own = products[:, :, :width] - products[:, :, width + patterns] * shifts
        return (own * self.scales[:, None, some]).swapaxes(1, 2)

    def leading(self, count: int, some: Integers | slice = slice(None)) -> tuple[Floats, Floats]:
        """Return the `stacks.leading` eigenpairs of XᵀX, or of some of its columns."""
        cells, width = self.matrix.cells, self.shifts.shape[1]
        if not isinstance(some, slice):
            cells = cells.take(np.append(some, np.arange(width, cells.shape[1])), axis=1)
        if self.shifts[:, some].shape[1] > min(len(cells), stacks.DENSE):
            stack = self._centred(cells[None], some).swapaxes(1, 2) * self.roots[:, :, None]
            return stacks.leading(stack, count)
        grams = np.empty((len(self.roots), cells.shape[1], cells.shape[1]))
        for roots, gram in zip(self.roots, grams, strict=True):
            drawn = np.flatnonzero(roots > 0)  # under two thirds of the rows
            rows = cells.take(drawn, axis=0)
            rows *= roots[drawn, None]
            np.matmul(rows.T, rows, out=gram)
        return stacks.leading_of_grams(self._centred(self._centred(grams, some), some), count)
