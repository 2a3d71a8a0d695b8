"""The variables of a map: level points, trajectories, calibrated axes and arrows."""

from collections import Counter
from collections.abc import Hashable
from functools import cached_property
from itertools import cycle

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._frames.intake import known_names
from pybiplot._plotting.rows import MOST_LABELS, RowLayers, label_hover
from pybiplot._plotting.scene import (
    INK,
    MARKERS,
    NAME_TIER,
    POINT_TIER,
    TICK_TIER,
    Key,
    Label,
    Line,
    Markers,
    Ticks,
)
from pybiplot._plotting.sketch import Sketch
from pybiplot._plotting.wording import plain, short, tick_texts
from pybiplot._results.model import Path

# From Paul Tol's colour-blind-safe schemes: those dark enough for text.
COLORS = ("#004488", "#bb5566", "#117733", "#997700", "#882255", "#2a8c82", "#cc3311", "#555599")
# Beside coloured rows, just enough colour to tell whose ticks are whose.
_TINTS = (INK, "#8c3b2e", "#3d4fa3", "#6f6a1c", "#7a3d8f", "#1f6b68")
_CLOSE = np.sin(np.radians(15))
_MOST_AXES, _MOST_ARROWS = 10, 40


class VariableLayers:
    def __init__(self, sketch: Sketch, colored: bool) -> None:
        """Variables are `colored` unless colour already says something about the rows."""
        self.sketch, self.scene, self.model = sketch, sketch.scene, sketch.model
        options, model = sketch.options, sketch.model
        self.levels = sketch.fit._part("levels")
        self._ticks = {p.variable: p for p in model.axes("interpolative", sketch.dims)}
        categorical = list(dict.fromkeys(self.levels.keys["variable"]))
        numeric = list(self._ticks)
        self.mode = options.axes
        if self.mode == "auto":
            all_straight = model.straight >= {*numeric, *categorical} - model.passive
            self.mode = "predictive" if all_straight else "interpolative"
            if all_straight and len(numeric) > _MOST_AXES and options.variables is None:
                self.mode = "arrows"
            if options.read_off is not None:
                self.mode = "predictive"
            elif options.vector_sum is not None or options.concurrent:
                self.mode = "interpolative"
        if options.variables is None:
            numeric = self._best_shown(numeric) if self.mode else []
        else:
            wanted = known_names(
                options.variables, [*numeric, *categorical], "variables", "variable"
            )
            numeric = [name for name in numeric if name in wanted and self.mode]
            categorical = [name for name in categorical if name in wanted]
        self.numeric, self.categorical = numeric, categorical
        straight = self.mode in ("predictive", "arrows")
        self.straight = [name for name in numeric if straight and name in model.straight]
        self.curved = [name for name in numeric if name not in self.straight]
        self.color = dict(zip([*numeric, *categorical], cycle(COLORS if colored else [INK])))
        if self.mode == "arrows" and len(self.straight) > len(COLORS):
            self.color |= dict.fromkeys(self.straight, COLORS[0] if colored else INK)
        elif not colored and (len(self.curved) > 1 or any(map(self._side, self.straight))):
            self.color |= dict(zip(numeric, cycle(_TINTS)))
        # Supplementary points are in no row's sum, so on their own they gain nothing by a stretch.
        summands = {*self.curved, *categorical} - model.passive
        self.stretch = options.stretch or float(model.summed if summands else 1)
        self._markers = MARKERS[1:]
        self._hue: tuple[str, dict[str, str]] = ("", {})

    def match(self, rows: RowLayers) -> None:
        """Leave the rows' markers to the rows, and give the levels of `hue` their rows' colours."""
        taken = len(rows.style.keys)
        self._markers = MARKERS[taken:] + MARKERS[1:taken] if taken else MARKERS[1:]
        self._hue = rows.hue.title, dict(zip(rows.hue.names or [], rows.hue.looks, strict=False))

    def _side(self, name: Hashable) -> int:
        """1 or -1: the side of a predictive axis, right or left, that faces away from a close
        neighbour. 0 if it has none."""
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
        most = _MOST_ARROWS if self.mode == "arrows" else _MOST_AXES
        if len(names) <= most:
            return names
        part = self.sketch.fit._part("variables")
        cos2 = self.sketch.fit._measures("variables").cos2[:, self.sketch.dims].sum(axis=1)
        quality = dict(zip(part.keys, cos2, strict=True))
        best = set(sorted(names, key=lambda name: -quality.get(name, 0.0))[:most])
        self.scene.caption.append(
            f"Of {len(names):,} numeric variables, the {most} best shown are drawn."
        )
        return [name for name in names if name in best]

    @cached_property
    def shifts(self) -> dict[Hashable, Floats]:
        """What makes drawn trajectories meet. The active ones' shifts cancel, so rows stay at
        the centroids of their points."""
        means = self.model.mean_points() if self.sketch.options.concurrent else {}
        active = [point for name, point in means.items() if name not in self.model.passive]
        return {name: np.mean(active, axis=0) - point for name, point in means.items() if active}

    def drawn(self, name: Hashable, points: Floats, chosen: bool = False) -> Floats:
        """Where a variable's points are drawn."""
        shift = self.shifts.get(name, np.zeros(self.model.n_components))
        moved = points + (shift[self.sketch.dims] if chosen else shift)
        return self.sketch.xy(self.stretch * moved, ("variable", name), chosen)

    def add_points(self) -> None:
        """Whatever the frame has to enclose."""
        if self.curved:
            for path in self.model.trajectories():
                if path.variable in self.curved:
                    self._add_trajectory(path)
        if self.categorical:
            self._add_levels()
        if self.straight and self.mode == "arrows":
            self._add_arrows()
        elif self.scene.flat:
            for name in self.straight:
                origin = self.sketch.xy(np.zeros((1, 1)), ("variable", name), chosen=True)
                self.scene.layers.append(Line(origin, role="lane"))
        if (self.curved or self.categorical) and (rule := self._sum_rule()):
            self.scene.caption.append(rule)

    def _sum_rule(self) -> str:
        count = self.model.summed
        if count == 1 or self.straight or self.model.passive >= {*self.curved, *self.categorical}:
            kinds = ["level points"] * bool(self.categorical) + ["trajectories"] * bool(self.curved)
            stated = f"{' and '.join(kinds).capitalize()} are stretched {self.stretch:g} times."
            return "" if self.stretch == 1 else stated
        if self.stretch == count:
            return f"A row lies at the centroid of its {count} values' points."
        divided = "" if self.stretch == 1 else f", divided by {self.stretch:g}"
        return f"A row is the vector sum of its {count} values' points{divided}."

    def _add_trajectory(self, path: Path) -> None:
        name, xy = path.variable, self.drawn(path.variable, path.points)
        color, group, passive = self.color[name], plain(name), name in self.model.passive
        self.scene.layers.append(
            Line(xy, role="trajectory", color=color, group=group, dashed=passive)
        )
        ticks = self._ticks[name]
        places = self.drawn(name, ticks.points, chosen=True)
        self._add_ticks(ticks, places, _tangents(xy, places))
        self._add_name(name, xy[-1], _tangents(xy, xy[-1:])[0])

    def _add_name(self, name: Hashable, place: Floats, towards: Floats) -> None:
        color, group = self.color[name], plain(name)
        many, long = len(self.numeric) > _MOST_AXES, "\n" in short(name)
        self.scene.labels.append(
            Label(
                place,
                short(name),
                tier=NAME_TIER,
                color=color,
                size=8.5 if many or long else 10,
                bold=not many,
                group=group,
                towards=towards,
            )
        )

    def _add_ticks(self, ticks: Path, places: Floats, tangents: Floats) -> None:
        color, group = self.color[ticks.variable], plain(ticks.variable)
        normals = np.column_stack([tangents[:, 1], -tangents[:, 0]])
        normals *= self._side(ticks.variable) or np.where(normals[:, 1:] > 1e-9, -1, 1)
        self.scene.layers.append(
            Ticks(places, role="ticks", color=color, group=group, normals=normals, framing=False)
        )
        texts = tick_texts(list(ticks.values))
        for rank, (place, normal, text) in enumerate(zip(places, normals, texts, strict=True)):
            outer = abs(rank - (len(texts) - 1) / 2)  # two ends are enough to read a crowded axis
            self.scene.labels.append(
                Label(
                    place,
                    text,
                    tier=TICK_TIER,
                    importance=outer,
                    color=color,
                    size=7.5,
                    group=group,
                    towards=normal,
                    clearance=3.5,
                )
            )

    def _add_levels(self) -> None:
        keys, scene = self.levels.keys, self.scene
        importance = self.sketch.importance("levels")
        least = np.sort(importance)[-MOST_LABELS:][0]
        uses = Counter(plain(level) for level in keys["level"])
        keyed = len(self.categorical) < len(MARKERS)
        owners = keys["variable"].tolist()
        for name, marker in zip(self.categorical, cycle(self._markers)):
            rows = [row for row, owner in enumerate(owners) if owner == name]
            levels = keys["level"].iloc[rows].tolist()
            xy = self.drawn(name, self.levels.coordinates[rows])
            color, group, passive = self.color[name], plain(name), name in self.model.passive
            full = [f"{plain(name)}: {plain(level)}" for level in levels]
            if name in self.model.ordered:
                scene.layers.append(
                    Line(xy, role="order", color=color, group=group, width=0.6, dashed=True)
                )
            title, hues = self._hue
            colors = [hues.get(short(v), color) if short(name) == title else color for v in levels]
            size = 7.5 if len(keys) <= 100 else 4.5
            scene.layers.append(
                Markers(
                    xy,
                    role="levels",
                    color=color if set(colors) == {color} else np.array(colors),
                    group=group,
                    marker=marker,
                    size=size,
                    hollow=passive,
                    hover=label_hover(full),
                )
            )
            if keyed:
                text = short(name) + " (supplementary)" * passive
                scene.keys.append(Key("Variables", text, color, marker, 7.5, passive, group=group))
            # A level goes by its own name only if that says which variable it belongs to.
            telling = keyed and all(
                isinstance(level, str) and level[:1].isalpha() and uses[level] == 1
                for level in levels
            )
            for row, place, text in zip(rows, xy, levels if telling else full, strict=True):
                if importance[row] < least or len(scene.labels) > 2 * MOST_LABELS:
                    scene.unlabelled += 1
                    continue
                scene.labels.append(
                    Label(
                        place,
                        short(text),
                        tier=POINT_TIER,
                        importance=importance[row],
                        color=color,
                        group=group,
                    )
                )

    def _add_arrows(self) -> None:
        arrows = self.model.arrows()
        tips = np.array([arrows[name][self.sketch.dims] for name in self.straight])
        stretch = self.sketch.options.stretch
        if stretch is None:
            rows = self.sketch.fit._part("rows").coordinates[:, self.sketch.dims]
            reach = np.quantile(np.linalg.norm(rows, axis=1), 0.98)
            stretch = float(f"{ratio(reach, np.linalg.norm(tips, axis=1).max()) or 1.0:.2g}")
        for name, tip in zip(self.straight, stretch * tips, strict=True):
            xy = self.sketch.xy(np.array([0 * tip, tip]), ("variable", name), chosen=True)
            color, passive = self.color[name], name in self.model.passive
            self.scene.layers.append(
                Line(
                    xy,
                    role="arrow",
                    color=color,
                    group=plain(name),
                    arrow=True,
                    dashed=passive,
                    width=1.0,
                )
            )
            self._add_name(name, xy[1], _tangents(xy, xy[1:])[0])
        self.scene.caption.append(
            f"Arrows point to higher values; they are coefficients stretched {stretch:g} times."
        )

    @cached_property
    def predictive(self) -> list[Path]:
        """The ticks of the straight axes that cross the frame."""
        if self.mode != "predictive":
            return []
        paths = self.model.axes("predictive", self.sketch.dims)
        return [path for path in paths if path.variable in self.straight and len(path.values)]

    def direction(self, name: Hashable) -> Floats:
        """Of a straight predictive axis, as a unit vector in the scene."""
        arrow = np.append(self._arrows[name][self.sketch.dims], 0.0)[:2]
        return arrow / np.linalg.norm(arrow)

    @cached_property
    def _arrows(self) -> dict[Hashable, Floats]:
        return self.model.arrows()

    def add_axes(self) -> None:
        """Straight axes, once the frame is known."""
        for path in self.predictive:
            name, direction = path.variable, self.direction(path.variable)
            owner = ("variable", name)
            ends = self.scene.crossing(self.sketch.xy(0 * path.points, owner, True)[0], direction)
            assert ends is not None  # the frame encloses the origin
            color, passive = self.color[name], name in self.model.passive
            self.scene.layers.append(
                Line(ends, role="axis", color=color, group=plain(name), width=0.7, dashed=passive)
            )
            places = self.sketch.xy(path.points, owner, chosen=True)
            seen = self.scene.inside(places)
            ticks = Path(name, path.values[seen], path.points[seen])
            self._add_ticks(ticks, places[seen], np.tile(direction, (int(seen.sum()), 1)))
            inwards = np.array([0.0, 0.5 * self.scene.flat]) - direction
            self._add_name(name, ends[1] - 1e-9 * (ends[1] - ends[0]), inwards)
        if self.predictive:
            self.scene.caption.append(
                "To read a value, project a point at right angles onto a straight axis."
            )


def _tangents(line: Floats, places: Floats) -> Floats:
    """Unit vectors along a line, near each place. They span a stretch of it, to smooth corners."""
    lengths = np.concatenate([[0], np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()])
    nearest = lengths[np.linalg.norm(places[:, None] - line, axis=2).argmin(axis=1)]
    reach = 0.04 * lengths[-1]
    steps = np.column_stack(
        [
            np.interp(nearest + reach, lengths, c) - np.interp(nearest - reach, lengths, c)
            for c in line.T
        ]
    )
    norms = np.linalg.norm(steps, axis=1, keepdims=True)
    return np.where(norms > 0, ratio(steps, norms), [1.0, 0.0])
