"""A file becomes a DataFrame."""

import re
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from pybiplot._errors import DataError, Notes, mention, quoted
from pybiplot._files.atomic import PathLike, as_path
from pybiplot._files.cells import Grid
from pybiplot._files.delimited import delimited_rows, long_cells
from pybiplot._files.encoding import encoding_of
from pybiplot._files.excel import sheet_rows
from pybiplot._files.formats import contents, format_of
from pybiplot._files.layout import lay_out
from pybiplot._files.typed import read_labelled, read_parquet
from pybiplot._files.values import Spelling, typed_columns
from pybiplot._frames.labels import known_names
from pybiplot._options import check_count, checks_its_options
from pybiplot._types import Names

_FOR_CELLS = ("header", "skip_lines", "decimal", "date_order", "missing_values")
FILE_OPTIONS = ("sheet", *_FOR_CELLS, "encoding", "separator")
_APPLICABLE = {
    "text": (*_FOR_CELLS, "encoding", "separator"),
    "xlsx": (*_FOR_CELLS, "sheet"),
    "xls": (*_FOR_CELLS, "sheet"),
    "SPSS": ("encoding",),
    "Stata": ("encoding",),
    "Parquet": (),
}


@checks_its_options
def read_table(
    path: PathLike,
    *,
    index: Hashable | None = None,
    categorical: Names = None,
    sheet: str | None = None,
    header: bool | None = None,
    skip_lines: Iterable[int] | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    missing_values: Iterable[object] | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Parquet, SPSS or Stata file as it was saved.

    The format, encoding, separator, header, decimal mark and order of dates are found from the
    file. Where it leaves one open, an error or a warning names the option that settles it. A file
    may hold up to 2 GB and 500 million cells.

    Parameters
    ----------
    path : str or Path
        A local file, which may be gzipped.
    index : column name or False, optional
        The column of row labels. By default the first, if it has no name; False takes none.
    categorical : list of column names, optional
        Columns that hold categories, even if these are written as numbers.
    sheet : str, optional
        The name of a workbook's sheet. By default, the first that holds a table.
    header : bool, optional
        Whether the first line that is not skipped holds the column names. By default they are
        looked for, below any title.
    skip_lines : list of int, optional
        Lines, or a sheet's rows, to leave out. They count from 1, as in an editor.
    encoding : str, optional
        Such as "cp1250".
    separator : str, optional
        One character. " " stands for any run of spaces.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read a date such as 03/04/20.
    missing_values : list, optional
        The cells that mean missing, such as ``["-999"]``. In columns of text these replace the
        usual spellings, so ``[""]`` keeps "NA" as a level.

    Examples
    --------
    >>> import pathlib, pybiplot as pb
    >>> _ = pathlib.Path("soil.csv").write_text(";depth;manure\\nA;2,8;None\\nB;1.003,5;Dung\\n")
    >>> pb.read_table("soil.csv")
        depth manure
    A     2.8   None
    B  1003.5   Dung
    """
    given = locals()
    file, options = as_path(path), _checked({name: given[name] for name in FILE_OPTIONS})
    try:
        return _read(file, index, categorical, options)
    except DataError as error:
        message = "".join(map(str, error._pieces))
        raise DataError(f"Cannot read {file}. {message}") from error.__cause__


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


def _read(file: Path, index: Any, categorical: Any, options: dict[str, Any]) -> pd.DataFrame:
    data, notes = contents(file), Notes()
    kind = format_of(data, file)
    for name, value in options.items():
        if value is not None and name not in _APPLICABLE[kind]:
            raise DataError(f"The option {name} does not apply to {kind} files. Leave it out.")
    if kind in ("text", "xlsx", "xls"):
        grid, separator = _grid(data, kind, file, options, notes)
        del data
        spelling = Spelling(
            separator, options["decimal"], options["date_order"], options["missing_values"]
        )
        return _from_grid(grid, spelling, index, categorical, notes)
    if kind == "Parquet":
        frame = read_parquet(data)
    else:
        frame = read_labelled(data, kind, options["encoding"], notes)
    frame = as_categories(frame, known_names(categorical, frame.columns, "categorical"))
    if index in frame.index.names or _label_column(index, frame.columns) is None:
        return frame
    return frame.set_index(index)


def _from_grid(
    grid: Grid, spelling: Spelling, index: Any, categorical: Any, notes: Notes
) -> pd.DataFrame:
    names = [column.name for column in grid.columns]
    unnamed = names[0] if grid.labelled else None
    labels = unnamed if index is None else _label_column(index, names)
    levelled = [name for name in known_names(categorical, names, "categorical") if name != labels]
    values = typed_columns(grid, spelling, labels, levelled, notes)
    row_labels = None
    if labels is not None:
        cells = values.pop(labels)
        row_labels = _as_index(cells, None if labels == unnamed else labels, list(values))
    return as_categories(pd.DataFrame(values, index=row_labels), levelled)


def _grid(
    data: bytes, kind: str, file: Path, options: dict[str, Any], notes: Notes
) -> tuple[Grid, str]:
    skipped = options["skip_lines"] or ()
    if kind != "text":
        rows = sheet_rows(data, kind, options["sheet"], options["decimal"], skipped, notes)
        return lay_out(rows, options["header"], False, notes), ""
    encoding = encoding_of(data, options["encoding"], notes)
    named_csv = not {".csv", ".tsv"}.isdisjoint(map(str.lower, file.suffixes))
    with long_cells():
        rows, separator = delimited_rows(
            data, encoding, options["separator"], skipped, named_csv, notes
        )
        return lay_out(rows, options["header"], True, notes), separator


def _label_column(index: Any, names: Iterable[Hashable]) -> Any:
    if index is None or index is False:
        return None
    return known_names([index], names, "index")[0]


def _as_index(labels: list[str], name: str | None, columns: list[str]) -> pd.Index:
    """Return the labels, as integers if whole, unless a square matrix's columns bear them too."""
    whole = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", label) for label in labels)
    square = len(labels) == len(columns) and set(labels) == set(columns)
    return pd.Index(list(map(int, labels)) if whole and not square else labels, name=name)


def as_categories(frame: pd.DataFrame, names: Iterable[Hashable]) -> pd.DataFrame:
    """Return a frame with these columns as categories. Codes that a gap made floats are whole."""
    frame = frame.copy(deep=False)
    for name in names:
        column = frame[name].astype("category")
        levels = column.cat.categories
        if levels.dtype.kind == "f" and all(x.is_integer() and abs(x) < 2**53 for x in levels):
            column = column.cat.rename_categories(levels.astype("int64"))
        frame[name] = column
    return frame
