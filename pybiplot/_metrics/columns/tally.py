"""A column's distinct values, and sums over the rows that share each."""

from typing import Any

import numpy as np

from pybiplot._arrays import Array, Integers
from pybiplot._frames.columns.coding import Column, nearest_cells

_CACHED = 1 << 15  # sums for more distinct values than this do not stay in the cache


class Tally:
    support: Array  # the distinct values, in increasing order
    cells: Integers  # each row's place among them, or -1 if its value is missing

    def __init__(self, column: Column) -> None:
        self._order: Integers | None = None
        self._sorted_cells: Integers | None = None
        if not column.is_quantity:
            self.support, self.cells = np.arange(int(column.extent[1]) + 1), column.values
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
        self.support, self.cells = ordered[first], np.full(rows, -1, dtype=index)
        self.cells[order] = sorted_cells
        if len(self.support) > _CACHED:
            # Reading the rows in sorted order misses the cache less than scattering their sums.
            self._order = order.astype(index)
            self._sorted_cells = None if first.all() else sorted_cells

    def totals(self, vectors: Array) -> Array:
        """For each vector over the rows, its sum at each distinct value."""
        cells = self.cells
        if self._order is not None:
            vectors = vectors.take(self._order, axis=1)
            if self._sorted_cells is None:
                return vectors
            cells = self._sorted_cells
        sums = np.zeros((len(vectors), len(self.support) + 1), np.result_type(vectors, float))
        cells = cells.astype(np.intp, copy=False)
        for total, vector in zip(sums, vectors.astype(sums.dtype, copy=False), strict=True):
            np.add.at(total, cells, vector)
        return sums[:, :-1]
