"""Every whole-row distance follows this protocol. It need not be a sum over columns.

*Cells* are rows as a float matrix with one column per active column: numbers as they are, levels
as their codes, and NaN where missing.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Mask, blocks
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.coding import Column, is_missing
from pybiplot._frames.columns.magnitudes import RAISED, check_column_magnitude
from pybiplot._frames.matrices.cells import refuse_cell
from pybiplot._progress import progress

Warn = Callable[[str], None]
_BLOCK_CELLS = 1 << 17


def cells_of(values: Sequence[Array]) -> Floats:
    return np.column_stack([np.where(is_missing(column), np.nan, column) for column in values])


class RowDistance(ABC):
    """It keeps whatever it learned from the fitted rows: ranges, margins or a dispersion."""

    name: str
    undefined = "Check the two rows."  # what to do about a pair that has no distance

    def __init__(self, columns: Sequence[Column], weights: Floats, index: pd.Index) -> None:
        for column in columns:
            check_column_magnitude(column, RAISED)
        self.columns, self.weights, self.index = list(columns), weights, index
        self.cells = cells_of([column.values for column in columns])

    def embed(self, cells: Floats) -> Array:
        """Return each row on its own, in the form that `measure` takes."""
        return cells

    @abstractmethod
    def measure(self, left: Array, right: Array) -> Floats:
        """Return the (m, n) distances from the embedded rows `left` to those of `right`."""

    def check(self, cells: Floats, index: pd.Index, warn: Warn) -> None:  # noqa: B027
        """Refuse rows that the distance cannot take, and warn of those that need a rule."""

    @cached_property
    def embedded(self) -> Array:
        return self.embed(self.cells)

    def square(self) -> Floats:
        """Return the n × n distances of the fitted rows, which the caller may overwrite."""
        rows, size = self.embedded, len(self.cells)
        out = np.empty((size, size))
        cells = min(_BLOCK_CELLS * 8, size * max(1, size // 8))
        for block in progress(list(blocks(size, size, cells)), "Measuring distances"):
            strip = self.measure(rows[block], rows[block.start :])
            corner = np.triu(strip[:, : len(strip)], 1)
            strip[:, : len(strip)] = corner + corner.T
            self._check_result(strip, self.index[block], self.index[block.start :])
            out[block, block.start :], out[block.start :, block] = strip, strip.T
        return out

    def to_fitted(self, cells: Floats, index: pd.Index, first: int | None = None) -> Floats:
        """Return the distances from m rows to every fitted row as (m, n), or to the `first` few."""
        rows, fitted = self.embed(cells), self.embedded[:first]
        out = np.empty((len(rows), len(fitted)))
        for block in blocks(len(rows), len(fitted), _BLOCK_CELLS):
            out[block] = self.measure(rows[block], fitted)
        self._check_result(out, index, self.index)
        return out

    def of_new(self, values: Sequence[Array], index: pd.Index, warn: Warn) -> Floats:
        """Return `to_fitted` for a user's rows, as `Table.encode` gives them, with every check."""
        if not len(index):
            return np.empty((0, len(self.cells)))
        cells = cells_of(values)
        self.check(cells, index, warn)
        return self.to_fitted(cells, index)

    def varied(self, position: int) -> Callable[[float], Floats]:
        """Return a function from one column's value to its pseudo-samples' n × n distances.

        Pseudo-sample i is fitted row i with that column set to the value.
        """
        cells = self.cells.copy()

        def distances(value: float) -> Floats:
            cells[:, position] = value
            return self.to_fitted(cells, self.index)

        return distances

    def refuse(self, wrong: Mask, cells: Floats, index: pd.Index, need: str, way_out: str) -> None:
        """Name the first of the `wrong` cells, if there is one."""
        if wrong.any():
            row, column = np.unravel_index(wrong.argmax(), wrong.shape)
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


def kernel(left: Array, right: Array, name: str) -> Floats:
    from scipy.spatial.distance import cdist

    return cdist(np.ascontiguousarray(left), np.ascontiguousarray(right), name)
