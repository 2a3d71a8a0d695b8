"""The boxplot of the rows' distances from their group's centre shows what PERMDISP tests."""

import numpy as np

from pybiplot._arrays import MARGIN, Floats
from pybiplot._design.moves import members_of
from pybiplot._methods.groups.grouping import Groups
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.names import Wording
from pybiplot._plotting.scene import Area, Axis, Line, Markers, Scene, segments
from pybiplot._plotting.semantics import group_colors
from pybiplot._plotting.view import jitter

_HALF = 0.32  # of a box's height, where groups are 1 apart
_MOST_DOTS = 100  # a larger group shows only its outliers


def boxplot(
    groups: Groups, distances: Floats, centre: str, words: Wording, medium: Medium
) -> Scene:
    """Return one box per group, from the top down, in the colours of the fit's map."""
    names = words.levels(groups.name, groups.index)
    heading = "" if groups.name == "group" else words.column(groups.name)
    axes = Axis(f"Distance to the group's {centre}"), Axis(heading, dict(enumerate(names)))
    scene = Scene(axes, medium, kind="chart", shape=(330, max(24 * len(names), 170)), words=words)
    scene.frame = np.array([[0, len(names) - 0.4], [1.05 * (distances.max() or 1.0), -0.6]])
    colors = group_colors(groups.index.tolist(), None, in_print=medium.in_print)
    for y, (rows, color) in enumerate(zip(members_of(groups.codes), colors, strict=True)):
        rows = rows[distances[rows].argsort()]
        own, top, bottom = distances[rows], y - _HALF, y + _HALF
        low, middle, high = _quartiles(own, groups.weights[rows])
        far = np.abs(own - (low + high) / 2) > 2 * (high - low) + MARGIN * high
        box = np.array([[low, top], [high, top], [high, bottom], [low, bottom]])
        ends = [[own[~far].min(initial=low), y], [own[~far].max(initial=high), y]]
        dots = own if len(own) <= _MOST_DOTS else own[far]
        lanes = y + _HALF * jitter(dots)
        scene.marks += [
            Area(box, role="boxes", color=color, alpha=0.2, outline=True),
            Line(segments(np.array([[low, y], [high, y]]), np.array(ends)), role="whiskers"),
            Line(np.array([[middle, top], [middle, bottom]]), role="medians", width=1.8),
            Markers(np.column_stack([dots, lanes]), role="rows", color=color, size=4.5),
        ]
    scene.caption.append(
        "A box spans the middle half of its group's rows, with a bar at their median. Whiskers "
        "reach the furthest rows within 1.5 times its length."
    )
    return scene


def _quartiles(rising: Floats, weights: Floats) -> Floats:
    """Return NumPy's, of the values repeated by their weights."""
    weights = weights / min(weights.min(), 1.0)
    ends = weights.cumsum()
    places = np.column_stack([ends - weights, ends - 1]).ravel()
    return np.interp(np.array([0.25, 0.5, 0.75]) * places[-1], places, rising.repeat(2))
