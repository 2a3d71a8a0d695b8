"""Cells are held as text on their way from a file to a frame."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pybiplot._arrays import Integers, Mask

Row = tuple[int, list[str]]  # the line on which it starts, counted from 1, and its cells

# Missing in any column.
MISSING = frozenset(
    {"NA", "N/A", "n/a", "NaN", "nan", "NaT", "<NA>", "NULL", "null", "#N/A", "#NULL!"}
    | {"#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}
)
# In any letter case, and only among numbers, dates or booleans: among text they may be levels.
GAPS = frozenset({"", ".", "..", "na", "n.a.", *map(str.lower, MISSING)})
# Likewise, but these might also mean zero, so they get a warning.
DOUBTFUL_GAPS = frozenset({"-", "--", "–", "—", "?", ":", "none", "missing"})

_INVISIBLE = re.compile("[\ufeff\u200b]")


def tidied(text: str) -> str:
    """Return the text without invisible marks, and with each accented letter spelled one way."""
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def is_gap(cell: str) -> bool:
    return cell.lower() in GAPS or cell.lower() in DOUBTFUL_GAPS


class Typed(str):
    """This spells a number that a spreadsheet stores as one, so no guess may change it."""


def strings(cells: Sequence[str]) -> pa.Array:
    return pa.array(cells, pa.large_string())


@dataclass
class TextColumn:
    """Arrow holds its cells, in a tenth of the memory of Python's strings."""

    name: str
    blocks: list[pa.Array] = field(default_factory=list)
    typed: set[str] = field(default_factory=set)

    def distinct(self) -> tuple[Integers, pa.Array]:
        """Return each cell's position among the distinct ones, which are trimmed and tidied."""
        coded = pa.chunked_array(self.blocks).dictionary_encode().combine_chunks()
        codes, cells = coded.indices.to_numpy(), coded.dictionary
        clean = cells
        if not characters(cells).isascii():
            clean = strings([tidied(cell) for cell in cells.to_pylist()])
        if (clean := pc.utf8_trim_whitespace(clean)).equals(cells):
            return codes, cells
        coded = clean.dictionary_encode()
        return coded.indices.to_numpy()[codes], coded.dictionary


def characters(cells: pa.Array) -> bytes:
    """Return the UTF-8 of all the cells, end to end."""
    _, offsets, text = cells.buffers()
    start, end = np.frombuffer(offsets, np.int64)[[cells.offset, cells.offset + len(cells)]]
    return text[start:end].to_pybytes() if end > start else b""


def count_bytes(data: bytes, wanted: bytes, start: int = 0) -> int:
    """Return how many bytes are any of the `wanted`, several times faster than bytes.count."""
    parts = np.array_split(np.frombuffer(data, np.uint8)[start:], 1 + len(data) // 2**18)
    return sum(int(np.count_nonzero(part == byte)) for part in parts for byte in wanted)


def among(cells: pa.Array, wanted: Any) -> Mask:
    return np.asarray(pc.is_in(cells, strings(list(wanted))))


@dataclass(frozen=True)
class Export:
    """This is what a known program's file says of its columns."""

    labels: str | None = None
    categorical: Sequence[str] = ()
    spelled: Sequence[str] = ()  # names of things, which may only look like numbers
    stamps: Sequence[str] = ()  # times that the program added, and that are no reason to stop
    settings: Sequence[str] = ()  # of the program's run, and so no data


@dataclass(frozen=True)
class Grid:
    """A grid is a table whose cells are still text."""

    columns: list[TextColumn]
    lines: Integers  # each row's line in the file
    labelled: bool  # whether the first column has no name, as R writes row labels
    export: Export
