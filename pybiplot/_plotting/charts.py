"""The scree plot, the contributions and the Shepard diagram are drawn by matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pybiplot._arrays import MARGIN, NEGLIGIBLE, Floats
from pybiplot._engine.mds import StressMap
from pybiplot._errors import DataError, counted
from pybiplot._methods.table import METHODS
from pybiplot._options import check_choice, check_count
from pybiplot._plotting.fonts import lend_fonts
from pybiplot._plotting.plot_context import contributions_to
from pybiplot._plotting.points import ranked
from pybiplot._plotting.scene import INK, MUTED
from pybiplot._plotting.static import given, new_axes
from pybiplot._plotting.texts import VERBATIM
from pybiplot._plotting.wording import plain, short
from pybiplot._results.fit import Fit
from pybiplot._results.frames import check_dims

BLUE, _GREY, RED = "#0173b2", "#b8bcc2", "#d55e00"
_MOST_BARS = 30
_MOST_PAIRS = 20_000
_SAME_EIGENVALUE = 1e-6
_BELOW, _ABOVE = -0.02, 0.07  # of a chart's height: where a point would touch a bar's label


def percent(share: float, _: Any) -> str:
    return f"{'−' if share < -NEGLIGIBLE else ''}{abs(round(100 * share, 10)):g}%"


def plain_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)


def scree(fit: Fit, parallel: pd.DataFrame | None, ax: Axes | None) -> Axes:
    spectrum = fit._model.spectrum
    kept = len(spectrum.kept)
    values = np.concatenate([spectrum.kept, spectrum.found[kept:]])
    if parallel is not None:
        # Factors have no eigenvalues past the kept ones, so the correlations' own are drawn.
        values = values if METHODS[fit._call.method].variation else values[:0]
        _check_parallel(parallel, values[:kept], spectrum.total)
        values = np.concatenate([values, parallel["eigenvalue"].to_numpy()[len(values) :]])
    ax, values = given(ax) or new_axes(6.4, 3.8), values / spectrum.total
    shares = values[:_MOST_BARS]
    dims = np.arange(1, len(shares) + 1)
    colors = np.where(shares < 0, RED, np.where(dims <= kept, BLUE, _GREY))
    bars = ax.bar(dims, shares, color=colors, width=0.75)
    labels = []
    if len(shares) <= 12:
        texts = [f"{share:.1%}" for share in shares]
        labels = ax.bar_label(bars, texts, fontsize=8, padding=2, **VERBATIM)
    if parallel is not None:
        noise = parallel["threshold"].to_numpy()[: len(shares)] / spectrum.total
        _add_noise(ax, noise, int(parallel["keep"].sum()), labels)
    notes = [f"kept, in blue: {values[:kept].sum():.1%}"]
    if len(values) > len(shares):
        notes.append(f"first {len(shares)} of {len(values):,} drawn")
        if values[-1] < -MARGIN:
            notes.append(f"lowest: {values[-1]:.1%}")
    ax.set_xlabel(f"Dimension ({'; '.join(notes)})", **VERBATIM)
    ax.set(ylabel="Share of inertia", xlim=(0.3, max(len(shares), 4) + 0.7))
    if len(dims) <= 15:
        ax.set_xticks(dims)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(FuncFormatter(percent))
    ax.margins(y=0.1)
    plain_frame(ax)
    return ax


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


def _add_noise(ax: Axes, noise: Floats, count: int, labels: Sequence[Any]) -> None:
    """Draw the thresholds of a parallel analysis, and lift the bars' labels clear of them."""
    look: dict[str, Any] = {"marker": "o", "markersize": 3.5, "linewidth": 1.2, "gid": "noise"}
    text = f"Noise, at 95%: {counted(count, 'dimension')} stand{'s' * (count == 1)} out"
    ax.plot(np.arange(1, len(noise) + 1), noise, color=RED, label=text, **look)
    ax.legend(loc="best", frameon=False, fontsize=9)
    for label, height in zip(labels, noise, strict=False):
        if _BELOW < (height - label.xy[1]) / ax.get_ylim()[1] < _ABOVE:
            label.xy, label.xyann = (label.xy[0], max(height, label.xy[1])), (0, 5)


def contributions(fit: Fit, part: str | None, dims: Any, top: int, ax: Axes | None) -> Axes:
    model = fit._model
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
        names = [short(f"{plain(variable)}: {plain(level)}") for variable, level in pairs]
    else:
        names = [short(label) for label in points.keys[order]]

    lines = 1 + any("\n" in name for name in names)
    ax = given(ax) or new_axes(6.4, 1.1 + (0.12 + 0.13 * lines) * max(len(order), 4))
    ax.barh(np.arange(len(order)), shares[order], color=BLUE, height=0.7)
    ax.set_yticks(np.arange(len(order)), names, color=INK, **VERBATIM)
    lend_fonts(text for tick in ax.yaxis.get_major_ticks() for text in (tick.label1, tick.label2))
    ax.set_ylim(len(order) - 0.4, -0.6)
    ax.axvline(1 / len(active), color=MUTED, linewidth=0.9, linestyle="--")
    where = " and ".join(str(dim + 1) for dim in chosen)
    notes = "dashed: an equal share"
    if len(order) < len(active):
        notes += f"; largest {len(order)} of {len(active):,} {part}"
    ax.set_xlabel(f"Contribution to dimension{'s' * (len(chosen) > 1)} {where}\n({notes})")
    ax.xaxis.set_major_formatter(FuncFormatter(percent))
    plain_frame(ax)
    return ax


def draw_shepard(mds: StressMap, ax: Axes | None) -> Axes:
    ax = given(ax) or new_axes(5.6, 4.4)
    dissimilarities, distances, disparities = mds.shepard()
    count, pairs = len(dissimilarities), "Pairs of rows"
    shown = np.arange(count)
    if count > _MOST_PAIRS:
        shown = np.random.default_rng(0).choice(count, _MOST_PAIRS, replace=False)
        pairs = f"{_MOST_PAIRS:,} of {count:,} pairs, drawn at random"
    size, alpha = (np.interp(np.log10(len(shown)), [2, 4.3], e) for e in ([16, 3], [0.7, 0.2]))
    ax.scatter(
        dissimilarities[shown], distances[shown], size, BLUE, alpha=alpha, linewidths=0, label=pairs
    )
    order = shown[np.lexsort((disparities[shown], dissimilarities[shown]))]
    line = "Monotone regression" if mds.method == "nonmetric" else "Perfect fit"
    ax.plot(dissimilarities[order], disparities[order], color=RED, linewidth=1.4, label=line)
    ax.set(xlabel="Dissimilarity", ylabel="Distance on the map")
    title = f"{mds.stress_name}: {mds.stress:.4f}"
    ax.legend(
        title=title,
        loc="upper left",
        framealpha=0.7,
        edgecolor="none",
        fontsize=9,
        alignment="left",
    )
    plain_frame(ax)
    return ax
