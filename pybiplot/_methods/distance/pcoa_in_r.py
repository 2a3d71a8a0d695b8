"""Principal coordinates of a matrix are repeated in R by vegan::wcmdscale."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pybiplot._methods.distance.pcoa import PCoAFit
from pybiplot._r import pco
from pybiplot._r.compare import Answer, Comparison
from pybiplot._r.distances import given_matrix
from pybiplot._r.session import call


def packages(fit: PCoAFit) -> tuple[str, ...]:
    return ("vegan",)


def ask(fit: PCoAFit, data: Any) -> Answer:
    options, weights = fit._call.options, fit._model.row_map.weights
    counted, correction = weights > 0, options["correction"] or "none"
    matrix = given_matrix(data, fit.rows.index, options["similarity"])[np.ix_(counted, counted)]
    return call(pco.SCRIPT, "refit", matrix, weights[counted], len(fit.eigenvalues), correction)


def compare(fit: PCoAFit, answer: Answer) -> Iterator[Comparison]:
    yield from pco.compare_map(fit, answer)
    if fit._call.options["correction"] in ("lingoes", "cailliez"):
        yield Comparison("constant", pco.REFERENCE, fit.glance()["constant"], answer["constant"])


def to_r(fit: PCoAFit) -> Any:
    return pco.as_wcmdscale(fit, fit._call.options["correction"], fit.glance()["constant"].item())
