"""The model of an analysis of distance serves per-column metrics, whole rows and matrices."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.permutations import Design
from pybiplot._errors import warn
from pybiplot._methods.groups.aod_tests import DistanceTests
from pybiplot._methods.groups.means import GroupMeans
from pybiplot._methods.groups.solver import AdditiveSpace, DistanceSpace
from pybiplot._results.model import ColumnMap, Model
from pybiplot._results.parts import Part, Variable
from pybiplot._results.pseudo_samples import PseudoSampleColumns
from pybiplot._results.rows import RowMap

_ROUNDING = 1e-13  # of the largest squared distance
_NEGATIVE = 1e-9  # and from this fraction of it, a negative one is warned of
_WARPED = (
    1e-8  # of the largest eigenvalue, or squared distance: what proves a distance not Euclidean
)


class AoDModel(Model):
    def __init__(
        self,
        space: AdditiveSpace | DistanceSpace,
        design: Design,
        means: GroupMeans,
        row_map: RowMap,
        column_map: ColumnMap | None,
    ) -> None:
        super().__init__("Analysis of distance", means.centroid_map.spectrum, row_map, column_map)
        self.space, self.design, self.means, self.groups = space, design, means, means.groups
        self.tests = DistanceTests(design, space)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | {"centroids": self.means.part}

    def variables(self) -> list[Variable]:
        if not isinstance(self.column_map, PseudoSampleColumns):
            return super().variables()
        # Values are read off by regressing the groups' means, so that regression is judged.
        shown = {name: fit.predictivity for name, fit in self.column_map.regressed.fits.items()}
        return [replace(v, predictivity=shown.get(v.variable, 0.0)) for v in super().variables()]

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        # Like its inertia, a column's adequacy cannot be split off from a whole-row distance.
        columns = self.means.columns if isinstance(self.space, AdditiveSpace) else None
        return {"adequacy": columns.adequacies() if columns else {}}

    @cached_property
    def centroid_distances(self) -> Floats:
        squares = self.space.own_distances()
        largest = np.abs(squares).max()
        if count := np.count_nonzero(squares < -_NEGATIVE * largest):
            warn(
                f"The distance is not Euclidean, and gives {count:,} of the rows a negative "
                "squared distance from their centroid. These were set to 0."
            )
        return np.sqrt(np.where(squares > _ROUNDING * largest, squares, 0.0))

    def glance(self) -> dict[str, Any]:
        record = self.tests.overall.record()
        test = {name: record[name] for name in ("r2", "pseudo_f", "p_value")}
        return {"n_groups": len(self.groups), **test}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "centroids": self.means.frame(),
            "test": pd.DataFrame([self.tests.overall.record()]),
        }

    def _is_warped(self) -> bool:
        negative = bool(self.spectrum.found[-1] < -_WARPED * self.spectrum.found[0])
        if negative or isinstance(self.space, AdditiveSpace):
            return negative
        distances = self.row_map.squared_distances()
        excess = (self.means.in_all_dimensions.coordinates**2).sum(axis=1) - distances
        return bool(excess.max() > _WARPED * distances.max())

    def remarks(self) -> list[str]:
        warped = "The distance is not Euclidean, so proportions and cos² may exceed 1."
        return self.tests.remarks() + [warped] * self._is_warped()
