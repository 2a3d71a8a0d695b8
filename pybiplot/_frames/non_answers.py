"""A non-answer, such as "Don't know" or "Refused", is no step of a scale and no category.

This has their English spellings, what a file says of its codes, and their removal from a frame.
`_metrics/auto/non_answers.py` finds those of a table.
"""

import json
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pybiplot._design.labels import labelled_like
from pybiplot._errors import Notes
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.numbers import ScoreCoding
from pybiplot._frames.printed_names import Printed, in_sentence
from pybiplot._frames.steps import Among, Step
from pybiplot._shortening import how_many_fit, named

_CODES = "_pybiplot_codes"  # in attrs, as one JSON string, which is cheap to copy and suits Parquet
_LONGEST = 80
_IGNORANCE = (
    r"(dont|do not|doesnt|does not|didnt) (know|remember|recall)( enough.*| yet)?|"
    r"(cant|cannot|can not|unable to) (choose|say|decide|remember|recall|answer)"
)
_REFUSAL = r"refused?|refusal|declined?|no (answer|response|reply)|non ?response"
_SILENCE = (
    r"((would |id )?(prefers?|rather|choose) not|(dont|do not) (want|wish)|refused?|declined?)"
    r"( to)? (say|answer|respond|disclose|state|specify)|rather not|did not (answer|respond)|"
    r"not (answered|asked|stated|ascertained|in universe)|unanswered|skipped( on web)?|web blank|"
    r"(not ?applicable|inapplicable|(does not|doesnt) apply)( .*)?"
)
_INITIALS = r"d ?k|n ?a|iap|dkna|dk (ref|rf)"
# These are steps of some scales, and categories of some questions.
_DOUBT = r"not sure|unsure|undecided|no opinion|hard to say|unknown|not known|missing|not available"
_ASIDES = re.compile(r"^\.[a-z]:|[(\[].*?[)\]]|['’`´]")
_OUTCOME = re.compile(
    r"approved|accepted|granted|admitted|consented|completed?|answered|.+ response"
)


def _spelling(*kinds: str) -> re.Pattern[str]:
    """Return the pattern of some phrases, with any code, as in "8. Don't know or refused"."""
    phrase = f"(i )?({'|'.join(kinds)})"
    return re.compile(rf"(\d{{1,4}} )?{phrase}( (or )?{phrase}){{0,3}}")


_ANY = _spelling(_IGNORANCE, _REFUSAL, _SILENCE, _INITIALS, _DOUBT)
_IS_IGNORANT, _IS_REFUSAL = _spelling(_IGNORANCE, "d ?k"), _spelling(_REFUSAL)
_IS_INITIALS, _IS_DOUBT = _spelling(_INITIALS), _spelling(_DOUBT)


def _words(level: Any) -> str:
    if not isinstance(level, str) or len(level) > _LONGEST:
        return ""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _ASIDES.sub("", level) or level)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def is_doubt(level: Any) -> bool:
    """Return whether a level such as "Not sure" could as well be an answer."""
    return bool(_IS_DOUBT.fullmatch(_words(level)))


def is_ignorance(level: Any) -> bool:
    return bool(_IS_IGNORANT.fullmatch(_words(level)))


def spelled_as_non_answers(levels: Collection[Any]) -> list[Any]:
    """Return those of one column's levels that read as non-answers, or as doubts."""
    words = {level: _words(level) for level in levels}
    found = {level: own for level, own in words.items() if _ANY.fullmatch(own)}
    if not found:
        return []
    others = [own for level, own in words.items() if level not in found]
    outcomes = any(map(_OUTCOME.fullmatch, others))  # a loan is approved or refused
    codes = sum(bool(re.fullmatch(r"[a-z]{2,3}( \d+)?", own)) for own in {*others} - {"yes", "no"})
    return [
        level
        for level, own in found.items()
        if not (outcomes and _IS_REFUSAL.fullmatch(own))
        and not (2 * codes > len(others) and _IS_INITIALS.fullmatch(own))  # DK is Denmark
    ]


class FileCodes(NamedTuple):
    """What an SPSS or Stata file says of one column's codes."""

    missing: Sequence[str] = ()  # its user-missing codes in words; they were read as missing
    kept: Sequence[tuple[float, str]] = ()  # the labelled non-answers that are still numbers


def keep_file_codes(frame: pd.DataFrame, codes: Mapping[Any, FileCodes]) -> None:
    if codes := {name: own for name, own in codes.items() if any(own)}:
        frame.attrs[_CODES] = json.dumps(codes)


