"""The model of a canonical variate analysis has the tests of normal theory."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._design.sampling import not_independent, refuse_survey
from pybiplot._engine.indicators import indicator_block
from pybiplot._engine.passes import add_up
from pybiplot._errors import quoted
from pybiplot._frames.printed_names import column_names
from pybiplot._frames.table import Table
from pybiplot._methods.groups import normal_theory
from pybiplot._methods.groups.cva_solver import CanonicalMeans
from pybiplot._methods.groups.grouping import Groups
from pybiplot._methods.groups.means import GroupMeans, MeanColumns
from pybiplot._methods.groups.solver import CentroidMap
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.matching import Matching
from pybiplot._results import frames
from pybiplot._results.distance_words import coding_sentences
from pybiplot._results.model import Model
from pybiplot._results.parts import Part, Variable
from pybiplot._results.rows import SummedRows
from pybiplot._results.tests_in_words import LEVEL

_TO_AOD = "pybiplot.aod compares the groups without pooling their covariances."


class CVAModel(Model):
    row_map: SummedRows

    def __init__(
        self,
        title: str,
        table: Table,
        space: CanonicalMeans,
        groups: Groups,
        centroid_map: CentroidMap,
    ) -> None:
        self.space, self.groups, self.names = space, groups, [term.name for term in space.terms]
        self.group_sizes = groups.counts
        # What the kernels divide the columns by. It changes no result.
        self.scales = np.array([term.kernel.scale for term in space.terms])
        # In standard deviations within groups, the arrows are correlations.
        columns = self.columns = MeanColumns(table, space, groups, centroid_map, space.deviations)
        self.means = GroupMeans(groups, centroid_map, columns)
        # Within groups the variance is 1 along every dimension.
        sums = space.df + space.sizes @ self.means.centroids**2
        spreads = partial(space.spreads, centroid_map)
        rows = columns.rows(None, sums, spreads)
        rows.whitening = space.whitening
        super().__init__(title, centroid_map.spectrum, rows, columns.column_map)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | {"columns": self._coefficients, "centroids": self.means.part}

    def _coefficients(self) -> Part:
        coefficients = np.hstack([p.sums for p in self.columns.placements]) / self.scales
        return replace(self.columns.column_map.inertias(), coordinates=coefficients.T)

    def guides(self) -> list[pd.Series]:
        return [self.groups.as_categories()]

    def variables(self) -> list[Variable]:
        within = dict(zip(self.names, (self.space.deviations * self.scales).tolist(), strict=True))
        reason = "scaled by the covariance within groups"
        return [
            replace(v, metric="mahalanobis", scale=within[v.variable], reason=reason)
            if v.metric
            else v
            for v in super().variables()
        ]

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        return {"adequacy": self.columns.adequacies()}

    @cached_property
    def _manova(self) -> list[normal_theory.FTest]:
        space = self.space
        counts = len(space.terms), len(space.sizes) - 1, space.df
        return normal_theory.manova(space.roots(), *counts)

    @property
    def manova(self) -> pd.DataFrame:
        refuse_survey(self.groups.sampling, "MANOVA")
        return pd.DataFrame(self._manova)

    def contrasts(self, level: float) -> pd.DataFrame:
        refuse_survey(self.groups.sampling, "A Bonferroni interval")
        space, labels = self.space, self.groups.index
        first, second = np.triu_indices(len(labels), 1)
        estimates = (space.centres[first] - space.centres[second]) * self.scales
        errors = np.outer(
            np.sqrt(1 / space.sizes[first] + 1 / space.sizes[second]),
            space.deviations * self.scales,
        )
        reach = errors * normal_theory.bonferroni_multiplier(level, estimates.size, space.df)
        return pd.DataFrame(
            {
                "group1": frames.labels(labels[first.repeat(len(self.names))]),
                "group2": frames.labels(labels[second.repeat(len(self.names))]),
                "variable": frames.labels(self.names * len(first)),
                "estimate": estimates.ravel(),
                "lower": (estimates - reach).ravel(),
                "upper": (estimates + reach).ravel(),
                "significant": (np.abs(estimates) > reach).ravel(),
            }
        )

    def group_covariances(self) -> tuple[Floats, Integers]:
        """Return each group's covariance matrix and degrees of freedom, in one more pass."""
        table, centres = self.row_map.table, self.space.centres
        kernels = [term.kernel for term in self.space.terms]
        kernels.append(Matching(self.groups.column, table.weights, 1.0))

        def measure(kernels: Sequence[Kernel], weights: Floats) -> list[Floats]:
            columns = indicator_block(kernels[:-1], slice(0, len(weights)))
            return normal_theory.group_scatters(
                columns, weights, kernels[-1].column.values, centres
            )

        sums, products = add_up(kernels, table.weights, table.partitions, measure)
        return normal_theory.group_covariances(sums, products, self.groups.sizes)

    @cached_property
    def equality(self) -> normal_theory.EqualityTest | None:
        """Return the test of equal covariances, or None unless at least two groups have any."""
        if np.count_nonzero(self.groups.sizes > 1) < 2:
            return None
        return normal_theory.equal_covariances(*self.group_covariances())

    def covariance_test(self) -> pd.DataFrame:
        refuse_survey(self.groups.sampling, "Box's M")
        columns = ["test", "statistic", "df", "p_value"]
        if (found := self.equality) is None:
            return pd.DataFrame(columns=columns)
        name = "Box's M" if found.variable is None else "Bartlett"
        return pd.DataFrame([[name, *found[:3]]], columns=columns)

    def glance(self) -> dict[str, Any]:
        wilks = self._manova[0]
        p_value = np.nan if self.groups.sampling else wilks.p_value
        return {"n_groups": len(self.groups), "wilks": wilks.statistic, "p_value": p_value}

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"centroids": self.means.frame()}
        if not self.groups.sampling:
            tables |= {"manova": self.manova, "covariance_test": self.covariance_test()}
        return {name: table for name, table in tables.items() if len(table)}

    def share_shown(self, share: float) -> str:
        return f"{share:.1%} of the variation between the groups"

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        return [
            *coding_sentences(self.row_map.table.active),
            f"The means of {self.groups.in_words()} were mapped by canonical variate analysis "
            "(Gardner et al. 2005), under the pooled covariance within groups, with the groups "
            f"weighted {'by their sizes' if options['weighted'] else 'equally'}.",
            *([] if self.groups.sampling else ["They were compared by MANOVA."]),
        ]

    def remarks(self) -> list[str]:
        if self.groups.sampling:
            return [f"{not_independent('MANOVA')} So it is left out."]
        remarks = [self._on_covariances()]
        if self.manova["f"].isna().any():
            remarks.append("There are too few rows for the Hotelling-Lawley test's F and p-value.")
        return remarks

    def _on_covariances(self) -> str:
        if (found := self.equality) is None:
            return f"Equal covariances cannot be checked: one group alone has any. {_TO_AOD}"
        p = "p < 0.001" if found.p_value < 0.001 else f"p = {found.p_value:.2g}"
        doubt = f"so treat the MANOVA, contrasts and class regions with caution. {_TO_AOD}"
        if found.variable is None and found.p_value >= LEVEL:
            return f"Box's M finds no difference between the groups' covariances ({p})."
        if found.variable is None:
            return f"The groups' covariances differ (Box's M, {p}), {doubt}"
        name = quoted(column_names(self.printed, self.names)[found.variable])
        variances = (
            "no variance differs" if found.p_value >= LEVEL else f"{name} differs in variance"
        )
        return (
            f"Some groups' covariance matrices are singular, which rules out Box's M. By "
            f"Bartlett's test, {variances} ({p}). Equal covariances remain in doubt, {doubt}"
        )
