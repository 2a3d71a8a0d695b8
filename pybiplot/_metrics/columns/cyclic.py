"""The cyclic metric is the squared chord between two angles on a circle of radius 1."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._errors import DataError, quoted
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.numbers import not_numbers, parse_numbers
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.nearest import nearest
from pybiplot._metrics.columns.ordinal import check_order
from pybiplot._metrics.columns.tabulated import Tabulated

_LOOP = 120  # segments


@dataclass(frozen=True)
class Chord:
    """This is the function of `Metric.cyclic`."""

    period: float

    def __call__(self, first: Array, second: Array) -> Floats:
        return (2 * np.sin(np.pi * (first - second) / self.period)) ** 2


class Cyclic(Tabulated):
    name = "cyclic"
    form = None

    def __init__(self, column: Column, weights: Floats, scale: float, period: float) -> None:
        super().__init__(column, weights, scale)
        self.period = period
        self._places = None if column.is_quantity else places_of(column)
        if self._places is not None and np.ptp(self._places) > period:
            raise DataError(
                f"The levels of column {quoted(column.name)} go more than once round a cycle of "
                f"{period:g}. Give Metric.cyclic the length of the whole cycle."
            )

    def circle(self, values: Array) -> Floats:
        """Return the cosines and sines of some encoded values, as (2, m)."""
        places = values if self._places is None else self._places[values]
        return _on_circle(places, self.period)

    def curve(self, sums: Floats) -> "Loop":
        return Loop(self.period, sums @ self.circle(self.support).T, sums.sum(axis=1))

    def potential(self, sums: Floats) -> Floats:
        return self.curve(sums).at(self.support if self._places is None else self._places)

    def predict(self, sums: Floats, points: Floats) -> Array:
        values = self.support
        return values[nearest(self.points(sums, values), self.spread(values), points, values * 1.0)]

    def knots(self) -> Array:
        if self._places is not None:
            return self.support
        return self.support[0] + np.linspace(0, self.period, _LOOP + 1)


@dataclass(frozen=True, eq=False)
class Loop:
    """An ellipse, which the values go round once in each period."""

    period: float
    axes: Floats  # (k, 2)
    totals: Floats  # of the sums, which shift it

    def at(self, values: Array) -> Floats:
        return self.axes @ _on_circle(values, self.period) - self.totals[:, None]


def _on_circle(places: Array, period: float) -> Floats:
    angles = 2 * np.pi * (places % period) / period
    return np.array([np.cos(angles), np.sin(angles)])


def places_of(column: Column) -> Floats:
    """Return where each level lies: at its own number, or else at its position in the order."""
    assert isinstance(column.coding, LevelCoding)
    labels = pd.Series(column.coding.levels, dtype=object)
    if not not_numbers(labels).any():
        return np.asarray(parse_numbers(labels), dtype=float)
    check_order(column, "cyclic")
    return column.coding.positions


def periods_of(kernels: Iterable[Kernel]) -> dict[Hashable, float]:
    """Return the length of each cyclic column's cycle, by name."""
    return {k.column.name: k.period for k in kernels if isinstance(k, Cyclic)}
