"""A model, its terms or its axes are tested by permutation, as by anova.cca and adonis2."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from pybiplot._arrays import NEGLIGIBLE, Floats, Integers, ratio
from pybiplot._engine.permutations import Design, Scheme, tail_share
from pybiplot._errors import DataError, listed, mention, warn
from pybiplot._frames.explanatory.formula import ModelTerm
from pybiplot._methods.constrained.permuted import Moved, Mover
from pybiplot._methods.constrained.solver import Basis, Split, orthonormalised
from pybiplot._results.frames import labels

By = Literal["terms", "margin", "axis"]
_TIE = np.finfo(float).eps ** 0.5  # vegan's allowance for an F that differs by rounding alone
_USUAL_LEVEL = 0.05
# The order matters if it changes a term's inertia by this share, and its F by this much.
_ORDER_SHARE, _ORDER_F = 0.05, 0.1


@dataclass(frozen=True, eq=False)
class Line:
    """This is one tested line of the table."""

    name: Hashable
    df: int
    inertia: float
    pseudo_f: Floats  # the observed one, and then that of each other arrangement

    @property
    def p_value(self) -> float:
        observed = self.pseudo_f[0]
        least = min(observed - _TIE, observed * (1 - np.sign(observed) * _TIE))
        return tail_share(self.pseudo_f[1:], least) if len(self.pseudo_f) > 1 else np.nan


class Test(NamedTuple):
    """Terms enter in this `order`, and those at the `tested` positions are tested together."""

    name: Hashable
    order: Sequence[int]
    tested: Sequence[int]


def _pseudo_f(inertia: Floats, df: int, residual: Floats, residual_df: int, total: float) -> Floats:
    exact = np.abs(residual) <= NEGLIGIBLE * total
    with np.errstate(divide="ignore", invalid="ignore"):
        quotients = inertia / df / (residual / residual_df)
    return np.where(exact, np.where(inertia > NEGLIGIBLE * total, np.inf, 0.0), quotients)


class Tester:
    """It tests some terms of a split, with the terms at the positions `given` as conditions."""

    def __init__(self, split: Split, scheme: Scheme, given: Sequence[int], moving: Sequence[int]):
        self.split, self._scheme, self._given, self._moving = split, scheme, given, moving
        self._terms = [split.matrix.terms[position] for position in moving]

    def is_frozen(self, terms: Sequence[ModelTerm]) -> bool:
        """Return whether no permutation of the scheme could change these terms."""
        design = self._scheme.design(self.split.matrix.labels(terms))
        return not (design.mixed and design.labels.any())

    def _fixed(self) -> Floats:
        split = self.split
        return (
            orthonormalised(split.basis.coordinates[split.columns_of(self._given)])[0]
            @ split.vectors
        )

    def _raw(self) -> tuple[Mover, Design, Floats, int]:
        """Return the terms' mover and design, their columns in its basis, and the df given."""
        split, fixed = self.split, self._fixed()
        columns = split.columns_of(self._moving)
        raw = Basis(split.matrix.columns()[columns], split.inertia.roots)
        coordinates = np.zeros((len(split.matrix.names), len(raw.vectors)))
        coordinates[columns] = raw.coordinates
        rows = split.matrix.labels(self._terms)
        mover = Mover(split.inertia, fixed, raw.vectors, rows)
        return mover, self._scheme.design(rows), coordinates, len(fixed)

    def lines(self, tests: Sequence[Test]) -> tuple[list[Line], Design]:
        """Return a line for each test that has a degree of freedom."""
        split, (mover, design, coordinates, given) = self.split, self._raw()
        turns: dict[tuple[int, ...], tuple[Floats, Integers, Floats]] = {}
        for order in {tuple(test.order) for test in tests}:
            columns, inertias = split.sequence([*self._given, *order])
            turn = orthonormalised(coordinates[columns[given:]])[0]
            turns[order] = turn, split.matrix.owners[columns[given:]], inertias[given:]
        own = {test.name: np.isin(turns[tuple(test.order)][1], test.tested) for test in tests}
        tests = [test for test in tests if own[test.name].any()]

        def statistic(moved: Moved) -> Floats:
            found = {o: mover.explained(moved, turn, given) for o, (turn, _, _) in turns.items()}
            each = []
            for test in tests:
                (forms, total), tested = found[tuple(test.order)], own[test.name]
                parts, left = forms.diagonal(axis1=1, axis2=2), split.rows - 1 - given - len(tested)
                sums = parts[:, tested].sum(axis=1), total - parts.sum(axis=1)
                each.append(_pseudo_f(sums[0], tested.sum(), sums[1], left, split.inertia.total))
            return np.transpose(each)

        ratios = list(mover.statistics(statistic, design).T) if tests else []
        explained = [turns[tuple(test.order)][2][own[test.name]] for test in tests]
        lines = zip(tests, explained, ratios, strict=True)
        return [Line(t.name, len(parts), parts.sum(), f) for t, parts, f in lines], design

    def axes(self) -> tuple[list[Line], Design]:
        """Return a line for each axis, which is the first of what the earlier ones leave."""
        split, (mover, design, coordinates, given) = self.split, self._raw()
        values, axes = split.values[split.values > 0], split.axes(negative=True)

        def leading(forms: Floats, total: float) -> Floats:
            first = np.linalg.eigvalsh(forms)[:, -1].clip(min=0)
            left = total - np.trace(forms, axis1=1, axis2=2)
            return _pseudo_f(first, 1, left, split.residual_df, split.inertia.total)

        turn = orthonormalised(coordinates[split.basis.kept & ~split.matrix.is_condition])[0]
        found = [mover.statistics(lambda m: leading(*mover.explained(m, turn, given)), design)]
        if len(values) > 1:
            # The later axes move as they are, and so depend on the conditions too.
            rows = split.matrix.labels(split.matrix.terms)
            later = Mover(split.inertia, np.vstack([self._fixed(), axes]), axes, rows)
            units, steps = np.eye(len(axes)), range(1, len(values))

            def statistic(moved: Moved) -> Floats:
                each = [leading(*later.explained(moved, units[k:], given, k)) for k in steps]
                return np.transpose(each)

            found += list(later.statistics(statistic, self._scheme.design(rows)).T)
        pairs = enumerate(zip(values, found, strict=True), 1)
        return [Line(f"dim{k}", 1, value, f) for k, (value, f) in pairs], design


