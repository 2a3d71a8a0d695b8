"""MCA's squared distance is 0 for equal levels, and else n/cₐ + n/c_b."""

from pybiplot._arrays import Floats
from pybiplot._metrics.columns.tabulated import Tabulated


class ChiSquare(Tabulated):
    name = "chisquare"
    form = "levels"

    def potential(self, sums: Floats) -> Floats:
        own = sums / self.shares
        others = sums.sum(axis=1, keepdims=True) / self.shares + own.sum(axis=1, keepdims=True)
        return own - 0.5 * others
