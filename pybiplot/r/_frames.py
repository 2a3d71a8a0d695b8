"""DataFrames become data.frames, and back. A column crosses as its kind, values and a mask."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import all_positions, label_index
from pybiplot._errors import DataError, listed, quoted, warn
from pybiplot._frames.columns.kinds import kind_of, plain
from pybiplot._r.convert import text, texts
from pybiplot._r.session import call, call_native

SCRIPT = Path(__file__).with_suffix(".R")
_MOST_INTEGER, _MOST_EXACT = 2**31 - 1, 2**53
_EPOCH, _SECOND = pd.Timestamp(0), pd.Timedelta(seconds=1)


def frame_to_r(frame: pd.DataFrame) -> Any:
    index = frame.index
    numbered = index.dtype.kind in "iu" and index.is_unique and not index.hasnans
    if numbered and np.abs(index.to_numpy(dtype=float)).max(initial=0) <= _MOST_INTEGER:
        rows: Any = index.to_numpy(dtype=float)
    else:
        rows = texts(index)
    columns = {str(position): _sent(series) for position, (_, series) in enumerate(frame.items())}
    return call_native(SCRIPT, "join_columns", columns, texts(frame.columns), rows)


def _sent(given: pd.Series) -> dict[str, Any]:
    series = plain(given)
    kind, missing = kind_of(series), series.isna().to_numpy()

    def sent(r_kind: str, values: Any, detail: Any = None) -> dict[str, Any]:
        return {"kind": r_kind, "values": values, "missing": missing, "detail": detail}

    if kind in ("ordered", "category"):
        codes, levels = series.cat.codes.to_numpy() + 1.0, texts(series.cat.categories)
        return sent("ordered" if kind == "ordered" else "factor", codes, levels)
    content = pd.api.types.infer_dtype(series)
    if kind == "duration":
        return sent("duration", _floats(pd.to_timedelta(series) / _SECOND))
    if kind == "date" and content != "period":
        times = pd.DatetimeIndex(pd.to_datetime(series.astype(object)))
        seconds = _floats(((times.tz_convert(None) if times.tz else times) - _EPOCH) / _SECOND)
        if content == "date":
            return sent("date", seconds / 86_400)
        return sent("time", seconds, _zone(times))
    if kind not in ("number", "boolean"):
        return sent("character", [text(cell) for cell in series.tolist()])
    values = _floats(series)
    if content != "integer":
        return sent("logical" if kind == "boolean" else "double", values)
    largest = np.abs(values[~missing]).max(initial=0)
    if largest >= _MOST_EXACT:
        warn(f"The integers in {quoted(series.name)} are too long for R, so they were rounded.")
    return sent("integer" if largest <= _MOST_INTEGER else "double", values)


def _floats(values: Any) -> Any:
    series = pd.Series(values)
    if series.dtype == object:
        series = series.where(series.notna(), np.nan)
    return series.to_numpy(dtype=float, na_value=np.nan)


def _zone(times: pd.DatetimeIndex) -> str:
    """R has no time without a zone, and knows zones only by name."""
    return str(getattr(times.tz, "key", None) or getattr(times.tz, "zone", None) or "UTC")


def frame_from_r(value: Any, like: pd.DataFrame | None) -> pd.DataFrame:
    parts = call(SCRIPT, "split_frame", value)
    if parts is None:
        raise DataError("from_r takes a data.frame or a matrix. Convert it with as.data.frame.")
    names, rows = parts["names"], parts["rows"]
    if odd := [n for n, c in zip(names, parts["columns"], strict=True) if c["kind"] == ["other"]]:
        raise DataError(f"The columns {listed(odd)} are not plain vectors. Flatten or drop them.")
    models = {}
    if like is not None:
        models = dict(zip(texts(like.columns), (s for _, s in like.items()), strict=True))
    columns = [_received(column) for column in parts["columns"]]
    frame = pd.DataFrame(
        {
            position: _as_before(column, models[name]) if name in models else column
            for position, (name, column) in enumerate(zip(names, columns, strict=True))
        },
        index=pd.RangeIndex(len(rows)),
    )
    frame.columns = pd.Index(names)
    frame.index = pd.Index(rows if isinstance(rows, list) else rows.astype(np.int64))
    if like is not None:
        frame.columns = _restored(frame.columns, like.columns)
        frame.index = _restored(frame.index, like.index)
    return frame


def _received(column: dict[str, Any]) -> pd.Series:
    [kind], values, missing = column["kind"], column["values"], column["missing"] > 0
    if kind in ("factor", "ordered"):
        codes = np.where(missing, 0, values).astype(np.intp) - 1
        return pd.Series(
            pd.Categorical.from_codes(codes, texts(column["detail"]), kind == "ordered")
        )
    if kind == "character":
        return pd.Series(values, dtype=None if values else object).mask(missing)
    series = pd.Series(values)
    if kind in ("date", "time", "duration"):
        # R's seconds are doubles, which hold today's dates to the microsecond.
        micros = np.rint(np.where(missing, 0, values) * (86_400e6 if kind == "date" else 1e6))
        dtype = "timedelta64[us]" if kind == "duration" else "datetime64[us]"
        series = pd.Series(micros.astype(np.int64).astype(dtype)).mask(missing)
        if kind == "time":
            return series.dt.tz_localize("UTC").dt.tz_convert(column["detail"][0] or "UTC")
    if kind in ("integer", "logical"):
        full, nullable = ("int64", "Int64") if kind == "integer" else ("bool", "boolean")
        return series.astype(nullable if missing.any() else full)
    return series


def _restored(found: pd.Index, original: pd.Index) -> pd.Index:
    """Return the original labels, if all that came back are among them."""
    positions = all_positions(label_index(map(str, found)), label_index(texts(original)), False)
    return found if positions is None else original.take(positions)


def _as_before(column: pd.Series, model: pd.Series) -> pd.Series:
    """Return a column with its original levels or dtype, unless they cannot hold R's values."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        if not isinstance(plain(model).dtype, pd.CategoricalDtype):
            return column
        levels = _restored(column.cat.categories, plain(model).cat.categories)
        return column.cat.rename_categories(levels)
    if isinstance(column.dtype, pd.DatetimeTZDtype) and model.dtype.kind == "M":
        column = column.dt.tz_convert(model.dt.tz)
    if isinstance(model.dtype, pd.CategoricalDtype) or model.dtype == object:
        return column if column.dtype.kind != "O" else column.astype(object)
    try:
        with np.errstate(all="ignore"):
            converted = column.astype(model.dtype)
            return converted if converted.astype(column.dtype).equals(column) else column
    except (TypeError, ValueError, OverflowError):
        return column
