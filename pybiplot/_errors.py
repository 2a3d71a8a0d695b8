"""These are the package's error and warning, and the wording that its messages share."""

import inspect
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

_PACKAGE = os.path.dirname(__file__) + os.sep
_SILENT = ContextVar("silent", default=False)
# Unicode keeps these two for internal use. They carry a Mention through an f-string.
_MARK, _BETWEEN = "\ufdd0", "\ufdd1"


class Mention(NamedTuple):
    """A message names this option or method. The command spells it as a flag instead."""

    text: str  # as Python spells it
    name: str | None  # of the option; None for a method
    values: list[str]

    def __str__(self) -> str:
        return _MARK + _BETWEEN.join([self.text, self.name or "", *self.values]) + _MARK

    @classmethod
    def read(cls, marked: str) -> "Mention":
        text, name, *values = [*marked.split(_BETWEEN), ""]
        return cls(text, name or None, values[:-1])


def mention(name: str = "", text: str = "", /, **setting: Any) -> Mention:
    """Return an option for a message: by its name, or as a setting, where ... is any value."""
    if not setting:
        return Mention(text or name, name, [])
    [(name, value)] = setting.items()
    if value is ...:
        return Mention(f"{name}=", name, [])
    values = value if isinstance(value, list) else [value]
    text = ", ".join(f'"{each}"' if isinstance(each, str) else str(each) for each in values)
    return Mention(
        f"{name}=[{text}]" if values is value else f"{name}={text}", name, [*map(str, values)]
    )


def mention_method(name: str) -> Mention:
    """Return another method for a message to recommend."""
    return Mention(f"pybiplot.{name}", None, [name])


class _Message(Exception):
    """Its field `_pieces` holds the text, with each `Mention` apart from the words round it."""

    def __init__(self, *args: object) -> None:
        pieces = str(args[0]).split(_MARK) if args else []
        # Words and mentions take turns.
        self._pieces = [Mention.read(p) if k % 2 else p for k, p in enumerate(pieces)]
        plain = "".join(piece if isinstance(piece, str) else piece.text for piece in self._pieces)
        super().__init__(*((plain, *args[1:]) if len(pieces) > 1 else args))


class DataError(_Message, ValueError):
    """This ValueError says why the data or an option cannot be used, and names the way out.

    Notes
    -----
    Data are refused if they have infinite values, repeated column names or fewer than two rows.
    Distances and unscaled values must reach between 10⁻⁶⁰ and 10⁶⁰, and any values between 10⁻²⁹⁰
    and 10²⁹⁰, so that their powers fit in a float.

    The manual's page of limits has the sizes that a user is likely to meet. These are the others.
    The environment variable PYBIPLOT_MEMORY_GB raises them, except those of `rarefy`, of
    ``criterion`` and of a Dask frame's levels.

    - A twentieth or more of the principal coordinates of distances: 10,000 rows.
    - Over 10 dimensions of `biplot` or `pca`: 8 GB of working memory. Of `ca`: 4 GB.
    - A metric of your own: 10,000 distinct values.
    - A dense result of a sparse table: a billion cells. In `ca`: 50 million, or 500 million for
      given points.
    - `mca` with "benzecri" or with every dimension: 8,000 levels. With "joint": 1,000.
    - `catpca` with an ordinal or nominal item: 4,000 levels and numbers, and a billion cells.
    - `cva` and `aod`: 5,000 groups.
    - `binary`: 15,000 rows with a ``method``, 3,000 for ``tables`` without ``pairs``, and 100,000
      different ones for ``criterion``.
    - `simper`: 20 million combinations of a column and a pair of groups.
    - A test under whole row weights: 10 million cases.
    - ``simulate_test``: 50 million cells or counts.
    - `rarefy`: under a billion counts in a row.
    - A Dask frame: 5,000 levels in a column; and except in `mca`, 6,000 numbers, levels and bins in
      all.
    - `r.crosscheck` and `r.to_r`: about 7,000 rows of distances, or 25 million cells of `ca`.
    """

    __module__ = "pybiplot"


class DataWarning(_Message, UserWarning):
    """Something was dropped, filled in or capped, or the data look unintended.

    Notes
    -----
    Constant and empty columns are left out. So are identifiers: five or more cells of text, over
    90% of them distinct. Naming its metric keeps a column that has values. A tick box, with one
    label or a blank, is constant unless ``missing="level"`` or ``metrics="auto"``.

    These are analysed, but doubted: text that is dates or mostly numbers; levels that differ only
    in case or spaces; a square matrix of distances or correlations; what `explore` would leave out
    as not data, unless you name its metric or weight; counts, proportions or log-ratios that
    `permanova`, `dbrda` or `aod` standardises for want of a distance; and, beside unlabelled rows,
    a Series whose labels are the rows' numbers in another order.
    """

    __module__ = "pybiplot"


@contextmanager
def silenced() -> Iterator[None]:
    """Raise no DataWarning in this thread. warnings.catch_warnings would affect the others too."""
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
    warnings.warn(DataWarning(message), stacklevel=level)


class Notes:
    """It keeps the warnings of one fit for its summary."""

    def __init__(self, messages: Iterable[str] = ()) -> None:
        self.messages = list(messages)

    def warn(self, message: str) -> None:
        self.messages.append(str(DataWarning(message)))
        warn(message)


class HeldNotes(Notes):
    """Its warnings wait until the data are known to raise no error."""

    def warn(self, message: str) -> None:
        self.messages.append(message)


def quoted(label: Any) -> str:
    if isinstance(label, tuple):
        return f"({', '.join(map(quoted, label))})"
    return repr(label.item() if isinstance(label, np.number | np.bool_ | np.str_) else label)


def listed(labels: Iterable[Any], most: int = 8) -> str:
    """Return the first few labels, quoted, and how many more there are."""
    return joined(labels, most, quoted)


def joined(items: Iterable[Any], most: int = 8, show: Any = str) -> str:
    remaining = iter(items)
    text = ", ".join(show(item) for item in islice(remaining, most))
    more = sum(1 for _ in remaining)
    return f"{text} and {more:,} more" if more else text


def counted(number: int, noun: str) -> str:
    """Return words such as "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
