"""This is the call of the bootstrap."""

from functools import partial
from itertools import islice
from typing import Literal

import numpy as np
import pandas as pd

from pybiplot._errors import joined, quoted, warn
from pybiplot._fit_view import FitView
from pybiplot._memory import check_memory
from pybiplot._options import check_count, check_random_state, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._parallel import in_parallel
from pybiplot._resampling.resampler import Draws
from pybiplot._resampling.stacks import batches
from pybiplot._results.clouds import Cloud, Clouds
from pybiplot._tools.bootstrap.result import Bootstrap
from pybiplot._types import LazyTable, MatrixLike, Seed

__all__ = ["Bootstrap", "bootstrap"]

_LEAST_REPLICATES = 3  # with fewer, a cloud in a plane has no breadth
_MOST_CELLS = 5e8
_BATCHES = 16  # that are drawn in turn, and then shared among threads
_OFTEN = 0.05  # a point that a larger share of the replicates lack is worth a warning


@checks_its_options
def bootstrap(
    fit: Ordination,
    data: LazyTable | MatrixLike,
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
        Of any method but `dca` and those of groups or of explanatory terms. Row weights that are
        whole numbers stand for so many rows, and others stay with their rows. Under a `Survey`, its
        sampling units are drawn within their strata, by Rao and Wu's method.
    data : DataFrame
        The table, or the matrix, that was fitted.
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
    A total replicate is turned onto the fit by Procrustes' method, on the rows' scores. Of its
    first k + 2 dimensions, the k that lie most in the fit's map are taken, so a swap inflates no
    region. An ellipse has the shape of the replicates' mean squares about the fit's point, and
    Hotelling's squared radius 2nF₂,ₙ₋₂/(n − 2), for the n cases that the point rests on. A partial
    replicate is as in FactoMineR's ``ellipseCA``, and serves for `ca` and `pca`.

    Standard deviations, chi-square shares, equal weights and the weights of blocks are estimated
    again in each replicate. Ranges, ranks, the scales of your own metrics and the choices of "auto"
    stay. Imputed cells count as observed, with a warning. A warning also names the levels that over
    5% of the replicates lack.

    One feature per number and level is written out for every row, and sparse counts are made dense,
    within the memory limit. In more than 200 rows, a long column of numbers under a metric other
    than "euclidean" keeps its 20 leading features.

    On a map of distances, and in `lra`, each row has a region: where it lies on the replicates'
    maps, whether it was drawn or not. The distances stay as they were measured and corrected, and
    at most 5,000 rows are taken. A search for least stress starts from the fit's own map. The
    loadings of `factor_analysis` are turned onto the fit's, or after a rotation only reordered; its
    supplementary columns get no regions. A rotated `pca` is rotated anew too, and neither takes
    "partial".

    Of a Dask frame, only long-form `ca` is taken. These are refused too: a `biplot` with a joint
    turn or a metric that is not Euclidean; counts that are not whole; the joint variant of `mca`,
    "adjusted" with a subset or passive levels, and it or "benzecri" with centred or imputed cells.

    Plots draw regions round levels, the tips of arrows and the ticks of trajectories, so arrows
    replace straight axes. Rows that have regions get them if there are at most 30, or if they are
    listed as labels. At most 60 regions are drawn, and none that is wider than the map.

    Examples
    --------
    >>> import pybiplot as pb
    >>> arrests = pb.datasets.load("usarrests")
    >>> found = pb.bootstrap(pb.pca(arrests), arrests).eigenvalues
    >>> found["eigenvalue"].between(found["lower"], found["upper"]).tolist()
    [True, True]
    """
    view = FitView.of(fit, "bootstrap", "Fit the table after compute(), or a sample of it.")
    replicates = check_count("replicates", replicates, least=_LEAST_REPLICATES)
    random, resampler = check_random_state(random_state), view.resampler("bootstrap", data)
    sampler = resampler.sampler()
    way_out = "Ask for fewer replicates, or fit fewer dimensions."
    check_memory(
        f"{replicates:,} replicates", 2 * replicates * sampler.kept_cells, _MOST_CELLS, way_out
    )
    draw, every = (view.source.sampling or sampler).draw, list[Draws]()
    work = sampler.cells if sampler.thread_safe else 0
    counts = iter(batches(replicates, sampler.cells, "Bootstrap"))
    while samples := [draw(random, n) for n in islice(counts, _BATCHES if work else 1)]:
        every += in_parallel(partial(sampler.analyse, total=kind == "total"), samples, work)
    draws = {name: np.concatenate([own.pop(name) for own in every]) for name in list(every[0])}
    clouds = sampler.clouds(draws)
    doubts = _rare(clouds)
    if resampler.has_imputed:
        doubts.append(
            "Imputed cells are resampled as if they were observed, so the regions are too small."
        )
    if doubts:
        warn(" ".join(doubts))
    return Bootstrap(view, kind, draws["eigenvalues"], clouds)


def _rare(clouds: Clouds) -> list[str]:
    """Return a sentence about the points that replicates often lack, if there are any."""
    names = []
    for part in ("levels" if "levels" in clouds else "level_means", "rows", "columns"):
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
