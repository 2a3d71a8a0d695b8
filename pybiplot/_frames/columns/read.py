"""One Series becomes one Column."""

from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Array
from pybiplot._frames.columns.coding import Coding, Column
from pybiplot._frames.columns.kinds import QUANTITIES, kind_of, plain
from pybiplot._frames.columns.levels import read_levels
from pybiplot._frames.columns.numbers import check_finite, read_numbers, read_scores
from pybiplot._frames.columns.times import read_times

Form = Literal["numbers", "levels"]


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
    return column
