"""The models of principal components and of factors report variances, not sums of squares."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from pybiplot._design.weights import variance_divisor
from pybiplot._engine.principal import AdditiveMap
from pybiplot._frames.columns.coding import moments
from pybiplot._frames.table import Table
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.linear import remarks_on_codes
from pybiplot._metrics.terms import MetricPlan, Term
from pybiplot._results import summary
from pybiplot._results.additive import AdditiveColumns, coefficient_part, principal_maps
from pybiplot._results.distance_words import scaling_sentences
from pybiplot._results.model import Model
from pybiplot._results.parts import Part
from pybiplot._results.rows import SummedRows
from pybiplot._results.whole import Whole, whole_of_terms


class PCAModel(Model):
    row_map: SummedRows
    column_map: AdditiveColumns

    def __init__(self, table: Table, solved: AdditiveMap, plan: MetricPlan) -> None:
        divisor, sums = variance_divisor(table.total), solved.spectrum
        spectrum = sums.divided(divisor)
        maps = principal_maps(table, solved, plan, divisor)
        super().__init__("Principal component analysis", spectrum, *maps)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        columns = partial(coefficient_part, self.column_map)
        return super().parts() | {"columns": columns, "levels": self.column_map.level_means}

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        arrows, active = self.column_map.arrows(), self.row_map.table.active
        return {"adequacy": {c.name: float(arrows[c.name] @ arrows[c.name]) for c in active}}

    def whole(self) -> Whole:
        # Co-inertia's covariances have the divisor n, so standard deviations need it, as in ade4.
        terms, plan = self.column_map.active_terms, cast(MetricPlan, self.column_map.plan)
        return whole_of_terms(
            [_by_population(t) if plan.scale_rule(t.name) == "std" else t for t in terms]
        )

    def remarks(self) -> list[str]:
        return remarks_on_codes(self.row_map.table, self.printed) + summary.dominance(self)

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        scaled = scaling_sentences(self.column_map.active_terms, self.column_map.plan)
        return [*scaled, "They were mapped by principal component analysis (Mardia et al. 1979)."]


def _by_population(term: Term) -> Term:
    kernel = term.kernel
    observed = moments(kernel.column, kernel.weights).total
    scale = kernel.scale * float(np.sqrt(1 - 1 / observed))
    return replace(term, kernel=Euclidean(kernel.column, kernel.weights, scale))
