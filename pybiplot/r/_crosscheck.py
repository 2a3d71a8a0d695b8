"""A fit is checked against its counterpart in R."""

from itertools import chain

import pandas as pd

from pybiplot._errors import DataError
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._methods.table import METHODS
from pybiplot._ordination import Ordination
from pybiplot._r.compare import Counterpart, comparison_frame
from pybiplot._r.repeated import compare_weighted, repeated
from pybiplot._r.session import package_versions, r_error
from pybiplot._types import LazyTable, MatrixLike


def counterpart(fit: Ordination) -> Counterpart:
    if not isinstance(fit, Ordination):
        raise DataError(f"fit must be a pybiplot fit; got {type(fit).__name__}.")
    if is_dask(fit.rows):
        raise DataError("R works in memory. Fit a sample of the Dask frame, and pass that fit.")
    if (module := METHODS[fit._call.method].counterpart) is None:
        raise DataError(f"R has no counterpart of a {fit._call.method} fit.")
    return module


def crosscheck(fit: Ordination, data: LazyTable | MatrixLike) -> pd.DataFrame:
    """Refit `data` in R with the fit's options, and compare the two results.

    Parameters
    ----------
    fit : Ordination
        The fit to check.
    data
        What the fit was made from.

    Returns
    -------
    DataFrame
        One row per quantity: ``quantity, reference, max_difference, tolerance, agrees, source``.
        Signs are aligned once per dimension. A difference is relative to the size of R's own
        number, and p-values are compared by their logarithms. The ``source`` is "package" for
        what an R package returned, "derived" for such a result with arithmetic of pybiplot's
        before or after it, and "formula" for a definition that pybiplot writes out in R.

    Raises
    ------
    DataError
        If R has no counterpart of the method or of its options, or cannot analyse the data.
    ImportError
        If R, rpy2 or an R package is missing. The message says what to install.

    Notes
    -----
    R starts from the table and the options of the call, and works out the scales, the distances and
    the map. It takes as given which columns were left out, what "auto" chose, the levels of a
    subset, a formula's terms, imputed cells and a test's permutations. Rows of weight 0,
    trajectories and axes are not compared, nor the levels of `aod` or of a biplot by stress or a
    whole-row distance, nor the measures of supplementary levels. Functions and options that you
    have set in R change nothing.

    The column ``reference`` names R's function. `biplot` and `pcoa` need vegan and cluster; `mds`
    and the tests, vegan; `ca` and `mca`, ca; `cva` and Sammon's stress, MASS; `binary`, `lra` and
    non-symmetric `ca`, ade4; and "oblimin", GPArotation. `mfa` meets FactoMineR's own only if
    every block is of one of its types, and a joint `mca` cannot be checked where ``mjca`` fails.

    R has no counterpart of metrics written in Python, of a joint biplot, or of a constrained fit's
    residual. Nor has it of centred cells under a whole-row distance other than "gower"; of row
    weights in a scaling, or in a distance that is learned from the columns; or of fractional
    weights or centred cells in `mca`, except in the indicator variant. For `cva`, `aod`, `rda` and
    `dbrda`, R gets the rows repeated, so their weights must be whole. permute has no plots of
    unequal size.

    ``factanal`` runs with stricter stopping rules than its defaults, which leave errors of about
    10⁻³. After several starts it begins from our answer, and on a very flat likelihood it may stop
    short of it. Where a joint MCA is not unique, R may find another. Where vegan is older than
    2.7-2, R works out the current scheme of permutations, and ``reference`` says so.

    Examples
    --------
    >>> import pybiplot as pb
    >>> smoke = pb.datasets.load("smoke")
    >>> pb.r.crosscheck(pb.ca(smoke), smoke)[["quantity", "agrees", "source"]].head(4)
            quantity  agrees   source
    0    eigenvalues    True  package
    1  total inertia    True  derived
    2    proportions    True  derived
    3           rows    True  package
    """
    module = counterpart(fit)
    package_versions(module.packages(fit))
    asked, data, cases = fit, fit._call.explicit.prepared(data), None
    if getattr(module, "REPEATS_ROWS", False) and fit._call.options.get("row_weights") is not None:
        asked, data, cases = repeated(fit, data)
    try:
        answer = module.ask(asked, data)
    except r_error() as error:
        raise DataError(
            f"R could not repeat this fit, so there is nothing to compare. It said: {error}".strip()
        ) from error
    weighted = () if cases is None else compare_weighted(fit, cases, answer)
    return comparison_frame(chain(module.compare(asked, answer), weighted))
