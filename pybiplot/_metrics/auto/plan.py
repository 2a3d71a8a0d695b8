"""The plan of "auto" applies its rules to a table, and spells out what they chose."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.per_row import named_columns
from pybiplot._errors import Notes
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import LevelCoding, in_order, with_missing_level
from pybiplot._frames.intake import check_size
from pybiplot._frames.steps import Step
from pybiplot._frames.table import Table
from pybiplot._frames.zeros import with_zeros
from pybiplot._metrics.auto.redundant import identifiers, recodings
from pybiplot._metrics.auto.rules import Choice, choose
from pybiplot._metrics.auto.survey import survey
from pybiplot._metrics.columns.custom import Metric
from pybiplot._metrics.terms import MetricPlan, Spelling, Term


def plan_for(names: pd.Index, metrics: Any, *rules: Any, **more: Any) -> MetricPlan:
    """Return the plan for a method's options, which are those of `MetricPlan`."""
    automatic = isinstance(metrics, str) and metrics == "auto"
    return (AutoPlan if automatic else MetricPlan)(names, metrics, *rules, **more)


class AutoPlan(MetricPlan):
    """It decides in `prepare`, when it first sees the values."""

    goes_by_kind = False

    def __init__(self, *options: Any, **more: Any) -> None:
        super().__init__(*options, **more)
        self.equal = True
        self._supplementary: list[Hashable] = []
        self._left_out: dict[Hashable, str] = {}
        self._choices: dict[Hashable, Choice] = {}

    def prepare(self, frame: pd.DataFrame, notes: Notes, **rules: Any) -> Table:
        check_size(frame)
        specs = [rules.get("row_weights"), *rules.get("covariates", {}).values()]
        roles = [name for spec in specs for name in named_columns(frame, spec)]
        unwanted = rules.pop("left_out", None) or {}
        filled = with_zeros(
            frame, rules["missing"], lambda _: None, set(frame.columns) - set(roles)
        )
        columns = survey(filled, rules.get("row_weights"), [*roles, *unwanted])
        self._supplementary = rules.get("supplementary", [])
        # A column that the user named is wanted, whatever it holds.
        named = {*self._supplementary, *self._weights}
        self._left_out = identifiers(others := [s for s in columns if s.name not in named])
        self._left_out |= recodings([s for s in others if s.name not in self._left_out])
        self._choices = {s.name: choose(s) for s in columns if s.name not in self._left_out}
        left_out = {**unwanted, **self._left_out}
        return super().prepare(frame, notes, chosen=None, left_out=left_out, **rules)

    def _choice(self, name: Hashable) -> Choice:
        return self._choices.get(name, Choice())

    def named_metric(self, name: Hashable) -> str | Metric | None:
        return self._choice(name).metric

    def _recode(self, column: Column) -> Column:
        choice = self._choice(column.name)
        if choice.blank_is_level and isinstance(column.coding, LevelCoding):
            return with_missing_level(column)
        return in_order(column, choice.order.levels) if choice.order else column

    def _choose(self, column: Column) -> tuple[str | Metric, str]:
        choice = self._choice(column.name)
        if choice.order and column.coding.missing_level:
            return self._infer(column)
        inferred, reason = self._infer(column)
        return choice.metric or inferred, choice.reason or reason

    def terms(self, table: Table, notes: Notes) -> tuple[list[Term], list[Term]]:
        active, extra = super().terms(table, notes)
        return [self._shared(term) for term in active], extra

    def _shared(self, term: Term) -> Term:
        """Return an evened term with its own share: less if lopsided, and times the user's."""
        share, reason = self._choice(term.name).share, term.reason
        if share < 1:
            reason += f"; few rows differ, so {share:.0%} of a share"
        return replace(
            term, weight=term.weight * share * self.weight_rule(term.name), reason=reason
        )

    def spelled_out(self, terms: Sequence[Term]) -> Spelling:
        dtypes: dict[Hashable, Any] = {}
        blanks, metrics = {}, {}
        for term in terms:
            column, choice = term.kernel.column, self._choice(term.name)
            if choice.order:
                dtypes[term.name] = pd.CategoricalDtype(choice.order.levels, ordered=True)
            if choice.blank_is_level and column.coding.missing_level:
                dtypes[term.name] = "object"
                blanks[term.name] = column.coding.labels(np.array([-1]))[0]
            if choice.metric and not (choice.order and column.coding.missing_level):
                metrics[term.name] = choice.metric
        steps = [
            Step("drop", "columns", list(self._left_out)),
            Step("astype", None, dtypes),
            Step("fillna", None, blanks),
        ]
        weights = {term.name: term.weight for term in terms}
        even = all(self._choice(name).share == self.weight_rule(name) == 1 for name in weights)
        options: dict[str, Any] = {
            "metrics": metrics or None,
            "weights": "equal" if even else weights,
        }
        if self._supplementary:  # which a weight of 0 may have made so
            options["supplementary"] = list(dict.fromkeys(self._supplementary))
        return Spelling([step for step in steps if step.argument], options)
