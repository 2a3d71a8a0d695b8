"""A permutation moves the rows of the explanatory columns, and leaves all else in place.

That is the scheme of vegan from 2.7-2 on: the moved columns are centred with the fixed weights
and residualised on the fixed conditions. Both steps are taken on small matrices of products,
except that a condition of many levels is taken out by subtracting its groups' means.

The tests of all margins share one factorisation: what a term adds to all the others lies along the
directions that are orthogonal to them, and the inverse of the Cholesky factor gives those.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pybiplot._arrays import Array, Floats, Integers, blocks, ratio
from pybiplot._design.scheme import Design
from pybiplot._spaces.inertia import STACK_CELLS, Inertia, indicators, paired

_MANY_COLUMNS = 24  # from here on, sums over groups of equal rows are cheaper than products
_ALIASED = 1e-11  # of a moved column's squared length: what rounding leaves of nothing
_FAR_FROM_ALIASED = 1e-6  # likewise


@dataclass(frozen=True, eq=False)
class Permuted:
    """The products of m moved columns V, for each of some arrangements."""

    forms: Floats  # V B Vᵀ
    gram: Floats | None = None  # V Vᵀ; None where that stays the identity
    overlaps: Floats | None = None  # V Fᵀ, with F the fixed vectors
    cross: Floats | None = None  # V B Fᵀ


class Permuter:
    """The products of rearranged orthonormal `columns`, which are equal in rows of one label.

    They are residualised on the first few `fixed` vectors, which are orthonormal too. If those
    begin with a basis of some `groups`, the groups' means take its place.
    """

    def __init__(
        self,
        inertia: Inertia,
        fixed: Floats,
        columns: Floats,
        design: Design,
        groups: Integers | None = None,
    ) -> None:
        self._inertia, self._design, self._groups, roots = inertia, design, groups, inertia.roots
        self._values = of_labels(columns / roots, design.labels)
        self._rigid = is_rigid(design, inertia) and groups is None
        self._plain = self._rigid and not len(fixed)
        self._absorbed, self._total = 0, inertia.total
        if groups is not None:
            self._absorbed = int(groups.max())
            self._total -= inertia.between(groups[None], inertia.sizes(groups[None]))[0]
        self._fixed = np.vstack([roots / np.linalg.norm(roots), fixed[self._absorbed :]])
        if not self._plain:
            self._images = inertia.times(self._fixed)
            self._fixed_forms = self._images @ self._fixed.T

    def statistics(self, statistic: Callable[[Permuted], Floats]) -> Floats:
        """Return some statistics of the observed arrangement, in row 0, and of all others."""
        batches = arrangements(self._design, self._inertia, len(self._values))
        return np.concatenate([statistic(self._moved(batch)) for batch in batches])

    def _moved(self, batch: Integers) -> Permuted:
        (count, rows), (width, groups) = batch.shape, self._values.shape
        roots = self._inertia.roots
        by_group = width >= _MANY_COLUMNS and groups <= 2 * width and self._groups is None
        if not (by_group and self._plain):
            stack = self._values.take(batch, axis=1).reshape(-1, rows)
            stack = stack * roots if self._inertia.is_weighted else stack
        if self._groups is not None:
            stack = within_groups(stack, self._groups[None], roots)
        if by_group:
            between = self._inertia.forms(indicators(batch, groups, roots), count)
            forms: Floats = self._values @ between @ self._values.T
        else:
            forms = self._inertia.forms(stack, count)
        if self._plain:
            return Permuted(forms)
        gram = np.eye(width)[None] if self._rigid else paired(stack, stack, count)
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
        forms, total, _ = self._orthonormalised(moved, turn, given, removed)
        return forms, total

    def margins(
        self, moved: Permuted, turn: Floats, given: int, ends: Sequence[Floats]
    ) -> tuple[Floats, Floats] | None:
        """Return what each of some terms adds to the rest of that submodel, and its residual.

        Each of the `ends` is the directions that only one term has, in terms of the rows of `turn`.
        Where a move all but aliases a column the order matters, and None is returned.
        """
        forms, total, steps = self._orthonormalised(moved, turn, given)
        directions = np.vstack(ends)[None]
        if steps is not None:
            aliased = not steps.diagonal(axis1=1, axis2=2).all()
            if aliased or (steps**2).sum(axis=(1, 2)).max() > 1 / _FAR_FROM_ALIASED:
                return None
            directions = directions @ steps.transpose(0, 2, 1)
        images, sizes = directions @ forms, np.array([len(end) for end in ends])
        added = np.empty((len(forms), len(ends)))
        for size in np.unique(sizes):
            rows = sizes.cumsum()[sizes == size, None] - 1 - np.arange(size)
            own = directions[:, rows].swapaxes(2, 3)
            shares = np.linalg.solve(own.swapaxes(2, 3) @ own, images[:, rows] @ own)
            added[:, sizes == size] = np.trace(shares, axis1=2, axis2=3)
        return added, total - np.trace(forms, axis1=1, axis2=2)

    def _orthonormalised(
        self, moved: Permuted, turn: Floats, given: int, removed: int = 0
    ) -> tuple[Floats, float, Floats | None]:
        """Return what `explained` does, and the steps that made the basis, if it needed any."""
        if moved.gram is None or moved.overlaps is None or moved.cross is None:
            return turn @ moved.forms @ turn.T, self._total, None
        given -= self._absorbed
        taken = 1 + given + removed
        overlaps, cross = (turn @ side[..., :taken] for side in (moved.overlaps, moved.cross))
        own = self._fixed_forms[:taken, :taken]
        lost = overlaps @ (cross - 0.5 * overlaps @ own).transpose(0, 2, 1)
        forms = turn @ moved.forms @ turn.T - lost - lost.transpose(0, 2, 1)
        shared = overlaps[..., : 1 + given]
        steps = orthonormalisers(turn @ moved.gram @ turn.T - shared @ shared.transpose(0, 2, 1))
        return steps @ forms @ steps.transpose(0, 2, 1), self._total - float(np.trace(own)), steps


def is_rigid(design: Design, inertia: Inertia) -> bool:
    """Return whether moved columns keep their means and their products with one another.

    They do not under weights, nor where plots of different sizes trade their values.
    """
    return design.moves.keeps_counts and not inertia.is_weighted


def arrangements(design: Design, inertia: Inertia, width: int) -> Iterator[Integers]:
    """Yield the observed one and then the others, in batches that suit so many moved columns."""
    rows = len(design.labels)
    cells = max(STACK_CELLS, inertia.batch * rows)
    yield design.labels[None]
    for batch in design.batches("Permutations", cells // (width * rows)):
        yield from (batch[part] for part in blocks(len(batch), width * max(rows, width), cells))


def of_labels(values: Array, labels: Integers) -> Array:
    """Return the values that the rows with each label share. The rows are the last axis."""
    some_row = np.empty(labels.max() + 1, dtype=np.intp)
    some_row[labels] = np.arange(len(labels))
    return values[..., some_row]


def within_groups(stack: Floats, groups: Integers, roots: Floats) -> Floats:
    """Return a stack less its groups' means. `groups` has a row for each set, or one for all."""
    owners = groups + (int(groups.max()) + 1) * np.arange(len(groups))[:, None]
    sizes = np.bincount(owners.ravel(), np.tile(roots**2, len(groups)))
    cells = np.tile(roots, len(groups)) / np.sqrt(sizes[owners.ravel()])
    units = sparse.csr_array((cells, owners.ravel(), np.arange(owners.size + 1)))
    vectors = stack.reshape(-1, owners.size)
    return (vectors - (vectors @ units) @ units.T).reshape(stack.shape)


def orthonormalisers(grams: Floats) -> Floats:
    """Return the triangular C for which C G Cᵀ is the identity, with zeros for aliased columns."""
    try:
        factors = np.linalg.cholesky(grams)
        if factors.diagonal(axis1=1, axis2=2).min(initial=1) ** 2 > _ALIASED:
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
