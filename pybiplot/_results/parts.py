"""A model hands these plain records to the frames and the plots."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import LAST_DIGITS, Array, Floats, Mask, ratio


@dataclass(frozen=True, eq=False)
class Measures:
    """Both arrays have one row per point and one column per dimension."""

    cos2: Floats
    contribution: Floats

    @classmethod
    def stacked(cls, each: Sequence[Any]) -> "Measures":
        """Return those of several points, or groups of points, one below the other."""
        return cls(np.vstack([e.cos2 for e in each]), np.vstack([e.contribution for e in each]))


@dataclass(frozen=True, eq=False)
class Part:
    """These points are keyed by an index of labels, or by a frame of `variable, level, count`."""

    keys: pd.Index | pd.DataFrame
    coordinates: Floats  # one row per point
    supplementary: Mask
    measure: Callable[[], Measures]  # which may cost a pass over the data, so it waits
    standard: Floats | None = None  # None: the coordinates over the roots of the eigenvalues


@dataclass(frozen=True, eq=False)
class Trajectory:
    """It holds some values of one variable, in the variable's own terms, and a point for each."""

    variable: Hashable
    values: Array
    points: Floats


@dataclass(frozen=True)
class Variable:
    """This is a row of `variables`. The defaults describe a column that was left out."""

    variable: Hashable
    dtype: str
    reason: str
    metric: str | None = None
    scale: float = 1.0
    weight: float = 0.0
    inertia: float = 0.0
    predictivity: float = 0.0


def mass_measures(points: Floats, masses: Floats, distances: Floats, totals: Floats) -> Measures:
    """Return cos² and contributions, given squared `distances` and Σ mass × coordinate².

    A point at the centroid has no angle with any dimension, so its cos² are given as 0.
    """
    squares = points**2
    at_centroid = distances <= LAST_DIGITS * distances.mean() if len(squares) else []
    distances = np.where(at_centroid, 0.0, distances)
    return Measures(ratio(squares, distances[:, None]), masses[:, None] * squares / totals)
