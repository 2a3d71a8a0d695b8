"""Each level of a categorical variable is drawn as a point."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._metrics.auto.words import scale_order
from pybiplot._plotting.layers.level_names import LevelNames
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, capped, ranked
from pybiplot._plotting.scene import MARKERS, POINT_TIER, ROW_TIER, Key, Line
from pybiplot._plotting.view import View
from pybiplot._plotting.wording import band_order, plain

_ALL_LABELLED, _LABELS_IN_A_CROWD = 60, 40
_FEW_SUPPLEMENTARY = 30  # so many levels get their labels first
_ROOMY = 24  # of more levels, those within an ordered column get a label only where there is room
_LABEL_AREA = 700  # in square points: about what a level's label takes


@dataclass(frozen=True, eq=False)
class Levels:
    keys: pd.DataFrame  # `variable`, `level` and `count`
    points: Floats  # in the dimensions that are drawn
    importance: Floats
    chosen: Mask  # those to draw
    first: Mask | None = None  # those to label before all others

    def among(self, pairs: Collection[tuple[Hashable, Any]]) -> Mask:
        own, wanted = zip(self.keys["variable"], self.keys["level"], strict=True), set(pairs)
        return np.array([pair in wanted for pair in own], dtype=bool)

    def without(self, pairs: Collection[tuple[Hashable, Any]]) -> "Levels":
        kept = ~self.among(pairs)
        return Levels(self.keys[kept], self.points[kept], self.importance[kept], self.chosen[kept])


def level_order(view: View, name: Hashable, levels: Sequence[Any]) -> list[Any]:
    """Return a column's levels from the lowest up, if it is ordered or its words are."""
    if name in view.columns.ordered:
        return list(levels) if len(levels) > 2 else []
    if len(levels) < 3 or not all(isinstance(level, str) for level in levels):
        return []
    return scale.levels if (scale := scale_order(levels)) else band_order(levels)


def add_levels(
    view: View, levels: Levels, colors: Mapping[Hashable, str], means: bool, all_labels: bool
) -> tuple[list[tuple[Hashable, Any]], Floats]:
    """Draw the levels of the variables in `colors`. Return which were drawn, and where."""
    drawing = _Drawing(view, levels, list(colors), all_labels)
    places = [drawing.add(name, colors[name], rimmed=means) for name in drawing.members]
    if any(getattr(mark, "hollow", False) for mark in view.scene.marks if mark.role == "levels"):
        view.scene.caption.append("Hollow points are supplementary.")
    keys = [(name, drawing.values[n]) for name, own in drawing.members.items() for n in own]
    return keys, np.vstack([np.empty((0, max(len(view.dims), 2))), *places])


