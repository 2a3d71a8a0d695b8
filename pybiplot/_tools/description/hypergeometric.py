"""A count is tested against drawing without replacement, however far out in the tail it lies."""

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtri_exp, xlogy

from pybiplot._arrays import TINY, Floats, blocks

_REACH, _LEAST_TERMS = 9, 40  # a tail is added up over so many deviations, and so many terms more
_WIDEST = 1_000  # a count with a larger deviation is as good as normal
_HALF = float(np.log(0.5))


def count_tests(
    found: Floats, drawn: Floats, marked: Floats, total: float, mid: bool
) -> tuple[Floats, Floats]:
    """Return the v-tests and two-sided p-values of finding so many marked ones among those drawn.

    The arrays broadcast, and are rounded to whole numbers. A `mid` p-value counts half of the
    chance of the count itself, as FactoMineR's catdes does; its descfreq counts all of it.
    """
    found, drawn, marked = np.broadcast_arrays(found, drawn, marked)
    above = (found * total > drawn * marked).ravel()
    shape, total = found.shape, float(np.rint(total))
    found, drawn, marked = (np.rint(each).ravel() for each in (found, drawn, marked))
    found = found.clip(np.maximum(drawn + marked - total, 0), np.minimum(drawn, marked))
    # Too few marked ones are too many of the others, so every tail is an upper one.
    low = found * total <= drawn * marked
    found, marked = np.where(low, drawn - found, found), np.where(low, total - marked, marked)
    cells = np.array([found, drawn - found, marked - found, total - drawn - marked + found])
    margins = np.array([drawn, total - drawn, marked, total - marked])
    deviations = np.sqrt(margins.prod(axis=0) / total**3)
    logs, narrow = np.empty(len(found)), deviations <= _WIDEST
    logs[narrow] = _log_tails(cells[:, narrow], margins[:, narrow], deviations[narrow], mid)
    logs[~narrow] = _log_normal_tails(cells[:, ~narrow], margins[:, ~narrow])
    # A tail of more than a half gives way to the other one. A count that is certain has none.
    logs[deviations == 0] = _HALF
    logs[logs > _HALF] = np.log(-np.expm1(logs[logs > _HALF].clip(max=-TINY)))
    v_tests = np.where(above, -1, 1) * ndtri_exp(logs) + 0.0
    return v_tests.reshape(shape), 2 * np.exp(logs).reshape(shape)


def _log_tails(cells: Floats, margins: Floats, deviations: Floats, mid: bool) -> Floats:
    """Return the logarithm of the chance of a first cell this large, in 2 × 2 tables."""
    logs = gammaln(margins + 1).sum(axis=0) - gammaln(cells + 1).sum(axis=0)
    logs -= gammaln(cells.sum(axis=0) + 1)
    steps = np.arange(_LEAST_TERMS + int(_REACH * deviations.max(initial=0)))
    for part in blocks(len(logs), len(steps)):
        a, b, c, d = cells[:, part, None]
        factors = (b - steps).clip(min=0) * (c - steps).clip(min=0)
        factors /= (a + 1 + steps) * (d + 1 + steps)
        logs[part] += np.log((0.5 if mid else 1.0) + factors.cumprod(axis=1).sum(axis=1))
    return logs


def _log_normal_tails(cells: Floats, margins: Floats) -> Floats:
    """Return the same from the root of the deviance, which stays near it far into the tail."""
    expected = margins[[0, 0, 1, 1]] * margins[[2, 3, 2, 3]] / cells.sum(axis=0)
    deviance = 2 * (xlogy(cells, cells / expected) - (cells - expected)).sum(axis=0)
    return np.asarray(log_ndtr(-np.sqrt(deviance.clip(min=0))))
