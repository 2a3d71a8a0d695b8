"""Gower's coefficient for numbers takes |a - b| / s as the squared distance."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pybiplot._arrays import Array, Floats, blocks
from pybiplot._frames.columns.read import Form
from pybiplot._metrics.columns.tabulated import Tabulated

_PART = 1 << 15  # rows whose sums stay in the cache


class SqrtL1(Tabulated):
    name = "sqrt_l1"
    form: ClassVar[Form] = "numbers"
    scaled = True
    poolable = True

    @property
    def gaps(self) -> Floats:
        """Return the step from each distinct value to the next, in units of the scale."""
        return np.diff(self.support) / self.scale

    def potential(self, sums: Floats) -> Floats:
        # Between two values the slope is half of (the sums above - the sums below).
        below = np.cumsum(sums, axis=1)
        half = 0.5 * below[:, -1:]
        result = np.empty_like(below)
        steps = np.subtract(half, below[:, :-1], out=result[:, 1:])
        steps *= (gaps := self.gaps)
        result[:, 0] = -0.5 * (steps.sum(axis=1) + half[:, 0] * gaps.sum())
        np.cumsum(result, axis=1, out=result)
        return result

    def curve(self, sums: Floats) -> "Polyline":
        return Polyline(self.support, self.potential(sums), -0.5 * sums.sum(axis=1) / self.scale)

    def add_product(self, vectors: Array, out: Array) -> None:
        order = self.tally.order
        if order is None or self.column.n_missing or not self.column.is_quantity:
            super().add_product(vectors, out)
            return
        # The same two running sums, taken over the rows in order, a part at a time.
        below, heights = np.zeros((2, len(vectors)), dtype=vectors.dtype)
        for part in blocks(len(order), 1, _PART):
            rows = order[part].astype(np.intp)
            values = self.tally.ordered(slice(part.start, part.stop + 1))
            falls = np.diff(values, append=values[-1])[: len(rows)] / -self.scale
            for k, (vector, total) in enumerate(zip(vectors, out, strict=True)):
                steps = np.empty(len(rows) + 1, dtype=vectors.dtype)
                sums = vector.take(rows, out=steps[1:], mode="clip")
                sums[0] += below[k]
                below[k] = np.cumsum(sums, out=sums)[-1]
                sums *= falls
                steps[0] = heights[k]
                heights[k] = np.cumsum(steps, out=steps)[-1]
                total[rows] += steps[:-1]


@dataclass(frozen=True, eq=False)
class Polyline:
    """A curve that is straight between its knots, and beyond both ends."""

    knots: Floats
    heights: Floats  # (k, knots)
    slopes: Floats  # outwards from either end

    def at(self, values: Array) -> Floats:
        beyond = np.abs(values - values.clip(self.knots[0], self.knots[-1]))
        # In increasing order, each search starts next to the last one.
        order, between = np.argsort(values), np.empty((len(self.heights), len(values)))
        between[:, order] = [np.interp(values[order], self.knots, row) for row in self.heights]
        return between + self.slopes[:, None] * beyond
