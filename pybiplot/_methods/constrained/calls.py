"""These are the calls that explain one table by another."""

from typing import Any, Literal

import pandas as pd

from pybiplot._design.permutations import PermutationOptions, PermutationsLike, read_seed
from pybiplot._engine.corrections import CorrectionName
from pybiplot._errors import Notes
from pybiplot._frames.prepare import MissingOrZero
from pybiplot._methods.constrained.analysis import analysed
from pybiplot._methods.constrained.anova import anova_table
from pybiplot._methods.constrained.model import ConstrainedModel
from pybiplot._methods.constrained.result import ConstrainedFit
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._metrics.terms import Metrics, Scales, Weights
from pybiplot._options import check_components, checks_its_options
from pybiplot._results.call import Call
from pybiplot._results.distance_words import space_sentences
from pybiplot._results.kept_call import keeps_its_call
from pybiplot._types import LazyTable, MatrixLike, Names, PerRow, Seed, TableLike, TreeLike


def _fit(title: str, data: Any, call: Call) -> ConstrainedFit:
    notes, n_components = Notes(), check_components(call.options["n_components"])
    analysis, call = analysed(data, call, notes)
    return ConstrainedFit(ConstrainedModel.of(title, analysis, n_components, notes), call, notes)


@checks_its_options
def rda(
    data: TableLike,
    explanatory: TableLike | Names,
    *,
    n_components: int | None = 2,
    formula: str | None = None,
    scale: Scales = None,
    row_weights: PerRow = None,
    missing: MissingOrZero = "drop",
) -> ConstrainedFit:
    """Map what a second table explains of columns of numbers, by redundancy analysis (RDA).

    It is the PCA of the columns' regressions on the explanatory terms. The eigenvalues are
    variances, as in vegan's ``rda``.

    Parameters
    ----------
    data : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        The response: what `pca` takes.
    explanatory : DataFrame, Series, array, or names of columns of `data`
        Numbers and categories. Rows are matched by index, or by position if either table has none.
    n_components : int or None, default 2
        None keeps every constrained dimension.
    formula : str, optional
        R's right-hand side, such as ``"A1 * Management + Condition(Use)"``. By default all
        columns add up. The effect of a condition is taken out first, which makes the model partial.
    scale : None, "std", "range" or dict, default None
        What each column is divided by. "std" suits columns in different units.
    row_weights : column name, Series, array or Survey, optional
        Frequencies: a weight of 2 equals the row given twice. The column may be in either table.
    missing : {"drop", "center", "level", "raise", "zero"}
        For the response. A row that lacks an explanatory value is dropped, unless this is "raise".

    Returns
    -------
    ConstrainedFit
        With `anova`, `select`, `predict`, ``fitted_rows``, ``explanatory``, ``vif`` and
        ``residual`` besides, and ``r2`` and ``adjusted_r2`` in `glance`.

    Notes
    -----
    Columns of `data` that `explanatory` names leave the response. Interactions enter last. Levels
    are coded as in R, against the first or by polynomials if they are ordered, which shows only in
    ``vif``.

    A warning names a term that the earlier ones wholly or partly account for. More coefficients
    than the rows allow are an error; with exactly as many, the map is the unconstrained one, and
    has no test. In ``variables``, ``explained`` is the share of each column that the terms account
    for.

    A formula has R's precedence and coding, or an error names the part that is refused. It knows
    ``+ - * / : ^ %in%``, the dot, ``Condition`` and names in backticks; ``body-site`` needs none,
    unless ``body`` and ``site`` are columns too. Its functions are::

        levels       factor, as.factor, C, ordered, as.ordered, interaction
        conversions  as.numeric, as.integer, as.character
        bases        poly(x, y, degree, raw), scale(x, center, scale)
        numbers      log(x, base), log2, log10, log1p, exp, expm1, sqrt, abs, sign, floor, ceiling,
                     round(x), sin, cos, tan, asin, acos, atan, pmin, pmax, ifelse
        statistics   mean, median, sd, min, max
        within I()   arithmetic with %%, %/% and pi; comparisons, & | !, and %in% c(...)

    For any other, such as ``cut``, add a column. Also refused are ``0`` and ``- 1``, since a map is
    always centred; ``1 / x`` and the like, which R drops in silence; and random effects. A test
    warns of integer codes that are both a term and its strata or plots.

    Unlike in R, ``as.numeric`` of levels that are numbers gives those numbers, and dates count in
    days from the earliest; both warn if that could change the fit. ``mean``, ``scale``, ``poly``
    and the like are learned from the fitted rows, with their weights, and kept for new ones. The
    dot, like the default formula, leaves out constants, identifiers and the conditions. An
    interaction's name has its factors in the order in which they enter: ``A:B + B`` gives ``B:A``.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> pb.rda(dune, env, formula="A1 + Management").eigenvalues["eigenvalue"].round(3).tolist()
    [15.144, 11.862]
    """
    return _fit("Redundancy analysis", data, Call.of(rda, locals()))


