"""One guard refuses, before anything is allocated, the work that would need too much memory.

Each kind of work has its own limit. A user replaces them all by setting `_SETTING`.
"""

import math
import os
from contextlib import suppress

from pybiplot._errors import DataError, mention_method

_SETTING = "PYBIPLOT_MEMORY_GB"
_GB_PER_CELL = 8e-9
_TO_RAISE = f"To raise the limit, set the environment variable {_SETTING}."
MOST_ROWS = 30_000  # one matrix of 7.2 GB
ADDITIVE_WAY = (
    f"Use a sample of the rows, or {mention_method('biplot')} with its own metrics, which forms "
    "no such matrix."
)


def _allowed_cells(default: float) -> float:
    if not (setting := os.environ.get(_SETTING)):
        return default
    with suppress(ValueError):
        if float(setting) > 0:
            return float(setting) / _GB_PER_CELL
    raise DataError(f"{_SETTING} must be a positive number of gigabytes; got {setting!r}.")


def _size(cells: float) -> str:
    size = _GB_PER_CELL * cells
    return f"{size:,.1f} GB" if size >= 0.1 else f"{size:.2g} GB"


def check_memory(what: str, cells: float, most: float, way_out: str) -> None:
    """Refuse work that holds so many floats at once, if by default it may hold only `most`."""
    if cells > (most := _allowed_cells(most)):
        raise DataError(
            f"{what} would need about {_size(cells)} of memory, and the limit is {_size(most)}. "
            f"{way_out} {_TO_RAISE}"
        )


def check_square(
    size: int,
    what: str,
    way_out: str = ADDITIVE_WAY,
    most: int = MOST_ROWS,
    copies: int = 1,
    noun: str = "rows",
) -> None:
    """Refuse work on so many `copies` of an n × n matrix, where by default n is at `most` this."""
    if copies * size**2 > (allowed := _allowed_cells(copies * most**2)):
        limit = f"at most {math.isqrt(int(allowed // copies)):,} {noun}"
        what = f"{what} takes {limit}, because it works on an n × n matrix: {size:,} {noun}"
        check_memory(what, copies * size**2, allowed, way_out)


def check_rectangle(rows: int, columns: int) -> None:
    """Refuse more distances than the largest square matrix holds."""
    what = f"{rows:,} × {columns:,} distances"
    check_memory(what, rows * columns, MOST_ROWS**2, "Pass the rows in batches.")


def check_dimensions(count: int, of_what: str, cells: float, most: float) -> None:
    """Refuse many dimensions of a large table. By default, ten or fewer are always allowed."""
    what, way_out = f"{count:,} dimensions of {of_what}", "Ask for fewer with n_components."
    check_memory(what, cells, most if count > 10 else math.inf, way_out)
