"""P-values from permutations or from F, and their adjustment for the number of tests."""

from typing import Any

import numpy as np
from scipy.special import betainc

from pybiplot._arrays import Floats


def tail_share(permuted: Floats, least: float) -> float:
    """Return the share of all arrangements, the observed one too, that reach `least`.

    With no permuted statistic there is no test, and the share is NaN.
    """
    if not len(permuted):
        return np.nan
    return (1 + np.count_nonzero(permuted >= least)) / (1 + len(permuted))


def r_squared_tail(r_squared: Any, df: float, total: float) -> Any:
    """Return the p-values of regressions on `total` rows. With no df left, there is no evidence."""
    left = total - df - 1
    return betainc(left / 2, df / 2, 1 - r_squared) if min(df, left) > 0 else r_squared * 0 + 1


def adjusted(p_values: Floats, rule: str | None) -> Floats:
    """Return the p-values as R's p.adjust does, which does not count a NaN as a test.

    "fdr" is Benjamini and Hochberg's rule.
    """
    count = np.count_nonzero(~np.isnan(p_values))
    result, order, ranks = p_values.copy(), np.argsort(p_values)[:count], np.arange(1, count + 1)
    if rule == "bonferroni":
        result *= count
    elif rule == "holm":
        result[order] = np.maximum.accumulate(p_values[order] * ranks[::-1])
    elif rule == "fdr":
        result[order] = np.minimum.accumulate((p_values[order] * count / ranks)[::-1])[::-1]
    return result.clip(max=1.0)
