"""Every response is one symmetric operator B on the rows, whose trace is its inertia.

B is centred, and holds the roots of the rows' weights on both sides. Vectors are stacked one per
row. Only a distance that has no other form needs B as a matrix.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, blocks
from pybiplot._engine.additive import Placement, sum_of_points
from pybiplot._engine.features import as_features
from pybiplot._engine.gram import Gram
from pybiplot._engine.orientation import label_probes
from pybiplot._matrices import Matrix, dense
from pybiplot._metrics.columns.stack import stacked
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term

_BAND = 256  # columns of a matrix that are multiplied at a time
_SPARSE_COST = 4  # a matrix may have so many cells for each that a sparse table stores


class Inertia(ABC):
    roots: Floats
    total: float
    most_rank: int
    batch = 1  # the fewest vectors that are worth a call of `forms`

    @abstractmethod
    def times(self, vectors: Floats) -> Floats:
        """Return B v for each vector v."""

    @abstractmethod
    def forms(self, stack: Matrix, count: int) -> Floats:
        """Return V B Vᵀ as (count, m, m), for so many sets of m vectors, which may be sparse.

        The stack holds each set's first vector, then each set's second, and so on.
        """

    @abstractmethod
    def probes(self, count: int) -> Floats:
        """Return so many fixed vectors, which the order of the rows does not change."""


def paired(left: Floats, right: Floats, count: int) -> Floats:
    """Return the inner products within each set of two stacks, as (count, m, m)."""
    first, second = (stack.reshape(-1, count, stack.shape[1]) for stack in (left, right))
    return first.transpose(1, 0, 2) @ second.transpose(1, 2, 0)


class MatrixInertia(Inertia):
    batch = 512

    def __init__(self, matrix: Floats, roots: Floats, labels: pd.Index) -> None:
        self._matrix, self.roots, self._labels = matrix, roots, labels
        self.total, self.most_rank = float(np.trace(matrix)), len(matrix) - 1

    @classmethod
    def of_squares(cls, squares: Floats, labels: pd.Index) -> "MatrixInertia":
        """Overwrite squared distances with B."""
        means = squares.mean(axis=0)
        half = means - 0.5 * means.mean()
        squares -= half
        squares -= half[:, None]
        squares *= -0.5
        return cls(squares, np.ones(len(squares)), labels)

    @property
    def diagonal(self) -> Floats:
        return self._matrix.diagonal()

    def times(self, vectors: Floats) -> Floats:
        return vectors @ self._matrix

    def forms(self, stack: Matrix, count: int) -> Floats:
        matrix = self._matrix
        if sparse.issparse(stack):
            images = stack @ matrix
            return np.array([stack[k::count] @ images[k::count].T for k in range(count)])
        # B is U + Uᵀ, with U its upper blocks, and products with U are little over half the work.
        images = np.empty(stack.shape)
        for part in blocks(len(matrix), 1, _BAND):
            upper = matrix[: part.stop, part].copy()
            upper[part] *= 0.5
            np.matmul(stack[:, : part.stop], upper, out=images[:, part])
        half = paired(stack, images, count)
        return half + half.transpose(0, 2, 1)

    def probes(self, count: int) -> Floats:
        return label_probes(self._labels, count) * self.roots


class FeatureInertia(Inertia):
    """Here B is FFᵀ, once F is centred. A sparse F is centred within each product instead."""

    def __init__(self, features: Matrix, roots: Floats, names: pd.Index) -> None:
        self._features, self.roots, self._names = features, roots, names
        self._unit = roots / np.linalg.norm(roots)
        self._means = self._unit @ features
        if not sparse.issparse(features):
            for rows in blocks(*features.shape):
                features[rows] -= np.outer(self._unit[rows], self._means)
            self._means = np.zeros_like(self._means)
        self.total, self.most_rank = float(self.squares(0).sum()), min(features.shape)

    def squares(self, axis: int) -> Floats:
        """Return the centred features' sums of squares: of each column for 0, of each row for 1."""
        features, means = self._features, self._means
        if not sparse.issparse(features):
            return np.einsum("if,if->" + "fi"[axis], features, features)
        squares = features.multiply(features).sum(axis=axis)
        if not axis:
            return squares - means**2
        return squares - self._unit * (2 * (features @ means) - self._unit * (means @ means))

    def images(self, vectors: Matrix) -> Floats:
        """Return Fᵀv for each vector v over the rows."""
        images = dense(vectors @ self._features)
        return images - np.outer(vectors @ self._unit, self._means) if self._means.any() else images

    def combined(self, coefficients: Floats) -> Floats:
        """Return F a for each vector a over the features."""
        return coefficients @ self._features.T - np.outer(coefficients @ self._means, self._unit)

    def times(self, vectors: Floats) -> Floats:
        return self.combined(self.images(vectors))

    @cached_property
    def _square(self) -> MatrixInertia | None:
        """Return B as a matrix, if that is smaller than the features."""
        features = self._features
        if sparse.issparse(features) or features.shape[1] <= len(features):
            return None
        return MatrixInertia(features @ features.T, self.roots, self._names)

    def forms(self, stack: Matrix, count: int) -> Floats:
        if self._square:
            return self._square.forms(stack, count)
        images = self.images(stack)
        return paired(images, images, count)

    def probes(self, count: int) -> Floats:
        return self.combined(label_probes(self._names, count))


class SummedInertia(Inertia):
    """Here B is a sum over the columns. What a test has to hold is made only for a test."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms, self.roots = terms, np.ones(len(terms[0].kernel.weights))
        self.total = float(sum(term.inertia for term in terms))
        self.most_rank = sum(max(term.kernel.size - 1, 1) for term in terms)

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name not in ("_gram", "_split")
        }

    @cached_property
    def _gram(self) -> Gram:
        return Gram(self._terms, self.roots)

    def times(self, vectors: Floats) -> Floats:
        return self._gram(vectors)

    @cached_property
    def _split(self) -> tuple[list[Inertia], list[Term]]:
        """Return the columns that are cheaper as features or as a matrix, and the others."""
        terms, roots, parts = self._terms, self.roots, list[Inertia]()
        stacks = [stack for stack in stacked([term.kernel for term in terms])[0] if stack.is_sparse]
        for stack in stacks:
            weights = np.array([terms[place].weight for place in stack.at])
            if len(roots) ** 2 <= _SPARSE_COST * stack.size:
                parts.append(MatrixInertia(stack.square(weights), roots, pd.Index([])))
            else:
                parts.append(FeatureInertia(stack.uncentred(weights), roots, pd.Index([])))
        taken = {place for stack in stacks for place in stack.at}
        rest = [term for place, term in enumerate(terms) if place not in taken]
        features, others = as_features(rest, np.arange(len(roots)))
        if features.size:
            parts.append(FeatureInertia(features, roots, pd.Index([])))
        return parts, others

    def forms(self, stack: Matrix, count: int) -> Floats:
        parts, others = self._split
        forms = sum(part.forms(stack, count) for part in parts)
        vectors = dense(stack) if others else stack
        for term in others:
            assert isinstance(term.kernel, Tabulated)
            sums = term.kernel.collect(vectors)
            forms += term.weight * paired(sums, term.kernel.potential(sums), count)
        return np.asarray(forms)

    def probes(self, count: int) -> Floats:
        return sum_of_points([Placement(term, term.kernel.probe(count)) for term in self._terms])
