"""Principal coordinates are repeated in R by vegan::wcmdscale."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._engine.pco import PrincipalCoordinates
from pybiplot._r.aligned import Aligned, active_rows
from pybiplot._r.compare import Answer, Comparison, Reference, formula, package
from pybiplot._r.convert import Labelled
from pybiplot._r.data import labelled_rows
from pybiplot._r.session import call_native, package_versions
from pybiplot._results.fit import Fit

SCRIPT = Path(__file__).with_suffix(".R")
WCMDSCALE = package("vegan::wcmdscale")
REGRESSION = formula("regression on the map")


def aligned_rows(fit: Fit, answer: Answer) -> Aligned:
    """Return R's map, turned so that its rows face the fit's."""
    return Aligned(fit.rows[active_rows(fit)], answer["rows"], answer["eigenvalues"])


def compare_map(
    fit: Fit, answer: Answer, aligned: Aligned, reference: Reference
) -> Iterator[Comparison]:
    """Yield the comparisons of the eigenvalues and rows that `principal_coordinates` gives in R."""
    active, found, values = active_rows(fit), fit.spectrum.to_numpy(), answer["eigenvalues"]
    yield from aligned.inertia(fit, reference, answer["total"])
    yield aligned.points("rows", reference, fit.rows[active], answer["rows"])
    geometry = answer["rows"], answer["weights"], answer["spreads"]
    tidy = fit.tidy("rows")
    yield from aligned.measures(
        "row", reference, tidy, *geometry, chosen=active, map_stands_in=True
    )
    if len(found) >= len(values):
        shares = [side[side < 0].sum() / np.abs(side).sum() for side in (found, values)]
        yield Comparison("negative share", reference.derived, shares[0], shares[1], size=1.0)


def as_wcmdscale(
    fit: Fit, correction: str | None = None, constant: float = 0.0, levels: Labelled | None = None
) -> Any:
    """Return the fit as R's object."""
    package_versions(["vegan"])
    given = fit.spectrum.to_numpy(), fit.total_inertia, fit._model.row_map.weights
    points, how = labelled_rows(fit, "Dim"), (correction or "none", constant, fit._call.method)
    negaxes = _imaginary(fit._model.row_map)
    return call_native(SCRIPT, "as_wcmdscale", points, *given, *how, levels=levels, negaxes=negaxes)


def _imaginary(rows: Any) -> Floats | None:
    """Return the rows on the axes of negative eigenvalues, if the fit found those."""
    if not isinstance(rows.solved, PrincipalCoordinates) or (own := rows.solved.imaginary) is None:
        return None
    if rows.weights.all():
        return own
    kept = rows.space.rows
    projector = replace(
        rows.projector, duals=-own * kept.weights[:, None] / (kept.weights @ own**2)
    )
    return kept.merged(own, projector.of_others(rows.space.weightless)[0])
