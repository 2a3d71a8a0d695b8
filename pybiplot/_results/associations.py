"""Any map's dimensions are set against the table's columns here, as by FactoMineR's dimdesc."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, ratio
from pybiplot._design.p_values import r_squared_tail
from pybiplot._design.weights import are_whole, effective_size, variance_divisor
from pybiplot._engine.regression import ColumnRegression, Regression, column_sums, regress_column
from pybiplot._errors import silenced
from pybiplot._frames.columns.block import Share, by_block, in_place
from pybiplot._frames.columns.coding import Column, Marginal
from pybiplot._metrics.columns.stack import Stack
from pybiplot._parallel import in_parallel
from pybiplot._results import frames, in_survey, lazy
from pybiplot._results.model import Model
from pybiplot._results.parts import Trajectory
from pybiplot._results.rows import SummedRows
from pybiplot._results.tests_in_words import LEVEL

_DESCRIPTION = ["dim", "variable", "level", "statistic", "value", "p_value"]


@dataclass(frozen=True, eq=False)
class Association:
    """This is one column's regression on some dimensions. A number's unit is its range."""

    column: Column
    regression: ColumnRegression
    correlations: Floats  # (f, k): of the number, or of each level's indicator, with each dimension

    @classmethod
    def of(cls, column: Column, regression: ColumnRegression) -> "Association":
        return cls(column, regression, _correlations(regression))

    @property
    def name(self) -> Hashable:
        return self.column.name

    @property
    def levels(self) -> Array:
        return self.column.coding.labels(np.arange(len(self.regression.counts)))

    @property
    def eta2(self) -> Floats:
        """Return the share of each dimension's variance that lies between the levels, as (k,)."""
        own = self.regression
        between = ratio(own.products**2, own.counts).sum(axis=1)
        return ratio(between, own.scatter.diagonal()).clip(max=1)


def _correlations(regression: Regression) -> Floats:
    return np.copysign(np.sqrt(regression.r_squared.clip(max=1)), regression.products.T)


def _in_unit_range(column: Column) -> Column:
    """Return a number shifted and scaled so that its squares can be added up, however large."""
    if not column.is_quantity:
        return column
    low, high = column.extent
    values = (column.values - low) / ((high - low) or 1.0)
    return column.changed(values=values, marginal=Marginal((0.0, float(high > low)), None))


def association(column: Column, points: Floats, weights: Floats) -> Association:
    return Association.of(column, regress_column(points, _in_unit_range(column), weights))


def associations(
    model: Model, points: Floats, names: Collection[Hashable] | None = None
) -> list[Association]:
    """Return the columns' regressions on points of the rows at hand: all, or a Dask sample."""
    if (table := model.row_map.typed) is None:
        return []
    fitted = points if table.weightless is None else points[table.fitted]
    of = partial(association, points=fitted, weights=table.weights)
    columns = [c for name, c in table.columns.items() if names is None or name in names]
    columns = [column for column in columns if column.n_missing < len(fitted)]
    shares, rest = by_block(c if c.is_quantity and not c.n_missing else None for c in columns)
    parts = [(share.at, _of_block(share, columns, fitted, table.weights)) for share in shares]
    return in_place([*parts, (rest, in_parallel(of, [columns[k] for k in rest], len(fitted)))])


def _of_block(
    share: Share, columns: Sequence[Column], points: Floats, weights: Floats
) -> list[Association]:
    """Return those of a block's complete numbers, from one product."""
    total, (moments, centred) = float(weights.sum()), share.block.measured(weights)
    centre = weights @ points / total
    weighted = (points - centre).T * weights
    scatter, spans = (
        weighted @ (points - centre),
        (share.block.high - share.block.low)[share.positions],
    )
    spans[spans == 0] = 1.0
    variations = total * (moments[3, share.positions, None] / spans[:, None]) ** 2
    products = (Stack(share, centred, spans).collect(weighted).T * (variations > 0))[:, :, None]
    correlations = _correlations(Regression(scatter, products[:, :, 0].T, variations[:, 0]))
    each = zip(share.at, products, variations, correlations[:, None], strict=True)
    return [
        Association(
            columns[place], ColumnRegression(scatter, own, spread, total, centre, spread), r
        )
        for place, own, spread, r in each
    ]


def _over_all_rows(model: Model) -> list[Association]:
    """Return the regressions on all dimensions. A Dask frame takes one pass."""
    if (partitions := model.source.partitions) is None:
        return associations(model, model.row_map.coordinates)
    rows = cast(SummedRows, lazy.detached(model, model).row_map)
    columns = list(rows.table.columns.values())

    def measure(frame: pd.DataFrame, weights: Floats) -> list[Any]:
        with silenced():  # the fit has warned of these rows already
            points = rows.projector.project(rows.schema.read(frame, "center", keep_all=True))
        each = (column_sums(points, _in_unit_range(c.on(frame)), weights, 0.0) for c in columns)
        return [part for sums in each for part in sums]

    sums = partitions.add_up(measure)
    width = len(sums) // len(columns)
    return [
        Association.of(c, ColumnRegression.of(sums[k * width : (k + 1) * width], c.is_quantity))
        for k, c in enumerate(columns)
    ]


