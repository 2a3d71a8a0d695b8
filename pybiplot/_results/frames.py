"""The shapes of the frames that every fit returns."""

from collections.abc import Hashable, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._frames.labels import label_array
from pybiplot._results.model import Measures, Model, Part, Path, Variable


def dim_names(dims: int | Sequence[int]) -> list[str]:
    """Column names for a number of dimensions, or for some that count from 0."""
    return [f"dim{dim + 1}" for dim in (range(dims) if isinstance(dims, int) else dims)]


def labels(values: Any) -> pd.Series:
    """Labels kept as they are: 1 stays an integer beside 2.5, and a tuple stays whole."""
    return pd.Series(label_array(values), dtype=object)


def level_keys(groups: Sequence[tuple[Hashable, Array, Array]]) -> pd.DataFrame:
    """`variable, level, count`, from each variable's name, levels and counts."""
    counts = np.concatenate([np.empty(0), *(counts for _, _, counts in groups)])
    whole = (counts == np.rint(counts)).all() and counts.max(initial=0) < 2**62
    return pd.DataFrame(
        {
            "variable": labels(name for name, levels, _ in groups for _ in levels),
            "level": labels(level for _, levels, _ in groups for level in levels),
            "count": counts.astype(np.int64) if whole else counts,
        }
    )


def empty_part(name: str, n_components: int) -> Part:
    keys = level_keys([]) if name == "levels" else pd.Index([], dtype=object)
    return Part(keys, np.empty((0, n_components)))


def wide(keys: pd.Index | pd.DataFrame, coordinates: Floats) -> pd.DataFrame:
    names = dim_names(coordinates.shape[1])
    frame = pd.DataFrame(np.array(coordinates, order="F"), columns=names, copy=False)
    if isinstance(keys, pd.DataFrame):
        return pd.concat([keys.copy(), frame], axis=1)
    frame.index = keys.copy()
    return frame


def long(part: Part, measures: Measures) -> pd.DataFrame:
    count, dims = part.coordinates.shape
    repeat = np.repeat(np.arange(count), dims)
    if isinstance(part.keys, pd.DataFrame):
        keys = {name: labels(part.keys[name].to_numpy()[repeat]) for name in ("variable", "level")}
    else:
        keys = {"label": part.keys.to_flat_index().take(repeat)}
    flags = np.zeros(count, dtype=bool) if part.supplementary is None else part.supplementary
    return pd.DataFrame(
        {
            **keys,
            "dim": np.tile(np.arange(1, dims + 1), count),
            "coordinate": part.coordinates.ravel(),
            "cos2": measures.cos2.ravel(),
            "contribution": measures.contribution.ravel(),
            "supplementary": flags[repeat],
        }
    )


def paths(items: Sequence[Path], dims: Sequence[int]) -> pd.DataFrame:
    """`variable, value, dim1, …`. Values are floats unless some are dates or levels."""
    values = [path.values for path in items]
    numeric = all(part.dtype.kind == "f" for part in values)
    keys = {
        "variable": labels(path.variable for path in items for _ in path.values),
        "value": np.concatenate([np.empty(0), *values])
        if numeric
        else labels(value for part in values for value in part.tolist()),
    }
    points = np.concatenate([np.empty((0, len(dims))), *(path.points for path in items)])
    return pd.DataFrame({**keys, **dict(zip(dim_names(dims), points.T, strict=True))})


def eigenvalues(model: Model) -> pd.DataFrame:
    kept = model.spectrum.kept
    proportion = kept / model.spectrum.total
    return pd.DataFrame(
        {
            "dim": np.arange(1, len(kept) + 1),
            "eigenvalue": kept,
            "proportion": proportion,
            "cumulative": proportion.cumsum(),
        }
    )


def variables(model: Model) -> pd.DataFrame:
    records = model.variables()
    column = {f.name: [getattr(record, f.name) for record in records] for f in fields(Variable)}
    inertia = np.array(column["inertia"], dtype=float)
    return pd.DataFrame(
        {
            **{name: labels(column[name]) for name in ("variable", "dtype", "metric")},
            **{name: np.array(column[name], dtype=float) for name in ("scale", "weight")},
            "reason": labels(column["reason"]),
            "inertia": inertia,
            "share": ratio(inertia, inertia.sum()),
            "predictivity": np.array(column["predictivity"], dtype=float),
            **model.variable_extras(),
        }
    )


def polygons(
    keys: Sequence[dict[str, Any]], shapes: Sequence[Floats], dims: Sequence[int]
) -> pd.DataFrame:
    """One row per vertex: the polygon's keys, `vertex`, and the coordinates."""
    owners = [key for key, shape in zip(keys, shapes, strict=True) for _ in shape]
    vertices = np.concatenate([np.empty((0, len(dims))), *shapes])
    return pd.DataFrame(
        {
            **{name: labels(owner[name] for owner in owners) for name in keys[0]},
            "vertex": np.concatenate([np.arange(1, len(shape) + 1) for shape in shapes]),
            **dict(zip(dim_names(dims), vertices.T, strict=True)),
        }
    )
