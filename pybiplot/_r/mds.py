"""Stress is minimised in R by vegan::metaMDS, MASS::sammon or optim, and R measures our map."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._r.aligned import Aligned, active_rows
from pybiplot._r.compare import Answer, Comparison, formula, package
from pybiplot._r.data import labelled_rows
from pybiplot._r.session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_SEARCHES = {"nonmetric": package("vegan::metaMDS"), "sammon": package("MASS::sammon")}
_MONOMDS, _AXES = package("vegan::monoMDS"), package("stats::prcomp").derived
_STRESS, _GIVEN = formula("the definition of stress"), formula("the dissimilarities")
_PACKAGES = {"nonmetric": ("vegan",), "metric": (), "sammon": ("MASS",)}
_SHEPARD = ["dissimilarity", "distance", "disparity"]
_LEAST_STRESS = 1e-4  # a lower one is compared as if it were this
_OTHER_MINIMUM = 0.01  # of the stress: how much higher than R's ours may be
_CONVERGENCE = 1e-4  # a search settles the stress, and by then the points have half of its digits


def by_stress(fit: Any) -> bool:
    return bool(fit._call.options["method"] != "pco")


def packages(fit: Any) -> tuple[str, ...]:
    """Return the names of the R packages that the fit's criterion needs."""
    return _PACKAGES[fit._call.options["method"]]


def _refuse_weights(weights: Floats) -> None:
    if np.ptp(weights):
        raise DataError(
            "R has no counterpart of scaling with row weights. Repeat the rows instead."
        )


def ask_stress(fit: Any, distances: Any, weights: Floats, columns: Any = None) -> Answer:
    """Return R's least stress for its own `distances`, and what it finds of the fit's rows."""
    _refuse_weights(weights)
    rows, method = fit.rows[active_rows(fit)].to_numpy(), fit._call.options["method"]
    if len(rows) != len(weights):
        raise DataError(
            f"The fit has {len(rows):,} rows, but these data leave {len(weights):,} under its "
            "options. Pass the data that the fit was given."
        )
    return call(SCRIPT, "least_stress", distances, rows, weights, method, columns)


def aligned_rows(fit: Any, answer: Answer) -> Aligned:
    """Return the map as R would give it, turned to face the fit's rows."""
    return Aligned(fit.rows[active_rows(fit)], answer["rows"], answer["eigenvalues"], _CONVERGENCE)


def compare(fit: Any, answer: Answer) -> Iterator[Comparison]:
    """Yield the comparisons. Searches end in different minima, so ours need only be as low."""
    method, best = fit._call.options["method"], answer["best"].item()
    search = _SEARCHES[method] if answer["by_package"] else formula("stress, lowered by optim")
    measure = _MONOMDS if method == "nonmetric" else _STRESS
    higher, size = np.maximum(fit.stress, best), max(best, _LEAST_STRESS)
    yield Comparison(
        "stress above R's, as a fraction", search, higher, best, _OTHER_MINIMUM, size=size
    )
    power = 1 if method == "sammon" else 2  # Kruskal's stress is a root
    stresses = fit.stress**power, answer["stress"] ** power
    yield Comparison("stress of this map", measure, *stresses, unit=1.0).covering("stress")

    ours, theirs = _shepard(fit, answer["shepard"])
    # Squared, because the root of a zero is all rounding error.
    squares = ours[:, 0] ** 2, theirs[:, 0] ** 2
    yield Comparison("squared dissimilarities", _GIVEN, *squares, size=squares[1].max()).covering(
        "shepard dissimilarity"
    )
    for column, name, reference in ((1, "distances", _AXES), (2, "disparities", measure.derived)):
        pair = ours[:, column], theirs[:, column]
        yield Comparison(name, reference, *pair, _CONVERGENCE, size=pair[1].max()).covering(
            f"shepard {_SHEPARD[column]}"
        )

    aligned, active, rows = aligned_rows(fit, answer), active_rows(fit), answer["rows"]
    yield from aligned.inertia(fit, _AXES, answer["total"])
    yield aligned.points("rows on their principal axes", _AXES, fit.rows[active], rows).covering(
        "rows"
    )
    geometry = rows, answer["weights"], (rows**2).sum(axis=1)
    yield from aligned.measures("row", _AXES, fit.tidy("rows"), *geometry, chosen=active)


def _shepard(fit: Any, theirs: Floats) -> tuple[Floats, Floats]:
    """Return both tables pair by pair; or, if the labels cannot tell the rows apart, sorted."""
    shepard, labels = fit.shepard, fit.rows.index[active_rows(fit)].to_flat_index()
    ours = shepard[_SHEPARD].to_numpy()
    if not labels.is_unique:
        return np.sort(ours, axis=0), np.sort(theirs, axis=0)
    ends = np.sort([labels.get_indexer(shepard[end]) for end in ("first", "second")], axis=0)
    return ours[np.lexsort(ends[::-1])], theirs


def to_r(fit: Any) -> Any:
    """Return a monoMDS object if the map is non-metric, and else a list of points and stress."""
    mds, points = fit._model.mds, labelled_rows(fit, "MDS")
    _refuse_weights(mds.weights)
    if len(points.values) != len(mds.weights):
        raise DataError("R has no class for a scaling with rows of weight 0. Leave them out.")
    package_versions(packages(fit))
    return call_native(SCRIPT, "as_monomds", mds.dissimilarities, points, mds.stress, mds.method)
