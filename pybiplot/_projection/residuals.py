"""How far rows lie off a map, and which column puts them there.

A map is a flat in the space of all dimensions, along the directions of its projector. After the
map's own directions, the projector of a partial model has those that were taken out.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pybiplot._arrays import MARGIN, NEGLIGIBLE, TINY, Floats, Integers, Mask, blocks, ratio
from pybiplot._engine.additive import Placement
from pybiplot._errors import silenced, warn
from pybiplot._frames.columns.coding import is_missing
from pybiplot._frames.columns.values import Values, cells_of
from pybiplot._frames.table import NewRows
from pybiplot._matrices import Matrix, by_column, by_row, dense, like, stored
from pybiplot._metrics.columns.curves import ValuePoints
from pybiplot._metrics.rows.differences import differences
from pybiplot._projection.counts import LogRatioProjector, ProfileProjector
from pybiplot._projection.distances import (
    EmbeddedProjector,
    GowerProjector,
    StressProjector,
    TipRows,
    embedded,
)
from pybiplot._projection.tables import SumProjector

_LIKELY = 32  # the columns, of a sparse table, in which a 0 can be to blame
_LARGE_MEAN = 1e3  # a sum of squares that held this would lose too many digits
_CACHE_CELLS = 1 << 18


class Limits(NamedTuple):
    """The limits of ordinary rows, against which a column is blamed."""

    whitening: Floats  # (k, k): it takes a step on the map to units of the limit there
    steps: Floats  # (m, k): the rows' steps from the centre, in those units
    off_map: float  # squared


class Measured(NamedTuple):
    squares: Floats  # of the rows' distances from the map
    totals: Floats  # and from the centroid; infinite if the map is no projection
    blamed: Integers  # the columns' positions in the schema, or -1


@dataclass(frozen=True, eq=False)
class ColumnResiduals:
    """The squared distance from the map is a sum over the columns.

    A *linear* column has one centred cell in each row: a scaled number, a part of a profile, or a
    logarithm. Any other is one of a `SumProjector`'s `others`.
    """

    projector: SumProjector | EmbeddedProjector | ProfileProjector | LogRatioProjector
    # It takes linear cells to orthonormal ones: a factor for each, or else a matrix.
    whitening: Floats
    centres: Floats | None = None  # of profiles: the average one
    spreads: Mapping[int, ValuePoints] = field(
        default_factory=dict
    )  # of the other columns, by position
    # Their (k, k) parts of the directions' inner products.
    grams: Sequence[Floats] = ()

    @classmethod
    def of_sums(
        cls, projector: Any, placements: Sequence[Placement], whitening: Floats | None = None
    ) -> "ColumnResiduals":
        others: dict[int, Any] = {
            k: p for k, p in enumerate(placements) if not p.term.kernel.linear
        }
        if whitening is None:
            whitening = np.sqrt([p.term.weight for p in placements if p.term.kernel.linear])
        spreads = {k: p.term.kernel.value_spreads(p.term.weight) for k, p in others.items()}
        grams = [p.term.weight * p.term.kernel.inner(p.sums, p.sums) for p in others.values()]
        return cls(projector, whitening, None, spreads, grams)

    @property
    def summed(self) -> SumProjector | None:
        own = self.projector
        own = own.summed if isinstance(own, EmbeddedProjector) else own
        return own if isinstance(own, SumProjector) else None

    @cached_property
    def _directions(self) -> Floats:
        """Return their parts in the orthonormal cells, as (k, linear columns)."""
        own: Any = self.summed or self.projector
        slopes = own.slopes if self.summed else own.standard.T
        if isinstance(own, LogRatioProjector):
            slopes = slopes * own.masses
        if self.whitening.ndim == 2:
            return np.linalg.solve(self.whitening, slopes.T).T
        return ratio(slopes, self.whitening)

    @cached_property
    def _gram(self) -> Floats:
        return self._directions @ self._directions.T + sum(self.grams)

    def cells(self, rows: NewRows) -> tuple[Matrix, Floats]:
        """Return the linear cells, and the means that a sparse table has yet to lose."""
        own: Any = self.summed or self.projector
        with silenced():  # the rows have been placed, with any warning
            if isinstance(self.projector, EmbeddedProjector):
                rows = embedded(rows, self.projector.distance, warn)
            if isinstance(own, LogRatioProjector):
                return own.centred(own.cells(rows)), np.zeros(len(own.masses))
        if self.centres is not None:
            counts = sparse.csr_array(rows.values) if sparse.issparse(rows.values) else rows.values
            sizes = own.of_total * (counts @ np.ones(counts.shape[1])) + own.constant
            return like(counts, stored(counts) / by_row(counts, sizes)), self.centres
        if not len(own.linear):
            return np.empty((len(rows.index), 0)), np.empty(0)
        items = Values.of(rows.values).items
        cells, (_, means, shifts, _) = cells_of(Values(items[k] for k in own.linear)), own.moments
        if sparse.issparse(cells):
            return like(cells, cells.data / own.scales[cells.indices]), (
                means + shifts
            ) / own.scales
        cells = np.asarray(cells, dtype=float)
        cells -= means
        cells /= own.scales
        return cells, shifts / own.scales

    def _others(self, rows: NewRows, some: slice) -> Iterator[tuple[Floats, Floats, Mask]]:
        """Yield each other column's spreads, (m, k) points and gaps. An imputed level is a gap."""
        for position, spreads in self.spreads.items():
            values = rows.values[position][some]
            gaps = is_missing(values)
            if mixed := rows.mixtures.get(position):
                gaps |= np.isin(np.arange(some.start, some.stop), mixed.rows)
            points = self.summed.others[position].at(values)  # type: ignore[union-attr]
            yield spreads.at(values)[0] * ~gaps, (points * ~gaps).T, gaps

    def measure(
        self, rows: NewRows, points: Floats, basis: Floats | None, limits: Limits | None = None
    ) -> Measured:
        """Return the rows' distances; and given the `limits`, the columns to blame."""
        (cells, means), count = self.cells(rows), len(points)
        if self.whitening.ndim == 2:
            cells = dense(cells)
        taken = np.empty((count, 0)) if basis is None else basis.T
        width = cells.nnz // max(count, 1) + _LIKELY if sparse.issparse(cells) else len(means)
        width += len(self.spreads) * len(self._gram)
        found = Measured(np.empty(count), np.empty(count), np.full(count, -1))
        linear = self.summed.linear if self.summed else np.arange(len(means))
        places = np.append(linear, [*self.spreads]).astype(int)
        for some in blocks(count, width, _CACHE_CELLS):
            split = _Split(self, cells[some], means, [*self._others(rows, some)], taken[some])
            found.squares[some], found.totals[some] = split.squares, split.totals
            if limits:
                at = split.blamed(limits._replace(steps=limits.steps[some]))
                found.blamed[some] = np.where(at < 0, -1, places[at])
        return found


