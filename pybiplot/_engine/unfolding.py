"""New points are added to a fixed map where their own stress is least."""

from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Floats, Integers

_MOST_STEPS = 3_000
_STILL = 1e-10  # of the map's reach: a new point that moves less has arrived
_BETTER = 1e-9  # the fraction by which a later start must beat the best
_TRIALS, _REACH = 512, 1.3  # the places that are surveyed, in a box so many times the map's size


@dataclass(frozen=True, eq=False)
class Unfolding:
    """It minimises Σ w ((d − d̂)² − `squared_stress` d²) for each of m new points.

    Here d are a point's distances to the map's n `points`, and each d̂ is the nearest value to d
    from `low` to `high`. Kruskal's stress-1 divides by Σ d², which gives the second term: at its
    minimum the fitted points aim at d̂ / (1 − stress²), so new ones must too.
    """

    points: Floats
    weights: Floats  # (m, n), as are the next two
    low: Floats
    high: Floats | None = None  # None where no dissimilarities are tied, so that d̂ is `low`
    squared_stress: float = 0.0

    def solve(self, *starts: Floats) -> Floats:
        """Return the best ends from these starts, and from the best places that a survey finds."""
        shares = self.weights / self.weights.sum(axis=1, keepdims=True)
        best, least = starts[0].copy(), np.full(len(shares), np.inf)

        def descend(start: Floats, rows: Integers) -> None:
            end = self._majorise(start.copy(), shares, rows)
            loss, size = self._loss(end, shares)
            better = rows[(loss < least - _BETTER * size)[rows]]
            best[better], least[better] = end[better], loss[better]

        for start in starts:
            descend(start, np.arange(len(shares)))
        # At a distance r from a minimum, the loss is at most r² higher.
        gap = self._survey_gap()
        for start in self._promising(shares):
            elsewhere = ((start - best) ** 2).sum(axis=1) > gap**2
            descend(
                start, np.flatnonzero(elsewhere & (self._loss(start, shares)[0] < least + gap**2))
            )
        return best

    def _survey_gap(self) -> float:
        """Return how far a minimum may be from the nearest surveyed place. A line is exact."""
        count = self.points.shape[1]
        return (
            0.0 if count == 1 else 2 * _REACH * np.abs(self.points).max() / _TRIALS ** (1 / count)
        )

    def _disparities(self, distances: Floats, rows: Integers | slice = slice(None)) -> Floats:
        if self.high is None:
            return self.low[rows]
        return np.clip(distances, self.low[rows], self.high[rows])

    def _loss(self, new: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """Return each point's loss, and the size by which to judge a change in it."""
        from scipy.spatial.distance import cdist

        distances = cdist(new, self.points)
        misfit = (shares * (distances - self._disparities(distances)) ** 2).sum(axis=1)
        size = (shares * distances**2).sum(axis=1)
        return misfit - self.squared_stress * size, size

    def _promising(self, shares: Floats) -> list[Floats]:
        """Return starts, as if each d̂ were the middle of its range."""
        middles = self.low if self.high is None else (self.low + self.high) / 2
        aims = middles / (1 - self.squared_stress)
        find = _best_on_line if self.points.shape[1] == 1 else _best_trials
        return find(self.points, shares, shares * aims)

    def _majorise(self, new: Floats, shares: Floats, moving: Integers) -> Floats:
        """Return the new points after Guttman's updates, which may be stretched up to twice."""
        from scipy.spatial.distance import cdist

        points = self.points
        centres, stretched = shares @ points, shares / (1 - self.squared_stress)
        still = _STILL * np.abs(points).max()
        stride = 1.0 if points.shape[1] == 1 else 1.5
        for _ in range(_MOST_STEPS):
            if not len(moving):
                break
            here = new[moving]
            distances = cdist(here, points)
            pushes = stretched[moving] * self._disparities(distances, moving)
            distances[distances == 0] = np.inf
            pushes /= distances
            steps = centres[moving] + (pushes.sum(axis=1)[:, None] - 1) * here - pushes @ points
            new[moving] += stride * steps
            moving = moving[np.abs(steps).max(axis=1) > still]
        return new


def _best_on_line(points: Floats, shares: Floats, pushes: Floats) -> list[Floats]:
    """Return the exact minimum in one dimension.

    Between two neighbouring points the loss is a parabola, which lies above the loss elsewhere.
    So the lowest of the parabolas' vertices is the answer.
    """
    order = np.argsort(points[:, 0])

    def signed_sums(terms: Floats) -> Floats:
        left = np.pad(np.cumsum(terms[:, order], axis=1), ((0, 0), (1, 0)))
        return 2 * left - left[:, -1:]

    vertices = shares @ points + signed_sums(pushes)
    heights = 2 * signed_sums(pushes * points.T) - vertices**2
    return [np.take_along_axis(vertices, heights.argmin(axis=1)[:, None], axis=1)]


def _best_trials(points: Floats, shares: Floats, pushes: Floats) -> list[Floats]:
    """Return the best of some places that cover the map, and the best across the map from it."""
    from scipy.spatial.distance import cdist

    trials = np.random.default_rng(0).uniform(-_REACH, _REACH, (_TRIALS, points.shape[1]))
    trials *= np.abs(points).max(axis=0)
    distances = cdist(points, trials)
    losses = shares @ distances**2 - 2 * pushes @ distances
    first = trials[losses.argmin(axis=1)]
    across = np.where(first @ trials.T < 0, losses, np.inf)
    return [first, trials[across.argmin(axis=1)]]
