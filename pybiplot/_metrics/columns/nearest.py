"""The value predicted at y is the j that minimises spread[j] - 2 points[:, j].y."""

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Floats, Integers, blocks, ratio

_FEW = 128  # up to this many candidates, trying them all is quickest
_BRANCHES = 4


def nearest(points: Floats, spread: Floats, queries: Floats) -> Integers:
    """Return that j for each of m `queries`. Along a curve, each costs about log(candidates)."""
    # The cost of candidate j at y is the dot product of costs[j] with (1, y).
    costs = np.column_stack([spread, -2 * points.T])
    queries = np.column_stack([np.ones(len(queries)), queries])
    found = np.empty(len(queries), dtype=np.intp)
    if len(costs) <= max(_FEW, 8 * costs.shape[1]):
        for rows in blocks(len(queries), len(costs), 1 << 17):
            found[rows] = (queries[rows] @ costs.T).argmin(axis=1)
        return found
    tree = _tree(costs)
    for rows in blocks(len(queries), costs.shape[1], 1 << 13):
        found[rows] = _search(tree, queries[rows])
    return np.minimum(found, len(costs) - 1)


def _tree(costs: Floats) -> list[tuple[Floats, Floats]]:
    """Return, for ever shorter runs, the costs at each branch's ends and how far it strays."""
    depth = int(np.ceil(np.log(len(costs) - 1) / np.log(_BRANCHES) - NEGLIGIBLE))
    levels = []
    for length in (_BRANCHES**power for power in range(depth - 1, -1, -1)):
        runs = -(-(len(costs) - 1) // (length * _BRANCHES))
        padded = costs[np.minimum(np.arange(runs * _BRANCHES * length + 1), len(costs) - 1)]
        ends = padded[::length]
        inside = padded[:-1].reshape(-1, length, costs.shape[1]) - ends[:-1, None]
        chords = np.diff(ends, axis=0)
        along = ratio(np.einsum("rld,rd->rl", inside, chords), (chords**2).sum(axis=1)[:, None])
        inside -= along.clip(0, 1)[:, :, None] * chords[:, None]
        strays = np.abs(inside).max(axis=1).reshape(runs, _BRANCHES, -1)
        corners = ends[np.arange(runs)[:, None] * _BRANCHES + np.arange(_BRANCHES + 1)]
        levels.append((corners, strays))
    return levels


def _search(tree: list[tuple[Floats, Floats]], queries: Floats) -> Integers:
    """Return the cheapest candidates, following only the runs that could hold something cheaper."""
    asker, run = np.arange(len(queries)), np.zeros(len(queries), dtype=np.intp)
    for depth, (corners, strays) in enumerate(tree):
        at = queries.take(asker, axis=0)
        cost = np.einsum("nbd,nd->bn", corners.take(run, axis=0), at, order="C")
        starts = np.flatnonzero(np.diff(asker, prepend=-1))
        least = cost.min(axis=0)
        best = np.minimum.reduceat(least, starts)[asker]
        if depth == len(tree) - 1:
            break
        slack = np.einsum("nbd,nd->bn", strays.take(run, axis=0), np.abs(at), order="C")
        pair, branch = np.nonzero((np.minimum(cost[:-1], cost[1:]) - slack <= best).T)
        asker, run = asker[pair], run[pair] * _BRANCHES + branch
        # Branches past the last candidate only repeat it.
        real = run < len(tree[depth + 1][0])
        asker, run = asker[real], run[real]
    winners = np.flatnonzero(least == best)
    winners = winners[np.diff(asker[winners], prepend=-1) > 0]
    return run[winners] * _BRANCHES + cost[:, winners].argmin(axis=0)