class _Split:
    """Some rows' distances, split by column. A row with gaps is measured in its other columns."""

    def __init__(
        self,
        whole: ColumnResiduals,
        cells: Matrix,
        means: Floats,
        others: list[tuple[Floats, Floats, Mask]],
        taken: Floats,
    ) -> None:
        self.whole, self.others, directions = whole, others, whole._directions
        self._whiten(cells, means)
        cells, means = self.cells, self.means
        products = cells @ directions.T - directions @ means + sum(own[1] for own in others)
        squares = like(cells, stored(cells) ** 2) @ np.ones(len(means))
        self.totals = squares - 2 * (cells @ means) + means @ means + sum(own[0] for own in others)
        self.feet, shown = _nearest(whole._gram, products, taken)
        gaps = like(cells, self.gaps)
        lacking = np.flatnonzero(gaps @ np.ones(len(means)) + sum(own[2] for own in others))
        for some in blocks(len(lacking), directions.size + whole._gram.size):
            at = lacking[some]
            grams = whole._gram - (dense(gaps[at])[:, None] * directions) @ directions.T
            for (_, _, absent), gram in zip(others, whole.grams, strict=True):
                grams[absent[at]] -= gram
            grams += MARGIN * np.diag(whole._gram.diagonal())  # too few cells fix no point
            self.feet[at], shown[at] = _nearest(grams, products[at], taken[at])
        self.squares = without_rounding(self.totals - shown, self.totals)

    def _whiten(self, cells: Matrix, means: Floats) -> None:
        """Set the orthonormal `cells`, their `gaps`, and the `means` that they have yet to lose."""
        whitening, left = self.whole.whitening, 0 * means
        if sparse.issparse(cells):  # a few of whose columns are written out, and centred
            sizes = np.abs(means * whitening)
            likely = np.argsort(-sizes - np.linalg.norm(self.whole._directions, axis=0))[:_LIKELY]
            likely = np.union1d(likely, np.flatnonzero(sizes > _LARGE_MEAN))
            ends = np.arange(cells.shape[0] + 1) * len(likely)
            zeros = np.full(ends[-1], TINY), np.tile(likely, cells.shape[0]), ends
            cells, left = cells + sparse.csr_array(zeros, cells.shape), means.copy()
            left[likely] = 0.0
        centred = stored(cells) - by_column(cells, means - left)
        self.gaps = np.isnan(centred)
        np.copyto(centred, by_column(cells, left), where=self.gaps)
        if whitening.ndim == 2:
            self.cells, self.means = centred @ whitening * ~self.gaps, left
        else:
            self.cells = like(cells, centred * by_column(cells, whitening))
            self.means = left * whitening

    def blamed(self, limits: Limits) -> Integers:
        """Return the column with the largest part of each row's distance, linear ones first.

        For a row past a limit, it is the column whose change alone would bring the row back most.
        The largest part would not do, as a column that the map follows passes its error to others.
        """
        whole, feet, cells = self.whole, self.feet, self.cells
        fitted = _at_stored(cells, feet, whole._directions) + by_column(cells, self.means)
        residuals = like(cells, (stored(cells) - fitted) * ~self.gaps)
        parts = [
            (spreads - _dots(2 * points - feet @ gram, feet)) * ~gaps
            for (spreads, points, gaps), gram in zip(self.others, whole.grams, strict=True)
        ]
        blamed = _largest(like(cells, stored(residuals) ** 2), parts)
        past = (_dots(limits.steps, limits.steps) > 1) | (self.squares > limits.off_map)
        if len(at := np.flatnonzero(past | (self.squares == 0))):
            blamed[at] = self._cures(at, residuals[at], limits)
        return blamed

    def _cures(self, at: Integers, residuals: Matrix, limits: Limits) -> Integers:
        """Return the columns along which the two squared distances, over their limits, fall most.

        Along a column they are a parabola, which falls by its slope squared over its curvature.
        """
        own, steps, whole = slice(len(limits.whitening)), limits.steps[at], self.whole
        inverse = np.linalg.pinv(whole._gram[own, own])

        def curvatures(lengths: Any, points: Floats) -> Floats:
            off = (lengths - _dots(points @ inverse, points)).clip(0) / limits.off_map
            return off + ((points @ limits.whitening) ** 2).sum(axis=1)

        directions = whole._directions[own].T
        slopes = _at_stored(residuals, steps, (directions @ limits.whitening).T)
        slopes += stored(residuals) / limits.off_map
        slopes *= stored(like(self.cells, ~self.gaps)[at])
        falls, others = ratio(slopes**2, by_column(residuals, curvatures(1.0, directions))), []
        for spreads, points, _ in self.others:
            slopes = (spreads[at] - _dots(points[at], self.feet[at])) / limits.off_map
            slopes += _dots(points[at, own] @ limits.whitening, steps)
            others.append(ratio(slopes**2, curvatures(spreads[at], points[at, own])))
        return _largest(like(residuals, falls), others)


