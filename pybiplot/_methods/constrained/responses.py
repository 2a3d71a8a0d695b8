"""A response is the table that is explained. It has an inertia, and goes on any axes of that."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._engine.additive import Placement, place_terms, sum_of_points, sum_of_spreads
from pybiplot._engine.corrections import correct
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import DataError, warn
from pybiplot._frames.columns.many import columns_of
from pybiplot._frames.columns.values import Values, cells_of, made_dense
from pybiplot._frames.intake import labelled_frame
from pybiplot._frames.labels import frame_of
from pybiplot._frames.matrices.cells import header_positions
from pybiplot._frames.matrices.rectangle import read_rectangle
from pybiplot._frames.source import RowSource
from pybiplot._frames.table import NewRows, Table
from pybiplot._matrices import Matrix
from pybiplot._methods.constrained.inertia import Inertia, MatrixInertia, SummedInertia
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.rows.numeric import Taxonomic
from pybiplot._metrics.terms import Term
from pybiplot._results.additive import AdditiveColumns, coefficient_part
from pybiplot._results.column_fit import Fits, column_fits
from pybiplot._results.model import ColumnMap
from pybiplot._results.parts import Part, Placed, Trajectory, Variable
from pybiplot._results.pseudo_samples import plain_term


@dataclass(frozen=True, eq=False)
class Maps:
    """This is a response on some axes, before any conditions are taken out of its rows."""

    place: Callable[[Any, str], Placed]
    columns: ColumnMap | None = None
    column_part: Callable[[], Part | None] | None = None


class Response(ABC):
    inertia: Inertia
    source: RowSource
    table: Table | None = None
    divisor = 1.0  # of the sums of squares, in all that is reported
    distance: str | None = None  # the name of a whole-row distance

    @abstractmethod
    def maps(self, axes: Floats, values: Floats) -> Maps:
        """Return the map along some unit vectors, which have these eigenvalues."""

    @abstractmethod
    def diagonal(self) -> Floats:
        """Return each row's weight times its squared distance from the centroid."""

    @abstractmethod
    def accepts(self, frame: pd.DataFrame) -> bool:
        """Return whether a frame holds what a map needs to place its rows."""

    @abstractmethod
    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        """Return the share of each column's inertia that lies along some orthonormal vectors."""

    @abstractmethod
    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        """Return the table that is expected where the vectors have some (k, m) values."""

    def dtypes(self) -> list[tuple[Hashable, Any]]:
        return list(self.source.frame.dtypes.items())


class SummedResponse(Response):
    """Its squared distance is a sum over the columns."""

    table: Table

    def __init__(self, table: Table, terms: Sequence[Term], divisor: float = 1.0) -> None:
        self.table, self.source, self.terms, self.divisor = table, table.source, terms, divisor
        self.inertia = SummedInertia(terms)

    def placed(self, axes: Floats, values: Floats) -> tuple[list[Placement], Callable[[], Fits]]:
        """Return the columns on the axes, and what measures their fits to those."""
        roots = np.sqrt(values)[:, None]
        placements = place_terms(self.terms, axes / roots)
        spectrum = Spectrum(values, values, self.inertia.total)
        solved = AdditiveMap(spectrum, placements, [], axes * roots)
        return placements, partial(column_fits, solved, self.table.weights, self.divisor)

    def maps(self, axes: Floats, values: Floats) -> Maps:
        placements, fits = self.placed(axes, values)
        columns = AdditiveColumns(self.table, placements, fits)
        return Maps(partial(self._place, placements), columns, partial(_coefficients, columns))

    def _encode(self, new: Any, unseen: str) -> NewRows:
        return self.table.encode(new, unseen)

    def _place(self, placements: Sequence[Placement], new: Any, unseen: str) -> Placed:
        rows = self._encode(new, unseen)
        return Placed(rows.index, sum_of_points(placements, rows.values).T, rows.kept)

    def diagonal(self) -> Floats:
        return sum_of_spreads([Placement(term, np.empty(0)) for term in self.terms], None)

    def accepts(self, frame: pd.DataFrame) -> bool:
        return self.table.has_columns_of(frame)

    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        sums = ((p.term.kernel, p.sums) for p in place_terms(self.terms, vectors))
        return {
            k.column.name: float(ratio(k.inner(own, own).trace(), k.inertia)) for k, own in sums
        }

    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        self.table.check_predictable(len(index))
        read = {p.term.name: p.predict(values.T) for p in place_terms(self.terms, vectors)}
        numbers = [c for c in self.table.active if c.kind == "number" and c.is_quantity]
        exact = {c.name: c.coding.labels(read[c.name]) for c in numbers}  # counts are not rounded
        frame = self.table.decode(read, index).reset_index(drop=True)
        return frame_of([exact.get(name, s) for name, s in frame.items()], frame.columns, index)


def _coefficients(columns: AdditiveColumns) -> Part | None:
    """Return the part "columns", if every column is a straight line."""
    return coefficient_part(columns) if len(columns.straight) == len(columns.placed) else None


