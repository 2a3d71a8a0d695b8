"""Many like columns of numbers, or sparse ones, are held and measured as one matrix.

Each is still a `Column`, so any code can take it alone. Code that has to be quick on wide tables,
or must not make sparse ones dense, asks for the columns `by_block`: it takes the euclidean kernels
as a `Stack`, or the rows as `cells_of`. Asking a sparse column for its `values` writes it out.

A sparse block is centred within each product. That is accurate only if its columns are at most half
full, so fuller ones are held dense. A column with an infinite, huge or all but constant value is
read by itself.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from pybiplot._arrays import Array, Floats, Integers, Mask, blocks, ratio
from pybiplot._frames.columns.coding import Coding, Column, Moments, QuantityCoding, is_missing
from pybiplot._frames.columns.kinds import Kind
from pybiplot._matrices import Matrix, by_row, like, stored
from pybiplot._parallel import in_parallel

T = TypeVar("T")
MOST_COPIED_ROWS = 20_000  # a longer block is centred within each product, if that is accurate
_MOST_COPIED_CELLS = 1 << 21  # and so is a larger one
_NEAR_ZERO = 30  # standard deviations: a mean up to so far out costs three digits of a variance
_CACHE_CELLS = 1 << 17
_LAST_BITS = 1e-14  # of the standard deviation: a shift under this is not worth a pass


class Centred(NamedTuple):
    """The centred columns are `cells` less `means`. A missing cell is at its column's centre."""

    cells: Matrix
    means: Floats | None  # None if they have been taken from the cells


