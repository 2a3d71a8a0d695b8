"""These rules tell presences, counts of like things and frequency tables from any other table."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pybiplot._frames.roles.find import glance, numbers_among
from pybiplot._frames.roles.like_numbers import are_counts
from pybiplot._metrics.auto.survey import Surveyed
from pybiplot._metrics.rows.presence import spells_presences

_LEAST_COLUMNS = 3
_FREQUENCY = re.compile(r"freq|frequency|count|counts|n")
_MANY_BLANKS = 0.1  # of the cells


class TableShape(NamedTuple):
    """The method that suits the filled cells, and what the blanks are."""

    method: str
    blanks: float = 0.0  # their share of the cells
    blanks_are_zeros: bool = False

    @property
    def is_nearly_complete(self) -> bool:
        return self.blanks < _MANY_BLANKS


def shape_of(columns: Sequence[Surveyed], labelled: bool, zeroed: bool) -> TableShape | None:
    """Return that of presences or counts. If `zeroed`, the user has said that a blank is 0."""
    if len(columns) < _LEAST_COLUMNS:
        return None
    length = columns[0].column.length
    blanks = sum(seen.gaps for seen in columns) / (length * len(columns))
    numbers = [seen.column for seen in columns]
    whole = len(numbers_among(numbers)) == len(numbers) and all(map(are_amounts, columns))
    # A sheet that is filled in by hand has no zeros, and has many blanks for them.
    unwritten = whole and min(seen.values[0] for seen in columns) > 0 and blanks >= _MANY_BLANKS
    if _are_presences(columns):
        return TableShape("binary", blanks, zeroed or unwritten)
    if not whole:
        return None
    cells, titles = glance(numbers, length), [seen.title for seen in columns]
    if blanks and (zeroed or (unwritten and _reach_down(columns))):
        return (
            TableShape("ca", blanks, True)
            if are_counts(np.nan_to_num(cells), titles, labelled)
            else None
        )
    return TableShape("ca", blanks) if are_counts(cells, titles, labelled) else None


def _are_presences(columns: Sequence[Surveyed]) -> bool:
    return all(
        len(seen.values) <= 2 and spells_presences(seen.column.coding.labels(seen.values))
        for seen in columns
    )


def _reach_down(columns: Sequence[Surveyed]) -> bool:
    """Return whether the values go down nearly to 0, as counts do and most measurements do not."""
    lows, highs = np.array([seen.values[[0, -1]] for seen in columns]).T
    return bool(lows.min() <= 2 or np.median(lows / highs) < 0.1)


def are_amounts(seen: Surveyed) -> bool:
    """Return whether a column holds whole numbers from 0 up."""
    return seen.is_whole and seen.values[0] >= 0


def frequency_column(frame: pd.DataFrame, columns: Sequence[Surveyed]) -> list[Hashable]:
    """Return the column that counts how often each combination of categories occurs, if any."""
    named = [seen for seen in columns if _FREQUENCY.fullmatch(seen.title)]
    if len(named) != 1 or not are_amounts(named[0]) or named[0].gaps:
        return []
    others = [seen for seen in columns if seen is not named[0]]
    # Under the usual name of R's tables, the categories may be coded as numbers.
    coded = named[0].title.startswith("freq")
    crossed = all(
        2 * len(seen.values) <= len(frame)
        and (not seen.column.is_quantity or (coded and seen.is_whole))
        for seen in others
    )
    if len(others) < 2 or not crossed or frame[[seen.name for seen in others]].duplicated().any():
        return []
    return [named[0].name]
