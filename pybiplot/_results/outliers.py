"""A `Screen` is learned from the fitted rows, each measured as if the fit had not seen it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pybiplot._arrays import MARGIN, TINY, Floats, Integers, Mask, ratio
from pybiplot._engine import extremes
from pybiplot._errors import silenced
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import QUANTITIES
from pybiplot._frames.columns.numbers import ScoreCoding
from pybiplot._frames.columns.warps import RankCoding
from pybiplot._frames.table import NewRows
from pybiplot._matrices import by_column, by_row, dense, like, stored
from pybiplot._metrics.columns.cyclic import periods_of
from pybiplot._metrics.rows.mixed import Gower
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._metrics.terms import Term
from pybiplot._projection.distances import GowerProjector, MatrixSchema
from pybiplot._projection.residuals import (
    ColumnResiduals,
    DistanceResiduals,
    Measured,
    without_rounding,
)
from pybiplot._projection.screen import Screen, Verdict, unclipped
from pybiplot._projection.tables import SumProjector

_CHANCE = 0.01  # that an ordinary new row passes one of the two limits
_FENCE_CHANCE = 0.002
_FEW_COLUMNS = 100  # of more, those that are mostly 0 have no fence, so that they stay sparse
_MOST_ROWS = 100_000  # that the limits are learned from


def sampled(weights: Floats) -> Mask:
    """Return the fitted rows, or a fixed sample of very many."""
    chosen = weights > 0
    if (count := int(chosen.sum())) > _MOST_ROWS:
        chosen[chosen] = np.random.default_rng(0).random(count) < _MOST_ROWS / count
    return chosen


class _Cases(NamedTuple):
    """The fitted rows that the limits are learned from. Whole weights count cases."""

    chosen: Mask
    weights: Floats
    counts: Floats
    masses: Floats  # the share that one case of each row has in the whole table

    @classmethod
    def of(cls, row_map: Any) -> "_Cases":
        weights, source = row_map.weights[chosen := sampled(row_map.weights)], row_map.source
        are_whole = not source.sampling and (weights == weights.round()).all()
        counts = weights if are_whole else np.ones(len(weights))
        total = row_map.weights.sum() if source.partitions is None else source.partitions.total
        return cls(chosen, weights, counts, weights / counts / total)


def learned_screen(row_map: Any) -> Screen:
    """Return that of a `RowMap`."""
    cases, residuals = _Cases.of(row_map), row_map.residuals()
    points, rows = row_map.coordinates[cases.chosen], None
    if isinstance(residuals, ColumnResiduals) or _are_fenced(row_map):
        with silenced():  # the fit has warned of these rows already
            rows = row_map.own_rows(cases.chosen)
    squares = _held_out_off_map(row_map, residuals, rows, cases)
    usual = extremes.ordinary(np.sqrt(squares), cases.counts)
    off_map = extremes.limit(squares[usual], cases.counts[usual], _CHANCE / 2)
    cloud = extremes.ellipsoid(points, cases.weights, cases.counts)
    squares, usual = _held_out_on_map(cloud, points, cases), cloud.inside
    on_map = extremes.limit(squares, cases.counts[usual], _CHANCE / 2 if off_map else _CHANCE)
    off_map = max(off_map, MARGIN * float(np.mean(points[usual] ** 2)), np.sqrt(TINY))
    ellipsoid, (fenced, fences) = (cloud.centre, cloud.whitening), _fences(row_map, rows)
    return Screen(
        row_map.schema, residuals, *ellipsoid, (on_map or 1.0) ** 0.5, off_map**0.5, fenced, fences
    )


def of_fitted_rows(row_map: Any, chosen: Mask | None = None) -> Verdict:
    """Return the verdict on all or some rows of a `RowMap`: for a Dask frame, of its sample."""
    chosen = np.ones(len(row_map.weights), dtype=bool) if chosen is None else chosen
    screen, points = row_map.screen, row_map.coordinates[chosen]
    if isinstance(screen.schema, MatrixSchema):  # whose matrix the fit may have overwritten
        rows = NewRows(row_map.source.index[chosen], None, chosen)
        known = Measured._make(own[chosen] for own in _by_distances(row_map, screen.residuals))
        return screen.verdict(rows, points, None, known)
    with silenced():
        return screen.verdict(row_map.own_rows(chosen), points, row_map.basis(chosen))


def _by_distances(row_map: Any, residuals: DistanceResiduals) -> Measured:
    """Return how far all rows lie from a map of distances, without measuring those again."""
    points = row_map.coordinates
    if isinstance(residuals.projector, GowerProjector):
        totals = row_map.squared_distances()
        squares = without_rounding(totals - (points**2).sum(axis=1), totals)
        return Measured(squares, totals, np.full(len(points), -1))
    distances = residuals.projector.solved.dissimilarities
    if not row_map.weights.all():
        distances = row_map.space.rows.merged(distances, row_map.space.weightless)
    return residuals.misfits(distances, points)


def _held_out_on_map(cloud: extremes.Ellipsoid, points: Floats, cases: _Cases) -> Floats:
    """Return the squared distances from ellipsoids that lack the case: Sherman and Morrison's."""
    masses = cases.masses[cloud.inside] * cases.weights.sum() / (cases.weights @ cloud.inside)
    squares = cloud.distances(points[cloud.inside]) ** 2 / (1 - masses.mean())
    return squares / (1 - masses * (1 + squares)).clip(MARGIN)


