"""These tests of group means and covariances assume normal errors."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtrit

from pybiplot._arrays import ROUNDING, Floats, Integers

_CONSTANT = 1e-24  # of all groups' sum of squares


class FTest(NamedTuple):
    test: str
    statistic: float
    f: float
    df1: float
    df2: float
    p_value: float


def f_tail(f: float, df1: float, df2: float) -> float:
    return float(fdtrc(df1, df2, f))


def manova(roots: Floats, variables: int, df_between: int, df_within: int) -> list[FTest]:
    """Return the four usual functions of the roots of W⁻¹B, with R's F approximations."""
    p, q = variables, df_between
    s, r = min(p, q), max(p, q)
    spare = df_within - p - 1
    # Each has F = ratio × df2 / df1. Wilks's is Rao's approximation.
    power = np.sqrt((p**2 * q**2 - 4) / (p**2 + q**2 - 5)) if p**2 + q**2 > 5 else 1.0
    rao = (df_within - (p - q + 1) / 2) * power - (p * q - 2) / 2
    log_wilks, pillai = -np.log1p(roots).sum(), (roots / (1 + roots)).sum()
    forms = [
        ("Wilks", np.exp(log_wilks), np.expm1(-log_wilks / power), p * q, rao),
        ("Pillai", pillai, pillai / (1 / (1 + roots)).sum(), p * q, s * (spare + s + 1)),
        ("Hotelling-Lawley", roots.sum(), roots.sum() / s, p * q, s * spare + 2),
        ("Roy", roots[0], roots[0], r, df_within - r + q),
    ]
    tests = []
    for name, statistic, quotient, df1, df2 in forms:
        f = quotient * df2 / df1 if df2 > 0 else np.nan
        tests.append(FTest(name, statistic, f, float(df1), float(df2), f_tail(f, df1, df2)))
    return tests


def bonferroni_multiplier(level: float, intervals: int, df: int) -> float:
    """Return the standard errors either side that make all intervals hold at once."""
    return float(-stdtrit(df, (1 - level) / (2 * intervals)))


def group_scatters(
    columns: Floats, weights: Floats, codes: Integers, centres: Floats
) -> list[Floats]:
    """Return each group's sums and cross-products about its centre. Those of parts add up."""
    ends, roots = np.bincount(codes, minlength=len(centres)).cumsum()[:-1], np.sqrt(weights)
    members = np.split(np.argsort(codes, kind="stable"), ends)
    parts = [
        (columns[:, r] - at[:, None]) * roots[r] for r, at in zip(members, centres, strict=True)
    ]
    sums = [part @ roots[rows] for part, rows in zip(parts, members, strict=True)]
    return [np.array(sums), np.array([part @ part.T for part in parts])]


def group_covariances(sums: Floats, products: Floats, sizes: Integers) -> tuple[Floats, Integers]:
    """Return the covariances of the g groups of several rows as (g, p, p), and their df."""
    sums, products, sizes = sums[sizes > 1], products[sizes > 1], sizes[sizes > 1]
    scatters = products - sums[:, :, None] * sums[:, None] / sizes[:, None, None]
    # A column that is constant within a group has only rounding error left.
    least = _CONSTANT * products.diagonal(axis1=1, axis2=2).sum(axis=0)
    varies = scatters.diagonal(axis1=1, axis2=2) > least
    return scatters * (varies[:, :, None] & varies[:, None]) / (sizes[:, None, None] - 1), sizes - 1


class EqualityTest(NamedTuple):
    statistic: float
    df: int
    p_value: float
    variable: int | None  # None: Box's M, of all variables at once


def equal_covariances(matrices: Floats, dfs: Integers) -> EqualityTest:
    """Return Box's M, with its chi-square approximation.

    It does not exist if a group's matrix is singular. Bartlett's test of each variance is made
    instead, and the largest statistic is given with Bonferroni's p-value.
    """
    count, p = matrices.shape[:2]
    pooled = np.tensordot(dfs / dfs.sum(), matrices, axes=1)
    deviations = np.sqrt(pooled.diagonal())
    scales = np.outer(deviations, deviations)
    values = np.linalg.eigvalsh(matrices / scales)
    smallness = ((1 / dfs).sum() - 1 / dfs.sum()) / (count - 1)
    if (values[:, 0] > ROUNDING * values[:, -1]).all():
        m = dfs.sum() * np.linalg.slogdet(pooled / scales)[1] - dfs @ np.log(values).sum(axis=1)
        statistic = max(0.0, m * (1 - smallness * (2 * p**2 + 3 * p - 1) / (6 * (p + 1))))
        df = p * (p + 1) * (count - 1) // 2
        return EqualityTest(statistic, df, float(chdtrc(df, statistic)), None)
    with np.errstate(divide="ignore"):
        logs = np.log(np.diagonal(matrices / scales, axis1=1, axis2=2))
    statistics = (-(dfs[:, None] * logs).sum(axis=0) / (1 + smallness / 3)).clip(min=0)
    worst = int(statistics.argmax())
    p_value = min(1.0, p * float(chdtrc(count - 1, statistics[worst])))
    return EqualityTest(float(statistics[worst]), count - 1, p_value, worst)
