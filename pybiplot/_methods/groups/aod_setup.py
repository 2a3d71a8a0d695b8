"""From the data of an analysis of distance to its model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.permutations import Design
from pybiplot._errors import DataError, Notes, listed
from pybiplot._frames.design import read_permutations, read_strata
from pybiplot._frames.matrices.square import read_square
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.prepare import prepare_table
from pybiplot._frames.source import RowSource, row_values
from pybiplot._frames.table import Table
from pybiplot._memory import check_square
from pybiplot._methods.groups.aod_model import AoDModel
from pybiplot._methods.groups.grouping import Groups, read_groups
from pybiplot._methods.groups.means import GroupMeans, MeanColumns
from pybiplot._methods.groups.solver import (
    AdditiveSpace,
    AmongMeans,
    CentroidMap,
    DistanceSpace,
    check_means_differ,
    map_centroids,
)
from pybiplot._metrics.rows.by_name import distance_table, fit_distance
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.terms import MetricPlan
from pybiplot._results.pseudo_samples import PseudoSampleColumns, plain_term
from pybiplot._results.rows import DistanceRows, MatrixRows

_WAY_OUT = "Use a sample of the rows, or per-column metrics, with which aod forms no such matrix."


def _check_size(rows: int) -> None:
    check_square(rows, "aod with distance=", way_out=_WAY_OUT)


@dataclass(frozen=True, eq=False)
class AodSetup:
    """These options, and the steps that use them, are the same for all three kinds of distance."""

    n_components: int | None
    weighted: bool
    permutations: Any
    seed: int
    missing: str
    covariates: dict[str, Any]
    notes: Notes

    def _design(self, covariates: Mapping[str, pd.Series]) -> tuple[Groups, Design]:
        groups = read_groups(covariates["groups"], self.notes)
        strata = read_strata(covariates.get("strata"))
        count, given = read_permutations(self.permutations, len(groups.codes), strata)
        design = Design(groups.codes, strata, count, self.seed, given)
        if not design.mixed:
            raise DataError(
                "Each of the strata holds a single group, so no row could change its group. If "
                "whole strata were given their groups, analyse one row of means per stratum."
            )
        return groups, design

    def _centroid_map(self, space: AdditiveSpace | DistanceSpace, total: float) -> CentroidMap:
        gram, sizes = space.gram(), space.groups.sizes.astype(float)
        check_means_differ(sizes @ gram.diagonal() - sizes @ gram @ sizes / sizes.sum(), total)
        masses = sizes if self.weighted else np.ones(len(sizes))
        return map_centroids(gram, masses, space.groups, self.n_components, self.notes)

    def by_column(self, frame: pd.DataFrame, plan: MetricPlan) -> AoDModel:
        if unweighted := plan.supplementary_columns(frame.columns, None):
            raise DataError(f"aod takes no weight of 0. Drop these columns: {listed(unweighted)}.")
        table = prepare_table(
            frame,
            self.notes,
            missing=self.missing,
            covariates=self.covariates,
            form=plan.form,
            chosen=plan.chosen,
        )
        groups, design = self._design(table.covariates)
        terms, _ = plan.terms(table, self.notes)
        space = AdditiveSpace(terms, groups)
        centroid_map = self._centroid_map(space, sum(term.inertia for term in terms))
        columns = MeanColumns(table, space, groups, centroid_map)
        means = GroupMeans(groups, centroid_map, partial(columns.rows, whole=True), columns)
        return AoDModel(space, design, means, columns.rows(), columns.column_map)

    def _from_distances(self, values: Floats, groups: Groups) -> tuple[DistanceSpace, CentroidMap]:
        space = DistanceSpace(np.square(values, out=values), groups)
        return space, self._centroid_map(space, float(space.squares.sum()) / (2 * len(values)))

    def by_row(self, frame: pd.DataFrame, distance: Any) -> AoDModel:
        table = distance_table(
            frame, distance, self.notes, missing=self.missing, covariates=self.covariates
        )
        _check_size(len(table.weights))
        groups, design = self._design(table.covariates)
        fitted = fit_distance(table, distance, self.notes)
        space, centroid_map = self._from_distances(fitted.square(), groups)
        rows_in = partial(_table_rows, table, fitted, space, centroid_map)
        # Each column's group means are regressed on the centroids. Under the Euclidean distance
        # that gives the same predictive axes as per-column metrics do.
        plain = AdditiveSpace([plain_term(c, table.weights) for c in table.active], groups)
        columns = MeanColumns(table, plain, groups, centroid_map)
        means = GroupMeans(groups, centroid_map, partial(rows_in, None), columns)
        rows = rows_in(len(centroid_map.spectrum.kept))
        return AoDModel(space, design, means, rows, PseudoSampleColumns(rows, columns.column_map))

    def precomputed(self, data: Any) -> AoDModel:
        square = read_square(data, guard=_check_size)
        frame, values, kept = square.source.frame, square.values, None
        beside = {
            option: row_values(frame, spec, option)
            for option, spec in self.covariates.items()
            if spec is not None
        }
        if gaps := {option: s.isna().to_numpy() for option, s in beside.items() if s.hasnans}:
            kept = MissingRule(self.missing).complete_rows(
                gaps, frame.index, self.notes.warn, least=2
            )
            values = values[np.ix_(kept, kept)]
            beside = {option: series[kept] for option, series in beside.items()}
        groups, design = self._design(beside)
        space, centroid_map = self._from_distances(values, groups)
        rows_in = partial(_matrix_rows, RowSource(frame, kept), square.headers, space, centroid_map)
        means = GroupMeans(groups, centroid_map, partial(rows_in, None), None)
        return AoDModel(space, design, means, rows_in(len(centroid_map.spectrum.kept)), None)


def _table_rows(
    table: Table, distance: RowDistance, space: DistanceSpace, means: CentroidMap, count: int | None
) -> DistanceRows:
    return DistanceRows(table, distance, AmongMeans(space, means, count), Notes())


def _matrix_rows(
    source: RowSource,
    headers: pd.Index,
    space: DistanceSpace,
    means: CentroidMap,
    count: int | None,
) -> MatrixRows:
    return MatrixRows(source, headers, AmongMeans(space, means, count), np.ones(source.n_rows))
