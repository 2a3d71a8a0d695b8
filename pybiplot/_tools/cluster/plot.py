"""Clusters are drawn on their fit's map, and as a tree."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import group_means
from pybiplot._fit_view import FitView
from pybiplot._plotting.layers.groups import add_hue_keys
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.points import LabelledPoints
from pybiplot._plotting.scene import INK, MUTED, NAME_TIER, Axis, Branches, Label, Line, Scene
from pybiplot._plotting.semantics import group_colors
from pybiplot._plotting.view import Layer, View
from pybiplot._plotting.wording import plain, shorts
from pybiplot._shortening import one_line, shortened
from pybiplot._tools.cluster.partition import Partition

_ALL_LEAVES, _TOP_LEAVES = 60, 30
_LONGEST_NAME = 18


@dataclass(frozen=True, eq=False)
class ClusterCentroids(Layer):
    makes = "cluster"

    labels: pd.Series
    colors_rows: bool  # whether the clusters are the map's hue

    def add(self, view: View) -> None:
        names, codes = self.labels.cat.categories.tolist(), self.labels.cat.codes.to_numpy()
        xy = group_means(view.rows.xy, view.model.row_map.weights, codes, len(names))
        looks = view.rows.hue.by_level() if self.colors_rows else {}
        points = LabelledPoints(view.scene, xy, [f"cluster {name}" for name in names], "centroids")
        points.mark(color=np.array([looks.get(plain(name), INK) for name in names]), size=13)
        points.rim(size=13)
        look = {"tier": NAME_TIER, "importance": np.inf, "size": 11, "bold": True, "clearance": 8}
        texts = view.words.levels(self.labels.name, names)
        points.label(range(len(xy)), text=texts.__getitem__, **look)
        view.scene.caption.append("The large circles are the clusters' centroids.")
        if self.colors_rows:
            add_hue_keys(view)


def tree_scene(view: FitView, found: Partition, numbers: pd.Index, medium: Medium) -> Scene:
    """Return the top of the tree, with the lower end of the first dimension to the left."""
    tree, count, size = found.tree, len(found.centres), found.tree.n_leaves
    shown = size if size <= _ALL_LEAVES else min(size, max(_TOP_LEAVES, count))
    rows = np.flatnonzero(found.leaves >= 0)
    tops = tree.tops(shown)[found.leaves[rows]]
    tips, firsts, owners = np.unique(tops, return_index=True, return_inverse=True)
    sizes = np.bincount(owners, view.head_counts[rows])
    along = group_means(view.coordinates[rows, :1], view.row_counts[rows], owners, len(tips))[:, 0]
    # Each node has its tips in order, and its cluster: -1 above the cut.
    members = {tip: [k] for k, tip in enumerate(tips.tolist())}
    clusters = dict(zip(members, found.branches[found.leaves[rows[firsts]]].tolist(), strict=True))
    merges = range(size - shown, size - 1)
    for merge in merges:
        left, right = sorted(tree.pairs[merge].tolist(), key=lambda n: along[members[n]].mean())
        members[size + merge] = members[left] + members[right]
        clusters[size + merge] = clusters[left] if merge < size - count else -1
    order, heights, up = (
        members[2 * size - 2],
        tree.heights,
        Axis(f"Distance, by {found.method_name}"),
    )
    if found.by_centroids:
        heights, up = tree.costs / found.total, Axis("Share of inertia gained", percent=True)
    places = {int(tips[k]): (float(x), 0.0) for x, k in enumerate(order)}
    palette, segments, colors = (
        [*group_colors(list(range(count)), None, False, medium.in_print), MUTED],
        [],
        [],
    )
    for merge in merges:
        top, pair = heights[merge], tree.pairs[merge].tolist()
        places[size + merge] = (places[pair[0]][0] + places[pair[1]][0]) / 2, top
        for node in pair:
            segments.append([places[node], (places[node][0], top), places[size + merge]])
            colors.append(palette[clusters[node]])

    whole = shown == size and not found.is_reduced
    names = _tip_names(view.row_names[rows[firsts]], np.bincount(owners)) if whole else None
    names = names or [f"{rows:,.0f}" for rows in sizes]
    ticks = {place: names[tip] for place, tip in enumerate(order)}
    across = Axis(
        "Rows" if whole else f"Rows in each of the top {shown:,} branches", ticks, upright=True
    )
    scene = Scene([across, up], medium, kind="chart")
    scene.frame = np.array([[-1, 0], [shown, 1.04 * heights[-1]]])
    scene.shape = float(np.clip(50 + 12 * shown, 300, 720)), 250.0
    cut = (heights[size - count] + (heights[size - count - 1] if count < size else 0.0)) / 2
    scene.marks += [
        Branches(np.reshape(segments, (-1, 2)), role="tree", color=np.array(colors)),
        Line(
            np.array([[-1, cut], [shown, cut]]), role="cut", color=MUTED, width=0.9, dash="dashed"
        ),
    ]
    texts = shorts(numbers)
    for node, code in clusters.items():
        if code >= 0 and node in tree.pairs[size - count :] and count <= _TOP_LEAVES:
            label = Label(np.array([places[node][0], cut]), texts[code], tier=NAME_TIER)
            label.color, label.size, label.bold, label.clearance = palette[code], 10, True, 2
            scene.labels.append(label)
    return scene


def _tip_names(labels: pd.Index, twins: Any) -> list[str]:
    """Return each leaf's first row, with the number of others that lie in the same place."""
    texts = shortened([one_line(plain(label)) for label in labels], _LONGEST_NAME)
    return [f"{text} +{n - 1:,}" if n > 1 else text for text, n in zip(texts, twins, strict=True)]
