"""The map of an analysis of distance under a whole-row distance."""

from pybiplot._plotting.centroids import GroupMapBuilder
from pybiplot._plotting.pseudo_samples import RegressedBuilder
from pybiplot._results.distance_analysis import WholeRowAodModel


class WholeRowGroupBuilder(GroupMapBuilder, RegressedBuilder):
    """Numbers alone get straight axes unasked, as they do under per-column metrics."""

    model: WholeRowAodModel
    regression = "Axes are regressions of the groups' means on the map."

    def is_straight(self) -> bool:
        options = self.options
        numeric = all(column.is_quantity for column in self.model.columns.values())
        unasked = options.axes == "auto" and numeric and not options.concurrent
        return unasked or super().is_straight()
