"""PERMANOVA sums the squared distances between groups, for many arrangements at once.

It is Σ 1'B1 / size over the groups, with 1 a group's indicator. Each column takes the cheapest
route to its part, and none forms B.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy import sparse

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._engine.features import as_features
from pybiplot._methods.groups.solver import AdditiveSpace, DistanceSpace, group_sums
from pybiplot._metrics.columns.sqrt_l1 import SqrtL1
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._parallel import in_parallel

_FEW_GROUPS = 8  # past this many, indicators are sparse
_CACHE_CELLS = 1 << 16


class Partition(ABC):
    """It splits some rows' total sum of squares, for groups of fixed sizes."""

    total: float
    batch = 1  # the fewest arrangements that are worth a call

    @abstractmethod
    def between(self, labels: Integers) -> Floats:
        """Return the sum of squares between the groups, for each row of `labels`."""


class AdditivePartition(Partition):
    def __init__(self, terms: Sequence[Term], rows: Integers, sizes: Integers) -> None:
        self.total = 0.0
        self._parts: list[Callable[[Integers], Floats]] = []
        features, others = as_features(terms, rows)
        for term in others:
            ranked = isinstance(term.kernel, SqrtL1) and not term.kernel.column.n_missing
            self._add((_Ranked if ranked else _Tabled)(term, rows, sizes))
        if features.size:
            self._add(FeaturePartition(features, sizes))

    def _add(self, part: Partition) -> None:
        self.total += part.total
        self._parts.append(part.between)

    def between(self, labels: Integers) -> Floats:
        parts = in_parallel(lambda part: part(labels), self._parts[::-1], labels.size)
        return np.sum(parts, axis=0)


class FeaturePartition(Partition):
    """For rows with Euclidean coordinates, one matrix product gives every group's sums."""

    def __init__(self, features: Floats, sizes: Integers) -> None:
        self._features, self._sizes = features - features.mean(axis=0), sizes
        self.total = float(np.vdot(self._features, self._features))
        if features.shape[1] > 2 * len(features):  # n coordinates give the same distances
            strengths, axes = np.linalg.eigh(self._features @ self._features.T)
            self._features = axes * np.sqrt(strengths.clip(min=0))

    def between(self, labels: Integers) -> Floats:
        width = min(len(self._sizes), _FEW_GROUPS) * labels.shape[1]
        width = max(width, len(self._sizes) * self._features.shape[1])
        return np.concatenate([self._between(labels[part]) for part in blocks(len(labels), width)])

    def _between(self, labels: Integers) -> Floats:
        (count, length), groups = labels.shape, len(self._sizes)
        if groups <= _FEW_GROUPS:
            # The features are centred, so the last group's sums follow from the others'.
            sums = (indicators(labels, groups - 1) @ self._features).reshape(count, groups - 1, -1)
            sums = np.concatenate([sums, sums.sum(axis=1, keepdims=True)], axis=1)
        else:
            members = labels.argsort(axis=1, kind="stable").ravel()
            ends = np.append(0, np.tile(self._sizes, count).cumsum())
            cells = np.ones(labels.size), members, ends
            matrix = sparse.csr_array(cells, (len(ends) - 1, length))
            sums = (matrix @ self._features).reshape(count, groups, -1)
        return np.einsum("pgf,pgf->pg", sums, sums) @ (1 / self._sizes)


def indicators(labels: Integers, groups: int) -> Floats:
    """Return one row for each of the first so many groups of each arrangement."""
    chosen = labels[:, None] == np.arange(groups, dtype=labels.dtype)[:, None]
    return chosen.reshape(-1, labels.shape[1]).astype(float)


