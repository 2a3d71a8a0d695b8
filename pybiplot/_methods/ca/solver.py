"""A table's standardised residuals are decomposed without ever being held all at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, blocks
from pybiplot._engine.eigen import DenseLimit, Operator, Spectrum, decompose, dimensions_to_keep
from pybiplot._engine.orientation import label_probes, tail_signs
from pybiplot._errors import DataError, Notes, mention
from pybiplot._matrices import Matrix
from pybiplot._memory import check_dimensions

_CACHE_CELLS, _SWEEP_CELLS = 1 << 16, 1 << 19
_DENSE, _DENSE_IF_SPARSE = DenseLimit(300, 10), DenseLimit(100, 10)  # of the shorter side
_MOST_CELLS = 5e8
_CANCELLED = 1e-3
_NO_INERTIA = 1e-26  # rounding leaves less than this in a table of proportional rows


@dataclass(frozen=True, eq=False)
class Residuals:
    """S[i, j] is row_scales[i] (counts[i, j] − row_means[i] column_means[j]) column_scales[j].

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
        """Return diag(w)^½ (diag(w)⁻¹P − 1cᵀ) diag(m)^−½, for masses w and c, and weights m."""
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
        """Return S v for each vector v."""
        scaled = vectors * self.column_scales
        if not self.is_sparse and len(scaled) <= 3:
            # For so few vectors, a matrix product would spend its time repacking the table.
            sums = np.array([self.counts @ vector for vector in scaled])
        else:
            sums = (self.counts @ scaled.T).T
        return (sums - np.outer(scaled @ self.column_means, self.row_means)) * self.row_scales

    def gram_times(self, vectors: Floats) -> Floats:
        """Return SᵀS v for each vector v."""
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
        """Return whether `gram_times` can use each block both ways while it is in the cache."""
        return not self.is_sparse and count <= 3 and self.counts.flags.c_contiguous

    def gram(self) -> Floats:
        """Return SᵀS. Centring comes before squaring, so a weak association keeps its digits."""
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
        """Return the sums of S² along each row, and down each column."""
        if self.is_sparse:
            return self._sparse_inertias()
        if self.counts.strides[0] < self.counts.strides[1]:
            return self.transposed()._dense_inertias()[::-1]
        return self._dense_inertias()

    def _dense_inertias(self) -> tuple[Floats, Floats]:
        if self.counts.size > _SWEEP_CELLS and (found := self._expanded_inertias()):
            return found
        of_rows, of_columns = np.empty(self.shape[0]), np.zeros(self.shape[1])
        across = np.ones(self.shape[1])
        for rows, block in self._blocks(_CACHE_CELLS):
            block *= block
            of_rows[rows] = block @ across
            of_columns += np.ones(len(block)) @ block
        return of_rows, of_columns

    def _expanded_inertias(self) -> tuple[Floats, Floats] | None:
        """Return them from the squares of the counts, or None if that cancels too many digits."""
        scales, means = (self.row_scales, self.column_scales), (self.row_means, self.column_means)
        weights = scales[0] ** 2, scales[1] ** 2
        squares, crossed = ([np.zeros(size) for size in self.shape] for _ in range(2))
        by_means = weights[0] * means[0], weights[1] * means[1]
        for rows in blocks(*self.shape, _CACHE_CELLS):
            block = self.counts[rows]
            for sums, cells, own in ((crossed, block, by_means), (squares, block * block, weights)):
                sums[0][rows] = cells @ own[1]
                sums[1] += own[0][rows] @ cells
        raw = [squares[k] + means[k] ** 2 * (by_means[1 - k] @ means[1 - k]) for k in (0, 1)]
        left = [raw[k] - 2 * means[k] * crossed[k] for k in (0, 1)]
        if all((left[k] > _CANCELLED * raw[k]).all() for k in (0, 1)):
            return left[0] * weights[0], left[1] * weights[1]
        return None

    def _sparse_inertias(self) -> tuple[Floats, Floats]:
        cells = self.counts.tocoo()
        squares = cells.data - self.row_means[cells.row] * self.column_means[cells.col]
        squares *= self.row_scales[cells.row]
        squares *= self.column_scales[cells.col]
        squares *= squares
        # An empty cell's square is the product of a term for its row and one for its column.
        row_terms = (self.row_means * self.row_scales) ** 2
        column_terms = (self.column_means * self.column_scales) ** 2

        def sums(lines: np.ndarray, terms: Floats, positions: np.ndarray, others: Floats) -> Floats:
            empty = others.sum() - np.bincount(lines, others[positions], len(terms))
            empty[np.bincount(lines, minlength=len(terms)) == len(others)] = 0.0
            return np.bincount(lines, squares, len(terms)) + terms * empty.clip(min=0.0)

        return (
            sums(cells.row, row_terms, cells.col, column_terms),
            sums(cells.col, column_terms, cells.row, row_terms),
        )


