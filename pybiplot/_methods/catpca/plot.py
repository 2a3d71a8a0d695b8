"""The map has the loadings as arrows, and the chart of quantifications has a lane for each item."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from pybiplot._design.labels import known_names
from pybiplot._errors import DataError
from pybiplot._frames.printed_names import in_sentence
from pybiplot._methods.catpca.model import CatPCAModel
from pybiplot._plotting.layers.variables import FEW_ROWS
from pybiplot._plotting.maps import Map, MapKind, assembled, variable_layers
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.names import Wording
from pybiplot._plotting.options import PlotOptions, is_guided
from pybiplot._plotting.scene import (
    FAINT,
    INK,
    TICK_TIER,
    Axis,
    Key,
    Label,
    Line,
    Markers,
    Scene,
    Ticks,
)
from pybiplot._plotting.semantics import group_colors
from pybiplot._plotting.view import Layer, View, wording_of
from pybiplot._results.fit import Fit
from pybiplot._results.parts import Trajectory
from pybiplot._shortening import named

_FEW_ITEMS, _FEW_TICKS = 6, 30  # so many arrows have room for so many levels
_REACH = 0.85  # of its arrow's length: where an item's farthest level lies
_MOST_LANES, _MOST_KEYS = 40, 12


def catpca_map(fit: Fit, options: PlotOptions, medium: Medium) -> Map:
    view, model = View(fit, options, medium), cast(CatPCAModel, fit._model)
    own: dict[str, Any] = {"means": options["levels"] != "points"}
    own["level_points"] = lambda: view.columns.levels() or fit._part("levels")
    if options["levels"] != "means":  # which asks for the means of every item's levels
        view.model = model.in_scores
        own["means"] &= len(fit._part("levels").keys) > 0
    if options["axes"] == "arrows" or (options["axes"] == "auto" and not is_guided(options)):
        own |= {"axes": "arrows", "coefficients": "loadings"}
        view.columns = copy.copy(view.columns)
        view.columns.arrows = model.arrows  # type: ignore[method-assign]
    layers = [*variable_layers(view, options, **own), LevelTicks()]
    return assembled(view, options, layers, pale=len(view.plane) > FEW_ROWS)


CATPCA_MAP = MapKind(PlotOptions, catpca_map)


@dataclass(frozen=True)
class LevelTicks(Layer):
    """If the arrows are few, their items' levels are marked along them; else the caption tells."""

    def add(self, view: View) -> None:
        model, scene = cast(CatPCAModel, view.model), view.scene
        arrows = (own for own in view.anchors if own.part in ("loadings", "tips"))
        tips = {key[0]: tip for own in arrows for key, tip in zip(own.keys, own.xy, strict=True)}
        names = [n for n in tips if n in model.found.scores and not model.items[n].is_binned]
        each = [_merged(model.transformation(name), view.words) for name in names]
        crowded = len(tips) > _FEW_ITEMS or sum(len(texts) for _, texts in each) > _FEW_TICKS
        if scene.turns or crowded or not names:
            ends = [
                f"{texts[-1]} for {in_sentence(view.words.given, [name])[0]}"
                for name, (_, texts) in zip(names, each, strict=True)
                if model.items[name].scaling == "nominal"
            ]
            if ends:
                said = "A nominal item's arrow points to its highest level"
                scene.caption.append(f"{said}: {named(ends, _FEW_ITEMS)}.")
            return
        for name, (scores, texts) in zip(names, each, strict=True):
            tail = tips[name] * [0, scene.flat]
            x, y = step = tips[name] - tail
            xy = tail + np.outer(_REACH * scores / np.abs(scores).max(), step)
            normal = np.array([y, -x]) / (np.hypot(x, y) or 1.0)
            look: dict[str, Any] = {
                "color": view.variables.color[name],
                "group": view.words.full(name),
            }
            scene.marks += [
                Line(np.array([xy[0], tail]), role="axis", width=0.5, **look),
                Ticks(xy, role="ticks", normals=np.tile(normal, (len(xy), 1)), **look),
            ]
            look |= {"tier": TICK_TIER, "towards": normal, "size": 7.5, "clearance": 3.5}
            for point, text, score in zip(xy, texts, scores, strict=True):
                scene.labels.append(Label(point, text, importance=abs(score), **look))
        scene.caption.append("Levels lie along their arrows, spaced by their quantifications.")


