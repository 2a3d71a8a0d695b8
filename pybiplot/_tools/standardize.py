"""A table of amounts is transformed before it is mapped, as by vegan's decostand."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import MARGIN, Floats, ratio
from pybiplot._errors import DataError, counted, listed, mention, warn
from pybiplot._frames.counts.positive import positive_cells, pseudocount_doubt
from pybiplot._frames.counts.table import check_not_empty, read_doubting
from pybiplot._frames.counts.wide import Counts, MissingCounts
from pybiplot._frames.intake import as_frame, labelled_frame
from pybiplot._frames.sparse import is_sparse
from pybiplot._matrices import Matrix, any_in_row, by_column, by_row, dense, like, stored
from pybiplot._metrics.rows.numeric import robust_log_ratios
from pybiplot._options import checks_its_options
from pybiplot._types import TableLike

# fmt: off
Standardization = Literal[
    "total", "hellinger", "chord", "chisquare", "wisconsin", "presence", "log1p", "clr", "rclr",
    "max", "range", "log", "normalize", "chi.square", "pa",
]
# fmt: on
_IN_VEGAN = {"normalize": "chord", "chi.square": "chisquare", "pa": "presence"}


@checks_its_options
def standardize(
    table: TableLike,
    method: Standardization,
    *,
    pseudocount: float | None = None,
    missing: MissingCounts = "raise",
) -> pd.DataFrame | sparse.sparray | sparse.spmatrix:
    """Transform abundances for `pca` or `rda`: Hellinger, CLR and others, as vegan's decostand.

    Parameters
    ----------
    table : DataFrame, array or sparse matrix
        Non-negative amounts, with sites or samples as rows.
    method : str
        "total" gives each row's proportions, and "hellinger" their roots. "chord" gives rows of
        length 1. "chisquare" divides the proportions by the root of each column's share of the
        total. "wisconsin" divides by the columns' maxima, and then by the rows' totals.
        "presence" gives 1 or 0, and "log1p" log(1 + x). "clr" gives logarithms less their row's
        mean; "rclr" does so for the positive cells, and leaves the zeros. "max" divides each
        column by its maximum, and "range" makes it run from 0 to 1, even from below 0. "log"
        gives 1 + log₂ x, and leaves the zeros.
    pseudocount : float, optional
        For "clr", which takes no zeros: what to add to every cell. Half the smallest positive value
        suits, and one that is far from the table's scale draws a warning.
    missing : {"raise", "zero"}
        Whether a missing cell is an error, or counts as nothing.

    Returns
    -------
    DataFrame or sparse matrix
        With the same labels. A sparse table stays sparse, except under "clr".

    Notes
    -----
    ``decostand``'s spellings are accepted too: "normalize" for "chord", "chi.square" for
    "chisquare" and "pa" for "presence". As there, "log" first divides a table that is not whole
    numbers by its smallest positive value, with a warning, and "range" makes a constant column 0.
    From vegan 2.7 its "rclr" imputes the zeros, or with ``impute=FALSE`` makes them NA and agrees
    elsewhere. An empty row stays zeros, with a warning where it has no total to be divided by.

    Examples
    --------
    >>> import pybiplot as pb
    >>> pb.standardize(pb.datasets.load("smoke"), "total").iloc[0].round(2).tolist()
    [0.36, 0.18, 0.27, 0.18]
    """
    if pseudocount is not None and method != "clr":
        raise DataError(f"pseudocount applies only to {mention(method='clr')}.")
    counts = read_doubting(_raised(table, missing) if method == "range" else table, missing)
    check_not_empty(counts)
    if method == "clr":
        logs = np.log(positive_cells(counts.values, counts.index, counts.columns, pseudocount))
        if doubt := pseudocount_doubt(counts.values, pseudocount):
            warn(doubt)
        return _as_frame(logs - logs.mean(axis=1, keepdims=True), counts, table)
    given, cells = counts.values, stored(counts.values)
    if method not in ("presence", "pa", "log1p", "log", "max", "range"):
        cells = ratio(cells, cells.max(initial=0))  # without their unit, no sum overflows
        if len(empty := counts.index[~any_in_row(like(given, cells))]):
            warn(f"Left {counted(len(empty), 'empty row')} as zeros: {listed(empty)}.")
    values = like(given, _RULES[_IN_VEGAN.get(method, method)](given, cells))
    if sparse.issparse(table):
        kind: Any = type(table)
        return kind(values)
    return _as_frame(values, counts, table)


def _raised(table: Any, missing: str) -> Any:
    """Return a dense table whose columns with negative values start at 0 instead."""
    if sparse.issparse(table) or is_sparse(frame := as_frame(table, "The table")):
        return table
    lowest, frame = frame.select_dtypes("number").min(), frame.copy(deep=False)
    for name, low in lowest[lowest.between(-np.inf, 0, "neither")].items():
        cells = frame[name].astype(float)
        frame[name] = (cells.fillna(0) if missing == "zero" else cells) - low
    return frame


def _as_frame(values: Matrix, counts: Counts, table: Any) -> pd.DataFrame:
    """Return the values with the table's labels and `attrs`, such as its taxonomy."""
    frame = labelled_frame(values, counts.index, counts.columns)
    frame.attrs = table.attrs if isinstance(table, pd.DataFrame) else {}
    return frame


def _of_row(table: Matrix, cells: Floats) -> Floats:
    """Return for each stored cell the sum of its row."""
    return by_row(table, like(table, cells).sum(axis=1))


def _of_column(table: Matrix, cells: Floats, how: str = "sum") -> Floats:
    """Return for each stored cell the sum, the "min" or the "max" of its column."""
    return by_column(table, dense(getattr(like(table, cells), how)(axis=0)).ravel())


def _total(table: Matrix, cells: Floats) -> Floats:
    return ratio(cells, _of_row(table, cells))


def _chord(table: Matrix, cells: Floats) -> Floats:
    return np.sqrt(_total(table, _total(table, cells) ** 2))


def _chisquare(table: Matrix, cells: Floats) -> Floats:
    return ratio(_total(table, cells), np.sqrt(ratio(_of_column(table, cells), cells.sum())))


def _max(table: Matrix, cells: Floats) -> Floats:
    return ratio(cells, _of_column(table, cells, "max"))


def _log(table: Matrix, cells: Floats) -> Floats:
    if not np.allclose(cells, cells.round(), rtol=MARGIN, atol=0):
        least = cells[cells > 0].min()
        warn(f'The amounts are not whole numbers, so "log" divided them by the least, {least:g}.')
        cells = cells / least
    return np.log2(cells, out=np.full(cells.shape, -1.0), where=cells > 0) + 1


_RULES: dict[str, Callable[[Matrix, Floats], Floats]] = {
    "total": _total,
    "hellinger": lambda table, cells: np.sqrt(_total(table, cells)),
    "chord": _chord,
    "chisquare": _chisquare,
    "wisconsin": lambda table, cells: _total(table, _max(table, cells)),
    "presence": lambda _, cells: (cells > 0).astype(float),
    "log1p": lambda _, cells: np.log1p(cells),
    "rclr": lambda table, cells: stored(robust_log_ratios(like(table, cells))),
    "max": _max,
    "range": lambda table, cells: _max(table, cells - _of_column(table, cells, "min")),
    "log": _log,
}
