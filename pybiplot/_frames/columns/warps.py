"""Numbers may be coded by their logarithms or their mid-ranks, and still keep their own units."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Array, Floats
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.coding import QuantityCoding
from pybiplot._frames.columns.numbers import NumberCoding

_DIGITS = 13  # that survive the way there and back
_MOST_TICKS = 7


@dataclass(frozen=True, eq=False)
class WarpedCoding(QuantityCoding):
    """It applies an increasing function to the values of a `plain` coding."""

    plain: QuantityCoding

    @abstractmethod
    def forward(self, values: Floats) -> Floats:
        """Return the warped values of some plain ones."""

    @abstractmethod
    def backward(self, values: Floats) -> Floats:
        """Return the plain values of some warped ones."""

    @abstractmethod
    def round_values(self, low: float, high: float) -> Floats:
        """Return plain round numbers that are about evenly spread between two warped values."""

    def encode(self, series: pd.Series) -> Floats:
        return self.forward(self.plain.encode(series))

    def decode(self, values: Array) -> pd.Series:
        return self.plain.decode(self.backward(values))

    def _rounded(self, values: Array) -> Floats:
        return np.array([_significant(value, _DIGITS) for value in self.backward(values)])

    def labels(self, values: Array) -> Array:
        return self.plain.labels(self._rounded(values))

    def ticks(self, low: float, high: float) -> Floats:
        numbers = isinstance(self.plain, NumberCoding) and not self.plain.offset
        values = self.round_values(low, high) if numbers else np.empty(0)
        if len(values) < 3:
            values = self.plain.ticks(*self._rounded(np.array([low, high])))
        return self.forward(values)


def _significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


@dataclass(frozen=True, eq=False)
class LogCoding(WarpedCoding):
    name: Hashable

    def forward(self, values: Floats) -> Floats:
        values = values + float(self.plain.offset)
        if (values <= 0).any():
            raise DataError(
                f'The metric "log" needs values above 0, but column {quoted(self.name)} holds '
                f'{listed(np.unique(values[values <= 0]))}. Use "rank", or add a constant.'
            )
        return np.log(values)

    def backward(self, values: Floats) -> Floats:
        return np.exp(values.clip(-700, 700)) - float(self.plain.offset)

    def round_values(self, low: float, high: float) -> Floats:
        powers = np.arange(np.floor(low / np.log(10)), np.ceil(high / np.log(10)) + 1)
        for multiples in ((1, 2, 5), (1, 3), (1,)):
            values = np.array([float(f"{m}e{power:.0f}") for power in powers for m in multiples])
            values = values[(np.log(values) >= low - MARGIN) & (np.log(values) <= high + MARGIN)]
            if len(values) <= _MOST_TICKS:
                break
        return values[:: max(1, -(-len(values) // _MOST_TICKS))]


@dataclass(frozen=True, eq=False)
class RankCoding(WarpedCoding):
    """A new value gets a rank between its neighbours', and beyond the ends that of the end."""

    support: Floats  # increasing
    ranks: Floats

    def forward(self, values: Floats) -> Floats:
        return np.where(np.isnan(values), np.nan, np.interp(values, self.support, self.ranks))

    def backward(self, values: Floats) -> Floats:
        return np.interp(values, self.ranks, self.support)

    def round_values(self, low: float, high: float) -> Floats:
        found = set()
        for target in np.linspace(low, high, 5):
            # The shortest spelling of the nearest value that leaves its rank much as it is.
            nearest = np.abs(self.ranks - target).argmin()
            value, rank = self.support[nearest], self.ranks[nearest]
            spellings = np.array([_significant(value, digits) for digits in range(1, 18)])
            moved = self.forward(spellings)
            close = (np.abs(moved - rank) <= (high - low) / 16) & (moved >= low) & (moved <= high)
            close &= (spellings >= self.support[0]) & (spellings <= self.support[-1])
            found.update(spellings[close][:1])
        return np.array(sorted(found))
