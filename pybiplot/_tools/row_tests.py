"""The tools that set one table against another share their test."""

from collections.abc import Callable
from typing import Any

from pybiplot._arrays import MARGIN, Floats, Integers
from pybiplot._design.p_values import tail_share
from pybiplot._design.scheme import Design


def p_value(observed: float, permuted: Floats) -> float:
    """Return that of a statistic from -1 to 1, whose large values count; NaN if none was asked."""
    return tail_share(permuted, observed - MARGIN)


def permutation_test(statistic: Callable[[Integers], Floats], design: Design) -> dict[str, Any]:
    """Return `statistic, p_value, permutations`, for a function of arrangements of the rows."""
    observed = float(statistic(design.labels[None])[0])
    chance = p_value(observed, design.statistics(statistic, "Permutations"))
    return {"statistic": observed, "p_value": chance, "permutations": design.reported}
