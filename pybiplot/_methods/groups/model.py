"""The model of a map of group means, among which the rows are placed."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, blocks, ratio
from pybiplot._engine.additive import Placement, sum_of_points
from pybiplot._engine.polygons import in_plane, nearest_regions
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import Notes
from pybiplot._frames.table import Table
from pybiplot._methods.groups.grouping import Groups
from pybiplot._methods.groups.solver import CentroidMap, GroupPlacement, MeanSpace
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveModel
from pybiplot._results.calibration import ticks_of
from pybiplot._results.column_fit import ColumnFit, level_measures
from pybiplot._results.model import Measures, Model, Part, Path, Variable, mass_measures


class GroupModel(Model):
    """A subclass supplies the rows. Dimensions belong to the means, and so do the eigenvalues."""

    parts = (*Model.parts, "centroids")

    groups: Groups
    centroid_map: CentroidMap
    weighted: bool

    @property
    def reading(self) -> "AdditiveGroupModel | None":
        """The model that reads values off this map, if it has columns."""
        return None

    @abstractmethod
    def full_scores(self, new: Any, unseen: str) -> tuple[pd.Index, Floats]:
        """New rows, or the fitted ones if None, in every dimension of the means."""

    @abstractmethod
    def origin_distances(self) -> Floats:
        """Squared, of the fitted rows, in the whole space."""

    @property
    def sizes(self) -> Integers:
        return self.groups.sizes

    @property
    def centroids(self) -> Floats:
        return self.centroid_map.centroids[:, : self.n_components]

    def nearest(self, scores: Floats, dims: list[int] | slice) -> Integers:
        """Each row's nearest centroid in some dimensions."""
        centroids = self.centroid_map.centroids[:, dims]
        lengths, codes = (centroids**2).sum(axis=1), np.empty(len(scores), dtype=np.intp)
        for part in blocks(len(scores), len(centroids)):
            codes[part] = (lengths - 2 * scores[part, dims] @ centroids.T).argmin(axis=1)
        return codes

    def group_measures(self, name: str) -> Measures:
        """Of the centroids or the rows. A row contributes its share of all rows' squares."""
        if name == "centroids":
            centroid_map = self.centroid_map
            return mass_measures(
                self.centroids, centroid_map.masses, centroid_map.distances, self.spectrum.kept
            )
        rows = self.part("rows")
        assert rows is not None
        squares = (rows.coordinates**2).sum(axis=0)
        masses = np.ones(len(rows.coordinates))
        return mass_measures(rows.coordinates, masses, self.origin_distances(), squares)

    def centroid_part(self) -> Part:
        return Part(self.groups.index, self.centroids)

    def class_regions(self, dims: list[int], frame: Floats) -> list[Floats]:
        """For each group, the part of `frame` that is nearest to its centroid."""
        centroids = in_plane(self.centroids[:, dims])
        return nearest_regions(centroids, (centroids**2).sum(axis=1), frame)

    def glance(self) -> dict[str, Any]:
        return {"n_groups": len(self.groups)}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"centroids": frames.wide(self.groups.index, self.centroids)}


