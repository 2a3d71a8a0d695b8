"""New rows are placed by their distances to the fitted ones: as given, or as measured."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import NEGLIGIBLE, Floats, Mask
from pybiplot._design.labels import positions_of
from pybiplot._engine.corrections import Correction
from pybiplot._engine.mds import StressMap
from pybiplot._errors import DataError, warn
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.many import columns_of, read_columns
from pybiplot._frames.columns.values import Values, cells_of
from pybiplot._frames.intake import as_frame
from pybiplot._frames.matrices.cells import SLACK, header_positions, refuse_cell
from pybiplot._frames.matrices.rectangle import read_rectangle
from pybiplot._frames.table import NewRows
from pybiplot._memory import check_rectangle
from pybiplot._metrics.rows.distance import RowDistance, Warn
from pybiplot._metrics.rows.unifrac import UniFrac
from pybiplot._projection.tables import SumProjector, TableSchema


@dataclass(frozen=True, eq=False)
class MatrixSchema:
    """The columns of a matrix of distances or of similarities."""

    headers: pd.Index
    fitted: Mask  # the columns whose rows shaped the map
    diagonal: Floats | None = None  # of similarities
    # New rows' similarities with themselves. Without a correction, they do not move a point.
    own: Any = None
    needs_own: bool = False

    def accepts(self, frame: pd.DataFrame) -> bool:
        return header_positions(frame.columns, self.headers) is not None

    def read(self, new: Any, unseen: str = "raise") -> NewRows:
        values, index = read_rectangle(new, self.headers, self.diagonal is not None)
        if self.diagonal is not None:
            values = self._distances(self.diagonal - 2 * values, index, np.abs(self.diagonal).max())
        values = values if self.fitted.all() else values[:, self.fitted]
        return NewRows(index, values, np.ones(len(index), dtype=bool))

    def _distances(self, squares: Floats, index: pd.Index, size: float) -> Floats:
        """Return them from squares that still lack the new rows' own similarities."""
        assert self.diagonal is not None
        if not self.needs_own:
            return np.sqrt(squares - squares.min(axis=1, keepdims=True))
        if self.own is None and np.ptp(self.diagonal) > SLACK * size:
            raise DataError(
                "The diagonal of the similarities varies, so new rows' similarities with "
                "themselves are unknown. Give them to residuals as diagonal=. With a correction, "
                "fit the distances sqrt(s[i, i] + s[j, j] - 2 s[i, j]) instead."
            )
        try:
            own = np.asarray(self.diagonal[0] if self.own is None else self.own, float)
            squares += np.broadcast_to(own, len(index))[:, None]
        except (TypeError, ValueError):
            own = np.array([np.nan])
        if not np.isfinite(own).all():
            raise DataError("diagonal must be a finite number, or one for each new row.")
        fault = "exceeds the mean of their similarities with themselves. Correct it."
        refuse_cell(squares, index, self.headers, lambda v: v < -SLACK * size, "similarity", fault)
        return np.sqrt(squares.clip(min=0.0))


@dataclass(frozen=True, eq=False, kw_only=True)
class TipRows(NewRows):
    columns: Sequence[Column]  # which need not be the fitted ones


@dataclass(frozen=True, eq=False)
class TipSchema:
    """The columns are tips of a tree. New rows may have other tips; one that they lack is 0."""

    fitted: TableSchema
    known: frozenset[Hashable]  # all of the fitted table's columns, be they tips or not

    def accepts(self, frame: pd.DataFrame) -> bool:
        return not set(frame.columns).isdisjoint(self.fitted.names)

    def read(self, new: Any, unseen: str = "raise", keep_all: bool = False) -> NewRows:
        if isinstance(new, Mapping | pd.Series):  # one row, unless it holds whole columns
            new = pd.DataFrame({name: np.atleast_1d(cells) for name, cells in new.items()})
        frame = as_frame(new, "The new rows")
        dtypes = dict(zip(frame.columns.tolist(), frame.dtypes, strict=True))
        more = [name for name, d in dtypes.items() if name not in self.known and d.kind in "biuf"]
        columns = [column for column in self.fitted.columns if column.name in dtypes]
        columns += read_columns(frame, more, lambda _: "numbers")
        schema = replace(self.fitted, columns=columns or self.fitted.columns)
        rows = schema.read(frame, unseen, keep_all)
        return TipRows(rows.index, rows.values, rows.kept, columns=columns)


