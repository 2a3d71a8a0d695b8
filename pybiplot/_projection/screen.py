"""A `Screen` says which rows are unlike the fitted ones, and which column is to blame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._design.labels import label_array
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.columns.values import Values, cells_of
from pybiplot._frames.columns.warps import RankCoding
from pybiplot._frames.table import NewRows
from pybiplot._matrices import dense
from pybiplot._projection.counts import CountSchema
from pybiplot._projection.distances import TipRows
from pybiplot._projection.place import Schema
from pybiplot._projection.residuals import ColumnResiduals, DistanceResiduals, Limits, Measured
from pybiplot._projection.tables import TableRows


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
            numbers = unclipped(rows, self.schema.columns, self.fenced)  # type: ignore[attr-defined]
            numbers -= self.fences[0]
            numbers /= self.fences[1]
            far = np.flatnonzero((np.abs(numbers, out=numbers) > 1).any(axis=1))
            beyond = np.nan_to_num(numbers[far])
            blamed[far] = self.fenced[beyond.argmax(axis=1)]
            excess[far] = np.maximum(excess[far], beyond.max(axis=1))
        frame = pd.DataFrame(
            {
                "on_map": on_map * self.on_map_limit,
                "off_map": off_map,
                "outlier": excess > 1,
                "variable": pd.Series(
                    label_array([*self._names(rows), None])[blamed], dtype=object
                ),
            }
        )
        return Verdict(frame.set_axis(rows.index.copy()), excess)

    def _names(self, rows: NewRows) -> Any:
        if isinstance(rows, TipRows):
            return [column.name for column in rows.columns]
        if isinstance(self.schema, CountSchema):
            return self.schema.labels[self.schema.active]
        return getattr(self.schema, "names", ())


def unclipped(rows: NewRows, columns: Sequence[Column], positions: Integers) -> Floats:
    """Return some columns' encoded numbers; but in place of ranks, the numbers that were ranked."""
    items = Values.of(rows.values).items
    numbers = np.asarray(dense(cells_of(Values(items[k] for k in positions))), dtype=float)
    for k, column in enumerate(columns[position] for position in positions):
        if isinstance(column.coding, RankCoding):
            assert isinstance(rows, TableRows)
            numbers[:, k] = column.coding.plain.encode(plain(rows.frame[column.name]))[rows.kept]
    return numbers
