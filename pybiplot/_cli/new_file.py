"""A file of new rows is read twice over: as it is written, and with the types that a fit saw."""

import re
from argparse import Namespace
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pybiplot._cli.table import distances_if_any, file_options, load_tables
from pybiplot._design.labels import factorized, known_names, label_array
from pybiplot._errors import DataError, silenced
from pybiplot._files.atomic import as_path
from pybiplot._files.batches import TEXTS, is_parquet, parquet_batches
from pybiplot._files.cells import MISSING, Grid, TextColumn, characters
from pybiplot._files.layout import lay_out
from pybiplot._files.notation import Notation
from pybiplot._files.reading import Source, Wanted, from_grid, opened
from pybiplot._files.values import LETTER_TRUTHS, TRUTHS
from pybiplot._frames.columns.kinds import plain

# The columns that a fit reads, by their names in a file, each with its own name and known levels.
Needs = Mapping[str, tuple[Hashable, list[Any]]]
_MOST_CELLS = 2_000_000  # of a batch
_DECIMAL_COMMA = re.compile(rb"\d,\d")


class Batch(NamedTuple):
    written: pa.Table  # every column, for the output
    typed: pd.DataFrame  # at least those that the fit needs
    decimal: str = "."  # the mark in `written`, where that is text


def read_batches(
    flags: Namespace, needs: Needs | None, most_rows: int | None, of_distances: bool
) -> Iterator[Batch]:
    """Yield FILE's rows; without `most_rows`, all at once. Without `needs`, all are typed."""
    path, options = as_path(flags.file), file_options(flags)[0]
    if flags.metadata is not None:  # whose labels are in the first column, whatever that is
        needs = None
    if is_parquet(path) and needs is not None and not flags.transpose:
        if unfit := [name for name in options if name != "missing_values"]:
            raise DataError(f"--{unfit[0].replace('_', '-')} does not apply to Parquet files.")
        yield from _of_parquet(flags, needs, most_rows)
        return
    square = distances_if_any(flags.file, options) if of_distances else None  # in any layout
    if square is not None or flags.transpose:
        typed = _loaded(flags, None) if square is None else square
        whole = Batch(_as_table(typed), typed)
    else:
        whole = _of_file(flags, options, needs)
    size = most_rows or len(whole.typed)
    for start in range(0, len(whole.typed), size):
        rows = slice(start, start + size)
        yield Batch(whole.written[rows], whole.typed.iloc[rows], whole.decimal)


def _of_parquet(flags: Namespace, needs: Needs, most_rows: int | None) -> Iterator[Batch]:
    path, start = as_path(flags.file), 1
    notation = Notation("", None, None, frozenset(flags.missing_values or ()))
    tables = parquet_batches(path, most_rows or _MOST_CELLS, _MOST_CELLS)
    if most_rows is None and (parts := list(tables)):
        tables = iter([pa.concat_tables(parts)])
    for table in tables:
        names = table.column_names
        known_names([*flags.drop, *filter(None, [flags.index])], names, "--index or --drop")
        labels = table[flags.index].to_pandas() if flags.index else range(start, start + len(table))
        table, start = table.drop_columns(flags.drop), start + len(table)
        typed = table.select([name for name in table.column_names if name in needs])
        frame = typed.replace_schema_metadata().to_pandas()
        frame = frame.set_axis(pd.Index(labels)) if frame.size else pd.DataFrame(index=labels)
        yield Batch(table, notation.masked(frame))
    if start == 1:
        raise DataError(f"{path} has no rows.")


def _loaded(flags: Namespace, needs: Needs | None) -> pd.DataFrame:
    """Return the table as the methods' commands read it, beside any metadata."""
    frame, metadata = load_tables(flags, needs or ())
    for name in metadata.columns.difference(frame.columns, sort=False):
        frame[name] = metadata[name].array
    return frame


