"""A user's limits on some columns are met in a part of the plane, or in upright strips."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, NEGLIGIBLE, TINY, Array, Floats, Mask, blocks
from pybiplot._engine.additive import Placement
from pybiplot._engine.polygons import box_around, in_plane, intersect
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.coding import Column, is_missing
from pybiplot._frames.labels import label_array

_GRID = 301
_FAR = 1e4  # a region that reaches this many times the rows' extent counts as open-ended
_SLACK = 1e-10  # of a column's range


@dataclass(frozen=True, eq=False)
class Limit:
    """A limit is a closed range of values, or some levels' codes."""

    low: float = -np.inf
    high: float = np.inf
    codes: Array | None = None

    def admits(self, values: Array, slack: float = 0.0) -> Mask:
        """Return which encoded values meet it. A missing value meets no limit."""
        if self.codes is not None:
            return np.isin(values, self.codes)
        return (values >= self.low - slack) & (values <= self.high + slack) & ~is_missing(values)


Limited = Sequence[tuple[Placement, Limit]]


def limits_by_column(limits: Any) -> dict[Hashable, Any]:
    """Return them from a dict, or from a frame that has one row of two limits per variable."""
    if isinstance(limits, pd.DataFrame) and limits.shape[1] == 2:
        limits = {name: (low, high) for name, low, high in limits.itertuples(name=None)}
    if not isinstance(limits, Mapping) or not limits:
        raise DataError(
            'limits must be a dict such as {"length": (2, 5), "mass": (10, None)}, or a frame '
            "with one row per variable and two columns, the lower and the upper limit."
        )
    return dict(limits)


def read_limit(column: Column, given: Any) -> Limit:
    name = quoted(column.name)
    is_range = column.is_quantity or (column.kind == "ordered" and isinstance(given, tuple))
    if not is_range:
        levels = list(given) if pd.api.types.is_list_like(given) else [given]
        return Limit(codes=_encoded(column, levels))
    ordered = pd.api.types.is_list_like(given) and not isinstance(given, Mapping | set)
    if not ordered or len(given) != 2:
        raise DataError(
            f"The limits of {name} must be a pair (lower, upper), with None for an open end; "
            f"got {given!r}."
        )
    low, high = (
        _end(column, value, open_end)
        for value, open_end in zip(given, (-np.inf, np.inf), strict=True)
    )
    if low > high or low == np.inf or high == -np.inf:
        raise DataError(f"No value meets the limits of {name}: {given!r}. Give (lower, upper).")
    return Limit(low, high)


def _end(column: Column, value: Any, open_end: float) -> float:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return open_end
    if isinstance(value, Real) and np.isinf(float(value)):
        return float(value)
    if isinstance(value, str) and column.kind in ("date", "duration"):
        try:
            value = pd.Timestamp(value) if column.kind == "date" else pd.Timedelta(value)
        except ValueError:
            raise DataError(
                f"The limit {value!r} of {quoted(column.name)} is not a {column.kind}."
            ) from None
    return float(_encoded(column, [value])[0])


def _encoded(column: Column, values: list[Any]) -> Array:
    series = pd.Series(label_array(values), name=column.name).infer_objects()
    encoded = column.coding.encode(series)
    if (unknown := is_missing(encoded)).any():
        known = column.coding.labels(np.unique(column.values[~column.missing]))
        raise DataError(
            f"The limits of {quoted(column.name)} name {listed(series[unknown])}, which the fit "
            f"never saw. It saw {listed(known, 30)}."
        )
    return encoded


def slack_of(column: Column) -> float:
    """Return how far a computed value may pass a limit through rounding alone."""
    low, high = map(float, column.extent)
    return _SLACK * (high - low) + 4 * float(np.spacing(max(-low, high)))


class Shape(ABC):
    """It lies where normals @ point <= bounds."""

    normals: Floats
    bounds: Floats

    @abstractmethod
    def holds(self, points: Floats) -> Mask:
        """Return which points, in the shape's own one or two dimensions, lie in it."""

    def pieces(self, frame: Floats) -> list[Floats]:
        """Its polygons within a convex frame."""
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
        limits = self.bounds + _SLACK * np.abs(self.bounds).max()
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
