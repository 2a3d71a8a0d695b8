"""Repeat principal coordinates in R, with vegan::wcmdscale."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pybiplot._r.compare import Answer, Comparison
from pybiplot._r.distances import given_matrix
from pybiplot._r.pco import REFERENCE, SCRIPT, as_wcmdscale, compare_map, packages
from pybiplot._r.session import call

__all__ = ["ask", "compare", "packages", "to_r"]


def ask(fit: Any, data: Any) -> Answer:
    model = fit._model
    counted, correction = model.weights > 0, model.correction.name or "none"
    whole = given_matrix(data, model.rows.keys, similarity=model.diagonal is not None)
    matrix = whole[np.ix_(counted, counted)]
    return call(SCRIPT, "refit", matrix, model.weights[counted], model.n_components, correction)


def compare(fit: Any, answer: Answer) -> Iterator[Comparison]:
    model = fit._model
    yield from compare_map(model, model.rows.coordinates[model.weights > 0], answer)
    if model.correction.name in ("lingoes", "cailliez"):
        yield Comparison("constant", REFERENCE, model.correction.constant, answer["constant"])


def to_r(fit: Any) -> Any:
    correction = fit._model.correction
    return as_wcmdscale(fit, fit._model.weights, correction.name, correction.constant)
