"""A wide table of counts, dense or sparse, becomes a validated matrix with labels."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, Integers, Mask
from pybiplot._design.labels import has_labels
from pybiplot._errors import (
    DataError,
    Notes,
    counted,
    joined,
    listed,
    mention,
    mention_method,
    quoted,
)
from pybiplot._frames.columns.kinds import kind_of, plain
from pybiplot._frames.columns.numbers import not_numbers, parse_numbers
from pybiplot._frames.intake import as_frame
from pybiplot._frames.sparse import arrays_of, sparse_rows, stored_cells
from pybiplot._frames.zeros import unstored_are_zeros, unstored_gaps
from pybiplot._matrices import Matrix

MissingCounts = Literal["raise", "zero"]


@dataclass(frozen=True, eq=False)
class Counts:
    """The values are finite and non-negative, and share no memory with the caller's."""

    values: Matrix
    index: pd.Index
    columns: pd.Index
    dtypes: Any = "float64"  # as given: one for all columns, or one for each
    identifiers: Sequence[tuple[int, Hashable, Any]] = ()  # left out: position, name and dtype
    labelled: bool = True


def read_counts(table: Any, missing: str, notes: Notes) -> Counts:
    """Return the counts in a frame, an array or a sparse matrix, which stays sparse."""
    if sparse.issparse(table):
        if table.ndim != 2 or table.dtype.kind not in "biuf":
            raise DataError("A sparse table must have rows and columns of real numbers.")
        values = sparse.csr_array(table.astype(float, copy=False), copy=True)
        values.sum_duplicates()
        index, columns = map(pd.RangeIndex, table.shape)
        counts = Counts(values, index, columns, str(table.dtype), labelled=False)
    else:
        frame = as_frame(table, "The table")
        index, columns = frame.index.copy(deep=True), frame.columns.copy(deep=True)
        values = _frame_values(frame, missing, notes)
        counts = Counts(values, index, columns, list(frame.dtypes), labelled=has_labels(frame))
    _check(counts, missing, notes)
    return counts


def _frame_values(frame: pd.DataFrame, missing: str, notes: Notes) -> Matrix:
    dtypes = set(frame.dtypes)
    if any(isinstance(dtype, pd.SparseDtype) for dtype in dtypes):
        return _sparse_values(frame, missing, notes)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes):
        return frame.to_numpy(dtype=float, copy=True)
    return np.array([amounts(series) for _, series in frame.items()]).T


def amounts(series: pd.Series) -> Floats:
    """Return a column as floats, with NaN where it is missing."""
    series = plain(series)
    if kind_of(series) not in ("number", "boolean"):
        if (wrong := not_numbers(series)).any():
            raise DataError(
                f"Column {quoted(series.name)} must hold counts, but holds "
                f"{listed(dict.fromkeys(map(str, series[wrong])), 4)}. If these label the rows, "
                f"use {mention('index', 'set_index')}; for long data, give ca "
                f"{mention(rows=...)}, {mention(columns=...)} and values=; for several categorical "
                f"columns, use {mention_method('mca')}."
            )
        series = parse_numbers(series)
    return series.to_numpy(dtype=float, na_value=np.nan)


def _sparse_values(frame: pd.DataFrame, missing: str, notes: Notes) -> Matrix:
    columns = []
    for place, array in enumerate(arrays_of(frame)):
        if (stored := stored_cells(array, blanks_too=True)) is None:
            cells = amounts(frame.iloc[:, place])
            stored = (rows := np.flatnonzero(cells)), cells[rows]
        columns.append(stored)
    if (blanks := unstored_gaps(frame)) and not unstored_are_zeros(frame):
        _settle_missing(sum(blanks.values()), f"columns {listed(blanks)}", missing, notes)
    return sparse_rows(columns, len(frame)).T.tocsr()


def _check(counts: Counts, missing: str, notes: Notes) -> None:
    values, is_sparse = counts.values, sparse.issparse(counts.values)

    def locate(found: Integers) -> tuple[Any, ...]:
        if is_sparse:
            return np.searchsorted(values.indptr, found, side="right") - 1, values.indices[found]
        return np.unravel_index(found, values.shape)

    cells = values.data if is_sparse else values
    check_cells(cells, locate, counts.index, counts.columns, missing, notes)
    if is_sparse:
        values.eliminate_zeros()


def check_cells(
    cells: Floats, locate: Any, index: pd.Index, columns: pd.Index, missing: str, notes: Notes
) -> None:
    """Refuse what is no count, and set missing cells to 0 in place if that is the rule.

    `locate` gives the rows and columns of some flat positions in `cells`.
    """
    if cells.min(initial=0.0) >= 0 and cells.max(initial=0.0) < np.inf:
        return

    def named(where: Mask) -> str:
        found = np.flatnonzero(where)
        pairs = zip(*locate(found[:4]), strict=True)
        text = joined(f"(row {quoted(index[i])}, column {quoted(columns[j])})" for i, j in pairs)
        return f"{text} and {len(found) - 4:,} more" if len(found) > 4 else text

    if (wrong := np.isinf(cells)).any():
        raise DataError(f"The table is infinite at {named(wrong)}. Give finite counts.")
    if (wrong := cells < 0).any():
        raise DataError(
            f"The table is negative at {named(wrong)}. Counts and amounts must be at "
            f"least 0; for other measurements, use {mention_method('pca')} or "
            f"{mention_method('biplot')}."
        )
    gaps = np.isnan(cells)
    _settle_missing(int(gaps.sum()), named(gaps), missing, notes)
    cells[gaps] = 0.0


def _settle_missing(count: int, where: str, missing: str, notes: Notes) -> None:
    if missing == "raise":
        raise DataError(
            f"The table has {counted(count, 'missing cell')}: {where}. If a blank means that "
            f"nothing was counted, pass {mention(missing='zero')}; otherwise drop its row or "
            "column."
        )
    notes.warn(f"Took {counted(count, 'missing cell')} as 0: {where}.")
