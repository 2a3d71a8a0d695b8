"""A co-inertia analysis is drawn as each row's step between two tables, or as their columns."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._errors import DataError
from pybiplot._plotting.arrows import add_arrows
from pybiplot._plotting.points import LabelledPoints, capped, ranked
from pybiplot._plotting.rows import evenly_spaced
from pybiplot._plotting.scene import LEADER, MUTED, POINT_TIER, ROW_TIER, Key, Line, Scene
from pybiplot._plotting.variables import COLORS
from pybiplot._plotting.wording import plain

_MOST_ROWS, _MOST_LABELS, _MOST_COLUMNS = 100, 30, 15  # the last of each table
_MARKERS = "circle", "triangle-up"


def _scene(dims: Sequence[int], shares: Floats) -> Scene:
    titles = [f"Dimension {dim + 1} ({shares[dim]:.1%} of the co-inertia)" for dim in dims]
    return Scene(titles[0], titles[1] if len(titles) > 1 else None)


def _xy(points: Floats, lanes: Integers | int) -> Floats:
    """Return the points of a plane as they are, and those of one dimension in their lanes."""
    if points.shape[1] == 2:
        return points
    return np.column_stack([points, -np.broadcast_to(lanes, len(points))])


def rows_scene(index: pd.Index, scores: Sequence[Floats], dims: list[int], shares: Floats) -> Scene:
    """Return the scene of both tables' standardised scores, with each row's two points joined."""
    scene, drawn = _scene(dims, shares), evenly_spaced(len(index), _MOST_ROWS)
    ends = [_xy(own[drawn][:, dims], lane) for lane, own in enumerate(scores)]
    path = np.stack([*ends, np.full(ends[0].shape, np.nan)], axis=1).reshape(-1, 2)
    scene.layers.append(Line(path[:-1], role="steps", color=LEADER, width=0.6))
    size = float(np.interp(len(drawn), [30, _MOST_ROWS], [6, 4.5]))
    for name, xy, color, marker in zip("ab", ends, COLORS, _MARKERS, strict=False):
        LabelledPoints(scene, xy, index[drawn], "rows", name, color).mark(marker=marker, size=size)
        scene.keys.append(Key("Table", name, color, marker, group=name))
    if len(index) <= _MOST_LABELS or index.dtype.kind not in "iu":
        longest = ranked(np.linalg.norm(ends[0] - ends[1], axis=1).round(10))
        points = LabelledPoints(scene, ends[0], index[drawn], "rows", color=MUTED)
        points.label(capped(scene, longest, _MOST_LABELS), tier=ROW_TIER, size=8)
    scene.caption.append(
        "A line joins a row's standardised scores by the two tables. Short lines mean agreement."
    )
    if len(drawn) < len(index):
        scene.caption.append(f"A sample of {len(drawn):,} of the {len(index):,} rows is drawn.")
    scene.fit_frame()
    return scene


def columns_scene(
    keys: pd.DataFrame, points: Floats, dims: list[int], shares: Floats, sizes: Sequence[Floats]
) -> Scene:
    """Return the scene of the strongest columns. `sizes` are those of each table's own scores."""
    if not len(keys):
        raise DataError('Neither fit has columns. Draw part="rows".')
    scene, lanes, left_out = _scene(dims, shares), 0, 0
    names = [
        plain(variable) + ("" if level is None else f": {plain(level)}")
        for variable, level in zip(keys["variable"], keys["level"], strict=True)
    ]
    is_level = keys["level"].notna().to_numpy()
    for table, color, marker, other in zip("ab", COLORS, _MARKERS, sizes[::-1], strict=False):
        own = (keys["table"] == table).to_numpy()
        if not own.any():
            continue
        plane = (points / other)[:, dims]
        plane /= np.linalg.norm(plane[own], axis=1).max() or 1.0
        chosen = np.sort(ranked(np.linalg.norm(plane, axis=1).round(10), own)[:_MOST_COLUMNS])
        xy = np.zeros((len(plane), 2))
        xy[chosen] = _xy(plane[chosen], lanes + np.arange(len(chosen)))
        lanes, left_out = lanes + len(chosen), left_out + int(own.sum()) - len(chosen)
        tails = xy * [0, scene.flat]
        arrows: dict[Hashable, Floats]
        arrows = {names[k]: np.array([tails[k], xy[k]]) for k in chosen[~is_level[chosen]]}
        add_arrows(scene, arrows, dict.fromkeys(arrows, color), ())
        if len(levels := chosen[is_level[chosen]]):
            marks = LabelledPoints(scene, xy, names, "levels", table, color)
            marks.mark(levels, marker=marker)
            marks.label(levels, tier=POINT_TIER, size=8.5)
        scene.keys.append(Key("Table", table, color, marker=None))
    scene.caption.append(
        "Columns of the two tables that point the same way go together. Each table's longest is "
        "given length 1."
    )
    if left_out:
        scene.left_out.append(f"Of the columns and levels, the {left_out:,} shortest are left out.")
    scene.fit_frame()
    return scene
