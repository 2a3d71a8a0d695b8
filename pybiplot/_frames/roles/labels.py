"""Labels and codes: columns that tell rows or their groups apart, and measure nothing."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Integers
from pybiplot._errors import quoted
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.numbers import NumberCoding
from pybiplot._frames.roles import names
from pybiplot._frames.roles.role import NUMBERING, Role

MANY_LEVELS = Role("label", "too many levels, nearly an identifier", sure=False)

_NEARLY_ALL = 0.9
_FEW_ROWS, _LEAST_ROWS = 5, 10  # in fewer, text may be distinct, and numbers count up, by chance
_FEW_CODES = 12  # up to so many, codes such as those of a site are levels of a category
_MOST_LEVELS = 20  # from here on, a category needs two rows for each of its levels
_LONGEST_SCALE = 30  # years of schooling, or sizes of families, have fewer values
_SKIPPING = 1.25  # how many numbers a serial may span for each row
_DIALLED = 10**6  # the least phone number
_GLANCE = 200  # rows, which rule out most columns


class ValueGroups:
    """A column's rows, grouped by their values. Nothing is counted until it is asked for."""

    def __init__(self, column: Column) -> None:
        self.column, self.title = column, names.title(column.name)
        low, high = column.extent
        self.span = float(high - low + 1)

    @cached_property
    def cells(self) -> Array:
        """Return the values that are not missing, in the rows' order."""
        column = self.column
        return column.values[~column.missing] if column.n_missing else column.values

    @cached_property
    def _sorted(self) -> tuple[Integers, Array]:
        return pd.factorize(self.cells, sort=True)

    @property
    def codes(self) -> Integers:
        return self._sorted[0]

    @cached_property
    def sizes(self) -> Integers:
        return np.bincount(self.codes)

    @property
    def count(self) -> int:
        return len(self._sorted[1])

    @cached_property
    def is_whole(self) -> bool:
        """Return whether the column is read as numbers, and holds whole ones."""
        if not isinstance(coding := self.column.coding, NumberCoding):
            return False
        return coding.whole or not ((self.cells[:_GLANCE] % 1).any() or (self.cells % 1).any())

    @cached_property
    def ends(self) -> tuple[float, float]:
        """Return the least and the greatest of its numbers."""
        low, high = self.column.coding.labels(np.array(self.column.extent, dtype=float))
        return float(low), float(high)

    @property
    def is_mostly_zero(self) -> bool:
        return bool(2 * np.count_nonzero(self.cells) < len(self.cells))

    @property
    def are_distinct(self) -> bool:
        return self.count > _NEARLY_ALL * len(self.cells)

    @property
    def counts_up(self) -> bool:
        return len(self.cells) >= _FEW_ROWS and bool((np.diff(self.cells) == 1).all())

    @property
    def are_runs(self) -> bool:
        """Return whether each group's rows stand together, or nearly. Single rows show nothing."""
        moves, repeats = np.count_nonzero(np.diff(self.codes)), len(self.cells) - self.count
        return bool(
            _NEARLY_ALL * (moves + 1) <= self.count and repeats >= max(_FEW_ROWS, self.count / 4)
        )

    def determines(self, other: Column) -> bool:
        """Return whether another column is constant within the groups, and not by chance.

        It must be no mere banding of them, as a degree is of years of schooling.
        """
        theirs = other.values[~self.column.missing] if self.column.n_missing else other.values
        of_group = np.empty(self.count, theirs.dtype)
        for rows in (slice(10 * _GLANCE), slice(None)):
            of_group[self.codes[rows]] = theirs[rows]
            if not np.array_equal(of_group[self.codes[rows]], theirs[rows], equal_nan=True):
                return False
        levels = pd.factorize(of_group, use_na_sentinel=False)[0]
        repeats = np.bincount(levels, self.sizes - 1)
        banded = np.count_nonzero(np.diff(levels)) < len(repeats)
        fine = self.count > _LONGEST_SCALE and len(repeats) > self.count / 2
        return bool(repeats.sum() - repeats.max() >= _LEAST_ROWS and (fine or not banded))


