"""Maximum-likelihood factors are repeated in R by stats::factanal."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, Mask
from pybiplot._design.labels import label_index, positions_of
from pybiplot._methods.linear.correlations import Pairs
from pybiplot._methods.linear.factor_analysis import FactorAnalysisFit
from pybiplot._r.aligned import Aligned, active_rows, by_dimension
from pybiplot._r.compare import (
    Answer,
    Comparison,
    compare_p_values,
    compare_table,
    formula,
    package,
)
from pybiplot._r.convert import Labelled
from pybiplot._r.data import given_table, labelled_rows
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_FACTANAL = package("stats::factanal")
# factanal stops when the discrepancy settles, and by then the loadings have half of its digits.
# psych's search for a polychoric correlation stops at the same tolerance.
_CONVERGENCE = 1e-4


def packages(fit: FactorAnalysisFit) -> tuple[str, ...]:
    oblimin = ("GPArotation",) if fit._model.rotation == "oblimin" else ()
    return (*oblimin, "psych") if fit._model.pairs else oblimin


def ask(fit: FactorAnalysisFit, data: Any) -> Answer:
    given, options, pairs = given_table(fit, data), fit._call.options, fit._model.pairs
    ours = {
        "uniquenesses": fit.loadings["uniqueness"].to_numpy(),
        "loadings": fit.loadings[fit.rows.columns].to_numpy(),
    }
    return call(
        _SCRIPT,
        "factors",
        given.scores(given.active),
        given.weights,
        count=len(fit.eigenvalues),
        rotation=options["rotation"] or "none",
        scores={"bartlett": "Bartlett", "thomson": "regression"}[options["scores"]],
        ours=ours if options["n_starts"] > 1 or (pairs and pairs.needs_smoothing) else None,
        method=pairs and pairs.method,
        pairs=pairs and pairs.estimates,
    )


def gaps(fit: FactorAnalysisFit, answer: Answer) -> list[str]:
    found = ["supplementary columns"] if fit.tidy("variables")["supplementary"].any() else []
    pairs = fit._model.pairs
    return [*found, "polychoric correlations of ±1"] if pairs and _on_ridge(pairs).any() else found


def _on_ridge(pairs: Pairs) -> Mask:
    """Return where the likelihood all but levels off towards ±1, so that psych stops anywhere."""
    return np.triu(np.abs(pairs.estimates) == 1, 1) & (pairs.method == "polychoric")


def _compare_pairs(pairs: Pairs, theirs: Floats) -> Comparison:
    if pairs.method == "pearson":
        reference = package("stats::cov.wt")
        return Comparison("pairwise correlations", reference, pairs.estimates, theirs, size=1.0)
    sharp, reference = np.triu(~_on_ridge(pairs)), package("psych::polychoric")
    both = pairs.estimates[sharp], theirs[sharp]
    return Comparison("polychoric correlations", reference, *both, _CONVERGENCE, size=1.0)


def compare(fit: FactorAnalysisFit, answer: Answer) -> Iterator[Comparison]:
    loadings, active = answer["loadings"], active_rows(fit)
    reference, derived = _FACTANAL.derived_if(not answer["plain"]), _FACTANAL.derived
    structure = loadings @ np.atleast_2d(answer["phi"])
    values = (loadings * structure).sum(axis=0)
    shaping = by_dimension(fit.tidy("columns"), "supplementary")[:, 0] == 0
    aligned = Aligned(fit.columns[shaping], loadings, values, _CONVERGENCE)
    if pairs := fit._model.pairs:
        yield _compare_pairs(pairs, answer["pairs"])
    # It has no unit. Where it is truly 0, R leaves it at the square of the loadings' error.
    ours, size = fit.glance()["discrepancy"], max(answer["discrepancy"].item(), 1.0)
    yield Comparison("discrepancy", reference, ours, answer["discrepancy"], size=size).covering(
        "glance discrepancy"
    )
    ours = fit.eigenvalues["eigenvalue"]
    yield Comparison("eigenvalues", derived, ours, values, _CONVERGENCE).covering(
        "eigenvalues eigenvalue"
    )
    yield aligned.points("loadings", reference, fit.loadings[fit.rows.columns], loadings)
    yield aligned.points("columns", reference, fit.columns[shaping], loadings)
    ours, theirs = fit.loadings["uniqueness"], answer["uniquenesses"]
    yield Comparison(
        "uniquenesses", reference, ours, theirs, _CONVERGENCE, size=theirs.max()
    ).covering("loadings uniqueness")
    yield aligned.points("rows", reference, fit.rows[active], answer["rows"])
    geometry = answer["rows"], answer["weights"], answer["spreads"]
    yield from aligned.measures("row", derived, fit.tidy("rows"), *geometry, chosen=active)
    yield from aligned.column_squares(
        fit, derived, structure, loadings / np.linalg.norm(loadings, axis=0), active_only=True
    )
    theirs = aligned.turn.T @ np.atleast_2d(answer["phi"]) @ aligned.turn
    ours = fit.factor_correlations
    yield Comparison("factor correlations", derived, ours, theirs, _CONVERGENCE)
    ours, theirs = fit.score_coefficients, answer["coefficients"].reshape(loadings.shape)
    yield aligned.points("score coefficients", derived, ours, theirs, np.abs(theirs).max())
    yield Comparison("total inertia", derived, fit.total_inertia, len(loadings))
    ours, theirs = fit.eigenvalues["proportion"], values / len(loadings)
    found = Comparison("proportions", derived, ours, theirs, _CONVERGENCE)
    yield found.covering("eigenvalues proportion")
    kaiser, bartlett = formula("Kaiser's measure"), formula("Bartlett's test")
    yield Comparison("kmo", kaiser, fit.kmo, answer["kmo"])
    every = fit.variables
    variables = every.iloc[positions_of(fit.loadings.index, label_index(every["variable"]))]
    yield Comparison("variables kmo", kaiser, variables["kmo"], answer["column_kmo"])
    shares = np.column_stack([answer["uniquenesses"], 1 - answer["uniquenesses"]])
    ours = variables[["uniqueness", "communality"]]
    found = Comparison("communalities", reference.derived, ours, shares, _CONVERGENCE, size=1.0)
    yield found.covering("variables uniqueness", "variables communality")
    if fit._model.why_no_test:
        return
    sphericity, test = fit.sphericity, fit.test
    statistic, df, p_value = answer["sphericity"]
    found = Comparison("sphericity", bartlett, sphericity["statistic"], statistic, unit=1.0)
    yield found.covering("sphericity statistic")
    yield from compare_table("sphericity", bartlett, sphericity, {"df": df, "p_value": p_value})
    if "statistic" in answer:
        yield Comparison("test df", reference, test["df"], answer["df"])
        statistics, rows = (test["statistic"], answer["statistic"]), answer["weights"].sum()
        yield Comparison("test statistic", reference, *statistics, size=rows * size)
        p_values = test["p_value"], answer["p_value"]
        yield compare_p_values("test p_value", reference, *p_values, _CONVERGENCE)


def to_r(fit: FactorAnalysisFit) -> Any:
    model, rows, names = fit._model, labelled_rows(fit, "Factor"), fit.columns.index
    size, count = model.factors.loadings.shape
    test = None if model.why_no_test else fit.test
    return call_native(
        _SCRIPT,
        "as_factanal",
        loadings=Labelled(model.factors.loadings, names, rows.columns),
        phi=model.phi if model.is_oblique else None,
        discrepancy=model.factors.discrepancy,
        dof=max((size - count) ** 2 - size - count, 0) / 2,
        statistic=None if test is None else test["statistic"].to_numpy(),
        p_value=None if test is None else test["p_value"].to_numpy(),
        converged=model.factors.converged,
        uniquenesses=Labelled(model.factors.uniquenesses, names),
        correlation=Labelled(model.correlations, names, names),
        scores=rows,
        **{"n.obs": np.sum(model.row_map.weights)},
    )
