"""Clusters are drawn on their fit's map, and as Ward's tree."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._fit_view import FitView
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.points import LabelledPoints
from pybiplot._plotting.scene import INK, MUTED, NAME_TIER
from pybiplot._plotting.semantics import group_colors
from pybiplot._plotting.wording import plain, short
from pybiplot._tools.cluster.description import row_counts
from pybiplot._tools.cluster.kmeans import centroids
from pybiplot._tools.cluster.partition import Partition
from pybiplot._types import Axes

_ALL_LEAVES, _TOP_LEAVES = 60, 30
_LONGEST_NAME = 18


def marking(view: FitView, labels: pd.Series) -> type[MapBuilder]:
    """Return the fit's builder, made to colour the rows by cluster and to number the centroids."""
    own: Any = view.builder

    class ClusterMapBuilder(own):
        def hue(self) -> Any:
            return labels if self.options["hue"] is None else self.options["hue"]

        def add_points(self) -> None:
            super().add_points()
            _add_centroids(self, labels)

    return ClusterMapBuilder


def _add_centroids(builder: MapBuilder, labels: pd.Series) -> None:
    numbers, codes = labels.cat.categories.tolist(), labels.cat.codes.to_numpy()
    xy = centroids(builder.rows.xy, builder.model.row_map.weights, codes, len(numbers))
    looks = builder.rows.hue.by_name() if builder.options["hue"] is None else {}
    colors = np.array([looks.get(short(number), INK) for number in numbers])
    points = LabelledPoints(builder.scene, xy, [f"cluster {n}" for n in numbers], "centroids")
    points.mark(color=colors, size=13)
    points.mark(size=13, role="rims", hollow=True, hover=None)
    look = {"tier": NAME_TIER, "importance": np.inf, "size": 11, "bold": True, "clearance": 8}
    points.label(range(len(xy)), text=lambda k: short(numbers[k]), **look)
    builder.scene.caption.append("The large circles are the clusters' centroids.")
    if looks and not builder.options["rows"]:
        builder.scene.keys[:0] = [k for k in builder.rows.hue.keys if k not in builder.scene.keys]


def draw_tree(view: FitView, found: Partition, numbers: pd.Index, ax: Axes | None) -> Axes:
    """Draw the top of the tree, with the lower end of the first dimension to the left."""
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import FuncFormatter

    from pybiplot._plotting.charts import percent, plain_frame
    from pybiplot._plotting.fonts import lend_fonts
    from pybiplot._plotting.static import given, new_axes
    from pybiplot._plotting.texts import VERBATIM

    tree, count, size = found.tree, len(found.centres), found.tree.n_leaves
    shown = size if size <= _ALL_LEAVES else min(size, max(_TOP_LEAVES, count))
    rows = np.flatnonzero(found.leaves >= 0)
    tops = tree.tops(shown)[found.leaves[rows]]
    tips, firsts, owners = np.unique(tops, return_index=True, return_inverse=True)
    weights = row_counts(view)[rows]
    sizes = np.bincount(owners, weights)
    along = np.bincount(owners, weights * view.coordinates[rows, 0]) / sizes
    # Each node has its tips in order, and its cluster: -1 above the cut.
    members = {tip: [k] for k, tip in enumerate(tips.tolist())}
    clusters = dict(zip(members, found.branches[found.leaves[rows[firsts]]].tolist(), strict=True))
    merges = range(size - shown, size - 1)
    for merge in merges:
        left, right = sorted(tree.pairs[merge].tolist(), key=lambda n: along[members[n]].mean())
        members[size + merge] = members[left] + members[right]
        clusters[size + merge] = clusters[left] if merge < size - count else -1
    order, heights = members[2 * size - 2], tree.costs / found.total
    places = {int(tips[k]): (float(x), 0.0) for x, k in enumerate(order)}
    palette, segments, colors = [*group_colors(list(range(count)), None), MUTED], [], []
    for merge in merges:
        top, pair = heights[merge], tree.pairs[merge].tolist()
        places[size + merge] = (places[pair[0]][0] + places[pair[1]][0]) / 2, top
        for node in pair:
            segments.append([places[node], (places[node][0], top), places[size + merge]])
            colors.append(palette[clusters[node]])

    ax = given(ax) or new_axes(float(np.clip(1.5 + 0.15 * shown, 5.0, 10.5)), 4.6)
    ax.add_collection(LineCollection(segments, colors=colors, linewidths=1.4, gid="tree"))
    cut = (heights[size - count] + (heights[size - count - 1] if count < size else 0.0)) / 2
    ax.axhline(cut, color=MUTED, linewidth=0.9, linestyle="--", gid="cut")
    for node, code in clusters.items():
        if code >= 0 and node in tree.pairs[size - count :] and count <= _TOP_LEAVES:
            at: Any = {"xytext": (3, 2), "textcoords": "offset points", "fontweight": "bold"}
            ax.annotate(
                short(numbers[code]), (places[node][0], cut), color=palette[code], **at | VERBATIM
            )
    whole = shown == size and not found.is_reduced
    names = _tip_names(view.row_names[rows[firsts]], np.bincount(owners)) if whole else None
    names = names or [f"{rows:,.0f}" for rows in sizes]
    step = -(-shown // _ALL_LEAVES)
    ax.set_xticks(range(0, shown, step), [names[k] for k in order[::step]], **VERBATIM)
    lend_fonts(text for tick in ax.xaxis.get_major_ticks() for text in (tick.label1, tick.label2))
    ax.set(xlim=(-1, shown), ylim=(0, 1.04 * heights[-1]), ylabel="Share of inertia gained")
    ax.set_xlabel("Rows" if whole else f"Rows in each of the top {shown:,} branches")
    ax.yaxis.set_major_formatter(FuncFormatter(percent))
    plain_frame(ax)
    ax.tick_params(axis="x", labelsize=7.5, labelrotation=90, length=0)
    return ax


def _tip_names(labels: pd.Index, twins: Any) -> list[str]:
    """Return each leaf's first row, with the number of others that lie in the same place."""
    texts = [" ".join(plain(label).split()) for label in labels]
    texts = [t if len(t) <= _LONGEST_NAME else f"{t[: _LONGEST_NAME - 1]}…" for t in texts]
    return [f"{text} +{n - 1:,}" if n > 1 else text for text, n in zip(texts, twins, strict=True)]
