"""This is the call of the bootstrap."""

from typing import Literal, cast

import numpy as np
import pandas as pd

from pybiplot._errors import joined, quoted, warn
from pybiplot._memory import check_memory
from pybiplot._methods.ca.points import Profiles
from pybiplot._options import check_count, check_random_state, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results.clouds import Cloud, Clouds
from pybiplot._tools.bootstrap.cases import CaseSampler
from pybiplot._tools.bootstrap.draws import stacked
from pybiplot._tools.bootstrap.parts import row_clouds
from pybiplot._tools.bootstrap.result import Bootstrap
from pybiplot._tools.bootstrap.rows import RowSampler
from pybiplot._tools.fits import check_in_memory, check_own_data
from pybiplot._tools.resampling.recipe import Recipe, check_method
from pybiplot._tools.resampling.stacks import batches
from pybiplot._types import LazyTable, Seed

__all__ = ["Bootstrap", "bootstrap"]

_LEAST_REPLICATES = 3  # with fewer, a cloud in a plane has no breadth
_MOST_CELLS = 5e8
_OFTEN = 0.05  # a point that a larger share of the replicates lack is worth a warning


@checks_its_options
def bootstrap(
    fit: Ordination,
    data: LazyTable,
    *,
    replicates: int = 999,
    kind: Literal["total", "partial"] = "total",
    random_state: Seed = 0,
) -> Bootstrap:
    """Find how far a map's points and eigenvalues might move in another sample, by the bootstrap.

    Rows are drawn with replacement, or for `ca` the cases that the table counts. A replicate that
    lacks a level has no part in that level's region.

    Parameters
    ----------
    fit : Ordination
        Of `biplot`, `pca`, `mca`, `mfa` or `ca`. Row weights that are whole numbers stand for so
        many rows; others stay with their rows, as a survey's weights do.
    data : DataFrame
        The table that was fitted.
    replicates : int, default 999
        How many samples to draw.
    kind : {"total", "partial"}
        "total" fits each replicate anew, and turns and mirrors its map onto the fit's. "partial"
        projects it onto the fit's own dimensions, as if those were certain.
    random_state : int, NumPy generator or None, default 0
        Seeds the draws.

    Returns
    -------
    Bootstrap
        With ``eigenvalues``, `ellipses` and `standard_errors`. ``fit.plot(confidence=…)`` draws
        the regions.

    Notes
    -----
    Standard deviations, chi-square shares, equal weights and the weights of blocks are estimated
    again in each replicate. Ranges, ranks, the scales of your own metrics and the choices of "auto"
    stay. Imputed cells count as observed, with a warning. A warning also names the levels that over
    5% of the replicates lack.

    One feature per number and level is written out for every row, and sparse counts are made dense,
    within the memory limit. In more than 200 rows, a long column of numbers under a metric other
    than "euclidean" keeps its 20 leading features.

    Of a Dask frame, only long-form `ca` is taken. These are refused too: a `biplot` with a
    distance, a stress, a joint turn or a metric that is not Euclidean; counts that are not whole;
    the joint variant of `mca`, and its adjusted ones with a subset or with centred or imputed
    cells.

    Plots draw regions round levels, the tips of arrows and the ticks of trajectories, so arrows
    replace straight axes. The rows of `ca` get them if there are at most 30, or if they are listed
    as labels. At most 60 regions are drawn, and none that is wider than the map.

    Examples
    --------
    >>> import pybiplot as pb
    >>> arrests = pb.datasets.load("usarrests")
    >>> found = pb.bootstrap(pb.pca(arrests), arrests).eigenvalues
    >>> found["eigenvalue"].between(found["lower"], found["upper"]).tolist()
    [True, True]
    """
    check_in_memory(fit, "bootstrap", "Fit the table after compute(), or a sample of it.")
    check_method(fit, "bootstrap")
    replicates = check_count("replicates", replicates, least=_LEAST_REPLICATES)
    random, rows = check_random_state(random_state), fit._model.row_map
    recipe = None if isinstance(rows, Profiles) else Recipe(fit, "bootstrap")
    check_own_data(fit, data)
    sampler = CaseSampler(cast(Profiles, rows)) if recipe is None else RowSampler(recipe)
    way_out = "Ask for fewer replicates, or fit fewer dimensions."
    check_memory(
        f"{replicates:,} replicates", 2 * replicates * sampler.kept_cells, _MOST_CELLS, way_out
    )
    counts = batches(replicates, sampler.cells, "Bootstrap")
    draws = stacked(sampler.analyse(sampler.draw(random, n), kind == "total") for n in counts)
    clouds = (
        sampler.clouds(draws) if isinstance(sampler, CaseSampler) else row_clouds(sampler, draws)
    )
    if doubts := [*_rare(clouds), *([] if recipe is None else _imputed(recipe))]:
        warn(" ".join(doubts))
    return Bootstrap(fit, kind, draws["eigenvalues"], clouds)


def _rare(clouds: Clouds) -> list[str]:
    """Return a sentence about the points that replicates often lack, if there are any."""
    names = []
    for part in ("levels", "rows", "columns"):
        if isinstance(cloud := clouds.get(part), Cloud):
            rare = cloud.keys.take(
                np.flatnonzero(cloud.present < (1 - _OFTEN) * len(cloud.replicates))
            )
            if isinstance(rare, pd.DataFrame):
                names += [f"{quoted(b)} in {quoted(a)}" for a, b in rare.itertuples(index=False)]
            else:
                names += [f"the {part[:-1]} {quoted(label)}" for label in rare]
    sentence = (
        f"More than {_OFTEN:.0%} of the replicates lack {joined(names)}. The region of each comes "
        "from the replicates that have it, and is rough; one of fewer than 3 cases has none."
    )
    return [sentence] if names else []


def _imputed(recipe: Recipe) -> list[str]:
    sentence = "Imputed cells are resampled as if they were observed, so the regions are too small."
    return [sentence] if recipe.has_imputed else []
