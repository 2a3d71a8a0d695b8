"""Once its items are quantified, the table is mapped by principal components."""

import copy
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.weights import variance_divisor
from pybiplot._engine.principal import principal_map
from pybiplot._errors import Notes, counted, listed
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.numbers import ScoreCoding
from pybiplot._frames.columns.warps import RankCoding
from pybiplot._frames.sparse import rows_of
from pybiplot._frames.table import Table, encode_columns
from pybiplot._methods.catpca.items import MOST_VALUES, Item
from pybiplot._methods.catpca.scaling import Quantifications
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.linear import LinearPlan
from pybiplot._parallel import in_parallel
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveColumns, coefficient_part, principal_maps
from pybiplot._results.model import Model
from pybiplot._results.parts import Part, Trajectory, Variable
from pybiplot._results.rows import SummedRows
from pybiplot._results.whole import Whole, whole_of_terms
from pybiplot._shortening import named

_REASONS = {
    "numeric": "only standardised",
    "ordinal": "scores that keep the order",
    "nominal": "one free score for each level",
    "multiple": "free scores in each dimension",
}


class _ScalingPlan(LinearPlan):
    """A quantified column is standardised, and a multiple one has chi-square distances."""

    def __init__(self, table: Table, items: Mapping[Hashable, Item]) -> None:
        multiple = (name for name, item in items.items() if item.scaling == "multiple")
        weights = dict.fromkeys(multiple, 1 - 1 / table.total)  # for the variances' divisor, n - 1
        super().__init__(table.source.frame.columns, "std", weights)
        self._items = items

    def _choose(self, column: Column) -> tuple[Any, str]:
        if (item := self._items.get(column.name)) is None:
            return super()._choose(column)
        return "euclidean" if column.is_quantity else "chisquare", _REASONS[item.scaling]


class CatPCAModel(Model):
    """Its maps hold the quantified table. Descriptions take the `typed` one, as it was given."""

    row_map: SummedRows
    column_map: AdditiveColumns

    def __init__(
        self,
        given: Table,
        items: Sequence[Item],
        found: Quantifications,
        n_components: int | None,
        notes: Notes,
    ) -> None:
        self.items, self.found = {item.given.name: item for item in items}, found
        table, divisor = _quantified(given, items, found), variance_divisor(given.total)
        plan = _ScalingPlan(given, self.items)
        solved = principal_map(*plan.terms(table, notes), table.weights, n_components, notes)
        maps = principal_maps(table, solved, plan, divisor)
        super().__init__("Categorical PCA", solved.spectrum.divided(divisor), *maps)
        self.given = self.row_map.typed = given
        self.column_map.ordered |= {c.name for c in given.active if c.is_ordered}

    @property
    def in_scores(self) -> "CatPCAModel":
        """Return the same model, which describes its dimensions by the quantified columns."""
        model = copy.copy(self)
        model.row_map = copy.copy(self.row_map)
        model.row_map.typed = self.row_map.table
        return model

    def with_dimensions(self, count: int) -> "CatPCAModel":
        return CatPCAModel(self.given, [*self.items.values()], self.found, count, Notes())

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | {"columns": self._columns, "levels": self.column_map.level_means}

    def _columns(self) -> Part:
        if not self.column_map.straight:
            return frames.empty_part("columns", self.n_components)
        return coefficient_part(self.column_map)

    def variables(self) -> list[Variable]:
        return [
            replace(own, metric=item.scaling) if (item := self.items.get(own.variable)) else own
            for own in super().variables()
        ]

    def transformation(self, name: Hashable) -> Trajectory:
        """Return an item's levels, or the corners of its numbers' line, with their scores."""
        kernel = cast(Euclidean, self.column_map.placed[name].term.kernel)
        coding = kernel.column.coding
        if isinstance(coding, ScoreCoding):
            labels, values = coding.levels.levels, coding.scores
        elif isinstance(coding, RankCoding):
            labels, values = coding.plain.labels(coding.support), coding.ranks
        else:
            values = np.sort(pd.unique(kernel.column.observed))
            values = values if len(values) <= MOST_VALUES else values[[0, -1]]
            labels = coding.labels(values)
        if getattr(self.items[name].given.coding, "whole", False):
            labels = np.array([int(label) for label in labels], dtype=object)
        return Trajectory(name, labels, kernel.points(np.ones((1, 1)), values)[0])

    def transformations(self) -> list[Trajectory]:
        return [
            self.transformation(n) for n, item in self.items.items() if item.scaling != "multiple"
        ]

    def quantifications(self) -> pd.DataFrame:
        each = self.transformations()
        return pd.DataFrame(
            {
                "variable": frames.labels(own.variable for own in each for _ in own.values),
                "level": frames.labels(level for own in each for level in own.values.tolist()),
                "value": np.concatenate([np.empty(0), *(own.points for own in each)]),
            }
        )

    def loadings(self) -> pd.DataFrame:
        part = self._columns()
        return frames.wide(part.keys, part.coordinates * np.sqrt(self.spectrum.kept))

    def arrows(self) -> dict[Hashable, Floats]:
        """Return the loadings by column."""
        roots = np.sqrt(self.spectrum.kept)
        return {name: own * roots for name, own in self.column_map.arrows().items()}

    def tables(self) -> dict[str, pd.DataFrame]:
        loadings = self.loadings()
        loadings.index = loadings.index.to_flat_index().rename("variable")
        return {"loadings": loadings, "quantifications": self.quantifications()}

    def whole(self) -> Whole:
        return whole_of_terms(self.column_map.active_terms)

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        by_scaling: dict[str, list[Hashable]] = {}
        for name, item in self.items.items():
            words = "multiple nominal" if item.scaling == "multiple" else item.scaling
            by_scaling.setdefault(words, []).append(name)
        each = "; ".join(
            f"{words} for {named(names) if len(by_scaling) > 1 else 'every column'}"
            for words, names in by_scaling.items()
        )
        dimensions = counted(self.found.dimensions, "dimension")
        how = f", by alternating least squares in {dimensions}" if self.found.scores else ""
        return [
            f"They were mapped by principal component analysis with optimal scaling{how} (Linting "
            "et al. 2007).",
            f"The scaling was {each}.",
            *self.remarks(),
        ]

    def remarks(self) -> list[str]:
        binned = [name for name, item in self.items.items() if item.is_binned]
        said = f"The numbers in {listed(binned)} were put in up to {MOST_VALUES} classes."
        return [said] if binned else []


def _quantified(given: Table, items: Sequence[Item], found: Quantifications) -> Table:
    def column(item: Item) -> Column:
        return (
            item.quantified(found.scores[item.given.name], given.weights)
            if item.is_single
            else item.given
        )

    if not found.scores:
        return given
    active, rows = in_parallel(column, items, len(given.weights)), given.weightless
    if rows is not None:
        values = encode_columns(rows_of(given.source.rows, ~given.fitted), active)[0]
        rows = replace(rows, values=values)
    return replace(given, active=active, weightless=rows)
