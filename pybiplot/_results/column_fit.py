"""How much a column and its levels put into a map, and how well the map shows them."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._engine.additive import Placement
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._results.model import Measures


@dataclass(frozen=True, eq=False)
class ColumnFit:
    """Arrays have one element, or row, per dimension."""

    score_sums: Floats  # the kernel's sums of weights × scores
    inertia: Floats  # u'Bₖu
    cos2: Floats
    contribution: Floats
    predictivity: float


def column_fit(
    placement: Placement, sums: Floats, scatter: Floats, supplementary: bool
) -> ColumnFit:
    """`sums` are the kernel's sums of weights × scores, and `scatter` the scores' cross-products.

    On principal axes the contribution is u'Bₖu / λ and the predictivity Σ u'Bₖu / trace Bₖ. The
    forms used here also hold on axes that are turned, or that come from other points.
    """
    term, kernel = placement.term, placement.term.kernel
    inertia = term.weight * ratio(kernel.inner(sums, sums).diagonal(), scatter.diagonal())
    own = kernel.inner(placement.sums, placement.sums)
    explained = 2 * np.trace(kernel.inner(sums, placement.sums)) - (scatter * own).sum()
    return ColumnFit(
        score_sums=sums,
        inertia=inertia,
        cos2=ratio(inertia, term.inertia),
        contribution=(0.0 if supplementary else term.weight) * own.diagonal(),
        predictivity=float(ratio(explained, kernel.inertia)),
    )


def level_table(placement: Placement) -> tuple[tuple[Hashable, Array, Floats], Floats]:
    """A column's name, levels and counts; and its level points."""
    kernel = placement.term.kernel
    assert isinstance(kernel, Tabulated)
    levels = placement.column.coding.labels(kernel.support)
    return (placement.term.name, levels, kernel.counts), placement.points(kernel.support).T


def level_measures(placement: Placement, fit: ColumnFit, inertias: Floats) -> Measures:
    """Both agree with multiple correspondence analysis under its metric.

    A level's cos² is the squared correlation of its indicator with the dimension. The column's
    contribution is shared among its levels in proportion to count × coordinate².
    """
    (_, _, counts), points = level_table(placement)
    variation = counts * (1 - counts / counts.sum())
    moments = counts[:, None] * points**2
    return Measures(
        cos2=ratio(fit.score_sums.T**2, variation[:, None] * inertias),
        contribution=fit.contribution * ratio(moments, moments.sum(axis=0)),
    )
