"""A model is what a method supplies. Frames, summaries and plots are built from it.

It is made of a `RowMap` and a `ColumnMap`, which several methods share. Arrays may be returned
without copying, since the fit copies whatever it hands to the user.

A model is whole when its constructor returns, and subclasses `Model` directly. Rows that are sums
of one point per column have `SummedRows` and `AdditiveColumns`, both from `principal_maps`. Rows
that are placed by their distances have `DistanceRows`, from `map_distances`, and
`PseudoSampleColumns` or none.

Small tables go in `Model.tables`, and long ones in `Fit._long_frames`. `Method.tables` names them,
so that a later export can clear them away.
"""

from collections.abc import Callable, Hashable, Mapping
from types import MappingProxyType
from typing import Any, Literal

import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.mds import StressMap
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.printed_names import Printed, keep_names
from pybiplot._frames.table import Table
from pybiplot._results.parts import Part, Trajectory, Variable
from pybiplot._results.rows import RowMap
from pybiplot._results.whole import Whole

PointsName = Literal["rows", "columns", "levels", "centroids", "trajectories"]
PartName = Literal["rows", "columns", "levels", "centroids", "variables"]


class ColumnMap:
    """It says where the input's columns lie on a map. This base serves a map that has none."""

    table: Table | None = None  # where the map shows a table's typed columns
    count = 0  # of the active columns
    summed = 1  # a row is the sum of this many points; plots stretch them by this number
    straight: frozenset[Hashable] = frozenset()  # variables whose axes are straight lines
    has_slow_paths = False  # whether the trajectories are too costly to work out unasked
    supplementary: frozenset[Hashable] = frozenset()
    passive: tuple[tuple[Hashable, Hashable], ...] = ()  # (column, level): listed, but not drawn
    ordered: frozenset[Hashable] = frozenset()  # variables whose levels have an order
    periods: Mapping[Hashable, float] = MappingProxyType({})  # of the cyclic variables

    def levels(self) -> Part | None:
        """Return one point for each level of each categorical column."""
        return None

    def inertias(self) -> Part | None:
        """Return each column's inertia along each dimension: the part "variables"."""
        return None

    def variable(self, name: Hashable, dtype: str) -> Variable:
        """Return the description of one of the input's columns, on the map or not."""
        raise NotImplementedError

    def predict(self, points: Floats, index: pd.Index) -> pd.DataFrame:
        """Return the original columns as they are read off at (m, k) points."""
        return pd.DataFrame(index=index)

    def trajectories(self) -> list[Trajectory]:
        """Return the path of each numeric column, dense enough to draw."""
        return []

    def mean_points(self) -> dict[Hashable, Floats]:
        """Return the point of each numeric column's mean."""
        return {}

    def axes(self, kind: str, dims: list[int]) -> list[Trajectory]:
        """Return tick marks in the map of the dimensions `dims`, which count from 0."""
        return []

    def arrows(self) -> dict[Hashable, Floats]:
        """Return the direction in which each straight variable's predicted value grows."""
        return {}

    def value_points(self, position: int) -> list[Trajectory]:
        """Return the points whose sum is the row at this position."""
        return []

    def level_costs(self, variable: Hashable) -> tuple[Array, Floats, Floats] | None:
        """Return levels, points and spreads. At y, the least spread - 2 point.y is predicted."""
        return None


class Model:
    """A method with more to say subclasses this directly, and overrides what it adds."""

    how_to_read: str | None = None  # where the table of methods does not describe this variant
    dimension_noun = "Dimension"
    rotation: str | None = None  # of the kept components or factors, to a simple structure
    first_residual: int | None = None  # of the dimensions, from 0, if some follow constrained ones
    counts: CountTable | None = None  # where its rows and columns are mapped alike
    group_sizes: Array  # of a map that has the part "centroids"
    # Tables that came after the fit: the steps of a selection, or the command's tests.
    extras: Mapping[str, pd.DataFrame] = MappingProxyType({})
    printed: Printed = MappingProxyType({})  # the call's names, for sentences and tables

    def __init__(
        self,
        title: str,
        spectrum: Spectrum,
        row_map: RowMap,
        column_map: ColumnMap | None = None,
    ) -> None:
        self.title, self.spectrum, self.source = title, spectrum, row_map.source
        self.row_map, self.column_map = row_map, column_map or ColumnMap()
        self.mds = row_map.solved if isinstance(row_map.solved, StressMap) else None

    @property
    def n_components(self) -> int:
        return len(self.spectrum.kept)

    @property
    def n_columns(self) -> int:
        return self.column_map.count

    @property
    def drawn(self) -> "Model":
        """Return the model that plots draw, which may have a dimension that the frames lack."""
        return self

    @property
    def has_shares(self) -> bool:
        """Return whether a dimension's share of the inertia means anything on its own."""
        return self.mds is None

    @property
    def is_oblique(self) -> bool:
        """Return whether a rotation has let the dimensions correlate."""
        return self.rotation in ("promax", "oblimin") and self.n_components > 1

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        """Return the function that makes each part. One that the method lacks gives None."""
        return {
            "rows": self.row_map.part,
            "columns": lambda: None,
            "levels": self.column_map.levels,
            "variables": self.column_map.inertias,
        }

    def variables(self) -> list[Variable]:
        """Return the description of each of the input's columns."""
        dtypes = self.source.frame.dtypes if self.n_columns else {}
        return [self.column_map.variable(name, str(dtype)) for name, dtype in dtypes.items()]

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        """Return more columns for `variables`, each by variable. One that is absent gets 0."""
        return {}

    def column_masses(self) -> Mapping[Hashable, float]:
        """Return those of a table of counts, by column."""
        return self.variable_extras().get("mass", {})

    def guides(self) -> list[pd.Series]:
        """Return the groups or explanatory variables that the map was fitted to, in its rows."""
        return []

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        """Return how the rows were compared and mapped, for a manuscript, given the call's options.

        The data, their gaps and the search for least stress are told elsewhere.
        """
        raise NotImplementedError

    def with_dimensions(self, count: int) -> "Model | None":
        """Return the same map in up to so many dimensions, if that needs no new call."""
        return None

    def whole(self) -> Whole:
        """Return the rows in every dimension, if the fit holds what that takes."""
        return Whole(None)

    def glance(self) -> dict[str, Any]:
        """Return the method's own columns of `glance`."""
        return {}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the method's own small tables, such as its tests, by the fit's name for them."""
        return {}

    def all_tables(self) -> dict[str, pd.DataFrame]:
        return {**self.tables(), **self.extras}

    def shown_tables(self) -> dict[str, pd.DataFrame]:
        """Return `all_tables`, with the names to print in their attrs."""
        tables = self.all_tables().items()
        return {name: keep_names(own.copy(deep=False), self.printed) for name, own in tables}

    def share_shown(self, share: float) -> str:
        """Return the headline's words for the kept dimensions' share of the spectrum's total."""
        return f"{share:.1%} of the inertia"

    def findings(self) -> list[str]:
        """Return sentences that open the summary."""
        return []

    def remarks(self) -> list[str]:
        """Return sentences for the summary."""
        return []
