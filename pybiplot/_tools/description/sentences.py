"""Each group is described in a sentence, by the few columns that mark it most."""

from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from pybiplot._arrays import Floats
from pybiplot._errors import counted
from pybiplot._frames.printed_names import Printed, in_sentence, with_level_names
from pybiplot._plotting.wording import tick_texts
from pybiplot._results.narrative import label_texts
from pybiplot._results.tests_in_words import LEVEL
from pybiplot._shortening import and_joined

_MOST_TRAITS, _MOST_LINES = 4, 8  # of one group: in a sentence, and in a table
_MINOR = 0.25  # and so is one whose v-test is under this share of the strongest
_SYMMETRIC = 1e-6  # a tail that is no longer than this is as good as normal
_WORDS = {"date": ("early", "late"), "duration": ("short", "long"), "share": ("less", "more")}


def with_texts(lines: pd.DataFrame, printed: Printed) -> pd.DataFrame:
    """Return the groups' description, with each variable and level as a sentence names it."""
    levels = with_level_names(lines, printed)["level"]
    texts = in_sentence(printed, lines["variable"]), label_texts(levels)
    return lines.assign(level=levels, variable_text=texts[0], level_text=texts[1])


def with_adjusted(lines: pd.DataFrame, shaped: Collection[Hashable]) -> pd.DataFrame:
    """Return it with `p_adjusted`: Bonferroni's, over all columns, levels and clusters.

    A column that `shaped` the map gets none. The clusters were made to differ in it, so its
    v-test only ranks.
    """
    tested = np.array([name not in shaped for name in lines["variable"]], dtype=bool)
    count = tests_among(np.full(tested.sum(), lines["cluster"].to_numpy().max(initial=0)))
    adjusted = adjusted_for(count, lines["cautious"], lines["skewness"])
    return lines.assign(p_adjusted=np.where(tested, adjusted, np.nan))


def tests_among(n_groups: Any) -> int:
    """Return how many tests some lines make, given the number of groups that each compares."""
    # Of two groups, each is the other's rest, so their tests are the same ones.
    return int(np.ceil(np.where(np.asarray(n_groups) == 2, 0.5, 1).sum()))


def adjusted_for(count: int, v_tests: Any, skews: Any) -> Floats:
    """Return the p-values of some v-tests, by Bonferroni's rule for `count` tests."""
    deviates = _deviates(np.asarray(v_tests, dtype=float), np.asarray(skews, dtype=float))
    return np.asarray(max(count, 1) * 2 * ndtr(-deviates)).clip(max=1)


def _deviates(v_tests: Floats, skews: Floats) -> Floats:
    """Return the sizes of v-tests, made less where chance has a long tail on their side.

    A small cluster's mean of a skewed column is far from normal. This is the root of the deviance
    of a gamma distribution that has its skewness.
    """
    excess = (v_tests * skews / 2).clip(min=_SYMMETRIC)
    return np.asarray(np.abs(v_tests) * np.sqrt(2 * (excess - np.log1p(excess))) / excess)


def traits(lines: pd.DataFrame) -> pd.DataFrame:
    """Return the telling lines of one cluster's description: one per column, strongest first."""
    lines = lines[lines["p_adjusted"].fillna(lines["p_value"]) <= LEVEL]
    # What a cluster has says more than what it lacks, so that speaks for a column if it can.
    lacking = (lines["kind"].isin(["level", "share"]) & (lines["v_test"] < 0)).to_numpy()
    strengths = lines["v_test"].abs().to_numpy() * np.where(lacking, 0.5, 1)
    order = np.argsort(-strengths.round(9), kind="stable")
    lines = lines.iloc[order[strengths[order] >= _MINOR * strengths.max(initial=0)]]
    return lines[~lines["variable"].duplicated()]


def predicate(lines: pd.DataFrame) -> str:
    """Return the end of a sentence about one cluster, from its `traits`."""
    phrases = [_phrase(line) for line in lines.head(_MOST_TRAITS).itertuples()]
    return f"has {and_joined(phrases)}" if phrases else "differs from the rest in no one column"


def extent(size: float, share: float) -> str:
    return f"{counted(round(size), 'row')}, {share:.0%}"


def traits_table(lines: pd.DataFrame, group: Any) -> pd.DataFrame:
    """Return the strongest of one group's `traits`, with the sentences' figures."""
    lines = lines.head(_MOST_LINES)
    figures = [figure_texts(line) for line in lines.itertuples()]
    return lines[
        ["cluster", "variable", "level", "in_cluster", "overall", "v_test", "p_adjusted"]
    ].assign(
        cluster=[group] * len(lines),
        in_cluster=[inside for inside, _ in figures],
        overall=[overall for _, overall in figures],
    )


def direction(kind: str, high: bool) -> str:
    return _WORDS.get(kind, ("low", "high"))[int(high)]


def examples(names: pd.Index) -> str:
    """Return the sentence that names a cluster's most typical rows."""
    return f"Most typical: {', '.join(label_texts(names))}."


def _phrase(line: Any) -> str:
    name, high = line.variable_text, line.v_test > 0
    figures = " against ".join(figure_texts(line))
    if line.kind == "level":
        return f"{'less often ' * (not high)}{name} = {line.level_text} ({figures})"
    return f"{direction(line.kind, high)} {name} ({figures})"


def figure_texts(line: Any) -> list[str]:
    """Return a line's value in the cluster and overall, with the digits that tell them apart."""
    values = [line.in_cluster, line.overall]
    if line.kind in ("date", "duration"):
        return _time_texts(values)
    shares = line.kind in ("level", "share")
    # Without their last digits, so that rounding error cannot decide a half.
    values = [float(f"{(100 if shares else 1) * value:.13g}") for value in values]
    gap, size = abs(values[0] - values[1]), max(map(abs, values))
    wanted = [(0 if shares else 2) - _magnitude(size), (not shares) - _magnitude(gap)]
    if not shares and not 1e-4 < size < 1e15:
        return [f"{value:.3g}" for value in values]
    comma, digits = "," * (size >= 10_000), int(np.clip(max(wanted), 0, 9))  # a year has no comma
    return [f"{value:{comma}.{digits}f}{'%' * shares}" for value in values]


def _magnitude(value: float) -> int:
    return int(np.floor(np.log10(value))) if value > 0 else 0


def _time_texts(values: list[Any]) -> list[str]:
    """Return two dates or durations, in the coarsest unit of which their gap holds a few."""
    if not isinstance(values[0], pd.Timestamp | pd.Timedelta):
        return [str(value) for value in values]
    values = [v.tz_localize(None) if isinstance(v, pd.Timestamp) else v for v in values]
    gap = abs(values[0] - values[1])
    unit = next((unit for unit in ("D", "h", "min", "s") if gap > pd.Timedelta(3, unit)), "us")
    return tick_texts([value.round(unit) for value in values])
