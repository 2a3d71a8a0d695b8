"""Numbers are coded as floats, and so are categories that are analysed as numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import EXACT_INTEGERS, MARGIN, Array, Floats, Mask
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.coding import QuantityCoding, as_dtype
from pybiplot._frames.columns.kinds import Kind, kind_of
from pybiplot._frames.columns.levels import LevelCoding, read_levels


def round_ticks(low: float, high: float, least_step: float = 0.0) -> Floats:
    """Return three to seven multiples of 1, 2 or 5 times a power of ten, within the range."""
    if not high > low:
        return np.array([low])
    power = int(np.floor(np.log10((high - low) / 6)))
    for multiple in (1, 2, 5, 10):
        step = max(multiple * 10.0**power, least_step)
        steps = np.arange(np.ceil(low / step - MARGIN), np.floor(high / step + MARGIN) + 1)
        if len(steps) <= 7:
            break
    return np.unique([round(tick, max(0, -power)) + 0.0 for tick in (steps * step).tolist()])


@dataclass(frozen=True, eq=False)
class NumberCoding(QuantityCoding):
    dtype: Any
    whole: bool  # whether the column holds integers
    offset: int = 0  # non-zero only for integers too large for a float to hold exactly

    def encode(self, series: pd.Series) -> Floats:
        values = self.floats(series if kind_of(series) == "number" else parse_numbers(series))
        check_finite(series, values)
        return values

    def floats(self, series: pd.Series) -> Floats:
        if self.offset:
            series = series.astype(object).where(series.notna(), np.nan) - self.offset
        if _has_no_gap(series):
            return series.to_numpy().astype(float)
        return series.to_numpy(dtype=float, na_value=np.nan)

    def decode(self, values: Array) -> pd.Series:
        if not self.whole:
            return as_dtype(values, self.dtype)
        storage = np.dtype(getattr(self.dtype, "numpy_dtype", self.dtype))
        limits = np.iinfo(storage if storage.kind in "iu" else np.dtype(np.int64))
        low, high = max(limits.min - self.offset, -(2**62)), min(limits.max - self.offset, 2**62)
        whole = np.rint(values).clip(-(2**62), 2**62).astype(np.int64)
        if storage.kind in "iu":
            whole = whole.clip(low, high)
        return as_dtype(whole.astype(object) + self.offset if self.offset else whole, self.dtype)

    def labels(self, values: Array) -> Array:
        return values + float(self.offset)

    def ticks(self, low: float, high: float) -> Floats:
        return round_ticks(low, high, least_step=float(self.whole))


@dataclass(frozen=True, eq=False)
class ScoreCoding(QuantityCoding):
    """These levels stand for numbers: their own if they are numbers, and else their positions."""

    levels: LevelCoding
    scores: Floats
    numeric: bool

    def encode(self, series: pd.Series) -> Floats:
        if self.numeric:
            return NumberCoding(float, whole=False).encode(series)
        return np.append(self.scores, np.nan)[self.levels.encode(series)]

    def _nearest(self, values: Array) -> Array:
        order = np.argsort(self.scores)
        ordered = self.scores[order]
        return order[np.searchsorted((ordered[1:] + ordered[:-1]) / 2, values)]

    def decode(self, values: Array) -> pd.Series:
        return self.levels.decode(self._nearest(values))

    def labels(self, values: Array) -> Array:
        return values if self.numeric else self.levels.labels(self._nearest(values))

    def nameable(self, values: Floats) -> Floats:
        return values if self.numeric else values[np.isin(values, self.scores)]

    def ticks(self, low: float, high: float) -> Floats:
        few = not self.numeric or len(self.scores) <= 7
        return np.unique(self.scores) if few else round_ticks(low, high)


def _has_no_gap(series: pd.Series) -> bool:
    """Return whether it holds NumPy's integers, which need none of pandas's slow checks."""
    return isinstance(series.dtype, np.dtype) and series.dtype.kind in "iu"


def read_numbers(series: pd.Series, dtype: Any) -> tuple[NumberCoding, Floats]:
    whole = series.dtype.kind in "iu" or (
        series.dtype == object and pd.api.types.infer_dtype(series.dropna()) == "integer"
    )
    offset = 0
    if whole and len(observed := series.to_numpy() if _has_no_gap(series) else series.dropna()):
        low, high = int(observed.min()), int(observed.max())
        offset = (low + high) // 2 if max(-low, high) > EXACT_INTEGERS else 0
    coding = NumberCoding(
        series.dtype if isinstance(dtype, pd.SparseDtype) else dtype, whole, offset
    )
    return coding, coding.floats(series)


def read_scores(series: pd.Series, kind: Kind, dtype: Any) -> tuple[ScoreCoding, Floats]:
    levels, codes = read_levels(series, dtype)
    labels = pd.Series(levels.levels, dtype=object, name=series.name)
    if kind == "boolean":
        coding = ScoreCoding(levels, levels.levels.astype(float), numeric=False)
    elif kind == "ordered" and not_numbers(labels).any():
        coding = ScoreCoding(levels, levels.positions + 1, numeric=False)
    else:
        coding = ScoreCoding(levels, parse_numbers(labels).to_numpy(dtype=float), numeric=True)
    return coding, np.append(coding.scores, np.nan)[codes]


def not_numbers(series: pd.Series) -> Mask:
    """Return the cells that hold something, but no number."""
    return (_coerced(series).isna() & series.notna()).to_numpy()


def _coerced(series: pd.Series) -> pd.Series:
    cells = series.astype(object)
    if kind_of(cells) in ("date", "duration"):
        return pd.Series(np.nan, index=series.index, name=series.name)
    return pd.to_numeric(cells, errors="coerce")


def parse_numbers(series: pd.Series) -> pd.Series:
    wrong = not_numbers(series)
    if wrong.any():
        raise DataError(
            f"Column {quoted(series.name)} must hold numbers here, but holds "
            f"{listed(dict.fromkeys(map(str, series[wrong])))}. Convert these values, or treat the "
            "column as categories."
        )
    return _coerced(series)


def check_finite(series: pd.Series, values: Floats) -> None:
    infinite = np.isinf(values)
    if infinite.any():
        raise DataError(
            f"Column {quoted(series.name)} is infinite in rows {listed(series.index[infinite])}. "
            "Replace these values with finite numbers, or with NaN to treat them as missing."
        )
