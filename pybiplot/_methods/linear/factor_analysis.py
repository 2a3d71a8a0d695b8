"""This is the call and the result of maximum-likelihood factor analysis."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import compress
from typing import Literal, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats
from pybiplot._design.labels import known_names
from pybiplot._design.per_row import named_columns
from pybiplot._design.weights import variance_divisor
from pybiplot._engine.indicators import indicator_products
from pybiplot._engine.orientation import label_probes
from pybiplot._errors import DataError, HeldNotes, Notes, counted, listed, mention, mention_method
from pybiplot._frames.columns.many import read_columns
from pybiplot._frames.steps import Step, after_steps
from pybiplot._frames.table import Table
from pybiplot._methods.linear import factor_solver
from pybiplot._methods.linear.correlations import Correlation, Pairs, as_items
from pybiplot._methods.linear.factor_model import FactorModel
from pybiplot._methods.linear.factor_rotation import (
    NO_LOADING,
    SINGULAR,
    Rotation,
    ordered_and_signed,
    random_turns,
    rotated,
)
from pybiplot._methods.linear.factor_solver import LEAST_UNIQUENESS, Factors
from pybiplot._methods.linear.plot import FACTOR_MAP
from pybiplot._methods.linear.resampling import FactorResampler
from pybiplot._metrics.auto.non_answers import find_non_answers
from pybiplot._metrics.auto.rules import known_order
from pybiplot._metrics.auto.words import words_of
from pybiplot._metrics.terms import Spelling, Term
from pybiplot._options import (
    as_seed,
    check_components,
    check_count,
    check_random_state,
    checks_its_options,
)
from pybiplot._ordination import Ordination
from pybiplot._progress import progress
from pybiplot._resampling.resampler import Resampler
from pybiplot._results import frames
from pybiplot._results.call import Call
from pybiplot._spaces.choice import SpaceOptions, choose_space
from pybiplot._spaces.kinds import SummedSpace
from pybiplot._types import Names, PerRow, Seed, TableLike

_UNCORRELATED = 1e-5  # the first eigenvalue must exceed 1 by this


@checks_its_options
def factor_analysis(
    data: TableLike,
    *,
    n_components: int | None = 2,
    correlation: Correlation = "pearson",
    scores: Literal["bartlett", "thomson"] = "bartlett",
    rotation: Rotation = None,
    row_weights: PerRow = None,
    supplementary: Names = None,
    missing: Literal["drop", "raise", "zero", "pairwise"] = "drop",
    n_starts: int = 1,
    random_state: Seed = 0,
) -> "FactorAnalysisFit":
    """Explain correlations by a few factors: exploratory factor analysis, by maximum likelihood.

    ``columns`` holds the loadings, as in R's ``factanal``, and ``rows`` the factor scores. A
    factor's eigenvalue is the variance that it accounts for: the sum of its squared loadings,
    unless the factors are correlated. A warning names the columns whose uniqueness falls to its
    bound of 0.005 (a Heywood case).

    Parameters
    ----------
    data : DataFrame, array, or a table with ``to_pandas()``
        At least three columns of numbers or ordered categories, and more rows than columns.
    n_components : int or None, default 2
        The number of factors. None takes as many as the number of columns allows.
    correlation : {"pearson", "polychoric"}
        "polychoric" takes each item's answers as bands of a normal variable, and finds those
        variables' correlations, which a short or skewed scale does not weaken. For yes/no items
        they are tetrachoric. A column may have at most 20 values, whose order alone counts.
    scores : {"bartlett", "thomson"}
        Bartlett's scores are unbiased. Thomson's, by regression, shrink towards the centre.
    rotation : {None, "varimax", "promax", "oblimin"}
        The last two let the factors correlate, and the loadings are then the pattern. "promax"
        is R's, with power 4. "oblimin" is direct quartimin, not normalised, as GPArotation's.
    row_weights : column name, Series, array or Survey, optional
        Frequencies: a weight of 2 equals the row given twice.
    supplementary : list, optional
        Columns that do not shape the factors. A number gets the loadings that its correlations
        with the others imply, by Dwyer's extension, and a level lies at the mean of its rows.
    missing : {"drop", "raise", "zero", "pairwise"}
        Whether an incomplete row is left out, is an error, or has 0 in its gaps. "pairwise" keeps
        it, and finds each correlation from all rows that have both values.
    n_starts : int, default 1
        The likelihood and the rotation can have several optima. Each search is run so many
        times, all but the first from a random start, and the best is kept.
    random_state : int, NumPy generator or None, default 0
        Seeds the random starts.

    Returns
    -------
    FactorAnalysisFit
        With `loadings`, `score_coefficients`, `factor_correlations`, `test`, `kmo` and
        `sphericity` besides, and ``communality``, ``uniqueness`` and ``kmo`` in ``variables``.

    Notes
    -----
    With p columns, the number k of factors is capped so that (p − k)² ≥ p + k. No column may be
    determined by the others. The first start is ``factanal``'s, and "varimax" has Kaiser's
    normalisation. The model of the correlations is LLᵀ + V, with a diagonal V of uniquenesses.
    Factors are ordered by the variance that they account for.

    Polychoric correlations are those of psych's ``polychoric(correct=0, global=FALSE)``. Those, and
    pairwise ones, are smoothed with a warning if they are not positive definite, and have no `test`
    or `sphericity`. Under either, a column with a single answer is an error, and answers such as
    "Don't know" are missing, with a warning, by the rules of `explore`. The scores of fitted and
    new rows are always the standardised values, or codes, times `score_coefficients`. Under
    "pairwise" a gap counts there as its column's mean, which draws the row to the centre.

    Polychoric items are ordered categories, booleans, numbers, or words of a known scale. A
    continuous column is an error: cut it into bands, or make it supplementary, where its loadings
    come from its Pearson correlations with the codes. So is a pair that nobody answered together.
    Row weights weight each pair's table. Codes are coarser than the variables behind them, so the
    scores are only approximately Bartlett's or Thomson's.

    Smoothing raises eigenvalues under 10⁻⁶ to 10⁻⁴, and restores the diagonal. Its warning names
    any pair at ±1, where one empty cell puts two yes/no items. Such a matrix often has several
    optima, so raise `n_starts`. `parallel_analysis` and `bootstrap` find the same kind of
    correlations in every table, and shuffling leaves the gaps in place.

    The total inertia is p. A row's cos² is its squared score over the sum of squares of all its
    scores and standardised specific parts. Values are read back as loadings times scores. With
    uncorrelated factors, distances on the map are Mahalanobis distances between the rows without
    their specific parts, under the dispersion LLᵀ.

    References
    ----------
    Gower, J. C. (1966). Some distance properties of latent root and vector methods used in
    multivariate analysis. Biometrika 53, 325–338. Section 5.

    Olsson, U. (1979). Maximum likelihood estimation of the polychoric correlation coefficient.
    Psychometrika 44, 443–460.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.factor_analysis(pb.datasets.load("usarrests"), n_components=1)
    >>> fit.columns["dim1"].round(3).tolist()
    [0.818, 0.979, 0.262, 0.683]

    Cut into thirds, the columns load about as strongly under polychoric correlations:

    >>> import pandas as pd
    >>> thirds = pb.datasets.load("usarrests").apply(pd.qcut, q=3, labels=["low", "mid", "high"])
    >>> fit = pb.factor_analysis(thirds, n_components=1, correlation="polychoric")
    >>> fit.columns["dim1"].round(2).tolist()
    [0.85, 0.95, 0.32, 0.77]
    """
    random_state = as_seed(random_state)
    call, notes = Call.of(factor_analysis, locals()), Notes()
    n_components, n_starts = check_components(n_components), check_count("n_starts", n_starts)
    way_out = f"Drop them, give their levels an order, list them in {mention(supplementary=...)}"
    options = SpaceOptions.of(
        call.options,
        method=call.method,
        takes="numbers",
        for_categories=way_out,
        places_columns=True,
    )
    if correlation == "polychoric" or missing == "pairwise":
        space = _questionnaire(data, options, notes)
        call = replace(call, spelling=space.spelling)
    else:
        space = cast(SummedSpace, choose_space(data, options, notes))
    table, terms = space.table, space.terms
    names = [term.name for term in terms]
    covariances, pairs = _covariances(terms, table), None
    if correlation == "polychoric" or any(column.n_missing for column in table.active):
        items = as_items(table.active) if correlation == "polychoric" else table.active
        pairs = Pairs.of(correlation, items, table.weights)
        pairs.check(notes)
    correlations = pairs.smoothed() if pairs else covariances
    _check_correlations(correlations, names)
    count = _factor_count(len(names), n_components, notes)
    random = check_random_state(random_state)
    # A column's draws go with its name, so that the order of the columns cannot matter.
    places = label_probes(pd.Index(names, tupleize_cols=False), 1)[0].argsort().argsort()
    starts = (random.random(len(names))[places] for _ in progress(range(n_starts - 1), "Starts"))
    factors = factor_solver.maximum_likelihood(correlations, count, starts)
    _report(factors, names, count if n_components else 0, notes)

    turns = random_turns(factors.loadings, names, n_starts - 1, random)
    loadings, phi = ordered_and_signed(rotated(factors.loadings, rotation, turns), names, notes)
    factors = replace(factors, loadings=loadings)
    model = FactorModel(space, covariances, pairs, factors, phi, scores, rotation)
    return FactorAnalysisFit(model, call, notes)


def _questionnaire(data: TableLike, options: SpaceOptions, notes: Notes) -> SummedSpace:
    """Return the items without their non-answers, or refuse those that have a single answer."""
    frame = options.read(data)
    extra = known_names(options.supplementary, frame.columns, "supplementary")
    skipped = [*extra, *named_columns(frame, options.row_weights)]
    found = find_non_answers(frame, skipped)
    found.report(notes)
    frame, steps = found.removed(frame), found.steps()
    if scales := _scales(frame, skipped):
        steps.append(Step("astype", None, scales))
        frame = after_steps(frame, steps[-1:])
    space = cast(SummedSpace, choose_space(frame, options, held := HeldNotes()))
    if single := [column.name for column in space.table.constants if column.name not in extra]:
        raise DataError(
            "These items have a single answer in the rows that are analysed, and so no "
            f"correlations: {listed(single)}. Drop them with {mention('drop', 'DataFrame.drop')}."
        )
    for message in held.messages:
        notes.warn(message)
    space.rows = space.table = replace(space.table, non_answers=found)
    space.spelling = Spelling(steps, {})
    return space


def _scales(frame: pd.DataFrame, skipped: list[Hashable]) -> dict[Hashable, pd.CategoricalDtype]:
    """Return ordered dtypes for the items whose answers are "No" and "Yes", or a known scale."""
    texts = {name for name, dtype in frame.dtypes.items() if dtype.kind in "OU"} - {*skipped}
    scales = {}
    for column in read_columns(frame, texts, lambda name: None):
        levels = sorted(words_of(column), key=str.casefold)
        if order := known_order(column):
            scales[column.name] = pd.CategoricalDtype(order.levels, ordered=True)
        elif not column.is_ordered and [*map(str.casefold, levels)] == ["no", "yes"]:
            scales[column.name] = pd.CategoricalDtype(levels, ordered=True)
    return scales


def _covariances(terms: Sequence[Term], table: Table) -> Floats:
    """Return those of the standardised columns, with any gaps at 0."""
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
    return products / variance_divisor(table.total)


def _check_correlations(correlations: Floats, names: Sequence[Hashable]) -> None:
    values, vectors = np.linalg.eigh(correlations)
    if values[0] < SINGULAR:
        involved = (vectors[:, values < SINGULAR] ** 2).sum(axis=1) > NO_LOADING
        raise DataError(
            f"The columns {listed(compress(names, involved))} are linearly "
            "dependent, as parts are with their total, so the likelihood has no maximum. Drop "
            f"those that the others determine, or use {mention_method('pca')}."
        )
    if values[-1] < 1 + _UNCORRELATED:
        raise DataError("The columns are uncorrelated, so they have no factor in common.")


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


class FactorAnalysisFit(Ordination):
    """This is the `Ordination` that `factor_analysis` returns."""

    _model: FactorModel
    _map_kind = FACTOR_MAP

    def _resampler(self, tool: str) -> Resampler:
        return FactorResampler(self._model, tool)

    @property
    def loadings(self) -> pd.DataFrame:
        """Return the loadings, as in ``columns``, with each column's ``uniqueness`` beside them."""
        return self._model.loadings()

    @property
    def score_coefficients(self) -> pd.DataFrame:
        """Return what the standardised columns are multiplied by to give ``rows``."""
        part = self._part("columns")
        return frames.wide(part.keys[~part.supplementary], self._model.coefficients)

    @property
    def test(self) -> pd.DataFrame:
        """Return the test that the factors are enough: ``statistic, df, p_value``.

        It has one row, or none if the model has no degrees of freedom. It does not hold for
        polychoric or pairwise correlations, or under a `Survey`, and is then refused. With
        polychoric ones, or pairwise ones and 30% gaps, it would reject about half of true models.
        """
        return self._model.test()

    @property
    def factor_correlations(self) -> pd.DataFrame:
        """Return the factors' correlations, which are 0 unless the rotation is oblique.

        ``columns @ factor_correlations`` is the structure: each column's correlation with each.
        """
        return self._model.factor_correlations()

    @property
    def kmo(self) -> float:
        """Return the Kaiser–Meyer–Olkin measure, from 0 to 1. ``variables`` has each column's.

        It is high if partial correlations are small beside the plain ones, as factors make them.

        Examples
        --------
        >>> import pybiplot as pb
        >>> round(pb.factor_analysis(pb.datasets.load("usarrests"), n_components=1).kmo, 4)
        0.6538
        """
        return self._model.kmo()

    @property
    def sphericity(self) -> pd.DataFrame:
        """Return Bartlett's test that the columns are uncorrelated: ``statistic, df, p_value``."""
        return self._model.sphericity()

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        return {} if self._model.why_no_test else {"sphericity": self.sphericity}
