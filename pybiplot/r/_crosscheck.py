"""A result is checked against its counterpart in R."""

import html
import textwrap
from typing import Any, TypeAlias

import pandas as pd

from pybiplot._errors import DataError, silenced
from pybiplot._ordination import Ordination
from pybiplot._r.compare import comparison_frame
from pybiplot._r.session import r_error
from pybiplot._tools.cluster.result import Clusters
from pybiplot._tools.coinertia.result import Coinertia
from pybiplot._tools.procrustes import Procrustes
from pybiplot._tools.profile.result import Profile
from pybiplot._types import LazyTable, MatrixLike

Result: TypeAlias = Ordination | Clusters | Coinertia | Procrustes | Profile | pd.DataFrame


class _Crosscheck(pd.DataFrame):
    """It prints what was not compared below its rows. Any frame made from it is a plain one."""

    @property
    def _footnote(self) -> str:
        return f"Not compared: {'; '.join(self.attrs.get('not_compared') or ['nothing'])}."

    def to_string(self, buf: Any = None, *args: Any, **options: Any) -> Any:
        table = super().to_string(buf, *args, **options)
        return table and f"{table}\n\n{textwrap.fill(self._footnote, 100)}"

    def _repr_html_(self) -> str | None:
        table = super()._repr_html_()
        return table and f"{table}<p>{html.escape(self._footnote)}</p>"


