"""Each pair of binary rows has a 2 × 2 table, of which a map keeps a part.

From Banfield and Gower, "A note on the graphical representation of multivariate binary data".
The rows' counts of presences, x = a + c and y = a + b, are a table's margins, so one more number
settles it. The map supplies that number: its distance gives the coefficient.
"""

from collections.abc import Callable

import numpy as np

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._engine.eigen import ZERO
from pybiplot._matrices import Matrix, dense
from pybiplot._metrics.rows.coefficients import shown_distances
from pybiplot._metrics.rows.pairs import pair_distances
from pybiplot._progress import progress

Cells = tuple[Floats, Floats, Floats, Floats]


def _margins(x: Floats, y: Floats, v: int) -> Floats:
    return np.sqrt(x * y * (v - x) * (v - y))


def _sokal_sneath_5(s: Floats, x: Floats, y: Floats, v: int) -> Floats:
    # The larger root of a d = s × margins, where d = a + v - x - y.
    half = (v - x - y) / 2
    return np.sqrt(np.maximum(half**2 + s * _margins(x, y, v), 0.0)) - half


# Each similarity s solved for a, with v columns in all.
_SHARED: dict[str, Callable[[Floats, Floats, Floats, int], Floats]] = {
    "jaccard": lambda s, x, y, v: s * (x + y) / (1 + s),
    "matching": lambda s, x, y, v: (x + y - v * (1 - s)) / 2,
    "sokal_sneath": lambda s, x, y, v: 2 * s * (x + y) / (1 + 3 * s),
    "rogers_tanimoto": lambda s, x, y, v: (x + y - v * (1 - s) / (1 + s)) / 2,
    "dice": lambda s, x, y, v: s * (x + y) / 2,
    "hamann": lambda s, x, y, v: (x + y - v * (1 - s) / 2) / 2,
    "ochiai": lambda s, x, y, v: s * np.sqrt(x * y),
    "sokal_sneath_5": _sokal_sneath_5,
    "phi": lambda s, x, y, v: (s * _margins(x, y, v) + x * y) / v,
    "russell_rao": lambda s, x, y, v: s * v,
}


def completed(a: Floats, first: Floats, second: Floats, columns: int) -> Cells:
    return a, second - a, first - a, columns - first - second + a


def recovered(
    coefficient: str, distances: Floats, first: Floats, second: Floats, columns: int
) -> Cells:
    """Return the tables that map distances imply: equations 2 and 5, and their like.

    A cell is negative where no table with these margins has such a distance.
    """
    if coefficient == "hamming":
        shared = _SHARED["matching"](1 - distances, first, second, columns)
    else:
        shared = _SHARED[coefficient](1 - distances**2, first, second, columns)
    return completed(shared, first, second, columns)


def shared_counts(cells: Matrix, first: Integers, second: Integers) -> Floats:
    if cells.shape[0] ** 2 <= 20 * len(first):
        return dense(cells @ cells.T)[first, second]
    counts = np.empty(len(first))
    for block in blocks(len(first), cells.shape[1]):
        counts[block] = (cells[first[block]] * cells[second[block]]).sum(axis=1)
    return counts


def distinct_rows(cells: Matrix) -> tuple[Integers, Integers]:
    """Return where each pattern of presences first occurs, in that order, and how often it does."""
    packed = np.vstack(
        [np.packbits(dense(cells[rows]) > 0, axis=1) for rows in blocks(*cells.shape)]
    )
    packed = np.ascontiguousarray(packed)
    keys = packed.view(f"V{packed.shape[1]}")[:, 0]
    _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    order = np.argsort(firsts)
    return firsts[order], counts[order]


def neighbours(points: Floats, count: int) -> tuple[Integers, Integers]:
    """Return each pair in which one point is among the `count` nearest to the other."""
    from scipy.spatial import KDTree

    size = len(points)
    _, found = KDTree(points).query(points, list(range(1, min(count + 1, size) + 1)))
    own = np.arange(size)[:, None]
    codes = np.minimum(own, found) * size + np.maximum(own, found)
    return np.divmod(np.unique(codes[found != own]), size)


def least_squares(coefficient: str, cells: Matrix, points: Floats, counts: Floats) -> float:
    """Return Σ (Δ - δ)² / Σ Δ² over pairs, with Δ the true distance and δ that on the map."""
    size, error, total = len(points), 0.0, 0.0
    for block in progress(list(blocks(size, size, 1 << 18)), "Comparing distances"):
        rest = slice(block.start, size)
        true = np.triu(shown_distances(coefficient, cells[block], cells[rest]), 1)
        misses = true - np.triu(pair_distances(points[block], points[rest], "euclidean"), 1)
        error += float(counts[block] @ misses**2 @ counts[rest])
        total += float(counts[block] @ true**2 @ counts[rest])
    return error / total if error > ZERO * total else 0.0
