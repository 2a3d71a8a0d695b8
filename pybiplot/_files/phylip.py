"""PHYLIP's matrix of distances, as its documentation specifies it in "Distance matrix programs".

The number of rows comes first. Each row has a name of ten characters, which may hold spaces and
digits, and then its distances, which may go on over lines. The matrix is square or a triangle.
Other programs write names of any length, so the reading is the one under which the counts fit.
"""

import re
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from pybiplot._errors import DataError, listed
from pybiplot._files.cells import Entries, is_gap, is_zero, tidied
from pybiplot._files.delimited import DelimitedText
from pybiplot._files.numerals import is_number
from pybiplot._shortening import one_line

_NAME, _MOST_WORDS = 10, 8
_Split = tuple[str, list[str]]  # a row's name, and its distances
# The columns that row k of n fills: all, or a triangle without or with its diagonal.
_SHAPES: list[Callable[[int, int], range]] = [
    lambda k, n: range(n),
    lambda k, n: range(k),
    lambda k, n: range(k + 1),
    lambda k, n: range(k + 1, n),
    lambda k, n: range(k, n),
]


def read_phylip(text: DelimitedText) -> Entries | None:
    """Return the matrix, or None if the file does not start with its number of rows."""
    filled = (tidied(line).rstrip() for _, line in text.lines() if line.strip())
    if not re.fullmatch(r"\s*[1-9]\d{0,5}", count := next(filled, "")):
        return None
    lines, size = list(filled), int(count)
    if not lines or (text.separator in ",;" and re.search(r"[,;]\s*(\S*\d|$)", lines[-1])):
        return None
    # A name's last number may pass for a distance, and then the diagonal is not 0.
    for hollow, split, shape in product((True, False), _SPLITS, _SHAPES):
        spans = [shape(k, size) for k in range(size)]
        if rows := _rows(iter(lines), spans, split, hollow):
            return _entries(rows, spans)
    if all(map(_is_distance, " ".join(lines[:_MOST_WORDS]).split())):
        return None  # a triangle with no labels, whose first distance is whole
    raise DataError(
        f"It starts as PHYLIP's matrix of {size:,} rows does, but its lines are not such a square "
        "or triangle. Check that number and each row's distances, and pad names to ten characters."
    )


def _is_distance(word: str) -> bool:
    return is_number(word) or is_gap(word)


def _at_tab(line: str, count: int) -> _Split | None:
    name, tab, rest = line.strip().partition("\t")
    return (name, rest.split()) if tab or not count else None


def _at_last_word(line: str, _: int) -> _Split:
    words = line.split()
    size = max((k for k, w in enumerate(words[:_MOST_WORDS], 1) if not _is_distance(w)), default=1)
    return " ".join(words[:size]), words[size:]


def _at_ten(line: str, _: int) -> _Split | None:
    name, rest = line[:_NAME], line[_NAME:]
    if name[-1:].strip() and rest[:1].strip() and is_number(name.split()[-1] + rest.split()[0]):
        return None  # which would cut a number in two
    return name, rest.split()


def _before_distances(line: str, count: int) -> _Split | None:
    words = line.split()
    name = words[: max(len(words) - count, 1)]
    return None if "." in name[-1] else (" ".join(name), words[len(name) :])


_SPLITS = (_at_tab, _at_last_word, _at_ten, _before_distances)


def _rows(
    lines: Iterator[str],
    spans: list[range],
    split: Callable[[str, int], _Split | None],
    hollow: bool,
) -> list[_Split] | None:
    """Return the rows, if the lines hold just so many distances for each."""
    rows = []
    for k, span in enumerate(spans):
        if (line := next(lines, None)) is None or not (row := split(line, len(span))):
            return None
        cells = row[1]
        while len(cells) < len(span) and (more := next(lines, "").split()) and is_number(more[0]):
            cells += more
        if len(cells) != len(span) or not all(map(_is_distance, cells[:1])):
            return None
        if hollow and k in span and not is_zero(cells[k - span.start]):
            return None
        rows.append(row)
    return rows if next(lines, None) is None else None


def _entries(rows: list[_Split], spans: list[range]) -> Entries:
    names = [one_line(name) for name, _ in rows]
    if len(set(names)) < len(names):
        again = dict.fromkeys(name for name in names if names.count(name) > 1)
        raise DataError(
            f"It repeats the names {listed(again)}. PHYLIP keeps only ten characters of a name, so "
            "make those differ."
        )
    first = np.repeat(np.arange(len(spans)), list(map(len, spans)))
    second = np.concatenate([np.arange(span.start, span.stop) for span in spans])
    return Entries(names, first, second, [cell for _, cells in rows for cell in cells])
