"""Principal components are repeated in R by stats::prcomp."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._errors import DataError
from pybiplot._methods.linear.pca import PCAFit
from pybiplot._r import plain
from pybiplot._r.additive import are_evened, column_weight, scale_rules
from pybiplot._r.aligned import Aligned, active_rows
from pybiplot._r.compare import TOLERANCE, Answer, Comparison, Reference, package
from pybiplot._r.convert import Labelled
from pybiplot._r.data import given_table, labelled_rows
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_PRCOMP = package("stats::prcomp")
_SEARCHED = 1e-6  # R's rotations stop at a slope, which on a flat criterion leaves fewer digits
_ROTATIONS: dict[str | None, tuple[Reference, float]] = {
    name: (package(f"{home}::{name}"), _SEARCHED)
    for home, name in (("stats", "varimax"), ("stats", "promax"), ("GPArotation", "oblimin"))
}


def packages(fit: PCAFit) -> tuple[str, ...]:
    return ("GPArotation",) if fit._model.rotation == "oblimin" else ()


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
        turned_by=fit._model.rotation,
    )


def compare(fit: PCAFit, answer: Answer) -> Iterator[Comparison]:
    active, rows, columns = active_rows(fit), answer["rows"], answer["columns"]
    source, tolerance = _ROTATIONS.get(fit._model.rotation, (_PRCOMP, TOLERANCE))
    aligned = Aligned(fit.rows[active], rows, answer["eigenvalues"], tolerance)
    reference, derived = source.derived_if(not answer["plain"]), source.derived
    if fit._model.rotation:
        yield from _compare_rotation(fit, answer, aligned, derived)
    else:
        yield from aligned.inertia(fit, reference, answer["total"])
    yield aligned.points("rows", reference, fit.rows[active], rows)
    geometry = rows, answer["weights"], answer["spreads"]
    yield from aligned.measures("row", reference, fit.tidy("rows"), *geometry, chosen=active)
    regressed = reference.derived_if(not answer["active"].all())
    yield aligned.points("columns", regressed, fit.columns, columns, unit=0.0)
    yield aligned.points("loadings", derived, fit.loadings, answer["loadings"], unit=0.0)
    yield aligned.points("correlations", derived, fit.correlations, answer["correlations"], 1.0)
    roots = answer["active"][:, None] * columns
    roots /= np.linalg.norm(roots, axis=0)
    yield from aligned.column_squares(fit, derived, answer["correlations"], roots)
    if "levels" in answer:
        yield aligned.points("levels", derived, fit.levels[fit.rows.columns], answer["levels"])


def _compare_rotation(
    fit: PCAFit, answer: Answer, aligned: Aligned, reference: Reference
) -> Iterator[Comparison]:
    table, values, tolerance = fit.eigenvalues, answer["eigenvalues"], aligned.tolerance
    for name, theirs in (("eigenvalue", values), ("proportion", values / answer["total"])):
        found = Comparison(f"{name}s", reference, table[name], theirs, tolerance)
        yield found.covering(f"eigenvalues {name}")
    theirs = answer["spectrum"][: len(fit.spectrum)]
    yield Comparison("spectrum", _PRCOMP.derived, fit.spectrum, theirs, size=theirs[0])
    yield Comparison("total inertia", _PRCOMP.derived, fit.total_inertia, answer["total"])
    ours = fit.coordinates("columns", "standard")
    found = aligned.points("score coefficients", reference, ours, answer["standard"], unit=0.0)
    yield found.covering("coordinates columns")


def to_r(fit: PCAFit) -> Any:
    """Return a prcomp object of the active columns, whose `scale` takes in the columns' weights."""
    if fit._model.rotation:
        raise DataError(
            "R's prcomp holds no rotated components. Send the frames, such as fit.loadings."
        )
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
