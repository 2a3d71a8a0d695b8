"""A user's cells become numbers and codes by pandas alone.

No cell may go through the readers in `_frames`: a fault there would reach both sides of a check.
"""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import is_name
from pybiplot._design.per_row import index_levels, is_name_list, row_values
from pybiplot._errors import DataError, quoted
from pybiplot._frames.intake import from_other_package

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_DATES, _DURATIONS = ("date", "datetime", "datetime64", "period"), ("timedelta", "timedelta64")
_PRESENT = ("yes", "y", "true", "t", "present", "1", "1.0")
_ABSENT = ("no", "n", "false", "f", "absent", "0", "0.0")


def frame_of(data: Any) -> pd.DataFrame:
    """Return a table of any kind as a DataFrame."""
    data = data if isinstance(data, pd.DataFrame | pd.Series) else from_other_package(data)
    data = data.toarray() if hasattr(type(data), "toarray") else data
    if not isinstance(data, pd.DataFrame | pd.Series | np.ndarray | list | tuple):
        raise DataError(f"data must be the table, in memory; got {type(data).__name__}.")
    try:
        return pd.DataFrame(data)
    except ValueError as error:
        raise DataError(f"data must have rows and columns: {error}.") from None


def dense(series: pd.Series) -> pd.Series:
    """Return a column in a usual storage: not sparse, and not Arrow's."""
    if isinstance(series.dtype, pd.SparseDtype):
        return series.sparse.to_dense()
    if hasattr(getattr(series.dtype, "pyarrow_dtype", None), "index_type"):
        cells = series.array.__arrow_array__().to_pandas()
        return cells.set_axis(series.index).rename(series.name)
    if isinstance(series.dtype, pd.ArrowDtype):
        cells = series.array.__arrow_array__().to_pylist()  # in which NaN is a gap, as in pandas
        return pd.Series(cells, series.index, dtype=object, name=series.name)
    if isinstance(series.dtype, np.dtype) and not series.dtype.isnative:
        return series.astype(series.dtype.newbyteorder("="))
    return series


def with_zeros(frame: pd.DataFrame, missing: str | None) -> pd.DataFrame:
    """Return the frame `dense`, with 0 in the gaps that stand for it under the rule `missing`.

    Those are all gaps among numbers under "zero", and the NaN of a sparse frame that stores no 0.
    """
    given = [series for _, series in frame.items()]
    sparse = [series.array for series in given if isinstance(series.dtype, pd.SparseDtype)]
    implied = all((array.sp_values != 0).all() for array in sparse)
    columns = {}
    for position, series in enumerate(given):
        cells = dense(series)
        if (
            missing == "zero"
            and cells.hasnans
            and content(cells) in (*_NUMBERS, "boolean", "empty")
        ):
            zero = False if content(cells) == "boolean" else 0
            cells = cells.astype(object).where(cells.notna(), zero)
        elif implied and isinstance(series.dtype, pd.SparseDtype) and series.dtype.kind in "iuf":
            unstored = ~np.isin(np.arange(len(cells)), series.array.sp_index.to_int_index().indices)
            cells = cells.mask(unstored & cells.isna().to_numpy(), 0)
        columns[position] = cells.reset_index(drop=True)
    filled = pd.DataFrame(columns, pd.RangeIndex(len(frame)))
    return filled.set_axis(frame.index).set_axis(frame.columns, axis=1)


def content(series: pd.Series) -> str:
    """Return pandas's word for what a column's cells hold."""
    if isinstance(series.dtype, pd.CategoricalDtype):
        return "categorical"
    return str(pd.api.types.infer_dtype(series.dropna().astype(object)))


def is_number(series: pd.Series) -> bool:
    """Return whether a column holds plain numbers."""
    return content(series) in _NUMBERS


def is_quantity(series: pd.Series) -> bool:
    """Return whether a column holds numbers, dates or durations."""
    return content(series) in (*_NUMBERS, *_DATES, *_DURATIONS)


def is_ordered(series: pd.Series) -> bool:
    """Return whether a column is an ordered categorical."""
    return bool(getattr(series.dtype, "ordered", False))


def are_numerals(series: pd.Series) -> bool:
    """Return whether every cell that has a value spells a number."""
    return bool(pd.to_numeric(series.dropna().astype(object), errors="coerce").notna().all())


