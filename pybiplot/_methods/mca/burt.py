"""The Burt table and its standardised residuals are all that MCA needs to know of the rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._engine.indicators import indicator_products, spans
from pybiplot._matrices import dense
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.tabulated import Tabulated

_MOST_DENSE = 500  # features; past this the table is sparse


def burt_table(kernels: Sequence[Kernel], weights: Floats) -> Any:
    """Return the `indicator_products`, as a sparse matrix if there are many levels."""
    owned = spans([kernel.size for kernel in kernels])
    size = owned[-1].stop
    if size <= _MOST_DENSE or any(kernel.column.mixed for kernel in kernels):
        return indicator_products(kernels, weights)
    table = csr_array((size, size))
    for rows in blocks(len(weights), len(kernels), 1 << 21):
        shape = (rows.stop - rows.start, len(kernels))
        features, cells = np.empty(shape, dtype=np.int32), np.empty(shape)
        for column, (kernel, span) in enumerate(zip(kernels, owned, strict=True)):
            if isinstance(kernel, Tabulated):
                codes = kernel.column.values[rows]
                features[:, column], cells[:, column] = codes.clip(min=0), codes >= 0
            else:
                features[:, column] = 0
                kernel.indicators(rows, cells[None, :, column])
            features[:, column] += span.start
        starts = np.arange(0, cells.size + 1, len(kernels))
        plain, weighted = (
            csr_array((values.ravel(), features.ravel(), starts), shape=(shape[0], size))
            for values in (cells, cells * weights[rows, None])
        )
        table += plain.T.tocsr() @ weighted
    return table


def with_diagonal_tables(kernels: Sequence[Kernel], table: Any) -> Any:
    """Return the Burt table as if each imputed cell held one level, by its mixture's chances.

    Only a column's table with itself changes, which the adjustments take to be diagonal.
    """
    table = table.copy()
    for kernel, span in zip(kernels, spans([kernel.size for kernel in kernels]), strict=True):
        if kernel.column.mixed:
            table[span, span] = np.diag(table[span, span].sum(axis=1))
    return table


class BurtResiduals:
    """These are C = X'WX / (N Q), for N the total weight and Q the number of active columns.

    X has one *feature* per level: its indicator, centred over the rows that have a value, over the
    root of its share. A numeric column is one standardised feature. Active columns come first.
    """

    def __init__(self, kernels: Sequence[Kernel], n_active: int, table: Any, total: float) -> None:
        self.table, self.n_active, self.total = table, n_active, total
        sizes = [kernel.size for kernel in kernels]
        self.spans = spans(sizes)
        self.size = self.spans[-1].stop
        self.owners: Integers = np.repeat(np.arange(len(kernels)), sizes)
        self.shares, self.counts = np.zeros((2, self.size))  # both stay 0 for numbers
        self.roots = np.empty(self.size)
        for kernel, span in zip(kernels, self.spans, strict=True):
            if isinstance(kernel, Tabulated):
                self.shares[span], self.counts[span] = kernel.shares, kernel.counts
                self.roots[span] = np.sqrt(kernel.shares)
            else:
                self.roots[span] = np.sqrt(kernel.inertia / total)
        # Of each level's column: the share of the weight that has a value.
        self.observed = self.by_column(self.counts)[self.owners] / total

    def by_column(self, values: Floats) -> Floats:
        """Return sums over each column's features, which run along the last axis."""
        return np.add.reduceat(values, [span.start for span in self.spans], axis=-1)

    def _finished(self, products: Floats) -> Floats:
        products -= self.by_column(products)[:, self.owners] * self.shares
        products /= self.roots * (self.total * self.n_active)
        return products

    def centred(self, scores: Floats) -> Floats:
        """Return scores for the features, less each column's mean score."""
        return scores - self.by_column(scores * self.shares)[:, self.owners]

    def product(self, vectors: Floats) -> Floats:
        return self._finished((self.table @ self.centred(vectors / self.roots).T).T)

    def rows(self, features: Integers) -> Floats:
        strip = self.table[features]
        strip = dense(strip)
        for owner in np.unique(self.owners[features]):
            own = self.owners[features] == owner
            if self.shares[self.spans[owner]].any():
                margin = np.asarray(self.table[self.spans[owner]].sum(axis=0)).ravel()
                strip[own] -= self.shares[features[own], None] * margin
        return self._finished(strip) / self.roots[features, None]

    def squares(self, features: Integers, across: Integers) -> tuple[Floats, Floats]:
        """Return each feature's sum of C² over `across`: within its own column, and outside it."""
        within, between = np.empty((2, len(features)))
        for some in blocks(len(features), self.size):
            strip = self.rows(features[some])[:, across] ** 2
            own = self.owners[features[some], None] == self.owners[across]
            within[some], between[some] = strip.sum(1, where=own), strip.sum(1, where=~own)
        return within, between
