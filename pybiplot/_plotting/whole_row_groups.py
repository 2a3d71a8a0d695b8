"""The map of an analysis of distance under a whole-row distance."""

from dataclasses import replace

from pybiplot._errors import DataError
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.centroids import GroupMapBuilder
from pybiplot._plotting.pseudo_samples import PseudoSampleBuilder
from pybiplot._plotting.scene import Scene
from pybiplot._results.distance_analysis import WholeRowAodModel


class WholeRowGroupBuilder(GroupMapBuilder, PseudoSampleBuilder):
    """Straight axes come from regression, and trajectories from pseudo-samples."""

    model: WholeRowAodModel

    def build(self) -> Scene:
        options, columns = self.options, self.model.columns
        if options.vector_sum is not None:
            raise DataError(
                "vector_sum needs a row to be the sum of its values' points, which holds only "
                "with distance=None."
            )
        categorical = [name for name, column in columns.items() if not column.is_quantity]
        straight = options.axes in ("predictive", "arrows") or (
            options.axes == "auto"
            and (options.read_off is not None or not (categorical or options.concurrent))
        )
        if not straight:
            return super().build()
        self.model = self.model.regressed()
        if categorical:
            self.options = replace(options, stretch=options.stretch or self._stretch(categorical))
        self.scene.caption.append("Axes are regressions of the groups' means on the map.")
        return MapBuilder.build(self)
