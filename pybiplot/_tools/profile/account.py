"""A profile is put into sentences, which name only what chance would not give."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._errors import counted
from pybiplot._frames.batteries import stem_sentences
from pybiplot._frames.printed_names import Printed, in_sentence, level_names
from pybiplot._results.narrative import label_texts
from pybiplot._results.tests_in_words import LEVEL
from pybiplot._shortening import and_joined
from pybiplot._tools.description import sentences
from pybiplot._tools.profile.findings import Findings

SYMBOLS = {"correlation": "r", "eta2": "η²", "cramers_v": "Cramér's V"}
_MOST_NAMED, _MOST_GROUPS = 6, 30


def headline(found: Findings, printed: Printed) -> str:
    """Return the sentence that names the columns which go most with the outcome."""
    column, sampling = found.outcome.column, found.outcome.sampling
    rows = sampling.in_words() if sampling else counted(round(found.head_counts.sum()), "row")
    subject = f"In {rows}, {in_sentence(printed, [column.name])[0]}"
    clear, tried = _clear(found, printed), counted(len(found.variables), "column")
    if not len(clear):
        return f"{subject} goes with none of the {tried} by more than chance would give."
    each = [
        f"{own.text} ({SYMBOLS[own.statistic]} = {own.value:.2f})"
        for own in clear.head(_MOST_NAMED).itertuples()
    ]
    if len(clear) <= _MOST_NAMED:
        return f"{subject} goes with {len(clear):,} of the {tried}: {and_joined(each)}."
    return f"{subject} goes with {len(clear):,} of the {tried}, and most with {and_joined(each)}."


def stems(found: Findings, printed: Printed) -> list[str]:
    """Return the sentences that complete the items of a battery that the headline names."""
    named = [found.outcome.column.name, *_clear(found, printed)["variable"].head(_MOST_NAMED)]
    return stem_sentences(printed.get(name) for name in named)


def _clear(found: Findings, printed: Printed) -> pd.DataFrame:
    variables = found.variables
    texts = in_sentence(printed, variables["variable"])
    return variables.assign(text=texts)[variables["is_clear"]]


def of_groups(found: Findings, printed: Printed) -> tuple[list[str], pd.DataFrame]:
    """Return a sentence about each group, and a table of their strongest traits."""
    column = found.outcome.column
    sizes, masses = (
        np.bincount(column.values, w) for w in (found.head_counts, found.outcome.weights)
    )
    names = label_texts(level_names(printed, column.name, found.groups))
    if all(isinstance(own, Real) for own in level_names(printed, column.name, found.groups)):
        names = [f"{in_sentence(printed, [column.name])[0]} = {own}" for own in names]
    if not (found.lines["p_adjusted"] <= LEVEL).any():
        return [], pd.DataFrame()
    lines, said, tables = sentences.with_texts(found.lines, printed), [], []
    for code in np.sort(np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]):
        own = sentences.traits(lines[lines["cluster"] == code + 1])
        extent = sentences.extent(sizes[code], masses[code] / masses.sum())
        said.append(f"The group {names[code]} ({extent}) {sentences.predicate(own)}.")
        tables.append(sentences.traits_table(own, names[code]))
    if len(sizes) > _MOST_GROUPS:
        said.append(f"The {len(sizes) - _MOST_GROUPS:,} smaller groups are in levels.")
    table = pd.concat(tables, ignore_index=True)
    return said, table.rename(columns={"cluster": "group", "in_cluster": "in_group"})


def of_number(found: Findings, printed: Printed) -> tuple[list[str], pd.DataFrame]:
    """Return a sentence about each of the leading columns, and a table of the levels they name."""
    lines = sentences.with_texts(found.lines[found.lines["p_adjusted"] <= LEVEL], printed)
    lines, said, shown = lines.assign(in_cluster=lines["in_level"]), [], []
    for own in _clear(found, printed).head(_MOST_NAMED).itertuples():
        if own.statistic == "correlation":
            said.append(f"It {'rises' if own.value > 0 else 'falls'} with {own.text}.")
            continue
        levels = lines[[name == own.variable for name in lines["variable"]]]
        ends = levels[levels["v_test"] > 0].head(1), levels[levels["v_test"] < 0].tail(1)
        phrases = [_level_phrase(line) for end in ends for line in end.itertuples()]
        said.append(f"By {own.text}, it is {and_joined(phrases)}.")
        shown += list(levels.index)
    table = found.lines.loc[shown, ["variable", "level", "in_level", "overall", "v_test"]]
    return said, table.assign(p_adjusted=found.lines["p_adjusted"]).reset_index(drop=True)


def _level_phrase(line: Any) -> str:
    word = sentences.direction(line.kind, line.v_test > 0)
    return f"{word} for {line.level_text} ({' against '.join(sentences.figure_texts(line))})"


def method(found: Findings) -> str:
    """Return the sentences on how the profile was made."""
    measures = (
        "correlations with the numbers and by η² with the categories"
        if found.of_number
        else "η² with the numbers and by Cramér's V with the categories"
    )
    design = " All tests allowed for the survey's design (Lumley 2004)."
    design += " A trait was named only if it also passed the test that ignores the design."
    exact = " A table of two categories also counted if it passed a simulated exact test at 0.5%."
    more = design if found.outcome.sampling else "" if found.of_number else exact
    return (
        f"The outcome was described by {measures}, and by v-tests of their levels (Husson et al. "
        "2010). Columns were ranked by the deviance that they explained beyond chance. The v-tests "
        "allowed for skewness, and were adjusted by Bonferroni's rule over all columns and "
        f"levels.{more}"
    )
