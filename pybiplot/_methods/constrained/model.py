"""One model puts an analysis on its constrained axes, on its residual ones, or on one of each."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import astuple, dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, Mask, group_means
from pybiplot._engine.additive import place_terms
from pybiplot._engine.eigen import Spectrum, dimensions_to_keep
from pybiplot._engine.orientation import tail_signs
from pybiplot._errors import DataError, Notes, counted, listed
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.explanatory.formula import ModelTerm
from pybiplot._frames.printed_names import column_names
from pybiplot._frames.table import NewRows
from pybiplot._methods.constrained.analysis import Analysis
from pybiplot._methods.constrained.counts import CountColumns
from pybiplot._methods.constrained.r_squared import added_r2
from pybiplot._projection.conditions import Conditions
from pybiplot._projection.counts import shown_rows
from pybiplot._projection.place import Projector, Schema
from pybiplot._projection.residuals import ColumnResiduals, DistanceResiduals
from pybiplot._results import frames, narrative
from pybiplot._results.associations import association
from pybiplot._results.distance_words import scaling_sentences, space_sentences
from pybiplot._results.model import Model
from pybiplot._results.noted_tests import note_of
from pybiplot._results.parts import Part, Variable
from pybiplot._results.rows import RowMap
from pybiplot._results.scalings import column_factors
from pybiplot._shortening import named
from pybiplot._spaces.kinds import CountSpace, SummedSpace

_HIGH_VIF = 10
_MATERIAL = 0.01  # a negative eigenvalue matters from this fraction of the largest


@dataclass(frozen=True, eq=False)
class UnitAxes:
    """Unit vectors over the rows, with their sums of squares."""

    vectors: Floats
    values: Floats
    taken: Integers  # how many of the basis vectors are taken out of the response along each


class AdjustedRows(RowMap):
    """A row lies at its weighted-average score: the response's own, less what was taken out."""

    map_stands_in = True

    def __init__(self, analysis: Analysis, axes: UnitAxes, scores: Floats, shifts: Floats) -> None:
        """`shifts` has the coefficients of the basis vectors that the `scores` are less."""
        space, self._analysis, self.shifts = analysis.space, analysis, shifts
        self.source, self.typed, self.weights = (
            analysis.source,
            space.table,
            space.rows.kept_weights,
        )
        self._duals = axes.vectors * space.inertia.roots / np.sqrt(axes.values)[:, None]
        self.terms = getattr(space, "terms", ())
        self._taken, self.sums_of_squares = int(axes.taken.min()), scores**2 @ space.rows.weights

        def of_weightless(_: object) -> Floats:
            values = analysis.weightless_values[: shifts.shape[1]]
            return space.place_weightless(self._duals)[0] - (shifts @ values).T

        self.coordinates = space.rows.with_weightless(scores.T, of_weightless)

    @cached_property
    def schema(self) -> Schema:
        return self._analysis.space.schema

    @cached_property
    def projector(self) -> Projector:
        """Return that of the response, before anything is taken out."""
        return self._analysis.space.projector(self._duals)

    def squared_distances(self) -> Floats:
        space, basis, taken = self._analysis.space, self._analysis.basis, slice(self._taken)

        def of_weightless(_: object) -> Floats:
            products, spreads = space.place_weightless(basis.vectors * space.inertia.roots)
            values = self._analysis.weightless_values[taken].T
            lost = 2 * products[:, taken] - values @ basis.forms[taken, taken]
            return spreads - (values * lost).sum(axis=1)

        fitted = basis.left_of(self._taken) / space.rows.weights
        return space.rows.with_weightless(fitted, of_weightless)

    def residuals(self) -> ColumnResiduals | DistanceResiduals:
        space, taken = self._analysis.space, self._analysis.basis.vectors[: self.shifts.shape[1]]
        duals = np.vstack([self._duals, taken * space.inertia.roots])
        projector: Any = space.projector(duals) if len(taken) else self.projector
        if isinstance(space, CountSpace):
            return ColumnResiduals(projector, space.masses**-0.5, space.masses)
        if isinstance(space, SummedSpace):
            return ColumnResiduals.of_sums(projector, place_terms(space.terms, duals))
        return DistanceResiduals(projector, space.inertia.products(duals) @ duals.T)

    def own_rows(self, chosen: Mask) -> NewRows:
        if isinstance(space := self._analysis.space, CountSpace):
            return shown_rows(space.counts, chosen)
        return super().own_rows(chosen)

    def basis(self, chosen: Mask) -> Floats | None:
        analysis, count = self._analysis, self.shifts.shape[1]
        fitted = (analysis.basis.vectors[:count] / analysis.space.inertia.roots).T
        rows = analysis.space.rows
        return rows.with_weightless(fitted, lambda _: analysis.weightless_values[:count].T)[
            chosen
        ].T

    def conditions(self, missing: str) -> Conditions | None:
        """Return what is taken out of new rows, under a rule for gaps."""
        if not self.shifts.size:
            return None
        basis, matrix = self._analysis.basis, self._analysis.basis.matrix
        is_partial = self.shifts.shape[1] == basis.given  # and not a residual, which has all terms
        n_terms = len(matrix.formula.conditions if is_partial else matrix.terms)
        columns = matrix.columns(count=n_terms)
        means = np.average(columns, axis=1, weights=basis.inertia.roots**2)
        steps = np.ptp(columns, axis=1) + ~basis.kept[: len(means)]
        slopes = basis.of_new(means[:, None] + np.diag(steps)) / steps
        return Conditions(matrix, n_terms, missing, means, slopes, self.shifts)

    def accepts(self, frame: pd.DataFrame) -> bool:
        return not self.shifts.size and super().accepts(frame)


