"""A new row joins the nearest cluster, in the sense of the linkage that made them."""

from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Floats, Integers, blocks


@dataclass(frozen=True, eq=False)
class Centroids:
    """Ward's clusters of a map are known by their centroids."""

    centres: Floats

    def nearest(self, points: Floats) -> Integers:
        codes, halves = np.empty(len(points), dtype=np.intp), (self.centres**2).sum(axis=1) / 2
        for rows in blocks(len(points), len(halves), 1 << 16):
            closeness = points[rows] @ self.centres.T
            closeness -= halves
            codes[rows] = closeness.argmax(axis=1)
        return codes


@dataclass(frozen=True, eq=False)
class Members:
    """Any other clusters are known by their rows."""

    method: str
    points: Floats | None  # None for the clusters of a matrix
    codes: Integers
    weights: Floats
    spreads: Floats  # which take a mean square to the square from the centroid; or zeros

    def nearest(self, places: Floats) -> Integers:
        """Return the cluster of points; or for a matrix, of rows of distances to the members."""
        from scipy.spatial.distance import cdist

        found = np.empty(len(places), dtype=np.intp)
        for part in blocks(len(places), len(self.codes)):
            distances = places[part] if self.points is None else cdist(places[part], self.points)
            found[part] = (self._to_clusters(distances) - self.spreads).argmin(axis=1)
        return found

    def _to_clusters(self, distances: Floats) -> Floats:
        """Return the least, greatest or mean distance to each; for "ward", the mean square."""
        order = self.codes.argsort(kind="stable")
        starts, own = np.flatnonzero(np.diff(self.codes[order], prepend=-1)), distances[:, order]
        if self.method in ("single", "complete"):
            extreme = np.minimum if self.method == "single" else np.maximum
            return extreme.reduceat(own, starts, axis=1)
        own = own**2 if self.method == "ward" else own
        totals = np.add.reduceat(own * self.weights[order], starts, axis=1)
        return totals / np.bincount(self.codes, self.weights)
