"""The value predicted at y is the j that minimises spread[j] - 2 points[:, j].y.

That cost is the product of a row of *costs* with the *query* (1, y).
"""

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, ROUNDING, Floats, Integers, blocks

_FEW = 128  # up to this many candidates, trying them all is quickest
_TOP, _BRANCHES = 16, 32  # how many runs there are at first, and into how many each is cut
_SHORTEST, _LEAF = 64, 16  # the shortest run that has a chord, and the one that is tried whole
_PAIRS = 1 << 16  # of a query and a run: so many are followed at a time
_Best = tuple[Floats, Integers]  # each query's least cost, and its candidate


def nearest(
    points: Floats, spread: Floats, queries: Floats, places: Floats | None = None
) -> Integers:
    """Return that j for each of m `queries`.

    If the candidates lie on a curve, at increasing `places`, a query costs about log(candidates).
    """
    costs, found = np.vstack([spread, -2 * points]), np.empty(len(queries), dtype=np.intp)
    if places is not None:
        # Between values that differ by rounding alone, a slope would be noise.
        apart = np.flatnonzero(np.append(True, np.diff(places) > ROUNDING * np.abs(places[1:])))
        if len(apart) > max(_FEW, 8 * len(costs)):
            whole = slice(None) if len(apart) == len(places) else apart
            curve = _Curve(costs[:, whole], places[whole])
            for rows in blocks(len(queries), len(costs), 1 << 17):
                found[rows] = apart[curve.search(_lifted(queries[rows]))]
            return found
    for rows in blocks(len(queries), len(spread), 1 << 17):
        found[rows] = (_lifted(queries[rows]).T @ costs).argmin(axis=1)
    return found


def _lifted(queries: Floats) -> Floats:
    return np.vstack([np.ones(len(queries)), queries.T])


class _Curve:
    """The cost is least at an end of the curve, or where its slope changes sign.

    Over a run of candidates, the slope strays only so far from its chord. So the chord says in
    which part of the run the sign can change, and only the shorter runs there are followed.
    """

    def __init__(self, costs: Floats, places: Floats) -> None:
        self._size, self._ends = len(places), costs[:, [0, -1]]
        length = max(_SHORTEST, 1 << int(np.ceil(np.log2(self._size / _TOP))))
        whole = -(-self._size // length) * length
        slopes, gaps = np.empty((len(costs), whole + 1)), np.diff(places)
        np.subtract(costs[:, 1:], costs[:, :-1], out=slopes[:, : len(gaps)])
        slopes[:, : len(gaps)] /= gaps
        slopes[:, len(gaps) :] = slopes[:, len(gaps) - 1, None]
        self._leaves = np.empty((whole // _LEAF, len(costs), _LEAF))
        for k, row in enumerate(costs):
            self._leaves[:, k] = np.pad(row[1:], (0, whole - len(gaps)), "edge").reshape(-1, _LEAF)
        self._lengths = [length]
        while self._lengths[-1] > _SHORTEST:
            self._lengths.append(max(_SHORTEST, self._lengths[-1] // _BRANCHES))
        self._chords = [_chords(slopes, length) for length in self._lengths]
        self._lengths.append(_LEAF)

    def search(self, queries: Floats) -> Integers:
        """Return the cheapest candidate of each column of `queries`."""
        least, last = self._ends.T @ queries
        found = np.zeros(len(least), dtype=np.intp)
        starts, rises, strays = self._chords[0]
        for rows in blocks(len(least), 1, _PAIRS // 4):
            some = queries[:, rows].T
            slack, middle = some @ (rises / 2), some @ (starts + rises / 2)
            np.abs(slack, out=slack)
            slack += np.abs(some) @ strays
            pairs = np.flatnonzero(np.abs(middle, out=middle) <= slack)
            askers = pairs // slack.shape[1]
            runs = pairs - askers * slack.shape[1]
            self._follow(queries, askers + rows.start, runs, 0, (least, found))
        return np.where(last < least, self._size - 1, found.clip(max=self._size - 1))

    def _follow(
        self, queries: Floats, askers: Integers, runs: Integers, depth: int, best: _Best
    ) -> None:
        """Improve on the `best` so far, within each asker's run."""
        at = queries.take(askers, axis=1)
        if depth == len(self._chords):
            costs = np.einsum("dn,ndl->nl", at, self._leaves.take(runs, axis=0))
            places, (least, found) = costs.argmin(axis=1), best
            costs = costs.ravel().take(places + _LEAF * np.arange(len(runs)))
            before = least.take(askers)
            np.minimum.at(least, askers, costs)
            won = np.flatnonzero((costs < before) & (costs == least.take(askers)))[::-1]
            found[askers[won]] = (runs * _LEAF + places)[won] + 1  # of equals, the first
            return
        first, counts = self._parts(at, runs, depth)
        ends = counts.cumsum()
        first += counts - ends
        for start in range(0, int(counts.sum()), _PAIRS):
            # Pair number p belongs to the run after those that end at or before p.
            stop = min(start + _PAIRS, ends[-1])
            low, high = np.searchsorted(ends, [start, stop - 1], side="right")
            owners = np.bincount(ends[low:high] - start, minlength=stop - start).cumsum() + low
            shorter = first.take(owners) + np.arange(start, stop)
            self._follow(queries, askers.take(owners), shorter, depth + 1, best)

    def _parts(self, at: Floats, runs: Integers, depth: int) -> tuple[Integers, Integers]:
        """Return the first shorter run in which the sign may change, and their number."""
        chords = self._chords[depth].take(runs, axis=2)
        start, rise = np.einsum("kdn,dn->kn", chords[:2], at)
        reach = np.einsum("dn,dn->n", chords[2], np.abs(at))
        branches = self._lengths[depth] // self._lengths[depth + 1]
        with np.errstate(all="ignore"):  # under a level chord, the whole run is taken, or none
            steps = np.divide(-branches, rise, out=rise)
            low, high = (start - reach) * steps, (start + reach) * steps
            first = np.fmax(np.minimum(low, high), 0).clip(max=branches).astype(np.intp)
            stops = np.fmin(np.maximum(low, high) + 1, branches).clip(min=0).astype(np.intp)
        return runs * branches + first, stops - first


def _chords(slopes: Floats, length: int) -> Floats:
    """Return where each run's chord starts, how much it rises, and how far the slopes stray."""
    starts, rises = slopes[:, :-1:length].copy(), np.diff(slopes[:, ::length])
    strays = np.empty_like(starts)
    for row, start, rise, out in zip(slopes, starts, rises, strays, strict=True):
        gaps = np.column_stack([start, rise]) @ np.vstack(
            [np.ones(length), np.arange(length) / length]
        )
        gaps -= row[:-1].reshape(gaps.shape)
        np.abs(gaps, out=gaps).max(axis=1, out=out)
    strays += NEGLIGIBLE * (np.abs(starts) + np.abs(rises) + strays)
    return np.array([starts, rises, strays])
