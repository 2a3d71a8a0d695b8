"""Presences become 0 and 1, however they are spelled, in the fitted rows and in new ones."""

from itertools import starmap
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import frame_of, label_index
from pybiplot._errors import DataError, quoted
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.columns.values import cells_of
from pybiplot._frames.sparse import arrays_of, stored_cells, with_stored
from pybiplot._metrics.rows.presence import presences
from pybiplot._projection.tables import TableSchema


def _cells(column: Column) -> Floats:
    if column.kind == "number":
        return column.coding.labels(column.values)
    if column.is_quantity:
        raise DataError(
            f"Column {quoted(column.name)} must hold presences (booleans, 0/1 or yes/no), but "
            f"holds {column.kind}s. Drop it, or make it the index."
        )
    return presences(column, cells_of([column.values])[:, 0])


def as_presences(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame as floats. Sparse columns stay sparse."""
    names = label_index(frame.columns)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in frame.dtypes):
        return pd.DataFrame(frame.to_numpy(dtype=float), frame.index, names)

    def numbers(place: int, array: Any) -> Any:
        if stored := stored_cells(array):
            return with_stored(array, stored[1].astype(float))
        return _cells(read_column(frame.iloc[:, place]))

    return frame_of(starmap(numbers, enumerate(arrays_of(frame))), names, frame.index)


class PresenceSchema(TableSchema):
    """It takes new rows however they spell presences."""

    def frame_of(self, new: Any) -> pd.DataFrame:
        frame, names = super().frame_of(new), set(self.names)
        return as_presences(frame.loc[:, [name in names for name in frame]])
