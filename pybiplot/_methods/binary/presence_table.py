"""A table of presences as 0 and 1, however its columns spell them."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Mask
from pybiplot._errors import DataError, Notes, quoted
from pybiplot._frames.column_checks import IDENTIFIER, without_identifiers
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.intake import check_size
from pybiplot._frames.labels import label_index
from pybiplot._frames.source import RowSource
from pybiplot._frames.table import NewRows
from pybiplot._methods.binary.two_by_two import map_distances
from pybiplot._metrics.rows.by_name import distance_table
from pybiplot._metrics.rows.distance import cells_of
from pybiplot._metrics.rows.presence import Presences, presences


class _MapDistance(Presences):
    def measure(self, left: Array, right: Array) -> Floats:
        return map_distances(self.name, left, right)


class PresenceTable:
    """Constant columns stay, since they count in every 2 × 2 table.

    The columns become numbers before anything is frozen, so that a new row may have what no
    fitted row had, or say "yes" where they said True.
    """

    def __init__(self, frame: pd.DataFrame, coefficient: str, missing: str, notes: Notes) -> None:
        check_size(frame)
        analysed, identifiers = without_identifiers(frame, notes, numerals_too=True)
        columns = [read_column(series) for _, series in analysed.items()]
        self.table = distance_table(
            _numbers(columns, frame.index), coefficient, notes, missing=missing
        )
        table = self.table
        self.distance = _MapDistance(table.active, table.weights, table.source.index, coefficient)
        self.distance.check(self.distance.cells, self.distance.index, notes.warn)
        self.source = RowSource(frame.copy(), self.table.source.kept)
        self.names = [column.name for column in self.table.active]
        self.left_out: dict[Hashable, str] = self.table.left_out | dict.fromkeys(
            identifiers, f"left out: {IDENTIFIER}"
        )

    @property
    def cells(self) -> Floats:
        return self.distance.embedded

    def encode(self, new: Any) -> NewRows:
        frame = self.table.new_frame(new)
        columns = [read_column(frame[name]) for name in self.names]
        return self.table.encode(_numbers(columns, frame.index))

    def decode(self, present: Mask, index: pd.Index) -> pd.DataFrame:
        """Presences in each column's own spelling and dtype."""
        rows = self.source.rows
        examples = np.array([self.cells.argmin(axis=0), self.cells.argmax(axis=0)]).T
        decoded = {
            position: rows[name].iloc[examples[position, present[:, position].astype(int)]].array
            for position, name in enumerate(self.names)
        }
        frame = pd.DataFrame(decoded, index=index).astype(
            {position: rows[name].dtype for position, name in enumerate(self.names)}
        )
        return frame.set_axis(self.header, axis=1)

    @property
    def header(self) -> pd.Index:
        """The analysed columns, in the input's kind of index."""
        names = self.source.frame.columns
        return names[[name not in self.left_out for name in names]]


def _cells(column: Column) -> Floats:
    if column.kind == "number":
        return column.coding.labels(column.values)
    if column.is_quantity:
        raise DataError(
            f"Column {quoted(column.name)} must hold presences (booleans, 0/1 or yes/no), but "
            f"holds {column.kind}s. Drop it, or make it the index."
        )
    return presences(column, cells_of([column.values])[:, 0])


def _numbers(columns: list[Column], index: pd.Index) -> pd.DataFrame:
    cells = dict(enumerate(map(_cells, columns)))
    names = label_index(c.name for c in columns)
    frame = pd.DataFrame(cells, index=index, copy=False)
    frame.columns = names
    return frame
