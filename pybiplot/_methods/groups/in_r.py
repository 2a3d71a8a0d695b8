"""The groups of a fit, read afresh from the data for R."""

from typing import Any

import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._errors import DataError, quoted
from pybiplot._frames.table import Table


def group_codes(model: Any, frame: pd.DataFrame) -> Integers:
    """From 1. They come from the frame if the fit took them from one of its columns."""
    table: Table = model.table
    named = [name for name, why in table.left_out.items() if why == "used as groups"]
    if not named or named[0] not in set(frame.columns):
        return model.groups.codes + 1
    codes = model.groups.column.coding.encode(frame[named[0]])
    if len(set(codes)) != len(model.groups) or codes.min() < 0:
        raise DataError(f"Column {quoted(named[0])} does not hold the groups that the fit had.")
    return codes + 1
