"""Each level of a categorical variable is drawn as a point."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._metrics.auto.words import scale_order
from pybiplot._metrics.rows.presence import spells_presences
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, capped, ranked
from pybiplot._plotting.rows import RowLayers
from pybiplot._plotting.scene import INK, MARKERS, POINT_TIER, Key, Line
from pybiplot._plotting.wording import plain, short

_ALL_LABELLED, _LABELS_IN_A_CROWD = 60, 40
_FEW_SUPPLEMENTARY = 12
_MUTE = re.compile(
    r"(?is)(yes|not?|non|none|others?|unknown|missing|same|both|all|any|some|low|medium|high|don.?t)\b.*|.?.?|[\W\d_].*"
)


@dataclass(frozen=True, eq=False)
class Levels:
    keys: pd.DataFrame  # `variable` and `level`
    points: Floats  # in the dimensions that are drawn
    importance: Floats
    chosen: Mask  # those to draw


def add_levels(
    context: PlotContext,
    levels: Levels,
    colors: Mapping[Hashable, str],
    rows: RowLayers | None,
) -> tuple[list[tuple[Hashable, Any]], Floats]:
    """Draw the levels of the variables in `colors`. Return which were drawn, and where.

    The levels keep off the markers of the `rows`' style, and those of their hue take its colours.
    """
    scene, columns, keys = context.scene, context.columns, levels.keys
    members: dict[Hashable, list[int]] = {name: [] for name in colors}
    every: dict[Hashable, list[Any]] = {name: [] for name in colors}
    for number, (owner, level) in enumerate(zip(keys["variable"], keys["level"], strict=True)):
        every.get(owner, []).append(level)
        if levels.chosen[number]:
            members.get(owner, []).append(number)
    members = {name: numbers for name, numbers in members.items() if numbers}
    importance = _labelled(context, levels.importance.copy(), members)
    uses = Counter(plain(level) for level in keys["level"])
    keyed = len(members) < len(MARKERS)
    bare = {name: bare_levels(every[name], uses) if keyed else set() for name in members}
    # Where every label names its column, and the points need no explaining, a legend adds nothing.
    legend = any(bare.values()) or columns.supplementary or context.options["levels"] != "means"
    if not keyed and members.keys() & columns.supplementary:
        scene.caption.append("Hollow points are supplementary.")
    size = 7.5 if sum(map(len, members.values())) <= 100 else 4.5
    taken = max(len(rows.style.keys), 1) if rows else 1
    markers = (MARKERS[taken:] + MARKERS[1:taken])[: None if keyed else 1]
    drawn: list[tuple[Hashable, Any]] = []
    places: list[Floats] = [np.empty((0, 2))]
    for (name, numbers), marker in zip(members.items(), cycle(markers)):
        own, xy = (
            keys["level"].iloc[numbers].tolist(),
            context.xy(levels.points[numbers], ("variable", name), chosen=True),
        )
        drawn += [(name, level) for level in own]
        places.append(xy)
        color, group, supplementary = colors[name], plain(name), name in columns.supplementary
        if keyed and name in columns.ordered:
            path = np.vstack([xy, xy[:1]]) if name in columns.periods else xy
            scene.layers.append(
                Line(path, role="order", color=color, group=group, width=0.6, dashed=True)
            )
        hues = rows.hue.by_name() if rows and rows.hue.title == short(name) else {}
        full = [f"{plain(name)}: {plain(level)}" for level in own]
        points = LabelledPoints(scene, xy, full, "levels", group, color)
        looks = np.array([hues.get(short(level), color) for level in own]) if hues else color
        points.mark(color=looks, marker=marker, size=size, hollow=supplementary)
        if hues and context.options["levels"] == "means":  # or it would be lost among its rows
            points.mark(color=INK, marker=marker, size=size, role="rims", hollow=True, hover=None)
        if keyed and legend:
            text = short(name) + " (supplementary)" * supplementary
            scene.keys.append(
                Key("Variables", text, color, marker, 7.5, supplementary, group=group)
            )
        offered = {k: importance[n] for k, n in enumerate(numbers) if n in importance}
        names = [a if a in bare[name] else b for a, b in zip(own, full, strict=True)]
        replace(points, names=names).label(
            offered, tier=POINT_TIER, importance=offered.get, size=8.5
        )
    return drawn, np.vstack(places)


def bare_levels(levels: Sequence[Any], uses: Counter[str]) -> set[str]:
    """Return the levels that say what they are levels of, as "Yes", "High" and "4" do not."""
    if not all(isinstance(level, str) for level in levels) or scale_order(levels):
        return set()
    mute = {x for x in levels if _MUTE.fullmatch(x) or spells_presences([x]) or uses[x] > 1}
    return set(levels) - mute if 2 * len(mute) < len(levels) else set()


def _labelled(
    context: PlotContext, importance: Floats, members: Mapping[Hashable, list[int]]
) -> dict[int, float]:
    # Supplementary levels contribute nothing, but the user asked for them.
    supplementary = [n for name in context.columns.supplementary for n in members.get(name, [])]
    if len(supplementary) <= _FEW_SUPPLEMENTARY:
        importance[supplementary] = importance.max(initial=1.0)
    drawn = np.isin(np.arange(len(importance)), [n for each in members.values() for n in each])
    crowded = drawn.sum() > _ALL_LABELLED and context.options["labels"] is not True
    most = _LABELS_IN_A_CROWD if crowded else MOST_LABELS
    chosen = capped(context.scene, ranked(importance, drawn), most).tolist()
    return {number: importance[number] for number in chosen}
