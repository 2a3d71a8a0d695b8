"""This is the call of non-metric, metric and Sammon scaling."""

from typing import Literal, cast

import numpy as np

from pybiplot._engine.mds import StressMap, check_mds_size
from pybiplot._engine.stress import Criterion
from pybiplot._errors import Notes
from pybiplot._frames.prepare import MissingOrZero
from pybiplot._mds_fit import MDSFit
from pybiplot._methods.distance.model import ScalingModel, space_of
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._options import as_seed, check_components, check_count, checks_its_options
from pybiplot._results.call import Call
from pybiplot._results.rows import map_distances
from pybiplot._types import MatrixLike, PerRow, Seed, TreeLike


@checks_its_options
def mds(
    distances: MatrixLike,
    *,
    n_components: int | None = 2,
    distance: Distance | Literal["precomputed"] | None = None,
    tree: TreeLike | None = None,
    method: Criterion = "nonmetric",
    row_weights: PerRow = None,
    missing: MissingOrZero | None = None,
    n_starts: int | None = None,
    random_state: Seed = 0,
) -> "MDSFit":
    """Map rows from their distances, by non-metric multidimensional scaling (NMDS) or metric MDS.

    The map is centred and turned to its principal axes, and is in the units of the distances.

    Parameters
    ----------
    distances : square DataFrame or array, or a condensed vector as from SciPy's ``pdist``
        At most 15,000 rows. With `distance`, a table.
    n_components : int or None, default 2
        None takes as many as the principal coordinates have.
    distance : str or function, optional
        A name that `distances` knows, or a function of two rows. The first argument is then a
        table, and ``transform`` takes rows of that table.
    tree : path, Newick text or scikit-bio tree, optional
        For a UniFrac `distance`, as in `distances`.
    method : {"nonmetric", "metric", "sammon"}
        Match the order of the distances, the distances themselves, or above all the short ones.
    row_weights : column name, Series, array or Survey, optional
        Frequencies. A row of weight 0 is placed on the map without shaping it.
    missing : {None, "drop", "center", "level", "raise", "zero"}
        For a table, as in `biplot`. By default a gap is an error, except under "gower".
    n_starts : int, optional
        The first start is the principal coordinates, and the others are random. By default 20
        up to 100 rows, 8 up to 300, 3 up to 1,000, and 1 beyond.
    random_state : int, numpy Generator or None, default 0
        Seeds the random starts.

    Returns
    -------
    MDSFit
        With `stress`, `shepard` and `plot_shepard` besides. ``transform`` takes new rows'
        distances to the fitted rows, and puts each where its own stress is least.

    Notes
    -----
    With δ the given dissimilarities and d the distances on the map, the stress is::

        nonmetric   √(Σ(d − m)²/Σd²), for m the monotone regression of d on δ, whose ties may break
        metric      √(Σ(d − δ)²/Σδ²), which at the minimum is Kruskal's stress-1 too
        sammon      Σ((d − δ)²/δ)/Σδ

    The ``eigenvalues`` are only the inertias along the axes, and the ``quality`` is the squared
    cosine between d and δ.

    L-BFGS lowers the stress from each start, and the best map is kept. From 200 rows on, the later
    starts share the cores, and one that runs into the first start's map ends there. Equal rows stay
    together.

    ``transform`` holds the map fixed. In one dimension, metric and Sammon scaling find a new row's
    best place exactly; otherwise it is the best of a few descents. Non-metric scaling holds the
    monotone function fixed too, and aims at the disparities ÷ (1 − stress²), as the fitted rows do.
    A row with the very dissimilarities of a fitted row gets that row's place. In one dimension the
    fit is seldom the best one, so a row that is only close to a fitted one may find a better place
    elsewhere.

    References
    ----------
    Kruskal, J. B. (1964). Multidimensional scaling by optimizing goodness of fit to a nonmetric
    hypothesis. Psychometrika 29, 1–27.

    Examples
    --------
    >>> import pybiplot as pb
    >>> round(pb.mds(pb.datasets.load("dune"), distance="bray_curtis").stress, 3)
    0.118
    """
    random_state = as_seed(random_state)
    call, notes = Call.of(mds, locals()), Notes()
    n_components = check_components(n_components)
    n_starts = None if n_starts is None else check_count("n_starts", n_starts)
    random = np.random.default_rng(random_state)
    space = space_of(distances, call.options, lambda rows: check_mds_size(rows, "mds"), notes)
    search = {"n_starts": n_starts, "random": random}
    spectrum, rows = map_distances(space, method, n_components, notes, None, **search)
    return MDSFit(ScalingModel(cast(StressMap, rows.solved).title, spectrum, rows), call, notes)
