"""The variables of a map are drawn as level points, trajectories, calibrated axes or arrows."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from pybiplot._arrays import MARGIN, Floats
from pybiplot._errors import joined
from pybiplot._plotting.arrows import add_arrows, fitted_stretch
from pybiplot._plotting.choice import MOST_AXES, VariableChoice
from pybiplot._plotting.confidence import Anchors
from pybiplot._plotting.levels import Levels, add_levels
from pybiplot._plotting.marks import add_name, add_ticks, finer_ticks, last_within, tangents
from pybiplot._plotting.means import Means
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.rows import RowLayers
from pybiplot._plotting.scene import INK, Line
from pybiplot._plotting.wording import plain, stretched
from pybiplot._results.parts import Part, Trajectory

# From Paul Tol's colour-blind-safe schemes: those dark enough for text.
COLORS = ("#004488", "#bb5566", "#117733", "#997700", "#882255", "#2a8c82", "#cc3311", "#555599")
# Beside coloured rows, just enough colour to tell whose ticks are whose.
_TINTS = (INK, "#8c3b2e", "#3d4fa3", "#6f6a1c", "#7a3d8f", "#1f6b68")
_CLOSE = np.sin(np.radians(15))


def _is_idle_axis(choice: VariableChoice, options: PlotOptions) -> bool:
    """Return whether numbers would get straight axes, though no value is read off them."""
    return bool(choice.straight) and choice.mode == "predictive" and options["read_off"] is None


class VariableLayers:
    def __init__(self, context: PlotContext, colored: bool) -> None:
        """Variables are `colored` unless colour already says something about the rows."""
        self.context, self.scene, self.columns = context, context.scene, context.columns
        options, columns = context.options, context.columns
        self.means = Means(context) if options["levels"] == "means" else None
        if self.means:
            numeric, categorical = self.means.numeric, self.means.categorical
        else:
            numeric = list(self._ticks)
            categorical = list(dict.fromkeys(self.levels.keys["variable"]))
        choice = VariableChoice(context, numeric, categorical, self.means)
        if options["confidence"] and options["axes"] == "auto" and _is_idle_axis(choice, options):
            options["axes"] = "arrows"  # an axis has no point to draw a region round
            choice = VariableChoice(context, numeric, categorical, self.means)
        self.choice = choice
        self.mode, self.numeric, self.categorical = choice.mode, choice.numeric, choice.categorical
        self.straight, self.curved = choice.straight, choice.curved
        self.color = self._colors(colored)
        # Supplementary points are in no row's sum, so on their own they gain nothing by a stretch.
        summands = {*self.curved, *(self._pointed)} - columns.supplementary
        self.stretch = options["stretch"] or float(columns.summed if summands else 1)
        self._rows: RowLayers | None = None
        self._cut: dict[Hashable, Floats] = {}
        self.anchors: list[Anchors] = []  # the points that were drawn, for their regions

    @cached_property
    def levels(self) -> Part:
        """Return the levels' own points."""
        return self.context.fit._part("levels")

    @cached_property
    def _ticks(self) -> dict[Hashable, Trajectory]:
        return {p.variable: p for p in self.columns.axes("interpolative", self.context.dims)}

    def _colors(self, colored: bool) -> dict[Hashable, str]:
        palette, arrows = COLORS if colored else (INK,), self.mode == "arrows"
        if arrows and self.straight and (self.means or len(self.straight) > len(COLORS)):
            others = [*self.curved, *self.choice.loops, *self.categorical]
            colors = dict(zip(others, cycle(palette[1:] or palette)))
            return colors | dict.fromkeys(self.straight, palette[0])
        colors = dict(zip([*self.numeric, *self.categorical], cycle(palette)))
        if not colored and (len(self.curved) > 1 or any(map(self._side, self.straight))):
            colors |= dict(zip(self.numeric, cycle(_TINTS)))
        return colors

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
        for name in self.choice.loops:
            self._add_loop(name)
        if self.categorical:
            self._add_levels()
        if self.straight and self.mode == "arrows":
            self._add_arrows()
        elif self.scene.flat:
            for name in self.straight:
                origin = self.context.xy(np.zeros((1, 1)), ("variable", name), chosen=True)
                self.scene.layers.append(Line(origin, role="lane"))
        if (self.curved or self._pointed) and (rule := self.sum_rule()):
            self.scene.caption.append(rule)

    @property
    def _pointed(self) -> list[Hashable]:
        """Return the variables whose levels are drawn at their own points."""
        return [] if self.means else self.categorical

    def sum_rule(self) -> str:
        count, drawn = self.columns.summed, {*self.curved, *self._pointed}
        as_means = set(self.categorical) - drawn - self.columns.supplementary
        if count == 1 or self.straight or as_means or self.columns.supplementary >= drawn:
            kinds = ["level points"] if self._pointed else []
            kinds += ["trajectories"] if self.curved else []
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
            self._anchor("trajectories", [(name, value) for value in ticks.values], points)
            self._add_name(name, xy[-1], tangents(xy, xy[-1:])[0])
        else:
            self._cut[name] = xy

    def _anchor(self, part: str, keys: list[tuple[Hashable, Any]], xy: Floats) -> None:
        """Note some points, each known by its variable, and its level or value."""
        names = [name for name, _ in keys]
        colors, groups = [self.color[name] for name in names], list(map(plain, names))
        self.anchors.append(Anchors(part, keys, xy, colors, groups))

    @cached_property
    def _farthest(self) -> float:
        """Return how far a trajectory may go before it squeezes the rows into a corner."""
        if self.scene.flat or not self.categorical or self.context.options["stretch"]:
            return np.inf
        dims = self.context.dims
        points = [self.context.plane]
        points += [] if self.means else [self.stretch * self.levels.coordinates[:, dims]]
        return 2.5 * max(np.linalg.norm(each, axis=1).max() for each in points)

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
        add_name(self.scene, name, point, towards, self.color[name], len(self.numeric) > MOST_AXES)

    def _add_loop(self, name: Hashable) -> None:
        assert self.means is not None
        xy, ticks = self.means.loop(name)
        self._add_line(name, xy, "trajectory")
        add_ticks(self.scene, ticks, tangents(xy, ticks.points), self.color[name])
        far = xy[np.linalg.norm(xy - xy.mean(axis=0), axis=1).argmax()]
        self._add_name(name, far, tangents(np.array([xy.mean(axis=0), far]), far[None])[0])

    def _add_levels(self) -> None:
        context, colors = self.context, {name: self.color[name] for name in self.categorical}
        if self.means:
            levels = self.means.levels(self.categorical, self.choice.named, self.choice.extra)
        else:
            points = self.stretch * self.levels.coordinates[:, context.dims]
            every = np.ones(len(points), dtype=bool)
            levels = Levels(self.levels.keys, points, context.importance("levels"), every)
        keys, xy = add_levels(context, levels, colors, self._rows)
        self._anchor("level_means" if self.means else "level_points", keys, xy)

    def _add_arrows(self) -> None:
        context, dims = self.context, self.context.dims
        fitted = self.choice.regressed
        tips = np.array([fitted.tip(n) if fitted else self._arrows[n][dims] for n in self.straight])
        stretch = context.options["stretch"] or fitted_stretch(context.plane, tips)
        arrows = {
            name: context.xy(np.array([0 * tip, tip]), ("variable", name), chosen=True)
            for name, tip in zip(self.straight, stretch * tips, strict=True)
        }
        lines = add_arrows(self.scene, arrows, self.color, self.columns.supplementary)
        part = "tips" if fitted else context.coefficients
        looks = [line.color for line in lines], [line.group for line in lines]
        ends = np.array([line.xy[1] for line in lines])
        self.anchors.append(Anchors(part, [(name, None) for name in arrows], ends, *looks))
        what = "correlations with the plane" if fitted else context.coefficients
        self.scene.caption.append(
            f"Arrows point to higher values; they are {what}{stretched(stretch)}."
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
