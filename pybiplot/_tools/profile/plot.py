"""A profile's chart has a line for each of the columns that go most with the outcome."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.labels import sorted_order
from pybiplot._plotting.charts import BLUE, GREY, RED
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.names import Wording
from pybiplot._plotting.scene import FAINT, MUTED, Axis, Bars, Key, Line, Markers, Scene, segments
from pybiplot._results.tests_in_words import LEVEL
from pybiplot._tools.profile.findings import Findings

_MOST_GROUPS, _MOST_LEVELS = 30, 3
_DIAMETER, _LEAST_FULL = 12.0, 5.0  # of the largest mark, and the least v-test that gets it
_LEVEL_TEXT = 36  # characters: so many of all groups' names fit side by side


def profile_scene(found: Findings, words: Wording, top: int, medium: Medium) -> Scene:
    """Return bars of the variance that each column explains, or a grid of the groups' v-tests."""
    chosen = found.variables.head(top)
    scene = (_bars if found.of_number else _grid)(found, chosen, words, medium)
    scene.words = words
    if len(chosen) < len(found.variables):
        scene.caption.append(f"The first {top} of {len(found.variables):,} columns are drawn.")
    return scene


def _chart(across: Axis, names: list[str], width: float, medium: Medium) -> Scene:
    pitch = 24 if any("\n" in name for name in names) else 16
    shape = width, pitch * max(len(names), 4)
    return Scene([across, Axis("", dict(enumerate(names)))], medium, kind="chart", shape=shape)


def _bars(found: Findings, chosen: pd.DataFrame, words: Wording, medium: Medium) -> Scene:
    values, linear = chosen["value"].to_numpy(), (chosen["statistic"] == "correlation").to_numpy()
    shares = np.where(linear, values**2, values)
    across = Axis(
        f"Share of the variance of {words.brief(found.outcome.column.name)}", percent=True
    )
    scene = _chart(across, [words.column(name) for name in chosen["variable"]], 300, medium)
    # The frame runs downwards, so that the strongest column is at the top.
    scene.frame = np.array([[0, len(chosen) - 0.4], [1.05 * (shares.max() or 1), -0.6]])
    colors = np.select([~chosen["is_clear"], ~linear, values > 0], [FAINT, MUTED, RED], BLUE)
    ends = np.column_stack([shares, np.arange(len(chosen))])
    scene.marks.append(Bars(ends, role="bars", color=colors, horizontal=True))
    texts = {RED: "Rises with it", BLUE: "Falls with it", MUTED: "Category", FAINT: "May be chance"}
    scene.keys += [Key("", text, own, "square") for own, text in texts.items() if own in colors]
    scene.caption.append("Each bar is what one column explains on its own: r² or η².")
    return scene


def _grid(found: Findings, chosen: pd.DataFrame, words: Wording, medium: Medium) -> Scene:
    outcome = found.outcome.column
    sizes = np.bincount(outcome.values, found.head_counts)
    groups = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_GROUPS])
    lines, names, parts = found.lines[found.lines["cluster"].isin(groups + 1)], [], []
    for variable, is_clear in zip(chosen["variable"], chosen["is_clear"], strict=True):
        own = lines[[name == variable for name in lines["variable"]]]
        if (own["kind"] != "level").any():
            names.append(words.column(variable))
            parts.append(own)
            continue
        codes, levels = pd.factorize(own["level"].to_numpy())
        marking = pd.unique(codes[np.argsort(-own["v_test"].round(9).to_numpy(), kind="stable")])
        count = min(_MOST_LEVELS, len(groups)) if is_clear else 1
        if len(levels) == 2:  # each is the other's mirror image, and True or "yes" sorts last
            count, marking = 1, sorted_order(levels)[::-1]
        names += words.pairs(variable, levels[marking[:count]])
        parts += [own[codes == code] for code in marking[:count]]
    texts = words.levels(outcome.name, found.groups[groups])
    upright = max(map(len, texts)) * len(texts) > _LEVEL_TEXT
    across = Axis(words.brief(outcome.name), dict(enumerate(texts)), upright=upright)
    # One that is too slim would be taller than a page, once it is as wide.
    width = np.clip(max(26 * len(texts), 16 * len(names)), 190, 480)
    scene = _chart(across, names, float(width), medium)
    scene.frame = np.array([[-0.6, len(names) - 0.4], [len(texts) - 0.4, -0.6]])
    starts = np.column_stack([np.full(len(names), -0.6), np.arange(len(names))])
    rules = segments(starts, starts + np.array([len(texts) + 0.2, 0]))
    scene.marks.append(Line(rules, role="rules", color=FAINT, width=0.5))
    _add_circles(scene, pd.concat(parts, keys=range(len(parts))), groups)
    if len(groups) < len(sizes):
        scene.caption.append(f"The largest {len(groups)} of {len(sizes):,} groups are drawn.")
    return scene


def _add_circles(scene: Scene, lines: pd.DataFrame, groups: np.ndarray) -> None:
    """Add one for each line, whose index starts with its place down the chart."""
    v_tests, clear = lines["v_test"].to_numpy(), (lines["p_adjusted"] <= LEVEL).to_numpy()
    places = np.searchsorted(groups, lines["cluster"] - 1), lines.index.get_level_values(0)
    largest = float(np.abs(v_tests).max())
    diameters = (_DIAMETER * np.sqrt(np.abs(v_tests) / max(largest, _LEAST_FULL))).clip(min=1)
    for text, color, own in (
        ("Higher, or more often", RED, clear & (v_tests > 0)),
        ("Lower, or less often", BLUE, clear & (v_tests < 0)),
        ("May be chance", GREY, ~clear),
    ):
        if own.any():
            xy, shape = np.column_stack(places)[own], "square" if color == BLUE else "circle"
            sizes = diameters[own] * (0.886 if shape == "square" else 1)  # of the same area
            look: dict[str, Any] = {"color": color, "marker": shape, "hollow": color == GREY}
            scene.marks.append(Markers(xy.astype(float), role="v-tests", size=sizes, **look))
            scene.keys.append(Key("", text, **look))
    scene.caption.append(
        f"A mark's area is the v-test of the group against the rest; the largest is {largest:.1f}."
    )
