"""The model of any map that can place new rows from their whole-row distances."""

import copy
from abc import abstractmethod
from collections.abc import Collection, Hashable, Sequence
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.pseudo_samples import PseudoSamples
from pybiplot._errors import Notes, warn
from pybiplot._frames.columns.coding import Column, QuantityCoding
from pybiplot._frames.labels import label_index
from pybiplot._frames.table import NewRows, Table
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.rows.presence import Presences
from pybiplot._results import frames
from pybiplot._results.model import Measures, Part, Path, Variable
from pybiplot._results.table_model import TableModel

_MOST_KNOTS = 12


class PseudoSampleModel(TableModel):
    """A subclass supplies `place` and the rows' measures; the variables follow from `place`.

    A supplementary column is no part of the distance, so it has no pseudo-samples. Its values go
    where their rows are: a level at their centroid, a number on the rows' regression on it.
    """

    def __init__(
        self, table: Table, distance: RowDistance, fitted: Floats, spectrum: Spectrum, notes: Notes
    ) -> None:
        """`fitted` holds the coordinates of the table's fitted rows."""
        self.table, self.distance, self.fitted = table, distance, fitted
        self.weightless: Floats = np.empty((0, len(fitted)))  # the distances of rows of weight 0
        if (rows := table.weightless) is not None:
            self.weightless = distance.of_new(rows.values, rows.index, notes.warn)
        super().__init__(spectrum, table.source, notes, len(table.active))
        columns = {column.name: column for column in (*table.active, *table.supplementary)}
        self.columns = {name: columns[name] for name in table.source.frame if name in columns}
        self.positions = {column.name: place for place, column in enumerate(table.active)}
        self.supplementary = frozenset(column.name for column in table.supplementary)
        self.ordered = frozenset(name for name, c in columns.items() if c.kind == "ordered")
        self.samples = PseudoSamples(distance, self.place, self.n_components)

    @abstractmethod
    def place(self, distances: Floats) -> Floats:
        """Coordinates from distances to the fitted rows, one row per new point."""

    def showing(self, names: Collection[Hashable]) -> Self:
        """The same model with only some columns, so that a plot pays for those alone."""
        view = copy.copy(self)
        view.columns = {name: self.columns[name] for name in self.columns if name in names}
        return view

    def _of_kind(self, quantity: bool) -> list[Column]:
        return [column for column in self.columns.values() if column.is_quantity == quantity]

    @cached_property
    def rows(self) -> Part:
        coordinates = self.table.merged(self.fitted, self.place(self.weightless))
        return Part(self.source.index, coordinates, ~self.table.fitted)

    def _paths(self, wanted: Sequence[tuple[Column, Array]]) -> list[Path]:
        active = [(self.positions[c.name], at) for c, at in wanted if c.name in self.positions]
        found = iter(self.samples.points(active))
        return [
            Path(
                column.name,
                column.coding.labels(at),
                next(found) if column.name in self.positions else self._among_rows(column, at),
            )
            for column, at in wanted
        ]

    def path(self, variable: Hashable, values: Array | None) -> Path:
        """Of some encoded values of one column, or of enough to draw it."""
        column = self.table.column(variable)
        if values is not None and variable in self.positions:
            cells = np.repeat(self.distance.cells[:1], len(values), axis=0)
            cells[:, self.positions[variable]] = values
            self.distance.check(cells, self.distance.index[[0] * len(values)], lambda message: None)
        return self._paths([(column, self._knots(column) if values is None else values)])[0]

    def _knots(self, column: Column) -> Array:
        distinct = np.unique(column.values[~column.missing])
        if not isinstance(column.coding, QuantityCoding):
            return distinct
        if len(distinct) > _MOST_KNOTS:
            ranks = np.linspace(0, len(distinct) - 1, _MOST_KNOTS).round().astype(int)
            distinct = distinct[ranks]
        return np.union1d(distinct, self._ticks(column))

    def _ticks(self, column: Column) -> Array:
        assert isinstance(column.coding, QuantityCoding)
        if isinstance(self.distance, Presences) and column.name in self.positions:
            return np.unique(column.extent)
        return column.coding.ticks(*column.extent)

    def _moments(self, column: Column) -> tuple[Floats, Floats, Floats]:
        """Over the rows with a value: the weights, the centred coordinates, and their centroid."""
        weights, rows = self.table.weights[~column.missing], self.fitted[~column.missing]
        centre = np.average(rows, axis=0, weights=weights)
        return weights, rows - centre, centre

    def _mean(self, column: Column) -> float:
        known = ~column.missing
        low, high = column.extent
        mean = np.average(column.values[known], weights=self.table.weights[known])
        return float(np.clip(mean, low, high))

    def _level_sums(self, column: Column) -> tuple[Floats, Floats]:
        """Each level's count, and the weighted sum of its rows' centred coordinates."""
        weights, rows, _ = self._moments(column)
        codes = column.values[~column.missing]
        sums = [np.bincount(codes, weights * dim) for dim in rows.T]
        return np.bincount(codes, weights).astype(float), np.column_stack(sums)

    def _among_rows(self, column: Column, values: Array) -> Floats:
        weights, rows, centre = self._moments(column)
        if not column.is_quantity:
            counts, sums = self._level_sums(column)
            return centre + sums[values] / counts[values, None]
        mean = self._mean(column)
        x = column.values[~column.missing] - mean
        return centre + np.outer(values - mean, ratio((weights * x) @ rows, weights @ x**2))

    @cached_property
    def r_squared(self) -> dict[Hashable, Floats]:
        """Of each column with each dimension; for categories, of their indicators together."""
        found = {}
        for name, column in self.columns.items():
            weights, rows, _ = self._moments(column)
            if column.is_quantity:
                x = column.values[~column.missing] - self._mean(column)
                explained, total = ((weights * x) @ rows) ** 2, weights @ x**2
            else:
                counts, sums = self._level_sums(column)
                explained, total = (sums**2).sum(axis=0), counts @ (1 - counts / counts.sum())
            found[name] = ratio(explained, total * (weights @ rows**2))
        return found

    @cached_property
    def _levels(self) -> Part | None:
        columns = self._of_kind(quantity=False)
        if not columns:
            return None
        paths = self._paths([(column, self._knots(column)) for column in columns])
        pairs = zip(columns, paths, strict=True)
        groups = [(c.name, path.values, self._level_sums(c)[0]) for c, path in pairs]
        flags = np.array(
            [path.variable in self.supplementary for path in paths for _ in path.values]
        )
        return Part(frames.level_keys(groups), np.vstack([path.points for path in paths]), flags)

    def part(self, name: str) -> Part | None:
        if name == "variables":
            keys = label_index(self.r_squared)
            flags = np.array([variable in self.supplementary for variable in self.r_squared])
            return Part(keys, np.array(list(self.r_squared.values())), flags)
        return self.rows if name == "rows" else self._levels if name == "levels" else None

    def measures(self, name: str) -> Measures:
        """Of the variables or the levels."""
        part = self.part(name)
        assert part is not None and part.supplementary is not None
        cos2 = sizes = part.coordinates
        if isinstance(part.keys, pd.DataFrame):
            sizes = part.keys["count"].to_numpy()[:, None] * part.coordinates**2
            cos2 = np.vstack([self._level_cos2(c) for c in self._of_kind(quantity=False)])
        sizes = sizes * ~part.supplementary[:, None]
        return Measures(cos2, ratio(sizes, sizes.sum(axis=0)))

    def _level_cos2(self, column: Column) -> Floats:
        (weights, rows, _), (counts, sums) = self._moments(column), self._level_sums(column)
        return ratio(sums**2, np.outer(counts * (1 - counts / counts.sum()), weights @ rows**2))

    def variable(self, name: Hashable, dtype: str) -> Variable:
        if name not in self.r_squared:
            return Variable(name, dtype, self.table.left_out[name])
        shown = min(1.0, float(self.r_squared[name].sum()))
        if name in self.supplementary:
            return Variable(name, dtype, "supplementary", predictivity=shown)
        reason, metric = "part of a whole-row distance", self.distance.name
        return Variable(name, dtype, reason, metric, weight=1.0, predictivity=shown)

    def place_rows(self, rows: NewRows) -> Floats:
        return self.place(self.distance.of_new(rows.values, rows.index, warn))

    def trajectories(self) -> list[Path]:
        return self._paths([(c, self._knots(c)) for c in self._of_kind(quantity=True)])

    def mean_points(self) -> dict[Hashable, Floats]:
        paths = self._paths([(c, np.array([self._mean(c)])) for c in self._of_kind(quantity=True)])
        return {path.variable: path.points[0] for path in paths}

    def axes(self, kind: str, dims: list[int]) -> list[Path]:
        columns = self._of_kind(quantity=True) if kind == "interpolative" else []
        paths = self._paths([(column, self._ticks(column)) for column in columns])
        return [Path(path.variable, path.values, path.points[:, dims]) for path in paths]
