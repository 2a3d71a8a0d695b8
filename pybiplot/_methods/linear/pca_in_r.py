"""Principal components are repeated in R by stats::prcomp."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.linear.pca import PCAFit
from pybiplot._r import plain
from pybiplot._r.additive import are_evened, column_weight, scale_rules
from pybiplot._r.aligned import Aligned, active_rows
from pybiplot._r.compare import Answer, Comparison, package
from pybiplot._r.convert import Labelled
from pybiplot._r.data import given_table, labelled_rows
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_PRCOMP = package("stats::prcomp")


def packages(fit: PCAFit) -> tuple[str, ...]:
    return ()


def ask(fit: PCAFit, data: Any) -> Answer:
    given, levels = given_table(fit, data), fit.levels
    categories = [
        name for name in given.supplementary if not plain.is_quantity(given.columns[name])
    ]
    names = [name for name in given.columns if name not in categories]
    rules = dict(zip(given.columns, scale_rules(given, "std"), strict=True))
    return call(
        _SCRIPT,
        "components",
        given.scores(names),
        given.weights,
        rules={f"V{k}": rules[name] for k, name in enumerate(names)},
        column_weights=[column_weight(given, name) for name in names],
        equal=are_evened(given),
        active=[name in given.active for name in names],
        count=len(fit.eigenvalues),
        categories={f"V{k}": given.level_codes(name, levels) for k, name in enumerate(categories)},
    )


def compare(fit: PCAFit, answer: Answer) -> Iterator[Comparison]:
    active, rows, columns = active_rows(fit), answer["rows"], answer["columns"]
    aligned = Aligned(fit.rows[active], rows, answer["eigenvalues"])
    reference, derived = _PRCOMP.derived_if(not answer["plain"]), _PRCOMP.derived
    yield from aligned.inertia(fit, reference, answer["total"])
    yield aligned.points("rows", reference, fit.rows[active], rows)
    geometry = rows, answer["weights"], answer["spreads"]
    yield from aligned.measures("row", reference, fit.tidy("rows"), *geometry, chosen=active)
    regressed = reference.derived_if(not answer["active"].all())
    yield aligned.points("columns", regressed, fit.columns, columns, unit=0.0)
    yield aligned.points("loadings", derived, fit.loadings, answer["loadings"], unit=0.0)
    yield aligned.points("correlations", derived, fit.correlations, answer["correlations"], 1.0)
    roots = answer["active"][:, None] * columns
    yield from aligned.column_squares(fit, derived, answer["correlations"], roots)
    if "levels" in answer:
        yield aligned.points("levels", derived, fit.levels[fit.rows.columns], answer["levels"])


def to_r(fit: PCAFit) -> Any:
    """Return a prcomp object of the active columns, whose `scale` takes in the columns' weights."""
    columns, rows = fit._model.column_map, labelled_rows(fit, "PC")
    names = [column.name for column in fit._model.row_map.table.active]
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
