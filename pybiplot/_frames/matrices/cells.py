"""Square and rectangular matrices of distances share these checks of cells and labels."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, Integers, Mask, blocks
from pybiplot._design.labels import all_positions, label_index
from pybiplot._errors import DataError, quoted

SLACK = 1e-8  # what counts as rounding, as a fraction of the largest value


def as_floats(cells: Any) -> Floats:
    try:
        if isinstance(cells, pd.DataFrame | pd.Series):
            dtypes = set(cells.dtypes) if cells.ndim == 2 else {cells.dtype}
            if any(dtype.kind in "cmM" for dtype in dtypes):
                raise TypeError("they are dates, durations or complex")
            if not all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in dtypes):
                return np.array(cells.astype("Float64").to_numpy(dtype=float, na_value=np.nan))
            return np.asarray(cells.to_numpy(dtype=float))
        return np.asarray(cells, dtype=float)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"The matrix must hold only numbers: {error}. Labels belong in its index."
        ) from None


def header_positions(headers: pd.Index, labels: pd.Index) -> Integers | None:
    """Return where each label is among the headers, which a file may have turned into text."""
    if headers.equals(labels):
        return np.arange(len(labels))
    found = all_positions(label_index(labels), label_index(headers))
    if found is None:
        return all_positions(label_index(map(str, labels)), label_index(map(str, headers)))
    return found


def refuse_cell(
    values: Floats,
    rows: pd.Index,
    columns: pd.Index,
    wrong: Callable[[Floats], Mask],
    noun: str,
    fault: str,
) -> None:
    """Name the first pair whose value is `wrong`, if one is. `fault` may show the value by {}."""
    for block in blocks(*values.shape):
        if (where := wrong(values[block])).any():
            i, j = np.unravel_index(where.argmax(), where.shape)
            pair = f"{quoted(rows[block.start + i])} and {quoted(columns[j])}"
            value = f"{values[block][i, j]:g}"
            raise DataError(f"The {noun} between {pair} {fault.format(value)}")


def refuse_sparse(given: Any) -> None:
    if sparse.issparse(given):
        raise DataError(
            "Distances cannot be a sparse matrix, whose unstored cells would count as 0. If it is "
            "a table of rows, pass it to distances first; if they are 0, use toarray()."
        )
