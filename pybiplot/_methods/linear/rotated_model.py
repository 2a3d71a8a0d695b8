"""Rotated components show what the principal ones show, along other axes."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, ratio
from pybiplot._design.weights import variance_divisor
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import Notes
from pybiplot._frames.table import NewRows
from pybiplot._methods.linear.factor_rotation import (
    IN_WORDS,
    Rotation,
    ordered_and_signed,
    rotated,
)
from pybiplot._methods.linear.model import PCAModel
from pybiplot._metrics.linear import remarks_on_codes
from pybiplot._results import frames, summary
from pybiplot._results.additive import AdditiveColumns, coefficient_part
from pybiplot._results.column_fit import Fits, column_fits
from pybiplot._results.model import Model
from pybiplot._results.parts import Part
from pybiplot._results.rows import SummedRows
from pybiplot._results.whole import Whole


class RotatedModel(Model):
    """The `principal` rows are multiplied by a turn, and the columns by its inverse.

    So their products stay, and as before each dimension's variance is its eigenvalue.
    """

    dimension_noun = "Component"
    rotation: Rotation
    row_map: SummedRows
    column_map: AdditiveColumns

    def __init__(
        self, principal: PCAModel, solved: AdditiveMap, rotation: Rotation, notes: Notes
    ) -> None:
        self.principal, self.rotation = principal, rotation
        table, values = principal.row_map.table, principal.spectrum.kept
        axes = np.array([np.sqrt(p.term.weight) * p.sums[:, 0] for p in solved.active])
        # Loadings of covariances are brought to the size of correlations, which the search expects.
        self.unit = float(np.sqrt(principal.spectrum.total / len(axes)))
        found = rotated(axes * np.sqrt(values) / self.unit, rotation)
        pattern, self.phi = ordered_and_signed(found, [p.term.name for p in solved.active], notes)
        self.pattern = pattern * self.unit
        self._shared = self.pattern * (self.pattern @ self.phi)  # of each column, by component
        kept = self._shared.sum(axis=0)
        self._inverse = (self.pattern / np.sqrt(kept)).T @ axes
        turn, self._divisor = np.linalg.inv(self._inverse).T, variance_divisor(table.total)
        every, count = [*solved.active, *solved.supplementary], len(axes)
        placed, predictors = ([p.turned(by) for p in every] for by in (turn, self._inverse))
        spectrum = replace(principal.spectrum, kept=kept)
        if sums := solved.score_sums:
            sums = turn @ sums[0] @ turn.T, {name: turn @ own for name, own in sums[1].items()}
        scores = turn @ solved.scores
        self._read = AdditiveMap(spectrum, predictors[:count], predictors[count:], scores, sums)
        rows = _RotatedRows(table, placed[:count], scores, kept * self._divisor)
        rows.inverse = self._inverse
        plan = principal.column_map.plan
        columns = AdditiveColumns(table, placed, self._fits, predictors, plan=plan)
        super().__init__("Rotated principal component analysis", spectrum, rows, columns)
        self.how_to_read = (
            "Each dot is a row of the data. The principal components were rotated so that each "
            "column goes mainly with one of them, and the loadings say with which. Each column is "
            "a direction in which its values grow, with its mean at the centre."
        )

    def _fits(self) -> Fits:
        fits = column_fits(self._read, self.row_map.table.weights, self._divisor)
        if self.is_oblique:  # as for correlated factors
            shares = self.pattern**2 / (self.pattern**2).sum(axis=0)
            active = self.row_map.table.active
            for column, share, own in zip(active, shares, self._shared, strict=True):
                fits[column.name] = replace(fits[column.name], inertia=own, contribution=share)
        return fits

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | {"columns": self._columns, "levels": self.column_map.level_means}

    def _columns(self) -> Part:
        """Return them, with the coefficients that give the standardised rows as `standard`."""
        part = coefficient_part(self.column_map)
        weights = np.linalg.solve(self._inverse @ self._inverse.T, part.coordinates.T).T
        return replace(part, standard=weights / np.sqrt(self.spectrum.kept))

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        return self.principal.variable_extras()

    def whole(self) -> Whole:
        return self.principal.whole()

    def tables(self) -> dict[str, pd.DataFrame]:
        part = coefficient_part(self.column_map)
        loadings = frames.wide(part.keys[~part.supplementary], self.pattern)
        loadings["communality"] = self._shared.sum(axis=1)
        tables = {
            "loadings": loadings.rename_axis("variable") if part.keys.nlevels == 1 else loadings
        }
        if self.is_oblique:
            names = pd.Index(frames.dim_names(self.n_components), name="component")
            tables["component_correlations"] = frames.wide(names, self.phi)
        return tables

    def remarks(self) -> list[str]:
        said = (
            f"The components are rotated by {self.rotation}, so the eigenvalues are the variances "
            "that the rotated ones account for."
        )
        if self.is_oblique:
            said += " They are correlated, so the loadings are regression weights."
        codes = remarks_on_codes(self.row_map.table, self.printed)
        return [said, *codes, *summary.dominance(self)]

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        how = f"The loadings of the kept components were {IN_WORDS[self.rotation]}."
        return [*self.principal.procedure(options), how]


class _RotatedRows(SummedRows):
    """A row's cos² add up to what they did, and are in proportion to its squared coordinates."""

    inverse: Floats  # which turns the rows back

    def _stretched(self, spreads: Floats, points: Floats) -> Floats:
        return spreads * ratio((points**2).sum(axis=1), ((points @ self.inverse) ** 2).sum(axis=1))

    def spreads(self, rows: NewRows) -> Floats:
        return self._stretched(super().spreads(rows), self.projector.project(rows))

    def squared_distances(self) -> Floats:
        spreads = self.table.with_weightless(self._spreads(None), super().spreads)
        return self._stretched(spreads, self.coordinates)
