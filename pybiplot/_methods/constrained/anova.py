"""A model, its terms or its axes are tested by permutation, as by anova.cca and adonis2."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import ratio
from pybiplot._design.scheme import Scheme
from pybiplot._errors import DataError, listed, mention, warn
from pybiplot._methods.constrained.solver import ModelBasis
from pybiplot._methods.constrained.tester import Hypothesis, Tester
from pybiplot._results.frames import labels
from pybiplot._results.noted_tests import noted, permutation_words
from pybiplot._spaces.permanova import AnovaRow

By = Literal["terms", "margin", "axis"]
_TESTED = {
    None: ("the model", "The whole model was tested by {}"),
    "terms": ("the terms", "Each term was tested by {}, after those before it"),
    "margin": ("the marginal terms", "Each term was tested by {}, after all the others"),
    "axis": ("the axes", "Each constrained axis was tested by {}, after those before it"),
}
_AFTER_SELECTION = (
    "The terms were selected on these same data, so their p-values are too small, and are no "
    "evidence that they matter."
)
_USUAL_LEVEL = 0.05
# The order matters if it changes a term's inertia by this share, and its F by this much.
_ORDER_SHARE, _ORDER_F = 0.05, 0.1


def _hypotheses(basis: ModelBasis, by: By | None, moving: Sequence[int]) -> list[Hypothesis]:
    terms = basis.matrix.terms
    if by == "terms":
        return [Hypothesis(terms[k].name, moving, [k]) for k in moving]
    if by == "margin":
        outermost = [k for k in moving if not any(terms[k].is_within(terms[j]) for j in moving)]
        return [
            Hypothesis(terms[k].name, [*(j for j in moving if j != k), k], [k]) for k in outermost
        ]
    return [Hypothesis("Model", moving, moving)]


def tested(basis: ModelBasis, by: By | None, scheme: Scheme) -> dict[Hashable, AnovaRow]:
    """Return every row of the table by its name. One that cannot be tested has no permuted F."""
    if not basis.residual_df:
        raise DataError(
            f"The model has as many coefficients as there are rows, {basis.size:,}, so no residual "
            "is left to test against. Use fewer terms, or merge levels."
        )
    count, terms = len(basis.matrix.formula.conditions), basis.matrix.terms
    moving = range(count, len(terms))
    tester, tests = Tester(basis, scheme, range(count), moving), _hypotheses(basis, by, moving)
    frozen = []
    if scheme.asked and scheme.is_restricted:
        frozen = [test.name for test in tests if tester.is_frozen(test.tested)]
        _report_frozen(frozen, len(frozen) == len(tests), scheme)
    rows = tester.axes() if by == "axis" else tester.terms(tests)
    fewest = min((d.reported for d in tester.designs if d.exact and d.count), default=np.inf)
    if fewest < 1 / _USUAL_LEVEL:
        whose = "no p-value" if len(tester.designs) == 1 else "no p-value at one level"
        warn(f"There are only {fewest} arrangements, so {whose} can be under {1 / fewest:.2g}.")
    if by == "terms" and (changed := _ordered_terms(basis, [row for row in rows if row.df])):
        warn(
            f"The order of the terms matters: {listed(changed)} would explain another amount if "
            f"entered later. Each is tested after those before it; {mention(by='margin')} tests "
            "each after all the others."
        )
    return {r.name: replace(r, pseudo_f=r.pseudo_f[:1]) if r.name in frozen else r for r in rows}


def _report_frozen(names: Sequence[Hashable], all_of_them: bool, scheme: Scheme) -> None:
    what = "The model" if names == ["Model"] else listed(names)
    cause = (
        f"{what} is the same throughout each of the strata, and "
        f"{'rows' if scheme.plots is None else 'plots'} move only within those. To test what was "
        f"given to whole blocks, pass them as {mention(plots=...)} instead."
    )
    if all_of_them:
        raise DataError(f"No permutation can test this model. {cause}")
    if names:
        warn(f"Some terms get no p-value. {cause}")


def _ordered_terms(basis: ModelBasis, lines: Sequence[AnovaRow]) -> list[Hashable]:
    """Return the terms whose inertia changes if they enter after all that do not contain them."""
    terms, given, changed = basis.matrix.terms, len(basis.matrix.formula.conditions), []
    positions = {term.name: position for position, term in enumerate(terms)}
    for line in lines:
        own = positions[line.name]
        others = [
            k
            for k, term in enumerate(terms)
            if k < given or (k != own and not terms[own].is_within(term))
        ]
        if others == list(range(own)):
            continue
        columns, inertias = basis.sequence([*others, own])
        gap = abs(inertias[basis.matrix.owners[columns] == own].sum() - line.inertia)
        noise = line.df * basis.residual / basis.residual_df
        if gap > max(_ORDER_SHARE * abs(line.inertia), _ORDER_F * noise):
            changed.append(line.name)
    return changed


def anova_table(
    basis: ModelBasis,
    scheme: Scheme,
    by: By | None,
    divisor: float,
    method: str,
    distance: Sequence[str] = (),
    selected: bool = False,
) -> pd.DataFrame:
    """Return `term, df, sum_of_squares, r2, pseudo_f, p_value`, with inertias over `divisor`.

    `selected` is whether the terms were chosen on these same data.
    """
    lines, total = list(tested(basis, by, scheme).values()), basis.inertia.total
    p_values = np.array([line.p_value for line in lines])
    residual = total - lines[0].inertia if basis.is_one_way and by != "axis" else basis.residual
    inertias = np.array([*(line.inertia for line in lines), residual, total])
    untested = [np.nan, np.nan]
    table = pd.DataFrame(
        {
            "term": labels([*(line.name for line in lines), "Residual", "Total"]),
            "df": [*(line.df for line in lines), basis.residual_df, basis.size - 1],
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
    test, what = "permutation (Legendre and Legendre 2012)", _TESTED[by]
    title = f"Permutation test of {what[0]}"
    if method == "dbrda":
        test, title = "PERMANOVA (Anderson 2001)", f"PERMANOVA of {what[0]}"
    drawn = permutation_words(scheme, any(0 < len(r.pseudo_f) - 1 < scheme.asked for r in lines))
    said, caveat = f"{what[1].format(test)}. {drawn}", ""
    if selected and scheme.asked:
        title, caveat = f"{title}, after selection", _AFTER_SELECTION
        said += " They do not allow for the selection of the terms, and so are too small."
        warn(f"{caveat} Report the test of the fit that select started from, or test on new data.")
    return noted(table, title, said, distance, caveat)
