"""The response is the table that is explained. Its columns go on the axes, and are predicted."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, ratio
from pybiplot._design.labels import frame_of
from pybiplot._engine.additive import Placement, place_terms
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import DataError
from pybiplot._frames.table import Table
from pybiplot._metrics.terms import Term, plain_term
from pybiplot._results.additive import AdditiveColumns, coefficient_part
from pybiplot._results.column_fit import Fits, column_fits
from pybiplot._results.model import ColumnMap
from pybiplot._results.parts import Part, Trajectory, Variable
from pybiplot._spaces.kinds import Space, SummedSpace


class Response(ABC):
    """Vectors here are orthonormal, and hold the roots of the rows' weights."""

    divisor = 1.0  # of the sums of squares, in all that is reported

    @abstractmethod
    def columns(self, axes: Floats, values: Floats) -> ColumnMap:
        """Return the columns along some axes, which have these eigenvalues."""

    @abstractmethod
    def part(self, columns: Any) -> Part | None:
        """Return the part "columns" of such a map."""

    @abstractmethod
    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        """Return the share of each column's inertia that lies along some vectors."""

    @abstractmethod
    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        """Return the table that is expected where the vectors have some (k, m) values."""

    @abstractmethod
    def dtypes(self) -> list[tuple[Hashable, Any]]:
        """Return each of the input's columns, with its dtype."""


class MatrixResponse(Response):
    """A matrix of distances has no columns."""

    def columns(self, axes: Floats, values: Floats) -> ColumnMap:
        return ColumnMap()

    def part(self, columns: Any) -> None:
        return None

    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        return {}

    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        raise DataError("A matrix of distances has no columns to predict. Pass the table itself.")

    def dtypes(self) -> list[tuple[Hashable, Any]]:
        return []


class TableResponse(Response):
    """Columns under their own metrics; or beside a whole-row distance, regressed on the axes."""

    def __init__(self, space: Space, table: Table, divisor: float) -> None:
        self._space, self._table, self.divisor = space, table, divisor

    @cached_property
    def _terms(self) -> Sequence[Term]:
        if isinstance(self._space, SummedSpace):
            return self._space.terms
        return [plain_term(column, self._table.weights) for column in self._table.active]

    def _placed(self, vectors: Floats) -> list[Placement]:
        return place_terms(self._terms, vectors * self._space.inertia.roots)

    def columns(self, axes: Floats, values: Floats) -> AdditiveColumns:
        space, table, lengths = self._space, self._table, np.sqrt(values)[:, None]
        placements, total = self._placed(axes / lengths), sum(t.inertia for t in self._terms)
        scores = axes * lengths / space.inertia.roots
        solved = AdditiveMap(Spectrum(values, values, total), placements, [], scores)
        fits = partial(column_fits, solved, table.weights, self.divisor)
        if isinstance(space, SummedSpace):
            return AdditiveColumns(table, placements, fits)
        return RegressedColumns(table, placements, fits, space.distance)

    def part(self, columns: AdditiveColumns) -> Part | None:
        return coefficient_part(columns) if len(columns.straight) == len(columns.placed) else None

    def explained(self, vectors: Floats) -> dict[Hashable, float]:
        sums = ((p.term.kernel, p.sums) for p in self._placed(vectors))
        return {
            k.column.name: float(ratio(k.inner(own, own).trace(), k.inertia)) for k, own in sums
        }

    def expected(self, vectors: Floats, values: Floats, index: pd.Index) -> pd.DataFrame:
        table = self._table
        table.check_predictable(len(index))
        read = {p.term.name: p.predict(values.T) for p in self._placed(vectors)}
        numbers = [c for c in table.active if c.kind == "number" and c.is_quantity]
        exact = {c.name: c.coding.labels(read[c.name]) for c in numbers}  # counts are not rounded
        frame = table.decode(read, index).reset_index(drop=True)
        return frame_of([exact.get(name, s) for name, s in frame.items()], frame.columns, index)

    def dtypes(self) -> list[tuple[Hashable, Any]]:
        return list(self._space.rows.source.frame.dtypes.items())


class RegressedColumns(AdditiveColumns):
    """A row is no sum of points here, so a number has only its axis, and a level its rows' mean."""

    def __init__(
        self, table: Table, placements: Sequence[Placement], fits: Callable[[], Fits], metric: Any
    ) -> None:
        super().__init__(table, placements, partial(_as_shares, fits))
        self._metric, self.summed = metric, 1

    def levels(self) -> Part | None:
        return self.level_means()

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
