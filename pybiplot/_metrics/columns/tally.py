"""A tally finds a column's distinct values, and adds vectors over the rows up at each of them."""

import copy
from typing import Any

import numpy as np
from scipy import sparse

from pybiplot._arrays import Array, Integers, blocks
from pybiplot._frames.columns.coding import Column, nearest_cells
from pybiplot._frames.columns.levels import count_levels

_CACHED = 1 << 15  # sums for more distinct values than this do not stay in the cache


class Tally:
    support: Array  # the distinct values, in increasing order
    cells: Integers  # each row's place among them, or -1 if its value is missing

    def __init__(self, column: Column) -> None:
        self._mixed = column.mixed
        self.order: Integers | None = None  # of the rows by value, if they have many
        self._sorted_cells: Integers | None = None
        if not column.is_quantity:
            self.support, self.cells = np.arange(count_levels(column)), column.values
            return
        if column.marginal is not None and column.marginal.support is not None:
            self.support = column.marginal.support
            self.cells = nearest_cells(column.values, self.support)
            return
        rows = len(column.values)
        index: Any = np.int32 if _CACHED < rows < 2**31 else np.intp
        order = np.argsort(column.values)[: rows - column.n_missing]
        ordered = column.values[order]
        first = np.concatenate([[True], ordered[1:] != ordered[:-1]])
        sorted_cells = np.cumsum(first, dtype=index) - 1
        self.support = ordered if first.all() else ordered[first]
        self.cells = np.full(rows, -1, dtype=index)
        self.cells[order] = sorted_cells
        if len(self.support) > _CACHED:
            # Reading the rows in sorted order misses the cache less than scattering their sums.
            self.order = order.astype(index)
            self._sorted_cells = None if first.all() else sorted_cells

    def ordered(self, part: slice) -> Array:
        """Return the values of some of the rows in `order`."""
        return self.support[part if self._sorted_cells is None else self._sorted_cells[part]]

    def pooled(self, starts: Integers, support: Array) -> "Tally":
        """Return that of the runs of values from each of `starts`, which become the `support`."""
        other = copy.copy(self)
        runs = np.arange(len(starts), dtype=np.int16).repeat(
            np.diff(starts, append=len(self.support))
        )
        other.support, other.cells = support, np.append(runs, np.int16(-1)).take(self.cells)
        other.order = other._sorted_cells = None
        return other

    def matrix(self, mixed: bool = True) -> sparse.csc_array:
        """Return what takes (n, k) vectors to their `totals`; unless `mixed`, by the likeliest."""
        rows, shape = np.flatnonzero(self.cells >= 0), (len(self.support), len(self.cells))
        found = sparse.csc_array((np.ones(len(rows)), (self.cells[rows], rows)), shape)
        if mixed and (own := self._mixed):
            moved = sparse.coo_array(own.shares - (self.cells[own.rows, None] == self.support))
            found += sparse.csc_array((moved.data, (moved.col, own.rows[moved.row])), shape)
        return found

    def totals(self, vectors: Array) -> Array:
        """Return the sums of (k, n) vectors at each distinct value, as (k, values)."""
        cells = self.cells
        if self.order is not None:
            vectors = vectors.take(self.order, axis=1)
            if self._sorted_cells is None:
                return vectors
            cells = self._sorted_cells
        sums = np.zeros((len(vectors), len(self.support) + 1), np.result_type(vectors, float))
        for rows in blocks(len(cells), 1, 1 << 16):
            places, parts = (
                cells[rows].astype(np.intp),
                vectors[:, rows].astype(sums.dtype, copy=False),
            )
            for total, vector in zip(sums, parts, strict=True):
                np.add.at(total, places, vector)
        if mixed := self._mixed:
            moved = mixed.shares - (cells[mixed.rows, None] == self.support)
            sums[:, :-1] += vectors[:, mixed.rows] @ moved
        return sums[:, :-1]
