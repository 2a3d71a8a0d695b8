"""0 for equal levels, else 1: the extended matching coefficient."""

from pybiplot._arrays import Array, Floats
from pybiplot._metrics.columns.tabulated import Tabulated


class Matching(Tabulated):
    name = "matching"
    form = "levels"

    def potential(self, sums: Floats, values: Array | None = None) -> Floats:
        return 0.5 * (sums - sums.sum(axis=1, keepdims=True))
