"""Terms and axes are tested by permutation here, each term at its own level of the design."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pybiplot._arrays import Floats, Integers
from pybiplot._design.scheme import Design, Level, Scheme
from pybiplot._methods.constrained.permuter import Permuted, Permuter
from pybiplot._methods.constrained.solver import Basis, ModelBasis, orthonormalised
from pybiplot._spaces.permanova import AnovaRow, one_way, pseudo_f


class Hypothesis(NamedTuple):
    """Terms enter in this `order`, and those at the `tested` positions are tested together."""

    name: Hashable
    order: Sequence[int]
    tested: Sequence[int]


class Tester:
    """It tests the terms at the positions `moving`, with those `given` as conditions."""

    def __init__(
        self, basis: ModelBasis, scheme: Scheme, given: Sequence[int], moving: Sequence[int]
    ) -> None:
        self._basis, self._scheme, self._given, self._moving = basis, scheme, given, moving
        self.designs: list[Design] = []  # those that have been used

    def _labels(self, positions: Sequence[int]) -> Integers:
        return self._basis.matrix.labels(self._basis.matrix.terms[k] for k in positions)

    def _level(self, tested: Sequence[int]) -> Level:
        if self._scheme.plots is None:
            return "rows"
        others = [self._labels([k]) for k in self._moving if k not in tested]
        return self._scheme.level([self._labels([k]) for k in tested], others)

    def is_frozen(self, tested: Sequence[int]) -> bool:
        """Return whether no permutation of the scheme could change the terms at these positions."""
        return not self._scheme.design(self._labels(tested), self._level(tested)).moves.can_move

    def _span(self, positions: Sequence[int]) -> Floats:
        """Return an orthonormal basis of some terms, made from them in order."""
        basis = self._basis
        return orthonormalised(basis.coordinates[basis.columns_of(positions)])[0] @ basis.vectors

    def _design(self, labels: Integers, level: Level) -> Design:
        self.designs.append(self._scheme.design(labels, level))
        return self.designs[-1]

    def _permuter(self, moving: Sequence[int], fixed: Floats) -> tuple[Permuter, Floats]:
        """Return the permuter of some terms, and the model's columns in terms of its vectors."""
        basis, columns = self._basis, self._basis.columns_of(moving)
        raw = Basis(basis.matrix.columns()[columns], basis.inertia.roots)
        coordinates = np.zeros((len(basis.matrix.names), len(raw.vectors)))
        coordinates[columns] = raw.coordinates
        return Permuter(basis.inertia, fixed, raw.vectors, self._labels(moving)), coordinates

    def terms(self, hypotheses: Sequence[Hypothesis]) -> list[AnovaRow]:
        """Return a row for each hypothesis. One with no degree of freedom has no F."""
        found = {h.name: AnovaRow(h.name, 0, 0.0, np.array([np.nan])) for h in hypotheses}
        levels = [self._level(hypothesis.tested) for hypothesis in hypotheses]
        for level in dict.fromkeys(levels):
            own = [h for h, at in zip(hypotheses, levels, strict=True) if at == level]
            found |= {row.name: row for row in self._at_level(own, level)}
        return list(found.values())

    def _at_level(self, hypotheses: Sequence[Hypothesis], level: Level) -> list[AnovaRow]:
        basis, scheme, held = self._basis, self._scheme, []
        if level == "plots" and not scheme.has_even_plots:
            # What varies within plots cannot go along to a plot of another size, so it stays.
            held = [k for k in self._moving if not scheme.is_of_plots(self._labels([k]))]
        moving = [k for k in self._moving if k not in held]
        design = self._design(self._labels(moving), level)
        alone = not (self._given or held) and len(hypotheses[0].tested) == len(moving)
        if alone and 0 < design.labels.max() == len(basis.sequence(moving)[0]):
            return [one_way(hypotheses[0].name, basis.inertia, design, basis.size)]
        fixed = self._span([*self._given, *held])
        permuter, coordinates = self._permuter(moving, fixed)
        turns, rows, plans = {}, [], []
        for name, order, tested in hypotheses:
            columns, inertias = basis.sequence([*self._given, *order])
            owners = basis.matrix.owners[columns]
            moved, own = np.isin(owners, moving), np.isin(owners, tested)
            if not own.any():
                continue
            if (key := tuple(order)) not in turns:
                turns[key] = orthonormalised(coordinates[columns[moved]])[0]
            earlier = [k for k in held if order.index(k) < order.index(tested[0])]
            before = len(basis.sequence([*self._given, *earlier])[0])
            rows.append(AnovaRow(name, int(own.sum()), float(inertias[own].sum()), np.empty(0)))
            plans.append((key, before, own[moved], basis.size - 1 - len(columns)))

        def statistic(permuted: Permuted) -> Floats:
            needed = {(key, count) for key, before, *_ in plans for count in (before, len(fixed))}
            found = {(k, n): permuter.explained(permuted, turns[k], n) for k, n in needed}
            each = []
            for key, before, own, left in plans:
                forms, total = found[key, len(fixed)]
                residual = total - np.trace(forms, axis1=1, axis2=2)
                inertia = found[key, before][0].diagonal(axis1=1, axis2=2)[:, own].sum(axis=1)
                each.append(pseudo_f(inertia, own.sum(), residual, left, basis.inertia.total))
            return np.transpose(each)

        ratios = list(permuter.statistics(statistic, design).T) if rows else []
        return [replace(row, pseudo_f=f) for row, f in zip(rows, ratios, strict=True)]

    def axes(self) -> list[AnovaRow]:
        """Return a row for each axis, which is the first of what the earlier ones leave."""
        basis, fixed, level = self._basis, self._span(self._given), self._level(self._moving)
        (permuter, coordinates), given = self._permuter(self._moving, fixed), len(fixed)
        values, axes = basis.values[basis.values > 0], basis.axes(negative=True)

        def leading(forms: Floats, total: float) -> Floats:
            first = np.linalg.eigvalsh(forms)[:, -1].clip(min=0)
            left = total - np.trace(forms, axis1=1, axis2=2)
            return pseudo_f(first, 1, left, basis.residual_df, basis.inertia.total)

        turn = orthonormalised(coordinates[basis.kept & ~basis.matrix.is_condition])[0]
        design = self._design(self._labels(self._moving), level)
        found = [
            permuter.statistics(lambda p: leading(*permuter.explained(p, turn, given)), design)
        ]
        if len(values) > 1:
            # The later axes move as they are, and so depend on the conditions too.
            rows = basis.matrix.labels(basis.matrix.terms)
            later = Permuter(basis.inertia, np.vstack([fixed, axes]), axes, rows)
            units, steps = np.eye(len(axes)), range(1, len(values))

            def statistic(permuted: Permuted) -> Floats:
                each = [leading(*later.explained(permuted, units[k:], given, k)) for k in steps]
                return np.transpose(each)

            found += list(later.statistics(statistic, self._scheme.design(rows, level)).T)
        pairs = enumerate(zip(values, found, strict=True), 1)
        return [AnovaRow(f"dim{k}", 1, value, f) for k, (value, f) in pairs]
