"""Long data in a Dask frame are reduced to one record per cell, in a single pass."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, mention
from pybiplot._frames.counts.long import RECORDS, LongForm, check_form
from pybiplot._frames.counts.wide import amounts
from pybiplot._frames.dask.first_pass import stacked_frames
from pybiplot._frames.dask.partitions import Partitions


def cell_totals(data: Any, form: LongForm | None) -> Any:
    """Return a Dask delayed frame with the same cells as `data`.

    Faulty records are passed on as they are, so that the checks on long data can name them.
    """
    if form is None:
        raise DataError(
            f"ca takes a Dask frame only as long data: pass {mention(rows=...)}, "
            f"{mention(columns=...)} and, unless each record counts once, {mention(values=...)}. "
            "Load a wide table with compute()."
        )
    check_form(form, data.columns)
    keys, values = [form.rows, form.columns], RECORDS if form.values is None else form.values

    def visit(frame: pd.DataFrame, weights: Floats, number: int) -> pd.DataFrame:
        cells = frame[keys].copy()
        cells[values] = np.ones(len(frame), dtype=int) if form.values is None else frame[values]
        return merge([cells])

    def merge(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
        frame = stacked_frames(parts)
        cells = amounts(frame[values])
        sound = (cells >= 0) & (cells < np.inf) & frame[keys].notna().all(axis=1).to_numpy()
        totals = frame.loc[sound, keys]
        whole = frame[values].dtype.kind in "iub"
        totals[values] = cells[sound].astype(np.int64 if whole else float)
        totals = totals.groupby(keys, observed=True, sort=False, as_index=False).sum()
        return totals if sound.all() else stacked_frames([totals, frame[~sound]])

    return Partitions(data[list(form.names.values())]).folded(visit, merge)
