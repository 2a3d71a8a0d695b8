"""A scene's layers, labels and legend become Plotly traces. A trace's `meta` is its role."""

import base64
import html
import io
from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._plotting import scene as parts
from pybiplot._plotting.placement import Spot, place_labels
from pybiplot._plotting.scene import LEADER, Key, Label, Scene
from pybiplot._plotting.wording import text_size

Trace = dict[str, Any]

PIXELS = 1.3  # per typographic point
_DASHES = {"solid": "solid", "dashed": "5px,3px", "dotted": "1.5px,2.5px"}
_STROKE = 1.4  # the length of the marker "line-ns", over its size
_LONGEST_HOVER_LINE = 120


def verbatim(text: str) -> str:
    """Return text as entities where Plotly would read it as tags, or as TeX between dollars."""
    escaped = html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")
    return escaped.replace("\n", "<br>")


def _trace(xy: Floats, role: str, group: str | None, **looks: Any) -> Trace:
    x, y = np.array(xy, dtype=float).T
    common = {"type": "scatter", "meta": role, "showlegend": False, "hoverinfo": "skip"}
    return {**common, "x": x, "y": y, "legendgroup": group, **looks}


def _rgba(color: str, alpha: float) -> str:
    red, green, blue = bytes.fromhex(color[1:7])
    return f"rgba({red},{green},{blue},{alpha:g})"


def _one_or_each(values: Any) -> Any:
    distinct = np.unique(values)
    return distinct[0].item() if len(distinct) == 1 else np.asarray(values).tolist()


def _bearings(directions: Floats) -> Floats:
    return np.degrees(np.arctan2(directions[:, 0], directions[:, 1]))


def _marker(look: parts.Markers | Key) -> dict[str, Any]:
    return {
        "symbol": f"{look.marker}-open" if look.hollow else look.marker,
        "size": _one_or_each(PIXELS * np.asarray(look.size)),
        "color": _one_or_each(look.color),
        "opacity": look.alpha,
        "line": {"width": 1.4} if look.hollow else {"width": 0.5, "color": "white"},
    }


def _hover_text(lines: Any) -> str:
    most = _LONGEST_HOVER_LINE
    first, *rest = (verbatim(t if len(t) <= most else f"{t[: most - 1]}…") for t in lines)
    return "<br>".join([f"<b>{first}</b>", *rest])


def of_layer(layer: parts.Layer) -> list[Trace]:
    xy, about = layer.xy, (layer.role, layer.group)
    if not len(xy):
        return []
    if isinstance(layer, parts.Markers):
        trace = _trace(xy, *about, mode="markers", marker=_marker(layer))
        if layer.hover is not None:
            trace |= {"hoverinfo": "text", "hovertext": list(map(_hover_text, layer.hover()))}
        if layer.positions is not None:
            trace["customdata"] = layer.positions.tolist()
        return [trace]
    if isinstance(layer, parts.Ticks):
        marks = _strokes(layer.normals, 5.5, layer.color, 1.2)
        return [_trace(xy, *about, mode="markers", marker=marks)]
    if isinstance(layer, parts.Area):
        edge = layer.color if layer.outline else "white"
        line = {"color": edge, "width": 1.3, "dash": _DASHES[layer.dash]}
        fill = {"fill": "toself", "fillcolor": _rgba(layer.color, layer.alpha)}
        return [_trace(np.vstack([xy, xy[:1]]), *about, mode="lines", line=line, **fill)]
    assert isinstance(layer, parts.Line)
    dash = _DASHES["dashed" if layer.dashed else "solid"]
    line = {"color": layer.color, "width": PIXELS * layer.width, "dash": dash}
    drawn = [_trace(xy, *about, mode="lines", line=line)]
    if layer.arrow and (xy[-1] != xy[-2]).any():
        angle = _bearings(xy[-1:] - xy[-2])[0]
        head = {"symbol": "arrow", "size": 10, "angle": angle, "color": layer.color}
        drawn.append(_trace(xy[-1:], "arrow head", layer.group, mode="markers", marker=head))
    return drawn


