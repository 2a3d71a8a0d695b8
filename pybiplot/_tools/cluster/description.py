"""The columns that describe a fit's clusters are found and read here."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Integers
from pybiplot._design.labels import RowLabels
from pybiplot._errors import DataError, Notes, joined, quoted, warn
from pybiplot._fit_view import FitView
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import with_missing_level
from pybiplot._frames.counts.wide import read_counts
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.intake import as_frame
from pybiplot._matrices import submatrix
from pybiplot._tools.description.lines import COLUMNS, GroupTester, lines_frame


def description(view: FitView, codes: Integers, data: Any) -> pd.DataFrame:
    """Return the `lines_frame`, for the fit's own table if `data` is None."""
    weights = view.row_counts
    active = weights > 0
    groups = GroupTester(codes[active], weights[active], view.source.sampling)
    table = view.counts
    frame, found = own_rows(view, data), []
    if table is not None:
        shown = table.columns.labels[table.columns.shown]
        totals = table.rows.totals[table.rows.shown][active]
        if frame is None:
            counts = submatrix(table.values, table.rows.shown, table.columns.shown)
        else:
            own = frame.columns.isin(shown)
            shown, counts = frame.columns[own], np.empty((len(frame), 0))
            if own.any():
                counts = read_counts(frame.loc[:, own], table.missing, Notes()).values
            frame = frame.loc[:, ~own]
        found += groups.of_counts(shown, counts[np.flatnonzero(active)], totals)
    if frame is not None:
        columns = _columns(view, frame if active.all() else frame[active])
        found += map(groups.of, columns)
    if not found:
        return pd.DataFrame(columns=[*COLUMNS, "kind", "skewness", "cautious"])
    return lines_frame(found)


def own_rows(view: FitView, data: Any) -> pd.DataFrame | None:
    """Return the data's row for each row of the map, or None for the fit's own counts."""
    source, table = view.source, view.counts
    if data is None or (table and sparse.issparse(data)):
        return None if table else source.first_columns()
    if is_dask(data):
        raise DataError("The data cannot be a Dask frame here. Load them with compute().")
    frame = as_frame(data)
    if table and table.long and table.long.describes(frame):
        return None
    return frame.take(source.positions_in(RowLabels.of(frame), "data"))


def _columns(view: FitView, frame: pd.DataFrame) -> Iterator[Column]:
    """Yield the columns that can tell clusters apart, as numbers or levels like the fit's."""
    spared, useless = {} if view.table is None else view.table.left_out, {}
    for name, series in frame.items():
        column, reason = view.described(series)
        if reason:
            useless[name] = reason
        else:
            yield column if column.is_quantity else with_missing_level(column)
    if new := [f"{quoted(name)}: {why}" for name, why in useless.items() if name not in spared]:
        warn(f"Columns left out of the description: {joined(new)}.")
