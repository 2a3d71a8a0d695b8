"""The option `overlay` draws what `envfit` and `weighted_averages` return, over any map."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Mask, ratio
from pybiplot._design.labels import label_index
from pybiplot._errors import DataError, counted, listed, mention
from pybiplot._plotting.arrows import add_arrows, fitted_stretch
from pybiplot._plotting.free_color import free_color
from pybiplot._plotting.outside_levels import outside_levels
from pybiplot._plotting.plot_context import PlotContext, jitter
from pybiplot._plotting.points import LabelledPoints, capped, ranked
from pybiplot._plotting.scene import INK, POINT_TIER, Key, Scene
from pybiplot._plotting.surface import add_surface
from pybiplot._plotting.variables import VariableLayers
from pybiplot._plotting.wording import short, stretched
from pybiplot._results import frames
from pybiplot._results.map_rows import map_rows

__all__ = ["add_overlays", "add_surface", "fitted_in"]

_FOR_VARIABLES = ("#004488", INK, "#7a3d8f", "#8c3b2e")
_FOR_POINTS = ("#b03a48", "#7a3d8f", "#6f6a1c", INK)
_SECTION, _ARROWS = "Overlay", "Fitted numbers"
_SIGNIFICANT = 0.05
_MOST_ARROWS, _MOST_LEVELS = 20, 30
_ALL_LABELLED, _LABELS_IN_A_CROWD = 60, 20
_ONE_LANE = 12  # the most points that it has room to label


class _Builder(PlotContext):
    variables: VariableLayers


def _as_list(overlay: Any) -> Sequence[Any]:
    return overlay if isinstance(overlay, list | tuple) else [overlay]


def fitted_in(overlay: Any, dims: list[int]) -> list[pd.DataFrame]:
    """Return those frames of a valid option that have some dimensions, which count from 0."""
    given = [] if overlay is None else _as_list(overlay)
    return [frame for frame in given if set(frames.dim_names(dims)) <= set(frame.columns)]


def add_overlays(context: PlotContext) -> None:
    """Add each frame. Arrows come last, so that they are scaled to all the points."""
    scene, scales, fitted = context.scene, _scales(context), []
    reserved = cast(_Builder, context).variables.color.values()  # their axes are drawn later
    for number, frame in enumerate(_as_list(context.options["overlay"])):
        points = _coordinates(frame, context.dims)
        if len(frame) and {"variable", "level"} <= set(frame.columns):
            fitted.append((frame, points))
        elif len(frame):
            color = free_color(scene, _FOR_POINTS, reserved)
            _add_points(context, frame.index, points * scales, number, color)
    if not fitted:
        return
    points = np.vstack([own for _, own in fitted])
    color = free_color(scene, _FOR_VARIABLES, reserved)
    lines = pd.concat([_tested(frame) for frame, _ in fitted], ignore_index=True)
    numeric, weak = lines["level"].isna().to_numpy(), []
    if (~numeric).any():
        weak += ["hollow levels"] * _add_levels(
            context, lines[~numeric], points[~numeric] * scales, color
        )
    if numeric.any():
        # A gradient shrinks along a dimension that is stretched. Its length stays.
        turned, lengths = ratio(points[numeric], scales), np.linalg.norm(points[numeric], axis=1)
        tips = turned * ratio(lengths, np.linalg.norm(turned, axis=1))[:, None]
        weak += ["dashed arrows"] * _add_vectors(context, lines[numeric], tips, color)
    if weak:
        scene.caption.append(f"{' and '.join(weak).capitalize()} have p > {_SIGNIFICANT}.")


def _scales(context: PlotContext) -> Floats:
    """Return what the plot's scaling multiplies each dimension of the rows by."""
    own = map_rows(context.fit).coordinates[:, context.dims]
    scales = ratio((context.plane * own).sum(axis=0), np.square(own).sum(axis=0))
    slack = MARGIN * np.abs(context.plane).max()
    return scales if np.allclose(own * scales, context.plane, 0, slack) else np.ones(len(scales))


def _coordinates(frame: Any, dims: list[int]) -> Floats:
    if not isinstance(frame, pd.DataFrame):
        raise DataError(
            f"{mention('overlay')} must be a frame from envfit or weighted_averages, or a list of "
            f"them; got {type(frame).__name__}."
        )
    names = frames.dim_names(dims)
    if absent := [name for name in names if name not in frame.columns]:
        raise DataError(
            f"{mention('overlay')} lacks the columns {listed(absent)}. Pass what weighted_averages "
            f"returns, or envfit with dims={[dim + 1 for dim in dims]}."
        )
    return frames.read_points(frame[names].set_axis(range(len(dims)), axis=1), len(dims))[0]


