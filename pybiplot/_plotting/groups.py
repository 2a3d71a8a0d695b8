"""Convex hulls, alpha bags and ellipses are drawn round the groups that `hue` makes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._errors import joined
from pybiplot._plotting import outlines
from pybiplot._plotting.options import PlotOptions, ellipses
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.rows import MOST_MARKERS, RowLayers
from pybiplot._plotting.scene import Area, Key


@dataclass(frozen=True)
class _Overlay:
    role: str
    shape: Callable[[Floats, Floats], Floats | None]
    name: str
    meaning: str
    alpha: float
    dash: str = "solid"


def _overlays(options: PlotOptions, flat: bool) -> Iterator[_Overlay]:
    level = f"{100 * options['ellipse_level']:g}%"
    if options["hull"]:
        meaning = "Boxes span each group." if flat else "Convex hulls enclose each group."
        dash = "dotted" if options["bag"] or ellipses(options["ellipse"]) else "solid"
        name = "range" if flat else "convex hull"
        yield _Overlay("hull", outlines.hull, name, meaning, 0.07, dash)
    if options["bag"]:
        alpha = 0.95 if options["bag"] is True else options["bag"]
        share = f"{100 * alpha:g}%"
        meaning = f"Bags hold the innermost {share} of each group."
        yield _Overlay("bag", partial(outlines.bag, alpha=alpha), f"{share} bag", meaning, 0.12)
    noun = "intervals" if flat else "ellipses"
    for kind in ellipses(options["ellipse"]):
        shape = partial(outlines.ellipse, kind=kind, level=options["ellipse_level"])
        if kind == "spread":
            meaning = f"Spread {noun} would hold {level} of a normal group's rows."
            yield _Overlay("spread", shape, f"{level} spread", meaning, 0.07, "dashed")
        else:
            meaning = f"Confidence {noun} ({level}) are for each group's mean, not for its rows."
            yield _Overlay("confidence", shape, f"{level} confidence\nof the mean", meaning, 0.3)


def _darker(color: str) -> str:
    """Return a shade in which an outline shows on its own group's density."""
    return "#" + bytes(channel // 2 for channel in bytes.fromhex(color[1:7])).hex()


def add_outlines(context: PlotContext, rows: RowLayers, weights: Floats) -> None:
    """Draw the outlines that the options ask for. Without a hue, all rows are one group."""
    scene, hue = context.scene, rows.hue
    overlays = list(_overlays(context.options, scene.flat))
    names = hue.names or ["the rows"]
    dense = context.options["rows"] and len(rows.xy) > MOST_MARKERS
    # The vast ellipse of a tiny group is cut off by the frame, so that it cannot dwarf the map.
    low, high = rows.xy.min(axis=0), rows.xy.max(axis=0)
    centre, reach = (low + high) / 2, np.array([1, 1]) * (high - low)[: len(context.dims)].max() / 2
    if scene.flat:
        reach[1] = np.inf
    for number, overlay in enumerate(overlays):
        lacking = []
        for code, name in enumerate(names):
            members = (hue.codes == code) & (weights > 0)
            if not members.any():
                continue
            shape = overlay.shape(rows.xy[members, : len(context.dims)], weights[members])
            if shape is None:
                lacking.append(name)
                continue
            if scene.flat:
                (left,), (right,) = np.sort(shape, axis=0)
                half = rows.breadth / 2 - 0.08 - 0.06 * number
                across = np.rint(rows.xy[members, 1].mean()) + half * np.array([-1, -1, 1, 1])
                shape = np.column_stack([[left, right, right, left], across])
            area = Area(
                shape,
                role=overlay.role,
                color=_darker(hue.looks[code]) if dense else str(hue.looks[code]),
                framing=bool((np.abs(shape - centre) <= 2 * reach).all()),
                group=rows.group(code),
                alpha=overlay.alpha,
                outline=True,
                dash=overlay.dash,
            )
            scene.layers.append(area)
        scene.caption.append(overlay.meaning)
        if lacking:
            scene.caption.append(f"There are too few rows for one in: {joined(lacking)}.")
        if len(overlays) > 1:
            key = Key("Outlines", overlay.name, marker=None, dash=overlay.dash, fill=overlay.alpha)
            scene.keys.append(key)
    if not context.options["rows"]:
        scene.keys[:0] = hue.keys
