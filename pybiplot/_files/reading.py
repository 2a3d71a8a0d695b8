"""A file is opened, and its columns are read as the user wants them."""

import re
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from pybiplot._design.labels import known_names
from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._files.artifact import Kind
from pybiplot._files.atomic import PathLike, as_path
from pybiplot._files.biom import read_biom
from pybiplot._files.cells import Grid, Row, as_labels
from pybiplot._files.columnar import read_columnar
from pybiplot._files.cornell import is_cornell, read_cornell
from pybiplot._files.delimited import DelimitedText, long_cells
from pybiplot._files.encoding import as_utf8
from pybiplot._files.excel import sheet_names, sheet_rows
from pybiplot._files.exports import limesurvey_questions
from pybiplot._files.formats import artifact_data, contents, format_of
from pybiplot._files.labelled import read_labelled
from pybiplot._files.layout import lay_out
from pybiplot._files.notation import Notation
from pybiplot._files.primer import doubt_factor_columns
from pybiplot._files.question_texts import question_texts
from pybiplot._files.values import Reader
from pybiplot._frames.printed_names import keep_names
from pybiplot._frames.roles.names import names_rows
from pybiplot._frames.taxonomy import with_own_taxonomy
from pybiplot._options import check_count

_FOR_CELLS = ("header", "skip_lines", "decimal", "date_order", "missing_values")
FILE_OPTIONS = ("sheet", *_FOR_CELLS, "encoding", "separator")
_APPLICABLE = {
    "text": (*_FOR_CELLS, "encoding", "separator"),
    "Excel": (*_FOR_CELLS, "sheet"),
    "SPSS": ("encoding", "missing_values"),
    "Stata": ("encoding", "missing_values"),
    "Parquet": ("missing_values",),
    "Feather": ("missing_values",),
    "BIOM": (),
    "QIIME 2": (),
}
_DECIMAL = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")


@dataclass(frozen=True)
class Wanted:
    """These are the user's wishes for columns. Those of `index` and `categorical` must exist."""

    index: Any = None
    categorical: Any = None
    levelled: Collection[Hashable] = ()  # categorical too
    dropped: Collection[Hashable] = ()  # their cells are never read, and come back as zeros
    first_spelled: bool = False  # whether the first column may hold labels, if its name says so


class Source:
    """This is an open file. Text and sheets have `rows` of cells, and others their own types."""

    def __init__(self, file: Path, given: Mapping[str, Any], kinds: tuple[Kind, ...]) -> None:
        self.options = options = _checked({name: given.get(name) for name in FILE_OPTIONS})
        self.data, self.notes, self.text = contents(file), Notes(), None
        self.kind = format_of(self.data, file)
        for name, value in options.items():
            if value is not None and name not in _APPLICABLE[self.kind]:
                raise DataError(
                    f"The option {name} does not apply to {self.kind} files. Leave it out."
                )
        self.is_artifact = self.kind == "QIIME 2"
        if self.is_artifact:
            self.data = artifact_data(self.data, kinds)
            self.kind = "text" if format_of(self.data, file) == "text" else "BIOM"
        if self.kind == "text":
            named_csv = not {".csv", ".tsv"}.isdisjoint(map(str.lower, file.suffixes))
            self.data = as_utf8(self.data, options["encoding"], self.notes)
            self.text = DelimitedText(
                self.data, options["separator"], options["skip_lines"] or (), named_csv
            )
            self.data = self.text.data
            if (
                options["header"] is None
                and not options["skip_lines"]
                and is_cornell(self.text.whole)
            ):
                self.kind, self.data, self.text = "Cornell", self.text.whole, None
        rules = options["decimal"], options["date_order"], options["missing_values"]
        self.notation = Notation(self.text.separator if self.text else "", *rules)

    def rows(self) -> Iterator[Row] | None:
        if self.kind == "Excel":
            return sheet_rows(
                self.data, self.options["sheet"], self.options["skip_lines"] or (), self.notes
            )
        return self.text.rows(self.notes) if self.text else None

    def frame(self) -> pd.DataFrame:
        """Return the table of a file that has no `rows`."""
        if self.kind == "BIOM":
            return read_biom(self.data)
        if self.kind == "Cornell":
            return self.notation.masked(read_cornell(self.data))
        if self.kind in ("SPSS", "Stata"):
            encoding = self.options["encoding"]
            return read_labelled(self.data, self.kind, encoding, self.notation, self.notes)
        return read_columnar(self.data, self.kind, self.notation, self.notes)


def takes(path: PathLike | None) -> tuple[Collection[str], list[str]]:
    """Return the options that apply to a file, and its sheets. Reading it tells of any fault."""
    if path is None:
        return (), []
    with suppress(DataError, OSError):
        if (file := as_path(path)).is_file():  # a pipe can be read only once
            kind = format_of(data := contents(file), file)
            return _APPLICABLE[kind], sheet_names(data) if kind == "Excel" else []
    return FILE_OPTIONS, []


@contextmanager
def opened(path: PathLike, options: Mapping[str, Any], kinds: tuple[Kind, ...]) -> Iterator[Source]:
    """Give the open file. An error that is raised meanwhile gets its name.

    If it is a QIIME 2 artifact, it must be of one of these `kinds`.
    """
    file = as_path(path)
    try:
        with long_cells():
            yield Source(file, options, kinds)
    except DataError as error:
        message = "".join(map(str, error._pieces))
        raise DataError(f"Cannot read {file}. {message}") from error.__cause__


