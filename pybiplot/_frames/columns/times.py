"""Dates and durations are analysed as days."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._design.labels import label_array
from pybiplot._errors import DataError, quoted
from pybiplot._frames.columns.coding import QuantityCoding, as_dtype
from pybiplot._frames.columns.kinds import Kind, kind_of
from pybiplot._frames.columns.numbers import round_ticks

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_DAY = 86_400 * 10**9
# Python's own dates run from the year 1 to 9999. These days count from 1970.
_FIRST_DAY, _END_DAY = -719_162, 2_932_897
# Steps for round dates, each with its length in days.
_CALENDAR = [
    *((f"{n}s", n / 86_400) for n in (1, 5, 15, 30)),
    *((f"{n}min", n / 1_440) for n in (1, 5, 15, 30)),
    *((f"{n}h", n / 24) for n in (1, 3, 6, 12)),
    *((f"{n}D", n) for n in (1, 2, 5, 7, 14)),
]


@dataclass(frozen=True, eq=False)
class TimeCoding(QuantityCoding):
    dtype: Any
    kind: Kind
    unit: str
    zone: Any
    origin: int  # in nanoseconds: the earliest date, so that a timestamp keeps its digits
    resolution: int  # in nanoseconds: the day, second, ... that all values are whole numbers of
    sample: Any  # one original value, which shows whether they were dates or periods

    def encode(self, series: pd.Series) -> Floats:
        if series.isna().all():
            return np.full(len(series), np.nan)
        times = _as_times(series, self.kind)
        if (getattr(times, "tz", None) is None) != (self.zone is None):
            raise DataError(
                f"Column {quoted(series.name)} had {'a' if self.zone else 'no'} time zone at the "
                "fit. Give the new values the same, with Series.dt.tz_localize."
            )
        # Whole days and the rest are subtracted apart, in integers, so that nothing overflows.
        tick = _NANOSECONDS[times.unit]
        days, rest = np.divmod(_ticks(times), _DAY // tick)
        values = (days - self.origin // _DAY) + (rest * tick - self.origin % _DAY) / _DAY
        return np.where(times.isna(), np.nan, values)

    def _times(self, values: Array, resolution: int) -> Any:
        tick = _NANOSECONDS[self.unit]
        step, origin, limit = resolution // tick, self.origin // tick, 0.999 * 2.0**63
        steps = np.rint(values * (_DAY / resolution))
        steps = steps.clip((-limit - origin) / step, (limit - origin) / step)
        if self.kind == "date" and not isinstance(self.dtype, np.dtypes.DateTime64DType):
            margin = 0 if self.zone is None else _DAY
            first, end = _FIRST_DAY * _DAY + margin, _END_DAY * _DAY - margin
            least, most = (self.origin - first) // resolution, (end - 1 - self.origin) // resolution
            steps = steps.clip(float(-least), float(most))
        ticks = steps.astype(np.int64) * step + origin
        if self.kind == "duration":
            return pd.TimedeltaIndex(ticks.view(f"m8[{self.unit}]"))
        dates = pd.DatetimeIndex(ticks.view(f"M8[{self.unit}]"))
        return dates if self.zone is None else dates.tz_localize("UTC").tz_convert(self.zone)

    def decode(self, values: Array) -> pd.Series:
        times = self._times(values, self.resolution)
        if isinstance(self.sample, pd.Period):
            times = times.to_period(self.sample.freq)
        elif type(self.sample) is datetime.date:
            times = times.date
        return as_dtype(times, self.dtype)

    def labels(self, values: Array) -> Array:
        finest = max(_NANOSECONDS[self.unit], min(self.resolution, 10**6))
        return label_array(self._times(values, finest))

    def arguments(self, values: Floats) -> Array:
        times = self._times(values, _NANOSECONDS[self.unit])
        return (times if self.zone is None else times.tz_convert(None)).to_numpy()

    def ticks(self, low: float, high: float) -> Floats:
        span = high - low
        if span < 3 / 86_400:
            return np.unique([low, high])
        least = max(span / 6, self.resolution / _DAY)
        step, length = next(((s, d) for s, d in _CALENDAR if d >= least), ("", 0.0))
        if self.kind == "duration":
            if span > 6:
                return round_ticks(low, high, least_step=1.0)
            return np.arange(np.ceil(low / length), np.floor(high / length) + 1) * length
        first, last = self._times(np.array([low, high]), self.resolution).tz_localize(None)
        if step:
            dates = pd.date_range(first.ceil(step), last, freq=step)
        else:
            dates = _round_months(first, last, span)
        dates = dates.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT").dropna()
        return self.encode(pd.Series(dates))


def _round_months(first: pd.Timestamp, last: pd.Timestamp, span: float) -> pd.DatetimeIndex:
    starts = pd.date_range(first.ceil("D"), last.floor("D"), freq="MS", unit="s")
    if span > 3 * 365:
        years = round_ticks(starts[0].year, last.year, least_step=1.0)
        return starts[(starts.month == 1) & starts.year.isin(years)]
    months = next(n for n in (1, 2, 3, 6) if span <= n * 6.1 * 30)
    return starts[(starts.month - 1) % months == 0]


def _as_times(series: pd.Series, kind: Kind) -> Any:
    name = quoted(series.name)
    if isinstance(series.dtype, pd.CategoricalDtype | pd.ArrowDtype):
        series = series.astype(object).where(series.notna(), None)
    if kind_of(series) != kind:
        raise DataError(
            f"Column {name} held {kind}s at the fit, but now has dtype {series.dtype}. "
            f"Convert it with pandas.to_{'datetime' if kind == 'date' else 'timedelta'}."
        )
    try:
        if kind == "duration":
            return pd.TimedeltaIndex(series)
        if isinstance(series.dropna().iloc[0], pd.Period):
            return pd.PeriodIndex(series).to_timestamp()
        first = series.dropna().iloc[0] if series.dtype == object else None
        if type(first) is datetime.date and pd.__version__.startswith("2."):
            # pandas 2 would make nanoseconds, which reach only from 1677 to 2262.
            return pd.DatetimeIndex(series.where(series.notna(), None).to_numpy().astype("M8[us]"))
        return pd.DatetimeIndex(series)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"Column {name} cannot be read as {kind}s ({error}). If it mixes time zones, "
            "convert it with pandas.to_datetime(column, utc=True)."
        ) from None


def _ticks(times: Any) -> Array:
    """Return whole numbers of the times' own unit; for dates, since 1970 in UTC."""
    return times.to_numpy(dtype=f"{times.dtype.kind}8[{times.unit}]").view(np.int64)


def read_times(series: pd.Series, kind: Kind, dtype: Any) -> tuple[TimeCoding, Floats]:
    times = _as_times(series, kind).dropna()
    tick, ticks = _NANOSECONDS[times.unit], _ticks(times)
    origin = int(ticks.min()) if kind == "date" else 0
    resolution = next(
        step
        for step in (_DAY, *_NANOSECONDS.values())
        if (ticks % (step // tick) == origin % (step // tick)).all()
    )
    zone, sample = getattr(times, "tz", None), series.dropna().iloc[0]
    coding = TimeCoding(dtype, kind, times.unit, zone, origin * tick, resolution, sample)
    return coding, coding.encode(series)
