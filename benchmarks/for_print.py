"""How well the first maps of real tables fit a journal's page."""

import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pybiplot as pb
from benchmarks.measure import table
from benchmarks.real_tables import mixed_tables

_MOST_GROUPS = 6
_TOUCH = 0.5  # in points: how far two boxes may overlap before their letters could


def _first_map(data: pd.DataFrame) -> Callable[..., Any]:
    groups = data.select_dtypes(exclude="number").nunique()
    few = groups.index[groups.between(2, _MOST_GROUPS)]
    return partial(pb.explore(data).plot, hue=few[0] if len(few) else None)


def _measure(panels: Sequence[Callable[..., Any]], width: float) -> dict[str, float]:
    from matplotlib import pyplot

    start = time.perf_counter()
    page = pb.figure(panels, width=width)
    page.canvas.draw()
    seconds, maps = time.perf_counter() - start, page.axes[: len(panels)]
    labels = [text for ax in maps for text in ax.texts if text.get_visible() and text.get_text()]
    legends = filter(None, [*page.legends, *(ax.get_legend() for ax in maps)])
    texts = [*labels, *(text for legend in legends for text in legend.get_texts())]
    texts += [title for ax in maps for title in (ax.xaxis.label, ax.yaxis.label)]
    texts = [text for text in texts if text.get_text().strip()]
    inset = _TOUCH / 2 * page.dpi / 72
    boxes = [pyplot.Text.get_window_extent(text).padded(-inset) for text in texts]
    corners = np.array([box.get_points() for box in boxes])
    sizes = [float(text.get_fontsize()) for text in texts]
    pyplot.close(page)
    return {
        "share": float(sum(np.prod(ax.bbox.size / np.array(page.bbox.size)) for ax in maps)),
        "labels": sum(text.get_gid() == "label" for text in labels) / len(maps),
        "overlaps": sum(box.count_overlaps(boxes[:k]) for k, box in enumerate(boxes) if k),
        "outside": ((corners < 0) | (corners > page.bbox.size)).any(axis=(1, 2)).sum(),
        "smallest": min(sizes),
        "largest": max(sizes),
        "seconds": seconds,
    }


def report(only: str) -> str:
    warnings.simplefilter("ignore")
    maps = [_first_map(data) for data in mixed_tables(only)]
    fours = [maps[k : k + 4] for k in range(0, len(maps) - 3, 4)]
    found = {
        "Four maps, 180 mm wide": pd.DataFrame(_measure(four, 180) for four in fours),
        "One map, 85 mm wide": pd.DataFrame(_measure([one], 85) for one in maps),
    }
    measures = {
        "Figures": lambda s: f"{len(s)}",
        "Share of the page that maps take: median, least": lambda s: (
            f"{s['share'].median():.0%}, {s['share'].min():.0%}"
        ),
        "Labels on a map, median": lambda s: f"{s['labels'].median():.0f}",
        "Figures with texts that overlap": lambda s: f"{(s['overlaps'] > 0).sum()}",
        "Figures with text off the page": lambda s: f"{(s['outside'] > 0).sum()}",
        "Type, in points": lambda s: f"{s['smallest'].min():.3g} to {s['largest'].max():.3g}",
        "Seconds to draw, median": lambda s: f"{s['seconds'].median():.2f}",
    }
    lines = ([name, *map(measure, found.values())] for name, measure in measures.items())
    return table(["", *found], lines)