def _tests(split: Split, by: By | None, moving: Sequence[int]) -> list[Test]:
    terms = split.matrix.terms
    if by == "terms":
        return [Test(terms[k].name, moving, [k]) for k in moving]
    if by == "margin":
        outermost = [k for k in moving if not any(terms[k].is_within(other) for other in terms)]
        return [Test(terms[k].name, [*(j for j in moving if j != k), k], [k]) for k in outermost]
    return [Test("Model", moving, moving)]


def tested(split: Split, by: By | None, scheme: Scheme) -> dict[Hashable, Line]:
    """Return every line by its name. One that cannot be tested has no permuted F."""
    if not split.residual_df:
        raise DataError(
            f"The model has as many coefficients as there are rows, {split.rows:,}, so no residual "
            "is left to test against. Use fewer terms, or merge levels."
        )
    count, terms = len(split.matrix.formula.conditions), split.matrix.terms
    moving = range(count, len(terms))
    tester, tests = Tester(split, scheme, range(count), moving), _tests(split, by, moving)
    frozen = []
    if scheme.asked and (scheme.strata is not None or scheme.members is not None):
        frozen = [t.name for t in tests if tester.is_frozen([terms[k] for k in t.tested])]
        _report_frozen(frozen, len(frozen) == len(tests), scheme)
    lines, design = tester.axes() if by == "axis" else tester.lines(tests)
    if design.exact and design.reported < 1 / _USUAL_LEVEL:
        warn(
            f"There are only {design.reported} arrangements, so no p-value can be under "
            f"{1 / design.reported:.2g}."
        )
    if by == "terms" and (changed := _ordered_terms(split, lines)):
        warn(
            f"The order of the terms matters: {listed(changed)} would explain another amount if "
            f"entered later. Each is tested after those before it; {mention(by='margin')} tests "
            "each after all the others."
        )
    found = {t.name: Line(t.name, 0, 0.0, np.array([np.nan])) for t in tests if by != "axis"}
    for line in lines:
        own = line.pseudo_f[: 1 if line.name in frozen else None]
        found[line.name] = Line(line.name, line.df, line.inertia, own)
    return found


def _report_frozen(names: Sequence[Hashable], all_of_them: bool, scheme: Scheme) -> None:
    what = "The model" if names == ["Model"] else listed(names)
    if scheme.members is None:
        cause = (
            f"{what} is the same throughout each of the strata, and rows move only within those. "
            f"To test what was given to whole blocks, pass them as {mention(plots=...)} instead."
        )
    else:
        cause = (
            f"{what} is laid out alike in all plots that may change places, and plots move whole. "
            f"To test what varies within plots, pass them as {mention(strata=...)} instead."
        )
    if all_of_them:
        raise DataError(f"No permutation can test this model. {cause}")
    if names:
        warn(f"Some terms get no p-value. {cause}")


def _ordered_terms(split: Split, lines: Sequence[Line]) -> list[Hashable]:
    """Return the terms whose inertia changes if they enter after all that do not contain them."""
    terms, changed = split.matrix.terms, []
    positions = {term.name: position for position, term in enumerate(terms)}
    for line in lines:
        own = positions[line.name]
        others = [k for k, term in enumerate(terms) if k != own and not terms[own].is_within(term)]
        columns, inertias = split.sequence([*others, own])
        gap = abs(inertias[split.matrix.owners[columns] == own].sum() - line.inertia)
        noise = line.df * split.residual / split.residual_df
        if gap > max(_ORDER_SHARE * abs(line.inertia), _ORDER_F * noise):
            changed.append(line.name)
    return changed


def anova_table(split: Split, by: By | None, scheme: Scheme, divisor: float) -> pd.DataFrame:
    """Return `term, df, sum_of_squares, r2, pseudo_f, p_value`, with inertias over `divisor`."""
    lines, total = list(tested(split, by, scheme).values()), split.inertia.total
    p_values = np.array([line.p_value for line in lines])
    inertias = np.array([*(line.inertia for line in lines), split.residual, total])
    untested = [np.nan, np.nan]
    return pd.DataFrame(
        {
            "term": labels([*(line.name for line in lines), "Residual", "Total"]),
            "df": [*(line.df for line in lines), split.residual_df, split.rows - 1],
            "sum_of_squares": inertias / divisor,
            "r2": ratio(inertias, total),
            "pseudo_f": [*(line.pseudo_f[0] for line in lines), *untested],
            # An axis is no more certain than the one before it.
            "p_value": [
                *(np.maximum.accumulate(p_values) if by == "axis" else p_values),
                *untested,
            ],
        }
    )
