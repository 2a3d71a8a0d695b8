"""This is the `ColumnMap` of any map whose rows are sums of one point per column."""

import copy
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._design.labels import label_index
from pybiplot._engine.additive import Placement
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import DataError, quoted
from pybiplot._frames.columns.coding import QuantityCoding, is_missing, moments
from pybiplot._frames.table import Table, encode_columns, filled_rows
from pybiplot._metrics.columns.cyclic import periods_of
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import MetricPlan, Term
from pybiplot._parallel import in_parallel
from pybiplot._results import frames
from pybiplot._results.column_fit import Fits, column_fits, level_measures
from pybiplot._results.model import ColumnMap
from pybiplot._results.parts import Measures, Part, Trajectory, Variable
from pybiplot._results.rows import SummedRows

_STEP = 1e-6  # of a column's range: over this, a curved trajectory's slope is measured
_FLAT = 1e-20  # of its spread: a squared step under this has no direction
_FLAT_CURVE = 1e-30  # the same, for the far shorter step along a curve


class AdditiveColumns(ColumnMap):
    """Each column has a `Placement`, and every result follows from that.

    `measure` gives the columns' fits, on first use. Values are read off by `predictors`, where
    those differ from the placements that add up to a row. Arrows are in the given `units`.
    The `plan` scaled the columns, and would scale a replicate's.
    """

    table: Table

    def __init__(
        self,
        table: Table,
        placements: Sequence[Placement],
        measure: Callable[[], Fits],
        predictors: Sequence[Placement] | None = None,
        ordered: Iterable[Hashable] = (),
        units: Floats | float = 1.0,
        plan: MetricPlan | None = None,
    ) -> None:
        self.table, self._measure, self.plan = table, measure, plan
        self._units = np.broadcast_to(units, len(placements))
        self._placements, self._predictors, self._ordered = placements, predictors, [*ordered]
        self.count = self.summed = len(table.active)
        self.supplementary = frozenset(column.name for column in table.supplementary)

    @cached_property
    def placed(self) -> dict[Hashable, Placement]:
        return self.table.in_order({p.term.name: p for p in self._placements})

    @property
    def active_terms(self) -> list[Term]:
        return [self.placed[column.name].term for column in self.table.active]

    @cached_property
    def predictors(self) -> dict[Hashable, Placement]:
        own = self._predictors
        return self.table.in_order({p.term.name: p for p in own}) if own else self.placed

    @cached_property
    def straight(self) -> frozenset[Hashable]:  # type: ignore[override]
        return frozenset(name for name, p in self.placed.items() if p.term.kernel.linear)

    @cached_property
    def periods(self) -> dict[Hashable, float]:  # type: ignore[override]
        return periods_of(p.term.kernel for p in self.placed.values())

    @cached_property
    def ordered(self) -> frozenset[Hashable]:  # type: ignore[override]
        ordinal = (name for name, p in self.placed.items() if p.term.kernel.name == "ordinal")
        return frozenset([*self._ordered, *ordinal, *self.periods])

    def rescaled(self, factors: Floats) -> "AdditiveColumns":
        """Return the columns on a map whose rows have each dimension multiplied by a factor."""
        view = copy.copy(self)
        view.placed = {n: p.turned(np.diag(factors)) for n, p in self.placed.items()}
        view.predictors = {n: p.turned(np.diag(1 / factors)) for n, p in self.predictors.items()}
        return view

    @cached_property
    def fits(self) -> Fits:
        """Return each column's fit, in the input's order."""
        return self.table.in_order(self._measure())

    def of_kind(self, quantity: bool) -> list[Placement]:
        """Return the numeric or the categorical columns, in the input's order."""
        return [p for p in self.placed.values() if p.column.is_quantity == quantity]

    def levels(self) -> Part | None:
        if not (categories := self.of_kind(quantity=False)):
            return None
        paths = [self.path(p.term.name, None) for p in categories]
        counts = [cast(Tabulated, p.term.kernel).counts for p in categories]

        def measure() -> Measures:
            pairs = zip(paths, counts, strict=True)
            each = [level_measures(self.fits[path.variable], n, path.points) for path, n in pairs]
            return Measures.stacked(each)

        return frames.level_part(paths, counts, self.supplementary, measure)

    def level_means(self) -> Part | None:
        """Return the part "levels" with each level at the mean of its rows."""
        if (part := AdditiveColumns.levels(self)) is None:
            return None
        totals = [fit.levels.products.T for fit in self.fits.values() if fit.levels]
        return replace(part, coordinates=np.vstack(totals) / part.keys[["count"]].to_numpy())

    def inertias(self) -> Part:
        fits = list(self.fits.values())
        flags = np.array([name in self.supplementary for name in self.placed])
        inertias = np.array([fit.inertia for fit in fits])
        return Part(label_index(self.placed), inertias, flags, lambda: Measures.stacked(fits))

    def variable(self, name: Hashable, dtype: str) -> Variable:
        if name not in self.placed:
            return Variable(name, dtype, self.table.left_out[name])
        term, fit, extra = self.placed[name].term, self.fits[name], name in self.supplementary
        reason, inertia = "supplementary; " * extra + term.reason, 0.0 if extra else fit.total
        metric = term.kernel.name, term.kernel.scale, term.weight
        return Variable(name, dtype, reason, *metric, inertia, fit.predictivity)

    def predict(self, points: Floats, index: pd.Index) -> pd.DataFrame:
        self.table.check_predictable(len(points))
        values = in_parallel(lambda p: p.predict(points), self.predictors.values(), len(points))
        return self.table.decode(dict(zip(self.predictors, values, strict=True)), index)

    def path(self, variable: Hashable, values: Array | None) -> Trajectory:
        """Return the points of some encoded values of one column, or of enough to draw it."""
        placement = self.placed[variable]
        values = placement.knots() if values is None else values
        labels = placement.column.coding.labels(values)
        return Trajectory(variable, labels, placement.points(values).T)

    def trajectories(self) -> list[Trajectory]:
        return [self.path(p.term.name, None) for p in self.of_kind(quantity=True)]

    def mean_points(self) -> dict[Hashable, Floats]:
        at_mean = {}
        for placement in self.of_kind(quantity=True):
            _, pivot, shift, _ = moments(placement.column, self.table.weights)
            at_mean[placement.term.name] = placement.points(np.array([pivot + shift]))[:, 0]
        return at_mean

    def axes(self, kind: str, dims: list[int]) -> list[Trajectory]:
        placed = self.predictors if kind == "predictive" else self.placed
        return [ticks_of(p, kind, dims) for p in placed.values() if p.column.is_quantity]

    def arrows(self) -> dict[Hashable, Floats]:
        pairs = zip(self.predictors.values(), self._units, strict=True)
        straight = ((p, unit) for p, unit in pairs if p.term.kernel.linear)
        return {p.term.name: np.sqrt(p.term.weight) * p.sums[:, 0] / unit for p, unit in straight}

    def value_points(self, position: int) -> list[Trajectory]:
        row = self.table.source.rows.iloc[[position]]
        values: Sequence[Array]
        values, mixtures = encode_columns(row, self.table.active)[0], {}
        if self.table.filler is not None:
            filled = filled_rows(row, self.table.active, self.table.filler)
            values, mixtures = filled.values, dict(filled.mixtures)
        paths = []
        for k, (column, cell) in enumerate(zip(self.table.active, values, strict=True)):
            name, placement = column.name, self.placed[column.name]
            if mixed := mixtures.get(k):
                levels = placement.points(np.arange(mixed.shares.shape[1])).T
                paths.append(Trajectory(name, np.array([None]), mixed.shares @ levels))
            elif is_missing(cell)[0]:
                paths.append(Trajectory(name, np.array([None]), placement.points(cell).T))
            else:
                paths.append(self.path(name, cell))
        return paths

    def level_costs(self, variable: Hashable) -> tuple[Array, Floats, Floats]:
        predictor = self.predictors[self.table.column(variable).name]
        if predictor.column.is_quantity:
            raise DataError(
                f"{quoted(variable)} is analysed as numbers, so it has an axis, not regions. "
                "Use axes() to read it off the map."
            )
        codes = predictor.knots()
        labels = predictor.column.coding.labels(codes)
        return labels, predictor.points(codes).T, predictor.spread(codes)


