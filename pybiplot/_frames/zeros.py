"""Some missing cells stand for 0: under the rule "zero", and where a sparse frame stores none."""

from collections.abc import Callable, Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import frame_of, labelled_like
from pybiplot._errors import counted, listed, mention
from pybiplot._frames.columns.kinds import kind_of, plain
from pybiplot._frames.sparse import (
    arrays_of,
    count_gaps,
    distinct_dtypes,
    has_zero_fill,
    stored_cells,
    with_stored,
)


def unstored_gaps(frame: pd.DataFrame) -> dict[Hashable, int]:
    """Return how many cells each sparse column of numbers shows as NaN without storing them."""
    if not any(
        isinstance(d, pd.SparseDtype) and pd.isna(d.fill_value) for d in distinct_dtypes(frame)
    ):
        return {}
    pairs = zip(frame.columns, arrays_of(frame), strict=True)
    return {
        name: len(frame) - array.npoints
        for name, array in pairs
        if has_zero_fill(array.dtype, blanks_too=True) and pd.isna(array.fill_value)
        if array.dtype.kind != "b" and array.npoints < len(frame)
    }


def unstored_are_zeros(frame: pd.DataFrame) -> bool:
    """Return whether those cells are zeros, which pandas shows as NaN in a matrix of floats.

    Only in a frame that stores its zeros does an unstored NaN mean something else.
    """
    sparse = (array for array in arrays_of(frame) if isinstance(array.dtype, pd.SparseDtype))
    return all(array.sp_values.all() for array in sparse)


def with_zeros(
    frame: pd.DataFrame, rule: str, warn: Callable[[str], None], names: Collection[Hashable]
) -> pd.DataFrame:
    """Return the frame with 0 in the missing cells of these columns that stand for it."""
    filled = {}
    if rule == "zero":
        counts = count_gaps(frame)
        gaps = {name: count for name, count in zip(frame.columns, counts, strict=True) if count}
        columns = {name: frame[name] for name in gaps if name in names}
        filled = {name: s for name, series in columns.items() if (s := _zeroed(series)) is not None}
        advice = ""
    elif (gaps := unstored_gaps(frame)) and unstored_are_zeros(frame):
        columns = {name: frame[name] for name in gaps if name in names}
        filled = {name: with_stored(s, s.array.sp_values.copy()) for name, s in columns.items()}
        advice = (
            " The sparse frame stores no zeros, so these unstored cells were taken for them. If "
            f"they are unknown, pass frame.sparse.to_dense(); if not, {mention(missing='zero')}."
        )
    if not filled:
        return frame
    count = counted(sum(gaps[name] for name in filled), "missing cell")
    warn(f"Took {count} as 0, in {listed(filled)}.{advice}")
    cells = [filled.get(name, series) for name, series in frame.items()]
    return labelled_like(frame, frame_of(cells, frame.columns, frame.index))


def _zeroed(series: pd.Series) -> Any:
    if stored := stored_cells(series, blanks_too=True):
        return with_stored(
            series, np.where(np.isnan(stored[1]), stored[1].dtype.type(0), stored[1])
        )
    series = plain(series)
    kind = kind_of(series) if series.notna().any() else "empty"
    if kind == "empty":
        return pd.Series(0.0, series.index, name=series.name)
    if kind not in ("number", "boolean"):
        return None
    return series.mask(series.isna(), 0 if kind == "number" else False)
