"""A scree plot shows each dimension's share of the inertia, or the stress in so many dimensions."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats
from pybiplot._engine.mds import StressMap
from pybiplot._errors import DataError, counted
from pybiplot._methods.table import METHODS
from pybiplot._plotting.charts import BLUE, GREY, RED
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import INK, TICK_TIER, Axis, Bars, Key, Label, Line, Scene
from pybiplot._results.fit import Fit

_MOST_BARS, _MOST_FIGURES = 30, 12
_SAME_EIGENVALUE = 1e-6
_MOST_STRESSES = 4  # or one more than the fit has


def scree(fit: Fit, parallel: pd.DataFrame | None, broken_stick: bool, medium: Medium) -> Scene:
    model, spectrum = fit._model, fit._model.spectrum
    if model.mds:
        if parallel is not None or broken_stick:
            raise DataError(
                "A map of least stress has no eigenvalues to compare with noise or a broken stick. "
                "Without them, plot_scree draws its stress by the number of dimensions."
            )
        return _stresses(model.mds, medium)
    kept = len(spectrum.kept)
    leading = spectrum.found[:kept] if model.rotation else spectrum.kept
    values = np.concatenate([leading, spectrum.found[kept:]])
    if parallel is not None:
        # Factors have no eigenvalues past the kept ones, so the correlations' own are drawn.
        values = values if METHODS[fit._call.method].variation else values[:0]
        _check_parallel(parallel, values[:kept], spectrum.total)
        values = np.concatenate([values, parallel["eigenvalue"].to_numpy()[len(values) :]])
    values = values / spectrum.total
    shares, lines = values[:_MOST_BARS], []
    if parallel is not None:
        count = int(parallel["keep"].sum())
        text = f"Noise, at 95%: {counted(count, 'dimension')} stand{'s' * (count == 1)} out"
        noise = parallel["threshold"].to_numpy()[: len(shares)] / spectrum.total
        lines.append((noise, "noise", Key("", text, RED, None)))
    if broken_stick:
        key = Key("", "Broken stick", INK, None, dash="dashed")
        lines.append((_broken_stick(fit)[: len(shares)], "broken stick", key))
    colors = np.where(shares < 0, RED, np.where(np.arange(len(shares)) < kept, BLUE, GREY))
    axes = "Dimension", Axis("Share of inertia", percent=True)
    scene = bar_chart(shares, colors, "{:.1%}", *axes, medium, lines)
    scene.caption.append(f"The kept dimensions, in blue, hold {values[:kept].sum():.1%}.")
    if not np.array_equal(leading, spectrum.kept):
        scene.caption.append("These are their shares before the rotation.")
    if len(values) > len(shares):
        lowest = f"; the lowest is {values[-1]:.1%}" if values[-1] < -MARGIN else ""
        scene.caption.append(f"The first {len(shares)} of {len(values):,} are drawn{lowest}.")
    return scene


def bar_chart(
    heights: Floats,
    colors: Any,
    form: str,
    across: str,
    up: Axis,
    medium: Medium,
    lines: list[tuple[Floats, str, Key]],
) -> Scene:
    """Return bars at 1, 2 and so on, with `lines`, each of heights with its role and its key."""
    dims = np.arange(1, len(heights) + 1)
    ticks = {dim: str(dim) for dim in (dims if len(dims) <= _MOST_FIGURES else [1, *dims[4::5]])}
    scene = Scene(
        [Axis(across, ticks), up], medium, kind="chart", shape=(390, 220), legend="upper right"
    )
    scene.marks.append(Bars(np.column_stack([dims, heights]), role="bars", color=colors))
    for own, role, key in lines:
        xy = np.column_stack([dims[: len(own)], own])
        scene.marks.append(Line(xy, role=role, color=key.color, dash=key.dash, nodes=True))
        scene.keys.append(key)
    every = np.concatenate([[0], heights, *(own for own, _, _ in lines)])
    span = float(np.ptp(every)) or 1.0
    low = every.min() - 0.1 * span * (every.min() < 0)
    scene.frame = np.array([[0.3, low], [max(len(dims), 4) + 0.7, every.min() + 1.12 * span]])
    for dim, height in zip(dims, heights if len(dims) <= _MOST_FIGURES else [], strict=False):
        # A line's point just above a bar lifts its figure.
        near = [own[dim - 1] for own, _, _ in lines if dim <= len(own)]
        top = max([0.0, height, *(at for at in near if at - height < 0.08 * span)])
        label = Label(
            np.array([dim, top]), form.format(height), tier=TICK_TIER, size=8, clearance=2
        )
        label.towards, label.importance = np.array([0.0, 1.0]), -float(dim)
        scene.labels.append(label)
    return scene


def _stresses(mds: StressMap, medium: Medium) -> Scene:
    own = mds.coordinates.shape[1]
    stresses = mds.stress_by_dimensions(max(_MOST_STRESSES, own + 1))
    colors = np.where(np.arange(1, len(stresses) + 1) == own, BLUE, GREY)
    scene = bar_chart(stresses, colors, "{:.3f}", "Dimensions", Axis(mds.stress_name), medium, [])
    scene.caption.append("Blue is this fit. Each other bar is a fit in so many dimensions.")
    return scene


def _broken_stick(fit: Fit) -> Floats:
    """Return the expected shares, if the inertia were broken at random among the dimensions."""
    spectrum, method = fit._model.spectrum, METHODS[fit._call.method]
    if reason := method.refuses.get("parallel_analysis"):
        raise DataError(f"A fit of {method.name} has no broken stick. {reason}")
    if method.variation is None or not fit._model.has_shares:
        raise DataError(
            "This fit's dimensions do not divide the inertia, so it has no broken stick."
        )
    found, count, whole = spectrum.found, spectrum.most, 1.0
    if np.isclose(found.sum(), spectrum.total, rtol=_SAME_EIGENVALUE, atol=0):
        count, whole = int((found > 0).sum()), found[found > 0].sum() / spectrum.total
    if count is None:
        raise DataError(
            "The broken stick needs the number of positive eigenvalues, and this fit has only the "
            "leading ones. Refit with n_components=None."
        )
    return whole / count * np.cumsum(1 / np.arange(count, 0, -1))[::-1]


def _check_parallel(parallel: Any, kept: Floats, total: float) -> None:
    names = {"eigenvalue", "threshold", "keep"}
    if not (isinstance(parallel, pd.DataFrame) and names <= set(parallel.columns)):
        raise DataError("parallel must be the frame that pybiplot.parallel_analysis returns.")
    theirs = parallel["eigenvalue"].to_numpy()
    theirs, kept = (theirs[: len(kept)], kept) if len(kept) else np.array([[theirs.sum()], [total]])
    if not (len(theirs) and np.allclose(theirs, kept[: len(theirs)], _SAME_EIGENVALUE, 0)):
        raise DataError(
            "parallel has other eigenvalues than this fit. Run parallel_analysis on the same fit, "
            "and pass all of its rows."
        )
