"""Whatever holds a table becomes a DataFrame."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._errors import DataError, listed
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.labels import frame_of
from pybiplot._parallel import in_parallel


def as_frame(data: Any, what: str = "data") -> pd.DataFrame:
    """Return a DataFrame with distinct column names, which may share the caller's memory."""
    if is_dask(data):
        raise DataError(
            f"{what} cannot be a Dask frame here: only biplot, pca, mca, cva and long-form ca take "
            "one. Load it, or a sample of it, with compute()."
        )
    if not isinstance(data, pd.DataFrame | pd.Series) and hasattr(data, "to_pandas"):
        data = data.to_pandas()
    if isinstance(data, pd.Series):
        data = data.to_frame()
    elif isinstance(data, np.ndarray):
        if data.ndim not in (1, 2):
            raise DataError(f"{what} must have rows and columns; the array has {data.ndim} axes.")
        data = pd.DataFrame(data, copy=False)
    if not isinstance(data, pd.DataFrame):
        raise DataError(
            f"{what} must be a DataFrame, a NumPy array or a table with to_pandas(); "
            f"got {type(data).__name__}. Wrap it in pandas.DataFrame."
        )
    if not data.columns.is_unique:
        repeated = data.columns[data.columns.duplicated()].unique()
        raise DataError(f"Column names are repeated: {listed(repeated)}. Rename or drop them.")
    return data


def own_copy(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a copy that later edits to the original cannot reach, with each column contiguous."""
    if len(frame) < 100_000:
        return frame.copy()

    def copied(series: pd.Series) -> pd.Series:
        return pd.Series(series.array.copy(), dtype=series.dtype, copy=False)

    columns = in_parallel(copied, [series for _, series in frame.items()], len(frame))
    return frame_of(columns, frame.columns.copy(), frame.index.copy())


def check_size(frame: pd.DataFrame) -> None:
    if frame.empty:
        raise DataError(f"The data are empty: {len(frame)} rows and {frame.shape[1]} columns.")
    if len(frame) < 2:
        raise DataError("The data have only one row. A map needs at least two rows.")


def looks_like_distances(frame: pd.DataFrame) -> bool:
    """Return whether the frame is square, symmetric and non-negative, with a zero diagonal."""
    size = len(frame)
    if size < 3 or frame.shape[1] != size or any(d.kind not in "iuf" for d in frame.dtypes):
        return False
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    return bool(
        not values.diagonal().any() and (values >= 0).all() and np.allclose(values, values.T)
    )
