"""The model of a canonical variate analysis, with its tests."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, blocks
from pybiplot._engine.indicators import indicator_block
from pybiplot._engine.passes import add_up
from pybiplot._errors import quoted
from pybiplot._frames.labels import label_index
from pybiplot._methods.groups import normal_theory
from pybiplot._methods.groups.cva_solver import CanonicalSpace
from pybiplot._methods.groups.model import AdditiveGroupModel
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.matching import Matching
from pybiplot._results import frames
from pybiplot._results.model import Part, Variable

_LEVEL = 0.05
_TO_AOD = "pybiplot.aod compares the groups without pooling their covariances."


class CVAModel(AdditiveGroupModel):
    method = "cva"
    title = "Canonical variate analysis"

    space: CanonicalSpace

    @property
    def sizes(self) -> Integers:
        return np.rint(self.space.sizes).astype(np.int64)

    @cached_property
    def scales(self) -> Floats:
        """What the kernels divide the columns by. It changes no result."""
        return np.array([term.kernel.scale for term in self.space.terms])

    def part(self, name: str) -> Part | None:
        if name != "columns":
            return super().part(name)
        coefficients = np.hstack([placement.sums for placement in self.placements]) / self.scales
        keys = label_index(self.placed)
        return Part(keys, coefficients.T)

    def typical(self, variable: Hashable) -> Array:
        placement = self.placement(variable)
        means = self.space.means(self.placements.index(placement))
        return placement.term.kernel.predict(np.ones((1, 1)), means)

    def origin_distances(self) -> Floats:
        return self.row_distances(None)

    def row_distances(self, values: list[Array] | None) -> Floats:
        kernels = [term.kernel for term in self.space.terms]
        cells = values or [kernel.column.values for kernel in kernels]
        origin, distances = self.centroid_map.shares @ self.space.white, np.empty(len(cells[0]))
        unit = np.ones((1, 1))  # whose points are the centred, scaled values
        for rows in blocks(len(distances), len(kernels)):
            centred = [
                k.points(unit, column[rows]) for k, column in zip(kernels, cells, strict=True)
            ]
            white = np.vstack(centred).T @ self.space.whitening - origin
            distances[rows] = np.einsum("ij,ij->i", white, white)
        return distances

    @property
    def row_squares(self) -> Floats:
        """Within groups the variance is 1 along every dimension."""
        return self.space.df + self.space.sizes @ self.centroids**2

    @cached_property
    def _deviations(self) -> dict[Hashable, float]:
        return dict(zip(self.placed, (self.space.deviations * self.scales).tolist(), strict=True))

    def arrows(self) -> dict[Hashable, Floats]:
        """In standard deviations within groups, which makes them correlations."""
        pairs = zip(super().arrows().items(), self.space.deviations, strict=True)
        return {name: arrow / deviation for (name, arrow), deviation in pairs}

    def variable(self, name: Hashable, dtype: str) -> Variable:
        variable = super().variable(name, dtype)
        if name not in self.placed:
            return variable
        scale, reason = self._deviations[name], "scaled by the covariance within groups"
        return replace(variable, metric="mahalanobis", scale=scale, reason=reason)

    @cached_property
    def manova(self) -> pd.DataFrame:
        space = self.space
        counts = len(space.terms), len(space.sizes) - 1, space.df
        return pd.DataFrame(normal_theory.manova(space.roots(), *counts))

    def contrasts(self, level: float) -> pd.DataFrame:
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
                "group1": frames.labels(labels[first.repeat(len(self.placed))]),
                "group2": frames.labels(labels[second.repeat(len(self.placed))]),
                "variable": frames.labels([*self.placed] * len(first)),
                "estimate": estimates.ravel(),
                "lower": (estimates - reach).ravel(),
                "upper": (estimates + reach).ravel(),
                "significant": (np.abs(estimates) > reach).ravel(),
            }
        )

    def group_covariances(self) -> tuple[Floats, Integers]:
        """The one result that needs each group's own cross-products."""
        table, centres = self.table, self.space.centres
        kernels = [term.kernel for term in self.space.terms]
        kernels.append(Matching(self.groups.column, table.weights, 1.0))

        def measure(kernels: Sequence[Kernel], weights: Floats) -> list[Floats]:
            columns = indicator_block(kernels[:-1], slice(0, len(weights)))
            return normal_theory.group_scatters(columns, kernels[-1].column.values, centres)

        sums, products = add_up(kernels, table.weights, table.partitions, measure)
        return normal_theory.group_covariances(sums, products, self.sizes)

    @cached_property
    def equality(self) -> normal_theory.EqualityTest | None:
        """None unless at least two groups have a covariance."""
        if np.count_nonzero(self.sizes > 1) < 2:
            return None
        return normal_theory.equal_covariances(*self.group_covariances())

    def covariance_test(self) -> pd.DataFrame:
        columns = ["test", "statistic", "df", "p_value"]
        if (found := self.equality) is None:
            return pd.DataFrame(columns=columns)
        name = "Box's M" if found.variable is None else "Bartlett"
        return pd.DataFrame([[name, *found[:3]]], columns=columns)

    def glance(self) -> dict[str, Any]:
        wilks = self.manova.iloc[0]
        return super().glance() | {"wilks": wilks["statistic"], "p_value": wilks["p_value"]}

    def tables(self) -> dict[str, pd.DataFrame]:
        tests = {"manova": self.manova.copy(), "covariance_test": self.covariance_test()}
        return super().tables() | {name: test for name, test in tests.items() if len(test)}

    def remarks(self) -> list[str]:
        remarks = [self._on_covariances()]
        if self.manova["f"].isna().any():
            remarks.append("There are too few rows for the Hotelling-Lawley test's F and p-value.")
        return remarks

    def _on_covariances(self) -> str:
        if (found := self.equality) is None:
            return f"Equal covariances cannot be checked: one group alone has any. {_TO_AOD}"
        p = "p < 0.001" if found.p_value < 0.001 else f"p = {found.p_value:.2g}"
        doubt = f"so treat the MANOVA, contrasts and class regions with caution. {_TO_AOD}"
        if found.variable is None and found.p_value >= _LEVEL:
            return f"Box's M finds no difference between the groups' covariances ({p})."
        if found.variable is None:
            return f"The groups' covariances differ (Box's M, {p}), {doubt}"
        name = quoted(self.placements[found.variable].term.name)
        variances = (
            "no variance differs" if found.p_value >= _LEVEL else f"{name} differs in variance"
        )
        return (
            f"Some groups' covariance matrices are singular, which rules out Box's M. By "
            f"Bartlett's test, {variances} ({p}). Equal covariances remain in doubt, {doubt}"
        )
