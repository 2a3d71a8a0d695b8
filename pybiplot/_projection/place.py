"""New rows are placed here, for every method: a schema reads them, and a projector maps them.

Both are frozen records of arrays and labels, and hold no frame. A function is in one only where
the user gave it, as a metric or a distance, and an imputer only under the rule "impute".
"""

from typing import Any, NamedTuple, Protocol

import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._frames.table import NewRows


class Schema(Protocol):
    """How the fit read its input: the columns' names and codings, and the rule for gaps."""

    def read(self, new: Any, unseen: str) -> NewRows:
        """Return a user's new rows, checked and coded as the fitted ones were."""

    def accepts(self, frame: pd.DataFrame) -> bool:
        """Return whether a frame has the columns that `read` needs."""


class Projector(Protocol):
    """Where rows go on the map."""

    def project(self, rows: NewRows) -> Floats:
        """Return the points of m rows that the schema has read, as (m, k)."""


class Placed(NamedTuple):
    """New rows on the map."""

    labels: pd.Index
    coordinates: Floats
    kept: Mask  # over the rows that were given


def place_rows(schema: Schema, projector: Projector, new: Any, unseen: str) -> Placed:
    rows = schema.read(new, unseen)
    return Placed(rows.index, projector.project(rows), rows.kept)
