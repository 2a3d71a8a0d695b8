"""This is the call and the result of principal component analysis with optimal scaling."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from pybiplot._errors import Notes, counted
from pybiplot._frames.intake import as_frame
from pybiplot._frames.prepare import MissingOrZero
from pybiplot._methods.catpca.items import Scalings, read_items
from pybiplot._methods.catpca.model import CatPCAModel
from pybiplot._methods.catpca.plot import CATPCA_MAP, quantification_chart
from pybiplot._methods.catpca.resampling import CatPCAResampler
from pybiplot._methods.catpca.scaling import quantify
from pybiplot._options import check_components, checks_its_options, lists_its_options
from pybiplot._ordination import Ordination
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import Scene
from pybiplot._plotting.view import View
from pybiplot._resampling.resampler import Resampler
from pybiplot._results.call import Call
from pybiplot._types import Axes, Dims, Names, PerRow, TableLike


@checks_its_options
def catpca(
    data: TableLike,
    *,
    n_components: int | None = 2,
    scaling: Scalings = None,
    row_weights: PerRow = None,
    supplementary: Names = None,
    missing: MissingOrZero = "center",
) -> "CatPCAFit":
    """Map ordinal and nominal items by principal components with optimal scaling (CATPCA).

    `pca` takes the steps of a rating scale to be equal. This gives each level the score, or
    *quantification*, with which the kept dimensions explain the most variance.

    Parameters
    ----------
    data : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        Ordered and unordered categories, text, booleans and numbers.
    n_components : int or None, default 2
        The scores are chosen for so many dimensions, so a fit of two is not the start of a fit of
        three. None keeps every dimension, and chooses the scores for two.
    scaling : {"numeric", "ordinal", "nominal", "multiple"} or dict, optional
        "numeric" keeps a column's spacing, "ordinal" its order, and "nominal" neither. "multiple"
        scores the levels anew in each dimension, as `mca` does. By default, and where a dict is
        silent, numbers are numeric, ordered categories ordinal, and the rest nominal. So ratings
        that are stored as numbers need ``scaling="ordinal"``.
    row_weights : column name, Series, array or Survey, optional
        Frequencies: a weight of 2 equals the row given twice.
    supplementary : list, optional
        Columns that are placed on the map as in `pca`, without shaping it or being scaled.
    missing : {"center", "drop", "level", "raise", "zero"}
        "center" gives a missing cell its item's mean score. "level" makes a level of an item's
        missing cells, whose score is free of the order. "zero" takes a missing number as 0.

    Returns
    -------
    CatPCAFit
        With `quantifications`, `loadings` and `plot_quantifications` besides. The eigenvalues,
        rows and columns are those of `pca` of the quantified table.

    Notes
    -----
    With every item "multiple", the rows are those of `mca` times one factor. ``levels`` has the
    multiple and the supplementary columns' levels, each at the mean of its rows. ``level_means``,
    ``test_values``, ``correlations`` and `describe` take all columns as they were given.

    In an ordinal item, non-answers such as "Don't know" count as missing, with a warning.

    An ordinal column of more than 20 distinct numbers is put in 20 classes of about equal weight. A
    new number gets a score between its neighbours', and beyond the ends that of the end. Nominal
    and multiple columns of so many numbers are refused, and so is an item with a single answer.
    Text can be ordinal if it spells numbers or a known scale, such as "never" to "always"; so can
    an SPSS or Stata file's labels, in the order of their codes. A number that such a file labels as
    a non-answer is missing, unless you ask for "numeric"; in a nominal item a non-answer is a
    level. A declared level that no row has gets no score. Cells are not imputed, because scores and
    imputations would feed on each other.

    Alternating least squares raises the sum of the leading eigenvalues of the quantified columns'
    correlations, in which a multiple item counts as its standardised indicators. It works on the
    Burt table, so a step costs the same for any number of rows. It starts from the codes, and
    nominal items also from their multiple scores; the better end is kept, and may still be a local
    optimum. It warns if it has not settled to 10⁻¹² in 2,000 cycles. With as many dimensions as
    items any scores would fit, so they are then chosen for two, or of two items for one. A rare
    level can take a dimension to itself, most easily in a nominal item; merge it with another.

    `bootstrap` scales each replicate anew, while a report's further dimensions keep the fit's
    scores. `pybiplot.r.crosscheck` repeats the search in plain R; the results have not been
    compared with SPSS's or Gifi's.

    References
    ----------
    Linting, M., Meulman, J. J., Groenen, P. J. F. and van der Kooij, A. J. (2007). Nonlinear
    principal components analysis: introduction and application. Psychological Methods 12, 336–358.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.catpca(pb.datasets.load("dune_env"))
    >>> fit.variables["metric"].tolist()
    ['numeric', 'ordinal', 'nominal', 'ordinal', 'ordinal']
    >>> fit.quantifications.query("variable == 'Use'")["value"].round(2).tolist()
    [-1.33, 0.72, 0.72]
    """
    call, notes = Call.of(catpca, locals()), Notes()
    n_components = check_components(n_components)
    rules = {"missing": missing, "row_weights": row_weights, "supplementary": supplementary}
    table, items = read_items(as_frame(data), scaling, notes, **rules)
    found = quantify(items, table.weights, n_components)
    if not found.settled:
        notes.warn(
            f"The quantifications had not settled after {counted(len(found.fits), 'cycle')}. The "
            "data may not determine them: ask for fewer dimensions, or merge rare levels."
        )
    return CatPCAFit(CatPCAModel(table, items, found, n_components, notes), call, notes)


class CatPCAFit(Ordination):
    """This is the `Ordination` that `catpca` returns."""

    _model: CatPCAModel
    _map_kind = CATPCA_MAP

    def _resampler(self, tool: str) -> Resampler:
        return CatPCAResampler(self._model, tool)

    def _plane(self, dims: Dims | None, medium: Medium) -> View:
        view = super()._plane(dims, medium)
        view.model = self._model.in_scores
        return view

    def _report_charts(self, dims: list[int]) -> dict[str, Callable[[Medium], Scene]]:
        own = {"Quantifications": partial(quantification_chart, self, None)}
        return super()._report_charts(dims) | (own if self._model.found.scores else {})

    @property
    def quantifications(self) -> pd.DataFrame:
        """Return each level's score: ``variable, level, value``.

        An item's scores have mean 0 and standard deviation 1 over the rows that answer it. Nominal
        ones rise with the levels' order on the whole. Of more than 20 distinct numbers, only the
        ends of the range, or of each class, are listed. A "multiple" item is in ``levels``.
        """
        return self._model.quantifications()

    @property
    def loadings(self) -> pd.DataFrame:
        """Return ``columns`` times the roots of the eigenvalues.

        Without missing cells, these are the quantified items' correlations with the dimensions.
        """
        return self._model.loadings()

    @lists_its_options
    def plot_quantifications(self, variables: Names = None, *, ax: Axes | None = None) -> Axes:
        """Draw each item's levels along a line, at their scores.

        Even gaps mean that the codes would have done as well. Levels that share a point were not
        told apart, or were out of order.

        Parameters
        ----------
        variables : list, optional
            By default the ordinal and nominal items, or of more than 40 the first.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> ax = pb.catpca(pb.datasets.load("dune_env")).plot_quantifications()
        >>> [text.get_text() for text in ax.get_yticklabels()]
        ['Moisture', 'Management', 'Use', 'Manure']
        """
        from pybiplot._plotting.static.draw import draw

        return draw(partial(quantification_chart, self, variables), ax)
