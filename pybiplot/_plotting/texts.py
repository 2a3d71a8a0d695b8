"""A map's labels and caption are texts that tell the user's edits from the labeller's own."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from pybiplot._arrays import Floats
from pybiplot._plotting.scene import MUTED, TICK_TIER, Label

VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}
CAPTION_SIZE = 8.5
# With these font types, a file holds text that other programs can edit.
_EDITABLE = {"svg": "none", "pdf": 42, "ps": 42}


def wrapped(sentences: Sequence[str], width: float) -> str:
    return textwrap.fill(" ".join(sentences), max(20, int(width / (0.55 * CAPTION_SIZE))))


class Caption(Annotation):
    """It is wrapped to the frame's width, until the user gives it other words."""

    def __init__(self, ax: Axes, sentences: Sequence[str]) -> None:
        self.sentences = sentences
        super().__init__(
            " ".join(sentences),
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
        ax.add_artist(self).set_clip_on(False)
        self._reworded = False

    def set_text(self, s: Any) -> None:
        super().set_text(s)
        self._reworded = True

    def wrap_to_frame(self) -> None:
        ax: Any = self.axes
        if ax is not None and not self._reworded:
            super().set_text(wrapped(self.sentences, ax.bbox.width * 72 / ax.figure.dpi))

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        """Return its height alone. It follows the frame's width, so it must not dictate that."""
        self.wrap_to_frame()
        box = super().get_tightbbox(renderer) or Bbox.null()
        return Bbox([[box.x0, box.y0], [min(box.x1, box.x0 + 1), box.y1]])


class LabelText(Annotation):
    """A label with no room is blank and invisible, but keeps its words for when there is room."""

    def __init__(self, ax: Axes, label: Label) -> None:
        self.words, self._wanted, self._has_room = label.text, True, True
        self._halo = withStroke(linewidth=2.6, foreground="white", alpha=0.9)
        super().__init__(
            label.text,
            (label.xy[0], label.xy[1]),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=label.size,
            fontweight="bold" if label.bold else "normal",
            color=label.color,
            path_effects=[self._halo],
            annotation_clip=False,
            in_layout=False,
            gid="tick label" if label.tier == TICK_TIER else "label",
            **VERBATIM,
        )
        ax.add_artist(self).set_clip_on(False)
        self.reworded = False  # by the user, while it was in sight
        self._placed = self._whereabouts()
        self._size: Floats = np.zeros(2)

    def set_text(self, s: Any) -> None:
        before = getattr(self, "_text", "")
        super().set_text(s)
        if self.get_text() != before:
            self.words, self.reworded = self.get_text(), self._has_room

    def set_visible(self, b: bool) -> None:
        self._wanted = b
        super().set_visible(b and self._has_room)

    def get_path_effects(self) -> Any:
        """Return its effects, less the halo where that would turn editable text into outlines."""
        effects: Any = super().get_path_effects()
        kind = self.figure.canvas.get_default_filetype() if self.figure else ""
        settings: Any = rcParams
        if kind in _EDITABLE and settings[f"{kind}.fonttype"] == _EDITABLE[kind]:
            return [effect for effect in effects or [] if effect is not self._halo]
        return effects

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
            self._size = np.array(self.get_window_extent(renderer).size) * 72 / self.figure.dpi
        return self._size

    def give_room(self, has_room: bool) -> None:
        self._has_room = has_room
        super().set_text(self.words if has_room else "")
        super().set_visible(self._wanted and has_room)

    def place(self, offset: Floats) -> None:
        self.xyann = (offset[0], offset[1])
        self._placed = self._whereabouts()
