"""Rows of cells become named columns. No row is dropped unless it is empty."""

import re
from array import array
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from pybiplot._errors import DataError, Notes, counted, joined, listed, mention, quoted
from pybiplot._files import limits
from pybiplot._files.cells import Grid, Row, TextColumn, tidied
from pybiplot._files.header import find_header
from pybiplot._files.numerals import is_number

_FIRST_ROWS = 200
_BLOCK_CELLS = 20_000
_TOTAL = re.compile(
    r"((grand|column|col) )?(totals?|sums?|summe|gesamt|totaal|totale|mean):?",
    re.IGNORECASE,
)


def lay_out(rows: Iterable[Row], header: bool | None, delimited: bool, notes: Notes) -> Grid:
    """Find the names, and gather the cells under them. Only `delimited` rows can be ragged."""
    filled = (row for row in rows if "".join(row[1]).strip())
    first = [(line, _clean(cells)) for line, cells in islice(filled, _FIRST_ROWS)]
    if not first:
        raise DataError("It is empty.")
    if header is False:
        width = Counter(len(cells) for _, cells in first).most_common(1)[0][0]
        names = [_unnamed(position) for position in range(width)]
    else:
        position = 0 if header else find_header(first, notes)
        names, first = first[position][1], first[position + 1 :]
        if not first:
            raise DataError(f"It has column names, {listed(names, 5)}, but no rows below them.")
        if delimited and _lacks_corner(names, first):
            names = ["", *names]
            _doubt_labels(first, notes)

    columns = [TextColumn(" ".join(name.split())) for name in names]
    lines, last = array("q"), deque[Row](maxlen=5)
    body = _even(chain(first, filled), names)
    while block := list(islice(body, max(100, _BLOCK_CELLS // len(names)))):
        lines.extend(line for line, _ in block)
        last.extend(block[-5:])
        limits.check_cells(len(lines), len(names))
        for column, cells in zip(columns, zip(*(c for _, c in block), strict=True), strict=True):
            column.extend(cells)
    _doubt_last_rows(list(last), notes)
    return _named(columns, np.array(lines), notes)


def _clean(cells: list[str]) -> list[str]:
    return [tidied(cell).strip() for cell in cells]


def _unnamed(position: int) -> str:
    return f"column {position + 1}"


def _lacks_corner(names: list[str], rows: list[Row]) -> bool:
    """R's write.table gives the row labels no name, nor even an empty cell."""
    longer = [cells for _, cells in rows if len(cells) == len(names) + 1]
    return (
        2 * len(longer) > len(rows)
        and bool(names[0])
        and 2 * sum(bool(cells[-1]) for cells in longer) > len(longer)
        and len({cells[0] for cells in longer}) == len(longer)
    )


def _doubt_labels(rows: list[Row], notes: Notes) -> None:
    """Numbers there, other than R's 1, 2, 3, may be values that an unquoted comma split."""
    labels = [cells[0] for _, cells in rows]
    if all(map(is_number, labels)) and labels != [str(n + 1) for n in range(len(labels))]:
        notes.warn(
            f"The rows have one cell more than the header, so {listed(labels, 3)} were taken as "
            "row labels. If they are data, give every column a name, and put quotes around cells "
            "that hold the separator."
        )


def _even(rows: Iterator[Row], names: list[str]) -> Iterator[Row]:
    """Return rows as wide as the names. Empty cells past the last name may come or go."""
    width = len(names)
    least = max((position + 1 for position, name in enumerate(names) if name), default=0)
    ragged: list[Row] = []
    for row in rows:
        line, cells = row
        if len(cells) == width:
            yield row
        elif len(cells) >= least and not "".join(cells[width:]).strip():
            yield line, (cells + [""] * width)[:width]
        elif len(ragged) < 1000:
            ragged.append(row)
    if ragged:
        line, cells = ragged[0]
        others = [line for line, _ in ragged[1:]]
        more = f" Other uneven lines: {joined(others)}." if others else ""
        skip = mention(skip_lines=[line, *others]) if len(others) < 8 else mention("skip_lines")
        raise DataError(
            f"Line {line} has {counted(len(cells), 'cell')} where the table has "
            f"{counted(width, 'column')}: {listed((cell[:30] for cell in cells), 6)}."
            f"{more} Put quotes around a cell that holds the "
            f"separator, fill in what is lacking, or leave lines out with {skip}."
        )


def _doubt_last_rows(last: list[Row], notes: Notes) -> None:
    """Totals and footnotes would be mapped as if they were rows."""
    doubtful = {}
    for position in reversed(range(1, len(last))):
        line, cells = last[position]
        values = list(filter(None, _clean(cells)))
        alone = len(values) == 1 and len(cells) > 2
        note = alone and (" " in values[0] or line > last[position - 1][0] + 1)
        if not (note or any(map(_TOTAL.fullmatch, values[:1]))):
            break
        doubtful[line] = values[0][:60]
    if doubtful:
        lines = sorted(doubtful)
        notes.warn(
            f"Line {lines[0]} starts with {quoted(doubtful[lines[0]])}, and looks like a total or "
            f"a footnote. It was kept as a row; leave it out with {mention(skip_lines=lines)}."
        )


def _named(columns: list[TextColumn], lines: np.ndarray, notes: Notes) -> Grid:
    kept = {p: column for p, column in enumerate(columns) if column.name or not column.is_empty()}
    if not kept:
        raise DataError("It is empty.")
    unnamed = [position for position, column in kept.items() if not column.name]
    labelled = len(kept) > 1 and min(kept) in unnamed
    for position in unnamed:
        kept[position].name = _unnamed(position)
    if unnamed[labelled:]:
        given = listed(map(_unnamed, unnamed[labelled:]))
        notes.warn(f"Columns that hold values but have no name were called {given}.")
    names = Counter(column.name for column in kept.values())
    if repeated := [name for name, count in names.items() if count > 1]:
        raise DataError(
            f"Column names are repeated: {listed(repeated)}. Rename them in the file, or pass "
            f"{mention(header=False)} if it has no names."
        )
    return Grid(list(kept.values()), lines, labelled)
