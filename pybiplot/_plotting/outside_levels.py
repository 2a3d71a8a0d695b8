"""The levels of variables from outside the mapped table are drawn at the means of their rows."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._design.labels import label_index
from pybiplot._plotting.levels import bare_levels
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.points import LabelledPoints
from pybiplot._plotting.wording import plain

_MARKERS = ("diamond", "square", "triangle-down", "pentagon", "x", "triangle-left", "hexagon")


class OutsideLevels(NamedTuple):
    variable: Hashable
    lines: Mask  # its own
    marks: LabelledPoints  # named in full, for hovering
    labels: LabelledPoints  # named as briefly as is clear
    marker: str
    keyed: bool  # whether the marker is its own, and so belongs in the legend


def outside_levels(
    context: PlotContext, lines: pd.DataFrame, points: Floats, color: str, prefix: str = ""
) -> Iterator[OutsideLevels]:
    """Yield each variable's points, given lines of `variable, level`. Its group has a `prefix`."""
    codes, variables = label_index(lines["variable"]).factorize(use_na_sentinel=False)
    uses, keyed = Counter(map(plain, lines["level"])), len(variables) <= len(_MARKERS)
    for code, variable in enumerate(variables):
        own, name = codes == code, plain(variable)
        levels = lines["level"][own].tolist()
        full = [f"{name}: {plain(level)}" for level in levels]
        xy = context.xy(points[own], (prefix or "term", variable), chosen=True)
        marks = LabelledPoints(context.scene, xy, full, "centroids", prefix + name, color)
        bare = bare_levels(levels, uses) if keyed else set()
        brief = [a if a in bare else b for a, b in zip(levels, full, strict=True)]
        yield OutsideLevels(
            variable, own, marks, replace(marks, names=brief), _MARKERS[code * keyed], keyed
        )
