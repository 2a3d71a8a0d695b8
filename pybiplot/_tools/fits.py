"""A tool checks here that it was given a fit, and the data of that fit."""

from typing import Any

import numpy as np

from pybiplot._errors import DataError, listed, silenced
from pybiplot._frames.counts.new_lines import new_lines
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.labels import positions_of
from pybiplot._results.fit import Fit

_SAME_PLACE = 1e-6  # of the map's size


def check_fit(fit: Any, tool: str) -> None:
    if not isinstance(fit, Fit):
        raise DataError(
            f"{tool} takes a fit, such as pybiplot.explore(data) returns; got "
            f"{type(fit).__name__}. For coordinates of your own, pass "
            "pybiplot.pca(coordinates, scale=None)."
        )


def check_in_memory(fit: Any, tool: str, way_out: str) -> None:
    """Refuse anything but a fit whose rows are all at hand."""
    check_fit(fit, tool)
    if fit._is_lazy:
        raise DataError(
            f"{tool} needs the rows in memory, and this fit is of a Dask frame. {way_out}"
        )


def check_own_data(fit: Fit, data: Any) -> None:
    """Refuse data whose rows, in any order, are not the ones on the fit's map."""
    rows, source = fit._model.row_map, fit._model.source

    def refusal(cause: str) -> DataError:
        return DataError(
            f"These are not the data of the fit: {cause}. Pass the table that was fitted, or "
            "make a new fit with fit.refit(data)."
        )

    table = getattr(rows, "table", None)
    if is_dask(data) and not isinstance(table, CountTable):
        raise refusal("they are a Dask frame")
    if is_dask(data):  # long data, of which the fit holds the whole table
        return
    try:
        with silenced():
            placed = rows.place(data := fit._call.prepared(data), "center")
    except DataError as error:
        raise refusal(
            str(error).partition(". ")[0].rstrip(".").replace("The new ", "the ")
        ) from None
    if len(placed.kept) > len(source.frame):
        raise refusal(f"they have {len(placed.kept):,} rows, and it had {len(source.frame):,}")
    positions = positions_of(source.index, placed.labels)
    if positions is None and len(placed.kept) == len(source.frame):
        # Labels repeat, so the rows have to be in the fit's order.
        everywhere = np.where(placed.kept, placed.kept.cumsum() - 1, -1)
        positions = everywhere if source.kept is None else everywhere[source.kept]
    if positions is None:
        raise refusal(f"they have {len(placed.kept):,} rows, and it had {len(source.frame):,}")
    if (positions < 0).any():
        raise refusal(f"they lack the rows {listed(source.index[positions < 0])}")
    gaps = np.abs(placed.coordinates[positions] - rows.coordinates).max(axis=1)
    differing = gaps > _SAME_PLACE * np.abs(rows.coordinates).max()
    if isinstance(table, CountTable):  # in which rows of other sizes may lie in the same place
        differing |= ~np.isclose(_totals(table, data, placed.kept)[positions], _own_totals(table))
    if differing.any():
        raise refusal(f"the values differ in the rows {listed(source.index[differing])}")


def _totals(table: CountTable, data: Any, kept: np.ndarray) -> np.ndarray:
    with silenced():
        values = new_lines(table, data, "rows", "center")[1]
    return np.asarray(values @ np.ones(values.shape[1]))[kept]


def _own_totals(table: CountTable) -> np.ndarray:
    return table.rows.totals[table.rows.shown]
