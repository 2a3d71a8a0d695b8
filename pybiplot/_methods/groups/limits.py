"""A user's limits on some columns are read and checked here."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Mask
from pybiplot._design.labels import label_array
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.coding import Column, is_missing

SLACK = 1e-10  # of a column's range


@dataclass(frozen=True, eq=False)
class Limit:
    """A limit is a closed range of values, or some levels' codes."""

    low: float = -np.inf
    high: float = np.inf
    codes: Array | None = None

    def admits(self, values: Array, slack: float = 0.0) -> Mask:
        """Return which encoded values meet it. A missing value meets no limit."""
        if self.codes is not None:
            return np.isin(values, self.codes)
        return (values >= self.low - slack) & (values <= self.high + slack) & ~is_missing(values)


def limits_by_column(limits: Any) -> dict[Hashable, Any]:
    """Return them from a dict, or from a frame that has one row of two limits per variable."""
    if isinstance(limits, pd.DataFrame) and limits.shape[1] == 2:
        limits = {name: (low, high) for name, low, high in limits.itertuples(name=None)}
    if not isinstance(limits, Mapping) or not limits:
        raise DataError(
            'limits must be a dict such as {"length": (2, 5), "mass": (10, None)}, or a frame '
            "with one row per variable and two columns, the lower and the upper limit."
        )
    return dict(limits)


def read_limit(column: Column, given: Any) -> Limit:
    name = quoted(column.name)
    is_range = column.is_quantity or (column.kind == "ordered" and isinstance(given, tuple))
    if not is_range:
        levels = list(given) if pd.api.types.is_list_like(given) else [given]
        return Limit(codes=_encoded(column, levels))
    ordered = pd.api.types.is_list_like(given) and not isinstance(given, Mapping | set)
    if not ordered or len(given) != 2:
        raise DataError(
            f"The limits of {name} must be a pair (lower, upper), with None for an open end; "
            f"got {given!r}."
        )
    low, high = (
        _end(column, value, open_end)
        for value, open_end in zip(given, (-np.inf, np.inf), strict=True)
    )
    if low > high or low == np.inf or high == -np.inf:
        raise DataError(f"No value meets the limits of {name}: {given!r}. Give (lower, upper).")
    return Limit(low, high)


def _end(column: Column, value: Any, open_end: float) -> float:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return open_end
    if isinstance(value, Real) and np.isinf(float(value)):
        return float(value)
    if isinstance(value, str) and column.kind in ("date", "duration"):
        try:
            value = pd.Timestamp(value) if column.kind == "date" else pd.Timedelta(value)
        except ValueError:
            raise DataError(
                f"The limit {value!r} of {quoted(column.name)} is not a {column.kind}."
            ) from None
    return float(_encoded(column, [value])[0])


def _encoded(column: Column, values: list[Any]) -> Array:
    series = pd.Series(label_array(values), name=column.name).infer_objects()
    encoded = column.coding.encode(series)
    if (unknown := is_missing(encoded)).any():
        known = column.coding.labels(np.unique(column.values[~column.missing]))
        raise DataError(
            f"The limits of {quoted(column.name)} name {listed(series[unknown])}, which the fit "
            f"never saw. It saw {listed(known, 30)}."
        )
    return encoded


def slack_of(column: Column) -> float:
    """Return how far a computed value may pass a limit through rounding alone."""
    low, high = map(float, column.extent)
    return SLACK * (high - low) + 4 * float(np.spacing(max(-low, high)))
