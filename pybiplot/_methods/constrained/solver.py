"""One solver splits any response's inertia by a model matrix, and finds each part's axes.

It orthonormalises the intercept, the conditions and the terms in that order. All that a fit or a
submodel needs is then in the small matrix Q B Qᵀ, with Q the basis. Both are made on first use,
since the test of a single factor needs neither.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from pybiplot._arrays import Floats, Integers, Mask, blocks, ratio
from pybiplot._design.weights import as_count
from pybiplot._engine.eigen import Eigenpairs, Operator, decompose
from pybiplot._engine.lanczos import norms
from pybiplot._engine.orientation import label_probes
from pybiplot._engine.pco import DENSE, MOST_DENSE_ROWS
from pybiplot._frames.explanatory.matrix import ModelMatrix
from pybiplot._memory import check_dimensions, check_square
from pybiplot._spaces.inertia import Inertia

_ALIASED = 1e-7  # a column with less than this of its length left adds nothing, as in R
_MOST_CELLS = 1e9
_BLOCK = 32  # vectors
_MANY_LEVELS = 40  # from here on, groups' means are cheaper than a column for each


def orthonormalised(vectors: Floats, lengths: Floats | None = None) -> tuple[Floats, Floats, Mask]:
    """Return a basis made from some vectors in order, their coordinates, and which of them add one.

    The vectors are overwritten. If they are what is left of others, `lengths` has the others'.
    """
    coordinates, kept = np.zeros((len(vectors), min(vectors.shape))), np.zeros(len(vectors), bool)
    rank = 0

    def take_out(which: int | slice, start: int) -> None:
        overlaps = vectors[which] @ vectors[start:rank].T
        vectors[which] -= overlaps @ vectors[start:rank]
        coordinates[which, start:rank] += overlaps

    lengths = norms(vectors) if lengths is None else lengths
    for block in blocks(len(vectors), 1, _BLOCK):
        for _ in range(2 if (start := rank) else 0):  # the second removes what rounding left
            take_out(block, 0)
        for position, length in enumerate(norms(vectors[block]), block.start):
            vector = vectors[position]
            take_out(position, start)
            # If little is left, the rounding along earlier blocks matters again.
            take_out(position, start if 100 * (vector @ vector) > length**2 else 0)
            left = np.sqrt(vector @ vector)
            if left > _ALIASED * lengths[position] and rank < vectors.shape[1]:
                vectors[rank], coordinates[position, rank] = vector / left, left
                kept[position], rank = True, rank + 1
    return vectors[:rank], coordinates[:, :rank], kept


class Basis:
    """Orthonormal `vectors` that span some columns. They are centred, and hold the weights' roots.

    `coordinates` gives each of the columns that it was made from in terms of them.
    """

    def __init__(self, columns: Floats, roots: Floats) -> None:
        """Overwrite the columns."""
        self._pivots = columns[:, :1].copy()
        columns -= self._pivots
        self._units = np.maximum(columns.max(axis=1), -columns.min(axis=1))[:, None]
        self._units[self._units == 0] = 1.0
        columns /= self._units
        self._means = (columns @ roots**2)[:, None] / (roots @ roots)
        columns -= self._means
        columns *= roots
        self.vectors, self.coordinates, self.kept = orthonormalised(columns)

    def turn(self, columns: Integers) -> tuple[Floats, Mask]:
        """Return a basis made from some columns in order, in terms of this one, and which add one.

        Up to the first column that is out of its place, the two are the same.
        """
        same = int(np.append(columns != np.arange(len(columns)), True).argmax())
        rank, rest = int(self.kept[:same].sum()), self.coordinates[columns[same:]]
        later, _, kept = orthonormalised(rest[:, rank:].copy(), norms(rest))
        turn = np.eye(rank + len(later), len(self.vectors))
        turn[rank:, rank:] = later
        return turn, np.append(self.kept[:same], kept)

    def of_new(self, columns: Floats) -> Floats:
        """Return the vectors' values, less the weights, at other rows of the first few columns."""
        own = slice(len(columns))
        centred, kept = (
            (columns - self._pivots[own]) / self._units[own] - self._means[own],
            self.kept[own],
        )
        return solve_triangular(
            self.coordinates[own][kept, : kept.sum()], centred[kept], lower=True
        )


