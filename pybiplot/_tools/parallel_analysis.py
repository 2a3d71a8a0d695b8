"""Parallel analysis sets a map's eigenvalues against those of its columns shuffled apart."""

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats
from pybiplot._engine.eigen import without_rounding
from pybiplot._engine.principal import principal_map
from pybiplot._errors import DataError, Notes, mention, silenced
from pybiplot._memory import check_memory
from pybiplot._methods.ca.points import Profiles
from pybiplot._options import check_count, check_random_state, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._tools.fits import check_in_memory, check_own_data
from pybiplot._tools.resampling.counts import Counts
from pybiplot._tools.resampling.features import Features
from pybiplot._tools.resampling.recipe import Recipe, check_method
from pybiplot._tools.resampling.stacks import batches, eigenvalues
from pybiplot._types import LazyTable, Seed

_TOOL, _TITLE = "parallel_analysis", "Parallel analysis"
_ONE_IN = 20  # a dimension is kept if noise reaches it at most so rarely
_LEADING = 20  # dimensions are tested, where columns of numbers keep only their leading features
_MOST_CELLS = 7.5e8


@checks_its_options
def parallel_analysis(
    fit: Ordination, data: LazyTable, *, permutations: int = 199, random_state: Seed = 0
) -> pd.DataFrame:
    """Find how many dimensions are more than noise, by Horn's parallel analysis.

    Each column is shuffled on its own, which keeps its values and breaks all ties between columns.
    For `ca`, tables are drawn with the same margins and no association.

    Parameters
    ----------
    fit : Ordination
        Of `biplot`, `pca`, `mca`, `mfa` or `ca`. Its number of dimensions does not matter.
    data : DataFrame
        The table that was fitted.
    permutations : int, default 199
        At least 19.
    random_state : int, NumPy generator or None, default 0
        Seeds the permutations.

    Returns
    -------
    DataFrame
        ``dim, eigenvalue, threshold, p_value, keep``. The threshold is what 5% of the shuffled
        tables reach in the same dimension. Dimensions are kept up to the first that is not above
        it. ``fit.plot_scree(parallel=…)`` draws the frame.

    Notes
    -----
    The rules of `bootstrap` apply. Imputed cells, and a blend of `ca`, are refused. Under its raw
    variant, each column is spread evenly over the rows. Where a column keeps only 20 features, 20
    dimensions are listed, or the fit's own if more.

    References
    ----------
    Horn, J. (1965). A rationale and test for the number of factors in factor analysis.
    Psychometrika 30, 179–185.

    Examples
    --------
    >>> import pybiplot as pb
    >>> arrests = pb.datasets.load("usarrests")
    >>> pb.parallel_analysis(pb.pca(arrests), arrests)["keep"].tolist()
    [True, False, False, False]
    """
    check_in_memory(fit, _TOOL, "Fit the table after compute(), or a sample of it.")
    check_method(fit, _TOOL)
    count = check_count("permutations", permutations, least=_ONE_IN - 1)
    random, rows = check_random_state(random_state), fit._model.row_map
    if isinstance(rows, Profiles):
        check_own_data(fit, data)
        own, noise = _of_counts(Counts(rows, _TOOL), count, random)
    else:
        recipe = Recipe(fit, _TOOL)
        check_own_data(fit, data)
        own, noise = _of_rows(recipe, count, random)
    rank = np.count_nonzero(without_rounding(own))
    own, noise = own[:rank], noise[:, :rank]
    reached = 1 + np.count_nonzero(noise >= own * (1 - MARGIN), axis=0)
    return pd.DataFrame(
        {
            "dim": np.arange(1, rank + 1),
            "eigenvalue": own,
            "threshold": np.sort(noise, axis=0)[-((count + 1) // _ONE_IN)],
            "p_value": reached / (count + 1),
            "keep": np.logical_and.accumulate(_ONE_IN * reached <= count + 1),
        }
    )


def _of_rows(recipe: Recipe, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the table's eigenvalues, and those of `count` shuffled ones."""
    if recipe.has_imputed:
        raise DataError(
            "Imputed cells follow the fit's dimensions, which would then stand out whatever the "
            f"data. Choose the dimensions on a fit with {mention(missing='center')}."
        )
    features, weights, width = Features(recipe, _TOOL), recipe.weights, len(recipe.active)
    rows = np.arange(len(weights))
    if recipe.has_frequencies:  # whose cases have to come apart
        cells = weights.sum() * (3 * len(features.owners) + width)
        what = f"Shuffling the {weights.sum():,.0f} cases that the row weights count"
        way_out = "If they are a survey's weights, divide them by their mean."
        check_memory(what, cells, _MOST_CELLS, way_out)
        rows = np.repeat(rows, np.rint(weights).astype(np.intp))
        weights = np.ones(len(rows))

    def shuffled(size: int) -> Floats:
        orders = random.permuted(np.tile(rows, (size, width, 1)), axis=2).swapaxes(1, 2)
        return eigenvalues(features.standardised(np.tile(weights, (size, 1)), orders)[0])

    sizes = batches(count, len(rows) * len(features.owners), _TITLE)
    own, noise = eigenvalues(features.own)[0], np.concatenate([shuffled(n) for n in sizes])
    if not features.is_exact:
        # Both sides lack the same trifle, so one factor restores both.
        wanted = max(_LEADING, recipe.model.n_components)
        with silenced():
            exact = principal_map(recipe.active, [], recipe.weights, wanted, Notes()).spectrum.kept
        size = min(len(exact), np.count_nonzero(without_rounding(own)))
        own, noise = exact[:size], noise[:, :size] * (exact[:size] / own[:size])
    return recipe.eigenvalues(without_rounding(own)), recipe.eigenvalues(noise)


def _of_counts(counts: Counts, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the table's eigenvalues, and those of `count` tables with no association."""
    from scipy.stats import random_table

    if 0 < counts.variant.gamma < 1:
        raise DataError(
            f"A blend of relative and raw analysis has no one kind of noise for {_TOOL} to draw. "
            f"Use {mention(variant='relative')} or {mention(variant='raw')}."
        )
    rows, columns = (
        np.rint(side.totals[side.active]).astype(np.int64) for side in (counts.rows, counts.columns)
    )

    def values(tables: Floats) -> Floats:
        return eigenvalues(counts.standardised(counts.residuals(tables)))

    def drawn(size: int) -> Floats:
        if counts.variant.gamma:
            cells = random_table(rows, columns).rvs(size, random_state=random)
        else:  # each column is spread evenly over the rows, as in the fit's own test
            even = np.full(len(rows), 1 / len(rows))
            cells = random.multinomial(columns, even, (size, len(columns))).swapaxes(1, 2)
        tables = np.zeros((size, *counts.values.shape))
        tables[:, counts.active] = cells.reshape(size, -1)
        return values(tables)

    noise = np.concatenate([drawn(n) for n in batches(count, counts.values.size, _TITLE)])
    return values(counts.values[None])[0], noise
