"""Maps whose variables come from pseudo-samples."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from pybiplot._arrays import ratio
from pybiplot._errors import DataError
from pybiplot._frames.labels import known_names
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.scene import Scene
from pybiplot._results.pseudo_samples import PseudoSampleModel
from pybiplot._results.regressed import RegressedModel

_MOST_TRAJECTORIES = 10


class PseudoSampleBuilder(MapBuilder):
    """Each point is costly, so the variables are chosen before any is worked out."""

    model: PseudoSampleModel

    def build(self) -> Scene:
        if self.options.vector_sum is not None:
            raise DataError(
                "vector_sum needs a row to be the sum of its values' points, which holds only "
                "for principal coordinates with distance=None."
            )
        chosen, whole = self._chosen(), self.model
        self.model = whole.showing(chosen)
        stretch = self.options.stretch or self._stretch(chosen)
        self.options = replace(self.options, stretch=stretch, variables=chosen)
        if chosen:
            self.scene.caption.append(
                "A value's point is where the rows would lie on average if all had that value."
            )
        scene, self.model = super().build(), whole
        return scene

    def _chosen(self) -> list[Any]:
        columns = self.model.columns
        given = self.options.variables
        names = (
            list(columns) if given is None else known_names(given, columns, "variables", "variable")
        )
        numeric = [name for name in names if columns[name].is_quantity]
        hidden = set() if self.options.axes else set(numeric)
        if given is None and len(numeric) - len(hidden) > _MOST_TRAJECTORIES:
            numeric.sort(key=lambda name: -self.model.r_squared[name][self.dims].sum())
            hidden = set(numeric[_MOST_TRAJECTORIES:])
            self.scene.caption.append(
                f"Of {len(numeric):,} numeric variables, the {_MOST_TRAJECTORIES} best shown are "
                "drawn."
            )
        return [name for name in names if name not in hidden]

    def _stretch(self, chosen: list[Any]) -> float:
        """What makes the points reach as far as the rows."""
        points = [path.points for path in self.model.trajectories()]
        if not all(self.model.columns[name].is_quantity for name in chosen):
            levels = self.fit._part("levels")
            points.append(levels.coordinates[[name in chosen for name in levels.keys["variable"]]])
        if not points:
            return 1.0
        reach, own = (
            np.linalg.norm(places[:, self.dims], axis=1).max()
            for places in (self.row_coordinates(), np.vstack(points))
        )
        return max(1.0, float(f"{ratio(reach, own):.2g}"))


class RegressedBuilder(PseudoSampleBuilder):
    """Straight axes and arrows come from regression, and trajectories from pseudo-samples."""

    model: RegressedModel
    regression: ClassVar[str] = "Straight lines are regressions of the columns on the map."

    def is_straight(self) -> bool:
        options = self.options
        reads = options.axes == "auto" and options.read_off is not None
        return reads or options.axes in ("predictive", "arrows")

    def build(self) -> Scene:
        if self.options.vector_sum is not None or not self.is_straight():
            return super().build()
        self.model = self.model.regressed()
        columns = self.model.columns
        categorical = [name for name in columns if not columns[name].is_quantity]
        if categorical and not self.options.stretch:
            self.options = replace(self.options, stretch=self._stretch(categorical))
        self.scene.caption.append(self.regression)
        return MapBuilder.build(self)
