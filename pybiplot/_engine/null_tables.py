"""Pearson's statistic in random tables with the margins that a null hypothesis fixes."""

import numpy as np

from pybiplot._arrays import Floats, Integers, blocks
from pybiplot._errors import DataError
from pybiplot._progress import progress

_MOST_CELLS = 50_000_000


def null_statistics(
    rows: Integers, columns: Integers, uniform: bool, count: int, random: np.random.Generator
) -> Floats:
    """Tables with these row and column totals; or, if `uniform`, with each column's total
    scattered evenly over as many rows."""
    total, cells = int(columns.sum()), len(rows) * len(columns)
    if min(total, cells) > _MOST_CELLS:
        raise DataError(
            f"A table of {cells:,} cells and {total:,} counts is too large to simulate. "
            "Use the chi-square approximation in test."
        )
    shares = np.full(len(rows), 1 / len(rows)) if uniform else rows / total
    # The statistic is Σ observed² / expected − total, to which empty cells add nothing.
    sums = np.empty(count)
    draw = _by_individual if total < cells else _by_cell
    for some in progress(list(blocks(count, min(total, cells))), "Simulating tables"):
        sums[some] = draw(None if uniform else rows, columns, shares, len(sums[some]), random)
    return sums - total


def _by_cell(
    rows: Integers | None,
    columns: Integers,
    shares: Floats,
    count: int,
    random: np.random.Generator,
) -> Floats:
    if rows is None:
        tables = random.multinomial(columns, shares, (count, len(columns))).transpose(0, 2, 1)
    else:
        from scipy.stats import random_table

        tables = random_table.rvs(rows, columns, size=count, random_state=random)
    return np.square(tables, dtype=float) @ (1 / columns) @ (1 / shares)


def _by_individual(
    rows: Integers | None,
    columns: Integers,
    shares: Floats,
    count: int,
    random: np.random.Generator,
) -> Floats:
    """Deal each counted individual to a row, so that a sparse table is never laid out."""
    height, homes = len(shares), np.repeat(np.arange(len(columns)), columns)
    if rows is None:
        dealt = random.integers(height, size=(count, len(homes)))
    else:
        dealt = random.permuted(np.tile(np.repeat(np.arange(height), rows), (count, 1)), axis=1)
    keys = (np.arange(count)[:, None] * len(columns) + homes) * height + dealt
    cells, observed = np.unique(keys, return_counts=True)
    table, column, row = np.unravel_index(cells, (count, len(columns), height))
    return np.bincount(table, observed**2 / (shares[row] * columns[column]), count).astype(float)
