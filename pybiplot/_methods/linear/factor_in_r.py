"""Maximum-likelihood factors are repeated in R by stats::factanal."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.linear.factor_analysis import FactorAnalysisFit
from pybiplot._r.aligned import Aligned, active_rows
from pybiplot._r.compare import Answer, Comparison, compare_p_values, formula, package
from pybiplot._r.convert import Labelled
from pybiplot._r.data import given_table, labelled_rows
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_FACTANAL = package("stats::factanal")
# factanal stops when the discrepancy settles, and by then the loadings have half of its digits.
_CONVERGENCE = 1e-4


def packages(fit: FactorAnalysisFit) -> tuple[str, ...]:
    return ("GPArotation",) if fit._call.options["rotation"] == "oblimin" else ()


def ask(fit: FactorAnalysisFit, data: Any) -> Answer:
    given, options = given_table(fit, data), fit._call.options
    ours = {
        "uniquenesses": fit.loadings["uniqueness"].to_numpy(),
        "loadings": fit.columns.to_numpy(),
    }
    return call(
        _SCRIPT,
        "factors",
        given.scores(given.active),
        given.weights,
        count=len(fit.eigenvalues),
        rotation=options["rotation"] or "none",
        scores={"bartlett": "Bartlett", "thomson": "regression"}[options["scores"]],
        ours=ours if options["n_starts"] > 1 else None,
    )


def compare(fit: FactorAnalysisFit, answer: Answer) -> Iterator[Comparison]:
    loadings, active, test = answer["loadings"], active_rows(fit), fit.test
    reference, derived = _FACTANAL.derived_if(not answer["plain"]), _FACTANAL.derived
    structure = loadings @ np.atleast_2d(answer["phi"])
    values = (loadings * structure).sum(axis=0)
    aligned = Aligned(fit.columns, loadings, values, _CONVERGENCE)
    # It has no unit. Where it is truly 0, R leaves it at the square of the loadings' error.
    ours, size = fit.glance()["discrepancy"], max(answer["discrepancy"].item(), 1.0)
    yield Comparison("discrepancy", reference, ours, answer["discrepancy"], size=size)
    ours = fit.eigenvalues["eigenvalue"]
    yield Comparison("eigenvalues", derived, ours, values, _CONVERGENCE)
    yield aligned.points("loadings", reference, fit.columns, loadings)
    ours, theirs = fit.loadings["uniqueness"], answer["uniquenesses"]
    yield Comparison("uniquenesses", reference, ours, theirs, _CONVERGENCE, size=theirs.max())
    yield aligned.points("rows", reference, fit.rows[active], answer["rows"])
    geometry = answer["rows"], answer["weights"], answer["spreads"]
    yield from aligned.measures("row", derived, fit.tidy("rows"), *geometry, chosen=active)
    yield from aligned.column_squares(
        fit, derived, structure, loadings / np.linalg.norm(loadings, axis=0)
    )
    if fit._call.options["rotation"] in ("promax", "oblimin"):
        theirs = aligned.turn.T @ np.atleast_2d(answer["phi"]) @ aligned.turn
        ours = fit.factor_correlations
        yield Comparison("factor correlations", derived, ours, theirs, _CONVERGENCE)
    yield Comparison("kmo", formula("Kaiser's measure"), fit.kmo, answer["kmo"])
    ours, theirs = fit.sphericity["statistic"], answer["sphericity"]
    yield Comparison("sphericity", formula("Bartlett's test"), ours, theirs, unit=1.0)
    if "statistic" in answer:
        yield Comparison("test df", reference, test["df"], answer["df"])
        statistics, rows = (test["statistic"], answer["statistic"]), answer["weights"].sum()
        yield Comparison("test statistic", reference, *statistics, size=rows * size)
        p_values = test["p_value"], answer["p_value"]
        yield compare_p_values("test p_value", reference, *p_values, _CONVERGENCE)


def to_r(fit: FactorAnalysisFit) -> Any:
    model, rows, test, names = fit._model, labelled_rows(fit, "Factor"), fit.test, fit.columns.index
    return call_native(
        _SCRIPT,
        "as_factanal",
        loadings=Labelled(model.factors.loadings, names, rows.columns),
        phi=model.phi if model.is_oblique else None,
        discrepancy=model.factors.discrepancy,
        dof=test["df"].sum(),
        statistic=test["statistic"].to_numpy(),
        p_value=test["p_value"].to_numpy(),
        converged=model.factors.converged,
        uniquenesses=Labelled(model.factors.uniquenesses, names),
        correlation=Labelled(model.correlations, names, names),
        scores=rows,
        **{"n.obs": np.sum(model.row_map.weights)},
    )
