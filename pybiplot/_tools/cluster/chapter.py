"""Clusters add their sentences, their tables and their tree to a report."""

from functools import partial

import pandas as pd

from pybiplot._errors import counted
from pybiplot._fit_view import FitView
from pybiplot._report.document import Chapter, Paragraph, Picture, Section, Table
from pybiplot._tools.cluster import gap
from pybiplot._tools.cluster.account import ClusterAccount
from pybiplot._tools.cluster.partition import Partition
from pybiplot._tools.cluster.plot import tree_scene

_RANKS = (
    "The clusters were made to differ in the columns that shaped the map, so those are not tested: "
    "their v-tests only rank."
)


def cluster_chapter(
    view: FitView, found: Partition, names: pd.Index, said: ClusterAccount
) -> Chapter:
    tree = Picture(
        f"The tree, by {found.method_name}", scene=partial(tree_scene, view, found, names)
    )
    tables = [Table("What sets them apart", said.table, note=_RANKS)] if len(said.table) else []
    return Chapter(
        "Clusters",
        list(map(Paragraph, said.sentences)),
        verdict=said.verdict,
        findings=[said.headline],
        details=[Section("Clusters in detail", [*tables, tree], folded=True)],
        method=_method(view, found),
    )


def _method(view: FitView, found: Partition) -> str:
    space = f"in the map's {counted(view.coordinates.shape[1], 'dimension')}"
    space = "on their distances, and not on the map," if found.matrix else space
    tested = f"{gap.METHOD} " if found.by_centroids else ""
    reduced = f", after k-means had reduced them to {found.tree.n_leaves:,} groups"
    cut = ", where a cut took the largest share of the inertia left" if found.is_suggested else ""
    moved = ", and those were consolidated by k-means" if found.is_consolidated else ""
    design = " These tests allowed for the survey's design." if view.source.sampling else ""
    return (
        f"The rows were clustered {space} by {found.method_name}"
        f"{reduced if found.is_reduced else ''}. The tree was cut into {len(found.centres):,} "
        f"clusters{cut}{moved}. "
        f"{tested}The clusters were described by v-tests (Husson et al. 2010). For columns "
        "that had not shaped the map, p-values allowed for skewness, and were adjusted by "
        f"Bonferroni's rule over all columns, levels and clusters.{design}"
    )
