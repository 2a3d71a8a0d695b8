"""Terms and axes are tested by permutation here, each term at its own level of the design."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pybiplot._arrays import MARGIN, Floats, Integers, Mask
from pybiplot._design.scheme import Design, Level, Scheme
from pybiplot._methods.constrained.absorber import Absorber, Columns
from pybiplot._methods.constrained.permuter import Permuted, Permuter, arrangements
from pybiplot._methods.constrained.solver import Basis, ModelBasis
from pybiplot._spaces.permanova import AnovaRow, one_way, pseudo_f

_COLUMN_COST = 4  # beside an absorbed factor, a column takes the time of so many of its levels


class Hypothesis(NamedTuple):
    """Terms enter in this `order`, and those at the `tested` positions are tested together."""

    name: Hashable
    order: Sequence[int]
    tested: Sequence[int]


class _Plan(NamedTuple):
    """How a hypothesis is tested."""

    columns: Columns  # those that move and add something, in order
    own: Mask  # which of them are tested
    before: int  # how many of the fixed vectors precede those
    left: float  # the residual's degrees of freedom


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

    def _fixed(self, held: Sequence[int] = ()) -> tuple[Floats, Integers | None]:
        """Return a basis of the conditions and some terms, and any groups that it begins with."""
        first, groups = self._basis.large_factor(self._given) or ([], None)
        return self._basis.span(list(dict.fromkeys([*first, *self._given, *held]))), groups

    def _design(self, labels: Integers, level: Level) -> Design:
        self.designs.append(self._scheme.design(labels, level))
        return self.designs[-1]

    def _permuter(
        self, moving: Sequence[int], design: Design, fixed: Floats, groups: Integers | None
    ) -> tuple[Permuter, Callable[[Any], Floats]]:
        """Return the permuter of some terms, and what gives its `turn` for some columns."""
        basis, columns = self._basis, self._basis.columns_of(moving)
        raw = Basis(basis.matrix.columns()[columns], basis.inertia.roots)
        places = np.zeros(len(basis.matrix.names), dtype=np.intp)
        places[columns] = np.arange(len(columns))
        permuter = Permuter(basis.inertia, fixed, raw.vectors, design, groups)
        return permuter, lambda chosen: raw.turn(places.take(chosen))[0]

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
        if alone and (
            basis.is_one_way or 0 < design.labels.max() == len(basis.sequence(moving)[0])
        ):
            return [one_way(hypotheses[0].name, basis.inertia, design, basis.size)]
        rows, plans = [], []
        for name, order, tested in hypotheses:
            columns, inertias = basis.sequence([*self._given, *order])
            owners = basis.matrix.owners[columns]
            moved, own = np.isin(owners, moving), np.isin(owners, tested)
            if not own.any():
                continue
            earlier = [k for k in held if order.index(k) < order.index(tested[0])]
            before = len(basis.sequence([*self._given, *earlier])[0])
            rows.append(AnovaRow(name, int(own.sum()), float(inertias[own].sum()), np.empty(0)))
            left = basis.size - 1 - len(columns)
            plans.append(_Plan(tuple(columns[moved].tolist()), own[moved], before, left))
        if not rows:
            return []
        sums = None if held else self._by_absorbing(plans, design)
        sums = self._by_columns(plans, design, moving, held) if sums is None else sums
        return [
            replace(row, pseudo_f=pseudo_f(own, row.df, rest, plan.left, basis.inertia.total))
            for row, plan, (own, rest) in zip(rows, plans, sums.T, strict=True)
        ]

    def _by_columns(
        self, plans: Sequence[_Plan], design: Design, moving: Sequence[int], held: Sequence[int]
    ) -> Floats:
        """Return the tested inertias and the residuals, as (arrangements, 2, plans)."""
        fixed, groups = self._fixed(held)
        permuter, turn_of = self._permuter(moving, design, fixed, groups)
        turns = {columns: turn_of(columns) for columns in {plan.columns for plan in plans}}
        first, given = turns[plans[0].columns], len(fixed)
        ends = [turns[plan.columns][plan.own] @ first.T for plan in plans]
        # Whether each term comes last, in another order of the same model.
        are_margins = len(turns) > 1 and all(plan.own[-1] for plan in plans)
        are_margins = are_margins and all(
            len(turn) == len(first) and np.abs(turn @ first.T @ first - turn).max() < MARGIN
            for turn in turns.values()
        )

        def statistic(permuted: Permuted) -> Floats:
            if are_margins and (shared := permuter.margins(permuted, first, given, ends)):
                return np.stack(np.broadcast_arrays(shared[0], shared[1][:, None]), axis=1)
            needed = {(plan.columns, count) for plan in plans for count in (plan.before, given)}
            found = {(k, n): permuter.explained(permuted, turns[k], n) for k, n in needed}
            each = []
            for key, own, before, _ in plans:
                forms, total = found[key, given]
                inertia = found[key, before][0].diagonal(axis1=1, axis2=2)[:, own].sum(axis=1)
                each.append([inertia, total - np.trace(forms, axis1=1, axis2=2)])
            return np.transpose(each)

        return permuter.statistics(statistic)

    def _by_absorbing(self, plans: Sequence[_Plan], design: Design) -> Floats | None:
        """Return the same, if one of the moving terms is a factor with most of the columns."""
        basis, given = self._basis, plans[0].before
        if not (factor := basis.large_factor(self._moving)):
            return None
        wide = basis.matrix.owners == factor[0][-1]
        width = given + int((~wide[basis.columns_of(self._moving)]).sum())
        # A level that is aliased with the conditions does not move, and so has no group of its own.
        whole = len(plans[0].columns) == len(basis.sequence(self._moving)[0])
        if not whole or _COLUMN_COST * width > wide.sum():
            return None

        def split(columns: Columns) -> tuple[bool, Columns]:
            others = tuple(sorted(column for column in columns if not wide[column]))
            return len(others) < len(columns), others

        # Each plan's submodels: before the tested columns, with them, and with all.
        stops = ((p.own.argmax(), p.own.argmax() + p.own.sum(), None) for p in plans)
        steps = [[split(p.columns[:k]) for k in own] for p, own in zip(plans, stops, strict=True)]
        fixed, models = basis.span(self._given), {model for own in steps for model in own}
        without, with_factor = (
            Absorber(basis, fixed, (c for has, c in models if has == side), groups, design)
            for side, groups in enumerate([np.zeros_like(design.labels), factor[1]])
        )
        each = []
        for batch in arrangements(design, basis.inertia, max(width, 1)):
            found = without.explained(batch), with_factor.explained(batch)
            before, after, full = np.swapaxes(
                [[found[s][c] for s, c in own] for own in steps], 0, 1
            )
            residual = basis.inertia.total - full.sum(axis=1)
            each.append(np.stack([(after - before).sum(axis=1).T, residual.T], axis=1))
        return np.concatenate(each)

    def axes(self) -> list[AnovaRow]:
        """Return a row for each axis, which is the first of what the earlier ones leave."""
        basis, (fixed, groups), level = self._basis, self._fixed(), self._level(self._moving)
        design = self._design(self._labels(self._moving), level)
        (permuter, turn_of), given = self._permuter(self._moving, design, fixed, groups), len(fixed)
        values, axes = basis.values[basis.values > 0], basis.axes(negative=True)

        def leading(forms: Floats, total: float) -> Floats:
            first = np.linalg.eigvalsh(forms)[:, -1].clip(min=0)
            left = total - np.trace(forms, axis1=1, axis2=2)
            return pseudo_f(first, 1, left, basis.residual_df, basis.inertia.total)

        turn = turn_of(np.flatnonzero(basis.kept & ~basis.matrix.is_condition))
        found = [permuter.statistics(lambda p: leading(*permuter.explained(p, turn, given)))]
        if len(values) > 1:
            # The later axes move as they are, and so depend on the conditions too.
            design = self._scheme.design(basis.matrix.labels(basis.matrix.terms), level)
            later = Permuter(basis.inertia, np.vstack([fixed, axes]), axes, design, groups)
            units, steps = np.eye(len(axes)), range(1, len(values))

            def statistic(permuted: Permuted) -> Floats:
                each = [leading(*later.explained(permuted, units[k:], given, k)) for k in steps]
                return np.transpose(each)

            found += list(later.statistics(statistic).T)
        pairs = enumerate(zip(values, found, strict=True), 1)
        return [AnovaRow(f"dim{k}", 1, value, f) for k, (value, f) in pairs]
