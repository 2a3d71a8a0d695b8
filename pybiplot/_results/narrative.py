"""Plain sentences say what a map's first dimensions mean, and which rows stand far out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, ratio
from pybiplot._frames.column_checks import IDENTIFIER
from pybiplot._results.associations import Association, associations
from pybiplot._results.model import Model
from pybiplot._results.rows import SummedRows

_DIMENSIONS = 2
_MOST_NUMBERS, _MOST_LEVELS, _MOST_NAMES = 3, 2, 3
_WEAK = 0.1  # a squared correlation under this describes nothing
_MINOR = 0.25  # nor does one under this share of the strongest
_CHANCE = 0.01  # that any row of a normal cloud is called far out
_LONGEST = 40


def sentences(model: Model) -> list[str]:
    """Return them for the first two dimensions. A Dask frame is judged by its sample."""
    points = model.row_map.coordinates[:, :_DIMENSIONS]
    part = None if isinstance(model.row_map, SummedRows) else model.parts()["columns"]()
    if part is None and model.row_map.typed is not None:
        found = associations(model, points)
        ends = [_ends_by_values(found, dim) for dim in range(points.shape[1])]
    else:
        of_rows, part = part is None, part or model.row_map.part()
        # Bare numbers would read as values.
        noun = "row " if of_rows and pd.api.types.is_numeric_dtype(part.keys) else ""
        shares = np.copysign(part.measure().contribution, part.coordinates)
        ends = [_ends_by_names(part.keys, shares[:, dim], noun) for dim in range(points.shape[1])]
    said = [f"{model.dimension_noun} {k} {_course(*pair)}." for k, pair in enumerate(ends, 1)]
    return said + _far_out(model, points)


def course(found: Sequence[Association], dim: int) -> str:
    """Return how a dimension goes with some columns, as the rest of a sentence about it."""
    return _course(*_ends_by_values(found, dim))


def _course(low: list[str], high: list[str]) -> str:
    if low and high:
        return f"runs from {_and(low)} to {_and(high)}"
    if low or high:
        return f"{'falls' if low else 'rises'} with {_and(low or high)}"
    return "follows no column closely"


def _and(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def _text(label: Any) -> str:
    text = " ".join(
        (", ".join(map(str, label)) if isinstance(label, tuple) else str(label)).split()
    )
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 16]}…{text[-15:]}"


def _ends_by_values(found: Sequence[Association], dim: int) -> tuple[list[str], list[str]]:
    """Return phrases for the two ends: the best correlated numbers, and then levels."""
    strengths = [each.correlations[:, dim].round(10).tolist() for each in found]
    least = max(_WEAK, _MINOR * max((r * r for own in strengths for r in own), default=0.0))
    numbers: list[tuple[float, Any]] = []
    levels: list[tuple[float, Any]] = []
    for each, r in zip(found, strengths, strict=True):
        # Of a categorical column, the one level that best marks each end.
        for k in {r.index(min(r)), r.index(max(r))}:
            if r[k] ** 2 >= least and each.column.is_quantity:
                numbers.append((r[k], each))
            elif r[k] ** 2 >= least:
                levels.append((r[k], f"{_text(each.name)} = {_text(each.levels[k])}"))
    for pairs in (numbers, levels):
        pairs.sort(key=lambda pair: -abs(pair[0]))

    def end(sign: int) -> list[str]:
        phrases = [_extreme(each, sign * r > 0) for r, each in numbers[:_MOST_NUMBERS]]
        room = _MOST_LEVELS if phrases else _MOST_NAMES
        return phrases + [text for r, text in levels if sign * r > 0][:room]

    return end(-1), end(1)


def _extreme(number: Association, high: bool) -> str:
    words = {"date": ("early", "late"), "duration": ("short", "long")}
    return f"{words.get(number.column.kind, ('low', 'high'))[int(high)]} {_text(number.name)}"


def _ends_by_names(names: Any, shares: Floats, noun: str) -> tuple[list[str], list[str]]:
    """Return the points that contribute most on each side, given their signed contributions."""
    order = np.argsort(-np.abs(shares).round(10), kind="stable")
    major = order[np.abs(shares[order]) >= _MINOR**2 * np.abs(shares).max()]
    low, high = (major[sign * shares[major] > 0][:_MOST_NAMES] for sign in (-1, 1))
    return [noun + _text(names[k]) for k in low], [noun + _text(names[k]) for k in high]


def row_names(model: Model) -> pd.Index:
    """Return the rows' labels; or if those only number them, a column of text that names them."""
    index, table = model.source.index, model.row_map.typed
    if table is not None and index.dtype.kind in "iu":
        for name, reason in table.left_out.items():
            if reason.endswith(IDENTIFIER) and not (names := model.source.rows[name]).hasnans:
                return pd.Index(names, dtype=object)
    return index


def _far_out(model: Model, points: Floats) -> list[str]:
    centred = points - points.mean(axis=0)
    squares = ratio(centred**2, centred.var(axis=0)).sum(axis=1)
    far = np.flatnonzero(squares > -2 * np.log(_CHANCE / len(points)))
    if not len(far):
        return []
    index, names = model.source.index, row_names(model)
    listed = [
        _text(index[k]) + ("" if names is index else f" ({_text(names[k])})")
        for k in far[np.argsort(-squares[far].round(8), kind="stable")[:_MOST_NAMES]]
    ]
    if len(far) > len(listed):
        listed.append(f"{len(far) - len(listed):,} more")
    where = "" if model.source.partitions is None else " in the sample that is drawn"
    several = len(far) > 1
    return [f"Row{'s' * several} {_and(listed)} stand{'s' * (not several)} far out{where}."]
