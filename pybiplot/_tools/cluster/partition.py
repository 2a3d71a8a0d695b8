"""The rows of a map, or of a matrix of distances, become a tree, and then numbered clusters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Integers, blocks, group_means
from pybiplot._errors import DataError, counted, mention
from pybiplot._fit_view import FitView
from pybiplot._frames.matrices.square import Square
from pybiplot._projection.clusters import Centroids, Members
from pybiplot._projection.distances import MatrixSchema
from pybiplot._tools.cluster import kmeans
from pybiplot._tools.cluster.linkage import check_size, linked
from pybiplot._tools.cluster.ward import Dendrogram, ward

MOST_LEAVES, _REDUCED_LEAVES = 10_000, 1_000


@dataclass(frozen=True, eq=False)
class Partition:
    """Clusters count from 0: along a map's first dimension, or in the order of a matrix's rows."""

    tree: Dendrogram
    leaves: Integers  # of each row; -1 for one of weight 0
    branches: Integers  # each leaf's cluster in the tree, before any consolidation
    codes: Integers  # of each row
    centres: Floats
    total: float  # the rows' sum of squares
    between: float  # and the clusters'
    is_reduced: bool  # whether the leaves are groups that k-means made
    is_suggested: bool  # whether the tree chose the number of clusters
    is_consolidated: bool
    method: str
    # Only for a matrix: what reads new rows, and each row's squared distance from its centroid.
    matrix: MatrixSchema | None = None
    squares: Floats | None = None

    @property
    def by_centroids(self) -> bool:
        """Return whether these are Ward's clusters of a map, which their `centres` describe."""
        return self.method == "ward" and self.matrix is None

    @property
    def method_name(self) -> str:
        return "Ward's method" if self.method == "ward" else f"{self.method} linkage"

    def nearest_rows(self, rows: FitView, top: int) -> tuple[Integers, Floats]:
        """Return the `top` rows nearest to each centre in turn, and their distances from it."""
        # Rounded, so that of rows in the same place the first is the most typical.
        if self.squares is None:
            distances = np.linalg.norm(rows.coordinates - self.centres[self.codes], axis=1)
            ranks = (distances / np.abs(self.centres).max()).round(10)
        else:  # which distances that are not Euclidean can make negative
            distances = np.sqrt(self.squares.clip(min=0))
            ranks = (self.squares * len(self.squares) / self.total).round(10)
        found = []
        for code in range(len(self.centres)):
            own = np.flatnonzero((self.codes == code) & (rows.weights > 0))
            found.append(own[ranks[own].argsort(kind="stable")[:top]])
        return np.concatenate(found), distances[np.concatenate(found)]

    def known_by(self, rows: FitView) -> Centroids | Members:
        """Return what tells the cluster of a new row."""
        if self.by_centroids:
            return Centroids(self.centres)
        own, spreads = self.leaves >= 0, np.zeros(len(self.centres))
        if self.method == "ward":
            spreads = np.bincount(self.codes, self.squares) / np.bincount(self.codes)
        points = None if self.matrix else rows.coordinates[own]
        return Members(self.method, points, self.codes[own], rows.weights[own], spreads)

    def codes_at(self, points: Floats, rows: FitView) -> Integers:
        """Return the cluster of one of the map's rows in the same place, or else the nearest.

        A point that is NaN gets -1.
        """
        from scipy.spatial import KDTree

        codes, placed = np.full(len(points), -1), ~np.isnan(points[:, 0])
        gaps, twins = KDTree(rows.coordinates).query(
            points[placed], distance_upper_bound=MARGIN * np.abs(rows.coordinates).max()
        )
        nearest = self.known_by(rows).nearest(points[placed])
        codes[placed] = np.where(np.isfinite(gaps), self.codes.take(twins, mode="clip"), nearest)
        return codes


def partition(rows: FitView, count: int | None, method: str, consolidate: bool) -> Partition:
    """Return `count` clusters of a map's rows, or as many as the tree suggests."""
    from scipy.spatial.distance import cdist

    points, weights, active = rows.coordinates, rows.weights, rows.weights > 0
    unique, masses, owners = kmeans.distinct(points[active], weights[active])
    if len(unique) < (count or 2):
        raise DataError(
            f"{mention('n_clusters')} is {count or 2:,}, but the map has only "
            f"{counted(len(unique), 'distinct row')}. Ask for fewer clusters, or fit more "
            "dimensions."
        )
    leaves: Integers = np.arange(len(unique))
    if is_reduced := method == "ward" and len(unique) > MOST_LEAVES:
        if (count or 0) > _REDUCED_LEAVES // 2:
            raise DataError(
                f"More than {MOST_LEAVES:,} distinct rows are first reduced to "
                f"{_REDUCED_LEAVES:,} groups, so {mention('n_clusters')} can be at most "
                f"{_REDUCED_LEAVES // 2}; got {count:,}."
            )
        leaves = kmeans.reduced(unique, masses, _REDUCED_LEAVES)
    if method == "ward":
        tips = group_means(unique, masses, leaves)
        tree = ward(tips, kmeans.totals(leaves, masses))
    else:
        check_size(len(unique))
        tree, consolidate = linked(cdist(unique, unique), masses, method), False
    total, how = _sum_of_squares(unique, masses), (is_reduced, count is None, consolidate, method)
    count = count or tree.suggested(total - tree.costs.sum() if is_reduced else 0.0)
    branches = tree.cut(count)
    codes = branches[leaves]
    if consolidate:
        codes = kmeans.consolidated(unique, masses, codes)
    centres = group_means(unique, masses, codes, count)
    between = _sum_of_squares(centres, kmeans.totals(codes, masses))
    order = np.lexsort((centres / np.abs(centres).max()).round(10).T[::-1])
    numbers, centres = order.argsort(), centres[order]
    of_rows = np.full((2, len(points)), -1)
    of_rows[:, active] = leaves[owners], numbers[codes][owners]
    found = Partition(
        tree, of_rows[0], numbers[branches], of_rows[1], centres, total, between, *how
    )
    found.codes[~active] = found.known_by(rows).nearest(points[~active])
    return found


def partition_of_matrix(square: Square, rows: FitView, count: int | None, method: str) -> Partition:
    """Return the clusters of the distances themselves. Their map, `rows`, only has the centres."""
    leaves, ones = np.arange(len(square.index)), np.ones(len(square.index))
    tree = linked(square.values, ones, method)
    if tree.n_distinct < (count or 2):
        raise DataError(
            f"{mention('n_clusters')} is {count or 2:,}, but the matrix has only "
            f"{counted(tree.n_distinct, 'distinct row')}. Ask for fewer clusters."
        )
    codes = pd.factorize(tree.cut(count or tree.suggested(0.0)))[0]
    sizes, means = np.bincount(codes), np.empty(len(codes))
    for part in blocks(len(codes), len(codes)):
        own = square.values[part] ** 2 * (codes[part, None] == codes)
        means[part] = own.sum(axis=1) / sizes[codes[part]]
    squares = means - (np.bincount(codes, means) / sizes / 2)[codes]
    centres, total = group_means(rows.coordinates, ones, codes, len(sizes)), tree.costs.sum()
    how = False, count is None, False, method, MatrixSchema(square.headers, ones > 0), squares
    return Partition(tree, leaves, codes, codes, centres, total, total - squares.sum(), *how)


def _sum_of_squares(points: Floats, weights: Floats) -> float:
    return float((weights @ (points - weights @ points / weights.sum()) ** 2).sum())
