"""A group's spatial median is the point with the least sum of distances to its rows.

It is a mixture of those rows, so it is found from their distances to mixtures, with no coordinates.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from pybiplot._arrays import MARGIN, NEGLIGIBLE, ROUNDING, Floats, Mask, ratio
from pybiplot._errors import mention, warn
from pybiplot._memory import check_square
from pybiplot._methods.groups.grouping import Groups
from pybiplot._methods.groups.solver import DistanceMeans, SummedMeans
from pybiplot._spaces.inertia import Inertia

# From each row's share in a mixture of its group, to each row's squared distance from that mixture.
Squares = Callable[[Floats], Floats]

_MOST_ROUNDS = 1_000
_ROUNDS_PER_CHECK = 4
_MOST_DECOMPOSED = 8_000
_NO_AXIS = 1e-11  # of the largest: an eigenvalue that is rounding error


def median_squares(means: SummedMeans | DistanceMeans, inertia: Inertia) -> Floats:
    """Return each row's squared distance from its group's median.

    A distance that is not Euclidean has real and imaginary axes. As in vegan's betadisper, each
    kind gets a median of its own, and the imaginary squares are subtracted.
    """
    groups = means.groups
    if isinstance(means, SummedMeans) and all(term.kernel.embeddable for term in means.terms):
        return _Search(means.own_distances, groups).squares()
    way_out = f"Use a sample of the rows, or {mention(center='centroid')}."
    check_square(len(groups.codes), "The median of this distance", way_out, _MOST_DECOMPOSED, 4)
    values, vectors = np.linalg.eigh(inertia.times(np.eye(len(groups.codes))))
    squares = np.zeros(len(values))
    for sign in (1, -1):
        if (own := sign * values > _NO_AXIS * values[-1]).any():
            points = vectors[:, own] * np.sqrt(sign * values[own]) / inertia.roots[:, None]
            squares += sign * _Search(partial(_from_mixtures, points, groups), groups).squares()
    return squares


def _from_mixtures(points: Floats, groups: Groups, shares: Floats) -> Floats:
    gaps = points - (groups.mixing(shares) @ points)[groups.codes]
    return np.einsum("ij,ij->i", gaps, gaps)


class _Search:
    """It runs Weiszfeld's iteration in all groups at once, sped up by squared extrapolation."""

    def __init__(self, squares_from: Squares, groups: Groups) -> None:
        self._squares_from, self._groups, self._codes = squares_from, groups, groups.codes
        # Here a mixture gives the share of each of a row's cases, or of each unit of its weight.
        self._even, self._weights = 1 / groups.sizes[groups.codes], groups.weights
        self._from_centroids = squares_from(groups.shares).clip(min=0)
        self._least = ROUNDING * self._from_centroids.max()  # a smaller square is rounding error

    def _sums(self, values: Floats | Mask) -> Floats:
        """Return for each row the weighted sum over its group."""
        return np.bincount(self._codes, values * self._weights).astype(float)[self._codes]

    def _distances(self, shares: Floats) -> Floats:
        squares = self._squares_from(shares * self._weights)
        return np.sqrt(np.where(squares > self._least, squares, 0.0))

    def _ranked(self, values: Floats, part: float = 0.0) -> Floats:
        """Return the mixtures that are one row: the first past this part of its group's weight."""
        order, sizes = np.lexsort((values, self._codes)), self._groups.sizes
        reached = sizes.cumsum() - sizes * (1 - part) + 1e-3 * self._weights.min()
        rows, shares = order[self._weights[order].cumsum().searchsorted(reached)], 0 * self._even
        shares[rows] = 1 / self._weights[rows]
        return shares

    def _step(self, distances: Floats) -> Floats:
        """Return Weiszfeld's next mixtures. A row that lies at the present one pulls nowhere."""
        pulls = ratio(1.0, distances)
        totals = self._sums(pulls)
        return np.where(totals > 0, ratio(pulls, totals), self._even)

    def _on_lines(self) -> tuple[Mask, Floats]:
        """Return the rows of groups that lie on a line, and the midpoints of their middle rows.

        Any point between the middle rows is then a median, and this is the usual choice.
        """
        along = self._distances(self._ranked(-self._from_centroids))
        centred = along - self._sums(along) * self._even
        straight = self._sums(centred**2) >= (1 - NEGLIGIBLE) * self._sums(self._from_centroids)
        middle = (self._ranked(along, 0.5) + self._ranked(-along, 0.5)) / 2
        return straight, self._distances(middle)

    def _at_rows(self, distances: Floats) -> tuple[Mask, Floats]:
        """Return the rows of groups whose nearest row is the median, and the distances from it.

        It is if the others' unit pulls add up to no more than the rows at that place can hold.
        """
        from_row = self._distances(self._ranked(distances))
        there = self._sums(from_row == 0)
        gap = ratio(self._sums(self._distances(self._step(from_row)) * (from_row == 0)), there)
        return gap * self._sums(ratio(1.0, from_row)) <= there * (1 + MARGIN), from_row

    def _round(self, shares: Floats, distances: Floats, reach: Floats) -> tuple[Floats, ...]:
        """Return better mixtures, their distances, and how far the next leap may `reach`."""
        first = self._step(distances)
        between = self._distances(first)
        second = self._step(between)
        plain = self._distances(second)
        change, bend = between - distances, plain - 2 * between + distances
        leap = np.sqrt(ratio(self._sums(change**2), self._sums(bend**2))).clip(1, reach)
        ahead = shares + 2 * leap * (first - shares) + leap**2 * (second - 2 * first + shares)
        ahead = self._step(self._distances(ahead / self._sums(ahead)))
        leapt = self._distances(ahead)
        better = self._sums(leapt - plain) <= ROUNDING * self._sums(plain)
        reach = np.where(better, np.maximum(reach, 4 * leap), (leap / 4).clip(min=1))
        return np.where(better, ahead, second), np.where(better, leapt, plain), reach

    def squares(self) -> Floats:
        done, found = self._on_lines()
        shares: Floats = self._even
        distances = self._distances(shares)
        reach: Floats = np.full(len(done), 4.0)
        for number in range(_MOST_ROUNDS):
            if number % _ROUNDS_PER_CHECK == 0:
                at_row, from_row = self._at_rows(distances)
                done, found = done | at_row, np.where(done, found, from_row)
            if done.all():
                return found**2
            before = distances
            shares, distances, reach = self._round(shares, distances, reach)
            settled = self._sums(np.abs(distances - before)) <= NEGLIGIBLE * self._sums(distances)
            done, found = done | settled, np.where(done, found, distances)
        if not done.all():
            warn(
                "Some groups' rows lie so nearly on a line that their median is hardly defined. "
                "The best one that was found is used."
            )
        return found**2
