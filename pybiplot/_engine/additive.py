"""In an additive map, every row is the sum of its values' points.

With Y the rows' coordinates, u their eigenvectors and Λ the eigenvalues, each column's `Placement`
gives the following.

- The point of value ρ is Qₖ(ρ) = −½ Λ⁻¹Yᵀ(fₖ(ρ) − mₖ), where mₖ holds the row means of fₖ.
- The value read at y is the ρ that minimises sₖ(ρ) − 2 Qₖ(ρ)·y, where sₖ(ρ) is its squared distance
  from the column's centroid.
- The column's contribution is uᵀBₖu / λ. Its predictivity is Σ uᵀBₖu over the kept dimensions,
  divided by the trace of Bₖ.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from operator import iadd
from typing import cast

import numpy as np

from pybiplot._arrays import Array, Floats, blocks, making_many
from pybiplot._engine.indicators import indicator_block, row_blocks
from pybiplot._frames.columns.block import in_place
from pybiplot._frames.columns.coding import Column
from pybiplot._metrics.columns.stack import Stack, stacked
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._parallel import in_parallel


@dataclass(eq=False, slots=True)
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


@making_many()
def place_terms(terms: Sequence[Term], duals: Floats) -> list[Placement]:
    """Place columns by (k, n) dual vectors, which in principal coordinates are weights × Y / λ."""
    stacks, others = stacked([term.kernel for term in terms])
    each = in_parallel(lambda place: terms[place].kernel.collect(duals), others, duals.shape[1])
    parts: list[tuple[list[int], Iterable[Floats]]] = [(others, each)]
    parts += [(s.at, np.ascontiguousarray(s.collect(duals).T)[:, :, None]) for s in stacks]
    return list(map(Placement, terms, in_place(parts)))


def weighted_sums(placements: Sequence[Placement]) -> Floats:
    """Return those of euclidean columns side by side, each times its term's weight."""
    sums = np.concatenate([placement.sums for placement in placements], axis=1)
    return sums * [placement.term.weight for placement in placements]


def sum_of_points(placements: Sequence[Placement]) -> Floats:
    """Return the scores of the fitted rows, as (k, n)."""
    stacks, others = _stacked(placements, None)
    parts = [s.combine(weighted_sums([placements[place] for place in s.at])) for s in stacks]
    parts += [_fitted_scores([placements[place] for place in others])] if others else []
    return reduce(iadd, parts)


def _fitted_scores(placements: Sequence[Placement]) -> Floats:
    length, count = placements[0].column.length, len(placements[0].sums)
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


def sum_of_spreads(placements: Sequence[Placement], values: Sequence[Array] | None) -> Floats:
    """Return each new or fitted row's squared distance from the origin, in all dimensions."""
    stacks, others = _stacked(placements, values)
    parts = (s.spreads(np.array([placements[k].term.weight for k in s.at])) for s in stacks)
    each = (placements[k].spread(None if values is None else values[k]) for k in others)
    return np.asarray(sum(chain(parts, each)))


def _stacked(
    placements: Sequence[Placement], values: Sequence[Array] | None
) -> tuple[list[Stack], list[int]]:
    if type(placements[0]) is not Placement:  # a subclass has points and spreads of its own
        return [], list(range(len(placements)))
    return stacked([placement.term.kernel for placement in placements], values)
