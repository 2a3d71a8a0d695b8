"""A scene becomes a Plotly figure here."""

import textwrap
from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._extras import require
from pybiplot._plotting.interactive import traces
from pybiplot._plotting.interactive.traces import PIXELS, verbatim
from pybiplot._plotting.scene import (
    FAINT,
    INK,
    MUTED,
    Area,
    Axis,
    Image,
    Key,
    Line,
    Markers,
    Scene,
)
from pybiplot._plotting.wording import short, text_size

_LEFT, _BELOW, _CAPTION_LINE = 70, 58, 16
_VARIABLE_ROLES = ("axis", "trajectory", "arrow", "levels", "order")
_TURNING = 560.0, 500.0  # the size of a map of three dimensions, in points


def draw(scene: Scene) -> Any:
    """Return a figure of a fixed size, since its labels are placed for that size."""
    objects = require("plotly.graph_objects", "interactive", "An interactive plot")
    frame = np.array(_TURNING if scene.turns else scene.size())
    labels, hidden = traces.of_labels(scene, frame)
    keys = _with_switches(scene) if scene.legend else []
    data = [
        trace
        for mark in sorted(scene.marks, key=lambda mark: not isinstance(mark, Area))
        if not isinstance(mark, Image)
        for trace in traces.of_mark(mark, scene)
    ]
    data += labels + traces.of_keys(keys, scene)
    return objects.Figure(data, _layout(scene, frame, keys, hidden))


def _with_switches(scene: Scene) -> list[Key]:
    """Return the legend's entries, and one for each other group that can be switched off."""
    keys, known = list(scene.keys), {None, *(key.group for key in scene.keys)}
    # A group's markers say more about it than its lines.
    for mark in sorted(scene.marks, key=lambda mark: mark.role == "order"):
        if isinstance(mark, Line | Markers) and mark.group not in known:
            known.add(mark.group)
            of_variable = mark.role in _VARIABLE_ROLES and mark.group != "Columns"
            section = "Variables" if of_variable else "Show or hide"
            marker = mark.marker if isinstance(mark, Markers) else None
            colors = np.unique(mark.color)
            color = str(colors[0]) if len(colors) == 1 else MUTED
            keys.append(Key(section, short(mark.group), color, marker, group=mark.group))
    return keys if scene.keys or len(keys) > 1 else []


def _layout(scene: Scene, frame: Any, keys: list[Key], hidden: int) -> dict[str, Any]:
    width, height = PIXELS * frame
    texts = [text for key in keys for text in (key.text, key.section)]
    right = 20 + max((70 + PIXELS * text_size(text, 9.5)[0] for text in texts), default=0)
    caption = textwrap.wrap(" ".join(scene.note(hidden)), int((width + right) / 6.6))
    above = 60 if scene.title else 34
    below = max(_BELOW + 10 + _CAPTION_LINE * len(caption), min(22 * len(keys), 500) - height)
    note = {
        "text": verbatim("\n".join(caption)),
        "font": {"size": 12, "color": MUTED},
        "showarrow": False,
        "align": "left",
        "xref": "paper",
        "x": 0,
        "xanchor": "left",
        "yref": "paper",
        "y": 0,
        "yanchor": "top",
    }
    left, below = _LEFT + _tick_room(scene.axes[-1], True), below + _tick_room(scene.axes[0], False)
    note["yshift"] = -_BELOW - _tick_room(scene.axes[0], False)
    return {
        "template": "none",
        "width": round(left + width + right),
        "height": round(above + height + below),
        "margin": {"l": left, "r": right, "t": above, "b": below, "autoexpand": False},
        "title": {"text": verbatim(scene.title or ""), "x": 0.5, "xref": "paper"},
        "font": {"family": "Arial, Helvetica, sans-serif", "color": INK},
        **(_space(scene) if scene.turns else _plane(scene)),
        "legend": {"x": 1.01, "y": 1, "yanchor": "top", "tracegroupgap": 0, "font": {"size": 12}},
        "showlegend": bool(keys),
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
        "annotations": [note] if caption else [],
        "images": [traces.of_image(mark) for mark in scene.marks if isinstance(mark, Image)],
    }


def _tick_room(axis: Axis, beside: bool) -> float:
    """Return how many pixels long an axis's own tick labels are, where they stand out from it."""
    texts = (axis.ticks or {}).values() if beside != axis.upright else ()
    return max((PIXELS * text_size(text, 8.5)[0] for text in texts), default=0.0)


def _plane(scene: Scene) -> dict[str, Any]:
    axes = [*scene.axes, Axis("", {})][:2]
    across, up = (_axis(axis, ends) for axis, ends in zip(axes, scene.frame.T, strict=True))
    for axis in (across, up):
        axis["title"]["standoff"] = 8
        is_map = scene.kind == "map"
        axis |= {
            "showgrid": False,
            "mirror": is_map,
            "zeroline": is_map,
            "visible": scene.kind != "diagram",
        }
    if scene.equal_aspect:
        up |= {"scaleanchor": "x", "scaleratio": 1}
    if scene.flat:
        up |= {"zeroline": False, "fixedrange": True}
    return {"xaxis": across, "yaxis": up}


def _space(scene: Scene) -> dict[str, Any]:
    """Return a box that turns, in which a unit is as long on each axis."""
    each = zip("xyz", scene.axes, scene.frame.T, strict=True)
    axes = {f"{name}axis": _axis(axis, ends) | {"showspikes": False} for name, axis, ends in each}
    sides = np.ptp(scene.frame, axis=0)
    ratios = dict(zip("xyz", (2.25 * sides / np.linalg.norm(sides)).tolist(), strict=True))
    camera = {"eye": {"x": 0.7, "y": -1.7, "z": 0.8}, "projection": {"type": "orthographic"}}
    return {"scene": {**axes, "aspectmode": "manual", "aspectratio": ratios, "camera": camera}}


def _axis(axis: Axis, limits: Floats) -> dict[str, Any]:
    own: dict[str, Any] = {"tickformat": "~%"} if axis.percent else {}
    if axis.ticks is not None:
        texts = list(map(verbatim, axis.ticks.values()))
        own = {"tickvals": list(axis.ticks), "ticktext": texts, "tickangle": -90 * axis.upright}
    return own | {
        "title": {"text": verbatim(axis.title)},
        "range": limits.tolist(),
        "zerolinecolor": FAINT,
        "showline": True,
        "linecolor": "#9aa0a8",
        "ticks": "outside",
        "tickcolor": "#9aa0a8",
        "tickfont": {"size": 11, "color": MUTED},
    }
