"""A correlation matrix gets its maximum-likelihood factors, and their scores.

With V the uniquenesses, let V^-½ R V^-½ have eigenvalues θ and vectors ω. The best k factors have
loadings V^½ ω √(θ - 1) (equation 27 of Gower, 1966), and leave the discrepancy Σ (θ - log θ - 1)
over the other eigenvalues. So only V has to be searched for.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import LAST_DIGITS, MARGIN, ROUNDING, Floats, ratio

LEAST_UNIQUENESS = 0.005  # as in R's factanal
_CONVERGED = 1e-5  # the steepest slope of the discrepancy against a log uniqueness
_WEAKEST = 1e-6  # a factor whose θ - 1 is less than this has no loadings to speak of
_LEVEL = 1e-11  # the slope at which the search stops
_NEWTON_NOISE = 1e-10  # what Newton's steps take for 0: in the curvature, and in a rise


@dataclass(frozen=True, eq=False)
class Factors:
    loadings: Floats  # one row per column, one column per factor that has any
    uniquenesses: Floats
    discrepancy: float
    converged: bool


def degrees_of_freedom(columns: int, factors: int) -> int:
    """Return how many more correlations there are than the model has parameters."""
    return ((columns - factors) ** 2 - columns - factors) // 2


def most_factors(columns: int) -> int:
    return max(k for k in range(columns) if degrees_of_freedom(columns, k) >= 0)


class _Likelihood:
    """This is the discrepancy at some uniquenesses, with its derivatives by their logarithms."""

    def __init__(self, uniquenesses: Floats, correlations: Floats, count: int) -> None:
        self.uniquenesses, roots = uniquenesses, np.sqrt(uniquenesses)
        values, vectors = np.linalg.eigh(correlations / np.outer(roots, roots))
        values, vectors = values[::-1], vectors[:, ::-1]
        count = int(np.count_nonzero(values[:count] > 1))
        self.common, self.common_vectors = values[:count], vectors[:, :count]
        self.rest, self.rest_vectors = values[count:], vectors[:, count:]
        self.discrepancy = float((self.rest - 1 - np.log(self.rest)).sum())
        self.slopes = self.rest_vectors**2 @ (1 - self.rest)
        self.free = (uniquenesses > LEAST_UNIQUENESS) | (self.slopes < 0)
        self.steepest = float(np.abs(self.slopes[self.free]).max(initial=0.0))

    def curvature(self) -> Floats:
        rest, vectors = self.rest, self.rest_vectors
        total = ((vectors * rest) @ vectors.T) * (vectors @ vectors.T)
        for value, vector in zip(self.common, self.common_vectors.T, strict=True):
            factors = (1 - rest) * ratio(rest + value, value - rest)
            total += ((vectors * factors) @ vectors.T) * np.outer(vector, vector)
        return total


def maximum_likelihood(correlations: Floats, count: int, starts: Iterable[Floats] = ()) -> Factors:
    """Search from Jöreskog's uniquenesses, as R's factanal does, and from any other `starts`."""
    first = (1 - count / (2 * len(correlations))) / np.linalg.inv(correlations).diagonal()
    best = _searched(correlations, count, first)
    for start in starts:
        found = _searched(correlations, count, start)
        # A start that only ties must not change the answer.
        margin = -MARGIN if best.converged else MARGIN
        if found.discrepancy < best.discrepancy + margin:
            best = found
    return best


def _searched(correlations: Floats, count: int, start: Floats) -> Factors:
    from scipy.optimize import minimize

    def objective(percentages: Floats) -> tuple[float, Floats]:
        at = _Likelihood(percentages / 100, correlations, count)
        return at.discrepancy, at.slopes / percentages

    # In percentages, the first step is short enough to stay near the start.
    found = minimize(
        objective,
        100 * start.clip(LEAST_UNIQUENESS, 1),
        jac=True,
        method="L-BFGS-B",
        bounds=[(100 * LEAST_UNIQUENESS, 100)] * len(start),
        options={"ftol": LAST_DIGITS, "gtol": _LEVEL, "maxiter": 5_000},
    )
    best = _polished(_Likelihood(found.x / 100, correlations, count), correlations, count)
    loadings = np.sqrt(best.uniquenesses)[:, None] * best.common_vectors * np.sqrt(best.common - 1)
    return Factors(
        loadings[:, best.common - 1 > _WEAKEST],
        best.uniquenesses,
        max(best.discrepancy, 0.0),
        converged=best.steepest < _CONVERGED,
    )


def _polished(at: _Likelihood, correlations: Floats, count: int) -> _Likelihood:
    """Take Newton's steps. A search that compares discrepancies finds only half of the digits."""
    for _ in range(10):
        if at.steepest < ROUNDING:
            break
        step = np.zeros(len(at.slopes))
        curvature = at.curvature()[np.ix_(at.free, at.free)]
        step[at.free] = np.linalg.lstsq(curvature, at.slopes[at.free], rcond=_NEWTON_NOISE)[0]
        moved = (at.uniquenesses * np.exp(-step.clip(-1, 1))).clip(LEAST_UNIQUENESS, 1)
        after = _Likelihood(moved, correlations, count)
        if after.steepest >= at.steepest or after.discrepancy > at.discrepancy + _NEWTON_NOISE:
            break
        at = after
    return at


def score_coefficients(loadings: Floats, uniquenesses: Floats, phi: Floats, scores: str) -> Floats:
    """Return what standardised rows are multiplied by: equations 18 and 23 of Gower (1966).

    With J = L'V⁻¹L, Bartlett's are V⁻¹LJ⁻¹, and Thomson's C⁻¹LΦ = V⁻¹L(Φ⁻¹ + J)⁻¹, for Φ the
    factors' correlations.
    """
    weighted = loadings / uniquenesses[:, None]
    information = loadings.T @ weighted
    if scores == "thomson":
        information += np.linalg.inv(phi)
    return np.linalg.solve(information, weighted.T).T
