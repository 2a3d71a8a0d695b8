"""Stress is minimised in R by vegan::metaMDS, MASS::sammon, or optim for the metric criterion."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._engine.mds import StressMap
from pybiplot._errors import DataError
from pybiplot._r.compare import Answer, Comparison
from pybiplot._r.data import labelled_rows
from pybiplot._r.session import call, call_native, package_versions

SCRIPT = Path(__file__).with_suffix(".R")
_REFERENCES = {"nonmetric": "vegan::metaMDS", "metric": "stats::optim", "sammon": "MASS::sammon"}
_PACKAGES = {"nonmetric": ("vegan",), "metric": (), "sammon": ("MASS",)}
_LEAST_STRESS = 1e-4  # a lower one is compared as if it were this


def packages(fit: Any) -> tuple[str, ...]:
    return _PACKAGES[fit._call.options["method"]]


def _refuse_weights(mds: StressMap) -> None:
    if np.ptp(mds.weights):
        raise DataError(
            "R has no counterpart of scaling with row weights. Repeat the rows instead."
        )


def ask_stress(mds: StressMap, matrix: Floats) -> Answer:
    _refuse_weights(mds)
    return call(SCRIPT, "refit", matrix, mds.coordinates, mds.method)


def compare(fit: Any, answer: Answer) -> Iterator[Comparison]:
    """Yield the comparisons. Searches end in different minima, so ours need only be as low."""
    reference, best = _REFERENCES[fit._call.options["method"]], float(np.squeeze(answer["best"]))
    excess = max(0.0, fit.stress - best) / max(best, _LEAST_STRESS)
    yield Comparison("stress above R's, as a fraction", reference, excess, 0.0, 0.01)
    yield Comparison("stress of this map", reference, fit.stress, answer["ours"])


def to_r(fit: Any) -> Any:
    mds, points = fit._model.mds, labelled_rows(fit, "MDS")
    _refuse_weights(mds)
    if len(points.values) != len(mds.weights):
        raise DataError("R has no class for a scaling with rows of weight 0. Leave them out.")
    package_versions(packages(fit))
    given = (mds.dissimilarities, points, mds.stress, mds.method)
    return call_native(SCRIPT, "as_native", *given)
