"""In the model of MCA only the rows' scores use the rows. All else comes from the Burt table."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Array, Floats, Integers, Mask, ratio
from pybiplot._design.labels import label_index
from pybiplot._engine.additive import Placement, sum_of_points
from pybiplot._engine.passes import row_signs
from pybiplot._errors import DataError, counted, listed
from pybiplot._frames.non_answers import by_value
from pybiplot._frames.table import Table
from pybiplot._methods.mca.burt import BurtResiduals
from pybiplot._methods.mca.levels import FEW_CODES, levels_of
from pybiplot._methods.mca.points import BurtMap, row_sums
from pybiplot._methods.mca.solver import Decomposition
from pybiplot._metrics.columns.curves import LevelPoints
from pybiplot._metrics.columns.nearest import nearest
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._projection.residuals import ColumnResiduals
from pybiplot._results import associations, frames
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.column_fit import ColumnFit, Fits
from pybiplot._results.model import Model
from pybiplot._results.parts import Measures, Part, Trajectory
from pybiplot._results.rows import SummedRows
from pybiplot._results.whole import Whole, whole_of_terms

_TITLES = {
    "indicator": "Multiple correspondence analysis",
    "burt": "Multiple correspondence analysis (Burt)",
    "adjusted": "Multiple correspondence analysis (adjusted)",
    "benzecri": "Multiple correspondence analysis (Benzécri)",
    "joint": "Joint correspondence analysis",
}
_ANALYSES = {
    "indicator": "multiple correspondence analysis of the indicator matrix",
    "burt": "multiple correspondence analysis of the Burt table",
    "adjusted": "multiple correspondence analysis with Greenacre's adjusted inertias",
    "benzecri": "multiple correspondence analysis with Benzécri's adjusted inertias",
    "joint": "joint correspondence analysis",
}
_AT_CENTROID = 1e-24  # an inertia under this is rounding error


@dataclass(eq=False)
class LevelPlacement(Placement):
    """The levels outside a subset coincide, so of those only the commonest is read off."""

    spreads: Floats
    readable: Integers
    shown: Mask

    def spread(self, values: Array | None = None) -> Floats:
        spreads = np.append(self.spreads, 0.0)[self.column.values if values is None else values]
        if values is None and (mixed := self.column.mixed):
            spreads[mixed.rows] = self.mixed_spread(mixed.shares)
        return spreads

    def mixed_spread(self, shares: Floats) -> Floats:
        average = cast(Tabulated, self.term.kernel).shares
        return self.term.weight * (shares - average) ** 2 @ (self.shown / average)

    def knots(self) -> Array:
        return self.readable

    def predict(self, points: Floats) -> Array:
        codes = self.readable
        return codes[nearest(self.points(codes), self.spread(codes), points)]

    def gram(self) -> Floats:
        """Return the column's part of the dimensions' inner products, over the levels shown."""
        shares = cast(Tabulated, self.term.kernel).shares
        steps = self.sums / shares
        if not self.shown.all():
            steps = steps - steps[:, [self.shown.argmin()]]
        return self.term.weight * (steps * shares) @ steps.T


class _LevelRows(SummedRows):
    """Levels that are passive, or outside a subset, put no row off the map."""

    def residuals(self) -> ColumnResiduals:
        own = cast(Sequence[LevelPlacement], self._placements)
        spreads = {k: LevelPoints(np.append(p.spreads, 0.0)[None]) for k, p in enumerate(own)}
        return replace(super().residuals(), spreads=spreads, grams=[p.gram() for p in own])


class MCAModel(Model):
    """`chosen` are the features that shape the map: all the active levels, or a subset.

    The `passive` ones are placed as supplementary levels are.
    """

    row_map: SummedRows
    column_map: AdditiveColumns

    def __init__(
        self,
        table: Table,
        terms: Sequence[Term],
        residuals: BurtResiduals,
        chosen: Integers,
        passive: Integers,
        variant: str,
        solution: Decomposition,
    ) -> None:
        self.variant, self.residuals = variant, residuals
        spans = {term.name: span for term, span in zip(terms, residuals.spans, strict=True)}
        self.spans = table.in_order(spans)
        count, sums = residuals.n_active, row_sums(residuals, chosen, solution.vectors)
        unsigned = [Placement(term, sums[:, self.spans[term.name]]) for term in terms[:count]]
        scores = sum_of_points(unsigned)
        signs = row_signs(unsigned, scores, table.weights, table.partitions)[:, None]
        scores *= signs
        self.solution = replace(solution, vectors=solution.vectors * signs)
        self.burt = BurtMap(residuals, chosen, passive, self.solution, variant == "indicator")
        placed = [self._placement(term) for term in terms]
        ordered = (term.name for term in terms if term.kernel.column.is_ordered)
        super().__init__(
            _TITLES[variant],
            solution.spectrum,
            _LevelRows(table, placed[:count], scores, self.burt.row_inertias * residuals.total),
            AdditiveColumns(table, placed, self._fits, ordered=ordered),
        )
        self.column_map.passive = tuple(
            (column.name, level)
            for column in table.active
            for level in levels_of(column)[self.burt.passive[self.spans[column.name]]]
        )

    def _placement(self, term: Term) -> Placement:
        span = self.spans[term.name]
        if term.kernel.linear:
            return Placement(term, self.burt.sums[:, span])
        readable = self.burt.shown[span].copy()
        if (hidden := ~self.burt.listed[span]).any():
            readable[np.argmax(self.residuals.shares[span] * hidden)] = True
        sums, spreads = self.burt.sums[:, span], self.burt.spread(span)
        return LevelPlacement(term, sums, spreads, np.flatnonzero(readable), self.burt.shown[span])

    def features(self, quantity: bool) -> Integers:
        """Return the numeric features or the levels on the map, in the order of the columns."""
        every = np.arange(self.residuals.size)
        found = [every[self.spans[p.term.name]] for p in self.column_map.of_kind(quantity)]
        ordered = np.concatenate([every[:0], *found])
        return ordered[self.burt.listed[ordered]]

    def by_variable(self, values: Floats) -> Floats:
        """Return the sums over each column's features, with one row per column."""
        return np.array([values[..., span].sum(axis=-1) for span in self.spans.values()])

    def _measures(self, gather: Callable[[Floats], Floats]) -> Measures:
        """Return the measures of the points that `gather` makes of a (k, features) array."""
        points, masses, inertias = self.burt.geometry
        whole = gather(np.where(inertias > _AT_CENTROID, inertias, 0.0)[None])
        # The adjustment can give a point more inertia along one dimension than it has in all.
        cos2 = ratio(gather(masses * points**2), whole).clip(max=1)
        return Measures(cos2, gather(self.burt.vectors**2))

    def _fits(self) -> Fits:
        def gather(values: Floats) -> Floats:
            return self.by_variable(values * self.burt.shown)

        (points, masses, inertias), shown = self.burt.geometry, self._measures(gather)
        along, totals = gather(masses * points**2), gather(inertias)
        each = along, shown.cos2, shown.contribution, totals, shown.cos2.sum(axis=1).clip(max=1)
        return {name: ColumnFit(*fit) for name, *fit in zip(self.spans, *each, strict=True)}

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | {"columns": self._numbers, "levels": self.levels}

    def _numbers(self) -> Part:
        features, columns = self.features(quantity=True), self.column_map.of_kind(quantity=True)
        points = self.burt.geometry[0][:, features].T
        names = label_index(p.term.name for p in columns)
        measure = partial(self._measures, lambda values: values[:, features].T)
        return Part(names, points, np.ones(len(names), dtype=bool), measure, standard=points)

    def levels(self) -> Part:
        """Return the levels on the map, in principal coordinates."""
        features, points, paths, counts = self.features(False), self.burt.geometry[0], [], []
        for placement in self.column_map.of_kind(quantity=False):
            name, levels = placement.term.name, levels_of(placement.column)
            span = self.spans[name]
            shown = self.burt.listed[span]
            paths.append(Trajectory(name, levels[shown], points[:, span].T[shown]))
            counts.append(self.residuals.counts[span][shown])
        measure = partial(self._measures, lambda values: values[:, features].T)
        part = frames.level_part(paths, counts, self.column_map.supplementary, measure)
        return replace(part, supplementary=part.supplementary | self.burt.passive[features])

    def test_values(self) -> pd.DataFrame:
        if self.source.sampling:
            keys = self.levels().keys
            every = associations.test_values(self)
            return every.take(frames.level_positions(keys, every)).reset_index(drop=True)
        residuals, features = self.residuals, self.features(quantity=False)
        observed = residuals.observed[features] * residuals.total
        if observed.min() <= 1 + MARGIN:
            raise DataError(
                "Test values need row weights that add up to the size of the sample, and they add "
                f"up to {observed.min():g}. Multiply them by the number of rows."
            )
        return frames.wide(self.levels().keys, self.burt.test_values(features).T)

    def eta2(self) -> pd.DataFrame:
        names = label_index(self.spans).rename("variable")
        return frames.wide(names, self.by_variable(self.burt.explained))

    @property
    def quality(self) -> float:
        """Return the share shown; in the joint variant, of the tables of different columns."""
        own = float(self.solution.joint.within.sum()) if self.solution.joint else 0.0
        return float(ratio(self.spectrum.kept.sum() - own, self.spectrum.total - own))

    @property
    def has_shares(self) -> bool:
        return self.solution.joint is None

    def whole(self) -> Whole:
        if not self.burt.shown.all():  # a subset is no sum over whole columns
            return Whole(None)
        return whole_of_terms(self.column_map.active_terms)

    def glance(self) -> dict[str, Any]:
        return {"quality": self.quality, "variant": self.variant, "n_levels": len(self.burt.chosen)}

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"eta2": self.eta2()}
        with suppress(DataError):  # weights that give no sample size
            tables["test_values"] = self.test_values()
        return tables

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        levels = counted(len(self.burt.chosen), "level")
        said = [
            f"The {levels} were mapped by {_ANALYSES[self.variant]} (Nenadić and Greenacre 2007)."
        ]
        if not self.burt.listed.all():
            said.append("Those were a subset, which kept the masses and centre of the whole table.")
        if self.column_map.passive:
            said.append(
                "It was a specific MCA (Le Roux and Rouanet 2010), in which these levels were "
                f"passive: {self._passive_in_words({})}."
            )
        return said

    def _passive_in_words(self, names: Mapping[Any, Any]) -> str:
        shown: dict[Any, list[str]] = {}
        for name, level in self.column_map.passive:
            shown.setdefault(name, []).append(f'"{self.printed.get((name, level), level)}"')
        return by_value(shown, names)

    def remarks(self) -> list[str]:
        remarks = []
        if self.solution.joint:
            remarks.append(
                f"Leaving out each column's table with itself, the map shows {self.quality:.1%} of "
                "the inertia. This share belongs to the dimensions together."
            )
        if self.column_map.passive:
            passive = self._passive_in_words(self.printed)
            remarks.append(f"Passive, so not shaping the map: {passive}.")
        if hidden := int((~self.burt.listed).sum()):
            remarks.append(f"The subset leaves out {counted(hidden, 'level')}.")
        numbers = (column for column in self.row_map.table.active if column.kind == "number")
        if many := [column.name for column in numbers if len(levels_of(column)) > FEW_CODES]:
            remarks.append(
                f"Each whole number in {listed(many)} is a level. If they are measurements, bin "
                "them with pandas.cut, or use pybiplot.biplot."
            )
        return remarks
