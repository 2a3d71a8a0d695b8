"""Matplotlib draws a scene here. Users' text is never read as mathematics or TeX."""

from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import FancyArrowPatch, Patch, Polygon
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, ScaledTranslation

from pybiplot._errors import DataError
from pybiplot._plotting import scene as parts
from pybiplot._plotting.fonts import OneWarning, lend_fonts
from pybiplot._plotting.labeller import Labeller
from pybiplot._plotting.scene import FAINT, MARKERS, MUTED, Key, Scene
from pybiplot._plotting.svg_ids import number_ids
from pybiplot._plotting.texts import CAPTION_SIZE, VERBATIM, wrapped

_MARKERS = dict(zip(MARKERS, "o^sDvPXp<*>h", strict=True))
_DASHES: dict[str, Any] = {"solid": "-", "dashed": (0, (4, 2.5)), "dotted": (0, (1, 1.8))}


def new_figure(
    width: float, height: float, managed: bool, layout: Any = "none", kind: type[Figure] = Figure
) -> Figure:
    """Return a figure, sized in inches. Only a `managed` one is known to pyplot."""
    if not managed:
        # Without a canvas, each text would make a renderer of its own to be measured by.
        return FigureCanvasAgg(kind(figsize=(width, height), layout=layout)).figure
    import matplotlib.pyplot as plt

    return plt.figure(figsize=(width, height), layout=layout, FigureClass=kind)


def new_axes(width: float, height: float, managed: bool = True) -> Axes:
    """Return axes that fill a `new_figure`."""
    layout = ConstrainedLayoutEngine(compress=True, w_pad=0.1, h_pad=0.1)
    return new_figure(width, height, managed, layout).add_subplot()


def given(ax: Any) -> Axes | None:
    if ax is not None and not isinstance(ax, Axes):
        raise DataError(f"ax must be one matplotlib Axes; got {type(ax).__name__}.")
    return ax


def axes_for(scene: Scene, managed: bool = True) -> Axes:
    """Return a figure with room for the frame, the legend beside it and the caption below."""
    width, height = scene.size()
    texts = [text for key in scene.keys for text in (key.text, key.section)]
    longest = max((len(line) for text in texts for line in text.split("\n")), default=0)
    caption = len(wrapped(scene.note(1), width).split("\n"))
    rows = len(scene.keys) + 1.5 * len({key.section for key in scene.keys})
    width += 75 + (45 + 5.2 * longest if scene.keys else 0)
    height = max(height + 55 + 11 * caption, 16 * rows + 30) + (24 if scene.title else 0)
    return new_axes(width / 72, height / 72, managed)


def draw(scene: Scene, ax: Axes) -> Axes:
    _frame(scene, ax)
    for layer in scene.layers:
        _draw_layer(layer, ax).set_gid(layer.role)
    ax.set(xlim=scene.frame[:, 0], ylim=scene.frame[:, 1])
    ax.set_aspect("auto" if scene.flat else "equal", adjustable="box")
    with OneWarning():
        keys = _legend(scene.keys, ax) if scene.keys else []
        lend_fonts([ax.title, ax.xaxis.label, ax.yaxis.label, *keys])
        if ax.figure.figure.get_layout_engine() is None:
            _make_room(scene, ax)
        ax.add_artist(Labeller(scene, ax))
    number_ids(ax.figure.figure, [*(layer.role for layer in scene.layers), *Labeller.ROLES])
    return ax


def _make_room(scene: Scene, ax: Axes) -> None:
    """Shrink the frame for the legend and caption, where no layout engine will do that."""
    box, per_point = ax.get_position(original=True), ax.figure.dpi / 72
    width, height = np.multiply(box.size, ax.figure.bbox.size)
    legend = ax.get_legend()
    beside = min(legend.get_window_extent().width if legend else 0, width / 2)
    lines = len(wrapped(scene.note(1), 0.8 * (width - beside) / per_point).split("\n"))
    below = min((4 + 1.2 * CAPTION_SIZE * lines) * per_point, height / 3)
    right, bottom = np.array([beside, below]) / ax.figure.bbox.size
    in_layout = ax.get_in_layout()
    ax.set_position(Bbox.from_extents(box.x0, box.y0 + bottom, box.x1 - right, box.y1))
    ax.set_in_layout(in_layout)


def _frame(scene: Scene, ax: Axes) -> None:
    ax.set_xlabel(scene.x_title, **VERBATIM)
    ax.axvline(0, color=FAINT, linewidth=0.6, zorder=0.8)
    if scene.y_title is None:
        ax.set_yticks([])
    else:
        ax.set_ylabel(scene.y_title, **VERBATIM)
        ax.axhline(0, color=FAINT, linewidth=0.6, zorder=0.8)
    if scene.title:
        ax.set_title(scene.title, loc="center", **VERBATIM)
    ax.grid(False)
    ax.tick_params(labelsize=8, colors=MUTED, length=3)
    for spine in ax.spines.values():
        spine.set(color="#9aa0a8", linewidth=0.8)


