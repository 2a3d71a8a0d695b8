"""Multidimensional scaling finds the map with the least stress, and places new points on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, blocks, ratio
from pybiplot._engine.eigen import Spectrum, dimensions_to_keep, without_rounding
from pybiplot._engine.monotone import Curve
from pybiplot._engine.orientation import label_probes, settle_ties, tail_signs
from pybiplot._engine.pco import principal_coordinates
from pybiplot._engine.stress import Stress
from pybiplot._engine.stress_search import least_stress
from pybiplot._engine.unfolding import Unfolding
from pybiplot._errors import Notes, mention, silenced
from pybiplot._frames.matrices.cells import refuse_cell
from pybiplot._memory import ADDITIVE_WAY, check_square

MOST_MDS_ROWS = 15_000
_TITLES = {
    "nonmetric": "Non-metric scaling",
    "metric": "Metric scaling",
    "sammon": "Sammon mapping",
}
_DEGENERATE = 1e-3
_PRINTS = 8
_SAME = 1e-9  # of the largest dissimilarity


def check_mds_size(rows: int, what: str) -> None:
    check_square(rows, what, ADDITIVE_WAY, MOST_MDS_ROWS, copies=8)


def default_starts(rows: int) -> int:
    """Return fewer for more rows: a start costs n², and few of their local minima matter."""
    return 20 if rows <= 100 else 8 if rows <= 300 else 3 if rows <= 1_000 else 1


@dataclass(frozen=True, eq=False)
class StressMap:
    method: str
    # The inertias along the map's axes. Their share of the total is the squared cosine between the
    # map's distances and the dissimilarities.
    spectrum: Spectrum
    coordinates: Floats
    weights: Floats
    dissimilarities: Floats
    stresses: Floats  # the result of each start, the best after its last refinement
    curve: Curve | None  # if non-metric

    @property
    def stress(self) -> float:
        return float(self.stresses.min())

    @cached_property
    def fingerprints(self) -> Floats:
        """Return what tells a row's dissimilarities from any other's, in a few numbers."""
        return _fingerprints(self.dissimilarities)

    @cached_property
    def tolerance(self) -> float:
        """Return how far two dissimilarities may differ, and still be the same."""
        return _SAME * float(self.dissimilarities[0].max())

    @property
    def title(self) -> str:
        return _TITLES[self.method]

    @property
    def stress_name(self) -> str:
        return "Sammon's stress" if self.method == "sammon" else "Kruskal's stress-1"

    def shepard(self) -> tuple[Floats, Floats, Floats]:
        """Return each pair's dissimilarity, map distance and disparity, in condensed order."""
        from scipy.spatial.distance import pdist

        stress = Stress(self.method, self.dissimilarities, self.weights)
        distances = pdist(self.coordinates)
        return stress.given, distances, stress.disparities(distances)

    def stress_by_dimensions(self, most: int) -> Floats:
        """Return the least stress found in 1, 2, … dimensions: up to `most`, or all there are."""
        own, stresses = self.coordinates.shape[1], []
        given = self.dissimilarities, self.weights, pd.RangeIndex(len(self.weights)), self.method
        for count in range(1, most + 1):
            with silenced():  # the fit has warned of its own map
                found = self if count == own else minimise_stress(*given, count, Notes())
            if count > own and found.coordinates.shape[1] < count:
                break
            stresses.append(found.stress)
        return np.array(stresses)

    def place(self, distances: Floats) -> Floats:
        """Return the (m, k) points of least stress, with the map and the curve held fixed.

        A point with the dissimilarities of a fitted one is that point.
        """
        points = np.empty((len(distances), self.coordinates.shape[1]))
        for block in blocks(len(distances), len(self.weights), 1 << 16):
            given = distances[block]
            twins = _twins(given, _fingerprints(given), self.fingerprints, self.tolerance)
            points[block] = self.coordinates[twins]
            points[block][twins < 0] = self._best_point(given[twins < 0])
        return points

    def implied(self, distances: Floats) -> Floats:
        """Return the dissimilarities that map distances stand for."""
        return distances if self.curve is None else self.curve.backwards(distances)

    def _best_point(self, given: Floats) -> Floats:
        points, weights = self.coordinates, np.broadcast_to(self.weights, given.shape)
        if self.method == "sammon":
            weights = weights / np.maximum(given, _SAME * np.sqrt(self.spectrum.total))
        if self.curve is None:
            problem = Unfolding(points, weights, given)
        else:
            problem = Unfolding(points, weights, *self.curve.bounds(given), self.stress**2)
        duals = points * self.weights[:, None] / self.spectrum.kept
        projected = 0.5 * ((points**2).sum(axis=1) - problem.low**2) @ duals
        return problem.solve(projected, points[given.argmin(axis=1)])


