"""A column is an array, with the coding that translates to and from it."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, Mask, blocks
from pybiplot._frames.columns.kinds import Kind, plain

_NO_ROWS = np.empty(0)
_SQUARABLE = 1e100  # the largest number whose squares are safe to add up


class Coding(ABC):
    """A coding is frozen at the fit. Quantities become floats or NaN, and levels codes or -1."""

    missing_level = False  # whether the last level stands for missing cells

    @abstractmethod
    def encode(self, series: pd.Series) -> Array:
        """Return new values as an array. A level that the fit never saw comes out as missing."""

    @abstractmethod
    def decode(self, values: Array) -> pd.Series:
        """Return the nearest values that the column's original dtype can hold."""

    @abstractmethod
    def labels(self, values: Array) -> Array:
        """Return values in the column's own terms, not rounded to its dtype."""

    def unseen(self, series: pd.Series, values: Array) -> Mask:
        """Return the cells of `series` that `encode` had no code for."""
        missing = is_missing(values)
        return missing & series.notna().to_numpy() if missing.any() else missing


class QuantityCoding(Coding):
    offset = 0.0  # what was subtracted from the values to keep their digits

    @abstractmethod
    def ticks(self, low: float, high: float) -> Floats:
        """Return round values from `low` to `high`."""

    def nameable(self, values: Floats) -> Floats:
        """Return those of `values` that `labels` can express."""
        return values

    def arguments(self, values: Floats) -> Array:
        """Return the values as a user's own distance function receives them."""
        return self.labels(values)


class Moments(NamedTuple):
    """The mean is pivot + shift. Kept apart, they centre values with a large offset exactly."""

    total: float  # the weight of the rows that have a value
    pivot: float
    shift: float
    deviation: float  # with divisor `total`


@dataclass(frozen=True, eq=False)
class Marginal:
    """This is the distribution of a column of which only some rows are at hand."""

    extent: tuple[Any, Any]
    moments: Moments | None
    support: Array | None = None  # the distinct values, or the knots that they are rounded to
    counts: Array | None = None


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Some cells of a categorical column were imputed, and belong to each level by degrees."""

    values: Array  # of the whole column, with one level standing for each such cell
    rows: Integers  # increasing
    shares: Floats  # one row per such cell, one column per level; each row adds up to 1

    def among(self, kept: Mask) -> "Mixtures":
        """Return those of some of the column's rows."""
        own = kept[self.rows]
        return Mixtures(self.values[kept], (kept.cumsum() - 1)[self.rows[own]], self.shares[own])


@dataclass(frozen=True, eq=False)
class Column:
    name: Hashable
    kind: Kind
    coding: Coding
    values: Array
    marginal: Marginal | None = None  # None: `values` are the whole column
    mixtures: Mixtures | None = None

    @property
    def mixed(self) -> Mixtures | None:
        """Return the `mixtures`, unless there are none or the column was given other values."""
        own = self.mixtures
        return own if own and len(own.rows) and own.values is self.values else None

    def changed(self, **changes: Any) -> "Column":
        """Return a plain column that has some other fields."""
        kept = {f.name: getattr(self, f.name) for f in fields(Column) if f.name not in changes}
        return Column(**kept, **changes)

    def without_rows(self) -> "Column":
        """Return the column's name, kind, coding and extent alone, which code new values."""
        return Column(self.name, self.kind, self.coding, _NO_ROWS, Marginal(self.extent, None))

    def known_moments(self, weights: Floats) -> Moments | None:
        return self.marginal.moments if self.marginal else None

    @property
    def length(self) -> int:
        return len(self.values)

    @property
    def observed(self) -> Array:
        """Return each value that the column has, at least once."""
        return self.values[~self.missing]

    def on(self, frame: pd.DataFrame) -> "Column":
        """Return the same column, holding the rows of another part of its table."""
        return self.changed(values=self.coding.encode(plain(frame[self.name])))

    @cached_property
    def missing(self) -> Mask:
        return is_missing(self.values)

    @cached_property
    def _bounds(self) -> tuple[Any, Any]:
        return (self.values.min(), self.values.max()) if len(self.values) else (0, 0)

    @cached_property
    def n_missing(self) -> int:
        # The lowest value is itself missing if any is, which saves a mask on complete columns.
        lowest = self._bounds[0]
        gaps = lowest < 0 if self.values.dtype.kind == "i" else lowest != lowest
        return int(np.count_nonzero(self.missing)) if gaps else 0

    @cached_property
    def extent(self) -> tuple[Any, Any]:
        """Return the lowest and highest observed value."""
        if self.marginal is not None:
            return self.marginal.extent
        if not 0 < self.n_missing < len(self.values):
            return self._bounds
        observed = self.values[~self.missing]
        return observed.min(), observed.max()

    @property
    def is_quantity(self) -> bool:
        return isinstance(self.coding, QuantityCoding)

    @property
    def is_ordered(self) -> bool:
        """Return whether all levels have an order, which a level for missing cells would break."""
        return self.kind == "ordered" and not self.coding.missing_level


def is_missing(values: Array) -> Mask:
    return np.isnan(values) if values.dtype.kind == "f" else values < 0


def nearest_cells(values: Array, support: Array) -> Array:
    """Return each value's nearest position among increasing ones, or -1 if it is missing."""
    cells = np.searchsorted(support[:-1] + np.diff(support) / 2, values)
    cells[np.isnan(values)] = -1
    return cells


def as_dtype(values: Any, dtype: Any) -> pd.Series:
    series = pd.Series(values, dtype=object if values.dtype == object else None)
    if isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type"):
        import pyarrow

        # Only this route keeps the order of an ordered dictionary.
        arrow = dtype.pyarrow_dtype
        cells = pyarrow.array(series, arrow.value_type, from_pandas=True).dictionary_encode()
        codes = cells.indices.cast(arrow.index_type)
        cells = pyarrow.DictionaryArray.from_arrays(codes, cells.dictionary, ordered=arrow.ordered)
        return pd.Series(pd.arrays.ArrowExtensionArray(cells))
    if series.isna().any() and isinstance(dtype, np.dtype) and dtype.kind in "biu":
        return series
    return series.astype(dtype)


def moments(column: Column, weights: Floats) -> Moments:
    if known := column.known_moments(weights):
        return known
    values, (low, high) = column.values, column.extent
    if column.n_missing:
        values, weights = values[~column.missing], weights[~column.missing]
    total, span = float(weights.sum()), float(high) - float(low)
    if not span:
        return Moments(total, float(low), 0.0, 0.0)
    even = total == len(weights) and weights.max() == 1
    # Squares of very large or very small numbers would leave the range of a float.
    unit = 1.0 if 1 / _SQUARABLE < span < _SQUARABLE else span
    pivot, first, second = float(values.sum() if even else weights @ values) / total, 0.0, 0.0
    for rows in blocks(len(values), 1, 1 << 16):
        centred = values[rows] - pivot
        if unit != 1:
            centred /= unit
        weighted = centred if even else centred * weights[rows]
        first += float(weighted.sum()) / total
        second += float(weighted @ centred) / total
    return Moments(total, pivot, first * unit, unit * float(np.sqrt(max(second - first**2, 0.0))))
