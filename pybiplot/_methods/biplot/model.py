"""The model of a generalised biplot serves per-column metrics and whole-row distances alike."""

from typing import Any

from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._results import summary
from pybiplot._results.additive import AdditiveColumns
from pybiplot._results.model import Model
from pybiplot._results.pseudo_samples import PseudoSampleColumns
from pybiplot._results.rows import DistanceRows, TableRows


class BiplotModel(Model):
    row_map: TableRows
    column_map: AdditiveColumns | PseudoSampleColumns

    @property
    def distance(self) -> RowDistance | None:
        """Return the distance between whole rows, if the map was made from their matrix."""
        return self.row_map.distance if isinstance(self.row_map, DistanceRows) else None

    def glance(self) -> dict[str, Any]:
        return {"distance": self.distance.name} if self.distance else {}

    def remarks(self) -> list[str]:
        if self.distance is None:
            return summary.dominance(self)
        remark = "Values are read off the map by regression, and predictivity is its R²."
        if not isinstance(self.distance, SummedDistance):
            remark += " A whole-row distance does not split by column, so shares are given as 0."
        return [remark]
