"""Both counterparts in R read the groups afresh from the data."""

import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._errors import DataError, quoted
from pybiplot._frames.source import named_column
from pybiplot._methods.groups.result import GroupFit


def group_codes(fit: GroupFit, frame: pd.DataFrame) -> Integers:
    """Return each row's group, from 1: out of `frame`, if the call named one of its columns."""
    groups, named = fit._model.groups, named_column(frame, fit._call.options["groups"])
    if not named:
        return groups.codes + 1
    codes = groups.column.coding.encode(frame[named[0]])
    if len(set(codes)) != len(groups) or codes.min() < 0:
        raise DataError(f"Column {quoted(named[0])} does not hold the groups that the fit had.")
    return codes + 1
