"""Metrics that work on a column's distinct values, to which the rows only add their counts."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from pybiplot._arrays import Array, Floats, Integers
from pybiplot._frames.coding import Column, Scale, is_missing
from pybiplot._metrics.kernel import Kernel
from pybiplot._metrics.nearest import nearest

_MOST_KNOTS = 500


class Tabulated(Kernel):
    """A subclass gives `potential`; everything else follows from it."""

    smooth = False  # whether the trajectory curves between observed values

    def __init__(self, column: Column, weights: Floats, scale: float) -> None:
        super().__init__(column, weights, scale)
        self.support, self.codes = _tabulate(column)
        self.size = len(self.support)
        self.counts: Floats = np.bincount(self.codes, weights, self.size + 1)[:-1].astype(float)
        self.shares = self.counts / self.counts.sum()

    @abstractmethod
    def potential(self, sums: Floats, values: Array | None = None) -> Floats:
        """-1/2 Σ f(value, a) sums[a] over the distinct values a; at those themselves if None."""

    @cached_property
    def _mean_potential(self) -> Floats:
        return self.potential(self.shares[None])[0]

    @cached_property
    def _offset(self) -> float:
        return float(self.shares @ self._mean_potential)

    @cached_property
    def inertia(self) -> float:  # type: ignore[override]
        return max(0.0, -self._offset * float(self.counts.sum()))

    def _totals(self, vectors: Floats) -> Floats:
        sums = np.empty((len(vectors), self.size))
        for total, vector in zip(sums, vectors, strict=True):
            total[:] = np.bincount(self.codes, vector, self.size + 1)[:-1]
        return sums

    def _centred(self, sums: Floats) -> Floats:
        return sums - sums.sum(axis=1, keepdims=True) * self.shares

    def collect(self, vectors: Floats) -> Floats:
        return self._centred(self._totals(vectors))

    def points(self, sums: Floats, values: Array | None = None) -> Floats:
        # Equation 4 of Gower's "Generalised biplots", where the factor should read -1/2.
        return self._at(sums, values) - self._where_observed(sums @ self._mean_potential, values)

    def spread(self, values: Array | None = None) -> Floats:
        offset = self._where_observed(np.array([self._offset]), values)
        return (offset - 2 * self._at(self.shares[None], values))[0]

    def _at(self, sums: Floats, values: Array | None) -> Floats:
        """The potential at some values or at the fitted rows, zero where they are missing."""
        if values is None or not self.column.is_quantity:
            padded = np.zeros((len(sums), self.size + 1))
            padded[:, :-1] = self.potential(sums)
            return padded.take(self.codes if values is None else values, axis=1)
        observed = ~is_missing(values)
        result = np.zeros((len(sums), len(values)))
        if observed.any():
            result[:, observed] = self.potential(sums, values[observed])
        return result

    def _where_observed(self, constants: Floats, values: Array | None) -> Floats:
        missing = self.column.missing if values is None else is_missing(values)
        return constants[:, None] * ~missing if missing.any() else constants[:, None]

    def add_product(self, vectors: Floats, out: Floats) -> None:
        if self.column.n_missing:
            super().add_product(vectors, out)
        else:
            out += self.potential(self._totals(vectors)).take(self.codes, axis=1)

    def inner(self, left: Floats, right: Floats) -> Floats:
        return left @ self.potential(right).T

    def read(self, sums: Floats, places: Floats) -> Array:
        values = np.union1d(self.support, self.knots()) if self.smooth else self.support
        return values[nearest(self.points(sums, values), self.spread(values), places)]

    def knots(self) -> Array:
        coding, values = self.column.coding, self.support
        if not isinstance(coding, Scale):
            return values
        if self.size > _MOST_KNOTS:
            values = values[np.linspace(0, self.size - 1, _MOST_KNOTS).astype(int)]
        if self.smooth or self.size > _MOST_KNOTS:
            values = np.union1d(values, coding.nameable(self._between(values)))
        return values

    def _between(self, values: Floats) -> Floats:
        """Evenly spaced values, but for those that all but equal one of `values`."""
        even = np.linspace(values[0], values[-1], 101)
        return even[np.abs(even[:, None] - values).min(axis=1) > 1e-3 * (even[1] - even[0])]

    def embedding(self) -> tuple[Floats, Floats]:
        roots = np.sqrt(self.shares)
        sums = self._centred(np.diag(roots))
        strengths, axes = np.linalg.eigh(self.inner(sums, sums))
        kept = strengths > 4 * self.size * np.finfo(float).eps * strengths[-1]
        lengths, axes = np.sqrt(strengths[kept]), axes[:, kept]
        return axes * lengths / roots[:, None], self._centred((axes / lengths).T * roots).T

    def indicators(self, rows: slice, out: Floats) -> None:
        np.equal(self.codes[rows], np.arange(self.size)[:, None], out=out, casting="unsafe")

    def probe(self, count: int) -> Floats:
        sums = super().probe(count)
        if not self.column.is_quantity:
            # Alphabetical order, which does not depend on how the levels were declared.
            labels = self.column.coding.labels(self.support)
            sums[:, sorted(range(self.size), key=lambda code: str(labels[code]))] = sums.copy()
        return self._centred(sums * np.sqrt(self.shares))


def _tabulate(column: Column) -> tuple[Array, Integers]:
    """The distinct values in order, and each row's place among them; missing cells come last."""
    if column.is_quantity:
        support, codes = np.unique(column.values, return_inverse=True)
        return (support[:-1] if column.n_missing else support), codes
    size = int(column.extent[1]) + 1
    codes = column.values.astype(np.intp)
    if column.n_missing:
        codes[column.missing] = size
    return np.arange(size), codes
