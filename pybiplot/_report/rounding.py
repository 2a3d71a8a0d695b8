"""A table's numbers become the text that a paper would print, with one precision to a column."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import all_whole
from pybiplot._frames.printed_names import as_printed, in_sentence, printed_names
from pybiplot._plotting.wording import plain
from pybiplot._report.document import Table
from pybiplot._report.excerpts import excerpt
from pybiplot._results.shaping import marked_lines, untested_words, without_void_tests
from pybiplot._results.summary import PERCENTAGES
from pybiplot._results.tests_in_words import p_text
from pybiplot._shortening import one_line

_HEADERS = {
    "dim": "Dimension",
    "df": "df",
    "df1": "df1",
    "df2": "df2",
    "f": "F",
    "pseudo_f": "Pseudo-F",
    "p_value": "p",
    "p_adjusted": "p (adjusted)",
    "p_anova": "p (ANOVA)",
    "r2": "R²",
    "adjusted_r2": "Adjusted R²",
    "rv": "RV",
    "sd": "SD",
    "kmo": "KMO",
    "v_test": "v-test",
    "n_rows": "Rows",
    "n_columns": "Columns",
    "n_components": "Dimensions",
    "n_starts": "Starts",
    "n_groups": "Groups",
    "n_levels": "Levels",
    "n_points": "Points",
    "n_blocks": "Blocks",
    "group1": "Group 1",
    "group2": "Group 2",
    "group": "Group",
    "average": "Average",
}
# These are the package's own names for columns. Any other is the user's, and stays as it is.
_CAPITALISED = """adequacy between block cluster conditioned constant correction correlation count
covariance criterion cumulative discrepancy distance eigenvalue explained first_eigenvalue fraction
in_cluster keep level lower mass method metric outcome overall permutations predictivity proportion
quality reason residual_df row scale sets share size statistic stress sum_of_squares supplementary
term test threshold total total_inertia uniqueness upper variable variant within"""
_HEADERS |= {name: name.replace("_", " ").capitalize() for name in _CAPITALISED.split()}
_HEADERS |= {f"dim{dim}": f"Dim {dim}" for dim in range(1, 100)}
_LABELS = (
    "label",
    "level",
    "row",
    "variable",
    "term",
    "cluster",
    "block",
    "group",
    "group1",
    "group2",
)
_P_VALUES = ("p_value", "p_adjusted", "p_anova")


@dataclass(frozen=True, eq=False)
class PrintedColumn:
    header: str
    texts: list[str]
    numbers: list[float] | None  # unrounded, if it holds numbers


@dataclass(frozen=True, eq=False)
class PrintedTable:
    title: str
    columns: list[PrintedColumn]
    note: str


def printed(table: Table, most_lines: int, most_columns: int, minus: str = "-") -> PrintedTable:
    """Return a table as text, cut to a size."""
    whole, which = excerpt(table.frame)
    most_lines = table.lines or most_lines
    frame, notes = whole.iloc[:most_lines, :most_columns], [table.note, which]
    if (void := marked_lines(frame)).any() and "p_value" in frame:
        notes += untested_words(in_sentence(printed_names([frame]), frame["variable"][void]))
    frame = as_printed(without_void_tests(frame))
    for kept, size, noun in zip(frame.shape, whole.shape, ("lines", "columns"), strict=True):
        if kept < size:
            notes.append(f"These are the first {kept:,} of {size:,} {noun}.")

    def header(name: Any) -> str:
        return one_line(table.headers.get(name) or _HEADERS.get(name) or plain(name))

    index, columns = frame.index, []
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        columns = [
            _labels("" if name is None else header(name), index.get_level_values(level))
            for level, name in enumerate(index.names)
        ]
    columns += [_column(str(name), header(name), cells, minus) for name, cells in frame.items()]
    blank = PrintedColumn("", [], None)
    return PrintedTable(table.title, columns or [blank], " ".join(filter(None, notes)))


def _labels(header: str, cells: pd.Series | pd.Index) -> PrintedColumn:
    pairs = zip(cells.tolist(), cells.isna(), strict=True)
    return PrintedColumn(header, ["" if gap else one_line(plain(own)) for own, gap in pairs], None)


def _column(name: str, header: str, cells: pd.Series, minus: str) -> PrintedColumn:
    numbers = [
        math.nan if gap else own for own, gap in zip(cells.tolist(), cells.isna(), strict=True)
    ]
    numeric = all(isinstance(own, Real) and not isinstance(own, bool) for own in numbers)
    if name in _LABELS or cells.dtype == "category" or not numeric:
        return _labels(header, cells)
    form = _form(name, np.abs([float(own) for own in numbers if math.isfinite(own)] or [0.0]))
    texts = ["" if math.isnan(own) else _signed(form(own), minus) for own in numbers]
    return PrintedColumn(header, texts, numbers)


def _form(name: str, sizes: np.ndarray) -> Callable[[Any], str]:
    """Return the function that writes a column's numbers, given their absolute values."""
    largest = float(sizes.max())
    if name in _P_VALUES and largest <= 1:
        return p_text
    # A distance that is not Euclidean can take a share a little past 1.
    if (name in PERCENTAGES or name.endswith("_contribution")) and largest < 2:
        return "{:.1%}".format
    if name.endswith(("_cos2", "r2")):
        return "{:.3f}".format
    if name.endswith(("_test_value", "v_test")) or name in ("f", "pseudo_f"):
        return "{:.2f}".format
    if all_whole(sizes) and largest < 1e20:
        return lambda value: (
            f"{int(value):{',' * (largest >= 1e4)}}" if math.isfinite(value) else str(value)
        )
    if not 1e-4 <= largest < 1e12:
        return "{:.2e}".format
    magnitude = math.floor(math.log10(largest))
    decimals = max(3 - magnitude, 0) if magnitude >= 0 else 2 - magnitude
    return f"{{:{',' * (largest >= 1e4)}.{decimals}f}}".format


def _signed(text: str, minus: str) -> str:
    """Return it with this minus sign, or with none if the number was rounded to 0."""
    if not text.startswith("-"):
        return text
    return (minus if text.strip("-0.,%") else "") + text[1:]