def is_distinct_text(column: Column, observed: int) -> bool:
    """Return whether nearly each of so many `observed` rows has a text of its own."""
    return (
        isinstance(column.coding, LevelCoding)
        and column.kind in ("text", "category")
        and observed >= _FEW_ROWS
        and len(column.coding.levels) > _NEARLY_ALL * observed
    )


def text_role(own: ValueGroups, rows: int) -> Role | None:
    """Return the role of levels that are too many for a category, though they do repeat."""
    column = own.column
    if not isinstance(column.coding, LevelCoding) or column.is_ordered:
        return None
    levels, observed = column.coding.levels, round(rows * (1 - column.n_missing / column.length))
    if len(levels) <= _MOST_LEVELS or is_distinct_text(column, observed):
        return None
    if len(levels) > observed / 2:
        return MANY_LEVELS
    named = names.UNIT.fullmatch(own.title) or names.IDENTIFIER.fullmatch(own.title)
    if names.POSTCODE.fullmatch(own.title):  # as levels, these are places
        return None
    if named and all(re.search(r"\d", str(level)) for level in levels[:_GLANCE]):
        return Role("label", "an identifier (many codes under such a name)", sure=False)
    return None


def number_role(own: ValueGroups, others: Sequence[Column]) -> Role | None:
    """Return the role of whole numbers that identify, by their name and their structure."""
    if not isinstance(own.column.coding, NumberCoding) or own.span < 3:
        return None
    named, unit = names.IDENTIFIER.fullmatch(own.title), names.UNIT.fullmatch(own.title)
    low = own.column.extent[0] + own.column.coding.offset
    may_count_up = low == 1 and own.cells[0] == 1 and own.span > _LONGEST_SCALE
    if not (named or unit or may_count_up or low >= _DIALLED) or not own.is_whole:
        return None
    if named or (names.PERSON.fullmatch(own.title) and own.count > _FEW_CODES and own.ends[0] > 0):
        # Among counts of words, "id" is one.
        evidence = None if own.is_mostly_zero else "whole numbers under such a name"
    elif own.ends[0] < 0 or names.SEQUENCE.search(own.title):
        return None
    elif evidence := _long_numbers(own):
        return Role("label", evidence, sure=bool(names.PHONE.fullmatch(own.title)))
    elif unit:
        evidence = _numbers_units(own, others)
    else:
        return _unnamed_groups(own, others)
    if evidence is None:
        return None
    if own.counts_up:
        return Role("label", NUMBERING)
    if own.count > _FEW_CODES or own.count == len(own.cells) > 2:
        return Role("label", f"an identifier ({evidence})")
    # "pid" may be a scale of party identification.
    sure = (
        bool(named or names.PERSON.fullmatch(own.title))
        and own.count > 2
        and not re.fullmatch("[a-z]id", own.title)
    )
    return Role("code", "codes of categories", sure)


def _long_numbers(own: ValueGroups) -> str | None:
    """Return what long numbers are, if they are dialled or looked up, and not amounts."""
    low, high = own.ends
    spread = 10 if names.MAYBE_PHONE.fullmatch(own.title) else 10**3
    if names.PHONE.fullmatch(own.title) and low >= _DIALLED and high < spread * low:
        return "an identifier (a phone number)"
    if low < 10**8 or len(f"{low:.0f}") < len(f"{high:.0f}") or len(own.cells) < _LEAST_ROWS:
        return None
    # An amount of so many digits would be rounded, or run to other lengths.
    narrow, unrounded = high < 1.01 * low, (own.cells % 10 > 0).mean() > 0.5
    long = narrow and unrounded and own.are_distinct and not names.MEASUREMENT.search(own.title)
    return "an identifier (long numbers that start alike)" if long else None


