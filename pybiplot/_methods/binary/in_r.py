"""A binary map is repeated in R by ade4::dist.binary, with cmdscale or by least stress."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._errors import DataError
from pybiplot._methods.binary.call import BinaryFit
from pybiplot._r import mds, pco, plain
from pybiplot._r.compare import Answer, Comparison, formula, package
from pybiplot._r.data import check_room, given_table
from pybiplot._r.distances import packages_for, reference
from pybiplot._r.session import call, call_native

_SCRIPT = Path(__file__).with_suffix(".R")
_GOWER, _COUNTS = formula("Gower's formula for a new point"), formula("the rows' sums")


def packages(fit: BinaryFit) -> tuple[str, ...]:
    own = packages_for(fit._call.options["coefficient"])
    return (*own, *mds.packages(fit)) if mds.by_stress(fit) else own


def ask(fit: BinaryFit, data: Any) -> Answer:
    given, coefficient = given_table(fit, data), fit._call.options["coefficient"]
    check_room(len(given.weights) ** 2, "the matrix of distances")
    cells = np.column_stack([plain.presences(series) for series in given.columns.values()])
    if given.options["missing"] == "zero":  # beside words too
        cells[np.column_stack([series.isna() for series in given.columns.values()])] = 0.0
    if not np.isin(cells, (0, 1)).all():
        raise DataError("The data do not hold the presences that the fit had.")
    if not mds.by_stress(fit):
        return call(_SCRIPT, "binary_map", cells, coefficient, len(fit.eigenvalues))
    distances = call_native(_SCRIPT, "row_distances", cells, coefficient)
    answer = mds.ask_stress(fit, distances, given.weights)
    return answer | call(_SCRIPT, "binary_columns", cells, answer["rows"])


def compare(fit: BinaryFit, answer: Answer) -> Iterator[Comparison]:
    if mds.by_stress(fit):
        aligned = mds.aligned_rows(fit, answer)
        yield from mds.compare(fit, answer)
    else:
        aligned, poles = pco.aligned_rows(fit, answer), fit.poles
        scaling = package(f"{reference(fit._call.options['coefficient'])} + cmdscale")
        yield from pco.compare_map(fit, answer, aligned, scaling.derived_if(answer["ruled"]))
        yield aligned.points("poles", _GOWER, poles[fit.rows.columns], answer["poles"])
        shown = ((answer["poles"] @ aligned.turn) ** 2).sum(axis=1)
        residuals = poles["squared_residual"], answer["pole_spreads"] - shown
        size = max(shown.max(), answer["pole_spreads"].max())
        yield Comparison("poles' squared residuals", _GOWER, *residuals, size=size).covering(
            "poles squared_residual"
        )
    yield Comparison("presences", _COUNTS, fit.presences, answer["presences"], size=1.0)
    yield aligned.points("columns", pco.REGRESSION, fit.columns, answer["columns"])
    yield from aligned.tidy_shares("column", pco.REGRESSION, fit.tidy("columns"), answer)
    yield from aligned.tidy_shares("variable", pco.REGRESSION, fit.tidy("variables"), answer)
