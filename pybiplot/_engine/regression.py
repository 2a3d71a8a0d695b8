"""Columns are regressed on a map's dimensions here, as by vegan's envfit.

A *feature* is a column of numbers, or the indicator of one level.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Array, Floats, ratio
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import count_levels
from pybiplot._matrices import Matrix, like, stored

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


def regress(points: Floats, features: Matrix, weights: Floats) -> Regression:
    """Return the regression of (n, f) features, which have no large offset, on (n, k) points."""
    centred = points - np.average(points, axis=0, weights=weights)
    weighted = centred.T * weights
    variation = weights @ like(features, stored(features) ** 2)
    variation -= (weights @ features) ** 2 / weights.sum()
    return Regression(weighted @ centred, weighted @ features * (variation > 0), variation)


@dataclass(frozen=True, eq=False)
class ColumnRegression(Regression):
    """It covers the rows in which one column has a value."""

    total: float  # their weight
    centre: Floats  # (k,): their mean point
    counts: Floats  # (f,): each level's weight; of a number, nothing of use

    @classmethod
    def of(cls, sums: Sequence[Any], quantity: bool) -> "ColumnRegression":
        """Return it from `column_sums`."""
        total, points, scatter, counts, squares, products = sums
        centre = points / total
        variation = squares - counts**2 / total if quantity else indicator_variation(counts)
        products = (products - np.outer(centre, counts)) * (variation > 0)
        return cls(scatter - np.outer(centre, points), products, variation, total, centre, counts)

    @property
    def level_means(self) -> Floats:
        """Return the mean point of each level's rows, as (f, k)."""
        return self.centre + ratio(self.products, self.counts).T


def column_sums(points: Floats, column: Column, weights: Floats, pivot: float) -> list[Any]:
    """Return sums over the rows that have a value. Those of parts of the rows add up.

    The (n, k) points have no large offset, and `pivot` takes away a number's.
    """
    values = column.values
    if column.n_missing:
        points, values, weights = (each[~column.missing] for each in (points, values, weights))
    weighted = points.T * weights
    of_points = [weights.sum(), weighted.sum(axis=1), weighted @ points]
    if column.is_quantity:
        centred = (values - pivot)[:, None]
        return [*of_points, weights @ centred, weights @ centred**2, weighted @ centred]
    size = count_levels(column)
    counts, *products = (np.bincount(values, w, size).astype(float) for w in (weights, *weighted))
    return [*of_points, counts, counts, np.array(products)]


def regress_column(points: Floats, column: Column, weights: Floats) -> ColumnRegression:
    """Return the regression of a number or of each level on (n, k) points, where it has values."""
    pivot = mean_of(column, weights[~column.missing]) if column.is_quantity else 0.0
    return ColumnRegression.of(column_sums(points, column, weights, pivot), column.is_quantity)


def mean_of(column: Column, weights: Floats) -> float:
    """Return a numeric column's mean, given the weights of the rows that have a value."""
    return float(np.clip(np.average(column.values[~column.missing], None, weights), *column.extent))


def indicator_variation(counts: Array) -> Floats:
    """Return the sum of squares of each level's centred indicator, from the levels' counts."""
    return counts * (1 - counts / counts.sum())
