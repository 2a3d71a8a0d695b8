"""A scene's marks, labels and legend become Plotly traces. A trace's `meta` is its role."""

import base64
import html
import io
import textwrap
from collections import defaultdict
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
_SOLIDS = ("circle", "diamond", "square", "cross")  # the markers of three dimensions
_STROKE = 1.4  # the length of the marker "line-ns", over its size
_LONGEST_HOVER_LINE = 120
_MOST_TURNING = 30  # labels, beyond which no row gets one


def verbatim(text: str) -> str:
    """Return text as entities where Plotly would read it as tags, or as TeX between dollars."""
    escaped = html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")
    return escaped.replace("\n", "<br>")


def _trace(xy: Floats, role: str, group: str | None, **looks: Any) -> Trace:
    places = dict(zip("xyz", np.array(xy, dtype=float).T, strict=False))
    kind = "scatter3d" if "z" in places else "scatter"
    common = {"type": kind, "meta": role, "showlegend": False, "hoverinfo": "skip"}
    return {**common, **places, "legendgroup": group, **looks}


def _rgba(color: str, alpha: float) -> str:
    red, green, blue = bytes.fromhex(color[1:7])
    return f"rgba({red},{green},{blue},{alpha:g})"


def _one_or_each(values: Any) -> Any:
    distinct = np.unique(values)
    return distinct[0].item() if len(distinct) == 1 else np.asarray(values).tolist()


def _bearings(directions: Floats) -> Floats:
    return np.degrees(np.arctan2(directions[:, 0], directions[:, 1]))


def _marker(look: parts.Markers | Key, scene: Scene) -> dict[str, Any]:
    symbol, size = str(look.marker), PIXELS * np.asarray(look.size)
    if scene.turns:
        symbol = _SOLIDS[parts.MARKERS.index(symbol) % len(_SOLIDS)]
    if scene.turns and isinstance(look, parts.Markers):
        # There Plotly draws one size for all twice as large as a size for each.
        size = size * (0.45 if np.ptp(size) == 0 else 0.9)
    hollow = look.hollow and not (scene.turns and symbol == "cross")
    return {
        "symbol": f"{symbol}-open" if hollow else symbol,
        "size": _one_or_each(size),
        "color": _one_or_each(look.color),
        "opacity": look.alpha,
        "line": {"width": 1.4} if look.hollow else {"width": 0.5, "color": "white"},
    }


def _questions(label: str, scene: Scene) -> list[str]:
    return [line for whole in scene.words.wholes(label) for line in textwrap.wrap(whole)]


def _hover_text(lines: Any, scene: Scene) -> str:
    most = _LONGEST_HOVER_LINE
    lines = [*lines, *_questions(lines[0], scene)]
    first, *rest = (verbatim(t if len(t) <= most else f"{t[: most - 1]}…") for t in lines)
    return "<br>".join([f"<b>{first}</b>", *rest])


