"""All columns are set against an outcome, whole and level by level."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pybiplot._arrays import TINY, Floats, ratio
from pybiplot._design.p_values import r_squared_tail
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import level_labels
from pybiplot._results import frames
from pybiplot._results.tests_in_words import LEVEL
from pybiplot._tools.description.lines import GroupTester, lines_frame
from pybiplot._tools.description.sentences import adjusted_for, tests_among
from pybiplot._tools.profile.associations import Outcome, OutcomeAssociation

NUMBER_COLUMNS = ["variable", "level", "in_level", "overall", "estimate", "v_test", "p_value"]
_DRAWS = 200  # random tables, times the number of columns: they add 0.5% to the level at most


@dataclass(frozen=True, eq=False)
class Findings:
    outcome: Outcome
    variables: pd.DataFrame  # each `OutcomeAssociation`, and whether it `is_clear` of chance
    lines: pd.DataFrame  # of groups or levels, with `kind` and `p_adjusted`

    @property
    def of_number(self) -> bool:
        return self.outcome.column.is_quantity

    @property
    def groups(self) -> Any:
        """Return the levels of an outcome that is a grouping."""
        column = self.outcome.column
        return level_labels(column)

    @property
    def head_counts(self) -> Floats:
        """Return how many rows each stands for, which in a survey is one respondent."""
        weights = self.outcome.weights
        return np.ones(len(weights)) if self.outcome.sampling else weights


def findings(outcome: Outcome, columns: Sequence[Column]) -> Findings:
    """Return them with the strongest column first.

    A column is clear of chance if one of its lines is. Their tests hold for rare levels and skewed
    numbers too, where chi-square and F would find too much. Many small levels may be clear only
    together, so a table is clear too if no random one is as extreme.
    """
    found = [outcome.against(column) for column in columns]
    variables = pd.DataFrame(found, columns=list(OutcomeAssociation._fields))
    variables["variable"] = frames.labels(column.name for column in columns)
    clear = np.zeros(len(columns), dtype=bool)
    if outcome.column.is_quantity:
        lines, numbers = _of_levels(outcome, columns), variables["statistic"] == "correlation"
        count = int(numbers.sum()) + tests_among(lines["n_levels"])
        own = variables[numbers]
        clear[numbers] = adjusted_for(count, _deviates(own), own["skewness"]) <= LEVEL
    else:
        groups = GroupTester(
            outcome.column.values.astype(np.intp), outcome.weights, outcome.sampling
        )
        lines = lines_frame([groups.of(column) for column in columns])
        count = tests_among(np.full(len(lines), len(groups.sizes)))
    lines["p_adjusted"] = adjusted_for(count, lines["cautious"], lines["skewness"])
    marked = set(lines["variable"][lines["p_adjusted"] <= LEVEL])
    clear |= [column.name in marked for column in columns]
    draws = _DRAWS * len(columns)
    for k, own in enumerate(found):
        if not clear[k] and own.statistic == "cramers_v" and own.p_value * draws <= 1:
            clear[k] = outcome.outdoes_chance(columns[k], draws)
    variables["is_clear"] = clear
    order = np.argsort(-variables["strength"].round(6).to_numpy(), kind="stable")
    return Findings(outcome, variables.iloc[order].reset_index(drop=True), lines)


def _deviates(correlations: pd.DataFrame) -> Floats:
    """Return the normal deviates that have their p-values."""
    tails = correlations["p_value"].to_numpy(dtype=float).clip(min=TINY) / 2
    return np.asarray(np.copysign(ndtri(tails), correlations["value"].to_numpy(dtype=float)))


def _of_levels(outcome: Outcome, columns: Sequence[Column]) -> pd.DataFrame:
    """Return the outcome's mean in each level of each categorical column, the highest first."""
    parts = [_of_column(outcome, column) for column in columns if not column.is_quantity]
    if not parts:
        return pd.DataFrame(columns=[*NUMBER_COLUMNS, "kind", "skewness", "cautious", "n_levels"])
    lines = pd.concat(parts, ignore_index=True)
    order = np.argsort(-lines["v_test"].round(9).to_numpy(), kind="stable")
    return lines.iloc[order].reset_index(drop=True)


def _of_column(outcome: Outcome, column: Column) -> pd.DataFrame:
    number, codes = outcome.column, column.values.astype(np.intp)
    groups = GroupTester(codes, outcome.weights, outcome.sampling)
    found, size, total = groups.of_number(number), len(groups.sizes), groups.sizes.sum()
    v_tests, p_values = found.v_tests[:, 0], found.p_values[:, 0]
    if outcome.sampling is None:  # condes tests the correlation of the level's indicator
        p_values = r_squared_tail(ratio(v_tests**2, total - 1).clip(max=1), 1, total)
    means = pd.Series(found.inside[:, 0]).infer_objects()
    return pd.DataFrame(
        {
            "variable": frames.labels([column.name] * size),
            "level": frames.labels(column.coding.labels(np.arange(size))),
            "in_level": means,
            "overall": found.overall[0],
            "estimate": means - means.mean(),
            "v_test": v_tests,
            "p_value": p_values,
            "kind": number.kind,
            "skewness": None if found.skews is None else found.skews[:, 0],
            "cautious": found.cautious[:, 0],
            "n_levels": size,
        }
    )
