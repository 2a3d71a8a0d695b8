"""A map in which every row is the sum of its values' points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Array, Floats
from pybiplot._frames.coding import Column
from pybiplot._metrics.terms import Term


@dataclass(frozen=True, eq=False)
class Placement:
    """One column in a map."""

    term: Term
    sums: Floats  # one row per dimension; the term's weight is not in them

    @property
    def column(self) -> Column:
        return self.term.kernel.column

    def points(self, values: Array | None = None) -> Floats:
        """One row per dimension, one column per value; for the fitted rows if None."""
        return self.term.kernel.points(self.term.weight * self.sums, values)

    def read(self, places: Floats) -> Array:
        return self.term.kernel.read(self.sums, places)

    def turned(self, matrix: Floats) -> "Placement":
        """In new dimensions, each a row of `matrix` times the old ones."""
        return Placement(self.term, matrix @ self.sums)


def place_terms(terms: Sequence[Term], duals: Floats) -> list[Placement]:
    """Columns placed by dual vectors over the rows: in principal coordinates, weights × Y / λ."""
    return [Placement(term, term.kernel.collect(duals)) for term in terms]


def sum_of_points(placements: Sequence[Placement], values: Sequence[Array] | None = None) -> Floats:
    """The scores of new rows, or of the fitted ones: one row per dimension."""
    cells = [None] * len(placements) if values is None else values
    scores = placements[0].points(cells[0])
    for placement, column in zip(placements[1:], cells[1:], strict=True):
        scores += placement.points(column)
    return scores


def gram_product(terms: Sequence[Term], weights: Floats, vectors: Floats) -> Floats:
    """B v for a stack of vectors, where B = Σ Bₖ is centred with the rows' weights."""
    shares = weights / weights.sum()
    vectors = vectors - vectors.sum(axis=1, keepdims=True) * shares
    total = np.zeros_like(vectors)
    weighted = {1.0: vectors}
    for term in terms:
        if term.weight not in weighted:
            weighted = {term.weight: term.weight * vectors}
        term.kernel.add_product(weighted[term.weight], total)
    total -= (total @ shares)[:, None]
    return total


def squared_distances(terms: Sequence[Term], values: Sequence[Array] | None = None) -> Floats:
    """Of each new or fitted row from the centroid, in all dimensions."""
    cells = [None] * len(terms) if values is None else values
    pairs = zip(terms, cells, strict=True)
    return np.asarray(sum(term.weight * term.kernel.spread(column) for term, column in pairs))
