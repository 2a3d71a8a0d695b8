"""Columns that cannot help a map, and text that looks unintended."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable

import numpy as np
import pandas as pd

from pybiplot._errors import joined, listed, quoted
from pybiplot._frames.coding import Column
from pybiplot._frames.columns import read_column
from pybiplot._frames.kinds import kind_of, plain
from pybiplot._frames.levels import LevelCoding
from pybiplot._frames.numbers import not_numbers

EMPTY = "no values"
CONSTANT = "constant"
IDENTIFIER = "an identifier (text that is nearly all distinct)"

_IDENTIFIER_SHARE = 0.9
_IDENTIFIER_LEAST_ROWS = 5
_NUMBER_SHARE = 0.75


def reason_to_leave_out(column: Column, chosen: bool, observed: int | None = None) -> str | None:
    """Why a column is of no use. One whose metric the user has `chosen` only needs a value."""
    observed = len(column.values) - column.n_missing if observed is None else observed
    if not observed:
        return EMPTY
    if chosen:
        return None
    if column.extent[0] == column.extent[1]:
        return CONSTANT
    coding = column.coding
    if (
        isinstance(coding, LevelCoding)
        and column.kind in ("text", "category")
        and observed >= _IDENTIFIER_LEAST_ROWS
        and len(coding.levels) > _IDENTIFIER_SHARE * observed
    ):
        return IDENTIFIER
    return None


def identifiers(frame: pd.DataFrame) -> list[Hashable]:
    """For methods that read every column as numbers: the identifiers, unless they spell numbers."""
    found = []
    for name, dtype in frame.dtypes.items():
        if dtype.kind not in "biufmM" and kind_of(plain(frame[name])) in ("text", "category"):
            column = read_column(frame[name])
            if reason_to_leave_out(column, False) == IDENTIFIER and not numbers_as_text(column):
                found.append(name)
    return found


def numbers_as_text(column: Column) -> str | None:
    """A description of a text column that is nearly all numbers."""
    coding = column.coding
    if not isinstance(coding, LevelCoding) or column.kind not in ("text", "category"):
        return None
    if all(isinstance(level, str) and level[:1].isalpha() for level in coding.levels[:1000]):
        return None
    words = not_numbers(pd.Series(coding.levels, dtype=object))
    if column.kind == "category" and not words.any():
        return None
    if words[column.values[~column.missing]].mean() > 1 - _NUMBER_SHARE:
        return None
    if words.any():
        return f"text that is nearly all numbers, except {listed(coding.levels[words])}"
    return f"text that holds only numbers, such as {listed(coding.levels[:3])}"


def similar_levels(column: Column) -> str | None:
    """A warning about levels that differ only in case or spaces."""
    if not isinstance(column.coding, LevelCoding):
        return None
    spellings = defaultdict(list)
    for level in column.coding.levels:
        if isinstance(level, str | int | np.integer):
            folded = unicodedata.normalize("NFKC", str(level)).casefold()
            spellings["".join(folded.split())].append(level)
    twins = [" / ".join(map(quoted, same)) for same in spellings.values() if len(same) > 1]
    if not twins:
        return None
    return (
        f"Column {quoted(column.name)} has levels that differ only in case or spaces: "
        f"{joined(twins)}. They are kept apart; merge them if they mean the same."
    )
