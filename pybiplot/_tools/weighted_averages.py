"""Species are put on any map of their sites, as by vegan's wascores."""

import numpy as np
import pandas as pd

from pybiplot._arrays import LAST_DIGITS, Floats, ratio
from pybiplot._design.labels import RowLabels
from pybiplot._errors import DataError, counted, listed, warn
from pybiplot._fit_view import FitView
from pybiplot._frames.counts.table import read_doubting
from pybiplot._frames.counts.wide import MissingCounts
from pybiplot._frames.printed_names import keep_names, printed_names
from pybiplot._options import checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results import frames
from pybiplot._types import LazyTable


@checks_its_options
def weighted_averages(
    fit: Ordination, table: LazyTable, *, expand: bool = False, missing: MissingCounts = "raise"
) -> pd.DataFrame:
    """Give species scores on a map, as weighted averages of its rows, like vegan's wascores.

    Each column lies at the mean of the rows, weighted by its amounts. That suits an NMDS.
    ``fit.plot(overlay=…)`` draws them.

    Parameters
    ----------
    fit : Ordination
        Of any method. Its supplementary rows do not count.
    table : DataFrame, array or sparse matrix
        Non-negative amounts. A frame is aligned by its index, and an array by position.
    expand : bool, default False
        Averages lie nearer to the centre than the rows do. This stretches each dimension until
        the two have the same weighted variance, as vegan's metaMDS does.
    missing : {"raise", "zero"}
        Whether a missing cell is an error, or counts as nothing.

    Returns
    -------
    DataFrame
        ``dim1, dim2, …``, with the table's columns as the index.

    Notes
    -----
    The variance that `expand` matches is that of the columns given, so select among them
    afterwards. An empty column is left out, with a warning.

    Examples
    --------
    >>> import numpy as np
    >>> import pybiplot as pb
    >>> dune = pb.datasets.load("dune")
    >>> fit = pb.ca(dune)
    >>> np.allclose(pb.weighted_averages(fit, dune, expand=True), fit.columns)
    True
    """
    view = FitView.of(fit, "weighted_averages", "Fit the table after compute().")
    rows, counts = view.drawn, read_doubting(table, missing)
    amounts = counts.values[
        view.source.positions_in(RowLabels(counts.index, counts.labelled, counts.columns), "table")
    ]
    times = view.frequencies
    totals = times @ amounts
    if not (found := totals > 0).any():
        raise DataError("The table holds only zeros in the map's rows, so nothing has an average.")
    if not found.all():
        empty = counts.columns[~found]
        warn(f"Left out {counted(len(empty), 'empty column')}: {listed(empty)}.")
    totals = totals[found]
    averages = (amounts.T @ (rows.coordinates * times[:, None]))[found] / totals[:, None]
    if expand:
        centre = totals @ averages / totals.sum()
        wanted = _variances(rows.coordinates - centre, times * (amounts @ np.ones(len(found))))
        own = _variances(averages - centre, totals)
        stretch = np.sqrt(ratio(wanted, own * (own > LAST_DIGITS * wanted)))
        averages = centre + (averages - centre) * stretch
    return keep_names(frames.wide(counts.columns[found], averages), printed_names([table]))


def _variances(centred: Floats, weights: Floats) -> Floats:
    return weights / weights.sum() @ centred**2
