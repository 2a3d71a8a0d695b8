"""This is the call and the result of an analysis of distance."""

from dataclasses import replace
from typing import Literal

import pandas as pd

from pybiplot._engine.corrections import CorrectionName
from pybiplot._engine.permutations import read_seed
from pybiplot._errors import DataError, Notes, mention
from pybiplot._frames.intake import as_frame
from pybiplot._frames.prepare import MissingOrZero
from pybiplot._methods.groups.aod_model import AoDModel, AoDSetup
from pybiplot._methods.groups.grouping import check_groups_given
from pybiplot._methods.groups.result import GroupFit
from pybiplot._metrics.auto.plan import plan_for
from pybiplot._metrics.rows.by_name import Distance, check_distance, check_unscaled
from pybiplot._metrics.terms import Metrics, Scales, Weights
from pybiplot._options import check_components, checks_its_options
from pybiplot._results.call import Call
from pybiplot._types import MatrixLike, PerRow, Seed


@checks_its_options
def aod(
    data: MatrixLike,
    groups: PerRow,
    *,
    n_components: int | None = 2,
    metrics: Metrics = None,
    scale: Scales = "std",
    weights: Weights = None,
    distance: Distance | Literal["precomputed"] | None = None,
    weighted: bool | Literal["origin"] = False,
    permutations: int | MatrixLike = 9999,
    strata: PerRow = None,
    random_state: Seed = 0,
    missing: MissingOrZero = "drop",
    correction: CorrectionName | None = None,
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
    weighted : bool or "origin", default False
        Whether a group counts by its size in choosing the origin and the dimensions, or all
        count alike. With "origin" its size counts for the origin alone, which is then the rows'
        centroid. It changes no test.
    permutations : int or matrix, default 9999
        If the groups have no more arrangements than this, all are counted and the test is exact.
        0 makes no test. A matrix has one permutation of the rows' positions, from 0, per row.
    strata : column name, Series or array, optional
        Blocks within which rows are permuted.
    random_state : int, NumPy generator or None, default 0
    missing : {"drop", "center", "level", "raise", "zero"}
    correction : {None, "lingoes", "cailliez", "sqrt"}
        Makes a `distance` Euclidean, as in `pcoa`. It changes the tests too, as adonis2's ``add``
        and ``sqrt.dist`` do.

    Returns
    -------
    AoDFit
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
    random_state = read_seed(random_state)
    call, notes = Call.of(aod, locals()), Notes()
    n_components = check_components(n_components)
    distance = check_distance("distance", distance, others=(None, "precomputed"))
    check_groups_given(groups)
    covariates = {"groups": groups, "strata": strata}
    setup = AoDSetup(
        n_components, weighted, correction, permutations, random_state, missing, covariates, notes
    )
    if distance is None:
        if correction:
            raise DataError(f"correction applies only to a whole-row {mention(distance=...)}.")
        frame = as_frame(data)
        plan = plan_for(frame.columns, metrics, scale, weights, default_scale="std")
        model, terms = setup.by_column(frame, plan)
        return AoDFit(model, replace(call, spelling=plan.spelled_out(terms)), notes)
    check_unscaled(metrics, scale, weights, "std")
    if distance == "precomputed":
        return AoDFit(setup.precomputed(data), call, notes)
    return AoDFit(setup.by_row(as_frame(data), distance), call, notes)


class AoDFit(GroupFit):
    """This is the fit that `aod` returns."""

    _model: AoDModel

    @property
    def test(self) -> pd.DataFrame:
        """Return one row: ``total, between, within, r2, pseudo_f, p_value, permutations``."""
        return self._model.tests.overall.frame()

    @property
    def permuted_f(self) -> pd.Series:
        """Return the pseudo-F of each arrangement of the groups, other than the observed one."""
        return pd.Series(self._model.tests.permuted_f(), name="pseudo_f")

    @property
    def centroid_distances(self) -> pd.DataFrame:
        """Return ``group, distance``: how far each row is from its group's mean, in full space."""
        model = self._model
        index = model.source.index.copy()
        group = model.groups.labelled(model.groups.codes, index)
        return group.to_frame("group").assign(distance=model.centroid_distances.copy())

    @checks_its_options
    def pairwise(
        self, *, adjust: Literal["holm", "bonferroni", "fdr"] | None = "holm"
    ) -> pd.DataFrame:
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
        return self._model.tests.pairwise(adjust)

    @checks_its_options
    def dispersion(
        self, *, center: Literal["centroid", "median"] = "centroid", bias_adjust: bool = False
    ) -> pd.DataFrame:
        """Test whether the groups are equally spread, as vegan's betadisper does.

        The test rejects too often when groups are small and of unequal sizes.

        Parameters
        ----------
        center : {"centroid", "median"}
            What the rows' distances are measured from. A group's spatial median has the least
            sum of distances to its rows, so outliers pull it less. It is vegan's default.
        bias_adjust : bool, default False
            A row lies nearer to its sample's centre than to the true one, and more so in a
            small group. This corrects for that, by multiplying the distances in a group of n rows
            by √(n / (n − 1)).

        Returns
        -------
        DataFrame
            One row, from an analysis of variance of the rows' distances: ``f, df1, df2``, the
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
        model = self._model
        distances = model.median_distances if center == "median" else model.centroid_distances
        return model.tests.dispersion(distances, center, bias_adjust)
