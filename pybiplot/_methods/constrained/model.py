"""One model puts an analysis on its constrained axes, on its residual ones, or on one of each."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._engine.eigen import Spectrum, dimensions_to_keep
from pybiplot._engine.orientation import tail_signs
from pybiplot._errors import DataError, Notes, counted, listed, mention
from pybiplot._frames.explanatory.formula import ModelTerm
from pybiplot._methods.constrained.analysis import Analysis
from pybiplot._methods.constrained.r_squared import added_r2
from pybiplot._methods.constrained.responses import Maps
from pybiplot._results import frames, narrative
from pybiplot._results.associations import association
from pybiplot._results.model import Model
from pybiplot._results.parts import Part, Placed, Variable
from pybiplot._results.rows import RowMap

_HIGH_VIF = 10
_MATERIAL = 0.01  # a negative eigenvalue matters from this fraction of the largest


@dataclass(frozen=True, eq=False)
class Axes:
    """These are unit vectors over the rows, with their sums of squares."""

    vectors: Floats
    values: Floats
    taken: Integers  # how many of the basis vectors are taken out of the response along each


class AdjustedRows(RowMap):
    """A row lies at its weighted-average score: the response's own, less what was taken out."""

    map_stands_in = True

    def __init__(
        self, analysis: Analysis, axes: Axes, scores: Floats, shifts: Floats, maps: Maps
    ) -> None:
        """`shifts` has the coefficients of the basis vectors that the `scores` are less."""
        self._analysis, self._taken, self.shifts = analysis, int(axes.taken.min()), shifts
        self.source, self.typed, self.unadjusted = (
            analysis.source,
            analysis.response.table,
            maps.place,
        )
        self.coordinates, self.weights = scores.T, analysis.split.inertia.roots**2
        self.sums_of_squares = scores**2 @ self.weights

    def squared_distances(self) -> Floats:
        diagonal = self._analysis.response.diagonal()
        left = self._analysis.split.left_of(diagonal, self._taken) if self._taken else diagonal
        return left / self.weights

    def place(self, new: Any, unseen: str) -> Placed:
        if self.shifts.size:
            raise DataError(
                "This map shows rows less what some explanatory columns account for, so a new row "
                f"needs those too. Pass them to transform as {mention(explanatory=...)}."
            )
        return self.unadjusted(new, unseen)

    def accepts(self, frame: pd.DataFrame) -> bool:
        return not self.shifts.size and self._analysis.response.accepts(frame)


