"""Columns that tell how the rows were collected: a survey's design, and a program's records."""

from collections.abc import Hashable, Sequence

import numpy as np

from pybiplot._frames.columns.times import TimeCoding
from pybiplot._frames.roles import names
from pybiplot._frames.roles.labels import ValueGroups
from pybiplot._frames.roles.role import Role

_WEIGHT = Role("weight", "a survey's weight")
_STRATUM = Role("stratum", "a survey's strata")
_UNIT = Role("sampling unit", "a survey's sampling units")
_INCLUSION = Role("bookkeeping", "a survey's probability of selection")
_STAMP = Role("bookkeeping", "bookkeeping (a time stamp)")
_RECORD = Role("bookkeeping", "bookkeeping (a survey program's record)")

_SECOND = 10**9  # nanoseconds
_MANY_ROWS = 100
_LAYERS = 12  # more strata than this are not layers
_CROWD = 1_000  # few things weigh so much in their usual unit, and vary as widely as weights do


def bookkeeping(columns: Sequence[ValueGroups]) -> dict[Hashable, Role]:
    """Return time stamps and the like. A name such as "status" counts only in a survey's file."""
    found = {own.column.name: role for own in columns if (role := _record(own))}
    if list(found.values()) == [_RECORD] and "duration" in names.title(*found):
        return {}  # of a call or a song
    # Any database has time stamps, so one of them must be a survey program's own.
    if len(found) >= 2 and _RECORD in found.values():
        likely = (own for own in columns if names.MAYBE_PAPERWORK.fullmatch(own.title))
        found = {own.column.name: _RECORD for own in likely} | found
    return found


def _record(own: ValueGroups) -> Role | None:
    column = own.column
    if names.PAPERWORK.fullmatch(own.title):
        return _RECORD
    named = names.TIME_STAMP.fullmatch(own.title)
    if column.kind == "date" and isinstance(column.coding, TimeCoding):
        if named:
            return _STAMP
        to_the_second = column.coding.resolution <= _SECOND
        timed = to_the_second and own.are_distinct and np.ptp(np.diff(own.cells)) > 1e-6
        return Role(_STAMP.kind, _STAMP.reason, sure=False) if timed else None
    if named and column.kind == "text":
        return _STAMP if str(column.coding.labels(own.cells[:1])[0])[:1].isdigit() else None
    # Seconds since 1970, or the digits of a date.
    return _STAMP if named and own.is_whole and own.ends[0] > 10**7 else None


def design(columns: Sequence[ValueGroups], weighted: bool) -> dict[Hashable, Role]:
    """Return a survey's weights, strata and sampling units. `weighted` is whether it has others."""
    units = {
        own: role
        for own in columns
        for pattern, role in ((names.STRATUM, _STRATUM), (names.SAMPLING_UNIT, _UNIT))
        if pattern.fullmatch(own.title) and (own.is_whole or not own.column.is_quantity)
    }
    amounts = [own for own in columns if own.column.kind == "number" and own.column.is_quantity]
    weights = [own for own in amounts if names.SURVEY_WEIGHT.fullmatch(own.title)]
    bodily = any(names.BODY.search(own.title) for own in columns)
    # "PSU" is also a unit of salinity, and then has a few values and no strata.
    sampled = any(
        r is _UNIT and (len(units) > 1 or own.count > _LAYERS) for own, r in units.items()
    )
    needed = sampled and not (weights or weighted or bodily)
    of_answers = 2 * sum(
        not own.column.is_quantity or own.span <= _LAYERS for own in columns
    ) > len(columns)
    for own in (own for own in amounts if names.ANY_WEIGHT.search(own.title)):
        plain = names.WEIGHT.fullmatch(own.title) and not bodily
        if _has_mean_one(own, bodily) or (
            plain and (needed or (of_answers and _counts_people(own)))
        ):
            weights.append(own)
    weights = [own for own in weights if own.ends[0] >= 0 and own.count > 1]
    # With weights already applied, the advice must not be to apply these.
    role = Role("bookkeeping", _WEIGHT.reason) if weighted else _WEIGHT
    found = dict.fromkeys(weights, role)
    if weights or weighted or len(set(units.values())) > 1:
        found |= units
    else:  # a stratum may be a forest's or a rock's
        found |= {own: kind for own, kind in units.items() if own.is_whole and own.count > _LAYERS}
    if weights or (units and weighted):
        found |= {own: _INCLUSION for own in amounts if names.INCLUSION.fullmatch(own.title)}
    return {own.column.name: role for own, role in found.items()}


def _has_mean_one(own: ValueGroups, bodily: bool) -> bool:
    """Return whether it has, more nearly than things that weigh about 1 would, or varies more."""
    off, spread = abs(own.cells.mean() - 1), own.cells.std()
    roughly = off < 0.05 and spread > 0.25 and len(own.cells) >= _MANY_ROWS and not bodily
    return not own.is_whole and spread > 0.05 and (off < 1e-3 or roughly)


def _counts_people(own: ValueGroups) -> bool:
    """Return whether each of many rows seems to stand for a crowd."""
    cells = own.cells
    return (
        len(cells) >= 5 * _MANY_ROWS
        and np.median(cells) > _CROWD
        and cells.std() > cells.mean() / 2
    )
