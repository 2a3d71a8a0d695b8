"""The models of `cva` and `aod` share these parts. Dimensions and eigenvalues are the means'."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, blocks, ratio
from pybiplot._engine.additive import Placement, sum_of_points
from pybiplot._engine.polygons import in_plane, nearest_regions
from pybiplot._frames.columns.levels import count_levels
from pybiplot._frames.table import Table
from pybiplot._methods.groups.grouping import Groups
from pybiplot._methods.groups.solver import CentroidMap, ColumnMeans, GroupPlacement
from pybiplot._metrics.terms import Term
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.column_fit import ColumnFit, Fits, level_regression
from pybiplot._results.parts import Part, mass_measures
from pybiplot._results.rows import RowMap, Spreads, SummedRows

_SAME_MEANS = 1e-24  # of a column's variance: means that differ by less leave nothing to predict


class MeanColumns:
    """The columns on a map of means: measured by those, with arrows in the given `units`."""

    def __init__(
        self,
        table: Table,
        space: ColumnMeans,
        groups: Groups,
        centroid_map: CentroidMap,
        units: Floats | float = 1.0,
    ) -> None:
        self.table, self._space, self._groups, self._map = table, space, groups, centroid_map
        self.placements, predictors = space.place(centroid_map, centroid_map.kept_duals)
        self.scores, self._offset = _scores(self.placements)
        self.column_map = AdditiveColumns(
            table, self.placements, self._fits, predictors, units=units
        )

    def rows(
        self,
        duals: Floats | None = None,
        sums: Floats | None = None,
        spreads: Spreads | None = None,
    ) -> SummedRows:
        """Return the rows in the kept dimensions, or along other contrasts of the means."""
        placements, scores, offset = self.placements, self.scores, self._offset
        if duals is not None:
            placements, _ = self._space.place(self._map, duals)
            scores, offset = _scores(placements)
        sums = scores**2 @ self.table.weights if sums is None else sums
        return SummedRows(self.table, placements, scores, sums, spreads, offset)

    def typical(self, variable: Hashable) -> Array:
        """Return each group's mean of a quantity, or its commonest level, as encoded values."""
        placement, groups = self.column_map.placed[variable], self._groups
        column, kernel, count = placement.column, placement.term.kernel, len(groups)
        if kernel.linear:
            means = self._space.means(self._space.terms.index(placement.term))
            return kernel.predict(np.ones((1, 1)), means)
        seen = ~column.missing
        if column.is_quantity:
            # A missing cell counts as the column's mean.
            offsets = column.values - column.extent[0]
            mean = np.average(offsets[seen], weights=groups.weights[seen])
            return column.extent[0] + groups.means(np.where(seen, offsets, mean))
        width = count_levels(column)
        cells = groups.codes[seen] * width + column.values[seen]
        table = np.bincount(cells, groups.weights[seen], count * width).reshape(count, width)
        return np.where(table.any(axis=1), table.argmax(axis=1), -1)

    def _fits(self) -> Fits:
        return {term.name: self._fit(k, term) for k, term in enumerate(self._space.terms)}

    def _fit(self, position: int, term: Term) -> ColumnFit:
        kernel, masses, kept = term.kernel, self._map.masses, self._map.spectrum.kept

        def squares(sums: Floats) -> Floats:
            return term.weight * kernel.inner(sums, sums).diagonal()

        means = self._space.means(position)
        own = self._space.whitened(position, means)
        between, total = (float(masses @ squares(m - self._map.shares @ m)) for m in (means, own))
        contribution = squares(self._map.kept_duals @ own)
        noise = _SAME_MEANS * masses.sum() * term.inertia / self._groups.sizes.sum()
        predictor = self.column_map.predictors[term.name]
        cos2, levels = ratio(kept * squares(predictor.sums), between * (between > noise)), None
        if not kernel.column.is_quantity:
            weights = self.table.weights
            centred = self.scores - np.average(self.scores, axis=1, weights=weights)[:, None]
            scatter = np.diag(centred**2 @ weights)
            levels = level_regression(kernel, kernel.collect(self.scores * weights), scatter)
        return ColumnFit(kept * contribution, cos2, contribution, total, float(cos2.sum()), levels)

    def adequacies(self) -> dict[Hashable, float]:
        """Return the share of the scatter of each column's own points that the map keeps."""
        found = {}
        for position, placement in enumerate(self.placements):
            term, sums = placement.term, placement.term.weight * placement.sums
            if term.kernel.linear:
                found[term.name] = float((sums**2).sum() / self._space.reach(position))
            else:
                found[term.name] = float(ratio((term.kernel.points(sums) ** 2).sum(), term.inertia))
        return found


def _scores(placements: Sequence[GroupPlacement]) -> tuple[Floats, Floats]:
    """Return the rows' coordinates as (k, n), and where their centroid lies."""
    scores = sum_of_points([Placement(p.term, p.sums) for p in placements])
    shift = np.asarray(sum(placement.shift for placement in placements))
    scores -= shift
    return scores, -shift[:, 0]


@dataclass(frozen=True, eq=False)
class GroupMeans:
    """The centroids on a map, and what classifies rows by them."""

    groups: Groups
    centroid_map: CentroidMap
    columns: MeanColumns | None  # None for a precomputed matrix
    # Under a whole-row distance, which may have negative dimensions, the rows' inner products
    # with the means. They stand in for the rows' coordinates.
    products: RowMap | None = None

    @cached_property
    def _in_all_dimensions(self) -> RowMap:
        return self.products or cast(MeanColumns, self.columns).rows(self.centroid_map.duals)

    @property
    def centroids(self) -> Floats:
        """Return the means in the kept dimensions, with one row per group."""
        return self.centroid_map.centroids[:, : len(self.centroid_map.spectrum.kept)]

    def part(self) -> Part:
        """Return the part "centroids"."""
        whole, points = self.centroid_map, self.centroids
        measure = partial(mass_measures, points, whole.masses, whole.distances, whole.spectrum.kept)
        return Part(self.groups.index, points, np.zeros(len(points), dtype=bool), measure)

    def frame(self) -> pd.DataFrame:
        """Return the `centroids`, indexed by group."""
        return frames.wide(self.groups.index, self.centroids)

    def classify(self, on_map: RowMap, dims: list[int] | None, new: Any, unseen: str) -> pd.Series:
        """Return each row's nearest centroid, in some of the map's dimensions or in all."""
        rows = self._in_all_dimensions if dims is None else on_map
        index, scores = (
            (rows.source.index, rows.coordinates) if new is None else rows.place(new, unseen)[:2]
        )
        if rows is self.products:
            codes = (self.centroid_map.distances - 2 * scores).argmin(axis=1)
        else:
            codes = self._nearest(scores, slice(None) if dims is None else dims)
        return self.groups.labelled(codes, index.copy())

    def _nearest(self, scores: Floats, dims: list[int] | slice) -> Integers:
        centroids = self.centroid_map.centroids[:, dims]
        lengths, codes = (centroids**2).sum(axis=1), np.empty(len(scores), dtype=np.intp)
        for part in blocks(len(scores), len(centroids)):
            codes[part] = (lengths - 2 * scores[part, dims] @ centroids.T).argmin(axis=1)
        return codes

    def class_regions(self, dims: list[int], frame: Floats) -> list[Floats]:
        """Return for each group the polygon within `frame` that is nearest to its centroid."""
        centroids = in_plane(self.centroids[:, dims])
        return nearest_regions(centroids, (centroids**2).sum(axis=1), frame)
