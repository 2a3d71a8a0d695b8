"""The columns' matrices Bₖ add up to one operator on the rows."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from pybiplot._arrays import Array, Floats
from pybiplot._engine.indicators import indicator_block
from pybiplot._metrics.columns.stack import stacked
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._parallel import in_parallel, thread_count

_FEW_DENSE = 20  # columns


class Gram:
    """This is B = Σ Bₖ, centred with the rows' weights, as an operator on stacks of vectors."""

    def __init__(self, terms: Sequence[Term], weights: Floats) -> None:
        self._shares = weights / weights.sum()
        stacks, rest = stacked([term.kernel for term in terms])
        self._stacks = [(s, np.array([terms[place].weight for place in s.at])) for s in stacks]
        terms = [terms[place] for place in rest]
        linear = [term for term in terms if term.kernel.linear]
        self._features = indicator_block([term.kernel for term in linear], slice(0, len(weights)))
        self._features *= np.sqrt([term.weight for term in linear])[:, None]
        others = [(t.weight, t.kernel) for t in terms if isinstance(t.kernel, Tabulated)]
        others.sort(key=lambda pair: -pair[1].size)
        threads = min(thread_count(len(weights)), len(others))
        self._teams = [sorted(others[n::threads], key=lambda pair: pair[0]) for n in range(threads)]

    @property
    def is_stacked(self) -> bool:
        """Return whether all columns are euclidean, and some are in a block."""
        return bool(self._stacks) and not self._teams

    @property
    def shared_length(self) -> int:
        """Return the length of the work that our own threads share; 0 if BLAS has most of it."""
        stacks = [stack for stack, _ in self._stacks]
        if len(self._features) > _FEW_DENSE or not all(stack.is_sparse for stack in stacks):
            return 0
        return max([len(self._shares), *(stack.size for stack in stacks)])

    def matrix(self) -> Floats:
        """Return B itself, if it `is_stacked`."""
        parts = (stack.square(weights) for stack, weights in self._stacks)
        return np.asarray(sum(parts, self._features.T @ self._features))

    def mixtures(self, count: int) -> Floats:
        """Return (count, n) fixed random sums of the columns, if it `is_stacked`."""
        draw = np.random.default_rng(0).standard_normal
        parts = [s.combine(draw((count, len(w))) * np.sqrt(w)) for s, w in self._stacks]
        return np.asarray(sum(parts, draw((count, len(self._features))) @ self._features))

    def __call__(self, vectors: Floats) -> Floats:
        total = np.multiply(vectors.sum(axis=1, keepdims=True), -self._shares)
        total += vectors
        pairs = _paired(total) if self._teams else total
        parts = [s.combine(s.collect(total) * weights) for s, weights in self._stacks]
        np.matmul(total @ self._features.T, self._features, out=total)
        for part in parts:
            total += part
        for part in in_parallel(partial(_team_product, pairs), self._teams, total.shape[1]):
            total[::2] += part.real
            total[1::2] += part.imag[: len(total) // 2]
        total -= (total @ self._shares)[:, None]
        return total


def _paired(vectors: Floats) -> Array:
    """Return each two as one complex vector, which halves the look-ups and running sums."""
    pairs = vectors[::2].astype(complex)
    pairs.imag[: len(vectors) // 2] = vectors[1::2]
    return pairs


def _team_product(vectors: Array, team: Sequence[tuple[float, Tabulated]]) -> Array:
    total, unit = np.zeros_like(vectors), team[0][0]
    for weight, kernel in team:
        if weight != unit:
            total *= unit / weight
        kernel.add_product(vectors, total)
        unit = weight
    return np.multiply(total, unit, out=total)
