"""Columns are regressed on a map's dimensions here, as by vegan's envfit.

A *feature* is a column of numbers, or the indicator of one level.
"""

from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Array, Floats, ratio
from pybiplot._frames.columns.coding import Column

_FLAT = 1e-15  # of the largest: the sum of squares of a dimension that does not vary


@dataclass(frozen=True, eq=False)
class Regression:
    """These weighted, centred sums of k dimensions and f features are all that it needs."""

    scatter: Floats  # (k, k)
    products: Floats  # (k, f)
    variation: Floats  # (f,): each feature's sum of squares

    @property
    def slopes(self) -> Floats:
        """Return each feature's least-squares coefficients on all dimensions at once, as (k, f)."""
        squares = self.scatter.diagonal()
        units = np.sqrt(ratio(squares > _FLAT * squares.max(), squares))
        inverse = np.linalg.pinv(self.scatter * units * units[:, None], NEGLIGIBLE, hermitian=True)
        return (inverse * units * units[:, None]) @ self.products

    @property
    def r_squared(self) -> Floats:
        """Return each feature's squared correlation with each dimension, as (f, k)."""
        return ratio(self.products.T**2, np.outer(self.variation, self.scatter.diagonal()))

    @property
    def pooled_r_squared(self) -> Floats:
        """Return the share of all features' variation that each dimension explains, as (k,)."""
        return ratio((self.products**2).sum(axis=1), self.variation.sum() * self.scatter.diagonal())

    @property
    def multiple_r_squared(self) -> Floats:
        """Return the share of each feature that all dimensions explain together, as (f,)."""
        return ratio((self.slopes * self.products).sum(axis=0), self.variation)


def regress(points: Floats, features: Floats, weights: Floats) -> Regression:
    """Return the regression of (n, f) features, which have no large offset, on (n, k) points."""
    weighted, scatter = _centred(points, weights)
    variation = np.einsum("i,if,if->f", weights, features, features)
    variation -= (weights @ features) ** 2 / weights.sum()
    return Regression(scatter, weighted @ features * (variation > 0), variation)


def regress_column(points: Floats, column: Column, weights: Floats) -> Regression:
    """Return the regression of a number or of each level on (n, k) points, where it has values."""
    points, values, weights = (each[~column.missing] for each in (points, column.values, weights))
    if column.is_quantity:
        return regress(points, (values - mean_of(column, weights))[:, None], weights)
    weighted, scatter = _centred(points, weights)
    products = np.array([np.bincount(values, dimension) for dimension in weighted], dtype=float)
    return Regression(scatter, products, indicator_variation(np.bincount(values, weights)))


def mean_of(column: Column, weights: Floats) -> float:
    """Return a numeric column's mean, given the weights of the rows that have a value."""
    return float(np.clip(np.average(column.values[~column.missing], None, weights), *column.extent))


def indicator_variation(counts: Array) -> Floats:
    """Return the sum of squares of each level's centred indicator, from the levels' counts."""
    return counts * (1 - counts / counts.sum())


def _centred(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    centred = points - np.average(points, axis=0, weights=weights)
    weighted = centred.T * weights
    return weighted, weighted @ centred
