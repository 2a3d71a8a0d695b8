"""What a method supplies. Frames, summaries and plots are built from it for all methods alike."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Mask, ratio
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.mds import StressMap
from pybiplot._errors import DataError, Notes, quoted
from pybiplot._frames.source import RowSource


@dataclass(frozen=True, eq=False)
class Part:
    """Points, keyed by an index of labels or by a frame of `variable, level, count`."""

    keys: pd.Index | pd.DataFrame
    coordinates: Floats  # one row per point
    supplementary: Mask | None = None  # None: no point is
    standard: Floats | None = None  # None: the coordinates over the roots of the eigenvalues


@dataclass(frozen=True, eq=False)
class Measures:
    """One row per point of a part, one column per dimension."""

    cos2: Floats
    contribution: Floats

    @classmethod
    def stacked(cls, each: Sequence[Any]) -> "Measures":
        """Of several groups of points, or of single ones, that have a cos2 and a contribution."""
        return cls(np.vstack([e.cos2 for e in each]), np.vstack([e.contribution for e in each]))


@dataclass(frozen=True, eq=False)
class Path:
    """Some values of one variable, in its own terms, and a point for each."""

    variable: Hashable
    values: Array
    points: Floats


@dataclass(frozen=True)
class Variable:
    """A row of `variables`. The defaults describe a column that was left out."""

    variable: Hashable
    dtype: str
    reason: str
    metric: str | None = None
    scale: float = 1.0
    weight: float = 0.0
    inertia: float = 0.0
    predictivity: float = 0.0


def mass_measures(
    coordinates: Floats, masses: Floats, squared_distances: Floats, eigenvalues: Floats
) -> Measures:
    """The usual measures, for points whose Σ mass × coordinate² is the eigenvalue.

    A point at the centroid has no angle with any dimension; its cos² are given as 0.
    """
    squares = coordinates**2
    at_centroid = squared_distances <= 1e-14 * squared_distances.mean() if len(squares) else []
    distances = np.where(at_centroid, 0.0, squared_distances)
    return Measures(ratio(squares, distances[:, None]), masses[:, None] * squares / eigenvalues)


class Model(ABC):
    """Only the rows are compulsory. A part that a method lacks stays empty.

    Arrays may be returned without copying: the fit copies whatever it hands to the user.
    """

    method: str  # the public function's name
    title: str  # the method in words
    parts: ClassVar[tuple[str, ...]] = ("rows", "columns", "levels", "variables")

    mds: StressMap | None = None  # of a map that minimises stress

    how_to_read: str | None = None  # where the table of methods does not describe this variant

    # How variables are drawn.
    summed = 1  # a row is the sum of this many points; plots stretch them by this number
    straight: frozenset[Hashable] = frozenset()  # variables whose axes are straight lines
    supplementary: frozenset[Hashable] = frozenset()  # supplementary variables
    ordered: frozenset[Hashable] = frozenset()  # variables whose levels have an order

    def __init__(self, spectrum: Spectrum, source: RowSource, notes: Notes, n_columns: int) -> None:
        self.spectrum, self.source, self.n_columns = spectrum, source, n_columns
        self.notes = tuple(notes.messages)

    @property
    def n_components(self) -> int:
        return len(self.spectrum.kept)

    @property
    def has_shares(self) -> bool:
        """Whether a dimension's share of the inertia means anything on its own."""
        return self.mds is None

    def dimension_title(self, dim: int) -> str:
        """What a plot calls a dimension, which counts from 0."""
        share = self.spectrum.kept[dim] / self.spectrum.total
        return f"Dimension {dim + 1} ({share:.1%})" if self.has_shares else f"Dimension {dim + 1}"

    @abstractmethod
    def part(self, name: str) -> Part | None:
        """One of `parts`, or None if the method lacks it."""

    @abstractmethod
    def measures(self, name: str) -> Measures:
        """Of a part that the method has."""

    @abstractmethod
    def transform(self, new: Any, unseen: str) -> tuple[Part, Mask]:
        """New rows' points, and which of the given rows those are."""

    def measured_rows(self, frame: pd.DataFrame, weights: Floats) -> tuple[Part, Measures]:
        """Some of the fitted rows, with their weights. Only a fit of a Dask frame is asked."""
        raise DataError(f"A {self.method} fit measures only the rows that it holds.")

    def can_transform(self, frame: pd.DataFrame) -> bool:
        """Whether `frame` holds what `transform` needs. If not, `augment` goes by row labels."""
        return False

    def predict(self, places: Floats, index: pd.Index) -> pd.DataFrame:
        """The original columns at some places on the map."""
        return pd.DataFrame(index=index)

    def variables(self) -> list[Variable]:
        return []

    def variable_extras(self) -> Mapping[str, Sequence[Any]]:
        """More columns for `variables`."""
        return {}

    def trajectories(self) -> list[Path]:
        return []

    def mean_points(self) -> dict[Hashable, Floats]:
        """For each numeric variable, the point of its mean."""
        return {}

    def axes(self, kind: str, dims: list[int]) -> list[Path]:
        """Tick marks in the map of the dimensions `dims`, which count from 0."""
        return []

    def arrows(self) -> dict[Hashable, Floats]:
        """For each straight variable, the direction in which its read-off value grows."""
        return {}

    def value_points(self, position: int) -> list[Path]:
        """The points whose sum is the row at this position."""
        return []

    def level_costs(self, variable: Hashable) -> tuple[Array, Floats, Floats]:
        """Levels, points and spreads. At y, the level with the least spread - 2 point.y is read."""
        raise DataError(f"A {self.method} fit has no prediction regions for {quoted(variable)}.")

    def glance(self) -> dict[str, Any]:
        """The method's own columns of `glance`."""
        return {}

    def tables(self) -> dict[str, pd.DataFrame]:
        """The method's own small tables, such as its tests, by the fit's name for them."""
        return {}

    def remarks(self) -> list[str]:
        """Sentences for the summary."""
        return []
