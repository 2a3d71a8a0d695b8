"""Canonical variates are repeated in R by MASS::lda and stats::manova."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._methods.groups.cva import CVAFit
from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.convert import Labelled
from pybiplot._r.data import as_numbers, fitted_rows, group_codes, table_of
from pybiplot._r.session import call, call_native, package_versions

_SCRIPT = Path(__file__).with_suffix(".R")
_LDA, _MANOVA = "MASS::lda", "stats::manova"


def packages(fit: CVAFit) -> tuple[str, ...]:
    return ("MASS",)


def ask(fit: CVAFit, data: Any) -> Answer:
    frame, _ = fitted_rows(fit, data)
    numbers = np.column_stack(list(as_numbers(frame, table_of(fit).active).values()))
    codes = group_codes(fit._model.groups.column, fit._call.options["groups"], frame)
    return call(_SCRIPT, "refit", numbers, codes, bool(fit._call.options["weighted"]))


def compare(fit: CVAFit, answer: Answer) -> Iterator[Comparison]:
    model, rows = fit._model, fit.rows
    values = answer["eigenvalues"]
    turn = alignment(rows, answer["rows"], values)
    standardised = fit.columns.to_numpy() * answer["spread"][:, None]
    classes = model.groups.column.coding.encode(fit.classify()) + 1
    yield Comparison("eigenvalues", _LDA, model.spectrum.kept, values[: model.n_components])
    yield Comparison("total inertia", _LDA, fit.total_inertia, values.sum())
    yield Comparison("rows", _LDA, rows, answer["rows"] @ turn)
    yield Comparison("centroids", _LDA, fit.centroids, answer["centroids"] @ turn)
    yield Comparison("coefficients", _LDA, standardised, answer["coefficients"] @ turn)
    yield Comparison("classes", "stats::mahalanobis", classes, answer["classes"])
    manova = fit.manova.drop(columns="test").fillna(0.0)
    for name, theirs in zip(manova, answer["manova"].T, strict=True):
        yield Comparison(f"manova {name}", _MANOVA, manova[name], theirs)


def to_r(fit: CVAFit) -> Any:
    """Return an lda object of the kept dimensions, with the groups' weighting as its prior."""
    package_versions(["MASS"])
    model, columns = fit._model, fit.columns
    labels, dims = model.groups.index, [f"LD{dim + 1}" for dim in range(model.n_components)]
    means = np.column_stack([model.columns.typical(name) for name in model.names])
    return call_native(
        _SCRIPT,
        "as_lda",
        prior=Labelled(model.means.centroid_map.shares, labels),
        counts=Labelled(fit.sizes.to_numpy(), labels),
        means=Labelled(means, labels, columns.index),
        scaling=Labelled(columns.to_numpy(), columns.index, dims),
        svd=np.sqrt(model.spectrum.kept * model.space.df / (len(labels) - 1)),
    )
