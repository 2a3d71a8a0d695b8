"""A constrained fit's R², tests and selection are set beside vegan's, on a few permutations."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Integers, evenly_spaced
from pybiplot._design.permutations import PermutationOptions
from pybiplot._design.scheme import Scheme
from pybiplot._errors import DataError, silenced
from pybiplot._methods.constrained.anova import tested
from pybiplot._methods.constrained.problem_in_r import is_coded_alike
from pybiplot._methods.constrained.r_squared import (
    _FEWEST_PERMUTATIONS,
    _MOST_PERMUTATIONS,
    _PERMUTED_ROWS,
)
from pybiplot._methods.constrained.result import ConstrainedFit
from pybiplot._r.compare import (
    Answer,
    Comparison,
    allowing_for,
    compare_table,
    formula,
    package,
)
from pybiplot._r.data import numbered
from pybiplot._r.designs import few_permutations, permutations_of

ANOVA = package("vegan::anova.cca")
OLDER = formula("the scheme of vegan 2.7-2, which the installed vegan is too old to have")
_TESTS: dict[str, Any] = {"model": None, "terms": "terms", "margin": "margin", "axis": "axis"}
_COLUMNS = {
    "df": "df",
    "sum_of_squares": "sums of squares",
    "r2": "r2",
    "pseudo_f": "pseudo-F",
    "p_value": "p-value",
}
_BY_AXIS = formula("vegan's forward test of axes")
_R_SQUARED = package("vegan::RsquareAdj")
_BY_CHANCE = formula("the adjustment by permutation of Peres-Neto and others")
_ALPHA = 0.25  # so that a selection on a few permutations takes some steps


def tests_for_r(fit: ConstrainedFit) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Return what `refit` takes in R as `draws` and as `selected`."""
    basis = fit._model.analysis.basis
    draws = {
        "orders": few_permutations(basis.size) + 1,
        "stratified": _within_strata(basis.size)[1] + 1,
        "chance": _chance(fit, range(len(basis.matrix.formula.terms))),
    }
    selected = None
    if selection := _selection(fit, basis.size):
        path, ceiling = selection[0]["term"].to_numpy(), selection[1]
        chances = numbered(_chance(fit, path[: k + 1] - 1) for k in range(len(path)))
        selected = {"path": path, "chances": chances, "ceiling": ceiling, "alpha": _ALPHA}
    return draws, selected


def _within_strata(rows: int) -> tuple[Integers, Integers]:
    """Return strata in which only five rows can move, and every permutation but the identity."""
    strata, movers = np.arange(rows), evenly_spaced(rows, 5)
    first, second = movers[::2], movers[1::2]
    strata[first], strata[second] = first[0], second[0]
    orders = [[*a, *b] for a, b in product(permutations(first), permutations(second))]
    every = np.tile(np.arange(rows), (len(orders), 1))
    every[:, [*first, *second]] = orders
    return strata, every[1:]


