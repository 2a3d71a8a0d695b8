"""The options of a permutation test, checked against the rows."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Integers
from pybiplot._errors import DataError
from pybiplot._frames.columns.read import read_column
from pybiplot._options import check_count, check_random_state
from pybiplot._types import Seed

_MOST_PERMUTATIONS = 10**8


def read_seed(random_state: Seed) -> int:
    """One number, drawn now, so that a test gives the same answer whenever it is worked out."""
    random = check_random_state(random_state)
    return int(random_state if isinstance(random_state, Integral) else random.integers(2**63))


def read_strata(series: pd.Series | None) -> Integers | None:
    return None if series is None else read_column(series, "levels").values.astype(np.intp)


def read_permutations(
    permutations: Any, rows: int, strata: Integers | None
) -> tuple[int, Integers | None]:
    """How many there are to be; and the user's own, if they gave a matrix."""
    if not pd.api.types.is_list_like(permutations):
        count = check_count("permutations", permutations, least=0)
        if count > _MOST_PERMUTATIONS:
            raise DataError(f"permutations can be at most {_MOST_PERMUTATIONS:,}; got {count:,}.")
        return count, None
    try:
        given = np.array(permutations, dtype=float)
    except (TypeError, ValueError):
        given = np.empty(0)
    shaped = given.ndim == 2 and given.shape[1] == rows and len(given)
    if not (shaped and (np.sort(given, axis=1) == np.arange(rows)).all()):
        raise DataError(
            "permutations must be a count, or a matrix in each of whose rows the numbers 0 to "
            f"{rows - 1} occur once, one for each kept row. Subtract 1 from a matrix of R's."
        )
    positions = given.astype(np.intp)
    if strata is not None and (strata[positions] != strata).any():
        raise DataError("The given permutations move rows between strata. Leave out one option.")
    return len(positions), positions
