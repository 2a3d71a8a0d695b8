"""English words may have an order: months, weekdays, and the usual scales of questionnaires."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import LevelCoding


class Order(NamedTuple):
    levels: list[Any]  # lowest first; of a cycle all, whether observed or not
    reason: str
    cyclic: bool = False


_CALENDARS = {
    "months": "January February March April May June July August September October November "
    "December",
    "weekdays": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
}
# Rungs are parted by commas, and synonyms by bars.
_LADDERS = {
    "frequency": [
        "never|not at all|none of the time, almost never|hardly ever|very rarely, rarely|seldom|"
        "infrequently|a little of the time|once in a while, occasionally|occasional, sometimes|"
        "some of the time, about half the time, fairly often, regularly|regular, often|frequently|"
        "frequent, very often|very frequently, usually|most of the time|mostly, almost always|"
        "nearly always, always|all the time|all of the time",
        "never|not at all, less often|rarely|seldom, yearly|annually|once a year, a few times a "
        "year|several times a year|quarterly, less than monthly|less than once a month, monthly|"
        "once a month|every month, a few times a month|several times a month|fortnightly, less "
        "than weekly|less than once a week, weekly|once a week|every week, twice a week, a few "
        "times a week|several times a week|several days, more than half the days, most days|"
        "almost daily|nearly every day, daily|every day|once a day, several times a day, hourly",
    ],
    "quality": [
        "terrible|awful, very poor|very bad, poor|bad, below average, fair, average|ok|okay|"
        "satisfactory|adequate|acceptable|neutral, above average, good, very good, great, "
        "excellent, outstanding",
    ],
    "size": [
        "none|zero|no, tiny|very small|extra small|x small, small, medium|mid|midsize|average, "
        "large|big, very large|very big|extra large|x large, huge",
        "xxs, xs, s, m, l, xl, xxl|2xl, xxxl|3xl",
        "very short, short, medium|average, long|tall, very long|very tall",
        "underweight, normal|normal weight|healthy, overweight, obese",
    ],
    "degree": [
        "none|zero|no, very low|lowest, low|lo|lower, lower middle|medium low|below average, "
        "medium|med|mid|middle|moderate|intermediate|average|normal, upper middle|medium high|"
        "above average, high|hi|higher|upper, very high|highest, extreme|critical",
        "l, m, h",
        "none|no|absent|normal, minimal|trace, mild|slight|light|weak|minor, moderate|medium, "
        "marked|moderately severe, severe|heavy|strong|major, very severe|very heavy|very strong, "
        "extreme|critical",
        "none|not|not at all|nothing|none at all, very little|hardly any|not very, a little|little|"
        "slightly|few|"
        "a little bit|not much, some|somewhat|only some, moderately|a moderate amount|a fair "
        "amount, quite a bit|quite a lot|quite, a lot|much|many|very, very much|a great deal, "
        "extremely, completely|all",
        "definitely not|definitely no, probably not|probably no, maybe|not sure|unsure|might or "
        "might not, probably|probably yes, definitely|definitely yes",
    ],
    "stages": [
        "first|1st, second|2nd, third|3rd, fourth|4th, fifth|5th, sixth|6th",
        "i, ii, iii, iv, v, vi",
        "infant, child, teen|teenager|adolescent|juvenile, young|young adult, adult|middle|middle "
        "aged, old|senior|elderly",
        "freshman, sophomore, junior, senior",
        "beginner|novice|basic, intermediate, advanced, expert",
        "none|no schooling, primary|elementary, less than high school, some high school, "
        "secondary|high school|high school graduate, some college, associate|associates, tertiary|"
        "college|university|bachelor|bachelors|college graduate, master|masters|graduate|"
        "postgraduate, doctorate|phd",
    ],
}
# Any word can be graded by these, as in "not at all worried" and "very worried".
_GRADES = (
    "not at all, not, not very|hardly|not too|not so|not that, a little|a bit|slightly|mildly, "
    "somewhat|tend to|partly|rather, moderately|fairly|pretty, quite|mostly, , very|much|highly, "
    "strongly|extremely, completely|totally|entirely|fully"
)
_AMOUNTS = (
    "no, very little|hardly any|almost no, not very much|not much|not too much, little|a little|"
    "slight, some|only some, moderate|a moderate amount|a fair amount, quite a bit|quite a lot, "
    "a lot|much, very much|a great deal|great, complete|full|total"
)
_OPPOSITES = (
    "oppose support, oppose favor, oppose favour, bad good, poor good, difficult easy, hard easy, "
    "negative positive, worse better, less more, low high, false true, liberal conservative, "
    "decreased increased, decrease increase, lower higher, sad happy"
)
_MIDDLE = re.compile(
    r"neutral|neither\b.*|undecided|uncertain|unsure|not sure|indifferent|moderate|average|"
    r"(about )?(the )?same|no change|unchanged|middle of the road"
)
_NUMBERING = re.compile(r"^\(?\d{1,2}\s*[-.:)=]?\s+|^\(?\d{1,2}[-.:)=]|\s*\(\d{1,2}\)$")


def _rungs(ladder: str) -> dict[str, int]:
    rungs = enumerate(ladder.split(","))
    return {word: height for height, rung in rungs for word in rung.strip().split("|")}


_SCALES = [(name, _rungs(ladder)) for name, ladders in _LADDERS.items() for ladder in ladders]
_GRADE = _rungs(_GRADES)
_GRADED = re.compile(f"(?:({'|'.join(sorted(filter(None, _GRADE), key=len)[::-1])}) )?(.+)")
_AMOUNT = _rungs(_AMOUNTS)
_AMOUNT_OF = re.compile(f"({'|'.join(sorted(_AMOUNT, key=len)[::-1])})(?: of)? (.+)")


def words_of(column: Column) -> list[str]:
    """Return a column's levels if all are text, and else nothing."""
    levels = list(column.coding.levels) if isinstance(column.coding, LevelCoding) else []
    return levels if all(isinstance(level, str) for level in levels) else []


