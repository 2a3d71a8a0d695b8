"""Rows of cells become named columns. No row is dropped unless it is empty."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pybiplot._arrays import Integers
from pybiplot._errors import DataError, Notes, counted, joined, listed, mention, quoted
from pybiplot._files import limits
from pybiplot._files.cells import (
    MISSING,
    Export,
    Grid,
    Heading,
    Row,
    TextColumn,
    Typed,
    among,
    strings,
    tidied,
)
from pybiplot._files.delimited import DelimitedText
from pybiplot._files.exports import known_heading
from pybiplot._files.header import find_header
from pybiplot._files.numerals import is_number
from pybiplot._files.primer import factor_lines
from pybiplot._frames.roles.names import names_summary
from pybiplot._shortening import one_line

_FIRST_ROWS = 200
_BLOCK_CELLS = 20_000
_LAST_ROWS = 10


def lay_out(
    rows: Iterable[Row], header: bool | None, text: DelimitedText | None, notes: Notes
) -> Grid:
    """Find the names, and gather the cells under them. Only rows of `text` can be ragged."""
    filled = (row for row in rows if "".join(row[1]).strip())
    raw = list(islice(filled, _FIRST_ROWS // 5))
    if sum(len(cells) for _, cells in raw) < _BLOCK_CELLS // 5:  # wide rows soon tell enough
        raw += islice(filled, _FIRST_ROWS - len(raw))
    if not (first := [(line, _clean(cells)) for line, cells in raw]):
        raise DataError("It is empty.")
    heading = _heading(first, header, text.separator if text else "", notes)
    names, first, raw = heading.names, first[heading.rows :], raw[heading.rows :]
    if not first:
        raise DataError(f"It has column names, {listed(names, 5)}, but no rows below them.")
    if text and heading.rows and _lacks_corner(names, first):
        names = ["", *names]
        _doubt_labels(first, notes)
    columns = [TextColumn(one_line(name)) for name in names]
    lines = None
    if text and (
        heading.mend is None or (heading.mends_layout and not text.has_comment(first[0][0]))
    ):
        lines = _split(text, first[0][0], columns)
    if lines is None:
        lines = _gather(_even(_mended(chain(raw, filled), heading, notes), names), columns)
    if not len(lines):
        raise DataError(f"It has column names, {listed(names, 5)}, but no rows below them.")
    if heading.export.n_rows not in (None, len(lines)):
        notes.warn(
            f"Its first line says {heading.export.n_rows:,} rows, but it has {len(lines):,}."
        )
    count = min(_LAST_ROWS, len(lines))
    ends = [pa.chunked_array(column.blocks)[-count:].to_pylist() for column in columns]
    last = zip(lines[-count:].tolist(), map(list, zip(*ends, strict=True)), strict=True)
    _doubt_last_rows(list(last), notes)
    return _named(columns, lines, heading.export, notes)


def _heading(first: list[Row], header: bool | None, separator: str, notes: Notes) -> Heading:
    if header is not False and (known := known_heading(first, separator)):
        if known.warning:
            notes.warn(known.warning)
        return known
    position = None if header is False else 0 if header else find_header(first, notes)
    if position is not None:
        return Heading(first[position][1], position + 1)
    width = Counter(len(cells) for _, cells in first).most_common(1)[0][0]
    return Heading([_unnamed(position) for position in range(width)], 0)


def _mended(rows: Iterator[Row], heading: Heading, notes: Notes) -> Iterator[Row]:
    """Yield the rows as their format reads them. Where that is a guess, say what it changed."""
    comments, short = [], []
    for line, cells in rows:
        if (mended := heading.mend(cells) if heading.mend else cells) is None:
            comments += [line] if len(cells) > 1 else []
        else:
            short += [line] if len(cells) < len(mended) else []
            yield line, mended
    if comments and not heading.is_sure:
        notes.warn(
            f"Lines that start with # were left out, as in QIIME 2: {joined(comments)}. "
            "To keep one as a row, remove its #."
        )
    if short and not heading.is_sure:
        notes.warn(
            f"Lines that stop short have missing cells at the end, as in QIIME 2: {joined(short)}. "
            f"Fill in what is lacking, or leave them out with {mention('skip_lines')}."
        )


def _split(text: DelimitedText, start: int, columns: list[TextColumn]) -> Integers | None:
    """Fill the columns at one stroke and return the rows' lines, if the text is plain."""
    if (found := text.plain_columns(start, len(columns))) is None:
        return None
    rows = np.arange(count := sum(map(len, found[0])))
    for blocks in found:  # until no row is left that may be empty
        if len(rows):
            cells = pa.chunked_array(blocks)
            cells = cells if len(rows) == count else cells.take(rows)
            rows = rows[np.asarray(pc.equal(pc.utf8_trim_whitespace(cells), ""))]
    kept = np.delete(np.arange(count), rows) if len(rows) else np.arange(count)
    for column, blocks in zip(columns, found, strict=True):
        column.blocks = pa.chunked_array(blocks).take(kept).chunks if len(rows) else blocks
    return start + kept


def _gather(body: Iterator[Row], columns: list[TextColumn]) -> Integers:
    """Fill the columns row by row, and return the rows' lines."""
    lines = array("q")
    while block := list(islice(body, max(100, _BLOCK_CELLS // len(columns)))):
        lines.extend(line for line, _ in block)
        limits.check_cells(len(lines), len(columns))
        for column, cells in zip(columns, zip(*(c for _, c in block), strict=True), strict=True):
            column.blocks.append(strings(cells))
            if Typed in set(map(type, cells)):
                column.typed.update(cell for cell in cells if isinstance(cell, Typed))
    return np.array(lines)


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
    if lines := factor_lines(last):
        notes.warn(
            f"An empty row sets line {lines[0]} apart, as PRIMER does the samples' factors. It was "
            f"kept as a row; leave such lines out with {mention(skip_lines=lines)}."
        )
    doubtful = {}
    for position in reversed(range(1, len(last))):
        line, cells = last[position]
        values = list(filter(None, _clean(cells)))
        alone = len(values) == 1 and len(cells) > 2
        note = alone and (" " in values[0] or line > last[position - 1][0] + 1)
        if not (note or any(map(names_summary, values[:1]))):
            break
        doubtful[line] = values[0][:60]
    if doubtful:
        lines = sorted(doubtful)
        notes.warn(
            f"Line {lines[0]} starts with {quoted(doubtful[lines[0]])}, and looks like a total or "
            f"a footnote. It was kept as a row; leave it out with {mention(skip_lines=lines)}."
        )


def _named(columns: list[TextColumn], lines: Integers, export: Export, notes: Notes) -> Grid:
    kept = {
        p: column
        for p, column in enumerate(columns)
        if column.name or not among(column.distinct()[1], {"", *MISSING}).all()
    }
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
    gaps = [after for before, after in pairwise(kept) if after > before + 1]
    beyond = [column.name for p, column in kept.items() if len(gaps) == 1 and p >= gaps[0]]
    return Grid(list(kept.values()), lines, labelled, export, beyond)
