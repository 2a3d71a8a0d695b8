"""Under ((a - b) / s)², B is the outer product of the centred, scaled column with itself."""

import numpy as np

from pybiplot._arrays import Array, Floats, evenly_spaced
from pybiplot._frames.columns.coding import Column, Moments, moments
from pybiplot._metrics.columns.kernel import Kernel

_MOST_KNOTS = 200
_LAST_BIT = 1e-15  # of the standard deviation: a shift under this changes no value


def standardised(
    values: Array, own: Moments, scale: float, complete: bool = False, out: Floats | None = None
) -> Floats:
    """Return the values centred and scaled, with 0 for missing ones unless they are `complete`."""
    centred = np.subtract(values, own.pivot, out=out)
    if abs(own.shift) > _LAST_BIT * own.deviation:
        centred -= own.shift
    if scale != 1:
        centred *= 1 / scale
    if not complete:
        centred[np.isnan(centred)] = 0.0
    return centred


class Euclidean(Kernel):
    name = "euclidean"
    form = "numbers"
    scaled = True
    linear = True
    size = 1

    def __init__(self, column: Column, weights: Floats, scale: float) -> None:
        super().__init__(column, weights, scale)
        self.moments = moments(column, weights)

    @property
    def inertia(self) -> float:
        return self.moments.total * float(np.square(self.moments.deviation / self.scale))

    @property
    def centred(self) -> Floats:
        """Return the fitted rows' centred, scaled values, with zeros for missing ones."""
        return self._centre(None)

    def _centre(self, values: Array | None, out: Floats | None = None) -> Floats:
        """`out` is given only for values of the fitted rows."""
        complete = (values is None or out is not None) and not self.column.n_missing
        values = self.column.values if values is None else values
        return standardised(values, self.moments, self.scale, complete, out)

    def collect(self, vectors: Floats) -> Floats:
        return (vectors @ self.centred)[:, None]

    def points(self, sums: Floats, values: Array | None = None) -> Floats:
        return sums * self._centre(values)

    def inner(self, left: Floats, right: Floats) -> Floats:
        return left @ right.T

    def spread(self, values: Array | None = None) -> Floats:
        return self._centre(values) ** 2

    def predict(self, sums: Floats, points: Floats) -> Array:
        return points @ sums[:, 0] * self.scale + self.moments.shift + self.moments.pivot

    def knots(self) -> Array:
        distinct = np.union1d(self.column.observed, self.column.extent)
        return distinct[evenly_spaced(len(distinct), _MOST_KNOTS)]

    def embedding(self) -> tuple[Floats, Floats]:
        return np.ones((1, 1)), np.ones((1, 1))

    def indicators(self, rows: slice, out: Floats) -> None:
        self._centre(self.column.values[rows], out[0])
