"""The euclidean kernels of one block's columns work together, as one matrix F.

F has one row per kernel: its centred, scaled values. A sparse one is centred within each product.
"""

from collections.abc import Sequence
from functools import cached_property, reduce
from operator import iadd
from typing import Any, cast

import numpy as np

from pybiplot._arrays import Array, Floats, blocks
from pybiplot._frames.columns.block import Centred, Member, Share, by_block
from pybiplot._frames.columns.coding import Column, Moments
from pybiplot._frames.columns.values import Values
from pybiplot._matrices import Matrix, by_column, by_row, dense, like, stored
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._parallel import in_parallel, thread_count

_FEW = 8  # vectors, up to which a sparse matrix takes them faster in turn
_SHARED_COLUMNS = 100  # up to so many, threads of our own make their cross-products faster


class MemberKernel(Euclidean):
    """This kernel is cheap to make, since its block has measured all columns at once."""

    inertia = 0.0

    def __init__(self, column: Column, weights: Floats, scale: float, inertia: float) -> None:
        self.column, self.weights, self.scale, self.inertia = column, weights, scale, inertia

    @cached_property
    def moments(self) -> Moments:  # type: ignore[override]
        return cast(Member, self.column).known_moments(self.weights)


class Stack:
    """It serves the kernels `at` some places of a list."""

    def __init__(self, share: Share, centred: Centred, scales: Floats) -> None:
        (self._cells, self._means), self.at = centred, share.at
        self.is_sparse, self.length = share.block.is_sparse, share.block.length
        self._own, self._factors = np.array(share.positions), 1 / scales
        if 2 * len(self._own) < self._cells.shape[0]:  # else the other rows get the factor 0
            self._cells = self._cells[self._own]
            self._means = None if self._means is None else self._means[self._own]
            self._own = np.arange(len(self._own))

    @classmethod
    def about(cls, share: Share, moments: Floats, scales: Floats) -> "Stack":
        """Return the stack of new rows, given the fitted columns' `Moments` as (4, columns)."""
        centres = np.zeros((3, len(share.block.low)))
        centres[:, share.positions] = moments[1:]
        return cls(share, share.block.about(*centres), scales)

    def _spread_out(self, values: Floats) -> Floats:
        whole = np.zeros((*values.shape[:-1], self._cells.shape[0]))
        whole[..., self._own] = values
        return whole

    def collect(self, vectors: Matrix) -> Floats:
        """Return F v for each of (k, n) vectors, as (k, kernels)."""
        if self._in_turn(vectors):
            sums = np.array(in_parallel(self._cells.dot, vectors, self.size))
        else:
            sums = dense(vectors @ self._cells.T)
        if self._means is not None:
            sums -= np.outer(vectors.sum(axis=1), self._means)
        return sums[:, self._own] * self._factors

    def combine(self, coefficients: Floats) -> Floats:
        """Return F'a for each of (k, kernels) vectors, as (k, n)."""
        whole = self._spread_out(coefficients * self._factors)
        if self._in_turn(whole):
            rows = np.array(in_parallel(self._cells.T.dot, whole, self.size))
        else:
            rows = whole @ self._cells
        if self._means is not None:
            rows -= (whole @ self._means)[:, None]
        return rows

    def _in_turn(self, vectors: Matrix) -> bool:
        """Return whether to multiply one vector at a time, which threads can share."""
        return self.is_sparse and isinstance(vectors, np.ndarray) and 0 < len(vectors) <= _FEW

    def products(self, weights: Floats | None) -> Floats:
        """Return F W F', for W the rows' weights."""
        cells = self._cells

        def product(rows: slice) -> Floats:
            part = weighted = cells if self.is_sparse else cells[:, rows]
            if weights is not None:
                weighted = like(part, stored(part) * by_column(part, weights[rows]))
            return dense(weighted @ part.T)

        shared = not self.is_sparse and len(cells) <= _SHARED_COLUMNS
        parts = blocks(self.length, len(cells)) if shared else [slice(None)]
        sums: Floats = np.sum(in_parallel(product, parts, self.length), axis=0)
        if self._means is not None:
            total = self.length if weights is None else weights.sum()
            sums -= total * np.outer(self._means, self._means)
        return sums[np.ix_(self._own, self._own)] * np.outer(self._factors, self._factors)

    def spreads(self, weights: Floats) -> Floats:
        """Return the diagonal of `square`."""
        cells, means = self._cells, self._means
        factors = self._spread_out(weights * self._factors**2)
        if means is None:
            return np.asarray(np.einsum("c,ci,ci->i", factors, cells, cells))
        if not self.is_sparse:
            parts = blocks(self.length, len(weights))
            return np.concatenate([weights @ self.written_out(rows) ** 2 for rows in parts])
        squares = like(cells, cells.data * (cells.data - 2 * by_row(cells, means)))
        return np.asarray(factors @ squares + factors @ means**2)

    def square(self, weights: Floats) -> Floats:
        """Return the n × n matrix F'WF, for W the kernels' weights."""
        cells, roots = self._cells, self._spread_out(np.sqrt(weights) * self._factors)
        if not self.is_sparse:
            parts = list(blocks(len(cells), self.length, max(1 << 18, self.length**2)))
            threads = min(thread_count(cells.size), len(parts))  # BLAS shares small squares badly

            def of_part(some: slice) -> Floats:
                part = cells[some] - (0.0 if self._means is None else self._means[some, None])
                part *= roots[some, None]
                return np.asarray(part.T @ part)

            def share(first: int) -> Floats:
                return reduce(iadd, map(of_part, parts[first::threads]))

            return reduce(iadd, in_parallel(share, range(threads), cells.size))
        cells, means = self.uncentred(weights), cast(Floats, self._means) * roots
        halves = cells @ means - 0.5 * (means @ means)
        return dense(cells @ cells.T) - halves - halves[:, None]

    @property
    def size(self) -> int:
        """Return how many cells are stored."""
        return int(self._cells.size)

    def uncentred(self, weights: Floats) -> Matrix:
        """Return a sparse F as the table's rows, times the roots of the weights."""
        cells, roots = self._cells, self._spread_out(np.sqrt(weights) * self._factors)
        return like(cells, cells.data * by_row(cells, roots)).T.tocsr()

    def written_out(self, rows: slice) -> Floats:
        """Return F for some of the table's rows."""
        cells = dense(self._cells[:, rows])[self._own]
        if self._means is not None:
            cells -= self._means[self._own, None]
        cells *= self._factors[:, None]
        return cells


def stacked(
    kernels: Sequence[Kernel], values: Sequence[Array] | None = None
) -> tuple[list[Stack], list[int]]:
    """Return the stacks of the fitted rows or of new `values`, and the other kernels' places."""
    items: list[Any] = [kernel.column if kernel.linear else None for kernel in kernels]
    if values is not None:
        items = [i if c else None for c, i in zip(items, Values.of(values).items, strict=True)]
    shares, others = by_block(items)
    stacks = []
    for share in shares:
        whole = len(share.at) == len(kernels)
        own = cast(list[Euclidean], kernels if whole else [kernels[place] for place in share.at])
        scales = np.array([kernel.scale for kernel in own])
        if values is None:
            stacks.append(Stack(share, share.block.measured(own[0].weights)[1], scales))
        else:
            stacks.append(Stack.about(share, np.array([k.moments for k in own]).T, scales))
    return stacks, others
