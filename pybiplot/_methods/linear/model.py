"""What principal components and factors share: a map that is linear in columns of numbers."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import Notes
from pybiplot._frames.table import Table
from pybiplot._frames.weights import variance_divisor
from pybiplot._methods.linear.numbers import LinearPlan
from pybiplot._results import frames
from pybiplot._results.additive import AdditiveModel
from pybiplot._results.model import Measures, Part, Variable


class LinearModel(AdditiveModel):
    """Reports variances. The solved map and its columns' fits stay in sums of squares."""

    def __init__(self, table: Table, solved: AdditiveMap, notes: Notes) -> None:
        super().__init__(table, solved, notes)
        self.divisor = variance_divisor(table.total)
        sums = solved.spectrum
        self.spectrum = replace(
            sums,
            kept=sums.kept / self.divisor,
            found=sums.found / self.divisor,
            total=sums.total / self.divisor,
        )

    @cached_property
    def numeric(self) -> list[Hashable]:
        """The names that index `columns`."""
        return [placement.term.name for placement in self._of_kind(quantity=True)]

    @cached_property
    def coefficients(self) -> Floats:
        arrows = self.arrows()
        return np.array([arrows[name] for name in self.numeric])

    def part(self, name: str) -> Part | None:
        if name == "columns":
            names = self.source.frame.columns
            flags = np.array([variable in self.supplementary for variable in self.numeric])
            numeric = set(self.numeric)
            return Part(names[[n in numeric for n in names]], self.coefficients, flags)
        part = super().part(name)
        if name == "variables" and part is not None:
            return replace(part, coordinates=part.coordinates / self.divisor)
        return part

    def measures(self, name: str) -> Measures:
        if name != "columns":
            return super().measures(name)
        return Measures.stacked([self.column_fits[variable] for variable in self.numeric])

    def variables(self) -> list[Variable]:
        return [replace(v, inertia=v.inertia / self.divisor) for v in super().variables()]

    def by_input_column(self, values: Floats) -> list[float]:
        """One value per numeric column as a column of `variables`, 0 for all but active ones."""
        known = dict(zip(self.numeric, values.tolist(), strict=True))
        return [
            0.0 if n in self.supplementary else known.get(n, 0.0) for n in self.source.frame.columns
        ]

    def by_column(self, values: Floats) -> pd.DataFrame:
        """One row per numeric column and one column per dimension, shaped like `columns`."""
        part = self.part("columns")
        assert part is not None
        return frames.wide(part.keys, values)


class PCAModel(LinearModel):
    method = "pca"
    title = "Principal component analysis"

    def __init__(self, table: Table, solved: AdditiveMap, notes: Notes, plan: LinearPlan) -> None:
        super().__init__(table, solved, notes)
        self.scale_rules = [plan.scale_rule(name) for name in self.numeric]

    def part(self, name: str) -> Part | None:
        part = super().part(name)
        if name != "levels" or part is None:
            return part
        totals = [self.column_fits[p.term.name].score_sums.T for p in self._of_kind(quantity=False)]
        return replace(part, coordinates=np.vstack(totals) / part.keys[["count"]].to_numpy())

    def variable_extras(self) -> Mapping[str, Sequence[Any]]:
        return {"adequacy": self.by_input_column((self.coefficients**2).sum(axis=1))}
