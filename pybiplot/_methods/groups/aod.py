"""This is the call and the result of an analysis of distance."""

from dataclasses import replace
from functools import partial
from typing import Literal

import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.permutations import PermutationOptions, PermutationsLike, read_seed
from pybiplot._engine.corrections import CorrectionName
from pybiplot._errors import Notes
from pybiplot._frames.prepare import MissingOrZero
from pybiplot._methods.groups.aod_model import AoDModel
from pybiplot._methods.groups.boxplot import boxplot
from pybiplot._methods.groups.grouping import check_groups_given
from pybiplot._methods.groups.result import GroupFit
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._metrics.terms import Metrics, Scales, Weights
from pybiplot._options import check_components, checks_its_options
from pybiplot._plotting.view import wording_of
from pybiplot._results.call import Call
from pybiplot._results.own_clusters import doubt_own_clusters
from pybiplot._spaces.choice import SpaceOptions, check_repeatable, choose_space
from pybiplot._types import Axes, MatrixLike, PerRow, Seed, TreeLike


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
    tree: TreeLike | None = None,
    weighted: bool | Literal["origin"] = False,
    row_weights: PerRow = None,
    permutations: PermutationsLike = 9999,
    strata: PerRow = None,
    plots: PerRow = None,
    random_state: Seed = 0,
    missing: MissingOrZero = "drop",
    correction: CorrectionName | None = None,
) -> "AoDFit":
    """Test and map the differences between groups, by analysis of distance (one-way PERMANOVA).

    Squared distances are split into parts between and within groups. It needs neither normal errors
    nor a pooled covariance matrix, and takes categories and more columns than rows.

    Parameters
    ----------
    data : DataFrame, array, or a table with ``to_pandas()``
        Numbers, categories, text, booleans, dates or durations.
    groups : column name, list of names, Series or array
        Each row's group. Several names mean their combinations.
    n_components : int or None, default 2
        There are at most one fewer than there are groups.
    metrics, scale, weights
        As in `biplot`, except that numbers are standardised by default.
    distance : str or function, optional
        A whole-row distance in place of per-column metrics: a name that `distances` knows, a
        function of two rows, or "precomputed" if `data` is a square or condensed matrix.
    tree : path, Newick text or scikit-bio tree, optional
        For a UniFrac `distance`, as in `distances`.
    weighted : bool or "origin", default False
        Whether a group counts by its size in choosing the origin and the dimensions, or all
        count alike. With "origin" its size counts for the origin alone, which is then the rows'
        centroid. It changes no test.
    row_weights : column name, Series, array or Survey, optional
        Frequencies: a weight of 2 equals the row given twice, in the tests too. Weights that are
        not whole numbers stay with their rows while the groups are permuted.
    permutations : int, Permutations or matrix, default 9999
        If the groups have no more arrangements than this, all are counted and the test is exact.
        0 makes no test. A matrix has one permutation of the rows' positions, from 0, per row.
    strata : column name, list of names, Series or array, optional
        Blocks within which rows, or plots, are permuted.
    plots : column name, list of names, Series or array, optional
        Groups of rows that move whole, such as the samples of one site: see `Permutations`.
    random_state : int, NumPy generator or None, default 0
        Seeds the permutations.
    missing : {"drop", "center", "level", "raise", "zero"}
        As in `biplot`. A row with no group, stratum or plot is dropped too.
    correction : {None, "lingoes", "cailliez", "sqrt"}
        Makes a `distance` Euclidean, as in `pcoa`. It changes the tests too, as adonis2's ``add``
        and ``sqrt.dist`` do.

    Returns
    -------
    AoDFit
        With ``test``, `pairwise`, `dispersion`, `plot_dispersion`, ``permuted_f``,
        ``centroid_distances``, ``median_distances``, ``centroids``, ``means``, ``sizes``,
        `classify`, `class_regions` and `acceptance_region` besides.

    Notes
    -----
    An exact test's count of ``permutations`` includes the observed arrangement. Sums of squares are
    not adjusted for strata. Given a matrix, `AoDFit.pairwise` draws as many permutations of its
    own. Each test is worked out on first use. A column's ``adequacy`` is the share of the scatter
    of its own points that lies in the map. The eigenvalues, ``quality``, ``predictivity`` and
    ``share`` refer to the scatter of the groups' means. As in vegan, a `distance` is squared:
    ``distance="gower"`` is ``adonis2(daisy(x))``, while ``metrics="gower"`` is
    ``adonis2(sqrt(daisy(x)))``.

    A distance that is not Euclidean has negative dimensions. The tests, ``centroid_distances`` and
    ``classify`` count them. The map cannot, and may throw rows far out; a warning says when it puts
    two rows further apart than 1.1 times the largest distance.

    Under a `distance`, points come from pseudo-samples, values are read by regressing the columns'
    group means on the map, and a column's inertia and adequacy are 0. After "precomputed",
    ``transform`` and ``classify`` take new rows' distances to the fitted ones.

    References
    ----------
    Gardner, S., le Roux, N. J., Rypstra, T. and Swart, J. P. J. (2005). Extending a scatterplot for
    displaying group structure in multivariate data: a case study. ORiON.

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
    options = SpaceOptions.of(call.options, method="aod", keeps_rows=True)
    check_groups_given(groups)
    test = PermutationOptions.of(permutations, strata, plots, random_state)
    space = choose_space(data, options, notes, {"groups": groups, **test.blocks})
    doubt_own_clusters(data, groups, [space.rows.covariates["groups"].name], notes)
    check_repeatable(space, correction)
    model = AoDModel(space, test, weighted, n_components, notes)
    return AoDFit(model, replace(call, spelling=space.spelling), notes)


class AoDFit(GroupFit):
    """This is the `Ordination` that `aod` returns."""

    _model: AoDModel

    @property
    def test(self) -> pd.DataFrame:
        """Return one row: ``total, between, within, r2, pseudo_f, p_value, permutations``."""
        tests = self._model.tests
        method = f"PERMANOVA (Anderson 2001) compared {tests.groups.in_words()}. {tests.method}"
        return tests.noted(pd.DataFrame([tests.record()]), "PERMANOVA", method)

    @property
    def permuted_f(self) -> pd.Series:
        """Return the pseudo-F of each arrangement of the groups, other than the observed one."""
        return pd.Series(self._model.tests.overall.pseudo_f[1:], name="pseudo_f", copy=True)

    @property
    def centroid_distances(self) -> pd.DataFrame:
        """Return ``group, distance``: how far each row is from its group's mean, in full space."""
        return self._by_group(self._model.centroid_distances)

    @property
    def median_distances(self) -> pd.DataFrame:
        """Return the same from its group's spatial median: the values of betadisper's boxplot."""
        return self._by_group(self._model.median_distances)

    def _by_group(self, distances: Floats) -> pd.DataFrame:
        groups, index = self._model.groups, self._model.space.rows.fitted_index.copy()
        group = groups.labelled(groups.codes, index)
        return group.to_frame("group").assign(distance=distances.copy())

    @checks_its_options
    def pairwise(
        self, *, adjust: Literal["holm", "bonferroni", "fdr"] | None = "holm"
    ) -> pd.DataFrame:
        """Test every two groups on their own rows, under the fit's distance: pairwise PERMANOVA.

        Parameters
        ----------
        adjust : {"holm", "bonferroni", "fdr", None}
            How to allow for the number of tests. "fdr" is Benjamini and Hochberg's rule.

        Returns
        -------
        DataFrame
            ``group1, group2``, the columns of ``test``, and ``p_adjusted``. Groups that share no
            stratum get no p-value, and do not count in the adjustment.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.aod(pb.datasets.load("iris"), "species", permutations=999)
        >>> fit.pairwise()["p_adjusted"].round(3).tolist()
        [0.003, 0.003, 0.003]
        """
        model = self._model
        return model.groups.named_in(model.tests.pairwise(adjust), model.printed)

    @checks_its_options
    def dispersion(
        self,
        *,
        center: Literal["centroid", "median"] = "centroid",
        bias_adjust: bool = False,
        pairwise: bool = False,
        adjust: Literal["holm", "bonferroni", "fdr"] | None = "holm",
    ) -> pd.DataFrame:
        """Test whether the groups are equally spread, by PERMDISP, as vegan's betadisper.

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
        pairwise : bool, default False
            Test every two groups instead, as vegan's ``permutest(pairwise=TRUE)`` does.
        adjust : {"holm", "bonferroni", "fdr", None}
            With `pairwise`: how to allow for the number of tests.

        Returns
        -------
        DataFrame
            One row, from an analysis of variance of the rows' distances: ``f, df1, df2``, the
            ``p_value`` from so many ``permutations`` of its residuals, and ``p_anova`` from the
            F distribution. With `pairwise`, ``group1, group2``, those columns, and ``p_adjusted``.
            A pair's ``f`` is the square of vegan's t, and all groups' distances are permuted
            together.

        Notes
        -----
        It may be somewhat liberal even after `bias_adjust`. With one column, the test about medians
        is Brown and Forsythe's. As in vegan, a distance's real and imaginary axes each get a
        median.

        Among whole `plots`, and in a series, the distances themselves are permuted, and
        ``p_anova``, which takes the rows to be independent, does not apply. It is then the number
        of plots that must not be small, and medians hold the level better.

        References
        ----------
        Anderson, M. J. (2006). Distance-based tests for homogeneity of multivariate dispersions.
        Biometrics 62, 245–253.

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
        if not pairwise:
            return model.tests.dispersion(distances, center, bias_adjust)
        pairs = model.tests.pairwise_dispersion(distances, center, bias_adjust, adjust)
        return model.groups.named_in(pairs, model.printed)

    @checks_its_options
    def plot_dispersion(
        self, *, center: Literal["centroid", "median"] = "median", ax: Axes | None = None
    ) -> Axes:
        """Draw a boxplot of each group's spread, as vegan's ``boxplot(betadisper(…))``.

        It is a panel for `figure` and for `report` too. Each row is a dot, except that a group of
        over 100 shows only those beyond its whiskers.

        Parameters
        ----------
        center : {"median", "centroid"}
            Whether to draw ``median_distances``, as is usual, or ``centroid_distances``.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.aod(pb.datasets.load("iris"), "species").plot_dispersion().get_xlabel()
        "Distance to the group's median"
        """
        from pybiplot._plotting.static.draw import draw

        model = self._model
        distances = model.median_distances if center == "median" else model.centroid_distances
        return draw(partial(boxplot, model.groups, distances, center, wording_of(self)), ax)
