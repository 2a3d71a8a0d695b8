"""The ordinal metric is the gap between two levels' positions, over the observed range."""

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, mention, quoted
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._metrics.columns.sqrt_l1 import SqrtL1


class Ordinal(SqrtL1):
    name = "ordinal"
    form = "levels"
    scaled = False
    poolable = False

    def __init__(self, column: Column, weights: Floats, scale: float) -> None:
        assert isinstance(column.coding, LevelCoding)
        check_order(column, self.name)
        super().__init__(column, weights, scale)
        self._positions = column.coding.positions

    @property
    def gaps(self) -> Floats:
        return np.diff(self._positions) / max(float(np.ptp(self._positions)), 1.0)


def check_order(column: Column, metric: str) -> None:
    """Refuse a column of levels that have no order."""
    if column.kind in ("text", "category"):
        raise DataError(
            f'The metric "{metric}" needs an order, and column {quoted(column.name)} has none. '
            "Give it one with pandas.Categorical(column, categories=[...], ordered=True)."
        )
    if column.coding.missing_level:
        raise DataError(
            f"The missing level of column {quoted(column.name)} has no place in its order. "
            f'Use the metric "matching" for it, or {mention(missing="center")}.'
        )
