"""The variables' marks are worked out here, for one view."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from pybiplot._arrays import MARGIN, Floats
from pybiplot._design.labels import known_names
from pybiplot._errors import joined
from pybiplot._plotting.layers.arrows import add_arrows, fitted_stretch
from pybiplot._plotting.layers.choice import MOST_AXES, VariableChoice
from pybiplot._plotting.layers.levels import Levels, add_levels
from pybiplot._plotting.layers.means import Means
from pybiplot._plotting.layers.pseudo_samples import narrowed
from pybiplot._plotting.layers.thinning import FEW_LEVELS
from pybiplot._plotting.layers.ticks import add_ticks, finer_ticks, last_within, tangents
from pybiplot._plotting.layers.variable_options import VariableOptions
from pybiplot._plotting.scene import INK, NAME_TIER, Label, Line
from pybiplot._plotting.semantics import TEXT_COLORS
from pybiplot._plotting.view import Anchors, View
from pybiplot._plotting.wording import stretched
from pybiplot._results.parts import Part, Trajectory

# Beside coloured rows, just enough colour to tell whose ticks are whose.
_TINTS = (INK, "#8c3b2e", "#3d4fa3", "#6f6a1c", "#7a3d8f", "#1f6b68")
_CLOSE = np.sin(np.radians(15))
_BACKDROP = "#c9ced5"
_KNOT = 0.45  # of the rows' frame: levels that span less get a frame of their own


class DrawnVariables:
    def __init__(self, view: View, asked: VariableOptions) -> None:
        self.view, self.scene, self._admitted = view, view.scene, self._within_bounds(view, asked)
        self.asked = asked = narrowed(view, asked, self._admitted) if view.is_regressed else asked
        self.columns = view.columns
        self.means = Means(view) if asked.means else None
        if self.means:
            kinds = self.means.numeric, self.means.categorical
        else:
            kinds = list(self._ticks), list(dict.fromkeys(self.levels.keys["variable"]))
        choice = self.choice = VariableChoice(view, asked, kinds, self.means, self._admitted)
        self.mode, self.numeric, self.categorical = choice.mode, choice.numeric, choice.categorical
        self.straight, self.curved = choice.straight, choice.curved
        self.color = self._colors()
        # Supplementary points are in no row's sum, so on their own they gain nothing by a stretch.
        summands = {*self.curved, *self._pointed} - self.columns.supplementary
        summed = float(self.columns.summed if summands else 1)
        self.stretch = asked.stretch or asked.usual_stretch or summed
        self._cut: dict[Hashable, Floats] = {}
        self._cloud = view.plane  # what arrows are stretched to

    @staticmethod
    def _within_bounds(view: View, asked: VariableOptions) -> dict[Hashable, set[Any]] | None:
        if not (asked.bounds and len(known := view.fit._part("variables").keys)):
            return None
        among = known_names(asked.wanted, known, "variables", "variable")
        noun = "columns and levels" if len(view.fit._part("levels").keys) else "columns"
        view.scene.left_out.append(asked.bounds.sentence(noun))
        return asked.bounds.of_variables(view, None if asked.wanted is None else among)

    @cached_property
    def levels(self) -> Part:
        """Return the levels' own points."""
        own = self.asked.level_points
        return own() if own else self.view.fit._part("levels")

    @cached_property
    def _ticks(self) -> dict[Hashable, Trajectory]:
        return {p.variable: p for p in self.columns.axes("interpolative", self.view.dims)}

    @property
    def colors(self) -> list[str]:
        """Return the colours in use, of which some are drawn only once the frame is known."""
        return list(self.color.values())

    def _colors(self) -> dict[Hashable, str]:
        names, colored = [*self.numeric, *self.categorical], self.asked.colored
        if self.view.column_hue:
            return dict(zip(names, self.view.column_hue.colors(names), strict=True))
        palette, arrows = TEXT_COLORS if colored else (INK,), self.mode == "arrows"
        extra = [name for name in self.categorical if name in self.columns.supplementary]
        if colored and len(self.categorical) > len(palette) > len(extra) > 0:
            # Colours would repeat, so they go to the columns that the user set against the rest.
            return dict.fromkeys(names, palette[0]) | dict(zip(extra, palette[1:], strict=False))
        if arrows and self.straight and (self.means or len(self.straight) > len(TEXT_COLORS)):
            others = [*self.curved, *self.choice.loops, *self.categorical]
            colors = dict(zip(others, cycle(palette[1:] or palette)))
            return colors | dict.fromkeys(self.straight, palette[0])
        colors = dict(zip(names, cycle(palette)))
        if not colored and (len(self.curved) > 1 or any(map(self._side, self.straight))):
            colors |= dict(zip(self.numeric, cycle(_TINTS)))
        return colors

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
        means = self.columns.mean_points() if self.asked.concurrent else {}
        active = [point for name, point in means.items() if name not in self.columns.supplementary]
        return {name: np.mean(active, axis=0) - point for name, point in means.items() if active}

    def drawn(self, name: Hashable, points: Floats, chosen: bool = False) -> Floats:
        shift = self.shifts.get(name, np.zeros(self.view.model.n_components))
        moved = points + (shift[self.view.dims] if chosen else shift)
        return self.view.xy(self.stretch * moved, ("variable", name), chosen)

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
                origin = self.view.xy(np.zeros((1, 1)), ("variable", name), chosen=True)
                self.scene.enclosed.append(origin)
        if (self.curved or self._pointed) and (rule := self._sum_rule()):
            self.scene.caption.append(rule)

    @property
    def _pointed(self) -> list[Hashable]:
        """Return the variables whose levels are drawn at their own points."""
        return [] if self.means else self.categorical

    def _sum_rule(self) -> str:
        if self.asked.sum_rule:
            return self.asked.sum_rule(self.stretch)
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
        add_ticks(self.scene, replace(ticks, points=points), tangents(xy, points), self._look(name))
        if whole:
            self._anchor("trajectories", [(name, value) for value in ticks.values], points)
            self._add_name(name, xy[-1], tangents(xy, xy[-1:])[0])
        else:
            self._cut[name] = xy

    def _anchor(self, part: str, keys: list[tuple[Hashable, Any]], xy: Floats) -> None:
        """Note some points, each known by its variable, and its level or value."""
        names = [name for name, _ in keys]
        colors, groups = (
            [self.color[name] for name in names],
            list(map(self.view.words.full, names)),
        )
        self.view.anchors.append(Anchors(part, keys, xy, colors, groups))

    @cached_property
    def _farthest(self) -> float:
        """Return how far a trajectory may go before it squeezes the rows into a corner."""
        if len(self.view.dims) != 2 or not self.categorical or self.asked.stretch:
            return np.inf
        dims = self.view.dims
        points = [self.view.plane]
        points += [] if self.means else [self.stretch * self.levels.coordinates[:, dims]]
        return 2.5 * max(np.linalg.norm(each, axis=1).max() for each in points)

    def _name_cut_trajectories(self) -> None:
        for name, xy in self._cut.items():
            point = last_within(self.scene, xy)
            self._add_name(name, point, -tangents(xy, point[None])[0])
        if self._cut:
            names = joined(map(self.view.words.brief, self._cut))
            self.scene.caption.append(f"The frame cuts off the line of {names}.")

    def _add_line(self, name: Hashable, xy: Floats, role: str, **look: Any) -> None:
        dash = "dashed" if name in self.columns.supplementary else "solid"
        self.scene.marks.append(Line(xy, role=role, dash=dash, **self._look(name), **look))

    def _look(self, name: Hashable) -> dict[str, Any]:
        return {"color": self.color[name], "group": self.view.words.full(name)}

    def _add_name(self, name: Hashable, point: Floats, towards: Floats) -> None:
        text, crowded = self.view.words.column(name), len(self.numeric) > MOST_AXES
        label = Label(point, text, tier=NAME_TIER, towards=towards, **self._look(name))
        label.size, label.bold = 8.5 if crowded or "\n" in text else 10, not crowded
        self.scene.labels.append(label)

    def _add_loop(self, name: Hashable) -> None:
        assert self.means is not None
        xy, ticks = self.means.loop(name)
        self._add_line(name, xy, "trajectory")
        add_ticks(self.scene, ticks, tangents(xy, ticks.points), self._look(name))
        far = xy[np.linalg.norm(xy - xy.mean(axis=0), axis=1).argmax()]
        self._add_name(name, far, tangents(np.array([xy.mean(axis=0), far]), far[None])[0])

    def _add_levels(self) -> None:
        view, asked, colors = self.view, self.asked, {n: self.color[n] for n in self.categorical}
        if self.means:
            levels = self.means.levels(self.categorical)
            self.scene.caption.append("A level lies at the mean of its rows.")
        else:
            points = self.stretch * self.levels.coordinates[:, view.dims]
            every = np.ones(len(points), dtype=bool)
            levels = Levels(self.levels.keys, points, view.importance("levels"), every)
        if self.columns.passive:
            levels = levels.without(self.columns.passive)
            self.scene.caption.append("Passive levels are left out.")
        if self._admitted is not None:
            pairs = [(name, level) for name, own in self._admitted.items() for level in own]
            levels = replace(levels, chosen=levels.among(pairs))
        elif self.means and asked.wanted is None:
            levels = self.means.thinned(levels, asked.named, asked.frames_levels)
        keys, xy = add_levels(view, levels, colors, asked.means, asked.all_labels)
        self._anchor("level_means" if self.means else "level_points", keys, xy)
        if asked.frames_levels and self.means and len(xy) > FEW_LEVELS // 2:
            self._frame_levels(xy)

    def _frame_levels(self, xy: Floats) -> None:
        """Let the frame leave rows out, if the levels would otherwise be a knot at its centre."""
        if np.ptp(xy, axis=0).prod() >= _KNOT * np.ptp(self._cloud, axis=0).prod():
            return
        rows = [mark for mark in self.scene.marks if mark.role in ("rows", "other rows")]
        self._cloud, self.scene.enclosed = xy, [1.12 * xy - 0.12 * xy.mean(axis=0)]
        for mark in rows:
            mark.framing = False
            if mark.role == "rows" and not self.view.rows.hue.keys:
                mark.color = _BACKDROP
        if rows:
            self.scene.caption.append("The frame fits the levels, and outer rows lie beyond it.")

    def _add_arrows(self) -> None:
        view, dims = self.view, self.view.dims
        fitted = self.choice.regressed
        tips = np.array([fitted.tip(n) if fitted else self._arrows[n][dims] for n in self.straight])
        stretch = self.asked.stretch or fitted_stretch(self._cloud, tips)
        arrows = {
            name: view.xy(np.array([0 * tip, tip]), ("variable", name), chosen=True)
            for name, tip in zip(self.straight, stretch * tips, strict=True)
        }
        lines = add_arrows(self.scene, view.words, arrows, self.color, self.columns.supplementary)
        part = "tips" if fitted else self.asked.coefficients
        looks = [line.color for line in lines], [line.group for line in lines]
        ends = np.array([line.xy[1] for line in lines])
        self.view.anchors.append(Anchors(part, [(name, None) for name in arrows], ends, *looks))
        space = "the three dimensions" if self.scene.turns else "the plane"
        what = f"correlations with {space}" if fitted else self.asked.coefficients
        self.scene.caption.append(
            f"Arrows point to higher values; they are {what}{stretched(stretch)}."
        )

    @cached_property
    def predictive(self) -> list[Trajectory]:
        """Return the ticks of the straight axes that cross the frame."""
        if self.mode != "predictive":
            return []
        paths = self.columns.axes("predictive", self.view.dims)
        return [path for path in paths if path.variable in self.straight and len(path.values)]

    def direction(self, name: Hashable) -> Floats:
        """Return a straight predictive axis's direction, as a unit vector in the scene."""
        arrow = np.append(self._arrows[name][self.view.dims], 0.0)[:2]
        return arrow / np.linalg.norm(arrow)

    @cached_property
    def _arrows(self) -> dict[Hashable, Floats]:
        return self.columns.arrows()

    def _within_frame(self, path: Trajectory, ends: Floats) -> Trajectory:
        """Return an axis's ticks in the scene; finer ones if the frame would hold too few."""
        name, table = path.variable, self.view.table
        ticks = replace(path, points=self.view.xy(path.points, ("variable", name), chosen=True))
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
            ends = self.scene.crossing(self.view.xy(0 * path.points, owner, True)[0], direction)
            assert ends is not None  # the frame encloses the origin
            self._add_line(name, ends, "axis", width=0.7)
            ticks = self._within_frame(path, ends)
            along = np.tile(direction, (len(ticks.points), 1))
            add_ticks(self.scene, ticks, along, self._look(name), self._side(name))
            inwards = np.array([0.0, 0.5 * self.scene.flat]) - direction
            self._add_name(name, ends[1] - MARGIN * (ends[1] - ends[0]), inwards)
        if self.predictive:
            self.scene.caption.append(
                "To read a value, project a point at right angles onto a straight axis."
            )
