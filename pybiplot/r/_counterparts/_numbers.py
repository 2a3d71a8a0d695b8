"""The data of a principal component or factor analysis, on their way to R."""

from typing import Any

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._frames.intake import as_frame
from pybiplot._frames.table import encode_columns
from pybiplot._results.linear import LinearModel


def numbers_and_weights(model: LinearModel, data: Any) -> tuple[Floats, Floats]:
    """The numeric columns of the rows on the map, neither centred nor scaled; and their weights."""
    frame, source = as_frame(data), model.source
    if len(frame) != len(source.frame) or not set(frame.columns).issuperset(model.numeric):
        raise DataError("data must have the rows and the columns that the fit was made from.")
    columns = [model.placed[name].column for name in model.numeric]
    values, _ = encode_columns(frame if source.kept is None else frame[source.kept], columns)
    weights = np.zeros(len(model.table.fitted))
    weights[model.table.fitted] = model.table.weights
    return np.column_stack(values), weights