class TransformedResponse(SummedResponse):
    """A distance such as Hellinger's is the Euclidean one between transformed rows."""

    def __init__(self, table: Table, distance: RowDistance) -> None:
        self._given, self._distance, self.distance = table, distance, distance.name
        cells = self._transformed(distance.cells)
        columns = columns_of(cells, [column.name for column in table.active])
        names = table.source.frame.columns
        names = names[[name in table.columns for name in names.tolist()]]
        source = RowSource(labelled_frame(cells, table.source.index, names))
        reason = f'numbers, as the distance "{distance.name}" transforms them'
        terms = [Term(plain_term(column, table.weights).kernel, 1.0, reason) for column in columns]
        super().__init__(replace(table, source=source, active=columns), terms)
        self.source = table.source

    def _transformed(self, cells: Matrix) -> Matrix:
        distance = self._distance
        centres = isinstance(distance, Taxonomic)  # which it does only to dense rows
        return distance.embed(made_dense(cells, distance.name) if centres else cells)

    def _encode(self, new: Any, unseen: str) -> NewRows:
        rows = self._given.encode(new, unseen)
        cells = self._transformed(self._distance.checked(cells_of(rows.values), rows.index, warn))
        return replace(rows, values=Values(columns_of(cells, range(cells.shape[1]))))


class DistanceResponse(Response):
    """It is known by a whole matrix of distances, which it overwrites."""

    inertia: MatrixInertia

    def __init__(self, distances: Floats, source: RowSource, correction: str | None) -> None:
        self._correction = correct(distances, correction, np.ones(len(distances), dtype=bool))
        self.source, self.inertia = source, MatrixInertia.of_squares(distances, source.index)

    @abstractmethod
    def _distances(self, new: Any, unseen: str) -> Placed:
        """Return new rows with their distances to the fitted ones, in place of coordinates."""

    def maps(self, axes: Floats, values: Floats) -> Maps:
        return Maps(partial(self._place, axes / np.sqrt(values)[:, None]))

    def _place(self, duals: Floats, new: Any, unseen: str) -> Placed:
        labels, distances, kept = self._distances(new, unseen)
        squares = self._correction.square_new(distances)
        return Placed(labels, 0.5 * (self.diagonal() - squares) @ duals.T, kept)

    def diagonal(self) -> Floats:
        return self.inertia.diagonal


class MatrixResponse(DistanceResponse):
    """The user gave the matrix, whose columns bear the `headers`."""

    distance = "precomputed"

    def __init__(
        self, distances: Floats, index: pd.Index, headers: pd.Index, kept: Array, *rest: Any
    ) -> None:
        self._headers, self._kept = headers, kept
        distances = distances if kept.all() else distances[np.ix_(kept, kept)]
        super().__init__(distances, RowSource(pd.DataFrame(index=index[kept])), *rest)

    def _distances(self, new: Any, unseen: str) -> Placed:
        distances, index = read_rectangle(new, self._headers, similarity=False)
        return Placed(index, distances[:, self._kept], np.ones(len(index), dtype=bool))

    def accepts(self, frame: pd.DataFrame) -> bool:
        return header_positions(frame.columns, self._headers) is not None

    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        return {}

    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        raise DataError("A matrix of distances has no columns to predict. Pass the table itself.")


class WholeRowResponse(DistanceResponse):
    """The matrix comes from a table, whose columns are regressed on the axes."""

    table: Table

    def __init__(self, table: Table, distance: RowDistance, correction: str | None) -> None:
        self.table, self._distance, self.distance = table, distance, distance.name
        super().__init__(distance.square(), table.source, correction)

    @cached_property
    def _plain(self) -> SummedResponse:
        table = self.table
        return SummedResponse(table, [plain_term(column, table.weights) for column in table.active])

    def _distances(self, new: Any, unseen: str) -> Placed:
        rows = self.table.encode(new, unseen)
        return Placed(rows.index, self._distance.of_new(rows.values, rows.index, warn), rows.kept)

    def maps(self, axes: Floats, values: Floats) -> Maps:
        columns = RegressedColumns(
            self.table, *self._plain.placed(axes, values), self._distance.name
        )
        return Maps(super().maps(axes, values).place, columns, partial(_coefficients, columns))

    def accepts(self, frame: pd.DataFrame) -> bool:
        return self._plain.accepts(frame)

    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        return self._plain.explained(vectors)

    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        return self._plain.expected(vectors, values, index)


class RegressedColumns(AdditiveColumns):
    """A row is no sum of points here, so a number has only its axis, and a level its rows' mean."""

    def __init__(
        self, table: Table, placements: Sequence[Placement], fits: Callable[[], Fits], metric: str
    ) -> None:
        super().__init__(table, placements, partial(_as_shares, fits))
        self._metric, self.summed = metric, 1

    def levels(self) -> Part | None:
        if (part := super().levels()) is None:
            return None
        totals = [fit.levels.products.T for fit in self.fits.values() if fit.levels]
        return replace(part, coordinates=np.vstack(totals) / part.keys[["count"]].to_numpy())

    def variable(self, name: Hashable, dtype: str) -> Variable:
        own, reason = super().variable(name, dtype), "part of a whole-row distance"
        return replace(own, reason=reason, metric=self._metric, inertia=0.0) if own.metric else own

    def trajectories(self) -> list[Trajectory]:
        return []

    def value_points(self, position: int) -> list[Trajectory]:
        return []

    def axes(self, kind: str, dims: list[int]) -> list[Trajectory]:
        return super().axes("predictive", dims)


def _as_shares(measure: Callable[[], Fits]) -> Fits:
    """Return the fits with contributions that add up to 1."""
    fits = measure()
    whole = sum(fit.contribution for fit in fits.values())
    return {name: replace(f, contribution=ratio(f.contribution, whole)) for name, f in fits.items()}
