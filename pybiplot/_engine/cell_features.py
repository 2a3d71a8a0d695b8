"""For imputation, a cell under any metric becomes a few numbers, and is read back from them."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Array, Floats, ratio
from pybiplot._frames.filled import exact_cells
from pybiplot._metrics.columns.chisquare import ChiSquare
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.matching import Matching
from pybiplot._metrics.columns.nearest import nearest
from pybiplot._metrics.columns.tabulated import Tabulated

_CLASSES = 12  # of equal weight, which stand for a column's distinct values if those are more
_DIGITS = 8  # that decide between two values, so that rounding cannot break a tie


class CellFeatures(ABC):
    """Distances between the features are those of the `kernel`, once they have their `scales`.

    A standardised column has a variance of 1 along its own first dimension.
    """

    kernel: Kernel
    size: int  # the number of features
    rank: int

    @abstractmethod
    def of(self, values: Array) -> Floats:
        """Return the (m, size) features of encoded values. A missing one is at the centre."""

    @abstractmethod
    def scales(self, means: Floats, variances: Floats) -> Floats:
        """Return what the features are multiplied by, given their moments with the gaps filled."""

    @abstractmethod
    def read(self, features: Floats) -> Array:
        """Return the encoded value that each row of predicted features stands for."""

    def shares(self, features: Floats) -> Floats | None:
        """Return the mixture of levels that each row of features stands for; None for numbers."""
        return None

    def cells(self, values: Array) -> pd.Series:
        """Return what was `read` in the column's own terms."""
        return self.kernel.column.coding.decode(values)


class _Number(CellFeatures):
    size = 1

    def __init__(self, kernel: Kernel, standardise: bool) -> None:
        self.kernel, self._standardise, self.rank = kernel, standardise, int(kernel.inertia > 0)

    def of(self, values: Array) -> Floats:
        return self.kernel.points(np.ones((1, 1)), values).T

    def scales(self, means: Floats, variances: Floats) -> Floats:
        return variances**-0.5 if self._standardise and self.rank else np.ones(1)

    def read(self, features: Floats) -> Array:
        return self.kernel.predict(np.ones((1, 1)), features)

    def cells(self, values: Array) -> pd.Series:
        return exact_cells(self.kernel.column.coding, values)


class _Levels(CellFeatures):
    """The features are indicators. A gap holds degrees of membership, and the highest is read."""

    kernel: Tabulated

    def __init__(self, kernel: Tabulated, standardise: bool) -> None:
        self.kernel, self.size, self.rank = kernel, kernel.size, kernel.size - 1
        self._scale = 0.5**0.5
        if standardise and self.rank and isinstance(kernel, Matching):
            shares = kernel.shares
            self._scale = np.linalg.eigvalsh(np.diag(shares) - np.outer(shares, shares))[-1] ** -0.5

    def of(self, values: Array) -> Floats:
        return np.where(
            values[:, None] < 0, self.kernel.shares, values[:, None] == range(self.size)
        )

    def scales(self, means: Floats, variances: Floats) -> Floats:
        if isinstance(self.kernel, Matching):
            return np.full(self.size, self._scale)
        # A degree of membership can be negative, which must not cancel a rare level's own rows.
        return np.maximum(means, self.kernel.counts / self.kernel.weights.sum() / 2) ** -0.5

    def read(self, features: Floats) -> Array:
        return features.round(_DIGITS).argmax(axis=1)

    def shares(self, features: Floats) -> Floats:
        return _proper(features)


class _CurveFeatures(CellFeatures):
    """The features are a value's point in the space that the centroids of its classes span."""

    kernel: Tabulated

    def __init__(self, kernel: Tabulated, standardise: bool) -> None:
        self.kernel, shares = kernel, kernel.shares
        classes = np.floor(_CLASSES * (shares.cumsum() - shares / 2) + MARGIN)
        classes = classes if kernel.size > _CLASSES else kernel.support
        members = classes == np.unique(classes)[:, None]
        sums = (members - (members @ shares)[:, None]) * shares
        strengths, axes = np.linalg.eigh(kernel.inner(sums, sums))
        kept = strengths > MARGIN * max(strengths[-1], 0.0)
        self.rank, self.size = int(kept.sum()), len(kept)
        self._sums = (axes * ratio(kept, np.sqrt(np.abs(strengths)))).T @ sums
        self._points = kernel.points(self._sums, kernel.support)
        first = np.linalg.eigvalsh((self._points * shares) @ self._points.T)[-1]
        self._scale = first**-0.5 if standardise and self.rank else 1.0

    def of(self, values: Array) -> Floats:
        return self.kernel.points(self._sums, values).T

    def scales(self, means: Floats, variances: Floats) -> Floats:
        return np.full(self.size, self._scale)

    def read(self, features: Floats) -> Array:
        # The least expected distance. Of two values that tie, as medians do, the lower is taken.
        support = self.kernel.support
        spreads = self.kernel.spread(support)
        spreads += 10.0**-_DIGITS * spreads.mean() * np.linspace(0, 1, len(support))
        return support[nearest(self._points, spreads, features)]

    def shares(self, features: Floats) -> Floats | None:
        if self.kernel.column.is_quantity:
            return None
        # Of the mixtures with these features, the nearest to the column's own.
        roots = np.sqrt(self.kernel.shares)
        return _proper(roots * (roots + features @ np.linalg.pinv(self._points * roots, MARGIN).T))


def _proper(shares: Floats) -> Floats:
    """Return mixtures with no negative share, which could leave a rare level no weight at all."""
    shares = shares.clip(min=0)
    return shares / shares.sum(axis=1, keepdims=True)


def cell_features(kernel: Kernel, standardise: bool) -> CellFeatures:
    """Return the features of one column."""
    if not isinstance(kernel, Tabulated):
        return _Number(kernel, standardise)
    return (_Levels if isinstance(kernel, Matching | ChiSquare) else _CurveFeatures)(
        kernel, standardise
    )


def most_features(kernel: Kernel) -> int:
    """Return how many features a column can have, without making them."""
    return kernel.size if isinstance(kernel, Matching | ChiSquare) else min(kernel.size, _CLASSES)
