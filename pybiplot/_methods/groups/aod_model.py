"""The model of an analysis of distance serves per-column metrics, whole rows and matrices."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, ROUNDING, Floats
from pybiplot._engine.permutations import Design, Scheme
from pybiplot._errors import DataError, Notes, listed, mention, warn
from pybiplot._frames.matrices.square import read_square
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.source import RowSource, row_values
from pybiplot._memory import check_square
from pybiplot._methods.groups import solver
from pybiplot._methods.groups.aod_tests import DistanceTests
from pybiplot._methods.groups.grouping import Groups, read_groups
from pybiplot._methods.groups.means import GroupMeans, MeanColumns
from pybiplot._methods.groups.medians import median_squares
from pybiplot._methods.groups.solver import AdditiveSpace, AmongMeans, CentroidMap, DistanceSpace
from pybiplot._metrics.rows.by_name import distance_table, fit_distance
from pybiplot._metrics.terms import MetricPlan, Term
from pybiplot._results.model import ColumnMap, Model
from pybiplot._results.parts import Part, Variable
from pybiplot._results.pseudo_samples import PseudoSampleColumns, plain_term
from pybiplot._results.rows import DistanceRows, MatrixRows, RowMap

_WARPED = 1e-8  # of the largest: a negative eigenvalue, or an excess, that is not rounding
_THROWN = 1.1  # times the largest distance, which no projection of Euclidean rows exceeds
_WAY_OUT = "Use a sample of the rows, or per-column metrics, with which aod forms no such matrix."


class AoDModel(Model):
    def __init__(
        self,
        space: AdditiveSpace | DistanceSpace,
        design: Design,
        means: GroupMeans,
        row_map: RowMap,
        column_map: ColumnMap | None,
    ) -> None:
        super().__init__("Analysis of distance", means.centroid_map.spectrum, row_map, column_map)
        self.space, self.design, self.means, self.groups = space, design, means, means.groups
        self.tests = DistanceTests(design, space)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | {"centroids": self.means.part}

    def variables(self) -> list[Variable]:
        if not isinstance(self.column_map, PseudoSampleColumns):
            return super().variables()
        # Values are read off by regressing the groups' means, so that regression is judged.
        shown = {name: fit.predictivity for name, fit in self.column_map.regressed.fits.items()}
        return [replace(v, predictivity=shown.get(v.variable, 0.0)) for v in super().variables()]

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        # Like its inertia, a column's adequacy cannot be split off from a whole-row distance.
        columns = self.means.columns if isinstance(self.space, AdditiveSpace) else None
        return {"adequacy": columns.adequacies() if columns else {}}

    @cached_property
    def centroid_distances(self) -> Floats:
        return _roots(self.space.own_distances(), "centroid")

    @cached_property
    def median_distances(self) -> Floats:
        return _roots(median_squares(self.space), "median")

    def glance(self) -> dict[str, Any]:
        test = {name: self.tests.overall.record()[name] for name in ("r2", "pseudo_f", "p_value")}
        return {"n_groups": len(self.groups), **test}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"centroids": self.means.frame(), "test": self.tests.overall.frame()}

    def _is_warped(self) -> bool:
        negative = bool(self.spectrum.found[-1] < -_WARPED * self.spectrum.found[0])
        if negative or isinstance(self.space, AdditiveSpace):
            return negative
        distances = self.row_map.squared_distances()
        whole = self.means.centroid_map
        scores = AmongMeans(self.space, whole, whole.duals).coordinates
        excess = (scores**2).sum(axis=1) - distances
        return bool(excess.max() > _WARPED * distances.max())

    def remarks(self) -> list[str]:
        warped = "The distance is not Euclidean, so proportions and cos² may exceed 1."
        return self.tests.remarks() + [warped] * self._is_warped()


def _roots(squares: Floats, centre: str) -> Floats:
    largest = np.abs(squares).max()
    if count := np.count_nonzero(squares < -MARGIN * largest):
        warn(
            f"The distance is not Euclidean, and gives {count:,} of the rows a negative "
            f"squared distance from their {centre}. These were set to 0."
        )
    return np.sqrt(np.where(squares > ROUNDING * largest, squares, 0.0))


def _check_size(rows: int) -> None:
    check_square(rows, "aod with distance=", way_out=_WAY_OUT)


@dataclass(frozen=True, eq=False)
class AoDSetup:
    """These options, and the steps that use them, are the same for all three kinds of distance."""

    n_components: int | None
    weighted: bool | str
    correction: str | None
    permutations: Any
    seed: int
    missing: str
    covariates: dict[str, Any]
    notes: Notes

    def _design(self, covariates: Mapping[str, pd.Series]) -> tuple[Groups, Design]:
        groups = read_groups(covariates["groups"], self.notes)
        strata = covariates.get("strata")
        design = Scheme.read(len(groups.codes), self.permutations, strata, self.seed).design(
            groups.codes
        )
        if not design.mixed:
            raise DataError(
                "Each of the strata holds a single group, so no row could change its group. If "
                "whole strata were given their groups, analyse one row of means per stratum."
            )
        return groups, design

    def _centroid_map(self, space: AdditiveSpace | DistanceSpace, total: float) -> CentroidMap:
        gram, sizes = space.gram(), space.groups.sizes.astype(float)
        solver.check_means_differ(
            sizes @ gram.diagonal() - sizes @ gram @ sizes / sizes.sum(), total
        )
        masses = sizes if self.weighted and self.weighted != "origin" else np.ones(len(sizes))
        origin = sizes if self.weighted else masses
        return solver.map_centroids(
            gram, masses, space.groups, self.n_components, self.notes, origin
        )

    def by_column(self, frame: pd.DataFrame, plan: MetricPlan) -> tuple[AoDModel, list[Term]]:
        if unweighted := plan.supplementary_columns(frame.columns, None):
            raise DataError(f"aod takes no weight of 0. Drop these columns: {listed(unweighted)}.")
        table = plan.prepare(frame, self.notes, missing=self.missing, covariates=self.covariates)
        groups, design = self._design(table.covariates)
        terms, _ = plan.terms(table, self.notes)
        space = AdditiveSpace(terms, groups)
        centroid_map = self._centroid_map(space, sum(term.inertia for term in terms))
        columns = MeanColumns(table, space, groups, centroid_map)
        means = GroupMeans(groups, centroid_map, columns)
        return AoDModel(space, design, means, columns.rows(), columns.column_map), terms

    def _from_distances(
        self, values: Floats, groups: Groups
    ) -> tuple[DistanceSpace, CentroidMap, list[AmongMeans]]:
        """Return the means, their map, and the rows on it and towards each mean."""
        space = DistanceSpace(values, groups, self.correction)
        largest = float(np.sqrt(space.squares.max()))
        means = self._centroid_map(space, float(space.squares.sum()) / (2 * len(values)))
        maps = [AmongMeans(space, means, each) for each in (means.kept_duals, means.towards_means)]
        if (span := np.ptp(maps[0].coordinates, axis=0).max()) > _THROWN * largest:
            self.notes.warn(
                f"The distance is not Euclidean, and the map puts rows {span:.3g} apart though no "
                f"distance is over {largest:.3g}. The tests hold, but the rows' places and cos² "
                f"mislead. Pass {mention(correction='lingoes')}, which leaves no negative "
                f"dimension, or {mention(correction='sqrt')}, which is often enough."
            )
        return space, means, maps

    def by_row(self, frame: pd.DataFrame, distance: Any) -> AoDModel:
        table = distance_table(
            frame, distance, self.notes, missing=self.missing, covariates=self.covariates
        )
        _check_size(len(table.weights))
        groups, design = self._design(table.covariates)
        fitted = fit_distance(table, distance, self.notes)
        space, centroid_map, maps = self._from_distances(fitted.square(), groups)
        rows, products = (DistanceRows(table, fitted, each, self.notes) for each in maps)
        # Each column's group means are regressed on the centroids. Under the Euclidean distance
        # that gives the same predictive axes as per-column metrics do.
        plain = AdditiveSpace([plain_term(c, table.weights) for c in table.active], groups)
        columns = MeanColumns(table, plain, groups, centroid_map)
        means = GroupMeans(groups, centroid_map, columns, products)
        return AoDModel(space, design, means, rows, PseudoSampleColumns(rows, columns.column_map))

    def precomputed(self, data: Any) -> AoDModel:
        square = read_square(data, guard=_check_size)
        frame, values, kept = square.source.frame, square.values, None
        given = {option: spec for option, spec in self.covariates.items() if spec is not None}
        beside = {option: row_values(frame, spec, option) for option, spec in given.items()}
        if gaps := {option: s.isna().to_numpy() for option, s in beside.items() if s.hasnans}:
            rule = MissingRule(self.missing)
            kept = rule.complete_rows(gaps, frame.index, self.notes.warn, least=2)
            values = values[np.ix_(kept, kept)]
            beside = {option: series[kept] for option, series in beside.items()}
        groups, design = self._design(beside)
        space, centroid_map, maps = self._from_distances(values, groups)
        source, ones = RowSource(frame, kept), np.ones(len(values))
        rows, products = (MatrixRows(source, square.headers, each, ones) for each in maps)
        return AoDModel(space, design, GroupMeans(groups, centroid_map, None, products), rows, None)
