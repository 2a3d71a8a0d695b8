"""These records tell outliers from ordinary rows."""

import numpy as np

from pybiplot._projection.residuals import ColumnResiduals, DistanceResiduals
from pybiplot._projection.screen import Screen
from pybiplot._saved.fields import NUMBER, Record, floats, integers
from pybiplot._saved.records.projectors import OF_COLUMNS, OF_DISTANCES, POINTS
from pybiplot._saved.records.schemas import SCHEMAS

RECORDS = {
    "screen": Record(
        (Screen,),
        dict(schema=SCHEMAS, residuals=ColumnResiduals | DistanceResiduals, centre=floats("k"))
        | dict(whitening=floats("kk"), on_map_limit=NUMBER, off_map_limit=NUMBER)
        | dict(fenced=integers("f"), fences=floats("2f")),
    ),
    "column_residuals": Record(
        (ColumnResiduals,),
        dict(projector=OF_COLUMNS, whitening=np.ndarray, centres=floats("p", True))
        | dict(spreads=dict[int, POINTS], grams=list[np.ndarray]),
        lambda own: {"grams": [*own.grams]},
    ),
    "distance_residuals": Record(
        (DistanceResiduals,), dict(projector=OF_DISTANCES, gram=floats("kk", True))
    ),
}
