"""MCA takes only categories, so it decides which numbers are codes, and reads subsets of levels."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Integers, Mask, all_whole
from pybiplot._design.labels import known_names
from pybiplot._errors import DataError, listed, mention, mention_method, quoted
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import QUANTITIES, kind_of, plain
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.read import Form

FEW_CODES = 12  # a supplementary column of integers with more values than this is numeric
_DISTINCT_SHARE = 0.9
_SCREENED_ROWS = 10_000

Codes = Mapping[Hashable, Mapping[Any, int]]  # of each column's levels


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
    return series.dtype.kind in "iu" or all_whole(series.dropna().to_numpy(dtype=float))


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


def chosen_levels(
    subset: Any, exclude: Any, columns: Sequence[Column]
) -> tuple[Integers, Integers]:
    """Return which of the columns' levels, end to end, shape the map, and which are passive."""
    codes = {c.name: {level: code for code, level in enumerate(levels_of(c))} for c in columns}
    kept, passive = _named(subset, codes, "subset"), _named(exclude, codes, "exclude")
    if subset is None or isinstance(subset, Mapping):
        kept |= {name: ~own for name, own in kept.items() if name not in (subset or ())}
    if not any(own.any() for own in kept.values()):
        raise DataError("subset keeps no level. List the levels that are to shape the map.")
    if emptied := [n for n, own in kept.items() if own.any() and passive[n][own].all()]:
        raise DataError(
            f"exclude leaves no active level in {listed(emptied)}. Exclude fewer, or set such a "
            f"column aside with {mention(supplementary=emptied)}."
        )
    inside, aside = (np.concatenate(list(masks.values())) for masks in (kept, passive))
    return np.flatnonzero(inside & ~aside), np.flatnonzero(aside)


def items_with(exclude: Any, frame: pd.DataFrame) -> list[Hashable]:
    """Return the short scales that hold a passive word, so that none is doubted as a number."""
    given = exclude.values() if isinstance(exclude, Mapping) else [exclude]
    words = {level for own in given for level in _several(own) if isinstance(level, str)}
    texts = [name for name, dtype in frame.dtypes.items() if words and dtype.kind in "OU"]
    held = {name: set(frame[name].head(_SCREENED_ROWS).dropna()) for name in texts}
    return [name for name, own in held.items() if own & words and len(own - words) <= FEW_CODES]


def _named(given: Any, codes: Codes, option: str) -> dict[Hashable, Mask]:
    """Return which of each column's levels an option names."""
    if isinstance(given, Mapping):
        names = known_names(given, codes, option, "active column")
        pairs = [(name, level) for name in names for level in _several(given[name])]
    else:
        items = [] if given is None else _several(given)
        pairs = [pair for item in items for pair in _meant(item, codes, option)]
    masks = {name: np.zeros(len(levels), dtype=bool) for name, levels in codes.items()}
    for name, level in pairs:
        if not pd.api.types.is_hashable(level) or level not in codes[name]:
            raise DataError(
                f"{option} names no observed level of column {quoted(name)}: {quoted(level)}. Its "
                f"levels are {_levels_in_words(codes[name])}"
            )
        masks[name][codes[name][level]] = True
    return masks


def _several(items: Any) -> list[Any]:
    return list(items) if pd.api.types.is_list_like(items) else [items]


def _meant(item: Any, codes: Codes, option: str) -> list[tuple[Hashable, Any]]:
    """Return (column, level) pairs. A level alone stands for every column that has it."""
    if pd.api.types.is_hashable(item):
        if owners := [name for name, levels in codes.items() if item in levels]:
            return [(name, item) for name in owners]
        if isinstance(item, tuple) and len(item) == 2 and item[0] in codes:
            return [item]
    known = dict.fromkeys(level for levels in codes.values() for level in levels)
    raise DataError(
        f"{option} names no level of an active column: {quoted(item)}. Give levels, (column, "
        f"level) pairs, or a dict of levels by column. The levels are {_levels_in_words(known)}"
    )


def _levels_in_words(levels: Collection[Any]) -> str:
    gaps = " '(missing)' holds the gaps, and so an SPSS or Stata file's user-missing codes."
    return f"{listed(levels, 30)}.{gaps * ('(missing)' in levels)}"
