"""Principal components beside stats::prcomp."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.linear.pca import PCAFit
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.convert import Labelled
from pybiplot._r.data import as_numbers, fitted_rows
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_REFERENCE = "stats::prcomp"


def packages(fit: PCAFit) -> tuple[str, ...]:
    return ()


def ask(fit: PCAFit, data: Any) -> Answer:
    model = fit._model
    frame, weights = fitted_rows(model.table, data)
    numbers = as_numbers(frame, (model.placed[name].column for name in model.numeric))
    return call(
        _SCRIPT,
        "components",
        np.column_stack(list(numbers.values())),
        weights,
        rules=[rule if isinstance(rule, str) else "given" for rule in model.scale_rules],
        given=[1.0 if isinstance(rule, str | None) else float(rule) for rule in model.scale_rules],
        column_weights=[model.placed[name].term.weight for name in model.numeric],
        active=[name not in model.supplementary for name in model.numeric],
        count=model.n_components,
    )


def compare(fit: PCAFit, answer: Answer) -> Iterator[Comparison]:
    ours, rows = fit.eigenvalues["eigenvalue"], fit.rows[fit._model.table.fitted]
    turn = alignment(rows, answer["rows"], answer["eigenvalues"])
    yield Comparison("eigenvalues", _REFERENCE, ours, answer["eigenvalues"][: len(ours)])
    yield Comparison("total inertia", _REFERENCE, fit.total_inertia, answer["total"])
    yield Comparison("rows", _REFERENCE, rows, answer["rows"] @ turn)
    yield Comparison("columns", _REFERENCE, fit.columns, answer["columns"] @ turn)


def to_r(fit: PCAFit) -> Any:
    """A prcomp object of the active columns, whose `scale` takes in the columns' weights."""
    model, rows = fit._model, fit.rows
    active, arrows = model.solved.active, model.arrows()
    names = [placement.term.name for placement in active]
    dims = [f"PC{dim + 1}" for dim in range(model.n_components)]
    origin = np.zeros((1, model.n_components))
    return call_native(
        _SCRIPT,
        "as_prcomp",
        sdev=np.sqrt(model.spectrum.found),
        rotation=Labelled(np.array([arrows[name] for name in names]), names, dims),
        center=Labelled([p.predict(origin)[0] for p in active], names),
        scale=Labelled([p.term.kernel.scale / np.sqrt(p.term.weight) for p in active], names),
        x=Labelled(rows.to_numpy(), rows.index, dims),
        totalvar=fit.total_inertia,
    )
