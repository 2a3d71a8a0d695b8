"""A map's labels and caption are texts that tell the user's edits from the labeller's own."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import BoxStyle
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox, IdentityTransform

from pybiplot._arrays import Floats
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import MUTED, TICK_TIER, Label, darker
from pybiplot._plotting.static.artists import HALOS

VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}
CAPTION_SIZE = 8.5
_VEIL = (1.0, 1.0, 1.0, 0.7)
_ROUNDED: Any = BoxStyle.Round(pad=0.04, rounding_size=0.35)


def wrapped(sentences: Sequence[str], width: float, size: float) -> str:
    """Return a caption on lines so many points wide, in type of this size."""
    return textwrap.fill(" ".join(sentences), max(20, int(width / (0.55 * size))))


class Caption(Annotation):
    """It is wrapped to the frame's width, until the user gives it other words."""

    def __init__(self, ax: Axes, sentences: Sequence[str], medium: Medium) -> None:
        self.sentences, self._asking = sentences, False
        super().__init__(
            " ".join(sentences),
            (0, 0),
            (0, -5 * medium.type_scale),
            xycoords=("axes fraction", self._above),
            textcoords="offset points",
            va="top",
            fontsize=medium.font_size(CAPTION_SIZE),
            color=MUTED,
            annotation_clip=False,
            gid="caption",
            **VERBATIM,
        )
        ax.add_artist(self).set_clip_on(False)
        self._reworded = False

    def _above(self, renderer: Any) -> Bbox:
        """Return the box that it hangs from: the axis's title, or a legend below that."""
        ax: Any = self.axes
        box, legend = ax.xaxis.label.get_window_extent(renderer), ax.get_legend()
        # A legend that looks for the best place asks in turn where this text is.
        if self._asking or legend is None or legend.get_bbox_to_anchor().y0 > ax.bbox.y0 - 1:
            return box
        self._asking = True
        try:
            own = legend.get_window_extent(renderer)
        finally:
            self._asking = False
        return own if legend.get_visible() and own.y1 < ax.bbox.y0 and own.y0 < box.y0 else box

    def set_text(self, s: Any) -> None:
        super().set_text(s)
        self._reworded = True

    def wrap_to_frame(self) -> None:
        ax: Any = self.axes
        if ax is not None and not self._reworded:
            width = ax.bbox.width * 72 / ax.figure.dpi
            super().set_text(wrapped(self.sentences, width, float(self.get_fontsize())))

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        """Return its height alone. It follows the frame's width, so it must not dictate that."""
        self.wrap_to_frame()
        if not self.get_text():
            return Bbox.null()
        box = super().get_tightbbox(renderer) or Bbox.null()
        return Bbox([[box.x0, box.y0], [min(box.x1, box.x0 + 1), box.y1]])


class LabelText(Annotation):
    """A label with no room is blank and invisible, but keeps its words for when there is room."""

    def __init__(self, ax: Axes, label: Label, medium: Medium) -> None:
        self.words, self._wanted, self._has_room = label.text, True, True
        super().__init__(
            label.text,
            (label.xy[0], label.xy[1]),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=medium.font_size(label.size),
            fontweight="bold" if label.bold else "normal",
            color=darker(label.color, 0.75) if medium.in_print else label.color,
            annotation_clip=False,
            in_layout=False,
            gid="tick label" if label.tier == TICK_TIER else "label",
            **VERBATIM,
        )
        ax.add_artist(self).set_clip_on(False)
        self.reworded = False  # by the user, while it was in sight
        self._placed = self._whereabouts()
        self._size: Floats = np.zeros(2)
        self._measured: tuple[Any, ...] = ()  # its looks and the resolution, at that size

    def set_text(self, s: Any) -> None:
        before = getattr(self, "_text", "")
        super().set_text(s)
        if self.get_text() != before:
            self.words, self.reworded = self.get_text(), self._has_room

    def set_visible(self, b: bool) -> None:
        self._wanted = b
        super().set_visible(b and self._has_room)

    def get_in_layout(self) -> bool:
        """Return whether the figure makes room for it, as it must for one moved off the frame."""
        return self.moved or super().get_in_layout()

    def _whereabouts(self) -> tuple[Any, ...]:
        return *self.xy, *self.xyann, self.anncoords

    @property
    def moved(self) -> bool:
        """Return whether the user has put it somewhere."""
        return self._whereabouts() != self._placed

    @property
    def shown(self) -> bool:
        return self.axes is not None and self.get_visible() and bool(self.words)

    def looks(self) -> tuple[Any, ...]:
        """Return all that the user may change and that bears on its place or its leader."""
        font = hash(self.get_fontproperties())
        return self.words, self.shown, font, self.get_rotation(), self._whereabouts()

    def measure(self, renderer: Any) -> Floats:
        """Return its size in points. One that is not shown keeps its last size."""
        if self.shown and self.figure is not None:
            state = *self.looks()[:-1], self.figure.dpi
            if state != self._measured:
                self._size = np.array(self.get_window_extent(renderer).size) * 72 / self.figure.dpi
                self._measured = state
        return self._size

    def box(self, renderer: Any) -> Bbox:
        """Return where it is in pixels, without laying the text out again if it was placed."""
        if self.moved or {self.get_horizontalalignment(), self.get_verticalalignment()} != {
            "center"
        }:
            return self.get_window_extent(renderer)
        ax: Any = self.axes
        corners = np.add(self.xyann, np.outer([-0.5, 0.5], self._size))
        return Bbox(ax.transData.transform(self.xy) + corners * ax.figure.dpi / 72)

    def give_room(self, has_room: bool) -> None:
        self._has_room = has_room
        super().set_text(self.words if has_room else "")
        super().set_visible(self._wanted and has_room)

    def place(self, offset: Floats) -> None:
        self.xyann = (offset[0], offset[1])
        self._placed = self._whereabouts()


class Halos(Artist):
    """It veils lines and crowds of rows behind each label, but lies under all other markers.

    An edge round the letters would make outlines of them, which are no longer text in a file, and
    which lose their thin strokes at a low resolution.
    """

    zorder = HALOS

    def __init__(self, texts: Sequence[LabelText]) -> None:
        super().__init__()
        self.set(in_layout=False, gid="halo")
        self._texts = texts

    def draw(self, renderer: Any) -> None:
        outlines = []
        for text in self._texts:
            if self.get_visible() and text.shown:
                box, size = text.box(renderer), renderer.points_to_pixels(text.get_fontsize())
                outlines.append(_ROUNDED(*box.bounds, size))
        if outlines:
            gc = renderer.new_gc()
            gc.set_linewidth(0)
            renderer.open_group("halo", self.get_gid())
            renderer.draw_path(gc, Path.make_compound_path(*outlines), IdentityTransform(), _VEIL)
            renderer.close_group("halo")
            gc.restore()
