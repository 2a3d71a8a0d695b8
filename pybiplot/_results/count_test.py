"""The chi-square test of a table of counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import chdtrc

from pybiplot._arrays import Floats, blocks
from pybiplot._engine.null_tables import null_statistics
from pybiplot._engine.permutations import tail_share
from pybiplot._engine.residuals import Residuals
from pybiplot._errors import DataError
from pybiplot._frames.count_table import CountTable
from pybiplot._frames.counts import submatrix


@dataclass(frozen=True, eq=False)
class CountTest:
    """Pearson's test of independence; or, if `uniform`, that each column is spread evenly."""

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

    def simulated(self, count: int, random: np.random.Generator) -> pd.DataFrame:
        if not self.whole or self.columns.sum() >= 2**31:
            raise DataError(
                "A simulated test needs counts: whole numbers that add up to less than 2³¹."
            )
        rows, columns = self.rows.astype(np.int64), self.columns.astype(np.int64)
        null = null_statistics(rows, columns, self.uniform, count, random)
        # Tables with the observed statistic count, whichever way they were rounded.
        least = self.statistic - 1e-11 * (self.statistic + rows.sum())
        return self.frame().assign(
            p_value=tail_share(null, least),
            simulations=count,
            null_mean=null.mean(),
            null_variance=null.var(ddof=1),
        )


def count_test(table: CountTable, uniform: bool, inertia: float | None) -> CountTest:
    """Of the whole active table. `inertia` is the statistic over the total, if already known."""
    tested = table.rows.active & (uniform | (table.rows.totals > 0))
    rows, columns = table.rows.totals[tested], table.columns.totals[table.columns.active]
    counts, total = submatrix(table.values, tested, table.columns.active), table.total
    if inertia is None:
        shares = np.full(len(rows), 1 / len(rows)) if uniform else rows / total
        residuals = Residuals.of(counts, total, shares, columns / total, columns / total)
        inertia = float(residuals.inertias()[0].sum())
    cells = counts.data if sparse.issparse(counts) else counts.ravel(order="K")
    whole = all((cells[some] == np.rint(cells[some])).all() for some in blocks(len(cells), 16))
    return CountTest(total * inertia, rows, columns, uniform, whole)
