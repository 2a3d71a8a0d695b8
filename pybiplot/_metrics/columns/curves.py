"""The points of any of a column's values, as plain arrays that need none of its rows."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pybiplot._arrays import Array, Floats


class ValuePoints(Protocol):
    def at(self, values: Array) -> Floats:
        """Return the points of m encoded values, as (k, m)."""


@dataclass(frozen=True, eq=False)
class LevelPoints:
    table: Floats  # one column per level, and last the zeros of a missing cell

    def at(self, values: Array) -> Floats:
        return self.table.take(values, axis=1)


@dataclass(frozen=True, eq=False)
class NumberPoints:
    """A number lies on a shifted curve, and a missing one at 0."""

    curve: ValuePoints
    shifts: Floats

    def at(self, values: Array) -> Floats:
        observed, points = ~np.isnan(values), np.zeros((len(self.shifts), len(values)))
        if observed.any():
            points[:, observed] = self.curve.at(values[observed]) + self.shifts[:, None]
        return points
