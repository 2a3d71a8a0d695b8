"""Two sets of points for the same rows are drawn with each row's pair joined."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, evenly_spaced
from pybiplot._plotting.points import LabelledPoints, capped, ranked
from pybiplot._plotting.scene import LEADER, MARKERS, MUTED, ROW_TIER, Key, Line, Scene, segments
from pybiplot._plotting.semantics import TEXT_COLORS

_MOST_ROWS, _MOST_LABELS = 300, 30


def in_lanes(points: Floats, lanes: Integers | int) -> Floats:
    """Return the points of a plane as they are, and those of one dimension in their lanes."""
    if points.shape[1] == 2:
        return points
    return np.column_stack([points, -np.broadcast_to(lanes, len(points))])


def add_pairs(
    scene: Scene,
    index: pd.Index,
    points: Sequence[Floats],
    heading: str,
    names: Sequence[str],
    arrows: bool = False,
) -> None:
    """Draw both sets and fit the frame. `arrows` run from the second set to the first."""
    drawn = evenly_spaced(len(index), _MOST_ROWS)
    first, second = (in_lanes(own[drawn], lane) for lane, own in enumerate(points))
    size = float(np.interp(len(drawn), [30, _MOST_ROWS], [6, 3.5]))
    path = segments(second, first) if arrows else segments(first, second)
    steps = Line(path[:-1], role="steps", color=LEADER, width=0.6, arrow=arrows, standoff=size / 2)
    scene.marks.append(steps)
    for name, xy, color, marker in zip(names, (first, second), TEXT_COLORS, MARKERS, strict=False):
        LabelledPoints(scene, xy, index[drawn], "rows", name, color).mark(marker=marker, size=size)
        scene.keys.append(Key(heading, name, color, marker, group=name))
    if len(index) <= _MOST_LABELS or index.dtype.kind not in "iu":
        longest = capped(
            scene, ranked(np.linalg.norm(first - second, axis=1).round(10)), _MOST_LABELS
        )
        labelled = LabelledPoints(scene, first, index[drawn], "rows", color=MUTED)
        labelled.label(longest, tier=ROW_TIER, size=8)
    if len(drawn) < len(index):
        scene.caption.append(f"A sample of {len(drawn):,} of the {len(index):,} rows is drawn.")
    scene.fit_frame()
