"""Within a block, columns are analysed as in FAMD unless the call says otherwise."""

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from pybiplot._frames.columns.coding import Column
from pybiplot._methods.multitable.blocks import Members
from pybiplot._metrics.auto.plan import AutoPlan
from pybiplot._metrics.terms import POPULATION_STD, MetricPlan, Spelling, Term


class _BlockPlan(MetricPlan):
    def __init__(
        self, names: pd.Index, members: Members, metrics: Any, scale: Any, weights: Any
    ) -> None:
        super().__init__(names, metrics, scale, weights, default_scale="std")
        self._members = members

    def scale_rule(self, name: Hashable) -> Any:
        rule = super().scale_rule(name)
        return POPULATION_STD if rule == "std" else rule

    def _infer(self, column: Column) -> tuple[str, str]:
        metric, reason = super()._infer(column)
        return metric if self.preset or column.is_quantity else "chisquare", reason


class _AutoBlockPlan(_BlockPlan, AutoPlan):
    def spelled_out(self, terms: Sequence[Term]) -> Spelling:
        steps, options = AutoPlan.spelled_out(self, terms)
        # Without "auto", these columns would get the chi-square metric.
        levelled = {t.name: t.kernel.name for t in terms if not t.kernel.column.is_quantity}
        options["metrics"] = levelled | (options["metrics"] or {}) or None
        left = {n: [c for c in own if c not in self._left_out] for n, own in self._members.items()}
        return Spelling(steps, options | {"blocks": {n: own for n, own in left.items() if own}})


def block_plan(
    names: pd.Index, members: Members, metrics: Any, scale: Any, weights: Any
) -> MetricPlan:
    """Return the plan for the options of `mfa`."""
    automatic = isinstance(metrics, str) and metrics == "auto"
    return (_AutoBlockPlan if automatic else _BlockPlan)(names, members, metrics, scale, weights)
