"""The columns of a two-way table are described here, and its cells are read off the map."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats
from pybiplot._design.labels import all_positions
from pybiplot._design.per_row import row_values
from pybiplot._errors import DataError
from pybiplot._frames.column_checks import IDENTIFIER
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.counts.wide import amounts
from pybiplot._memory import check_memory
from pybiplot._methods.ca.points import TwoWayRows
from pybiplot._results.frames import read_points
from pybiplot._results.parts import Part, Variable

# In cells: all of a table that was given sparse, and whatever is asked for outright.
_MOST_UNASKED, _MOST_ASKED = 50_000_000, 500_000_000


def parts(solved: TwoWayRows) -> dict[str, Callable[[], Part | None]]:
    """Return the makers of the parts "columns" and "variables"."""
    own, kept = solved.points["columns"], solved.sums_of_squares
    return {
        "columns": partial(own.part, own.coordinates, kept),
        "variables": partial(own.part, own.weights[:, None] * own.coordinates**2, kept),
    }


def variables(solved: TwoWayRows, metric: str, reason: str, weights: Floats) -> list[Variable]:
    """Return each input column's description. The `weights` are those of the columns on the map."""
    table, points = solved.table, solved.points["columns"]
    side = table.columns
    reasons = np.select(
        [side.shaping, side.supplementary, side.active],
        [reason, "supplementary", "left out: not in the subset"],
        "left out: empty",
    )
    quality = points.part(points.coordinates, solved.sums_of_squares).measure().cos2.sum(axis=1)
    measures = np.zeros((3, len(side.labels)))
    measures[:, side.shown] = weights, points.inertias, quality
    found = [
        Variable(name, str(dtype), why, metric if shown else None, 1.0, *numbers)
        for name, dtype, why, shown, *numbers in zip(
            side.labels, table.dtypes, reasons.tolist(), side.shown, *measures.tolist(), strict=True
        )
    ]
    for position, name, dtype in table.identifiers:
        found.insert(position, Variable(name, str(dtype), f"left out: {IDENTIFIER}"))
    return found


def tabulation(table: CountTable, options: Mapping[str, Any]) -> list[str]:
    """Return for `procedure` how long data became the table."""
    if table.long is None:
        return []
    amounts = "counted" if options["values"] is None else f"summed {options['values']} over"
    return [f"It {amounts} the records of each {options['rows']} and {options['columns']}."]


def fitted_table(solved: TwoWayRows, points: Any, totals: Any) -> pd.DataFrame:
    """Return the cells that are read off at a user's points, or at the fitted rows."""
    table, rows = solved.table, solved.points["rows"]
    if points is None:
        coordinates, index = rows.coordinates, rows.labels.copy()
    else:
        coordinates, index = read_points(points, len(solved.sums_of_squares))
    side = table.columns
    listed = side.shown | ~side.active  # an empty column is read as zeros
    cells, most = len(coordinates) * int(listed.sum()), _MOST_ASKED
    if points is None:
        most = _MOST_UNASKED if sparse.issparse(table.values) else cells
    way_out = "Ask for some rows at a time, as in inverse_transform(fit.rows.head(100))."
    check_memory(f"The fitted table would be dense: {cells:,} cells", cells, most, way_out)
    if totals is None:
        labelled = points is None or isinstance(points, pd.DataFrame | pd.Series)
        totals = _own_totals(solved, index if labelled else None)
    fitted = solved.amounts(coordinates, _given_totals(totals, index), listed)
    return pd.DataFrame(fitted, index=index, columns=side.labels[listed], copy=False)


def _own_totals(solved: TwoWayRows, index: pd.Index | None) -> Any:
    """Return the totals of the fitted rows with these labels, or else the average row's."""
    rows = solved.points["rows"]
    positions = None if index is None else all_positions(index, rows.labels, one_to_one=False)
    if positions is not None:
        return rows.totals[positions]
    return solved.total / solved.table.rows.active.sum()


def _given_totals(totals: Any, index: pd.Index) -> Floats:
    if not pd.api.types.is_list_like(totals):
        totals = np.full(len(index), totals)
    values = amounts(row_values(pd.DataFrame(index=index), totals, "totals").rename("totals"))
    if not (np.isfinite(values) & (values >= 0)).all():
        raise DataError("totals must be finite numbers of at least 0.")
    return values
