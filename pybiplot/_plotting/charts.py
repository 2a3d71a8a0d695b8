"""The chart of contributions and the Shepard diagram."""

from typing import Any

import numpy as np

from pybiplot._engine.mds import StressMap
from pybiplot._errors import DataError
from pybiplot._options import check_choice, check_count
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.points import ranked
from pybiplot._plotting.scene import MUTED, Axis, Bars, Key, Line, Markers, Scene
from pybiplot._plotting.view import axis_name, contributions_to, wording_of
from pybiplot._plotting.wording import shorts
from pybiplot._results.fit import Fit
from pybiplot._results.frames import check_dims

BLUE, GREY, RED = "#0173b2", "#b8bcc2", "#d55e00"
_MOST_PAIRS = 20_000


def contributions(fit: Fit, part: str | None, dims: Any, top: int, medium: Medium) -> Scene:
    model, words = fit._model, wording_of(fit)
    if part is None:
        preferred = ("variables", "columns", "levels", "rows")
        part = next(name for name in preferred if len(fit._part(name).coordinates))
    check_choice("part", part, model.parts())
    points = fit._part(part)
    if not len(points.coordinates):
        raise DataError(f"A {fit._call.method} fit has no {part} here, so they contribute nothing.")
    chosen = check_dims(dims, model.n_components, 2 if dims is None else None)
    shares = contributions_to(fit, part, chosen)
    active = ranked(shares, ~points.supplementary)
    order = active[: check_count("top", top)]
    if part == "levels":
        pairs = points.keys[["variable", "level"]].iloc[order].itertuples(index=False)
        names = shorts(words.pairs(name, [level])[0] for name, level in pairs)
    elif part in ("variables", "columns"):
        names = [words.column(name) for name in points.keys[order]]
    else:
        names = shorts(points.keys[order])
    where = " and ".join(axis_name(fit, dim) for dim in chosen)
    if where.startswith("Dimension"):
        where = f"dimension{'s' * (len(chosen) > 1)} {where.replace('Dimension ', '')}"
    axes = Axis(f"Contribution to {where}", percent=True), Axis("", dict(enumerate(names)))
    pitch, equal = 15 + 10 * max(name.count("\n") for name in names), 1 / len(active)
    scene = Scene(axes, medium, kind="chart", shape=(330, pitch * max(len(order), 4)), words=words)
    # The frame runs downwards, so that the largest bar is at the top.
    scene.frame = np.array([[0, len(order) - 0.4], [1.05 * shares[order[0]], -0.6]])
    ends = np.column_stack([shares[order], np.arange(len(order))])
    rule = np.column_stack([[equal, equal], scene.frame[:, 1]])
    scene.marks += [
        Bars(ends, role="bars", color=BLUE, horizontal=True),
        Line(rule, role="equal share", color=MUTED, width=0.9, dash="dashed"),
    ]
    scene.caption.append("The dashed line marks an equal share.")
    if len(order) < len(active):
        scene.caption.append(f"The largest {len(order)} of {len(active):,} {part} are drawn.")
    return scene


def shepard(mds: StressMap, medium: Medium) -> Scene:
    dissimilarities, distances, disparities = mds.shepard()
    count, pairs = len(dissimilarities), "Pairs of rows"
    shown = np.arange(count)
    if count > _MOST_PAIRS:
        shown = np.random.default_rng(0).choice(count, _MOST_PAIRS, replace=False)
        pairs = f"{_MOST_PAIRS:,} of {count:,} pairs, drawn at random"
    size, alpha = (np.interp(np.log10(len(shown)), [2, 4.3], e) for e in ([4, 1.7], [0.7, 0.2]))
    order = shown[np.lexsort((disparities[shown], dissimilarities[shown]))]
    points = np.column_stack([dissimilarities[shown], distances[shown]])
    curve = np.column_stack([dissimilarities[order], disparities[order]])
    axes = Axis("Dissimilarity"), Axis("Distance on the map")
    scene = Scene(axes, medium, kind="chart", shape=(340, 270), legend="upper left")
    scene.marks += [
        Markers(points, role="pairs", color=BLUE, size=float(size), alpha=float(alpha)),
        Line(curve, role="regression", color=RED, width=1.4),
    ]
    low, high = (end(np.vstack([points, curve]), axis=0) for end in (np.min, np.max))
    margin = 0.05 * np.where(high - low > 1e-9 * high, high - low, high)
    scene.frame = np.array([low - margin, high + margin])
    heading = f"{mds.stress_name}: {mds.stress:.4f}"
    line = "Monotone regression" if mds.method == "nonmetric" else "Perfect fit"
    scene.keys += [Key(heading, pairs, BLUE, size=4, alpha=0.7), Key(heading, line, RED, None)]
    return scene
