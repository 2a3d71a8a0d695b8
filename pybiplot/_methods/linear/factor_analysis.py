"""This is the call and the result of maximum-likelihood factor analysis."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import compress
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats
from pybiplot._engine.indicators import indicator_products
from pybiplot._engine.orientation import label_probes
from pybiplot._errors import DataError, Notes, counted, listed, mention_method
from pybiplot._frames.intake import as_frame
from pybiplot._frames.table import Table
from pybiplot._frames.weights import variance_divisor
from pybiplot._methods.linear import factor_solver
from pybiplot._methods.linear.factor_model import FactorModel
from pybiplot._methods.linear.factor_solver import LEAST_UNIQUENESS, Factors
from pybiplot._methods.linear.numbers import LinearPlan, prepare_quantities
from pybiplot._metrics.terms import Term
from pybiplot._options import check_components, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results import frames
from pybiplot._results.call import Call
from pybiplot._types import PerRow, TableLike

_SINGULAR = 1e-10  # an eigenvalue of the correlations that is less than this counts as 0
_NO_LOADING = 1e-8  # a loading, or a sum of them, under this counts as 0
_UNCORRELATED = 1e-5  # the first eigenvalue must exceed 1 by this


@checks_its_options
def factor_analysis(
    data: TableLike,
    *,
    n_components: int | None = 2,
    scores: Literal["bartlett", "thomson"] = "bartlett",
    rotation: Literal[None, "varimax"] = None,
    row_weights: PerRow = None,
    missing: Literal["drop", "raise"] = "drop",
) -> "FactorAnalysisFit":
    """Explain the correlations of columns of numbers by a few factors, by maximum likelihood.

    ``columns`` holds the loadings, as in R's ``factanal``, and ``rows`` the factor scores. A
    factor's eigenvalue is the sum of its squared loadings. A warning names the columns whose
    uniqueness falls to its bound of 0.005 (a Heywood case).

    Parameters
    ----------
    data : DataFrame, array, or a table with ``to_pandas()``
        At least three columns of numbers or ordered categories, and more rows than columns.
    n_components : int or None, default 2
        The number of factors. None takes as many as the number of columns allows.
    scores : {"bartlett", "thomson"}
        Bartlett's scores are unbiased. Thomson's, by regression, shrink towards the centre.
    rotation : None or "varimax"
    row_weights : column name, Series or array, optional
        Frequencies: a weight of 2 equals the row given twice.
    missing : {"drop", "raise"}

    Returns
    -------
    FactorAnalysisFit
        With `loadings`, `score_coefficients` and `test` besides, and ``communality`` and
        ``uniqueness`` in ``variables``.

    References
    ----------
    J. C. Gower (1966), "Some distance properties of latent root and vector methods used in
    multivariate analysis", section 5.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.factor_analysis(pb.datasets.load("usarrests"), n_components=1)
    >>> fit.columns["dim1"].round(3).tolist()
    [0.818, 0.979, 0.262, 0.683]
    """
    call, notes = Call.of(factor_analysis, locals()), Notes()
    n_components = check_components(n_components)
    frame = as_frame(data)
    table = prepare_quantities(frame, notes, call, way_out="Drop them")
    terms, _ = LinearPlan(frame.columns).terms(table, notes)
    names = [term.name for term in terms]
    correlations = _correlations(terms, table)
    count = _factor_count(len(names), n_components, notes)
    factors = factor_solver.maximum_likelihood(correlations, count)
    _report(factors, names, count if n_components else 0, notes)

    loadings = factor_solver.varimax(factors.loadings) if rotation else factors.loadings
    factors = replace(factors, loadings=_ordered_and_signed(loadings, names))
    model = FactorModel(table, terms, correlations, factors, scores, rotation)
    return FactorAnalysisFit(model, call, notes)


def _correlations(terms: Sequence[Term], table: Table) -> Floats:
    rows, columns = len(table.weights), len(terms)
    if columns < 3:
        raise DataError(
            f"Factor analysis needs at least 3 columns that vary, and the data have {columns}. "
            f"Use {mention_method('pca')}."
        )
    if rows <= columns:
        raise DataError(
            f"Factor analysis needs more rows than columns, and the data have {rows:,} rows and "
            f"{columns:,} columns. Use fewer columns, or {mention_method('pca')}."
        )
    products = indicator_products([term.kernel for term in terms], table.weights)
    correlations = products / variance_divisor(table.total)
    values, vectors = np.linalg.eigh(correlations)
    if values[0] < _SINGULAR:
        involved = (vectors[:, values < _SINGULAR] ** 2).sum(axis=1) > _NO_LOADING
        raise DataError(
            f"The columns {listed(term.name for term in compress(terms, involved))} are linearly "
            "dependent, as parts are with their total, so the likelihood has no maximum. Drop "
            f"those that the others determine, or use {mention_method('pca')}."
        )
    if values[-1] < 1 + _UNCORRELATED:
        raise DataError("The columns are uncorrelated, so they have no factor in common.")
    return correlations


def _factor_count(columns: int, asked: int | None, notes: Notes) -> int:
    most = factor_solver.most_factors(columns)
    if asked is not None and asked > most:
        notes.warn(
            f"n_components is {asked}, but {columns} columns determine at most "
            f"{counted(most, 'factor')}, so it was capped at {most}."
        )
    return min(asked or most, most)


def _report(factors: Factors, names: Sequence[Hashable], wanted: int, notes: Notes) -> None:
    found = factors.loadings.shape[1]
    if found < wanted:
        notes.warn(f"Only {found} of the {wanted} factors have loadings, so the rest were dropped.")
    if not factors.converged:
        notes.warn(
            "The search for the maximum likelihood did not converge, so the loadings are "
            "approximate. Try fewer factors."
        )
    if (bound := factors.uniquenesses <= LEAST_UNIQUENESS * (1 + MARGIN)).any():
        notes.warn(
            f"A Heywood case: the uniqueness of {listed(compress(names, bound))} was held at its "
            f"lower bound, {LEAST_UNIQUENESS}, so a factor all but copies such a column. "
            "The model may have too many factors or too few rows, or may not suit the data."
        )


def _ordered_and_signed(loadings: Floats, names: Sequence[Hashable]) -> Floats:
    """Return the factors by sum of squares, with loadings that add up to over 0, as factanal."""
    loadings = loadings[:, np.argsort(-(loadings**2).sum(axis=0), kind="stable")]
    # Where they add up to 0, the columns' names decide.
    probe = label_probes(pd.Index(names, tupleize_cols=False), 1)[0]
    totals = loadings.sum(axis=0)
    totals = np.where(np.abs(totals) > _NO_LOADING, totals, probe @ loadings)
    return loadings * np.where(totals < 0, -1, 1)


class FactorAnalysisFit(Ordination):
    """This is the fit that `factor_analysis` returns."""

    _model: FactorModel

    @property
    def loadings(self) -> pd.DataFrame:
        """Return the loadings, as in ``columns``, with each column's ``uniqueness`` beside them."""
        return self._model.loadings()

    @property
    def score_coefficients(self) -> pd.DataFrame:
        """Return what the standardised columns are multiplied by to give ``rows``."""
        return frames.wide(self._part("columns").keys, self._model.coefficients)

    @property
    def test(self) -> pd.DataFrame:
        """Return the test that the factors are enough: ``statistic, df, p_value``.

        It has one row, or none if the model has no degrees of freedom.
        """
        return self._model.test()
