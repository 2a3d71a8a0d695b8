"""A numeric column's weighted mean and standard deviation, without loss of digits."""

import numpy as np

from pybiplot._arrays import Floats, blocks
from pybiplot._frames.columns.coding import Column, Moments


def moments(column: Column, weights: Floats) -> Moments:
    if column.marginal is not None and column.marginal.moments is not None:
        return column.marginal.moments
    values, (low, high) = column.values, column.extent
    if column.n_missing:
        values, weights = values[~column.missing], weights[~column.missing]
    total, span = float(weights.sum()), float(high) - float(low)
    if not span:
        return Moments(total, float(low), 0.0, 0.0)
    even = total == len(weights) and weights.max() == 1
    # Squares of very large or very small numbers would leave the range of a float.
    unit = 1.0 if 1e-100 < span < 1e100 else span
    pivot, first, second = float(values.sum() if even else weights @ values) / total, 0.0, 0.0
    for rows in blocks(len(values), 1, 1 << 16):
        centred = values[rows] - pivot
        if unit != 1:
            centred /= unit
        weighted = centred if even else centred * weights[rows]
        first += float(weighted.sum()) / total
        second += float(weighted @ centred) / total
    return Moments(total, pivot, first * unit, unit * float(np.sqrt(max(second - first**2, 0.0))))