def _fingerprints(distances: Floats) -> Floats:
    size = distances.shape[1]
    return distances @ np.cos(np.arange(1, size + 1)[:, None] * np.arange(_PRINTS)) / size


def _twins(distances: Floats, given: Floats, known: Floats, allowed: float) -> Integers:
    """Return for each `given` row the first `known` one that is equal and at no distance, or -1."""
    twins = np.full(len(given), -1)
    candidates = distances <= allowed
    while len(rows := np.flatnonzero(candidates.any(axis=1))):
        first = candidates[rows].argmax(axis=1)
        same = np.abs(given[rows] - known[first]).max(axis=1) <= allowed
        twins[rows[same]] = first[same]
        candidates[rows, first] = candidates[rows[same]] = False
    return twins


def minimise_stress(
    matrix: Floats,
    weights: Floats,
    labels: pd.Index,
    method: str,
    n_components: int | None,
    notes: Notes,
    n_starts: int | None = None,
    random: np.random.Generator | None = None,
    first: Floats | None = None,
) -> StressMap:
    """Return the map of an n × n matrix. Equal rows count as one point, so they stay together.

    The search starts from `first`, or else from the principal coordinates.
    """
    from scipy.spatial.distance import pdist

    with silenced():  # a cap on the dimensions is reported once, for the finished map
        start = principal_coordinates(matrix**2, weights, labels, n_components, Notes(), None)
    unit = np.sqrt(start.spectrum.total / weights.sum())
    owners = _twins(matrix, matrix, matrix, _SAME * matrix[0].max())
    # In the order of their first coordinates, the points get the same starts in any row order.
    kept = np.unique(owners)
    kept = kept[np.lexsort(np.round(start.coordinates[kept] / unit, 8).T[::-1])]
    masses = np.bincount(owners, weights)[kept].astype(float)
    merged = matrix[np.ix_(kept, kept)]
    merged /= unit
    if method == "sammon":
        fault = (
            "is 0, though they differ in their other distances, and Sammon's stress divides by "
            f"it. Leave out one of them, or use {mention(method='metric')}."
        )
        np.fill_diagonal(merged, 1.0)
        refuse_cell(merged, labels[kept], labels[kept], lambda d: d == 0, "distance", fault)
    stress = Stress(method, merged, masses)
    first = (start.coordinates if first is None else first)[kept] / unit
    del merged
    count = n_starts or default_starts(len(kept))
    points, losses = least_stress(stress, first, count, random or np.random.default_rng(0), notes)

    curve = None
    distances = pdist(points)
    along, size = stress.inner(distances, stress.given), stress.inner(distances, distances)
    congruence = min(1.0, along**2 / (size * stress.inner(stress.given, stress.given)))
    if stress.monotone:
        points = points * (along / size)
        distances *= along / size
        curve = stress.monotone.curve(stress.given, distances, unit)
        if losses.min() < _DEGENERATE**2 < stress.loss(first)[0]:
            notes.warn(
                "The stress is nearly 0. With few rows, or groups that lie far apart, many maps "
                "keep the order of the distances, and groups may collapse. "
                f"{mention(method='metric')} or fewer dimensions would say more."
            )
    placed = np.empty((len(matrix), points.shape[1]))
    placed[kept] = points * unit
    inertias, coordinates = _principal_axes(placed[owners], weights, labels, n_components, notes)
    spectrum = Spectrum(inertias, inertias, float(inertias.sum() / congruence))
    stresses = np.array([stress.reported(loss) for loss in losses])
    return StressMap(method, spectrum, coordinates, weights, matrix, stresses, curve)


def _principal_axes(
    points: Floats, weights: Floats, labels: pd.Index, n_components: int | None, notes: Notes
) -> tuple[Floats, Floats]:
    roots = np.sqrt(weights)
    centred = points - ratio(weights @ points, weights.sum())
    vectors, lengths, _ = np.linalg.svd(centred * roots[:, None], full_matrices=False)
    rank = int(np.count_nonzero(without_rounding(lengths**2)))
    count = dimensions_to_keep(rank, n_components, notes)
    vectors = settle_ties(lengths**2, vectors.T, label_probes(labels, count) * roots, count)
    # Turning the points themselves keeps equal rows equal to the last digit.
    axes = (vectors * roots) @ centred / lengths[:count, None]
    scores = np.einsum("kd,id->ki", axes, centred)
    return lengths[:count] ** 2, (scores * tail_signs(scores, weights)[:, None]).T