def _plain(level: str) -> str:
    """Return it in lower case, without punctuation or the number of a printed answer."""
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=^not)(?=very$)", " ", _NUMBERING.sub("", level.strip())
    )
    return " ".join(re.findall(r"[^\W_]+", re.sub("['’]", "", spaced).casefold()))


def by_height(levels: Sequence[str], heights: Sequence[Any]) -> list[str]:
    """Return the levels from the lowest up; or nothing, unless each has a height of its own."""
    if None in heights or len(set(heights)) < len(levels):
        return []
    return [level for _, level in sorted(zip(heights, levels, strict=True))]


def calendar_order(column: Column) -> Order | None:
    """Return the whole cycle, if the levels are months or weekdays, in full or cut short."""
    levels = words_of(column)
    for noun, spelled in _CALENDARS.items():
        names = spelled.split()
        found = {}
        for level in levels[: len(names) + 1]:
            start = _plain(level).capitalize()
            matches = [name for name in names if name.startswith(start)]
            if len(matches) == 1 and len(start) > 1:
                found[matches[0]] = level
        if levels and len(found) == len(levels):
            return Order([found.get(name, name) for name in names], noun, cyclic=True)
    return None


def scale_order(levels: Sequence[str]) -> Order | None:
    """Return the order of the words of a known scale."""
    words = [_plain(level) for level in levels]
    for name, rungs in _SCALES:
        if ordered := by_height(levels, [rungs.get(word) for word in words]):
            return Order(ordered, f"a scale of {name}")
    ordered = by_height(levels, _graded_heights(words)) if all(words) else []
    ordered = ordered or by_height(levels, _amounts(words))
    return Order(ordered, "a graded scale") if ordered else None


def _amounts(words: Sequence[str]) -> list[int | None]:
    """Return the heights of three or more amounts of one thing, as in "a lot of trust"."""
    amounts = [_AMOUNT_OF.fullmatch(word.removesuffix(" at all")) for word in words]
    if len(words) < 3 or len({own and own[2] for own in amounts}) > 1:
        return [None]
    return [_AMOUNT[own[1]] if own else None for own in amounts]


def numbered_order(levels: Sequence[str], declared: bool) -> Order | None:
    """Return the order of a scale of numbers whose ends are in words, as in "0 Left", "1", "2".

    If the levels are in a `declared` order, such an end needs no number. Deciles count too.
    """
    parts = [re.search(r"(\d+)(st|nd|rd|th) (dec|quint|quart)ile", level) for level in levels]
    if ordered := by_height(levels, [part and int(part[1]) for part in parts]):
        return Order(ordered, "quantiles")
    numbers = [re.match(r"\(?(\d{1,2})(?:$|\W+[^\W\d])", level) for level in levels]
    heights = [number and int(number[1]) for number in numbers]
    bare = [int(level) for level in levels if level.isdecimal()]
    if len(bare) < max(3, len(levels) - 3) or len(bare) == len(levels):
        return None
    if declared and heights[0] is None is heights[-1]:
        heights[0], heights[-1] = min(bare) - 1, max(bare) + 1
    ordered = by_height(levels, heights)
    return Order(ordered, "a numbered scale") if ordered else None


def _graded_heights(words: Sequence[str]) -> list[int | None]:
    """Return the heights of grades of one word, or of two opposites with a middle between them."""
    parts = {}
    for word in words:
        if not _MIDDLE.fullmatch(word):
            # "Agree strongly" is "strongly agree".
            stem, _, ending = word.partition(" ")
            turned = f"{ending} {stem}" if ending in _GRADE and stem not in _GRADE else word
            match = _GRADED.fullmatch(turned.strip())
            parts[word] = (_GRADE[match[1] or ""], match[2]) if match else (0, word)
    stems = sorted({stem for _, stem in parts.values()})
    signs = dict.fromkeys(stems, 1) if len(stems) == 1 else _signs(stems)
    if not signs:
        return [None]
    # The middle lies between "not very" and "a little".
    middle = 2 * _GRADE["not very"] + 1
    heights = {word: signs[stem] * (2 * grade - middle) for word, (grade, stem) in parts.items()}
    return [heights.get(word, 0) for word in words]


def _signs(stems: list[str]) -> dict[str, int]:
    """Return -1 and 1 for two opposite words, and else nothing."""
    for low, high in (stems, stems[::-1]) if len(stems) == 2 else ():
        negated = low in (prefix + high for prefix in ("un", "dis", "in", "im", "ir"))
        if negated or f"{low} {high}" in _OPPOSITES.split(", "):
            return {low: -1, high: 1}
    return {}
