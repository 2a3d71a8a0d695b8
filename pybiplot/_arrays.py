"""Every layer uses these array types, tolerances and small operations."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Array = NDArray[Any]

# What rounding may leave of a zero, as a fraction of the numbers that went into it: after a few
# operations, after a long sum, and after a decomposition.
LAST_DIGITS, ROUNDING, NEGLIGIBLE = 1e-14, 1e-13, 1e-12
MARGIN = 1e-9  # what a comparison allows, so that rounding cannot decide it
EXACT_INTEGERS = 2**53  # past this, a float skips whole numbers
TINY = 1e-300  # a divisor that stands in for 0
_BLOCK_CELLS = 1 << 20


def blocks(length: int, width: int, cells: int = _BLOCK_CELLS) -> Iterator[slice]:
    """Yield slices that cut `length` rows of `width` cells into pieces that fit the cache."""
    step = max(1, cells // max(1, width))
    return (slice(start, min(start + step, length)) for start in range(0, length, step))


def ratio(numerator: Any, denominator: Any) -> Floats:
    """Return the quotient, and 0 where the denominator is not positive."""
    numerator, denominator = np.broadcast_arrays(numerator, denominator)
    return np.divide(numerator, denominator, out=np.zeros(numerator.shape), where=denominator > 0)


def evenly_spaced(count: int, most: int) -> Integers:
    """Return the positions of all of so many things, or of an evenly spaced sample."""
    return np.linspace(0, count - 1, min(count, most)).astype(np.intp)


def all_whole(values: Array) -> bool:
    return bool((values == np.rint(values)).all())


def as_counts(sizes: Array) -> Array:
    """Return total weights as integers if all are whole, and else as they are."""
    return sizes.astype(np.int64) if all_whole(sizes) and sizes.max(initial=0) < 2**62 else sizes


def group_means(points: Floats, weights: Floats, codes: Integers, count: int = 0) -> Floats:
    """Return the weighted mean of each group's points. No group may be empty."""
    sums = [np.bincount(codes, weights * along, count) for along in points.T]
    return np.column_stack(sums) / np.bincount(codes, weights, count)[:, None]


@contextmanager
def making_many() -> Iterator[None]:
    """Pause the collector, which an object per column of a wide table would set off in vain."""
    paused = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if paused:
            gc.enable()
