"""The columns of an additive distance, as `inner_products` in additive.R takes them."""

from pathlib import Path
from typing import Any

import pandas as pd

from pybiplot._errors import DataError, listed
from pybiplot._metrics.columns.custom import Custom
from pybiplot._r.data import as_numbers
from pybiplot._r.session import script_of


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
            "active": name not in model.supplementary,
            "categorical": not kernel.column.is_quantity,
        }
    return columns


def inner_products() -> Any:
    """Return the R function that gives one described column's n × n inner products."""
    return script_of(Path(__file__).with_suffix(".R"))["inner_products"]
