"""The plan of "auto" applies its rules to a table, and spells out what they chose."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.per_row import named_columns, row_frequencies, row_values
from pybiplot._errors import Notes, mention
from pybiplot._frames.column_checks import reason_to_leave_out
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import LevelCoding, in_order, with_missing_level
from pybiplot._frames.dask.first_pass import Sample, sample_of
from pybiplot._frames.dask.partitions import mapped
from pybiplot._frames.intake import check_size
from pybiplot._frames.non_answers import NonAnswers
from pybiplot._frames.roles.find import column_roles
from pybiplot._frames.roles.labels import MANY_LEVELS
from pybiplot._frames.roles.role import Role
from pybiplot._frames.steps import Step
from pybiplot._frames.table import Table
from pybiplot._frames.zeros import with_zeros
from pybiplot._metrics.auto.non_answers import non_answers_among
from pybiplot._metrics.auto.recodings import recodings
from pybiplot._metrics.auto.rules import Choice, batteries, choose
from pybiplot._metrics.auto.survey import Surveyed, survey
from pybiplot._metrics.columns.custom import Metric
from pybiplot._metrics.terms import MetricPlan, Spelling, Term

_TO_KEEP_THEM = f"To map them as answers, pass {mention(missing='level')}."
_TO_KEEP_ROWS = f"To keep their rows, pass {mention(missing='center')}."


def plan_for(
    names: pd.Index, metrics: Any, *rules: Any, keeps_rows: bool, **more: Any
) -> MetricPlan:
    """Return the plan for a method's options, which are those of `MetricPlan` or `AutoPlan`."""
    if isinstance(metrics, str) and metrics == "auto":
        return AutoPlan(names, metrics, *rules, keeps_rows=keeps_rows, **more)
    return MetricPlan(names, metrics, *rules, **more)


def _roles(columns: Sequence[Surveyed], rows: int | None, weighted: bool) -> dict[Hashable, Role]:
    """Return the roles of the columns that are not left out by every method anyway."""
    found = column_roles([seen.column for seen in columns], rows=rows, weighted=weighted)
    for seen in columns:
        if seen.counted and reason_to_leave_out(seen.column, False, seen.rows):
            found.pop(seen.name, None)
        elif not (seen.counted or seen.column.is_quantity):
            found.setdefault(seen.name, MANY_LEVELS)
    return found


def _is_centred(column: Column, missing: str) -> bool:
    return missing in ("center", "zero") or (missing == "level" and column.is_quantity)


def _non_answers(
    columns: Sequence[Surveyed], frame: pd.DataFrame, missing: str
) -> NonAnswers | None:
    """Return those that are to be missing. They stay if a gap would be a level, or a zero."""
    if missing == "level":
        return None
    found = non_answers_among(columns, frame)
    if missing != "zero":
        return found
    levelled = {seen.name for seen in columns if not seen.column.is_quantity}
    return found.of_columns(levelled - set(found.numeric))


def _has_no_gaps(columns: Sequence[Surveyed], frame: pd.DataFrame, rules: Any) -> bool:
    """Return whether nothing is missing but the non-answers, which may then be centred."""
    gaps = [seen.gaps for seen in columns]
    gaps.append(
        np.isnan(row_frequencies(frame, rules.get("row_weights"), allow_missing=True)).sum()
    )
    for option, spec in rules.get("covariates", {}).items():
        gaps.append(spec is not None and row_values(frame, spec, option).hasnans)
    return not any(gaps)


def _without(found: NonAnswers, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with gaps for its non-answers. A Dask frame takes one more pass."""
    if not isinstance(frame, Sample):
        return found.removed(frame)
    data = mapped(frame.partitions.data, found.removed, found.removed(pd.DataFrame(frame)))
    return sample_of(replace(frame.partitions, data=data))


class AutoPlan(MetricPlan):
    """It decides in `prepare`, when it first sees the values.

    Non-answers are centred where they would be refused; or if it `keeps_rows`, cost their rows.
    """

    goes_by_kind = False

    def __init__(self, *options: Any, keeps_rows: bool = False, **more: Any) -> None:
        super().__init__(*options, **more)
        self._overruled = ("raise", "drop") if keeps_rows else ("raise",)
        self.equal = True
        self._supplementary: list[Hashable] = []
        self._left_out: dict[Hashable, Role] = {}
        self._choices: dict[Hashable, Choice] = {}
        self._non_answers = NonAnswers()
        self._missing: str | None = None  # the rule, if it is not the one that was given

    def prepare(self, frame: pd.DataFrame, notes: Notes, **rules: Any) -> Table:
        check_size(frame)
        specs = [rules.get("row_weights"), *rules.get("covariates", {}).values()]
        used = [name for spec in specs for name in named_columns(frame, spec)]
        unwanted = rules.pop("left_out", None) or {}
        filled = with_zeros(frame, rules["missing"], lambda _: None, set(frame.columns) - set(used))
        columns = survey(filled, rules.get("row_weights"), [*used, *unwanted])
        if found := _non_answers(columns, frame, rules["missing"]):
            if rules["missing"] in self._overruled and _has_no_gaps(columns, frame, rules):
                rules["missing"] = self._missing = "center"
            frame = _without(found, frame)
            again = survey(frame, rules.get("row_weights"), set(frame) - set(found.values))
            columns = list({seen.name: seen for seen in (*columns, *again)}.values())
        self._supplementary = rules.get("supplementary", [])
        # A column that the user named is wanted, whatever it holds.
        named = {*self._supplementary, *self._weights}
        rows = frame.summary.n_rows if isinstance(frame, Sample) else None
        roles = _roles(columns, rows, weighted=rules.get("row_weights") is not None)
        codes = {name for name, role in roles.items() if role.kind == "code"}
        self._left_out = {n: role for n, role in roles.items() if not (n in codes or n in named)}
        judged = len(self._left_out) < len(columns)  # or else nothing would be left to map
        if not judged:
            self._left_out = {}
        others = (s for s in columns if not (s.name in self._left_out or s.name in named))
        self._left_out |= recodings(list(others))
        columns = [seen for seen in columns if seen.name not in self._left_out]
        rule, shared = rules["missing"], batteries(columns)
        self._choices = {
            s.name: choose(s, s.name in codes, _is_centred(s.column, rule), shared.get(s.name))
            for s in columns
        }
        rules["left_out"] = {**unwanted, **self._left_out}
        rules["intended"] = set(frame.columns) if judged else named
        if found is not None:
            self._non_answers = found = found.of_columns(self._choices)
            found.report(notes, _TO_KEEP_ROWS if rules["missing"] == "drop" else _TO_KEEP_THEM)
        return replace(super().prepare(frame, notes, chosen=None, **rules), non_answers=found)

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
        choice, reason = self._choice(term.name), term.reason
        if (share := choice.share) < 1:
            few = "have a value" if choice.mostly_missing else "differ"
            reason += f"; few rows {few}, so {share:.0%} of a share"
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
            *self._non_answers.steps(),
            Step("astype", None, dtypes),
            Step("fillna", None, blanks),
        ]
        weights = {term.name: term.weight for term in terms}
        even = all(self._choice(name).share == self.weight_rule(name) == 1 for name in weights)
        options: dict[str, Any] = {
            "metrics": metrics or None,
            "weights": "equal" if even else weights,
        }
        if self._missing:
            options["missing"] = self._missing
        if self._supplementary:  # which a weight of 0 may have made so
            options["supplementary"] = list(dict.fromkeys(self._supplementary))
        return Spelling([step for step in steps if step.argument], options)
