"""Under a `Survey`, a fit's columns get design-based tests, and its levels count respondents."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers
from pybiplot._design.linearised import SignedTests, factor_test, level_tests, slope_tests
from pybiplot._design.sampling import Sampling
from pybiplot._design.weights import effective_size
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import count_levels, level_labels
from pybiplot._frames.table import Table
from pybiplot._results import frames
from pybiplot._results.model import Model


def _seen(model: Model, column: Column) -> tuple[Sampling, Array, Floats]:
    """Return the design, the values and the points of the fitted rows that have a value."""
    sampling, rows, seen = cast(Sampling, model.source.sampling), model.row_map, ~column.missing
    return sampling.of_rows(seen), column.values[seen], rows.coordinates[rows.weights > 0][seen]


def signed_tests(model: Model, column: Column) -> SignedTests:
    """Return those of a number, or of each level, on each dimension."""
    sampling, values, points = _seen(model, column)
    if column.is_quantity:
        low, high = column.extent
        return slope_tests(sampling, (values - low) / ((high - low) or 1.0), points)
    return level_tests(sampling, values, count_levels(column), points)


def factor_tests(model: Model, column: Column) -> Floats:
    """Return the p-value of a categorical column on each dimension."""
    sampling, codes, points = _seen(model, column)
    return np.array([factor_test(sampling, codes, own[:, None]) for own in points.T])


def _by_level(model: Model, keys: pd.DataFrame, count: Callable[..., Integers]) -> Integers:
    """Return `count(sampling, codes, size)` for some levels; -1 for any that no column has."""
    counts, found = [np.array([-1])], [pd.DataFrame({"variable": [], "level": []})]
    for column in cast(Table, model.row_map.typed).columns.values():
        if not column.is_quantity:
            sampling, size = cast(Sampling, model.source.sampling), count_levels(column)
            seen = ~column.missing
            counts.append(count(sampling.of_rows(seen), column.values[seen], size))
            names, levels = [column.name] * size, level_labels(column)
            found.append(
                pd.DataFrame({"variable": frames.labels(names), "level": frames.labels(levels)})
            )
    among = pd.concat([own.astype(object) for own in found])
    return np.concatenate(counts)[frames.level_positions(keys, among) + 1]


def with_respondents(model: Model, keys: Any) -> Any:
    """Return levels' keys. Those of a survey have the number of respondents as their count."""
    if model.source.sampling is None or model.row_map.typed is None or not len(keys):
        return keys
    counts = _by_level(model, keys, lambda _, codes, size: np.bincount(codes, minlength=size))
    return keys.assign(count=counts.astype(np.int64))


def units_behind(model: Model, keys: pd.Index | pd.DataFrame) -> Floats:
    """Return the design's degrees of freedom plus 1, or a level's units if those are fewer."""
    most = np.full(len(keys), cast(Sampling, model.source.sampling).df + 1.0)
    if isinstance(keys, pd.DataFrame) and "level" in keys:
        return np.minimum(most, _by_level(model, keys, Sampling.units_by_level))
    return most


def remarks(model: Model) -> list[str]:
    if (sampling := model.source.sampling) is None:
        return []
    effective = effective_size(sampling.weights)
    return [
        f"The rows are a survey of {sampling.in_words()}. The weights alone leave the precision of "
        f"{effective:,.0f}. Tests allow for the design, with {sampling.df:,} degrees of freedom."
    ]
