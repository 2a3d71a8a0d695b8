"""This is the call of correspondence analysis: ordinary, raw, their blends, and non-symmetric."""

from collections.abc import Hashable
from typing import Any, Literal

from pybiplot._errors import DataError, Notes, mention
from pybiplot._frames.counts.long import long_form
from pybiplot._frames.counts.table import CountOptions, prepare_counts
from pybiplot._frames.counts.wide import MissingCounts
from pybiplot._frames.dask.long_counts import cell_totals
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._methods.ca.model import CAModel
from pybiplot._methods.ca.points import Profiles, Variant
from pybiplot._methods.ca.result import CAFit
from pybiplot._options import check_components, check_number, checks_its_options
from pybiplot._results.call import Call
from pybiplot._types import LazyTable, Names

_GAMMAS = {"relative": 1.0, "raw": 0.0, "nonsymmetric": 1.0}


@checks_its_options
def ca(
    table: LazyTable,
    *,
    n_components: int | None = 2,
    variant: Literal["relative", "raw", "nonsymmetric"] = "relative",
    gamma: float | None = None,
    supplementary: Names = None,
    supplementary_rows: Names = None,
    subset: Names = None,
    subset_rows: Names = None,
    missing: MissingCounts = "raise",
    rows: Hashable | None = None,
    columns: Hashable | None = None,
    values: Hashable | None = None,
) -> CAFit:
    """Map the rows and columns of a table of counts, by correspondence analysis (CA).

    Parameters
    ----------
    table : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        A sparse table is never made dense.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    variant : {"relative", "raw", "nonsymmetric"}
        "relative" is ordinary correspondence analysis, of the rows' profiles. "raw" is for
        samples of equal size: it maps the counts themselves, and an empty row is valid data.
        "nonsymmetric" asks how well the rows predict the columns, and favours common columns.
    gamma : float from 0 to 1, optional
        A blend of "relative" (1) and "raw" (0).
    supplementary, supplementary_rows : list, optional
        Columns, and rows, that are placed on the map without shaping it.
    subset, subset_rows : list, optional
        Map only these columns, or rows, but keep the margins of the whole table.
    missing : {"raise", "zero"}
        Whether a missing cell is an error, or counts as nothing.
    rows, columns, values : column names, optional
        For long data: the columns that hold the table's row labels, column labels and amounts.
        Records of the same cell add up. Without `values`, each record counts once.

    Returns
    -------
    CAFit
        With `test`, `simulate_test`, `row_masses`, `column_masses`, `inertias` and
        `transform_columns` besides.

    Notes
    -----
    Let P be the I × J table over its total, with margins r and c. The rows have the masses
    w = γr + (1 − γ)/I, and the eigenvalues are the squared singular values of
    diag(w)^½ (diag(w)⁻¹P − 1cᵀ) diag(c)^−½. The non-symmetric variant leaves out the last factor.
    There are up to min(I − 1, J − 1) dimensions; or with γ < 1, since the rows' totals count too,
    up to min(I − 1, J).

    Row labels belong in the index. Those of long data are sorted, or keep their categorical order.
    A negative or infinite cell is an error, and so, when gamma is 1, are rows that are all
    proportional. An empty column is left out with a warning, and so is an empty row when gamma is
    1. A warning also names what looks like a total, and a column with one value other than 1
    throughout, which may be a year.

    The inertias of complementary subsets add up to the whole. A supplementary point has no mass or
    contribution, and maps scale it by the mass that its counts would give it. In the non-symmetric
    variant every column has weight 1 in place of its mass; there, and in a subset, points need not
    be weighted averages of the other set.

    ``spectrum`` has every eigenvalue if the table's shorter side is at most 300, or 100 if sparse.

    References
    ----------
    Greenacre, M. (2010). Correspondence analysis of raw data. Ecology 91.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.ca(pb.datasets.load("smoke"))
    >>> fit.eigenvalues["eigenvalue"].round(4).tolist()
    [0.0748, 0.01]
    >>> housing = pb.datasets.load("housing")
    >>> pb.ca(housing, rows="housing", columns="satisfaction", values="count").rows.shape
    (4, 2)
    """
    call, notes = Call.of(ca, locals()), Notes()
    n_components = check_components(n_components)
    chosen = _variant(variant, gamma)
    options = CountOptions(
        long=long_form(rows, columns, values),
        missing=missing,
        supplementary=supplementary,
        supplementary_rows=supplementary_rows,
        subset=subset,
        subset_rows=subset_rows,
    )
    lazy = is_dask(table)
    table = cell_totals(table, options.long).compute() if lazy else table
    prepared = prepare_counts(table, options, notes, keep_empty_rows=chosen.gamma < 1)
    return CAFit(CAModel(Profiles(prepared, chosen, n_components, notes), lazy), call, notes)


def _variant(name: str, gamma: Any) -> Variant:
    gamma = _GAMMAS[name] if gamma is None else check_number("gamma", gamma, high=1)
    if name != "relative" and gamma != _GAMMAS[name]:
        raise DataError(
            f"{mention(variant=name)} means gamma={_GAMMAS[name]:g}, but gamma is {gamma:g}. For a "
            "blend of relative and raw analysis, give gamma alone."
        )
    return Variant(gamma, nonsymmetric=name == "nonsymmetric")