def coefficient_part(columns: AdditiveColumns) -> Part:
    """Return the part "columns": the direction in which each numeric column grows."""
    arrows, names = columns.arrows(), columns.table.source.frame.columns
    return Part(
        names[[name in arrows for name in names.tolist()]],
        np.array(list(arrows.values())),
        np.array([name in columns.supplementary for name in arrows]),
        lambda: Measures.stacked([columns.fits[name] for name in arrows]),
    )


def principal_maps(
    table: Table, solved: AdditiveMap, plan: MetricPlan, divisor: float = 1.0
) -> tuple[SummedRows, AdditiveColumns]:
    """Return the rows and columns of principal coordinates, with inertias over `divisor`."""
    rows = SummedRows(table, solved.active, solved.scores, solved.spectrum.kept)
    fits = partial(column_fits, solved, table.weights, divisor)
    return rows, AdditiveColumns(table, [*solved.active, *solved.supplementary], fits, plan=plan)


def ticks_of(placement: Placement, kind: str, dims: list[int]) -> Trajectory:
    column = placement.column
    assert isinstance(column.coding, QuantityCoding)
    values = column.coding.ticks(*column.extent)
    if kind == "interpolative":
        points = placement.points(values)[dims]
    else:
        values, points = _predictive(placement, values, dims)
    return Trajectory(column.name, column.coding.labels(values), points.T)


def _predictive(placement: Placement, values: Floats, dims: list[int]) -> tuple[Floats, Floats]:
    """Return the values that have a predictive tick, and their ticks as (dims, values).

    A value is read where spread - 2 point.y is stationary, along the line 2 point'.y = spread'.
    Its tick is that line's nearest point to the origin. Under the euclidean metric the lines are
    parallel and the ticks make a straight axis. A value that the map cannot predict has no tick.
    """
    term, (low, high) = placement.term, placement.column.extent
    if term.kernel.linear:
        before, after = values - (high - low), values + (high - low)
    else:
        step = max(_STEP * (high - low), 4 * np.spacing(max(-low, high)))
        before, after = (values - step).clip(low, high), (values + step).clip(low, high)
    slopes = placement.points(after)[dims] - placement.points(before)[dims]
    rises = placement.spread(after) - placement.spread(before)
    lengths = (slopes**2).sum(axis=0)
    size = placement.spread(np.array([low, high])).max()
    shown = lengths > (_FLAT if term.kernel.linear else _FLAT_CURVE) * size
    return values[shown], (slopes * ratio(rises, 2 * lengths))[:, shown]
