"""These rules choose one column's metric and share from its values."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._frames.columns.coding import Column
from pybiplot._metrics.auto.bands import band_order
from pybiplot._metrics.auto.survey import Surveyed
from pybiplot._metrics.auto.words import (
    Order,
    calendar_order,
    numbered_order,
    scale_order,
    words_of,
)
from pybiplot._metrics.columns.custom import Metric

_SKEWED = 0.75  # or two standard errors of a normal sample's skewness, if that is more
_BEYOND = 0.5  # how many standard deviations past a normal sample's extreme is far out
_EVEN = 0.5  # the skewness that logarithms must get under
_RARE = 0.02  # of the rows: if fewer differ from the commonest value, the column's share shrinks
_FILLED = 0.5  # of the rows: if fewer have a value, so does its share
_MOST_WORDS = 40
_RATINGS, _LEAST_ITEMS = {(1, 4), (1, 5), (1, 6), (1, 7), (1, 10), (0, 10)}, 3
# A name, the cycle's length, and what such numbers are.
_CYCLES = [
    (r"month|mnth|mon|month of (the )?year|.+ month", 12, "months"),
    (r"weekday|week day|wday|dow|day ?of ?(the )?week", 7, "weekdays"),
    (r"hour|hour of (the )?day", 24, "hours of the day"),
]
_RATE = re.compile(r"\b(per|last|past|a|by|in|this|each)\b")  # "visits per month" is no month


@dataclass(frozen=True)
class Choice:
    """The defaults leave a column to its dtype."""

    metric: str | Metric | None = None
    reason: str | None = None
    order: Order | None = None
    blank_is_level: bool = False
    share: float = 1.0  # of the inertia, as a multiple of an ordinary column's
    mostly_missing: bool = False  # whether that is small for want of values


def choose(seen: Surveyed, is_code: bool, centred: bool, shared: Choice | None) -> Choice:
    """Return how to analyse a column. Its gaps may be `centred`, and so hold none of its share.

    An item of a battery has a `shared` choice.
    """
    if len(seen.values) > 1:
        choice = shared or (_of_numbers(seen) if seen.column.is_quantity else _of_levels(seen))
        if is_code and choice.metric != "matching":
            choice = Choice("matching", "codes of categories")
        filled = seen.counts.sum() / (seen.counts.sum() + seen.gaps * centred)
        share = _share_of(seen.counts) * min(filled / _FILLED, 1.0)
        return replace(
            choice, share=max(round(float(share), 2), 0.01), mostly_missing=filled < _FILLED
        )
    if not seen.gaps or seen.column.kind not in ("text", "category"):
        return Choice()
    share = _share_of(np.append(seen.counts, seen.gaps))
    return Choice(None, "a tick box: ticked or blank", blank_is_level=True, share=share)


def batteries(columns: Sequence[Surveyed]) -> dict[Hashable, Choice]:
    """Return ranks for all the items of a rating scale if any is skewed, so that they compare."""
    items, shared = defaultdict(list), dict[Hashable, Choice]()
    for seen in columns:
        if seen.column.is_quantity and seen.column.extent in _RATINGS and seen.is_whole:
            items[seen.column.extent].append(seen)
    for (low, high), own in items.items():
        if len(own) >= _LEAST_ITEMS and any(_of_numbers(s).metric in ("log", "rank") for s in own):
            reason = f"one of {len(own)} ratings from {low:g} to {high:g}, some skewed"
            shared |= dict.fromkeys((seen.name for seen in own), Choice("rank", reason))
    return shared


def _share_of(counts: Floats) -> float:
    """Return 1, or less for a column in which so few rows differ that they would take over."""
    return round(float(np.clip((1 - counts.max() / counts.sum()) / _RARE, 0.01, 1.0)), 2)


def _of_levels(seen: Surveyed) -> Choice:
    words = words_of(seen.column)
    if not 3 <= len(words) <= _MOST_WORDS:
        return Choice()
    if order := calendar_order(seen.column):
        return Choice(Metric.cyclic(len(order.levels)), f"{order.reason}, which come round", order)
    if order := known_order(seen.column):
        return Choice(None, f"{order.reason}: {order.levels[0]} to {order.levels[-1]}", order)
    return Choice()


def known_order(column: Column) -> Order | None:
    """Return the order that the words of unordered levels imply, if they imply one."""
    words, declared = words_of(column), column.kind == "category"
    if column.is_ordered or not 0 < len(words) <= _MOST_WORDS:
        return None
    return scale_order(words) or band_order(words) or numbered_order(words, declared)


def _of_numbers(seen: Surveyed) -> Choice:
    values, (low, high) = seen.values, seen.column.extent
    if seen.is_whole:
        if len(values) == 2 and (low, high) in ((0, 1), (1, 2), (-1, 1)):
            return Choice("matching", f"two levels, coded {low:g} and {high:g}")
        for name, period, noun in _CYCLES:
            named = re.fullmatch(name, seen.title) and not _RATE.search(seen.title)
            if named and low >= 0 and high <= period and period / 2 <= high - low < period:
                return Choice(Metric.cyclic(period), f"{noun}, which come round")
    skew, far = _shape(values, seen.shares, low, high)
    size = max(seen.rows, seen.counts.sum())
    skewed = abs(skew) > max(_SKEWED, 2 * np.sqrt(6 / size))
    limit = np.sqrt(2 * np.log(max(size, 100))) + _BEYOND
    if len(values) == 2 or not (skewed or far > limit):
        return Choice()
    reason = f"skewness {skew:.1f}" if skewed else f"a value {far:.0f} SD out"
    if low > 0 and seen.column.kind != "date":
        skew, far = _shape(np.log(values), seen.shares, np.log(low), np.log(high))
        if abs(skew) <= _EVEN and far <= limit:
            return Choice("log", f"{reason}; logarithms even it out")
    return Choice("rank", f"{reason}; ranks even it out")


def _shape(values: Floats, shares: Floats, low: float, high: float) -> tuple[float, float]:
    """Return the skewness, and how many standard deviations out the farthest value lies."""
    with np.errstate(all="ignore"):  # values too large to subtract are refused later
        values = (values - low) / (high - low)
        mean = shares @ values
        centred = values - mean
        deviation = np.sqrt(shares @ centred**2)
        skew, far = shares @ (centred**2 * centred) / deviation**3, max(mean, 1 - mean) / deviation
    return (float(skew), float(far)) if np.isfinite([skew, far]).all() else (0.0, 0.0)