def _tested(frame: pd.DataFrame) -> pd.DataFrame:
    """Return `variable, level, r2, p_value`. A frame of the user's own may lack the last two."""
    tests = frame.reindex(columns=["r2", "p_value"]).apply(pd.to_numeric, errors="coerce")
    tests = tests.astype(float).fillna({"r2": 1.0}).clip(0, 1)
    return pd.concat([frame[["variable", "level"]].astype(object), tests], axis=1)


def _add_points(
    context: PlotContext, index: pd.Index, points: Floats, number: int, color: str
) -> None:
    scene = context.scene
    xy, count = context.xy(points, ("overlay", number), chosen=True), len(points)
    if scene.flat and count > _ONE_LANE:
        lanes = [context.lane(("overlay", number, lane)) for lane in range(2)]
        xy[:, 1] = lanes[0] + 2.6 * jitter(xy[:, 0])
    title = counted(count, "weighted average") if index.name is None else short(index.name)
    group = f"Overlay {number + 1}"
    layer = LabelledPoints(scene, xy, index.to_flat_index(), "overlay points", group, color)
    # The outer points say most about the map, and have room for their labels.
    reach = np.linalg.norm(points - context.plane.mean(axis=0), axis=1).round(12)
    most = _ALL_LABELLED if count <= _ALL_LABELLED else _LABELS_IN_A_CROWD
    labelled = capped(scene, ranked(reach), most)
    if len(others := np.setdiff1d(np.arange(count), labelled)):
        crowding = float(np.interp(np.log10(count), [2, 4], [1.0, 0.5]))
        layer.mark(others, marker="cross", size=4 * crowding, alpha=0.55 * crowding)
    layer.mark(np.sort(labelled), marker="cross", size=6.5)
    layer.label(labelled, tier=POINT_TIER, size=8.5)
    scene.keys.append(Key(_SECTION, title, color, "cross", 6.5, group=group))


def _strongest(scene: Scene, lines: pd.DataFrame, most: int, noun: str) -> Mask:
    """Return at most so many lines, those of the highest r², and tell the caption of the others."""
    chosen = np.isin(np.arange(len(lines)), ranked(lines["r2"].to_numpy().round(12))[:most])
    if others := int((~chosen).sum()):
        scene.left_out.append(f"Left out of the overlay: the {counted(others, noun)} of lowest r².")
    return chosen


def _add_levels(context: PlotContext, lines: pd.DataFrame, points: Floats, color: str) -> bool:
    """Draw the levels' means, and return whether any is of a variable that may be noise."""
    scene, chosen = context.scene, _strongest(context.scene, lines, _MOST_LEVELS, "level")
    lines, points = lines[chosen], points[chosen]
    weak = (lines["p_value"] > _SIGNIFICANT).to_numpy()
    for each in outside_levels(context, lines, points, color, "Fitted "):
        hollow, importance = bool(weak[each.lines].all()), 1 + lines["r2"][each.lines].max()
        each.marks.mark(marker=each.marker, size=7.5, hollow=hollow)
        each.labels.label(range(each.lines.sum()), tier=POINT_TIER, importance=importance, size=8.5)
        if each.keyed:
            name, group = short(each.variable), each.marks.group
            scene.keys.append(Key(_SECTION, name, color, each.marker, 7.5, hollow, group=group))
    scene.caption.append("A fitted level lies at the mean of its rows.")
    return bool(weak.any())


def _add_vectors(context: PlotContext, lines: pd.DataFrame, tips: Floats, color: str) -> bool:
    """Draw the numbers' arrows, and return whether any is of a variable that may be noise."""
    scene = context.scene
    names = label_index(lines["variable"])
    if names.has_duplicates:
        raise DataError(
            f"{mention('overlay')} has more than one arrow for "
            f"{listed(names[names.duplicated()].unique())}. Drop or rename the repeats."
        )
    chosen = _strongest(scene, lines, _MOST_ARROWS, "number")
    names, weak = names[chosen], (lines["p_value"][chosen] > _SIGNIFICANT).to_numpy()
    tips = (tips * np.sqrt(lines[["r2"]].to_numpy()))[chosen]
    framed = [each.xy[:, : len(context.dims)] for each in scene.layers if each.framing]
    cloud = np.vstack([context.plane, *framed])
    stretch = fitted_stretch(cloud[np.isfinite(cloud).all(axis=1)], tips)
    arrows = {
        name: context.xy(np.array([0 * tip, tip]), ("fitted", name), chosen=True)
        for name, tip in zip(names, stretch * tips, strict=True)
    }
    colors, dashed = dict.fromkeys(arrows, color), set(names[weak])
    add_arrows(scene, arrows, colors, dashed, role="overlay arrow", shared_group=_ARROWS)
    scene.keys.append(Key(_SECTION, "fitted numbers", color, None, group=_ARROWS))
    scene.caption.append(
        f"A fitted arrow points to higher values; its length is √r²{stretched(stretch)}."
    )
    return bool(weak.any())
