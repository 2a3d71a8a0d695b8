"""The contours of a surface are drawn where there are rows, and labelled where there is room."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._plotting.scene import POINT_TIER, Label, Line, Markers, Scene
from pybiplot._plotting.wording import text_size

_CELLS = 150  # along the grid's longer side
# As shares of the rows' extent: how far the contours pass the outer rows, the radius of the
# narrowest gap that they leave open, and the length of the shortest piece that is worth drawing.
_RIM, _LEAST_GAP, _SHORTEST = 0.04, 0.1, 0.1
_GAP = 1.6  # in so many typical spaces between rows, for a few rows
_LABELLED_AGAIN = 0.35  # a level's other pieces get a label too, from this length
_MOST_OBSTACLES = 2_000  # points of one mark


class Ground:
    """It holds a surface's heights on a grid, and where that grid lies among the rows.

    That is wherever a disc that touches no row cannot reach. So the contours cross the usual
    spaces between rows, but neither the inside of an arch nor the gap between two clusters.
    """

    def __init__(self, scene: Scene, rows: Floats, heights: Callable[[Floats], Floats]) -> None:
        from scipy.ndimage import distance_transform_edt
        from scipy.spatial import KDTree

        self.extent = float(np.ptp(rows, axis=0).max())
        radius = self.extent * max(_LEAST_GAP, _GAP / np.sqrt(len(rows)))
        step, rim = self.extent / _CELLS, _RIM * self.extent
        ends = zip(
            rows.min(axis=0) - radius - step, rows.max(axis=0) + radius + 2 * step, strict=True
        )
        self._axes = [np.arange(low, high, step) for low, high in ends]
        nodes = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1)
        near = KDTree(rows).query(nodes, distance_upper_bound=radius)[0] < radius
        self._depths = step * distance_transform_edt(near) - (radius - rim)
        needed = self._depths > -2 * step
        self._heights = np.full(needed.shape, np.nan)
        self._heights[needed] = heights(nodes[needed])
        inside = self._heights[self._depths > 0]
        self.span = float(inside.min()), float(inside.max())
        if scene.flat:  # a contour is then an upright line
            self._axes.append(np.linspace(scene.frame[0, 1], scene.frame[1, 1], _CELLS // 3))
            self._depths, self._heights = (
                np.repeat(own[:, None], _CELLS // 3, axis=1)
                for own in (self._depths, self._heights)
            )
            self.extent = float(np.ptp(self._axes[1]))

    def pieces(self, level: float) -> list[Floats]:
        """Return the lines of one level, the longest first."""
        from contourpy import contour_generator
        from scipy.interpolate import RegularGridInterpolator

        depth_at = RegularGridInterpolator(self._axes, self._depths, bounds_error=False)
        (across, up), grid = self._axes, np.ma.masked_invalid(self._heights.T)
        lines: Any = contour_generator(across, up, grid, line_type="Separate").lines(level)
        found = []
        for line in lines:
            inside = depth_at(line) > 0
            cuts = np.flatnonzero(np.diff(inside)) + 1
            found += np.split(line, cuts)[int(not inside[0]) :: 2]
        found = [line for line in found if _length(line) > _SHORTEST * self.extent]
        return sorted(found, key=_length, reverse=True)


def _length(line: Floats) -> float:
    return float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum())


def add_contours(
    scene: Scene, ground: Ground, levels: Floats, texts: Sequence[str], color: str, group: str
) -> int:
    """Draw the contours at some levels, each with its text, and return how many were found."""
    per_unit = scene.points_per_unit()
    taken, count = per_unit * _obstacles(scene), 0
    look: dict[str, Any] = {"color": color, "group": group}
    for level, text in zip(levels, texts, strict=True):
        if not (pieces := ground.pieces(level)):
            continue
        count += 1
        xy = np.vstack([part for line in pieces for part in (line, [[np.nan, np.nan]])][:-1])
        for line in pieces:
            spots = line[len(line) // 8 : len(line) - len(line) // 8]
            spots = spots[scene.inside(spots)]
            worth_it = line is pieces[0] or _length(line) > _LABELLED_AGAIN * ground.extent
            if worth_it and len(spots):
                spot = spots[_roomiest(per_unit * spots, taken, per_unit * scene.frame)]
                label = Label(spot, text, tier=POINT_TIER, size=8, clearance=0, **look)
                scene.labels.append(label)
                taken = np.vstack([taken, per_unit * spot])
                # A line through a number would hide its decimal point.
                half = np.array(text_size(text, label.size)) / 2
                xy[(per_unit * np.abs(xy - spot) < half).all(axis=1)] = np.nan
        # It goes first, so that the other marks are drawn over it.
        scene.marks.insert(0, Line(xy, role="contour", width=0.7, framing=False, **look))
    return count


def _obstacles(scene: Scene) -> Floats:
    """Return points that a label should keep away from: markers, lines and other labels."""
    found = [np.zeros((1, 2)), *(label.xy[None] for label in scene.labels)]
    for mark in scene.marks:
        if isinstance(mark, Line) and len(mark.xy) == 2:
            found.append(np.linspace(mark.xy[0], mark.xy[1], 30))
        elif isinstance(mark, Markers | Line):
            found.append(mark.xy[:: 1 + len(mark.xy) // _MOST_OBSTACLES])
    points = np.vstack(found)
    return points[np.isfinite(points).all(axis=1)]


def _roomiest(spots: Floats, taken: Floats, frame: Floats) -> int:
    """Return which spot lies furthest from what is `taken`, and from the frame's edges."""
    from scipy.spatial import KDTree

    edges = np.minimum(spots - frame[0], frame[1] - spots).min(axis=1)
    return int(np.minimum(KDTree(taken).query(spots)[0], edges).round(6).argmax())
