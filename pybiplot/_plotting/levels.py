"""The level points of categorical variables."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from itertools import cycle

import numpy as np

from pybiplot._arrays import Floats, Integers
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.rows import MOST_LABELS, RowLayers, label_hover
from pybiplot._plotting.scene import MARKERS, POINT_TIER, Key, Label, Line, Markers
from pybiplot._plotting.wording import plain, short

_ALL_LABELLED, _LABELS_IN_A_CROWD = 60, 40
_FEW_SUPPLEMENTARY = 12


def add_levels(
    context: PlotContext,
    colors: Mapping[Hashable, str],
    place: Callable[[Hashable, Integers], Floats],
    rows: RowLayers | None,
) -> None:
    """Of the variables in `colors`. `place` gives where a variable's rows of `levels` are drawn.

    The levels keep off the markers of the `rows`' style, and those of their hue take its colours.
    """
    scene, model, keys = context.scene, context.model, context.fit._part("levels").keys
    members: dict[Hashable, list[int]] = {name: [] for name in colors}
    for number, owner in enumerate(keys["variable"].tolist()):
        members.get(owner, []).append(number)
    importance = _labelled(context, members)
    uses = Counter(plain(level) for level in keys["level"])
    keyed, size = (
        len(members) < len(MARKERS),
        7.5 if sum(map(len, members.values())) <= 100 else 4.5,
    )
    taken = max(len(rows.style.keys), 1) if rows else 1
    markers = (MARKERS[taken:] + MARKERS[1:taken])[: None if keyed else 1]
    for (name, numbers), marker in zip(members.items(), cycle(markers)):
        levels, xy = keys["level"].iloc[numbers].tolist(), place(name, np.array(numbers))
        color, group, supplementary = colors[name], plain(name), name in model.supplementary
        full = [f"{plain(name)}: {plain(level)}" for level in levels]
        if keyed and name in model.ordered:
            scene.layers.append(
                Line(xy, role="order", color=color, group=group, width=0.6, dashed=True)
            )
        hues = rows.hue.by_name() if rows and rows.hue.title == short(name) else {}
        points = Markers(
            xy,
            role="levels",
            color=np.array([hues.get(short(level), color) for level in levels]) if hues else color,
            group=group,
            marker=marker,
            size=size,
            hollow=supplementary,
            hover=label_hover(full),
        )
        scene.layers.append(points)
        if keyed:
            text = short(name) + " (supplementary)" * supplementary
            scene.keys.append(
                Key("Variables", text, color, marker, 7.5, supplementary, group=group)
            )
        # A level goes by its own name only if that says which variable it belongs to.
        telling = keyed and all(
            isinstance(level, str) and level[:1].isalpha() and uses[level] == 1 for level in levels
        )
        scene.labels += [
            Label(
                at, short(text), tier=POINT_TIER, importance=importance[n], color=color, group=group
            )
            for n, at, text in zip(numbers, xy, levels if telling else full, strict=True)
            if n in importance
        ]


def _labelled(context: PlotContext, members: Mapping[Hashable, list[int]]) -> dict[int, float]:
    """The levels that are offered a label, with their importance."""
    importance = context.importance("levels")
    # Supplementary levels contribute nothing, but the user asked for them.
    supplementary = [n for name in context.model.supplementary for n in members.get(name, [])]
    if len(supplementary) <= _FEW_SUPPLEMENTARY:
        importance[supplementary] = 1.0
    ranked = sorted((n for each in members.values() for n in each), key=lambda n: -importance[n])
    crowded = len(ranked) > _ALL_LABELLED and context.options.labels is not True
    chosen = ranked[: _LABELS_IN_A_CROWD if crowded else MOST_LABELS]
    context.scene.unlabelled += len(ranked) - len(chosen)
    return {number: importance[number] for number in chosen}
