"""The table is loaded and shaped here as the flags ask."""

from argparse import Namespace
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot import datasets
from pybiplot._cli.arguments import EXPLORE
from pybiplot._design.labels import known_names, matched
from pybiplot._errors import DataError, Notes, counted, listed, quoted, silenced, warn
from pybiplot._explore.trimming import Trimming
from pybiplot._files.atomic import as_path
from pybiplot._files.read_distances import distances_in
from pybiplot._files.reading import (
    FILE_OPTIONS,
    Wanted,
    as_categories,
    read_file,
    takes,
)
from pybiplot._frames.columns.kinds import kind_of
from pybiplot._frames.columns.numbers import not_numbers
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.intake import looks_like_distances
from pybiplot._frames.printed_names import keep_names, printed_names
from pybiplot._frames.roles.labels import labels_rows
from pybiplot._frames.steps import after_steps
from pybiplot._frames.taxonomy import lineage_column
from pybiplot._methods.table import METHODS
from pybiplot._options import check_choice

_SHARED = ("missing_values", "date_order", "sheet")  # by FILE and --metadata


def load_tables(flags: Namespace, named: Collection[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the table, and the same rows of the metadata, which may have no columns.

    A column among the words that the options `named` is no mere label.
    """
    orders = dict(map(_order, flags.ordered))
    wanted = Wanted(levelled=[*flags.categorical, *orders], dropped=flags.drop)
    own, shared = file_options(flags)
    frame = _table(flags, own, wanted, {*named, *wanted.levelled, flags.groups})
    known = [*frame.columns, *frame.index.names]
    frame = frame.drop(columns=flags.drop, errors="ignore")
    if flags.transpose:
        frame = _transposed(frame)
    if flags.metadata is not None and flags.method == EXPLORE:
        frame = _without_totals(frame)
    metadata = _metadata(flags.metadata, shared, wanted, frame.index, flags.transpose)
    if flags.metadata is None and (samples := frame.attrs.get("sample_metadata")):
        metadata = as_categories(
            pd.DataFrame(samples, frame.index), [n for n in samples if n in wanted.levelled]
        )
    known = [name for name in dict.fromkeys([*known, *frame, *metadata]) if name is not None]
    known_names(wanted.levelled, known, "categorical")
    known_names(flags.drop, [name for name in known if name not in frame.index.names], "--drop")
    frame, metadata = (each.drop(columns=flags.drop, errors="ignore") for each in (frame, metadata))
    if flags.groups is not None:
        if flags.groups in frame.index.names and flags.groups not in (*frame, *metadata):
            frame[flags.groups] = frame.index.get_level_values(flags.groups)
        known_names([flags.groups], [*frame, *metadata], "--groups")
    for table in (frame, metadata):
        for name in set(orders) & set(table.columns):
            table[name] = _ordered(table[name].astype("category"), orders[name])
    words = printed_names([metadata, frame])
    return keep_names(frame, words), keep_names(metadata, words)


def _without_totals(frame: pd.DataFrame) -> pd.DataFrame:
    """Return it less the rows that `explore` would leave out, of which no metadata tell."""
    with silenced():
        trimming = Trimming.of(frame, (), ()).rows_only()
    trimming.report("biplot", Notes())
    return after_steps(frame, trimming.steps())


def file_options(flags: Namespace) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the options for reading FILE, and those for the metadata."""
    own = {name: value for name in FILE_OPTIONS if (value := getattr(flags, name)) is not None}
    sheets = own.pop("sheet", [])
    own |= {"sheet": sheets[-1]} if sheets else {}
    if flags.metadata is None:
        return own, {}
    (ours, our_sheets), (theirs, their_sheets) = takes(flags.file), takes(flags.metadata)
    shared = {name: own[name] for name in _SHARED if name in own and name in theirs}
    if len(sheets) > 1:
        own["sheet"] = sheets[0]
    elif our_sheets and their_sheets and as_path(flags.file).samefile(as_path(flags.metadata)):
        own["sheet"], shared["sheet"] = _two_sheets(our_sheets, sheets)
    elif our_sheets and own.get("sheet") not in their_sheets:
        shared.pop("sheet", None)
    return {
        name: value for name, value in own.items() if name in ours or name not in shared
    }, shared


def _two_sheets(names: list[str], given: list[str]) -> tuple[str, str]:
    """Return the table's sheet and the metadata's, where one workbook holds both."""
    first = (given or names)[0]
    if len(others := [name for name in names if name != first]) > 1:
        raise DataError(
            f"FILE and --metadata are one workbook, with the sheets {listed(names, 30)}. Give "
            "--sheet twice: first for the table, and then for the metadata."
        )
    return first, (others or names)[0]


def _table(
    flags: Namespace, given: dict[str, Any], wanted: Wanted, named: Collection[Any]
) -> pd.DataFrame:
    if (flags.file is None) == (flags.dataset is None):
        raise DataError(
            "Name either a FILE, before the flags, or a bundled table, as in --dataset dune_env. "
            "See pybiplot --help."
        )
    if flags.file is None:
        return _bundled(flags, given, wanted)
    square = flags.method != EXPLORE and METHODS[flags.method].takes == "distances"
    square = (
        square and not any(text.startswith("distance=") for text in flags.option)
    ) or "distance=precomputed" in flags.option
    # Flags for single columns mean a table that holds more than distances.
    plain = not (flags.drop or flags.index is not None or flags.header is not None)
    plain &= flags.groups is None or flags.metadata is not None
    if square and plain:
        return distances_in(flags.file, given)
    chosen = flags.metric or any(text.startswith("distance=") for text in flags.option)
    compared = flags.method in ("aod", "dbrda") and not chosen
    if plain and (compared or flags.method == EXPLORE):
        found = distances_if_any(flags.file, given)
        if found is not None:
            flags.option = flags.option + ["distance=precomputed"] * compared
            return found
    index = False if flags.index == "" else flags.index
    frame = read_file(flags.file, given, replace(wanted, index=index, first_spelled=index is None))
    if index is None:
        frame = _with_labels(frame, square, flags.transpose or flags.metadata, named, flags.drop)
    return _mirrored(frame) if square else frame


def distances_if_any(file: str, options: dict[str, Any]) -> pd.DataFrame | None:
    with suppress(DataError), silenced():
        if looks_like_distances(found := distances_in(file, options, surely=False)):
            return found
    return None


def _bundled(flags: Namespace, given: dict[str, Any], wanted: Wanted) -> pd.DataFrame:
    if given:
        raise DataError(f"--{next(iter(given)).replace('_', '-')} is for a FILE, not a --dataset.")
    check_choice("--dataset", flags.dataset, datasets.catalog()["name"].tolist())
    frame = datasets.load(flags.dataset)
    if flags.index and flags.index != frame.index.name:
        frame = frame.set_index(known_names([flags.index], frame.columns, "--index"))
    return as_categories(frame, [name for name in frame if name in wanted.levelled])


def _transposed(frame: pd.DataFrame) -> pd.DataFrame:
    if "taxonomy" in frame.attrs:  # which holds that column's lineages already
        frame = frame.drop(columns=[lineage_column(frame)], errors="ignore")
    if words := [
        name for name, column in frame.items() if kind_of(column) not in ("number", "boolean")
    ]:
        raise DataError(
            f"--transpose needs numbers, but {listed(words)} holds something else. Name the labels "
            "with --index, and leave other columns out with --drop."
        )
    return frame.rename(index=str).T


def _metadata(
    file: str | None, options: dict[str, Any], wanted: Wanted, rows: pd.Index, transposed: bool
) -> pd.DataFrame:
    """Return the file's rows in the table's order. Its first column holds their labels."""
    if file is None:
        return pd.DataFrame(index=rows)
    with silenced():
        frame = read_file(file, options, wanted)
    labels = frame.columns[0] if isinstance(frame.index, pd.RangeIndex) else None
    frame = read_file(file, options, replace(wanted, index=labels))
    turn = "are its rows already, leave out" if transposed else "head its columns, pass"
    positions = matched(
        rows,
        frame.index,
        repeated=f"The first column of {file} must label the rows, but it repeats labels.",
        absent="The metadata have no row for {}. Their first column must hold the table's labels; "
        f"if those {turn} --transpose. Otherwise add those rows to the metadata, or remove them "
        "from the table.",
        one_to_one=False,
    )
    if len(unused := frame.index.delete(np.unique(positions))):
        warn(f"The table lacks {counted(len(unused), 'row')} of the metadata: {listed(unused)}.")
    return frame.iloc[positions].set_axis(rows)


def _order(text: str) -> tuple[str, list[str]]:
    name, _, levels = text.partition("=")
    return name, [level.strip() for level in levels.split(",")] if levels else []


def _ordered(column: pd.Series, levels: list[str]) -> pd.Series:
    """Return a categorical column in the given order. Numbers need none."""
    found = column.cat.categories
    if not levels and (column.cat.ordered or not not_numbers(found.to_series()).any()):
        return column.cat.as_ordered()
    spelled: dict[str, Any] = {str(level): level for level in found}
    if len(set(levels)) < len(levels) or not set(spelled) <= set(levels):
        lacking = [level for level in spelled if level not in levels]
        raise DataError(
            f"--ordered must list each level of {quoted(column.name)} once, lowest first, as in "
            f"COL=low,high.{f' It lacks {listed(lacking, 20)}.' if lacking else ''}"
        )
    return column.cat.set_categories([spelled.get(level, level) for level in levels], ordered=True)


def _with_labels(
    frame: pd.DataFrame, square: bool, needed: Any, named: Collection[Any], dropped: Collection[Any]
) -> pd.DataFrame:
    """Take the first column as row labels if it could be nothing else, or if some are `needed`."""
    kept = frame.drop(columns=list(dropped), errors="ignore")
    if not isinstance(frame.index, pd.RangeIndex) or kept.shape[1] < 2 or len(frame) < 2:
        return frame
    first = kept.iloc[:, 0]
    if first.name in named or first.hasnans or kind_of(first) not in ("text", "number"):
        return frame
    if square and kept.shape[1] == len(frame) + 1:
        return frame.drop(columns=first.name).set_axis(pd.Index(first.astype(str)))
    if kind_of(first) == "text" or needed:
        return frame.set_index(first.name) if first.astype(str).is_unique else frame
    if labels_rows(read_column(first)):
        warn(
            f"Column {quoted(first.name)} numbers the rows, so it was taken as their labels. To "
            'analyse it, pass --index "".'
        )
        return frame.set_index(first.name)
    return frame


def _mirrored(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the whole matrix, if the file has only one triangle of it, as printed tables do."""
    size = len(frame)
    if frame.shape[1] != size or any(dtype.kind not in "iuf" for dtype in frame.dtypes):
        return frame
    values = frame.to_numpy(dtype=float, na_value=np.nan, copy=True)
    blank, below = np.isnan(values), np.tri(size, k=-1, dtype=bool)
    if not (blank[below].all() or blank[below.T].all()):
        return frame
    if blank.diagonal().all():
        np.fill_diagonal(values, 0.0)
    return pd.DataFrame(np.fmax(values, values.T), frame.index, frame.columns)
