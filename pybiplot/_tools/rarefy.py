"""Every sample is brought to one depth, by drawing its counts without replacement."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._errors import DataError, counted, listed, mention, quoted, warn
from pybiplot._frames.counts.table import read_doubting
from pybiplot._frames.counts.wide import Counts, MissingCounts
from pybiplot._frames.intake import labelled_frame
from pybiplot._options import check_count, check_random_state, checks_its_options
from pybiplot._types import Seed, TableLike

_MOST_TOTAL = 10**9  # NumPy's limit


@checks_its_options
def rarefy(
    table: TableLike,
    depth: int | None = None,
    *,
    missing: MissingCounts = "raise",
    random_state: Seed = 0,
) -> pd.DataFrame | sparse.sparray | sparse.spmatrix:
    """Draw the same number of individuals or reads from each row, as vegan's rrarefy.

    A sample that was sequenced more deeply shows more taxa. Distances that count presences, such
    as Jaccard's and the unweighted UniFrac, then tell depths apart as well as communities.

    Parameters
    ----------
    table : DataFrame, array or sparse matrix
        Whole counts, with sites or samples as rows.
    depth : int, optional
        The total of each row. By default the smallest total, other than 0. Rows that have less
        are dropped, with a warning.
    missing : {"raise", "zero"}
        Whether a missing cell is an error, or counts as nothing.
    random_state : int, Generator or None
        The seed of the draws.

    Returns
    -------
    DataFrame or sparse matrix
        With the same ``attrs`` and columns, even those that are now empty. A sparse table stays
        sparse.

    Notes
    -----
    The draws are without replacement, as QIIME 2's and unlike the default of phyloseq's
    ``rarefy_even_depth``. ``rrarefy`` keeps a shallower row as it is.

    Examples
    --------
    >>> import pybiplot as pb
    >>> pb.rarefy(pb.datasets.load("smoke")).sum(axis=1).tolist()
    [11, 11, 11, 11, 11]
    """
    random = check_random_state(random_state)
    counts = read_doubting(table, missing)
    cells = _whole_cells(counts)
    totals = cells.sum(axis=1)
    if not totals.any():
        raise DataError("The table holds no counts to draw from.")
    depth = int(totals[totals > 0].min()) if depth is None else check_count("depth", depth)
    if not (kept := totals >= depth).any():
        raise DataError(
            f"No row has {depth:,} counts: the totals run from {totals.min():,} to "
            f"{totals.max():,}. Choose a lower {mention('depth')}."
        )
    if len(shallow := counts.index[~kept]):
        warn(
            f"Dropped {counted(len(shallow), 'row')} with a total under {depth:,}: "
            f"{listed(shallow)}."
        )
    cells = cells[np.flatnonzero(kept)]
    for start, end in pairwise(cells.indptr.tolist()):
        cells.data[start:end] = random.multivariate_hypergeometric(cells.data[start:end], depth)
    cells.eliminate_zeros()
    if sparse.issparse(table):
        kind: Any = type(table)
        return kind(cells)
    values = cells if sparse.issparse(counts.values) else cells.toarray()
    frame = labelled_frame(values, counts.index[kept], counts.columns)
    frame.attrs = table.attrs if isinstance(table, pd.DataFrame) else {}
    return frame


def _whole_cells(counts: Counts) -> sparse.csr_array:
    """Return the counts as sparse integers, so that any kind of table gets the same draws."""
    cells = sparse.csr_array(counts.values)
    cells.sort_indices()
    if len(broken := np.flatnonzero(cells.data != cells.data.round())):
        first = broken[0]
        row = counts.index[np.searchsorted(cells.indptr, first, side="right") - 1]
        raise DataError(
            f"Only whole counts can be rarefied, but row {quoted(row)} has {cells.data[first]:g} "
            f"in column {quoted(counts.columns[cells.indices[first]])}. Use the raw counts, or "
            "round estimated ones. Proportions are of one total already."
        )
    if len(deep := counts.index[cells.sum(axis=1) >= _MOST_TOTAL]):
        raise DataError(
            f"A row's total must be under {_MOST_TOTAL:,}, unlike those of {listed(deep)}. Use "
            "their proportions, from pybiplot.standardize."
        )
    return cells.astype(np.int64)
