"""Text with separators becomes rows of cells."""

import csv
import io
import re
from codecs import BOM_UTF8
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

import pyarrow as pa
from pyarrow import csv as arrow_csv

from pybiplot._errors import DataError, Notes, mention
from pybiplot._files import limits
from pybiplot._files.cells import Row, count_bytes

# On a tie the first wins: text and numbers hold commas far more often than tabs.
_SEPARATORS = "\t;|,"
_ALIGNED = "  "  # two or more spaces, so that one may stand within a cell
_SAMPLE_LINES = 200


@contextmanager
def long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell's length, which a map outline can pass."""
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


class DelimitedText:
    """This is a text file in UTF-8, whose lines end in LF. It finds its own separator."""

    def __init__(
        self, data: bytes, separator: str | None, skipped: Collection[int], named_csv: bool
    ) -> None:
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        data = data.replace(b"\0", b"").removeprefix(BOM_UTF8)
        if not re.fullmatch(rb"[^\x1a\n]\n", data[-2:]):  # or else the copy can be spared
            data = data.rstrip(b"\x1a\n") + b"\n"
        if stated := re.match(rb'(?i)"?sep=([\t -!#-~])"?[,; \t]*\n', data[:200]):
            separator, data = separator or stated[1].decode(), data[stated.end() - 1 :]
        self.data = self.whole = data  # which keeps its spaces and quotes as they were
        self.skipped = skipped
        sample = [line for _, line in islice(self.lines(), _SAMPLE_LINES)]
        self.separator = separator or _detect(sample, named_csv)
        if self.separator == _ALIGNED:
            self.data, self.separator = re.sub(rb"(?<=\S)  +(?=\S)", b"\t", data), "\t"
        if b"\\" in data and b'\\"' in data and _escapes_quotes(data, self.separator):
            self.data = self.data.replace(b'\\"', b'""')

    def lines(self) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(io.BytesIO(self.data), 1):
            if number not in self.skipped:
                yield number, line.decode().lstrip("\ufeff")

    def rows(self, notes: Notes) -> Iterator[Row]:
        return _records(self.lines(), self.separator, notes)

    def has_comment(self, first: int) -> bool:
        """Return whether any line from this one on starts with #."""
        start = sum(map(len, islice(io.BytesIO(self.data), first - 1)))
        found = self.data.find(b"#", start) >= 0
        return found and bool(re.compile(rb'\n[ "]*#').search(self.data, max(start - 1, 0)))

    def plain_columns(self, first: int, width: int) -> list[list[pa.Array]] | None:
        """Return the columns from a line on, if each line is a row of that many cells.

        Arrow splits these many times faster than `rows`, which names the line of any fault.
        """
        stream, mark = io.BytesIO(self.data), self.separator
        start = sum(map(len, islice(stream, first - 1)))
        quoted, count = b'"' in self.data, None
        if quoted or len(self.data) > limits.MOST_CELLS:
            limits.check_cells(count := count_bytes(self.data, b"\n", start), width)
        if mark == " " or not mark.isascii() or max(self.skipped, default=0) >= first:
            return None
        padded = quoted and b" " in self.data and b' "' in self.data
        if padded and re.search(f'[\n{re.escape(mark)}] +"'.encode(), self.data):
            return None  # Arrow would keep a quote that follows padding
        names = [str(position) for position in range(width)]
        block = min(max(2**20, width * 2**12), 2**30)  # bytes
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(pa.py_buffer(self.data)[start:]),
                arrow_csv.ReadOptions(column_names=names, block_size=block),
                arrow_csv.ParseOptions(
                    delimiter=mark, newlines_in_values=quoted, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.large_string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        return [column.chunks for column in table.columns] if count in (None, len(table)) else None


def _escapes_quotes(data: bytes, separator: str) -> bool:
    """Return whether a backslash stands before a quote within a cell, as R's write.table has it."""
    at = data.find(b'\\"')
    lines = data[data.rfind(b"\n", 0, at) + 1 : at + 2**16].decode(errors="replace").split("\n")
    lines = [line for line in lines[:-1] if '\\"' in line]
    doubled = [line.replace('\\"', '""') for line in lines]
    return _are_quoted_well(doubled, separator) and not _are_quoted_well(lines, separator)


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _detect(lines: list[str], named_csv: bool) -> str:
    """Return the separator that splits the most lines into the same number of cells."""
    lines = [line for line in lines if line.strip()]
    if named := re.search(r'(?im)^"?#OTU ?ID"? *([\t;,])', "".join(lines[:5])):
        return named[1]  # since the lineages below it have semicolons of their own
    lines = [line for line in lines if not line.startswith("#")] or lines
    shares = {separator: _agreement(lines, separator) for separator in _SEPARATORS}
    if lines and all("\t" in line.strip() for line in lines) and max(shares.values()) < 1:
        return "\t"  # whose rows may stop short
    best = max(shares, key=shares.__getitem__)
    body = "".join(lines[1:])
    if best == "," and len(lines) > 1 and "," not in lines[0] and _one_number_a_line(lines[1:]):
        raise DataError(
            "It may be one column of numbers with commas in them, or several columns. For one "
            f"column pass {mention(separator=';')}, and for several {mention(separator=',')}."
        )
    # Text holds spaces anyway, so a file that calls itself CSV needs numbers between them.
    spaced = not named_csv or bool(re.search(r"\d +[-\d.]+ +-?\d", body))
    if lines and spaced and shares[best] < 0.5:
        gapped = [re.sub("  +", "\t", line.strip(" ")) for line in lines]
        aligned = _agreement(gapped, "\t") > 0.8
        # Under one name, words with a space in them are one column, unless they are R's labels.
        words = len(lines[0].split()) == 1 and not re.search(r'\d|"', body) and not aligned
        if _agreement(gapped, "\t") == 1 > _agreement(lines, " "):
            return _ALIGNED
        if _agreement(lines[1:], " ") > 0.8 and not words:
            return " "
        if aligned:
            return _ALIGNED
    return best if shares[best] else ","


def _one_number_a_line(lines: list[str]) -> bool:
    return all(re.fullmatch(r"\s*(-?\d+(,\d+)?|NA)\s*", line) for line in lines)


def _agreement(lines: list[str], separator: str) -> float:
    """Return the share of the rows that have the commonest number of cells, other than one."""
    widths = Counter(map(len, _reader(lines, separator)))
    split = [count for width, count in widths.items() if width > 1]
    return max(split) / widths.total() if split else 0.0


def _records(lines: Iterable[tuple[int, str]], separator: str, notes: Notes) -> Iterator[Row]:
    taken: list[tuple[int, str]] = []

    def remembered() -> Iterator[str]:
        for numbered in lines:
            taken.append(numbered)
            yield numbered[1]

    warned = False
    for cells in _reader(remembered(), separator):
        first = taken[0][0]
        if len(taken) > 1:
            spanned = [line for _, line in taken]
            if not _are_quoted_well(spanned, separator):  # and so would swallow the rows after it
                raise DataError(
                    f'Line {first} opens a quote (") that is not closed at the end of a cell. '
                    f"Close or remove it, or leave the line out with {mention(skip_lines=[first])}."
                )
            if not warned and all(line.count(separator) >= len(cells) - 1 > 0 for line in spanned):
                warned = True
                notes.warn(
                    f"Quotes join lines {first} to {taken[-1][0]} into one row, though each looks "
                    "like a row of its own. If they are, remove those quotes."
                )
        taken.clear()
        yield first, cells


def _are_quoted_well(lines: list[str], separator: str) -> bool:
    unpadded = lines if separator == " " else [re.sub('" +', '"', line) for line in lines]
    try:
        list(_reader(unpadded, separator, strict=True))
    except csv.Error:
        return False
    return True
