"""New rows or columns of counts, lined up with a fitted table."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Integers
from pybiplot._errors import DataError, Notes, listed
from pybiplot._frames.count_table import CountTable, Side
from pybiplot._frames.counts import Counts, Matrix, read_counts
from pybiplot._frames.intake import as_frame
from pybiplot._frames.long_counts import read_long


def new_rows(table: CountTable, new: Any, unseen: str) -> Counts:
    """With the fit's active columns, in its order."""
    side = table.columns
    if isinstance(new, pd.Series) and side.labels[side.active].isin(new.index).all():
        new = new.to_frame().T
    new = new if sparse.issparse(new) else as_frame(new, "new")
    if table.long and table.long.describes(new):
        counts = read_long(new, table.long, table.missing, Notes())
        values = _spread(counts.values, counts.columns, side, unseen, "column")
        return Counts(values, counts.index, side.labels[side.active])
    if sparse.issparse(new):
        counts = read_counts(new, table.missing, Notes())
        values = counts.values[:, _positions(counts.columns, side, "column", by_position=True)]
        return Counts(values, counts.index, side.labels[side.active])
    positions = _positions(new.columns, side, "column", _is_unlabelled(new.columns, side))
    return read_counts(new.iloc[:, positions], table.missing, Notes())


def new_columns(table: CountTable, new: Any, unseen: str) -> Counts:
    """With the fit's active rows, in its order."""
    side = table.rows
    new = new if sparse.issparse(new) else as_frame(new, "new")
    if table.long and table.long.describes(new):
        counts = read_long(new, table.long, table.missing, Notes())
        values = _spread(counts.values.T, counts.index, side, unseen, "row").T
        return Counts(values, side.labels[side.active], counts.columns)
    if sparse.issparse(new):
        counts = read_counts(new, table.missing, Notes())
        values = counts.values[_positions(counts.index, side, "row", by_position=True)]
        return Counts(values, side.labels[side.active], counts.columns)
    positions = _positions(new.index, side, "row", _is_unlabelled(new.index, side))
    return read_counts(new.iloc[positions], table.missing, Notes())


def _is_unlabelled(given: pd.Index, side: Side) -> bool:
    """Whether these are an array's default labels, and so cannot be the fit's own."""
    return given.equals(pd.RangeIndex(len(side.labels))) and not side.labels.isin(given).any()


def _positions(given: pd.Index, side: Side, noun: str, by_position: bool) -> Integers:
    """Where each of the fit's active lines is among the given ones."""
    if by_position and len(given) != len(side.labels):
        raise DataError(
            f"A table without labels is matched by position, so it needs the {len(side.labels):,} "
            f"{noun}s of the fitted table; it has {len(given):,}."
        )
    if by_position or given.equals(side.labels):
        return np.flatnonzero(side.active)
    wanted = side.labels[side.active]
    if not (given.is_unique and wanted.is_unique):
        raise DataError(
            f"The {noun}s cannot be matched, because labels repeat. Give exactly the fitted "
            f"table's {noun}s, in its order."
        )
    positions = given.to_flat_index().get_indexer(wanted.to_flat_index())
    if (positions < 0).any():
        raise DataError(
            f"The new data lack the {noun}s {listed(wanted[positions < 0])}. If nothing was "
            "counted in them, add them as zeros."
        )
    return positions


def _spread(values: Matrix, given: pd.Index, side: Side, unseen: str, noun: str) -> Matrix:
    """Long data name only what was counted, so a label that they lack is a line of zeros."""
    positions = side.labels.get_indexer(given)
    if unseen == "raise" and (positions < 0).any():
        raise DataError(
            f"The fit never saw the {noun}s {listed(given[positions < 0])} of "
            f'{listed([given.name])}. Drop these records, or ignore them with unseen="center".'
        )
    known = np.flatnonzero(positions >= 0)
    shape = (len(given), len(side.labels))
    mover = sparse.csr_array((np.ones(len(known)), (known, positions[known])), shape=shape)
    return sparse.csr_array(values @ mover[:, np.flatnonzero(side.active)])
