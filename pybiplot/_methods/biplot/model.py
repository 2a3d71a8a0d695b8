"""The model of a generalised biplot under per-column metrics."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from pybiplot._arrays import Array, Floats
from pybiplot._engine.mds import StressMap
from pybiplot._engine.pco import PrincipalCoordinates
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import Notes
from pybiplot._frames.table import Table
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._metrics.terms import MetricPlan
from pybiplot._results.additive import AdditiveModel, path_of
from pybiplot._results.model import Measures, Path, Variable
from pybiplot._results.regressed import RegressedModel
from pybiplot._results.shepard import (
    TITLES,
    pco_measures,
    scaled_measures,
    stress_glance,
    stress_remark,
)


class BiplotModel(AdditiveModel):
    method = "biplot"

    def __init__(
        self, table: Table, solved: AdditiveMap, notes: Notes, plan: MetricPlan, joint: bool
    ) -> None:
        super().__init__(table, solved, notes)
        self.plan, self.joint = plan, joint
        self.title = "Joint generalised biplot" if joint else "Generalised biplot"

    def path(self, variable: Hashable, values: Array | None) -> Path:
        """Of some encoded values of one column, or of enough to draw it."""
        placement = self.placement(variable)
        return path_of(placement, placement.term.kernel.knots() if values is None else values)


class DistanceBiplotModel(RegressedModel):
    method = "biplot"

    def __init__(
        self,
        table: Table,
        distance: RowDistance,
        solved: PrincipalCoordinates | StressMap,
        notes: Notes,
    ) -> None:
        self.solved = solved
        self.mds = solved if isinstance(solved, StressMap) else None
        super().__init__(table, distance, solved.coordinates, solved.spectrum, notes)
        how = TITLES[self.mds.method] if self.mds else "Principal coordinates"
        self.title = f"{how} biplot"

    def place(self, distances: Floats) -> Floats:
        return self.solved.place(distances if self.mds else distances**2)

    def measures(self, name: str) -> Measures:
        if name != "rows":
            return super().measures(name)
        points, masses = self.rows.coordinates, self.table.kept_weights
        if isinstance(self.solved, StressMap):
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
        own = stress_glance(self.mds) if self.mds else {}
        return {"distance": self.distance.name, **own}

    def remarks(self) -> list[str]:
        remark = "Values are read off the map by regression, and predictivity is its R²."
        if not isinstance(self.distance, SummedDistance):
            remark += " A whole-row distance does not split by column, so shares are given as 0."
        return [stress_remark(self.mds), remark] if self.mds else [remark]
