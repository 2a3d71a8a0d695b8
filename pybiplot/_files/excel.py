"""One sheet of a workbook becomes rows of cells, written as a text file would have them."""

import datetime
import io
import warnings
from collections.abc import Callable, Container, Iterator
from functools import partial
from typing import Any

from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._extras import require
from pybiplot._files import limits
from pybiplot._files.cells import Row
from pybiplot._files.formats import library_errors

Values = Iterator[list[Any]]  # a sheet's rows from the top, empty ones too
Sheets = dict[str, Callable[[], Values]]


def sheet_rows(
    data: bytes,
    kind: str,
    sheet: str | None,
    decimal: str | None,
    skipped: Container[int],
    notes: Notes,
) -> Iterator[Row]:
    """Return rows of equal length. Their lines are the sheet's row numbers."""
    with library_errors("Excel"), warnings.catch_warnings():
        # openpyxl warns of styles and validation rules that it would lose on saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets, hidden = (_xlsx_sheets if kind == "xlsx" else _xls_sheets)(data)
        name, others = _choose(sheets, hidden, sheet)
        rows: list[Row] = []
        width = 0
        for line, values in enumerate(sheets[name](), 1):
            while values and values[-1] is None:
                values.pop()
            if values and line not in skipped:
                rows.append((line, [_as_text(value, decimal or ".") for value in values]))
                width = max(width, len(values))
                limits.check_cells(len(rows), width)
    if others:
        notes.warn(
            f"The sheet {quoted(name)} was read, and not {listed(others)}. Choose one with "
            f"{mention(sheet=others[0])}."
        )
    return ((line, cells + [""] * (width - len(cells))) for line, cells in rows)


def _choose(sheets: Sheets, hidden: set[str], wanted: str | None) -> tuple[str, list[str]]:
    """Return the sheet to read, and the others that the user may have meant."""
    if wanted is not None:
        if wanted not in sheets:
            raise DataError(f"It has no sheet {quoted(wanted)}, only {listed(sheets, 30)}.")
        return wanted, []
    filled = [
        name
        for name, rows in sheets.items()
        if name not in hidden and any(value is not None for row in rows() for value in row)
    ]
    if not filled:
        raise DataError("It is empty.")
    # A sheet of notes, which often comes first, has one cell a row.
    tables = (
        name for name in filled if any(len(row) - row.count(None) > 1 for row in sheets[name]())
    )
    chosen = next(tables, filled[0])
    return chosen, [name for name in filled if name != chosen]


def _as_text(value: Any, decimal: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < 1e15
        return str(int(value)) if whole else repr(value).replace(".", decimal)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value).replace("\0", "")


def _xlsx_sheets(data: bytes) -> tuple[Sheets, set[str]]:
    openpyxl = require("openpyxl", "excel", "Reading an .xlsx file")
    unescape = openpyxl.utils.escape.unescape

    def cells(name: str, results: bool) -> Iterator[Any]:
        source = book if results else load(data_only=False)
        source[name].reset_dimensions()  # the size that a sheet states is often wrong
        return source[name].iter_rows()

    def values(name: str) -> Values:
        blanks = set()
        for row in cells(name, results=True):
            blanks |= {c.coordinate for c in row if c.value is None and _may_be_formula(c)}
            yield [unescape(c.value) if isinstance(c.value, str) else c.value for c in row]
        for row in cells(name, results=False) if blanks else ():
            if unsaved := [
                c.coordinate for c in row if c.data_type == "f" and c.coordinate in blanks
            ]:
                raise DataError(
                    f"Cell {unsaved[0]} holds a formula whose result was never saved. Open the "
                    "workbook in a spreadsheet program, and save it again."
                )

    load = partial(openpyxl.load_workbook, io.BytesIO(data), read_only=True, keep_links=False)
    book = load(data_only=True)
    hidden = {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}
    return {sheet.title: partial(values, sheet.title) for sheet in book.worksheets}, hidden


def _may_be_formula(blank: Any) -> bool:
    """Return a cell that the file lists, though it has no value, not even empty text."""
    return hasattr(blank, "coordinate") and blank.data_type == "n"


def _xls_sheets(data: bytes) -> tuple[Sheets, set[str]]:
    xlrd = require("xlrd", "excel", "Reading an .xls file")
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return None if cell.value == "" else cell.value

    def values(sheet: Any) -> Values:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    hidden = {sheet.name for sheet in book.sheets() if sheet.visibility}
    return {sheet.name: partial(values, sheet) for sheet in book.sheets()}, hidden
