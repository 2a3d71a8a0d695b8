"""One sheet of a workbook becomes rows of cells. Its numbers are marked, and never guessed at."""

import datetime
import io
import re
import zipfile
from collections.abc import Container, Iterator
from typing import Any

import pandas as pd

from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._extras import require
from pybiplot._files import limits
from pybiplot._files.cells import Row, Typed
from pybiplot._files.formats import library_errors

_FILLED = rb'"[^>/]*><(?!/)'  # what follows the address of a cell that holds something
_UNSAVED = re.compile(rb"f(?:>(?<=/f>)| (?<=<f )[^>]*/>)(?:<v ?(?:/>|></v>))?</c>")
_SPARSE = 10**8  # cells: the library holds a sheet's whole rectangle, at 32 bytes each


def _visible(book: Any, calamine: Any) -> list[str]:
    kinds = calamine.SheetTypeEnum.WorkSheet, calamine.SheetVisibleEnum.Visible
    return [each.name for each in book.sheets_metadata if (each.typ, each.visible) == kinds]


def sheet_names(data: bytes) -> list[str]:
    """Return those of a workbook's visible worksheets."""
    calamine = require("python_calamine", "excel", "Reading a workbook")
    with library_errors("Excel"):
        return _visible(calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)), calamine)


def sheet_rows(
    data: bytes, sheet: str | None, skipped: Container[int], notes: Notes
) -> Iterator[Row]:
    """Return rows of equal length. Their lines are the sheet's row numbers."""
    calamine = require("python_calamine", "excel", "Reading a workbook")
    with library_errors("Excel"):
        parts = _sheet_parts(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is not None and sheet not in book.sheet_names:
            raise DataError(
                f"It has no sheet {quoted(sheet)}, only {listed(book.sheet_names, 30)}."
            )
        sheets = {}
        for name in _visible(book, calamine) if sheet is None else [sheet]:
            _check_extent(parts.get(name, b""))
            if (found := book.get_sheet_by_name(name)).end is not None:
                sheets[name] = found
        if not sheets:
            raise DataError("It is empty.")
        # A sheet of notes, which often comes first, has one cell a row.
        tables = (n for n in sheets if any(len(r) - r.count("") > 1 for r in sheets[n].iter_rows()))
        name = next(tables, next(iter(sheets)))
        _check_formulas(parts.get(name, b""))
        limits.check_cells(sheets[name].height, sheets[name].width)
        rows = sheets[name].to_python(skip_empty_area=False)
    if others := [other for other in sheets if other != name]:
        notes.warn(
            f"The sheet {quoted(name)} was read, and not {listed(others)}. Choose one with "
            f"{mention(sheet=others[0])}."
        )
    wanted = (pair for pair in enumerate(rows, 1) if pair[0] not in skipped)
    return ((line, list(map(_as_text, row))) for line, row in wanted if row.count("") < len(row))


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else Typed(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(pd.Timedelta(value) if isinstance(value, datetime.timedelta) else value)


def _sheet_parts(data: bytes) -> dict[str, bytes]:
    """Return the XML of an .xlsx file's sheets by name, for what the library does not tell."""
    from xml.etree.ElementTree import fromstring

    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        paths = {path.rpartition("/")[2]: path for path in archive.namelist()}
        if "workbook.xml" not in paths:
            return {}
        links = fromstring(archive.read(paths["workbook.xml.rels"]))
        files = {link.get("Id"): link.attrib["Target"].rpartition("/")[2] for link in links}
        return {
            sheet.attrib["name"]: archive.read(paths[files[link]])
            for sheet in fromstring(archive.read(paths["workbook.xml"])).iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and files.get(link) in paths
        }


def _check_extent(xml: bytes) -> None:
    """Refuse a sheet that its farthest cells make too large, before the library makes room."""
    wide = set(re.findall(rb' r="([A-Z]{2,3})\d+' + _FILLED, xml))
    ending = xml[max(0, xml.rfind(b"v>") - 9_000) :]
    if wide and (last := re.findall(rb' r="[A-Z]+(\d+)' + _FILLED, ending)):
        letters = max(wide, key=lambda letters: (len(letters), letters))
        width = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
        limits.check_cells(height := int(last[-1]), width)
        if height * width > max(_SPARSE, len(xml)):
            raise DataError(
                f"Stray cells stretch the sheet to column {letters.decode()} and row {height:,}. "
                "Delete them."
            )


def _check_formulas(xml: bytes) -> None:
    for unsaved in _UNSAVED.finditer(xml, 0, xml.rfind(b"sheetData>")):
        cell = xml[xml.rfind(b' r="', 0, unsaved.start()) : unsaved.start()].partition(b">")[0]
        if b't="str"' not in cell:  # whose result is empty text
            address = cell.split(b'"')[1].decode()
            raise DataError(
                f"Cell {address} holds a formula whose result was never saved. Open the workbook "
                "in a spreadsheet program, and save it again."
            )
