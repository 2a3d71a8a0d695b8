"""A `Screen` says which rows are unlike the fitted ones, and which column is to blame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._design.labels import label_array
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.columns.values import Values, cells_of
from pybiplot._frames.columns.warps import RankCoding
from pybiplot._frames.table import NewRows
from pybiplot._matrices import Matrix, dense
from pybiplot._projection.counts import CountSchema
from pybiplot._projection.distances import TipRows
from pybiplot._projection.place import Schema
from pybiplot._projection.residuals import ColumnResiduals, DistanceResiduals, Limits, Measured
from pybiplot._projection.tables import TableRows, TableSchema


class Verdict(NamedTuple):
    frame: pd.DataFrame  # as `Fit.outliers` returns it
    excess: Floats  # how many times a row is as far out as its nearest limit


@dataclass(frozen=True, eq=False)
class Screen:
    """The limits of ordinary rows: an ellipsoid on the map, a distance from it, and fences."""

    schema: Schema
    residuals: ColumnResiduals | DistanceResiduals
    centre: Floats  # (k,)
    whitening: Floats  # (k, k): a step times this has Mahalanobis's distance as its length
    on_map_limit: float
    off_map_limit: float
    fenced: Integers  # positions in the schema, of numbers that have to lie between two fences
    fences: Floats  # (2, fenced): the midpoints, and how far from those the fences stand

    def judge(self, rows: NewRows, points: Floats, basis: Floats | None = None) -> pd.DataFrame:
        """Return the frame of `Fit.outliers`, for rows that a `Placer` has located."""
        return self.verdict(rows, points, basis).frame

    def verdict(
        self, rows: NewRows, points: Floats, basis: Floats | None, known: Measured | None = None
    ) -> Verdict:
        """Return it, without reading the rows' values if their distances are `known`."""
        whitening = self.whitening / self.on_map_limit
        limits = Limits(whitening, (points - self.centre) @ whitening, self.off_map_limit**2)
        squares, _, blamed = known or self.residuals.measure(rows, points, basis, limits)
        on_map, off_map = np.linalg.norm(limits.steps, axis=1), np.sqrt(squares)
        excess = np.maximum(on_map, off_map / self.off_map_limit)
        if len(self.fenced):
            numbers = unclipped(rows, cast(TableSchema, self.schema).columns, self.fenced)
            for some in blocks(*numbers.shape):
                beyond = np.abs(dense(numbers[some]) - self.fences[0]) / self.fences[1]
                far = np.flatnonzero((beyond > 1).any(axis=1))
                beyond, far = np.nan_to_num(beyond[far]), some.start + far
                blamed[far] = self.fenced[beyond.argmax(axis=1)]
                excess[far] = np.maximum(excess[far], beyond.max(axis=1))
        frame = pd.DataFrame(
            {
                "on_map": on_map * self.on_map_limit,
                "off_map": off_map,
                "outlier": excess > 1,
                "variable": self._names(rows).take(blamed, allow_fill=True),
            }
        )
        return Verdict(frame.set_axis(rows.index.copy()), excess)

    def _names(self, rows: NewRows) -> pd.Categorical:
        """Return the columns' names as categories, whose type a Dask frame knows beforehand."""
        if isinstance(rows, TipRows):
            names: Any = [column.name for column in rows.columns]
        elif isinstance(self.schema, CountSchema):
            names = self.schema.labels[self.schema.active]
        else:
            names = getattr(self.schema, "names", [])
        codes, found = pd.factorize(label_array(names))
        return pd.Categorical.from_codes(codes, pd.Index(list(found), tupleize_cols=False))


def unclipped(rows: NewRows, columns: Sequence[Column], positions: Integers) -> Matrix:
    """Return some columns' encoded numbers; but in place of ranks, the numbers that were ranked."""
    items = Values.of(rows.values).items
    chosen = [items[k] for k in positions]
    for k, column in enumerate(columns[position] for position in positions):
        if isinstance(column.coding, RankCoding):
            given = plain(cast(TableRows, rows).frame[column.name])
            chosen[k] = column.coding.plain.encode(given)[rows.kept]
    return cells_of(Values(chosen))
