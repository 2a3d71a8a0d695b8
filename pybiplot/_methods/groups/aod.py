"""Analysis of distance."""

from typing import Any

import pandas as pd

from pybiplot._engine.permutations import ADJUSTMENTS
from pybiplot._errors import DataError
from pybiplot._frames.design import read_seed
from pybiplot._frames.intake import as_frame
from pybiplot._frames.prepare import MISSING_RULES
from pybiplot._methods.groups.aod_model import AoDModel
from pybiplot._methods.groups.aod_setup import AodSetup
from pybiplot._methods.groups.grouping import check_groups_given
from pybiplot._methods.groups.plot import WholeRowGroupBuilder
from pybiplot._methods.groups.result import GroupFit
from pybiplot._metrics.rows.by_name import check_distance
from pybiplot._metrics.terms import MetricPlan
from pybiplot._options import check_choice, check_components, lists_its_options


@lists_its_options
def aod(
    data: Any,
    groups: Any,
    *,
    n_components: int | None = 2,
    metrics: Any = None,
    scale: Any = "std",
    weights: Any = None,
    distance: Any = None,
    weighted: bool = False,
    permutations: Any = 9999,
    strata: Any = None,
    random_state: Any = 0,
    missing: str = "drop",
) -> "AoDFit":
    """Split squared distances into parts between and within groups, test them, and map the means.

    This is one-way PERMANOVA with a biplot. It needs neither normal errors nor a pooled
    covariance matrix, and takes categories and more columns than rows.

    Parameters
    ----------
    data : DataFrame, array, or a table with ``to_pandas()``
    groups : column name, Series or array
    n_components : int or None, default 2
        There are at most one fewer than there are groups.
    metrics, scale, weights
        As in `biplot`, except that numbers are standardised by default.
    distance : str or function, optional
        A whole-row distance in place of per-column metrics: a name that `distances` knows, a
        function of two rows, or "precomputed" if `data` is a square or condensed matrix.
    weighted : bool, default False
        Whether a group counts by its size in choosing the origin and the dimensions, or all
        count alike. It changes no test.
    permutations : int or matrix, default 9999
        If the groups have no more arrangements than this, all are counted and the test is exact.
        0 makes no test. A matrix has one permutation of the rows' positions, from 0, per row.
    strata : column name, Series or array, optional
        Blocks within which rows are permuted.
    random_state : int, NumPy generator or None, default 0
    missing : {"drop", "center", "level", "raise"}

    Returns
    -------
    Ordination
        With ``test``, `pairwise`, `dispersion`, ``permuted_f``, ``centroid_distances``,
        ``centroids``, ``means``, ``sizes``, `classify`, `class_regions` and `acceptance_region`
        besides.

    References
    ----------
    S. Gardner, N. J. le Roux, T. Rypstra and J. P. J. Swart, "Extending a scatterplot for
    displaying group structure in multivariate data: a case study".

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.aod(pb.datasets.load("iris"), "species", permutations=999)
    >>> fit.test[["total", "r2", "p_value"]].round(3)
       total     r2  p_value
    0  596.0  0.722    0.001
    """
    n_components = check_components(n_components)
    check_choice("weighted", weighted, (True, False))
    check_choice("missing", missing, MISSING_RULES)
    distance = check_distance("distance", distance, others=(None, "precomputed"))
    check_groups_given(groups)
    setup = AodSetup(n_components, bool(weighted), permutations, read_seed(random_state))
    covariates = {"groups": groups, "strata": strata}
    if distance is None:
        frame = as_frame(data)
        plan = MetricPlan(frame.columns, metrics, scale, weights, default_scale="std")
        return AoDFit(setup.by_column(frame, plan, covariates, missing))
    if metrics is not None or weights is not None or not (scale is None or _is(scale, "std")):
        raise DataError(
            "A whole-row distance sees the values as given, so metrics, scale and weights do not "
            "apply to it. Leave them out, or leave out distance."
        )
    if _is(distance, "precomputed"):
        return AoDFit(setup.precomputed(data, covariates, missing))
    return WholeRowAnalysis(setup.by_row(as_frame(data), distance, covariates, missing))


def _is(option: Any, word: str) -> bool:
    return isinstance(option, str) and option == word


class AoDFit(GroupFit):
    """The fit that `aod` returns."""

    _model: AoDModel

    @property
    def test(self) -> pd.DataFrame:
        """One row: ``total, between, within, r2, pseudo_f, p_value, permutations``."""
        return pd.DataFrame([self._model.tests.overall.record()])

    @property
    def permuted_f(self) -> pd.Series:
        """The pseudo-F of each arrangement of the groups, other than the observed one."""
        return pd.Series(self._model.tests.permuted_f(), name="pseudo_f")

    @property
    def centroid_distances(self) -> pd.DataFrame:
        """``group, distance``: how far each row is from its group's mean, in all dimensions."""
        model = self._model
        index = model.source.index.copy()
        group = model.groups.labelled(model.groups.codes, index)
        return group.to_frame("group").assign(distance=model.centroid_distances.copy())

    @lists_its_options
    def pairwise(self, *, adjust: str | None = "holm") -> pd.DataFrame:
        """Test every two groups on their own rows, under the whole fit's distance.

        Parameters
        ----------
        adjust : {"holm", "bonferroni", "fdr", None}
            How to allow for the number of tests. "fdr" is Benjamini and Hochberg's rule.

        Returns
        -------
        DataFrame
            ``group1, group2``, the columns of ``test``, and ``p_adjusted``.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.aod(pb.datasets.load("iris"), "species", permutations=999)
        >>> fit.pairwise()["p_adjusted"].round(3).tolist()
        [0.003, 0.003, 0.003]
        """
        check_choice("adjust", adjust, ADJUSTMENTS)
        return self._model.tests.pairwise(adjust)

    def dispersion(self) -> pd.DataFrame:
        """Test whether the groups are equally spread, as vegan's betadisper with centroids.

        Returns
        -------
        DataFrame
            One row, from an analysis of variance of ``centroid_distances``: ``f, df1, df2``, the
            ``p_value`` from so many ``permutations`` of its residuals, and ``p_anova`` from the
            F distribution.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.aod(pb.datasets.load("iris"), "species", permutations=999)
        >>> fit.dispersion()[["df1", "df2"]]
           df1  df2
        0    2  147
        """
        return self._model.tests.dispersion(self._model.centroid_distances)


class WholeRowAnalysis(AoDFit):
    """The fit that `aod` returns under a whole-row distance."""

    _map_builder = WholeRowGroupBuilder
