"""A table of counts is tested by chi-square, or against random tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import sparse
from scipy.special import chdtrc

from pybiplot._arrays import Floats, Integers, all_whole, blocks
from pybiplot._design.p_values import tail_share
from pybiplot._errors import DataError
from pybiplot._frames.counts.table import CountTable
from pybiplot._matrices import submatrix
from pybiplot._memory import check_memory
from pybiplot._methods.ca.solver import Residuals
from pybiplot._progress import progress

_MOST_CELLS = 50_000_000
_TIE = 1e-11  # statistics that differ by less than this fraction are equal


@dataclass(frozen=True, eq=False)
class CountTest:
    """This is Pearson's test of independence; or if `uniform`, that each column is even."""

    statistic: float
    rows: Floats  # totals
    columns: Floats
    uniform: bool
    whole: bool  # whether the cells are whole numbers

    @property
    def df(self) -> int:
        return (len(self.rows) - 1) * (len(self.columns) - (not self.uniform))

    def frame(self) -> pd.DataFrame:
        p_value = float(chdtrc(self.df, self.statistic)) if self.df else 1.0
        return pd.DataFrame([{"statistic": self.statistic, "df": self.df, "p_value": p_value}])

    def simulated(self, count: int, random: Generator) -> pd.DataFrame:
        if not self.whole or self.columns.sum() >= 2**31:
            raise DataError(
                "A simulated test needs counts: whole numbers that add up to less than 2³¹."
            )
        rows, columns = self.rows.astype(np.int64), self.columns.astype(np.int64)
        null = null_statistics(rows, columns, self.uniform, count, random)
        # Tables with the observed statistic count, whichever way they were rounded.
        least = self.statistic - _TIE * (self.statistic + rows.sum())
        return self.frame().assign(
            p_value=tail_share(null, least),
            simulations=count,
            null_mean=null.mean(),
            null_variance=null.var(ddof=1),
        )


def count_test(table: CountTable, uniform: bool, inertia: float | None) -> CountTest:
    """Return the whole active table's test. `inertia` is the statistic over the total, if known."""
    tested = table.rows.active & (uniform | (table.rows.totals > 0))
    rows, columns = table.rows.totals[tested], table.columns.totals[table.columns.active]
    counts, total = submatrix(table.values, tested, table.columns.active), table.total
    if inertia is None:
        shares = np.full(len(rows), 1 / len(rows)) if uniform else rows / total
        residuals = Residuals.of(counts, total, shares, columns / total, columns / total)
        inertia = float(residuals.inertias()[0].sum())
    cells = counts.data if sparse.issparse(counts) else counts.ravel(order="K")
    whole = all(all_whole(cells[some]) for some in blocks(len(cells), 16))
    return CountTest(total * inertia, rows, columns, uniform, whole)


def null_statistics(
    rows: Integers, columns: Integers, uniform: bool, count: int, random: Generator
) -> Floats:
    """Return the statistics of random tables with these margins; if `uniform`, the columns'."""
    total, cells = int(columns.sum()), len(rows) * len(columns)
    what = f"Simulating a table of {cells:,} cells and {total:,} counts"
    check_memory(what, min(total, cells), _MOST_CELLS, "Use the chi-square approximation in test.")
    shares = np.full(len(rows), 1 / len(rows)) if uniform else rows / total
    # The statistic is Σ observed² / expected − total, to which empty cells add nothing.
    sums = np.empty(count)
    draw = _by_individual if total < cells else _by_cell
    for some in progress(list(blocks(count, min(total, cells))), "Simulating tables"):
        sums[some] = draw(None if uniform else rows, columns, shares, len(sums[some]), random)
    return sums - total


def _by_cell(
    rows: Integers | None, columns: Integers, shares: Floats, count: int, random: Generator
) -> Floats:
    if rows is None:
        tables = random.multinomial(columns, shares, (count, len(columns))).transpose(0, 2, 1)
    else:
        from scipy.stats import random_table

        tables = random_table.rvs(rows, columns, size=count, random_state=random)
    return np.square(tables, dtype=float) @ (1 / columns) @ (1 / shares)


def _by_individual(
    rows: Integers | None, columns: Integers, shares: Floats, count: int, random: Generator
) -> Floats:
    """Deal each counted individual to a row, so that a sparse table is never laid out."""
    height, homes = len(shares), np.repeat(np.arange(len(columns)), columns)
    if rows is None:
        dealt = random.integers(height, size=(count, len(homes)))
    else:
        dealt = random.permuted(np.tile(np.repeat(np.arange(height), rows), (count, 1)), axis=1)
    # Before NumPy 2, the default integer has 32 bits on Windows, which these keys outgrow.
    tables = np.arange(count, dtype=np.int64)[:, None]
    keys = (tables * len(columns) + homes) * height + dealt
    cells, observed = np.unique(keys, return_counts=True)
    rest, row = np.divmod(cells, height)
    table, column = np.divmod(rest, len(columns))
    terms = np.square(observed, dtype=float) / (shares[row] * columns[column])
    return np.bincount(table.astype(np.intp), terms, count).astype(float)
