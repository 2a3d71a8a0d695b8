"""A permutation moves the rows of the explanatory columns, and leaves all else in place.

That is the scheme of vegan from 2.7-2 on: the moved columns are centred with the fixed weights
and residualised on the fixed conditions. Both steps are taken on small matrices of products.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Floats, Integers, blocks, ratio
from pybiplot._design.scheme import Design
from pybiplot._spaces.inertia import STACK_CELLS, Inertia, indicators, paired

_MANY_COLUMNS = 24  # from here on, sums over groups of equal rows are cheaper than products
_ALIASED = 1e-11  # of a moved column's squared length: what rounding leaves of nothing


@dataclass(frozen=True, eq=False)
class Permuted:
    """The products of m moved columns V, for each of some arrangements."""

    forms: Floats  # V B Vᵀ
    gram: Floats | None = None  # V Vᵀ; None where that stays the identity
    overlaps: Floats | None = None  # V Fᵀ, with F the fixed vectors
    cross: Floats | None = None  # V B Fᵀ


class Permuter:
    """The products of rearranged orthonormal `columns`, whose rows with one label are equal.

    They are residualised on the first few `fixed` vectors, which are orthonormal too.
    """

    def __init__(self, inertia: Inertia, fixed: Floats, columns: Floats, labels: Integers) -> None:
        self._inertia, self._labels, roots = inertia, labels, inertia.roots
        some_row = np.empty(labels.max() + 1, dtype=np.intp)
        some_row[labels] = np.arange(len(labels))
        self._values = columns[:, some_row] / roots[some_row]
        self._weighted = inertia.is_weighted
        self._fixed = np.vstack([roots / np.linalg.norm(roots), fixed])
        self._plain = not (self._weighted or len(fixed))
        if not self._plain:
            self._images = inertia.times(self._fixed)
            self._fixed_forms = self._images @ self._fixed.T

    def statistics(self, statistic: Callable[[Permuted], Floats], design: Design) -> Floats:
        """Return some statistics of the observed arrangement, in row 0, and of all others."""
        count, rows = len(self._values), len(self._labels)
        cells = max(STACK_CELLS, self._inertia.batch * rows)
        found = [statistic(self._moved(self._labels[None]))]
        for batch in design.batches("Permutations", cells // (count * rows)):
            for part in blocks(len(batch), count * max(rows, count), cells):
                found.append(statistic(self._moved(batch[part])))
        return np.concatenate(found)

    def _moved(self, batch: Integers) -> Permuted:
        (count, rows), (width, groups) = batch.shape, self._values.shape
        roots, by_group = self._inertia.roots, width >= _MANY_COLUMNS and groups <= 2 * width
        if not (by_group and self._plain):
            stack = self._values.take(batch, axis=1).reshape(-1, rows)
            stack = stack * roots if self._weighted else stack
        if by_group:
            between = self._inertia.forms(indicators(batch, groups, roots), count)
            forms: Floats = self._values @ between @ self._values.T
        else:
            forms = self._inertia.forms(stack, count)
        if self._plain:
            return Permuted(forms)
        gram = paired(stack, stack, count) if self._weighted else np.eye(width)[None]
        sides = (stack @ side.T for side in (self._fixed, self._images))
        return Permuted(
            forms, gram, *(s.reshape(width, count, -1).transpose(1, 0, 2) for s in sides)
        )

    def explained(
        self, moved: Permuted, turn: Floats, given: int, removed: int = 0
    ) -> tuple[Floats, float]:
        """Return the forms of a submodel's basis, and the inertia that there was to explain.

        Its columns are the orthonormal rows of `turn` times the moved ones, taken in order after
        the first `given` fixed vectors. So many more are `removed` from the response alone.
        """
        if moved.gram is None or moved.overlaps is None or moved.cross is None:
            return turn @ moved.forms @ turn.T, self._inertia.total
        taken = 1 + given + removed
        overlaps, cross = (turn @ side[..., :taken] for side in (moved.overlaps, moved.cross))
        own = self._fixed_forms[:taken, :taken]
        lost = overlaps @ (cross - 0.5 * overlaps @ own).transpose(0, 2, 1)
        forms = turn @ moved.forms @ turn.T - lost - lost.transpose(0, 2, 1)
        shared = overlaps[..., : 1 + given]
        steps = _orthonormalisers(turn @ moved.gram @ turn.T - shared @ shared.transpose(0, 2, 1))
        return steps @ forms @ steps.transpose(0, 2, 1), self._inertia.total - float(np.trace(own))


def _orthonormalisers(grams: Floats) -> Floats:
    """Return the triangular C for which C G Cᵀ is the identity, with zeros for aliased columns."""
    try:
        factors = np.linalg.cholesky(grams)
        if factors.diagonal(axis1=1, axis2=2).min() ** 2 > _ALIASED:
            return np.linalg.inv(factors)
    except np.linalg.LinAlgError:
        pass
    steps = np.zeros_like(grams)
    for position in range(grams.shape[1]):
        overlaps = steps[:, :position] @ grams[:, :, position, None]
        own = -(overlaps * steps[:, :position]).sum(axis=1)
        own[:, position] = 1.0
        left = grams[:, position, position] - (overlaps**2).sum(axis=(1, 2))
        steps[:, position] = own * np.sqrt(ratio(left > _ALIASED, left))[:, None]
    return steps
