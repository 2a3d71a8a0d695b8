"""A scene's labels and caption are kept in place on matplotlib axes."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D, Bbox

from pybiplot._arrays import MARGIN, Floats
from pybiplot._plotting import scene as parts
from pybiplot._plotting.placement import place_labels
from pybiplot._plotting.scene import LEADER, MUTED, Scene

VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}
CAPTION_SIZE = 8.5


def wrapped(sentences: Sequence[str], width: float) -> str:
    return textwrap.fill(" ".join(sentences), max(20, int(width / (0.55 * CAPTION_SIZE))))


class _Caption(Annotation):
    sentences: Sequence[str] = ()

    def wrap_to_frame(self) -> None:
        ax: Any = self.axes
        self.set_text(wrapped(self.sentences, ax.bbox.width * 72 / ax.figure.dpi))

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        """Return its height alone. It follows the frame's width, so it must not dictate that."""
        self.wrap_to_frame()
        box = super().get_tightbbox(renderer) or Bbox.null()
        return Bbox([[box.x0, box.y0], [min(box.x1, box.x0 + 1), box.y1]])


class Labeller(Artist):
    """It draws nothing, but places the labels again whenever the frame's size or limits change."""

    zorder = -1

    def __init__(self, scene: Scene, ax: Axes) -> None:
        super().__init__()
        self.set_in_layout(False)
        for layer in scene.layers:
            if isinstance(layer, parts.Markers):
                layer.hover = None  # which would keep the figure from being pickled
        self._scene, self._ax, self._state = scene, ax, np.zeros(6)
        self._texts = [self._text(label) for label in scene.labels]
        [self._leaders] = ax.plot([], [], color=LEADER, linewidth=0.5, zorder=2.1, gid="leaders")
        self._caption = _Caption(
            "",
            (0, 0),
            (0, -5),
            xycoords=("axes fraction", ax.xaxis.label),
            textcoords="offset points",
            va="top",
            fontsize=CAPTION_SIZE,
            color=MUTED,
            annotation_clip=False,
            gid="caption",
            **VERBATIM,
        )
        ax.add_artist(self._caption).set_clip_on(False)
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
            path_effects=[withStroke(linewidth=2.6, foreground="white", alpha=0.9)],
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
        if np.allclose(state, self._state, rtol=MARGIN, atol=0):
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
        self._caption.sentences = scene.note(hidden)
        self._caption.wrap_to_frame()
