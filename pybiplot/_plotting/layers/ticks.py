"""A variable's ticks stand along its line."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, ratio
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._plotting.scene import TICK_TIER, Label, Scene, Ticks
from pybiplot._plotting.wording import tick_texts
from pybiplot._results.parts import Trajectory


def add_ticks(
    scene: Scene, ticks: Trajectory, along: Floats, look: dict[str, Any], side: int = 0
) -> None:
    """Draw ticks whose points are in the scene. `along` is the line's direction at each.

    Values go below the line; or on its right (`side` 1) or left (-1) as seen from the origin
    towards the high end, and on the other side beyond the origin. `look` has a colour and a group.
    """
    if scene.turns:
        return
    points = ticks.points
    normals = np.column_stack([along[:, 1], -along[:, 0]])
    if side:
        normals *= np.where((points * along).sum(axis=1, keepdims=True) < 0, -side, side)
    else:
        normals *= np.where(normals[:, 1:] > MARGIN, -1, 1)
    scene.marks.append(Ticks(points, role="ticks", normals=normals, framing=False, **look))
    texts = tick_texts(list(ticks.values))
    for rank, (point, normal, text) in enumerate(zip(points, normals, texts, strict=True)):
        label = Label(point, text, tier=TICK_TIER, towards=normal, **look)
        label.importance = abs(rank - (len(texts) - 1) / 2)  # two ends are enough to read an axis
        label.size, label.clearance = 7.5, 3.5
        scene.labels.append(label)


def finer_ticks(ticks: Trajectory, ends: Floats, column: Column) -> Trajectory:
    """Return round values on the stretch of a straight axis between its low and its high end."""
    assert isinstance(column.coding, QuantityCoding)
    first, last = column.coding.encode(pd.Series(list(ticks.values[[0, -1]])))
    if last == first:  # integers too large for their labels to tell apart
        return ticks
    step = (ticks.points[-1] - ticks.points[0]) / (last - first)
    reach = first + (ends - ticks.points[0]) @ step / (step @ step)
    values = column.coding.ticks(*reach.clip(*column.extent))
    points = ticks.points[0] + (values - first)[:, None] * step
    return Trajectory(ticks.variable, column.coding.labels(values), points)


def last_within(scene: Scene, line: Floats) -> Floats:
    """Return the last point of a line that is in the frame, or its end if it misses the frame."""
    steps = np.linspace(0, len(line) - 1, 2_000)
    points = np.column_stack([np.interp(steps, np.arange(len(line)), c) for c in line.T])
    return points[-1 - scene.inside(points)[::-1].argmax()]


def tangents(line: Floats, points: Floats) -> Floats:
    """Return unit vectors along a line near each point, each over a stretch to smooth corners."""
    lengths = np.concatenate([[0], np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()])
    nearest = lengths[np.linalg.norm(points[:, None] - line, axis=2).argmin(axis=1)]
    reach = 0.04 * lengths[-1]
    ends = np.array([np.interp([nearest - reach, nearest + reach], lengths, c) for c in line.T])
    steps = (ends[:, 1] - ends[:, 0]).T
    norms = np.linalg.norm(steps, axis=1, keepdims=True)
    return np.where(norms > 0, ratio(steps, norms), np.eye(line.shape[1])[0])
