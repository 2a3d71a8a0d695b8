"""A column of categories is coded by its observed levels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, Mask
from pybiplot._design.labels import factorized, label_array, sorted_order
from pybiplot._frames.columns.coding import Coding, Column, as_dtype


@dataclass(frozen=True, eq=False)
class LevelCoding(Coding):
    dtype: Any
    levels: Array  # the observed levels, in declared or else sorted order
    positions: Floats  # each one's place among the declared levels
    missing_level: bool = False
    missing_is_unseen: bool = False  # missing cells would have made a level, but the fit had none

    def encode(self, series: pd.Series) -> Integers:
        codes, found = factorized(series)
        real = self.levels[:-1] if self.missing_level else self.levels
        known = {level: code for code, level in enumerate(real)}
        absent = len(real) if self.missing_level else -1
        return np.array([*(known.get(level, -1) for level in found), absent])[codes]

    def unseen(self, series: pd.Series, values: Array) -> Mask:
        return values < 0 if self.missing_is_unseen else super().unseen(series, values)

    def decode(self, values: Array) -> pd.Series:
        levels = label_array([*self.levels[:-1], None]) if self.missing_level else self.levels
        return as_dtype(levels, self.dtype).iloc[values].reset_index(drop=True)

    def labels(self, values: Array) -> Array:
        return self.levels[values]


def read_levels(series: pd.Series, dtype: Any) -> tuple[LevelCoding, Integers]:
    codes, found = factorized(series)
    order: Integers
    if isinstance(series.dtype, pd.CategoricalDtype):
        seen = np.zeros(len(found) + 1, dtype=bool)
        seen[codes[:10_000]] = True  # in a long column, the first rows usually hold every level
        if not seen[:-1].all():
            seen[codes] = True
        order = positions = np.flatnonzero(seen[:-1])
        if len(order) == len(found):
            return LevelCoding(dtype, found, positions.astype(float)), codes
    else:
        order, positions = sorted_order(found), np.arange(len(found))
    recode = np.full(len(found) + 1, -1, dtype=np.min_scalar_type(-len(found) - 1))
    recode[order] = np.arange(len(order))
    return LevelCoding(dtype, found[order], positions.astype(float)), recode[codes]


def count_levels(column: Column) -> int:
    return int(column.extent[1]) + 1


def level_labels(column: Column) -> Array:
    """Return the levels that a column's codes stand for, in the order of those."""
    return column.coding.labels(np.arange(count_levels(column)))


def with_missing_level(column: Column) -> Column:
    """Return the column with its missing cells as one more level."""
    coding = column.coding
    assert isinstance(coding, LevelCoding)
    if not column.n_missing:
        return column.changed(coding=replace(coding, missing_is_unseen=True))
    label, taken = "(missing)", set(coding.levels)
    while label in taken:
        label = f"({label})"
    extended = replace(
        coding,
        levels=label_array([*coding.levels, label]),
        positions=np.append(coding.positions, np.nan),
        missing_level=True,
    )
    codes = np.where(column.missing, len(coding.levels), column.values.astype(np.intp))
    return column.changed(coding=extended, values=codes)


def in_order(column: Column, order: Sequence[Any]) -> Column:
    """Return a column of levels as an ordered one. `order` holds them all, and may hold more."""
    coding = column.coding
    assert isinstance(coding, LevelCoding)
    declared = {level: position for position, level in enumerate(order)}
    positions = np.array([declared[level] for level in coding.levels], dtype=float)
    moved = positions.argsort()
    codes = np.append(moved.argsort(), -1).astype(column.values.dtype)[column.values]
    coding = replace(coding, levels=coding.levels[moved], positions=positions[moved])
    return column.changed(kind="ordered", coding=coding, values=codes)
