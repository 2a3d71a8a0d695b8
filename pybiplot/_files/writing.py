"""Frames are written as CSV files and workbooks, where text stays text and no digit is lost."""

import datetime
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._errors import DataError
from pybiplot._extras import require

# Text that a spreadsheet would run. Apostrophes before it count too, so that taking one
# apostrophe off every match gives the text back.
_FORMULA = re.compile(r"'*\s*[-+=@].", re.DOTALL)
_SIGNED_NUMBER = re.compile(r"[-+][0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?")
# What XML cannot hold, and an underscore that starts what looks like Excel's escape for it.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SHEET_ROWS = 1_048_576 - 1  # below the names
_SHEET_COLUMNS = 16_384
_CELL_LENGTH = 32_767
_EXCEL_INTEGERS = 10**15


def write_csv(
    frame: pd.DataFrame, path: Path, separator: str = ",", decimal: str = ".", append: bool = False
) -> None:
    """Write UTF-8, with the byte-order mark that Excel needs if there is more than ASCII."""
    safe = frame.set_axis([_guarded(name) for name in frame.columns], axis=1).copy()
    plain = all(str(name).isascii() for name in safe.columns)
    for position, (_, column) in enumerate(frame.items()):
        if column.dtype.kind not in "biufM":
            cells = [_guarded(cell) for cell in column.tolist()]
            plain = plain and all(cell.isascii() for cell in cells if isinstance(cell, str))
            safe.isetitem(position, pd.Series(cells, index=frame.index, dtype=object))
    # With CRLF line ends the csv module quotes a cell that holds either character.
    safe.to_csv(
        path,
        sep=separator,
        decimal=decimal,
        mode="a" if append else "w",
        header=not append,
        index=False,
        encoding="utf-8" if plain or append else "utf-8-sig",
        errors="backslashreplace",
        lineterminator="\r\n",
    )


def _guarded(cell: Any) -> Any:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def write_workbook(frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write a sheet per frame. A frame too long for one goes on in "rows (2)" and so on."""
    openpyxl = require("openpyxl", "excel", "Writing an .xlsx file")
    for name, frame in frames.items():
        _check_fits(name, frame)
    book, bold = openpyxl.Workbook(write_only=True), openpyxl.styles.Font(bold=True)

    def cell_of(sheet: Any, value: Any) -> Any:
        content, kind = _stored(value)
        cell = openpyxl.cell.WriteOnlyCell(sheet, content)
        cell.data_type = kind or cell.data_type
        return cell

    for name, frame in frames.items():
        for part, start in enumerate(range(0, max(len(frame), 1), _SHEET_ROWS), 1):
            sheet = book.create_sheet(name if part == 1 else f"{name} ({part})")
            sheet.freeze_panes = "A2"
            sheet.sheet_format.defaultColWidth = 18
            names = [cell_of(sheet, column) for column in frame.columns]
            for cell in names:
                cell.font = bold
            sheet.append(names)
            for row in frame.iloc[start : start + _SHEET_ROWS].itertuples(index=False, name=None):
                sheet.append([cell_of(sheet, value) for value in row])
    book.save(path)


def _check_fits(name: str, frame: pd.DataFrame) -> None:
    texts = (cell for _, column in frame.items() if column.dtype.kind == "O" for cell in column)
    too_long = any(len(_escaped(cell)) > _CELL_LENGTH for cell in texts if isinstance(cell, str))
    if too_long or frame.shape[1] > _SHEET_COLUMNS:
        raise DataError(
            f"The frame {name} does not fit a sheet, which holds {_SHEET_COLUMNS:,} columns and "
            f"{_CELL_LENGTH:,} characters a cell. Export to a folder of CSV files instead."
        )


def _stored(value: Any) -> tuple[Any, str | None]:
    """Return a cell's content, and its type where openpyxl's own choice would be wrong."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None, None
    if isinstance(value, bool | np.bool_):
        return bool(value), None
    if isinstance(value, int | np.integer) and abs(int(value)) < _EXCEL_INTEGERS:
        return int(value), None
    if isinstance(value, float | np.floating) and math.isfinite(value):
        return repr(float(value)), "n"  # openpyxl would round to 16 digits
    if isinstance(value, datetime.date) and _is_excel_date(value):
        return value, None
    return _escaped(str(value)), "s"


def _is_excel_date(date: datetime.date) -> bool:
    """Return whether Excel can hold it: it has no zones, no year before 1900, only milliseconds."""
    fraction = getattr(date, "microsecond", 0) % 1000 or getattr(date, "nanosecond", 0)
    return date.year > 1900 and getattr(date, "tzinfo", None) is None and not fraction


def _escaped(text: str) -> str:
    return _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
