"""R² is adjusted by what a model of the same size would explain by chance."""

from collections.abc import Sequence

import numpy as np

from pybiplot._design.scheme import Scheme
from pybiplot._methods.constrained.permuter import Permuter
from pybiplot._methods.constrained.solver import ModelBasis

# Chance explains less of more rows, so fewer permutations give it to the same digits.
_MOST_PERMUTATIONS, _FEWEST_PERMUTATIONS, _PERMUTED_ROWS = 999, 9, 200_000


def adjusted_r2(basis: ModelBasis, terms: Sequence[int], seed: int | None) -> float:
    """Return that of the terms at some positions, or NaN if they leave no residual.

    Ezekiel's formula holds for rows of equal weight. With a `seed`, permutations take its place,
    as in Peres-Neto and others, "Variation partitioning of species data matrices".
    """
    columns, inertias = basis.sequence(terms)
    if not len(columns) or len(columns) >= basis.size - 1:
        return np.nan if len(columns) else 0.0
    chance, total = len(columns) / (basis.size - 1), basis.inertia.total
    if seed is not None:
        rows = basis.matrix.labels(basis.matrix.terms[k] for k in terms)
        count = np.clip(_PERMUTED_ROWS // basis.size, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS)
        vectors, design = basis.span(terms), Scheme(int(count), seed).design(rows)
        permuter = Permuter(basis.inertia, vectors[:0], vectors, design)
        whole = np.eye(len(vectors))
        permuted = permuter.statistics(
            lambda moved: np.trace(permuter.explained(moved, whole, 0)[0], axis1=1, axis2=2)
        )
        chance = float(permuted[1:].mean()) / total
    return 1 - (1 - float(inertias.sum()) / total) / (1 - chance)


def added_r2(basis: ModelBasis, terms: Sequence[int], seed: int | None) -> float:
    """Return the adjusted R² that some terms add to the conditions', as a share of all inertia."""
    given = range(len(basis.matrix.formula.conditions))
    return adjusted_r2(basis, [*given, *terms], seed) - adjusted_r2(basis, given, seed)
