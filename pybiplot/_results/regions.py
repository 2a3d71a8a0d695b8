"""A prediction region is the part of the map in which one level is read off."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._engine.polygons import box_around, in_plane, nearest_regions
from pybiplot._errors import DataError, quoted
from pybiplot._results import frames
from pybiplot._results.model import ColumnMap, Model


def level_regions(
    columns: ColumnMap, variable: Hashable, dims: list[int], frame: Floats
) -> tuple[Array, list[Floats]]:
    """Return each level, and its polygon within `frame`: an upright strip in one dimension."""
    if (costs := columns.level_costs(variable)) is None:
        raise DataError(f"This method has no prediction regions for {quoted(variable)}.")
    levels, points, spread = costs
    return levels, nearest_regions(in_plane(points[:, dims]), spread, frame)


def region_frame(model: Model, variable: Hashable, dims: list[int], rows: Floats) -> pd.DataFrame:
    frame = box_around(in_plane(rows[:, dims]), margin=0.25)
    levels, shapes = level_regions(model.column_map, variable, dims, frame)
    return outline_frame([{"variable": variable, "level": level} for level in levels], shapes, dims)


def outline_frame(
    keys: list[dict[str, Any]], shapes: list[Floats], dims: list[int]
) -> pd.DataFrame:
    """Return one row per vertex: the polygon's keys, `vertex`, and the coordinates.

    In one dimension each polygon is a strip, of which only the ends are given.
    """
    if len(dims) == 1:
        shapes = [np.sort(s[:, :1], axis=0)[[0, -1] if len(s) else []] for s in shapes]
    owners = [key for key, shape in zip(keys, shapes, strict=True) for _ in shape]
    columns = {name: frames.labels(owner[name] for owner in owners) for name in keys[0]}
    columns["vertex"] = np.concatenate([np.arange(1, len(shape) + 1) for shape in shapes])
    vertices = np.concatenate([np.empty((0, len(dims))), *shapes])
    return pd.DataFrame(columns | dict(zip(frames.dim_names(dims), vertices.T, strict=True)))
