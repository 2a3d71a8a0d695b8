"""This is the `ColumnMap` of any map that places rows by their whole-row distances.

By section 2.2 of Gower's "Generalised biplots", a value's point is the centroid of the fitted
rows, each given that value and placed anew. Values are read back by regression on the map.
"""

import copy
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._design.labels import label_index
from pybiplot._engine.additive import Placement
from pybiplot._engine.regression import ColumnRegression, mean_of, regress_column
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._frames.table import Table
from pybiplot._matrices import dense
from pybiplot._metrics.columns.cyclic import periods_of
from pybiplot._metrics.rows.presence import Presences
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._metrics.rows.unifrac import UniFrac
from pybiplot._metrics.terms import plain_term
from pybiplot._progress import progress
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.model import ColumnMap
from pybiplot._results.parts import Measures, Part, Trajectory, Variable
from pybiplot._results.rows import DistanceRows

_MOST_KNOTS = 12
_MOST_TIPS = 100  # under UniFrac, each point of each path costs a walk of the whole tree


class PseudoSampleColumns(ColumnMap):
    """A point costs n × n distances, so each is worked out on first use and then kept.

    A supplementary column is no part of the distance, so it has no pseudo-samples. Its values go
    where their rows are: a level at their centroid, a number on the rows' regression on it.
    `regressed` reads values off; by default, the columns' own regressions on the rows do.
    """

    table: Table

    def __init__(self, rows: DistanceRows, regressed: AdditiveColumns | None = None) -> None:
        assert rows.space.table and rows.space.measure
        table, self._distance = rows.space.table, rows.space.measure
        self.table = table
        self._rows, self.columns, self.count = rows, table.columns, len(table.active)
        self._positions = {column.name: position for position, column in enumerate(table.active)}
        self.supplementary = frozenset(column.name for column in table.supplementary)
        self.ordered = frozenset(name for name, c in self.columns.items() if c.kind == "ordered")
        if isinstance(self._distance, SummedDistance):
            self.periods = periods_of(term.kernel for term in self._distance.terms)
        self.regressed = regressed or self._regressed()
        self._known: dict[tuple[int, float], Floats] = {}
        self.has_slow_paths = isinstance(self._distance, UniFrac) and self.count > _MOST_TIPS

    @cached_property
    def regressions(self) -> dict[Hashable, ColumnRegression]:
        return {
            name: regress_column(self._rows.fitted, column, self.table.weights)
            for name, column in self.table.columns.items()
        }

    def _regressed(self) -> AdditiveColumns:
        # A missing cell counts as its column's mean, so the scatter is that of all rows.
        scatter, weights = np.diag(self._rows.sums_of_squares), self.table.weights
        placements = [
            Placement(plain_term(self.columns[name], weights), replace(own, scatter=scatter).slopes)
            for name, own in self.regressions.items()
        ]
        return AdditiveColumns(self.table, placements, dict)

    def showing(self, names: Collection[Hashable], straight: bool = False) -> Self:
        """Return a view for a plot, which pays only for these columns, or has `straight` axes."""
        view = copy.copy(self)
        view.regressions = self.regressions  # which are thus worked out only once
        view.columns = {name: column for name, column in self.columns.items() if name in names}
        view.straight = self.regressed.straight if straight else frozenset()
        return view

    def of_kind(self, quantity: bool) -> list[Column]:
        """Return the numeric or the categorical columns, in the input's order."""
        return [column for column in self.columns.values() if column.is_quantity == quantity]

    def _paths(self, wanted: Sequence[tuple[Column, Array]]) -> list[Trajectory]:
        active = [(self._positions[c.name], at) for c, at in wanted if c.name in self._positions]
        needed = dict.fromkeys((position, float(value)) for position, at in active for value in at)
        shares, current = self.table.weights / self.table.weights.sum(), None
        for key in progress([k for k in needed if k not in self._known], "Placing pseudo-samples"):
            if key[0] != current:
                current, varied = key[0], self._distance.varied(key[0])
            self._known[key] = shares @ self._rows.projector.place(varied(key[1]))
        return [Trajectory(c.name, c.coding.labels(at), self._points(c, at)) for c, at in wanted]

    def _points(self, column: Column, values: Array) -> Floats:
        if column.name in self._positions:
            known = [self._known[self._positions[column.name], float(value)] for value in values]
            return np.reshape(known, (-1, self._rows.fitted.shape[1]))
        own = self.regressions[column.name]
        if not column.is_quantity:
            return own.level_means[values]
        steps = ratio(own.products[:, 0], own.variation[0])
        return own.centre + np.outer(values - mean_of(column, self._weights(column)), steps)

    def _weights(self, column: Column) -> Floats:
        return self.table.weights[~column.missing]

    def _knots(self, column: Column) -> Array:
        distinct = np.unique(column.values[~column.missing])
        if not column.is_quantity:
            return distinct
        if len(distinct) > _MOST_KNOTS:
            distinct = distinct[np.linspace(0, len(distinct) - 1, _MOST_KNOTS).round().astype(int)]
        return np.union1d(distinct, self._ticks(column))

    def _ticks(self, column: Column) -> Array:
        assert isinstance(column.coding, QuantityCoding)
        if isinstance(self._distance, Presences) and column.name in self._positions:
            return np.unique(column.extent)
        return column.coding.ticks(*column.extent)

    def path(self, variable: Hashable, values: Array | None) -> Trajectory:
        """Return the points of some encoded values of one column, or of enough to draw it."""
        column, distance = self.columns[variable], self._distance
        if values is not None and variable in self._positions:
            cells = np.repeat(dense(distance.cells[:1]), len(values), axis=0)
            cells[:, self._positions[variable]] = values
            distance.check(cells, distance.index[[0] * len(values)], lambda message: None)
        return self._paths([(column, self._knots(column) if values is None else values)])[0]

    def _measures(self, cos2: Floats, sizes: Floats, names: Iterable[Hashable]) -> Measures:
        sizes = sizes * np.array([name not in self.supplementary for name in names])[:, None]
        return Measures(cos2, ratio(sizes, sizes.sum(axis=0)))

    def levels(self) -> Part | None:
        if not (columns := self.of_kind(quantity=False)):
            return None
        paths = self._paths([(column, self._knots(column)) for column in columns])
        counts = [self.regressions[column.name].counts for column in columns]
        cos2 = np.vstack([self.regressions[column.name].r_squared for column in columns])
        sizes = np.concatenate(counts)[:, None] * np.vstack([path.points for path in paths]) ** 2
        measures = self._measures(cos2, sizes, (p.variable for p in paths for _ in p.values))
        return frames.level_part(paths, counts, self.supplementary, lambda: measures)

    def inertias(self) -> Part:
        """Return each column's R² with each dimension, since its inertia cannot be split off."""
        names = list(self.regressions)
        shown = np.array([own.pooled_r_squared for own in self.regressions.values()])
        flags = np.array([name in self.supplementary for name in names])
        return Part(label_index(names), shown, flags, partial(self._measures, shown, shown, names))

    def variable(self, name: Hashable, dtype: str) -> Variable:
        if name not in self.regressions:
            return Variable(name, dtype, self.table.left_out[name])
        shown = min(1.0, float(self.regressions[name].pooled_r_squared.sum()))
        if name in self.supplementary:
            return Variable(name, dtype, "supplementary", predictivity=shown)
        if isinstance(distance := self._distance, SummedDistance):
            term = distance.terms[self._positions[name]]
            metric = term.kernel.name, term.kernel.scale, term.weight
            return Variable(name, dtype, term.reason, *metric, term.inertia, shown)
        reason = "part of a whole-row distance"
        return Variable(name, dtype, reason, distance.name, weight=1.0, predictivity=shown)

    def predict(self, points: Floats, index: pd.Index) -> pd.DataFrame:
        return self.regressed.predict(points, index)

    def trajectories(self) -> list[Trajectory]:
        curved = [] if self.straight else self.of_kind(quantity=True)
        return self._paths([(column, self._knots(column)) for column in curved])

    def mean_points(self) -> dict[Hashable, Floats]:
        means = [(c, np.array([mean_of(c, self._weights(c))])) for c in self.of_kind(quantity=True)]
        return {path.variable: path.points[0] for path in self._paths(means)}

    def axes(self, kind: str, dims: list[int]) -> list[Trajectory]:
        if self.straight or kind == "predictive":
            return self.regressed.axes(kind, dims)
        paths = self._paths([(c, self._ticks(c)) for c in self.of_kind(quantity=True)])
        return [replace(path, points=path.points[:, dims]) for path in paths]

    def arrows(self) -> dict[Hashable, Floats]:
        return self.regressed.arrows()

    def level_costs(self, variable: Hashable) -> tuple[Array, Floats, Floats]:
        return self.regressed.level_costs(variable)
