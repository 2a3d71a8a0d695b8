"""Labels and values become short text."""

import functools
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

_WIDTH = 26


def plain(label: Any) -> str:
    if isinstance(label, tuple):
        return ", ".join(map(plain, label))
    if isinstance(label, float | np.floating):
        return f"{label:.10g}"
    if isinstance(label, pd.Timestamp | pd.Timedelta):
        return tick_texts([label])[0]
    return str(label)


def stretched(factor: float) -> str:
    """Return the end of a sentence about arrows, if they are not at their own length."""
    return "" if factor == 1 else f", stretched {factor:g} times"


def short(label: Any) -> str:
    """Return at most two lines. Long labels often differ at the end, so the middle goes."""
    text = " ".join(plain(label).split())
    if len(text) <= _WIDTH + 4:
        return text
    lines = textwrap.wrap(text, _WIDTH)
    if len(lines) <= 2:
        return "\n".join(lines)
    ending = text[-_WIDTH:]
    return f"{lines[0]}\n…{ending.partition(' ')[2] if ' ' in ending[:12] else ending[1:]}"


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
    return [short(value) for value in values]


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