def numbers(series: pd.Series, from_least: bool = False) -> Floats:
    """Return a column as floats, with NaN for gaps. Times are in days, and dates from the first.

    With `from_least` the least value is subtracted, which spares R the digits of an offset.
    """
    seen, holds = series.notna().to_numpy(), content(series)
    cells = series[seen].astype(object)
    if holds in _DATES:
        cells = cells.map(lambda period: period.start_time) if holds == "period" else cells
        dates = pd.to_datetime(cells, utc=True)
        cells = (dates - dates.min()) / pd.Timedelta(days=1)
    elif holds in _DURATIONS:
        cells = pd.to_timedelta(cells) / pd.Timedelta(days=1)
    elif holds == "integer":
        cells = cells - cells.min() if from_least else cells  # Python's integers are exact
    elif is_ordered(series) and not are_numerals(series):
        cells = series.cat.codes[seen] + 1.0
    values = np.full(len(series), np.nan)
    try:
        values[seen] = cells.astype(float)
    except (TypeError, ValueError):
        raise DataError(
            f"Column {quoted(series.name)} lacks the numbers that the fit had."
        ) from None
    return values - values[seen].min() if from_least and seen.any() else values


def matrix_of(frame: pd.DataFrame) -> Floats:
    """Return a frame of numbers as a matrix of floats, with NaN for gaps."""
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in frame.dtypes):
        return frame.to_numpy(dtype=float)
    return np.column_stack([numbers(dense(series)) for _, series in frame.items()])


def positions(series: pd.Series) -> Floats:
    """Return each cell's place among the declared levels, or else the sorted ones, from 1."""
    if isinstance(series.dtype, pd.CategoricalDtype):
        found = series.cat.codes.to_numpy()
    else:
        found = pd.factorize(series, sort=content(series) != "mixed")[0]
    return np.where(found < 0, np.nan, found + 1.0)


def codes(series: pd.Series, labels: Iterable[Hashable] = ()) -> Floats:
    """Return each cell's place among the `labels`, from 1. Other values follow; gaps are NaN."""
    places = {label: place for place, label in enumerate(labels, start=1)}
    found, values = pd.factorize(series)
    known = [places.setdefault(value, len(places) + 1) for value in values.tolist()]
    return np.array([*known, np.nan])[found]


def presences(series: pd.Series) -> Floats:
    """Return booleans, 0 and 1, or words such as "yes" as 1 and 0, with NaN for gaps."""
    if is_quantity(series):
        return numbers(series)
    meanings = dict.fromkeys(_PRESENT, 1.0) | dict.fromkeys(_ABSENT, 0.0)
    found, values = pd.factorize(series)
    known = [meanings.get(str(value).strip().casefold(), np.nan) for value in values]
    return np.array([*known, np.nan])[found]


def per_row(frame: pd.DataFrame, option: Any, labelled: bool = True) -> pd.Series:
    """Return an option that has one value per row: a column's name, a Series or an array."""
    if names := chosen(option, frame.columns, several=False):
        return dense(frame[names[0]])
    if is_name(option, index_levels(frame)) or is_name_list(
        option, [*frame, *frame.index.names], len(frame)
    ):
        return row_values(frame, option, "")
    if isinstance(option, pd.Series) and labelled:
        return dense(option if option.index.equals(frame.index) else _by_label(option, frame.index))
    if not pd.api.types.is_list_like(option):
        raise DataError(f"The data lack columns that the fit used: {quoted(option)}.")
    cells = option.to_pandas() if hasattr(option, "to_pandas") else option
    return dense(pd.Series(cells).set_axis(frame.index))


def _by_label(series: pd.Series, index: pd.Index) -> pd.Series:
    found = series.index.to_flat_index().get_indexer(index.to_flat_index())
    if (found < 0).any():  # a file may have turned whole numbers into text
        found = series.index.map(str).get_indexer(index.map(str))
    return series.take(found).set_axis(index)


def chosen(option: Any, labels: Iterable[Hashable], several: bool = True) -> list[Hashable]:
    """Return the labels that an option names: none, one, or if allowed `several`."""
    if option is None:
        return []
    if pd.api.types.is_hashable(option) and option in set(labels):
        return [option]
    return list(option) if several and pd.api.types.is_list_like(option) else []