def _held_out_off_map(row_map: Any, residuals: Any, rows: Any, cases: _Cases) -> Floats:
    """Return the squared distances from maps that lack the case, as of a regression's residuals.

    None is more than that from the others' centroid, which it is if the case alone has an axis.
    """
    points, basis = row_map.coordinates[cases.chosen], row_map.basis(cases.chosen)
    if isinstance(residuals, ColumnResiduals):
        squares, totals, _ = residuals.measure(rows, points, basis)
        growth = 1 + ratio(_growth(residuals, rows, cases.masses, row_map.terms), totals)
    else:
        found, growth = _by_distances(row_map, residuals), np.ones(len(points))
        squares, totals = found.squares[cases.chosen], found.totals[cases.chosen]
    steps = points if basis is None else np.hstack([points, basis.T])
    steps = (steps - np.average(steps, 0, cases.weights)) * np.sqrt(cases.weights)[:, None]
    shares = (np.linalg.qr(steps)[0] ** 2).sum(axis=1) * cases.weights.sum() / cases.weights
    free, most = 1 - cases.masses * (1 + shares), totals / (1 - cases.masses) ** 2
    held_out = np.where(free > MARGIN, ratio(squares, free**2), np.inf).clip(max=most)
    return (growth * np.where(np.isfinite(held_out), held_out, squares)).clip(0)


def _growth(
    residuals: ColumnResiduals, rows: NewRows, masses: Floats, terms: Sequence[Term]
) -> Floats:
    """Return what the squared distances would gain if each case had no part in the scales.

    A cell with a share s in its column's scale grows by s / (1 - s); with all, its column goes.
    """

    def gains(squares: Floats, shares: Floats, masses: Floats) -> Floats:
        return squares * (ratio(1 - masses, 1 - shares - MARGIN) * (shares < 1 - 1e3 * MARGIN) - 1)

    total, summed = np.zeros(len(masses)), residuals.summed
    for k in (k for k in residuals.spreads if terms[k].kernel.name == "chisquare"):
        spreads = residuals.spreads[k].at(rows.values[k])[0]
        total += gains(spreads, masses * (1 + spreads / terms[k].weight), masses)
    scaled = residuals.centres is not None or (summed is not None and (summed.scales != 1).any())
    if not scaled or residuals.whitening.ndim == 2:
        return total
    cells, means = residuals.cells(rows)
    own, squares = (
        by_row(cells, masses),
        np.nan_to_num(stored(cells) - by_column(cells, means)) ** 2,
    )
    if summed is None:
        shares = own * stored(cells) * by_column(cells, residuals.whitening**2)
    else:
        variances = (summed.moments[3] / summed.scales) ** 2
        shares = own * squares * by_column(cells, ratio(summed.scales != 1, variances))
        shares = np.where(by_column(cells, summed.scales != 1), shares / (1 - own), own)
    return total + like(cells, gains(squares, shares, own)) @ residuals.whitening**2


def _are_fenced(row_map: Any) -> bool:
    """Return whether the distance is a sum over columns, in which a value counts by itself."""
    projector = row_map.projector
    if isinstance(projector, SumProjector):
        return True
    distance = getattr(projector, "reference", None) and projector.reference.distance
    return isinstance(distance, SummedDistance | Gower)


def _fences(row_map: Any, rows: NewRows | None) -> tuple[Integers, Floats]:
    """Return the positions of the measurements that have fences, and those."""
    if rows is not None and _are_fenced(row_map):
        columns, cyclic = row_map.schema.columns, periods_of(t.kernel for t in row_map.terms)
        positions = np.flatnonzero([_is_measured(c) and c.name not in cyclic for c in columns])
        if len(positions):
            numbers = unclipped(rows, columns, positions)
            filled = np.ones(len(rows.index)) @ like(numbers, stored(numbers) != 0)
            some = (2 * filled > len(rows.index)) | (len(positions) <= _FEW_COLUMNS)
            some |= [isinstance(columns[k].coding, RankCoding) for k in positions]
            if some.any():
                fences = extremes.fences(dense(numbers[:, np.flatnonzero(some)]), _FENCE_CHANCE)
                return positions[some][fences[1] > 0], fences[:, fences[1] > 0]
    return np.empty(0, dtype=np.intp), np.empty((2, 0))


def _is_measured(column: Column) -> bool:
    scored = isinstance(column.coding, ScoreCoding)
    return column.kind in QUANTITIES and column.is_quantity and not scored


def far_out(row_map: Any, points: Floats, chance: float) -> Integers:
    """Return the positions of the outliers that also stand far out among `points`, farthest first.

    The `points` are the fitted rows on one or two dimensions. Far out is beyond the distance that
    any row of a normal cloud of their number passes with this `chance`.
    """
    some = points[sampled(np.ones(len(points)))]
    distances = extremes.ellipsoid(some, *np.ones((2, len(some)))).distances(points)
    far = np.flatnonzero(beyond := distances**2 > -2 * np.log(chance / len(points)))
    if len(far):
        far = far[of_fitted_rows(row_map, beyond).frame["outlier"].to_numpy()]
    return far[np.argsort(-distances[far].round(8), kind="stable")]
