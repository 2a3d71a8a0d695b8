"""The model of a biplot of any distance, mapped by principal coordinates or by scaling."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from pybiplot._arrays import Floats
from pybiplot._engine.pco import PrincipalCoordinates
from pybiplot._engine.scaling import Scaling
from pybiplot._errors import Notes
from pybiplot._frames.table import Table
from pybiplot._metrics.row_distance import RowDistance
from pybiplot._metrics.summed_rows import SummedDistance
from pybiplot._results.matrix import pco_measures
from pybiplot._results.model import Measures, Variable
from pybiplot._results.regressed import RegressedModel
from pybiplot._results.scaled import TITLES, scaled_measures, stress_glance, stress_remark


class DistanceBiplotModel(RegressedModel):
    method = "biplot"

    def __init__(
        self,
        table: Table,
        distance: RowDistance,
        solved: PrincipalCoordinates | Scaling,
        notes: Notes,
    ) -> None:
        self.solved = solved
        self.scaling = solved if isinstance(solved, Scaling) else None
        super().__init__(table, distance, solved.coordinates, solved.spectrum, notes)
        how = TITLES[self.scaling.method] if self.scaling else "Principal coordinates"
        self.title = f"{how} biplot"

    def place(self, distances: Floats) -> Floats:
        return self.solved.place(distances if self.scaling else distances**2)

    def measures(self, name: str) -> Measures:
        if name != "rows":
            return super().measures(name)
        points, masses = self.rows.coordinates, self.table.kept_weights
        if isinstance(self.solved, Scaling):
            return scaled_measures(points, masses, self.spectrum.kept)
        spreads = self.table.merged(self.solved.spreads, self.solved.spreads_of(self.weightless**2))
        return pco_measures(points, masses, spreads, self.spectrum.kept)

    def variable(self, name: Hashable, dtype: str) -> Variable:
        plain = super().variable(name, dtype)
        if not isinstance(self.distance, SummedDistance) or name not in self.positions:
            return plain
        term = self.distance.terms[self.positions[name]]
        return replace(
            plain,
            reason=term.reason,
            metric=term.kernel.name,
            scale=term.kernel.scale,
            weight=term.weight,
            inertia=term.inertia,
        )

    def glance(self) -> dict[str, Any]:
        own = stress_glance(self.scaling) if self.scaling else {}
        return {"distance": self.distance.name, **own}

    def remarks(self) -> list[str]:
        remark = "Values are read off the map by regression, and predictivity is its R²."
        if not isinstance(self.distance, SummedDistance):
            remark += " A whole-row distance does not split by column, so shares are given as 0."
        return [stress_remark(self.scaling), remark] if self.scaling else [remark]
