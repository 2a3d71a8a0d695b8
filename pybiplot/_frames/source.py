"""Groups, weights and a plot's hue are values that go with the rows."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.dask.partitions import Partitions
from pybiplot._frames.labels import is_name, matched
from pybiplot._frames.sparse import rows_of
from pybiplot._frames.weights import checked_frequencies


@dataclass(frozen=True, eq=False)
class RowSource:
    """It holds the fit's own copy of its input, and which of those rows are on the map."""

    frame: pd.DataFrame
    kept: Mask | None = None  # None: every row
    # A Dask input, of which `frame` is then a sample.
    partitions: Partitions | None = field(default=None, kw_only=True)

    @property
    def n_rows(self) -> int:
        return len(self.index) if self.partitions is None else self.partitions.n_rows

    @cached_property
    def rows(self) -> pd.DataFrame:
        return self.frame if self.kept is None else rows_of(self.frame, self.kept)

    @cached_property
    def index(self) -> pd.Index:
        """Return the kept rows' labels."""
        return self.frame.index if self.kept is None else self.frame.index[self.kept]

    def lookup(self, spec: Any, option: str) -> pd.Series:
        """Return one value per kept row. An array may cover the input's rows or the kept ones."""
        sampled = isinstance(spec, pd.Series) and spec.index.equals(self.frame.index)
        if self.partitions is not None and not (sampled or is_name(spec, self.frame.columns)):
            raise DataError(
                f"For a fit of a Dask frame, {option} must name a column: one of "
                f"{listed(self.frame.columns, 30)}."
            )
        covers_input = self.kept is not None and (
            spec.index.equals(self.frame.index)
            if isinstance(spec, pd.Series)
            else pd.api.types.is_list_like(spec) and len(spec) == len(self.frame)
        )
        if covers_input and not is_name(spec, self.frame.columns):
            return row_values(self.frame, spec, option)[self.kept]
        return row_values(self.rows, spec, option)


def row_values(frame: pd.DataFrame, spec: Any, option: str) -> pd.Series:
    """Return a copy of one value per row, from a column name, a Series (by index) or an array."""
    if is_name(spec, frame.columns):
        return frame[spec].copy()
    if isinstance(spec, pd.Series):
        return _aligned(spec, frame.index, option)
    if not pd.api.types.is_list_like(spec):
        if not frame.shape[1]:
            raise DataError(
                f"A map of distances has no column {quoted(spec)}. Give {option} the values "
                f"themselves, as in sites[{quoted(spec)}]."
            )
        raise DataError(
            f"{option} names no column: {quoted(spec)}. The columns are "
            f"{listed(frame.columns, 30)}. A Series or an array with one value per row works too."
        )
    if isinstance(spec, dict | set) or getattr(spec, "ndim", 1) != 1:
        raise DataError(f"{option} must be a column name, a Series or a one-dimensional array.")
    values = pd.Series(spec.to_pandas() if hasattr(spec, "to_pandas") else spec, copy=True)
    if len(values) != len(frame):
        raise DataError(f"{option} has {len(values):,} values, but there are {len(frame):,} rows.")
    return values.set_axis(frame.index)


def _aligned(series: pd.Series, index: pd.Index, option: str) -> pd.Series:
    positions = matched(
        index,
        series.index,
        repeated=f"{option} cannot be aligned with the rows: its index repeats labels and differs "
        "from the data's. Pass an array to match by position.",
        absent=f"{option} has no value for rows {{}}. A Series is aligned by its index; pass an "
        "array to match by position.",
        one_to_one=False,
    )
    return series.take(positions).set_axis(index)


def named_column(frame: pd.DataFrame, spec: Any) -> list[Hashable]:
    return [spec] if spec is not None and is_name(spec, frame.columns) else []


def row_frequencies(frame: pd.DataFrame, spec: Any, allow_missing: bool = False) -> Floats:
    if spec is None:
        return np.ones(len(frame))
    return checked_frequencies(row_values(frame, spec, "row_weights"), allow_missing)
