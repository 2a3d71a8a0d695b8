"""The table is loaded and shaped here as the flags ask."""

import re
from argparse import Namespace
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from pybiplot import datasets
from pybiplot._cli.arguments import EXPLORE
from pybiplot._errors import DataError, listed, quoted, warn
from pybiplot._files.read_table import FILE_OPTIONS, as_categories, read_table
from pybiplot._frames.columns.kinds import kind_of
from pybiplot._frames.intake import looks_like_distances
from pybiplot._frames.labels import known_names
from pybiplot._methods.table import METHODS
from pybiplot._options import check_choice

_LEAST_NUMBERED_ROWS = 5
_IDENTIFIER = re.compile(r"(?i:(.*[ _.])?id|site|plot|sample|station)|.*[a-z]I[Dd]")


def load_table(flags: Namespace, named: Collection[str]) -> pd.DataFrame:
    """Return the table. A column among the words that the options `named` is no mere label."""
    orders = dict(map(_order, flags.ordered))
    frame = _source(flags, [*flags.categorical, *orders])
    frame = frame.drop(columns=known_names(flags.drop, frame.columns, "--drop"))
    if flags.groups is not None:
        if flags.groups in frame.index.names and flags.groups not in frame.columns:
            frame[flags.groups] = frame.index.get_level_values(flags.groups)
        known_names([flags.groups], frame.columns, "--groups")
    for name, levels in orders.items():
        if name in frame.columns:
            frame[name] = _ordered(frame[name], levels)
    if flags.index is None and flags.dataset is None:
        frame = _with_labels(
            frame, flags.method, {*named, *flags.categorical, *orders, flags.groups}
        )
    if flags.method == EXPLORE:
        whole = _mirrored(frame)
        return whole if looks_like_distances(whole) else frame
    return _mirrored(frame) if _takes_distances(flags.method) else frame


def _takes_distances(method: str) -> bool:
    return method in METHODS and METHODS[method].takes == "distances"


def _source(flags: Namespace, categorical: list[str]) -> pd.DataFrame:
    given = {name: value for name in FILE_OPTIONS if (value := getattr(flags, name)) is not None}
    if (flags.file is None) == (flags.dataset is None):
        raise DataError(
            "Name either a FILE, before the flags, or a bundled table, as in --dataset dune_env. "
            "See pybiplot --help."
        )
    if flags.file is not None:
        index = False if flags.index == "" else flags.index
        return read_table(flags.file, index=index, categorical=categorical, **given)
    if given:
        raise DataError(f"--{next(iter(given)).replace('_', '-')} is for a FILE, not a --dataset.")
    check_choice("--dataset", flags.dataset, datasets.catalog()["name"].tolist())
    frame = datasets.load(flags.dataset)
    if flags.index and flags.index != frame.index.name:
        frame = frame.set_index(known_names([flags.index], frame.columns, "--index"))
    return as_categories(frame, known_names(categorical, frame.columns, "--categorical"))


def _order(text: str) -> tuple[str, list[str]]:
    name, _, levels = text.partition("=")
    return name, [level.strip() for level in levels.split(",")] if levels else []


def _ordered(column: pd.Series, levels: list[str]) -> pd.Series:
    """Return a categorical column in the given order. Numbers need none."""
    found = column.cat.categories
    if not levels and (found.dtype.kind in "iuf" or column.cat.ordered):
        return column.cat.as_ordered()
    spelled: dict[str, Any] = {str(level): level for level in found}
    if len(set(levels)) < len(levels) or not set(spelled) <= set(levels):
        lacking = [level for level in spelled if level not in levels]
        raise DataError(
            f"--ordered must list each level of {quoted(column.name)} once, lowest first, as in "
            f"COL=low,high.{f' It lacks {listed(lacking, 20)}.' if lacking else ''}"
        )
    return column.cat.set_categories([spelled.get(level, level) for level in levels], ordered=True)


def _with_labels(frame: pd.DataFrame, method: str, named: Collection[str | None]) -> pd.DataFrame:
    """Take the first column as row labels if it could be nothing else that helps a map."""
    if not isinstance(frame.index, pd.RangeIndex) or frame.shape[1] < 2 or len(frame) < 2:
        return frame
    first = frame.iloc[:, 0]
    if first.name in named or first.hasnans or kind_of(first) not in ("text", "number"):
        return frame
    if _takes_distances(method) and frame.shape[1] == len(frame) + 1:
        return frame.iloc[:, 1:].set_axis(pd.Index(first.astype(str)))
    if kind_of(first) == "text":
        return frame.set_index(first.name) if first.astype(str).is_unique else frame
    counts = len(frame) >= _LEAST_NUMBERED_ROWS and (np.diff(first.to_numpy(float)) == 1).all()
    if counts or (first.is_unique and _IDENTIFIER.fullmatch(str(first.name))):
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
