"""Whatever holds a table becomes a DataFrame."""

from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import MARGIN, Floats, making_many
from pybiplot._design.labels import Unlabelled, frame_of, has_labels, labelled_like, unlabelled
from pybiplot._errors import DataError, listed, mention, mention_method, quoted
from pybiplot._frames.columns.kinds import with_usual_dtypes
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.sparse import (
    DeferredFrame,
    arrays_of,
    deferred_frame,
    is_sparse,
    sparse_frame,
)
from pybiplot._parallel import in_parallel

_MOST_SPARSE_SQUARE = 2_000  # a larger sparse table is not made dense to see if it is symmetric


class Labels(dict[Any, Any]):
    """A dict of texts that is quick to copy deeply, as pandas does whenever a column is taken."""

    def __deepcopy__(self, _: Any) -> "Labels":
        return Labels(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)  # so that a pickled frame opens without this package


def with_quick_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame, with `Labels` in place of a plain dict of them."""
    if type(labels := frame.attrs.get("labels")) is dict:
        frame = frame.copy(deep=False)
        frame.attrs["labels"] = Labels(labels)
    return frame


def as_frame(data: Any, what: str = "data") -> pd.DataFrame:
    """Return a DataFrame with distinct column names, which may share the caller's memory.

    It is `Unlabelled` if the data have no row labels.
    """
    if is_dask(data):
        raise DataError(
            f"{what} cannot be a Dask frame here: only biplot, pca, mca, mfa, cva and long-form ca "
            "or dca take one. Load it, or a sample of it, with compute()."
        )
    labelled = has_labels(data)
    frame = _converted(data, what)
    if isinstance(frame, DeferredFrame):  # which knows whether it has labels
        return frame
    # Another package's table may bring labels of its own.
    if labelled or not (isinstance(data, Unlabelled) or isinstance(frame.index, pd.RangeIndex)):
        return frame
    # What to_pandas gives may be the caller's own frame.
    return unlabelled(frame.copy(deep=False) if hasattr(data, "to_pandas") else frame)


def _converted(data: Any, what: str) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame | pd.Series):
        data = from_other_package(data)
    if isinstance(data, pd.Series):
        data = data.to_frame()
    elif sparse.issparse(data):
        if data.ndim != 2 or data.dtype.kind not in "biuf":
            raise DataError(f"{what} must have rows and columns of real numbers.")
        return deferred_frame(data)
    elif isinstance(data, np.ndarray):
        if data.ndim not in (1, 2):
            raise DataError(f"{what} must have rows and columns; the array has {data.ndim} axes.")
        data = pd.DataFrame(data, copy=False)
    if not isinstance(data, pd.DataFrame):
        raise DataError(
            f"{what} must be a DataFrame, an array or a table with to_pandas(); "
            f"got {type(data).__name__}. {_way_to_a_table(data)}"
        )
    if not data.columns.is_unique:
        repeated = data.columns[data.columns.duplicated()].unique()
        raise DataError(f"Column names are repeated: {listed(repeated)}. Rename or drop them.")
    return data if isinstance(data, DeferredFrame) else with_usual_dtypes(with_quick_labels(data))


def _way_to_a_table(data: Any) -> str:
    if isinstance(data, str) and "~" in data[1:]:
        return f"Pass the tables first, and a formula's right side as {mention(formula=...)}."
    if isinstance(data, str | PathLike):
        return (
            f"If {quoted(str(data)[:60])} is a file, read it with pybiplot.read_table. If it is an "
            "option's value, pass it by the option's name."
        )
    if hasattr(data, "total_inertia"):
        return "For a fit's coordinates, pass fit.rows."
    if pd.api.types.is_list_like(data):
        return "Wrap it in pandas.DataFrame."
    return "Pass the table itself, and any option by its name."


def from_other_package(data: Any) -> Any:
    """Return another package's table as a labelled frame, and anything else as it is."""
    if hasattr(data, "to_pandas"):
        return data.to_pandas()
    if hasattr(data, "to_data_frame"):  # scikit-bio's DistanceMatrix
        return data.to_data_frame()
    if hasattr(data, "matrix_data"):  # biom's Table, which has its samples in columns
        return deferred_frame(data.matrix_data.T, data.ids(), data.ids(axis="observation"))
    if hasattr(data, "obs_names") and getattr(data, "X", None) is not None:  # AnnData
        cells = data.to_memory().X if getattr(data, "isbacked", False) else data.X
        make = deferred_frame if sparse.issparse(cells) else labelled_frame
        return make(cells, data.obs_names, data.var_names)
    return data