@dataclass(frozen=True, eq=False)
class DistanceResiduals:
    """Rows are known by their distances from the fitted ones, which no columns divide."""

    projector: GowerProjector | StressProjector
    gram: Floats | None = None  # the directions' inner products, if they are not orthonormal

    def measure(
        self, rows: NewRows, points: Floats, basis: Floats | None, limits: Limits | None = None
    ) -> Measured:
        """Return the rows' distances; and where they differ most from the nearest fitted rows."""
        reference = self.projector.reference
        with silenced():  # the rows have been placed, with any warning
            distances = reference.distances(rows)
        if isinstance(self.projector, StressProjector):
            found = self.misfits(distances, points)
        else:
            products, totals = self.projector.of_squares(reference.squares(distances, rows.index))
            feet = points if basis is None else np.hstack([points, basis.T])
            shown = _dots(2 * products - (feet if self.gram is None else feet @ self.gram), feet)
            found = Measured(
                without_rounding(totals - shown, totals), totals, np.full(len(feet), -1)
            )
        if (distance := reference.distance) is None or not len(points):
            return found
        if isinstance(rows, TipRows):
            distance = distance.of_columns(rows.columns)  # type: ignore[attr-defined]
        farthest = distances.max(axis=1, keepdims=True)
        distances = np.where(distances > MARGIN * farthest, distances, farthest)  # not itself
        steps = differences(distance, cells_of(rows.values), _first_largest(-distances)[0])
        return found._replace(blamed=_largest(steps, []))

    def misfits(self, distances: Floats, points: Floats) -> Measured:
        """Return the mean squared error of the dissimilarities that the map implies."""
        from scipy.spatial.distance import cdist

        solved, squares = self.projector.solved, np.empty(len(points))  # type: ignore[union-attr]
        for some in blocks(*distances.shape):
            errors = distances[some] - solved.implied(cdist(points[some], solved.coordinates))
            squares[some] = (errors * (distances[some] > 0)) ** 2 @ solved.weights
        squares = without_rounding(squares, solved.spectrum.total) / solved.weights.sum()
        return Measured(squares, np.full(len(points), np.inf), np.full(len(points), -1))


