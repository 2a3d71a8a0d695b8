"""Some missing cells stand for 0: under the rule "zero", and where a sparse frame stores none."""

from collections.abc import Callable, Collection, Hashable

import pandas as pd

from pybiplot._errors import counted, listed, mention
from pybiplot._frames.columns.kinds import kind_of, plain
from pybiplot._frames.labels import frame_of


def unstored_gaps(frame: pd.DataFrame) -> dict[Hashable, int]:
    """Return how many cells each sparse column of numbers shows as NaN without storing them."""
    return {
        name: len(frame) - frame[name].array.npoints
        for name, dtype in frame.dtypes.items()
        if isinstance(dtype, pd.SparseDtype) and dtype.kind in "iuf" and pd.isna(dtype.fill_value)
        if frame[name].array.npoints < len(frame)
    }


def unstored_are_zeros(frame: pd.DataFrame) -> bool:
    """Return whether those cells are zeros, which pandas shows as NaN in a matrix of floats.

    Only in a frame that stores its zeros does an unstored NaN mean something else.
    """
    sparse = (name for name, dtype in frame.dtypes.items() if isinstance(dtype, pd.SparseDtype))
    return all(frame[name].array.sp_values.all() for name in sparse)


def filled_by_zero(series: pd.Series) -> pd.Series:
    """Return a sparse column with the same stored cells, and 0 in all others."""
    cells = series.array.copy()
    cells.fill_value = 0
    return pd.Series(cells, series.index, name=series.name)


def with_zeros(
    frame: pd.DataFrame, rule: str, warn: Callable[[str], None], names: Collection[Hashable]
) -> pd.DataFrame:
    """Return the frame with 0 in the missing cells of these columns that stand for it."""
    filled = {}
    if rule == "zero":
        gaps = {name: count for name, count in frame.isna().sum().items() if count}
        columns = {name: plain(frame[name]) for name in gaps if name in names}
        filled = {name: s for name, series in columns.items() if (s := _zeroed(series)) is not None}
        advice = ""
    elif (gaps := unstored_gaps(frame)) and unstored_are_zeros(frame):
        filled = {name: filled_by_zero(frame[name]) for name in gaps if name in names}
        advice = (
            " The sparse frame stores no zeros, so these unstored cells were taken for them. If "
            f"they are unknown, pass frame.sparse.to_dense(); if not, {mention(missing='zero')}."
        )
    if not filled:
        return frame
    count = counted(sum(gaps[name] for name in filled), "missing cell")
    warn(f"Took {count} as 0, in {listed(filled)}.{advice}")
    return frame_of([filled.get(name, s) for name, s in frame.items()], frame.columns, frame.index)


def _zeroed(series: pd.Series) -> pd.Series | None:
    kind = kind_of(series) if series.notna().any() else "empty"
    if kind == "empty":
        return pd.Series(0.0, series.index, name=series.name)
    if kind not in ("number", "boolean"):
        return None
    return series.mask(series.isna(), 0 if kind == "number" else False)