@checks_its_options
def cca(
    table: LazyTable,
    explanatory: TableLike | Names,
    *,
    n_components: int | None = 2,
    formula: str | None = None,
    missing: Literal["drop", "raise", "zero"] = "drop",
    random_state: Seed = 0,
) -> ConstrainedFit:
    """Map what a second table explains of counts, by canonical correspondence analysis (CCA).

    It is `ca` with the rows' scores confined to the explanatory terms, as in vegan's ``cca``.

    Parameters
    ----------
    table : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        Counts or other amounts. A sparse table is never made dense.
    explanatory, n_components, formula
        As in `rda`.
    missing : {"drop", "raise", "zero"}
        "zero" takes a missing count as 0, and still drops a row that lacks an explanatory value.
    random_state : int, NumPy generator or None, default 0
        For the adjusted R², which comes from permutations.

    Returns
    -------
    ConstrainedFit

    References
    ----------
    ter Braak, C. J. F. (1986). Canonical correspondence analysis: a new eigenvector technique for
    multivariate direct gradient analysis. Ecology 67, 1167–1179.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> pb.cca(dune, env, formula="A1 + Management").eigenvalues["eigenvalue"].round(4).tolist()
    [0.3187, 0.2372]
    """
    random_state = read_seed(random_state)
    return _fit("Canonical correspondence analysis", table, Call.of(cca, locals()))


@checks_its_options
def dbrda(
    data: MatrixLike,
    explanatory: TableLike | Names,
    *,
    n_components: int | None = 2,
    formula: str | None = None,
    metrics: Metrics = None,
    scale: Scales = "std",
    weights: Weights = None,
    distance: Distance | Literal["precomputed"] | None = None,
    tree: TreeLike | None = None,
    correction: CorrectionName | None = None,
    row_weights: PerRow = None,
    missing: MissingOrZero = "drop",
) -> ConstrainedFit:
    """Map what a second table explains of any distance, by distance-based RDA (db-RDA).

    With per-column metrics it is a constrained generalised biplot: the response may mix numbers
    and categories, and no n × n matrix is formed. The eigenvalues are sums of squares.

    Parameters
    ----------
    data : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        The response: numbers and categories, or what `distance` takes.
    explanatory, n_components, formula, row_weights, missing
        As in `rda`.
    metrics, scale, weights
        As in `biplot`, except that numbers are standardised by default.
    distance : str or function, optional
        A whole-row distance in place of per-column metrics: a name that `distances` knows, a
        function of two rows, or "precomputed" if `data` is a square or condensed matrix.
        "hellinger", "chord", "chisquare", "aitchison", "robust_aitchison", "euclidean" and
        "taxonomic" need no matrix, and report the columns as they transform them.
    tree : path, Newick text or scikit-bio tree, optional
        For a UniFrac `distance`, as in `distances`.
    correction : {None, "lingoes", "cailliez", "sqrt"}
        Makes a `distance` Euclidean, as in `pcoa`. It changes the tests too.

    Returns
    -------
    ConstrainedFit

    Notes
    -----
    The correction "sqrt" always needs the matrix. Under a distance that needs it, such as
    "bray_curtis", columns are regressed on the map, and have no trajectories. A distance that is
    not Euclidean keeps its negative part, as in vegan, unless it is corrected. vegan divides the
    eigenvalues by n − 1 once a distance reaches 4; here they are never divided.

    References
    ----------
    McArdle, B. H. and Anderson, M. J. (2001). Fitting multivariate models to community data: a
    comment on distance-based redundancy analysis. Ecology 82, 290–297.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> fit = pb.dbrda(dune, env, formula="A1 + Management", distance="bray_curtis")
    >>> fit.eigenvalues["eigenvalue"].round(4).tolist()[0]
    0.9651
    """
    return _fit("Distance-based redundancy analysis", data, Call.of(dbrda, locals()))


@checks_its_options
@keeps_its_call("data", "explanatory")
def permanova(
    data: MatrixLike,
    explanatory: TableLike | Names,
    *,
    formula: str | None = None,
    by: Literal["terms", "margin"] | None = "terms",
    metrics: Metrics = None,
    scale: Scales = "std",
    weights: Weights = None,
    distance: Distance | Literal["precomputed"] | None = None,
    tree: TreeLike | None = None,
    correction: CorrectionName | None = None,
    row_weights: PerRow = None,
    missing: MissingOrZero = "drop",
    permutations: PermutationsLike = 999,
    strata: PerRow = None,
    plots: PerRow = None,
    random_state: Seed = 0,
) -> pd.DataFrame:
    """Test which terms explain the distances between rows, by PERMANOVA, as vegan's adonis2.

    It is the `anova` of `dbrda`, without the map.

    Parameters
    ----------
    data, explanatory, formula, metrics, scale, weights, distance, tree, correction
        As in `dbrda`. For adonis2's default distance, pass ``distance="bray_curtis"``.
    row_weights, missing
        As in `rda`.
    by : {"terms", "margin", None}
        "terms" tests each term after those before it, "margin" each after all others, and None
        all together.
    permutations, strata, plots, random_state
        As in `ConstrainedFit.anova`.

    Returns
    -------
    DataFrame
        ``term, df, sum_of_squares, r2, pseudo_f, p_value``, ending in "Residual" and "Total".

    References
    ----------
    Anderson, M. J. (2001). A new method for non-parametric multivariate analysis of variance.
    Austral Ecology 26, 32–46.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> table = pb.permanova(dune, env, formula="A1 + Management", distance="bray", by="margin")
    >>> table["pseudo_f"].round(3).tolist()[:2]
    [2.768, 2.483]
    """
    options = {name: value for name, value in locals().items() if name != "random_state"}
    analysis, _ = analysed(data, Call("dbrda", options), Notes())
    test = PermutationOptions.of(permutations, strata, plots, random_state)
    return anova_table(*analysis.for_test(test), by, 1.0, "dbrda", space_sentences(analysis.space))
