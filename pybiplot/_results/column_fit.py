"""These measures say how much a column puts into a map, and how well the map shows it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Floats, Mask, ratio
from pybiplot._engine.additive import Placement, place_terms
from pybiplot._engine.principal import AdditiveMap
from pybiplot._engine.regression import Regression, indicator_variation
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._results.parts import Measures


@dataclass(frozen=True, eq=False)
class ColumnFit:
    """Its arrays have one element per dimension."""

    inertia: Floats  # u'Bₖu
    cos2: Floats
    contribution: Floats
    total: float  # the column's inertia in all dimensions
    predictivity: float
    levels: Regression | None = None  # of a categorical column's indicators, on the rows


Fits = dict[Hashable, ColumnFit]


def column_fits(solved: AdditiveMap, weights: Floats, divisor: float = 1.0) -> Fits:
    """Return each column's fit to principal coordinates, with its inertias over `divisor`.

    On principal axes the contribution is u'Bₖu / λ and the predictivity Σ u'Bₖu / trace Bₖ. The
    forms used here also hold on axes that are turned.
    """
    placements, fits = [*solved.active, *solved.supplementary], Fits()
    if solved.score_sums is not None:
        scatter, score_sums = solved.score_sums
    else:
        weighted = solved.scores * weights
        scatter = weighted @ solved.scores.T
        score_sums = {
            p.term.name: p.sums for p in place_terms([p.term for p in placements], weighted)
        }
    linear = [position for position, p in enumerate(placements) if p.term.kernel.linear]
    if linear:
        shapes = np.less(linear, len(solved.active))
        fits |= _linear_fits([placements[k] for k in linear], shapes, scatter, score_sums, divisor)
    for position, placement in enumerate(placements):
        term, kernel, sums = placement.term, placement.term.kernel, score_sums[placement.term.name]
        if kernel.linear:
            continue
        inertia = term.weight * ratio(kernel.inner(sums, sums).diagonal(), scatter.diagonal())
        own = kernel.inner(placement.sums, placement.sums)
        explained = 2 * np.trace(kernel.inner(sums, placement.sums)) - (scatter * own).sum()
        fits[term.name] = ColumnFit(
            inertia=inertia / divisor,
            cos2=ratio(inertia, term.inertia),
            contribution=(term.weight if position < len(solved.active) else 0.0) * own.diagonal(),
            total=term.inertia / divisor,
            predictivity=float(ratio(explained, kernel.inertia)),
            levels=level_regression(kernel, sums, scatter),
        )
    return fits


def _linear_fits(
    placements: Sequence[Placement],
    active: Mask,
    scatter: Floats,
    score_sums: Mapping[Hashable, Floats],
    divisor: float,
) -> Fits:
    """Return the same measures for many euclidean columns at once."""
    terms = [placement.term for placement in placements]
    own = np.hstack([placement.sums for placement in placements]).T
    sums = np.hstack([score_sums[term.name] for term in terms]).T
    weights, wholes = np.array([(term.weight, term.kernel.inertia) for term in terms]).T
    inertias = weights[:, None] * ratio(sums**2, scatter.diagonal())
    shown = ratio(((2 * sums - own @ scatter) * own).sum(axis=1), wholes)
    cos2, shares = (
        ratio(inertias, (weights * wholes)[:, None]),
        (weights * active)[:, None] * own**2,
    )
    each = map(
        ColumnFit,
        inertias / divisor,
        cos2,
        shares,
        (weights * wholes / divisor).tolist(),
        shown.tolist(),
    )
    return {term.name: fit for term, fit in zip(terms, each, strict=True)}


def level_regression(kernel: Kernel, sums: Floats, scatter: Floats) -> Regression | None:
    """Return it from the kernel's sums of weights × scores, or None for a numeric column."""
    if not isinstance(kernel, Tabulated) or kernel.column.is_quantity:
        return None
    return Regression(scatter, sums, indicator_variation(kernel.counts))


def level_measures(fit: ColumnFit, counts: Floats, points: Floats) -> Measures:
    """Return one column's levels' measures, which under MCA's metric are those of MCA.

    A level's cos² is the squared correlation of its indicator with the dimension. The column's
    contribution is shared among its levels in proportion to count × coordinate².
    """
    assert fit.levels is not None
    moments = counts[:, None] * points**2
    return Measures(fit.levels.r_squared, fit.contribution * ratio(moments, moments.sum(axis=0)))
