"""A tool that has worked on a fit adds its own chapter to the fit's report."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from pybiplot._types import Axes


class Chapter(NamedTuple):
    title: str
    paragraphs: Sequence[str]
    charts: Mapping[str, Callable[[Axes], Axes]]  # each draws itself on the axes that it is given
    tables: Mapping[str, pd.DataFrame]  # with their cells as text
    per_row: pd.Series  # one more column for the table of the rows
