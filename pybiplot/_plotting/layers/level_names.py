"""A level's label names its column too, unless its own words or a key make that clear."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from pybiplot._metrics.auto.words import scale_order
from pybiplot._metrics.rows.presence import spells_presences
from pybiplot._plotting.names import Wording
from pybiplot._plotting.wording import band_order

_MUTE = re.compile(
    r"(?is)(yes|not?|non|none|others?|unknown|missing|same|both|all|any|some|low|medium|high|don.?t)\b.{0,24}|.?.?|[\W\d_].*"
)
_MANY = 5
_SHORTEST_NAME = 4  # of a column, for its levels to count as repeating it


class LevelLabels(NamedTuple):
    texts: list[str]
    need_key: bool  # whether only a key would tell their column


class LevelNames:
    """It labels the levels of some columns, so that no two of the map's read alike."""

    def __init__(self, words: Wording, levels: Mapping[Hashable, Sequence[Any]]) -> None:
        self._words, self._levels = words, levels
        self._texts = {name: words.full_levels(name, own) for name, own in levels.items()}
        self._uses = Counter(text for own in self._texts.values() for text in own)

    def of(self, name: Hashable, keyed: bool) -> LevelLabels:
        """Return the labels of all of a column's levels. It is `keyed` if it can have a key."""
        words, levels, texts = self._words, self._levels[name], self._texts[name]
        unique = {text for text in texts if self._uses[text] == 1}
        in_words = keyed and all(isinstance(level, str) for level in levels)
        bare = _speaking(texts) & unique if in_words else set()
        bare = bare if 2 * len(bare) > len(texts) else set()
        # The user's own words stand alone too, and so do those that repeat the column's name.
        given = {t for level, t in zip(levels, texts, strict=True) if (name, level) in words.given}
        column = words.full(name).casefold()
        named = {t for t in texts if len(column) >= _SHORTEST_NAME and column in t.casefold()}
        each = zip(texts, words.levels(name, levels), words.pairs(name, levels), strict=True)
        alone = (bare | given | named) & unique
        labels = [own if text in alone else pair for text, own, pair in each]
        return LevelLabels(labels, bool(bare - named))


def _speaking(texts: Sequence[str]) -> set[str]:
    if band_order(texts):
        return set(texts)
    # Many codes or dates are not worth their column's name each time.
    coded = {text for text in texts if len(text) > 2 and text[0].isdigit() and len(texts) >= _MANY}
    return set() if scale_order(texts) else set(filter(is_telling, texts)) | coded


def is_telling(level: str) -> bool:
    """Return whether a level says what it is a level of, as "Yes", "High" and "4" do not."""
    return not (_MUTE.fullmatch(level) or spells_presences([level]))
