"""pandas visits every cell of a sparse frame for these steps. Here only the stored ones count.

It also keeps several objects for each sparse column, which take longer to make than a PCA of their
matrix does. So a SciPy matrix is read as a `DeferredFrame`, which these steps can use as it is.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Array, Integers, Mask, making_many
from pybiplot._design.labels import Unlabelled, frame_of, has_labels, labelled_like
from pybiplot._matrices import Matrix, like

Stored = tuple[Integers, Array]  # one column's rows, and its cells in them


class DeferredFrame(pd.DataFrame):
    """A sparse matrix with labels, which turns into its `sparse_frame` once pandas needs the cells.

    Until then nothing can have changed it. Its `cells` have one row per column, and are not the
    user's own. Code that asks only for its labels, dtypes or one column leaves it as it is.
    """

    cells: Matrix
    ndim = 2

    def __init__(self, cells: Matrix, index: pd.Index, columns: pd.Index) -> None:
        self.__dict__.update(cells=cells, _labels=(index, columns))

    index = property(lambda self: self._labels[0])
    columns = property(lambda self: self._labels[1])

    @property
    def dtypes(self) -> pd.Series:
        return pd.Series(np.full(len(self.columns), distinct_dtypes(self)[0]), self.columns)

    def __getitem__(self, key: Any) -> Any:
        named = isinstance(key, int | str) and key in self.columns
        if not (named and isinstance(place := self.columns.get_loc(key), int)):
            return pd.DataFrame.__getitem__(self, key)
        part = slice(*self.cells.indptr[place : place + 2])
        stored = self.cells.indices[part].copy(), self.cells.data[part].copy()
        return pd.Series(_array(stored, len(self)), self.index, name=key, copy=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cells, *self._labels)

    def __getattr__(self, name: str) -> Any:
        """Return what only a built frame has, such as the state that pandas keeps."""
        DeferredFrame._build(self)
        return getattr(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        DeferredFrame._build(self)
        setattr(self, name, value)

    def _build(self) -> None:
        own = self.__dict__
        if (cells := own.get("cells")) is not None:  # else another thread was quicker
            own.update(vars(sparse_frame(cells.T, self.index, self.columns)))
            object.__setattr__(self, "__class__", pd.DataFrame if has_labels(self) else Unlabelled)
            own.pop("cells", None)


class _DeferredUnlabelled(DeferredFrame, Unlabelled):
    pass


def deferred_frame(matrix: Any, index: Any = None, columns: Any = None) -> pd.DataFrame:
    """Return the `sparse_frame`, unbuilt. Without an `index` it is `Unlabelled`."""
    kind = _DeferredUnlabelled if index is None else DeferredFrame
    cells = _own_columns(matrix)
    return kind(cells.T, _labels(index, cells.shape[0]), _labels(columns, cells.shape[1]))


def distinct_dtypes(frame: pd.DataFrame) -> list[Any]:
    """Return each dtype at least once, without the cost of a Series where pandas allows that."""
    if isinstance(frame, DeferredFrame):
        return [_array((frame.cells.indices[:0], frame.cells.data[:0]), 0).dtype]
    blocks = getattr(getattr(frame, "_mgr", None), "blocks", None)
    return frame.dtypes.tolist() if blocks is None else [block.dtype for block in blocks]


def is_sparse(frame: pd.DataFrame) -> bool:
    """Return whether any column is."""
    return pd.SparseDtype in set(map(type, distinct_dtypes(frame)))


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


def sparse_columns(frame: pd.DataFrame, places: list[int]) -> Matrix:
    """Return the `sparse_rows` of the columns at some increasing places, which `has_zero_fill`."""
    if isinstance(frame, DeferredFrame):
        cells = frame.cells if len(places) == frame.shape[1] else frame.cells[places]
        return cells.astype(float, copy=False)
    arrays = arrays_of(frame)
    return sparse_rows([own for k in places if (own := stored_cells(arrays[k]))], len(frame))


def columns_at(frame: pd.DataFrame, places: list[int]) -> pd.DataFrame:
    """Return the columns at some increasing places."""
    if len(places) == frame.shape[1]:
        return frame
    if isinstance(frame, DeferredFrame):
        return sparse_frame(frame.cells[places].T, frame.index, frame.columns[places])
    return frame.iloc[:, places]


@making_many()
def sparse_frame(matrix: Any, index: Any = None, columns: Any = None) -> pd.DataFrame:
    """Return any SciPy sparse matrix as a frame whose unstored cells are 0, with a copy of it."""
    cells = _own_columns(matrix)
    length, width = cells.shape
    parts = map(slice, cells.indptr[:-1].tolist(), cells.indptr[1:].tolist())
    arrays = [_array((cells.indices[part], cells.data[part]), length) for part in parts]
    index, names = _labels(index, length), _labels(columns, width)
    return frame_of(arrays, names, index) if width else pd.DataFrame(index=index, columns=names)


def _own_columns(matrix: Any) -> Any:
    """Return a copy in CSC format, without duplicates, and with indices of 32 bits if they fit."""
    if matrix.format in ("csr", "csc") and max(matrix.nnz, *matrix.shape) < 2**31:
        places = (own.astype(np.int32, copy=False) for own in (matrix.indices, matrix.indptr))
        matrix = type(matrix)((matrix.data, *places), matrix.shape)
    cells = sparse.csc_array(matrix, copy=matrix.format == "csc")  # else converting copies it
    cells.sum_duplicates()
    return cells


def _labels(labels: Any, count: int) -> pd.Index:
    if labels is None:
        return pd.RangeIndex(count)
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
    if isinstance(frame, DeferredFrame):
        return type(frame)(frame.cells[:, np.flatnonzero(kept)], frame.index[kept], frame.columns)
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
    if isinstance(frame, DeferredFrame):
        return list(like(frame.cells, np.isnan(frame.cells.data)).sum(axis=1).tolist())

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
