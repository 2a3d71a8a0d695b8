"""Principal components are repeated in R by stats::prcomp."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.linear.numbers import LinearPlan
from pybiplot._methods.linear.pca import PCAFit
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.convert import Labelled
from pybiplot._r.data import as_numbers, fitted_rows, labelled_rows, table_of
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_REFERENCE = "stats::prcomp"


def packages(fit: PCAFit) -> tuple[str, ...]:
    return ()


def ask(fit: PCAFit, data: Any) -> Answer:
    (frame, weights), table, names = fitted_rows(fit, data), table_of(fit), fit.columns.index
    plan = LinearPlan(table.source.frame.columns, fit._call.options["scale"])
    rules, columns = [plan.scale_rule(name) for name in names], fit._model.column_map
    return call(
        _SCRIPT,
        "components",
        np.column_stack(list(as_numbers(frame, map(table.column, names)).values())),
        weights,
        rules=[rule if isinstance(rule, str) else "given" for rule in rules],
        given=[1.0 if isinstance(rule, str | None) else float(rule) for rule in rules],
        column_weights=[columns.placed[name].term.weight for name in names],
        active=[name not in columns.supplementary for name in names],
        count=len(fit.eigenvalues),
    )


def compare(fit: PCAFit, answer: Answer) -> Iterator[Comparison]:
    ours, rows = fit.eigenvalues["eigenvalue"], fit.rows[table_of(fit).fitted]
    turn = alignment(rows, answer["rows"], answer["eigenvalues"])
    yield Comparison("eigenvalues", _REFERENCE, ours, answer["eigenvalues"][: len(ours)])
    yield Comparison("total inertia", _REFERENCE, fit.total_inertia, answer["total"])
    yield Comparison("rows", _REFERENCE, rows, answer["rows"] @ turn)
    yield Comparison("columns", _REFERENCE, fit.columns, answer["columns"] @ turn)


def to_r(fit: PCAFit) -> Any:
    """Return a prcomp object of the active columns, whose `scale` takes in the columns' weights."""
    columns, rows = fit._model.column_map, labelled_rows(fit, "PC")
    names = [column.name for column in table_of(fit).active]
    active, arrows = [columns.placed[name] for name in names], columns.arrows()
    origin = np.zeros((1, len(fit.eigenvalues)))
    return call_native(
        _SCRIPT,
        "as_prcomp",
        sdev=np.sqrt(fit.spectrum.to_numpy()),
        rotation=Labelled(np.array([arrows[name] for name in names]), names, rows.columns),
        center=Labelled([p.predict(origin)[0] for p in active], names),
        scale=Labelled([p.term.kernel.scale / np.sqrt(p.term.weight) for p in active], names),
        x=rows,
        totalvar=fit.total_inertia,
    )
