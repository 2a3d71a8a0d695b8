"""The least stress is sought by descents from several starts."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from pybiplot._arrays import MARGIN, NEGLIGIBLE, Floats
from pybiplot._blas import held_to_one, libraries
from pybiplot._engine.procrustes import fit_procrustes
from pybiplot._engine.stress import Stress
from pybiplot._errors import Notes
from pybiplot._parallel import in_parallel
from pybiplot._progress import progress

_MOST_STEPS = 3_000
_PERFECT = 1e-12  # a loss that no other start need beat
_BETTER = 1e-5  # the fraction by which a later start must beat the best
_FINE = 1e-15  # the fall in the loss at which the last descent of up to 300 points stops
_FINE_ENOUGH = 1e-11  # and that of more points
# For so many points, starts share the cores: fewer would wait for the interpreter, and more would
# need too much memory.
_TOGETHER = range(200, 4_001)
_NEAR = 1e-2  # of the loss: from here on, a descent is compared with the first start's map
_SAME_MAP = 0.1  # of the points' spread: how far from its place there the farthest point may be
_STOPPED = 99  # SciPy's status after a callback has ended the search


class _Descent(NamedTuple):
    points: Floats
    loss: float
    converged: bool


def least_stress(
    stress: Stress, first: Floats, count: int, random: np.random.Generator, notes: Notes
) -> tuple[Floats, Floats]:
    """Return the best map, and each start's loss. The number of threads changes neither."""
    found = [_descend(stress, first, MARGIN)]
    if found[0].loss >= _PERFECT:
        found += _later_descents(stress, islice(_starts(first, random), count - 1), found[0], count)
    losses, winner = [descent.loss for descent in found], 0
    for later in range(1, len(found)):
        # A later start has to be clearly better, or rounding would choose among equal maps.
        winner = later if losses[later] < min(losses[:later]) * (1 - _BETTER) else winner
    best = _descend(stress, found[winner].points, _FINE if len(first) <= 300 else _FINE_ENOUGH)
    if not best.converged:
        notes.warn(
            f"The stress was still falling after {_MOST_STEPS:,} steps. Try more starts, or "
            "another number of dimensions."
        )
    losses[winner] = best.loss
    return best.points, np.maximum(losses, best.loss)


def _starts(first: Floats, random: np.random.Generator) -> Iterator[Floats]:
    """Yield, in turn, a shaken copy of the principal coordinates and random points."""
    spread = first.std()
    while True:
        yield first + 0.5 * spread * random.normal(size=first.shape)
        yield spread * random.normal(size=first.shape)


def _later_descents(
    stress: Stress, starts: Iterator[Floats], leader: _Descent, count: int
) -> list[_Descent]:
    """Return their results, up to the first perfect one."""
    size, perfect = len(leader.points), list[int]()

    def descend(item: tuple[int, Floats]) -> _Descent:
        if item[0] > min(perfect, default=count):
            return leader
        found = _descend(stress, item[1], MARGIN, leader if size >= _TOGETHER.start else None)
        if found.loss < _PERFECT:
            perfect.append(item[0])
        return found

    length = size**2 * 4 if size in _TOGETHER else 0
    found = in_parallel(descend, enumerate(starts), length, "Scaling from several starts")
    return found[: min(perfect, default=count) + 1]


def _descend(
    stress: Stress, start: Floats, tolerance: float, leader: _Descent | None = None
) -> _Descent:
    """A descent that runs into the `leader`'s map cannot beat it, and ends there."""
    from scipy.optimize import minimize

    steps = range(10**9)
    ticks = iter(steps if leader else progress(steps, "Lowering the stress", open_ended=True))
    unit = 0.1 * np.sqrt(start.size)  # L-BFGS first tries a step of length 1

    def loss(flat: Floats) -> tuple[float, Floats]:
        next(ticks)
        value, gradient = stress.loss(unit * flat.reshape(start.shape))
        return value, unit * gradient.ravel()

    def watch(intermediate_result: Any) -> None:
        if leader and 0 <= intermediate_result.fun - leader.loss <= _NEAR * leader.loss:
            points = intermediate_result.x.reshape(start.shape)
            gaps = fit_procrustes(leader.points, points).apply(points) - leader.points
            if np.abs(gaps).max() <= _SAME_MAP * leader.points.std():
                raise StopIteration

    options = {"ftol": tolerance, "gtol": NEGLIGIBLE, "maxiter": _MOST_STEPS}
    with held_to_one(libraries()):  # the threads of NumPy's BLAS and SciPy's would fight
        found = minimize(
            loss, start.ravel() / unit, jac=True, method="L-BFGS-B", callback=watch, options=options
        )
    if leader and found.status == _STOPPED:
        return leader
    points = unit * found.x.reshape(start.shape)
    return _Descent(points, stress.loss(points)[0], found.status != 1)
