"""Gower's coefficient for numbers takes |a - b| / s as the squared distance."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from pybiplot._arrays import Array, Floats
from pybiplot._frames.columns.read import Form
from pybiplot._metrics.columns.tabulated import Tabulated


class SqrtL1(Tabulated):
    name = "sqrt_l1"
    form: ClassVar[Form] = "numbers"
    scaled = True

    @cached_property
    def gaps(self) -> Floats:
        """Return the step from each distinct value to the next, in units of the scale."""
        return np.diff(self.support) / self.scale

    def potential(self, sums: Floats, values: Array | None = None) -> Floats:
        # Between two values the slope is half of (the sums above - the sums below).
        below = np.cumsum(sums, axis=1)
        half = 0.5 * below[:, -1:]
        result = np.empty_like(below)
        steps = np.subtract(half, below[:, :-1], out=result[:, 1:])
        steps *= self.gaps
        result[:, 0] = -0.5 * (steps.sum(axis=1) + half[:, 0] * self.gaps.sum())
        np.cumsum(result, axis=1, out=result)
        if values is None:
            return result
        beyond = np.abs(values - values.clip(self.support[0], self.support[-1])) / self.scale
        # In increasing order, each search starts next to the last one.
        order = np.argsort(values)
        between = np.empty((len(sums), len(values)))
        between[:, order] = [np.interp(values[order], self.support, row) for row in result]
        return between - half * beyond
