"""Reading values off a map whose rows are not sums of their values' points."""

import copy
from collections.abc import Hashable
from functools import cached_property
from typing import Self

import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._engine.additive import place_terms
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import Notes
from pybiplot._frames.columns.coding import Column
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.columns.matching import Matching
from pybiplot._metrics.terms import Term
from pybiplot._results.additive import AdditiveModel
from pybiplot._results.model import Path
from pybiplot._results.pseudo_samples import PseudoSampleModel


class RegressedModel(PseudoSampleModel):
    """Numbers are regressed on the map. So are levels' indicators, and the highest is read.

    In principal coordinates under the euclidean and matching metrics, that is the additive rule.
    """

    _regressed = False

    def plain_term(self, column: Column) -> Term:
        kernel = Euclidean if column.is_quantity else Matching
        return Term(kernel(column, self.table.weights, 1.0), 1.0, "")

    @cached_property
    def reading(self) -> AdditiveModel:
        """The dimensions are centred and uncorrelated, so each has a slope of its own."""
        table, scores = self.table, self.fitted.T
        duals = scores * table.weights / self.spectrum.kept[:, None]
        active, supplementary = (
            place_terms([self.plain_term(column) for column in columns], duals)
            for columns in (table.active, table.supplementary)
        )
        return AdditiveModel(
            table, AdditiveMap(self.spectrum, active, supplementary, scores), Notes()
        )

    def regressed(self) -> Self:
        """The same model for a plot of straight axes, which needs no numbers' pseudo-samples."""
        view = copy.copy(self)
        view._regressed, view.straight = True, self.reading.straight
        return view

    def predict(self, places: Floats, index: pd.Index) -> pd.DataFrame:
        return self.reading.predict(places, index)

    def trajectories(self) -> list[Path]:
        return [] if self._regressed else super().trajectories()

    def axes(self, kind: str, dims: list[int]) -> list[Path]:
        regressed = self._regressed or kind == "predictive"
        return self.reading.axes(kind, dims) if regressed else super().axes(kind, dims)

    def arrows(self) -> dict[Hashable, Floats]:
        return self.reading.arrows()

    def level_costs(self, variable: Hashable) -> tuple[Array, Floats, Floats]:
        return self.reading.level_costs(variable)
