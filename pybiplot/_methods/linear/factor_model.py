"""The model of a factor analysis: scores place the rows, and loadings read them back."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pybiplot._arrays import Array, Floats
from pybiplot._engine.additive import Placement
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import Notes
from pybiplot._frames.table import Table
from pybiplot._methods.linear.factor_solver import Factors, degrees_of_freedom
from pybiplot._methods.linear.model import LinearModel
from pybiplot._results.calibration import ticks_of
from pybiplot._results.column_fit import ColumnFit
from pybiplot._results.model import Measures, Path, mass_measures


@dataclass(frozen=True, eq=False)
class FactorSolution:
    factors: Factors  # rotated, ordered and signed
    correlations: Floats
    coefficients: Floats  # of the scores
    scores: str
    rotation: str | None


class FactorModel(LinearModel):
    method = "factor_analysis"
    title = "Factor analysis"

    def __init__(
        self, table: Table, solved: AdditiveMap, notes: Notes, solution: FactorSolution
    ) -> None:
        super().__init__(table, solved, notes)
        self.solution, self.factors = solution, solution.factors
        self.readers = {
            placement.term.name: Placement(placement.term, loadings[:, None])
            for placement, loadings in zip(solved.active, self.factors.loadings, strict=True)
        }

    def dimension_title(self, dim: int) -> str:
        return super().dimension_title(dim).replace("Dimension", "Factor")

    def arrows(self) -> dict[Hashable, Floats]:
        return dict(zip(self.readers, self.factors.loadings, strict=True))

    def predict(self, places: Floats, index: pd.Index) -> pd.DataFrame:
        return self.table.decode(
            {name: p.predict(places) for name, p in self.readers.items()}, index
        )

    def axes(self, kind: str, dims: list[int]) -> list[Path]:
        if kind == "interpolative":
            return super().axes(kind, dims)
        return [ticks_of(reader, kind, dims) for reader in self.readers.values()]

    @cached_property
    def _covariances(self) -> tuple[Floats, Floats]:
        """Of the standardised columns with the scores, and of the scores."""
        crossed = self.solution.correlations @ self.solution.coefficients
        return crossed, self.solution.coefficients.T @ crossed

    @cached_property
    def column_fits(self) -> dict[Hashable, ColumnFit]:
        crossed, scatter = self._covariances
        return {
            name: ColumnFit(
                score_sums=self.divisor * covariances[:, None],
                inertia=self.divisor * loadings**2,
                cos2=loadings**2,
                contribution=loadings**2 / self.spectrum.kept,
                predictivity=float(loadings @ (2 * covariances - scatter @ loadings)),
            )
            for (name, loadings), covariances in zip(self.arrows().items(), crossed, strict=True)
        }

    def _specific_squares(self, values: Sequence[Array | None]) -> Floats:
        """Σ e² / uniqueness for each row, where e is what the factors leave of a column."""
        pairs = list(zip(self.solved.active, values, strict=True))
        scores = sum(placement.points(cells) for placement, cells in pairs)
        total = 0.0
        for (placement, cells), loadings, uniqueness in zip(
            pairs, self.factors.loadings, self.factors.uniquenesses, strict=True
        ):
            standardised = placement.term.kernel.points(np.ones((1, 1)), cells)[0]
            total = total + (standardised - loadings @ scores) ** 2 / uniqueness
        return np.asarray(total)

    def measures(self, name: str) -> Measures:
        """A row's cos² is taken in Gower's space, with an axis for every factor and specific."""
        if name != "rows":
            return super().measures(name)
        scores = self._rows.coordinates
        specific = self._with_weightless(
            self._specific_squares([None] * len(self.readers)), self._specific_squares
        )
        masses = self.table.kept_weights
        sums = self.divisor * self._covariances[1].diagonal()
        return mass_measures(scores, masses, (scores**2).sum(axis=1) + specific, sums)

    def variable_extras(self) -> Mapping[str, Sequence[Any]]:
        return {
            "communality": self.by_input_column((self.factors.loadings**2).sum(axis=1)),
            "uniqueness": self.by_input_column(self.factors.uniquenesses),
        }

    def loadings(self) -> pd.DataFrame:
        frame = self.by_column(self.factors.loadings).assign(uniqueness=self.factors.uniquenesses)
        return frame.rename_axis("variable") if frame.index.nlevels == 1 else frame

    def test(self) -> pd.DataFrame:
        """The likelihood ratio, with Bartlett's correction. An exact model has no row."""
        columns, count = self.factors.loadings.shape
        freedom = degrees_of_freedom(columns, count)
        multiplier = max(self.divisor - (2 * columns + 5) / 6 - 2 * count / 3, 0.0)
        statistic = multiplier * self.factors.discrepancy
        p_value = chdtrc(max(freedom, 1), statistic)
        frame = pd.DataFrame({"statistic": [statistic], "df": [freedom], "p_value": [p_value]})
        return frame if freedom else frame.iloc[:0]

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"loadings": self.loadings(), "test": self.test()}
        return {name: table for name, table in tables.items() if len(table)}

    def glance(self) -> dict[str, Any]:
        return {
            "scores": self.solution.scores,
            "rotation": self.solution.rotation or "none",
            "discrepancy": self.factors.discrepancy,
        }

    def remarks(self) -> list[str]:
        rotation = "rotated by varimax" if self.solution.rotation else "not rotated"
        test = (
            "A small p-value says that more factors are needed."
            if len(self.test())
            else "The model has as many parameters as there are correlations, so it has no test."
        )
        return [
            f"The factors are {rotation}; the scores are {self.solution.scores.title()}'s. {test}"
        ]
