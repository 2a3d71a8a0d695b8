"""The search for a valley in the rows' density, between clusters or unions of them.

Clusters are joined in turn, the nearest first. At each join the rows are projected on the line
through the centroids of its two sides, as by Tantrum, Murua and Stuetzle (2003). A valley is a
stretch of that line that holds fewer rows for its length than a stretch on either side of it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, ndtri

from pybiplot._arrays import MARGIN, Floats, Integers, Mask, group_means, ratio
from pybiplot._tools.cluster import kmeans

_DEPTH = 0.6  # a valley has under this share of the density on either side
# The stretches overlap, so Bonferroni's factor for them is far too high. With this one, found by
# simulation, about 5% of uniform clouds have a gap; no cloud with one peak has valleys more often.
_SEARCH = 3.5
_TUBE = 0.9  # of the two sides' rows lie in the tube round the line, where others count too
# Two sides meet at their seam: the rows of each that are nearest to the other.
_SEAM, _LEAST_SEAM, _MOST_SEARCHED = 0.1, 3, 1_000  # a share of the rows, and numbers of them
# They lie on a curve if the seam is off their line by more than this share of its length,
# beyond what so many times the seam's own variance would explain.
_BEND, _SCATTER = 0.08, 4.0
# A map of a gradient crowds the rows towards its ends, so a curve may thin to this with no gap.
_ON_A_CURVE = 0.5
_SHRINKAGE, _LEAST_SHRINKAGE = 10.0, 0.05  # for each dimension per row; and whatever the rows

# A stretch is a pair of steps along the line, on which the two centroids lie at 0 and `_STEPS`.
_STEPS, _BEYOND = 24, 9
LONG_STEP = 3  # values that lie so many steps apart can leave a false valley between them
_VALLEYS = np.array(
    [(c - h, c + h) for c in range(8, 17, 2) for h in (3, 5, 7, 9) if h < c < _STEPS - h]
)


def _peaks_before(start: int) -> list[tuple[int, int]]:
    """Return stretches round the first centroid, and one next to a valley that has this start."""
    return [(-3, min(3, start)), (-6, min(6, start)), (start - 9, start - 1)]


_PEAKS = np.array(  # by valley, side, choice and end
    [
        (_peaks_before(start), _STEPS - np.fliplr(_peaks_before(_STEPS - end)))
        for start, end in _VALLEYS
    ]
)


class Valley(NamedTuple):
    p_value: float  # allowing for the whole search
    deviate: float  # the normal deviate of its own contrast with the lower side; 0 for none
    sides: Integers  # of each cluster: -1 or 1, and 0 for one that is on neither
    along: Floats  # each point's place on the line


class DistinctPoints(NamedTuple):
    """Distinct points. Each is one observation, whether its mass is a weight or a count of ties."""

    points: Floats
    masses: Floats
    # Where rows were sampled in units: each row's point, weight and unit.
    sampled: tuple[Integers, Floats, Integers] | None = None


def valleys(cloud: DistinctPoints, codes: Integers) -> list[Valley]:
    """Return the best valley at each join of the points' clusters, the clearest first.

    The joins share the level of the test by the inertia that lies between their sides.
    """
    cloud = cloud._replace(points=_sphered(cloud, codes))
    joins = list(_joins(cloud, codes))
    total, found = sum(gain for gain, _ in joins), []
    for gain, sides in joins:
        along, counted = _projected(cloud, sides[codes])
        chance = _least_chance(cloud, along, counted)
        if chance < 1 and (bent := _round_the_bend(cloud, codes, sides[codes])):
            chance = max(chance, _least_chance(cloud, *bent, _ON_A_CURVE))
        deviate = float(-ndtri(np.clip(chance, np.finfo(float).tiny, 0.5))) + 0.0
        found.append(Valley(min(_SEARCH * chance * total / gain, 1.0), deviate, sides, along))
    return sorted(found, key=lambda valley: (valley.p_value, -valley.deviate))


def _sphered(cloud: DistinctPoints, codes: Integers) -> Floats:
    """Return the points in the metric of the scatter within clusters, shrunk towards a sphere."""
    points, masses = cloud.points / np.abs(cloud.points).max(), cloud.masses / cloud.masses.sum()
    offsets = points - group_means(points, masses, codes)[codes]
    spreads, axes = np.linalg.eigh((offsets.T * masses) @ offsets)
    shrinkage = _LEAST_SHRINKAGE + _SHRINKAGE * len(spreads) * (masses @ masses)
    return np.asarray(points @ axes / np.sqrt(spreads + shrinkage * spreads.mean() + MARGIN**2))


def _joins(cloud: DistinctPoints, codes: Integers) -> Iterator[tuple[float, Integers]]:
    """Yield the inertia between the sides of each join by single linkage, and each cluster's side.

    The two arms of a skewed cloud have a valley between them, but each is nearer to its centre.
    """
    from scipy.cluster.hierarchy import linkage

    sizes = kmeans.totals(codes, cloud.masses)
    centres = group_means(cloud.points, cloud.masses, codes, len(sizes))
    members = [[code] for code in range(len(sizes))]
    for pair in linkage(centres, "single")[:, :2].astype(int):
        first, second = (members[node] for node in pair)
        members.append(first + second)
        sides = np.zeros(len(sizes), dtype=np.int8)
        sides[first], sides[second] = -1, 1
        (low, a), (high, b) = (
            (sizes[own] @ centres[own] / sizes[own].sum(), sizes[own].sum())
            for own in (first, second)
        )
        if gain := float(((high - low) ** 2).sum() / (1 / a + 1 / b)):
            yield gain, sides


def _projected(cloud: DistinctPoints, sides: Integers) -> tuple[Floats, Mask]:
    """Return the points' places on the line, in steps, and which of them count.

    Each is left out of its own centroid, or else many dimensions would part any few rows. Those of
    other clusters count if they are near the line, or else their absence would make a valley.
    """
    points, masses = cloud.points, cloud.masses
    sizes = np.array([masses @ (sides < 0), masses @ (sides > 0)])
    low, high = (
        (masses * (sides == side)) @ points / size
        for side, size in zip((-1, 1), sizes, strict=True)
    )
    length = np.linalg.norm(high - low)
    offsets = (points - low) / length
    along = offsets @ (high - low) / length
    across = np.einsum("ij,ij->i", offsets, offsets) - along**2  # squared
    counted = (sides != 0) | (across <= np.quantile(across[sides != 0], _TUBE) + MARGIN)
    # Without a point, its centroid moves away from it by this share of their distance.
    rest = sizes[(sides > 0).astype(np.intp)] - masses
    pull = np.where((sides != 0) & (rest > MARGIN * masses), ratio(masses, rest), 0.0)
    own = np.where(sides > 0, 1 - along, along)  # from its own centroid towards the other
    own = ratio(
        (1 + pull) * (own + pull * (own**2 + across)), (1 + pull * own) ** 2 + pull**2 * across
    )
    return _STEPS * np.where(sides > 0, 1 - own, own), counted


def _round_the_bend(
    cloud: DistinctPoints, codes: Integers, sides: Integers
) -> tuple[Floats, Mask] | None:
    """Return the same on a line that bends where the sides meet, if that is off the straight one.

    The straight line crosses the hollow of an arch, which is no gap. The bent one joins the two
    clusters that meet.
    """
    points, masses = cloud.points, cloud.masses
    first, second = (np.flatnonzero(sides == side) for side in (-1, 1))
    facing = _facing(points, first, second), _facing(points, second, first)
    low, high = (np.average(points[own], 0, masses[own]) for own in (first, second))
    seam, line = points[np.concatenate(facing)], high - low
    across = seam - low - np.outer((seam - low) @ line, line) / (line @ line)
    # The edges of round groups lie off the line too, but on all sides of it.
    offset = across.mean(axis=0)
    scatter = _SCATTER * ratio((across @ offset).var(), offset @ offset)
    if offset @ offset - scatter - across.var(axis=0).sum() / len(seam) <= _BEND**2 * (line @ line):
        return None
    along, counted = np.zeros(len(points)), np.zeros(len(points), dtype=bool)
    corner = seam.mean(axis=0)
    for side, own in zip((-1, 1), facing, strict=True):
        members = codes == np.bincount(codes[own]).argmax()
        arm = np.average(points[members], 0, masses[members]) - corner
        along[members] = side * ratio((points[members] - corner) @ arm, arm @ arm)
        counted |= members
    return _STEPS * (1 + along) / 2, counted


def _facing(points: Floats, own: Integers, others: Integers) -> Integers:
    """Return some points that lie nearest to the others."""
    from scipy.spatial import KDTree

    own, others = (each[:: -(-len(each) // _MOST_SEARCHED)] for each in (own, others))
    count = max(int(_SEAM * min(len(own), len(others))), _LEAST_SEAM)
    return own[KDTree(points[others]).query(points[own])[0].argsort(kind="stable")[:count]]


def _least_chance(cloud: DistinctPoints, along: Floats, counted: Mask, usual: float = 1.0) -> float:
    """Return the least of the valleys' p-values. Each is the larger of those of its two sides.

    By chance alone, a valley would have the `usual` share of the density beside it.
    """
    cells = np.floor(along.round(9)).clip(-_BEYOND - 1, _STEPS + _BEYOND).astype(np.intp)
    masses, count = cloud.masses * counted / cloud.masses.max(), _STEPS + 2 * _BEYOND + 2
    sums = np.array([kmeans.totals(cells + _BEYOND + 1, masses**k, count) for k in (1, 2)])
    steps = np.arange(count) - _BEYOND - 1
    valley, peak = (
        (ends[..., :1] <= steps) & (steps < ends[..., 1:])
        for ends in (_VALLEYS[:, None, None], _PEAKS)
    )
    low, high = valley @ sums[0], peak @ sums[0]
    share = peak.sum(axis=-1) / (valley | peak).sum(axis=-1)  # of the two stretches' length
    # Kish's effective counts, which for equal masses are the counts.
    unit = ratio((valley | peak) @ sums[1], low + high)
    if cloud.sampled is not None:
        contrasts = peak * (1 - share[..., None]) - valley * share[..., None]
        unit *= _design_effects(cloud, cells + _BEYOND + 1, counted, contrasts)
    chances = _mid_p(ratio(high, unit), ratio(low, unit), share / (share + usual * (1 - share)))
    chances[low * share >= (_DEPTH - MARGIN) * high * (1 - share)] = 1.0
    return float(chances.min(axis=2).max(axis=1).min())


def _design_effects(
    cloud: DistinctPoints, cells: Integers, counted: Mask, contrasts: Floats
) -> Floats:
    """Return how much sampling in units multiplies each contrast's variance, and at least 1."""
    assert cloud.sampled is not None
    (owners, weights, units), count = cloud.sampled, contrasts.shape[-1]
    totals = kmeans.totals(
        units * count + cells[owners], weights * counted[owners], (units.max() + 1) * count
    ).reshape(-1, count)
    of_units = ((contrasts @ (totals.T @ totals)) * contrasts).sum(axis=-1)
    of_points = contrasts**2 @ kmeans.totals(cells, (cloud.masses * counted) ** 2, count)
    return np.maximum(ratio(of_units, of_points), 1.0)


def _mid_p(high: Floats, low: Floats, share: Floats) -> Floats:
    """Return the binomial mid-p of so `high` a count, in high + low trials, whole or not."""
    at_least = betainc(high + MARGIN**2, low + 1, share)
    return np.asarray(at_least + betainc(high + 1, low + MARGIN**2, share)) / 2
