"""A map of components shows distances between rows, or correlations; one of factors, loadings."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._methods.linear.model import PCAModel
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions
from pybiplot._plotting.variables import VariableLayers
from pybiplot._results.fit import Fit
from pybiplot._results.parts import Part


class PCAPlotOptions(PlotOptions, total=False):
    map: Annotated[Literal["rowprincipal", "colprincipal"], "rowprincipal"]


class FactorMapBuilder(MapBuilder):
    coefficients = "loadings"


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
        self._factors: Floats = np.ones(self.model.n_components)
        if self.options["map"] == "colprincipal":
            self._factors, self.coefficients = self.model.spectrum.kept**-0.5, "loadings"
            self.columns = self.model.column_map.rescaled(self._factors)
            guided = any(options.get(name) is not None for name in ("read_off", "vector_sum"))
            if self.options["axes"] == "auto" and not (guided or self.options["concurrent"]):
                self.options["axes"] = "arrows"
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
