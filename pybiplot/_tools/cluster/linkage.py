"""A matrix of distances becomes a tree, by any of four linkages, as in R's hclust."""

from typing import Literal

import numpy as np

from pybiplot._arrays import Floats, Integers
from pybiplot._memory import check_square
from pybiplot._progress import progress
from pybiplot._tools.cluster.ward import Dendrogram

Linkage = Literal["ward", "average", "complete", "single"]
_MOST_ROWS = 15_000


def check_size(rows: int) -> None:
    way_out = 'Cluster a map of them with method="ward", which forms no such matrix.'
    check_square(rows, "A tree of distances", way_out, _MOST_ROWS, copies=3)


def linked(distances: Floats, weights: Floats, method: str) -> Dendrogram:
    """Return the tree of (m, m) distances, between rows that count by their weights.

    Of tied pairs the first is joined, as in hclust. SciPy breaks ties otherwise, which gives other
    clusters of presences, and takes no weights.
    """
    size, sizes = len(distances), weights.astype(float)
    gaps = distances**2 if method == "ward" else distances.copy()
    nearest, least = np.zeros(size, dtype=np.intp), np.full(size, np.inf)

    def look(rows: Integers) -> None:
        """Find each one's nearest among the later clusters."""
        for row in rows[rows < size - 1].tolist():
            nearest[row] = row + 1 + gaps[row, row + 1 :].argmin()
            least[row] = gaps[row, nearest[row]]

    look(nodes := np.arange(size))
    members, sums = [np.array([row]) for row in nodes], np.zeros(size)  # of d² over their pairs
    pairs, (costs, heights) = np.empty((size - 1, 2), dtype=np.intp), np.empty((2, size - 1))
    for merge in progress(range(size - 1), "Joining clusters"):
        a = int(least.argmin())
        b = int(nearest[a])
        pairs[merge], heights[merge] = nodes[[a, b]], least[a]
        left, right = members[a], members[b]
        joint = sums[a] + sums[b]
        joint += weights[left] @ distances[np.ix_(left, right)] ** 2 @ weights[right]
        costs[merge] = joint / (sizes[a] + sizes[b]) - sums[a] / sizes[a] - sums[b] / sizes[b]
        gaps[a] = gaps[:, a] = _from_union(gaps, a, b, sizes, method)
        gaps[:, b] = least[b] = np.inf
        members[a], members[b] = np.append(left, right), right[:0].copy()
        sums[a], sizes[a], nodes[a], nearest[b] = joint, sizes[a] + sizes[b], size + merge, -1
        look(np.flatnonzero((nearest == a) | (nearest == b)))
    # Rounding must not put a merge below one of its parts.
    heights = np.maximum.accumulate(heights)
    return Dendrogram(pairs, costs, np.sqrt(heights) if method == "ward" else heights)


def _from_union(gaps: Floats, a: int, b: int, sizes: Floats, method: str) -> Floats:
    """Return how far each cluster is from the union of two, by Lance and Williams's formula."""
    if method == "ward":
        weighted = (sizes[a] + sizes) * gaps[a] + (sizes[b] + sizes) * gaps[b]
        return (weighted - sizes * gaps[a, b]) / (sizes[a] + sizes[b] + sizes)
    if method == "average":
        return (sizes[a] * gaps[a] + sizes[b] * gaps[b]) / (sizes[a] + sizes[b])
    return (np.maximum if method == "complete" else np.minimum)(gaps[a], gaps[b])
