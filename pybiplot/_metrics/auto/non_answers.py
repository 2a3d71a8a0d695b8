"""These rules find a table's non-answers: by their words, a file's labels, or their codes."""

import re
from collections.abc import Collection, Hashable, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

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
_HIGH_CODES = {77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 7777, 8888, 9997, 9998, 9999}
_CODES = _HIGH_CODES | {66, -7, -8, -9} | {-code for code in _HIGH_CODES}
_FAR, _NEAR = 4, 2  # such a code is over so many times the highest answer
_LEAST_STEPS = 4


def find_non_answers(frame: pd.DataFrame, skipped: Collection[Hashable] = ()) -> NonAnswers:
    """Return those of a frame's columns, other than the `skipped` weights or groups."""
    return non_answers_among(survey(frame, None, skipped), frame)


def non_answers_among(columns: Sequence[Surveyed], frame: pd.DataFrame) -> NonAnswers:
    """Return the same, for columns of the frame that have been surveyed."""
    codes = file_codes(frame)
    values, numeric, unlabelled = dict[Hashable, list[Any]](), [], []
    for seen in columns:
        if not seen.column.is_quantity:
            found, are_numbers = _of_levels(seen)
            numeric += [seen.name] if are_numbers else []
        else:
            kept = codes[seen.name].kept if seen.name in codes else ()
            found = [code for code, _ in kept if code in seen.values]
            unlabelled += [] if found else [seen]
        if found:
            values[seen.name] = found
    values |= _unlabelled_codes(unlabelled)
    labels = {(name, code): label for name, own in codes.items() for code, label in own.kept}
    gapped = [seen.name for seen in columns if seen.gaps and seen.name in codes]
    declared = {name: codes[name].missing for name in gapped if codes[name].missing}
    return NonAnswers(values, numeric, labels, declared)


def _of_levels(seen: Surveyed) -> tuple[list[Any], bool]:
    """Return a column's non-answers, and whether it is a column of numbers but for those."""
    words = levels = seen.column.coding.labels(seen.values).tolist()
    if len(levels) > _MOST_WORDS > 2 * len(_without_numbers(levels[:_MOST_WORDS])):
        words = _without_numbers(levels)  # many levels, but mostly numbers
    if len(words) > _MOST_WORDS or not (found := spelled_as_non_answers(words)):
        return [], False
    answers, ordered = [level for level in levels if level not in found], seen.column.is_ordered
    are_numbers = len(_without_numbers(words)) == len(found)
    if len(levels) == seen.rows and not are_numbers:  # they name the rows of a cross-tabulation
        return [], False
    if ordered:
        found = [level for level in found if not _is_step(level, levels, answers)]
    elif not are_numbers:
        found = [level for level in found if not is_doubt(level) or _spoils(level, answers)]
    if len(levels) - len(found) < 2:  # with one answer left, they are all that the column says
        return [], False
    return found, are_numbers and not ordered


def _without_numbers(levels: list[Any]) -> list[Any]:
    return list(compress(levels, not_numbers(pd.Series(levels, dtype=object))))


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


def _unlabelled_codes(columns: Sequence[Surveyed]) -> dict[Hashable, list[int]]:
    """Return codes such as 88 or -9 that stand far from a run of whole numbers."""
    plain = [own for seen in columns for own in _codes_beyond(seen, _CODES, _FAR)]
    # One stray 99 may be a real value, and so may a few in a wide table of counts.
    if len(plain) < max(2, len(columns) / 10):
        return {}
    # Once a table is known to have codes, nearer ones count too, as 8 does after 1 to 4.
    found = {
        seen.name: _codes_beyond(seen, _CODES, _NEAR)
        or (_codes_beyond(seen, {7, 8, 9}, 1.5) if seen.values[0] == 1 else [])
        for seen in columns
    }
    return {name: own for name, own in found.items() if own}


def _codes_beyond(seen: Surveyed, codes: set[int], factor: float) -> list[int]:
    """Return those that are negative, or over so many times the top of the column's run."""
    values = seen.values
    if not ({values[0], values[-1]} & codes and seen.counted and seen.is_whole):
        return []
    coded = np.isin(values, list(codes))
    coded &= (values < 0) | (values > factor * values[~coded].max(initial=0))
    rest = values[~coded]
    is_run = len(rest) >= _LEAST_STEPS and rest[0] >= 0 and np.ptp(rest) < 1.25 * len(rest)
    return values[coded].astype(int).tolist() if is_run else []
