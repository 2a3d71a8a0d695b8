"""A column's kind says what it holds, whichever dtype stores it."""

from operator import is_
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._design.labels import frame_of
from pybiplot._errors import DataError, quoted
from pybiplot._frames.sparse import distinct_dtypes

Kind = Literal["number", "date", "duration", "ordered", "category", "boolean", "text"]
QUANTITIES = ("number", "date", "duration")

_BY_DTYPE: dict[str, Kind] = {
    "b": "boolean",
    "i": "number",
    "u": "number",
    "f": "number",
    "M": "date",
    "m": "duration",
}
_BY_CONTENT: dict[str, Kind] = {
    "boolean": "boolean",
    **dict.fromkeys(("integer", "floating", "mixed-integer-float", "decimal"), "number"),
    **dict.fromkeys(("date", "datetime", "datetime64", "period"), "date"),
    **dict.fromkeys(("timedelta", "timedelta64"), "duration"),
}


def with_usual_dtypes(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with each column in a storage that all of pandas can work on."""
    dtypes = distinct_dtypes(frame)
    if not any(isinstance(d, pd.ArrowDtype) or not getattr(d, "isnative", True) for d in dtypes):
        return frame
    given = [series for _, series in frame.items()]
    usual = [_usual(series) for series in given]
    return frame if all(map(is_, usual, given)) else frame_of(usual, frame.columns, frame.index)


def _usual(series: pd.Series) -> pd.Series:
    dtype = series.dtype
    if isinstance(dtype, np.dtype) and not dtype.isnative:
        return series.astype(dtype.newbyteorder("="))
    if not isinstance(dtype, pd.ArrowDtype):
        return series
    import pyarrow
    import pyarrow.compute as compute

    cells = pyarrow.array(series.array)
    if str(cells.type) in ("string_view", "binary_view"):
        cells = cells.cast(f"large_{str(cells.type).removesuffix('_view')}")
    elif dtype.kind == "f" and compute.any(gaps := compute.is_nan(cells)).as_py():
        cells = compute.if_else(gaps, None, cells)  # to Arrow, NaN is a value like any other
    else:
        return series
    return pd.Series(pd.arrays.ArrowExtensionArray(cells), series.index, name=series.name)


def plain(series: pd.Series) -> pd.Series:
    """Return Arrow dictionaries as categoricals, and sparse columns as dense ones."""
    dtype = series.dtype
    if isinstance(dtype, pd.SparseDtype):
        return series.sparse.to_dense()
    if isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type"):
        import pyarrow

        return pyarrow.array(series.array).to_pandas().set_axis(series.index).rename(series.name)
    return series


def kind_of(series: pd.Series) -> Kind:
    dtype = series.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return "ordered" if dtype.ordered else "category"
    if dtype.kind in _BY_DTYPE:
        return _BY_DTYPE[dtype.kind]
    # An object column's missing cells may be None, NaN, NA or NaT, in any mixture.
    content = pd.api.types.infer_dtype(series, skipna=True)
    if content.startswith(("mixed", "unknown")):
        content = pd.api.types.infer_dtype(series.dropna().astype(object))
    if content == "complex":
        raise DataError(
            f"Column {quoted(series.name)} holds complex numbers. "
            "Split it into its real and imaginary parts."
        )
    return _BY_CONTENT.get(content, "text")
