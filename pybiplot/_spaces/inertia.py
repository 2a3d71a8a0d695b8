"""Every space is one symmetric operator B on the rows, whose trace is its inertia.

B is centred, and holds the roots of the rows' weights on both sides. Vectors are stacked one per
row. Only a distance that has no other form needs B as a matrix. A small group's sum of squares
then takes only the cells of its own pairs of rows, which are gathered for many groups at once.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._engine.orientation import label_probes
from pybiplot._matrices import Matrix, by_column, dense, like, stored
from pybiplot._parallel import in_parallel

_BAND = 256  # columns of a matrix that are multiplied at a time
_GATHER_COST = 6  # a cell that is gathered takes the time of so many in a sparse product
_FEW_GROUPS = 8  # past this many, their indicators are sparse
STACK_CELLS = 1 << 20


class SumsOfSquares(ABC):
    """What a permutation test asks of B, for many arrangements at once."""

    roots: Floats
    total: float
    batch = 1  # the fewest vectors that are worth a call of `forms`
    few_groups = _FEW_GROUPS
    width: int | None = None  # the cells that `forms` needs for a sparse vector, if not one per row

    @abstractmethod
    def forms(self, stack: Matrix, count: int) -> Floats:
        """Return V B Vᵀ as (count, m, m), for so many sets of m vectors, which may be sparse.

        The stack holds each set's first vector, then each set's second, and so on.
        """

    @abstractmethod
    def among(self, rows: Integers) -> "SumsOfSquares":
        """Return those of some of the rows, about their own centroid."""

    @cached_property
    def is_weighted(self) -> bool:
        return bool((self.roots != 1).any())

    def between(self, labels: Integers, sizes: Floats) -> Floats:
        """Return the sum of squares between groups, Σ 1ᵀB1 / size, for each row of `labels`.

        `sizes` has the groups' weights: for all arrangements at once, or in a row for each.
        """
        groups, length = sizes.shape[-1], len(self.roots)
        many = groups > self.few_groups
        cells = max(length, groups * (self.width if many and self.width else length))
        parts = blocks(len(labels), cells, max(STACK_CELLS, self.batch * length))
        # Dense products have threads of their own.
        each = in_parallel(
            lambda p: self._of_groups(labels[p], groups), parts, labels.size if many else 0
        )
        return (np.vstack(each) / sizes).sum(axis=1)

    def sizes(self, labels: Integers) -> Floats:
        """Return the groups' weights for `between`: in one row, if all arrangements agree."""
        weights = self.roots**2
        sizes: Floats = np.array([np.bincount(each, weights) for each in labels], dtype=float)
        return sizes[0] if (sizes == sizes[0]).all() else sizes

    def _of_groups(self, labels: Integers, groups: int) -> Floats:
        """Return 1ᵀB1 for each group's indicator, as (arrangements, groups)."""
        count = len(labels)
        if groups > self.few_groups:
            stack = indicators(labels, groups, self.roots)
            return self.forms(stack, groups * count).reshape(groups, count).T
        chosen = labels == np.arange(groups - 1, dtype=labels.dtype)[:, None, None]
        stack = chosen * self.roots if self.is_weighted else chosen.astype(float)
        forms = self.forms(stack.reshape(-1, len(self.roots)), count)
        # B is centred, so the last group's follows from the others'.
        return np.column_stack([forms.diagonal(axis1=1, axis2=2), forms.sum(axis=(1, 2))])


class Inertia(SumsOfSquares):
    """B as an operator, which a map needs besides."""

    most_rank: int

    @abstractmethod
    def times(self, vectors: Floats) -> Floats:
        """Return B v for each vector v."""

    @abstractmethod
    def diagonal(self) -> Floats:
        """Return each row's weight times its squared distance from the centroid."""

    @abstractmethod
    def probes(self, count: int) -> Floats:
        """Return so many fixed vectors, which the order of the rows does not change."""

    def products(self, mixtures: Matrix) -> Floats:
        """Return every row's inner product with each weighted sum of rows, about the centroid."""
        return (
            self.times(like(mixtures, stored(mixtures) / by_column(mixtures, self.roots)))
            / self.roots
        )


