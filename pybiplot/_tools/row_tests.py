"""The tools that set one table against another share their matching of rows, and their test."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats, Integers
from pybiplot._engine.permutations import Design, read_seed, row_design, tail_share
from pybiplot._errors import DataError, listed
from pybiplot._frames.labels import positions_of
from pybiplot._frames.source import RowSource, row_values
from pybiplot._types import Seed


def rows_in(source: RowSource, index: pd.Index, given: Any, option: str) -> Integers:
    """Return where a map's rows are in the `given` table, which was read with this `index`."""
    positions = np.arange(len(index))
    labelled = isinstance(given, pd.DataFrame | pd.Series) or not isinstance(index, pd.RangeIndex)
    return source.lookup(pd.Series(positions, index) if labelled else positions, option).to_numpy()


def same_points(index: pd.Index, labels: pd.Index, names: str) -> Integers:
    """Return where each of `index` is in `labels`. The two things so `names` hold the same ones."""
    advice = "Pass arrays to match them by position."
    there, back = positions_of(index, labels), positions_of(labels, index)
    if there is None or back is None:
        raise DataError(f"The points cannot be matched, because labels repeat. {advice}")
    if lone := [*index[there < 0], *labels[back < 0]]:
        raise DataError(f"The points {listed(lone)} are in only one of {names}. {advice}")
    return there


def p_value(observed: float, permuted: Floats, design: Design) -> float:
    """Return that of a statistic from -1 to 1, whose large values count; NaN if none was asked."""
    return tail_share(permuted, observed - MARGIN) if design.asked else np.nan


def permutation_test(
    statistic: Callable[[Integers], Floats],
    index: pd.Index,
    permutations: Any,
    strata: Any,
    random_state: Seed,
) -> pd.DataFrame:
    """Return `statistic, p_value, permutations`, for a function of arrangements of the rows."""
    if strata is not None:
        if not pd.api.types.is_list_like(strata):
            raise DataError("strata must be a Series or an array, with one value per point.")
        strata = row_values(pd.DataFrame(index=index), strata, "strata")
    design = row_design(len(index), permutations, strata, read_seed(random_state))
    observed = float(statistic(design.labels[None])[0])
    chance = p_value(observed, design.statistics(statistic, "Permutations"), design)
    return pd.DataFrame(
        [{"statistic": observed, "p_value": chance, "permutations": design.reported}]
    )
