"""The columns of an additive distance, as `inner_products` in biplot.R takes them."""

from typing import Any

import pandas as pd

from pybiplot._errors import DataError, listed
from pybiplot._metrics.custom import Custom
from pybiplot.r._refit import as_numbers


def described_columns(model: Any, frame: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """`frame` holds the fitted rows. Rules go to R, not the numbers that they gave here."""
    plan = model.plan
    kernels = {name: placement.term.kernel for name, placement in model.placed.items()}
    if custom := [name for name, kernel in kernels.items() if isinstance(kernel, Custom)]:
        raise DataError(
            f"R has no counterpart of a metric written in Python, as for {listed(custom)}."
        )
    numbers = as_numbers(frame, (kernel.column for kernel in kernels.values()))
    share = 1 / len(model.table.active) if plan.preset == "gower" else 1.0
    columns = {}
    for (key, values), (name, kernel) in zip(numbers.items(), kernels.items(), strict=True):
        offset = float(kernel.column.coding.offset) if kernel.name == "clark" else 0.0
        columns[key] = {
            "values": values + offset,
            "metric": kernel.name,
            "scale": plan.scale_rule(name) or 1.0,
            "weight": share * plan.weight_rule(name),
            "active": name not in model.passive,
            "categorical": not kernel.column.is_quantity,
        }
    return columns
