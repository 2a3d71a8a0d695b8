"""The variables of a map are drawn as level points, trajectories, calibrated axes or arrows."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from pybiplot._arrays import MARGIN, Floats, ratio
from pybiplot._errors import joined
from pybiplot._frames.labels import known_names
from pybiplot._plotting.levels import add_levels
from pybiplot._plotting.marks import add_name, add_ticks, finer_ticks, last_within, tangents
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.points import best_shown
from pybiplot._plotting.rows import RowLayers
from pybiplot._plotting.scene import INK, Line
from pybiplot._plotting.wording import plain
from pybiplot._results.parts import Trajectory

# From Paul Tol's colour-blind-safe schemes: those dark enough for text.
COLORS = ("#004488", "#bb5566", "#117733", "#997700", "#882255", "#2a8c82", "#cc3311", "#555599")
# Beside coloured rows, just enough colour to tell whose ticks are whose.
_TINTS = (INK, "#8c3b2e", "#3d4fa3", "#6f6a1c", "#7a3d8f", "#1f6b68")
_CLOSE = np.sin(np.radians(15))
_MOST_AXES, _MOST_ARROWS = 10, 40


class VariableLayers:
    def __init__(self, context: PlotContext, colored: bool) -> None:
        """Variables are `colored` unless colour already says something about the rows."""
        self.context, self.scene, self.columns = context, context.scene, context.columns
        options, columns = context.options, context.columns
        self.levels = context.fit._part("levels")
        self._ticks = {p.variable: p for p in columns.axes("interpolative", context.dims)}
        categorical = list(dict.fromkeys(self.levels.keys["variable"]))
        numeric = list(self._ticks)
        self.mode = options["axes"]
        if self.mode == "auto":
            all_straight = columns.straight >= {*numeric, *categorical} - columns.supplementary
            self.mode = "predictive" if all_straight else "interpolative"
            if all_straight and len(numeric) > _MOST_AXES and options["variables"] is None:
                self.mode = "arrows"
            if options["read_off"] is not None:
                self.mode = "predictive"
            elif options["vector_sum"] is not None or options["concurrent"]:
                self.mode = "interpolative"
        if options["variables"] is None:
            numeric = self._best_shown(numeric) if self.mode else []
        else:
            wanted = known_names(
                options["variables"], [*numeric, *categorical], "variables", "variable"
            )
            numeric = [name for name in numeric if name in wanted and self.mode]
            categorical = [name for name in categorical if name in wanted]
        self.numeric, self.categorical = numeric, categorical
        straight = self.mode in ("predictive", "arrows")
        self.straight = [name for name in numeric if straight and name in columns.straight]
        self.curved = [name for name in numeric if name not in self.straight]
        self.color = dict(zip([*numeric, *categorical], cycle(COLORS if colored else [INK])))
        if self.mode == "arrows" and len(self.straight) > len(COLORS):
            self.color |= dict.fromkeys(self.straight, COLORS[0] if colored else INK)
        elif not colored and (len(self.curved) > 1 or any(map(self._side, self.straight))):
            self.color |= dict(zip(numeric, cycle(_TINTS)))
        # Supplementary points are in no row's sum, so on their own they gain nothing by a stretch.
        summands = {*self.curved, *categorical} - columns.supplementary
        self.stretch = options["stretch"] or float(columns.summed if summands else 1)
        self._rows: RowLayers | None = None
        self._cut: dict[Hashable, Floats] = {}

    def match(self, rows: RowLayers) -> None:
        """Let the level points suit the rows' hue and style."""
        self._rows = rows

    def _side(self, name: Hashable) -> int:
        """Return the side of an axis away from a close neighbour: 1 right, -1 left, 0 if none."""
        if self.scene.flat or name not in self._directions:
            return 0
        x, y = own = self._directions[name]
        others = (other for key, other in self._directions.items() if key != name)
        sines = [(x * other[1] - y * other[0]) * np.sign(own @ other or 1) for other in others]
        nearest = min(sines, key=abs, default=1.0)
        return 0 if abs(nearest) > _CLOSE else 1 if nearest > 0 else -1

    @cached_property
    def _directions(self) -> dict[Hashable, Floats]:
        return {path.variable: self.direction(path.variable) for path in self.predictive}

    def _best_shown(self, names: list[Hashable]) -> list[Hashable]:
        if len(names) <= (most := _MOST_ARROWS if self.mode == "arrows" else _MOST_AXES):
            return names
        part = self.context.fit._part("variables")
        cos2 = part.measure().cos2[:, self.context.dims].sum(axis=1)
        return best_shown(self.scene, names, dict(zip(part.keys, cos2, strict=True)), most)

    @cached_property
    def shifts(self) -> dict[Hashable, Floats]:
        """Return what makes the trajectories meet. The active ones' shifts cancel in a row."""
        means = self.columns.mean_points() if self.context.options["concurrent"] else {}
        active = [point for name, point in means.items() if name not in self.columns.supplementary]
        return {name: np.mean(active, axis=0) - point for name, point in means.items() if active}

    def drawn(self, name: Hashable, points: Floats, chosen: bool = False) -> Floats:
        shift = self.shifts.get(name, np.zeros(self.context.model.n_components))
        moved = points + (shift[self.context.dims] if chosen else shift)
        return self.context.xy(self.stretch * moved, ("variable", name), chosen)

    def add_points(self) -> None:
        """Add whatever the frame has to enclose."""
        if self.curved:
            for path in self.columns.trajectories():
                if path.variable in self.curved:
                    self._add_trajectory(path)
        if self.categorical:
            self._add_levels()
        if self.straight and self.mode == "arrows":
            self._add_arrows()
        elif self.scene.flat:
            for name in self.straight:
                origin = self.context.xy(np.zeros((1, 1)), ("variable", name), chosen=True)
                self.scene.layers.append(Line(origin, role="lane"))
        if (self.curved or self.categorical) and (rule := self.sum_rule()):
            self.scene.caption.append(rule)

    def sum_rule(self) -> str:
        count = self.columns.summed
        if (
            count == 1
            or self.straight
            or self.columns.supplementary >= {*self.curved, *self.categorical}
        ):
            kinds = ["level points"] * bool(self.categorical) + ["trajectories"] * bool(self.curved)
            stated = f"{' and '.join(kinds).capitalize()} are stretched {self.stretch:g} times."
            return "" if self.stretch == 1 else stated
        if self.stretch == count:
            return f"A row lies at the centroid of its {count} values' points."
        divided = "" if self.stretch == 1 else f", divided by {self.stretch:g}"
        return f"A row is the vector sum of its {count} values' points{divided}."

    def _add_trajectory(self, path: Trajectory) -> None:
        name, xy = path.variable, self.drawn(path.variable, path.points)
        whole = np.linalg.norm(xy, axis=1).max() <= self._farthest
        self._add_line(name, xy, "trajectory", framing=whole)
        ticks = self._ticks[name]
        points = self.drawn(name, ticks.points, chosen=True)
        add_ticks(self.scene, replace(ticks, points=points), tangents(xy, points), self.color[name])
        if whole:
            self._add_name(name, xy[-1], tangents(xy, xy[-1:])[0])
        else:
            self._cut[name] = xy

    @cached_property
    def _farthest(self) -> float:
        """Return how far a trajectory may go before it squeezes the rows into a corner."""
        if self.scene.flat or not self.categorical or self.context.options["stretch"]:
            return np.inf
        dims = self.context.dims
        points = [
            self.context.fit._part("rows").coordinates,
            self.stretch * self.levels.coordinates,
        ]
        return 2.5 * max(np.linalg.norm(each[:, dims], axis=1).max() for each in points)

    def _name_cut_trajectories(self) -> None:
        for name, xy in self._cut.items():
            point = last_within(self.scene, xy)
            self._add_name(name, point, -tangents(xy, point[None])[0])
        if self._cut:
            names = joined(map(plain, self._cut))
            self.scene.caption.append(f"The frame cuts off the line of {names}.")

    def _add_line(self, name: Hashable, xy: Floats, role: str, **look: Any) -> None:
        look |= {"color": self.color[name], "dashed": name in self.columns.supplementary}
        self.scene.layers.append(Line(xy, role=role, group=plain(name), **look))

    def _add_name(self, name: Hashable, point: Floats, towards: Floats) -> None:
        add_name(self.scene, name, point, towards, self.color[name], len(self.numeric) > _MOST_AXES)

    def _add_levels(self) -> None:
        add_levels(
            self.context,
            {name: self.color[name] for name in self.categorical},
            lambda name, numbers: self.drawn(name, self.levels.coordinates[numbers]),
            self._rows,
        )

    def _add_arrows(self) -> None:
        arrows = self.columns.arrows()
        tips = np.array([arrows[name][self.context.dims] for name in self.straight])
        stretch = self.context.options["stretch"]
        if stretch is None:
            rows = self.context.fit._part("rows").coordinates[:, self.context.dims]
            reach = np.quantile(np.linalg.norm(rows, axis=1), 0.98)
            stretch = float(f"{ratio(reach, np.linalg.norm(tips, axis=1).max()) or 1.0:.2g}")
        for name, tip in zip(self.straight, stretch * tips, strict=True):
            xy = self.context.xy(np.array([0 * tip, tip]), ("variable", name), chosen=True)
            self._add_line(name, xy, "arrow", arrow=True, width=1.0)
            self._add_name(name, xy[1], tangents(xy, xy[1:])[0])
        self.scene.caption.append(
            f"Arrows point to higher values; they are coefficients stretched {stretch:g} times."
        )

    @cached_property
    def predictive(self) -> list[Trajectory]:
        """Return the ticks of the straight axes that cross the frame."""
        if self.mode != "predictive":
            return []
        paths = self.columns.axes("predictive", self.context.dims)
        return [path for path in paths if path.variable in self.straight and len(path.values)]

    def direction(self, name: Hashable) -> Floats:
        """Return a straight predictive axis's direction, as a unit vector in the scene."""
        arrow = np.append(self._arrows[name][self.context.dims], 0.0)[:2]
        return arrow / np.linalg.norm(arrow)

    @cached_property
    def _arrows(self) -> dict[Hashable, Floats]:
        return self.columns.arrows()

    def _within_frame(self, path: Trajectory, ends: Floats) -> Trajectory:
        """Return an axis's ticks in the scene; finer ones if the frame would hold too few."""
        name, table = path.variable, self.context.table
        ticks = replace(path, points=self.context.xy(path.points, ("variable", name), chosen=True))
        if table is not None and self.scene.inside(ticks.points).sum() < 2 <= len(ticks.points):
            ticks = finer_ticks(ticks, ends, table.column(name))
        seen = self.scene.inside(ticks.points)
        return Trajectory(name, ticks.values[seen], ticks.points[seen])

    def add_axes(self) -> None:
        """Add the straight axes, once the frame is known."""
        self._name_cut_trajectories()
        for path in self.predictive:
            name, direction = path.variable, self.direction(path.variable)
            owner = ("variable", name)
            ends = self.scene.crossing(self.context.xy(0 * path.points, owner, True)[0], direction)
            assert ends is not None  # the frame encloses the origin
            self._add_line(name, ends, "axis", width=0.7)
            ticks = self._within_frame(path, ends)
            along = np.tile(direction, (len(ticks.points), 1))
            add_ticks(self.scene, ticks, along, self.color[name], self._side(name))
            inwards = np.array([0.0, 0.5 * self.scene.flat]) - direction
            self._add_name(name, ends[1] - MARGIN * (ends[1] - ends[0]), inwards)
        if self.predictive:
            self.scene.caption.append(
                "To read a value, project a point at right angles onto a straight axis."
            )
