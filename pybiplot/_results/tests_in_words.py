"""The package's frames of tests are put into sentences, each kind known by its columns."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

import pandas as pd

from pybiplot._arrays import MARGIN
from pybiplot._design.p_values import adjusted
from pybiplot._errors import counted
from pybiplot._frames.printed_names import in_sentence, printed_names, with_level_names
from pybiplot._results.noted_tests import note_of
from pybiplot._results.shaping import marked_lines, untested_words
from pybiplot._shortening import and_joined, named

LEVEL = 0.05
_MOST_SAID, _MOST_GROUPS, _MOST_EACH = 8, 12, 3
_SIMPER, _INDICATORS = "group1 group2 variable average", "variable group statistic p_adjusted"


def p_text(p_value: float) -> str:
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"


def p_phrase(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def sentences_of_test(frame: pd.DataFrame) -> list[str]:
    """Return none for a frame of another kind, or for tests that have no p-value."""
    if "p_value" in frame and not is_simper(frame):  # whose ranking needs no test
        frame = frame[frame["p_value"].notna()]
    if "p_value" not in frame or not len(frame):
        return []
    kinds = [
        ("term df r2 pseudo_f", _of_terms),
        ("group1 group2 p_adjusted", _of_pairs),
        ("between r2 pseudo_f", _of_groups),
        ("f df1 df2 p_anova", _of_dispersions),
        ("variable level r2", _of_fitted_variables),
        ("test statistic f df1", _of_manova),
        ("statistic permutations", _of_statistic),
        (_SIMPER, _of_contributions),
        (_INDICATORS, _of_indicators),
    ]
    caveat = [note.caveat] if (note := note_of(frame)) and note.caveat else []
    for columns, say in kinds:
        if _has(frame, columns):
            return [*say(with_level_names(frame)), *caveat]
    return caveat


def _has(frame: pd.DataFrame, columns: str) -> bool:
    return set(columns.split()) <= set(frame.columns)


def is_simper(frame: pd.DataFrame) -> bool:
    return _has(frame, _SIMPER)


def are_indicators(frame: pd.DataFrame) -> bool:
    return _has(frame, _INDICATORS)


def marking(indicators: pd.DataFrame) -> pd.DataFrame:
    """Return the lines of the columns that mark a group beyond chance."""
    return indicators[indicators["p_adjusted"] <= LEVEL + MARGIN]


def _some(phrases: Iterable[str]) -> str:
    return named(phrases, _MOST_SAID)


def _names(frame: pd.DataFrame, key: str) -> list[str]:
    return in_sentence(printed_names([frame]), frame[key])


def _figures(line: Any) -> str:
    return f"pseudo-F = {line.pseudo_f:.2f}, {p_phrase(line.p_value)}"


def _of_terms(frame: pd.DataFrame) -> list[str]:
    first, *others = frame.itertuples()
    if first.term == "Model" and not others:
        return [f"The model explains {first.r2:.1%} of the inertia ({_figures(first)})."]
    lines = zip(_names(frame, "term"), (first, *others), strict=True)
    each = (f"{name} {own.r2:.1%} ({_figures(own)})" for name, own in lines)
    title = note.title if (note := note_of(frame)) else "Permutation test"
    return [f"{title}, with each one's share of the inertia: {_some(each)}."]


def _of_groups(frame: pd.DataFrame) -> list[str]:
    line: Any = next(frame.itertuples())
    return [f"By PERMANOVA, the groups explain {line.r2:.1%} of the inertia ({_figures(line)})."]


def _of_pairs(frame: pd.DataFrame) -> list[str]:
    apart = frame[frame["p_adjusted"] <= LEVEL]
    count = f"Of {len(frame):,} pair{'s' * (len(frame) > 1)} of groups, {len(apart) or 'none'}"
    each = (f"{o.group1} against {o.group2} ({p_phrase(o.p_adjusted)})" for o in apart.itertuples())
    verb = ("differ" if len(apart) > 1 else "differs") + (" in dispersion" if "f" in frame else "")
    return [f"{count} {verb} at {LEVEL}{f': {_some(each)}' if len(apart) else ''}."]


def _of_dispersions(frame: pd.DataFrame) -> list[str]:
    said = []
    for k, line in enumerate(frame.head(_MOST_SAID).itertuples()):
        groups = f"groups of {_names(frame, 'term')[k]}" if "term" in frame else "groups"
        figures = f"F = {line.f:.2f}, {p_phrase(line.p_value)}"
        said.append(
            f"The {groups} differ in dispersion ({figures}), so a small p-value of PERMANOVA may "
            "come from their spread, and not from where they lie."
            if line.p_value <= LEVEL
            else f"No difference in dispersion is found between the {groups} ({figures})."
        )
    return said


def _of_fitted_variables(frame: pd.DataFrame) -> list[str]:
    """Those that shaped the map go untested, and the others must stand out among so many."""
    lines = frame.drop_duplicates("variable").sort_values("r2", ascending=False, kind="stable")
    void, lines = marked_lines(lines), lines.assign(variable=_names(lines, "variable"))
    said, lines = untested_words(lines["variable"][void].tolist()), lines[~void]
    if not len(lines):
        return said

    def each(chosen: pd.DataFrame) -> str:
        return _some(
            f"{o.variable} (r² = {o.r2:.2f}, {p_phrase(o.p_value)})" for o in chosen.itertuples()
        )

    chances = lines["p_value"].to_numpy(dtype=float)
    clear = adjusted(chances, "fdr") <= LEVEL + MARGIN
    if len(doubtful := lines[~clear & (chances <= LEVEL)]):
        said.insert(0, f"Among {len(lines):,} tests, {each(doubtful)} may well be chance.")
    if clear.any():
        return [f"Of the fitted variables, the map goes with {each(lines[clear])}.", *said]
    return [f"No {'other ' * bool(void.any())}fitted variable goes with the map at {LEVEL}.", *said]


def _of_manova(frame: pd.DataFrame) -> list[str]:
    line: Any = next(frame.itertuples())
    verdict = "differ" if line.p_value <= LEVEL else "are not found to differ"
    return [f"By MANOVA, the groups' means {verdict} (F = {line.f:.2f}, {p_phrase(line.p_value)})."]


def _of_statistic(frame: pd.DataFrame) -> list[str]:
    line: Any = next(frame.itertuples())
    title = note.title if (note := note_of(frame)) else "Permutation test"
    if title != "ANOSIM":
        return [f"{title}: the correlation is {line.statistic:.3f} ({p_phrase(line.p_value)})."]
    verdict = (
        "differ, in place or in spread" if line.p_value <= LEVEL else "are not found to differ"
    )
    return [
        f"By ANOSIM, the groups {verdict} (R = {line.statistic:.3f}, {p_phrase(line.p_value)})."
    ]


def _leading(frame: pd.DataFrame, size: str, keys: list[str], figure: Callable[[Any], str]) -> str:
    """Return the largest lines of each group, or of each pair of groups, in words."""
    each, parts = [], frame.groupby(keys, sort=False)
    for key, own in islice(parts, _MOST_GROUPS // len(keys)):
        top = own.nlargest(_MOST_EACH, size)
        lines = zip(_names(top, "variable"), map(figure, top.itertuples()), strict=True)
        named = and_joined([f"{name} ({text})" if text else name for name, text in lines])
        each.append(f"for {' against '.join(map(str, key))}, {named}")
    return "; ".join(each) + (
        f"; and so on for {len(parts):,} in all" if len(parts) > len(each) else ""
    )


def _of_contributions(frame: pd.DataFrame) -> list[str]:
    def figure(line: Any) -> str:
        return "" if pd.isna(line.p_value) else p_phrase(line.p_value)

    each = _leading(frame[frame["average"] > 0], "average", ["group1", "group2"], figure)
    return [
        f"By SIMPER, these add most to the dissimilarity of two groups: {each or 'none'}.",
        "SIMPER mostly ranks the plentiful and variable columns, which would lead between any "
        "groups. Only a small p-value says that one adds more than that.",
    ]


def _of_indicators(frame: pd.DataFrame) -> list[str]:
    clear, start = marking(frame), f"By the indicator values of {counted(len(frame), 'column')},"
    end = f"a group at a false discovery rate of {LEVEL}."
    if not len(clear):
        return [f"{start} none is found to mark {end}"]
    each = _leading(clear, "statistic", ["group"], lambda line: f"{line.statistic:.2f}")
    verb = "mark" if len(clear) > 1 else "marks"
    return [f"{start} {len(clear):,} {verb} {end} The strongest are: {each}."]
