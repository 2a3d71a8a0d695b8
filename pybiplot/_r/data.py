"""A user's data are made ready for R to repeat a fit of a prepared table."""

from collections.abc import Iterable
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.intake import as_frame
from pybiplot._frames.labels import all_positions
from pybiplot._frames.source import named_column, row_frequencies
from pybiplot._frames.table import Table
from pybiplot._memory import check_memory
from pybiplot._r.convert import Labelled
from pybiplot._results.fit import Fit
from pybiplot._results.rows import TableRows


def table_of(fit: Fit) -> Table:
    """Return the typed columns of a fit whose rows come from a table."""
    return cast(TableRows, fit._model.row_map).table


def fitted_rows(fit: Fit, data: Any, table: Table | None = None) -> tuple[pd.DataFrame, Floats]:
    """Return the rows of `data` that stand where the fitted ones did, and their weights."""
    table = table or table_of(fit)
    frame, index = as_frame(data), table.source.frame.index
    named = named_column(table.source.frame, fit._call.options.get("row_weights"))
    needed = [*named, *table.columns]
    if absent := [name for name in needed if name not in set(frame.columns)]:
        raise DataError(f"The data lack columns that the fit used: {listed(absent)}.")
    if len(frame) != len(index):
        raise DataError(
            f"The fit was made from {len(index):,} rows, and the data have {len(frame):,}. Pass "
            "the data that the fit was given."
        )
    if (order := all_positions(index, frame.index)) is not None:
        frame = frame.iloc[order]
    if table.source.kept is not None:
        frame = frame[table.source.kept]
    frame = frame[table.fitted]
    return frame, row_frequencies(frame, named[0]) if named else table.weights


def as_numbers(frame: pd.DataFrame, columns: Iterable[Column]) -> dict[str, Floats]:
    """Return each column as its values, or as its levels' positions from 1; NaN where missing.

    Where the fit made a level of missing cells, that level comes last.
    """
    numbers = {}
    for position, fitted in enumerate(columns, start=1):
        column = read_column(frame[fitted.name], "numbers" if fitted.is_quantity else "levels")
        if isinstance(column.coding, QuantityCoding):
            numbers[f"V{position:05}"] = column.values
            continue
        assert isinstance(column.coding, LevelCoding)
        positions = column.coding.positions + 1
        levelled = fitted.coding.missing_level
        absent = positions.max(initial=0) + 1 if levelled else np.nan
        numbers[f"V{position:05}"] = np.append(positions, absent)[column.values]
    return numbers


def check_room(cells: float, what: str, most: float = 5e7) -> None:
    """Refuse a matrix that pybiplot avoids, and of which R would hold several copies."""
    check_memory(f"In R, each copy of {what}", cells, most, "Use a fit of a sample of the rows.")


def labelled_rows(fit: Fit, prefix: str) -> Labelled:
    """Return the rows' coordinates, with the dimensions named as R's own class names them."""
    rows = fit.rows
    return Labelled(rows.to_numpy(), rows.index, [f"{prefix}{k + 1}" for k in range(rows.shape[1])])


def group_codes(groups: Column, spec: Any, frame: pd.DataFrame) -> Integers:
    """Return each row's group, from 1: out of `frame`, if `spec` names one of its columns."""
    if not (named := named_column(frame, spec)):
        return groups.values.astype(np.intp) + 1
    codes = groups.coding.encode(frame[named[0]])
    if len(set(codes)) != int(groups.extent[1]) + 1 or codes.min() < 0:
        raise DataError(f"Column {quoted(named[0])} does not hold the groups that the fit had.")
    return codes + 1