def file_codes(frame: pd.DataFrame) -> dict[Hashable, FileCodes]:
    return {
        name: FileCodes(*own) for name, own in json.loads(frame.attrs.get(_CODES, "{}")).items()
    }


@dataclass(frozen=True, eq=False)
class NonAnswers:
    """The non-answers of a table, by column. It is false if it has none to remove."""

    values: Mapping[Hashable, list[Any]] = field(default_factory=dict)
    numeric: Collection[Hashable] = ()  # the columns of text that are numbers without them
    labels: Mapping[tuple[Hashable, Any], str] = field(default_factory=dict)  # of their codes
    declared: Mapping[Hashable, Sequence[str]] = field(default_factory=dict)  # missing already

    def __bool__(self) -> bool:
        return bool(self.values)

    def of_columns(self, names: Collection[Hashable]) -> "NonAnswers":
        values = {name: own for name, own in self.values.items() if name in names}
        declared = {name: own for name, own in self.declared.items() if name in names}
        return NonAnswers(values, [n for n in self.numeric if n in names], self.labels, declared)

    def removed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return the frame with missing cells in their place."""
        if not self:
            return frame
        changed = frame.copy(deep=False)
        for name, values in self.values.items():
            cells = plain(frame[name])
            cells = cells.mask(cells.isin(values))
            if name in self.numeric:
                cells = pd.to_numeric(cells.astype(object), errors="coerce").astype(float)
            changed[name] = cells.array
        return labelled_like(frame, changed)

    def steps(self) -> list[Step]:
        """Return the same for `fit.code`."""
        numbers = [Step("astype", None, dict.fromkeys(self.numeric, "Float64"))]
        return (
            [Step("mask", None, Among(self.values)), *(numbers if self.numeric else [])]
            if self
            else []
        )

    def among_new(self, frame: pd.DataFrame, columns: Sequence[Column]) -> "NonAnswers":
        """Return those of new rows, which may hold some that the fitted `columns` did not."""
        codes = {v for own in self.values.values() for v in own if not isinstance(v, str)}
        found, dtypes = {}, dict(frame.dtypes.items())
        for column in columns:
            own, coding = [*self.values.get(column.name, [])], column.coding
            levels = coding.levels if isinstance(coding, ScoreCoding) else coding
            known = [*levels.levels] if isinstance(levels, LevelCoding) else []
            if dtypes[column.name].kind not in "biufmM":
                texts = {v for v in frame[column.name].unique() if isinstance(v, str)} - {*known}
                spelled = spelled_as_non_answers([*known, *texts]) if texts else []
                own += [v for v in spelled if v in texts and not is_doubt(v)]
            if codes and column.kind == "number":
                low, high = coding.labels(np.array(column.extent))
                own += [code for code in codes if code > 4 * high > 0 or code < 0 <= low]
            if own := [value for value in own if value not in known]:
                found[column.name] = own
        return NonAnswers(found)

    def _shown(self, name: Hashable) -> list[str]:
        return [code_in_words(v, self.labels.get((name, v))) for v in self.values[name]]

    def sentences(self) -> list[str]:
        """Return what was done with them, and with a file's user-missing codes."""
        shown = {name: self._shown(name) for name in self.values}
        said = [f"These non-answers were treated as missing: {by_value(shown)}."] if self else []
        return said + self.remarks({})

    def remarks(self, printed: Printed) -> list[str]:
        """Return what became of a file's user-missing codes, which needs no warning."""
        said = "The file's user-missing codes were read as missing"
        return [f"{said}: {by_value(self.declared, printed)}."] if self.declared else []

    def report(self, notes: Notes, advice: str = "") -> None:
        if self:
            notes.warn(f"{self.sentences()[0]} {advice}".strip())


def code_in_words(code: Any, label: str | None) -> str:
    text = f"{code:.15g}" if not isinstance(code, str) else code if label else f'"{code}"'
    return f'{text} ("{label}")' if label else text


def by_value(shown: Mapping[Hashable, Sequence[str]], printed: Printed | None = None) -> str:
    """Return each value with its columns; or if that is long, all values and then all columns."""
    if printed:
        shown = dict(zip(in_sentence(printed, shown), shown.values(), strict=True))
    owners: dict[str, list[Hashable]] = {}
    for name, texts in shown.items():
        for text in texts:
            owners.setdefault(text, []).append(name)
    alike: dict[tuple[Hashable, ...], list[str]] = {}
    for text, names in owners.items():
        alike.setdefault(tuple(names), []).append(text)
    alike = alike if len(alike) <= 4 else {tuple(shown): list(owners)}
    return "; ".join(
        f"{named(texts)} in {named(names, how_many_fit(names))}" for names, texts in alike.items()
    )
