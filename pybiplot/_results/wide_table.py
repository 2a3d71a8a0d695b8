"""The wide table of a paper has one row per point, and its measures dimension by dimension."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, as_counts
from pybiplot._results import frames
from pybiplot._results.model import Model
from pybiplot._results.parts import Part


def wide_table(
    part: Part, sizes: dict[str, Any], dims: Sequence[int], tests: pd.DataFrame | None = None
) -> pd.DataFrame:
    """`sizes` has the column "count" or "mass", and `tests` the levels' test values."""
    if isinstance(part.keys, pd.DataFrame):
        columns = {name: part.keys[name].copy() for name in part.keys}
    else:
        columns = {"label": part.keys.to_flat_index(), **sizes}
    measures = part.measure()
    for dim, name in zip(dims, frames.dim_names(dims), strict=True):
        columns[name] = part.coordinates[:, dim]
        columns[f"{name}_contribution"] = measures.contribution[:, dim]
        columns[f"{name}_cos2"] = measures.cos2[:, dim]
        if tests is not None:
            places = frames.level_positions(part.keys, tests)
            columns[f"{name}_test_value"] = np.append(tests[name], np.nan)[places]
    return pd.DataFrame(columns)


def sizes_of(model: Model, name: str, part: Part) -> dict[str, Any]:
    """Return the points' masses; or for the columns of a table, how many rows have a value."""
    if isinstance(part.keys, pd.DataFrame):  # levels, whose keys hold their counts
        return {}
    if name == "rows":
        return {"mass": model.row_map.weights / model.row_map.weights.sum()}
    if name == "centroids":
        return {"count": model.group_sizes}
    if masses := model.column_masses():
        return {"mass": np.array([masses[key] for key in part.keys]) * ~part.supplementary}
    table = model.row_map.typed
    if table is None:
        return {"count": np.zeros(0, dtype=np.int64)}
    counts: Floats = np.full(len(part.keys), table.total)
    for place, key in enumerate(part.keys):
        column = table.columns[key]
        if column.marginal and column.marginal.moments:  # of a Dask frame
            counts[place] = column.marginal.moments.total
        elif column.marginal and column.marginal.counts is not None:
            counts[place] = column.marginal.counts.sum()
        elif model.source.sampling:
            counts[place] = column.length - column.n_missing
        elif column.n_missing:
            counts[place] = table.weights @ ~column.missing
    return {"count": as_counts(counts)}