class _Ranked(Partition):
    """Under |a - b|, the sum over a group's pairs is Σ (2 rank - size - 1) × value.

    With the rows in order of value, a stable sort of the labels ranks every group at once. For
    small integers that is a radix sort, whose time is proportional to the number of rows.
    """

    def __init__(self, term: Term, rows: Integers, sizes: Integers) -> None:
        kernel = term.kernel
        assert isinstance(kernel, SqrtL1)
        codes = kernel.codes[rows]
        self._order = np.argsort(codes, kind="stable")
        values = term.weight * np.append(0.0, kernel.gaps.cumsum())[codes[self._order]]
        self._values = values - values[len(values) // 2]
        self._factors = np.concatenate([_rank_factors(size) for size in sizes.tolist()])
        self.total = float(self._values @ _rank_factors(len(rows)))

    def between(self, labels: Integers) -> Floats:
        within = []
        for part in blocks(len(labels), labels.shape[1], _CACHE_CELLS):
            ranked = labels[part].take(self._order, axis=1).argsort(axis=1, kind="stable")
            within.append(self._values.take(ranked) @ self._factors)
        return self.total - np.concatenate(within)


def _rank_factors(size: int) -> Floats:
    return np.arange(1 - size, size, 2) / size


class _Tabled(Partition):
    """It serves any metric, from the table of groups by distinct values."""

    def __init__(self, term: Term, rows: Integers, sizes: Integers) -> None:
        self._term, self._rows, self._sizes = term, rows, sizes
        together = np.zeros((1, len(rows)), dtype=np.intp)
        self._centre = float(self._squares(np.array([len(rows)]), together)[0])
        self.total = term.weight * float(term.kernel.spread()[rows].sum()) - self._centre

    def _squares(self, sizes: Integers, labels: Integers) -> Floats:
        kernel = self._term.kernel
        assert isinstance(kernel, Tabulated)
        sums = group_sums(kernel, labels, len(sizes), self._rows).reshape(-1, kernel.size)
        squares = np.einsum("gv,gv->g", sums, kernel.potential(sums))
        return squares.reshape(len(labels), -1) @ (self._term.weight / sizes)

    def between(self, labels: Integers) -> Floats:
        width = max(labels.shape[1], len(self._sizes) * self._term.kernel.size)
        squares = partial(self._squares, self._sizes)
        parts = [squares(labels[part]) for part in blocks(len(labels), width, 4 * _CACHE_CELLS)]
        return np.concatenate(parts) - self._centre


class MatrixPartition(Partition):
    """It serves a whole matrix of squared distances."""

    batch = 128

    def __init__(self, squares: Floats, sizes: Integers) -> None:
        self._squares, self._sizes = squares, sizes
        self._row_sums = squares.sum(axis=1)
        self.total = float(self._row_sums.sum()) / (2 * len(squares))

    def between(self, labels: Integers) -> Floats:
        if len(self._sizes) > 2 * _FEW_GROUPS:
            return self.total - np.array([self._within(arrangement) for arrangement in labels])
        groups = len(self._sizes) - 1
        chosen = indicators(labels, groups)
        shape = len(labels), groups, -1
        reach, chosen = (chosen @ self._squares).reshape(shape), chosen.reshape(shape)
        own = np.einsum("pgi,pgi->pg", reach, chosen)
        last = np.einsum("pi,pi->p", self._row_sums - reach.sum(axis=1), labels == groups)
        return self.total - np.column_stack([own, last]) @ (0.5 / self._sizes)

    def _within(self, labels: Integers) -> float:
        """Return the sum of squares within many groups, by gathering their few distances."""
        members, ends = labels.argsort(kind="stable"), self._sizes.cumsum()
        within = 0.0
        for size in np.unique(self._sizes).tolist():
            rows = members[ends[self._sizes == size, None] - 1 - np.arange(size)]
            within += self._squares[rows[:, :, None], rows[:, None]].sum() / (2 * size)
        return within


def partition_of(
    space: AdditiveSpace | DistanceSpace, rows: Integers, sizes: Integers
) -> Partition:
    """Return the partition of the rows at some positions, whose groups have these sizes."""
    if isinstance(space, AdditiveSpace):
        return AdditivePartition(space.terms, rows, sizes)
    whole = len(rows) == len(space.squares)
    return MatrixPartition(space.squares if whole else space.squares[np.ix_(rows, rows)], sizes)
