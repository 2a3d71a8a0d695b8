"""These metrics work on a column's distinct values, to which the rows only add their counts."""

import copy
from abc import abstractmethod
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, blocks, evenly_spaced
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._metrics.columns.curves import LevelPoints, NumberPoints, ValuePoints
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.nearest import nearest
from pybiplot._metrics.columns.tally import Tally

_MOST_KNOTS = 500
_SAME_KNOT = 1e-3  # of the step between even knots


class Tabulated(Kernel):
    """A subclass gives `potential`; everything else follows from it."""

    smooth = False  # whether the trajectory curves between observed values

    def __init__(self, column: Column, weights: Floats, scale: float) -> None:
        super().__init__(column, weights, scale)
        self.tally = Tally(column)
        self.support, self.size = self.tally.support, len(self.tally.support)
        whole = None if column.marginal is None else column.marginal.counts
        self.counts: Floats = self.tally.totals(weights[None])[0] if whole is None else whole
        if (
            self.tally.order is not None and self.counts.min() == self.counts.max()
        ):  # to save memory
            self.counts = np.broadcast_to(self.counts[0], self.size)
        self.total = float(self.counts.sum())

    def on(self, frame: pd.DataFrame, weights: Floats) -> Self:
        other = super().on(frame, weights)
        other.tally = Tally(other.column)
        vars(other).pop("codes", None)
        return other

    def binned(self, most: int) -> Self:
        """Return a `poolable` metric, with each value moved to the mean of one of so many bins."""
        # Half of the edges share out the rows, and the others follow the gaps in a long tail.
        marks = evenly_spaced(self.size, 16 * most)
        counts = np.add.reduceat(self.counts, marks[:-1])
        edges = []
        for lengths in (counts, np.sqrt(counts * np.diff(self.support[marks]))):
            targets = np.linspace(0, lengths.sum(), most // 2, endpoint=False)
            edges.append(marks[np.searchsorted(lengths.cumsum(), targets, side="right")])
        starts, other = np.union1d(0, edges), copy.copy(self)
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(other, name)
        other.size, other.counts = len(starts), np.add.reduceat(self.counts, starts)
        sums = np.add.reduceat(self.counts * (self.support - self.support[0]), starts)
        other.support = self.support[0] + sums / other.counts
        other.tally = self.tally.pooled(starts, other.support)
        return other

    @property
    def shares(self) -> Floats:
        return self.counts / self.total

    @cached_property
    def codes(self) -> Integers:
        """Return each row's position among the distinct values, with missing cells last."""
        return self.tally.cells.astype(np.intp) % (self.size + 1)

    @abstractmethod
    def potential(self, sums: Floats) -> Floats:
        """Return -1/2 Σ f(value, a) sums[a] over the distinct values a, at each of them."""

    def curve(self, sums: Floats) -> ValuePoints:
        """Return the `potential` at any numbers. A metric of levels has none."""
        raise NotImplementedError

    @cached_property
    def _mean_potential(self) -> Floats:
        return self.potential(self.shares[None])[0]

    @cached_property
    def _offset(self) -> float:
        return float(self.shares @ self.potential(self.shares[None])[0])

    @cached_property
    def inertia(self) -> float:
        if self.column.mixed:
            return float(self.weights @ self.spread())
        return max(0.0, -self._offset * self.total)

    def _centred(self, sums: Floats) -> Floats:
        means = sums.sum(axis=1, keepdims=True) / -self.total * self.counts
        return np.add(means, sums, out=means)

    def collect(self, vectors: Floats) -> Floats:
        return self._centred(self.tally.totals(vectors))

    def points(self, sums: Floats, values: Array | None = None) -> Floats:
        # Equation 4 of Gower's "Generalised biplots", where the factor should read -1/2.
        if values is not None:
            return self.value_points(sums).at(values)
        points = self.table(sums).take(self.tally.cells, axis=1)
        if mixed := self.column.mixed:
            points[:, mixed.rows] = self.points(sums, self.support) @ mixed.shares.T
        return points

    def spread(self, values: Array | None = None) -> Floats:
        if values is not None:
            return self.value_spreads().at(values)[0]
        spreads = self._padded(-2 * self.shares[None], np.array([self._offset]))[0].take(
            self.tally.cells
        )
        if mixed := self.column.mixed:
            spreads[mixed.rows] = self.mixed_spread(mixed.shares)
        return spreads

    def value_spreads(self, weight: float = 1.0) -> ValuePoints:
        """Return the weighted `spread` at any values, as their points on one dimension."""
        return self.value_points(-2 * weight * self.shares[None], np.array([weight * self._offset]))

    def mixed_spread(self, shares: Floats) -> Floats:
        """Return the `spread` of m mixtures of the levels, given their (m, size) shares."""
        centred = shares - self.shares
        return (centred * self.potential(centred)).sum(axis=1)

    def value_points(self, sums: Floats, shifts: Floats | None = None) -> ValuePoints:
        """Return the shifted potential at any values. By default it is centred: their points."""
        shifts = -(sums @ self._mean_potential) if shifts is None else shifts
        if self.column.is_quantity:
            return NumberPoints(self.curve(sums), shifts)
        return LevelPoints(self._padded(sums, shifts))

    def _padded(self, sums: Floats, shifts: Floats | None = None) -> Floats:
        """Return the potential plus `shifts`, or else centred, and zeros for a missing cell."""
        potential = self.potential(sums)
        shifts = -(potential @ self.shares) if shifts is None else shifts
        padded = np.zeros((len(sums), self.size + 1), dtype=sums.dtype)
        np.add(potential, shifts[:, None], out=padded[:, :-1])
        return padded

    def table(self, sums: Floats) -> Floats:
        """Return the distinct values' points, and then zeros, for `tally.cells` to look up."""
        return self._padded(sums)

    def add_product(self, vectors: Array, out: Array) -> None:
        """Add B v to `out`, give or take a constant, for real or complex v that sum to zero."""
        if self.column.mixed:
            out += self.points(self.collect(vectors))
            return
        sums = self.tally.totals(vectors)
        table = self.table(self._centred(sums)) if self.column.n_missing else self.potential(sums)
        for rows in blocks(out.shape[1], len(out), 1 << 15):
            out[:, rows] += table.take(self.tally.cells[rows], axis=1)

    def inner(self, left: Floats, right: Floats) -> Floats:
        return left @ self.potential(right).T

    def predict(self, sums: Floats, points: Floats) -> Array:
        values = np.union1d(self.support, self.knots()) if self.smooth else self.support
        if self.smooth:
            table, spreads = self.points(sums, values), self.spread(values)
        else:  # which spares a search for each value
            table = self.table(sums)[:, :-1]
            spreads = self._offset - 2 * self.potential(self.shares[None])[0]
        ordered = self.column.is_quantity or self.column.is_ordered
        return values[nearest(table, spreads, points, values * 1.0 if ordered else None)]

    def knots(self) -> Array:
        coding, values = self.column.coding, self.support
        if not isinstance(coding, QuantityCoding):
            return values
        if self.size > _MOST_KNOTS:
            values = values[evenly_spaced(self.size, _MOST_KNOTS)]
        if self.smooth or self.size > _MOST_KNOTS:
            values = np.union1d(values, coding.nameable(self._between(values)))
        return values

    def _between(self, values: Floats) -> Floats:
        """Return evenly spaced values, but for those that all but equal one of `values`."""
        even = np.linspace(values[0], values[-1], 101)
        return even[np.abs(even[:, None] - values).min(axis=1) > _SAME_KNOT * (even[1] - even[0])]

    def embedding(self) -> tuple[Floats, Floats]:
        roots = np.sqrt(self.shares)
        sums = self._centred(np.diag(roots))
        strengths, axes = np.linalg.eigh(self.inner(sums, sums))
        kept = strengths > 4 * self.size * np.finfo(float).eps * strengths[-1]
        lengths, axes = np.sqrt(strengths[kept]), axes[:, kept]
        return axes * lengths / roots[:, None], self._centred((axes / lengths).T * roots).T

    def indicators(self, rows: slice, out: Floats) -> None:
        np.equal(self.tally.cells[rows], np.arange(self.size)[:, None], out=out, casting="unsafe")
        if mixed := self.column.mixed:
            some = slice(*np.searchsorted(mixed.rows, [rows.start, rows.stop]))
            out[:, mixed.rows[some] - rows.start] = mixed.shares[some].T

    def probe(self, count: int) -> Floats:
        sums = super().probe(count)
        if not self.column.is_quantity:
            # Alphabetical order, which does not depend on how the levels were declared.
            labels = self.column.coding.labels(self.support)
            sums[:, sorted(range(self.size), key=lambda code: str(labels[code]))] = sums.copy()
        return self._centred(sums * np.sqrt(self.shares))
