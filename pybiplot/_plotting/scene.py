"""A scene is what a map shows. Positions are in its coordinates, sizes in typographic points."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from pybiplot._arrays import NEGLIGIBLE, Array, Floats, Integers
from pybiplot._engine.polygons import box_around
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
# Labels are placed tier by tier, so the later tiers give way when the map is crowded.
NAME_TIER, POINT_TIER, TICK_TIER, ROW_TIER = range(4)
_MARGIN = 0.065  # round the framing layers, as a share of their size


def page_shape(size: Floats) -> Floats:
    """Return a width and a height, the lesser one raised if the shape is too slim for labels."""
    return np.maximum(size, size[::-1] * np.array([0.6, 0.35]))


@dataclass(eq=False)
class Layer:
    xy: Floats
    _: KW_ONLY
    role: str  # such as "rows" or "trajectory"; matplotlib's artists carry it as their gid
    color: Any = INK  # a hex string; markers may have one for each point
    group: str | None = None  # an interactive plot shows and hides a group together
    framing: bool = True  # whether the frame must enclose it


@dataclass(eq=False, kw_only=True)
class Markers(Layer):
    marker: str = "circle"
    size: Any = 6.0  # a diameter, or one for each point
    hollow: bool = False
    alpha: float = 1.0
    hover: Callable[[], Sequence[Sequence[str]]] | None = None  # lines of plain text per point
    positions: Integers | None = None  # among the map's rows, if the points are some of them


@dataclass(eq=False, kw_only=True)
class Line(Layer):
    """A row of NaN breaks the line."""

    width: float = 1.2
    dashed: bool = False
    arrow: bool = False  # a head at the last point


@dataclass(eq=False, kw_only=True)
class Ticks(Layer):
    normals: Floats  # unit vectors across the axis


@dataclass(eq=False, kw_only=True)
class Area(Layer):
    alpha: float = 0.15
    outline: bool = False
    dash: str = "solid"  # of the outline; or "dashed" or "dotted"


@dataclass(eq=False, kw_only=True)
class Image(Layer):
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


@dataclass(frozen=True)
class Key:
    section: str
    text: str
    color: str = INK
    marker: str | None = "circle"  # None: a line
    size: float = 6.0
    hollow: bool = False
    alpha: float = 1.0
    group: str | None = None
    dash: str = "solid"
    fill: float | None = None  # without a marker: an outlined box, shaded this much


@dataclass(eq=False)
class Scene:
    x_title: str
    y_title: str | None  # None: one dimension, whose layers lie in lanes below one another
    title: str | None = None
    layers: list[Layer] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    caption: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # sentences that end the caption
    legend: bool = True
    unlabelled: int = 0  # points that were not even offered a label
    frame: Floats = field(default_factory=lambda: np.array([[-1.0, -1.0], [1.0, 1.0]]))

    @property
    def flat(self) -> bool:
        return self.y_title is None

    def fit_frame(self) -> None:
        """Enclose the origin and the framing layers, in a shape that suits a page."""
        framing = [layer.xy for layer in self.layers if layer.framing and len(layer.xy)]
        low = np.min([np.zeros(2), *(np.nanmin(xy, axis=0) for xy in framing)], axis=0)
        high = np.max([np.zeros(2), *(np.nanmax(xy, axis=0) for xy in framing)], axis=0)
        if self.flat:
            width, height = high - low
            half = np.array([0.6 * (width or 1.0), height / 2 + 0.7])
        else:
            half = page_shape(high - low) / 2
            half = half + _MARGIN * (2 * np.sqrt(half.prod()) or 1.0)
        self.frame = np.array([(low + high) / 2 - half, (low + high) / 2 + half])
        if not self.flat:
            self._make_room_for_names()

    def _make_room_for_names(self) -> None:
        """Widen the frame, so that a name fits beyond the end of its line."""
        per_point = (self.frame[1, 0] - self.frame[0, 0]) / self.size()[0]
        corners = [*self.frame]
        for label in self.labels:
            if label.tier == NAME_TIER and label.towards is not None:
                size = np.array(text_size(label.text, label.size, label.bold)) + 2 * label.clearance
                centre = (1.8 * label.towards).clip(-1, 1) * (size / 2 + label.clearance)
                corners += [label.xy + per_point * (centre + side * size / 2) for side in (-1, 1)]
        self.frame = np.array([np.min(corners, axis=0), np.max(corners, axis=0)])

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
        """Return the width and height in points that suit the frame."""
        width, height = self.frame[1] - self.frame[0]
        if self.flat:
            return 500.0, float(np.clip(42 * height, 130, 620))
        factor = min(590 / width, 520 / height, 450 / np.sqrt(width * height))
        return factor * width, factor * height

    def note(self, hidden: int) -> list[str]:
        """Return the caption, given how many labels found no room."""
        count = hidden + self.unlabelled
        labels = f"{count:,} {'label is' if count == 1 else 'labels are'} left out."
        return [*self.caption, *self.left_out, *([labels] if count else [])]
