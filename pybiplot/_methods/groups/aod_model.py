"""The models of an analysis of distance: by column, by whole rows, or from a matrix."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask
from pybiplot._engine.permutations import Design
from pybiplot._errors import Notes, warn
from pybiplot._frames.matrices.rectangle import has_columns, read_rectangle
from pybiplot._frames.source import RowSource
from pybiplot._frames.table import Table
from pybiplot._methods.groups.aod_tests import DistanceTests
from pybiplot._methods.groups.model import AdditiveGroupModel, GroupModel
from pybiplot._methods.groups.permanova import AdditivePartition, MatrixPartition
from pybiplot._methods.groups.solver import AdditiveSpace, CentroidMap, DistanceSpace
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.terms import MetricPlan
from pybiplot._results.model import Measures, Model, Part, Variable
from pybiplot._results.regressed import RegressedModel


class AoDModel(GroupModel):
    method = "aod"
    title = "Analysis of distance"

    space: AdditiveSpace | DistanceSpace
    design: Design

    def partition(self, rows: Integers, sizes: Integers) -> AdditivePartition | MatrixPartition:
        if isinstance(self.space, AdditiveSpace):
            return AdditivePartition(self.space.terms, rows, sizes)
        squares = self.space.squares
        whole = len(rows) == len(squares)
        return MatrixPartition(squares if whole else squares[np.ix_(rows, rows)], sizes)

    @cached_property
    def tests(self) -> DistanceTests:
        return DistanceTests(self.groups, self.design, self.partition)

    @cached_property
    def centroid_distances(self) -> Floats:
        squares = self.space.own_distances()
        noise = 1e-13 * np.abs(squares).max()
        if count := np.count_nonzero(squares < -1e4 * noise):
            warn(
                f"The distance is not Euclidean, and gives {count:,} of the rows a negative "
                "squared distance from their centroid. These were set to 0."
            )
        return np.sqrt(np.where(squares > noise, squares, 0.0))

    def glance(self) -> dict[str, Any]:
        record = self.tests.overall.record()
        return super().glance() | {name: record[name] for name in ("r2", "pseudo_f", "p_value")}

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | {"test": pd.DataFrame([self.tests.overall.record()])}

    def _is_warped(self) -> bool:
        return bool(self.spectrum.found[-1] < -1e-8 * self.spectrum.found[0])

    def remarks(self) -> list[str]:
        warped = "The distance is not Euclidean, so proportions and cos² may exceed 1."
        return self.tests.remarks() + [warped] * self._is_warped()


class AdditiveAodModel(AoDModel, AdditiveGroupModel):
    space: AdditiveSpace
    plan: MetricPlan


class MatrixAodModel(AoDModel):
    space: DistanceSpace

    def place(self, distances: Floats) -> Floats:
        return self.space.scores(self.space.products_of(distances), self.centroid_map)[
            :, self._kept
        ]

    @property
    def _kept(self) -> slice:
        return slice(len(self.centroid_map.spectrum.kept))

    @cached_property
    def _full(self) -> Floats:
        return self.space.scores(self.space.products, self.centroid_map)

    @abstractmethod
    def distances_of(self, new: Any, unseen: str) -> tuple[pd.Index, Floats]:
        """From new rows to the fitted ones."""

    def full_scores(self, new: Any, unseen: str) -> tuple[pd.Index, Floats]:
        if new is None:
            return self.source.index, self._full
        index, distances = self.distances_of(new, unseen)
        return index, self.space.scores(self.space.products_of(distances), self.centroid_map)

    def origin_distances(self) -> Floats:
        return self.space.origin_distances(self.centroid_map)

    def _is_warped(self) -> bool:
        distances = self.origin_distances()
        excess = (self._full**2).sum(axis=1) - distances
        return super()._is_warped() or bool(excess.max() > 1e-8 * distances.max())


class PrecomputedAodModel(MatrixAodModel):
    def __init__(
        self,
        source: RowSource,
        headers: pd.Index,
        space: DistanceSpace,
        centroid_map: CentroidMap,
        notes: Notes,
    ) -> None:
        self.headers, self.space, self.groups, self.centroid_map = (
            headers,
            space,
            space.groups,
            centroid_map,
        )
        Model.__init__(self, centroid_map.spectrum, source, notes, 0)

    def part(self, name: str) -> Part | None:
        if name == "rows":
            return Part(self.source.index, self._full[:, self._kept])
        return self.centroid_part() if name == "centroids" else None

    def measures(self, name: str) -> Measures:
        return self.group_measures(name)

    def variable_extras(self) -> Mapping[str, Sequence[Any]]:
        return {"adequacy": []}

    def distances_of(self, new: Any, unseen: str) -> tuple[pd.Index, Floats]:
        distances, index = read_rectangle(new, self.headers, False)
        return index, distances if self.source.kept is None else distances[:, self.source.kept]

    def can_transform(self, frame: pd.DataFrame) -> bool:
        return has_columns(frame, self.headers)

    def transform(self, new: Any, unseen: str) -> tuple[Part, Mask]:
        index, distances = self.distances_of(new, unseen)
        return Part(index, self.place(distances)), np.ones(len(index), dtype=bool)


class WholeRowAodModel(MatrixAodModel, RegressedModel):
    """Values get their points from pseudo-samples, and are read off by regression.

    A column's group means are regressed on the centroids. Under the Euclidean distance that
    gives the same predictive axes as per-column metrics do.
    """

    def __init__(
        self,
        table: Table,
        distance: RowDistance,
        space: DistanceSpace,
        centroid_map: CentroidMap,
        notes: Notes,
    ) -> None:
        self.space, self.groups, self.centroid_map = space, space.groups, centroid_map
        fitted = self._full[:, self._kept]
        RegressedModel.__init__(self, table, distance, fitted, centroid_map.spectrum, notes)
        self.straight = frozenset(column.name for column in table.active if column.is_quantity)
        space_of_values = AdditiveSpace(list(map(self.plain_term, table.active)), self.groups)
        self._reading = AdditiveGroupModel(table, space_of_values, self.groups, centroid_map, notes)

    @property
    def reading(self) -> AdditiveGroupModel:
        return self._reading

    def distances_of(self, new: Any, unseen: str) -> tuple[pd.Index, Floats]:
        rows = self.table.encode(new, unseen)
        return rows.index, self.distance.of_new(rows.values, rows.index, warn)

    def part(self, name: str) -> Part | None:
        return self.centroid_part() if name == "centroids" else super().part(name)

    def measures(self, name: str) -> Measures:
        if name in ("rows", "centroids"):
            return self.group_measures(name)
        return super().measures(name)

    def variable(self, name: Hashable, dtype: str) -> Variable:
        variable, fits = super().variable(name, dtype), self.reading.column_fits
        return replace(variable, predictivity=fits[name].predictivity) if name in fits else variable

    def variable_extras(self) -> Mapping[str, Sequence[Any]]:
        """Like its inertia, a column's adequacy cannot be split off from a whole-row distance."""
        return {"adequacy": [0.0] * self.source.frame.shape[1]}
