"""A tool that has worked on a fit adds its own chapter to the fit's report."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from pybiplot._plotting.scene import Scene


class Chapter(NamedTuple):
    title: str
    paragraphs: Sequence[str]
    charts: Mapping[str, Scene]
    tables: Mapping[str, pd.DataFrame]  # with their cells as text
    per_row: pd.Series  # one more column for the table of the rows
