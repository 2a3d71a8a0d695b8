"""Principal coordinates are repeated in R by vegan::wcmdscale."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pybiplot._r.compare import Answer, Comparison, alignment
from pybiplot._r.data import labelled_rows, table_of
from pybiplot._r.session import call_native, package_versions
from pybiplot._results.fit import Fit

SCRIPT = Path(__file__).with_suffix(".R")
REFERENCE = "vegan::wcmdscale"


def compare_map(fit: Fit, answer: Answer) -> Iterator[Comparison]:
    """Yield the comparisons of whatever parts of a map R's answer has."""
    rows, kept = fit.rows[fit._model.row_map.weights > 0], fit.eigenvalues["eigenvalue"]
    turn, found = alignment(rows, answer["rows"], answer["eigenvalues"]), fit.spectrum
    yield Comparison("eigenvalues", REFERENCE, kept, answer["eigenvalues"][: len(kept)])
    yield Comparison("total inertia", REFERENCE, fit.total_inertia, answer["total"])
    if "inertias" in answer:
        inertias = dict(zip(fit.variables["variable"], fit.variables["inertia"], strict=True))
        active = [inertias[column.name] for column in table_of(fit).active]
        yield Comparison("column inertias", REFERENCE, active, answer["inertias"])
    yield Comparison("rows", REFERENCE, rows, answer["rows"] @ turn)
    if "levels" in answer:
        yield Comparison("levels", REFERENCE, fit.levels[rows.columns], answer["levels"] @ turn)
    if "negative" in answer and len(found) >= len(rows):
        ours = found[found < 0].sum() / fit.total_inertia
        yield Comparison("negative share", REFERENCE, ours, answer["negative"] / answer["total"])


def as_wcmdscale(fit: Fit, correction: str | None = None, constant: float = 0.0) -> Any:
    """Return the fit as R's object."""
    package_versions(["vegan"])
    given = fit.spectrum.to_numpy(), fit.total_inertia, fit._model.row_map.weights
    points = labelled_rows(fit, "Dim")
    return call_native(SCRIPT, "as_wcmdscale", points, *given, correction or "none", constant)
