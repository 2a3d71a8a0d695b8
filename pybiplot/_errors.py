"""The package's error and warning, and the wording that its messages share."""

import inspect
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any

import numpy as np

_PACKAGE = os.path.dirname(__file__) + os.sep
_SILENT = ContextVar("silent", default=False)


class DataError(ValueError):
    """The data or an option cannot be used. The message names the cause and the way out."""

    __module__ = "pybiplot"


class DataWarning(UserWarning):
    """Something was dropped, filled in or capped, or the data look unintended."""

    __module__ = "pybiplot"


@contextmanager
def silenced() -> Iterator[None]:
    """No DataWarning in this thread. warnings.catch_warnings would affect the others too."""
    token = _SILENT.set(True)
    try:
        yield
    finally:
        _SILENT.reset(token)


def warn(message: str) -> None:
    """Raise a DataWarning that points at the user's own line."""
    if _SILENT.get():
        return
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DataWarning, stacklevel=level)


class Notes:
    """The warnings of one fit, kept for its summary."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def warn(self, message: str) -> None:
        self.messages.append(message)
        warn(message)


def quoted(label: Any) -> str:
    """A label as the user would type it."""
    if isinstance(label, tuple):
        return f"({', '.join(map(quoted, label))})"
    return repr(label.item() if isinstance(label, np.number | np.bool_ | np.str_) else label)


def listed(labels: Iterable[Any], most: int = 8) -> str:
    """The first few labels, quoted, and how many more there are."""
    return joined(labels, most, quoted)


def joined(items: Iterable[Any], most: int = 8, show: Any = str) -> str:
    """The first few items, and how many more there are."""
    remaining = iter(items)
    text = ", ".join(show(item) for item in islice(remaining, most))
    more = sum(1 for _ in remaining)
    return f"{text} and {more:,} more" if more else text


def counted(number: int, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
