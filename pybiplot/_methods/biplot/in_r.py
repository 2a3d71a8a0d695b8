"""The generalised biplot in R: each column's distances in full, mapped by vegan::wcmdscale."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pybiplot._errors import DataError
from pybiplot._methods.biplot import distance_in_r
from pybiplot._methods.biplot.model import BiplotModel
from pybiplot._r.additive import described_columns, inner_products
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.convert import Labelled, text
from pybiplot._r.data import check_room, fitted_rows
from pybiplot._r.session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_REFERENCE = "vegan::wcmdscale"


def delegate(fit: Any) -> Any:
    """A biplot of a whole-row distance has a counterpart of its own."""
    return None if isinstance(fit._model, BiplotModel) else distance_in_r


def packages(fit: Any) -> tuple[str, ...]:
    return ("cluster", "vegan")


def _refuse_joint(model: Any) -> None:
    if model.joint:
        raise DataError(
            "R has no counterpart of the joint ordination. The fit with joint=False has one, and "
            "differs from this one by a rotation."
        )


def ask(fit: Any, data: Any) -> Answer:
    model = fit._model
    _refuse_joint(model)
    frame, weights = fitted_rows(model.table, data)
    columns = described_columns(model, frame)
    check_room(len(frame) ** 2, "a matrix of all pairs of rows")
    return call(
        SCRIPT, "refit", inner_products(), columns, weights, model.n_components, model.plan.equal
    )


def compare(fit: Any, answer: Answer) -> Iterator[Comparison]:
    model, values = fit._model, answer["eigenvalues"]
    rows = fit._part("rows").coordinates[model.table.fitted]
    turn = alignment(rows, answer["rows"], values)
    inertias = [placement.term.inertia for placement in model.solved.active]
    yield Comparison("eigenvalues", _REFERENCE, model.spectrum.kept, values[: model.n_components])
    yield Comparison("total inertia", _REFERENCE, fit.total_inertia, answer["total"])
    yield Comparison("column inertias", _REFERENCE, inertias, answer["inertias"])
    yield Comparison("rows", _REFERENCE, rows, answer["rows"] @ turn)
    if len(levels := fit._part("levels").coordinates):
        yield Comparison("levels", _REFERENCE, levels, answer["levels"] @ turn)


def to_r(fit: Any) -> Any:
    model, rows, levels = fit._model, fit._part("rows"), fit._part("levels")
    _refuse_joint(model)
    package_versions(["vegan"])
    dims = [f"Dim{dim + 1}" for dim in range(model.n_components)]
    names = [f"{text(variable)}:{text(level)}" for variable, level, _ in levels.keys.to_numpy()]
    return call_native(
        SCRIPT,
        "as_wcmdscale",
        Labelled(rows.coordinates, rows.keys, dims),
        model.spectrum.found,
        fit.total_inertia,
        model.table.kept_weights,
        Labelled(levels.coordinates, names, dims) if names else None,
    )
