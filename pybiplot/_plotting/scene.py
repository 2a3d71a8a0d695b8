"""A scene is what a map or a chart shows, whichever library draws it.

Positions are in its coordinates. Sizes are in typographic points, before its medium scales them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Array, Floats
from pybiplot._engine.polygons import box_around
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.names import Wording
from pybiplot._plotting.wording import text_size

INK, MUTED, LEADER, FAINT = "#1a1a1a", "#5f6670", "#8a9099", "#d5d8dc"
MARKERS = (
    "circle",
    "triangle-up",
    "square",
    "diamond",
    "triangle-down",
    "cross",
    "x",
    "pentagon",
    "triangle-left",
    "star",
    "triangle-right",
    "hexagon",
)
# In print, groups of rows take these. The upright triangle and the cross are left to the columns.
GROUP_MARKERS = ("circle", "square", "diamond", "triangle-down", "pentagon", "x")
# Labels are placed tier by tier, so the later tiers give way when the map is crowded.
NAME_TIER, POINT_TIER, TICK_TIER, ROW_TIER = range(4)
_MARGIN = 0.065  # round the framing marks, as a share of their size
_MOST_FOR_NAMES = 0.14  # of the frame: what it may gain on each side, to hold names


def darker(color: str, share: float) -> str:
    """Return a hex colour with so much of its light."""
    return "#" + bytes(int(share * channel) for channel in bytes.fromhex(color[1:7])).hex()


def page_shape(size: Floats) -> Floats:
    """Return a width and a height, the lesser one raised if the shape is too slim for labels."""
    return np.maximum(size, size[::-1] * np.array([0.6, 0.35])) if len(size) == 2 else size


def segments(starts: Floats, ends: Floats) -> Floats:
    """Return the points of a `Line` that joins each start, or the one start, to its end."""
    starts, ends = np.broadcast_arrays(starts, ends)
    return np.stack([starts, ends, np.full(ends.shape, np.nan)], axis=1).reshape(-1, ends.shape[1])


@dataclass(eq=False)
class Mark:
    xy: Floats
    _: KW_ONLY
    role: str  # such as "rows" or "trajectory"; matplotlib's artists carry it as their gid
    color: Any = INK  # a hex string; markers, bars and branches may have one each
    group: str | None = None  # an interactive plot shows and hides a group together
    framing: bool = True  # whether the frame must enclose it


@dataclass(eq=False, kw_only=True)
class Markers(Mark):
    marker: str = "circle"
    size: Any = 6.0  # a diameter, or one for each point
    hollow: bool = False
    alpha: float = 1.0
    wedges: Floats | None = None  # where each point's slice of a pie starts and ends, from 0 to 1
    hover: Callable[[], Sequence[Sequence[str]]] | None = None  # lines of plain text per point


@dataclass(eq=False, kw_only=True)
class Line(Mark):
    """A row of NaN breaks the line."""

    width: float = 1.2
    alpha: float = 1.0
    dash: str = "solid"  # or "dashed" or "dotted"
    arrow: bool = False  # a head at the end of each step
    standoff: float = 0.0  # how far short of its point a head stops
    nodes: bool = False  # a dot at each point


@dataclass(eq=False, kw_only=True)
class Branches(Mark):
    """`xy` holds the three corners of one branch of a tree after another."""


@dataclass(eq=False, kw_only=True)
class Bars(Mark):
    """Each runs from 0 to its point."""

    horizontal: bool = False


@dataclass(eq=False, kw_only=True)
class Ticks(Mark):
    normals: Floats  # unit vectors across the axis


@dataclass(eq=False, kw_only=True)
class Area(Mark):
    alpha: float = 0.15
    outline: bool = False
    dash: str = "solid"  # of the outline


@dataclass(eq=False, kw_only=True)
class Image(Mark):
    """`xy` is the lower left and the upper right corner."""

    pixels: Array  # RGBA from 0 to 1, the bottom row first


@dataclass(eq=False)
class Label:
    xy: Floats
    text: str
    _: KW_ONLY
    tier: int
    importance: float = 0.0  # within its tier
    color: str = INK
    size: float = 9.0
    bold: bool = False
    group: str | None = None
    towards: Floats | None = None  # the preferred side; a tick's label may take its opposite
    clearance: float = 4.5  # from the point; 0 allows the label to sit on it
    pinned: bool = False  # it sits on its point whatever else is there
    row: int | None = None  # the position of the map's row that it names


@dataclass(frozen=True)
class Key:
    """An entry of the legend."""

    section: str  # its heading, or "" for none
    text: str
    color: str = INK
    marker: str | None = "circle"  # None: a line
    size: float = 6.0
    hollow: bool = False
    alpha: float = 1.0
    group: str | None = None
    dash: str = "solid"
    fill: float | None = None  # without a marker: an outlined box, shaded this much


@dataclass(frozen=True)
class Axis:
    title: str
    ticks: Mapping[Any, str] | None = None  # None: round values
    percent: bool = False
    upright: bool = False  # whether the ticks' texts run up the page


@dataclass(eq=False)
class Scene:
    """A map has equal aspect and a box, a chart two bare axes, and a diagram equal aspect alone."""

    axes: Sequence[Axis]  # if just one, the marks lie in lanes below one another
    medium: Medium = field(default_factory=Medium)
    title: str | None = None
    _: KW_ONLY
    kind: Literal["map", "chart", "diagram"] = "map"
    frame: Floats = field(default_factory=lambda: np.array([[-1.0, -1.0], [1.0, 1.0]]))
    shape: tuple[float, float] | None = None  # the size that suits it, if the frame does not say
    marks: list[Mark] = field(default_factory=list)
    enclosed: list[Floats] = field(default_factory=list)  # unmarked points that the frame must hold
    labels: list[Label] = field(default_factory=list)
    unlabelled: int = 0  # points that were not even offered a label
    keys: list[Key] = field(default_factory=list)
    legend: Literal["outside", "upper left", "upper right"] | None = "outside"
    caption: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # sentences that end the caption
    captioned: bool | None = None  # None: unless it is in print
    words: Wording = field(default_factory=Wording)  # which labelled its columns

    @property
    def flat(self) -> bool:
        return len(self.axes) == 1

    @property
    def turns(self) -> bool:
        """Return whether it has three dimensions."""
        return len(self.axes) == 3

    @property
    def equal_aspect(self) -> bool:
        return not self.flat and self.kind != "chart"

    def framed_points(self) -> Floats:
        """Return the origin and all else that the frame has to enclose."""
        framing = [mark.xy for mark in self.marks if mark.framing]
        points = np.vstack([np.zeros(max(len(self.axes), 2)), *framing, *self.enclosed])
        return points[~np.isnan(points[:, 0])]

    def fit_frame(self) -> None:
        """Enclose the `framed_points`, in a shape that suits the medium."""
        points = self.framed_points()
        low, high = points.min(axis=0), points.max(axis=0)
        if self.flat:
            width, height = high - low
            half = np.array([0.6 * (width or 1.0), height / 2 + 0.7])
        else:
            half = page_shape(high - low) / 2
            half = half + _MARGIN * (2 * half.prod() ** (1 / len(half)) or 1.0)
        self.frame = np.array([(low + high) / 2 - half, (low + high) / 2 + half])
        if len(self.axes) == 2:
            self._make_room_for_names()
            self.take_aspect()

    def _make_room_for_names(self) -> None:
        """Widen the frame, so that a name fits beyond the end of its line."""
        corners, per_unit = [*self.frame], self.points_per_unit()
        for label in self.labels:
            if label.tier == NAME_TIER and label.towards is not None:
                size = np.array(text_size(label.text, label.size, label.bold)) + 2 * label.clearance
                centre = (1.8 * label.towards).clip(-1, 1) * (size / 2 + label.clearance)
                corners += [label.xy + (centre + side * size / 2) / per_unit for side in (-1, 1)]
        most = self.frame + _MOST_FOR_NAMES * np.outer([-1, 1], np.ptp(self.frame, axis=0))
        self.frame = np.array([np.min(corners, axis=0), np.max(corners, axis=0)]).clip(*most)

    def take_aspect(self) -> None:
        """Widen or heighten the frame, until the medium allows its shape."""
        if self.medium.aspects is not None:
            (least, most), (width, height) = self.medium.aspects, np.ptp(self.frame, axis=0)
            size = np.array([max(width, height / most), max(height, least * width)])
            self.frame = self.frame.mean(axis=0) + np.outer([-0.5, 0.5], size)

    def inside(self, xy: Floats) -> Array:
        return ((xy >= self.frame[0]) & (xy <= self.frame[1])).all(axis=-1)

    def corners(self) -> Floats:
        return box_around(self.frame, margin=0)

    def crossing(self, through: Floats, direction: Floats) -> Floats | None:
        """Return where a straight line enters and leaves the frame, or None if it misses it."""
        moving = np.abs(direction) > NEGLIGIBLE * np.abs(direction).max()
        steps = np.sort((self.frame - through)[:, moving] / direction[moving], axis=0)
        ends = through + np.array([[steps[0].max()], [steps[1].min()]]) * direction
        missed = steps[0].max() >= steps[1].min() or not self.inside(ends.mean(axis=0))
        return None if missed else ends

    def size(self) -> tuple[float, float]:
        """Return the width and height in points that suit the frame, where there is room."""
        if self.shape is not None:
            return self.shape
        width, height = self.frame[1] - self.frame[0]
        if self.flat:
            return 500.0, float(np.clip(42 * height, 130, 620))
        factor = min(590 / width, 520 / height, 450 / np.sqrt(width * height))
        return factor * width, factor * height

    def points_per_unit(self) -> Floats:
        """Return about how long a unit of each axis will be, in the points of the labels' sizes."""
        scales = np.array(self.medium.room or self.size()) / np.abs(self.frame[1] - self.frame[0])
        return (np.full(2, scales.min()) if self.equal_aspect else scales) / self.medium.type_scale

    def heads(self, line: Line) -> tuple[Floats, Floats]:
        """Return the tips of a line's arrows, and the direction of each as the reader sees it."""
        steps = np.diff(line.xy, axis=0) * (1 if self.turns else self.points_per_unit())
        lengths = np.linalg.norm(steps, axis=1)
        real = lengths > 0
        return line.xy[1:][real], steps[real] / lengths[real, None]

    def sentences(self) -> list[str]:
        """Return those of the caption that hold at any size."""
        return [*self.caption, *self.words.stems(), *self.left_out]

    def note(self, hidden: int) -> list[str]:
        """Return the caption that is drawn, given how many labels found no room."""
        if not (not self.medium.in_print if self.captioned is None else self.captioned):
            return []
        count = hidden + self.unlabelled
        labels = f"{count:,} {'label is' if count == 1 else 'labels are'} left out."
        return [*self.sentences(), *([labels] if count else [])]
