"""One column's association with an outcome is measured, tested and given a rank here."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, gammaln, xlogy

from pybiplot._arrays import MARGIN, Floats, Mask, ratio
from pybiplot._design.linearised import factor_test, slope_tests, table_test
from pybiplot._design.p_values import r_squared_tail
from pybiplot._design.sampling import Sampling
from pybiplot._frames.columns.coding import Column

_MOST_DRAWN = 2e7  # cells and cases of random tables


class OutcomeAssociation(NamedTuple):
    variable: Hashable
    statistic: str  # "correlation", "eta2" or "cramers_v"
    value: float
    p_value: float
    strength: float  # the deviance that it explains, less what chance would
    skewness: float = 0.0  # of a correlation under chance


@dataclass(frozen=True, eq=False)
class Outcome:
    """A column that others are set against. No categorical column here has a missing cell."""

    column: Column
    weights: Floats
    sampling: Sampling | None

    def against(self, other: Column) -> OutcomeAssociation:
        """Return their association, in the rows that have both."""
        seen, own = ~other.missing, self.column
        if own.is_quantity and other.is_quantity:
            return self._correlation(other, seen)
        if own.is_quantity or other.is_quantity:
            levels, number = (other, own) if own.is_quantity else (own, other)
            return self._eta2(other.name, levels, number, seen)
        return self._cramers_v(other)

    def _standard(self, number: Column, seen: Mask) -> Floats:
        """Return a number's standard scores, which are 0 if it is constant in those rows."""
        values, shares = number.values[seen], self.weights[seen] / self.weights[seen].sum()
        values = ratio(values - values.min(), np.ptp(values))  # whose squares cannot overflow
        values -= shares @ values
        return ratio(values, np.sqrt(shares @ values**2))

    def _correlation(self, other: Column, seen: Mask) -> OutcomeAssociation:
        weights, x, y = self.weights[seen], *(self._standard(c, seen) for c in (other, self.column))
        total = float(weights.sum())
        r = float(np.clip(weights @ (x * y) / total, -1, 1))
        p_value = r_squared_tail(r**2, 1, total)
        if self.sampling:
            p_value = slope_tests(self.sampling.of_rows(seen), x, y[:, None]).p_values[0, 0]
        skewness = (weights @ x**3) * (weights @ y**3) / total**2.5
        strength = _strength(r**2, 1, total)
        return OutcomeAssociation(other.name, "correlation", r, float(p_value), strength, skewness)

    def _eta2(
        self, name: Hashable, levels: Column, number: Column, seen: Mask
    ) -> OutcomeAssociation:
        weights, codes, y = self.weights[seen], levels.values[seen], self._standard(number, seen)
        sizes, total = np.bincount(codes, weights), float(weights.sum())
        eta2 = min(float(ratio(np.bincount(codes, weights * y) ** 2, sizes).sum()) / total, 1.0)
        df = int(np.count_nonzero(sizes)) - 1
        p_value = r_squared_tail(eta2, df, total)
        if self.sampling:
            p_value = factor_test(self.sampling.of_rows(seen), codes, y[:, None])
        return OutcomeAssociation(name, "eta2", eta2, float(p_value), _strength(eta2, df, total))

    def _table(self, other: Column) -> Floats:
        groups, codes = self.column.values.astype(np.intp), other.values.astype(np.intp)
        count, size = int(groups.max()) + 1, int(codes.max()) + 1
        cells = np.bincount(groups * size + codes, self.weights, count * size)
        return cells.reshape(count, size).astype(float)

    def outdoes_chance(self, other: Column, draws: int) -> bool:
        """Return whether two categories' table is less likely than so many of the same margins."""
        from scipy.stats import random_table

        table = self._table(other)
        if self.sampling or (table % 1).any() or draws * (table.size + table.sum()) > _MOST_DRAWN:
            return False
        margins = (table.sum(axis=axis).astype(int) for axis in (1, 0))
        drawn = random_table(*margins, seed=0).rvs(draws)
        return bool(gammaln(drawn + 1).sum(axis=(1, 2)).max() < gammaln(table + 1).sum() - MARGIN)

    def _cramers_v(self, other: Column) -> OutcomeAssociation:
        count, size = (table := self._table(other)).shape
        total, df = table.sum(), (count - 1) * (size - 1)
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / total
        chi_square = float(((table - expected) ** 2 / expected).sum())
        p_value = chdtrc(df, chi_square)
        if self.sampling:
            pair = self.column, other
            p_value = table_test(self.sampling, *(own.values.astype(np.intp) for own in pair))
        v = min(np.sqrt(chi_square / total / (min(count, size) - 1)), 1.0)
        deviance = 2 * float(xlogy(table, table / expected).sum())
        return OutcomeAssociation(other.name, "cramers_v", float(v), float(p_value), deviance - df)


def _strength(r_squared: float, df: float, total: float) -> float:
    """Return the deviance of a normal regression, from its adjusted R². Few rows prove little."""
    if (left := total - df - 1) <= 0:
        return -np.inf
    return float(-total * np.log(max(1 - r_squared, total**-2) * (total - 1) / left))
