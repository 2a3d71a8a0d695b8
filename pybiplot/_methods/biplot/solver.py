"""The biplot's general path: an n × n matrix of distances, any map of it, and pseudo-samples."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pybiplot._engine.mds import check_mds_size, minimise_stress
from pybiplot._engine.pco import principal_coordinates
from pybiplot._errors import DataError, Notes
from pybiplot._frames.table import Table
from pybiplot._memory import check_square
from pybiplot._methods.biplot.model import DistanceBiplotModel
from pybiplot._metrics.rows.by_name import check_distance, distance_table, fit_distance
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._metrics.terms import Term

MOST_BIPLOT_ROWS = 10_000
_ADVICE = (
    'A Euclidean distance, such as "hellinger" for counts or metrics="gower" for mixed columns, '
    'avoids this, and so does method="nonmetric".'
)


def check_unscaled(metrics: Any, scale: Any, weights: Any) -> None:
    given = {
        "metrics": metrics is not None,
        "scale": scale is not None and not (isinstance(scale, str) and scale == "range"),
        "weights": weights is not None,
    }
    if names := [name for name, is_given in given.items() if is_given]:
        raise DataError(
            f"distance sees the values as given, so it cannot be combined with {' or '.join(names)}"
            ". Transform the columns first, or leave out distance."
        )


def whole_row_model(
    frame: pd.DataFrame,
    distance: Any,
    method: str,
    n_components: int | None,
    notes: Notes,
    rules: dict[str, Any],
) -> DistanceBiplotModel:
    distance = check_distance("distance", distance, (None,))
    _check_size(len(frame), method)
    table = distance_table(frame, distance, notes, **rules)
    return _model(table, fit_distance(table, distance, notes), method, n_components, notes)


def summed_model(
    table: Table, terms: Sequence[Term], method: str, n_components: int | None, notes: Notes
) -> DistanceBiplotModel:
    _check_size(len(table.weights), method)
    distance = SummedDistance(terms, table.weights, table.source.index[table.fitted])
    return _model(table, distance, method, n_components, notes)


def _check_size(rows: int, method: str) -> None:
    if method == "pco":
        check_square(rows, "biplot with distance=", most=MOST_BIPLOT_ROWS, copies=6)
    else:
        check_mds_size(rows, f'biplot with method="{method}"')


def _model(
    table: Table, distance: RowDistance, method: str, n_components: int | None, notes: Notes
) -> DistanceBiplotModel:
    matrix, weights, labels = distance.square(), table.weights, distance.index
    if method != "pco":
        mds = minimise_stress(matrix, weights, labels, method, n_components, notes)
        return DistanceBiplotModel(table, distance, mds, notes)
    matrix *= matrix
    solved = principal_coordinates(matrix, weights, labels, n_components, notes, _ADVICE)
    return DistanceBiplotModel(table, distance, solved, notes)