def without_rounding(squares: Floats, totals: Any) -> Floats:
    """Return squared distances from a map, with 0 for what is negative or only rounding error."""
    return np.where(squares > 100 * NEGLIGIBLE * np.abs(totals), squares, 0.0)


def _nearest(grams: Floats, products: Floats, taken: Floats) -> tuple[Floats, Floats]:
    """Return the nearest points of the flat, and how much of the squared distances they show.

    The `grams` are one for all rows, or one for each. The last coordinates are `taken` as given.
    """
    k, one = products.shape[1] - taken.shape[1], grams.ndim == 2
    left = (
        products[:, :k] - (grams[..., :k, k:] @ taken[:, :, None])[:, :, 0]
        if taken.size
        else products[:, :k]
    )
    if one:
        free = left @ np.linalg.pinv(grams[:k, :k], hermitian=True)
    else:
        free = np.linalg.solve(grams[:, :k, :k], left[:, :, None])[:, :, 0]
    feet = np.hstack([free, taken])
    return feet, _dots(
        2 * products - (feet @ grams if one else (feet[:, None] @ grams)[:, 0]), feet
    )


def _dots(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", left, right))


def _at_stored(matrix: Matrix, left: Floats, right: Floats) -> Floats:
    """Return the product of `left` and `right` at the `stored` cells of a matrix of its shape."""
    if not sparse.issparse(matrix):
        return left @ right
    pairs = zip(left.T, right, strict=True)
    return np.asarray(sum(by_row(matrix, a) * by_column(matrix, b) for a, b in pairs))


def _first_largest(sizes: Floats) -> tuple[Integers, Floats]:
    """Return where each row is largest, whatever the rounding of a tie; and how large."""
    most = sizes.max(axis=1)
    return (sizes >= (most - MARGIN * np.abs(most))[:, None]).argmax(axis=1), most


def _largest(sizes: Matrix, more: Sequence[Floats]) -> Integers:
    """Return each row's largest column, of a matrix and some `more`; or -1 if all are 0."""
    width = sizes.shape[1]
    if not sparse.issparse(sizes):
        at, most = _first_largest(np.column_stack([sizes, *more]) if more else sizes)
        return np.where(most > 0, at, -1)
    best, first, rows = (
        np.zeros(sizes.shape[0]),
        np.zeros(sizes.shape[0], int),
        np.diff(sizes.indptr) > 0,
    )
    best[rows] = np.maximum.reduceat(sizes.data, sizes.indptr[:-1][rows])
    ties = np.where(sizes.data >= by_row(sizes, best * (1 - MARGIN)), sizes.indices, width)
    first[rows] = np.minimum.reduceat(ties, sizes.indptr[:-1][rows])
    at = _largest(best[:, None], more)
    return np.select([at < 0, at == 0], [-1, first], width + at - 1)
