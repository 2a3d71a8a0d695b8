"""Every whole-row distance follows this protocol. It need not be a sum over columns.

Rows come as `cells_of` gives them, so a sparse table stays sparse.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Array, Floats, Mask, blocks
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.block import by_block
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.magnitudes import RAISED, check_column_magnitude
from pybiplot._frames.columns.values import Values, cells_of, made_dense
from pybiplot._frames.matrices.cells import refuse_cell
from pybiplot._matrices import Matrix, dense, like
from pybiplot._parallel import in_parallel

Warn = Callable[[str], None]
_BLOCK_CELLS = 1 << 17
_SPARSE_CELLS = 1 << 23  # each strip has to turn the other rows over, so it is taller
_THREAD_ROWS = 128  # of a strip, whose corner is measured twice
# A dense table with so many cells, and at most this share of them filled, is quicker as sparse.
_LARGE, _EMPTY = 100_000, 0.2


class RowDistance(ABC):
    """It keeps whatever it learned from the fitted rows: ranges, margins or a dispersion."""

    name: str
    undefined = "Check the two rows."  # what to do about a pair that has no distance
    takes_sparse = True
    gains_by_zeros = True  # whether sparse rows are quicker to `measure`
    thread_safe = False  # whether threads may share the measuring, as a user's function may not

    def __init__(self, columns: Sequence[Column], weights: Floats, index: pd.Index) -> None:
        for place in by_block(columns)[1]:  # a block holds only moderate numbers
            check_column_magnitude(columns[place], RAISED)
        self.columns, self.weights, self.index = list(columns), weights, index
        self.cells = self._accepted(cells_of(Values(columns)))

    def _accepted(self, cells: Matrix) -> Matrix:
        return cells if self.takes_sparse else made_dense(cells, self.name)

    def checked(self, cells: Matrix, index: pd.Index, warn: Warn) -> Matrix:
        """Return new rows once they have passed the `check`."""
        self.check(cells := self._accepted(cells), index, warn)
        return cells

    def embed(self, cells: Matrix) -> Matrix:
        """Return each row on its own, in the form that `measure` takes."""
        return cells

    def coordinates(self, cells: Matrix) -> Matrix:
        """Return rows whose Euclidean distances are this one, for a distance that has such."""
        return self.embed(cells)

    @abstractmethod
    def measure(self, left: Matrix, right: Matrix) -> Floats:
        """Return the (m, n) distances from the embedded rows `left` to those of `right`."""

    def check(self, cells: Matrix, index: pd.Index, warn: Warn) -> None:  # noqa: B027
        """Refuse rows that the distance cannot take, and warn of those that need a rule."""

    @cached_property
    def embedded(self) -> Matrix:
        return self.embed(self.cells)

    def of_cells(self, cells: Floats) -> Self:
        """Return the same fitted distance between other rows, which are numbered."""
        other = copy.copy(self)
        other.cells, other.index = cells, pd.RangeIndex(len(cells))
        vars(other).pop("embedded", None)
        return other

    def square(self) -> Floats:
        """Return the n × n distances of the fitted rows, which the caller may overwrite."""
        rows, size = self.embedded, len(self.index)
        if self.gains_by_zeros and not sparse.issparse(rows) and rows.size >= _LARGE:
            rows = sparse.csr_array(rows) if np.count_nonzero(rows) <= _EMPTY * rows.size else rows
        out = np.empty((size, size))
        cells = min(
            _SPARSE_CELLS if sparse.issparse(rows) else _BLOCK_CELLS * 8, size * max(1, size // 8)
        )
        work = 0  # sparse rows have threads of their own, and so has BLAS
        if self.thread_safe and self.gains_by_zeros and not sparse.issparse(rows):
            rows, cells = np.ascontiguousarray(rows), min(cells, size * _THREAD_ROWS)
            work = cells * (1 + rows.shape[1] // 16)

        def fill(block: slice) -> None:
            strip = self.measure(rows[block], rows[block.start :])
            corner = np.triu(strip[:, : len(strip)], 1)
            strip[:, : len(strip)] = corner + corner.T
            self._check_result(strip, self.index[block], self.index[block.start :])
            out[block, block.start :], out[block.start :, block] = strip, strip.T

        in_parallel(fill, blocks(size, size, cells), work, "Measuring distances")
        return out

    def to_fitted(self, cells: Matrix, index: pd.Index, first: int | None = None) -> Floats:
        """Return the distances from m rows to every fitted row as (m, n), or to the `first` few."""
        fitted = self.embedded if first is None else self.embedded[:first]
        out, thin = np.empty((cells.shape[0], fitted.shape[0])), sparse.issparse(fitted)
        if not (thin or sparse.issparse(cells)):
            rows, parts = self.embed(cells), blocks(len(out), len(fitted), _BLOCK_CELLS)
            for part in parts:
                out[part] = self.measure(rows[part], fitted)
        else:  # new rows take the form of the fitted ones
            for part in blocks(
                len(out), out.shape[1] if thin else max(fitted.shape), _SPARSE_CELLS
            ):
                some = sparse.csr_array(cells[part]) if thin else dense(cells[part])
                out[part] = self.measure(self.embed(some), fitted)
        self._check_result(out, index, self.index)
        return out

    def of_new(self, values: Sequence[Array], index: pd.Index, warn: Warn) -> Floats:
        """Return `to_fitted` for a user's rows, as `Table.encode` gives them, with every check."""
        if not len(index):
            return np.empty((0, len(self.index)))
        return self.to_fitted(self.checked(cells_of(values), index, warn), index)

    def varied(self, position: int) -> Callable[[float], Floats]:
        """Return a function from one column's value to its pseudo-samples' n × n distances.

        Pseudo-sample i is fitted row i with that column set to the value.
        """
        cells = dense(self.cells).copy()

        def distances(value: float) -> Floats:
            cells[:, position] = value
            return self.to_fitted(cells, self.index)

        return distances

    def refuse(self, wrong: Mask, cells: Matrix, index: pd.Index, need: str, way_out: str) -> None:
        """Name the first of the `stored` cells that is `wrong`, if there is one."""
        if wrong.any():
            row, column = (places[0] for places in like(cells, wrong).nonzero())
            raise DataError(
                f'The distance "{self.name}" needs {need}, but column '
                f"{quoted(self.columns[column].name)} is {cells[row, column]:g} in row "
                f"{quoted(index[row])}. {way_out}"
            )

    def warn_of_rule(self, rows: pd.Index, fault: str, rule: str, warn: Warn) -> None:
        if len(rows):
            warn(f'Rows {listed(rows)} are {fault}, so "{self.name}" would divide by 0. {rule}')

    def _check_result(self, distances: Floats, rows: pd.Index, columns: pd.Index) -> None:
        if distances.size and not 0 <= distances.min() <= distances.max() < np.inf:
            fault = f"is {{}}. {self.undefined}"
            refuse_cell(
                distances, rows, columns, lambda d: ~((d >= 0) & (d < np.inf)), "distance", fault
            )
