"""A convex polygon in the plane is an array of its vertices."""

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Floats


def box_around(points: Floats, margin: float) -> Floats:
    """Return a rectangle round the points, wider on each side by `margin` times its longer side."""
    low, high = points.min(axis=0), points.max(axis=0)
    pad = margin * ((high - low).max() or 1.0)
    (left, bottom), (right, top) = low - pad, high + pad
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def intersect(polygon: Floats, normals: Floats, limits: Floats) -> Floats:
    """Return the part of a polygon where normals @ point <= limits. It may have no vertices."""
    for _ in range(len(limits)):
        if len(polygon) < 3:
            break
        excess = polygon @ normals.T - limits
        rounding = NEGLIGIBLE * (np.abs(polygon) @ np.abs(normals.T) + np.abs(limits))
        excess[np.abs(excess) < rounding] = 0
        if excess.max() <= 0:
            break
        polygon = _cut(polygon, excess[:, excess.max(axis=0).argmax()])
    return polygon if len(polygon) >= 3 else np.empty((0, 2))


def _cut(polygon: Floats, excess: Floats) -> Floats:
    vertices = []
    for here in range(len(polygon)):
        there = (here + 1) % len(polygon)
        if excess[here] <= 0:
            vertices.append(polygon[here])
        if np.sign(excess[here]) * np.sign(excess[there]) < 0:
            fraction = excess[here] / (excess[here] - excess[there])
            vertices.append(polygon[here] + fraction * (polygon[there] - polygon[here]))
    return np.array(vertices).reshape(-1, 2)


def nearest_regions(points: Floats, spread: Floats, frame: Floats) -> list[Floats]:
    """Return for each point j the part of `frame` where spread[j] - 2 points[j].y is least."""
    return [
        intersect(frame, 2 * (points - point), spread - own)
        for point, own in zip(points, spread, strict=True)
    ]


def in_plane(points: Floats) -> Floats:
    """Return points of one or two dimensions as (n, 2)."""
    return np.pad(points, ((0, 0), (0, 2 - points.shape[1])))
