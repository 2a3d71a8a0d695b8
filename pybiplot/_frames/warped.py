"""Some of a prepared table's columns are recoded here, by logarithms or by mid-ranks."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Literal, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._errors import DataError, quoted
from pybiplot._frames.columns.coding import Column, Marginal, Moments, QuantityCoding
from pybiplot._frames.columns.warps import LogCoding, RankCoding, WarpedCoding
from pybiplot._frames.dask.partitions import Partitions
from pybiplot._frames.table import Table
from pybiplot._parallel import in_parallel

Warp = Literal["log", "rank"]


def with_warps(table: Table, warps: Mapping[Hashable, Warp]) -> Table:
    """Return the table with these columns warped. A Dask frame takes up to two more passes."""
    if not warps:
        return table
    logged, ranked = ([table.columns[n] for n in warps if warps[n] == w] for w in ("log", "rank"))
    columns = [_logged(column) for column in logged]
    if (partitions := table.partitions) is None:
        columns += in_parallel(lambda c: _ranked(c, table.weights), ranked, len(table.weights))
    else:
        columns = _with_moments([*columns, *_ranked_in_all(ranked, partitions)], partitions)
    new = {column.name: column for column in columns}
    if (rows := table.weightless) is not None:
        values = [
            cast(WarpedCoding, new[c.name].coding).forward(cells) if c.name in new else cells
            for c, cells in zip(table.active, rows.values, strict=True)
        ]
        rows = replace(rows, values=values)
    active, extra = ([new.get(c.name, c) for c in cs] for cs in (table.active, table.supplementary))
    return replace(table, active=active, supplementary=extra, weightless=rows)


def _warped(column: Column, coding: WarpedCoding) -> Column:
    marginal = column.marginal and Marginal(tuple(coding.forward(np.array(column.extent))), None)
    return column.changed(coding=coding, values=coding.forward(column.values), marginal=marginal)


def _logged(column: Column) -> Column:
    if column.kind == "date":
        raise DataError(
            f'The metric "log" needs values with a true zero, and column {quoted(column.name)} '
            'holds dates. Use "euclidean" or "rank".'
        )
    return _warped(column, LogCoding(cast(QuantityCoding, column.coding), column.name))


def _rank_coding(column: Column, support: Floats, up_to: Floats, at: Floats) -> RankCoding:
    """Return the coding, from the weight of the rows `up_to` and including those `at` a value."""
    return RankCoding(cast(QuantityCoding, column.coding), support, up_to - (at - 1) / 2)


def _ranked(column: Column, weights: Floats) -> Column:
    seen = ~column.missing
    support, cells = np.unique(column.values[seen], return_inverse=True)
    counts = np.bincount(cells, weights[seen]).astype(float)
    coding, values = _rank_coding(column, support, counts.cumsum(), counts), column.values.copy()
    values[seen] = coding.ranks[cells]
    return column.changed(coding=coding, values=values)


def _ranked_in_all(columns: list[Column], partitions: Partitions) -> list[Column]:
    """Rank all distinct values exactly, or the sample's where they are too many to count."""
    knots = []
    for column in columns:
        support = cast(Marginal, column.marginal).support
        sampled = np.union1d(column.values[~column.missing], column.extent)
        knots.append(sampled if support is None else support)

    def count(frame: pd.DataFrame, weights: Floats) -> list[Array]:
        """Return the weights below the first knot, at it, between it and the next, and so on."""
        found = []
        for column, at in zip(columns, knots, strict=True):
            values = column.on(frame).values
            cells = np.searchsorted(at, values) + np.searchsorted(at, values, "right")
            found.append(np.bincount(cells, weights, 2 * len(at) + 1))  # NaN sorts last
        return found

    counts = partitions.add_up(count) if columns else []
    return [
        _warped(column, _rank_coding(column, at, own.cumsum()[1::2], own[1::2]))
        for column, at, own in zip(columns, knots, counts, strict=True)
    ]


def _with_moments(columns: list[Column], partitions: Partitions) -> list[Column]:
    pivots = [float(np.mean(column.extent)) for column in columns]

    def powers(frame: pd.DataFrame, weights: Floats) -> list[Floats]:
        centred = (c.on(frame).values - pivot for c, pivot in zip(columns, pivots, strict=True))
        return [np.nansum([weights * ~np.isnan(x) * x**k for k in range(3)], 1) for x in centred]

    found = []
    for column, pivot, sums in zip(columns, pivots, partitions.add_up(powers), strict=True):
        total, (shift, square) = sums[0], sums[1:] / sums[0]
        spread = Moments(total, pivot, shift, float(np.sqrt(max(square - shift**2, 0.0))))
        found.append(column.changed(marginal=Marginal(column.extent, spread)))
    return found
