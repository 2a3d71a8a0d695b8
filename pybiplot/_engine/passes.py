"""These sums run over all rows, whether in memory or in the partitions of a Dask frame.

Each partition gets the same kernels on its own rows. A pass is a tree of sums, so a lost task is
simply run again, and a worker holds one partition and a few matrices of cross-products.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.additive import Placement, sum_of_points
from pybiplot._engine.indicators import indicator_products
from pybiplot._engine.orientation import signs_of, tail_signs, third_moments
from pybiplot._frames.dask.partitions import Partitions
from pybiplot._memory import check_square
from pybiplot._metrics.columns.kernel import Kernel

_MOST_FEATURES = 6_000  # whose cross-products take 0.3 GB for each partition under way


def add_up(
    kernels: Sequence[Kernel],
    weights: Floats,
    partitions: Partitions | None,
    measure: Callable[[Sequence[Kernel], Floats], Sequence[Any]],
) -> list[Any]:
    """Return the arrays that `measure` makes of the kernels and weights, summed over all rows."""
    if partitions is None:
        return list(measure(kernels, weights))

    def visit(frame: pd.DataFrame, weights: Floats) -> Sequence[Any]:
        return measure([kernel.on(frame, weights) for kernel in kernels], weights)

    return partitions.add_up(visit)


def cross_products(
    kernels: Sequence[Kernel], weights: Floats, partitions: Partitions | None
) -> Floats:
    size = sum(kernel.size for kernel in kernels)
    if partitions is not None:
        way_out, noun = "Merge rare levels, or use fewer columns.", "levels and distinct values"
        check_square(size, "A fit of a Dask frame", way_out, _MOST_FEATURES, noun=noun)
    return add_up(kernels, weights, partitions, lambda *part: [indicator_products(*part)])[0]


def scores_of(placements: Sequence[Placement], kernels: Sequence[Kernel]) -> Floats:
    """Return the scores of the rows that `kernels` hold, which start with the placements' own."""
    pairs = zip(placements, kernels, strict=False)
    return sum_of_points([replace(p, term=replace(p.term, kernel=kernel)) for p, kernel in pairs])


def row_signs(
    placements: Sequence[Placement], scores: Floats, weights: Floats, partitions: Partitions | None
) -> Floats:
    """Return `tail_signs` of all rows, given the `scores` of those in memory."""
    if partitions is None:
        return tail_signs(scores, weights)

    def measure(kernels: Sequence[Kernel], weights: Floats) -> list[Floats]:
        return [third_moments(scores_of(placements, kernels), weights)]

    return signs_of(add_up([p.term.kernel for p in placements], weights, partitions, measure)[0])
