"""A smooth surface is fitted to values at points of a map, as by vegan's ordisurf.

It is the spline of S. N. Wood, "Thin plate regression splines", of rank 10. Its bending and its
slope each have a penalty, so that it can shrink to a plane or to a constant. Restricted maximum
likelihood chooses both.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pybiplot._arrays import (
    LAST_DIGITS,
    NEGLIGIBLE,
    TINY,
    Array,
    Floats,
    blocks,
    evenly_spaced,
    ratio,
)

_RANK = 10
_MOST_KNOTS = 400
_PENALTIES = np.linspace(-25.0, 20.0, 16)  # the logarithms that are surveyed, and their bounds


def _radial(points: Floats, knots: Floats) -> Floats:
    """Return the thin plate's basis function at each distance, in one dimension or two."""
    from scipy.spatial.distance import cdist

    squares = cdist(points, knots, "sqeuclidean")
    return squares**1.5 if knots.shape[1] == 1 else squares * np.log(squares + TINY)


class _Basis:
    """Its first functions bend, each with an energy of 1. The last are the scaled coordinates."""

    def __init__(self, points: Floats) -> None:
        from scipy.linalg import null_space

        self._centre, deviations = points.mean(axis=0), points.std(axis=0)
        self._unit = deviations.max()
        self._scales = ratio(self._unit, deviations * (deviations > NEGLIGIBLE * self._unit))
        # Rounding makes one knot of rows that differ only in their last digits.
        knots = np.unique(((points - self._centre) / self._unit).round(10), axis=0)
        self._knots = knots[evenly_spaced(len(knots), _MOST_KNOTS)]
        radial = _radial(self._knots, self._knots)
        values, vectors = np.linalg.eigh(radial)
        leading = vectors[:, np.argsort(-np.abs(values))[:_RANK]]
        planes = np.column_stack([np.ones(len(radial)), self._knots])
        bends = leading @ null_space(planes.T @ leading)
        energies, turn = np.linalg.eigh(bends.T @ radial @ bends)
        real = energies > NEGLIGIBLE * np.abs(values).max()
        self._bends = bends @ turn[:, real] / np.sqrt(energies[real])
        self.kinds = np.repeat([0, 1], [real.sum(), points.shape[1]])  # each function's penalty

    def __call__(self, points: Floats) -> Floats:
        points = (points - self._centre) / self._unit
        parts = blocks(len(points), len(self._knots))
        bent = np.vstack([_radial(points[part], self._knots) @ self._bends for part in parts])
        return np.hstack([bent, points * self._scales])


@dataclass(frozen=True, eq=False)
class Surface:
    """Call it with (m, k) points for its heights there."""

    basis: _Basis
    level: float
    coefficients: Floats
    explained: float  # the share of the values' weighted sum of squares
    df: float  # the effective degrees of freedom, besides the mean

    def __call__(self, points: Floats) -> Floats:
        return self.level + self.basis(points) @ self.coefficients


def fit_surface(points: Floats, values: Floats, weights: Floats) -> Surface:
    """Return the surface over (n, 1) or (n, 2) points. Both they and the values must vary."""
    from scipy.optimize import minimize

    basis, shares = _Basis(points), weights / weights.sum()
    design, mean, span = basis(points), shares @ values, np.ptp(values)
    centre, roots = shares @ design, np.sqrt(shares)
    design, target = (design - centre) * roots[:, None], (values - mean) / span * roots
    gram, products, total = design.T @ design, design.T @ target, target @ target

    def solved(logs: Floats) -> tuple[Floats, Floats, Floats]:
        penalties = np.exp(logs)[basis.kinds]
        inverse = np.linalg.inv(gram + np.diag(penalties))
        return penalties, inverse, inverse @ products

    def criterion(logs: Floats) -> tuple[float, Array]:
        """Return minus twice the restricted log-likelihood, and its gradient."""
        penalties, inverse, slopes = solved(logs)
        left, df = max(total - slopes @ products, 0.0) + LAST_DIGITS * total, len(values) - 1
        value = df * np.log(left) - np.linalg.slogdet(inverse)[1] - np.log(penalties).sum()
        parts = penalties * (df * slopes**2 / left + inverse.diagonal()) - 1
        return value, np.bincount(basis.kinds, parts, 2)

    start = min(map(np.array, product(_PENALTIES, repeat=2)), key=lambda logs: criterion(logs)[0])
    limits, stop = [_PENALTIES[[0, -1]]] * 2, {"ftol": LAST_DIGITS, "gtol": 1e-9}
    best = minimize(criterion, start, jac=True, method="L-BFGS-B", bounds=limits, options=stop)
    _, inverse, slopes = solved(best.x)
    explained = 1 - np.square(target - design @ slopes).sum() / total
    return Surface(
        basis, mean - span * centre @ slopes, span * slopes, explained, np.vdot(inverse, gram)
    )
