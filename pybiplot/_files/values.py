"""Columns of text become numbers, dates, booleans or levels."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Integers, Mask
from pybiplot._errors import Notes, joined, listed, mention, quoted
from pybiplot._files.cells import DOUBTFUL_GAPS, GAPS, MISSING, Grid, TextColumn
from pybiplot._files.dates import Dates, is_date, read_dates, settle_orders
from pybiplot._files.numerals import Numerals, is_number, read_numerals, settle_marks

_TRUTHS = [("true", "false"), ("yes", "no"), ("wahr", "falsch"), ("vrai", "faux")]
# An F alone is more likely a sex than a falsehood, so letters count only as a pair.
_LETTER_TRUTHS = [("t", "f"), ("y", "n")]
_ALL_GAPS = GAPS | DOUBTFUL_GAPS
_LONGEST_GAP = max(map(len, _ALL_GAPS))
_EXACT_INTEGERS = 2**53
_JUDGED_CELLS = 200


@dataclass(frozen=True)
class Spelling:
    """It says how the file writes its values, as far as the user or the format does."""

    separator: str  # "" in a spreadsheet
    decimal: str | None
    date_order: str | None
    missing_values: frozenset[str] | None


def typed_columns(
    grid: Grid, spelling: Spelling, labels: str | None, categorical: Collection[Any], notes: Notes
) -> dict[str, Any]:
    """Return an array for each column. The column of row `labels` stays as it was written."""
    reader = _Reader(spelling, grid.lines, notes)
    values: dict[str, Any] = {
        column.name: column.cells()
        if column.name == labels
        else reader.read(column, column.name in categorical)
        for column in grid.columns
    }
    settled: dict[str, Any] = {
        **settle_marks(reader.numerals, spelling.separator, notes),
        **settle_orders(reader.dates),
    }
    # The code -999 also stands for -999.0 and -999,00.
    given = spelling.missing_values or ()
    sentinels = [float(text) for text in given if re.fullmatch(r"-?[1-9][0-9]*(\.[0-9]+)?|0", text)]
    for name, distinct in settled.items():
        values[name] = _spread(distinct, values[name], sentinels)
    reader.report()
    return values


def _spread(distinct: Any, positions: Integers, sentinels: list[float]) -> Any:
    """Return the distinct numbers or dates at their positions. Integers with gaps become floats."""
    if isinstance(distinct, pd.DatetimeIndex):
        return distinct.array.take(positions, allow_fill=True)
    if sentinels:
        positions = np.where(np.isin(distinct, sentinels)[positions], -1, positions)
    too_large = distinct.dtype.kind == "i" and np.abs(distinct).max() > _EXACT_INTEGERS
    if too_large and positions.min() < 0:
        distinct = pd.array(distinct, dtype="Int64")
    return pd.api.extensions.take(distinct, positions, allow_fill=True)


@dataclass
class _Reader:
    """It reads each distinct cell once. Numbers and dates wait until the whole file is seen."""

    spelling: Spelling
    lines: Integers
    notes: Notes
    numerals: dict[str, Numerals] = field(default_factory=dict)
    dates: dict[str, Dates] = field(default_factory=dict)
    doubtful_gaps: dict[str, list[str]] = field(default_factory=dict)
    spoiled: list[str] = field(default_factory=list)

    def read(self, column: TextColumn, categorical: bool) -> Any:
        """Return its values; for numbers and dates, positions among the distinct ones, or -1."""
        name, spelling = column.name, self.spelling
        codes, cells = pd.factorize(np.array(column.cells(), dtype=object))
        given = spelling.missing_values or frozenset()
        gaps = np.array(
            [(len(c) <= _LONGEST_GAP and c.lower() in _ALL_GAPS) or c in given for c in cells]
        )
        present = cells[~gaps].tolist()
        doubtful = [c for c in cells[gaps] if c.lower() in DOUBTFUL_GAPS and c not in given]
        if not present or (doubtful and categorical):
            return self._text(name, codes, cells)
        values = np.where(gaps, -1, np.cumsum(~gaps) - 1).astype(np.int32)[codes]
        if numerals := read_numerals(present, spelling.decimal or ".,"):
            self.numerals[name] = numerals
        elif categorical:
            return self._text(name, codes, cells)
        elif dates := read_dates(present, spelling.date_order):
            self.dates[name] = dates
        elif not doubtful and (truths := _truths(present)) is not None:
            known = truths if values.min() >= 0 else pd.array(truths, dtype="boolean")
            return pd.api.extensions.take(known, values, allow_fill=True)
        else:
            self._doubt_text(name, codes, cells, gaps)
            return self._text(name, codes, cells)
        if doubtful:
            self.doubtful_gaps[name] = doubtful
        return values

    def _text(self, name: str, codes: Integers, cells: Array) -> Array:
        given = self.spelling.missing_values
        missing = {"", *(MISSING if given is None else given)}
        gaps = np.array([cell in missing for cell in cells])
        if gaps.all():
            return np.full(len(codes), np.nan)
        if given is None and "NA" in cells[gaps] and all(map(_is_code, cells[~gaps])):
            self.notes.warn(
                f"'NA' in column {quoted(name)} was read as missing. If it is a code like "
                f"{listed(cells[~gaps][:2])}, pass {mention(missing_values=[''])}."
            )
        return np.where(gaps, np.nan, cells)[codes]

    def _doubt_text(self, name: str, codes: Integers, cells: Array, gaps: Mask) -> None:
        """Warn of the cells that keep a column of mostly numbers or dates from being one."""
        rows = np.flatnonzero(~gaps[codes])
        judged = codes[rows[:: max(1, len(rows) // _JUDGED_CELLS)]]
        order = self.spelling.date_order
        for noun, suits in (("numbers", is_number), ("dates", lambda cell: is_date(cell, order))):
            verdicts = {code: suits(cells[code]) for code in set(judged.tolist())}
            if 2 * sum(verdicts[code] for code in judged.tolist()) <= len(judged):
                continue
            odd = (code for code in np.flatnonzero(~gaps) if not suits(cells[code]))
            if (code := next(odd, None)) is not None:
                line = self.lines[np.argmax(codes == code)]
                cause = f"line {line} holds {quoted(cells[code][:40])}"
            elif any(re.fullmatch(r"0\d+", cell) for cell in cells):
                cause = "some have leading zeros, as codes do"
            else:
                cause = f"they are not all written one way, or are too long: {listed(cells[:4])}"
            self.spoiled.append(f"{quoted(name)} is mostly {noun}, but {cause}")
            return

    def report(self) -> None:
        if self.doubtful_gaps:
            marks = dict.fromkeys(mark for found in self.doubtful_gaps.values() for mark in found)
            self.notes.warn(
                f"{listed(marks)} was read as missing in {listed(self.doubtful_gaps)}. If it means "
                f"zero, write 0; if it is a level, name the column in {mention('categorical')}."
            )
        if self.spoiled:
            self.notes.warn(
                f"Columns kept as text: {joined(self.spoiled, 5)}. Mend such cells, list them in "
                f"{mention('missing_values')}, or name the column in {mention('categorical')}."
            )


def _is_code(cell: str) -> bool:
    return len(cell) == 2 and cell.isupper()


def _truths(cells: list[str]) -> Array | None:
    words = {cell.lower() for cell in cells[:50]}
    for pair in _TRUTHS + _LETTER_TRUTHS:
        if words == set(pair) or (words < set(pair) and pair in _TRUTHS):
            lowered = [cell.lower() for cell in cells]
            return np.array(lowered) == pair[0] if set(lowered) == words else None
    return None