def labelled_frame(cells: Any, index: Any, columns: Any) -> pd.DataFrame:
    """Return an array as a frame, and a sparse matrix as a sparse frame."""
    if not sparse.issparse(cells):
        return pd.DataFrame(np.asarray(cells), index, columns)
    return sparse_frame(cells, index, columns)


@making_many()
def own_copy(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a copy that later edits to the original cannot reach, with each column contiguous."""
    if isinstance(frame, DeferredFrame):  # whose cells are a copy already, and never change
        return type(frame)(frame.cells, frame.index.copy(), frame.columns.copy())
    return labelled_like(frame, _copy(frame))


def _copy(frame: pd.DataFrame) -> pd.DataFrame:
    if len(frame) < 100_000 or is_sparse(frame):
        return frame.copy()
    if all(dtype == np.float64 for dtype in frame.dtypes):  # which can then be one block
        cells, arrays = np.empty(frame.shape[::-1]), arrays_of(frame)
        in_parallel(lambda k: np.copyto(cells[k], arrays[k]), range(len(cells)), len(frame))
        return pd.DataFrame(cells.T, frame.index.copy(), frame.columns.copy(), copy=False)

    def copied(series: pd.Series) -> pd.Series:
        return pd.Series(series.array.copy(), dtype=series.dtype, copy=False)

    columns = in_parallel(copied, [series for _, series in frame.items()], len(frame))
    return frame_of(columns, frame.columns.copy(), frame.index.copy())


def check_size(frame: pd.DataFrame) -> None:
    if frame.empty:
        raise DataError(f"The data are empty: {len(frame)} rows and {frame.shape[1]} columns.")
    if len(frame) < 2:
        raise DataError("The data have only one row. A map needs at least two rows.")


def _symmetric_cells(frame: pd.DataFrame) -> Floats | None:
    size = len(frame)
    if size < 3 or frame.shape[1] != size or any(d.kind not in "iuf" for d in frame.dtypes):
        return None
    if size > _MOST_SPARSE_SQUARE and is_sparse(frame):
        return None
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    if not np.isfinite(largest := np.abs(values).max()):
        return None
    return values if np.allclose(values, values.T, atol=MARGIN * largest) else None


def looks_like_distances(frame: pd.DataFrame) -> bool:
    """Return whether the frame is square, symmetric and non-negative, with a zero diagonal."""
    values = _symmetric_cells(frame)
    return values is not None and _are_distances(values)


def _are_distances(symmetric: Floats) -> bool:
    return not symmetric.diagonal().any() and bool((symmetric >= 0).all())


def square_doubt(frame: pd.DataFrame) -> str | None:
    """Return a warning if the frame compares things with each other, and is no table of rows."""
    if (values := _symmetric_cells(frame)) is None:
        return None
    if _are_distances(values):
        return (
            "The data look like a square matrix of distances, but are analysed as variables. "
            f"To map distances, use {mention_method('pcoa')}. To test them, in permanova, dbrda or "
            f"aod, pass {mention(distance='precomputed')}."
        )
    own = values.diagonal()
    bounded = (own > 0).all() and (np.abs(values) <= 1.001 * np.outer(own**0.5, own**0.5)).all()
    if not bounded or np.count_nonzero(values) == len(own):
        return None
    return (
        "The data look like a square matrix of correlations, covariances or similarities, but "
        "are analysed as variables. Pass the table that they came from; or to map the matrix "
        f"itself, use {mention_method('pcoa')} with {mention(similarity=True)}."
    )