class _Drawing:
    """What the columns' levels share: their markers, their sizes, and the order of their labels."""

    def __init__(self, view: View, levels: Levels, names: list[Hashable], all_labels: bool) -> None:
        self.view, self.levels, self.values = view, levels, levels.keys["level"].tolist()
        self.every: dict[Hashable, list[int]] = {}  # the positions of each column's levels
        for number, owner in enumerate(levels.keys["variable"]):
            self.every.setdefault(owner, []).append(number)
        chosen = {name: [n for n in self.every[name] if levels.chosen[n]] for name in names}
        self.members = {name: numbers for name, numbers in chosen.items() if numbers}
        self.count = sum(map(len, self.members.values()))
        self.importance = _labelled(view, levels, self.members, all_labels)
        self.names = LevelNames(view.words, {name: self._values(name) for name in self.every})
        # The levels keep off the markers of the rows' style.
        taken = [key.marker for key in view.rows.style.keys]
        self.markers = sorted(MARKERS[1:], key=taken.__contains__)
        keyed = _keyed(self.members, view.columns.supplementary)
        free = self.markers if len(keyed) == len(self.members) else self.markers[1:]
        self.shapes = dict(zip(keyed, cycle(free)))
        # Markers and type shrink as the labels come to fill the room.
        width, medium = (view.scene.medium.room or (560,))[0], view.scene.medium
        filled = self.count * _LABEL_AREA / (0.7 * (width / medium.type_scale) ** 2)
        self.size = 4.5 if self.count > 100 else float(np.interp(filled, [0.15, 0.5], [7.5, 5]))
        self.font_size = float(np.interp(filled, [0.2, 0.5], [8.5, 7.2]))

    def _values(self, name: Hashable) -> list[Any]:
        return [self.values[number] for number in self.every[name]]

    def add(self, name: Hashable, color: str, rimmed: bool) -> Floats:
        """Draw one column's levels, and return their points."""
        view, words, numbers = self.view, self.view.words, self.members[name]
        own, hollow = [self.values[n] for n in numbers], name in view.columns.supplementary
        xy = view.xy(self.levels.points[numbers], ("variable", name), chosen=True)
        points = LabelledPoints(
            view.scene, xy, words.hovers(name, own), "levels", words.full(name), color
        )
        whole = len(own) == len(self.every[name])
        order = [own.index(level) for level in level_order(view, name, own)] if whole else []
        if order and name in self.shapes:
            path = xy[order + order[:1] if name in view.columns.periods else order]
            line = Line(
                path, role="order", color=color, group=points.group, width=0.6, dash="dashed"
            )
            view.scene.marks.append(line)
        marker, hues = self.shapes.get(name, self.markers[0]), hues_of(view, name, own, color)
        if hues is None:
            points.mark(marker=marker, size=self.size, hollow=hollow)
        else:
            mark_like_rows(view, points, own, hues, marker, self.size, rimmed)
        labels = self.names.of(name, keyed=name in self.shapes and len(own) > 1)
        if labels.need_key and hues is None:
            heading, text = (
                words.column("Variables"),
                words.column(name) + " (supplementary)" * hollow,
            )
            view.scene.keys.append(
                Key(heading, text, color, marker, self.size, hollow, group=points.group)
            )
        texts, first = dict(zip(self.every[name], labels.texts, strict=True)), self.levels.first
        inner = order[1:-1] if self.count > _ROOMY and not hollow else []
        spare = {k for k in inner if first is None or not first[numbers[k]]}
        points.label(
            (k for k, number in enumerate(numbers) if number in self.importance),
            text=lambda k: texts[numbers[k]],
            tier=lambda k: ROW_TIER if k in spare else POINT_TIER,
            importance=lambda k: self.importance[numbers[k]],
            size=self.font_size,
            clearance=self.size / 2 + 0.75,
        )
        return xy


def _keyed(names: Collection[Hashable], supplementary: Collection[Hashable]) -> list[Hashable]:
    """Return the variables that get a marker of their own: all, or else the supplementary ones."""
    extra = [name for name in names if name in supplementary]
    return next((list(own) for own in (names, extra) if len(own) < len(MARKERS) - 1), [])


def hues_of(view: View, name: Hashable, levels: Sequence[Any], usual: str) -> np.ndarray | None:
    """Return the colours of their rows, if some levels are those of the hue."""
    hue = view.rows.hue
    if hue.names is None or plain(hue.column) != plain(name):
        return None
    colors = hue.by_level()
    return np.array([colors.get(plain(level), usual) for level in levels])


def mark_like_rows(
    view: View,
    points: LabelledPoints,
    levels: Sequence[Any],
    hues: np.ndarray,
    usual: str,
    size: float,
    rimmed: bool,
) -> None:
    """Mark the hue's levels in the colours of their rows, and in their markers if those differ."""
    styles = view.rows.style.by_level()
    markers = np.array([styles.get(plain(level), usual) for level in levels])
    for marker in dict.fromkeys(markers.tolist()):
        own = markers == marker
        points.mark(own, color=hues[own], marker=marker, size=size)
        if rimmed:
            points.rim(own, marker=marker, size=size)


def _labelled(
    view: View, levels: Levels, members: Mapping[Hashable, list[int]], all_labels: bool
) -> dict[int, float]:
    """Return the importance of each level that is offered a label."""
    importance, top = levels.importance.copy(), levels.importance.max(initial=1.0)
    # Supplementary levels contribute nothing, but the user asked for them.
    supplementary = [n for name in view.columns.supplementary for n in members.get(name, [])]
    if len(supplementary) <= _FEW_SUPPLEMENTARY:
        importance[supplementary] += top
    if levels.first is not None:
        importance[levels.first] += 2 * top
    drawn = np.isin(np.arange(len(importance)), [n for each in members.values() for n in each])
    most = _LABELS_IN_A_CROWD if drawn.sum() > _ALL_LABELLED and not all_labels else MOST_LABELS
    chosen = capped(view.scene, ranked(importance, drawn), most).tolist()
    return {number: importance[number] for number in chosen}
