"""Prediction regions: where on the map each level is the one read off."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._engine.polygons import box_around, nearest_regions
from pybiplot._results import frames
from pybiplot._results.model import Model


def level_regions(
    model: Model, variable: Hashable, dims: list[int], frame: Floats
) -> tuple[Array, list[Floats]]:
    """Each level, and its polygon within `frame`. With one dimension, these are upright strips."""
    levels, points, spread = model.level_costs(variable)
    return levels, nearest_regions(in_plane(points[:, dims]), spread, frame)


def in_plane(points: Floats) -> Floats:
    """Points of one or two dimensions, with two."""
    return np.pad(points, ((0, 0), (0, 2 - points.shape[1])))


def region_frame(model: Model, variable: Hashable, dims: list[int], rows: Floats) -> pd.DataFrame:
    frame = box_around(in_plane(rows[:, dims]), margin=0.25)
    levels, shapes = level_regions(model, variable, dims, frame)
    if len(dims) == 1:
        shapes = [
            np.sort(shape[:, 0])[[0, -1], None] if len(shape) else shape[:, :1] for shape in shapes
        ]
    return frames.polygons(
        [{"variable": variable, "level": level} for level in levels], shapes, dims
    )
