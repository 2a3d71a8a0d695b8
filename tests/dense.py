"""The generalised biplot in its dense textbook form, which shares no code with the package."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose


def coordinates(frame):
    return frame.filter(regex=r"^dim\d+$").to_numpy()


def signs(ours, theirs):
    """One sign per dimension that turns theirs towards ours."""
    return np.where((np.asarray(ours) * theirs).sum(axis=0) < 0, -1.0, 1.0)


def assert_same_map(ours, theirs, atol=1e-9):
    ours = np.asarray(ours)
    assert_allclose(ours, np.asarray(theirs) * signs(ours, np.asarray(theirs)), atol=atol, rtol=0)


def as_numbers(series):
    if isinstance(series.dtype, pd.CategoricalDtype):
        return np.where(series.isna(), np.nan, series.cat.codes)
    if series.dtype.kind in "iuf":
        return series.to_numpy(dtype=float, na_value=np.nan)
    return np.where(series.isna(), np.nan, pd.factorize(series, sort=True)[0])


def squared_distance(metric, observed, weights, scale="range"):
    """f(a, b), given the observed values and their rows' weights."""
    if callable(metric):
        return metric
    mean = np.average(observed, weights=weights)
    if scale == "range" or metric == "ordinal":
        s = np.ptp(observed)
    else:
        s = np.sqrt(weights @ (observed - mean) ** 2 / (weights.sum() - 1)) if scale else 1.0

    def rarity(a):
        return weights.sum() / ((a[..., None] == observed) @ weights)

    return {
        "euclidean": lambda a, b: ((a - b) / s) ** 2,
        "sqrt_l1": lambda a, b: np.abs(a - b) / s,
        "ordinal": lambda a, b: np.abs(a - b) / s,
        "clark": lambda a, b: ((a - b) / np.where(a + b == 0, 1, a + b)) ** 2,
        "matching": lambda a, b: 1.0 * (a != b),
        "chisquare": lambda a, b: (a != b) * (rarity(a) + rarity(b)),
    }[metric]


class Dense:
    """Every n × n matrix, written out."""

    def __init__(self, data, metrics, row_weights=None, weights=None, scale="range"):
        n = len(data)
        self.w = np.ones(n) if row_weights is None else np.asarray(row_weights, dtype=float)
        self.columns, self.parts = {}, {}
        for name, metric in metrics.items():
            values = as_numbers(data[name])
            seen = ~np.isnan(values)
            x, p = values[seen], self.w[seen] / self.w[seen].sum()
            f = squared_distance(metric, x, self.w[seen], scale)
            factor = (weights or {}).get(name, 1.0)
            table = factor * f(x[:, None], x[None])
            centring = np.eye(len(x)) - p
            self.parts[name] = np.zeros((n, n))
            self.parts[name][np.ix_(seen, seen)] = -0.5 * centring @ table @ centring.T
            self.columns[name] = seen, x, p, f, factor, table
        self.B = sum(self.parts.values())
        root = np.sqrt(self.w)
        values, vectors = np.linalg.eigh(root[:, None] * self.B * root)
        self.spectrum = values[::-1]
        rank = int((values > 1e-11 * values[-1]).sum())
        self.values = self.spectrum[:rank]
        self.rows = vectors[:, ::-1][:, :rank] / root[:, None] * np.sqrt(self.values)
        self.total = self.w @ self.B.diagonal()

    def points(self, name, at):
        """Equation 4."""
        seen, x, p, f, factor, table = self.columns[name]
        y = self.rows[seen] - p @ self.rows[seen]
        distances = factor * f(np.asarray(at, dtype=float)[:, None], x[None])
        return -0.5 * (distances - table @ p) @ (self.w[seen, None] * y) / self.values

    def spread(self, name, at):
        _, x, p, f, factor, table = self.columns[name]
        return factor * f(np.asarray(at, dtype=float)[:, None], x[None]) @ p - p @ table @ p / 2

    def inertias(self, name):
        """u'Bₖu for each dimension."""
        dual = self.w[:, None] * self.rows / np.sqrt(self.values)
        return np.einsum("id,ij,jd->d", dual, self.parts[name], dual)


class DenseCA:
    """Correspondence analysis as one singular value decomposition of the whole table."""

    def __init__(self, table, gamma=1.0, variant="relative"):
        p = np.asarray(table, dtype=float)
        p = p / p.sum()
        gamma, c = 0.0 if variant == "raw" else gamma, p.sum(axis=0)
        self.w = gamma * p.sum(axis=1) + (1 - gamma) / len(p)
        centred = (p / self.w[:, None] - c) / (1 if variant == "nonsymmetric" else np.sqrt(c))
        root = np.sqrt(self.w)[:, None]
        u, self.singular_values, _ = np.linalg.svd(root * centred, full_matrices=False)
        self.rows = u * self.singular_values / root
        self.B = centred @ centred.T