def of_mark(mark: parts.Mark, scene: Scene) -> list[Trace]:
    xy, about = mark.xy, (mark.role, mark.group)
    if not len(xy):
        return []
    if isinstance(mark, parts.Markers):
        return _of_markers(mark, scene)
    if isinstance(mark, parts.Ticks):
        return [
            _trace(xy, *about, mode="markers", marker=_strokes(mark.normals, 5.5, mark.color, 1.2))
        ]
    if isinstance(mark, parts.Area):
        edge = mark.color if mark.outline else "white"
        line = {"color": edge, "width": 1.3, "dash": _DASHES[mark.dash]}
        fill = {"fill": "toself", "fillcolor": _rgba(mark.color, mark.alpha)}
        return [_trace(np.vstack([xy, xy[:1]]), *about, mode="lines", line=line, **fill)]
    if isinstance(mark, parts.Bars):
        look: Trace = {"orientation": "h" if mark.horizontal else "v", "width": 0.75}
        return [_trace(xy, *about, type="bar", marker={"color": _one_or_each(mark.color)}, **look)]
    if isinstance(mark, parts.Branches):
        broken = np.insert(xy.reshape(-1, 3, 2), 3, np.nan, axis=1)
        each = {
            color: broken[mark.color == color].reshape(-1, 2) for color in np.unique(mark.color)
        }
        return [_trace(own, *about, mode="lines", line={"color": c}) for c, own in each.items()]
    assert isinstance(mark, parts.Line)
    line = {"color": mark.color, "width": PIXELS * mark.width, "dash": _DASHES[mark.dash]}
    if scene.turns:  # whose lines are thinner, and have only named dashes
        line |= {"width": 3 * mark.width, "dash": "solid" if mark.dash == "solid" else "dash"}
    mode = "lines+markers" if mark.nodes else "lines"
    drawn = [_trace(xy, *about, mode=mode, line=line, opacity=mark.alpha)]
    if mark.arrow and scene.turns:
        barbs = _barbs(*scene.heads(mark), 0.02 * np.ptp(scene.frame, axis=0).max())
        drawn.append(
            _trace(barbs, "arrow head", mark.group, mode="lines", line=line | {"dash": "solid"})
        )
    elif mark.arrow and len((heads := scene.heads(mark))[0]):
        head = {"symbol": "arrow", "size": 10, "angle": _bearings(heads[1]), "color": mark.color}
        head["standoff"] = PIXELS * mark.standoff
        drawn.append(_trace(heads[0], "arrow head", mark.group, mode="markers", marker=head))
    return drawn


def _barbs(tips: Floats, directions: Floats, length: float) -> Floats:
    """Return four short lines back from each tip in space, so that it has a head from any side."""
    across = np.linalg.svd(directions[:, None])[2][:, 1:]
    sides = np.concatenate([across, -across], axis=1)
    ends = tips[:, None] - length * (directions[:, None] + 0.4 * sides)
    return parts.segments(np.repeat(tips, 4, axis=0), ends.reshape(-1, 3))


def _of_markers(mark: parts.Markers, scene: Scene) -> list[Trace]:
    trace = _trace(mark.xy, mark.role, mark.group, mode="markers", marker=_marker(mark, scene))
    if mark.hover is not None:
        trace |= {
            "hoverinfo": "text",
            "hovertext": [_hover_text(own, scene) for own in mark.hover()],
        }
    if mark.wedges is None:
        return [trace]
    trace["marker"]["opacity"] = 0  # Plotly has no such markers, so these serve for hovering alone
    return [*_pies(mark, mark.wedges, scene), trace]


def _pies(mark: parts.Markers, wedges: Floats, scene: Scene) -> list[Trace]:
    """Return the slices as filled shapes, in a trace for each colour."""
    radii = mark.size / 2 / scene.points_per_unit()[0]
    shapes: dict[str, list[Any]] = defaultdict(list)
    for k in np.flatnonzero(radii):
        start, end = wedges[k]
        angles = 2 * np.pi * np.linspace(start, end, 3 + int(24 * (end - start)))
        arc = np.column_stack([np.sin(angles), np.cos(angles)])
        edge = arc if end - start == 1 else np.vstack([[0, 0], arc, [0, 0]])
        shapes[mark.color[k]] += [mark.xy[k] + radii[k] * edge, [[np.nan, np.nan]]]
    look = {"mode": "lines", "fill": "toself", "line": {"width": 0.4, "color": "white"}}
    return [
        _trace(np.vstack(own), "pies", mark.group, fillcolor=_rgba(color, mark.alpha), **look)
        for color, own in shapes.items()
    ]


def _strokes(directions: Floats, lengths: Any, color: str, width: float) -> dict[str, Any]:
    size, line = PIXELS * lengths / _STROKE, {"color": color, "width": width}
    return {"symbol": "line-ns", "angle": _bearings(directions), "size": size, "line": line}


