"""The extended matching coefficient is 0 for equal levels, and else 1."""

from pybiplot._arrays import Floats
from pybiplot._metrics.columns.tabulated import Tabulated


class Matching(Tabulated):
    name = "matching"
    form = "levels"

    def potential(self, sums: Floats) -> Floats:
        return 0.5 * (sums - sums.sum(axis=1, keepdims=True))
