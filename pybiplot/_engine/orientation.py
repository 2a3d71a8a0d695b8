"""Signs and ties are settled here, so that a map does not depend on the order of the rows.

Each dimension points towards the longer tail of its rows: their weighted third moment is
positive. Where that moment is zero, or eigenvalues tie, *probes* decide: fixed pseudo-random
vectors that the caller derives from values or labels, never from positions.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, blocks

_TIE = 1e-9
_SYMMETRIC = 1e-8  # a third moment under this fraction of the absolute one has no sign


def tied_runs(values: Floats) -> Iterator[slice]:
    """Cut decreasing eigenvalues into runs of equal ones."""
    rounding = 64 * np.finfo(float).eps * np.abs(values).max(initial=0.0)
    apart = -np.diff(values) > _TIE * np.abs(values[:-1]) + rounding
    edges = [0, *(np.flatnonzero(apart) + 1).tolist(), len(values)]
    return map(slice, edges[:-1], edges[1:])


def settle_ties(values: Floats, vectors: Floats, probes: Floats, count: int) -> Floats:
    """Return the first `count` eigenvectors as rows, each run of ties turned to face the probes.

    `probes` has at least `count` rows. `vectors` may go on past `count`, to finish a run.
    """
    overlaps = vectors @ probes[:count].T
    settled = np.empty((count, vectors.shape[1]))
    for run in tied_runs(values[: len(vectors)]):
        width = min(run.stop, count) - run.start
        if width <= 0:
            break
        basis, triangle = np.linalg.qr(overlaps[run, :width])
        basis *= np.where(triangle.diagonal() < 0, -1.0, 1.0)
        settled[run.start : run.start + width] = basis.T @ vectors[run]
    return settled


def tail_signs(scores: Floats, weights: Floats) -> Floats:
    """Return -1 for each row of `scores` whose longer tail is negative, and else 1."""
    return signs_of(_tails(scores, weights))


def is_oriented(values: Floats, scores: Floats, weights: Floats) -> bool:
    """Return whether the leading dimensions' `scores` need no probes: none ties or is symmetric."""
    moments, leading = _tails(scores, weights), values[: len(scores) + 1]
    apart = len(list(tied_runs(leading))) == len(leading)
    return apart and bool((np.abs(moments[0]) > 2 * _SYMMETRIC * moments[1]).all())


def _tails(scores: Floats, weights: Floats) -> Floats:
    moments = np.zeros((2, len(scores)))
    for rows in blocks(scores.shape[1], len(scores), 1 << 15):
        moments += third_moments(scores[:, rows], weights[rows])
    return moments


def third_moments(scores: Floats, weights: Floats) -> Floats:
    """Return Σ weight × score³ and Σ weight × |score|³ as (2, k). Those of parts add up."""
    cubes = scores * scores
    cubes *= scores
    return np.array([cubes @ weights, np.abs(cubes, out=cubes) @ weights])


def signs_of(moments: Floats) -> Floats:
    return np.where(moments[0] < -_SYMMETRIC * moments[1], -1.0, 1.0)


def label_probes(labels: pd.Index, count: int) -> Floats:
    """Return (count, n) probes for rows or columns that are known only by their labels."""
    hashes = pd.util.hash_array(np.array([str(label) for label in labels], dtype=object))
    order = np.argsort(hashes, kind="stable")
    probes = np.empty((count, len(labels)))
    probes[:, order] = np.random.Generator(np.random.PCG64(0)).random(probes.shape) - 0.5
    return probes
