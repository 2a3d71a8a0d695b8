"""Logarithms need a table without zeros."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, counted, mention, quoted
from pybiplot._matrices import Matrix, dense
from pybiplot._memory import check_memory
from pybiplot._options import check_number

_MOST_CELLS = 250_000_000


def positive_cells(values: Matrix, index: pd.Index, columns: pd.Index, pseudocount: Any) -> Floats:
    """Return non-negative cells as a dense array, plus the `pseudocount`. A zero is refused."""
    added = 0.0 if pseudocount is None else check_number("pseudocount", pseudocount)
    if sparse.issparse(values):
        what = "The logarithms of a {:,} × {:,} table are dense, and".format(*values.shape)
        way_out = "Leave out the rarest columns."
        check_memory(what, 3 * len(index) * len(columns), _MOST_CELLS, way_out)
    cells = dense(values) + added
    if not cells.all():
        row, column = np.unravel_index(cells.argmin(), cells.shape)
        raise DataError(
            f"The table has {counted(int((cells == 0).sum()), 'zero')}, the first at "
            f"(row {quoted(index[row])}, column {quoted(columns[column])}), and 0 has no "
            f"logarithm. Replace them, or add something to every cell with "
            f"{mention(pseudocount=...)}, such as 0.5 for counts."
        )
    return cells
