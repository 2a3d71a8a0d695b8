"""Maximum-likelihood factors are repeated in R by stats::factanal."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.linear.factor_analysis import FactorAnalysisFit
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.convert import Labelled
from pybiplot._r.data import as_numbers, fitted_rows, labelled_rows, table_of
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_REFERENCE = "stats::factanal"
# factanal stops when the discrepancy settles, and by then the loadings have half of its digits.
_CONVERGENCE = 1e-4


def packages(fit: FactorAnalysisFit) -> tuple[str, ...]:
    return ()


def ask(fit: FactorAnalysisFit, data: Any) -> Answer:
    (frame, weights), options = fitted_rows(fit, data), fit._call.options
    numbers = as_numbers(frame, table_of(fit).active)
    return call(
        _SCRIPT,
        "factors",
        np.column_stack(list(numbers.values())),
        weights,
        count=len(fit.eigenvalues),
        rotation=options["rotation"] or "none",
        scores={"bartlett": "Bartlett", "thomson": "regression"}[options["scores"]],
    )


def compare(fit: FactorAnalysisFit, answer: Answer) -> Iterator[Comparison]:
    turn = alignment(fit.columns, answer["loadings"], (answer["loadings"] ** 2).sum(axis=0))
    yield Comparison("discrepancy", _REFERENCE, fit.glance()["discrepancy"], answer["discrepancy"])
    pairs = {
        "loadings": (fit.columns, answer["loadings"] @ turn),
        "uniquenesses": (fit.loadings["uniqueness"], answer["uniquenesses"]),
        "rows": (fit.rows[table_of(fit).fitted], answer["rows"] @ turn),
    }
    if len(fit.test):
        pairs["test"] = (fit.test[["df", "statistic", "p_value"]], answer["test"])
    for quantity, (ours, theirs) in pairs.items():
        yield Comparison(quantity, _REFERENCE, ours, theirs, _CONVERGENCE)


def to_r(fit: FactorAnalysisFit) -> Any:
    model, rows, test, names = fit._model, labelled_rows(fit, "Factor"), fit.test, fit.columns.index
    return call_native(
        _SCRIPT,
        "as_factanal",
        loadings=Labelled(model.factors.loadings, names, rows.columns),
        discrepancy=model.factors.discrepancy,
        dof=test["df"].sum(),
        statistic=test["statistic"].to_numpy(),
        p_value=test["p_value"].to_numpy(),
        converged=model.factors.converged,
        uniquenesses=Labelled(model.factors.uniquenesses, names),
        correlation=Labelled(model.correlations, names, names),
        scores=rows,
        **{"n.obs": np.sum(table_of(fit).weights)},
    )
