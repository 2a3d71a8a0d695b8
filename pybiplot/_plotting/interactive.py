"""Plotly draws a scene here. Users' text is never read as markup or TeX."""

import textwrap
from typing import Any

import numpy as np

from pybiplot._extras import require
from pybiplot._plotting import traces
from pybiplot._plotting.scene import FAINT, INK, MUTED, Area, Image, Key, Line, Markers, Scene
from pybiplot._plotting.traces import PIXELS, verbatim
from pybiplot._plotting.wording import short, text_size

_LEFT, _BELOW, _CAPTION_LINE = 70, 58, 16
_VARIABLE_ROLES = ("axis", "trajectory", "arrow", "levels")


def draw(scene: Scene) -> Any:
    """Return a figure of a fixed size, since its labels are placed for that size."""
    objects = require("plotly.graph_objects", "interactive", "An interactive plot")
    frame = np.array(scene.size())
    labels, hidden = traces.of_labels(scene, frame)
    keys = _with_switches(scene)
    data = [
        trace
        for layer in sorted(scene.layers, key=lambda layer: not isinstance(layer, Area))
        if not isinstance(layer, Image)
        for trace in traces.of_layer(layer)
    ]
    data += labels + traces.of_keys(keys)
    return objects.Figure(data, _layout(scene, frame, keys, hidden))


def _with_switches(scene: Scene) -> list[Key]:
    """Return the legend's entries, and one for each other group that can be switched off."""
    keys, known = list(scene.keys), {None, *(key.group for key in scene.keys)}
    for layer in scene.layers:
        if isinstance(layer, Line | Markers) and layer.group not in known:
            known.add(layer.group)
            section = "Variables" if layer.role in _VARIABLE_ROLES else "Layers"
            marker = layer.marker if isinstance(layer, Markers) else None
            colors = np.unique(layer.color)
            color = str(colors[0]) if len(colors) == 1 else MUTED
            keys.append(Key(section, short(layer.group), color, marker, group=layer.group))
    return keys if scene.legend and (scene.keys or len(keys) > 1) else []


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
        "yshift": -_BELOW,
    }
    upright: dict[str, Any] = {"scaleanchor": "x", "scaleratio": 1}
    if scene.flat:
        upright = {"showticklabels": False, "ticks": "", "zeroline": False, "fixedrange": True}
    return {
        "template": "none",
        "width": round(_LEFT + width + right),
        "height": round(above + height + below),
        "margin": {"l": _LEFT, "r": right, "t": above, "b": below, "autoexpand": False},
        "title": {"text": verbatim(scene.title or ""), "x": 0.5, "xref": "paper"},
        "font": {"family": "Arial, Helvetica, sans-serif", "color": INK},
        "xaxis": _axis(scene.x_title, scene.frame[:, 0]),
        "yaxis": _axis(scene.y_title or "", scene.frame[:, 1]) | upright,
        "legend": {"x": 1.01, "y": 1, "yanchor": "top", "tracegroupgap": 0, "font": {"size": 12}},
        "showlegend": bool(keys),
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
        "annotations": [note] if caption else [],
        "images": [traces.of_image(layer) for layer in scene.layers if isinstance(layer, Image)],
    }


def _axis(title: str, limits: Any) -> dict[str, Any]:
    return {
        "title": {"text": verbatim(title), "standoff": 8},
        "range": limits.tolist(),
        "showgrid": False,
        "zerolinecolor": FAINT,
        "showline": True,
        "linecolor": "#9aa0a8",
        "mirror": True,
        "ticks": "outside",
        "tickcolor": "#9aa0a8",
        "tickfont": {"size": 11, "color": MUTED},
    }
