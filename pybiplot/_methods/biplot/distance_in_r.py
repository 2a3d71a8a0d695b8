"""A biplot of any distance in R: R's own distances, mapped by wcmdscale or by scaling."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._frames.table import encode_columns
from pybiplot._metrics.rows.mixed import UserDistance
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._r import distances, mds
from pybiplot._r import pco as pcoa
from pybiplot._r.compare import Answer, Comparison
from pybiplot._r.data import fitted_rows
from pybiplot._r.session import call

_LEARNED = ("taxonomic", "mahalanobis", "chisquare")  # from weighted means, which R does not take


def _is_named(distance: Any) -> bool:
    return not isinstance(distance, UserDistance | SummedDistance)


def packages(fit: Any) -> tuple[str, ...]:
    model = fit._model
    own = distances.packages_for(model.distance.name) if _is_named(model.distance) else ()
    return tuple(sorted({*own, *(mds if model.mds else pcoa).packages(fit)}))


def ask(fit: Any, data: Any) -> Answer:
    model = fit._model
    frame, weights = fitted_rows(model.table, data)
    matrix = _matrix(model, frame[[column.name for column in model.table.active]], weights)
    if model.mds:
        return mds.ask_stress(model.mds, matrix)
    return call(pcoa.SCRIPT, "refit", matrix, weights, model.n_components, "none")


def _matrix(model: Any, frame: pd.DataFrame, weights: Floats) -> Floats:
    """R's distances if it knows them by name. Otherwise ours, and R checks only the map."""
    from scipy.spatial.distance import squareform

    distance = model.distance
    if not _is_named(distance):
        values, _ = encode_columns(frame, model.table.active)
        return distance.of_new(values, frame.index, lambda message: None)
    if distance.name in _LEARNED and (weights != 1).any():
        raise DataError(f'R has no counterpart of the distance "{distance.name}" with row weights.')
    if distance.name != "gower" and np.isnan(distance.cells).any():
        raise DataError(
            'R has no counterpart of cells put at their column\'s centre. Fit with missing="drop".'
        )
    return squareform(distances.in_r(frame, distance.name))


def compare(fit: Any, answer: Answer) -> Iterator[Comparison]:
    model = fit._model
    if model.mds:
        return mds.compare(fit, answer)
    return pcoa.compare_map(model, model.fitted, answer)


def to_r(fit: Any) -> Any:
    model = fit._model
    if model.mds:
        return mds.to_r(fit)
    return pcoa.as_wcmdscale(fit, model.table.kept_weights, None, 0.0)
