"""Labels and values become short text."""

import functools
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import NEGLIGIBLE
from pybiplot._shortening import one_line, shortened

_WIDTH, LONGEST = 26, 48  # in characters: of a label's line, and of the whole
_GAPS = " …_;|"
_NUMBER = re.compile(r"(?:(?<=[(\[])-)?(?:[1-9]\d{0,2}(?:,000)+|\d+(?:\.\d+)?)")
_BAND = re.compile(r"^\W*\d[\d.,]*k?\s*(?:[-–,]|to)\s*\W?\d[\d.,]*(?:\W*$|k|\s)")
_OPEN_BELOW = re.compile(r"(?i)<|≤|under|less|below|up to|.-inf")


def plain(label: Any) -> str:
    if isinstance(label, tuple):
        return ", ".join(map(plain, label))
    if isinstance(label, float | np.floating):
        return f"{label:.10g}"
    if isinstance(label, pd.Timestamp | pd.Timedelta):
        return tick_texts([label])[0]
    return str(label)


def band_order(levels: Sequence[Any], numbered: bool = False) -> list[Any]:
    """Return bands such as "<20", "20-29" and "30+" from the lowest up, or else nothing.

    If they may be `numbered`, any texts with a number count, such as "week 2" and "week 10".
    """
    numbers = [_NUMBER.search(level) if isinstance(level, str) else None for level in levels]
    if len(levels) < 3 - numbered or not all(numbers):
        return []
    if not numbered and 2 * sum(bool(_BAND.search(level)) for level in levels) < len(levels) - 1:
        return []
    places = [
        (float(number[0].replace(",", "")), not _OPEN_BELOW.match(level))
        for number, level in zip(numbers, levels, strict=True)
        if number
    ]
    distinct = len(set(places)) == len(levels)
    return (
        [levels[k] for k in sorted(range(len(levels)), key=places.__getitem__)] if distinct else []
    )


def stretched(factor: float) -> str:
    """Return the end of a sentence about arrows, if they are not at their own length."""
    return "" if factor == 1 else f", stretched {factor:g} times"


def percent(share: float, _: Any = None) -> str:
    return f"{'−' if share < -NEGLIGIBLE else ''}{abs(round(100 * share, 10)):g}%"


def folded(text: str) -> str:
    """Return a text on lines that are short enough for a label."""
    if len(text) <= _WIDTH + 4:
        return text
    lines = _lines(text, _WIDTH)
    if len(lines) == 3 and len(wider := _lines(text, _WIDTH + 5)) == 2:
        lines = wider
    return "\n".join(lines)


def _lines(text: str, width: int) -> list[str]:
    """Return lines that end at a space or at another gap between words, where there is one."""
    lines = [""]
    for word in re.findall(rf"[^{_GAPS}]{{1,{width}}}[{_GAPS}]*|[{_GAPS}]+", text):
        if lines[-1] and len(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def shorts(labels: Iterable[Any]) -> list[str]:
    """Return texts of about two lines at most, which differ wherever the labels do."""
    return list(map(folded, shortened([one_line(plain(label)) for label in labels], LONGEST)))


def short(label: Any) -> str:
    return shorts([label])[0]


@functools.cache
def _advance(character: str) -> float:
    """Return its width in ems in DejaVu Sans, which is wider than browsers' usual fonts."""
    from matplotlib.font_manager import findfont, get_font

    font = get_font(findfont("DejaVu Sans"))
    if not font.get_char_index(ord(character)):
        return 1.1
    font.set_size(100, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65_536 / 100


def text_size(text: str, size: float, bold: bool = False) -> tuple[float, float]:
    """Return a generous width and height for text in a font of this size."""
    lines = text.split("\n")
    width = max(sum(map(_advance, line)) for line in lines)
    return size * width * (1.13 if bold else 1), size * (1.3 * len(lines) - 0.2)


def tick_texts(values: Sequence[Any]) -> list[str]:
    """Return the values of one axis, with no more detail than they need."""
    if all(isinstance(value, pd.Timestamp) for value in values):
        return _date_texts(pd.DatetimeIndex(values))
    if all(isinstance(value, pd.Timedelta) for value in values):
        seconds = np.array([value.total_seconds() for value in values])
        units = (("d", 86_400), ("h", 3_600), ("min", 60))
        name, length = next(((n, s) for n, s in units if not (seconds % s).any()), ("s", 1))
        return [f"{value:g} {name}" for value in seconds / length]
    if all(isinstance(value, float | np.floating) for value in values):
        for digits in range(6, 18):
            texts = [_number(value, digits) for value in values]
            if len(set(texts)) == len(set(values)):
                break
        return texts
    return shorts(values)


def _number(value: float, digits: int) -> str:
    text = f"{value:,.0f}" if 1e4 <= abs(value) < 1e10 and value % 1 == 0 else f"{value:.{digits}g}"
    return f"−{text[1:]}" if value < 0 else text


def _date_texts(dates: pd.DatetimeIndex) -> list[str]:
    if (dates.hour + dates.minute + dates.second + dates.microsecond).any():
        form = "%H:%M" + (":%S" if dates.second.any() or dates.microsecond.any() else "")
        form += ".%f" if dates.microsecond.any() else ""
        one_day = len(dates) > 1 and len(set(dates.date)) == 1
        return list(dates.strftime(form if one_day else f"%Y-%m-%d {form}"))
    if len(dates) < 2 or (dates.day != 1).any():
        return list(dates.strftime("%Y-%m-%d"))
    return list(dates.strftime("%b %Y" if (dates.month != 1).any() else "%Y"))
