"""A table's standardised residuals, as an operator: they are never held all at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pybiplot._arrays import Floats, blocks
from pybiplot._frames.counts.wide import Matrix

_CACHE_CELLS, _SWEEP_CELLS = 1 << 16, 1 << 19


@dataclass(frozen=True, eq=False)
class Residuals:
    """S[i, j] = row_scales[i] × (counts[i, j] − row_means[i] × column_means[j]) × column_scales[j].

    Vectors are stacked one per row.
    """

    counts: Matrix
    row_means: Floats
    column_means: Floats
    row_scales: Floats
    column_scales: Floats

    @classmethod
    def of(
        cls, counts: Matrix, total: float, row_masses: Floats, masses: Floats, weights: Floats
    ) -> "Residuals":
        """diag(w)^½ (diag(w)⁻¹P − 1cᵀ) diag(m)^−½, for row masses w, column masses c, weights m."""
        root = np.sqrt(total)
        row_scales, column_scales = 1 / (root * np.sqrt(row_masses)), 1 / (root * np.sqrt(weights))
        return cls(counts, root * row_masses, root * masses, row_scales, column_scales)

    @property
    def shape(self) -> tuple[int, int]:
        return self.counts.shape

    @property
    def is_sparse(self) -> bool:
        return sparse.issparse(self.counts)

    def transposed(self) -> "Residuals":
        return Residuals(
            self.counts.T, self.column_means, self.row_means, self.column_scales, self.row_scales
        )

    def times(self, vectors: Floats) -> Floats:
        """S v for each vector v."""
        scaled = vectors * self.column_scales
        if not self.is_sparse and len(scaled) <= 3:
            # For so few vectors, a matrix product would spend its time repacking the table.
            sums = np.array([self.counts @ vector for vector in scaled])
        else:
            sums = (self.counts @ scaled.T).T
        return (sums - np.outer(scaled @ self.column_means, self.row_means)) * self.row_scales

    def gram_times(self, vectors: Floats) -> Floats:
        """SᵀS v for each vector v."""
        if not self.sweeps_once(len(vectors)):
            return self.transposed().times(self.times(vectors))
        scaled, sums = vectors * self.column_scales, np.zeros_like(vectors)
        centres, images = scaled @ self.column_means, np.empty((len(vectors), self.shape[0]))
        for rows in blocks(*self.shape, _SWEEP_CELLS):
            block, means, scales = self.counts[rows], self.row_means[rows], self.row_scales[rows]
            for number, vector in enumerate(scaled):
                images[number, rows] = (block @ vector - centres[number] * means) * scales * scales
                sums[number] += images[number, rows] @ block
        return (sums - np.outer(images @ self.row_means, self.column_means)) * self.column_scales

    def sweeps_once(self, count: int) -> bool:
        """Whether `gram_times` can use each block of rows both ways while it is in the cache."""
        return not self.is_sparse and count <= 3 and self.counts.flags.c_contiguous

    def gram(self) -> Floats:
        """SᵀS. Centring comes before squaring, so a weak association keeps its digits."""
        height, width = self.shape
        if self.is_sparse:
            units = np.eye(width)
            return np.vstack([self.gram_times(units[some]) for some in blocks(width, height)])
        gram = np.zeros((width, width))
        for _, block in self._blocks(max(_CACHE_CELLS, 1024 * width)):
            gram += block.T @ block
        return gram

    def _blocks(self, cells: int) -> Iterator[tuple[slice, Floats]]:
        for rows in blocks(*self.shape, cells):
            block = np.outer(self.row_means[rows], self.column_means)
            np.subtract(self.counts[rows], block, out=block)
            block *= self.row_scales[rows, None]
            block *= self.column_scales
            yield rows, block

    def inertias(self) -> tuple[Floats, Floats]:
        """The sums of S² along each row, and down each column."""
        if self.is_sparse:
            return self._sparse_inertias()
        if self.counts.strides[0] < self.counts.strides[1]:
            return self.transposed()._dense_inertias()[::-1]
        return self._dense_inertias()

    def _dense_inertias(self) -> tuple[Floats, Floats]:
        of_rows, of_columns = np.empty(self.shape[0]), np.zeros(self.shape[1])
        across = np.ones(self.shape[1])
        for rows, block in self._blocks(_CACHE_CELLS):
            block *= block
            of_rows[rows] = block @ across
            of_columns += np.ones(len(block)) @ block
        return of_rows, of_columns

    def _sparse_inertias(self) -> tuple[Floats, Floats]:
        cells = self.counts.tocoo()
        squares = cells.data - self.row_means[cells.row] * self.column_means[cells.col]
        squares *= self.row_scales[cells.row]
        squares *= self.column_scales[cells.col]
        squares *= squares
        # An empty cell's square is the product of a term for its row and one for its column.
        row_terms = (self.row_means * self.row_scales) ** 2
        column_terms = (self.column_means * self.column_scales) ** 2

        def sums(lines: np.ndarray, terms: Floats, places: np.ndarray, others: Floats) -> Floats:
            empty = others.sum() - np.bincount(lines, others[places], len(terms))
            empty[np.bincount(lines, minlength=len(terms)) == len(others)] = 0.0
            return np.bincount(lines, squares, len(terms)) + terms * empty.clip(min=0.0)

        return (
            sums(cells.row, row_terms, cells.col, column_terms),
            sums(cells.col, column_terms, cells.row, row_terms),
        )
