"""Imputed values go into a prepared table here, and into a copy of the user's own."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array
from pybiplot._design.labels import frame_of
from pybiplot._frames.columns.coding import Coding, Column
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.columns.numbers import NumberCoding
from pybiplot._frames.columns.warps import LogCoding, WarpedCoding
from pybiplot._frames.table import Fill, Filler, Table, filled_rows
from pybiplot._frames.warped import with_warps


def exact_cells(coding: Coding, values: Array) -> pd.Series:
    """Return encoded values in the column's own terms, without rounding numbers to its dtype."""
    if isinstance(coding, WarpedCoding):
        return exact_cells(coding.plain, coding.backward(values))
    is_plain = isinstance(coding, NumberCoding) and not coding.offset
    return pd.Series(values) if is_plain else coding.decode(values)


def filled_table(table: Table, filler: Filler) -> Table:
    """Return the table as if its active columns had held the imputed values from the start."""
    rows, warps, columns = table.source.rows, dict[Any, Any](), list[Column]()
    for column in table.active:
        if isinstance(coding := column.coding, WarpedCoding):  # ranks have to be counted again
            warps[column.name] = "log" if isinstance(coding, LogCoding) else "rank"
            column = column.changed(coding=coding.plain)
        columns.append(column)
    filled, active, fitted = filled_rows(rows, columns, filler), list[Column](), table.fitted
    mixtures = {k: mixed.among(fitted) for k, mixed in filled.mixtures.items()}
    for k, (column, cells) in enumerate(zip(columns, filled.values, strict=True)):
        own = mixtures.get(k)
        active.append(column.changed(values=own.values if own else cells[fitted], mixtures=own))
    weightless = table.weightless and replace(
        table.weightless,
        values=[cells[~fitted] for cells in filled.values],
        mixtures={k: mixed.among(~fitted) for k, mixed in filled.mixtures.items()},
    )
    return with_warps(replace(table, active=active, weightless=weightless, filler=filler), warps)


def without_mixtures(table: Table) -> Table:
    """Return the table with one level in each imputed cell, for a map of whole-row distances."""
    return replace(table, active=[column.changed(mixtures=None) for column in table.active])


def completed_frame(table: Table) -> pd.DataFrame:
    """Return a copy of the input with the imputed cells, or an empty frame if it has no filler."""
    rows = table.source.rows
    if table.filler is None:
        return rows.iloc[:0].copy()
    fills = table.filler(rows)
    columns = [_completed(cells, fills.get(name)) for name, cells in rows.items()]
    columns = [cells.reset_index(drop=True) for cells in columns]
    return frame_of(columns, rows.columns.copy(), rows.index.copy())


def _completed(given: pd.Series, fill: Fill | None) -> pd.Series:
    if fill is None:
        return given.copy()
    cells = plain(given).copy()
    # A level that only rows of weight 0 hold was imputed for the map, but is no gap.
    fills = fill.cells[cells.isna().to_numpy()[fill.cells.index]]
    if fills.dtype == np.float64:
        cells = pd.Series(cells.to_numpy(dtype=float, na_value=np.nan, copy=True))
    cells.iloc[fills.index] = plain(fills).array
    return cells
