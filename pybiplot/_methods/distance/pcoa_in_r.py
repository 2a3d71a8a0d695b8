"""Principal coordinates of a matrix are repeated in R by vegan::wcmdscale."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._methods.distance.pcoa import PCoAFit
from pybiplot._r import pco
from pybiplot._r.compare import Answer, Comparison
from pybiplot._r.data import given_table
from pybiplot._r.distances import given_matrix
from pybiplot._r.session import call


def packages(fit: PCoAFit) -> tuple[str, ...]:
    return ("vegan",)


def ask(fit: PCoAFit, data: Any) -> Answer:
    options, index = fit._call.options, fit.rows.index
    given, correction = given_table(fit, pd.DataFrame(index=index)), options["correction"] or "none"
    matrix = given_matrix(data, index, given.rows, options["similarity"])
    count = len(fit.eigenvalues)
    return call(pco.SCRIPT, "principal_coordinates", matrix, given.weights, count, correction)


def compare(fit: PCoAFit, answer: Answer) -> Iterator[Comparison]:
    options, correction = fit._call.options, fit._call.options["correction"]
    reference = pco.WCMDSCALE.derived_if(options["similarity"] or correction == "sqrt")
    yield from pco.compare_map(fit, answer, pco.aligned_rows(fit, answer), reference)
    if correction in ("lingoes", "cailliez"):
        # Lingoes adds to the squared distances, and Cailliez to the distances.
        unit = np.abs(answer["spreads"]).max() ** (1 if correction == "lingoes" else 0.5)
        ours = fit.glance()["constant"]
        yield Comparison("constant", reference, ours, answer["constant"], unit=unit)


def to_r(fit: PCoAFit) -> Any:
    return pco.as_wcmdscale(fit, fit._call.options["correction"], fit.glance()["constant"].item())