def read_file(path: PathLike, options: Mapping[str, Any], wanted: Wanted) -> pd.DataFrame:
    """Return a file's table. `options` are some of the `FILE_OPTIONS`."""
    with opened(path, options, ("table", "taxonomy")) as source:
        if (rows := source.rows()) is not None:
            grid = lay_out(rows, source.options["header"], source.text, source.notes)
            grid = (
                replace(grid, export=replace(grid.export, labels=grid.columns[0].name))
                if source.is_artifact
                else grid
            )
            return with_own_taxonomy(from_grid(grid, source, wanted))
        frame = with_own_taxonomy(source.frame())
        frame = as_categories(frame, _levelled(wanted, frame.columns))
        if wanted.index in frame.index.names or _label_column(wanted.index, frame.columns) is None:
            return frame
        return frame.set_index(wanted.index)


def _levelled(wanted: Wanted, names: Collection[Hashable]) -> list[Any]:
    named = known_names(wanted.categorical, names, "categorical")
    return [*named, *(name for name in names if name in wanted.levelled)]


def from_grid(grid: Grid, source: Source, wanted: Wanted) -> pd.DataFrame:
    columns, export = {column.name: column for column in grid.columns}, grid.export
    first = grid.columns[0].name
    labels = first if grid.labelled else export.labels
    labels = labels if wanted.index is None else _label_column(wanted.index, columns)
    levelled = [
        n
        for n in (*_levelled(wanted, columns), *export.categorical, *export.ordered)
        if n != labels and n in columns
    ]
    unused = set(export.settings) - {labels, *levelled, *wanted.dropped}
    if any(len(columns[name].distinct()[1]) > 1 for name in unused):
        source.notes.warn(
            f"It holds several tables, which {quoted(export.settings[0])} tells apart. Keep the "
            f"rows of one, and drop {listed(export.settings)}."
        )
        unused.clear()
    names = [name for name in columns if name != labels and name not in unused]
    spelled = [*export.spelled, *[first] * (wanted.first_spelled and names_rows(first))]
    read = [columns[name] for name in names if name not in wanted.dropped]
    reader = Reader(source.notation, source.notes, levelled, spelled)
    values = reader.read(replace(grid, columns=read))
    index: pd.Index = pd.RangeIndex(len(grid.lines))
    if labels is not None:
        codes, cells = columns[labels].distinct()
        square = len(index) == len(names) and set(names) == set(cells.to_pylist())
        unnamed = grid.labelled and labels == first
        index = as_labels(cells.to_pylist(), as_text=square)[codes].rename(
            None if unnamed else labels
        )
    frame = pd.DataFrame({name: values.get(name, 0) for name in names}, index=index, copy=False)
    frame = as_categories(frame, levelled)
    for name in export.ordered:
        if name in frame and frame[name].cat.categories.dtype.kind in "if":
            frame[name] = frame[name].cat.as_ordered()
    beyond = [name for name in grid.beyond_gap if name not in wanted.dropped]
    doubt_factor_columns(frame, beyond, source.notes)
    worded = any(word.lower() not in ("true", "false") for word in reader.truth_words.values())
    keep_names(frame, question_texts(export.questions or limesurvey_questions(columns)))
    return keep_names(frame, reader.truth_words if worded else {})


def _label_column(index: Any, names: Iterable[Hashable]) -> Any:
    if index is None or index is False:
        return None
    return known_names([index], names, "index")[0]


def _checked(options: dict[str, Any]) -> dict[str, Any]:
    if isinstance(options["header"], int) and not isinstance(options["header"], bool):
        raise DataError(
            f"header is True or False, not a line number. Use {mention('skip_lines')} for a title."
        )
    for name in ("sheet", "encoding", "separator"):
        if not isinstance(options[name], str | None):
            raise DataError(f"{name} must be text; got {quoted(options[name])}.")
    separator, lines, missing = (options[n] for n in ("separator", "skip_lines", "missing_values"))
    if separator is not None and (len(separator) != 1 or separator in '"\r\n\0'):
        raise DataError(f'separator must be one character, such as ";"; got {separator!r}.')
    if lines is not None:
        if not pd.api.types.is_list_like(lines):
            raise DataError(
                f"{mention('skip_lines')} must list line numbers, as in [1, 2]; got {lines!r}."
            )
        lines = frozenset(check_count(f"Each of {mention('skip_lines')}", line) for line in lines)
    if missing is not None:
        missing = frozenset(map(str, missing if pd.api.types.is_list_like(missing) else [missing]))
    return options | {"skip_lines": lines, "missing_values": missing}


def as_categories(frame: pd.DataFrame, names: Iterable[Hashable]) -> pd.DataFrame:
    """Return a frame with these columns as categories. Codes that a gap made floats are whole."""
    frame = frame.copy(deep=False)
    for name in names:
        column = frame[name].astype("category")
        levels = column.cat.categories
        if levels.dtype.kind == "f" and all(x.is_integer() and abs(x) < 2**53 for x in levels):
            column = column.cat.rename_categories(levels.astype("int64"))
        elif frame[name].dtype != "category" and all(map(_DECIMAL.fullmatch, map(str, levels))):
            column = column.cat.reorder_categories(sorted(levels, key=float))  # such as 1.10
        frame[name] = column
    return frame
