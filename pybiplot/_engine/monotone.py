"""Non-metric scaling regresses the map's distances on the order of the dissimilarities."""

from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import ROUNDING, Floats, Integers

_TIE = 1e-11  # dissimilarities closer than this fraction of the largest are tied
_MANY = 20_000  # from so many pairs on, the short cuts pay
_RUN = 16  # so many values are pooled for the rough regression


@dataclass(frozen=True, eq=False)
class Curve:
    """These are the corners of the monotone function from dissimilarity to disparity.

    Pairs with tied dissimilarities have disparities from `low` to `high`.
    """

    given: Floats
    mean: Floats
    low: Floats
    high: Floats

    def bounds(self, given: Floats) -> tuple[Floats, Floats | None]:
        """Return the least disparities, and the greatest if they differ."""
        last = self.given[-1]

        def along(line: Floats) -> Floats:
            return np.interp(given, self.given, line) * np.maximum(given / last, 1)

        return along(self.low), along(self.high) if (self.high > self.low).any() else None

    def backwards(self, distances: Floats) -> Floats:
        """Return the dissimilarities of these mean disparities. A flat stretch gives its middle."""
        steps = np.cumsum(np.append(0, np.diff(self.mean) > ROUNDING * self.mean[-1]))
        first, last = np.searchsorted(steps, np.arange(steps[-1] + 1) + np.array([[0], [1]]))
        return np.interp(
            distances, self.mean[first], (self.given[first] + self.given[last - 1]) / 2
        )


class Monotone:
    """It holds the pairs' order. Tied pairs may get different values: Kruskal's primary approach.

    Its arrays run in that order, and a call changes none of them, so threads may share it.
    """

    def __init__(self, given: Floats, weights: Floats | None) -> None:
        self.order = np.argsort(given)
        self._weights = None if weights is None else weights[self.order]
        rises = np.diff(given[self.order]) > _TIE * given.max()
        self._first = np.append(True, rises)  # of its run of equal dissimilarities
        tied = ~(self._first & np.append(rises, True))
        self._tied: Integers | slice = slice(None) if tied.mean() > 0.5 else np.flatnonzero(tied)
        self._starts = np.flatnonzero(self._first[self._tied])
        self._sizes = np.diff(self._starts, append=len(self._first[self._tied]))
        self._ranks = np.arange(len(self._starts)).repeat(self._sizes)

    def fit(self, ordered: Floats) -> Floats:
        """Return the nearest values that never fall as the dissimilarity rises."""
        tied, weights = self._tied, self._weights
        if not len(self._ranks):
            return isotonic(ordered, weights)
        # Within a tie, the best order is that of the values. One sort finds it for all ties.
        own, unit = ordered[tied], 2 * ordered.max()
        keys = own * (1 / unit)
        keys += self._ranks
        if weights is None and len(ordered) >= _MANY:
            keys.sort()  # whose rounding errors reach the stress only as their squares
            keys -= self._ranks
            keys *= unit
        else:
            moves = keys.argsort()
            keys = own[moves]
            weights = weights if weights is None else self._merged(weights, weights[tied][moves])
        fitted = isotonic(self._merged(ordered, keys), weights)
        # So a tie's values are only clipped, and their order need not be undone.
        low, high = fitted[tied][[self._starts, self._starts + self._sizes - 1],]
        np.maximum(own, low.take(self._ranks), out=keys)
        fitted[tied] = np.minimum(keys, high.take(self._ranks), out=keys)
        return fitted

    def _merged(self, values: Floats, tied: Floats) -> Floats:
        if isinstance(self._tied, slice):
            return tied
        values = values.copy()
        values[self._tied] = tied
        return values

    def curve(self, given: Floats, distances: Floats, unit: float) -> Curve:
        """Return the monotone function that some distances have, with both sides times `unit`."""
        fitted, starts = self.fit(distances[self.order]), np.flatnonzero(self._first)
        rises = np.maximum.reduceat(fitted, starts)[1:]
        rises -= np.minimum.reduceat(fitted, starts)[:-1]
        steps = rises > ROUNDING * fitted.max()
        corners = np.flatnonzero(np.append(True, steps) | np.append(steps, True))
        edges = np.column_stack([starts[corners], np.append(starts, len(fitted))[corners + 1]])

        def over_ties(how: np.ufunc, values: Floats) -> Floats:
            return how.reduceat(values, edges.ravel()[:-1])[::2]

        if self._weights is None:
            means = over_ties(np.add, fitted) / np.diff(edges)[:, 0]
        else:
            means = over_ties(np.add, fitted * self._weights) / over_ties(np.add, self._weights)
        ends = (over_ties(extreme, fitted) for extreme in (np.minimum, np.maximum))
        lines = unit * np.array([given[self.order[edges[:, 0]]], means, *ends])
        return Curve(*(np.pad(lines, ((0, 0), (1, 0))) if lines[0, 0] > 0 else lines))


def isotonic(values: Floats, weights: Floats | None) -> Floats:
    """Return the nearest non-decreasing values, by weighted least squares.

    They step up only where the running sum of the values touches its convex minorant. That lies
    below the minorant of every few running sums, so a rough regression rules out most places.
    """
    from scipy.optimize import isotonic_regression

    if len(values) < _MANY:
        return isotonic_regression(values, weights=weights).x
    weighted, cut = values if weights is None else values * weights, len(values) // _RUN * _RUN
    ones = np.triu(np.ones((_RUN, _RUN)))  # which make running sums far faster than cumsum does
    sums = weighted[:cut].reshape(-1, _RUN) @ ones
    masses = ones.sum(axis=0)[None] if weights is None else weights[:cut].reshape(-1, _RUN) @ ones
    totals = np.broadcast_to(masses[:, -1], len(sums))
    rough = isotonic_regression(sums[:, -1] / totals, weights=totals).x
    heights = sums[:, -1] - rough * totals
    line = rough[:, None] * masses
    line -= (heights.cumsum() - heights)[:, None]
    steps = np.ones(len(values) + 1, dtype=bool)
    np.less(sums.ravel(), line.ravel(), out=steps[1 : cut + 1])
    del sums, line
    steps[_RUN:cut:_RUN] |= rough[1:] > rough[:-1]
    steps[cut] = steps[-1] = True
    edges = np.flatnonzero(steps)
    starts, sizes = edges[:-1], edges[1:] - edges[:-1]
    totals = sizes if weights is None else np.add.reduceat(weights, starts)
    means = np.add.reduceat(weighted, starts) / totals
    return isotonic_regression(means, weights=totals).x.repeat(sizes)
