"""The questions that the rest of the package asks: which columns and rows are not data?

A measurement has no `Role`. The checks glance at a large table, and so take little time. Numbers
that overflow in them have no role, and are refused later.
"""

from collections.abc import Collection, Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._frames.columns.block import by_block
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.many import columns_of
from pybiplot._frames.columns.numbers import NumberCoding
from pybiplot._frames.roles import labels, names, paperwork
from pybiplot._frames.roles.labels import ValueGroups
from pybiplot._frames.roles.role import Role
from pybiplot._frames.roles.summaries import named_lines, summaries
from pybiplot._matrices import Matrix, dense

_MOST_NAMES = 400  # of more columns or rows, only those at the ends may be labels
_GLANCE = 200_000  # cells
_LONG = 50_000  # rows, from which a total must show in the labels or in one column


@np.errstate(all="ignore")
def column_roles(
    columns: Sequence[Column],
    *,
    rows: int | None = None,
    amounts: bool = False,
    weighted: bool = False,
) -> dict[Hashable, Role]:
    """Return the roles by name, except of text that `is_distinct_text`.

    The columns may be a sample of so many `rows`. `amounts` says that the measurements should be
    counts of like things, and `weighted` that the rows have weights already.
    """
    near = {*named_lines(len(columns), _MOST_NAMES), *by_block(columns)[1][:_MOST_NAMES]}
    found = _own_roles([columns[k] for k in sorted(near)], rows, amounts, weighted)
    numbers = numbers_among(columns, found)
    cells = np.nan_to_num(glance(numbers, _depth(len(numbers))), copy=False)
    worked_out = summaries(cells, [column.name for column in numbers], amounts)
    found |= {numbers[k].name: role for k, role in worked_out.items()}
    return {c.name: found[c.name] for c in columns if c.name in found} if found else {}


@np.errstate(all="ignore")
def row_roles(
    columns: Sequence[Column], index: pd.Index, *, amounts: bool = False
) -> dict[int, Role]:
    """Return the roles by position, given the columns that are data and the rows' labels."""
    numbers = numbers_among(columns[: 10 * _MOST_NAMES])[: _depth(len(index))]
    if not numbers or not _may_have_total(index, numbers[0].values):
        return {}
    return _line_roles(np.nan_to_num(glance(numbers, len(index)), copy=False).T, index, amounts)


