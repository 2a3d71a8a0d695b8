"""From the data of an analysis of distance to its model."""

from collections.abc import Mapping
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
from pybiplot._memory import check_square
from pybiplot._methods.groups.aod_model import (
    AdditiveAodModel,
    AoDModel,
    PrecomputedAodModel,
    WholeRowAodModel,
)
from pybiplot._methods.groups.grouping import Groups, read_groups
from pybiplot._methods.groups.solver import (
    AdditiveSpace,
    CentroidMap,
    DistanceSpace,
    check_means_differ,
    map_centroids,
)
from pybiplot._metrics.rows.by_name import distance_table, fit_distance
from pybiplot._metrics.terms import MetricPlan

_WAY_OUT = "Use a sample of the rows, or per-column metrics, with which aod forms no such matrix."


def _check_size(rows: int) -> None:
    check_square(rows, "aod with distance=", way_out=_WAY_OUT)


class AodSetup:
    """The steps that the three kinds of distance share."""

    def __init__(
        self, n_components: int | None, weighted: bool, permutations: Any, seed: int
    ) -> None:
        self.n_components, self.weighted = n_components, weighted
        self.permutations, self.seed, self.notes = permutations, seed, Notes()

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

    def _finished(self, model: AoDModel, design: Design) -> AoDModel:
        model.design, model.weighted = design, self.weighted
        return model

    def by_column(
        self, frame: pd.DataFrame, plan: MetricPlan, covariates: dict[str, Any], missing: str
    ) -> AoDModel:
        if unweighted := plan.supplementary_columns(frame.columns, None):
            raise DataError(f"aod takes no weight of 0. Drop these columns: {listed(unweighted)}.")
        table = prepare_table(
            frame,
            self.notes,
            missing=missing,
            covariates=covariates,
            form=plan.form,
            chosen=plan.chosen,
        )
        groups, design = self._design(table.covariates)
        terms, _ = plan.terms(table, self.notes)
        space = AdditiveSpace(terms, groups)
        centroid_map = self._centroid_map(space, sum(term.inertia for term in terms))
        model = AdditiveAodModel(table, space, groups, centroid_map, self.notes)
        model.plan = plan
        return self._finished(model, design)

    def _from_distances(self, values: Floats, groups: Groups) -> tuple[DistanceSpace, CentroidMap]:
        space = DistanceSpace(np.square(values, out=values), groups)
        return space, self._centroid_map(space, float(space.squares.sum()) / (2 * len(values)))

    def by_row(
        self, frame: pd.DataFrame, distance: Any, covariates: dict[str, Any], missing: str
    ) -> AoDModel:
        table = distance_table(frame, distance, self.notes, missing=missing, covariates=covariates)
        _check_size(len(table.weights))
        groups, design = self._design(table.covariates)
        fitted = fit_distance(table, distance, self.notes)
        space, centroid_map = self._from_distances(fitted.square(), groups)
        return self._finished(
            WholeRowAodModel(table, fitted, space, centroid_map, self.notes), design
        )

    def precomputed(self, data: Any, covariates: dict[str, Any], missing: str) -> AoDModel:
        square = read_square(data, guard=_check_size)
        frame, values, kept = pd.DataFrame(index=square.index), square.values, None
        beside = {
            option: row_values(frame, spec, option)
            for option, spec in covariates.items()
            if spec is not None
        }
        if gaps := {option: s.isna().to_numpy() for option, s in beside.items() if s.hasnans}:
            kept = MissingRule(missing).complete_rows(gaps, frame.index, self.notes.warn, least=2)
            values = values[np.ix_(kept, kept)]
            beside = {option: series[kept] for option, series in beside.items()}
        groups, design = self._design(beside)
        space, centroid_map = self._from_distances(values, groups)
        source = RowSource(frame, kept)
        model = PrecomputedAodModel(source, square.headers, space, centroid_map, self.notes)
        return self._finished(model, design)
