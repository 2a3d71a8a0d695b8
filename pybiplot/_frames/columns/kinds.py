"""A column's kind says what it holds, whichever dtype stores it."""

from typing import Literal

import pandas as pd

from pybiplot._errors import DataError, quoted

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
