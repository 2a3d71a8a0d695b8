"""The map of a multiple correspondence analysis draws its levels in one of two scalings."""

from dataclasses import replace
from typing import Literal, cast

from pybiplot._errors import DataError
from pybiplot._methods.mca.model import MCAModel
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._plotting.scene import Scene
from pybiplot._plotting.selection import HANDFUL
from pybiplot._plotting.variables import VariableLayers

_FEW_LEVELS = 30


class MCAPlotOptions(PlotOptions, total=False):
    map: Literal["symmetric", "rowprincipal"] | None


class MCALayers(VariableLayers):
    def __init__(self, context: PlotContext, colored: bool) -> None:
        super().__init__(context, colored)
        options, self.model = cast(MCAPlotOptions, context.options), cast(MCAModel, context.model)
        self.symmetric = options["map"] != "rowprincipal" and options["vector_sum"] is None
        if self.symmetric:
            self.stretch = options["stretch"] or 1.0
        else:
            # Standard coordinates over the number of columns are the points that add up to a row.
            summands = self.levels.coordinates / self.model.spectrum.kept**0.5 / self.columns.summed
            self.levels = replace(self.levels, coordinates=summands)

    def sum_rule(self) -> str:
        if self.symmetric:
            stretched = "" if self.stretch == 1 else f", stretched {self.stretch:g} times"
            return f"Levels are in principal coordinates{stretched}."
        if self.stretch == self.columns.summed and self.model.burt.shown.all():
            return f"A row lies at the centroid of its {self.columns.summed} levels."
        return (
            f"Levels are in standard coordinates, times {self.stretch / self.columns.summed:.3g}."
        )


class MCAMapBuilder(MapBuilder):
    Options = MCAPlotOptions
    Variables = MCALayers
    options: MCAPlotOptions

    def build(self) -> Scene:
        options = self.options
        if options["map"] == "symmetric" and options["vector_sum"] is not None:
            raise DataError('Only under map="rowprincipal" is a row the centroid of its levels.')
        if options["axes"] == "auto" and options["vector_sum"] is None and not self.wants_means():
            options["axes"] = "predictive"
        return super().build()

    def is_small(self) -> bool:
        # A scaling is one of the levels' own points, and a subset's are not where their rows are.
        burt = cast(MCAModel, self.model).burt
        few = self.columns.count <= HANDFUL and len(burt.chosen) <= _FEW_LEVELS
        return few or self.options["map"] is not None or not burt.shown.all()
