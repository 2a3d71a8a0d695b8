"""Cells are held as text on their way from a file to a frame."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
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


def is_zero(cell: str) -> bool:
    """Return whether it may stand on the diagonal of a matrix of distances."""
    return is_gap(cell) or bool(re.fullmatch(r"-?0*[.,]?0*([eE][-+]?\d+)?", cell))


def numbered(names: list[str]) -> list[str]:
    """Return the names with repeats told apart, since a form may ask one question twice."""
    seen, distinct = Counter[str](), []
    for name in names:
        seen[name] += 1
        distinct.append(f"{name} ({seen[name]})" if name and seen[name] > 1 else name)
    return distinct


def as_labels(labels: list[str], as_text: bool = False) -> pd.Index:
    """Return labels as integers if all are whole, and else as they are spelled."""
    whole = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", label) for label in labels)
    return pd.Index(list(map(int, labels)) if whole and not as_text else labels)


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
    ordered: Sequence[str] = ()  # categorical too
    spelled: Sequence[str] = ()  # names of things, which may only look like numbers
    stamps: Sequence[str] = ()  # times that the program added, and that are no reason to stop
    settings: Sequence[str] = ()  # of the program's run, and so no data
    n_rows: int | None = None
    decimal: str | None = None  # the mark, where the numbers leave it open
    keeps_na: bool = False  # whether "NA" among text is a level
    questions: Mapping[str, str] = field(default_factory=dict)  # their texts, by column


@dataclass(frozen=True)
class Heading:
    """The column names, and how the rows below them are to be read."""

    names: list[str]
    rows: int  # how many of the first rows it takes
    export: Export = field(default_factory=Export)
    mend: Callable[[list[str]], list[str] | None] | None = None  # a row, or None for a comment
    warning: str | None = None
    mends_layout: bool = False  # whether `mend` only drops comments and fills short rows
    is_sure: bool = True  # or else the rows that it so mends get a warning


@dataclass(frozen=True)
class Grid:
    """A grid is a table whose cells are still text."""

    columns: list[TextColumn]
    lines: Integers  # each row's line in the file
    labelled: bool  # whether the first column has no name, as R writes row labels
    export: Export
    beyond_gap: Sequence[str] = ()  # the columns right of an empty one, if just one parts them


class Entries(NamedTuple):
    """The cells of a matrix of distances, each with its row and column."""

    labels: list[str]
    rows: Integers
    columns: Integers
    cells: list[str]
    name: str = ""  # of the labels
