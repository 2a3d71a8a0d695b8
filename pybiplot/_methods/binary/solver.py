"""Binary rows are mapped by their principal coordinates, or by least stress."""

from typing import Any

import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.mds import StressMap, minimise_stress
from pybiplot._engine.pco import PrincipalCoordinates, principal_coordinates
from pybiplot._engine.principal import principal_map
from pybiplot._errors import Notes, warn
from pybiplot._frames.table import Table
from pybiplot._memory import check_rectangle
from pybiplot._methods.binary.presence_table import PresenceTable
from pybiplot._metrics.rows.distance import cells_of
from pybiplot._metrics.terms import MetricPlan
from pybiplot._results.parts import Placed
from pybiplot._results.rows import DistanceRows, RowMap, SummedRows, TableRows

_ADVICE = 'The fit\'s criterion tells whether it beats that of the Euclidean "matching".'


class BinaryRows(RowMap):
    """It solves the table when it is made, and takes new rows however they spell presences."""

    def __init__(
        self, data: PresenceTable, method: str, n_components: int | None, notes: Notes
    ) -> None:
        self.data, self.source = data, data.source
        self.numeric: TableRows  # the same rows, as 0 and 1
        if method == "pco" and data.distance.name == "matching":
            self.spectrum, self.numeric = _matching_map(data.table, n_components, notes)
        else:
            self.spectrum, self.numeric = _distance_map(data, method, n_components, notes)
        self.weights, self.solved = self.numeric.weights, self.numeric.solved
        self.sums_of_squares = self.numeric.sums_of_squares

    @property
    def coordinates(self) -> Floats:
        return self.numeric.coordinates

    def squared_distances(self) -> Floats:
        return self.numeric.squared_distances()

    def place(self, new: Any, unseen: str) -> Placed:
        rows = self.data.encode(new)
        if self.solved is None:
            self.data.distance.check(cells_of(rows.values), rows.index, warn)
        else:
            check_rectangle(len(rows.index), len(self.weights))
        return Placed(rows.index, self.numeric.project(rows), rows.kept)

    def accepts(self, frame: pd.DataFrame) -> bool:
        return self.numeric.accepts(frame)


def _matching_map(
    table: Table, n_components: int | None, notes: Notes
) -> tuple[Spectrum, TableRows]:
    """Return the map of simple matching, which is a PCA of 0 and 1 and needs no n × n matrix."""
    shares = dict.fromkeys(table.columns, 1 / len(table.columns))
    terms, _ = MetricPlan(table.source.frame.columns, "euclidean", None, shares).terms(table, notes)
    solved = principal_map(terms, [], table.weights, n_components, notes)
    return solved.spectrum, SummedRows(table, solved.active, solved.scores, solved.spectrum.kept)


def _distance_map(
    data: PresenceTable, method: str, n_components: int | None, notes: Notes
) -> tuple[Spectrum, TableRows]:
    distance = data.distance
    matrix, weights, labels = distance.square(), distance.weights, distance.index
    solved: PrincipalCoordinates | StressMap
    if method == "pco":
        # The root of 1 - s is Euclidean, so only "hamming" can have negative eigenvalues.
        advice = _ADVICE if distance.name == "hamming" else None
        matrix *= matrix
        solved = principal_coordinates(matrix, weights, labels, n_components, notes, advice)
    else:
        solved = minimise_stress(matrix, weights, labels, method, n_components, notes)
    return solved.spectrum, DistanceRows(data.table, distance, solved, notes)
