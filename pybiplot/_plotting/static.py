"""A scene drawn by matplotlib. Users' text is never read as mathematics or TeX."""

import textwrap
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import FancyArrowPatch, Patch, Polygon
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D

from pybiplot._arrays import Floats
from pybiplot._plotting import scene as parts
from pybiplot._plotting.placement import place_labels
from pybiplot._plotting.scene import FAINT, MARKERS, MUTED, Key, Scene

VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}
_MARKERS = dict(zip(MARKERS, "o^sDvPXp<*>h", strict=True))
_DASHES: dict[str, Any] = {"solid": "-", "dashed": (0, (4, 2.5)), "dotted": (0, (1, 1.8))}
_CAPTION_SIZE = 8.5


def new_axes(width: float, height: float, managed: bool = True) -> Axes:
    """Axes on a new figure of this size in inches. Only a `managed` one is known to pyplot."""
    layout = ConstrainedLayoutEngine(compress=True, w_pad=0.1, h_pad=0.1)
    if not managed:
        return Figure(figsize=(width, height), layout=layout).add_subplot()
    import matplotlib.pyplot as plt

    return plt.figure(figsize=(width, height), layout=layout).add_subplot()


def axes_for(scene: Scene, managed: bool = True) -> Axes:
    """A figure with room for the frame, the legend beside it and the caption below."""
    width, height = scene.size()
    texts = [text for key in scene.keys for text in (key.text, key.section)]
    longest = max((len(line) for text in texts for line in text.split("\n")), default=0)
    caption = len(_wrapped(scene.note(1), width).split("\n"))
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
    if scene.keys:
        _legend(scene.keys, ax)
    ax.add_artist(_Labeller(scene, ax))
    return ax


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


def _legend(keys: list[Key], ax: Axes) -> None:
    """Beside the frame, where it covers no data."""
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
        handletextpad=0.4,
        alignment="left",
    )
    for text, (_, words, weight) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=words, fontweight=weight, **VERBATIM)
    if len(sections) == 1:
        legend.set_title(sections[0])
        legend.get_title().set(fontsize=9, fontweight="bold", **VERBATIM)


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


def _wrapped(sentences: list[str], width: float) -> str:
    return textwrap.fill(" ".join(sentences), max(20, int(width / (0.55 * _CAPTION_SIZE))))


class _Labeller(Artist):
    """Draws nothing, but places the labels again whenever the frame's size or limits change."""

    zorder = -1

    def __init__(self, scene: Scene, ax: Axes) -> None:
        super().__init__()
        self.set_in_layout(False)
        for layer in scene.layers:
            if isinstance(layer, parts.Markers):
                layer.hover = None  # which would keep the figure from being pickled
        self._scene, self._ax, self._state = scene, ax, np.zeros(6)
        self._texts = [self._text(label) for label in scene.labels]
        self._leaders = ax.plot([], [], color="#8a9099", linewidth=0.5, zorder=2.1, gid="leaders")[
            0
        ]
        self._caption = ax.annotate(
            "",
            (0, 0),
            (0, -5),
            xycoords=("axes fraction", ax.xaxis.label),
            textcoords="offset points",
            va="top",
            fontsize=_CAPTION_SIZE,
            color=MUTED,
            annotation_clip=False,
            gid="caption",
            **VERBATIM,
        )
        ax.apply_aspect()
        self._place(None)

    def _text(self, label: parts.Label) -> Any:
        return self._ax.annotate(
            label.text,
            (label.xy[0], label.xy[1]),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=label.size,
            fontweight="bold" if label.bold else "normal",
            color=label.color,
            path_effects=[withStroke(linewidth=2, foreground="white", alpha=0.75)],
            annotation_clip=False,
            in_layout=False,
            gid="tick label" if label.tier == parts.TICK_TIER else "label",
            **VERBATIM,
        )

    def draw(self, renderer: Any) -> None:
        self._place(renderer)

    def _place(self, renderer: Any) -> None:
        ax, scene = self._ax, self._scene
        per_pixel = 72 / ax.figure.dpi
        frame = np.array(ax.bbox.size) * per_pixel
        state = np.array([*frame, *ax.get_xlim(), *ax.get_ylim()])
        if np.allclose(state, self._state, rtol=1e-9, atol=0):
            return
        self._state = state
        to_points = ax.transData + Affine2D().translate(-ax.bbox.x0, -ax.bbox.y0).scale(per_pixel)
        sizes = np.empty((len(self._texts), 2))
        for size, text, label in zip(sizes, self._texts, scene.labels, strict=True):
            text.set(text=label.text, visible=True)
            size[:] = text.get_window_extent(renderer).size * per_pixel
        spots, hidden = place_labels(scene, sizes, to_points.transform, frame)
        leaders: list[Floats] = [np.empty((0, 2))]
        for text, label, spot in zip(self._texts, scene.labels, spots, strict=True):
            if spot is None:
                text.set(text="", visible=False)
                continue
            text.xyann = tuple(spot.offset)
            if spot.leader is not None:
                end = to_points.inverted().transform(to_points.transform(label.xy) + spot.leader)
                leaders.append(np.array([label.xy, end, [np.nan, np.nan]]))
        self._leaders.set_data(*np.concatenate(leaders).T)
        self._caption.set_text(_wrapped(scene.note(hidden), frame[0]))
