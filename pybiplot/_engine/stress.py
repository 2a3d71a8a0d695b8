"""These are the criteria of multidimensional scaling, over condensed pairs of points."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pybiplot._arrays import ROUNDING, Floats, ratio

Criterion = Literal["nonmetric", "metric", "sammon"]
MapMethod = Literal["pco", Criterion]
_TIE = 1e-11  # dissimilarities closer than this fraction of the largest are tied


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


class Stress:
    """With d the map's distances, δ the dissimilarities and w the pairs' weights, the loss is

    nonmetric  Σ w (d − d̂)² / Σ w d², for d̂ the monotone regression of d on δ;
    metric     Σ w (d − δ)² / Σ w δ²;
    sammon     Σ w (d − δ)² / δ / Σ w δ.

    Tied dissimilarities may get different d̂: Kruskal's primary approach.
    """

    def __init__(self, method: str, matrix: Floats, weights: Floats) -> None:
        from scipy.spatial.distance import squareform

        self.method, self.given = method, squareform(matrix, checks=False)
        self.pairs = squareform(np.outer(weights, weights), checks=False)
        if method == "nonmetric":
            self.order = np.argsort(self.given, kind="stable")
            rises = np.diff(self.given[self.order]) > _TIE * self.given.max()
            self.ranks = np.append(0.0, np.cumsum(rises))
            self._even = bool(np.ptp(weights) == 0)
        elif method == "sammon":
            self.pairs = ratio(self.pairs, self.given) / (self.pairs @ self.given)
        else:
            self.pairs /= self.pairs @ self.given**2

    def disparities(self, distances: Floats) -> Floats:
        if self.method != "nonmetric":
            return self.given
        from scipy.optimize import isotonic_regression

        ordered = distances.take(self.order)
        if self.ranks[-1] < len(ordered) - 1:
            # The order is kept from call to call, since a stable sort is quick on a sorted start.
            keys = ordered * (0.5 / ordered.max())
            keys += self.ranks
            moves = np.argsort(keys, kind="stable")
            self.order, ordered = self.order.take(moves), ordered.take(moves)
        weights = None if self._even else self.pairs.take(self.order)
        disparities = np.empty_like(distances)
        disparities[self.order] = isotonic_regression(ordered, weights=weights).x
        return disparities

    def loss(self, points: Floats) -> tuple[float, Floats]:
        """Return the loss and its gradient. The disparities are optimal, so they count as fixed."""
        from scipy.spatial.distance import pdist, squareform

        distances = pdist(points)
        gaps = distances - self.disparities(distances)
        pulls = self.pairs * gaps
        loss, size = float(pulls @ gaps), 1.0
        if self.method == "nonmetric":
            weighted = self.pairs * distances
            size = float(weighted @ distances)
            loss /= size
            pulls -= loss * weighted
        distances[distances == 0] = np.inf
        pulls /= distances
        matrix = squareform(pulls, checks=False)
        return loss, 2 / size * (matrix.sum(axis=1)[:, None] * points - matrix @ points)

    def reported(self, loss: float) -> float:
        """Return the loss for Sammon's stress, and its root for Kruskal's stress-1."""
        return loss if self.method == "sammon" else float(np.sqrt(loss))

    def curve(self, distances: Floats, unit: float) -> Curve:
        """Return the monotone function that the distances have, with both sides times `unit`."""
        disparities = unit * self.disparities(distances)[self.order]
        weights, starts = self.pairs[self.order], np.flatnonzero(np.diff(self.ranks, prepend=-1))
        means = np.add.reduceat(weights * disparities, starts) / np.add.reduceat(weights, starts)
        ends = (extreme.reduceat(disparities, starts) for extreme in (np.minimum, np.maximum))
        lines = np.array([unit * self.given[self.order][starts], means, *ends])
        steps = (np.diff(lines[1:]) > ROUNDING * means[-1]).any(axis=0)
        lines = lines[:, np.append(True, steps) | np.append(steps, True)]
        return Curve(*(np.pad(lines, ((0, 0), (1, 0))) if lines[0, 0] > 0 else lines))
