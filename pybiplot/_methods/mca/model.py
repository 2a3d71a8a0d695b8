"""The model of multiple correspondence analysis.

Only the rows' own scores and measures use the rows. All else comes from the Burt table.
"""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, ratio
from pybiplot._engine.additive import Placement, sum_of_points
from pybiplot._engine.passes import row_signs
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import DataError, Notes, counted, listed
from pybiplot._frames.labels import label_index
from pybiplot._frames.table import Table
from pybiplot._methods.mca.burt import BurtResiduals
from pybiplot._methods.mca.levels import FEW_CODES, levels_of
from pybiplot._methods.mca.points import BurtMap, row_sums
from pybiplot._methods.mca.solver import Decomposition
from pybiplot._metrics.columns.nearest import nearest
from pybiplot._metrics.terms import Term
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveModel
from pybiplot._results.model import Measures, Part, Variable

_TITLES = {
    "indicator": "Multiple correspondence analysis",
    "burt": "Multiple correspondence analysis (Burt)",
    "adjusted": "Multiple correspondence analysis (adjusted)",
    "benzecri": "Multiple correspondence analysis (Benzécri)",
    "joint": "Joint correspondence analysis",
}


class MCAModel(AdditiveModel):
    method = "mca"

    def __init__(
        self,
        table: Table,
        terms: Sequence[Term],
        residuals: BurtResiduals,
        chosen: Integers,
        variant: str,
        solution: Decomposition,
        notes: Notes,
    ) -> None:
        self.variant, self.title = variant, _TITLES[variant]
        self.place = {term.name: place for term, place in zip(terms, residuals.places, strict=True)}
        columns, sums = residuals.n_active, row_sums(residuals, chosen, solution.vectors)
        unsigned = [Placement(term, sums[:, self.place[term.name]]) for term in terms[:columns]]
        scores = sum_of_points(unsigned)
        signs = row_signs(unsigned, scores, table.weights, table.partitions)[:, None]
        scores *= signs
        self.solution = replace(solution, vectors=solution.vectors * signs)
        self.residuals, self.chosen = residuals, chosen
        self.burt = BurtMap(residuals, chosen, self.solution, variant == "indicator")
        placed = [Placement(term, self.burt.sums[:, self.place[term.name]]) for term in terms]
        solved = AdditiveMap(solution.spectrum, placed[:columns], placed[columns:], scores)
        super().__init__(table, solved, notes)
        self.ordered = frozenset(name for name, p in self.placed.items() if p.column.is_ordered)

    def features(self, quantity: bool) -> Integers:
        """The numeric features or the levels on the map, in the order of the input's columns."""
        every = np.arange(self.residuals.size)
        found = [every[self.place[p.term.name]] for p in self._of_kind(quantity)]
        ordered = np.concatenate([every[:0], *found])
        return ordered[self.burt.shown[ordered]]

    @cached_property
    def _level_keys(self) -> pd.DataFrame:
        groups = []
        for placement in self._of_kind(quantity=False):
            place = self.place[placement.term.name]
            shown, counts = self.burt.shown[place], self.residuals.counts[place]
            groups.append((placement.term.name, levels_of(placement.column)[shown], counts[shown]))
        return frames.level_keys(groups)

    def by_variable(self, values: Floats) -> Floats:
        """Sums over each column's features: one row per column, in the input's order."""
        return np.array([values[..., self.place[name]].sum(axis=-1) for name in self.placed])

    def part(self, name: str) -> Part | None:
        if name == "rows":
            return self._rows
        points, masses, _ = self.burt.geometry
        if name == "variables":
            flags = np.array([variable in self.supplementary for variable in self.placed])
            return Part(label_index(self.placed), self.by_variable(masses * points**2), flags)
        features = self.features(quantity=name == "columns")
        coordinates, flags = points[:, features].T, np.isin(features, self.burt.extra)
        if name == "levels":
            return Part(self._level_keys, coordinates, flags)
        names = [placement.term.name for placement in self._of_kind(quantity=True)]
        return Part(label_index(names), coordinates, flags, standard=coordinates)

    def _spread(self, name: Hashable) -> Floats:
        return self.burt.spread(self.place[name])

    @property
    def row_squares(self) -> Floats:
        return self.burt.row_inertias * self.residuals.total

    def row_distances(self, values: list[Array] | None) -> Floats:
        columns = self.table.active
        pairs = zip(columns, values or [column.values for column in columns], strict=True)
        return np.asarray(sum(np.append(self._spread(c.name), 0.0)[codes] for c, codes in pairs))

    def row_geometry(self) -> tuple[Floats, Floats]:
        """The rows' masses, and their squared distances from the centroid."""
        masses = self.table.kept_weights / self.table.total
        return masses, self._with_weightless(self.row_distances(None), self.row_distances)

    def level_geometry(self) -> tuple[Floats, Floats]:
        """The masses and inertias of the levels on the map."""
        _, masses, inertias = self.burt.geometry
        features = self.features(quantity=False)
        return masses[features], inertias[features]

    def measures(self, name: str) -> Measures:
        if name == "rows":
            return super().measures(name)
        points, masses, inertias = self.burt.geometry
        inertias = np.where(inertias > 1e-24, inertias, 0.0)  # else at the centroid
        each = (masses * points**2, inertias[None], self.burt.vectors**2)
        if name == "variables":
            moments, whole, contribution = map(self.by_variable, each)
        else:
            moments, whole, contribution = (a[:, self.features(name == "columns")].T for a in each)
        # The adjustment can give a point more inertia along one dimension than it has in all.
        return Measures(ratio(moments, whole).clip(max=1), contribution)

    def test_values(self) -> pd.DataFrame:
        residuals, features = self.residuals, self.features(quantity=False)
        observed = residuals.observed[features] * residuals.total
        if observed.min() <= 1 + 1e-9:
            raise DataError(
                "Test values need row weights that add up to the size of the sample, and they add "
                f"up to {observed.min():g}. Multiply them by the number of rows."
            )
        return frames.wide(self._level_keys, self.burt.test_values(features).T)

    def eta2(self) -> pd.DataFrame:
        return frames.wide(
            label_index(self.placed).rename("variable"), self.by_variable(self.burt.explained)
        )

    @cached_property
    def _variables(self) -> dict[Hashable, Variable]:
        inertias = self.by_variable(self.burt.geometry[2])
        shown = self.measures("variables").cos2.sum(axis=1).clip(max=1)
        return {
            name: Variable(
                name,
                "",
                "supplementary; " * (name in self.supplementary) + p.term.reason,
                metric=p.term.kernel.name,
                scale=p.term.kernel.scale,
                weight=p.term.weight,
                inertia=0.0 if name in self.supplementary else float(inertia),
                predictivity=float(quality),
            )
            for (name, p), inertia, quality in zip(
                self.placed.items(), inertias, shown, strict=True
            )
        }

    def variable(self, name: Hashable, dtype: str) -> Variable:
        if name in self.placed:
            return replace(self._variables[name], dtype=dtype)
        return super().variable(name, dtype)

    def _readable(self, placement: Placement) -> tuple[Integers, Floats, Floats]:
        """Codes, points and spreads. Levels outside a subset coincide: the commonest is read."""
        place = self.place[placement.term.name]
        readable = self.burt.shown[place].copy()
        readable[np.argmax(self.residuals.shares[place] * ~readable)] = True
        codes = np.flatnonzero(readable)
        return codes, placement.points(codes), self._spread(placement.term.name)[codes]

    def predict(self, places: Floats, index: pd.Index) -> pd.DataFrame:
        values = {p.term.name: p.predict(places) for p in self._of_kind(quantity=True)}
        for placement in self._of_kind(quantity=False):
            codes, points, spread = self._readable(placement)
            values[placement.term.name] = codes[nearest(points, spread, places)]
        return self.table.decode(values, index)

    def level_costs(self, variable: Hashable) -> tuple[Array, Floats, Floats]:
        levels = super().level_costs(variable)[0]
        codes, points, spread = self._readable(self.placement(variable))
        return levels[codes], points.T, spread

    @property
    def quality(self) -> float:
        """The joint variant counts only the tables of two different columns."""
        own = float(self.solution.joint.within.sum()) if self.solution.joint else 0.0
        return float(ratio(self.spectrum.kept.sum() - own, self.spectrum.total - own))

    @property
    def has_shares(self) -> bool:
        return self.solution.joint is None

    def glance(self) -> dict[str, Any]:
        return {"quality": self.quality, "variant": self.variant, "n_levels": len(self.chosen)}

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"eta2": self.eta2()}
        with suppress(DataError):  # weights that give no sample size
            tables["test_values"] = self.test_values()
        return tables

    def remarks(self) -> list[str]:
        remarks = []
        if self.solution.joint:
            remarks.append(
                f"Leaving out each column's table with itself, the map shows {self.quality:.1%} of "
                "the inertia. This share belongs to the dimensions together."
            )
        if hidden := int((~self.burt.shown).sum()):
            remarks.append(f"The subset leaves out {counted(hidden, 'level')}.")
        numbers = (column for column in self.table.active if column.kind == "number")
        if many := [column.name for column in numbers if len(levels_of(column)) > FEW_CODES]:
            remarks.append(
                f"Each whole number in {listed(many)} is a level. If they are measurements, bin "
                "them with pandas.cut, or use pybiplot.biplot."
            )
        return remarks
