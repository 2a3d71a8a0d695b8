"""For imputation, a cell under any metric becomes a few numbers, and is read back from them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Array, Floats, ratio
from pybiplot._frames.columns.coding import Column, Moments
from pybiplot._frames.filled import exact_cells
from pybiplot._metrics.columns.chisquare import ChiSquare
from pybiplot._metrics.columns.curves import ValuePoints
from pybiplot._metrics.columns.euclidean import Euclidean, standardised
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.matching import Matching
from pybiplot._metrics.columns.nearest import nearest
from pybiplot._metrics.columns.tabulated import Tabulated

_CLASSES = 12  # of equal weight, which stand for a column's distinct values if those are more
_DIGITS = 8  # that decide between two values, so that rounding cannot break a tie


@dataclass(frozen=True, eq=False)
class CellFeatures(ABC):
    """The features of a column's values, which need none of its rows."""

    column: Column

    @abstractmethod
    def of(self, values: Array) -> Floats:
        """Return the (m, size) features of encoded values. A missing one is at the centre."""

    @abstractmethod
    def read(self, features: Floats) -> Array:
        """Return the encoded value that each row of predicted features stands for."""

    @cached_property
    def size(self) -> int:
        return self.of(np.empty(0, float if self.column.is_quantity else int)).shape[1]

    def shares(self, features: Floats) -> Floats | None:
        """Return the mixture of levels that each row of features stands for; None for numbers."""
        return None

    def cells(self, values: Array) -> pd.Series:
        """Return what was `read` in the column's own terms."""
        return self.column.coding.decode(values)


@dataclass(frozen=True, eq=False)
class NumberFeatures(CellFeatures):
    """The one feature is the centred, scaled value."""

    moments: Moments
    scale: float

    def of(self, values: Array) -> Floats:
        return standardised(values, self.moments, self.scale)[:, None]

    def read(self, features: Floats) -> Array:
        return features[:, 0] * self.scale + self.moments.shift + self.moments.pivot

    def cells(self, values: Array) -> pd.Series:
        return exact_cells(self.column.coding, values)


@dataclass(frozen=True, eq=False)
class LevelFeatures(CellFeatures):
    """The features are indicators. A gap holds degrees of membership, and the highest is read."""

    proportions: Floats  # of the levels

    def of(self, values: Array) -> Floats:
        own = values[:, None] == range(len(self.proportions))
        return np.where(values[:, None] < 0, self.proportions, own)

    def read(self, features: Floats) -> Array:
        return features.round(_DIGITS).argmax(axis=1)

    def shares(self, features: Floats) -> Floats:
        return _proper(features)


@dataclass(frozen=True, eq=False)
class CurveFeatures(CellFeatures):
    """The features are a value's point in the space that the centroids of its classes span."""

    curve: ValuePoints
    support: Array  # the distinct values
    proportions: Floats  # of each
    spreads: Floats  # their squared distances from the centroid

    @cached_property
    def points(self) -> Floats:
        return self.curve.at(self.support)

    def of(self, values: Array) -> Floats:
        return self.curve.at(values).T

    def read(self, features: Floats) -> Array:
        # The least expected distance. Of two values that tie, as medians do, the lower is taken.
        slant = 10.0**-_DIGITS * self.spreads.mean() * np.linspace(0, 1, len(self.support))
        return self.support[nearest(self.points, self.spreads + slant, features)]

    def shares(self, features: Floats) -> Floats | None:
        if self.column.is_quantity:
            return None
        # Of the mixtures with these features, the nearest to the column's own.
        roots = np.sqrt(self.proportions)
        return _proper(roots * (roots + features @ np.linalg.pinv(self.points * roots, MARGIN).T))


def _proper(shares: Floats) -> Floats:
    """Return mixtures with no negative share, which could leave a rare level no weight at all."""
    shares = shares.clip(min=0)
    return shares / shares.sum(axis=1, keepdims=True)


class FittedFeatures:
    """Distances between the `features` are those of the `kernel`, once they have their `scales`.

    A standardised column has a variance of 1 along its own first dimension.
    """

    features: CellFeatures

    def __init__(self, kernel: Kernel, standardise: bool) -> None:
        self.kernel, column, self._scale = kernel, kernel.column.without_rows(), 1.0
        if not isinstance(kernel, Tabulated):
            self.features = NumberFeatures(column, cast(Euclidean, kernel).moments, kernel.scale)
            self.rank = int(kernel.inertia > 0)
        elif isinstance(kernel, Matching | ChiSquare):
            self.features, self.rank = LevelFeatures(column, kernel.shares), kernel.size - 1
            self._scale, shares = 0.5**0.5, kernel.shares
            if standardise and self.rank and isinstance(kernel, Matching):
                self._scale = _first_root(np.diag(shares) - np.outer(shares, shares))
        else:
            self.features, self.rank = curve, _ = _curve_features(kernel)
            if standardise and self.rank:
                self._scale = _first_root((curve.points * kernel.shares) @ curve.points.T)
        self._by_variance = standardise and self.rank and kernel.linear

    def scales(self, means: Floats, variances: Floats) -> Floats:
        """Return what the features are multiplied by, given their moments with the gaps filled."""
        if isinstance(kernel := self.kernel, ChiSquare):
            # A degree of membership can be negative, which must not cancel a rare level's own rows.
            return np.maximum(means, kernel.counts / kernel.weights.sum() / 2) ** -0.5
        return variances**-0.5 if self._by_variance else np.full(len(means), self._scale)


def _first_root(covariances: Floats) -> float:
    """Return one over the standard deviation along the first principal axis."""
    return float(np.linalg.eigvalsh(covariances)[-1] ** -0.5)


def _curve_features(kernel: Tabulated) -> tuple[CurveFeatures, int]:
    """Return them with their rank."""
    shares, support = kernel.shares, kernel.support
    classes = np.floor(_CLASSES * (shares.cumsum() - shares / 2) + MARGIN)
    classes = classes if kernel.size > _CLASSES else support
    members = classes == np.unique(classes)[:, None]
    sums = (members - (members @ shares)[:, None]) * shares
    strengths, axes = np.linalg.eigh(kernel.inner(sums, sums))
    kept = strengths > MARGIN * max(strengths[-1], 0.0)
    curve = kernel.value_points((axes * ratio(kept, np.sqrt(np.abs(strengths)))).T @ sums)
    column = kernel.column.without_rows()
    return CurveFeatures(column, curve, support, shares, kernel.spread(support)), int(kept.sum())


def most_features(kernel: Kernel) -> int:
    """Return how many features a column can have, without making them."""
    return kernel.size if isinstance(kernel, Matching | ChiSquare) else min(kernel.size, _CLASSES)
