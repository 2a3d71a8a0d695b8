"""Identifiers, and columns that only recode another, would add nothing true to a map."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._errors import quoted
from pybiplot._frames.column_checks import reason_to_leave_out
from pybiplot._metrics.auto.survey import Surveyed

_FEW_CODES = 12  # up to so many, codes such as those of a site are levels of a category
_IDENTIFYING = re.compile(
    r"(.* )?(id|ids|identifier|key|uid|zip|zipcode|postcode|fips|#)|id .*|id\d*|unnamed \d+|"
    r"(row|case|obs|record|serial|subject|subj|patient|respondent|participant|person|sample|"
    r"customer|account|order|invoice|ticket|site|plot|station|household|hh|student|user|firm) ?"
    r"(no|nr|num|number|code|id)|rownames?|row names?|index|row|obs|subject|subj|patient|"
    r"respondent|participant|[a-z]id"
)
_ORDINARY = re.compile(r"aid|bid|kid|lid|mid|(.* )?(has|is) .*")
# A column of this name measures something, even if it counts up by ones.
_MEASURING = re.compile(r"\b(year|yr|month|week|day|date|time|hour|age|period|rank|dose)s?\b")
_LEAST_ROWS = 10  # fewer may count up, or match another column, by chance
_MOST_LEVELS = 20  # from here on, a category needs two rows for each of its levels
_SKIPPING = 1.25  # how many numbers a serial may span for each row
_SCREENED_ROWS = 2_000
_SAME = 0.9999  # the least correlation of a number with its own recoding, which may be rounded


def is_code(seen: Surveyed) -> bool:
    """Return whether a column of whole numbers is named as identifiers are."""
    named = _IDENTIFYING.fullmatch(seen.title) and not _ORDINARY.fullmatch(seen.title)
    return bool(named) and seen.is_whole


def identifiers(columns: Sequence[Surveyed]) -> dict[Hashable, str]:
    """Return the columns that only tell rows apart, beyond those that every method leaves out."""
    found = {seen.name: reason for seen in columns if (reason := _identifying(seen))}
    serial = [seen.name for seen in columns if seen.name not in found and _is_serial(seen)]
    if len(serial) == 1:  # several would be rankings
        found[serial[0]] = "an identifier (it numbers the rows)"
    return found


def _identifying(seen: Surveyed) -> str | None:
    distinct = len(seen.values)
    if seen.column.is_quantity:
        named = is_code(seen) and (distinct > _FEW_CODES or distinct == seen.rows > 2)
        return "an identifier (whole numbers under such a name)" if named else None
    if seen.counted and reason_to_leave_out(seen.column, False, seen.rows):
        return None
    many = distinct > max(_MOST_LEVELS, seen.rows / 2) and not seen.column.is_ordered
    return "too many levels, nearly an identifier" if many or not seen.counted else None


def _is_serial(seen: Surveyed) -> bool:
    """Return whether each row has its own whole number, with few numbers skipped."""
    at_hand = len(seen.column.values) - seen.column.n_missing
    distinct = len(seen.values) == (seen.rows if seen.counted else at_hand)
    if not (distinct and seen.rows >= _LEAST_ROWS and seen.is_whole):
        return False
    low, high = seen.column.extent
    return bool(high - low < _SKIPPING * seen.rows) and not _MEASURING.search(seen.title)


def recodings(columns: Sequence[Surveyed]) -> dict[Hashable, str]:
    """Return the columns that only recode another, each with the reason."""
    found = {}
    for alike in _alike(columns):
        # Words say more than their codes, and an order more than none.
        alike.sort(key=lambda seen: (seen.column.is_quantity, not seen.column.is_ordered))
        kept: list[Surveyed] = []
        for seen in alike:
            original = next((other for other in kept[:_MOST_LEVELS] if _recodes(seen, other)), None)
            if original is None:
                kept.append(seen)
            else:
                found[seen.name] = f"it only recodes {quoted(original.name)}"
    return found


def _pattern(values: Array) -> Array:
    """Return codes in order of appearance, which are equal for columns that part the rows alike."""
    return pd.factorize(
        np.where(values < 0, np.nan, values) if values.dtype.kind == "i" else values
    )[0]


def _alike(columns: Sequence[Surveyed]) -> Iterator[list[Surveyed]]:
    """Yield the sets of columns that part their first rows alike, or sort them alike."""
    sets = defaultdict(list)
    for seen in columns:
        # Two lopsided columns often agree by chance, as two rare species do.
        if (
            seen.rows >= _LEAST_ROWS
            and seen.rows * (1 - seen.shares.max()) >= _LEAST_ROWS / 2 - 0.5
        ):
            first = seen.column.values[:_SCREENED_ROWS]
            key = _pattern(first).tobytes()
            if seen.column.is_quantity and len(seen.values) > seen.rows / 2:
                # Distinct values part any rows alike, so only their order tells.
                ways = (np.argsort(sign * first, kind="stable").tobytes() for sign in (1, -1))
                key += min(ways)
            sets[len(seen.values) * seen.counted, hash(key)].append(seen)
    return (alike for alike in sets.values() if len(alike) > 1)


def _recodes(seen: Surveyed, original: Surveyed) -> bool:
    ours, theirs = seen.column, original.column
    if not np.array_equal(_pattern(ours.values), _pattern(theirs.values)):
        return False
    if not ours.is_quantity or len(seen.values) == 2:
        return len(seen.values) <= seen.rows / 2
    if not theirs.is_quantity:
        # A state's area is a measurement, though each state has its own. Its number is not.
        return seen.is_whole and np.ptp(seen.values) < 2 * len(seen.values) <= seen.rows
    x, y = (_unit(column.values[~column.missing]) for column in (ours, theirs))
    return _follows(x, y) or _follows(y, x)


def _unit(values: Floats) -> Floats:
    return values / np.abs(values).max()


def _follows(x: Floats, y: Floats) -> bool:
    """Return whether y is x in other units, or its square or logarithm."""
    forms = [x, x**2, *([np.log(x)] if x.min() > 0 else [])]
    return any(np.ptp(form) and abs(np.corrcoef(form, y)[0, 1]) > _SAME for form in forms)
