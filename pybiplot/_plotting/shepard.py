"""The Shepard diagram."""

import numpy as np
from matplotlib.axes import Axes

from pybiplot._engine.mds import StressMap
from pybiplot._plotting import static
from pybiplot._plotting.charts import BLUE, RED, plain_frame

_MOST_PAIRS = 20_000


def draw_shepard(mds: StressMap, ax: Axes | None) -> Axes:
    ax = static.given(ax) or static.new_axes(5.6, 4.4)
    given, distances, disparities = mds.shepard()
    count, pairs = len(given), "Pairs of rows"
    shown = np.arange(count)
    if count > _MOST_PAIRS:
        shown = np.random.default_rng(0).choice(count, _MOST_PAIRS, replace=False)
        pairs = f"{_MOST_PAIRS:,} of {count:,} pairs, drawn at random"
    size, alpha = (np.interp(np.log10(len(shown)), [2, 4.3], e) for e in ([16, 3], [0.7, 0.2]))
    ax.scatter(given[shown], distances[shown], size, BLUE, alpha=alpha, linewidths=0, label=pairs)
    order = shown[np.lexsort((disparities[shown], given[shown]))]
    line = "Monotone regression" if mds.method == "nonmetric" else "Perfect fit"
    ax.plot(given[order], disparities[order], color=RED, linewidth=1.4, label=line)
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
