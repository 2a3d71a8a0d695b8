"""The frame of `ca_transition` becomes an animated GIF, after Figure 3 of Greenacre's paper."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from pybiplot._arrays import Floats
from pybiplot._files.atomic import PathLike, replacing
from pybiplot._methods.ca.plot import COLUMN_COLOR, label_sizes
from pybiplot._plotting.points import ranked
from pybiplot._plotting.scene import FAINT, INK, MUTED
from pybiplot._plotting.static.fonts import OneWarning, lend_fonts
from pybiplot._plotting.static.texts import VERBATIM
from pybiplot._plotting.wording import short
from pybiplot._progress import progress

_ROW_COLOR = "#004488"
_MOST_LABELS = 25  # of each part
_PASSAGE_MS, _PAUSE_MS = 7000, 1500
_SIDES = (
    ((0, 3), "center", "bottom"),
    ((0, -4), "center", "top"),
    ((4, 0), "left", "center"),
    ((-4, 0), "right", "center"),
)
Update = Callable[[int], list[Artist]]  # goes to a step, and returns what has to be drawn again


@dataclass(frozen=True, eq=False)
class _Track:
    """This is one part at every step. In one dimension, rows and columns each keep to a lane."""

    labels: list[Any]
    supplementary: np.ndarray
    xy: Floats  # step × point × 2
    importance: Floats  # step × point: the contribution to the plane
    eigenvalues: Floats  # step × dimension of the plane
    totals: Floats
    procrustes: Floats


def _track(path: pd.DataFrame, part: str, lane: float) -> _Track:
    frame = path[(path["part"] == part) & (path["dim"] <= 2)]
    shape = (frame["gamma"].nunique(), -1, frame["dim"].max())
    cube = {name: column.to_numpy().reshape(shape) for name, column in frame.items()}
    xy, eigenvalues = cube["coordinate"], cube["eigenvalue"]
    if shape[2] == 1:
        heights = lane + 0.6 * (np.arange(xy.shape[1]) * 0.6180339887 % 1 - 0.5)
        xy = np.dstack([xy, np.tile(heights, (len(xy), 1))])
    return _Track(
        cube["label"][0, :, 0].tolist(),
        cube["supplementary"][0, :, 0],
        xy,
        (cube["contribution"] * eigenvalues).sum(axis=2) / eigenvalues.sum(axis=2),
        eigenvalues[:, 0],
        cube["total_inertia"][:, 0, 0],
        cube["procrustes"][:, 0, 0],
    )


def animate(path: pd.DataFrame, file: PathLike, min_contribution: float) -> None:
    gammas = path["gamma"].unique()
    rows, columns = _track(path, "rows", 0.5), _track(path, "columns", -0.5)
    figure = Figure(figsize=(9, 5.8), dpi=90, facecolor="white")
    canvas = FigureCanvasAgg(figure)
    grid = figure.add_gridspec(
        2, 2, width_ratios=[2.5, 1], left=0.075, right=0.98, top=0.92, bottom=0.1, hspace=0.42
    )
    inertias = {"total": (rows.totals, INK, "-")}
    for dim, dashes in zip(range(rows.eigenvalues.shape[1]), ("-", "--"), strict=False):
        inertias[f"dimension {dim + 1}"] = (rows.eigenvalues[:, dim], MUTED, dashes)
    changes = {
        "rows": (rows.procrustes, _ROW_COLOR, "-"),
        "columns": (columns.procrustes, COLUMN_COLOR, "-"),
    }
    updates = [
        _map(figure.add_subplot(grid[:, 0]), gammas, rows, columns, min_contribution),
        _curves(figure.add_subplot(grid[0, 1]), "Inertia", gammas, inertias),
        _curves(figure.add_subplot(grid[1, 1]), "Procrustes statistic", gammas, changes),
    ]
    # Only what moves is drawn for each frame, over a copy of the rest.
    moving = [artist for update in updates for artist in update(0)]
    for artist in moving:
        artist.set_alpha(0)
    canvas.draw()
    backdrop, palette, pictures = canvas.copy_from_bbox(figure.bbox), _palette(), []
    for artist in moving:
        artist.set_alpha(None)
    for step in progress(range(len(gammas)), "Drawing frames"):
        canvas.restore_region(backdrop)
        for artist in (artist for update in updates for artist in update(step)):
            figure.draw_artist(artist)
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
    durations = [_PAUSE_MS, *[max(20, _PASSAGE_MS // len(gammas))] * (len(gammas) - 2), _PAUSE_MS]
    with replacing(file) as scratch:
        pictures[0].save(
            scratch, save_all=True, append_images=pictures[1:], duration=durations, loop=0
        )


def _map(ax: Axes, gammas: Floats, rows: _Track, columns: _Track, least: float) -> Update:
    flat = rows.eigenvalues.shape[1] == 1
    every = np.concatenate([rows.xy, columns.xy], axis=1).reshape(-1, 2)
    ax.update_datalim(every)
    ax.margins(0.1)
    ax.set_aspect("auto" if flat else "equal", adjustable="datalim")
    ax.axvline(0, color=FAINT, linewidth=0.6, zorder=0)
    ax.set_yticks([]) if flat else ax.axhline(0, color=FAINT, linewidth=0.6, zorder=0)
    ax.tick_params(labelsize=8, colors=MUTED)
    sizes = np.where(columns.importance >= least, label_sizes(columns.importance), 0.0)
    sizes[:, columns.supplementary] = 8.0
    with OneWarning():
        moves = [
            _points(ax, columns, COLUMN_COLOR, "^", sizes),
            _points(ax, rows, _ROW_COLOR, "o", np.full(rows.importance.shape, 8.0)),
        ]

    title = ax.set_title("")

    def update(step: int) -> list[Artist]:
        name = {1.0: " (relative)", 0.0: " (raw)"}.get(gammas[step], "")
        title.set_text(f"γ = {gammas[step]:.2f}{name}")
        names = [ax.xaxis.label, ax.yaxis.label]
        for dim, share in enumerate(rows.eigenvalues[step] / rows.totals[step]):
            names[dim].set(text=f"Dimension {dim + 1} ({share:.1%})", **VERBATIM)
        taken: list[Any] = []
        moved = [artist for move in moves for artist in move(step, taken)]
        return [title, *names, *sorted(moved, key=lambda artist: artist.zorder)]

    ax.autoscale_view()
    ax.apply_aspect()
    return update


def _points(
    ax: Axes, track: _Track, color: str, marker: str, sizes: Floats
) -> Callable[[int, list[Any]], list[Artist]]:
    """Draw a part, and return what moves it. `sizes` are its labels' at each step, or 0."""
    faces = np.where(track.supplementary, "white", color).tolist()
    area = float(np.interp(np.log10(len(faces)), [1.5, 4], [18, 2]))
    x, y = track.xy[0].T
    dots = ax.scatter(x, y, area, faces, marker=marker, edgecolors=color, linewidths=0.6)
    peaks = np.where(track.supplementary, np.inf, track.importance.max(axis=0))
    texts = {
        point: ax.annotate(
            short(track.labels[point]), (0, 0), (0, 0), textcoords="offset points", color=color
        )
        for point in ranked(peaks, sizes.max(axis=0) > 0)[:_MOST_LABELS]
    }
    lend_fonts(texts.values())
    sides = dict.fromkeys(texts, _SIDES[0])

    def move(step: int, taken: list[Any]) -> list[Artist]:
        dots.set_offsets(track.xy[step])
        dots.set_sizes(np.where(sizes[step] > 0, area, 0.15 * area))
        for point, text in texts.items():
            text.xy, size = tuple(track.xy[step, point]), round(sizes[step, point] * 2) / 2
            # A label keeps its side for as long as it can, so that it does not jump about.
            for side in dict.fromkeys([sides[point], *_SIDES] if size else []):
                text.xyann = side[0]
                text.set(ha=side[1], va=side[2], fontsize=size, visible=True, **VERBATIM)
                if not (box := text.get_window_extent()).count_overlaps(taken):
                    sides[point] = side
                    taken.append(box)
                    break
            else:
                text.set_visible(False)
        return [dots, *texts.values()]

    return move


