"""These distances take rows of presences and absences."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.values import cells_of
from pybiplot._matrices import (
    Matrix,
    any_in_row,
    column_of,
    stored,
    with_columns,
)
from pybiplot._metrics.rows.coefficients import (
    cell_counts,
    dissimilarity,
    shown_distances,
    undefined_rows,
)
from pybiplot._metrics.rows.distance import Warn
from pybiplot._metrics.rows.numeric import EMPTY_APART, Numeric

_WORDS = {
    **dict.fromkeys(("yes", "y", "true", "t", "present", "1", "1.0"), 1.0),
    **dict.fromkeys(("no", "n", "false", "f", "absent", "0", "0.0"), 0.0),
}
TO_PRESENCES = "To turn counts into presences, pass data > 0."


def spells_presences(values: Iterable[Any]) -> bool:
    """Return whether each value is a boolean, 0 or 1, or a word such as "yes"."""
    return all(str(value).strip().casefold() in _WORDS for value in values)


def has_plain_codes(column: Column) -> bool:
    """Return whether its values need no translation into presences."""
    if not isinstance(coding := column.coding, LevelCoding):
        return True
    return column.kind == "boolean" and coding.levels.tolist() in ([False], [False, True])


def presences(column: Column, cells: Floats) -> Floats:
    """Return one column's cells, with levels such as True and "no" as 1 and 0."""
    if not isinstance(column.coding, LevelCoding):
        return cells
    levels = column.coding.levels
    meanings = np.array([_WORDS.get(str(level).strip().casefold(), np.nan) for level in levels])
    if np.isnan(meanings).any():
        raise DataError(
            f"Column {quoted(column.name)} must hold presences (booleans, 0/1 or yes/no), but "
            f"holds {listed(levels[np.isnan(meanings)])}. Recode it, or expand it with "
            "pandas.get_dummies."
        )
    return np.append(meanings, np.nan)[np.nan_to_num(cells, nan=-1).astype(int)]


class Presences(Numeric):
    gains_by_zeros = False  # which BLAS outruns

    def __init__(
        self, columns: Sequence[Column], weights: Floats, index: pd.Index, name: str
    ) -> None:
        self.name = name
        super().__init__(columns, weights, index)

    def numbers(self, cells: Matrix) -> Matrix:
        coded = ((k, c) for k, c in enumerate(self.columns) if not has_plain_codes(c))
        return with_columns(cells, {k: presences(c, column_of(cells, k)) for k, c in coded})

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        return dissimilarity(self.name, *cell_counts(left, right))

    def check(self, cells: Matrix, index: pd.Index, warn: Warn) -> None:
        numbers = self.numbers(cells)
        wrong = ~np.isin(np.nan_to_num(stored(numbers)), (0, 1))
        amounts = (
            ' For vegan\'s "jaccard" of amounts, use "ruzicka".' if self.name == "jaccard" else ""
        )
        self.refuse(
            wrong, numbers, index, "presences (booleans, 0/1 or yes/no)", TO_PRESENCES + amounts
        )
        rows = undefined_rows(self.name, self.embed(cells))
        fault = "empty or full" if any_in_row(numbers)[rows].any() else "empty"
        self.warn_of_rule(index[rows], fault, EMPTY_APART, warn)

    def of_new(self, values: Sequence[Array], index: pd.Index, warn: Warn) -> Floats:
        distances = super().of_new(values, index, warn)
        if self.name == "russell_rao" and len(index):
            # Equal rows are apart under this coefficient, but a fitted row is at 0 from itself.
            _, b, c, _ = cell_counts(self.embed(cells_of(values)), self.embedded)
            equal = b + c == 0
            rows = np.flatnonzero(equal.any(axis=1))
            distances[rows, equal[rows].argmax(axis=1)] = 0.0
        return distances


class ShownPresences(Presences):
    """The distance that the map of `binary` shows."""

    def measure(self, left: Matrix, right: Matrix) -> Floats:
        return shown_distances(self.name, left, right)
