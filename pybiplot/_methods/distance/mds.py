"""This is the call of non-metric, metric and Sammon scaling."""

import numpy as np

from pybiplot._engine.mds import check_mds_size, minimise_stress
from pybiplot._engine.stress import Criterion
from pybiplot._errors import Notes
from pybiplot._frames.matrices.square import read_square
from pybiplot._mds_fit import MDSFit
from pybiplot._options import as_seed, check_components, check_count, checks_its_options
from pybiplot._results.call import Call
from pybiplot._results.model import Model
from pybiplot._results.rows import MatrixRows
from pybiplot._types import MatrixLike, Seed


@checks_its_options
def mds(
    distances: MatrixLike,
    *,
    n_components: int | None = 2,
    method: Criterion = "nonmetric",
    n_starts: int | None = None,
    random_state: Seed = 0,
) -> "MDSFit":
    """Map rows from their distances, by non-metric multidimensional scaling (NMDS) or metric MDS.

    The map is centred and turned to its principal axes, and is in the units of the distances.

    Parameters
    ----------
    distances : square DataFrame or array, or a condensed vector as from SciPy's ``pdist``
        At most 15,000 rows.
    n_components : int or None, default 2
        None takes as many as the principal coordinates have.
    method : {"nonmetric", "metric", "sammon"}
        Match the order of the distances, the distances themselves, or above all the short ones.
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
    >>> bray = pb.distances(pb.datasets.load("dune"), metric="bray_curtis")
    >>> round(pb.mds(bray).stress, 3)
    0.118
    """
    random_state = as_seed(random_state)
    call, notes = Call.of(mds, locals()), Notes()
    n_components = check_components(n_components)
    n_starts = None if n_starts is None else check_count("n_starts", n_starts)
    random = np.random.default_rng(random_state)
    square = read_square(distances, guard=lambda rows: check_mds_size(rows, "mds"))
    weights = np.ones(len(square.index))
    solved = minimise_stress(
        square.values, weights, square.index, method, n_components, notes, n_starts, random
    )
    rows = MatrixRows(square.source, square.headers, solved, weights)
    return MDSFit(Model(solved.title, solved.spectrum, rows), call, notes)
