"""A factor of many levels, such as the subjects, moves with the other terms without any columns.

What a model with that factor explains is the sum of squares between its groups, plus what the
other columns explain once their groups' means are taken out (Frisch, Waugh and Lovell's theorem).
The first needs only the pairs within groups, and the second one product for each other column.
"""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import block_diag

from pybiplot._arrays import Floats, Integers
from pybiplot._design.scheme import Design
from pybiplot._engine.lanczos import norms
from pybiplot._methods.constrained.permuter import (
    is_rigid,
    of_labels,
    orthonormalisers,
    within_groups,
)
from pybiplot._methods.constrained.solver import ModelBasis, orthonormalised
from pybiplot._spaces.inertia import paired

Columns = tuple[int, ...]  # a submodel's, of the model matrix


class Absorber:
    """What some submodels explain together with the `fixed` vectors, as their columns move.

    Each spans the `groups`. Rows with one of the design's labels are equal in all their columns.
    """

    def __init__(
        self,
        basis: ModelBasis,
        fixed: Floats,
        models: Iterable[Columns],
        groups: Integers,
        design: Design,
    ) -> None:
        self._inertia, self._fixed, roots = basis.inertia, fixed, basis.inertia.roots
        labels, self._plain = design.labels, is_rigid(design, basis.inertia) and not len(fixed)
        used = sorted(set[int]().union(*(models := set(models))))
        lengths = norms(columns := basis.coordinates[used] @ basis.vectors)
        within = within_groups(columns, groups[None], roots)
        vectors, coordinates, _ = orthonormalised(within, lengths)
        self._values = of_labels(vectors / roots, labels)
        self._groups = of_labels(groups, labels).astype(np.min_scalar_type(groups.max()))
        self._turns = {}
        for model in models:
            own = np.searchsorted(used, model)
            turn = orthonormalised(coordinates[own], lengths[own])[0]
            self._turns[model] = block_diag(np.eye(len(fixed)), turn)

    def explained(self, batch: Integers) -> dict[Columns, Floats]:
        """Return each submodel's inertia between the groups, and within, as (2, arrangements)."""
        inertia, count, groups = self._inertia, len(batch), self._groups.take(batch)
        within = dict.fromkeys(self._turns, none := np.zeros(count))
        between = inertia.between(groups, inertia.sizes(groups)) if self._groups.any() else none
        if len(self._fixed) or len(self._values):
            moved = (self._values.take(batch, axis=1) * inertia.roots).reshape(-1, batch.shape[1])
            stack = np.vstack([self._fixed.repeat(count, axis=0), moved])
            if not self._plain:  # or else the means moved with the groups
                stack = within_groups(stack, groups, inertia.roots)
            forms, gram = inertia.forms(stack, count), paired(stack, stack, count)
            for model, turn in self._turns.items():
                steps = orthonormalisers(turn @ gram @ turn.T) @ turn
                within[model] = np.einsum("cij,cij->c", steps @ forms, steps)
        return {model: np.array([between, own]) for model, own in within.items()}
