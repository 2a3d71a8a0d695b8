"""Tests that allow for a survey's design, from linearised variances, as in R's survey package.

The variance of an estimate comes from its residuals, as in `svyglm`. A rare level has too few of
them, and would be found to differ far too often. Its variance comes from the deviations about the
overall mean instead, which makes the test a score test.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import fdtrc, ndtri, stdtr

from pybiplot._arrays import ROUNDING, TINY, Floats, Integers, Mask, blocks, group_means, ratio
from pybiplot._design.sampling import Sampling

_ENOUGH_UNITS = 30  # a level in fewer, and in under half of all, is rare
_MOST_CELLS = 2_500  # of a table, whose cells have a covariance matrix
_KURTOSIS = 6  # twice the normal's


class SignedTests(NamedTuple):
    values: Floats  # the normal deviates that have the same p-values
    p_values: Floats


def _signed(t: Floats, df: int) -> SignedTests:
    if df < 1:
        return SignedTests(np.nan * t, np.nan * t)
    tails = stdtr(df, -np.abs(t))
    # Where the tail is too small for a float, Wallace's approximation keeps the order.
    far = np.sqrt((df - 0.5) * np.log1p(t**2 / df))
    values = np.where(tails > TINY, -ndtri(tails.clip(min=TINY)), far)
    return SignedTests(np.copysign(values, t) + 0.0, 2 * tails)


def _centred(sampling: Sampling, values: Floats) -> Floats:
    return np.asarray(values - sampling.weights @ values / sampling.weights.sum())


def _are_rare(sampling: Sampling, units: Integers) -> Mask:
    return units < min(_ENOUGH_UNITS, sampling.n_units / 2)


def _either_rare(sampling: Sampling, codes: Integers, size: int) -> Mask:
    """Return which levels are rare, or leave a rest that is."""
    rare = _are_rare(sampling, sampling.units_by_level(codes, size))
    largest = np.bincount(codes).argmax()
    rare[largest] = _are_rare(sampling, sampling.units_by_level(codes == largest, 2)).any()
    return rare


def _slope_t(sampling: Sampling, x: Floats, y: Floats, rare: Mask | bool) -> Floats:
    """Return the t of the slope of each of k centred y on each of f centred x, as (f, k)."""
    weighted = x.T * sampling.weights
    products, squares = weighted @ y, np.einsum("fn,nf->f", weighted, x)
    slopes = ratio(products, squares[:, None]) * ~np.reshape(rare, (-1, 1))
    variances = [
        sampling.variances(x * (own[:, None] - x * b)) for own, b in zip(y.T, slopes.T, strict=True)
    ]
    # An exact fit leaves only rounding error, which is no variance to divide by.
    return ratio(products, np.maximum(np.sqrt(variances).T, ROUNDING * np.abs(products)))


def slope_tests(sampling: Sampling, x: Floats, y: Floats) -> SignedTests:
    """Return those of each column of y on a number, as (1, k), like `svyglm(y ~ x)`.

    A number with a long tail is as rare as the units that hold its sum of squares.
    """
    x = _centred(sampling, x[:, None])
    squares = np.bincount(sampling.units, sampling.weights * x[:, 0] ** 2)
    tailed = len(x) * (x**4).sum() > _KURTOSIS * (x**2).sum() ** 2
    rare = bool(tailed and squares.sum() ** 2 < _ENOUGH_UNITS * (squares @ squares))
    t = _slope_t(sampling, x, _centred(sampling, y), rare)
    return _signed(t, sampling.df - 1)


def level_tests(sampling: Sampling, codes: Integers, size: int, y: Floats) -> SignedTests:
    """Return each level's test of y against the rest, as (size, k), like `svyttest`."""
    rare, y, levels = _either_rare(sampling, codes, size), _centred(sampling, y), np.arange(size)
    t = [
        _slope_t(sampling, _indicators(sampling, codes, levels[part]), y, rare[part])
        for part in blocks(size, len(codes))
    ]
    return _signed(np.vstack(t), sampling.df - 1)


def _indicators(sampling: Sampling, codes: Integers, levels: Integers) -> Floats:
    """Return them centred, and exactly 0 for a level that every row has."""
    members = codes[:, None] == levels
    return _centred(sampling, members.astype(float)) * ~members.all(axis=0)


def share_tests(
    sampling: Sampling, groups: Integers, count: int, codes: Integers, size: int
) -> SignedTests:
    """Return those of each level's share in each group against the rest, as (count, size).

    Each is `svychisq` of a 2 × 2 table: Pearson's statistic over Rao and Scott's design effect.
    """
    t, levels = np.empty((count, size)), np.arange(size)
    rare = _either_rare(sampling, groups, count)[:, None] | _either_rare(sampling, codes, size)
    y = _indicators(sampling, groups, np.arange(count))
    for part in blocks(size, len(codes)):
        x = _indicators(sampling, codes, levels[part])
        scores = _slope_t(sampling, x, y, True).T
        for group in range(count):
            t[group, part] = _rao_scott_t(sampling, groups == group, codes[:, None] == levels[part])
        t[:, part] = np.where(rare[:, part] | np.isnan(t[:, part]), scores, t[:, part])
    return _signed(t, sampling.df)


