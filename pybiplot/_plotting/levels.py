"""Each level of a categorical variable is drawn as a point."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from itertools import cycle

import numpy as np

from pybiplot._arrays import Floats, Integers
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.points import MOST_LABELS, LabelledPoints, capped, ranked
from pybiplot._plotting.rows import RowLayers
from pybiplot._plotting.scene import MARKERS, POINT_TIER, Key, Line
from pybiplot._plotting.wording import plain, short

_ALL_LABELLED, _LABELS_IN_A_CROWD = 60, 40
_FEW_SUPPLEMENTARY = 12


def add_levels(
    context: PlotContext,
    colors: Mapping[Hashable, str],
    xy_of: Callable[[Hashable, Integers], Floats],
    rows: RowLayers | None,
) -> None:
    """Draw the levels of the variables in `colors`, where `xy_of` puts their rows of `levels`.

    The levels keep off the markers of the `rows`' style, and those of their hue take its colours.
    """
    scene, columns, keys = context.scene, context.columns, context.fit._part("levels").keys
    members: dict[Hashable, list[int]] = {name: [] for name in colors}
    for number, owner in enumerate(keys["variable"].tolist()):
        members.get(owner, []).append(number)
    importance = _labelled(context, members)
    uses = Counter(plain(level) for level in keys["level"])
    keyed = len(members) < len(MARKERS)
    size = 7.5 if sum(map(len, members.values())) <= 100 else 4.5
    taken = max(len(rows.style.keys), 1) if rows else 1
    markers = (MARKERS[taken:] + MARKERS[1:taken])[: None if keyed else 1]
    for (name, numbers), marker in zip(members.items(), cycle(markers)):
        levels, xy = keys["level"].iloc[numbers].tolist(), xy_of(name, np.array(numbers))
        color, group, supplementary = colors[name], plain(name), name in columns.supplementary
        full = [f"{plain(name)}: {plain(level)}" for level in levels]
        if keyed and name in columns.ordered:
            scene.layers.append(
                Line(xy, role="order", color=color, group=group, width=0.6, dashed=True)
            )
        hues = rows.hue.by_name() if rows and rows.hue.title == short(name) else {}
        points = LabelledPoints(scene, xy, full, "levels", group, color)
        looks = np.array([hues.get(short(level), color) for level in levels]) if hues else color
        points.mark(color=looks, marker=marker, size=size, hollow=supplementary)
        if keyed:
            text = short(name) + " (supplementary)" * supplementary
            scene.keys.append(
                Key("Variables", text, color, marker, 7.5, supplementary, group=group)
            )
        # A level goes by its own name only if that says which variable it belongs to.
        telling = keyed and all(
            isinstance(level, str) and level[:1].isalpha() and uses[level] == 1 for level in levels
        )
        offered = {k: importance[n] for k, n in enumerate(numbers) if n in importance}
        named = replace(points, names=levels) if telling else points
        named.label(offered, tier=POINT_TIER, importance=offered.get)


def _labelled(context: PlotContext, members: Mapping[Hashable, list[int]]) -> dict[int, float]:
    importance = context.importance("levels")
    # Supplementary levels contribute nothing, but the user asked for them.
    supplementary = [n for name in context.columns.supplementary for n in members.get(name, [])]
    if len(supplementary) <= _FEW_SUPPLEMENTARY:
        importance[supplementary] = 1.0
    drawn = np.isin(np.arange(len(importance)), np.concatenate(list(members.values())))
    crowded = drawn.sum() > _ALL_LABELLED and context.options["labels"] is not True
    most = _LABELS_IN_A_CROWD if crowded else MOST_LABELS
    chosen = capped(context.scene, ranked(importance, drawn), most).tolist()
    return {number: importance[number] for number in chosen}
