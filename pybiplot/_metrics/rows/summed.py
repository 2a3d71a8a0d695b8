"""The distance that per-column metrics define is laid out here as a matrix."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from pybiplot._arrays import ROUNDING, Array, Floats, blocks
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.terms import Term


class SummedDistance(RowDistance):
    """Kernels know only the fitted rows, so those are always the second of a pair."""

    name = "sum over columns"
    takes_sparse = False

    def __init__(self, terms: Sequence[Term], weights: Floats, index: pd.Index) -> None:
        super().__init__([term.kernel.column for term in terms], weights, index)
        self.terms = list(terms)
        self._rounding = ROUNDING * sum(t.weight * np.abs(t.kernel.spread()).max() for t in terms)

    def _part(self, position: int, cells: Floats) -> Floats:
        """Return one column's squared distances as spread + spread − 2B, which suits gaps too."""
        term, size = self.terms[position], len(self.cells)
        kernel = term.kernel
        values = cells if kernel.column.is_quantity else np.nan_to_num(cells, nan=-1).astype(int)
        values, inverse = np.unique(values, return_inverse=True)
        part = kernel.spread(values)[:, None] + kernel.spread()
        for block in blocks(size, size):
            units = np.eye(block.stop - block.start, size, block.start)
            part[:, block] -= 2 * kernel.points(kernel.collect(units), values).T
        return term.weight * part[inverse]

    def _squared(self, cells: Floats) -> Floats:
        return np.asarray(sum(self._part(k, column) for k, column in enumerate(cells.T)))

    def _root(self, squared: Floats) -> Floats:
        return np.sqrt(np.where(squared > self._rounding, squared, 0.0))

    def measure(self, left: Array, right: Array) -> Floats:
        assert len(right) == len(self.cells)
        return self._root(self._squared(left))

    def to_fitted(self, cells: Floats, index: pd.Index, first: int | None = None) -> Floats:
        return self.measure(cells, self.cells)[:, :first]

    def square(self) -> Floats:
        squared = self._squared(self.cells)
        np.fill_diagonal(squared, 0.0)
        return self._root(0.5 * (squared + squared.T))

    def varied(self, position: int) -> Callable[[float], Floats]:
        others = self._squared(self.cells) - self._part(position, self.cells[:, position])
        return lambda value: self._root(others + self._part(position, np.array([value])))