def _draw_layer(layer: parts.Layer, ax: Axes) -> Artist:
    x, y = layer.xy.T
    if isinstance(layer, parts.Markers):
        return ax.scatter(
            x,
            y,
            s=np.square(layer.size),
            marker=_MARKERS[layer.marker],
            facecolors="none" if layer.hollow else layer.color,
            edgecolors=layer.color if layer.hollow else "white",
            linewidths=1.1 if layer.hollow else 0.4 * (np.mean(layer.size) > 4),
            alpha=layer.alpha,
            zorder=2.2 if layer.role == "rows" else 2.8,
        )
    if isinstance(layer, parts.Line):
        look = {"color": layer.color, "linewidth": layer.width, "zorder": 2.4}
        look["linestyle"] = _DASHES["dashed" if layer.dashed else "solid"]
        if layer.arrow and (layer.xy[-1] != layer.xy[-2]).any():
            tail = layer.xy[-1] + 0.01 * (layer.xy[-2] - layer.xy[-1])
            head = FancyArrowPatch(
                tail, layer.xy[-1], arrowstyle="-|>", mutation_scale=10, shrinkA=0, shrinkB=0
            )
            ax.add_artist(head).set(color=layer.color, linewidth=layer.width, zorder=2.4)
        return ax.plot(x, y, **look)[0]
    if isinstance(layer, parts.Ticks):
        marks = ax.scatter(x, y, s=30, marker="_", color=layer.color, linewidths=0.9, zorder=2.5)
        dash = MarkerStyle("_").get_path().transformed(MarkerStyle("_").get_transform())
        dash = dash.transformed(Affine2D().scale(0.5 / np.abs(dash.vertices).max()))
        angles = np.arctan2(layer.normals[:, 1], layer.normals[:, 0])
        marks.set_paths([dash.transformed(Affine2D().rotate(angle)) for angle in angles])
        return marks
    if isinstance(layer, parts.Area):
        edge = layer.color if layer.outline else "white"
        fill = (layer.color, layer.alpha)
        patch = Polygon(layer.xy, facecolor=fill, edgecolor=edge, linestyle=_DASHES[layer.dash])
        patch.set(linewidth=1, zorder=1.1 if layer.outline else 0.9)
        return ax.add_patch(patch)
    assert isinstance(layer, parts.Image)
    extent = (x[0], x[1], y[0], y[1])
    return ax.imshow(layer.pixels, origin="lower", extent=extent, aspect="auto", zorder=1)


def _legend(keys: list[Key], ax: Axes) -> list[Text]:
    """Draw it beside the frame, where it covers no data, and return its texts."""
    sections = list(dict.fromkeys(key.section for key in keys))
    entries: list[tuple[Artist, str, str]] = []
    ordered = sorted(keys, key=lambda key: sections.index(key.section))
    for section, members in groupby(ordered, lambda key: key.section):
        if len(sections) > 1:
            entries.append((Line2D([], [], linestyle=""), section, "bold"))
        entries += [(_handle(key), key.text, "normal") for key in members]
    # The texts are set afterwards, since matplotlib drops those that start with an underscore.
    legend = ax.legend(
        [handle for handle, _, _ in entries],
        ["key"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        borderaxespad=0,
        frameon=False,
        fontsize=9,
        handlelength=1.5,
        handletextpad=0.4,
        alignment="left",
    )
    for text, (_, words, weight) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=words, fontweight=weight, **VERBATIM)
        if weight == "bold":  # a heading starts above the handles
            outdent = ScaledTranslation(-9 * (1.5 + 0.4) / 72, 0, ax.figure.dpi_scale_trans)
            text.set_transform(text.get_transform() + outdent)
    if len(sections) == 1:
        legend.set_title(sections[0])
        legend.get_title().set(fontsize=9, fontweight="bold", **VERBATIM)
    return [*legend.get_texts(), legend.get_title()]


def _handle(key: Key) -> Artist:
    dashes = _DASHES[key.dash]
    if key.fill is not None:
        return Patch(facecolor=(key.color, key.fill), edgecolor=key.color, linestyle=dashes)
    if key.marker is None:
        return Line2D([], [], color=key.color, alpha=key.alpha, linestyle=dashes)
    return Line2D(
        [],
        [],
        linestyle="",
        marker=_MARKERS[key.marker],
        markersize=key.size,
        color=key.color,
        markerfacecolor="none" if key.hollow else key.color,
        markeredgewidth=1.1 * key.hollow,
        alpha=key.alpha,
    )