def _chance(fit: ConstrainedFit, terms: Sequence[int]) -> dict[str, Any]:
    """Return the permutations that adjust `cca`'s R² of some terms, and of the conditions."""
    analysis = fit._model.analysis
    if analysis.seed is None:
        return {"model": None}
    matrix, size = analysis.basis.matrix, analysis.basis.size
    count = np.clip(_PERMUTED_ROWS // size, _FEWEST_PERMUTATIONS, _MOST_PERMUTATIONS)
    scheme, given = Scheme(int(count), analysis.seed), list(matrix.formula.conditions)
    models = {"model": [*given, *(matrix.formula.terms[k] for k in terms)], "conditions": given}
    return {
        name: permutations_of(scheme.design(matrix.labels(own)))
        for name, own in models.items()
        if own
    }


def _selection(fit: ConstrainedFit, rows: int) -> tuple[pd.DataFrame, bool] | None:
    """Return the steps of `select`, with the terms numbered from 1, and its `ceiling`."""
    names = [term.name for term in fit._model.analysis.basis.matrix.formula.terms]
    for ceiling in (True, False):
        with silenced(), suppress(DataError):
            orders = few_permutations(rows)
            steps = fit.select(alpha=_ALPHA, permutations=orders, ceiling=ceiling).steps
            terms = [names.index(name) + 1 for name in steps["term"]]
            return steps.assign(term=terms, added=steps["outcome"] == "added"), ceiling
    return None


def loss_of(fit: ConstrainedFit, answer: Answer) -> float:
    """Return how many times the fit magnifies rounding."""
    # The last dimension and the residual are differences between sums that may be far larger.
    parts = [answer["eigenvalues"][: len(fit.eigenvalues)].min(), *answer.get("residual", ())[:1]]
    differences = answer["total"].item() / np.abs(parts).min()
    return float(max(answer["loss"].item(), answer["vif"].max(), differences))


def compare_tests(fit: ConstrainedFit, answer: Answer) -> Iterator[Comparison]:
    """Yield those that hold for a fit with row weights too, when R had the rows repeated."""
    with silenced():
        found = [*_compare_shares(fit, answer)]
        if "model_df" in answer:
            found += [*_compare_anova(fit, answer), *_compare_selection(fit, answer)]
    return allowing_for(loss_of(fit, answer), found)


def _compare_shares(fit: ConstrainedFit, answer: Answer) -> Iterator[Comparison]:
    glance, vegan = fit.glance(), package(f"vegan::{fit._call.method}")
    adjustment = _BY_CHANCE if fit._call.method == "cca" else _R_SQUARED
    references = {"r2": _R_SQUARED, "adjusted_r2": adjustment, "conditioned": vegan.derived}
    for name, reference in (references | {"df": vegan, "residual_df": vegan.derived}).items():
        if name in answer:
            found = Comparison(name, reference, glance[name], answer[name], unit=1.0)
            yield found.covering(f"glance {name}")


def _compare_anova(fit: ConstrainedFit, answer: Answer) -> Iterator[Comparison]:
    rows, alike = len(answer["masses"]), is_coded_alike(fit, answer)
    orders, permuted_by = few_permutations(rows), ANOVA if answer["by_vegan"] else OLDER
    scheme = Scheme(len(orders), 0, given=orders)
    basis = fit._model.analysis.for_test(PermutationOptions.of(orders, None, None, 0))[0]
    for name, by in _TESTS.items():
        table, observed = fit.anova(by, permutations=orders), ANOVA.derived_if(by == "axis")
        reference = _BY_AXIS if by == "axis" else permuted_by
        for column, words in _COLUMNS.items():
            if column == "p_value" and not alike:
                continue
            own = reference if column == "p_value" else observed
            for found in compare_table("", own, table, {column: answer[f"{name}_{column}"]}):
                yield replace(found, quantity=f"{name}: {words}").covering("anova")
        if f"{name}_permuted" in answer and alike:
            lines = tested(basis, by, scheme).values()
            permuted = np.ravel([line.pseudo_f[1:] for line in lines if line.df])
            theirs = answer[f"{name}_permuted"]
            yield Comparison(f"{name}: permuted pseudo-F", reference, permuted, theirs, unit=1.0)
    if alike and fit._call.options.get("row_weights") is None:
        with suppress(DataError):  # if the five rows are alike
            table = fit.anova(strata=_within_strata(rows)[0])
            theirs = {column: answer[f"model_{column}"] for column in _COLUMNS}
            theirs["p_value"] = answer["strata_p_value"]
            each = list(compare_table("", permuted_by, table, theirs))
            # Only the p-value depends on the strata, so the other columns share its row.
            rest = max(own.max_difference for own in each[:-1])
            yield replace(each[-1], quantity="model: p-value within strata", among_copies=rest)


def _compare_selection(fit: ConstrainedFit, answer: Answer) -> Iterator[Comparison]:
    if "select_term" in answer and (selection := _selection(fit, len(answer["masses"]))):
        theirs = {
            n.removeprefix("select_"): v for n, v in answer.items() if n.startswith("select_")
        }
        reference = _BY_CHANCE if fit._call.method == "cca" else _R_SQUARED.derived
        for found in compare_table("select:", reference, selection[0], theirs):
            yield found.covering("select")
