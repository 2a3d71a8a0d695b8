"""Cells are held as text on their way from a file to a frame."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from pybiplot._arrays import Integers

Row = tuple[int, list[str]]  # the line on which it starts, counted from 1, and its cells

# Missing in any column.
MISSING = frozenset(
    {"NA", "N/A", "n/a", "NaN", "nan", "NaT", "<NA>", "NULL", "null", "#N/A", "#NULL!"}
    | {"#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}
)
# In any letter case, and only among numbers, dates or booleans: among text they may be levels.
GAPS = frozenset({"", ".", "..", "na", "n.a.", *map(str.lower, MISSING)})
# Likewise, but these might also mean zero, so they get a warning.
DOUBTFUL_GAPS = frozenset({"-", "--", "–", "—", "?", "none", "missing"})

_INVISIBLE = re.compile("[\ufeff\u200b]")


def tidied(text: str) -> str:
    """Return the text without invisible marks, and with each accented letter spelled one way."""
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def is_gap(cell: str) -> bool:
    return cell.lower() in GAPS or cell.lower() in DOUBTFUL_GAPS


@dataclass
class TextColumn:
    """Its cells are kept joined by NULs, in a tenth of the memory of separate strings."""

    name: str
    blocks: list[str] = field(default_factory=list)

    def extend(self, cells: Iterable[str]) -> None:
        self.blocks.append(tidied("\0".join(cells)))

    def is_empty(self) -> bool:
        return not any(re.search(r"[^\s\0]", block) for block in self.blocks)

    def cells(self) -> list[str]:
        return list(map(str.strip, "\0".join(self.blocks).split("\0")))


@dataclass(frozen=True)
class Grid:
    """A grid is a table whose cells are still text."""

    columns: list[TextColumn]
    lines: Integers  # each row's line in the file
    labelled: bool  # whether the first column has no name, as R writes row labels
