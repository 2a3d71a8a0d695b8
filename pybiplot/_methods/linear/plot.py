"""A map of components shows distances between rows, or correlations; one of factors, loadings."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any

from pybiplot._arrays import Floats
from pybiplot._methods.linear.model import PCAModel
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.variables import VariableLayers
from pybiplot._results.fit import Fit
from pybiplot._results.parts import Part
from pybiplot._results.scalings import BiplotScaling, row_factors


class PCAPlotOptions(PlotOptions, total=False):
    map: Annotated[BiplotScaling, "rowprincipal"]


class _PCALayers(VariableLayers):
    @cached_property
    def levels(self) -> Part:
        """Return the levels' own points. The fit's `levels` are their means."""
        return self.columns.levels() or self.context.fit._part("levels")


class PCAMapBuilder(MapBuilder):
    Options = PCAPlotOptions
    Variables = _PCALayers
    model: PCAModel
    options: PCAPlotOptions

    def __init__(self, fit: Fit, options: Mapping[str, Any]) -> None:
        super().__init__(fit, options)
        self._factors = row_factors(self.options["map"], self.model.spectrum.kept)
        if self.options["map"] != "rowprincipal":
            self.columns = self.model.column_map.rescaled(self._factors)
            guided = any(options.get(name) is not None for name in ("read_off", "vector_sum"))
            if self.options["axes"] == "auto" and not (guided or self.options["concurrent"]):
                self.options["axes"] = "arrows"
        if self.options["map"] == "colprincipal":
            self.coefficients = "loadings"
            self.scene.caption.append(
                "Rows are standardised, so that angles between the columns show correlations."
            )

    def wants_means(self) -> bool:
        return self.options["levels"] != "points"

    def row_coordinates(self) -> Floats:
        return super().row_coordinates() * self._factors

    def new_rows(self) -> tuple[Any, Floats]:
        labels, points = super().new_rows()
        return labels, points * self._factors


class FactorMapBuilder(MapBuilder):
    Variables = _PCALayers
    coefficients = "loadings"

    def wants_means(self) -> bool:
        has_levels = self.table is not None and len(self.fit._part("levels").keys) > 0
        return self.options["levels"] != "points" if has_levels else super().wants_means()
