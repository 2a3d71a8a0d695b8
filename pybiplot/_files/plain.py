"""A column of plainly written numbers is left to Arrow, which is far quicker than any judgement."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pybiplot._arrays import EXACT_INTEGERS
from pybiplot._files.cells import TextColumn, strings
from pybiplot._files.numerals import Numerals, is_number

_TELLING = 50  # cells
_GAPS = ["", "NA", "N/A", "NULL", "null", "#N/A"]
_PLAIN = re.compile(r"[-\d.][-+\d.eE]*")


def plain_numbers(column: TextColumn, separator: str) -> Numerals | None:
    """Return every row's number, NaN in a gap; or None if the column needs a closer look."""
    first = column.blocks[0][:_TELLING].to_pylist()
    marked = [cell for cell in first if "." in cell]
    example = next((cell for cell in marked if not is_number(cell, ",")), "")
    # Only between commas is the point of 1.234 surely a decimal one.
    types = ([] if marked else ["int64"]) + (["float64"] if example or separator == "," else [])
    if column.typed or not all(_PLAIN.fullmatch(cell) or cell in _GAPS for cell in set(first)):
        return None
    numbers = _cast(pa.concat_arrays(column.blocks), types)
    if numbers is None or numbers.null_count == len(numbers):
        return None
    values = np.require(numbers.to_numpy(zero_copy_only=False), requirements="W")
    if values.dtype.kind == "f" and not marked:
        # Whole numbers that a float would merge are identifiers, or need a nullable dtype.
        if not 0 < np.fmax.reduce(np.abs(values)) < EXACT_INTEGERS:
            return None
        if numbers.type == "float64" and (np.isnan(values) | (values % 1 == 0)).all():
            return None
    return Numerals({".": values}, example)


def _cast(cells: pa.Array, types: list[str]) -> pa.Array | None:
    _, offsets, text = cells.buffers()
    starts = np.frombuffer(offsets, np.int64, len(cells) + 1)
    lengths, letters = np.diff(starts), np.frombuffer(text or b"", np.uint8, starts[-1])
    if not len(letters):
        return None
    zeroed = starts[:-1][(letters.take(starts[:-1], mode="clip") == ord("0")) & (lengths > 1)]
    if (letters[zeroed + 1] != ord(".")).any():
        return None  # a code such as 007 or 0x1F
    if not lengths.all() or letters.max() > ord("9"):
        cells = pc.if_else(pc.is_in(cells, strings(_GAPS)), None, cells)
    for wanted in types:
        with suppress(pa.ArrowInvalid):
            return cells.cast(wanted)
    return None
