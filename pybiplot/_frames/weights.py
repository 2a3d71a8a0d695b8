"""Row weights are frequencies, and are checked here."""

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats
from pybiplot._errors import DataError, Notes, listed


def checked_frequencies(series: pd.Series, allow_missing: bool) -> Floats:
    try:
        weights = series.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"row_weights must be numbers: {error}.") from None
    faults = {"negative": weights < 0, "infinite": np.isinf(weights)}
    if not allow_missing:
        faults["missing"] = np.isnan(weights)
    for fault, where in faults.items():
        if where.any():
            raise DataError(
                f"row_weights are {fault} in rows {listed(series.index[where])}. Weights are "
                "frequencies: give each row a finite number of at least 0."
            )
    return weights


def report_shares(total: float, notes: Notes) -> None:
    """Warn of weights that stand for fewer rows than any map needs.

    A total of at most 1 is harmless wherever `variance_divisor` does not refuse it.
    """
    if MARGIN * total < total - 1 < 1:
        notes.warn(
            f"row_weights add up to {total:.6g}, so they look like shares, but they count as "
            "frequencies: standard deviations, eigenvalues and tests take that sum as the number "
            "of rows. Multiply them by the number of rows."
        )


def variance_divisor(total: float, subject: str = "A variance") -> float:
    """Return n - 1, for n the rows' total weight. `subject` is what needs it."""
    if total - 1 <= MARGIN * total:
        raise DataError(
            f"{subject} needs row weights that add up to more than 1, and they add up to "
            f"{total:g}. Weights are frequencies: multiply them by the number of rows."
        )
    return total - 1
