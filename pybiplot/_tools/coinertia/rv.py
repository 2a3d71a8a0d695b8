"""The RV coefficient of two sets of centred points is found here, for any pairing of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, Integers, blocks

_LOOK_UP = 50  # multiplications that cost as much as moving one cell of an n × n matrix


def rv_norm(points: Floats, shares: Floats) -> float:
    """Return the root of the sum of the squared eigenvalues of centred points."""
    return float(np.linalg.norm(points.T * shares @ points))


def rv_statistic(fixed: Floats, moved: Floats, shares: Floats) -> Callable[[Integers], Floats]:
    """Return the function from arrangements to RV. The weights stay with the `fixed` rows."""
    even, weighted = np.ptp(shares) == 0, fixed.T * shares
    size, own_size = rv_norm(fixed, shares), rv_norm(moved, shares)

    def by_columns(arrangements: Integers) -> Floats:
        taken = moved.take(arrangements, axis=0)
        sizes: Any = own_size
        if not even:
            centred = (taken - (shares @ taken)[:, None]) * np.sqrt(shares)[:, None]
            sizes = np.linalg.norm(centred.transpose(0, 2, 1) @ centred, axis=(1, 2))
        return np.square(weighted @ taken).sum(axis=(1, 2)) / (size * sizes)

    if not even or fixed.shape[1] * moved.shape[1] <= _LOOK_UP * len(shares):
        return lambda every: np.concatenate(
            [by_columns(every[part]) for part in blocks(len(every), moved.size)]
        )
    ours, theirs = weighted.T @ weighted / (size * own_size), moved @ moved.T
    return lambda every: np.array([np.vdot(ours, theirs.take(p, 0).take(p, 1)) for p in every])
