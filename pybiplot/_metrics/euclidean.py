"""((a - b) / s)²: B is the outer product of the centred, scaled column with itself."""

import numpy as np

from pybiplot._arrays import Array, Floats
from pybiplot._frames.coding import Column
from pybiplot._metrics.kernel import Kernel

_MOST_KNOTS = 200


class Euclidean(Kernel):
    name = "euclidean"
    form = "numbers"
    scaled = True
    linear = True
    size = 1

    def __init__(self, column: Column, weights: Floats, scale: float) -> None:
        super().__init__(column, weights, scale)
        # Centring in two steps keeps the digits of values that share a large offset.
        self._low = column.extent[0]
        centred = column.values - self._low
        if column.n_missing:
            centred[column.missing] = 0.0
            weights = np.where(column.missing, 0.0, weights)
        self._shift = float(weights @ centred / weights.sum())
        centred -= self._shift
        centred /= scale
        if column.n_missing:
            centred[column.missing] = 0.0
        self.centred = centred
        self.inertia = float((weights * centred) @ centred)

    def _centre(self, values: Array | None) -> Floats:
        if values is None:
            return self.centred
        return np.nan_to_num((values - self._low - self._shift) / self.scale)

    def collect(self, vectors: Floats) -> Floats:
        return (vectors @ self.centred)[:, None]

    def points(self, sums: Floats, values: Array | None = None) -> Floats:
        return sums * self._centre(values)

    def inner(self, left: Floats, right: Floats) -> Floats:
        return left @ right.T

    def spread(self, values: Array | None = None) -> Floats:
        return self._centre(values) ** 2

    def read(self, sums: Floats, places: Floats) -> Array:
        return places @ sums[:, 0] * self.scale + self._shift + self._low

    def knots(self) -> Array:
        distinct = np.unique(self.column.values[~self.column.missing])
        if len(distinct) <= _MOST_KNOTS:
            return distinct
        return distinct[np.linspace(0, len(distinct) - 1, _MOST_KNOTS).astype(int)]

    def embedding(self) -> tuple[Floats, Floats]:
        return np.ones((1, 1)), np.ones((1, 1))

    def indicators(self, rows: slice, out: Floats) -> None:
        out[0] = self.centred[rows]
