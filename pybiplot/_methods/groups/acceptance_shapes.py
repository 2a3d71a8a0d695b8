"""A user's limits on some columns are met in a part of the plane, or in upright strips."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from pybiplot._arrays import MARGIN, NEGLIGIBLE, TINY, Array, Floats, Mask, blocks
from pybiplot._engine.additive import Placement
from pybiplot._engine.polygons import box_around, in_plane, intersect
from pybiplot._methods.groups.limits import SLACK, Limit, slack_of

_GRID = 301
_FAR = 1e4  # a region that reaches this many times the rows' extent counts as open-ended


Limited = Sequence[tuple[Placement, Limit]]


class Shape(ABC):
    """It lies where normals @ point <= bounds."""

    normals: Floats
    bounds: Floats

    @abstractmethod
    def holds(self, points: Floats) -> Mask:
        """Return which points, in the shape's own one or two dimensions, lie in it."""

    def pieces(self, frame: Floats) -> list[Floats]:
        """Return its polygons within a convex frame."""
        polygon = intersect(frame, self.normals, self.bounds)
        return [polygon] if len(polygon) else []

    def frame_for(self, rows: Floats) -> Floats:
        """Return a box round the rows and the shape's corners, which cuts only open ends."""
        far = box_around(rows, _FAR)
        corners = intersect(far, self.normals, self.bounds)
        own = corners[(np.abs(corners - far.mean(axis=0)) < 0.49 * np.ptp(far, axis=0)).all(axis=1)]
        return box_around(np.vstack([rows, own]), 0.25)


class Predicted(Shape):
    """In this shape, the values that are read off the map meet the limits.

    A straight axis gives a band, and bands meet in a convex polygon. Any other column gives a
    union of convex cells, so with those the outline is traced on a grid.
    """

    def __init__(self, limited: Limited, dims: list[int]) -> None:
        self._limited, self._dims = limited, dims
        self._curved = [(p, limit) for p, limit in limited if not p.term.kernel.linear]
        normals, bounds = [], []
        for placement, limit in (pair for pair in limited if pair[0].term.kernel.linear):
            slope = placement.sums[dims].T[0] * placement.term.kernel.scale
            base = placement.predict(np.zeros((1, len(placement.sums))))[0]
            normals += [slope, -slope]
            bounds += [limit.high - base, base - limit.low]
        closed = np.isfinite(bounds)
        self.normals = in_plane(np.reshape(normals, (-1, len(dims))))[closed]
        self.bounds = np.array(bounds)[closed]

    def holds(self, points: Floats) -> Mask:
        padded = np.zeros((len(points), len(self._limited[0][0].sums)))
        padded[:, self._dims] = points
        met = [limit.admits(p.predict(padded), slack_of(p.column)) for p, limit in self._limited]
        return np.logical_and.reduce(met)

    def frame_for(self, rows: Floats) -> Floats:
        return box_around(rows, 0.25) if self._curved else super().frame_for(rows)

    def pieces(self, frame: Floats) -> list[Floats]:
        convex = super().pieces(frame)
        if not (convex and self._curved):
            return convex
        from contourpy import contour_generator

        x, y = np.linspace(convex[0].min(axis=0), convex[0].max(axis=0), _GRID).T
        grid = np.column_stack([axis.ravel() for axis in np.meshgrid(x, y)])
        margins = [self._margin(placement, limit, grid) for placement, limit in self._curved]
        lengths = np.linalg.norm(self.normals, axis=1).clip(min=TINY)
        margins += list(((self.bounds - grid @ self.normals.T) / lengths).T)
        reach = float(np.ptp(x) + np.ptp(y))
        least = np.min(margins, axis=0).clip(-reach, reach).reshape(_GRID, _GRID)
        tracer = contour_generator(x, y, least, fill_type="OuterOffset")
        outlines: Any = tracer.filled(-NEGLIGIBLE * reach, 2 * reach)
        return [_joined(*outline) for outline in zip(*outlines, strict=True)]

    def _margin(self, predictor: Placement, limit: Limit, grid: Floats) -> Floats:
        """Return about how far each point lies inside: how much better an accepted value reads."""
        values = predictor.term.kernel.knots()
        points, spread = in_plane(predictor.points(values)[self._dims].T), predictor.spread(values)
        accepted = limit.admits(values)
        if accepted.all() or not accepted.any():
            return np.full(len(grid), np.inf if accepted.any() else -np.inf)
        margins = np.empty(len(grid))
        for part in blocks(len(grid), len(values)):
            costs = spread[:, None] - 2 * points @ grid[part].T
            margins[part] = costs[~accepted].min(axis=0) - costs[accepted].min(axis=0)
        return margins / (2 * np.ptp(points, axis=0).max() or 1.0)


def _joined(points: Floats, offsets: Array) -> Floats:
    """Return an outline and its holes as one polygon, which steps out to each hole and back."""
    outer, *holes = np.split(points, offsets[1:-1])
    return np.vstack([outer, *(part for hole in holes for part in (hole, outer[:1]))])[:-1]


class Interpolated(Shape):
    """This is the convex hull of the points of all rows that would meet the limits.

    A row is the sum of its values' points, so this is the sum of one hull per column. An open
    end, or a column with no limits, reaches as far as the observed values do.
    """

    def __init__(self, limited: Limited, dims: list[int]) -> None:
        sets = [in_plane(p.points(_allowed(p, limit))[dims].T) for p, limit in limited]
        self.normals, self.bounds = np.zeros((1, 2)), np.array([-1.0])  # nowhere
        if all(len(points) for points in sets):
            # A sum has its parts' edges, and in any direction their reaches add up.
            across = np.eye(2)[: len(dims)]
            if len(dims) == 2:
                across = np.vstack([across, *map(_edge_normals, sets)])
            self.normals = np.vstack([across, -across])
            self.bounds = np.sum([(part @ self.normals.T).max(axis=0) for part in sets], axis=0)

    def holds(self, points: Floats) -> Mask:
        limits = self.bounds + SLACK * np.abs(self.bounds).max()
        inside = np.empty(len(points), dtype=bool)
        for part in blocks(len(points), len(limits)):
            inside[part] = (in_plane(points[part]) @ self.normals.T <= limits).all(axis=1)
        return inside


def _allowed(placement: Placement, limit: Limit) -> Array:
    """Return values whose points span those of all that meet the limit."""
    kernel, column = placement.term.kernel, placement.column
    if not column.is_quantity:
        return kernel.knots()[limit.admits(kernel.knots())]
    low, high = column.extent
    low = min(low, limit.high) if limit.low == -np.inf else limit.low
    high = max(high, limit.low) if limit.high == np.inf else limit.high
    if kernel.linear:
        return np.array([low, high])
    distinct = np.unique(column.values[~column.missing])
    return np.union1d(kernel.knots(), distinct).clip(low, high)


def _edge_normals(points: Floats) -> Floats:
    from scipy.spatial import ConvexHull

    _, spreads, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    if len(points) < 3 or spreads[1] <= MARGIN * spreads[0]:
        return axes
    return ConvexHull(points).equations[:, :2]
