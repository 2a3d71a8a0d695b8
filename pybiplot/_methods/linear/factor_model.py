"""In the model of a factor analysis, scores place the rows and loadings read their values back."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pybiplot._arrays import Array, Floats
from pybiplot._engine.additive import Placement, sum_of_points
from pybiplot._engine.eigen import Spectrum
from pybiplot._frames.table import Table
from pybiplot._frames.weights import variance_divisor
from pybiplot._methods.linear.factor_solver import Factors, degrees_of_freedom, score_coefficients
from pybiplot._methods.linear.numbers import remarks_on_codes
from pybiplot._metrics.terms import Term
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveColumns, coefficient_part
from pybiplot._results.column_fit import ColumnFit, Fits
from pybiplot._results.model import Model
from pybiplot._results.parts import Part
from pybiplot._results.rows import SummedRows


class FactorModel(Model):
    """`factors` are rotated, ordered and signed, and `correlations` are those of the `terms`."""

    dimension_noun = "Factor"
    row_map: SummedRows
    column_map: AdditiveColumns

    def __init__(
        self,
        table: Table,
        terms: Sequence[Term],
        correlations: Floats,
        factors: Factors,
        scores: str,
        rotation: str | None,
    ) -> None:
        self.correlations, self.factors = correlations, factors
        self.scores, self.rotation = scores, rotation
        self.divisor, self.names = variance_divisor(table.total), [term.name for term in terms]
        self.coefficients = score_coefficients(factors.loadings, factors.uniquenesses, scores)
        self._placed, predictors = (
            [Placement(term, row[:, None]) for term, row in zip(terms, matrix, strict=True)]
            for matrix in (self.coefficients, factors.loadings)
        )
        # The covariances of the standardised columns with the scores, and of the scores.
        self._crossed = correlations @ self.coefficients
        self._scatter = self.coefficients.T @ self._crossed
        sums, kept = self.divisor * self._scatter.diagonal(), (factors.loadings**2).sum(axis=0)
        super().__init__(
            "Factor analysis",
            Spectrum(kept, kept, float(len(terms))),
            SummedRows(table, self._placed, sum_of_points(self._placed), sums, self._spreads),
            AdditiveColumns(table, self._placed, self._fits, predictors),
        )

    def _fits(self) -> Fits:
        return {
            name: ColumnFit(
                inertia=loadings**2,
                cos2=loadings**2,
                contribution=loadings**2 / self.spectrum.kept,
                total=1.0,
                predictivity=float(loadings @ (2 * crossed - self._scatter @ loadings)),
            )
            for name, loadings, crossed in zip(
                self.names, self.factors.loadings, self._crossed, strict=True
            )
        }

    def _spreads(self, values: Sequence[Array] | None) -> Floats:
        """Return them in Gower's space, which has an axis for every factor and every specific."""
        scores, factors = sum_of_points(self._placed, values), self.factors
        total = (scores**2).sum(axis=0)
        for k, placement in enumerate(self._placed):
            cells = values[k] if values else None
            [standardised] = placement.term.kernel.points(np.ones((1, 1)), cells)
            total += (standardised - factors.loadings[k] @ scores) ** 2 / factors.uniquenesses[k]
        return total

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | {"columns": partial(coefficient_part, self.column_map)}

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        shared, own = (self.factors.loadings**2).sum(axis=1), self.factors.uniquenesses
        return {
            "communality": dict(zip(self.names, shared.tolist(), strict=True)),
            "uniqueness": dict(zip(self.names, own.tolist(), strict=True)),
        }

    def loadings(self) -> pd.DataFrame:
        """Return one row per column, with its loadings and its uniqueness."""
        frame = frames.wide(coefficient_part(self.column_map).keys, self.factors.loadings)
        frame["uniqueness"] = self.factors.uniquenesses
        return frame.rename_axis("variable") if frame.index.nlevels == 1 else frame

    def test(self) -> pd.DataFrame:
        """Return the likelihood ratio, with Bartlett's correction. An exact model has no row."""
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
            "scores": self.scores,
            "rotation": self.rotation or "none",
            "discrepancy": self.factors.discrepancy,
        }

    def remarks(self) -> list[str]:
        rotation = "rotated by varimax" if self.rotation else "not rotated"
        test = (
            "A small p-value says that more factors are needed."
            if len(self.test())
            else "The model has as many parameters as there are correlations, so it has no test."
        )
        how = f"The factors are {rotation}; the scores are {self.scores.title()}'s. {test}"
        return [how, *remarks_on_codes(self.row_map.table)]
