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
from pybiplot.r._checks import asked, counterpart

__all__ = ["counterpart", "crosscheck"]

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
