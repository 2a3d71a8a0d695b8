"""The option `overlay` draws what `envfit` and `weighted_averages` return, over any map."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask, ratio
from pybiplot._design.labels import label_index
from pybiplot._errors import DataError, counted, listed, mention
from pybiplot._frames.printed_names import in_sentence
from pybiplot._plotting.free_color import free_color
from pybiplot._plotting.layers.arrows import add_arrows, fitted_stretch
from pybiplot._plotting.layers.columns import Columns
from pybiplot._plotting.layers.outside_levels import add_outside_levels
from pybiplot._plotting.points import ranked
from pybiplot._plotting.scene import INK, POINT_TIER, Scene
from pybiplot._plotting.view import Layer, Note, View
from pybiplot._plotting.wording import stretched
from pybiplot._results import frames
from pybiplot._results.shaping import marked_lines, untested_words, without_void_tests
from pybiplot._results.tests_in_words import LEVEL

_COLORS = ("#004488", INK, "#7a3d8f", "#8c3b2e")
_MOST_ARROWS, _MOST_LEVELS = 20, 30
_ALL_LABELLED, _LABELS_IN_A_CROWD = 60, 20


def as_list(overlay: Any) -> Sequence[Any]:
    if overlay is None:
        return []
    return overlay if isinstance(overlay, list | tuple) else [overlay]


def fitted_in(overlay: Any, dims: list[int]) -> list[pd.DataFrame]:
    """Return those frames of a valid option that have some dimensions, which count from 0."""
    return [
        frame for frame in as_list(overlay) if set(frames.dim_names(dims)) <= set(frame.columns)
    ]


def overlay_layers(view: View, overlay: Any, labelled: bool, top: int | None) -> list[Layer]:
    """Return the layers of some frames. Arrows come last, so that they are scaled to all points.

    Of points, which may be `labelled`, the `top` outermost are drawn, or all.
    """
    layers: list[Layer] = []
    fitted: list[tuple[pd.DataFrame, Floats]] = []
    untested: list[Hashable] = []
    for frame in as_list(overlay):
        points = _coordinates(frame, view.dims)
        if len(frame) and {"variable", "level"} <= set(frame.columns):
            fitted.append((_tested(without_void_tests(frame)), points))
            untested += frame["variable"][marked_lines(frame)].tolist()
        elif len(frame):
            group = "Weighted averages" + (f" {len(layers) + 1}" if layers else "")
            layers.append(
                _averages(view, frame.index, points * _scales(view), group, labelled, top)
            )
    if layers:
        said = "Crosses are weighted averages" + ("" if top is None else f": the {top:,} outermost")
        layers.append(Note(f"{said}."))
    if fitted:
        lines, points = zip(*fitted, strict=True)
        layers.append(FittedVariables(pd.concat(lines, ignore_index=True), np.vstack(points)))
    return [*layers, *map(Note, untested_words(in_sentence(view.words.given, untested)))]


def _averages(
    view: View, index: pd.Index, points: Floats, group: str, labelled: bool, top: int | None
) -> Columns:
    # The outer points say most about the map, and have room for their labels.
    order = ranked(np.linalg.norm(points - view.plane.mean(axis=0), axis=1).round(12))[:top]
    most = len(order) if top is not None or len(order) <= _ALL_LABELLED else _LABELS_IN_A_CROWD
    positions = np.arange(len(points))
    return Columns(
        keys=index,
        points=points,
        drawn=np.isin(positions, order),
        marked=np.isin(positions, order[:most]),
        offered=order if labelled else order[:0],
        most_labels=most,
        role="overlay points",
        group=group,
        marker="cross",
        size=6.5,
    )


@dataclass(frozen=True, eq=False)
class FittedVariables(Layer):
    """What `envfit` found: an arrow for each number, and a point for each level."""

    lines: pd.DataFrame  # `variable, level, r2, p_value`
    points: Floats

    def add(self, view: View) -> None:
        lines, points, scales, weak = self.lines, self.points, _scales(view), []
        color = free_color(view.scene, _COLORS, view.variables.colors if view.variables else ())
        numeric = lines["level"].isna().to_numpy()
        if (~numeric).any() and _add_levels(
            view, lines[~numeric], points[~numeric] * scales, color
        ):
            weak.append("hollow levels")
        if numeric.any():
            # A gradient shrinks along a dimension that is stretched. Its length stays.
            turned = ratio(points[numeric], scales)
            lengths = ratio(np.linalg.norm(points[numeric], axis=1), np.linalg.norm(turned, axis=1))
            if _add_vectors(view, lines[numeric], turned * lengths[:, None], color):
                weak.append("dashed arrows")
        if weak:
            view.scene.caption.append(f"{' and '.join(weak).capitalize()} have p > {LEVEL}.")


def _scales(view: View) -> Floats:
    """Return what the plot's scaling multiplies each dimension of the rows by."""
    return np.broadcast_to(view.row_factors, view.coordinates.shape)[0, view.dims]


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


def _strongest(scene: Scene, lines: pd.DataFrame, most: int, noun: str) -> Mask:
    """Return at most so many lines, those of the highest r², and tell the caption of the others."""
    chosen = np.isin(np.arange(len(lines)), ranked(lines["r2"].to_numpy().round(12))[:most])
    if others := int((~chosen).sum()):
        scene.left_out.append(f"Left out of the overlay: the {counted(others, noun)} of lowest r².")
    return chosen


def _add_levels(view: View, lines: pd.DataFrame, points: Floats, color: str) -> bool:
    """Draw the levels' means, and return whether any is of a variable that may be noise."""
    scene, chosen = view.scene, _strongest(view.scene, lines, _MOST_LEVELS, "level")
    lines, points = lines[chosen], points[chosen]
    weak = lines["variable"][lines["p_value"] > LEVEL].tolist()
    add_outside_levels(
        view, lines, points, color, 7.5, weak, tier=POINT_TIER, importance=2, size=8.5
    )
    scene.caption.append("A fitted level lies at the mean of its rows.")
    return bool(weak)


def _add_vectors(view: View, lines: pd.DataFrame, tips: Floats, color: str) -> bool:
    """Draw the numbers' arrows, and return whether any is of a variable that may be noise."""
    scene = view.scene
    names = label_index(lines["variable"])
    if names.has_duplicates:
        raise DataError(
            f"{mention('overlay')} has more than one arrow for "
            f"{listed(names[names.duplicated()].unique())}. Drop or rename the repeats."
        )
    chosen = _strongest(scene, lines, _MOST_ARROWS, "number")
    names, weak = names[chosen], (lines["p_value"][chosen] > LEVEL).to_numpy()
    tips = (tips * np.sqrt(lines[["r2"]].to_numpy()))[chosen]
    cloud = np.vstack([view.plane, scene.framed_points()[:, : len(view.dims)]])
    stretch = fitted_stretch(cloud, tips)
    arrows = {
        name: view.xy(np.array([0 * tip, tip]), ("fitted", name), chosen=True)
        for name, tip in zip(names, stretch * tips, strict=True)
    }
    colors, dashed = view.colors_of(list(arrows), color), set(names[weak])
    look: dict[str, Any] = {"role": "overlay arrow", "shared_group": "Fitted variables"}
    add_arrows(scene, view.words, arrows, colors, dashed, **look)
    scene.caption.append(
        f"A fitted arrow points to higher values; its length is √r²{stretched(stretch)}."
    )
    return bool(weak.any())