class ConstrainedModel(Model):
    row_map: AdjustedRows

    def __init__(
        self, title: str, analysis: Analysis, axes: Axes, found: Floats, total: float
    ) -> None:
        self.analysis, response, split = analysis, analysis.response, analysis.split
        roots, lengths = split.inertia.roots, np.sqrt(axes.values)[:, None]
        raw = split.inertia.times(axes.vectors) / lengths
        basis = split.vectors[: axes.taken.max()]
        shifts = (raw @ basis.T) * (np.arange(len(basis)) < axes.taken[:, None])
        scores = (raw - shifts @ basis) / roots
        signs = tail_signs(scores, roots**2)[:, None]
        self.axes = Axes(axes.vectors * signs, axes.values, axes.taken)
        self.maps = response.maps(self.axes.vectors, axes.values)
        rows = AdjustedRows(analysis, axes, scores * signs, shifts * signs, self.maps)
        divisor = response.divisor
        spectrum = Spectrum(axes.values / divisor, found / divisor, total / divisor)
        super().__init__(title, spectrum, rows, self.maps.columns)
        self.fitted_rows = (self.axes.vectors * lengths / roots).T
        self.is_residual = bool(axes.taken.min() > split.given)
        self.dimension_noun = "Residual dimension" if self.is_residual else "Dimension"
        self.extras: dict[str, pd.DataFrame] = {}  # the steps of a selection, or a test

    @classmethod
    def of(
        cls, title: str, analysis: Analysis, n_components: int | None, notes: Notes
    ) -> "ConstrainedModel":
        """Return the model of the constrained axes."""
        split = analysis.split
        if not (available := int(np.count_nonzero(split.values > 0))):
            raise DataError(
                "The terms explain none of the inertia, so there is no dimension to map."
            )
        # A plot makes up for the default's second dimension.
        count = (
            1
            if (available, n_components) == (1, 2)
            else dimensions_to_keep(available, n_components, notes)
        )
        axes = Axes(split.axes(count), split.values[:count], np.full(count, split.given))
        return cls(title, analysis, axes, split.values, split.inertia.total)

    def residual(self, n_components: int | None) -> "ConstrainedModel | None":
        """Return the model of at most so many residual axes, if there is one."""
        split = self.analysis.split
        found, vectors = split.residual_axes(n_components)
        axes = Axes(vectors, found[: len(vectors)], np.full(len(vectors), len(split.vectors)))
        title = f"Residual of a {self.title[0].lower()}{self.title[1:]}"
        return (
            ConstrainedModel(title, self.analysis, axes, found, split.residual)
            if len(vectors)
            else None
        )

    @cached_property
    def drawn(self) -> "ConstrainedModel":
        """Return the model with the first residual axis added, if only one axis is constrained."""
        split = self.analysis.split
        if self.axes.taken.max() > split.given or np.count_nonzero(split.values > 0) > 1:
            return self
        if (residual := self.residual(1)) is None:
            return self
        pairs = zip(astuple(self.axes), astuple(residual.axes), strict=True)
        axes = Axes(*map(np.concatenate, pairs))
        return ConstrainedModel(self.title, self.analysis, axes, split.values, split.inertia.total)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        parts = super().parts()
        return parts | {"columns": self.maps.column_part or parts["columns"]}

    def variables(self) -> list[Variable]:
        dtypes = self.analysis.response.dtypes() if self.n_columns else []
        return [self.column_map.variable(name, str(dtype)) for name, dtype in dtypes]

    @cached_property
    def _explained(self) -> dict[Hashable, float]:
        split = self.analysis.split
        return self.analysis.response.explained(split.vectors[split.given :])

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        return {"explained": self._explained}

    @property
    def explanatory(self) -> pd.DataFrame:
        """Return the numbers' correlations with the fitted scores, and the levels' means."""
        return pd.concat(self.points_of_terms.values(), ignore_index=True)

    @cached_property
    def points_of_terms(self) -> dict[ModelTerm, pd.DataFrame]:
        split, weights = self.analysis.split, self.row_map.weights
        matrix, correlations = split.matrix, split.correlations(self.axes.vectors)
        found = {}
        for position, term in enumerate(matrix.formula.terms, len(matrix.formula.conditions)):
            if matrix.is_categorical(term):
                codes, levels = matrix.cells(term)
                names = [term.name] * len(levels)
                sums = [np.bincount(codes, weights * along) for along in self.fitted_rows.T]
                points: Floats = (sums / np.bincount(codes, weights)).T
            else:
                columns = split.columns_of([position])
                plain = len(term) == len(columns) == 1
                names = [term.name] if plain else [matrix.names[k] for k in columns]
                levels, points = [None] * len(columns), correlations[columns]
            keys = {"variable": frames.labels(names), "level": frames.labels(levels)}
            found[term] = frames.wide(pd.DataFrame(keys), points)
        return found

    @property
    def vif(self) -> pd.Series:
        split = self.analysis.split
        return pd.Series(split.inflation(), pd.Index(split.matrix.names, name="column"), name="vif")

    @cached_property
    def _shares(self) -> dict[str, Any]:
        split, total = self.analysis.split, self.analysis.split.inertia.total
        terms = range(len(split.matrix.formula.conditions), len(split.matrix.terms))
        return {
            "r2": split.explained / total,
            "adjusted_r2": added_r2(split, terms, self.analysis.seed),
            "conditioned": split.conditioned / total,
            "df": split.rank,
            "residual_df": split.residual_df,
        }

    def glance(self) -> dict[str, Any]:
        distance = self.analysis.response.distance
        return ({"distance": distance} if distance else {}) | (
            {} if self.is_residual else self._shares
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.is_residual else {"explanatory": self.explanatory, **self.extras}

    def findings(self) -> list[str]:
        if self.is_residual:
            return []
        shares, matrix = self._shares, self.analysis.split.matrix
        size = f"{counted(shares['df'], 'degree')} of freedom"
        text = f"With {size}, the terms explain {shares['r2']:.1%} of the inertia"
        if self.analysis.split.residual_df:
            text += f" (adjusted R² {shares['adjusted_r2']:.1%})"
        if matrix.formula.conditions:
            text += f", after the conditions' {shares['conditioned']:.1%}"
        plain = dict.fromkeys(
            f for term in matrix.formula.terms for f in term if len(f.columns) == 1
        )
        columns = {f.columns[0]: matrix.factors[f].columns[0] for f in plain}.values()
        found = [association(c, self.fitted_rows[:, :2], self.row_map.weights) for c in columns]
        courses = [narrative.course(found, dim) for dim in range(min(2, self.n_components))]
        return [
            f"{text}.",
            *(f"In those terms, dimension {k} {c}." for k, c in enumerate(courses, 1)),
        ]

    def remarks(self) -> list[str]:
        remarks, found, vif = [], self.spectrum.found, self.vif
        if self.is_residual:
            remarks.append("Proportions are of the inertia that the model leaves unexplained.")
        elif len(high := vif.index[vif > _HIGH_VIF]):
            remarks.append(
                f"The variance inflation is over {_HIGH_VIF} for {listed(high)}, so their "
                "effects are hard to tell from those of other terms."
            )
        shown = (self.row_map.coordinates**2).sum(axis=1)
        excess = (shown - self.row_map.squared_distances()).max()
        if found[-1] < -_MATERIAL * found[0] or excess > _MATERIAL * shown.mean():
            remarks.append("The distance is not Euclidean, so proportions and cos² may exceed 1.")
        return remarks
