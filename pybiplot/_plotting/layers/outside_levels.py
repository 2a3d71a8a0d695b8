"""The levels of variables from outside the mapped table are drawn at the means of their rows."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import label_index
from pybiplot._plotting.layers.level_names import LevelNames
from pybiplot._plotting.layers.levels import hues_of, mark_like_rows
from pybiplot._plotting.points import LabelledPoints
from pybiplot._plotting.scene import Key
from pybiplot._plotting.view import View

_MARKERS = ("diamond", "square", "triangle-down", "pentagon", "x", "triangle-left", "hexagon")


def add_outside_levels(
    view: View,
    lines: pd.DataFrame,
    points: Floats,
    color: str,
    diameter: float,
    hollow: Sequence[Any] = (),
    **label: Any,
) -> None:
    """Draw the levels in lines of `variable, level`. `label` holds fields of `Label`."""
    scene, words = view.scene, view.words
    codes, variables = label_index(lines["variable"]).factorize(use_na_sentinel=False)
    values = [lines["level"][codes == code].tolist() for code in range(len(variables))]
    each = dict(zip(variables, values, strict=True))
    names, keyed = LevelNames(words, each), len(variables) <= len(_MARKERS)
    for code, (name, levels) in enumerate(each.items()):
        xy = view.xy(points[codes == code], ("outside", name), chosen=True)
        group, marker, empty = words.full(name), _MARKERS[code * keyed], name in hollow
        marks = LabelledPoints(scene, xy, words.hovers(name, levels), "centroids", group, color)
        hues = hues_of(view, name, levels, color)
        if hues is None or empty:
            look = {"marker": marker, "size": diameter, "hollow": empty}
            marks.mark(color=color if hues is None else hues, **look)
        else:
            mark_like_rows(view, marks, levels, hues, marker, diameter, rimmed=True)
        texts, need_key = names.of(name, keyed)
        marks.label(range(len(levels)), text=texts.__getitem__, **label)
        if need_key and hues is None:
            heading, text = words.column("Variables"), words.column(name)
            scene.keys.append(Key(heading, text, color, marker, 7.5, empty, group=group))
