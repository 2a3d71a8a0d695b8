"""Parallel analysis sets a map's eigenvalues against those of its columns shuffled apart."""

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN
from pybiplot._design.permutations import PermutationOptions, Permutations
from pybiplot._design.sampling import refuse_survey
from pybiplot._engine.eigen import without_rounding
from pybiplot._fit_view import FitView
from pybiplot._options import check_count, check_random_state, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._resampling.resampler import Shuffles
from pybiplot._results.noted_tests import noted
from pybiplot._types import LazyTable, Seed

_TOOL = "parallel_analysis"
_ONE_IN = 20  # a dimension is kept if noise reaches it at most so rarely


@checks_its_options
def parallel_analysis(
    fit: Ordination,
    data: LazyTable,
    *,
    permutations: int | Permutations = 199,
    random_state: Seed = 0,
) -> pd.DataFrame:
    """Find how many dimensions are more than noise, by Horn's parallel analysis.

    Each column is shuffled on its own, which keeps its values and breaks all ties between columns.
    For `ca`, tables are drawn with the same margins and no association.

    Parameters
    ----------
    fit : Ordination
        A map of a table by its eigenvalues, and not of groups or of explanatory terms, nor a `dca`
        or `catpca`. Its number of dimensions does not matter. A map of distances needs its table,
        as in ``pcoa(table, distance=…)``. A `Survey` may have no ``psu``.
    data : DataFrame
        The table that was fitted.
    permutations : int or Permutations, default 199
        At least 19. A design moves each column as it would the rows; `ca` takes none.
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
    variant, each column is spread evenly over the rows. Where a column keeps only 20 features, and
    under a whole-row distance, 20 dimensions are listed, or the fit's own if more. For
    `factor_analysis` the eigenvalues are those of its kind of correlations, and for `pca` those
    before any rotation. For `lra` the centred log-ratios are shuffled.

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
    view = FitView.of(fit, _TOOL, "Fit the table after compute(), or a sample of it.")
    options = PermutationOptions.of(permutations, None, None, 0)
    count = check_count("permutations", options.permutations, least=_ONE_IN - 1)
    random, resampler = check_random_state(random_state), view.resampler(_TOOL, data)
    if (sampling := view.source.sampling) and sampling.is_clustered:
        refuse_survey(sampling, "Parallel analysis", "bootstrap has the eigenvalues' intervals.")
    fitted = np.flatnonzero(view.weights)
    weights = view.weights[fitted] if resampler.counts_cases else np.ones(len(fitted))
    scheme, cases = options.weighted_scheme(view.source.lookup, fitted, weights)
    own, noise = resampler.noise(Shuffles(scheme, cases, random))
    rank = np.count_nonzero(without_rounding(own))
    own, noise = own[:rank], noise[:, :rank]
    reached = 1 + np.count_nonzero(noise >= own * (1 - MARGIN), axis=0)
    table = pd.DataFrame(
        {
            "dim": np.arange(1, rank + 1),
            "eigenvalue": own,
            "threshold": np.sort(noise, axis=0)[-((count + 1) // _ONE_IN)],
            "p_value": reached / (count + 1),
            "keep": np.logical_and.accumulate(_ONE_IN * reached <= count + 1),
        }
    )
    method = (
        f"The eigenvalues were compared with the 95th percentile of those of {count:,} shuffled "
        "tables, by parallel analysis (Horn 1965)."
    )
    return noted(table, "Parallel analysis", method)
