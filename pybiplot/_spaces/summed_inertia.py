"""B as a sum over the columns. For a test, each column takes the cheapest route to its part."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._engine.additive import Placement, sum_of_points, sum_of_spreads
from pybiplot._engine.features import as_features
from pybiplot._engine.gram import Gram
from pybiplot._matrices import Matrix, by_row, dense, like
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.sqrt_l1 import SqrtL1
from pybiplot._metrics.columns.stack import stacked
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._parallel import in_parallel
from pybiplot._spaces.inertia import FeatureInertia, Inertia, MatrixInertia, SumsOfSquares, paired

_SPARSE_COST = 4  # a matrix may have so many cells for each that a sparse table stores
_CACHE_CELLS = 1 << 16


class SummedInertia(Inertia):
    """What a test has to hold is made only for a test."""

    def __init__(self, terms: Sequence[Term], weights: Floats) -> None:
        self._terms, self._weights, self.roots = terms, weights, np.sqrt(weights)
        self.total = float(sum(term.inertia for term in terms))
        self.most_rank = sum(max(term.kernel.size - 1, 1) for term in terms)

    def __getstate__(self) -> dict[str, Any]:
        return {name: own for name, own in vars(self).items() if name not in ("_gram", "_parts")}

    @cached_property
    def _gram(self) -> Gram:
        return Gram(self._terms, self._weights)

    def times(self, vectors: Floats) -> Floats:
        if not self.is_weighted:
            return self._gram(vectors)
        return self._gram(vectors * self.roots) * self.roots

    def diagonal(self) -> Floats:
        return self._weights * sum_of_spreads(
            [Placement(t, np.empty(0)) for t in self._terms], None
        )

    def probes(self, count: int) -> Floats:
        placements = [Placement(term, term.kernel.probe(count)) for term in self._terms]
        return sum_of_points(placements) * self.roots

    @cached_property
    def _parts(self) -> "_Parts":
        terms, roots, parts = self._terms, self.roots, list[SumsOfSquares]()
        stacks = [stack for stack in stacked([term.kernel for term in terms])[0] if stack.is_sparse]
        for stack in stacks:
            weights = np.array([terms[place].weight for place in stack.at])
            if len(roots) ** 2 <= _SPARSE_COST * stack.size:
                parts.append(MatrixInertia.centring(stack.square(weights), roots))
            else:
                cells = stack.uncentred(weights)
                parts.append(FeatureInertia(like(cells, cells.data * by_row(cells, roots)), roots))
        taken, rows = {place for stack in stacks for place in stack.at}, np.arange(len(roots))
        features, others = as_features([t for k, t in enumerate(terms) if k not in taken], rows)
        if features.size:
            features *= roots[:, None]
            parts.append(FeatureInertia(features, roots))
        return _Parts([*parts, *(_OfColumn(term, rows) for term in others)])

    def forms(self, stack: Matrix, count: int) -> Floats:
        return self._parts.forms(stack, count)

    def between(self, labels: Integers, sizes: Floats) -> Floats:
        return self._parts.between(labels, sizes)

    def among(self, rows: Integers) -> SumsOfSquares:
        return self._parts.among(rows)


class _Parts(SumsOfSquares):
    def __init__(self, parts: Sequence[SumsOfSquares]) -> None:
        self._parts, self.roots, self.total = parts, parts[0].roots, sum(p.total for p in parts)

    def forms(self, stack: Matrix, count: int) -> Floats:
        return np.asarray(sum(part.forms(stack, count) for part in self._parts))

    def between(self, labels: Integers, sizes: Floats) -> Floats:
        each = in_parallel(lambda part: part.between(labels, sizes), self._parts, labels.size)
        return np.sum(each, axis=0)

    def among(self, rows: Integers) -> "_Parts":
        return _Parts([part.among(rows) for part in self._parts])


class _OfColumn(SumsOfSquares):
    """One column of many distinct values, at some of its rows."""

    def __init__(self, term: Term, rows: Integers) -> None:
        assert isinstance(term.kernel, Tabulated)
        self._term, self._kernel, self._rows = term, term.kernel, rows
        self._weights = term.kernel.weights[rows]
        self.roots, together = np.sqrt(self._weights), np.zeros((1, len(rows)), dtype=np.intp)
        # The part of the rows' spread that is only their centroid's distance from the column's.
        self._centre = float(self._of_groups(together, 1)[0, 0] / self._weights.sum())
        self.total = term.weight * float(self._weights @ term.kernel.spread()[rows]) - self._centre

    def among(self, rows: Integers) -> "_OfColumn":
        return _OfColumn(self._term, self._rows[rows])

    def forms(self, stack: Matrix, count: int) -> Floats:
        assert len(self._rows) == len(self._kernel.weights)
        sums = self._kernel.collect(dense(stack) * self.roots if self.is_weighted else dense(stack))
        return self._term.weight * paired(sums, self._kernel.potential(sums), count)

    def _of_groups(self, labels: Integers, groups: int) -> Floats:
        kernel, weights = self._kernel, self._weights if self.is_weighted else None
        sums = group_sums(kernel, labels, groups, self._rows, weights).reshape(-1, kernel.size)
        squares = np.einsum("gv,gv->g", sums, kernel.potential(sums))
        return self._term.weight * squares.reshape(len(labels), groups)

    def between(self, labels: Integers, sizes: Floats) -> Floats:
        kernel, groups = self._kernel, sizes.shape[-1]
        plain = sizes.ndim == 1 and not (self.is_weighted or kernel.column.n_missing)
        if plain and isinstance(kernel, SqrtL1):
            return self._by_ranks(labels, sizes.astype(np.intp))
        parts = blocks(len(labels), max(labels.shape[1], groups * kernel.size), 4 * _CACHE_CELLS)
        squares = np.vstack([self._of_groups(labels[part], groups) for part in parts])
        return (squares / sizes).sum(axis=1) - self._centre

    @cached_property
    def _in_order(self) -> tuple[Integers, Floats]:
        """Return the rows in the order of their values, and those values."""
        assert isinstance(self._kernel, SqrtL1)
        codes = self._kernel.codes[self._rows]
        order = np.argsort(codes, kind="stable")
        values = self._term.weight * np.append(0.0, self._kernel.gaps.cumsum())[codes[order]]
        return order, values - values[len(values) // 2]

    def _by_ranks(self, labels: Integers, sizes: Integers) -> Floats:
        """Under |a - b|, the sum over a group's pairs is Σ (2 rank - size - 1) × value.

        With the rows in order of value, a stable sort of the labels ranks every group at once. For
        small integers that is a radix sort, whose time is proportional to the number of rows.
        """
        (order, values), within = self._in_order, []
        factors = np.concatenate([np.arange(1 - size, size, 2) / size for size in sizes.tolist()])
        for part in blocks(len(labels), labels.shape[1], _CACHE_CELLS):
            ranked = labels[part].take(order, axis=1).argsort(axis=1, kind="stable")
            within.append(values.take(ranked) @ factors)
        return self.total - np.concatenate(within)


def group_sums(
    kernel: Kernel,
    labels: Integers,
    count: int,
    rows: Integers | slice = slice(None),
    shares: Floats | None = None,
) -> Floats:
    """Return the kernel's sums of each of `count` groups' indicators, for each row of `labels`.

    The rows' `shares` may take the place of the indicators' ones.
    """
    cells = labels + count * np.arange(len(labels))[:, None]
    shape = len(labels), count, -1
    if isinstance(kernel, Euclidean):
        values = kernel.centred[rows] * (1.0 if shares is None else shares)
        sums = np.bincount(cells.ravel(), np.tile(values, len(labels)), len(labels) * count)
        return sums.astype(float).reshape(shape)
    assert isinstance(kernel, Tabulated)
    width = kernel.size + 1  # missing cells come last
    cells *= width
    cells += kernel.codes[rows]
    shares = None if shares is None else np.tile(shares, len(labels))
    totals = np.bincount(cells.ravel(), shares, len(labels) * count * width)
    totals = totals.reshape(shape)[..., :-1]
    return totals - totals.sum(axis=2, keepdims=True) * kernel.shares