def _of_kind(model: Model, quantity: bool) -> list[Association]:
    """Return those of the numeric columns, or of the categorical ones."""
    columns = model.row_map.typed.columns.values() if model.row_map.typed else ()
    if not any(column.is_quantity == quantity for column in columns):
        return []
    return [found for found in _over_all_rows(model) if found.column.is_quantity == quantity]


def _by_level(model: Model, values: Callable[[Association], Floats]) -> pd.DataFrame:
    """Return `variable, level, count, dim1, …`."""
    part, found = frames.empty_part("levels", model.n_components), _of_kind(model, quantity=False)
    if found:
        paths = [Trajectory(a.name, a.levels, values(a)) for a in found]
        part = frames.level_part(paths, [a.regression.counts for a in found], (), part.measure)
    return frames.wide(in_survey.with_respondents(model, part.keys), part.coordinates)


def level_means(model: Model) -> pd.DataFrame:
    return _by_level(model, lambda found: found.regression.level_means)


def test_values(model: Model) -> pd.DataFrame:
    """Return Lebart's: the correlations of each level's indicator, times the root of n − 1."""
    if model.source.sampling:
        return _by_level(model, lambda a: in_survey.signed_tests(model, a.column).values)
    return _by_level(
        model,
        lambda a: a.correlations * np.sqrt(variance_divisor(a.regression.total, "A test value")),
    )


def correlations(model: Model) -> pd.DataFrame:
    found = _of_kind(model, quantity=True)
    values = np.reshape([each.correlations[0] for each in found], (-1, model.n_components))
    return frames.wide(pd.Index([each.name for each in found], tupleize_cols=False), values)


def beyond_chance(model: Model, found: Sequence[Association], dims: int) -> list[list[Association]]:
    """Return the columns that go with each of the first dimensions, by Bonferroni's rule."""
    chances = [_chances(model, own)[:dims] * len(found) * dims for own in found]
    pairs = list(zip(found, chances, strict=True))
    return [[own for own, p in pairs if p[dim] <= LEVEL] for dim in range(dims)]


def _chances(model: Model, found: Association) -> Floats:
    """Return a column's p-values. Weights that count no cases give Kish's number of rows."""
    weights = model.row_map.weights
    seen = weights[weights > 0][~found.column.missing]
    rows = seen.sum() if are_whole(seen) else effective_size(seen)
    if found.column.is_quantity:
        return _correlation_tests(model, found, rows)[0]
    return _factor_tests(model, found, int((found.regression.counts > 0).sum()), rows)


def _correlation_tests(model: Model, found: Association, rows: float) -> Floats:
    """Return the p-values of a number, or of each level: by a survey's design, or of `rows`."""
    if model.source.sampling:
        return in_survey.signed_tests(model, found.column).p_values
    return r_squared_tail(found.correlations**2, 1, rows)


def _factor_tests(model: Model, found: Association, levels: int, rows: float) -> Floats:
    """Return the same for a categorical column as a whole."""
    if model.source.sampling:
        return in_survey.factor_tests(model, found.column)
    return r_squared_tail(found.eta2, levels - 1, rows)


def _records(model: Model, found: Association) -> list[tuple[Any, str, Floats, Floats, Floats]]:
    """Return each line's level and statistic, and its values, p-values and R² by dimension."""
    own, correlations = found.regression, found.correlations
    tests = _correlation_tests(model, found, own.total)
    if found.column.is_quantity:
        return [(None, "correlation", correlations[0], tests[0], correlations[0] ** 2)]
    means, eta2 = own.level_means, found.eta2
    levels = zip(found.levels, means - means.mean(axis=0), tests, correlations**2, strict=True)
    return [
        (None, "eta2", eta2, _factor_tests(model, found, len(means), own.total), eta2),
        *((level, "estimate", value, p, shown) for level, value, p, shown in levels),
    ]


def description(model: Model) -> pd.DataFrame:
    """Return `dim, variable, level, statistic, value, p_value`, the strongest first."""
    lines: Sequence[tuple[Any, ...]] = [
        (found.name, *record)
        for found in _over_all_rows(model)
        for record in _records(model, found)
    ]
    count = model.n_components
    if not lines and (part := model.parts()["columns"]()):
        pairs = zip(part.keys, part.coordinates, part.measure().contribution, strict=True)
        lines = [(n, None, "coordinate", at, np.full(count, np.nan), c) for n, at, c in pairs]
    values, p_values, strengths = (np.ravel([line[k] for line in lines]) for k in (3, 4, 5))
    dims = np.tile(np.arange(1, count + 1), len(lines))
    words = [frames.labels(line[k] for line in lines for _ in range(count)) for k in range(3)]
    frame = pd.DataFrame(dict(zip(_DESCRIPTION, [dims, *words, values, p_values], strict=True)))
    # Rounded, so that the two levels of a yes/no column keep their order.
    with np.errstate(divide="ignore"):
        order = np.lexsort((-strengths.round(10), np.log(p_values).round(6), dims))
    return frame.iloc[order].reset_index(drop=True)
