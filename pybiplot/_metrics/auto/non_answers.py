"""These rules find a table's non-answers: by their words, a file's labels, or their codes."""

import re
from collections.abc import Collection, Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.numbers import not_numbers
from pybiplot._frames.non_answers import (
    NonAnswers,
    file_codes,
    is_doubt,
    is_ignorance,
    spelled_as_non_answers,
)
from pybiplot._metrics.auto.bands import band_order
from pybiplot._metrics.auto.survey import Surveyed, survey
from pybiplot._metrics.auto.words import scale_order

_MOST_WORDS = 500  # more are names or free text, and not the answers to a closed question
_CERTAINTY = re.compile(r"\b(sure|certain|confident|decided|known)\b", re.IGNORECASE)
_HIGH_CODES = {
    n
    for nines in (99, 999, 9999)
    for n in (nines // 9 * 7, nines // 9 * 8, nines - 2, nines - 1, nines)
}
_CODES = _HIGH_CODES | {66, -7, -8, -9} | {-code for code in _HIGH_CODES}
_FAR = 4  # such a code is over so many times the highest answer
_LEAST_STEPS = 4


def find_non_answers(frame: pd.DataFrame, skipped: Collection[Hashable] = ()) -> NonAnswers:
    """Return those of a frame's columns, other than the `skipped` weights or groups."""
    return non_answers_among(survey(frame, None, skipped), frame)


def non_answers_among(columns: Sequence[Surveyed], frame: pd.DataFrame) -> NonAnswers:
    """Return the same, for columns of the frame that have been surveyed."""
    codes = file_codes(frame)
    values, numeric, guessed = dict[Hashable, list[Any]](), [], {}
    for seen in columns:
        if isinstance(seen.column.coding, LevelCoding):
            found, are_numbers = _of_levels(seen.column.coding.levels, seen.column.is_ordered)
            numeric += [seen.name] if are_numbers else []
        else:
            kept = codes[seen.name].kept if seen.name in codes else ()
            found = [code for code, _ in kept if code in seen.values]
            guessed[seen.name] = [] if found else _unlabelled_codes(seen)
        if found:
            values[seen.name] = found
    # One stray 99 may be a real value, and so may a few in a wide table of counts.
    if sum(map(len, guessed.values())) >= max(2, len(guessed) / 10):
        values |= {name: own for name, own in guessed.items() if own}
    labels = {(name, code): label for name, own in codes.items() for code, label in own.kept}
    gapped = [seen.name for seen in columns if seen.gaps and seen.name in codes]
    declared = {name: codes[name].missing for name in gapped if codes[name].missing}
    return NonAnswers(values, numeric, labels, declared)


def _of_levels(levels: Any, ordered: bool) -> tuple[list[Any], bool]:
    """Return a column's non-answers, and whether it is a column of numbers but for those."""
    if len(levels) > _MOST_WORDS and not_numbers(pd.Series(levels[:_MOST_WORDS])).mean() > 0.5:
        return [], False
    words = levels[not_numbers(pd.Series(levels, dtype=object))].tolist()
    if len(words) > _MOST_WORDS or not (found := spelled_as_non_answers(words)):
        return [], False
    answers = [level for level in levels.tolist() if level not in found]
    are_numbers = len(found) == len(words)
    if ordered:
        found = [level for level in found if not _is_step(level, levels.tolist(), answers)]
    elif not are_numbers:
        found = [level for level in found if not is_doubt(level) or _spoils(level, answers)]
    if len(levels) - len(found) < 2:  # with one answer left, they are all that the column says
        return [], False
    return found, are_numbers and not ordered


def _is_step(level: str, levels: list[Any], answers: list[Any]) -> bool:
    """Return whether a declared order puts it on the scale."""
    below = sum(own in answers for own in levels[: levels.index(level)])
    if not is_doubt(level):
        return is_ignorance(level) and 2 * below == len(answers)
    return 0 < below < len(answers) or any(_CERTAINTY.search(str(own)) for own in answers)


def _spoils(doubt: str, answers: list[Any]) -> bool:
    """Return whether the answers make a scale on which a level such as "Not sure" has no place."""
    if len(answers) < 3 or not all(isinstance(answer, str) for answer in answers):
        return False
    return bool(scale_order(answers) or band_order(answers)) and not scale_order([*answers, doubt])


def _unlabelled_codes(seen: Surveyed) -> list[int]:
    """Return codes such as 88 or -9 that stand far from a run of whole numbers."""
    values = seen.values
    if not ({values[0], values[-1]} & _CODES and seen.counted and seen.is_whole):
        return []
    coded = np.isin(values, list(_CODES))
    high = values[~coded].max(initial=0)
    coded &= (values < 0) | (values > _FAR * high)
    rest = values[~coded]
    is_run = len(rest) >= _LEAST_STEPS and rest[0] >= 0 and np.ptp(rest) < 1.25 * len(rest)
    return values[coded].astype(int).tolist() if is_run else []