class AdditiveGroupModel(GroupModel, AdditiveModel):
    """Only the rows' own scores and measures come from the table; the rest is from `space`."""

    def __init__(
        self,
        table: Table,
        space: MeanSpace,
        groups: Groups,
        centroid_map: CentroidMap,
        notes: Notes,
    ) -> None:
        self.space, self.groups, self.centroid_map = space, groups, centroid_map
        self.placements = space.place(centroid_map, len(centroid_map.spectrum.kept))
        scores = _scores(self.placements)
        solved = AdditiveMap(centroid_map.spectrum, list(self.placements), [], scores)
        AdditiveModel.__init__(self, table, solved, notes)

    @property
    def reading(self) -> "AdditiveGroupModel":
        return self

    def placement(self, variable: Hashable) -> GroupPlacement:
        placement = super().placement(variable)
        assert isinstance(placement, GroupPlacement)
        return placement

    @cached_property
    def _full_placements(self) -> list[GroupPlacement]:
        whole = self.centroid_map.centroids.shape[1] == self.n_components
        return self.placements if whole else self.space.place(self.centroid_map, None)

    def full_scores(self, new: Any, unseen: str) -> tuple[pd.Index, Floats]:
        if new is None:
            return self.source.index, _scores(self._full_placements).T
        rows = self.table.encode(new, unseen)
        return rows.index, _scores(self._full_placements, rows.values).T

    def origin_distances(self) -> Floats:
        return np.asarray(sum(placement.spread() for placement in self.placements))

    def typical(self, variable: Hashable) -> Array:
        """Each group's mean of a quantity, or its commonest level; as encoded values."""
        column, groups = self.placement(variable).column, self.groups
        seen, count = ~column.missing, len(groups)
        if column.is_quantity:
            # A missing cell counts as the column's mean.
            offsets = column.values - column.extent[0]
            return column.extent[0] + groups.means(np.where(seen, offsets, offsets[seen].mean()))
        width = int(column.extent[1]) + 1
        cells = groups.codes[seen] * width + column.values[seen]
        table = np.bincount(cells, minlength=count * width).reshape(count, width)
        return np.where(table.any(axis=1), table.argmax(axis=1), -1)

    def _squares(self, position: int, sums: Floats) -> Floats:
        term = self.space.terms[position]
        return term.weight * term.kernel.inner(sums, sums).diagonal()

    def _between(self, position: int, means: Floats) -> float:
        masses, shares = self.centroid_map.masses, self.centroid_map.shares
        return float(masses @ self._squares(position, means - shares @ means))

    @cached_property
    def _fits(self) -> dict[Hashable, tuple[ColumnFit, float]]:
        """Each column's fit, and its part of the total inertia."""
        fits, kept = {}, self.spectrum.kept
        for position, placement in enumerate(self.placements):
            means = self.space.means(position)
            own = self.space.whitened(position, means)
            contribution = self._squares(position, self.centroid_map.duals[: len(kept)] @ own)
            between = self._between(position, means)
            # Means that differ only by rounding leave nothing to predict.
            noise = (
                1e-24 * self.centroid_map.masses.sum() * placement.term.inertia / self.sizes.sum()
            )
            cos2 = ratio(
                kept * self._squares(position, placement.readers), between * (between > noise)
            )
            fit = ColumnFit(np.empty(0), kept * contribution, cos2, contribution, float(cos2.sum()))
            fits[placement.term.name] = fit, self._between(position, own)
        return fits

    @cached_property
    def column_fits(self) -> dict[Hashable, ColumnFit]:
        return {name: self._fits[name][0] for name in self.placed}

    def adequacy(self, position: int) -> float:
        """The share of the scatter of a column's own points that lies in the kept dimensions."""
        term, sums = self.placements[position].term, self.placements[position].sums
        kernel = term.kernel
        if kernel.linear:
            return float(((term.weight * sums) ** 2).sum() / self.space.reach(position))
        return float(ratio((kernel.points(term.weight * sums) ** 2).sum(), term.inertia))

    def variable_extras(self) -> Mapping[str, Sequence[Any]]:
        found = {p.term.name: self.adequacy(k) for k, p in enumerate(self.placements)}
        return {"adequacy": [found.get(name, 0.0) for name in self.source.frame.columns]}

    def variable(self, name: Hashable, dtype: str) -> Variable:
        variable = super().variable(name, dtype)
        return replace(variable, inertia=self._fits[name][1]) if name in self.placed else variable

    def part(self, name: str) -> Part | None:
        return self.centroid_part() if name == "centroids" else super().part(name)

    def measures(self, name: str) -> Measures:
        if name in ("rows", "centroids"):
            return self.group_measures(name)
        if name != "levels":
            return super().measures("variables")
        scores, each = self.solved.scores, []
        scatter = scores.var(axis=1) * scores.shape[1]
        for placement in self._of_kind(quantity=False):
            sums = placement.term.kernel.collect(scores)
            fit = replace(self.column_fits[placement.term.name], score_sums=sums)
            each.append(level_measures(placement, fit, scatter))
        return Measures.stacked(each)

    def axes(self, kind: str, dims: list[int]) -> list[Path]:
        numeric = (p for p in self.placements if p.column.is_quantity)
        return [ticks_of(p.reader if kind == "predictive" else p, kind, dims) for p in numeric]

    def arrows(self) -> dict[Hashable, Floats]:
        straight = (p for p in self.placements if p.term.kernel.linear)
        return {p.term.name: np.sqrt(p.term.weight) * p.readers[:, 0] for p in straight}


def _scores(placements: Sequence[GroupPlacement], values: Sequence[Array] | None = None) -> Floats:
    """One row per dimension."""
    scores = sum_of_points([Placement(p.term, p.sums) for p in placements], values)
    scores -= sum(placement.shift for placement in placements)
    return scores
