"""The map of a principal component analysis, in which a level is the mean of its rows."""

from collections.abc import Hashable

from pybiplot._arrays import Floats
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.variables import VariableLayers


class _LevelsAsMeans(VariableLayers):
    def drawn(self, name: Hashable, points: Floats, chosen: bool = False) -> Floats:
        if name in self.categorical:
            return self.sketch.xy(points, ("variable", name), chosen)
        return super().drawn(name, points, chosen)

    def _sum_rule(self) -> str:
        rules = [super()._sum_rule()] if self.curved else []
        return " ".join(rules + ["A level lies at the mean of its rows."] * bool(self.categorical))


class ComponentMap(MapBuilder):
    def add_points(self) -> None:
        # The second layers repeat whatever the first have said in the caption.
        said = len(self.scene.caption)
        colored = self.hue() is None and self.options.regions is None
        self.variables = _LevelsAsMeans(self, colored)
        del self.scene.caption[said:]
        super().add_points()
