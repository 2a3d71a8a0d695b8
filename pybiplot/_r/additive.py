"""The columns of an additive distance are described for `inner_products` in additive.R."""

from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._errors import DataError, listed
from pybiplot._frames.columns.coding import QuantityCoding
from pybiplot._frames.columns.warps import WarpedCoding
from pybiplot._metrics.columns.custom import Metric
from pybiplot._metrics.columns.cyclic import places_of
from pybiplot._metrics.terms import MetricPlan, period_of
from pybiplot._r.data import as_numbers, table_of
from pybiplot._r.session import script_of
from pybiplot._results.fit import Fit


def described_columns(fit: Fit, frame: pd.DataFrame, default_scale: str) -> dict[str, Any]:
    """Return R's arguments: each column's values and rules, not the numbers that those gave."""
    options, table = fit._call.explicit.options, table_of(fit)
    rules = options.get("metrics"), options["scale"], options["weights"]
    plan = MetricPlan(table.source.frame.columns, *rules, default_scale)
    named = {name: plan.named_metric(name) for name in table.columns}
    if custom := [n for n, own in named.items() if isinstance(own, Metric) and not period_of(own)]:
        raise DataError(
            f"R has no counterpart of a metric written in Python, as for {listed(custom)}."
        )
    metrics = dict(zip(fit.variables["variable"], fit.variables["metric"], strict=True))
    share = 1 / len(table.active) if plan.preset == "gower" else 1.0
    described, active = {}, {column.name for column in table.active}
    numbers = as_numbers(frame, table.columns.values())
    for (key, values), (name, column) in zip(numbers.items(), table.columns.items(), strict=True):
        coding, period = column.coding, period_of(named[name])
        coding = coding.plain if isinstance(coding, WarpedCoding) else coding
        offset = cast(QuantityCoding, coding).offset if metrics[name] in ("clark", "log") else 0
        if period and not column.is_quantity:
            values = np.append(places_of(column), np.nan)[column.on(frame).values]
        described[key] = {
            "values": values + float(offset),
            "metric": metrics[name],
            "scale": period or plan.scale_rule(name) or 1.0,
            "weight": share * plan.weight_rule(name),
            "active": name in active,
            "categorical": not column.is_quantity,
        }
    return {"columns": described, "equal": plan.equal}


def inner_products() -> Any:
    """Return the R function that gives one described column's n × n inner products."""
    return script_of(Path(__file__).with_suffix(".R"))["inner_products"]