class ConstrainedModel(Model):
    row_map: AdjustedRows

    def __init__(
        self, title: str, analysis: Analysis, axes: UnitAxes, found: Floats, total: float
    ) -> None:
        self.analysis, response, basis = analysis, analysis.response, analysis.basis
        roots, lengths = basis.inertia.roots, np.sqrt(axes.values)[:, None]
        raw = basis.inertia.times(axes.vectors) / lengths
        taken = basis.vectors[: axes.taken.max()]
        shifts = (raw @ taken.T) * (np.arange(len(taken)) < axes.taken[:, None])
        scores = (raw - shifts @ taken) / roots
        signs = tail_signs(scores, roots**2)[:, None]
        self.axes = UnitAxes(axes.vectors * signs, axes.values, axes.taken)
        rows = AdjustedRows(analysis, self.axes, scores * signs, shifts * signs)
        divisor = response.divisor
        spectrum = Spectrum(axes.values / divisor, found / divisor, total / divisor)
        super().__init__(title, spectrum, rows, response.columns(self.axes.vectors, axes.values))
        self._fitted = (self.axes.vectors * lengths / roots).T

        def of_weightless(_: object) -> Floats:
            own = (self.axes.vectors * lengths @ basis.vectors.T @ analysis.weightless_values).T
            residual = rows.coordinates[~analysis.space.rows.fitted]
            return np.where(axes.taken > basis.given, residual, own)

        self.fitted_rows = analysis.space.rows.with_weightless(self._fitted, of_weightless)
        self.is_residual = bool(axes.taken.min() > basis.given)
        self.dimension_noun = "Residual dimension" if self.is_residual else "Dimension"
        if (residual := axes.taken > basis.given).any():
            self.first_residual = int(residual.argmax())

    @classmethod
    def of(
        cls, title: str, analysis: Analysis, n_components: int | None, notes: Notes
    ) -> "ConstrainedModel":
        """Return the model of the constrained axes."""
        basis = analysis.basis
        if not (available := int(np.count_nonzero(basis.values > 0))):
            raise DataError(
                "The terms explain none of the inertia, so there is no dimension to map."
            )
        # A plot makes up for the default's second dimension.
        count = (
            1
            if (available, n_components) == (1, 2)
            else dimensions_to_keep(available, n_components, notes)
        )
        axes = UnitAxes(basis.axes(count), basis.values[:count], np.full(count, basis.given))
        return cls(title, analysis, axes, basis.values, basis.inertia.total)

    def residual(self, n_components: int | None) -> "ConstrainedModel | None":
        """Return the model of at most so many residual axes, if there is one."""
        basis = self.analysis.basis
        found, vectors = basis.residual_axes(n_components)
        axes = UnitAxes(vectors, found[: len(vectors)], np.full(len(vectors), len(basis.vectors)))
        title = f"Residual of a {self.title[0].lower()}{self.title[1:]}"
        return (
            ConstrainedModel(title, self.analysis, axes, found, basis.residual)
            if len(vectors)
            else None
        )

    @cached_property
    def drawn(self) -> "ConstrainedModel":
        """Return the model with the first residual axis added, if only one axis is constrained."""
        basis = self.analysis.basis
        if self.axes.taken.max() > basis.given or np.count_nonzero(basis.values > 0) > 1:
            return self
        if (residual := self.residual(1)) is None:
            return self
        pairs = zip(astuple(self.axes), astuple(residual.axes), strict=True)
        axes = UnitAxes(*map(np.concatenate, pairs))
        return ConstrainedModel(self.title, self.analysis, axes, basis.values, basis.inertia.total)

    def with_dimensions(self, count: int) -> Model | None:
        if self.is_residual:
            return self.residual(count)
        return self.of(self.title, self.analysis, count, Notes())

    @property
    def is_selected(self) -> bool:
        """Return whether `select` chose the terms."""
        return "steps" in self.extras

    def guides(self) -> list[pd.Series]:
        return [self.source.lookup(name, "") for name in self.analysis.basis.matrix.formula.columns]

    def column_masses(self) -> Mapping[Hashable, float]:
        space = self.analysis.space
        if not isinstance(space, CountSpace):
            return {}
        return dict(zip(space.names, space.masses.tolist(), strict=True))

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        space, formula = self.analysis.space, self.analysis.basis.matrix.formula
        if isinstance(space, CountSpace):
            said, analysis = [], "canonical correspondence analysis (ter Braak 1986)"
        elif isinstance(space, SummedSpace) and "distance" not in options:
            said = scaling_sentences(space.terms, space.plan)
            analysis = "redundancy analysis (Legendre and Legendre 2012)"
        else:
            said = space_sentences(space)
            analysis = "distance-based redundancy analysis (McArdle and Anderson 2001)"
        given = formula.conditions and f", after {named(t.name for t in formula.conditions)} had"
        said.append(
            f"The rows were explained by {named((term.name for term in formula.terms), 40)} in "
            f"{analysis}{f'{given} been partialled out' if given else ''}."
        )
        if (steps := self.extras.get("steps")) is not None and (note := note_of(steps)):
            said.append(note.method)
        if self.is_residual:
            said.append("What the model left unexplained was then mapped without constraint.")
        return said

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | {"columns": partial(self.analysis.response.part, self.column_map)}

    def checked(self, scaling: str) -> str:
        """Return the name of a map's scaling, if it suits the response."""
        if scaling == "symmetric" and not isinstance(self.column_map, CountColumns):
            raise DataError('The map "symmetric" is for cca. Use "rowprincipal" or "colprincipal".')
        return scaling

    def scaled_columns(self, points: Floats, scaling: str) -> Floats:
        """Return the part "columns" in a scaling. It holds coefficients, except for counts."""
        kept = self.spectrum.kept
        standard = points / np.sqrt(kept) if isinstance(self.column_map, CountColumns) else points
        return standard * column_factors(scaling, kept)

    def variables(self) -> list[Variable]:
        dtypes = self.analysis.response.dtypes()
        return [self.column_map.variable(name, str(dtype)) for name, dtype in dtypes]

    @cached_property
    def _explained(self) -> dict[Hashable, float]:
        basis = self.analysis.basis
        return self.analysis.response.explained(basis.vectors[basis.given :])

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        return {"explained": self._explained}

    @property
    def explanatory(self) -> pd.DataFrame:
        """Return the numbers' correlations with the fitted scores, and the levels' means."""
        return pd.concat(self.points_of_terms.values(), ignore_index=True)

    @cached_property
    def points_of_terms(self) -> dict[ModelTerm, pd.DataFrame]:
        basis, weights = self.analysis.basis, self.analysis.space.rows.weights
        matrix, correlations = basis.matrix, basis.correlations(self.axes.vectors)
        found = {}
        for position, term in enumerate(matrix.formula.terms, len(matrix.formula.conditions)):
            if matrix.is_categorical(term):
                codes, levels = matrix.cells(term)
                names = [term.name] * len(levels)
                points = group_means(self._fitted, weights, codes)
            else:
                columns = basis.columns_of([position])
                plain = len(term) == len(columns) == 1
                names = [term.name] if plain else [matrix.names[k] for k in columns]
                levels, points = [None] * len(columns), correlations[columns]
            keys = {"variable": frames.labels(names), "level": frames.labels(levels)}
            found[term] = frames.wide(pd.DataFrame(keys), points)
        return found

    @property
    def vif(self) -> pd.Series:
        basis = self.analysis.basis
        return pd.Series(basis.inflation(), pd.Index(basis.matrix.names, name="column"), name="vif")

    @cached_property
    def _shares(self) -> dict[str, Any]:
        basis, total = self.analysis.basis, self.analysis.basis.inertia.total
        terms = range(len(basis.matrix.formula.conditions), len(basis.matrix.terms))
        return {
            "r2": basis.explained / total,
            "adjusted_r2": added_r2(basis, terms, self.analysis.seed),
            "conditioned": basis.conditioned / total,
            "df": basis.rank,
            "residual_df": basis.residual_df,
        }

    def glance(self) -> dict[str, Any]:
        distance = self.analysis.space.distance
        return ({"distance": distance} if distance else {}) | (
            {} if self.is_residual else self._shares
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.is_residual else {"explanatory": self.explanatory}

    def findings(self) -> list[str]:
        if self.is_residual:
            return []
        shares, matrix = self._shares, self.analysis.basis.matrix
        size = f"{counted(shares['df'], 'degree')} of freedom"
        text = f"With {size}, the terms explain {shares['r2']:.1%} of the inertia"
        if self.analysis.basis.residual_df:
            text += f" (adjusted R² {shares['adjusted_r2']:.1%})"
        if matrix.formula.conditions:
            text += f", after the conditions' {shares['conditioned']:.1%}"
        plain = dict.fromkeys(
            f for term in matrix.formula.terms for f in term if len(f.columns) == 1
        )
        columns = {
            f.columns[0]: matrix.factors[f].source or read_column(matrix.frame[f.columns[0]])
            for f in plain
        }.values()
        weights = self.analysis.space.rows.weights
        found = [association(column, self._fitted[:, :2], weights) for column in columns]
        courses = [
            narrative.course(found, dim, self.printed) for dim in range(min(2, self.n_components))
        ]
        if self.is_selected:
            text += (
                ". They were selected on these same data, which flatters that share, and makes the "
                "p-values of the steps and of any later test too small"
            )
        return [
            f"{text}.",
            *(f"In those terms, dimension {k} {c}." for k, c in enumerate(courses, 1)),
        ]

    def remarks(self) -> list[str]:
        remarks, found, vif = [], self.spectrum.found, self.vif
        if self.is_residual:
            remarks.append("Proportions are of the inertia that the model leaves unexplained.")
        elif len(high := vif.index[vif > _HIGH_VIF]):
            terms = listed(column_names(self.printed, high))
            remarks.append(
                f"The variance inflation is over {_HIGH_VIF} for {terms}, so their "
                "effects are hard to tell from those of other terms."
            )
        shown = (self.row_map.coordinates**2).sum(axis=1)
        excess = (shown - self.row_map.squared_distances()).max()
        if found[-1] < -_MATERIAL * found[0] or excess > _MATERIAL * shown.mean():
            remarks.append("The distance is not Euclidean, so proportions and cos² may exceed 1.")
        return remarks