def indicators(labels: Integers, groups: int, roots: Floats) -> Matrix:
    """Return the groups' indicators times the roots, as a sparse stack with a set per labelling."""
    count, length = labels.shape
    owners = (labels.T.astype(np.intp) * count + np.arange(count)).ravel()
    cells = roots.repeat(count), owners, np.arange(length + 1) * count
    return sparse.csc_array(cells, (groups * count, length))


def paired(left: Floats, right: Floats, count: int) -> Floats:
    """Return the inner products within each set of two stacks, as (count, m, m)."""
    if count == len(left):
        return np.einsum("cn,cn->c", left, right)[:, None, None]
    first, second = (stack.reshape(-1, count, stack.shape[1]) for stack in (left, right))
    return first.transpose(1, 0, 2) @ second.transpose(1, 2, 0)


class MatrixInertia(Inertia):
    batch, few_groups, width = 512, 2 * _FEW_GROUPS, 32

    def __init__(self, matrix: Floats, roots: Floats, labels: pd.Index | None = None) -> None:
        self._matrix, self.roots, self._labels = matrix, roots, labels
        self.total, self.most_rank = float(np.trace(matrix)), len(matrix) - 1

    @classmethod
    def centring(
        cls, products: Floats, roots: Floats, labels: pd.Index | None = None
    ) -> "MatrixInertia":
        """Overwrite the rows' inner products about any origin, or else −d²/2, with B."""
        shares = roots**2 / (roots @ roots)
        means = np.einsum("i,ij->j", shares, products)  # BLAS would leave its threads spinning
        half = means - 0.5 * (means @ shares)
        products -= half
        products -= half[:, None]
        if (roots != 1).any():
            products *= roots
            products *= roots[:, None]
        return cls(products, roots, labels)

    def among(self, rows: Integers) -> "MatrixInertia":
        cells, roots = self._matrix[np.ix_(rows, rows)], self.roots[rows]
        return self.centring(cells / np.outer(roots, roots) if self.is_weighted else cells, roots)

    def diagonal(self) -> Floats:
        return self._matrix.diagonal()

    def times(self, vectors: Floats) -> Floats:
        return vectors @ self._matrix

    def forms(self, stack: Matrix, count: int) -> Floats:
        matrix = self._matrix
        if sparse.issparse(stack):
            stack = stack.tocsr()
            if count == stack.shape[0]:
                return self._of_each(stack)[:, None, None]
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

    def _of_each(self, stack: sparse.csr_array) -> Floats:
        """Return vᵀBv for each sparse vector v."""
        matrix, sizes, sums = self._matrix, np.diff(stack.indptr), np.zeros(stack.shape[0])
        cells, diagonal = matrix.ravel(order="K"), matrix.diagonal().copy()
        for size in np.flatnonzero(np.bincount(sizes)):
            chosen = np.flatnonzero(sizes == size)
            if _GATHER_COST * size > 2 * len(matrix):
                for part in blocks(len(chosen), len(matrix)):
                    own = stack[chosen[part]]
                    sums[chosen[part]] = own.multiply(own @ matrix).sum(axis=1)
                continue
            places = stack.indptr[chosen] + np.arange(size)[:, None]
            rows, factors = stack.indices.take(places).astype(np.intp), stack.data.take(places)
            images = diagonal.take(rows) * factors
            for k in range(1, size):
                pairs = cells.take(rows[k - 1] * len(matrix) + rows[k:])
                images[k - 1] += 2 * np.einsum("rv,rv->v", pairs, factors[k:])
            sums[chosen] = np.einsum("rv,rv->v", images, factors)
        return sums

    def probes(self, count: int) -> Floats:
        assert self._labels is not None
        return label_probes(self._labels, count) * self.roots


