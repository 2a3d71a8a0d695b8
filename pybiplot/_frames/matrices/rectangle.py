"""New rows' distances to the fitted rows are read as users give them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import DataError, counted, listed
from pybiplot._frames.columns.magnitudes import RAISED
from pybiplot._frames.intake import as_frame
from pybiplot._frames.matrices.cells import (
    SLACK,
    as_floats,
    header_positions,
    refuse_cell,
    refuse_sparse,
)


def read_rectangle(given: Any, headers: pd.Index, similarity: bool) -> tuple[Floats, pd.Index]:
    """Return a copy as (m, n), and the rows' labels. Labelled columns are matched by label."""
    refuse_sparse(given)
    if isinstance(given, pd.Series):
        given = given.to_frame().T
    elif isinstance(given, list | tuple | np.ndarray):
        given = np.atleast_2d(as_floats(given))
    frame = given if isinstance(given, pd.DataFrame) else as_frame(given, "The new distances")
    bare = isinstance(given, np.ndarray)
    order = None if bare else header_positions(frame.columns, headers)
    numbered = bare or frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    if order is None and not (numbered and frame.shape[1] == len(headers)):
        absent = [] if numbered else [label for label in headers if label not in frame.columns]
        found = f"lack {listed(absent)}" if absent else f"have {counted(frame.shape[1], 'column')}"
        raise DataError(
            f"New rows need one column for each of the {len(headers):,} fitted rows, but {found}. "
            "pybiplot.distances(new, fitted) gives such a table."
        )
    values = np.array(as_floats(frame if order is None else frame.iloc[:, order]))
    noun = "similarity" if similarity else "distance"
    faults: dict[str, Callable[[Floats], Mask]] = {
        "is missing. Fill it in, or leave out the new row.": np.isnan,
        "is {}. Give a smaller, finite value.": lambda v: np.abs(v) > RAISED,
    }
    if not similarity:
        allowed = SLACK * np.abs(values).max(initial=0.0)
        faults["is negative: {}. Correct it."] = lambda v: v < -allowed
    for fault, wrong in faults.items():
        refuse_cell(values, frame.index, headers, wrong, noun, fault)
    return values if similarity else values.clip(min=0.0), frame.index.copy()
