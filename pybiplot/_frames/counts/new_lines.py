"""New rows or columns of counts are lined up with a fitted table."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Integers
from pybiplot._errors import DataError, Notes, listed
from pybiplot._frames.counts.long import read_long
from pybiplot._frames.counts.table import CountTable, Side
from pybiplot._frames.counts.wide import Counts, read_counts
from pybiplot._frames.intake import as_frame
from pybiplot._frames.labels import matched, positions_of
from pybiplot._matrices import Matrix, submatrix


def new_lines(table: CountTable, new: Any, side: str, unseen: str) -> tuple[pd.Index, Matrix]:
    """Return the labels of m new "rows" or "columns", and their counts as (m, active lines)."""
    across = side == "rows"
    other, noun = (table.columns, "column") if across else (table.rows, "row")
    if across and isinstance(new, np.ndarray):
        new = np.atleast_2d(new)
    elif across and isinstance(new, pd.Series):
        new = new.to_frame().T

    def lines(counts: Counts) -> tuple[pd.Index, Matrix]:
        return (counts.index, counts.values) if across else (counts.columns, counts.values.T)

    if isinstance(new, np.ndarray) or sparse.issparse(new):
        labels, values = lines(read_counts(new, table.missing, Notes()))
        if values.shape[1] != len(other.labels):
            raise DataError(
                f"A table without labels is matched by position, so it needs the "
                f"{len(other.labels):,} {noun}s of the fitted table; it has {values.shape[1]:,}."
            )
        return labels, submatrix(values, np.ones(len(labels), dtype=bool), other.active)
    frame = as_frame(new, "new")
    if table.long and table.long.describes(frame):
        counts = read_long(frame, table.long, table.missing, Notes())
        (labels, values), given = lines(counts), counts.columns if across else counts.index
        return labels, _spread(values, given, other, unseen, noun)
    positions = _positions(frame.columns if across else frame.index, other, noun)
    chosen = frame.iloc[:, positions] if across else frame.iloc[positions]
    return lines(read_counts(chosen, table.missing, Notes()))


def _positions(given: pd.Index, side: Side, noun: str) -> Integers:
    if given.equals(side.labels):
        return np.flatnonzero(side.active)
    return matched(
        side.labels[side.active],
        given,
        repeated=f"The {noun}s cannot be matched, because labels repeat. Give exactly the fitted "
        f"table's {noun}s, in its order.",
        absent=f"The new data lack the {noun}s {{}}. If nothing was counted in them, add them as "
        "zeros.",
    )


def _spread(values: Matrix, given: pd.Index, side: Side, unseen: str, noun: str) -> Matrix:
    """Return the counts in the fit's lines. One that long data do not name holds zeros."""
    positions = positions_of(given, side.labels)
    assert positions is not None  # the labels of long data never repeat
    if unseen == "raise" and (positions < 0).any():
        raise DataError(
            f"The fit never saw the {noun}s {listed(given[positions < 0])} of "
            f'{listed([given.name])}. Drop these records, or ignore them with unseen="center".'
        )
    known = np.flatnonzero(positions >= 0)
    shape = (len(given), len(side.labels))
    mover = sparse.csr_array((np.ones(len(known)), (known, positions[known])), shape=shape)
    return sparse.csr_array(values @ mover[:, np.flatnonzero(side.active)])
