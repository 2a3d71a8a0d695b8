"""In an additive map, every row is the sum of its values' points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np

from pybiplot._arrays import Array, Floats, blocks
from pybiplot._engine.indicators import indicator_block, row_blocks
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.table import NewRows
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._parallel import in_parallel, thread_count


@dataclass(frozen=True, eq=False)
class Placement:
    """A placement gives one column's values their points in a map of k dimensions."""

    term: Term
    sums: Floats  # one row per dimension; the term's weight is not in them

    @property
    def column(self) -> Column:
        return self.term.kernel.column

    def points(self, values: Array | None = None) -> Floats:
        """Return the points of m values as (k, m), or those of the fitted rows if None."""
        return self.term.kernel.points(self.term.weight * self.sums, values)

    def spread(self, values: Array | None = None) -> Floats:
        """Return each value's squared distance from the origin, in all dimensions."""
        return self.term.weight * self.term.kernel.spread(values)

    def mixed_spread(self, shares: Floats) -> Floats:
        """Return the `spread` of m mixtures of the levels, given their (m, levels) shares."""
        return self.term.weight * cast(Tabulated, self.term.kernel).mixed_spread(shares)

    def predict(self, points: Floats) -> Array:
        """Return the encoded value that is read off at each of (m, k) points."""
        return self.term.kernel.predict(self.sums, points)

    def knots(self) -> Array:
        """Return the levels that can be read off, or enough numbers to draw the trajectory."""
        return self.term.kernel.knots()

    def turned(self, matrix: Floats) -> "Placement":
        """Return the placement in new dimensions, each a row of `matrix` times the old ones."""
        return Placement(self.term, matrix @ self.sums)


def place_terms(terms: Sequence[Term], duals: Floats) -> list[Placement]:
    """Place columns by (k, n) dual vectors, which in principal coordinates are weights × Y / λ."""
    sums = in_parallel(lambda term: term.kernel.collect(duals), terms, duals.shape[1])
    return [Placement(*pair) for pair in zip(terms, sums, strict=True)]


def sum_of_points(placements: Sequence[Placement], values: Sequence[Array] | None = None) -> Floats:
    """Return the scores of m new rows as (k, m), or those of the fitted ones."""
    if values is None:
        return _fitted_scores(placements)
    scores = placements[0].points(values[0])
    for placement, column in zip(placements[1:], values[1:], strict=True):
        scores += placement.points(column)
    return scores


def scores_of_new(placements: Sequence[Placement], rows: NewRows) -> Floats:
    """Return those of encoded rows as (k, m), with each imputed level as its mixture."""
    scores = sum_of_points(placements, rows.values)
    for placement in placements:
        if mixed := rows.mixtures.get(placement.term.name):
            points = placement.points(np.arange(mixed.shares.shape[1]))
            scores[:, mixed.rows] += points @ mixed.shares.T - points[:, mixed.values[mixed.rows]]
    return scores


def _fitted_scores(placements: Sequence[Placement]) -> Floats:
    length, count = len(placements[0].column.values), len(placements[0].sums)
    linear = [p for p in placements if p.term.kernel.linear]
    kernels = [p.term.kernel for p in linear]
    coefficients = np.hstack([np.empty((count, 0)), *(p.term.weight * p.sums for p in linear)])
    scores = np.empty((count, length))

    def start(rows: slice) -> None:
        scores[:, rows] = coefficients @ indicator_block(kernels, rows)

    in_parallel(start, row_blocks(length, len(linear)), length)
    tabulated = [(p, p.term.kernel) for p in placements if isinstance(p.term.kernel, Tabulated)]
    for placement in (p for p in placements if p.column.mixed):
        scores += placement.points()
    tabulated = [pair for pair in tabulated if not pair[0].column.mixed]
    # Short tables are all looked up in one sweep; long ones go a few at a time, to save memory.
    step = 2 if sum(kernel.size for _, kernel in tabulated) * count > 1e6 else len(placements)
    for first in range(0, len(tabulated), step):
        _add_looked_up(tabulated[first : first + step], scores)
    return scores


def _add_looked_up(columns: Sequence[tuple[Placement, Tabulated]], scores: Floats) -> None:
    longest = max(kernel.size for _, kernel in columns)
    tables = in_parallel(lambda c: c[1].table(c[0].term.weight * c[0].sums), columns, longest)

    def add(rows: slice) -> None:
        for (_, kernel), table in zip(columns, tables, strict=True):
            scores[:, rows] += table.take(kernel.tally.cells[rows], axis=1)

    in_parallel(add, blocks(scores.shape[1], len(scores), 1 << 16), scores.shape[1])


class Gram:
    """This is B = Σ Bₖ, centred with the rows' weights, as an operator on stacks of vectors."""

    def __init__(self, terms: Sequence[Term], weights: Floats) -> None:
        self._shares = weights / weights.sum()
        linear = [term for term in terms if term.kernel.linear]
        self._features = indicator_block([term.kernel for term in linear], slice(0, len(weights)))
        self._features *= np.sqrt([term.weight for term in linear])[:, None]
        others = [(t.weight, t.kernel) for t in terms if isinstance(t.kernel, Tabulated)]
        others.sort(key=lambda pair: -pair[1].size)
        threads = min(thread_count(len(weights)), len(others))
        self._teams = [sorted(others[n::threads], key=lambda pair: pair[0]) for n in range(threads)]

    def __call__(self, vectors: Floats) -> Floats:
        vectors = vectors - vectors.sum(axis=1, keepdims=True) * self._shares
        # Two vectors travel as one complex vector, which halves the look-ups and running sums.
        pairs = vectors[::2].astype(complex)
        pairs.imag[: len(vectors) // 2] = vectors[1::2]
        total = np.matmul(vectors @ self._features.T, self._features, out=vectors)
        for part in in_parallel(partial(_team_product, pairs), self._teams, vectors.shape[1]):
            total[::2] += part.real
            total[1::2] += part.imag[: len(vectors) // 2]
        total -= (total @ self._shares)[:, None]
        return total


def _team_product(vectors: Array, team: Sequence[tuple[float, Tabulated]]) -> Array:
    total, unit = np.zeros_like(vectors), team[0][0]
    for weight, kernel in team:
        if weight != unit:
            total *= unit / weight
        kernel.add_product(vectors, total)
        unit = weight
    return np.multiply(total, unit, out=total)


def sum_of_spreads(placements: Sequence[Placement], values: Sequence[Array] | None) -> Floats:
    """Return each new or fitted row's squared distance from the origin, in all dimensions."""
    cells = [None] * len(placements) if values is None else values
    return np.asarray(sum(p.spread(column) for p, column in zip(placements, cells, strict=True)))
