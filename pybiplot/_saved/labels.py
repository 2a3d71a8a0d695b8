"""Labels that JSON has no type for, and pandas' containers of them, as plain parts and back.

Nothing that a file names is imported or looked up, except in the fixed tables here.
"""

import datetime
import decimal
import re
import uuid
import zoneinfo
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import frame_of, label_array

Parts = tuple[str, list[Any]]  # a type's name, and what it is made of
_NAMED_DTYPES = re.compile(
    r"U?Int(8|16|32|64)|Float(32|64)|boolean|string|str|object"
    r"|(u?int(8|16|32|64)|float|double|bool)\[pyarrow\]"
)


def parts_of(value: Any) -> Parts | None:
    """Return them, or None for what is no label and no container of pandas."""
    match value:
        case float():
            return "float", [repr(value)]
        case tuple():
            return "tuple", [*value]
        case frozenset():
            return "set", sorted(value, key=repr)
        case dict():
            return "map", [part for pair in value.items() for part in pair]
        case _ if value is pd.NA or value is pd.NaT:
            return "NA" if value is pd.NA else "NaT", []
        case datetime.datetime():
            moment = pd.Timestamp(value)
            return "datetime", [_ticks(moment), moment.unit, _zone_of(value)]
        case datetime.timedelta():
            return "duration", [_ticks(span := pd.Timedelta(value)), span.unit]
        case datetime.date() | datetime.time():
            return "date" if isinstance(value, datetime.date) else "time", [value.isoformat()]
        case pd.Period():
            return "period", [value.ordinal, value.freqstr]
        case pd.Interval():
            return "interval", [value.left, value.right, value.closed]
        case bytes():
            return "bytes", [value.hex()]
        case decimal.Decimal() | uuid.UUID():
            return "uuid" if isinstance(value, uuid.UUID) else "decimal", [str(value)]
        case np.ndarray():
            return "labels", [*value]
        case pd.MultiIndex():
            return "index", [value.get_level_values(k) for k in range(value.nlevels)]
        case pd.Index():
            return "cells", [value.name, *_cells_of(value)]
        case pd.Series():
            return "series", [value.index, pd.Index(value, dtype=_held(value.dtype))]
        case pd.DataFrame():
            cells = (pd.Index(own.array, dtype=_held(own.dtype)) for _, own in value.items())
            return "frame", [value.index, value.columns, *cells]
    return None


def _held(dtype: Any) -> Any:
    """Return the dtype in which an index holds a column as it is."""
    return object if dtype == np.dtype(object) else None


def _ticks(value: Any) -> int:
    return int(value.asm8.view(np.int64))


def _zone_of(moment: datetime.datetime) -> str | float | None:
    """Return the name of its time zone, or else its seconds east of Greenwich."""
    if (offset := moment.utcoffset()) is None:
        return None
    name = getattr(moment.tzinfo, "key", None) or getattr(moment.tzinfo, "zone", None)
    return name or offset.total_seconds()


def _cells_of(index: pd.Index) -> list[Any]:
    if isinstance(index, pd.CategoricalIndex):
        return [index.codes, index.categories, index.ordered]
    if isinstance(index.dtype, np.dtype) and index.dtype.kind in "biuf":
        return [index.to_numpy()]
    name = str(index.dtype)
    return [index.tolist(), name if _NAMED_DTYPES.fullmatch(name) else None]


def _cells(name: Any, values: Any, dtype: Any = None, ordered: bool = False) -> pd.Index:
    if isinstance(dtype, pd.Index):
        return pd.Index(pd.Categorical.from_codes(values, dtype, ordered), name=name)
    if dtype is not None and not _NAMED_DTYPES.fullmatch(dtype):
        raise ValueError(f"there is no dtype {dtype!r}")
    if dtype == "str":  # which is whatever this pandas holds text in
        dtype = pd.Index([""]).dtype
    return pd.Index(values, dtype=dtype, name=name, tupleize_cols=False)


def _datetime(ticks: int, unit: Any, zone: str | float | None) -> pd.Timestamp:
    moment = pd.Timestamp(np.datetime64(ticks, unit))
    if zone is None:
        return moment
    if not isinstance(zone, str):
        return moment.tz_localize("UTC").tz_convert(datetime.timezone(datetime.timedelta(0, zone)))
    # Under a zone that this machine does not know, it is still the same moment.
    return moment.tz_localize("UTC").tz_convert(zone if zone in _zones() else "UTC")


_zones = cache(zoneinfo.available_timezones)

# From its parts, what each type of `parts_of` stands for.
MAKERS: dict[str, Callable[..., Any]] = {
    "float": float,
    "tuple": lambda *parts: parts,
    "set": lambda *parts: frozenset(parts),
    "map": lambda *parts: dict(zip(parts[::2], parts[1::2], strict=True)),
    "NA": lambda: pd.NA,
    "NaT": lambda: pd.NaT,
    "datetime": _datetime,
    "duration": lambda ticks, unit: pd.Timedelta(np.timedelta64(ticks, unit)),
    "date": datetime.date.fromisoformat,
    "time": datetime.time.fromisoformat,
    "period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "interval": pd.Interval,
    "bytes": bytes.fromhex,
    "uuid": uuid.UUID,
    "decimal": decimal.Decimal,
    "labels": lambda *parts: label_array(parts),
    "index": lambda *levels: pd.MultiIndex.from_arrays(levels),
    "cells": _cells,
    "series": lambda index, cells: pd.Series(cells, index, cells.dtype),
    "frame": lambda index, names, *cells: frame_of(
        (pd.Series(own, dtype=own.dtype) for own in cells), names, index
    ),
}
