"""Clark's squared distance is ((a - b) / (a + b))², for non-negative values."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pybiplot._arrays import Array, Floats, blocks
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._metrics.columns.tabulated import Tabulated

# The distance is tanh²((log a - log b) / 2), a smooth function of the logarithms. So a value can
# be replaced by weights on the nearest nodes of an even grid of logarithms, with an error in the
# distance under 1e-12. Many distinct values then cost no more than a few hundred nodes do.
_STEP = 0.0625
_STENCIL = np.arange(-4, 6)
_FEW = 64  # up to this many values stand for themselves


class Clark(Tabulated):
    name = "clark"
    form = "numbers"
    smooth = True
    poolable = True

    def __init__(self, column: Column, weights: Floats, scale: float) -> None:
        if column.kind == "date":
            raise DataError(
                f'The metric "clark" needs values with a true zero, and column '
                f'{quoted(column.name)} holds dates. Use "euclidean" or "sqrt_l1".'
            )
        super().__init__(column, weights, scale)
        assert isinstance(column.coding, QuantityCoding)
        self._offset_of_values = float(column.coding.offset)
        _logarithms(self.support + self._offset_of_values, column.name)

    @cached_property
    def _own_grid(self) -> tuple[Floats, sparse.csr_array]:
        return _on_grid(_logarithms(self.support + self._offset_of_values, self.column.name))

    def curve(self, sums: Floats) -> "ClarkCurve":
        nodes, weights = self._own_grid
        return ClarkCurve(self.column.name, self._offset_of_values, nodes, weights.T @ sums.T)

    def potential(self, sums: Floats) -> Floats:
        return self.curve(sums).on_grid(*self._own_grid)

    def _between(self, values: Floats) -> Floats:
        # The trajectory turns fastest near zero.
        positive = values[values > 0]
        if not len(positive):
            return positive
        lowest = positive[0] / 100 if values[0] == 0 else positive[0]
        near_zero = np.geomspace(lowest, positive[-1], 101)[1:-1]
        return np.concatenate([super()._between(values), near_zero])


@dataclass(frozen=True, eq=False)
class ClarkCurve:
    """The potential of some masses at the nodes of a grid of logarithms."""

    name: Hashable  # of the column
    offset: float  # what its coding took from the values
    nodes: Floats
    masses: Floats  # (nodes, k)

    def at(self, values: Array) -> Floats:
        return self.on_grid(*_on_grid(_logarithms(values + self.offset, self.name)))

    def on_grid(self, targets: Floats, mixture: sparse.csr_array) -> Floats:
        result = np.empty((len(targets), self.masses.shape[1]), dtype=self.masses.dtype)
        for part in blocks(len(targets), len(self.nodes)):
            result[part] = -0.5 * np.tanh((targets[part, None] - self.nodes) / 2) ** 2 @ self.masses
        return np.ascontiguousarray((mixture @ result).T)


def _logarithms(values: Floats, name: Hashable) -> Floats:
    if (values < 0).any():
        raise DataError(
            f'The metric "clark" needs values of at least 0, but column {quoted(name)} holds '
            f'{listed(values[values < 0])}. Use "euclidean" or "sqrt_l1".'
        )
    # Zero is so far below every other logarithm that its distance from each is exactly 1.
    return np.log(values, out=np.full(len(values), -1000.0), where=values > 0)


def _on_grid(logarithms: Floats) -> tuple[Floats, sparse.csr_array]:
    count = len(logarithms)
    if count <= _FEW:
        return logarithms, sparse.eye_array(count, format="csr")
    cells = np.floor(logarithms / _STEP)
    offsets = logarithms / _STEP - cells
    weights = np.ones((len(_STENCIL), count))
    for weight, node in zip(weights, _STENCIL, strict=True):
        for other in _STENCIL[node != _STENCIL]:
            weight *= (offsets - other) / (node - other)
    nodes = np.unique(np.unique(cells)[:, None] + _STENCIL)
    first = np.searchsorted(nodes, cells + _STENCIL[0]).astype(np.int32)
    indices = first[:, None] + np.arange(len(_STENCIL), dtype=np.int32)
    starts = np.arange(count + 1) * len(_STENCIL)
    matrix = sparse.csr_array((weights.T.ravel(), indices.ravel(), starts), (count, len(nodes)))
    return nodes * _STEP, matrix