@np.errstate(all="ignore")
def count_roles(
    counts: Matrix, index: pd.Index, columns: pd.Index, tabulated: bool = False
) -> tuple[dict[Hashable, Role], dict[int, Role]]:
    """Return the `column_roles` and the `row_roles` of a matrix of counts.

    One that was `tabulated` from long data can hold no labels.
    """
    found: dict[Hashable, Role] = {}
    if not tabulated:
        near = list(named_lines(len(columns), _MOST_NAMES))
        head = counts[: max(_GLANCE // len(near), 500)][:, near]
        found = _own_roles(columns_of(head, columns[near]), None, True, False)
    places = np.flatnonzero(~columns.isin(list(found))) if found else np.arange(len(columns))
    cells, given = dense(counts[: _depth(len(places))][:, places]).T, columns[places].tolist()
    worked_out = summaries(cells, given, True)
    found |= {given[k]: role for k, role in worked_out.items()}
    fullest = np.argsort(-np.delete(cells.sum(axis=1), list(worked_out)), kind="stable")
    places = np.delete(places, list(worked_out))[fullest[: _depth(len(index))]]
    if not len(places) or not _may_have_total(index, dense(counts[:, places[:1]])[:, 0]):
        return found, {}
    return found, _line_roles(dense(counts[:, places]), index, True)


def margin_rows(
    frame: pd.DataFrame, crossed: Sequence[Hashable], counts: Hashable
) -> dict[int, Role]:
    """Return the rows of a long table of counts that hold a category's margin, such as "All"."""
    found = np.zeros(len(frame), dtype=bool)
    for name in crossed:
        sums = frame.groupby(name, observed=True)[counts].sum()
        for level in sums.index[2 * sums == sums.sum()]:
            if names.TOTAL.search(names.title(level)):
                found |= (frame[name] == level).to_numpy(dtype=bool, na_value=False)
    return dict.fromkeys(np.flatnonzero(found).tolist(), Role("total", "a margin of the table"))


def _depth(lines: int) -> int:
    """Return how many cells to read of each of so many lines."""
    return max(10, min(500, _GLANCE // max(lines, 1)))


def _own_roles(
    columns: Sequence[Column], rows: int | None, amounts: bool, weighted: bool
) -> dict[Hashable, Role]:
    """Return the roles that need no arithmetic on other columns."""
    each = [ValueGroups(column) for column in columns if column.n_missing < column.length]
    found, serials = paperwork.bookkeeping(each) | paperwork.design(each, weighted), {}
    for own in each:
        name, length = own.column.name, rows or own.column.length
        if name in found:
            continue
        if role := labels.text_role(own, length) or labels.number_role(own, columns):
            found[name] = role
        elif role := labels.serial_role(own, length, first=own.column is columns[0]):
            serials[name] = role
        elif amounts and _is_setting(own, columns):
            found[name] = Role("setting", "a description of the rows, and no count")
    return found | serials if len(serials) == 1 else found  # several would be rankings


def _is_setting(own: ValueGroups, columns: Sequence[Column]) -> bool:
    """Return whether it is a year; or a depth or the like, with no zero where most have some."""
    if not isinstance(own.column.coding, NumberCoding) or own.span == 1:
        return False
    if names.YEAR.fullmatch(own.title):
        return own.ends[0] >= 1700 and own.ends[1] <= 2200
    if not names.SETTING.fullmatch(own.title) or own.ends[0] == 0:
        return False
    return 3 * sum(column.extent[0] == 0 for column in columns) > 2 * len(columns)


def _may_have_total(index: pd.Index, column: Floats) -> bool:
    if len(index) < _LONG or any(map(names.names_summary, index[-5:])):
        return True
    return bool(np.isclose(2 * np.fmax.reduce(column), column.sum(), 1e-6, 0))


def _line_roles(lines: Floats, index: pd.Index, amounts: bool) -> dict[int, Role]:
    if index.dtype.kind in "iufMm":
        return summaries(lines, range(len(index)), amounts)
    given: list[Any] = index.tolist()
    # A table that was turned over may have had a column of identifiers.
    found = {
        k: Role("label", "an identifier (whole numbers under such a name)")
        for k in named_lines(len(given), _MOST_NAMES)
        if names.UNIT_ID.fullmatch(names.title(given[k]))
        and len(set(lines[k])) == len(lines[k]) > 2
    }
    if found:
        lines = lines.copy()
        lines[list(found)] = 0
    # A last row may hold the sums of some columns, and the means of others.
    for k in range(max(len(given) - 5, 2), len(given)):
        named = names.names_summary(given[k]) and names.TOTAL.search(names.title(given[k]))
        if named and given.count(given[k]) == 1:
            found[k] = Role("total", "named as a total")
    return dict(sorted((found | summaries(lines, given, amounts)).items()))


def numbers_among(columns: Sequence[Column], skipped: Collection[Hashable] = ()) -> list[Column]:
    """Return those that hold numbers, and are read as such."""
    return [c for c in columns if c.kind == "number" and c.name not in skipped and c.is_quantity]


def glance(numbers: Sequence[Column], rows: int) -> Floats:
    """Return the first rows of some columns of numbers, as one line each."""
    cells = np.empty((len(numbers), min(rows, numbers[0].length) if numbers else rows))
    shares, others = by_block(numbers)
    for block, at, positions in shares:
        own = block.cells
        few = len(positions) * block.length < own.shape[0] * rows
        cells[at] = dense(own[positions][:, :rows] if few else own[:, :rows][positions])
    for k in others:
        cells[k] = numbers[k].values[:rows]
    return cells
