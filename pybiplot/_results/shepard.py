"""What the models of maps that minimise stress have in common."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.mds import StressMap
from pybiplot._engine.stress import Stress
from pybiplot._errors import counted
from pybiplot._results.model import Measures, mass_measures

TITLES = {"nonmetric": "Non-metric scaling", "metric": "Metric scaling", "sammon": "Sammon mapping"}
SHEPARD_COLUMNS = ["first", "second", "dissimilarity", "distance", "disparity"]


def stress_name(mds: StressMap) -> str:
    return "Sammon's stress" if mds.method == "sammon" else "Kruskal's stress-1"


def stress_glance(mds: StressMap) -> dict[str, Any]:
    return {
        "criterion": mds.method,
        "stress": mds.stress,
        "n_starts": len(mds.stresses),
    }


def stress_remark(mds: StressMap) -> str:
    reached = int((mds.stresses <= 1.001 * mds.stress + 1e-6).sum())
    return (
        f"{stress_name(mds)} is {mds.stress:.4f}, reached from {reached} of "
        f"{counted(len(mds.stresses), 'start')}. Judge the map by it: the eigenvalues are only "
        "the inertias along the map's principal axes."
    )


def scaled_measures(coordinates: Floats, weights: Floats, kept: Floats) -> Measures:
    """The points exist only in the map, so their cos² add up to 1."""
    return mass_measures(coordinates, weights, (coordinates**2).sum(axis=1), kept)


def shepard_arrays(mds: StressMap) -> tuple[Floats, Floats, Floats]:
    """Each pair's dissimilarity, distance on the map and disparity, in condensed order."""
    from scipy.spatial.distance import pdist

    stress = Stress(mds.method, mds.dissimilarities, mds.weights)
    distances = pdist(mds.coordinates)
    return stress.given, distances, stress.disparities(distances)


def shepard_frame(mds: StressMap, labels: pd.Index) -> pd.DataFrame:
    given, distances, disparities = shepard_arrays(mds)
    order = np.lexsort((distances, given))
    first, second = np.triu_indices(len(labels), 1)
    columns = [labels.to_flat_index().take(rows[order]) for rows in (first, second)]
    columns += [values[order] for values in (given, distances, disparities)]
    return pd.DataFrame(dict(zip(SHEPARD_COLUMNS, columns, strict=True)))


def pco_measures(coordinates: Floats, weights: Floats, spreads: Floats, kept: Floats) -> Measures:
    """Under a non-Euclidean distance a squared distance from the centroid may even be negative.

    The map's own stands in for such a one.
    """
    own = (coordinates**2).sum(axis=1)
    return mass_measures(coordinates, weights, np.where(spreads > 0, spreads, own), kept)
