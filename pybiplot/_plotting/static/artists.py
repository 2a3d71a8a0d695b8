"""Each kind of mark becomes matplotlib artists, which carry its role as their gid."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform

from pybiplot._arrays import Floats
from pybiplot._plotting.scene import (
    MARKERS,
    Area,
    Bars,
    Branches,
    Image,
    Line,
    Mark,
    Markers,
    Scene,
    Ticks,
)

SYMBOLS = dict(zip(MARKERS, "o^sDvPXp<*>h", strict=True))
DASHES: dict[str, Any] = {"solid": "-", "dashed": (0, (4, 2.5)), "dotted": (0, (1, 1.8))}
# The labels' halos lie over lines and over crowds of rows, but under all other markers.
_BEHIND, _CROWD, _LINES, HALOS, _ROWS, _POINTS = 1.5, 2.2, 2.4, 2.6, 2.7, 2.8
_FEW_ROWS = 100
_HEAD = np.array([[0, 0], [-1, 0.36], [-1, -0.36], [0, 0]])


def draw_mark(mark: Mark, scene: Scene, ax: Axes) -> None:
    (x, y), line_scale = mark.xy.T, scene.medium.line_scale
    if isinstance(mark, Markers):
        _draw_markers(mark, scene, ax)
    elif isinstance(mark, Line):
        _draw_line(mark, scene, ax)
    elif isinstance(mark, Ticks):
        stroke = Path([[-0.5, 0], [0.5, 0]])
        look = {
            "color": mark.color,
            "zorder": _LINES,
            "linewidths": 0.9 * line_scale,
            "gid": mark.role,
        }
        _turned(ax, mark.xy, mark.normals, stroke, 5.5 * scene.medium.marker_scale, **look)
    elif isinstance(mark, Area):
        edge, fill = mark.color if mark.outline else "white", (mark.color, mark.alpha)
        patch = Polygon(mark.xy, facecolor=fill, edgecolor=edge, linestyle=DASHES[mark.dash])
        patch.set(linewidth=line_scale, zorder=1.1 if mark.outline else 0.9, gid=mark.role)
        ax.add_patch(patch)
    elif isinstance(mark, Bars):
        bars: dict[str, Any] = {"color": mark.color, "gid": mark.role}
        ax.barh(y, x, 0.7, **bars) if mark.horizontal else ax.bar(x, y, 0.75, **bars)
    elif isinstance(mark, Branches):
        branches = LineCollection(list(mark.xy.reshape(-1, 3, 2)), colors=mark.color, gid=mark.role)
        ax.add_collection(branches).set_linewidth(1.4 * line_scale)
    else:
        assert isinstance(mark, Image)
        extent = (x[0], x[1], y[0], y[1])
        ax.imshow(
            mark.pixels, origin="lower", extent=extent, aspect="auto", zorder=1, gid=mark.role
        )


def _draw_markers(mark: Markers, scene: Scene, ax: Axes) -> None:
    sizes, zorder = scene.medium.marker_scale * np.asarray(mark.size), _POINTS
    if mark.role in ("rows", "pairs"):
        count = sum(len(each.xy) for each in scene.marks if each.role == mark.role)
        zorder = _ROWS if count <= _FEW_ROWS else _CROWD
    edge = 1.1 if mark.hollow else 0.4 * (np.mean(mark.size) > 4 or mark.wedges is not None)
    # Matplotlib would read each point's colour anew.
    codes, names = pd.factorize(np.ravel(mark.color))
    colors = to_rgba_array(names)[codes]
    drawn = ax.scatter(
        mark.xy[:, 0],
        mark.xy[:, 1],
        s=np.square(sizes),
        marker=SYMBOLS[mark.marker],
        facecolors="none" if mark.hollow else colors,
        edgecolors=colors if mark.hollow else "white",
        linewidths=edge * scene.medium.line_scale,
        alpha=mark.alpha,
        zorder=_BEHIND if mark.role == "other rows" else zorder,
        gid=mark.role,
    )
    if mark.wedges is not None:
        [whole] = drawn.get_paths()
        drawn.set_paths(
            [_wedge(*ends) if 0 < ends[1] - ends[0] < 1 else whole for ends in mark.wedges]
        )


def _wedge(start: float, end: float) -> Path:
    """Return a slice of a marker's circle, clockwise from the top."""
    return Path.wedge(90 - 360 * end, 90 - 360 * start).transformed(Affine2D().scale(0.5))


def _draw_line(mark: Line, scene: Scene, ax: Axes) -> None:
    medium, behind = scene.medium, mark.role in ("spider", "paths")
    look: dict[str, Any] = {"color": mark.color, "alpha": None if mark.alpha == 1 else mark.alpha}
    look["zorder"] = _BEHIND if behind else _LINES
    [line] = ax.plot(*mark.xy.T, linestyle=DASHES[mark.dash], gid=mark.role, marker="", **look)
    line.set_linewidth(mark.width * medium.line_scale)
    if mark.nodes:
        line.set(marker="o", markersize=3.5 * medium.marker_scale)
    if mark.arrow:
        line.set_solid_capstyle("butt")
        length = 4.5 + 2.2 * mark.width
        head = Path(_HEAD + np.array([0.15 - mark.standoff / length, 0]), closed=True)
        look |= {"zorder": _ROWS, "linewidths": 0, "gid": "arrow head"}
        _turned(ax, *scene.heads(mark), head, length * medium.marker_scale, **look)


def _turned(ax: Axes, xy: Floats, directions: Floats, path: Path, size: float, **look: Any) -> None:
    """Draw a path of unit size at some points, each time turned to one of the directions."""
    angles = np.arctan2(directions[:, 1], directions[:, 0])
    paths = [path.transformed(Affine2D().rotate(angle)) for angle in angles]
    drawn = PathCollection(paths, [size**2], offsets=xy, offset_transform=ax.transData, **look)
    drawn.set_transform(IdentityTransform())
    ax.add_collection(drawn, autolim=False)
