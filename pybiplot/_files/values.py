"""Columns of text become numbers, dates, booleans or levels, each judged by its distinct cells."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import EXACT_INTEGERS, Array, Integers
from pybiplot._errors import Notes, joined, listed, mention, quoted
from pybiplot._files.cells import MISSING, Grid, TextColumn, among
from pybiplot._files.dates import Dates, is_date, read_dates, settle_orders
from pybiplot._files.distinct import DistinctCells
from pybiplot._files.durations import is_duration, read_durations
from pybiplot._files.notation import Notation
from pybiplot._files.numerals import Numerals, is_number, settle_marks
from pybiplot._files.plain import plain_numbers
from pybiplot._parallel import in_parallel

TRUTHS = [("true", "false"), ("yes", "no"), ("wahr", "falsch"), ("vrai", "faux")]
# An F alone is more likely a sex than a falsehood, so letters count only as a pair.
LETTER_TRUTHS = [("t", "f"), ("y", "n")]
_JUDGED_CELLS = 200
# A measurement under a limit of detection, or with a flag or a unit.
_MARKED = re.compile(
    r"(?i)[<>≤≥~]=? ?([\d.,]+|lo[dq]|m?dl)|n\.?d\.?|bdl|trace|-?[\d.,]+( [^\W\d]{1,3}|\*+)"
)
_REGIONS = {"europe", "asia", "emea", "apac", "latam"}


@dataclass
class Reader:
    """Numbers and dates are settled only when the whole file has been seen."""

    notation: Notation
    notes: Notes
    categorical: Collection[str]
    spelled: Collection[str]  # columns of names, which stay text unless they are plain numbers
    _doubtful_gaps: dict[str, list[str]] = field(default_factory=dict)
    truth_words: dict[tuple[str, bool], str] = field(default_factory=dict)  # such as "Yes"
    _spoiled: list[str] = field(default_factory=list)

    def read(self, grid: Grid) -> dict[str, Any]:
        """Return an array for each column."""
        notation, notes = self.notation, self.notes
        numerals, columns = self._sorted_out(grid)
        values = {name: plain.readings["."] for name, plain in numerals.items()}
        dates = {}
        for column in columns:
            named = column.name in self.categorical or column.name in self.spelled
            if column.numerals and not (named and not self._are_plain(column)):
                numerals[column.name] = column.numerals
            elif not named and (found := self._dates(column)):
                dates[column.name] = found
        # Text among a column's own numbers is no list, so only others' decimal points count.
        commas = [c for c in columns if c.name in numerals and "." not in numerals[c.name].readings]
        pointed = any(c.typed.any() for c in columns) and not any(c.typed.any() for c in commas)
        numbers = settle_marks(
            numerals,
            notation.separator,
            pointed and not notation.decimal,
            grid.export.decimal,
            notes,
        )
        times = settle_orders(dates, grid.export.stamps, notes)
        present = {}
        for column in columns:
            if (name := column.name) in numbers:
                present[name] = self._numbers(column, column.numbers(numbers[name], notes))
            elif name in times:
                present[name] = times[name].array
            else:
                doubted = name in numerals or name in dates
                present[name] = self._words(column, grid, doubted)
            if (name in numbers or name in times) and len(column.doubtful):
                self._doubtful_gaps[name] = column.doubtful.to_pylist()
        self._report()
        spread = in_parallel(
            lambda c: (c.name, c.spread(present[c.name])), columns, len(grid.lines)
        )
        return values | dict(spread)

    def _sorted_out(self, grid: Grid) -> tuple[dict[str, Numerals], list[DistinctCells]]:
        """Return the columns of plain numbers, and the distinct cells of the others."""
        notation = self.notation
        special = {*self.categorical, *self.spelled}

        def look(column: TextColumn, quickly: bool) -> Numerals | DistinctCells:
            quickly = quickly and column.name not in special
            return (quickly and plain_numbers(column, notation.separator)) or DistinctCells(
                column, notation
            )

        quickly = notation.decimal != "," and notation.missing_values is None
        size = len(grid.lines) * min(len(grid.columns), 4)
        found = in_parallel(lambda column: look(column, quickly), grid.columns, size)
        judged = (
            each.numerals for each in found if isinstance(each, DistinctCells) and each.numerals
        )
        if any("," in numerals.example for numerals in judged):  # so no point is beyond doubt
            pairs = zip(grid.columns, found, strict=True)
            found = [
                each if isinstance(each, DistinctCells) else look(c, False) for c, each in pairs
            ]
        pairs = zip(grid.columns, found, strict=True)
        plain = {column.name: each for column, each in pairs if isinstance(each, Numerals)}
        return plain, [each for each in found if isinstance(each, DistinctCells)]

    def _are_plain(self, column: DistinctCells) -> bool:
        """Return whether labels would keep their notation as numbers, which 1.10 would not."""
        texts = [text.replace(",", ".") for text in column.texts[~column.gaps]]
        if len(column.doubtful) or not all(re.fullmatch(r"-?\d+(\.\d+)?", t) for t in texts):
            return False
        exact = all(text in (repr(float(text)), text.partition(".")[0]) for text in texts)
        return exact and len({text.removesuffix(".0") for text in texts}) == len(texts)

    def _dates(self, column: DistinctCells) -> Dates | None:
        present = column.texts[~column.gaps].tolist()
        return read_dates(present, self.notation.date_order) if present else None

    def _numbers(self, column: DistinctCells, numbers: Any) -> Any:
        """Return the distinct numbers. With gaps they become floats, unless that loses digits."""
        coded = np.isin(numbers, self.notation.sentinels)
        column.gaps[~column.gaps], numbers = coded, numbers[~coded]
        large = numbers.dtype.kind == "i" and np.abs(numbers).max(initial=0) > EXACT_INTEGERS
        return pd.array(numbers, "Int64") if large and column.gaps.any() else numbers

    def _words(self, column: DistinctCells, grid: Grid, doubted: bool) -> Any:
        """Return the distinct cells as booleans, durations, or text."""
        present = column.texts[~column.gaps].tolist()
        if present and not (column.name in self.categorical or column.name in self.spelled):
            if not len(column.doubtful) and (truths := _truths(present)) is not None:
                self._keep_words(column, present, truths)
                return pd.array(truths, "boolean") if column.gaps.any() else truths
            if (durations := read_durations(present, not self.notation.separator)) is not None:
                return durations
            if not doubted:
                self._doubt_text(column, grid.lines)
        given = self.notation.missing_values
        if given is None and grid.export.keeps_na:
            given = frozenset()
            if kept := column.texts[among(column.cells, MISSING)].tolist():
                self.notes.warn(
                    f"{listed(kept)} is a level of {quoted(column.name)}, as in QIIME 2. If it "
                    f"means missing, pass {mention(missing_values=kept)}."
                )
        column.gaps = among(column.cells, {"", *(MISSING if given is None else given)})
        levels = column.texts[~column.gaps]
        if not len(levels):
            return np.empty(0)
        if given is None and "NA" in column.texts[column.gaps] and _are_codes(levels):
            self.notes.warn(
                f"'NA' in column {quoted(column.name)} was read as missing. If it is a code like "
                f"{listed(levels[:2])}, pass {mention(missing_values=[''])}."
            )
        # pandas gives the few distinct cells its dtype for text, which it would be slow to infer.
        return pd.Series(levels.tolist()).values

    def _keep_words(self, column: DistinctCells, present: list[str], truths: Array) -> None:
        """Note the commonest spelling of each truth."""
        counts = np.bincount(column.codes, minlength=len(column.gaps))[~column.gaps]
        for k in np.argsort(-counts, kind="stable"):
            self.truth_words.setdefault((column.name, bool(truths[k])), present[k])

    def _doubt_text(self, column: DistinctCells, lines: Integers) -> None:
        """Warn of the cells that spoil a column of mostly numbers, dates or durations."""
        cells, codes, order = column.texts, column.codes, self.notation.date_order
        rows = np.flatnonzero(~column.gaps[codes])
        judged = cells[codes[rows[:: max(1, len(rows) // _JUDGED_CELLS)]]].tolist()
        kinds: dict[str, Callable[[str], bool]] = {
            "numbers": is_number,
            "dates": lambda cell: is_date(cell, order),
            "durations": lambda cell: is_duration(cell, not self.notation.separator),
        }
        for noun, suits in kinds.items():
            verdicts = {cell: suits(cell) for cell in set(judged)}
            measured = any(verdicts.values()) or any("<" in cell for cell in verdicts)
            if noun == "numbers" and measured and not _are_bands(verdicts):
                verdicts = {c: fits or bool(_MARKED.fullmatch(c)) for c, fits in verdicts.items()}
            if 2 * sum(map(verdicts.__getitem__, judged)) <= len(judged):
                continue
            odd = (code for code in np.flatnonzero(~column.gaps) if not suits(cells[code]))
            if (code := next(odd, None)) is not None:
                cause = f"line {lines[np.argmax(codes == code)]} holds {quoted(cells[code][:40])}"
            elif any(re.fullmatch(r"0\d+", cell) for cell in cells):
                cause = "some have leading zeros, as codes do"
            else:
                cause = f"they are not all written one way, or are too long: {listed(cells[:4])}"
            self._spoiled.append(f"{quoted(column.name)} is mostly {noun}, but {cause}")
            return

    def _report(self) -> None:
        if self._doubtful_gaps:
            marks = dict.fromkeys(mark for found in self._doubtful_gaps.values() for mark in found)
            self.notes.warn(
                f"{listed(marks)} was read as missing in {listed(self._doubtful_gaps)}. If it "
                "means zero, write 0; if it is a level, name the column in "
                f"{mention('categorical')}."
            )
        if self._spoiled:
            self.notes.warn(
                f"Columns kept as text: {joined(self._spoiled, 5)}. Mend such cells, list them in "
                f"{mention('missing_values')}, or name the column in {mention('categorical')}."
            )


def _are_bands(numeric: dict[str, bool]) -> bool:
    """Return whether cells such as <20 are classes, given which cells are plain numbers."""
    ranged = any(re.fullmatch(r"[\d.]+ ?[-–] ?[\d.]+", cell) for cell in numeric)
    return ranged or (not any(numeric.values()) and any(">" in cell for cell in numeric))


def _are_codes(levels: Array) -> bool:
    """Return whether NA could be one more of these levels: Namibia, or North America."""
    first = set(levels[:300])
    short = all(2 <= len(cell) <= 5 and cell.isupper() for cell in first)
    return short or not _REGIONS.isdisjoint(map(str.lower, first))


def _truths(cells: list[str]) -> Array | None:
    words = {cell.lower() for cell in cells[:50]}
    for pair in TRUTHS + LETTER_TRUTHS:
        if words == set(pair) or (words < set(pair) and pair in TRUTHS):
            lowered = [cell.lower() for cell in cells]
            return np.array(lowered) == pair[0] if set(lowered) == words else None
    return None
