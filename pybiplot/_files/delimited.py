"""Text with separators becomes rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice

from pybiplot._errors import DataError, Notes, mention
from pybiplot._files.cells import Row

# On a tie the first wins: text and numbers hold commas far more often than tabs.
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 200


@contextmanager
def long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell's length, which a map outline can pass."""
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def delimited_rows(
    data: bytes,
    encoding: str,
    separator: str | None,
    skipped: Container[int],
    named_csv: bool,
    notes: Notes,
) -> tuple[Iterator[Row], str]:
    """Return the file's rows, and its separator."""
    stream = io.TextIOWrapper(io.BytesIO(data), encoding)
    lines = (line.replace("\0", "") for line in stream)
    start = [line.lstrip("\ufeff") for line in islice(lines, _SAMPLE_LINES)]
    if start and (stated := re.fullmatch(r'"?sep=([^"\n])"?[,;\s]*', start[0], re.IGNORECASE)):
        separator, start[0] = separator or stated[1], "\n"
    if separator is None:
        sample = [line for number, line in enumerate(start, 1) if number not in skipped]
        separator = _detect(sample, named_csv)
    return _records(chain(start, lines), separator, skipped, notes), separator


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _detect(lines: list[str], named_csv: bool) -> str:
    """Return the separator that splits the most lines into the same number of cells."""
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    shares = {separator: _agreement(lines, separator) for separator in _SEPARATORS}
    best = max(shares, key=shares.__getitem__)
    body = "".join(lines[1:])
    if best == "," and len(lines) > 1 and "," not in lines[0] and _one_number_a_line(lines[1:]):
        raise DataError(
            "It may be one column of numbers with commas in them, or several columns. For one "
            f"column pass {mention(separator=';')}, and for several {mention(separator=',')}."
        )
    # Text holds spaces anyway, so a file that calls itself CSV needs numbers between them.
    spaced = not named_csv or bool(re.search(r"\d +[-\d.]+ +-?\d", body))
    if spaced and shares[best] < 0.5 and _agreement(lines[1:], " ") > 0.8:
        return " "
    return best if shares[best] else ","


def _one_number_a_line(lines: list[str]) -> bool:
    return all(re.fullmatch(r"\s*(-?\d+(,\d+)?|NA)\s*", line) for line in lines)


def _agreement(lines: list[str], separator: str) -> float:
    """Return the share of the rows that have the commonest number of cells, other than one."""
    widths = Counter(map(len, _reader(lines, separator)))
    split = [count for width, count in widths.items() if width > 1]
    return max(split) / widths.total() if split else 0.0


def _records(
    lines: Iterable[str], separator: str, skipped: Container[int], notes: Notes
) -> Iterator[Row]:
    taken: list[tuple[int, str]] = []

    def remembered() -> Iterator[str]:
        for numbered in enumerate(lines, 1):
            if numbered[0] not in skipped:
                taken.append(numbered)
                yield numbered[1]

    warned = False
    for cells in _reader(remembered(), separator):
        first = taken[0][0]
        if len(taken) > 1:
            spanned = [line for _, line in taken]
            _check_quotes(spanned, separator, first)
            if not warned and all(line.count(separator) >= len(cells) - 1 > 0 for line in spanned):
                warned = True
                notes.warn(
                    f"Quotes join lines {first} to {taken[-1][0]} into one row, though each looks "
                    "like a row of its own. If they are, remove those quotes."
                )
        taken.clear()
        yield first, cells


def _check_quotes(lines: list[str], separator: str, first: int) -> None:
    """A quote that is never closed would swallow the rows after it."""
    unpadded = lines if separator == " " else [re.sub('" +', '"', line) for line in lines]
    try:
        list(_reader(unpadded, separator, strict=True))
    except csv.Error:
        raise DataError(
            f'Line {first} opens a quote (") that is not closed at the end of a cell. Close or '
            f"remove it, or leave the line out with {mention(skip_lines=[first])}."
        ) from None
