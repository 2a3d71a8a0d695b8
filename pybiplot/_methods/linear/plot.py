"""On the map of a principal component analysis, a level is the mean of its rows."""

from collections.abc import Hashable

from pybiplot._arrays import Floats
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.variables import VariableLayers


class _LevelsAsMeans(VariableLayers):
    """Trajectories may be stretched; the levels never are."""

    def drawn(self, name: Hashable, points: Floats, chosen: bool = False) -> Floats:
        if name in self.categorical:
            return self.context.xy(points, ("variable", name), chosen)
        return super().drawn(name, points, chosen)

    def sum_rule(self) -> str:
        of_rows = super().sum_rule() if self.curved else ""
        of_levels = "A level lies at the mean of its rows." if self.categorical else ""
        return f"{of_rows} {of_levels}".strip()


class PCAMapBuilder(MapBuilder):
    Variables = _LevelsAsMeans
