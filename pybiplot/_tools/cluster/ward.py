"""Ward's tree joins weighted points, always where that adds least to the sum of squares."""

from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._parallel import in_parallel

_FEWEST, _MOST = (
    3,
    10,
)  # clusters that are suggested, as by FactoMineR's HCPCfrom pybiplot._parallel import in_parallel

_BLOCK_CELLS = 1 << 17


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """The leaves are the nodes 0 to m - 1, and merge i makes node m + i, as in SciPy."""

    pairs: Integers  # (m - 1, 2)
    costs: Floats  # what each merge adds to the sum of squares
    heights: Floats  # of the merges, as distances, in increasing order

    @property
    def n_leaves(self) -> int:
        return len(self.costs) + 1

    @property
    def n_distinct(self) -> int:
        return int(np.count_nonzero(self.heights)) + 1

    def tops(self, count: int) -> Integers:
        """Return the node that holds each leaf, when the tree is cut into `count` branches."""
        size = self.n_leaves
        top = np.arange(2 * size - 1)
        for merge in range(size - count - 1, -1, -1):
            top[self.pairs[merge]] = top[size + merge]
        return top[:size]

    def cut(self, count: int) -> Integers:
        """Return each leaf's branch, from 0."""
        return np.unique(self.tops(count), return_inverse=True)[1]

    def linkage(self, leaves: Integers) -> Floats:
        """Return SciPy's matrix for rows in these leaves. Those of one leaf join first."""
        rows, order, sizes = len(leaves), np.argsort(leaves, kind="stable"), np.bincount(leaves)
        places = np.arange(rows) - (sizes.cumsum() - sizes).repeat(sizes)  # of each within its leaf
        later, nodes = np.flatnonzero(places), order.copy()
        nodes[later] = rows + np.arange(len(later))  # what holds each row and those before it
        chains = np.column_stack([nodes[later - 1], order[later], 0 * later, places[later] + 1])
        nodes = np.append(nodes[sizes.cumsum() - 1], rows + len(later) + np.arange(len(self.costs)))
        counts = sizes.tolist()
        for left, right in self.pairs.tolist():
            counts.append(counts[left] + counts[right])
        merges = np.column_stack([nodes[self.pairs], self.heights, counts[len(sizes) :]])
        matrix = np.vstack([chains, merges])
        matrix[:, :2].sort(axis=1)
        return matrix

    def suggested(self, within_leaves: float) -> int:
        """Return the number of clusters whose last cut takes the largest share of what was left."""
        most = min(_MOST, round(self.n_distinct / 2))
        if most < _FEWEST:
            return 2
        within = self.costs.cumsum()[::-1] + within_leaves  # of one cluster, of two, and so on
        shares = within[_FEWEST - 1 : most] / within[_FEWEST - 2 : most - 1]
        return int(shares.round(10).argmin()) + _FEWEST


def ward(points: Floats, weights: Floats) -> Dendrogram:
    """Return the tree of (m, k) distinct points. SciPy's takes no weights, and needs m² memory.

    Every pair of mutual nearest neighbours merges at once. A merged cluster is never nearer to a
    third than both its parts were. So the order of such merges does not matter, and only those
    that lost their neighbour have to look again.
    """
    size = len(points)
    centres, weights, nodes = points.copy(), weights.astype(float), np.arange(size)
    nearest, costs = _neighbours(centres, weights, nodes)
    pairs, heights, made = np.empty((size - 1, 2), dtype=np.intp), np.zeros(2 * size - 1), size
    while len(nodes) > 1:
        own = np.arange(len(nodes))
        first = np.flatnonzero((nearest[nearest] == own) & (own < nearest))
        if not len(first):  # ties have left a ring of neighbours, which a fresh look breaks
            nearest, costs = _neighbours(centres, weights, own)
            continue
        second, new = nearest[first], np.arange(made, made + len(first))
        pairs[new - size] = joined = np.column_stack([nodes[first], nodes[second]])
        # Rounding must not put a merge below one of its parts.
        heights[new] = np.maximum(costs[first], heights[joined].max(axis=1))
        weights[first] += weights[second]
        centres[first] += (centres[second] - centres[first]) * (
            weights[second] / weights[first]
        ).reshape(-1, 1)
        nodes[first], made = new, made + len(first)
        stale, left = np.isin(nearest, [first, second]), ~np.isin(own, second)
        nearest = (left.cumsum() - 1)[nearest[left]]
        centres, weights, nodes, costs = centres[left], weights[left], nodes[left], costs[left]
        looking = np.flatnonzero(stale[left])
        nearest[looking], costs[looking] = _neighbours(centres, weights, looking)
    order = heights[size:].argsort(kind="stable")
    renamed = np.concatenate([np.arange(size), size + order.argsort()])
    costs = heights[size:][order]
    return Dendrogram(renamed[pairs[order]], costs, np.sqrt(2 * costs))


def _neighbours(centres: Floats, weights: Floats, of: Integers) -> tuple[Integers, Floats]:
    """Return the cluster that each of some would join at least cost, and that cost."""
    from scipy.spatial.distance import cdist

    nearest, least, inverse = np.empty(len(of), dtype=np.intp), np.empty(len(of)), 1 / weights

    def search(part: slice) -> None:
        costs, lines = cdist(centres[of[part]], centres, "sqeuclidean"), np.arange(len(of[part]))
        costs /= inverse[of[part], None] + inverse
        costs[lines, of[part]] = np.inf
        nearest[part] = costs.argmin(axis=1)
        least[part] = costs[lines, nearest[part]]

    in_parallel(search, blocks(len(of), len(centres), _BLOCK_CELLS), len(of) * len(centres) // 8)
    return nearest, least
