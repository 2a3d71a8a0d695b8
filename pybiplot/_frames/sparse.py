"""pandas visits every cell of a sparse frame for these steps. Here only the stored ones count."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Array, Integers, Mask, making_many
from pybiplot._design.labels import frame_of, labelled_like
from pybiplot._matrices import Matrix

Stored = tuple[Integers, Array]  # one column's rows, and its cells in them


def is_sparse(frame: pd.DataFrame) -> bool:
    """Return whether any column is."""
    return pd.SparseDtype in set(map(type, frame.dtypes.to_numpy()))


def has_zero_fill(dtype: Any, blanks_too: bool = False) -> bool:
    """Return whether it is that of sparse numbers or booleans whose unstored cells are 0."""
    if not (isinstance(dtype, pd.SparseDtype) and dtype.kind in "biuf"):
        return False
    return blanks_too if pd.isna(dtype.fill_value) else bool(dtype.fill_value == 0)


def arrays_of(frame: pd.DataFrame) -> list[Any]:
    """Return each column's array, without the cost of a Series where pandas allows that."""
    quick = getattr(frame, "_iter_column_arrays", None)
    return list(quick() if quick else (series.array for _, series in frame.items()))


def stored_cells(column: Any, blanks_too: bool = False) -> Stored | None:
    """Return those of a Series or an array, if it `has_zero_fill`."""
    if not has_zero_fill(column.dtype, blanks_too):
        return None
    array = getattr(column, "array", column)
    return array.sp_index.to_int_index().indices, array.sp_values


def sparse_rows(columns: Sequence[Stored], length: int) -> Matrix:
    """Return a matrix of floats that has each column as a row."""
    starts = np.cumsum([0, *(len(rows) for rows, _ in columns)])
    index = np.int32 if max(starts[-1], length) < 2**31 else np.int64
    places = np.concatenate([rows for rows, _ in columns], dtype=index)
    cells = np.concatenate([cells for _, cells in columns], dtype=float)
    return sparse.csr_array((cells, places, starts.astype(index)), (len(columns), length))


@making_many()
def sparse_frame(matrix: Any, index: Any = None, columns: Any = None) -> pd.DataFrame:
    """Return any SciPy sparse matrix as a frame whose unstored cells are 0, with a copy of it."""
    cells = sparse.csc_array(matrix, copy=True)
    cells.sum_duplicates()
    length, width = cells.shape
    parts = map(slice, cells.indptr[:-1].tolist(), cells.indptr[1:].tolist())
    arrays = [_array((cells.indices[part], cells.data[part]), length) for part in parts]
    index = pd.RangeIndex(length) if index is None else _labels(index)
    names = pd.RangeIndex(width) if columns is None else _labels(columns)
    return frame_of(arrays, names, index) if width else pd.DataFrame(index=index, columns=names)


def _labels(labels: Any) -> pd.Index:
    return labels if isinstance(labels, pd.Index) else pd.Index(labels)


def _array(stored: Stored, length: int, fill: Any = None) -> Any:
    rows, cells = stored
    fill = cells.dtype.type(0).item() if fill is None else fill
    if hasattr(pd.arrays.SparseArray, "from_indices"):
        return pd.arrays.SparseArray.from_indices(cells, rows, length, fill)
    from pandas._libs.sparse import IntIndex  # before pandas 3.1

    return pd.arrays.SparseArray(cells, sparse_index=IntIndex(length, rows), fill_value=fill)


def with_stored(column: Any, cells: Array) -> Any:
    """Return a sparse column's array with other stored cells, and 0 in the rest."""
    array = getattr(column, "array", column)
    return _array((array.sp_index.to_int_index().indices, cells), len(array))


@making_many()
def rows_of(frame: pd.DataFrame, kept: Mask) -> pd.DataFrame:
    if not is_sparse(frame):
        return labelled_like(frame, frame[kept])
    places, columns = (kept.cumsum() - 1).astype(np.int32), []
    for place, array in enumerate(arrays_of(frame)):
        if stored := stored_cells(array, blanks_too=True):
            rows, cells = (part[kept[stored[0]]] for part in stored)
            columns.append(_array((places[rows], cells), places[-1] + 1, array.fill_value))
        else:
            columns.append(frame.iloc[kept, place].reset_index(drop=True))
    return labelled_like(frame, frame_of(columns, frame.columns, frame.index[kept]))


def gaps_of(frame: pd.DataFrame) -> dict[Hashable, Mask]:
    """Return the missing cells of each column that has any."""
    some = np.array(count_gaps(frame), dtype=bool)
    return {name: np.asarray(s.isna(), dtype=bool) for name, s in frame.loc[:, some].items()}


def count_gaps(frame: pd.DataFrame) -> list[int]:
    """Return the number of missing cells in each column."""

    def count(array: Any) -> int:
        if (stored := stored_cells(array, blanks_too=True)) is None:
            return int(pd.isna(array).sum())
        unstored = len(frame) - len(stored[1]) if pd.isna(array.fill_value) else 0
        return unstored + int(np.count_nonzero(stored[1] != stored[1]))

    return list(map(count, arrays_of(frame)) if is_sparse(frame) else frame.isna().sum())


def constant_columns(frame: pd.DataFrame) -> set[Hashable]:
    """Return the names of those that have one value, apart from missing ones."""
    found = set()
    for place, (name, array) in enumerate(zip(frame.columns, arrays_of(frame), strict=True)):
        if (stored := stored_cells(array)) and len(stored[1]) < len(frame):
            array = np.append(stored[1], stored[1].dtype.type(0))
        if isinstance(array, np.ndarray) and array.dtype.kind in "biuf" and len(array):
            constant = np.fmin.reduce(array) == np.fmax.reduce(array)
        else:
            try:
                constant = frame.iloc[:, place].nunique() == 1
            except (TypeError, NotImplementedError):  # lists, which reading the column refuses
                constant = False
        if constant:
            found.add(name)
    return found
