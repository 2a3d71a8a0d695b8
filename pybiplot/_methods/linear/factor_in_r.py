"""Maximum-likelihood factors beside stats::factanal."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.linear.factor_analysis import FactorAnalysisFit
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.convert import Labelled
from pybiplot._r.data import as_numbers, fitted_rows
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_REFERENCE = "stats::factanal"
# factanal stops when the discrepancy settles, and by then the loadings have half of its digits.
_CONVERGENCE = 1e-4


def packages(fit: FactorAnalysisFit) -> tuple[str, ...]:
    return ()


def ask(fit: FactorAnalysisFit, data: Any) -> Answer:
    model = fit._model
    frame, weights = fitted_rows(model.table, data)
    numbers = as_numbers(frame, (model.placed[name].column for name in model.numeric))
    return call(
        _SCRIPT,
        "factors",
        np.column_stack(list(numbers.values())),
        weights,
        count=model.n_components,
        rotation=model.solution.rotation or "none",
        scores={"bartlett": "Bartlett", "thomson": "regression"}[model.solution.scores],
    )


def compare(fit: FactorAnalysisFit, answer: Answer) -> Iterator[Comparison]:
    factors = fit._model.factors
    turn = alignment(factors.loadings, answer["loadings"], (answer["loadings"] ** 2).sum(axis=0))
    yield Comparison("discrepancy", _REFERENCE, factors.discrepancy, answer["discrepancy"])
    pairs = {
        "loadings": (fit.columns, answer["loadings"] @ turn),
        "uniquenesses": (factors.uniquenesses, answer["uniquenesses"]),
        "rows": (fit.rows[fit._model.table.fitted], answer["rows"] @ turn),
    }
    if len(fit.test):
        pairs["test"] = (fit.test[["df", "statistic", "p_value"]], answer["test"])
    for quantity, (ours, theirs) in pairs.items():
        yield Comparison(quantity, _REFERENCE, ours, theirs, _CONVERGENCE)


def to_r(fit: FactorAnalysisFit) -> Any:
    """A factanal object."""
    model, rows, test = fit._model, fit.rows, fit.test
    names, dims = model.numeric, [f"Factor{dim + 1}" for dim in range(model.n_components)]
    return call_native(
        _SCRIPT,
        "as_factanal",
        loadings=Labelled(model.factors.loadings, names, dims),
        discrepancy=model.factors.discrepancy,
        dof=test["df"].sum(),
        statistic=test["statistic"].to_numpy(),
        p_value=test["p_value"].to_numpy(),
        converged=model.factors.converged,
        uniquenesses=Labelled(model.factors.uniquenesses, names),
        correlation=Labelled(model.solution.correlations, names, names),
        scores=Labelled(rows.to_numpy(), rows.index, dims),
        **{"n.obs": np.sum(model.table.weights)},
    )