def of_image(mark: parts.Image) -> dict[str, Any]:
    from matplotlib.image import imsave

    png = io.BytesIO()
    imsave(png, np.ascontiguousarray(mark.pixels[::-1]), format="png", origin="upper")
    (left, bottom), (right, top) = mark.xy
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
    if scene.turns:
        return _turning_labels(scene)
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
        drawn.append(_texts(batch, "tick label" if ticks else "label", group, scene))
        if far := [(label.xy, spot.leader) for label, spot in batch if spot.leader is not None]:
            xy, ends = map(np.array, zip(*far, strict=True))
            lengths = np.linalg.norm(ends, axis=1)
            marks = _strokes(-ends, lengths, LEADER, 0.7) | {"standoff": PIXELS * lengths / 2}
            drawn.append(_trace(xy, "leaders", group, mode="markers", marker=marks))
    return drawn, hidden


def _turning_labels(scene: Scene) -> tuple[list[Trace], int]:
    """Return the most important labels, since no placing keeps them apart at every angle."""
    ranked = sorted(scene.labels, key=lambda label: (label.tier, -label.importance))
    shown = [own for k, own in enumerate(ranked) if own.tier != parts.ROW_TIER or k < _MOST_TURNING]
    drawn = []
    for group in dict.fromkeys(label.group for label in shown):
        labels = [label for label in shown if label.group == group]
        xy = np.array([label.xy for label in labels])
        look = {"mode": "text", "textposition": "top center", **_worded(labels, scene)}
        drawn.append(_trace(xy, "label", group, **look))
    return drawn, len(ranked) - len(shown)


def _worded(labels: list[Label], scene: Scene) -> Trace:
    hovers = [verbatim("\n".join(_questions(label.text, scene))) for label in labels]
    return {
        **({"hoverinfo": "text", "hovertext": hovers} if any(hovers) else {}),
        "text": [f"<b>{verbatim(t.text)}</b>" if t.bold else verbatim(t.text) for t in labels],
        "textfont": {"size": [PIXELS * t.size for t in labels], "color": [t.color for t in labels]},
    }


def _texts(batch: list[tuple[Label, Spot]], role: str, group: str | None, scene: Scene) -> Trace:
    labels = [label for label, _ in batch]
    edges = np.array([spot.edge for _, spot in batch])
    sides = np.sign(edges).astype(int) + 1
    worded = _worded(labels, scene)
    worded["textfont"]["shadow"] = "0 0 2px white, 0 0 2px white, 0 0 2px white"
    # Plotly sets text off by 1.25 times its marker's radius and a pixel. These markers are unseen.
    diameters = (1.6 * (PIXELS * np.abs(edges).max(axis=1) - 1)).clip(min=0)
    return _trace(
        np.array([label.xy for label in labels]),
        role,
        group,
        mode="markers+text",
        marker={"size": diameters, "opacity": 0},
        textposition=[
            f"{('bottom', 'middle', 'top')[y]} {('left', 'center', 'right')[x]}" for x, y in sides
        ],
        **worded,
    )


def of_keys(keys: list[Key], scene: Scene) -> list[Trace]:
    """Return empty traces that stand for their groups in the legend."""
    drawn: list[Trace] = []
    for section in sorted(dict.fromkeys(key.section for key in keys), key=bool):
        for rank, key in enumerate(key for key in keys if key.section == section):
            looks: dict[str, Any] = {"showlegend": True, "name": verbatim(key.text)}
            if key.marker is None:
                line = {
                    "color": key.color,
                    "width": 1.5,
                    "dash": "solid" if scene.turns else _DASHES[key.dash],
                }
                looks |= {"mode": "lines", "line": line}
            else:
                looks |= {"mode": "markers", "marker": _marker(key, scene)}
            if key.fill is not None:
                looks |= {"fill": "toself", "fillcolor": _rgba(key.color, key.fill)}
            if rank == 0 and section:
                looks["legendgrouptitle"] = {"text": f"<b>{verbatim(section)}</b>"}
            looks["legendrank"] = len(drawn) + 1
            group = key.group or f"key {len(drawn)}"
            drawn.append(_trace(np.full((1, scene.frame.shape[1]), np.nan), "key", group, **looks))
    return drawn