class FeatureInertia(Inertia):
    """B is FFᵀ, once F is centred. A sparse F is centred within each product instead."""

    def __init__(self, features: Matrix, roots: Floats, names: pd.Index | None = None) -> None:
        """Overwrite the features, whose rows hold the roots."""
        self._features, self.roots, self._names = features, roots, names
        self._unit, self.width = roots / np.linalg.norm(roots), features.shape[1]
        self._means = self._unit @ features
        if not sparse.issparse(features):
            for rows in blocks(*features.shape):
                features[rows] -= np.outer(self._unit[rows], self._means)
            self._means = np.zeros_like(self._means)
        self.total, self.most_rank = float(self.squares(0).sum()), min(features.shape)

    def among(self, rows: Integers) -> "FeatureInertia":
        return FeatureInertia(self._features[rows], self.roots[rows])

    def squares(self, axis: int) -> Floats:
        """Return the centred features' sums of squares: of each column for 0, of each row for 1."""
        features, means = self._features, self._means
        if not sparse.issparse(features):
            return np.einsum("if,if->" + "fi"[axis], features, features)
        squares = features.multiply(features).sum(axis=axis)
        if not axis:
            return squares - means**2
        return squares - self._unit * (2 * (features @ means) - self._unit * (means @ means))

    def diagonal(self) -> Floats:
        return self.squares(1)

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
        return MatrixInertia(features @ features.T, self.roots)

    def forms(self, stack: Matrix, count: int) -> Floats:
        if self._square:
            return self._square.forms(stack, count)
        images = self.images(stack)
        return paired(images, images, count)

    def between(self, labels: Integers, sizes: Floats) -> Floats:
        return (
            self._square.between(labels, sizes) if self._square else super().between(labels, sizes)
        )

    def probes(self, count: int) -> Floats:
        assert self._names is not None
        return self.combined(label_probes(self._names, count))


class RepeatedRows(Inertia):
    """The space of cases of weight 1, each a copy of one of another space's `rows`."""

    def __init__(self, whole: Inertia, rows: Integers) -> None:
        self._whole, self._rows, self.roots = whole, rows, np.ones(len(rows))
        self.most_rank, self.batch = whole.most_rank, whole.batch
        cells = 1 / whole.roots[rows], rows, np.arange(len(rows) + 1)
        self._copies = sparse.csr_array(cells, (len(rows), len(whole.roots)))
        # All of the cases have the rows' own centroid, so sparse vectors need no centring.
        self._is_whole = np.allclose(
            np.bincount(rows, None, len(whole.roots)), whole.roots**2, 1e-12
        )
        self._centre = self.roots @ self._copies / len(rows)
        self.total = float(self.diagonal().sum())
        self.width = whole.width if self._is_whole else None

    def _added_up(self, vectors: Matrix) -> Floats:
        """Return centred vectors over the cases as vectors over the rows."""
        return dense(vectors @ self._copies) - np.outer(vectors @ self.roots, self._centre)

    def among(self, rows: Integers) -> "RepeatedRows":
        return RepeatedRows(self._whole, self._rows[rows])

    def forms(self, stack: Matrix, count: int) -> Floats:
        return self._whole.forms(self._added_up(stack), count)

    def _of_groups(self, labels: Integers, groups: int) -> Floats:
        if groups <= self.few_groups or not self._is_whole:
            return super()._of_groups(labels, groups)
        stack = indicators(labels, groups, self.roots) @ self._copies
        return self._whole.forms(stack, stack.shape[0]).reshape(groups, -1).T

    def times(self, vectors: Floats) -> Floats:
        images = self._whole.times(self._added_up(vectors)) @ self._copies.T
        return images - images.mean(axis=1, keepdims=True)

    def diagonal(self) -> Floats:
        [image], roots = self._whole.times(self._centre[None]), self._whole.roots
        own = self._whole.diagonal() / roots**2 - 2 * image / roots
        return own[self._rows] + image @ self._centre

    def probes(self, count: int) -> Floats:
        return self._whole.probes(count) @ self._copies.T


def of_cases(inertia: Inertia, cases: Integers | None) -> Inertia:
    """Return the space of the cases that are copies of these rows, or with None of the rows."""
    return inertia if cases is None else RepeatedRows(inertia, cases)
