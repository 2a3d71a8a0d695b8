"""Dates are read as people write them, with the day or the month first."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from pybiplot._errors import DataError, Notes, mention, quoted

ORDERS = ("dmy", "mdy", "ymd")

# Not from the calendar module, whose names follow the locale.
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: str(number)
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_DATE = re.compile(
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?P<mark>[-/. ]) ?(?P<b>\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"(?:(?P=mark)|,) ?(?P<c>\d{1,4})"
    r"(?:(?:T|,? +)(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:\.\d+)?)?) ?(?P<half>[ap]m)?"
    r" ?(?P<zone>(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?|Z|UTC|GMT|[ECMP][SD]T|CES?T)?)?",
    re.ASCII | re.IGNORECASE,
)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?", re.ASCII)
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2}
_ZONES |= {
    f"{zone}{time}T": k - 8 + h for k, zone in enumerate("PMCE") for h, time in enumerate("SD")
}
_LAST_SHORT_YEAR = 68  # as in POSIX: 68 is 2068, and 69 is 1969


@dataclass(frozen=True)
class Dates:
    readings: dict[str, pd.DatetimeIndex]  # by order, for those that suit every cell
    example: str  # a cell whose order is open, or "" if all spell theirs out
    guessed: bool = False  # whether the year was taken to come first, since that is likelier


def is_date(cell: str, order: str | None) -> bool:
    return read_dates([cell], order) is not None


def read_dates(cells: Sequence[str], order: str | None) -> Dates | None:
    """Return the cells as dates, or None unless all are dates in one order."""
    if all(map(_PLAIN_ISO.fullmatch, cells)):
        try:
            return Dates({"ymd": pd.to_datetime(cells, format="ISO8601")}, "")
        except ValueError:
            return None
    matches = []
    for cell in cells:
        if not (match := _DATE.fullmatch(cell)):
            return None
        matches.append(match)
    zoned = {bool(match["zone"]) for match in matches}
    if len(zoned) > 1:
        return None
    open_order = [m for m in matches if len(m["a"]) <= 2 and m["a"].isdigit() and m["b"].isdigit()]
    orders = ["dmy", "mdy"] if open_order else ["dmy"]
    if order:
        orders = [order if open_order else "dmy"]
    elif all(match["mark"] == "." for match in open_order):
        orders = ["dmy"]  # nobody writes 01.31.2024
    short = open_order and not order and all(len(m["a"]) == len(m["c"]) == 2 for m in open_order)
    readings = {}
    for candidate in [*orders, "ymd"] if short else orders:
        try:
            stamps = [_iso(match, candidate) for match in matches]
            readings[candidate] = pd.to_datetime(stamps, format="ISO8601", utc=True in zoned)
        except (ValueError, OverflowError):
            continue
    # Read in the wrong order, days become years, and scatter the dates over decades.
    spans = {candidate: dates.max() - dates.min() for candidate, dates in readings.items()}
    if short and "ymd" in readings:
        if len(readings) <= 2 and min(spans, key=spans.__getitem__) == "ymd":
            return Dates({"ymd": readings["ymd"]}, open_order[0][0], guessed=True)
        del readings["ymd"]
    telling = [m for m in open_order if m["mark"] != "." and int(m["a"]) != int(m["b"])]
    example = max(telling, key=lambda m: max(int(m["a"]), int(m["b"])) > 12)[0] if telling else ""
    return Dates(readings, example) if readings else None


def _iso(match: re.Match[str], order: str) -> str:
    a, b, c = match.group("a", "b", "c")
    if a.isalpha():
        order = "mdy"
    elif len(a) == 4:
        order = "ymd"
    elif b.isalpha():
        order = "dmy"
    parts = dict(zip(order, (a, b, c), strict=True))
    year, month, day = parts["y"], _MONTHS.get(parts["m"].lower(), parts["m"]), parts["d"]
    # Versions and plot codes, such as 1.2.10 and 1-2-10, are not dates.
    coded = len(year) == 2 and match["mark"] != "/" and b.isdigit() and len(a + b + c) < 6
    if len(year) not in (2, 4) or coded or (match["mark"] == " " and (a + b).isdigit()):
        raise ValueError(match[0])
    if len(year) == 2:
        year = ("20" if int(year) <= _LAST_SHORT_YEAR else "19") + year
    stamp = f"{year}-{int(month):02}-{int(day):02}"
    if match["hour"] is None:
        return stamp
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "pm")
    zone = (match["zone"] or "").upper()
    if offset := re.search(r"([-+]\d\d?):?(\d\d)?$", zone):
        zone = f"{offset[1][0]}{abs(int(offset[1])):02}:{offset[2] or '00'}"
    elif zone:
        zone = f"{_ZONES[zone]:+03}:00"
    return f"{stamp}T{hour:02}{match['rest']}{zone}"


def settle_orders(
    columns: Mapping[str, Dates], stamps: Sequence[str], notes: Notes
) -> dict[str, pd.DatetimeIndex]:
    """Return each column's values. A column whose order is clear settles the others.

    If none does, that is an error; but a program's `stamps` are only left out of the result.
    """
    clear = (d for d in columns.values() if d.example and len(d.readings) == 1 and not d.guessed)
    shown = {next(iter(dates.readings)) for dates in clear}
    values = {}
    for name, dates in columns.items():
        order = next(iter(dates.readings))
        if dates.guessed:
            notes.warn(
                f"The dates in column {quoted(name)}, such as {quoted(dates.example)}, were read "
                f"with the year first. If the day is first, pass {mention(date_order='dmy')}."
            )
        if dates.example and len(dates.readings) > 1:
            if len(shown) != 1:
                doubt = (
                    f"The dates in column {quoted(name)}, such as {quoted(dates.example)}, may "
                    f"have the day or the month first. Pass {mention(date_order='dmy')} or "
                    f"{mention(date_order='mdy')}."
                )
                if name not in stamps:
                    raise DataError(doubt)
                notes.warn(f"{doubt} Until then they are text.")
                continue
            order = next(iter(shown))
        values[name] = dates.readings[order]
    return values
