"""Plain sentences say what a map's first dimensions mean, and which rows stand far out."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._frames.column_checks import IDENTIFIER
from pybiplot._frames.printed_names import Printed, in_sentence, level_names
from pybiplot._frames.table import Table
from pybiplot._results.associations import Association, associations, beyond_chance
from pybiplot._results.model import Model
from pybiplot._results.outliers import far_out
from pybiplot._results.rows import SummedRows
from pybiplot._shortening import and_joined, one_line, shortened

_DIMENSIONS = 2
_MOST_NUMBERS, _MOST_LEVELS, _MOST_NAMES = 3, 2, 3
_WEAK = 0.1  # a squared correlation under this describes nothing
_MINOR = 0.25  # nor does one under this share of the strongest
_CHANCE = 0.01  # that any row of a normal cloud is called far out
_LONGEST = 40
_MOST_RIVALS = 20_000  # up to so many names, a shortened one is unlike all the others


def sentences(model: Model) -> list[str]:
    """Return them for the first two dimensions. A Dask frame is judged by its sample."""
    points = model.row_map.coordinates[:, :_DIMENSIONS]
    part = None if isinstance(model.row_map, SummedRows) else model.parts()["columns"]()
    if part is None and model.row_map.typed is not None:
        found = _findings(model, points)
        ends = [_ends_by_values(own, dim, model.printed) for dim, own in enumerate(found)]
    else:
        of_rows, part = part is None, part or model.row_map.part()
        # Bare numbers would read as values.
        noun = "row " if of_rows and pd.api.types.is_numeric_dtype(part.keys) else ""
        shares = np.copysign(part.measure().contribution, part.coordinates)
        printed = {} if of_rows else model.printed
        ends = [_ends_by_names(part.keys, own, noun, printed) for own in shares.T[:_DIMENSIONS]]
    said = [f"{model.dimension_noun} {k} {_course(*pair)}." for k, pair in enumerate(ends, 1)]
    return said + _far_out(model, points)


def _findings(model: Model, points: Floats) -> list[list[Association]]:
    """Return for each dimension the active columns, and the supplementary ones beyond chance."""
    found = associations(model, points)
    extra = {column.name for column in cast(Table, model.row_map.typed).supplementary}
    clear = beyond_chance(model, [own for own in found if own.name in extra], points.shape[1])
    by_chance = (extra - {own.name for own in each} for each in clear)
    return [[own for own in found if own.name not in names] for names in by_chance]


def course(found: Sequence[Association], dim: int, printed: Printed | None = None) -> str:
    """Return how a dimension goes with some columns, as the rest of a sentence about it."""
    return _course(*_ends_by_values(found, dim, printed or {}))


def _course(low: list[str], high: list[str]) -> str:
    if low and high:
        return f"runs from {and_joined(low)} to {and_joined(high)}"
    if low or high:
        return f"{'falls' if low else 'rises'} with {and_joined(low or high)}"
    return "follows no column closely"


def label_texts(labels: Iterable[Any]) -> list[str]:
    """Return labels short enough for a sentence, which differ wherever the labels do."""
    labels = (int(own) if isinstance(own, float) and own.is_integer() else own for own in labels)
    texts = (", ".join(map(str, own)) if isinstance(own, tuple) else str(own) for own in labels)
    return shortened(list(map(one_line, texts)), _LONGEST)


class Telling(NamedTuple):
    """A number, or one level of a column, that marks an end of a dimension."""

    correlation: float
    column: int  # its position among the associations
    level: int


def telling(found: Sequence[Association], dim: int) -> tuple[list[Telling], list[Telling]]:
    """Return the best correlated numbers, and the levels that best mark either end."""
    strengths = [each.correlations[:, dim].round(10).tolist() for each in found]
    least = max(_WEAK, _MINOR * max((r * r for own in strengths for r in own), default=0.0))
    # Of a categorical column, the one level that best marks each end.
    marks = [
        Telling(r[k], column, k)
        for column, r in enumerate(strengths)
        for k in {r.index(min(r)), r.index(max(r))}
        if r[k] ** 2 >= least
    ]
    marks.sort(key=lambda mark: -abs(mark.correlation))
    numbers = [mark for mark in marks if found[mark.column].column.is_quantity][:_MOST_NUMBERS]
    levels = [mark for mark in marks if not found[mark.column].column.is_quantity]
    room = _MOST_LEVELS if numbers else _MOST_NAMES
    ends = ([mark for mark in levels if sign * mark.correlation > 0][:room] for sign in (-1, 1))
    return numbers, [mark for end in ends for mark in end]


def _ends_by_values(
    found: Sequence[Association], dim: int, printed: Printed
) -> tuple[list[str], list[str]]:
    """Return phrases for the two ends: the best correlated numbers, and then levels."""
    numbers, levels = telling(found, dim)
    names = in_sentence(printed, (each.name for each in found))

    def end(sign: int) -> list[str]:
        phrases = [f"{_extreme(found[k], sign * r > 0)} {names[k]}" for r, k, _ in numbers]
        for r, k, level in levels:
            if sign * r > 0:
                texts = label_texts(level_names(printed, found[k].name, found[k].levels))
                phrases.append(f"{names[k]} = {texts[level]}")
        return phrases

    return end(-1), end(1)


def _extreme(number: Association, high: bool) -> str:
    words = {"date": ("early", "late"), "duration": ("short", "long")}
    return words.get(number.column.kind, ("low", "high"))[int(high)]


def _ends_by_names(
    names: Any, shares: Floats, noun: str, printed: Printed
) -> tuple[list[str], list[str]]:
    """Return the points that contribute most on each side, given their signed contributions."""
    order = np.argsort(-np.abs(shares).round(10), kind="stable")
    major = order[np.abs(shares[order]) >= _MINOR**2 * np.abs(shares).max()]
    low, high = (major[sign * shares[major] > 0][:_MOST_NAMES] for sign in (-1, 1))
    rivals = np.arange(len(names)) if len(names) <= _MOST_RIVALS else np.union1d(low, high)
    texts = dict(zip(rivals.tolist(), in_sentence(printed, names[rivals]), strict=True))
    return [noun + texts[k] for k in low], [noun + texts[k] for k in high]


def row_names(model: Model) -> pd.Index:
    """Return the rows' labels; or if those only number them, a column of text that names them."""
    index, table = model.source.index, model.row_map.typed
    if table is not None and index.dtype.kind in "iu":
        for name, reason in table.left_out.items():
            if reason.endswith(IDENTIFIER) and not (names := model.source.rows[name]).hasnans:
                return pd.Index(names, dtype=object)
    return index


def row_texts(model: Model, positions: Integers) -> list[str]:
    """Return some rows' labels, each with its name if a column has that."""
    index, names = model.source.index, row_names(model)
    texts = label_texts(index[positions])
    if names is index:
        return texts
    return [f"{a} ({b})" for a, b in zip(texts, label_texts(names[positions]), strict=True)]


def _far_out(model: Model, points: Floats) -> list[str]:
    if not len(far := far_out(model.row_map, points, _CHANCE)):
        return []
    listed = row_texts(model, far[:_MOST_NAMES])
    if len(far) > len(listed):
        listed.append(f"{len(far) - len(listed):,} more")
    where = "" if model.source.partitions is None else " in the sample that is drawn"
    several = len(far) > 1
    return [f"Row{'s' * several} {and_joined(listed)} stand{'s' * (not several)} far out{where}."]
