"""Labels get their spots here, measured from the frame's lower left corner.

The unit is a typographic point times the medium's scale of type, so that gaps shrink with the type.

Labels are placed one by one, the most important first. Each takes the best of some positions
round its point that lie within the frame and overlap no earlier label, or is left out.

adjustText leaves overlaps on a crowded map. textalloc does not, but it places labels once, on a
matplotlib Axes, and they collide when the figure is resized. This is quick enough to run again
whenever the frame changes, and serves Plotly too.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pybiplot._arrays import Floats, Mask
from pybiplot._plotting.scene import NAME_TIER, ROW_TIER, TICK_TIER, Label, Line, Markers, Scene

_ANGLES = np.radians(np.arange(16) * 22.5)
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(12)
_REACHES = np.array([0.0, 3.0, 9.0, 17.0, 27.0, 42.0])
_LEADER_FROM = 6.0
_PADDING = np.array([1.6, 0.8])
_NAME_MARGIN = np.array([5.0, 0.0])  # or two names side by side would read as one
_CELL = 2.0
_HEAD = _CELL * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])  # the cells of an arrow's head
_MARKER_COST, _LINE_COST = 3.5, 0.55  # per cell covered; moving away by a point costs 1
_ALONG_A_LEADER = np.linspace(0.15, 0.95, 7)[:, None]
_SHORTLIST = 8
_CROSSING = 45.0  # the cost of a leader through another label
_MISREAD = 14.0  # the cost of a label that could be taken for a neighbour's
_NAMED_ROLES = ("levels", "centroids")  # whose markers must stay in sight
_DEAREST_ROW = 48.0  # a row's label that would hide more than about one marker is left out


@dataclass(frozen=True, eq=False)
class Spot:
    offset: Floats  # of the label's centre from its point
    edge: Floats  # likewise, of the side or corner that faces the point
    distant: bool

    @property
    def leader(self) -> Floats | None:
        return self.edge if self.distant else None


def place_labels(
    scene: Scene,
    sizes: Floats,
    to_points: Callable[[Floats], Floats],
    frame: Floats,
    compass: bool = False,
    kept: Mapping[int, Floats] | None = None,
    barred: Sequence[Floats] = (),
) -> tuple[list[Spot | None], int]:
    """Return a spot for each label, of the given sizes, and how many found no room.

    With `compass`, labels keep to the eight directions that Plotly knows. The labels whose
    numbers are in `kept` are never left out for want of room: they then stay near the given offset.
    None is put in a `barred` box.
    """
    clutter = _Clutter(scene, to_points, frame)
    spots: list[Spot | None] = [None] * len(scene.labels)
    taken, hidden = np.reshape(barred, (-1, 2, 2)), 0
    named = to_points(np.reshape([own.xy for own in scene.labels if own.tier < TICK_TIER], (-1, 2)))
    for number in sorted(range(len(spots)), key=lambda n: _rank(scene.labels[n])):
        label, half = scene.labels[number], sizes[number] / 2 + _PADDING
        margin = _NAME_MARGIN * (label.tier == NAME_TIER)
        anchor = to_points(label.xy[None])[0]
        if (anchor < -0.5).any() or (anchor > frame + 0.5).any():
            continue
        if label.pinned:
            spots[number] = Spot(np.zeros(2), np.zeros(2), distant=False)
            taken = np.concatenate([taken, [[anchor - half, anchor + half]]])
            continue
        offsets, edges, reaches, costs = _candidates(label, half, compass)
        low, high = anchor + offsets - half, anchor + offsets + half
        near = taken[((taken[:, 0] < high.max(axis=0)) & (taken[:, 1] > low.min(axis=0))).all(1)]
        free = ((low >= 1) & (high <= frame - 1)).all(axis=1)
        free &= ~((low[:, None] < near[:, 1]) & (high[:, None] > near[:, 0])).all(2).any(1)
        # A row's label on another row is misread; a name has more need to stay near its point.
        covered = clutter.within(low, high) * (1.0 if label.tier >= TICK_TIER else 0.4)
        costs, led = np.where(free, costs + covered, np.inf), reaches >= _LEADER_FROM
        # What follows only adds cost, so it is worked out for no more spots than could still win.
        order, least = np.argsort(costs, kind="stable")[: free.sum()], np.inf
        for batch in (order[:_SHORTLIST], order[_SHORTLIST:]):
            if len(some := batch[costs[batch] <= least]):
                costs[some] += _CROSSING * led[some] * _crosses(anchor, edges[some], near)
                if label.tier < TICK_TIER and label.clearance:
                    costs[some] += _MISREAD * _beside_another(
                        anchor, led[some], named, low[some], high[some]
                    )
                least = costs[some].min()
        best = int(costs.argmin())
        if costs[best] > (_DEAREST_ROW if label.tier == ROW_TIER else np.finfo(float).max):
            if kept is None or number not in kept:
                hidden += label.tier != TICK_TIER
                continue
            if not free.any():
                inside = ((low >= 1) & (high <= frame - 1)).all(axis=1)
                best = int(np.lexsort((np.hypot(*(offsets - kept[number]).T), ~inside))[0])
        spots[number] = Spot(offsets[best], edges[best], led[best])
        taken = np.concatenate([taken, [[low[best] - margin, high[best] + margin]]])
        if led[best]:
            clutter.add(anchor + edges[best] * np.linspace(0, 1, 24)[:, None], 3 * _MARKER_COST)
    return spots, hidden


def leader_to(label: Label, box: Floats) -> Floats | None:
    """Return where a leader meets a box, whose corners are offsets from the point, if it is far."""
    edge = np.clip(0, box[0] - _PADDING, box[1] + _PADDING)
    return edge if np.hypot(*edge) >= label.clearance + _LEADER_FROM else None


def _crosses(anchor: Floats, edges: Floats, boxes: Floats) -> Mask:
    """Return which leaders would run through one of the boxes."""
    along = (anchor + edges[:, None] * _ALONG_A_LEADER)[:, :, None]
    within: Any = (along > boxes[:, 0]) & (along < boxes[:, 1])
    return within.all(3).any((1, 2))


def _beside_another(anchor: Floats, led: Mask, points: Floats, low: Floats, high: Floats) -> Mask:
    """Return which boxes could be taken for the label of another of the points.

    Those lie about as near to it as to their own; or if a leader `led` to them, all but touch it.
    """
    apart = np.abs(points - anchor).max(axis=1)
    near = np.vstack([anchor, points[(apart > _CELL) & (apart < (high - low).max() + 50)]])[:, None]
    gaps = np.linalg.norm(near - near.clip(low, high), axis=2)
    return gaps[1:].min(axis=0, initial=np.inf) < np.where(led, _LEADER_FROM, gaps[0] + _CELL)


def _rank(label: Label) -> tuple[bool, int, float]:
    return not label.pinned, label.tier, -label.importance


def _candidates(label: Label, half: Floats, compass: bool) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the offsets of centre and nearest edge, how far each reaches, and its cost."""
    if label.tier == TICK_TIER and label.towards is not None:
        angles = np.arctan2(*label.towards[::-1]) + np.radians([0, 30, -30, 180, 150, 210])
        directions, reaches = np.column_stack([np.cos(angles), np.sin(angles)]), np.zeros(1)
        turns = np.array([0.0, 10, 10, 12, 22, 22])
        if compass:
            directions = _DIRECTIONS[2 * (directions @ _DIRECTIONS[::2].T).argmax(axis=1)]
    else:
        directions = _DIRECTIONS[:: 1 + compass]
        reaches = _REACHES[:4] if label.tier == ROW_TIER else _REACHES
        towards = np.array([0.6, 0.8]) if label.towards is None else label.towards
        turns = (0.6 if label.towards is None else 3.0) * (1 - directions @ towards)
    edges = (directions * (label.clearance + reaches)[:, None, None]).reshape(-1, 2)
    # The box touches the end of the reach with the side or corner that faces its point.
    sides = np.tile((1.8 * directions).clip(-1, 1), (len(reaches), 1))
    costs = (reaches[:, None] + 6.0 * (reaches[:, None] >= _LEADER_FROM) + turns).ravel()
    # Plotly starts the text itself there, with no padding.
    offsets = edges + sides * (half - compass * _PADDING)
    distances = np.repeat(reaches, len(directions))
    if not label.clearance:
        offsets, edges = np.vstack([[0, 0], offsets]), np.vstack([[0, 0], edges])
        distances, costs = np.append(0.0, distances), np.append(-10.0, costs)
    return offsets, edges, distances, costs


