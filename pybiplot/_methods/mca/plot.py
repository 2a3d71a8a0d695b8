"""The map of a multiple correspondence analysis."""

from dataclasses import dataclass, replace

from pybiplot._arrays import Floats
from pybiplot._errors import DataError
from pybiplot._methods.mca.model import MCAModel
from pybiplot._options import check_choice
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.variables import VariableLayers


@dataclass(frozen=True, eq=False, kw_only=True)
class McaOptions(PlotOptions):
    map: str | None = None  # "symmetric", unless a vector sum is to be drawn

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("map", self.map, (None, "symmetric", "rowprincipal"))
        if self.map == "symmetric" and self.vector_sum is not None:
            raise DataError('Only under map="rowprincipal" is a row the centroid of its levels.')
        if self.axes == "auto" and self.vector_sum is None:
            object.__setattr__(self, "axes", "predictive")

    @property
    def symmetric(self) -> bool:
        return self.map != "rowprincipal" and self.vector_sum is None


class McaLayers(VariableLayers):
    model: MCAModel

    def __init__(self, context: PlotContext, colored: bool) -> None:
        super().__init__(context, colored)
        assert isinstance(context.options, McaOptions)
        self.symmetric = context.options.symmetric
        if self.symmetric:
            self.stretch = context.options.stretch or 1.0
        else:
            self.levels = replace(self.levels, coordinates=self._summands())

    def _summands(self) -> Floats:
        """Standard coordinates over the number of columns: the points that add up to a row."""
        return self.levels.coordinates / self.model.spectrum.kept**0.5 / self.model.summed

    def _sum_rule(self) -> str:
        if self.symmetric:
            stretched = "" if self.stretch == 1 else f", stretched {self.stretch:g} times"
            return f"Levels are in principal coordinates{stretched}."
        if self.stretch == self.model.summed and self.model.burt.shown.all():
            return f"A row lies at the centroid of its {self.model.summed} levels."
        return f"Levels are in standard coordinates, times {self.stretch / self.model.summed:.3g}."


class McaMap(MapBuilder):
    Options = McaOptions
    Variables = McaLayers