class ModelBasis:
    """A model's basis, which splits an inertia among the conditions, the terms and a residual."""

    def __init__(self, inertia: Inertia, matrix: ModelMatrix, size: float) -> None:
        """`size` is the number of rows, or of the cases that their weights count."""
        self.inertia, self.matrix, self.size = inertia, matrix, as_count(size)
        terms, roots, count = matrix.terms, inertia.roots, len(matrix.names)
        # Whether the model is one factor, of which no level can be aliased.
        self.is_one_way = (
            len(terms) == len(terms[0]) == 1
            and matrix.is_categorical(terms[0])
            and matrix.labels(terms).max() == count
            and roots.min() > _ALIASED * np.linalg.norm(roots)
        )
        self.kept = np.ones(count, dtype=bool) if self.is_one_way else self._basis.kept
        self.given = int(self.kept[matrix.is_condition].sum())  # the conditions' rank
        self.rank = int(self.kept.sum()) - self.given
        self.residual_df = max(0, self.size - 1 - self.given - self.rank)

    @cached_property
    def _basis(self) -> Basis:
        return Basis(self.matrix.columns(), self.inertia.roots)

    @property
    def vectors(self) -> Floats:
        return self._basis.vectors

    @property
    def coordinates(self) -> Floats:
        return self._basis.coordinates

    def of_new(self, columns: Floats) -> Floats:
        return self._basis.of_new(columns)

    @cached_property
    def forms(self) -> Floats:
        parts = blocks(len(self.vectors), len(self.inertia.roots), 1 << 22)
        forms = [self.inertia.times(self.vectors[part]) @ self.vectors.T for part in parts]
        return np.vstack([np.empty((0, len(self.vectors))), *forms])

    @property
    def explained(self) -> float:
        return float(self.forms.diagonal()[self.given :].sum())

    @property
    def conditioned(self) -> float:
        return float(self.forms.diagonal()[: self.given].sum())

    @property
    def residual(self) -> float:
        return self.inertia.total - self.explained - self.conditioned

    def of_terms(self, terms: Sequence[int]) -> "ModelBasis":
        """Return that of the conditions and the terms at some positions, as a model of its own."""
        return ModelBasis(self.inertia, self.matrix.of_terms(terms), self.size)

    def columns_of(self, terms: Sequence[int]) -> Integers:
        """Return the model matrix's columns of the terms at some positions, in that order."""
        starts = np.searchsorted(self.matrix.owners, np.arange(len(self.matrix.terms) + 1)).tolist()
        return np.array([c for k in terms for c in range(starts[k], starts[k + 1])], dtype=np.intp)

    def sequence(self, terms: Sequence[int]) -> tuple[Integers, Floats]:
        """Return the columns that add something when terms enter in order, and their inertias."""
        columns = self.columns_of(terms)
        turn, kept = self._basis.turn(columns)
        return columns[kept], np.einsum("ck,ck->c", turn @ self.forms, turn)

    def large_factor(self, terms: Sequence[int]) -> tuple[list[int], Integers] | None:
        """Return the groups of the widest of some terms, if it is a factor of many levels.

        Before them come the positions of the terms that span those groups, its own last.
        """
        matrix = self.matrix
        widths = np.bincount(matrix.owners, minlength=len(matrix.terms))
        last = max(terms, key=widths.__getitem__, default=None)
        if last is None or widths[last] < _MANY_LEVELS:
            return None
        term = matrix.terms[last]
        own = [*(k for k in terms if k < last and matrix.terms[k].is_within(term)), last]
        groups = matrix.labels([term])
        whole = matrix.is_categorical(term) and len(self.sequence(own)[0]) == groups.max()
        return (own, groups) if whole else None

    def span(self, terms: Sequence[int]) -> Floats:
        """Return an orthonormal basis of the terms at some positions, made from them in order."""
        return self._basis.turn(self.columns_of(terms))[0] @ self.vectors

    @cached_property
    def _pairs(self) -> Eigenpairs:
        """Return the constrained eigenpairs, with vectors in the terms' part of the basis."""
        own = slice(self.given, None)

        def probes(count: int) -> Floats:
            names = pd.Index(self.matrix.names)
            return label_probes(names, count) @ self.coordinates[:, own]

        total = abs(self.inertia.total)
        forms = (self.forms[own, own] + self.forms[own, own].T) / 2
        return decompose(
            Operator(self.rank, probes, lambda: forms, magnitude=lambda _: total), None
        )

    @property
    def values(self) -> Floats:
        """Return the constrained eigenvalues that are not 0, in decreasing order."""
        return self._pairs.values[self._pairs.values != 0]

    def axes(self, count: int | None = None, negative: bool = False) -> Floats:
        """Return the first few constrained axes as unit vectors; or all, `negative` ones too."""
        turn = self._pairs.vectors[:count]
        if negative and self._pairs.negative is not None:
            turn = np.vstack([turn, self._pairs.negative])
        return turn @ self.vectors[self.given :]

    def residual_axes(self, wanted: int | None) -> tuple[Floats, Floats]:
        """Return the residual eigenvalues that were found, and the wanted axes as unit vectors."""
        inertia, rows = self.inertia, len(self.inertia.roots)
        size = min(rows - 1 - len(self.vectors), inertia.most_rank)
        count = min(wanted or size, size)
        if not count:
            return np.empty(0), np.empty((0, rows))
        unit = inertia.roots / np.linalg.norm(inertia.roots)

        def left(vectors: Floats) -> Floats:
            vectors = vectors - np.outer(vectors @ unit, unit)
            return vectors - vectors @ self.vectors.T @ self.vectors

        def product(vectors: Floats) -> Floats:
            return left(inertia.times(left(vectors)))

        if whole := DENSE.covers(rows, count):
            way_out = "Ask for a few dimensions with n_components."
            check_square(rows, "The residual", way_out, MOST_DENSE_ROWS, copies=5)
        check_dimensions(count, f"{rows:,} rows", 10 * count * rows, _MOST_CELLS)
        operator = Operator(
            size,
            lambda count: left(inertia.probes(count)),
            (lambda: product(np.eye(rows))) if whole else None,
            product,
            magnitude=lambda _: abs(inertia.total),
        )
        pairs = decompose(operator, count)
        return pairs.values[pairs.values != 0], pairs.vectors

    def left_of(self, count: int) -> Floats:
        """Return B's diagonal once the first so many vectors are taken out on both sides."""
        if not count:
            return self.inertia.diagonal()
        taken = self.vectors[:count]
        lost = 2 * self.inertia.times(taken) - self.forms[:count, :count] @ taken
        return self.inertia.diagonal() - np.einsum("kn,kn->n", taken, lost)

    def inflation(self) -> Floats:
        """Return each column's variance inflation factor, and NaN for one that is aliased."""
        triangle = self.coordinates[self.kept]
        inverse = solve_triangular(triangle, np.eye(len(triangle)), lower=True)
        factors = np.full(len(self.kept), np.nan)
        factors[self.kept] = (triangle**2).sum(axis=1) * (inverse**2).sum(axis=0)
        return factors

    def correlations(self, axes: Floats) -> Floats:
        """Return each column's correlation with some unit axes, as (columns, axes)."""
        own = self.coordinates
        return ratio(own @ (self.vectors @ axes.T), np.linalg.norm(own, axis=1)[:, None])