def _rao_scott_t(sampling: Sampling, inside: Mask, marked: Mask) -> Floats:
    """Return the signed root of each 2 × 2 table's F; NaN if a cell is empty."""
    weights, width = sampling.weights, marked.shape[1]
    cells = 2 * inside[:, None] + marked + 4 * np.arange(width)
    totals = np.bincount(cells.ravel(), weights.repeat(width), 4 * width).reshape(width, 4)
    # The design effect is that of the logarithm of the odds ratio.
    inverses = ratio(np.ones(4), totals)
    variances = sampling.variances((inverses * [1, -1, -1, 1]).ravel()[cells])
    a, b, c, d = totals.T
    margins = (a + b) * (c + d) * (a + c) * (b + d)
    scales = ratio(weights.sum() * inverses.sum(axis=1), margins * variances)
    return np.where(
        (totals > 0).all(axis=1) & (scales > 0), (a * d - b * c) * np.sqrt(scales), np.nan
    )


def _quadratic_p(statistic: float, effects: Floats, df: int) -> float:
    """Return that of a sum of squares whose design effects are the eigenvalues of `effects`.

    It is Rao and Scott's F, as `regTermTest` gives it for method="WorkingWald" and Satterthwaite's
    approximation. But each degree of freedom above has `df` below, as in `svychisq`: with only
    those that are left after the model's, a design of few units would hardly ever reject.
    """
    if df < 1:
        return np.nan
    if (total := np.trace(effects)) <= ROUNDING * statistic:
        return float(statistic <= 0)
    above = total**2 / (effects * effects.T).sum()
    return float(fdtrc(above, above * df, statistic / total))


def factor_test(sampling: Sampling, codes: Integers, y: Floats) -> float:
    """Return the p-value of the sum of squares of (n, k) values between the levels."""
    codes, y = np.unique(codes, return_inverse=True)[1], _centred(sampling, y)
    (rows, width), sizes = y.shape, np.bincount(codes, sampling.weights)
    if len(sizes) == 1:
        return 1.0
    means = group_means(y, sampling.weights, codes)
    common = ~_are_rare(sampling, sampling.units_by_level(codes, len(sizes)))
    residuals = (y - (means * common[:, None])[codes]) / np.sqrt(sizes)[codes, None]
    places = np.repeat(np.arange(rows), width), (codes[:, None] * width + np.arange(width)).ravel()
    covariance = sampling.covariance(sparse.csr_array((residuals.ravel(), places)))
    overall = np.kron(np.sqrt(sizes / sizes.sum())[:, None], np.eye(width))
    effects = covariance - overall @ (overall.T @ covariance)
    return _quadratic_p(sizes @ (means**2).sum(axis=1), effects, sampling.df - 1)


def table_test(sampling: Sampling, first: Integers, second: Integers) -> float:
    """Return the p-value of independence of two categories, as `svychisq` gives it.

    A table with an empty cell or a rare level gets the score test, and a huge one none.
    """
    count, size = int(first.max()) + 1, int(second.max()) + 1
    if count * size > _MOST_CELLS:
        return np.nan
    cells, weights = first * size + second, sampling.weights
    totals = np.bincount(cells, weights, count * size)
    margins = [np.bincount(own, weights) for own in (first, second)]
    expected = np.outer(*margins).ravel() / weights.sum()
    indicators = sparse.csr_array(
        (np.ones(len(cells)), (np.arange(len(cells)), cells)), (len(cells), len(totals))
    )
    # These contrasts of the cells span the interaction.
    bases = [np.linalg.svd(np.sqrt(own)[:, None])[0][:, 1:] for own in margins]
    rare = _either_rare(sampling, first, count).any() or _either_rare(sampling, second, size).any()
    if rare or not totals.all():
        scores = np.kron(*bases) / np.sqrt(expected)[:, None]
        effects = scores.T @ sampling.covariance(indicators) @ scores
    else:
        contrasts = np.kron(*(np.linalg.svd(np.ones((n, 1)))[0][:, 1:] for n in (count, size)))
        scores = contrasts / totals[:, None]
        effects = np.linalg.solve(
            contrasts.T @ scores, scores.T @ sampling.covariance(indicators) @ scores
        )
    return _quadratic_p(((totals - expected) ** 2 / expected).sum(), effects, sampling.df)


def regression_test(sampling: Sampling, x: Floats, y: Floats) -> float:
    """Return the p-value of the sum of squares of a number y that (n, f) values explain."""
    roots, y = np.sqrt(sampling.weights)[:, None], _centred(sampling, y)
    basis, lengths, _ = np.linalg.svd(_centred(sampling, x) * roots, full_matrices=False)
    basis = basis[:, lengths > ROUNDING * lengths[0]] / roots
    slopes = basis.T @ (sampling.weights * y)
    effects = sampling.covariance(basis * (y - basis @ slopes)[:, None])
    return _quadratic_p(slopes @ slopes, effects, sampling.df - 1)