@dataclass(frozen=True, eq=False)
class SingularVectors:
    """Its unit singular vectors stand one per row."""

    spectrum: Spectrum
    left: Floats
    right: Floats
    row_inertias: Floats
    column_inertias: Floats


def singular_vectors(
    residuals: Residuals, row_masses: Floats, names: pd.Index, wanted: int | None, notes: Notes
) -> SingularVectors:
    """Return the `wanted` leading ones, or all. The columns' `names` settle ties."""
    row_inertias, column_inertias = residuals.inertias()
    total = float(row_inertias.sum())
    if total < _NO_INERTIA:
        raise DataError(
            "No dimension has a positive eigenvalue: the rows do not differ. Rows that are "
            f"proportional differ only in size, which {mention(variant='raw')} maps."
        )
    short, long = sorted(residuals.shape)
    count = min(wanted or short, short)
    limit = _DENSE_IF_SPARSE if residuals.is_sparse else _DENSE
    direct = limit.covers(short, wanted)
    cells = 4 * count * long + (4 * short**2 if direct else 8 * count * short)
    check_dimensions(count, "a {:,} × {:,} table".format(*residuals.shape), cells, _MOST_CELLS)

    wide = residuals.shape[0] < residuals.shape[1]
    if not direct and long <= 4 * short and residuals.transposed().sweeps_once(count):
        wide = True  # SSᵀ has the same eigenvalues, and reads a table stored by column only once
    tall = residuals.transposed() if wide else residuals

    def probes(count: int) -> Floats:
        return residuals.times(label_probes(names, count)) if wide else label_probes(names, count)

    # Centring inside the products leaves an error in proportion to the first singular value.
    operator = Operator(
        short, probes, tall.gram, _gram_product(tall), limit, lambda first: 0.01 * np.sqrt(first)
    )
    pairs = decompose(operator, wanted)
    values, vectors = pairs.positive, pairs.vectors
    count = dimensions_to_keep(len(vectors), wanted, notes)
    images = tall.times(vectors) / np.sqrt(values[:count, None])
    left, right = (vectors, images) if wide else (images, vectors)
    signs = tail_signs(left / np.sqrt(row_masses), row_masses)[:, None]
    spectrum = Spectrum(values[:count], values, total, short - 1)
    return SingularVectors(spectrum, left * signs, right * signs, row_inertias, column_inertias)


def _gram_product(tall: Residuals) -> Callable[[Floats], Floats]:
    """Return v ↦ SᵀS v. Once a dense table has cost as much as forming SᵀS, that takes over.

    A table with a clear pattern converges before then, and one that is mostly noise long after.
    """
    allowance = np.inf if tall.is_sparse or tall.shape[1] > tall.shape[0] else tall.shape[1] / 50
    gram: Floats | None = None

    def product(vectors: Floats) -> Floats:
        nonlocal allowance, gram
        allowance -= min(len(vectors), 4)
        if allowance > 0:
            return tall.gram_times(vectors)
        gram = tall.gram() if gram is None else gram
        return vectors @ gram

    return product