class _Clutter:
    def __init__(self, scene: Scene, to_points: Callable[[Floats], Floats], frame: Floats) -> None:
        self._grid = np.zeros(np.ceil(frame / _CELL).astype(int) + 1)
        self._sums: Floats | None = None
        scale = scene.medium.marker_scale / scene.medium.type_scale
        rows = sum(
            len(_seen(m)[0]) for m in scene.marks if isinstance(m, Markers) and m.role == "rows"
        )
        for mark in scene.marks:
            if isinstance(mark, Markers) and mark.role != "other rows":
                xy, sizes = _seen(mark)
                radii = scale * sizes / 2
                steps = np.linspace(-0.8, 0.8, int(radii.max(initial=0)) + 2)
                blot = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
                crowd = rows if mark.role == "rows" else len(xy)
                cost = _MARKER_COST * min(1.0, 300 / max(crowd, 1))
                cost *= 8 if mark.role in _NAMED_ROLES else min(1.0, mark.alpha / 0.9) ** 2
                self.add(
                    (to_points(xy)[:, None] + radii[:, None, None] * blot).reshape(-1, 2), cost
                )
            elif isinstance(mark, Line):
                self.add(_along(to_points(mark.xy)), _LINE_COST * min(1.0, mark.width) * mark.alpha)
                if mark.arrow:
                    tips = to_points(scene.heads(mark)[0])
                    self.add((tips[:, None] + _HEAD).reshape(-1, 2), 4 * _MARKER_COST)

    def add(self, points: Floats, cost: float) -> None:
        cells = np.floor(points / _CELL).astype(int)
        cells = tuple(cells[((cells >= 0) & (cells < self._grid.shape)).all(axis=1)].T)
        self._grid[cells] = np.maximum(self._grid[cells], cost)
        self._sums = None

    def within(self, low: Floats, high: Floats) -> Floats:
        if self._sums is None:
            self._sums = np.zeros(np.add(self._grid.shape, 1))
            self._grid.cumsum(axis=0).cumsum(axis=1, out=self._sums[1:, 1:])
        x0, y0 = np.rint(low / _CELL).clip(0, self._grid.shape).astype(int).T
        x1, y1 = np.rint(high / _CELL).clip(0, self._grid.shape).astype(int).T
        return self._sums[x1, y1] - self._sums[x0, y1] - self._sums[x1, y0] + self._sums[x0, y0]


def _seen(markers: Markers) -> tuple[Floats, Floats]:
    """Return the points that have a size, and their sizes."""
    sizes = np.broadcast_to(markers.size, len(markers.xy))
    return markers.xy[sizes > 0], sizes[sizes > 0]


def _along(line: Floats) -> Floats:
    starts, steps = line[:-1], np.diff(line, axis=0)
    lengths = np.nan_to_num(np.linalg.norm(steps, axis=1))
    counts = np.ceil(lengths / _CELL).clip(max=1_000).astype(int)
    segment = np.repeat(np.arange(len(steps)), counts)
    fractions = (np.arange(len(segment)) - (counts.cumsum() - counts)[segment]) / counts[segment]
    return starts[segment] + fractions[:, None] * steps[segment]