def _strokes(directions: Floats, lengths: Any, color: str, width: float) -> dict[str, Any]:
    size, line = PIXELS * lengths / _STROKE, {"color": color, "width": width}
    return {"symbol": "line-ns", "angle": _bearings(directions), "size": size, "line": line}


def of_image(layer: parts.Image) -> dict[str, Any]:
    from matplotlib.image import imsave

    png = io.BytesIO()
    imsave(png, np.ascontiguousarray(layer.pixels[::-1]), format="png", origin="upper")
    (left, bottom), (right, top) = layer.xy
    return {
        "source": f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}",
        "xref": "x",
        "x": left,
        "sizex": right - left,
        "yref": "y",
        "y": top,
        "sizey": top - bottom,
        "sizing": "stretch",
        "layer": "below",
    }


def of_labels(scene: Scene, frame: Floats) -> tuple[list[Trace], int]:
    """Return text traces, which hide with their group, and how many labels found no room."""
    sizes = np.array([text_size(each.text, each.size, each.bold) for each in scene.labels])
    low, high = scene.frame
    spots, hidden = place_labels(
        scene, sizes, lambda xy: (xy - low) / (high - low) * frame, frame, compass=True
    )
    batches: dict[tuple[str | None, bool], list[tuple[Label, Spot]]] = {}
    for label, spot in zip(scene.labels, spots, strict=True):
        if spot is not None:
            kind = label.group, label.tier == parts.TICK_TIER
            batches.setdefault(kind, []).append((label, spot))
    drawn = []
    for (group, ticks), batch in batches.items():
        drawn.append(_texts(batch, "tick label" if ticks else "label", group))
        if far := [(label.xy, spot.leader) for label, spot in batch if spot.leader is not None]:
            xy, ends = map(np.array, zip(*far, strict=True))
            lengths = np.linalg.norm(ends, axis=1)
            marks = _strokes(-ends, lengths, LEADER, 0.7) | {"standoff": PIXELS * lengths / 2}
            drawn.append(_trace(xy, "leaders", group, mode="markers", marker=marks))
    return drawn, hidden


def _texts(batch: list[tuple[Label, Spot]], role: str, group: str | None) -> Trace:
    labels = [label for label, _ in batch]
    edges = np.array([spot.edge for _, spot in batch])
    sides = np.sign(edges).astype(int) + 1
    # Plotly sets text off by 1.25 times its marker's radius and a pixel. These markers are unseen.
    diameters = (1.6 * (PIXELS * np.abs(edges).max(axis=1) - 1)).clip(min=0)
    return _trace(
        np.array([label.xy for label in labels]),
        role,
        group,
        mode="markers+text",
        marker={"size": diameters, "opacity": 0},
        text=[f"<b>{verbatim(t.text)}</b>" if t.bold else verbatim(t.text) for t in labels],
        textposition=[
            f"{('bottom', 'middle', 'top')[y]} {('left', 'center', 'right')[x]}" for x, y in sides
        ],
        textfont={
            "size": [PIXELS * label.size for label in labels],
            "color": [label.color for label in labels],
            "shadow": "0 0 2px white, 0 0 2px white, 0 0 2px white",
        },
    )


def of_keys(keys: list[Key]) -> list[Trace]:
    """Return empty traces that stand for their groups in the legend."""
    drawn: list[Trace] = []
    for section in dict.fromkeys(key.section for key in keys):
        for rank, key in enumerate(key for key in keys if key.section == section):
            looks: dict[str, Any] = {"showlegend": True, "name": verbatim(key.text)}
            if key.marker is None:
                line = {"color": key.color, "width": 1.5, "dash": _DASHES[key.dash]}
                looks |= {"mode": "lines", "line": line}
            else:
                looks |= {"mode": "markers", "marker": _marker(key)}
            if key.fill is not None:
                looks |= {"fill": "toself", "fillcolor": _rgba(key.color, key.fill)}
            if rank == 0:
                looks["legendgrouptitle"] = {"text": f"<b>{verbatim(section)}</b>"}
            looks["legendrank"] = len(drawn) + 1
            group = key.group or f"key {len(drawn)}"
            drawn.append(_trace(np.full((1, 2), np.nan), "key", group, **looks))
    return drawn
