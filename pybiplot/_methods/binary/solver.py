"""Maps of binary rows: their principal coordinates, or a scaling."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats
from pybiplot._engine import additive
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.mds import StressMap, minimise_stress
from pybiplot._engine.pco import principal_coordinates
from pybiplot._engine.principal import principal_map
from pybiplot._errors import Notes
from pybiplot._memory import check_rectangle
from pybiplot._methods.binary import two_by_two
from pybiplot._methods.binary.presence_table import PresenceTable
from pybiplot._metrics.rows.distance import RowDistance, Warn, cells_of
from pybiplot._metrics.terms import MetricPlan

_ADVICE = 'The fit\'s criterion tells whether it beats that of the Euclidean "matching".'


class BinaryMap(ABC):
    spectrum: Spectrum
    coordinates: Floats  # one row per fitted row
    mds: StressMap | None = None

    @abstractmethod
    def spreads(self) -> Floats:
        """The fitted rows' squared distances from the centroid, in all dimensions."""

    @abstractmethod
    def place(self, values: Sequence[Array], index: pd.Index, warn: Warn) -> tuple[Floats, Floats]:
        """New rows' coordinates and spreads, from one array of 0 and 1 per column."""


class MatchingMap(BinaryMap):
    """Simple matching is dual to principal components of the 0/1 data: it needs no n × n matrix."""

    def __init__(self, data: PresenceTable, n_components: int | None, notes: Notes) -> None:
        self.distance, table = data.distance, data.table
        shares = dict.fromkeys(data.names, 1 / len(data.names))
        plan = MetricPlan(table.source.frame.columns, "euclidean", None, shares)
        self.terms, _ = plan.terms(table, notes)
        self.solved = principal_map(self.terms, [], table.weights, n_components, notes)
        self.spectrum, self.coordinates = self.solved.spectrum, self.solved.scores.T

    def spreads(self) -> Floats:
        return additive.squared_distances(self.terms)

    def place(self, values: Sequence[Array], index: pd.Index, warn: Warn) -> tuple[Floats, Floats]:
        self.distance.check(cells_of(values), index, warn)
        points = additive.sum_of_points(self.solved.active, values).T
        return points, additive.squared_distances(self.terms, values)


class CoefficientMap(BinaryMap):
    """Any coefficient, from the matrix of all distances."""

    def __init__(self, data: PresenceTable, n_components: int | None, notes: Notes) -> None:
        self.distance = distance = data.distance
        # The root of 1 - s is Euclidean, so only "hamming" can have negative eigenvalues.
        advice = _ADVICE if distance.name == "hamming" else None
        squared = _squared(distance, distance.square())
        self.solved = principal_coordinates(
            squared, distance.weights, distance.index, n_components, notes, advice
        )
        self.spectrum, self.coordinates = self.solved.spectrum, self.solved.coordinates

    def spreads(self) -> Floats:
        return self.solved.spreads

    def place(self, values: Sequence[Array], index: pd.Index, warn: Warn) -> tuple[Floats, Floats]:
        check_rectangle(len(index), len(self.coordinates))
        squared = _squared(self.distance, self.distance.of_new(values, index, warn))
        return self.solved.place(squared), self.solved.spreads_of(squared)


class ScaledMap(BinaryMap):
    """Any coefficient, by least stress. Its points have no dimensions but the map's."""

    mds: StressMap

    def __init__(
        self, data: PresenceTable, n_components: int | None, notes: Notes, method: str
    ) -> None:
        self.distance = distance = data.distance
        matrix = np.sqrt(_squared(distance, distance.square()))
        self.mds = minimise_stress(
            matrix, distance.weights, distance.index, method, n_components, notes
        )
        self.spectrum, self.coordinates = self.mds.spectrum, self.mds.coordinates

    def spreads(self) -> Floats:
        return (self.coordinates**2).sum(axis=1)

    def place(self, values: Sequence[Array], index: pd.Index, warn: Warn) -> tuple[Floats, Floats]:
        check_rectangle(len(index), len(self.coordinates))
        squared = _squared(self.distance, self.distance.of_new(values, index, warn))
        points = self.mds.place(np.sqrt(squared))
        return points, (points**2).sum(axis=1)


def _squared(distance: RowDistance, unlike: Floats) -> Floats:
    return two_by_two.squared_distances(distance.name, unlike, len(distance.columns))
