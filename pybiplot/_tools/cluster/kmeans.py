"""k-means makes many points few before the tree, and improves the clusters after it.

Nothing here is random, and the order of the rows does not matter.
"""

import heapq

import numpy as np

from pybiplot._arrays import MARGIN, Floats, Integers, blocks, group_means
from pybiplot._progress import progress
from pybiplot._projection.clusters import Centroids

_SAME = 1e-10  # of the map's size: points that round alike to this are one point
_SAMPLE, _REFINEMENTS = 50, 3  # points for each centre of a reduction, and its steps of Lloyd's
_IN_TURN = 2_000  # so few points move one at a time from the start
_WATCHED, _WATCHED_SHARE = 2_000, 0.1  # the points nearest to a border: at least so many
_MOMENTUM = 0.9  # of the centres' last step, by which Lloyd's next one aims ahead
_MOST_PASSES, _MOST_STEPS = 1_000, 10_000


def distinct(points: Floats, weights: Floats) -> tuple[Floats, Floats, Integers]:
    """Return the distinct points along the first dimension, their weights, and each row's point."""
    grid = np.rint(points / (_SAME * np.abs(points).max())).astype(np.int64)
    # One number stands for each row, since sorting whole rows is many times slower.
    mixers = np.random.Generator(np.random.PCG64(0)).integers(2**62, size=grid.shape[1])
    _, firsts, codes = np.unique(grid @ (2 * mixers + 1), return_index=True, return_inverse=True)
    order = grid[firsts, 0].argsort(kind="stable")
    codes = order.argsort()[codes]
    return points[firsts[order]], totals(codes, weights), codes


def totals(codes: Integers, weights: Floats, count: int = 0) -> Floats:
    """Return the weight of each group, for at least `count` of them."""
    return np.asarray(np.bincount(codes, weights, count), dtype=float)


def nearest_centre(points: Floats, centres: Floats) -> Integers:
    return Centroids(centres).nearest(points)


def reduced(points: Floats, weights: Floats, count: int) -> Integers:
    """Return each point's group, from 0, among about `count` compact ones."""
    step = max(len(points) // (_SAMPLE * count), 1)
    some, masses = points[::step], weights[::step]
    codes = _split(some, masses, count)
    for _ in range(_REFINEMENTS):
        codes = _renumbered(nearest_centre(some, group_means(some, masses, codes)))
    return _renumbered(nearest_centre(points, group_means(some, masses, codes)))


def _renumbered(codes: Integers) -> Integers:
    return (np.bincount(codes).astype(bool).cumsum() - 1)[codes]


def _split(points: Floats, weights: Floats, count: int) -> Integers:
    """Return groups made by halving the most spread one along its widest dimension, in turn."""
    heap: list[tuple[float, int, Integers, Integers]] = []

    def add(members: Integers) -> None:
        own, masses = points[members], weights[members]
        centred = own - masses @ own / masses.sum()
        spreads = masses @ centred**2
        above = centred[:, spreads.argmax()] > 0
        spread = spreads.sum() if 0 < above.sum() < len(above) else 0.0
        heapq.heappush(heap, (-spread, int(members[0]), members[above], members[~above]))

    add(np.arange(len(points)))
    while len(heap) < count and heap[0][0] < 0:
        for half in heapq.heappop(heap)[2:]:
            add(half)
    codes = np.empty(len(points), dtype=np.intp)
    for code, (_, _, above, below) in enumerate(heap):
        codes[above] = codes[below] = code
    return codes


def consolidated(points: Floats, weights: Floats, codes: Integers) -> Integers:
    """Return the clusters after k-means, at which no one point can move to lower the inertia.

    That is Hartigan and Wong's end, and stricter than Lloyd's. Between passes over all points,
    only those near a border are watched.
    """
    state = _Partition(points, weights, codes.copy())
    state.move_together(np.arange(len(points)), nearest_centre(points, state.centres))
    watched = max(_WATCHED, int(_WATCHED_SHARE * len(points)))
    for _ in progress(range(_MOST_PASSES), "Consolidating", open_ended=True):
        parts = blocks(len(points), len(state.sizes), 1 << 16)
        losses = np.concatenate([state.best_moves(part)[1] for part in parts])
        if losses.min() >= 0:
            break
        count = min(len(points), max(watched, 3 * int((losses < 0).sum())))
        state.settle(np.sort(np.argpartition(losses, count - 1)[:count]))
    return state.codes


class _Partition:
    """It keeps the clusters' sizes and centres up to date as points move."""

    def __init__(self, points: Floats, weights: Floats, codes: Integers) -> None:
        self.points, self.weights, self.codes = points, weights, codes
        self.members, self.sizes = np.bincount(codes), np.bincount(codes, weights)
        self.centres = group_means(points, weights, codes, len(self.sizes))

    def _distances(self, some: slice | Integers) -> Floats:
        from scipy.spatial.distance import cdist

        return np.asarray(cdist(self.centres, self.points[some], "sqeuclidean"))

    def best_moves(self, some: slice | Integers) -> tuple[Integers, Floats]:
        """Return some points' best other clusters, and what a move there adds, per unit weight."""
        costs, own, masses = self._distances(some), self.codes[some], self.weights[some]
        each, sizes = np.arange(len(own)), self.sizes[own]
        saved = costs[own, each] * sizes / np.maximum(sizes - masses, MARGIN * sizes)
        costs /= 1 + masses / self.sizes[:, None]
        costs[own, each] = np.inf
        targets = costs.argmin(axis=0)
        return targets, costs[targets, each] - (1 - MARGIN) * saved * (self.members[own] > 1)

    def move_together(self, some: Integers, targets: Integers) -> bool:
        """Move some points at once, if that lowers the inertia and empties no cluster."""
        moving, count = targets != self.codes[some], len(self.sizes)
        some, targets = some[moving], targets[moving]
        ends = np.concatenate([targets, self.codes[some]])
        signs = np.repeat([1, -1], len(some))
        members = self.members + np.bincount(ends, signs, count).astype(np.intp)
        if not len(some) or not members.all():
            return False
        masses = signs * np.tile(self.weights[some], 2)
        offsets = np.tile(self.points[some], (2, 1)) - self.centres[ends]
        sizes = self.sizes + np.bincount(ends, masses, count)
        shifts = np.column_stack([np.bincount(ends, masses * along, count) for along in offsets.T])
        if masses @ (offsets**2).sum(axis=1) >= (shifts**2).sum(axis=1) @ (1 / sizes):
            return False
        self.members, self.sizes, self.codes[some] = members, sizes, targets
        self.centres = self.centres + shifts / sizes[:, None]
        return True

    def settle(self, some: Integers) -> None:
        """Move some points until none of them gains by it: Lloyd's way while many do."""
        if len(self.points) > _IN_TURN:
            own, before = self.points[some], self.centres
            for _ in range(_MOST_STEPS):
                aims = [self.centres + _MOMENTUM * (self.centres - before), self.centres]
                before = self.centres
                if not any(self.move_together(some, nearest_centre(own, aim)) for aim in aims):
                    break
            some = np.sort(some[np.argsort(self.best_moves(some)[1])[:_IN_TURN]])
        turn = 0
        for _ in range(_MOST_STEPS):
            targets, losses = self.best_moves(some)
            if not len(movers := np.flatnonzero(losses < 0)):
                break
            turn = movers[np.searchsorted(movers, turn) % len(movers)]
            if not self.move_together(some[[turn]], targets[[turn]]):
                break  # its gain was rounding error
            turn += 1