@dataclass(frozen=True, eq=False)
class ReferenceRows:
    """The fitted rows, as those that new rows are measured against."""

    labels: pd.Index
    distance: RowDistance | None  # None: the schema reads the distances themselves
    correction: Correction

    def distances(self, rows: NewRows, warn: Warn = warn) -> Floats:
        """Return those from m rows to the n fitted ones, as (m, n)."""
        if self.distance is None:
            return np.asarray(rows.values)
        check_rectangle(len(rows.index), len(self.labels))
        distance = self.distance
        if isinstance(rows, TipRows):
            distance = cast(UniFrac, distance).of_columns(rows.columns)
        return distance.of_new(rows.values, rows.index, warn)

    def squares(self, distances: Floats, index: pd.Index | None = None) -> Floats:
        """Return the corrected squares. A row at no distance from a fitted one is that row.

        Of several such, it is the one with its label, or else the first.
        """
        squares = self.correction.square(distances.copy())
        if self.correction.constant:
            zero = distances <= NEGLIGIBLE * distances.max(initial=0.0)
            rows = np.flatnonzero(zero.any(axis=1))
            twins = zero[rows].argmax(axis=1)
            if index is not None and self.labels.is_unique:
                named: Any = positions_of(index[rows], self.labels)
                twins = np.where((named >= 0) & zero[rows, named], named, twins)
            squares[rows, twins] = 0.0
        return squares


@dataclass(frozen=True, eq=False)
class GowerProjector:
    """Gower's formula for adding a point: y = ½ (spreads + its own spread − d²) times the duals."""

    reference: ReferenceRows
    origin: Floats  # as a mixture of the fitted rows
    spreads: Floats  # their squared distances from it
    duals: Floats  # (n, k): each dimension's direction, as a contrast of them

    def project(self, rows: NewRows) -> Floats:
        return self.place(self.reference.distances(rows), rows.index)

    def place(self, distances: Floats, index: pd.Index | None = None) -> Floats:
        return self.of_squares(self.reference.squares(distances, index))[0]

    def of_squares(self, squares: Floats) -> tuple[Floats, Floats]:
        """Return new rows' points, and their squared distances from the origin in full space."""
        own = (squares - self.spreads) @ self.origin
        # The own spread changes nothing but rounding, which small eigenvalues would magnify.
        return 0.5 * (self.spreads + own[:, None] - squares) @ self.duals, own

    def of_others(self, distances: Floats) -> tuple[Floats, Floats]:
        """Return `of_squares` for rows that are none of the fitted ones."""
        return self.of_squares(self.reference.correction.square(distances.copy()))


@dataclass(frozen=True, eq=False)
class StressProjector:
    """A row goes where its own stress is least."""

    reference: ReferenceRows
    solved: StressMap

    def project(self, rows: NewRows) -> Floats:
        return self.place(self.reference.distances(rows))

    def place(self, distances: Floats) -> Floats:
        return self.solved.place(distances)

    def of_others(self, distances: Floats) -> tuple[Floats, Floats]:
        """Return rows' points, and their squared distances from the origin within the map."""
        points = self.place(distances)
        return points, (points**2).sum(axis=1)


@dataclass(frozen=True, eq=False)
class EmbeddedProjector:
    """A distance such as Hellinger's transforms each row, which is then a sum of points."""

    distance: RowDistance
    summed: SumProjector

    def project(self, rows: NewRows) -> Floats:
        return self.summed.project(embedded(rows, self.distance, warn))


def embedded(rows: NewRows, distance: RowDistance, warn: Warn) -> NewRows:
    """Return rows as the distance transforms them, once they have passed its checks."""
    cells = distance.coordinates(distance.checked(cells_of(rows.values), rows.index, warn))
    return replace(rows, values=Values(columns_of(cells, range(cells.shape[1]))))