def crosscheck(
    result: Result | None = None,
    data: LazyTable | MatrixLike | Ordination | tuple[object, ...] | None = None,
    *,
    fit: Result | None = None,
) -> pd.DataFrame:
    """Repeat an analysis in R with the same options, and compare the two results.

    Parameters
    ----------
    result
        A fit; what `cluster`, `coinertia`, `procrustes` or `profile` returned; or the frame of
        `permanova`, `envfit`, `mantel`, `anosim`, `simper`, `indicators`, `varpart` or `dbmem`.
    data
        What the call took, in a tuple if that was several things: ``(data, explanatory)`` for
        `permanova`, ``(fit, variables)`` for `envfit`, ``(data, sets)`` for `varpart`, ``(table,
        groups)`` for `anosim`, `simper` and `indicators`, and ``(a, b)`` or ``(a, b, given)`` for
        the others. A fit or a profile needs only its first table. For clusters and co-inertia, pass
        a fit's table in its place to have its map checked too.
    fit
        Another name for `result`.

    Returns
    -------
    DataFrame
        One row per quantity: ``quantity, reference, max_difference, tolerance, agrees, source``.
        Signs are aligned once per dimension. A difference is relative to the size of R's own
        number, and p-values are compared by their logarithms. The ``source`` is "package" for
        what an R package returned, "derived" for such a result with arithmetic of pybiplot's
        before or after it, and "formula" for a definition that pybiplot writes out in R.

        ``attrs["not_compared"]`` lists the result's frames, columns and methods that no row covers.
        The frame prints that list below its rows.

    Raises
    ------
    DataError
        If R has no counterpart of the method or of its options, or cannot analyse the data.
    ImportError
        If R, rpy2 or an R package is missing. The message says what to install.

    Notes
    -----
    R starts from the table and the options of the call, and works out the scales, the distances and
    the map. It parses a formula itself, and can run only the functions that a formula may hold. It
    takes as given which columns were left out, what "auto" chose, the levels of a subset, imputed
    cells and a test's permutations, though it checks that those keep to the strata and plots. A row
    also covers the frames that repeat its numbers, such as `table`, `glance` and the `transform` of
    the fitted rows. Functions and options that you have set in R change nothing.

    A frame keeps its call's options in its ``attrs``. One that cannot be kept there, such as a
    function, goes last in the tuple; an error then shows the tuple to pass.

    The column ``reference`` names R's function. `biplot` and `pcoa` need vegan and cluster; `mds`,
    `dca`, the constrained methods and the tests, vegan; `ca` and `mca`, ca; `cva` and Sammon's
    stress, MASS; `binary`, `lra`, non-symmetric `ca` and `coinertia`, ade4; clusters and profiles,
    FactoMineR; `indicators`, labdsv; UniFrac, ape; polychoric or pairwise correlations, psych; and
    "oblimin", GPArotation. `mfa` meets FactoMineR's own only if every block is of one of its types,
    and a joint `mca` cannot be checked where ``mjca`` fails.

    R has no counterpart of metrics written in Python, of a joint biplot, or of a constrained fit's
    residual. Nor has it of centred cells under a whole-row distance other than "gower"; of row
    weights in a scaling, or in a distance that is learned from the columns; or of fractional
    weights or centred cells in `mca`, except in the indicator variant. For `cva`, `aod`, `rda` and
    `dbrda`, R gets the rows repeated, so their weights must be whole. permute has no plots of
    unequal size.

    ``factanal`` runs with stricter stopping rules than its defaults, which leave errors of about
    10⁻³. After several starts it begins from our answer, and on a very flat likelihood it may stop
    short of it. Polychoric correlations are compared with psych's, and R then factors ours. Where a
    joint MCA is not unique, R may find another. Where vegan is older than 2.7-2, R works out the
    current scheme of permutations, and ``reference`` says so.

    **Tolerances.** A difference is relative to R's value, or to 10⁻⁴ of the largest of its kind if
    that is more. For coordinates it is relative to the dimension's largest, with more allowed where
    close eigenvalues blur it. The tolerance is 10⁻⁸, with these exceptions.

    - 10⁻⁶ for joint MCA and surfaces, which iterate; for ``betadisper`` and ade4's ``coinertia``,
      which discard their smallest axes; and for the p-values of ``describe``, which lose digits
      near a correlation of 0.
    - 10⁻⁴ for points that a search finds, and for polychoric correlations; and at most that for
      ill-conditioned data.
    - 10⁻⁴ or more for `dca`, by how far ``decorana`` is from having converged.
    - 10⁻² for how far our stress may lie above the least that R finds.

    **Not compared** are trajectories, axes, regions, ``inverse_transform``, each column's scale and
    weight, `Clusters.test`, a `Survey`'s tests, the p-values of `envfit` with plots, a tree of over
    7,000 rows, and the pairs of an `aod` beyond 300, or beyond 500,000 permutations in all. A
    constrained fit's ``anova`` and ``select`` are compared on 19 permutations. A formula's
    ``as.numeric(f)`` disagrees where we take the levels' labels and R their codes.

    **vegan differs** as follows, in its versions 2.6-4 and 2.7-5.

    - Before 2.7-2 it permutes partial models and later axes by another scheme, and before 2.6-6
      ``cca`` too. We use the later scheme.
    - 2.7-5 adds k − 1 to the residual degrees of freedom of axis k, which changes F but not p.
    - 2.7-5 permutes a ``cca``'s later axes without the rows' masses.
    - For a ``dbrda``'s later axes, 2.7-5 takes the earlier ones out of one side of the matrix of
      inner products, so Euclidean distances do not give its own ``rda``'s p: 0.47 for 0.42 on the
      dune data's third axis. We take them out of both sides.
    - It tests no axis of a ``dbrda`` with negative constrained eigenvalues. We test the positive
      ones.
    - For a partial ``cca``'s adjusted R², it permutes the weighted table and leaves the model's
      weights in place: 0.144 for ``Management + Condition(A1)`` on the dune data. Ours is the
      difference of the two models' own adjusted R², in which weights move with their rows: 0.148,
      or 0.150 from vegan's two.
    - Under "rclr", 2.7-5 imputes the zeros, which changes the other cells too. In 2.6-4 and here
      they stay 0.
    - On a grid, ``pcnm`` parts neighbours whose distance rounding has put just past the threshold.
      Within 10⁻⁷ of it, ours are neighbours.
    - Its spatial medians stop sooner, so F can differ in the fifth digit.
    - ``simper`` of 2.6-4 does not count arrangements that tie with the observed one, so a species
      that is in no row gets the least p-value. We count them.
    - ``anosim`` ranks apart distances that differ only by rounding. We tie them.
    - ``envfit(na.rm=TRUE)`` drops a row for all variables, and we only for those that it lacks.

    **permute** tests at one level in a call. Its ``allPerms`` mislists plots that move within
    blocks, so those arrangements are found by drawing them all.

    **ca.** ``mjca`` leaves a supplementary level of the indicator variant undivided by the singular
    value. For a subset it keeps the whole table's eigenvalues, except in the adjusted variant, and
    centres only the indicator variant's rows. Its levels' inertias are always the Burt table's, and
    an adjusted cos² above 1 zeroes the level's others. It adjusts the whole table and then takes
    the subset, as "adjusted" does; "benzecri" follows FactoMineR. In a subset, ``ca`` takes a
    supplementary point's distance from its profile within the subset, and we from the mapped one.

    **FactoMineR.** ``HCPC`` defaults to five dimensions. It consolidates without row weights, and
    not at all after its own reduction. Releases after 2.7 choose the number of clusters by another
    rule, and k-means and tied merges may end at other clusters. With missing numbers, ``catdes``
    counts the incomplete rows in n. Under ``excl``, ``MCA`` omits the passive levels from its
    results and from η².

    **missMDA.** Numbers are filled as by ``imputePCA`` and ``imputeMFA``, and categories as by
    ``imputeMCA``, which stop about 5·10⁻⁴ sooner. With categories there are three differences. Our
    noise is the mean of the remaining eigenvalues, as in ``imputeMCA``, where ``imputeFAMD`` and
    ``imputeMFA`` correct it for degrees of freedom. ``imputeFAMD`` divides each categorical column
    by its first eigenvalue at every step. And we set a level's negative share to 0 and rescale the
    rest, which changes the map but not the level that is filled in. Filled numbers differ from
    missMDA 1.20's by at most 0.004 SD on the irises, and 0.07 SD on the dune meadows. The gap grows
    with fewer rows and more levels.

    **psych.** The promax of ``fa`` normalises its target. ``principal`` orders correlated
    components by their squared loadings, and not by their variances. ``polychoric`` stops anywhere
    near ±1 for a table that fits ±1 exactly.

    **ade4.** The eigenvalues of ``dudi.nsc`` are larger by the number of columns.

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
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> table = pb.permanova(dune, env, formula="A1 %in% Management", distance="bray")
    >>> found = pb.r.crosscheck(table, (dune, env))
    >>> bool(found["agrees"].all()), found.attrs["not_compared"]
    (True, [])
    """
    from pybiplot.r._checks import asked  # here, so that importing pybiplot is quicker

    if (result is None) == (fit is None) or data is None:
        raise TypeError("crosscheck() takes one result, and the data that it was made from.")
    result = fit if result is None else result
    with silenced():  # the call itself has warned
        try:
            check = asked(result, data)
        except DataError:
            raise
        except r_error() as error:
            said = str(error).strip()
            raise DataError(
                f"R could not repeat this fit, so there is nothing to compare. It said: {said}"
            ) from error
        comparisons, gaps = check.verdict(result)
    found = _Crosscheck(comparison_frame(comparisons))
    found.attrs["not_compared"] = gaps
    return found
