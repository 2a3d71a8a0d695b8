"""The model of a principal component analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import Notes
from pybiplot._frames.table import Table
from pybiplot._metrics.linear_plan import LinearPlan
from pybiplot._results.linear import LinearModel
from pybiplot._results.model import Part


class ComponentModel(LinearModel):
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