def _numbers_units(own: ValueGroups, others: Sequence[Column]) -> str | None:
    """Return what shows that a column such as "school" numbers such things, if anything does."""
    count, sizes, rows = own.count, own.sizes, len(own.cells)
    if count < 3 or rows < _FEW_ROWS or own.is_mostly_zero:
        return None
    steps = np.diff(own.cells)
    many, in_order = count > _LONGEST_SCALE, (steps >= 0).all()
    fused = names.FUSED_ID.fullmatch(own.title)
    if many and fused and own.ends[0] > own.ends[1] / 10:  # where counts would reach down to 0
        return "whole numbers under such a name"
    if own.are_distinct:
        dense = own.span <= (3 if rows > _LONGEST_SCALE else 1) * rows
        alike = rows >= _LEAST_ROWS and own.ends[1] < 1.1 * own.ends[0]
        even = many and np.median(own.cells) > np.mean(own.ends) / 2
        untied = count >= max(0.99 * rows, _GLANCE)
        serial = dense or alike or (even and (in_order or untied))
        return "each row has its own number" if serial else None
    if sizes.min() == sizes.max() and rows >= _LEAST_ROWS:
        return "each number has as many rows"
    monotone = in_order or (steps <= 0).all()
    # A table may be sorted by years of schooling, but some of those are far commoner than others.
    unlike_sorting = many or sizes.max() <= 2.5 * np.median(sizes) or not monotone
    if own.are_runs and rows >= _LEAST_ROWS and unlike_sorting:
        return "its rows stand together"
    if (other := _determined(own, others)) is not None:
        return f"{quoted(other.name)} is constant within it"
    flat = many and sizes.max() <= 5 * sizes.mean() and own.span <= (2 + count / 100) * count
    flat = flat and not (fused and own.span > count)
    laid_out = names.LAYOUT.fullmatch(own.title) and own.span == count
    return "it counts up from 1" if (flat or laid_out) and own.ends[0] == 1 else None


def _determined(own: ValueGroups, others: Sequence[Column]) -> Column | None:
    return next((c for c in others if c is not own.column and own.determines(c)), None)


def _unnamed_groups(own: ValueGroups, others: Sequence[Column]) -> Role | None:
    """Return the role of numbers that count up with the rows, each over one subject's records."""
    if own.ends[0] != 1 or own.span <= _LONGEST_SCALE:
        return None
    if ((steps := np.diff(own.cells[:_GLANCE])) < 0).any() or steps.all() or own.cells[0] != 1:
        return None
    if names.MEASUREMENT.search(own.title) or own.span > _SKIPPING * own.count:
        return None
    even = own.are_runs and own.sizes.max() <= 4 * np.median(own.sizes)
    if even and (other := _determined(own, others)) is not None:
        return Role(
            "label", f"an identifier ({quoted(other.name)} is constant within it)", sure=False
        )
    return None


def serial_role(own: ValueGroups, rows: int, first: bool) -> Role | None:
    """Return the role of numbers that differ in each of so many rows, and skip few."""
    if not isinstance(own.column.coding, NumberCoding):
        return None
    observed = rows * (1 - own.column.n_missing / own.column.length)
    if observed < _LEAST_ROWS or not _NEARLY_ALL * observed <= own.span <= _SKIPPING * observed:
        return None
    measures = (names.SEQUENCE.search, names.MEASUREMENT.search, names.SETTING.fullmatch)
    if any(each(own.title) for each in measures) or not own.is_whole or own.count < len(own.cells):
        return None
    return Role("label", NUMBERING, sure=first and own.counts_up and own.ends[0] == 1)


def labels_rows(column: Column) -> bool:
    """Return whether a table's first column of numbers is there to label its rows."""
    own = ValueGroups(column)
    return own.counts_up or (own.count == column.length and names.names_rows(column.name))
