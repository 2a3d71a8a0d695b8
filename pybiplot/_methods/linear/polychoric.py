"""Polychoric correlations of many two-way tables at once, by Olsson's (1979) two steps.

Each table's margins give its thresholds, and Newton's method then finds the likeliest correlation
ρ, as v = log u, with u = (1 + ρ) / (1 - ρ). A cell's probability is what it has at ρ = 1, less the
second difference over its corners (h, k) of the bivariate normal density's integral from ρ to 1.
With a = (h - k)² / 8 and b = (h + k)² / 8, that integral is ∫ exp(-a (1 + u) - b (1 + 1 / u)) dv /
(4π cosh(v / 2)). In this form a far cell keeps its digits, however unlikely a strong correlation
makes it, so that one stray answer counts as much as it should.
"""

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from pybiplot._arrays import Floats, ratio

_NODES, _NODE_WEIGHTS = np.polynomial.laguerre.laggauss(16)
_TAIL = 5.0  # of a × u, from which Laguerre's rule is more exact than Owen's function
_LONGEST_STEP, _LAST_STEP, _MOST_STEPS = 2.0, 1e-7, 100  # in v
_DOWN, _ACROSS = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[:, :, None]  # from a cell to its corners


def polychoric(tables: Floats) -> Floats:
    """Return the correlation of each of a stack of tables, in which both items vary.

    Rows and columns may be empty. A table with no discordant, or no concordant, pair of answers is
    reproduced exactly at 1 or -1, and gets that.
    """
    shares = tables / tables.sum(axis=(1, 2), keepdims=True)
    first, second = (_normal_scores(shares.sum(axis=axis)) for axis in (2, 1))
    slope = np.einsum("pi,pij,pj->p", first, shares, second)  # of the likelihood, at ρ = 0
    information = np.einsum("pij,pi->p", shares, first**2)
    information *= np.einsum("pij,pj->p", shares, second**2)
    shares = np.where(slope[:, None, None] < 0, shares[:, :, ::-1], shares)
    above_right = shares[:, :-1, :0:-1].cumsum(axis=1).cumsum(axis=2)[:, :, ::-1]
    discordant = (shares[:, 1:, :-1] * above_right).any(axis=(1, 2))
    start = 2 * np.arctanh((np.abs(slope) / information).clip(max=0.95))
    v = np.full(len(tables), np.inf)
    v[discordant] = _likeliest(shares[discordant], start[discordant])
    return np.copysign(np.tanh(v / 2), slope)


def _cumulative(margins: Floats) -> Floats:
    """Return the shares below each level, and then exactly 1."""
    sums = np.pad(margins.cumsum(axis=1), [(0, 0), (1, 0)])
    return sums / sums[:, -1:]


def _normal_scores(margins: Floats) -> Floats:
    """Return the mean of a standard normal variable between each level's thresholds."""
    densities = np.exp(-(ndtri(_cumulative(margins)) ** 2) / 2) / np.sqrt(2 * np.pi)
    return ratio(-np.diff(densities), margins)


def _likeliest(shares: Floats, v: Floats) -> Floats:
    """Return each table's positive v. A step that leaves the root's bracket bisects it instead."""
    down, across = _cumulative(shares.sum(axis=2))[:, :, None], _cumulative(shares.sum(axis=1))
    tops = np.minimum(down[:, 1:], across[:, None, 1:])
    at_one = (tops - np.maximum(down[:, :-1], across[:, None, :-1])).clip(min=0)
    # Owen's formula divides by the thresholds.
    h, k = (np.where(c == 0.5, 1e-100, ndtri(c)) for c in (down, across[:, None]))
    h, k = np.broadcast_arrays(h, k)
    low, high, left = np.zeros(len(v)), np.full(len(v), np.inf), np.arange(len(v))
    for _ in range(_MOST_STEPS):
        if not len(left):
            break
        now = v[left]
        slope, curvature = _derivatives(shares[left], at_one[left], h[left], k[left], now)
        low[left], high[left] = np.where(slope > 0, [now, high[left]], [low[left], now])
        step = np.where(curvature < 0, ratio(slope, -curvature), np.copysign(np.inf, slope))
        new = now + step.clip(-_LONGEST_STEP, _LONGEST_STEP)
        v[left] = np.where((low[left] <= new) & (new <= high[left]), new, (low + high)[left] / 2)
        left = left[np.abs(v[left] - now) > _LAST_STEP]
    return v


def _derivatives(shares: Floats, at_one: Floats, h: Floats, k: Floats, v: Floats) -> Floats:
    """Return the slope and the curvature of each table's log-likelihood, by v."""
    inner = np.isfinite(h) & np.isfinite(k)
    corners = np.zeros((3, *h.shape))
    corners[0] = -np.inf
    corners[:, inner] = _at_corners(h[inner], k[inner], v[inner.nonzero()[0]])
    filled, rows, columns = shares.nonzero()
    logs, growths, integrals = corners[:, filled, rows + _DOWN, columns + _ACROSS]
    # Each cell is measured in units of the highest density among its corners.
    unit = logs.max(axis=0)
    densities = (-1.0) ** (_DOWN + _ACROSS) * np.exp(logs - unit)
    chances = at_one[filled, rows, columns] * np.exp(-unit.clip(min=-600))
    chances -= (densities * integrals).sum(axis=0)
    first, second = (ratio(own.sum(axis=0), chances) for own in (densities, densities * growths))
    counts = shares[filled, rows, columns]
    return np.array([np.bincount(filled, counts * own) for own in (first, second - first**2)])


def _at_corners(h: Floats, k: Floats, v: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the integrand's log, that log's slope, and the integral over the integrand."""
    a, b = (h - k) ** 2 / 8, (h + k) ** 2 / 8
    u, rho, root = np.exp(v), np.tanh(v / 2), np.cosh(v / 2)
    logs = -a * (1 + u) - b * (1 + 1 / u) - np.log(4 * np.pi * root)
    integrals, far = np.empty(len(v)), a * u > _TAIL
    x, y, r, c = (own[~far] for own in (h, k, rho, root))
    near = owens_t(x, c * (y / x - r)) + owens_t(y, c * (x / y - r))
    near += ((x * y < 0) - np.abs(ndtr(x) - ndtr(y))) / 2
    integrals[~far] = near / np.exp(logs[~far])
    x, y, start = a[far, None], b[far, None], u[far, None]
    later = start + _NODES / x
    rest = np.exp(y / start - y / later) * (1 + start) / (1 + later) / np.sqrt(start * later)
    integrals[far] = rest / x @ _NODE_WEIGHTS
    return logs, b / u - a * u - rho / 2, integrals
