"""Many columns are read at once, and those that suit it become the members of blocks."""

from collections.abc import Callable, Collection, Hashable, Iterable
from itertools import compress, groupby, repeat
from operator import itemgetter
from typing import Any, cast

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import EXACT_INTEGERS, Array, Mask, making_many
from pybiplot._design.labels import label_array
from pybiplot._frames.columns.block import MOST_COPIED_ROWS, Block, Member
from pybiplot._frames.columns.coding import Coding, Column
from pybiplot._frames.columns.kinds import Kind
from pybiplot._frames.columns.numbers import NumberCoding
from pybiplot._frames.columns.read import Form, read_column
from pybiplot._frames.sparse import (
    arrays_of,
    columns_at,
    distinct_dtypes,
    has_zero_fill,
    is_sparse,
    sparse_columns,
)
from pybiplot._matrices import Matrix, dense
from pybiplot._parallel import in_parallel

_LEAST_COLUMNS = 100  # so many dense ones are worth a block
_LONG = 100_000  # and from so many rows on, a whole frame of floats is, since it needs no copy
_NARROW = 1e-6  # of its values: a smaller range may be rounding, which `read_column` looks into
_OFFSET = 0.1  # and in a long column, a smaller one would call for a centred copy
_SMALL = 1e-50  # and a smaller range than this has squares that need care

Former = Callable[[Hashable], Form | None]


def read_columns(frame: pd.DataFrame, names: Collection[Hashable], form: Former) -> list[Column]:
    """Return the named columns in the frame's order, each in the `form` that its name asks for."""
    if not len(names):
        return []
    labels, places = frame.columns.tolist(), list(range(frame.shape[1]))
    if list(names) != labels:
        places = list(compress(places, map(set(names).__contains__, labels)))
    found = read_members(frame, places, form)
    members = found.tolist()
    if not (rest := [place for place in places if members[place] is None]):
        return members if len(places) == len(members) else [members[place] for place in places]
    series = [s for _, s in columns_at(frame, rest).items()]
    found[rest] = label_array(
        in_parallel(lambda s: read_column(s, form(s.name)), series, len(frame))
    )
    return cast(list[Column], found[places].tolist())


@making_many()
def read_members(frame: pd.DataFrame, places: list[int], form: Former) -> Array:
    """Return for each of the frame's columns a `Member` if it is at one of the places and suits."""
    found = np.full(frame.shape[1], None)
    if len(frame) >= _LONG and len(places) == len(found) and (block := _whole(frame, form)):
        return label_array(map(Member, frame.columns, repeat(block), range(len(found))))
    if not (len(frame) and (_suits(len(places), len(frame)) or is_sparse(frame))):
        return found
    labels = frame.columns.tolist()
    names = label_array(labels)
    for (dtype, wanted), own in _alike(frame, places, [form(labels[k]) for k in places]).items():
        numbers = dtype.kind in "iuf" and wanted != "levels"
        if has_zero_fill(dtype) and (numbers or dtype.kind == "b"):
            cells = sparse_columns(frame, own)
        elif numbers and isinstance(dtype, np.dtype) and _suits(len(own), len(frame)):
            cells = np.ascontiguousarray(columns_at(frame, own).to_numpy().T, dtype=float)
        else:
            continue
        kind: Kind = "number" if numbers else "boolean"
        at = slice(None) if len(own) == len(labels) else own
        found[at] = _members(cells, names[at], _codings(dtype, wanted), kind)
    return found


def _alike(frame: pd.DataFrame, places: list[int], forms: list[Any]) -> dict[Any, list[int]]:
    """Return the places by their dtype and form."""
    if len(dtypes := distinct_dtypes(frame)) == 1 == len(set(forms)):
        return {(dtypes[0], forms[0]): places}
    groups: dict[Any, list[int]] = {}
    keys = zip(frame.dtypes.to_numpy()[places], forms, strict=True)
    for key, run in groupby(zip(keys, places, strict=True), itemgetter(0)):
        groups.setdefault(key, []).extend(map(itemgetter(1), run))
    return groups


def may_have_members(frame: pd.DataFrame) -> bool:
    """Return whether `read_members` could find any."""
    return len(frame) >= _LONG or _suits(frame.shape[1], len(frame)) or is_sparse(frame)


def _whole(frame: pd.DataFrame, form: Former) -> Block | None:
    """Return a frame as a block, if it is one array of floats with no gap and no large offset."""
    if any(d != np.float64 for d in distinct_dtypes(frame)) or "levels" in map(form, frame.columns):
        return None
    arrays = arrays_of(frame)
    owner = getattr(arrays[0], "base", None)
    if owner is None or any(getattr(array, "base", None) is not owner for array in arrays):
        return None
    if not (cells := frame.to_numpy().T).flags.c_contiguous:
        return None
    block = Block(cells, _codings(cells.dtype, None), "number")
    return block if block.complete and _are_usual(block, _OFFSET).all() else None


def _are_usual(block: Block, narrow: float) -> Mask:
    with np.errstate(invalid="ignore", over="ignore"):
        sizes, spans = np.maximum(-block.low, block.high), block.high - block.low
    return (sizes < EXACT_INTEGERS) & ((spans == 0) | (spans > np.maximum(narrow * sizes, _SMALL)))


def columns_of(cells: Matrix, names: Iterable[Hashable]) -> list[Column]:
    """Return the columns of a matrix of finite floats."""
    coding, labels = NumberCoding(np.dtype(float), whole=False), label_array(names)
    rows = cells.T.tocsr() if sparse.issparse(cells) else cells.T.copy()
    found = _members(rows, labels, lambda _: coding, "number")
    return [
        member or Column(name, "number", coding, dense(rows[k : k + 1])[0])
        for k, (name, member) in enumerate(zip(labels, found, strict=True))
    ]


def _suits(columns: int, rows: int) -> bool:
    return columns >= _LEAST_COLUMNS and rows <= MOST_COPIED_ROWS


def _codings(dtype: Any, form: Form | None) -> Callable[[bool], Coding]:
    """Return the coding of a column by whether it has a positive value, as levels need."""

    def coding(highest: bool) -> Coding:
        return read_column(pd.Series([False, highest]).astype(dtype), form).coding

    return coding


def _members(cells: Matrix, names: Array, coding: Callable[[bool], Coding], kind: Kind) -> Array:
    """Return each row of a matrix as a `Member`, or None if it has to be read by itself."""
    found, (count, length) = np.full(len(names), None), cells.shape
    if not (count and length and (sparse.issparse(cells) or _suits(count, length))):
        return found
    if sparse.issparse(cells) and (full := 2 * np.diff(cells.indptr) > length).any():
        # Their means may dwarf their spread, so they could not be centred within a product.
        if kind == "number" and _suits(full.sum(), length):
            found[full] = _members(cells[np.flatnonzero(full)].toarray(), names[full], coding, kind)
        usual = ~full
    else:
        block = Block(cells, coding, kind)
        if (usual := _are_usual(block, _NARROW)).all():
            return label_array(map(Member, names, repeat(block), range(count)))
    found[usual] = _members(cells[np.flatnonzero(usual)], names[usual], coding, kind)
    return found