def _palette() -> Image.Image:
    """Return tints of the figure's colours. One palette for all frames keeps them steady."""
    inks = np.array([to_rgb(color) for color in (INK, MUTED, _ROW_COLOR, COLUMN_COLOR)])
    tints = 1 + np.linspace(0, 1, 12)[:, None, None] * (inks - 1)
    palette = Image.new("P", (1, 1))
    palette.putpalette(
        np.unique(np.rint(255 * tints).reshape(-1, 3), axis=0).astype(np.uint8).tobytes()
    )
    return palette


def _curves(
    ax: Axes, title: str, gammas: Floats, curves: dict[str, tuple[Floats, str, str]]
) -> Update:
    lines = []
    for name, (values, color, dashes) in curves.items():
        ax.plot(gammas, values, color=FAINT, linestyle=dashes, linewidth=1)
        lines += ax.plot(
            [], [], dashes, color=color, marker="o", markersize=4, markevery=[-1], label=name
        )
    top = max(values.max() for values, _, _ in curves.values())
    ax.set(xlim=(1.03, -0.03), ylim=(0, 1.45 * top or 1.0), xlabel="γ")
    ax.set_title(title, loc="left", fontsize=10)
    ax.tick_params(labelsize=8, colors=MUTED)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(
        loc="upper left",
        ncols=2,
        fontsize=7.5,
        frameon=False,
        columnspacing=1,
        borderpad=0,
        markerscale=0,
    )

    def update(step: int) -> list[Artist]:
        for line, (values, _, _) in zip(lines, curves.values(), strict=True):
            line.set_data(gammas[: step + 1], values[: step + 1])
        return [*lines]

    return update
