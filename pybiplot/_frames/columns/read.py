"""One Series becomes one Column."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Array
from pybiplot._frames.columns.coding import Coding, Column
from pybiplot._frames.columns.kinds import QUANTITIES, kind_of, plain
from pybiplot._frames.columns.levels import read_levels
from pybiplot._frames.columns.numbers import check_finite, read_numbers, read_scores
from pybiplot._frames.columns.times import read_times

Form = Literal["numbers", "levels"]
_ROUNDING_STEPS = 8


def read_column(series: pd.Series, form: Form | None = None) -> Column:
    """Read a column as what it holds, or in the form that its metric or method needs."""
    dtype, series = series.dtype, plain(series)
    kind = kind_of(series)
    coding: Coding
    values: Array
    if kind == "number" and form != "levels":
        coding, values = read_numbers(series, dtype)
    elif kind in QUANTITIES and form != "levels" and series.notna().any():
        coding, values = read_times(series, kind, dtype)
    elif form == "numbers" and kind not in QUANTITIES:
        coding, values = read_scores(series, kind, dtype)
    else:
        if kind == "number":
            read_column(series)  # infinite values are refused as levels too
        coding, values = read_levels(series, dtype)
    column = Column(series.name, kind, coding, values)
    if column.extent[0] == -np.inf or column.extent[1] == np.inf:
        check_finite(series, column.values)
    if kind == "number" and form != "levels" and _is_rounding(column, series.dtype):
        shortest = min(column.extent, key=lambda end: len(repr(end)))
        return column.changed(values=np.where(column.missing, np.nan, shortest))
    return column


def _is_rounding(column: Column, dtype: Any) -> bool:
    """Return whether numbers differ by rounding alone, as the sums of shares do."""
    low, high = map(float, column.extent)
    if not low < high or (low.is_integer() and high.is_integer()):
        return False
    storage = getattr(dtype, "numpy_dtype", dtype)
    step = np.finfo(np.float32 if storage == np.float32 else float).eps
    return high - low <= _ROUNDING_STEPS * float(step) * max(-low, high)
