"""A result's public numbers are listed here, so that those which R did not see can be named.

Whatever no comparison covers is named, so a new frame can never pass as checked.
"""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, silenced
from pybiplot._r.compare import Comparison
from pybiplot._results.fit import Fit

# Columns that say what a line is about, or repeat an option.
_KEYS = re.compile(
    "dim|label|variable|level|first|second|group[12]?|cluster|block|term|fraction|table|n_.*"
    "|gamma|pseudocount"
)
_NAMED_BY_USER = ("means", "rv")  # frames whose columns are all of one kind
# Methods that give no numbers of their own.
_NO_NUMBERS = ("refit", "renamed")


class Numbers(NamedTuple):
    """These are a public member's main values, such as its dimensions, or one of its columns."""

    member: str
    column: str
    values: Floats


class Copy(NamedTuple):
    """The numbers of one `name` follow from those of an `original`, and should be as `expected`."""

    name: str
    original: str
    shown: Any
    expected: Any


@lru_cache(maxsize=4096)
def spelled(*words: str) -> str:
    """Return a name in plain words, such as "tidy rows cos2", to which a quantity's is matched."""
    return " ".join(re.findall("[a-z0-9]+", " ".join(words).lower()))


def _getters(result: Any) -> Iterator[tuple[str, Callable[[], Any]]]:
    """Yield the members that are listed column by column."""
    if isinstance(result, pd.DataFrame):
        yield "", lambda: result
        return
    for name, _ in inspect.getmembers(type(result), lambda member: isinstance(member, property)):
        if not name.startswith("_") and name != "code":
            yield name, partial(getattr, result, name)
    for name in ("glance", "describe"):
        if hasattr(result, name):
            yield f"{name}()", getattr(result, name)
    for part in result._model.parts() if isinstance(result, Fit) else ():
        yield f"tidy({part!r})", partial(result.tidy, part)
        yield f"table({part!r})", partial(result.table, part)
        if part != "variables":
            yield f"coordinates({part!r})", partial(result.coordinates, part, "standard")
        if part in ("rows", "columns") and hasattr(result, "inertias"):
            yield f"inertias({part!r})", partial(result.inertias, part)


def _columns(value: Any) -> Iterator[tuple[str, Any]]:
    """Yield a member's numbers by column. Those of one kind in all dimensions go together."""
    if not isinstance(value, pd.DataFrame):
        yield "", value.cat.codes + 1 if hasattr(value, "cat") else value
        return
    kinds: dict[str, list[Any]] = {}
    for name, cells in value.items():
        kind = re.sub(r"^dim\d+_?", "", str(name))
        if not _KEYS.fullmatch(kind) and (cells := cells.infer_objects()).dtype.kind in "iuf":
            kinds.setdefault(kind, []).append(cells)
    yield from ((kind, np.column_stack(own)) for kind, own in kinds.items())


def public_numbers(result: Any) -> dict[str, Numbers]:
    """Return them by their `spelled` names, less those that are all 0 or missing."""
    found = {}
    for member, get in _getters(result):
        with silenced(), suppress(DataError):
            value = get()
            if member in _NAMED_BY_USER:
                value = value.select_dtypes("number").to_numpy()
            for column, cells in _columns(1.0 if isinstance(value, Fit) else value):
                if np.nan_to_num(values := np.asarray(cells, dtype=float)).any():
                    found[spelled(member, column)] = Numbers(member, column, values)
    return found


def with_copies(comparisons: Iterable[Comparison], copies: Iterable[Copy]) -> list[Comparison]:
    """Return the comparisons, each of which also covers the frames that repeat its numbers."""
    found = list(comparisons)
    owners = {name: place for place, own in enumerate(found) for name in covered([own])}
    for name, original, shown, expected in copies:
        if (place := owners.get(original)) is None:
            continue
        own, shown, expected = found[place], np.nan_to_num(shown), np.nan_to_num(expected)
        size = np.abs(expected).max(initial=0)
        gap = Comparison(name, own.reference, shown, expected, size=size).max_difference
        covers = (*covered([own]), name)
        found[place] = replace(own, covers=covers, among_copies=max(own.among_copies, gap))
        owners.setdefault(name, place)
    return found


def covered(comparisons: Iterable[Comparison]) -> set[str]:
    return {
        spelled(name)
        for each in comparisons
        for name in ([each.quantity] if each.covers is None else each.covers)
    }


def not_compared(
    result: Any, numbers: dict[str, Numbers], comparisons: Iterable[Comparison]
) -> list[str]:
    """Return the members, or their columns, and the methods that no comparison covers."""
    seen, left = covered(comparisons), dict[str, list[Numbers]]()
    for name, own in numbers.items():
        if name not in seen:
            left.setdefault(own.member, []).append(own)
    found = []
    for member, parts in left.items():
        columns = ", ".join(part.column or "coordinates" for part in parts)
        whole = len(parts) == sum(own.member == member for own in numbers.values())
        found.append(columns if not member else member if whole else f"{member}: {columns}")
    by_column = {member.partition("(")[0] for member, _ in _getters(result)}
    return found + [
        f"{name}()"
        for name in _methods(result)
        if name not in by_column and spelled(name) not in seen
    ]


def _methods(result: Any) -> Iterator[str]:
    """Yield the public methods that give numbers."""
    if isinstance(result, pd.DataFrame):
        return
    has_axes = not isinstance(result, Fit) or len(result.variables)
    empty = _NO_NUMBERS if has_axes else (*_NO_NUMBERS, "axes", "inverse_transform")
    for name, method in inspect.getmembers(type(result), inspect.isfunction):
        gives = method.__annotations__.get("return")
        is_table = gives in (pd.DataFrame, pd.Series, Self) or name == "acceptance_region"
        if is_table and not name.startswith("_") and name not in empty:
            yield name
