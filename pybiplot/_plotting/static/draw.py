"""A scene is put on matplotlib axes here, in the sizes that rcParams ask for."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Bbox

from pybiplot._errors import DataError
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import FAINT, MUTED, Axis, Scene
from pybiplot._plotting.static.artists import draw_mark
from pybiplot._plotting.static.fonts import OneWarning, lend_fonts
from pybiplot._plotting.static.labeller import Labeller
from pybiplot._plotting.static.legend import add_legend
from pybiplot._plotting.static.svg_ids import number_ids
from pybiplot._plotting.static.texts import CAPTION_SIZE, VERBATIM, wrapped
from pybiplot._plotting.wording import percent, text_size

_LINE_PITCH = 1.15  # of upright tick labels, in ems


class Page(Figure):
    """A figure of panels, which decides how the scenes on it are drawn."""

    medium: Medium
    grid: Any
    aspects: dict[Axes, float]  # the height over the width that suits each scene's axes


def current_medium(**given: Any) -> Medium:
    """Return the medium of rcParams, whose defaults have the scales 1."""
    scales = rcParams["font.size"] / 10, rcParams["lines.markersize"] / 6
    return Medium(*scales, rcParams["lines.linewidth"] / 1.5, **given)


def font_size(setting: Any) -> float:
    """Return in points a size of rcParams, which may be a word such as "medium"."""
    return FontProperties(size=rcParams[setting]).get_size_in_points()


def draw(make: Callable[[Medium], Scene], ax: Any) -> Axes:
    """Draw the scene that `make` returns for the medium, on the user's axes or on new ones."""
    if ax is None:
        return draw_alone(make(current_medium()))
    if not isinstance(ax, Axes):
        raise DataError(f"ax must be one matplotlib Axes; got {type(ax).__name__}.")
    if isinstance(page := ax.figure, Page):
        return draw_on(make(page.medium), ax)
    box = ax.get_position(original=True).transformed(page.transSubfigure)
    width, height = np.multiply(box.size, 72 / page.dpi)
    return draw_on(make(current_medium(room=(width, height))), ax)


def new_figure(
    width: float, height: float, managed: bool, layout: Any = "none", kind: type[Figure] = Figure
) -> Any:
    """Return a figure, sized in inches. Only a `managed` one is known to pyplot."""
    if not managed:
        # Without a canvas, each text would make a renderer of its own to be measured by.
        return FigureCanvasAgg(kind(figsize=(width, height), layout=layout)).figure
    import matplotlib.pyplot as plt

    return plt.figure(figsize=(width, height), layout=layout, FigureClass=kind)


def draw_alone(scene: Scene, managed: bool = True) -> Axes:
    """Draw it in a figure with room for the frame, the legend beside it and the caption below."""
    (width, height), scale = scene.size(), scene.medium.type_scale
    keys = scene.keys if scene.legend == "outside" else []
    size = font_size("legend.fontsize")
    longest = max(
        (text_size(t, size)[0] for key in keys for t in (key.text, key.section)), default=0
    )
    lines = sum(1.5 + 1.1 * key.text.count("\n") for key in keys) + 2 * len(
        {k.section for k in keys}
    )
    caption = wrapped(scene.note(1), width, scale * CAPTION_SIZE).splitlines()
    left, below = _tick_width(scene.axes[-1]), _tick_width(scene.axes[0])
    if scene.kind == "chart":  # whose size follows from its texts
        width, height = max(scale, 1) * np.array([width, height])
    width += 15 + 60 * scale + left + (longest + 4 * size if keys else 0)
    height += 15 + scale * (40 + 11 * len(caption)) + below * scene.axes[0].upright
    height = max(height, size * lines + 30) + (24 * scale if scene.title else 0)
    layout = ConstrainedLayoutEngine(compress=True, w_pad=0.1, h_pad=0.1)
    return draw_on(scene, new_figure(width / 72, height / 72, managed, layout).add_subplot())


def _tick_width(axis: Axis) -> float:
    size = font_size("ytick.labelsize")
    return max((text_size(text, size)[0] for text in (axis.ticks or {}).values()), default=0)


