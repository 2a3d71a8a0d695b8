"""This is the call and the result of log-ratio analysis."""

import pandas as pd

from pybiplot._errors import Notes
from pybiplot._frames.counts.positive import pseudocount_doubt
from pybiplot._frames.counts.table import CountOptions, prepare_counts
from pybiplot._frames.counts.wide import MissingCounts
from pybiplot._methods.ca.columns import fitted_table
from pybiplot._methods.ca.log_ratios import LogRatios, LRAModel
from pybiplot._methods.ca.lra_resampling import LogRatioResampler
from pybiplot._methods.ca.two_way import TwoWayFit
from pybiplot._options import check_components, checks_its_options
from pybiplot._resampling.resampler import Resampler
from pybiplot._results.call import Call
from pybiplot._types import DaskFrame, LazyTable, MatrixLike, Names, PerRow


@checks_its_options
def lra(
    table: LazyTable,
    *,
    n_components: int | None = 2,
    weighted: bool = True,
    pseudocount: float | None = None,
    supplementary: Names = None,
    supplementary_rows: Names = None,
    missing: MissingCounts = "raise",
) -> "LRAFit":
    """Map compositions, or other positive amounts, by log-ratio analysis (LRA).

    This suits compositions, because the ratio of two parts does not depend on the other parts.

    Parameters
    ----------
    table : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        Samples as rows, and parts as columns.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    weighted : bool, default True
        Whether rows and columns count by their shares of the table's total, as in `ca`. Otherwise
        all count alike, which is `pca` of the centred log-ratios.
    pseudocount : float, optional
        What to add to every cell, of new rows too. Without it, a zero is an error. Half the
        smallest positive value suits, and one that is far from the table's scale draws a warning.
    supplementary, supplementary_rows : list, optional
        Columns, and rows, that are placed on the map without shaping it.
    missing : {"raise", "zero"}
        Whether a missing cell is an error, or counts as nothing.

    Returns
    -------
    LRAFit
        With `row_masses`, `column_masses`, `inertias` and `transform_columns` besides.

    Notes
    -----
    The map is the singular value decomposition of diag(r)^½ L diag(c)^½, where L is the table's
    logarithms, centred both ways with the masses r and c. Unweighted, the eigenvalues are those of
    ``pca(scale=None)`` of the centred log-ratios times (I − 1)/(IJ), for I rows and J parts. Where
    rows and columns are nearly independent, the weighted map is close to that of `ca`.

    The table must be wide, and a sparse one is made dense. Empty rows and columns are left out
    before the pseudocount is added. In the "rowprincipal" scaling, a row's product with the
    difference of two columns approximates its centred log-ratio of the two. A pseudocount draws its
    warning if it exceeds a quarter of the positive values, or is under a thousandth of half the
    smallest.

    References
    ----------
    Greenacre, M. and Lewi, P. J. (2009). Distributional equivalence and subcompositional coherence
    in the analysis of compositional data, contingency tables and ratio scale measurements. Journal
    of Classification 26, 29–54.

    Examples
    --------
    >>> import pybiplot as pb
    >>> pb.lra(pb.datasets.load("usarrests")).spectrum[1].round(6).item()
    0.046048
    """
    call, notes = Call.of(lra, locals()), Notes()
    n_components = check_components(n_components)
    options = CountOptions(
        missing=missing, supplementary=supplementary, supplementary_rows=supplementary_rows
    )
    prepared = prepare_counts(table, options, notes)
    ratios = LogRatios(prepared, weighted, pseudocount, n_components, notes)
    if doubt := pseudocount_doubt(prepared.values, pseudocount):
        notes.warn(doubt)
    return LRAFit(LRAModel(ratios), call, notes)


class LRAFit(TwoWayFit):
    """This is the `Ordination` that `lra` returns."""

    _model: LRAModel

    def _resampler(self, tool: str) -> Resampler:
        return LogRatioResampler(self._model, tool)

    @checks_its_options
    def inverse_transform(
        self, points: MatrixLike | DaskFrame | None = None, *, totals: float | PerRow = None
    ) -> pd.DataFrame:
        """Return the amounts whose ratios the kept dimensions show. They include any pseudocount.

        Parameters
        ----------
        points : DataFrame or array, optional
            Places on the map, shaped like ``rows``. By default, the fitted rows.
        totals : number, Series or array, optional
            What each point's amounts add up to; 1 gives compositions. By default the rows' own
            totals, if `points` is a frame whose labels are all fitted rows, and otherwise the
            average row's.

        Examples
        --------
        >>> import pybiplot as pb
        >>> smoke = pb.datasets.load("smoke")
        >>> pb.lra(smoke, n_components=None).inverse_transform().round().astype(int).equals(smoke)
        True
        """
        return fitted_table(self._model.row_map, points, totals)
