"""A plot prints the user's own words for columns, levels and the legend's headings."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import pandas as pd

from pybiplot._errors import DataError
from pybiplot._frames.batteries import Question, stem_sentences
from pybiplot._plotting.wording import LONGEST, folded, plain, shorts
from pybiplot._shortening import one_line, shortened

_IN_A_PAIR = 34  # characters, for each of a column and its level


class Wording:
    """It looks names up, and shortens a column's so that it stays unlike the table's others."""

    def __init__(
        self, given: Mapping[Any, Any] | None = None, columns: Callable[[], Iterable[Any]] = tuple
    ) -> None:
        self.given, self._columns = dict(given or {}), columns
        self._shortened = cache(self._all_shortened)
        self._questions: dict[str, Question] = {}  # those that were asked for, by their `_key`

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled figure keeps what its caption needs, and not the fit."""
        return Wording, (self.given,), {"_questions": self._questions}

    def _all_shortened(self, most: int) -> dict[str, str]:
        texts = [one_line(self.full(column)) for column in self._columns()]
        return dict(zip(texts, shortened(texts, most), strict=True))

    def full(self, column: Hashable) -> str:
        return plain(self.given.get(column, column))

    def brief(self, column: Hashable, most: int = LONGEST) -> str:
        """Return a column's name on one line."""
        text = one_line(self.full(column))
        if len(text) > most:
            text = self._shortened(most).get(text) or shortened([text], most)[0]
        if isinstance(question := self.given.get(column), Question):
            self._questions |= {_key(text): question, _key(question): question}
        return text

    def wholes(self, text: str) -> list[str]:
        """Return the whole questions that a label stands for, where they say more than it does."""
        heads = [text[: gap.start()] for gap in re.finditer(r":\s|(?<=\?)\s", text)]
        pieces = (text, *heads, *text.split(",\n"), *re.split(r",\s", text))
        found = dict.fromkeys(self._questions.get(_key(piece)) for piece in pieces)
        return [own.whole for own in found if own and _key(own.whole) not in _key(text)]

    def stems(self) -> list[str]:
        """Return the sentences that say which stems the labels so far have lost."""
        used = set(map(id, self._questions.values()))
        return stem_sentences(own for own in self.given.values() if id(own) in used)

    def column(self, column: Hashable) -> str:
        """Return the label of a column, or a legend's heading."""
        return folded(self.brief(column))

    def full_levels(self, column: Hashable, levels: Iterable[Any]) -> list[str]:
        return [plain(self.given.get((column, level), level)) for level in levels]

    def levels(self, column: Hashable, levels: Iterable[Any]) -> list[str]:
        """Return the labels of a column's levels."""
        return shorts(self.full_levels(column, levels))

    def pairs(self, column: Hashable, levels: Iterable[Any]) -> list[str]:
        """Return the labels of levels with their column's name."""
        texts = shortened(list(map(one_line, self.full_levels(column, levels))), _IN_A_PAIR)
        name = self.brief(column, _IN_A_PAIR)
        return [folded(f"{name}{' ' if name.endswith('?') else ': '}{text}") for text in texts]

    def hovers(self, column: Hashable, levels: Sequence[Any]) -> list[str]:
        """Return the same as `pairs`, in full."""
        return [f"{self.full(column)}: {text}" for text in self.full_levels(column, levels)]


def _key(text: str) -> str:
    """Return what stays of a text however it is folded."""
    return "".join(text.split())


def checked_names(names: Any) -> dict[Any, Any]:
    """Return the option `names` as a dict."""
    if names is not None and not isinstance(names, Mapping | pd.Series):
        raise DataError(
            "names must be a dict of what to print for each column or (column, level), such as "
            f"{{'A1': 'Soil depth'}}; got {type(names).__name__}."
        )
    return {} if names is None else dict(names.items())
