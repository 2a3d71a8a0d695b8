"""The metrics of a method whose active columns are all numbers."""

from typing import Any

import pandas as pd

from pybiplot._frames.coding import Column
from pybiplot._metrics.terms import MetricPlan


class LinearPlan(MetricPlan):
    """Standardises by default, and keeps a boolean that was read as numbers euclidean."""

    def __init__(self, names: pd.Index, scale: Any = "std", weights: Any = None) -> None:
        super().__init__(names, None, scale, weights, default_scale="std")

    def _choose(self, column: Column) -> tuple[Any, str]:
        if column.kind == "boolean" and column.is_quantity:
            return "euclidean", "booleans, as 0 and 1"
        return super()._choose(column)
