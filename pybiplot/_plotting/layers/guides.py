"""Prediction regions, and the lines that explain one row, help in reading a map."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._plotting.layers.drawn_variables import DrawnVariables
from pybiplot._plotting.scene import Area, Key, Line, Markers, segments
from pybiplot._plotting.semantics import group_colors
from pybiplot._plotting.view import Layer, View
from pybiplot._plotting.wording import plain
from pybiplot._results.regions import level_regions

_HIGHLIGHT = "#cc3311"
_MOST_KEYS = 20


@dataclass(frozen=True)
class LevelRegions(Layer):
    """Each is where one level of a column is read off the map."""

    column: Hashable

    def fill(self, view: View) -> None:
        view.need_plane("regions")
        levels, shapes = level_regions(view.columns, self.column, view.dims, view.scene.corners())
        # Regions of the column that colours the rows take the rows' colours.
        same, name = view.rows.hue.by_level(), view.words.brief(self.column)
        if same.keys() >= set(map(plain, levels)):
            colors = [same[plain(level)] for level in levels]
        else:
            colors = group_colors(list(levels), None, in_print=view.scene.medium.in_print)
        heading = f"{view.words.column(self.column)} read off"
        add_areas(view, heading, view.words.levels(self.column, levels), shapes, colors)
        view.scene.caption.append(f"Shading shows the level of {name} that is read off the map.")


def add_areas(
    view: View,
    heading: str,
    names: Sequence[str],
    shapes: Sequence[Floats],
    colors: Sequence[str],
    keyed: bool = True,
) -> None:
    """Draw regions that tile the frame."""
    for name, shape, color in zip(names, shapes, colors, strict=True):
        if len(shape):
            group = f"{heading}: {name}"
            view.scene.marks.append(
                Area(shape, role="region", color=color, group=group, alpha=0.16)
            )
            if keyed and len(names) <= _MOST_KEYS:
                key = Key(heading, name, color, "square", size=11, alpha=0.3, group=group)
                view.scene.keys.append(key)


@dataclass(frozen=True)
class ReadOff(Layer):
    """One row is projected onto the straight axes."""

    label: Hashable

    def add(self, view: View) -> None:
        add_read_off(view, self.label, view.rows.xy, view.row_index, "the values of row")


def add_read_off(view: View, label: Hashable, xy: Floats, index: pd.Index, what: str) -> None:
    """Project one of the points that `index` labels on the axes. The caption says `what`."""
    view.need_plane("read_off")
    variables: DrawnVariables = view.variables
    if not variables.predictive:
        raise DataError(
            'read_off needs a straight predictive axis: a euclidean column and axes="predictive".'
        )
    position = _position(view, label, index, "read_off")
    directions = [variables.direction(path.variable) for path in variables.predictive]
    feet = np.array([direction * (direction @ xy[position]) for direction in directions])
    if view.scene.flat:
        feet[:, 1] = [view.lane(("variable", path.variable)) for path in variables.predictive]
    _add_spokes(view, xy[position], feet, "read_off")
    view.scene.caption.append(f"Dashed red lines read off {what} {plain(index[position])}.")


@dataclass(frozen=True)
class VectorSum(Layer):
    """One row is joined to the points of its values."""

    label: Hashable

    def add(self, view: View) -> None:
        view.need_plane("vector_sum")
        variables: DrawnVariables = view.variables
        if variables.straight:
            raise DataError('vector_sum needs the points of values: use axes="interpolative".')
        if variables.means and set(variables.means.categorical) - view.columns.supplementary:
            raise DataError('vector_sum needs the points of values: use levels="points".')
        position = _position(view, self.label, view.row_index, "vector_sum")
        paths = view.columns.value_points(position)
        if not paths:
            raise DataError(f"vector_sum does not apply to a {view.fit._call.method} fit.")
        ends = np.vstack([variables.drawn(path.variable, path.points) for path in paths])
        _add_spokes(view, view.rows.xy[position], ends, "vector_sum")
        name = plain(view.row_index[position])
        view.scene.caption.append(f"Dashed red lines join row {name} to its values' points.")


def _position(view: View, label: Hashable, index: pd.Index, option: str) -> int:
    positions = view.positions(label, option, index)
    if len(positions) != 1:
        raise DataError(f"{option} needs the label of one row, and {len(positions)} rows match.")
    return int(positions[0])


def _add_spokes(view: View, point: Floats, ends: Floats, role: str) -> None:
    view.scene.marks += [
        Markers(point[None], role=role, color=_HIGHLIGHT, size=13, hollow=True),
        Line(segments(point, ends), role=role, color=_HIGHLIGHT, width=0.9, dash="dashed"),
        Markers(ends, role=role, color=_HIGHLIGHT, size=4),
    ]
