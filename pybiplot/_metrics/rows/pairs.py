"""A sum over the columns is taken for every pair of rows, dense or sparse.

Sparse rows cost only the columns that both fill: a pair's sum is what each row would give against
zeros, corrected there. A dense table that is four fifths empty takes that route too. Other dense
rows go to SciPy, but for the Manhattan distances of many amounts, which `minima.py` finds sooner.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy import sparse

from pybiplot._arrays import TINY, Floats, blocks, ratio
from pybiplot._matrices import Matrix, by_column, dense, like, stored
from pybiplot._metrics.rows.minima import narrowest, sums_of_minima
from pybiplot._parallel import in_parallel

Sum = Literal["euclidean", "cityblock", "canberra", "jensenshannon"]
_OVERLAPS = 1 << 18  # so many are worked on at a time
_CANCELLED = 1e-4  # of the rows' own sums: a smaller result has lost digits, and is taken again
_LEAST_ROWS, _LEAST_WORK = 32, 1 << 20  # with fewer rows, or cells of pairs, minima do not pay
_LEAST_COUNTS, _LEAST_AMOUNTS = 32, 128  # nor with fewer columns


def _overlap_of_gaps(left: Floats, right: Floats) -> Floats:
    return np.abs(left - right) - np.abs(left) - np.abs(right)


def _overlap_of_shares(left: Floats, right: Floats) -> Floats:
    return ratio(np.abs(left - right), np.abs(left) + np.abs(right)) - (left != 0) - (right != 0)


def _overlap_of_entropies(left: Floats, right: Floats) -> Floats:
    both = left + right + TINY
    return (left * np.log(left / both + TINY) + right * np.log(right / both + TINY)) / 2


# One cell's part against a zero, and the correction where the other row has a value too.
_PARTS: dict[Sum, tuple[Callable[[Floats], Floats], Callable[[Floats, Floats], Floats]]] = {
    "euclidean": (np.square, lambda left, right: np.multiply(-2 * left, right, out=right)),
    "cityblock": (np.abs, _overlap_of_gaps),
    "canberra": (lambda cells: (cells != 0) * 1.0, _overlap_of_shares),
    "jensenshannon": (lambda cells: cells * (np.log(2) / 2), _overlap_of_entropies),
}


def pair_distances(left: Matrix, right: Matrix, name: Sum) -> Floats:
    """Return the (m, n) distances that SciPy's `cdist` knows by this name."""
    if not sparse.issparse(left):
        from scipy.spatial.distance import cdist

        left, right = np.ascontiguousarray(left), np.ascontiguousarray(right)
        found = _by_minima(left, right) if name == "cityblock" else None
        return cdist(left, right, name) if found is None else found
    alone, overlap = _PARTS[name]
    if name == "cityblock" and min(left.data.min(initial=0), right.data.min(initial=0)) == 0:
        overlap = _overlap_of_amounts
    sides = [like(side, alone(side.data)).sum(axis=1) for side in (left, right)]
    sums, columns = np.empty((left.shape[0], right.shape[0])), right.T.tocsr()

    def fill(rows: slice) -> None:
        some = left[rows]
        met = columns[some.indices]  # for each stored cell, the other side's in its column
        cells = overlap(some.data.repeat(np.diff(met.indptr)), met.data)
        layout = cells, met.indices, met.indptr[some.indptr]
        part, own = sums[rows], sides[0][rows, None] + sides[1]
        sparse.csr_array(layout, part.shape).toarray(out=part)  # which adds up repeated places
        part += own
        first, second = np.nonzero(part < _CANCELLED * own)
        for pairs in blocks(len(first), 1 + (some.nnz // len(part)), _OVERLAPS):
            part[first[pairs], second[pairs]] = _paired(
                some[first[pairs]], right[second[pairs]], name
            )

    work = np.diff(columns.indptr)[left.indices].sum() + sums.size
    in_parallel(fill, blocks(len(sums), work // max(len(sums), 1), _OVERLAPS), work)
    return np.sqrt(sums, out=sums) if name in ("euclidean", "jensenshannon") else sums


def _by_minima(left: Floats, right: Floats) -> Floats | None:
    """Return dense rows' Manhattan distances, or None if minima would be slower or lose digits."""
    width = left.shape[1]
    many = min(len(left), len(right)) >= _LEAST_ROWS and left.size * len(right) >= _LEAST_WORK
    if not (many and width >= _LEAST_COUNTS and left.min() >= 0 and right.min() >= 0):
        return None
    rounded = (dtype := narrowest(left, right)).kind == "f"
    if rounded and (width < _LEAST_AMOUNTS or left.min(axis=0).sum() > 0.9 * left[0].sum()):
        return None
    sums, own = sums_of_minima(left, right, dtype), left.sum(axis=1)[:, None] + right.sum(axis=1)
    sums *= -2
    sums += own
    if rounded:
        own *= _CANCELLED
        first, second = np.divmod(np.flatnonzero(sums < own), len(right))
        if len(first) > sums.size / 8:
            return None
        for some in blocks(len(first), width, _OVERLAPS):
            rows, others = first[some], second[some]
            sums[rows, others] = np.abs(left[rows] - right[others]).sum(axis=1)
    return sums


def _overlap_of_amounts(left: Floats, right: Floats) -> Floats:
    return np.multiply(np.minimum(left, right, out=left), -2, out=left)


def _paired(left: Matrix, right: Matrix, name: Sum) -> Floats:
    """Return the sum for each row of `left` with the same row of `right`."""
    gaps = abs(left - right)
    if name in ("euclidean", "cityblock"):
        return np.asarray(like(gaps, _PARTS[name][0](gaps.data)).sum(axis=1))
    sizes = abs(left) + abs(right)
    parts = gaps.multiply(like(sizes, 1 / sizes.data))
    if name == "jensenshannon":  # in a form that keeps the digits of a small divergence
        d = parts.data.clip(max=np.nextafter(1, 0))
        parts = sizes.multiply(like(parts, ((1 + d) * np.log1p(d) + (1 - d) * np.log1p(-d)) / 4))
    return np.asarray(parts.sum(axis=1))


def both_zero(left: Matrix, right: Matrix, weights: Floats) -> Floats:
    """Return for each pair the total weight of the columns in which both rows are 0."""
    first, second = (like(side, (stored(side) != 0).astype(float)) for side in (left, right))
    filled = dense(like(first, stored(first) * by_column(first, weights)) @ second.T)
    return weights.sum() - (first @ weights)[:, None] - second @ weights + filled