class Block:
    """Its `cells` have one row per column. The rows of a sparse block are at most half full."""

    def __init__(self, cells: Matrix, coding: Callable[[bool], Coding], kind: Kind) -> None:
        """`coding` takes whether a column has a positive value."""
        self.cells, self.kind = cells, kind
        self.is_sparse, self.length = sparse.issparse(cells), cells.shape[1]
        self._is_large = self.length > MOST_COPIED_ROWS or cells.size > _MOST_COPIED_CELLS
        self.low, self.high = self._ends(np.minimum, np.maximum)
        self.complete = not np.isnan(self.low).any()
        if not self.complete:
            self.low, self.high = self._ends(np.fmin, np.fmax)
        both = coding(False), coding(True)
        self.codings = [both[positive] for positive in (self.high > 0).tolist()]
        self.is_quantity = isinstance(both[0], QuantityCoding)
        self.n_missing: list[int] = [0] * len(self.low)
        if not self.complete:
            self.n_missing = like(cells, np.isnan(stored(cells))).sum(axis=1).tolist()
        self._measured: tuple[Floats, Floats, Centred] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_measured": None}

    def among(self, kept: Mask) -> "Block":
        """Return the block of some of the table's rows, in the same codings."""
        block = Block(self.cells[:, np.flatnonzero(kept)], lambda _: self.codings[0], self.kind)
        block.codings = self.codings
        return block

    def _ends(self, *ends: np.ufunc) -> Floats:
        cells, found = self.cells, np.zeros((len(ends), self.cells.shape[0]))
        if self.is_sparse:
            found = _of_stored(cells, lambda own, _, at: [end.reduceat(own, at) for end in ends])
            for end, own in zip(ends, found, strict=True):
                end(own, 0, out=own, where=np.diff(cells.indptr) < self.length)
        elif self.length:
            found[:] = self._by_column(
                lambda part: np.array([e.reduce(part, axis=1) for e in ends])
            )
        return found

    def _by_column(
        self, measure: Callable[[Floats], Floats], cells: Floats | None = None
    ) -> Floats:
        """Return some measures of each dense column, taken while the column is in the cache."""
        cells = self.cells if cells is None else cells
        parts = (cells[some] for some in blocks(len(cells), self.length, _CACHE_CELLS))
        return np.hstack(in_parallel(measure, parts, max(self.length, cells.size // 16)))

    def about(self, pivots: Floats, shifts: Floats, deviations: Floats) -> Centred:
        """Return the columns less the means that these `Moments` have."""
        cells, means = self.cells, pivots + shifts
        if self.is_sparse and not self.complete:
            cells = like(cells, np.where(np.isnan(cells.data), by_row(cells, means), cells.data))
        if self.is_sparse or self._needs_no_copy(means, deviations):
            return Centred(cells, means)
        return self._copy_about(pivots, shifts)

    def _copy_about(self, pivots: Floats, shifts: Floats) -> Centred:
        cells = self.cells - pivots[:, None]
        if shifts.any():
            cells -= shifts[:, None]
        return Centred(cells if self.complete else np.nan_to_num(cells, copy=False), None)

    def _needs_no_copy(self, means: Floats, deviations: Floats) -> bool:
        return (
            self._is_large
            and self.complete
            and bool((np.abs(means) <= _NEAR_ZERO * deviations).all())
        )

    def measured(self, weights: Floats) -> tuple[Floats, Centred]:
        """Return the fields of each column's `Moments`, as (4, columns), and the centred cells."""
        last = self._measured
        if last is None or not (last[0] is weights or np.array_equal(last[0], weights)):
            last = self._measured = (weights, *self._measure(weights))
        return last[1:]

    def _measure(self, weights: Floats) -> tuple[Floats, Centred]:
        cells, totals = self.cells, np.full(len(self.low), weights.sum())
        if not self.complete:
            totals -= like(cells, np.isnan(stored(cells))) @ weights
            cells = like(cells, np.nan_to_num(stored(cells)))
        even = weights.min() == weights.max() == 1

        def powers(own: Floats, rows: Integers, starts: Integers) -> list[Floats]:
            weighted = own if even else own * weights[rows]
            return [np.add.reduceat(part, starts) for part in (weighted, weighted * own)]

        def squares(part: Floats) -> Floats:
            return (part[:, None] @ (part if even else part * weights)[:, :, None])[:, 0, 0]

        sums, raw = _of_stored(cells, powers) if self.is_sparse else (cells @ weights, None)
        pivots = np.where(self.low < self.high, ratio(sums, totals), self.low)
        shifts: Floats = np.zeros(len(pivots))
        if self.is_sparse or self._is_large:
            raw = self._by_column(squares, cells) if raw is None else raw
            deviations = np.sqrt((ratio(raw, totals) - pivots**2).clip(min=0))
            if self.is_sparse or self._needs_no_copy(pivots, deviations):
                moments = np.array([totals, pivots, shifts, deviations * (self.low < self.high)])
                return moments, self.about(*moments[1:])
        centred = self._copy_about(pivots, shifts)
        shifts = ratio(centred.cells @ weights, totals)
        variances = ratio(self._by_column(squares, centred.cells), totals) - shifts**2
        moments = np.array([totals, pivots, shifts, np.sqrt(variances.clip(min=0))])
        exact = (np.abs(shifts) <= _LAST_BITS * moments[3]).all()
        return moments, centred if exact else self._copy_about(pivots, shifts)


def _of_stored(cells: Matrix, measure: Callable[[Floats, Integers, Integers], Any]) -> Floats:
    """Return two measures of each sparse column, or zeros if it stores nothing.

    `measure` gets a few columns' cells, their rows, and where each column starts among them.
    """
    found, filled = np.zeros((2, cells.shape[0])), np.flatnonzero(np.diff(cells.indptr))

    def take(some: slice) -> None:
        starts = cells.indptr[own := filled[some]]
        part = slice(starts[0], cells.indptr[own[-1] + 1])
        found[:, own] = measure(cells.data[part], cells.indices[part], starts - starts[0])

    in_parallel(
        take, blocks(len(filled), cells.nnz // max(len(filled), 1), 2 * _CACHE_CELLS), cells.nnz
    )
    return found


class Member(Column):
    """This column of a block is cheap to make, and keeps nothing of its own."""

    # A class that guards either of these takes several times as long to fill.
    __setattr__, __delattr__ = object.__setattr__, object.__delattr__

    def __init__(self, name: Hashable, block: Block, position: int) -> None:
        self.name, self.kind = name, block.kind  # type: ignore[misc]
        self.block, self.position = block, position

    @property
    def coding(self) -> Coding:  # type: ignore[override]
        return self.block.codings[self.position]

    @property
    def is_quantity(self) -> bool:
        return self.block.is_quantity

    @property
    def _stored(self) -> slice:
        return slice(*self.block.cells.indptr[self.position : self.position + 2])

    @property
    def values(self) -> Array:  # type: ignore[override]
        cells = self.block.cells
        if not self.block.is_sparse:
            return np.asarray(cells[self.position])
        values = np.zeros(self.block.length, float if self.is_quantity else np.int8)
        values[cells.indices[self._stored]] = cells.data[self._stored]
        return values

    @property
    def observed(self) -> Array:
        if not self.block.is_sparse:
            return super().observed
        cells = self.block.cells.data[self._stored]
        return np.append(cells[~np.isnan(cells)], 0.0)

    @property
    def missing(self) -> Mask:  # type: ignore[override]
        return is_missing(self.values) if self.n_missing else np.zeros(self.block.length, bool)

    @property
    def n_missing(self) -> int:  # type: ignore[override]
        return self.block.n_missing[self.position]

    @property
    def extent(self) -> tuple[Any, Any]:  # type: ignore[override]
        ends = self.block.low[self.position], self.block.high[self.position]
        return ends if self.is_quantity else (int(ends[0]), int(ends[1]))

    @property
    def length(self) -> int:
        return self.block.length

    def known_moments(self, weights: Floats) -> Moments:
        return Moments(*self.block.measured(weights)[0][:, self.position].tolist())


class Share(NamedTuple):
    """Of a list of columns, those `at` some places are a block's rows at some `positions`."""

    block: Block
    at: list[int]
    positions: list[int]


def by_block(columns: Iterable[Any]) -> tuple[list[Share], list[int]]:
    """Return each block's share of the columns, and the places of all that is no `Member`."""
    columns = list(columns)
    if columns and type(columns[0]) is Member:  # a wide table is usually one block
        block = columns[0].block
        positions = [c.position for c in columns if type(c) is Member and c.block is block]
        if len(positions) == len(columns):
            return [Share(block, list(range(len(columns))), positions)], []
    places: dict[Block | None, list[int]] = defaultdict(list)
    for place, column in enumerate(columns):
        places[column.block if type(column) is Member else None].append(place)
    others = places.pop(None, [])
    shares = (Share(b, at, [columns[k].position for k in at]) for b, at in places.items() if b)
    return list(shares), others


def in_place(parts: Sequence[tuple[list[int], Iterable[T]]]) -> list[T]:
    """Return one list from parts that each come with their items' places, as `by_block` splits."""
    items = list(chain.from_iterable(own for _, own in parts))
    places = [at for at, _ in parts if at]
    return items if len(places) < 2 else [items[k] for k in np.argsort(np.concatenate(places))]
