"""Replicates are aligned with their fit, and their points are gathered."""

from collections.abc import Iterable

import numpy as np

from pybiplot._arrays import Floats, ratio

SPARE = 2  # dimensions beyond the kept ones, which a replicate may have swapped with those
Draws = dict[str, Floats]  # arrays with one entry per replicate, by name


def stacked(batches: Iterable[Draws]) -> Draws:
    every = list(batches)
    return {name: np.concatenate([batch.pop(name) for batch in every]) for name in list(every[0])}


def rotations(products: Floats, theirs: Floats, own: Floats) -> Floats:
    """Return the (b, j, k) matrices that lay replicates' j dimensions over the fit's k.

    `products` are those of their scores with the fit's, and `theirs` and `own` the sums of squares.
    The k dimensions that lie most in the fit's map are taken, and turned and mirrored onto it.
    """
    overlaps = ratio((products**2 / own).sum(axis=2), theirs).round(10)
    ranks = np.argsort(-overlaps, axis=1, kind="stable").argsort(axis=1)
    chosen = (ranks < len(own))[:, :, None]
    left, _, right = np.linalg.svd(products * chosen, full_matrices=False)
    return left @ right * chosen