def draw_on(scene: Scene, ax: Axes) -> Axes:
    figure = ax.figure.figure
    with OneWarning():
        _draw_frame(scene, ax)
        for mark in scene.marks:
            draw_mark(mark, scene, ax)
        ax.set(xlim=scene.frame[:, 0], ylim=scene.frame[:, 1])
        ax.set_aspect("equal" if scene.equal_aspect else "auto", adjustable="box")
        lend_fonts([ax.title, ax.xaxis.label, ax.yaxis.label])
        add_legend(scene, ax)
        if isinstance(figure, Page):
            (width, height), room = scene.size(), scene.medium.room or scene.size()
            # Lanes keep their height in a frame that their labels have narrowed.
            across = max(room[0] - _tick_width(scene.axes[-1]), room[0] / 3)
            has_lanes = scene.axes[-1].ticks or scene.flat
            lanes = height * scene.medium.type_scale / across if has_lanes else 0
            figure.aspects[ax] = max(lanes, height / width)
        elif figure.get_layout_engine() is None:
            _make_room(scene, ax)
        ax.add_artist(Labeller(scene, ax))
    number_ids(figure, [*(mark.role for mark in scene.marks), *Labeller.ROLES, "key", "legend"])
    return ax


def _make_room(scene: Scene, ax: Axes) -> None:
    """Shrink the frame for the legend and caption, where no layout engine will do that."""
    box, per_point = ax.get_position(original=True), ax.figure.dpi / 72
    width, height = np.multiply(box.size, ax.figure.bbox.size)
    legend, size = ax.get_legend(), scene.medium.font_size(CAPTION_SIZE)
    beside = legend.get_window_extent().width if legend and scene.legend == "outside" else 0
    beside = min(beside, width / 2)
    lines = len(wrapped(scene.note(1), 0.8 * (width - beside) / per_point, size).splitlines())
    below = min((4 + 1.2 * size * lines) * per_point, height / 3) if lines else 0
    right, bottom = np.array([beside, below]) / ax.figure.bbox.size
    in_layout = ax.get_in_layout()
    ax.set_position(Bbox.from_extents(box.x0, box.y0 + bottom, box.x1 - right, box.y1))
    ax.set_in_layout(in_layout)


def _draw_frame(scene: Scene, ax: Axes) -> None:
    across, up = scene.axes[0], Axis("", {}) if scene.flat else scene.axes[1]
    for axis, own in ((across, ax.xaxis), (up, ax.yaxis)):
        own.set_label_text(axis.title, **VERBATIM)
        if axis.percent:
            own.set_major_formatter(FuncFormatter(percent))
        if axis.ticks is not None:
            _set_ticks(scene, axis, own)
    if scene.title:
        ax.set_title(scene.title, loc="center", **VERBATIM)
    if scene.kind == "chart":
        ax.spines[["top", "right"]].set_visible(False)
        return
    ax.grid(False)
    ax.tick_params(colors=MUTED)
    for spine in ax.spines.values():
        spine.set(color="#9aa0a8", visible=spine.get_visible() and scene.kind == "map")
    if scene.kind == "map":
        for rule in (ax.axvline, ax.axhline)[: len(scene.axes)]:
            rule(0, color=FAINT, linewidth=0.6 * scene.medium.line_scale, zorder=0.8)


def _set_ticks(scene: Scene, axis: Axis, own: Any) -> None:
    ticks = list((axis.ticks or {}).items())
    if axis.upright:  # of which only so many are written as have room
        size = scene.medium.font_size(8)
        own.set_tick_params(labelsize=size, labelrotation=90, length=0)
        room = scene.points_per_unit()[0] * scene.medium.type_scale
        ticks = ticks[:: int(np.ceil(_LINE_PITCH * size / room))]
    own.set_ticks([place for place, _ in ticks], [text for _, text in ticks], **VERBATIM)
    lend_fonts(text for tick in own.get_major_ticks() for text in (tick.label1, tick.label2))
