"""This is the call and the result of canonical variate analysis."""

from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._engine.passes import cross_products
from pybiplot._errors import DataError, Notes, listed, mention_method
from pybiplot._frames.columns.kinds import kind_of, plain
from pybiplot._frames.dask.first_pass import frame_or_sample
from pybiplot._frames.prepare import prepare_table
from pybiplot._methods.groups.cva_model import CVAModel
from pybiplot._methods.groups.cva_solver import CanonicalMeans, check_invertible
from pybiplot._methods.groups.grouping import check_groups_given, read_groups
from pybiplot._methods.groups.result import GroupFit
from pybiplot._methods.groups.solver import map_centroids
from pybiplot._metrics.columns.matching import Matching
from pybiplot._metrics.terms import MetricPlan
from pybiplot._options import check_components, check_number, checks_its_options
from pybiplot._results.call import Call
from pybiplot._results.own_clusters import doubt_own_clusters
from pybiplot._types import LazyTable, PerRow

_HIGHEST_LEVEL = 1 - 1e-6  # of confidence


@checks_its_options
def cva(
    data: LazyTable,
    groups: PerRow,
    *,
    n_components: int | None = 2,
    weighted: bool = True,
    row_weights: PerRow = None,
    missing: Literal["drop", "center", "raise", "zero"] = "drop",
) -> "CVAFit":
    """Map what separates groups, by canonical variate analysis (CVA, or LDA), with a MANOVA.

    The eigenvalues are the roots of W⁻¹B. The rows have unit pooled variance within groups, and
    in all dimensions the centroids are their Mahalanobis distances apart.

    Parameters
    ----------
    data : DataFrame, Dask DataFrame, array, or a table with ``to_pandas()``
        Numbers, dates or booleans. For categories, use `aod`.
    groups : column name, list of names, Series or array
        Each row's group. Several names mean their combinations.
    n_components : int or None, default 2
        There are at most as many as there are variables, and one fewer than there are groups.
    weighted : bool, default True
        Whether a group counts by its size in choosing the origin and the dimensions, or all
        count alike. It changes no test.
    row_weights : column name, Series, array or Survey, optional
        Frequencies: a weight of 2 equals the row given twice, in the tests too.
    missing : {"drop", "center", "raise", "zero"}
        "center" fills in the column's mean and "zero" a 0, which the tests treat as observed.

    Returns
    -------
    CVAFit
        With ``centroids``, ``means``, ``sizes``, ``manova``, ``covariance_test``, `contrasts`,
        `classify`, `class_regions` and `acceptance_region` besides. ``columns`` holds the
        coefficients in the variables' own units, and ``variables`` their ``adequacy``.

    Notes
    -----
    There may be at most rows − groups columns. A column's ``predictivity`` is the share of the
    variation of its group means that is read back from the map. Its ``adequacy`` is its squared
    coefficients in the kept dimensions, over those in as many dimensions as there are columns. For
    its ``inertia`` and ``share``, the standardised columns are first decorrelated with the
    symmetric root of their within-group correlations, so that the parts are positive and add up.

    References
    ----------
    Gardner, S., le Roux, N. J., Rypstra, T. and Swart, J. P. J. (2005). Extending a scatterplot for
    displaying group structure in multivariate data: a case study. ORiON.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.cva(pb.datasets.load("iris"), "species")
    >>> fit.eigenvalues["eigenvalue"].round(3).tolist()
    [32.192, 0.285]
    """
    call, notes = Call.of(cva, locals()), Notes()
    n_components = check_components(n_components)
    check_groups_given(groups)
    frame = frame_or_sample(data, row_weights, groups=groups)
    booleans = {name for name, series in frame.items() if kind_of(plain(series)) == "boolean"}
    table = prepare_table(
        frame,
        notes,
        missing=missing,
        row_weights=row_weights,
        covariates={"groups": groups},
        form=lambda name: "numbers" if name in booleans else None,
    )
    if categories := [column.name for column in table.active if not column.is_quantity]:
        raise DataError(
            f"cva needs numbers, but these columns hold categories: {listed(categories)}. Drop or "
            f"convert them, or use {mention_method('aod')}, which takes numbers and categories "
            "together."
        )
    whole = table.counted_covariates.get("groups")
    grouping = read_groups(table, notes, whole)
    doubt_own_clusters(data, groups, [grouping.name], notes)
    check_invertible(int(grouping.sizes.sum()), len(table.active), len(grouping))
    terms, _ = MetricPlan(frame.columns, "euclidean", "range", None).terms(table, notes)
    kernels = [*(term.kernel for term in terms), Matching(grouping.column, table.weights, 1.0)]
    space = CanonicalMeans(terms, cross_products(kernels, table.weights, table.partitions))
    masses = space.sizes if weighted else np.full(len(grouping), space.sizes.mean())
    centroid_map = map_centroids(space.gram(), masses / space.df, grouping, n_components, notes)
    title = "Canonical variate analysis" if weighted else "Unweighted canonical variate analysis"
    return CVAFit(CVAModel(title, table, space, grouping, centroid_map), call, notes)


class CVAFit(GroupFit):
    """This is the `Ordination` that `cva` returns."""

    _model: CVAModel

    @property
    def manova(self) -> pd.DataFrame:
        """Return tests that all means are equal: ``test, statistic, f, df1, df2, p_value``.

        The rows are Wilks, Pillai, Hotelling-Lawley and Roy. Roy's p-value is a lower bound.
        """
        return self._model.manova

    @property
    def covariance_test(self) -> pd.DataFrame:
        """Return a test that all covariances are equal: ``test, statistic, df, p_value``.

        It is Box's M, as a chi-square. If a group's matrix is singular, it is the largest of the
        variables' Bartlett statistics, with Bonferroni's p-value. Groups of one row are left out.
        It also reacts to heavy tails, and in large samples to slight differences.
        """
        return self._model.covariance_test()

    @checks_its_options
    def contrasts(self, level: float = 0.95) -> pd.DataFrame:
        """Return Bonferroni intervals for the difference of every two groups in every variable.

        Parameters
        ----------
        level : float, default 0.95
            The confidence that all the intervals hold at once.

        Returns
        -------
        DataFrame
            ``group1, group2, variable, estimate, lower, upper, significant``. The estimate is the
            first group's mean less the second's; for dates, in days.

        Examples
        --------
        >>> import pybiplot as pb
        >>> contrasts = pb.cva(pb.datasets.load("iris"), "species").contrasts()
        >>> len(contrasts), int(contrasts["significant"].sum())
        (12, 12)
        """
        return self._model.contrasts(check_number("level", level, low=0.01, high=_HIGHEST_LEVEL))
