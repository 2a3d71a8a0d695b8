"""The model of a generalised biplot under per-column metrics."""

from collections.abc import Hashable

from pybiplot._arrays import Array
from pybiplot._engine.principal import AdditiveMap
from pybiplot._errors import Notes
from pybiplot._frames.table import Table
from pybiplot._metrics.terms import MetricPlan
from pybiplot._results.additive import AdditiveModel, path_of
from pybiplot._results.model import Path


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
