"""Tick marks on a numeric column's axis."""

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._engine.additive import Placement
from pybiplot._frames.columns.coding import QuantityCoding
from pybiplot._results.parts import Trajectory


def ticks_of(placement: Placement, kind: str, dims: list[int]) -> Trajectory:
    column = placement.column
    assert isinstance(column.coding, QuantityCoding)
    values = column.coding.ticks(*column.extent)
    if kind == "interpolative":
        points = placement.points(values)[dims]
    else:
        values, points = _predictive(placement, values, dims)
    return Trajectory(column.name, column.coding.labels(values), points.T)


def _predictive(placement: Placement, values: Floats, dims: list[int]) -> tuple[Floats, Floats]:
    """A value is read where spread - 2 point.y is stationary, along the line 2 point'.y = spread'.

    Its tick is that line's nearest point to the origin. Under the euclidean metric the lines are
    parallel and the ticks make a straight axis. A value that the map cannot predict has no tick.
    """
    term, (low, high) = placement.term, placement.column.extent
    if term.kernel.linear:
        before, after = values - (high - low), values + (high - low)
    else:
        step = max(1e-6 * (high - low), 4 * np.spacing(max(-low, high)))
        before, after = (values - step).clip(low, high), (values + step).clip(low, high)
    slopes = placement.points(after)[dims] - placement.points(before)[dims]
    rises = placement.spread(after) - placement.spread(before)
    lengths = (slopes**2).sum(axis=0)
    # A step that is only rounding error beside the column's own spread has no direction.
    size = placement.spread(np.array([low, high])).max()
    shown = lengths > (1e-20 if term.kernel.linear else 1e-30) * size
    return values[shown], (slopes * ratio(rises, 2 * lengths))[:, shown]
