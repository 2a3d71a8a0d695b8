"""Arrows are fitted to the rows' frame, and those that are nearly parallel share a label."""

from collections.abc import Collection, Hashable, Mapping, Sequence

import numpy as np

from pybiplot._arrays import Floats, ratio
from pybiplot._plotting.scene import NAME_TIER, Label, Line, Scene, page_shape
from pybiplot._plotting.wording import plain, short

_GROWTH = 1.12  # of the frame's area: what arrows may add
_PARALLEL = np.cos(np.radians(9))
_ALIKE = 0.7  # the shortest arrow under a shared label, as a share of the longest
_MOST_NAMED, _LINE = 6, 24
_FEW = 6  # so many labels are large and bold


def fitted_stretch(rows: Floats, tips: Floats) -> float:
    """Return the largest round factor with which the tips hardly widen the rows' frame."""
    low, high = rows.min(axis=0, initial=0), rows.max(axis=0, initial=0)
    if rows.shape[1] == 2:
        low, high = (low + high + np.outer([-1, 1], page_shape(high - low))) / 2
    most = ratio(np.linalg.norm(rows, axis=1).max(), np.linalg.norm(tips, axis=1).max()) or 1.0
    for stretch in most * np.geomspace(0.9, 0.25, 30):
        ends = np.vstack([low, high, stretch * tips])
        if np.ptp(ends, axis=0).prod() <= _GROWTH * (high - low).prod():
            break
    return float(f"{stretch:.2g}")


def add_arrows(
    scene: Scene,
    arrows: Mapping[Hashable, Floats],
    colors: Mapping[Hashable, str],
    dashed: Collection[Hashable],
    *,
    role: str = "arrow",
    shared_group: str = "",
    heavy: bool = False,
) -> list[Line]:
    """Draw and return arrows, each given as its tail and its tip in the scene."""
    steps = {name: xy[1] - xy[0] for name, xy in arrows.items()}
    bundles = [[name] for name in arrows] if scene.flat else _bundles(steps)
    leaders = {name: bundle for bundle in bundles for name in bundle}
    lines, few = [], len(arrows) <= _FEW
    for name, xy in arrows.items():
        group, color = (
            shared_group or ", ".join(map(plain, leaders[name])),
            colors[leaders[name][0]],
        )
        line = Line(
            xy, role=role, color=color, group=group, width=1.5 if heavy else 0.9, arrow=True
        )
        line.dashed = name in dashed
        lines.append(line)
        if name == leaders[name][0]:
            text = _shared_text(_in_reading_order(leaders[name], steps))
            length = float(np.linalg.norm(steps[name]))
            label = Label(xy[1], text, tier=NAME_TIER, importance=length, color=color, group=group)
            label.towards = steps[name] / length if length else None
            label.size, label.bold = 9.0 if few else 8.5, few or heavy
            scene.labels.append(label)
    scene.layers += lines
    return lines


def _bundles(steps: Mapping[Hashable, Floats]) -> list[list[Hashable]]:
    """Return the arrows in sets that lie too close to label apart, each with its longest first."""
    lengths = {name: float(np.linalg.norm(step)) for name, step in steps.items()}
    bundles: list[list[Hashable]] = []
    for name in sorted(steps, key=lambda name: -lengths[name]):
        for bundle in bundles:
            first = bundle[0]
            along = steps[name] @ steps[first] > _PARALLEL * lengths[name] * lengths[first]
            if along and lengths[name] > _ALIKE * lengths[first]:
                bundle.append(name)
                break
        else:
            bundles.append([name])
    return bundles


def _in_reading_order(names: list[Hashable], steps: Mapping[Hashable, Floats]) -> list[Hashable]:
    """Return a bundle from left to right if it points up or down, and else from the top down."""
    across, up = np.abs(steps[names[0]])
    side = np.array([1, 0] if up > across else [0, -1])
    return sorted(names, key=lambda n: float(ratio(steps[n] @ side, np.linalg.norm(steps[n]))))


def _shared_text(names: Sequence[Hashable]) -> str:
    """Return the names on as few short lines as keep each one whole."""
    first, *texts = map(short, names)
    if len(names) > _MOST_NAMED:
        texts[_MOST_NAMED - 2 :] = [f"and {len(names) - _MOST_NAMED + 1} more"]
    lines = [first]
    for text in texts:
        fits = len(lines[-1]) + len(text) + 2 <= _LINE
        lines[-1:] = [f"{lines[-1]}, {text}"] if fits else [f"{lines[-1]},", text]
    return "\n".join(lines)