def _merged(own: Trajectory, words: Wording) -> tuple[Any, list[str]]:
    """Return an item's distinct scores in increasing order, and the levels that share each."""
    scores, places = np.unique(own.points.round(9), return_inverse=True)
    names = np.array(words.levels(own.variable, own.values), dtype=object)
    tied = (np.flatnonzero(places == place) for place in range(len(scores)))
    return scores, [
        " to ".join(names[t[[0, -1]]]) if 0 < t[-1] - t[0] < len(t) else ", ".join(names[t])
        for t in tied
    ]


def quantification_chart(fit: Fit, variables: Any, medium: Medium) -> Scene:
    model, words = cast(CatPCAModel, fit._model), wording_of(fit)
    known = [name for name, item in model.items.items() if item.scaling != "multiple"]
    if not known:
        raise DataError(
            'Items that are scaled as "multiple" have no single quantification. Their levels are '
            "on the map, and in levels."
        )
    names = known_names(variables, known, "variables", "quantified item")
    wanted = names or list(model.found.scores) or known
    each = [model.transformation(name) for name in names or wanted[:_MOST_LANES]]
    ticks = {lane: words.column(own.variable) for lane, own in enumerate(each)}
    scene = Scene([Axis("Quantification"), Axis("", ticks)], medium, kind="chart", words=words)
    colors = _scale_colors([own for own in each if not model.items[own.variable].is_binned], words)
    scene.keys += [Key("Level", text, color) for text, color in colors.items()]
    pitch = 24 if any("\n" in text for text in ticks.values()) else 15
    for lane, own in enumerate(each):
        texts = words.levels(own.variable, own.values)
        ends = np.array([[own.points.min(), lane], [own.points.max(), lane]])
        scene.marks.append(Line(ends, role="range", color=FAINT, width=1.5))
        if colors.keys() >= set(texts):  # tied levels are slices of one marker
            xy, places = np.column_stack([own.points, [lane] * len(texts)]), own.points.round(2)
            tied = places[:, None] == places
            wedges = (np.tril(tied).sum(axis=1)[:, None] + [-1, 0]) / tied.sum(axis=1)[:, None]
            hues = np.array([colors[text] for text in texts])
            scene.marks.append(Markers(xy, color=hues, size=8, wedges=wedges, role="levels"))
            continue
        (scores, texts), pitch = _merged(own, words), max(pitch, 30)
        xy = np.column_stack([scores, [lane] * len(scores)])
        scene.marks.append(Markers(xy, color=INK, size=4.5, role="levels"))
        for point, text in zip(xy, texts, strict=True):
            look: dict[str, Any] = {"size": 7.5, "clearance": 2.5, "importance": abs(point[0])}
            scene.labels.append(
                Label(point, text, tier=TICK_TIER, towards=np.array([0.0, 1.0]), **look)
            )
    low, high = (end(np.concatenate([own.points for own in each])) for end in (np.min, np.max))
    margin = (0.12 if scene.labels else 0.04) * (high - low)
    scene.frame = np.array([[low - margin, len(each) - 0.3], [high + margin, -0.8]])
    scene.shape = 400, pitch * max(len(each), 3)
    scene.caption.append(
        "Each item has mean 0 and standard deviation 1. Tied levels share a point."
    )
    if len(each) < len(wanted):
        scene.caption.append(f"The first {len(each)} of {len(wanted):,} items are drawn.")
    return scene


def _scale_colors(each: Sequence[Trajectory], words: Wording) -> dict[str, str]:
    """Return a colour for each level of the scale that most items use, if several share one."""
    own = [tuple(words.levels(item.variable, item.values)) for item in each]
    uses = {scale: sum(set(scale) >= set(other) for other in own) for scale in own}
    scale = max(uses, key=lambda scale: (len(scale) <= _MOST_KEYS) * uses[scale], default=())
    if not (0 < len(scale) <= _MOST_KEYS and uses[scale] > 1):
        return {}
    return dict(
        zip(scale, group_colors(list(scale), "viridis", scale[-1] == "(missing)"), strict=True)
    )
