"""Numbers are read as people write them, with a point or a comma as the decimal mark."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Array
from pybiplot._errors import DataError, Notes, mention, quoted

_PLAIN = str.maketrans("−–－＋．，’\u00a0\u202f\u2009０１２３４５６７８９", "---+.,'   0123456789")
_UNIT = "[$€£¥%]"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = re.escape(decimal)
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+"
    if thousands == ",":
        grouped += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs and crores
    digits = rf"(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:e[-+]?\d+)?"
    number = rf"[-+]?(?:{_UNIT} ?-?{digits}|{digits}(?: ?{_UNIT})?|inf|infinity)"
    return re.compile(number, re.ASCII | re.IGNORECASE)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_OTHER = {".": ",", ",": "."}
_PADDED_CODE = re.compile(r"\x000\d+\x00")


def _plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_PLAIN)


def is_number(cell: str, marks: str = ".,") -> bool:
    """Return whether the cell is a number under any of these decimal marks."""
    cell = _plain(cell)
    return any(_NUMBER[mark].fullmatch(cell) for mark in marks)


@dataclass(frozen=True)
class Numerals:
    readings: dict[str, Array]  # by decimal mark, for those that suit every cell
    example: str  # a cell with a point or comma, or "" if none has one

    @property
    def is_ambiguous(self) -> bool:
        return len(self.readings) == 2 and bool(self.example)


def read_numerals(cells: Sequence[str], marks: str) -> Numerals | None:
    """Return the cells as numbers, or None unless one mark suits all. Codes such as 007 are not."""
    suited = [mark for mark in marks if is_number(cells[0], mark)]
    if not suited:
        return None
    text = _plain("\0".join(cells))
    units = {unit for unit in "$€£¥%" if unit in text}
    if len(units) > 1 or 0 < text.count("%") < len(cells) or _PADDED_CODE.search(f"\0{text}\0"):
        return None
    marked = "." in text or "," in text
    readings = {}
    for mark in suited if marked else suited[:1]:
        if (values := _values(text, mark)) is not None:
            readings[mark] = values
    if not readings:
        return None
    if not marked:
        return Numerals(readings, "")
    with_mark = (cell for cell in cells if re.search("[.,]", _plain(cell)))
    telling = (cell for cell in cells if not all(is_number(cell, mark) for mark in ".,"))
    return Numerals(readings, next(telling, None) or next(with_mark))


def _values(text: str, mark: str) -> Array | None:
    # Where only these characters occur, Python's own parser is judge enough, and far quicker.
    if re.search(rf"[^-+0-9eE\0{mark}]", text):
        if not all(map(_NUMBER[mark].fullmatch, text.split("\0"))):
            return None
        text = re.sub(rf"[ '{_OTHER[mark]}]|{_UNIT}", "", text)
    cells = text.replace(mark, ".").split("\0")
    whole = not any(sign in text for sign in (mark, "e", "E", "n", "N"))
    try:
        return np.array(cells, dtype=np.int64 if whole else float)
    except (
        ValueError,
        OverflowError,
    ):  # digits past int64 are identifiers: a float would merge them
        return None


def settle_marks(columns: Mapping[str, Numerals], separator: str, notes: Notes) -> dict[str, Array]:
    """Return each column's values. A file has one mark, so a clear column settles the others."""
    shown = {
        next(iter(numerals.readings)): f"{quoted(numerals.example)} in {quoted(name)}"
        for name, numerals in columns.items()
        if numerals.example and not numerals.is_ambiguous
    }
    if len(shown) == 2:
        raise DataError(
            f"It mixes decimal points ({shown['.']}) with decimal commas ({shown[',']}). Pass "
            f"{mention(decimal='.')} or {mention(decimal=',')}; columns that do not suit it then "
            "stay text."
        )
    if "," in shown and separator == ",":
        notes.warn(
            f"Commas were read as decimal marks, as in {shown[',']}. If such cells are lists, pass "
            f"{mention(decimal='.')}."
        )
    values = {}
    for name, numerals in columns.items():
        mark = next(iter(numerals.readings))
        if numerals.is_ambiguous:
            if not shown:
                shown[_by_custom(name, numerals, separator, notes)] = name
            mark = next(iter(shown))
        values[name] = numerals.readings[mark]
    return values


def _by_custom(name: str, numerals: Numerals, separator: str, notes: Notes) -> str:
    """Return the decimal mark of a file in which nothing tells 1,234 or 1.234 from 1234."""
    sign = "," if "," in _plain(numerals.example) else "."
    as_decimal, as_whole = numerals.readings[sign], numerals.readings[_OTHER[sign]]
    # Beside 326, a 1.688 may well be a count. Where all have three decimals, it may well not.
    beside_whole = bool((as_decimal == as_whole).any())
    customary = "," if separator == ";" else "."
    if sign == customary and (separator in (",", "") or not beside_whole):
        return sign
    cause = f"{quoted(numerals.example)} in column {quoted(name)}"
    if sign != customary and (separator in (",", "") or beside_whole):
        notes.warn(
            f"{cause} was read as a whole number with a thousands separator. If it has decimals, "
            f"pass {mention(decimal=sign)}."
        )
        return customary
    raise DataError(
        f"{cause} may have decimals or a thousands separator, and no other number tells which. "
        f"Pass {mention(decimal=sign)} for decimals, or {mention(decimal=_OTHER[sign])} for "
        "thousands."
    )
