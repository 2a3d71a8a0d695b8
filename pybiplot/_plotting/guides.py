"""Prediction regions, and the lines that explain one row, help in reading a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.scene import Area, Key, Line, Markers
from pybiplot._plotting.variables import VariableLayers
from pybiplot._plotting.wording import plain, short

_HIGHLIGHT = "#cc3311"
_MOST_KEYS = 20


def add_areas(
    context: PlotContext,
    section: str,
    names: Sequence[Any],
    shapes: Sequence[Floats],
    colors: Sequence[str],
) -> None:
    """Draw regions that tile the frame, with a legend."""
    for name, shape, color in zip(names, shapes, colors, strict=True):
        if len(shape):
            group = f"{section}: {plain(name)}"
            area = Area(shape, role="region", color=color, group=group, alpha=0.16)
            context.scene.layers.append(area)
            if len(names) <= _MOST_KEYS:
                key = Key(section, short(name), color, "square", size=11, alpha=0.3, group=group)
                context.scene.keys.append(key)


def _one_row(
    context: PlotContext, row_xy: Floats, index: pd.Index, option: str
) -> tuple[int, Floats]:
    label = dict(context.options)[option]
    positions = context.positions(label, option, index)
    if len(positions) != 1:
        raise DataError(f"{option} needs the label of one row, and {len(positions)} rows match.")
    point = row_xy[positions[0]]
    ring = Markers(point[None], role=option, color=_HIGHLIGHT, size=13, hollow=True)
    context.scene.layers.append(ring)
    return int(positions[0]), point


def _spokes(context: PlotContext, point: Floats, ends: Floats, role: str) -> None:
    path = np.concatenate([np.array([point, end, np.full(2, np.nan)]) for end in ends])
    context.scene.layers += [
        Line(path, role=role, color=_HIGHLIGHT, width=0.9, dashed=True),
        Markers(ends, role=role, color=_HIGHLIGHT, size=4),
    ]


def add_read_off(
    context: PlotContext, variables: VariableLayers, xy: Floats, index: pd.Index, what: str
) -> None:
    """Project one of the points that `index` labels on the axes. The caption says `what`."""
    if not variables.predictive:
        raise DataError(
            'read_off needs a straight predictive axis: a euclidean column and axes="predictive".'
        )
    position, point = _one_row(context, xy, index, "read_off")
    directions = [variables.direction(path.variable) for path in variables.predictive]
    feet = np.array([direction * (direction @ point) for direction in directions])
    if context.scene.flat:
        feet[:, 1] = [context.lane(("variable", path.variable)) for path in variables.predictive]
    _spokes(context, point, feet, "read_off")
    context.scene.caption.append(f"Dashed red lines read off {what} {plain(index[position])}.")


def add_vector_sum(context: PlotContext, variables: VariableLayers, row_xy: Floats) -> None:
    if variables.straight:
        raise DataError('vector_sum needs the points of values: use axes="interpolative".')
    if variables.means and set(variables.means.categorical) - context.columns.supplementary:
        raise DataError('vector_sum needs the points of values: use levels="points".')
    position, point = _one_row(context, row_xy, context.row_index, "vector_sum")
    paths = context.columns.value_points(position)
    if not paths:
        raise DataError(f"vector_sum does not apply to a {context.fit._call.method} fit.")
    ends = np.vstack([variables.drawn(path.variable, path.points) for path in paths])
    _spokes(context, point, ends, "vector_sum")
    name = plain(context.row_index[position])
    context.scene.caption.append(f"Dashed red lines join row {name} to its values' points.")