def _of_file(flags: Namespace, options: Mapping[str, Any], needs: Needs | None) -> Batch:
    with opened(flags.file, options, ("table", "distances")) as source:
        if (rows := source.rows()) is not None:
            first, header = list(islice(rows, 1)), source.options["header"]
            if (
                header is None
                and needs
                and first
                and needs.keys() <= {*map(str.strip, first[0][1])}
            ):
                header = True  # which a single row, or numbers as names, would leave open
            grid = lay_out(chain(first, rows), header, source.text, source.notes)
            typed = None if needs is None else _needed(grid, source, flags, needs)
    if rows is None:
        typed = _loaded(flags, needs)
        source.notation = replace(source.notation, missing_values=None)
        with silenced():
            return Batch(_as_table(source.frame().drop(columns=flags.drop, errors="ignore")), typed)
    typed = _loaded(flags, None) if typed is None else typed
    amounts = {*typed.select_dtypes("floating")}
    cells = (block for own in grid.columns if own.name in amounts for block in own.blocks)
    has_commas = source.notation.separator not in ("", ",") and any(
        _DECIMAL_COMMA.search(characters(block)) for block in cells
    )
    decimal = flags.decimal or ("," if has_commas else ".")
    as_text, written = flags.out.suffix.lower() in TEXTS, {}
    for position, column in enumerate(grid.columns):
        if column.name not in flags.drop:
            name = "" if grid.labelled and not position else column.name
            written[name] = (
                pa.chunked_array(column.blocks) if as_text else _retyped(column, decimal)
            )
    return Batch(pa.table(written), typed, decimal)


def _needed(grid: Grid, source: Source, flags: Namespace, needs: Needs) -> pd.DataFrame:
    """Return the columns that the fit needs. No other is read, so none can be at fault."""
    names = [column.name for column in grid.columns]
    known_names(flags.drop, names, "--drop")
    levelled = [n for n, (_, levels) in needs.items() if any(isinstance(v, str) for v in levels)]
    extra = {name for name in names if name not in needs or name in flags.drop}
    index = False if flags.index == "" else flags.index
    typed = from_grid(grid, source, Wanted(index, levelled=levelled, dropped=extra))
    if isinstance(typed.index, pd.RangeIndex):
        typed.index += 1
    return typed.drop(columns=list(extra), errors="ignore")


def _retyped(column: TextColumn, decimal: str) -> pa.ChunkedArray:
    """Return its cells as numbers or dates if that loses nothing, and else as they are spelled."""
    cells = pa.chunked_array(column.blocks)
    present = pc.if_else(pc.is_in(cells, pa.array(["", *MISSING], cells.type)), None, cells)
    number = rf"^-?(0|[1-9]\d{{0,14}})([{decimal}]\d+)?([eE][-+]?\d\d?)?$"
    if pc.all(pc.match_substring_regex(present, number)).as_py():
        present, kinds = pc.replace_substring(present, ",", "."), [pa.int64(), pa.float64()]
    else:
        kinds = [pa.date32(), pa.timestamp("us")] if present.null_count < len(cells) else []
    for kind in kinds:
        with suppress(pa.ArrowInvalid):
            values = present.cast(kind)
            if pc.count_distinct(values) == pc.count_distinct(present):  # unlike 1.1 and 1.10
                return values
    return pc.if_else(pc.equal(cells, ""), None, cells)


def _as_table(frame: pd.DataFrame) -> pa.Table:
    labels = () if isinstance(frame.index, pd.RangeIndex) else frame.index.to_frame().items()
    columns = [*((name or "", own) for name, own in labels), *frame.items()]
    cells = [pa.array(plain(column), from_pandas=True) for _, column in columns]
    return pa.table(cells, names=[str(name) for name, _ in columns])


def as_fitted(frame: pd.DataFrame, needs: Needs) -> pd.DataFrame:
    """Return it with the fit's own names and levels, which a file may store under another type."""
    frame = frame.rename(columns=lambda name: needs.get(str(name), [name])[0])
    for name, levels in needs.values():
        if levels and name in frame.columns:
            (codes, found), known = factorized(plain(frame[name])), set(levels)
            if not known.issuperset(found):
                spelled = {text: level for level in levels for text in _spellings(level)}
                own = [
                    value
                    if value in known
                    else next((spelled[t] for t in _spellings(value) if t in spelled), value)
                    for value in found
                ]
                frame[name] = pd.Series(label_array([*own, None])[codes], frame.index, object)
    return frame


def _spellings(value: Any) -> list[str]:
    if isinstance(value, bool | np.bool_):
        words = [pair[0 if value else 1] for pair in (*TRUTHS, *LETTER_TRUTHS)]
        return [case(word) for word in words for case in (str.title, str.lower, str.upper)]
    if isinstance(value, int | float | np.number) and float(value).is_integer():
        return [str(int(value)), str(float(value))]
    return [str(value).strip().removesuffix(" 00:00:00")]
