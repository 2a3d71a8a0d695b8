"""A file of distances becomes a labelled square frame, however it lays them out."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, takewhile
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, listed, quoted, silenced
from pybiplot._files.artifact import TO_MEASURE
from pybiplot._files.atomic import PathLike
from pybiplot._files.cells import (
    Entries,
    Export,
    Grid,
    TextColumn,
    as_labels,
    is_gap,
    is_zero,
    strings,
    tidied,
)
from pybiplot._files.numerals import is_number
from pybiplot._files.phylip import read_phylip
from pybiplot._files.reading import Source, opened
from pybiplot._files.values import Reader
from pybiplot._memory import check_square
from pybiplot._options import checks_its_options

Cells = list[list[str]]


@checks_its_options
def read_distances(path: PathLike) -> pd.DataFrame:
    """Read a square matrix of distances, a triangle of it, a PHYLIP file or a list of pairs.

    A triangle may be the lower or the upper one, padded or ragged, with or without its diagonal.
    A list has three columns: two labels and their distance. A blank diagonal is 0. PHYLIP's names
    may have its ten characters, with spaces and digits, or any length.

    Parameters
    ----------
    path : str or Path
        Text, a sheet or another format that `read_table` reads; or a QIIME 2 artifact (.qza) of
        a distance matrix.

    Returns
    -------
    DataFrame
        Square, with the same labels on both axes, for `pcoa`, `mds` or `aod`.

    Notes
    -----
    Any absent pair off the diagonal is an error. Labels that are all whole numbers become integers,
    as in `read_table`.

    A matrix without labels gets 1 to n.

    Examples
    --------
    >>> import pathlib, pybiplot as pb
    >>> _ = pathlib.Path("three.dist").write_text("3\\nA\\nB 0.5\\nC 0.7 0.4\\n")
    >>> pb.read_distances("three.dist")
         A    B    C
    A  0.0  0.5  0.7
    B  0.5  0.0  0.4
    C  0.7  0.4  0.0
    """
    return distances_in(path, {})


def distances_in(path: PathLike, options: Mapping[str, Any], surely: bool = True) -> pd.DataFrame:
    """Return `read_distances` of a file, under some of `read_table`'s options.

    Unless it `surely` holds distances, whatever is longer than it is wide is refused early.
    """
    with opened(path, options, ("distances",)) as source:
        if source.kind == "BIOM":
            raise DataError(f"It is a BIOM table, not distances. {TO_MEASURE}")
        entries = read_phylip(source.text) if source.text else None
        labels, first, second, cells, name = entries or _entries(source, surely)
        check_square(len(labels), "A matrix of distances")
        values = np.full((len(labels), len(labels)), np.nan)
        values[first, second] = _numbers(cells, source)
        values = np.where(np.isnan(values), values.T, values)
        np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
        if len(absent := np.argwhere(np.isnan(values))):
            one, other = (quoted(labels[k]) for k in absent[0])
            raise DataError(f"It has no distance between {one} and {other}.")
        index = as_labels(labels)
        return pd.DataFrame(values, index.rename(name or None), index)


def _entries(source: Source, surely: bool) -> Entries:
    rows = _while_square(_rows(source), surely)
    titles = list(takewhile(lambda row: len(row) == 1 and not is_number(row[0]), rows))
    # The first row of a triangle is one label too, but then the next has just one distance.
    if titles and len(rows) > len(titles) and len(rows[len(titles)]) > 2:
        source.notes.warn(f"What is above the matrix was left out: {listed(chain(*titles), 3)}.")
        rows = rows[len(titles) :]
    if len(rows) > 2 and rows[0] == [str(len(rows) - 1)] and not is_number(rows[1][0]):
        rows = rows[1:]  # PHYLIP's count, in a spreadsheet
    if len(rows) < 2:
        raise DataError("It holds no distances.")
    pairs = surely and {len(row) for row in rows} == {3} and not _is_two_by_two(rows)
    return (_of_pairs if pairs else _of_matrix)(rows)


def _while_square(rows: Iterator[list[str]], surely: bool) -> Cells:
    kept, widest = [], 0
    for row in rows:
        kept.append(row)
        widest = max(widest, len(row))
        if not surely and len(kept) > widest + 1:
            return []
    return kept


def _rows(source: Source) -> Iterator[list[str]]:
    """Yield the rows that hold something, without comments or empty cells at their ends."""
    if source.text and source.text.separator.encode() not in source.data:
        source.text.separator = " "  # a triangle has no usual width by which to find that
    if (rows := source.rows()) is None:
        frame = source.frame()
        frame = frame if isinstance(frame.index, pd.RangeIndex) else frame.reset_index(names="")
        lines = [frame.columns, *frame.astype(object).fillna("").itertuples(index=False)]
        rows = ((0, list(map(str, cells))) for cells in lines)
    for _, cells in rows:
        cells = [tidied(cell).strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0].startswith("# "):
            yield cells


def _is_two_by_two(rows: Cells) -> bool:
    """Return whether three columns are a small matrix, and so no list of pairs."""
    labelled = len(rows) == 3 and rows[0][1:] == [rows[1][0], rows[2][0]]
    return labelled or (len(rows) in (3, 4) and _is_hollow(rows[-3:]))


def _is_hollow(rows: Cells) -> bool:
    """Return whether the rows are a square or lower triangle with no labels, by its diagonal."""
    return all(
        len(row) <= len(rows) and all(map(is_zero, row[k : k + 1])) for k, row in enumerate(rows)
    )


def _of_pairs(rows: Cells) -> Entries:
    first, second, cells = map(list, zip(*rows[not is_number(rows[0][2]) :], strict=True))
    codes, labels = pd.factorize(np.array([*chain(*zip(first, second, strict=True))], dtype=object))
    if (again := pd.DataFrame(codes.reshape(-1, 2)).duplicated()).any():
        k = int(again.argmax())
        raise DataError(f"It lists the pair {quoted(first[k])} and {quoted(second[k])} twice.")
    return Entries(labels.tolist(), codes[::2], codes[1::2], cells)


def _of_matrix(rows: Cells) -> Entries:
    top, starts = rows[0], [row[0] for row in rows[1:]]
    worded = any(not (is_number(cell) or is_gap(cell)) for cell in top[1:])
    # R's labels are numbers, by default 1 to n: over a matrix that has no row names, or over the
    # triangle that it prints, whose rows start from the second.
    unnamed = len(top) == len(starts) and all(top) and _is_hollow(rows[1:])
    printed = len(top) == len(starts) > 1 and top[1:] == starts[:-1] and len(rows[1]) == 2
    headed = worded or unnamed or printed or not top[0]
    # With no labels at all, the first column repeats the first row too.
    bare = len(top) == len(rows) and top[:1] == rows[1][1:2] and _is_hollow(rows)
    headed = headed or (len(set(starts) & set(top)) == len(starts) > 2 and not bare)
    body = rows[headed:]
    starts, lengths = [row[0] for row in body], [len(row) for row in body]
    named = not all(is_number(cell) or is_gap(cell) for cell in starts)
    if headed and not named and not unnamed:
        named = len(set(starts)) == len(starts) and len(set(starts) - set(top)) <= 1
    named = named or max(lengths) > len(body)
    # R leaves out the corner, and of a triangle the first row and the last column.
    corner = headed and named and (not top[0] or len(top) > max(len(body), max(lengths) - 1))
    columns = top[corner:] if headed else starts if named else []
    if not named:
        hollow = not headed and lengths[0] == 1 and body[0][0].strip("0.,") != ""
        columns = columns or [str(k + 1) for k in range(len(body) + hollow)]
        starts = columns[-len(body) :]
    labels = list(dict.fromkeys([*columns, *starts]))
    if len(labels) > len(columns) + 1 and len(starts) == len(columns):
        labels = columns = starts  # which R's read.csv would have renamed
    if (
        len(set(starts)) < len(starts)
        or len(starts) != len(body)
        or len(labels) > len(columns) + 1
        or max(lengths) - named > len(columns)
    ):
        firsts = listed([row[0] for row in body], 4)
        raise DataError(
            f"Its rows, {firsts}, and its columns, {listed(columns, 4)}, are not "
            "those of one matrix of distances. A table of variables needs a distance: from "
            "pybiplot.distances, or with the command --option distance=bray_curtis."
        )
    places = {label: place for place, label in enumerate(labels)}
    upper = lengths[0] > lengths[-1]  # a ragged upper triangle, whose rows end together
    first = np.repeat([places[label] for label in starts], np.subtract(lengths, named))
    second = np.concatenate(
        [np.arange(n - named) + upper * (len(columns) - n + named) for n in lengths]
    )
    cells = [cell for row in body for cell in row[named:]]
    return Entries(labels, first, second, cells, top[0] if corner else "")


def _numbers(cells: list[str], source: Source) -> Floats:
    # Distances often have three decimals, and seldom a thousands separator.
    decimal = source.notation.decimal or ("." if any("." in cell for cell in cells) else None)
    grid = Grid(
        [TextColumn("distances", [strings(cells)])], np.zeros(len(cells), int), False, Export()
    )
    with silenced():
        [values] = (
            Reader(replace(source.notation, decimal=decimal), source.notes, (), ())
            .read(grid)
            .values()
        )
    if values.dtype.kind not in "iuf":
        odd = dict.fromkeys(c for c in cells if not (is_number(c, decimal or ".,") or is_gap(c)))
        raise DataError(f"Distances must be numbers, but it holds {listed(odd or cells)}.")
    return np.asarray(values, dtype=float)
