"""The generalised biplot in R: each column's distances in full, mapped by vegan::wcmdscale."""

import importlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._errors import DataError, listed
from pybiplot._metrics.custom import Custom
from pybiplot.r._compare import Answer, Comparison, alignment
from pybiplot.r._labels import Labelled, text
from pybiplot.r._refit import as_numbers, check_room, fitted_rows
from pybiplot.r._session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_REFERENCE = "vegan::wcmdscale"


def delegate(fit: Any) -> Any:
    """A biplot of a whole-row distance has a counterpart of its own."""
    if getattr(fit._model, "distance", None) is None:
        return None
    return importlib.import_module("pybiplot.r._counterparts.biplot_distance")


def packages(fit: Any) -> tuple[str, ...]:
    return ("cluster", "vegan")


def _refuse_joint(model: Any) -> None:
    if model.title.startswith("Joint"):
        raise DataError(
            "R has no counterpart of the joint ordination. The fit with joint=False has one, and "
            "differs from this one by a rotation."
        )


def ask(fit: Any, data: Any) -> Answer:
    model, plan = fit._model, fit._model.plan
    _refuse_joint(model)
    kernels = {name: placement.term.kernel for name, placement in model.placed.items()}
    if custom := [name for name, kernel in kernels.items() if isinstance(kernel, Custom)]:
        raise DataError(
            f"R has no counterpart of a metric written in Python, as for {listed(custom)}."
        )
    frame, weights = fitted_rows(model.table, data)
    check_room(len(frame) ** 2, "a matrix of all pairs of rows")
    numbers = as_numbers(frame, (kernel.column for kernel in kernels.values()))
    share = 1 / len(model.table.active) if plan.preset == "gower" else 1.0
    columns = {}
    for (key, values), (name, kernel) in zip(numbers.items(), kernels.items(), strict=True):
        offset = float(kernel.column.coding.offset) if kernel.name == "clark" else 0.0
        columns[key] = {
            "values": values + offset,
            "metric": kernel.name,
            # Rules go to R, not the numbers that they gave here.
            "scale": plan._scales.get(name, plan._scale) or 1.0,
            "weight": share * (plan._weights.get(name) or 1.0),
            "active": name not in model.passive,
            "categorical": not kernel.column.is_quantity,
        }
    return call(SCRIPT, "refit", columns, weights, model.n_components, plan._equal)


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
    weights = np.zeros(len(rows.keys))
    weights[model.table.fitted] = model.table.weights
    return call_native(
        SCRIPT,
        "as_wcmdscale",
        Labelled(rows.coordinates, rows.keys, dims),
        model.spectrum.found,
        fit.total_inertia,
        weights,
        Labelled(levels.coordinates, names, dims) if names else None,
    )
