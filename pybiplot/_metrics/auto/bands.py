"""Levels such as "18-24", "under $10k" and "(0, 5]" are bands of one quantity, and so ordered."""

import re
from collections.abc import Sequence
from itertools import pairwise
from math import inf

from pybiplot._metrics.auto.words import Order, by_height

_NUMBER = re.compile(r"((?<![\w.%])-)?(inf\b|\d+(?:,\d{3})*(?:\.\d+)?(?:e\+\d+)?|\.\d+)(k\b)?")
_BELOW = re.compile(r"[<≤]|\b(under|less|fewer|below|up to|younger|lower|lt)\b")
_ABOVE = re.compile(r"[>≥+]|\b(over|more|above|older|plus|greater|higher|up|at least|gt)\b")
_WORDING = re.compile(r"\b(to|and|or|than|from|between|through|k)\b")
_DAYS = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 30.0, "year": 360.0}
_NOTHING = ("none", "never", "zero", "nothing")

Band = tuple[float, float]


def band_order(levels: Sequence[str]) -> Order | None:
    """Return the order of levels that are bands in one unit, or in units of time, and apart."""
    parsed = [_parsed(level) for level in levels]
    if not all(parsed):
        return None
    bands, units = zip(*filter(None, parsed), strict=True)
    ranges = sum(low < high for low, high in bands)
    apart = all(first[1] <= second[0] for first, second in pairwise(sorted(bands)))
    if not (ranges and apart and len(set(units) - {""}) <= 1):
        return None
    ordered = by_height(levels, bands)
    return Order(ordered, "bands of a quantity") if ordered else None


def _parsed(level: str) -> tuple[Band, str] | None:
    """Return a band's ends, and the words that are left, which should be its unit."""
    text = level.casefold().strip()
    if text in _NOTHING:
        return (-inf, -inf), ""
    if text[:1] in "([":  # as pandas.cut and R's cut write them
        text = text.replace(",", " ; ")
    text = re.sub(r"^\d{1,2}[.)]\s+(?=.*\d)", "", text).replace("_", " ")
    text = re.sub(r"(?<=[\dk])\s*[-–—]\s*|(?<=\d)to(?=\d)", " to ", text)
    text = re.sub(r"(?<=[a-df-z])(?=\d)|(?<=\d)(?=[a-df-jl-z])", " ", text)
    found = _NUMBER.findall(text)
    if len(found) not in (1, 2):
        return None
    ends = [float(sign + digits.replace(",", "")) * (1000 if k else 1) for sign, digits, k in found]
    if len(ends) == 2 and found[1][2] and not found[0][2] and ends[0] * 1000 < ends[1]:
        ends[0] *= 1000  # "10-20k"
    rest = _NUMBER.sub(" ", text)
    if len(ends) == 1:
        low, high = -inf if _BELOW.search(rest) else ends[0], ends[0]
        ends = [low, inf if low == high and _ABOVE.search(rest) else high]
    for pattern in (_BELOW, _ABOVE, _WORDING):
        rest = pattern.sub(" ", rest)
    words = [word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", rest) if word != "old"]
    if times := [_DAYS[word] for word in words if word in _DAYS]:
        ends = [ends[0] * times[0], ends[1] * times[-1]]
        words = [word for word in words if word not in _DAYS]
    return ((ends[0], ends[1]), " ".join(dict.fromkeys(words))) if ends[0] <= ends[1] else None
