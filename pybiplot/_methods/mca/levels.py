"""MCA takes only categories, so it decides which numbers are codes, and reads subsets of levels."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Mask
from pybiplot._design.labels import known_names
from pybiplot._errors import DataError, listed, mention_method, quoted
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import QUANTITIES, kind_of, plain
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.read import Form

FEW_CODES = 12  # a supplementary column of integers with more values than this is numeric
_DISTINCT_SHARE = 0.9


def category_forms(
    frame: pd.DataFrame, supplementary: Collection[Hashable], unused: Collection[Hashable]
) -> dict[Hashable, Form | None]:
    """Return how to read each column. Active measurements are refused."""
    forms: dict[Hashable, Form | None] = {}
    measured = []
    for name, given in frame.items():
        series = plain(given)
        if name in unused or (kind := kind_of(series)) not in QUANTITIES:
            continue
        if name in supplementary:
            integers = pd.api.types.infer_dtype(series) == "integer"
            forms[name] = "levels" if integers and series.nunique() <= FEW_CODES else None
        elif (kind == "number" and _is_whole(series)) or series.nunique() < 2:
            forms[name] = "levels"
        else:
            measured.append(name)
    _refuse(measured)
    return forms


def _is_whole(series: pd.Series) -> bool:
    if series.dtype.kind in "iu":
        return True
    values = series.dropna().to_numpy(dtype=float)
    return bool((values == np.rint(values)).all())


def refuse_distinct_numbers(columns: Sequence[Column]) -> None:
    """Refuse whole numbers that hardly ever repeat, since they are no codes either."""
    most = max(FEW_CODES, _DISTINCT_SHARE * len(columns[0].values))
    _refuse([c.name for c in columns if c.kind == "number" and len(levels_of(c)) > most])


def _refuse(names: list[Hashable]) -> None:
    if names:
        raise DataError(
            f"MCA takes categories, and these columns hold measurements: {listed(names)}. Map "
            f"numbers and categories together with {mention_method('biplot')}, bin the numbers "
            "with pandas.cut, or list them in supplementary. If they are codes, use "
            'astype("category").'
        )


def levels_of(column: Column) -> Array:
    assert isinstance(column.coding, LevelCoding)
    return column.coding.levels


def subset_mask(subset: Any, columns: Sequence[Column]) -> Mask:
    """Return which of the columns' levels, end to end, a user's `subset` keeps."""
    codes = {c.name: {level: code for code, level in enumerate(levels_of(c))} for c in columns}
    masks = {
        name: np.full(len(levels), subset is None or isinstance(subset, Mapping))
        for name, levels in codes.items()
    }
    if isinstance(subset, Mapping):
        for name in known_names(subset, codes, "subset", "active column"):
            masks[name][:] = False
            for level in _several(subset[name]):
                masks[name][_code(codes[name], name, level)] = True
    elif subset is not None:
        for item in _several(subset):
            for name, level in _meant(item, codes):
                masks[name][_code(codes[name], name, level)] = True
    mask = np.concatenate(list(masks.values()))
    if not mask.any():
        raise DataError("subset keeps no level. List the levels that are to shape the map.")
    return mask


def _several(items: Any) -> list[Any]:
    return list(items) if pd.api.types.is_list_like(items) else [items]


def _meant(item: Any, codes: Mapping[Hashable, Mapping[Any, int]]) -> list[tuple[Hashable, Any]]:
    """Return (column, level) pairs. A level alone stands for every column that has it."""
    if pd.api.types.is_hashable(item):
        if owners := [name for name, levels in codes.items() if item in levels]:
            return [(name, item) for name in owners]
        if isinstance(item, tuple) and len(item) == 2 and item[0] in codes:
            return [item]
    raise DataError(
        f"subset names no level of an active column: {quoted(item)}. Give levels, (column, level) "
        "pairs, or a dict of levels by column."
    )


def _code(levels: Mapping[Any, int], name: Hashable, level: Any) -> int:
    if not pd.api.types.is_hashable(level) or level not in levels:
        raise DataError(
            f"subset names no observed level of column {quoted(name)}: {quoted(level)}. Its "
            f"levels are {listed(levels, 30)}."
        )
    return levels[level]
