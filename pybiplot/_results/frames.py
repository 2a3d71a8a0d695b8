"""Every fit's frames get their shapes here, and users' dimensions and points are read."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import fields
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, as_counts, ratio
from pybiplot._design.labels import label_array
from pybiplot._errors import DataError, counted, listed
from pybiplot._options import check_count
from pybiplot._results.model import Model
from pybiplot._results.parts import Measures, Part, Trajectory, Variable


def dim_names(dims: int | Sequence[int]) -> list[str]:
    """Return column names for a number of dimensions, or for some that count from 0."""
    return [f"dim{dim + 1}" for dim in (range(dims) if isinstance(dims, int) else dims)]


def labels(values: Any) -> pd.Series:
    """Return labels kept as they are: 1 stays an integer beside 2.5, and a tuple stays whole."""
    return pd.Series(label_array(values), dtype=object)


def level_part(
    paths: Sequence[Trajectory],
    counts: Sequence[Floats],
    supplementary: Collection[Hashable],
    measure: Callable[[], Measures],
) -> Part:
    """Return the part "levels", from each variable's points and its levels' counts."""
    owners = labels(path.variable for path in paths for _ in path.values)
    keys = {
        "variable": owners,
        "level": labels(level for path in paths for level in path.values),
        "count": as_counts(np.concatenate(counts)),
    }
    flags = np.array([owner in supplementary for owner in owners], dtype=bool)
    return Part(pd.DataFrame(keys), np.vstack([path.points for path in paths]), flags, measure)


def level_positions(wanted: Any, among: pd.DataFrame) -> Integers:
    """Return where some levels are in another frame with ``variable, level``, or -1."""
    places = {pair: k for k, pair in enumerate(zip(among["variable"], among["level"], strict=True))}
    pairs = zip(wanted["variable"], wanted["level"], strict=True)
    return np.array([places.get(pair, -1) for pair in pairs], dtype=np.intp)


def empty_part(name: str, n_components: int) -> Part:
    """Return a part with no points, for a method that lacks it."""
    points, nothing = np.empty((0, n_components)), np.empty(0)
    measure = partial(Measures, points, points)
    if name == "levels":
        return level_part([Trajectory(None, nothing, points)], [nothing], (), measure)
    return Part(pd.Index([], dtype=object), points, nothing.astype(bool), measure)


def wide(keys: pd.Index | pd.DataFrame, coordinates: Floats) -> pd.DataFrame:
    cells, names = (
        np.array(coordinates, order="F"),
        _dim_index(coordinates.shape[1]).copy(deep=True),
    )
    if isinstance(keys, pd.DataFrame):
        return pd.concat([keys.copy(), pd.DataFrame(cells, columns=names, copy=False)], axis=1)
    return pd.DataFrame(cells, keys.copy(), names, copy=False)


@lru_cache(maxsize=16)
def _dim_index(count: int) -> pd.Index:
    """pandas takes as long to make an index of text as we do to place a row."""
    return pd.Index(dim_names(count))


def long(part: Part) -> pd.DataFrame:
    (count, dims), measures = part.coordinates.shape, part.measure()
    repeat = np.repeat(np.arange(count), dims)
    if isinstance(part.keys, pd.DataFrame):
        keys = {name: labels(part.keys[name].to_numpy()[repeat]) for name in ("variable", "level")}
    else:
        keys = {"label": part.keys.to_flat_index().take(repeat)}
    return pd.DataFrame(
        {
            **keys,
            "dim": np.tile(np.arange(1, dims + 1), count),
            "coordinate": part.coordinates.ravel(),
            "cos2": measures.cos2.ravel(),
            "contribution": measures.contribution.ravel(),
            "supplementary": part.supplementary[repeat],
        }
    )


def paths(items: Sequence[Trajectory], dims: Sequence[int]) -> pd.DataFrame:
    """Return `variable, value, dim1, …`. Values are floats unless some are dates or levels."""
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
    frame = pd.DataFrame({"dim": np.arange(1, len(kept) + 1), "eigenvalue": kept})
    proportion = kept / model.spectrum.total
    return frame.assign(proportion=proportion, cumulative=proportion.cumsum())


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
            **{
                name: [values.get(variable, 0.0) for variable in column["variable"]]
                for name, values in model.variable_extras().items()
            },
        }
    )


def check_dims(
    dims: Any, n_components: int, usual: int | None = None, most: int | None = None
) -> list[int]:
    """Return dimensions that count from 1, as indices. None means the `usual` first few, or all.

    There may be no more than `most`, or else than is usual.
    """
    if dims is None:
        return list(range(min(usual or n_components, n_components)))
    most = most or usual
    given = list(dims) if pd.api.types.is_list_like(dims) else [dims]
    chosen = [check_count("Each of dims", dim) for dim in given]
    if not chosen or len(set(chosen)) < len(chosen) or len(chosen) > (most or len(chosen)):
        count = {2: "one or two ", 3: "up to three "}.get(most or 0, "")
        raise DataError(f"dims must list {count}different dimensions; got {dims!r}.")
    if max(chosen) > n_components:
        raise DataError(
            f"dims asks for dimension {max(chosen)}, but the fit has "
            f"{counted(n_components, 'dimension')}. Refit with a larger n_components."
        )
    return [dim - 1 for dim in chosen]


def read_points(points: Any, n_components: int) -> tuple[Floats, pd.Index]:
    """Return points and their labels, from a frame like `rows`, an array, or one point."""
    names = dim_names(n_components)
    if isinstance(points, pd.Series):
        points = points.to_frame().T
    index = points.index if isinstance(points, pd.DataFrame) else None
    if isinstance(points, pd.DataFrame) and set(names) & set(points.columns):
        if absent := [name for name in names if name not in points.columns]:
            raise DataError(
                f"The points lack the columns {listed(absent)}. Use 0 to leave one out."
            )
        points = points[names]
    try:
        coordinates = np.atleast_2d(np.asarray(points, dtype=float))
    except (TypeError, ValueError) as error:
        raise DataError(f"The points must be numbers: {error}.") from None
    if n_components == 1 and np.ndim(points) == 1:
        coordinates = coordinates.T
    if coordinates.ndim != 2 or coordinates.shape[1] != n_components:
        raise DataError(
            f"Each point needs {counted(n_components, 'coordinate')}, one per dimension of the "
            f"fit; got shape {np.shape(points)}."
        )
    index = pd.RangeIndex(len(coordinates)) if index is None else index
    if (wrong := ~np.isfinite(coordinates).all(axis=1)).any():
        raise DataError(f"The points {listed(index[wrong])} have missing or infinite coordinates.")
    return coordinates, index
