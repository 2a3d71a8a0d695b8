"""Counts read off the map of a correspondence analysis."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._frames.counts.wide import amounts
from pybiplot._frames.labels import all_positions
from pybiplot._frames.source import row_values
from pybiplot._memory import check_memory
from pybiplot._methods.ca.model import CAModel
from pybiplot._results.dimensions import read_points

# In cells: all of a table that was given sparse, and whatever is asked for outright.
_MOST_UNASKED, _MOST_ASKED = 50_000_000, 500_000_000


def fitted_table(model: CAModel, points: Any, totals: Any) -> pd.DataFrame:
    """n × row mass × (the average profile + the point's departure from it)."""
    table, rows, columns = model.table, model.points["rows"], model.points["columns"]
    if points is None:
        coordinates, index = rows.coordinates, rows.labels.copy()
    else:
        coordinates, index = read_points(points, model.n_components)
    side = table.columns
    listed = side.shown | ~side.active  # an empty column is read as zeros
    cells, most = len(coordinates) * int(listed.sum()), _MOST_ASKED
    if points is None:
        most = _MOST_UNASKED if sparse.issparse(table.values) else cells
    way_out = "Ask for some rows at a time, as in inverse_transform(fit.rows.head(100))."
    check_memory(f"The fitted table would be dense: {cells:,} cells", cells, most, way_out)
    if totals is None:
        labelled = points is None or isinstance(points, pd.DataFrame | pd.Series)
        totals = _own_totals(model, index if labelled else None)
    sizes = table.total * model.row_map.row_masses(_given_totals(totals, index))[:, None]
    loadings = np.zeros((1 + model.n_components, listed.sum()))
    loadings[:, side.shown[listed]] = np.vstack(
        [columns.masses, columns.mapped("rowgab", "columns", model.spectrum.kept).T]
    )
    fitted = np.hstack([sizes, sizes * coordinates]) @ loadings
    return pd.DataFrame(fitted, index=index, columns=side.labels[listed], copy=False)


def _own_totals(model: CAModel, index: pd.Index | None) -> Any:
    """The totals of the fitted rows with these labels, or else the average row's."""
    rows = model.points["rows"]
    positions = None if index is None else all_positions(index, rows.labels, one_to_one=False)
    if positions is not None:
        return rows.totals[positions]
    return model.table.total / model.table.rows.active.sum()


def _given_totals(totals: Any, index: pd.Index) -> Floats:
    if not pd.api.types.is_list_like(totals):
        totals = np.full(len(index), totals)
    values = amounts(row_values(pd.DataFrame(index=index), totals, "totals").rename("totals"))
    if not (np.isfinite(values) & (values >= 0)).all():
        raise DataError("totals must be finite numbers of at least 0.")
    return values
