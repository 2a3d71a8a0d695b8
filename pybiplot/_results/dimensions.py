"""Dimensions and map points as users give them."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, counted, listed
from pybiplot._options import check_count
from pybiplot._results.frames import dim_names


def check_dims(dims: Any, n_components: int, most: int | None = None) -> list[int]:
    """Dimensions that count from 1, as indices. None means the first `most`, or all."""
    if dims is None:
        return list(range(min(most or n_components, n_components)))
    given = list(dims) if pd.api.types.is_list_like(dims) else [dims]
    chosen = [check_count("Each of dims", dim) for dim in given]
    if not chosen or len(set(chosen)) < len(chosen) or len(chosen) > (most or len(chosen)):
        wanted = "one or two different dimensions" if most == 2 else "different dimensions"
        raise DataError(f"dims must list {wanted}; got {dims!r}.")
    if max(chosen) > n_components:
        raise DataError(
            f"dims asks for dimension {max(chosen)}, but the fit has "
            f"{counted(n_components, 'dimension')}. Refit with a larger n_components."
        )
    return [dim - 1 for dim in chosen]


def read_points(points: Any, n_components: int) -> tuple[Floats, pd.Index]:
    """Map points and their labels, from a frame like `rows`, an array, or one point."""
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
        places = np.atleast_2d(np.asarray(points, dtype=float))
    except (TypeError, ValueError) as error:
        raise DataError(f"The points must be numbers: {error}.") from None
    if n_components == 1 and np.ndim(points) == 1:
        places = places.T
    if places.ndim != 2 or places.shape[1] != n_components:
        raise DataError(
            f"Each point needs {counted(n_components, 'coordinate')}, one per dimension of the "
            f"fit; got shape {np.shape(points)}."
        )
    index = pd.RangeIndex(len(places)) if index is None else index
    if (wrong := ~np.isfinite(places).all(axis=1)).any():
        raise DataError(f"The points {listed(index[wrong])} have missing or infinite coordinates.")
    return places, index
