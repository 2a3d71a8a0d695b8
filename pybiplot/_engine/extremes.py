"""Where ordinary values end, estimated so that gross errors among them do not move the limit."""

from typing import NamedTuple

import numpy as np

from pybiplot._arrays import MARGIN, NEGLIGIBLE, Floats, Mask, ratio

_BULK = 0.9  # of the rows, at least, are no gross errors
_GROSS = 4.0  # steps from the median to the bulk's edge, beyond that edge
_LEAST_STEP = 0.1  # of the distance to that edge
_ROWS_PER_DIMENSION = 5  # with fewer, any row may look gross
_TAIL = 20  # rows, at least, show the shape of a tail; but no more than a third of all
_LEAST_FENCE = 3.0
_LEAST_STEPS = 10  # values other than the median, without which a column has no fence


class Ellipsoid(NamedTuple):
    centre: Floats
    whitening: Floats  # (k, k)
    inside: Mask  # the rows that it was fitted to

    def distances(self, points: Floats) -> Floats:
        """Return those of Mahalanobis."""
        return np.linalg.norm((points - self.centre) @ self.whitening, axis=1)


def ordinary(distances: Floats, counts: Floats) -> Mask:
    """Return the rows that are no gross errors, of which each stands for so many cases."""
    middle, edge = _quantiles(distances, counts, [0.5, _BULK])
    step = max(edge - middle, _LEAST_STEP * edge)
    return distances <= (edge + _GROSS * step if edge else np.inf)


def ellipsoid(points: Floats, weights: Floats, counts: Floats) -> Ellipsoid:
    """Return the weighted mean and covariance of the points that are no gross errors.

    Those stand out from the nearest nine tenths, which are found as a least covariance's are.
    """
    variances = np.average((points - np.average(points, 0, weights)) ** 2, 0, weights)
    floor = NEGLIGIBLE * np.where(variances > 0, variances, 1.0)

    def fitted(inside: Mask) -> Ellipsoid:
        masses, cases = weights * inside / (weights @ inside), float(counts @ inside)
        steps = points - (centre := masses @ points)
        covariance = (steps.T * masses) @ steps * cases / max(cases - 1, 1) + np.diag(floor)
        return Ellipsoid(centre, np.linalg.inv(np.linalg.cholesky(covariance)).T, inside)

    if len(points) < _ROWS_PER_DIMENSION * (points.shape[1] + 1):
        return fitted(np.ones(len(points), dtype=bool))
    steps = np.abs(points - [_quantiles(own, counts, 0.5) for own in points.T])
    scales = np.array([_quantiles(own, counts, _BULK) for own in steps.T]) + np.sqrt(floor)
    distances = np.linalg.norm(steps / scales, axis=1)
    for _ in range(2):
        nearest = distances <= _quantiles(distances, counts, _BULK) * (1 + MARGIN)
        distances = fitted(nearest).distances(points)
    return fitted(ordinary(distances, counts))


def limit(squares: Floats, counts: Floats, chance: float) -> float:
    """Return the squared distance that a new row passes with this chance.

    Past the largest few, the tail is taken as exponential, which is chi-square's. The factor allows
    for the error of its estimated scale. Given enough rows, the limit is at most their quantile.
    """
    cases = float(counts.sum())
    tail = max(1.0, np.floor(min(cases / 3, _TAIL + chance * cases)))
    start = _quantiles(squares, counts, (cases - tail - 0.5) / cases)
    mean_excess = counts @ (squares - start).clip(0) / tail
    factor = tail * (((tail + 1) / (cases + 1) / chance) ** (1 / tail) - 1)
    found = float(start + factor * mean_excess)
    if (rank := np.floor((cases + 1) * chance)) >= 1:
        found = min(found, float(_quantiles(squares, counts, (cases - rank + 0.5) / cases)))
    return found * (1 + 1e3 * MARGIN)  # past any tie


def fences(numbers: Floats, chance: float) -> Floats:
    """Return each column's median, and how far from it no ordinary value lies; 0 if unknown.

    That is three times as far as the farthest value that no such gap parts from the bulk; or more,
    if the columns' tails would else put a new row past some fence with over this chance.
    """
    count, width = numbers.shape
    ordered = np.sort(numbers, axis=0)  # with gaps last
    middles = ordered[(count - np.isnan(ordered).sum(axis=0) - 1) // 2, np.arange(width)]
    steps = -np.sort(-np.nan_to_num(np.abs(ordered - middles)), axis=0)
    varied = np.count_nonzero(steps, axis=0)
    most = np.ceil((1 - _BULK) * varied - MARGIN)  # that may be gross errors
    steps = steps[: int(most.max()) + 2]
    ranks = np.arange(1, len(steps))[:, None]
    gaps = ratio(steps[:-1], steps[1:])
    # The logarithms of a Pareto tail's gaps, times their ranks, are exponential.
    spacings = (ranks * np.log(gaps.clip(1)))[(gaps > 0) & (ranks <= _TAIL)]
    power = min(np.median(spacings) / np.log(2), 1.0) if len(spacings) else 0.0
    factor = max(_LEAST_FENCE, (width / count / chance) ** power)
    gross = np.where((gaps > factor) & (ranks <= most), ranks, 0).max(axis=0)
    return np.array([middles, factor * steps[gross, np.arange(width)] * (varied >= _LEAST_STEPS)])


def _quantiles(values: Floats, counts: Floats, shares: float | list[float]) -> Floats:
    order = np.argsort(values)
    totals = counts[order].cumsum()
    return values[order[np.searchsorted(totals, np.multiply(shares, totals[-1]) - MARGIN)]]
