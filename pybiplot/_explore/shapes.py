"""These rules tell presences, counts of like things and frequency tables from any other table."""

import re
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pybiplot._metrics.auto.redundant import identifiers, is_code
from pybiplot._metrics.auto.survey import Surveyed
from pybiplot._metrics.rows.presence import spells_presences

_LEAST_LINES = 3  # rows, and columns
_MEASURED = re.compile(
    r"\b(age|year|month|day|time|height|weight|length|width|size|price|cost|income|salary|score|"
    r"rating|rank|rate|temp|temperature|speed|dose|conc|sex|gender|group|type|region|pop)\b"
)
_FREQUENCY = re.compile(r"freq|frequency|count|counts|n")
_LONGEST_SCALE = 10  # the top of a scale of ratings
_SHORT, _UNEVEN = 25, 0.75  # a number of rows, and a coefficient of variation
_UNLIKE = 100  # means that are this many times apart are of unlike things, unless species
_STEADY, _TYPICALLY_STEADY = 0.15, 0.3  # coefficients of variation, under which none is a count


def label_columns(columns: Sequence[Surveyed], n_rows: int) -> list[Hashable]:
    """Return the columns that give each row a name or a number of its own."""
    distinct = [seen for seen in columns if len(seen.values) == n_rows]
    numbered = identifiers([seen for seen in distinct if seen.column.is_quantity])
    return [s.name for s in distinct if s.name in numbered or s.column.kind in ("text", "category")]


def are_presences(columns: Sequence[Surveyed]) -> bool:
    """Return whether every cell says present or absent."""
    return len(columns) >= _LEAST_LINES and all(
        not seen.gaps
        and len(seen.values) <= 2
        and spells_presences(seen.column.coding.labels(seen.values))
        for seen in columns
    )


def are_amounts(seen: Surveyed) -> bool:
    """Return whether a column is complete, and holds whole numbers from 0 up."""
    return seen.is_whole and seen.values[0] >= 0 and not seen.gaps


def are_counts(columns: Sequence[Surveyed], labelled: bool) -> bool:
    """Return whether the columns count like things, such as species, words or answers.

    Whole numbers may as well be measurements or ratings, so it takes more: many zeros, rows that
    are `labelled` as in a cross-tabulation, or columns that are named alike.
    """
    if len(columns) < _LEAST_LINES or columns[0].rows < _LEAST_LINES:
        return False
    if not all(are_amounts(seen) and not is_code(seen) for seen in columns):
        return False
    if not (columns := [seen for seen in columns if seen.values[-1]]):
        return False
    lows, highs = np.array([seen.values[[0, -1]] for seen in columns]).T
    means = np.array([seen.shares @ seen.values for seen in columns])
    spreads = np.sqrt(
        [s.shares @ (s.values / mean - 1) ** 2 for s, mean in zip(columns, means, strict=True)]
    )
    named = np.array([bool(_MEASURED.search(seen.title)) for seen in columns])
    flags = (highs == 1) & (means > 0.25)  # a rare species has only 0 and 1 too
    # Among hundreds of words or species, a few may look like something else.
    unlike = (named | flags | (spreads < _STEADY)).mean() > 0.05
    ratings = highs.max() <= _LONGEST_SCALE and (highs == highs.max()).mean() >= 0.75
    if unlike or ratings or np.median(spreads) < _TYPICALLY_STEADY:
        return False
    if (lows == 0).mean() >= 2 / 3 and len(columns) > _LEAST_LINES:
        return True
    stems = {re.sub(r"[\d ]", "", seen.title) for seen in columns}
    # The rows of a long cross-tabulation differ in size far more than measurements do.
    crossed = labelled and (columns[0].rows <= _SHORT or np.median(spreads) > _UNEVEN)
    return bool((crossed or len(stems) == 1) and means.max() <= _UNLIKE * means.min())


def frequency_column(frame: pd.DataFrame, columns: Sequence[Surveyed]) -> list[Hashable]:
    """Return the column that counts how often each combination of categories occurs, if any."""
    named = [seen for seen in columns if _FREQUENCY.fullmatch(seen.title)]
    if len(named) != 1 or not are_amounts(named[0]):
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
