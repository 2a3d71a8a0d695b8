"""A scene's labels and caption are kept in place on matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Affine2D

from pybiplot._arrays import MARGIN, Floats
from pybiplot._plotting.placement import leader_to, place_labels
from pybiplot._plotting.scene import MUTED, Markers, Scene
from pybiplot._plotting.static.artists import HALOS
from pybiplot._plotting.static.fonts import lend_fonts
from pybiplot._plotting.static.texts import Caption, Halos, LabelText


class Labeller(Artist):
    """It draws nothing, but places the labels again whenever they or the frame change.

    A label that the user removes, hides or moves keeps its room, so that the others stay put.
    """

    zorder = -1
    ROLES = ("label", "tick label", "halo", "leaders", "caption", "arrow head")

    def __init__(self, scene: Scene, ax: Axes) -> None:
        super().__init__()
        self.set_in_layout(False)
        for mark in scene.marks:
            if isinstance(mark, Markers):
                mark.hover = None  # which would keep the figure from being pickled
        self._scene, self._ax, self._state = scene, ax, np.zeros(10)
        self._texts = [LabelText(ax, label, scene.medium) for label in scene.labels]
        ax.add_artist(Halos(self._texts))
        self._words = [""] * len(self._texts)  # for which fonts were last found
        self._looks: list[Any] = []
        [self._leaders] = ax.plot([], [], "-", color=MUTED, zorder=HALOS + 0.05, gid="leaders")
        self._leaders.set_linewidth(0.55 * scene.medium.line_scale)
        self._caption = Caption(ax, scene.note(0), scene.medium)
        lend_fonts([self._caption])
        ax.apply_aspect()
        self._place(None)

    def draw(self, renderer: Any) -> None:
        self._place(renderer)

    def _place(self, renderer: Any) -> None:
        ax, scene, texts = self._ax, self._scene, self._texts
        scale = scene.medium.type_scale  # labels are placed in points of the default type
        per_pixel = 72 / ax.figure.dpi / scale
        from_pixels = Affine2D().translate(-ax.bbox.x0, -ax.bbox.y0).scale(per_pixel)
        frame, legend, barred = (
            np.array(ax.bbox.size) * per_pixel,
            ax.get_legend(),
            np.zeros((2, 2)),
        )
        if (
            legend
            and legend.get_visible()
            and (box := legend.get_window_extent(renderer)).overlaps(ax.bbox)
        ):
            barred = from_pixels.transform(box.get_points())
        state = np.array([*frame, *ax.get_xlim(), *ax.get_ylim(), *barred.ravel()])
        edited = self._looks != [text.looks() for text in texts]
        if not edited and np.allclose(state, self._state, rtol=MARGIN, atol=0):
            return
        for text in texts:
            text.give_room(True)
        lend_fonts(t for t, old in zip(texts, self._words, strict=True) if t.words != old)
        self._words = [text.words for text in texts]
        to_points = ax.transData + from_pixels
        sizes = np.array([text.measure(renderer) for text in texts]).reshape(-1, 2) / scale
        kept = {
            n: np.array(t.xyann) / scale for n, t in enumerate(texts) if t.reworded and not t.moved
        }
        spots, hidden = place_labels(
            scene, sizes, to_points.transform, frame, kept=kept, barred=[barred]
        )
        leaders: list[Floats] = [np.empty((0, 2))]
        for text, label, spot in zip(texts, scene.labels, spots, strict=True):
            anchor, leader = to_points.transform(label.xy), None
            if text.moved:
                text.give_room(bool(((anchor >= 0) & (anchor <= frame)).all()))
                if text.shown:
                    corners = from_pixels.transform(text.get_window_extent(renderer).get_points())
                    leader = leader_to(label, corners - anchor)
            elif spot is None:
                text.give_room(False)
            else:
                text.place(scale * spot.offset)
                leader = spot.leader
            if leader is not None and text.shown:
                end = to_points.inverted().transform(anchor + leader)
                leaders.append(np.array([label.xy, end, [np.nan, np.nan]]))
        self._leaders.set_data(*np.concatenate(leaders).T)
        self._caption.sentences = scene.note(hidden)
        self._caption.wrap_to_frame()
        self._state, self._looks = state, [text.looks() for text in texts]
