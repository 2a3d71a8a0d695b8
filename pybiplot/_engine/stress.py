"""These are the criteria of multidimensional scaling, over condensed pairs of points."""

from typing import Literal

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._engine.monotone import Monotone

Criterion = Literal["nonmetric", "metric", "sammon"]
MapMethod = Literal["pco", Criterion]


class Stress:
    """With d the map's distances, δ the dissimilarities and w the pairs' weights, the loss is

    nonmetric  Σ w (d − d̂)² / Σ w d², for d̂ the monotone regression of d on δ;
    metric     Σ w (d − δ)² / Σ w δ²;
    sammon     Σ w (d − δ)² / δ / Σ w δ.
    """

    def __init__(self, method: str, matrix: Floats, weights: Floats) -> None:
        from scipy.spatial.distance import squareform

        self.method, self.given = method, squareform(matrix, checks=False)
        pairs = squareform(np.outer(weights, weights), checks=False) if np.ptp(weights) else None
        self._pairs = self._factors = pairs
        self.monotone = Monotone(self.given, pairs) if method == "nonmetric" else None
        self._size = self.inner(self.given, self.given)
        if method == "sammon":
            self._factors = ratio(1.0 if pairs is None else pairs, self.given)
            self._size = float(self.given.sum() if pairs is None else pairs @ self.given)

    def inner(self, left: Floats, right: Floats) -> float:
        """Return Σ w × left × right. Where all w are equal, they count as 1."""
        return float((left if self._pairs is None else self._pairs * left) @ right)

    def disparities(self, distances: Floats) -> Floats:
        if self.monotone is None:
            return self.given.copy()
        disparities = distances.take(self.monotone.order)
        disparities[self.monotone.order] = self.monotone.fit(disparities)
        return disparities

    def loss(self, points: Floats) -> tuple[float, Floats]:
        """Return the loss and its gradient. The disparities are optimal, so they count as fixed."""
        from scipy.spatial.distance import pdist, squareform

        distances = pdist(points, "sqeuclidean")
        np.sqrt(distances, out=distances)
        gaps = self.disparities(distances)
        np.subtract(distances, gaps, out=gaps)
        pulls = gaps if self._factors is None else self._factors * gaps
        size = self.inner(distances, distances) if self.monotone else self._size
        loss = float(pulls @ gaps) / size
        if self.monotone:
            pulls -= (loss if self._pairs is None else loss * self._pairs) * distances
        distances[distances == 0] = np.inf
        pulls /= distances
        del distances, gaps
        sums = squareform(pulls, checks=False) @ np.column_stack([np.ones(len(points)), points])
        return loss, 2 / size * (sums[:, :1] * points - sums[:, 1:])

    def reported(self, loss: float) -> float:
        """Return the loss for Sammon's stress, and its root for Kruskal's stress-1."""
        return loss if self.method == "sammon" else float(np.sqrt(loss))
