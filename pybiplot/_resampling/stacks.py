"""A stack of matrices X, as (b, n, f), is decomposed: each X'X, from the shorter side of X."""

from collections.abc import Iterable

import numpy as np

from pybiplot._arrays import Floats, blocks, ratio
from pybiplot._engine.eigen import ZERO
from pybiplot._engine.lanczos import leading_eigenpairs
from pybiplot._progress import progress

_BATCH_CELLS = 1 << 21
_LARGE = 5_000  # cells of a matrix that is worth a call of its own
_ALL_AT_ONCE, DENSE = 24, 500  # sizes up to which all pairs are found, or a few from the matrix


def batches(count: int, cells: int, what: str) -> Iterable[int]:
    """Return how many of `count` tables of so many cells to take each time, with progress."""
    return progress([part.stop - part.start for part in blocks(count, cells, _BATCH_CELLS)], what)


def _tall(stack: Floats) -> Floats:
    return stack.swapaxes(1, 2) if stack.shape[1] < stack.shape[2] else stack


def _gram(tall: Floats) -> Floats:
    # For a single matrix NumPy sees that half of the product is enough.
    if tall[0].size > _LARGE:
        return np.array([matrix.T @ matrix for matrix in tall])
    return tall.swapaxes(1, 2) @ tall


def eigenvalues(stack: Floats) -> Floats:
    """Return all of them in decreasing order, as (b, the shorter side)."""
    return np.linalg.eigvalsh(_gram(_tall(stack)))[:, ::-1].clip(min=0)


def leading(stack: Floats, count: int) -> tuple[Floats, Floats]:
    """Return up to `count` leading eigenvalues as (b, k), and unit vectors as (b, f, k).

    Past a matrix's rank, both are 0.
    """
    tall = _tall(stack)
    if tall.shape[2] <= max(DENSE, 4 * count):
        values, vectors = leading_of_grams(_gram(tall), count)
    else:
        values, vectors = _decreasing([_by_lanczos(matrix, count) for matrix in tall], count)
    return values, vectors if tall is stack else ratio(tall @ vectors, np.sqrt(values)[:, None])


def leading_of_grams(grams: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the same, given each X'X."""
    from scipy.linalg import eigh

    if (size := grams.shape[2]) <= max(_ALL_AT_ONCE, 4 * count):
        return _decreasing(zip(*np.linalg.eigh(grams), strict=True), count)
    last = size - count, size - 1
    return _decreasing([eigh(g, subset_by_index=last, check_finite=False) for g in grams], count)


def _decreasing(pairs: Iterable[tuple[Floats, Floats]], count: int) -> tuple[Floats, Floats]:
    values, vectors = (np.array(each)[..., ::-1][..., :count] for each in zip(*pairs, strict=True))
    values = np.where(values > ZERO * values[:, :1].clip(min=0), values, 0.0)
    return values, vectors * (values > 0)[:, None]


def _by_lanczos(tall: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the leading pairs as eigh does: in increasing order, one vector per column."""
    start = np.random.Generator(np.random.PCG64(0)).random((count, tall.shape[1])) - 0.5
    values, vectors = leading_eigenpairs(lambda some: some @ tall.T @ tall, start)
    return values[::-1], vectors[::-1].T
