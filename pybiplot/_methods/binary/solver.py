"""Presences are mapped by PCoA or by stress."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._design.labels import frame_of
from pybiplot._engine.eigen import Spectrum
from pybiplot._engine.principal import principal_map
from pybiplot._errors import Notes
from pybiplot._frames.column_checks import IDENTIFIER, without_identifiers
from pybiplot._frames.intake import check_size, own_copy
from pybiplot._frames.source import RowSource
from pybiplot._frames.table import NewRows, Table
from pybiplot._frames.zeros import with_zeros
from pybiplot._matrices import Matrix
from pybiplot._metrics.rows.by_name import distance_table
from pybiplot._metrics.rows.presence import ShownPresences
from pybiplot._metrics.terms import MetricPlan
from pybiplot._projection.distances import EmbeddedProjector
from pybiplot._projection.place import Projector
from pybiplot._projection.presences import PresenceSchema, as_presences
from pybiplot._projection.residuals import ColumnResiduals, DistanceResiduals
from pybiplot._results.rows import DistanceRows, RowMap, SummedRows, map_distances
from pybiplot._spaces.kinds import DistanceSpace

_ADVICE = 'The fit\'s criterion tells whether it beats that of the Euclidean "matching".'


class PresenceTable:
    """Constant columns stay, since they count in every 2 × 2 table.

    The columns become numbers before anything is frozen, so that a new row may have what no
    fitted row had, or say "yes" where they said True.
    """

    def __init__(self, frame: pd.DataFrame, coefficient: str, missing: str, notes: Notes) -> None:
        check_size(frame)
        frame = with_zeros(frame, missing, notes.warn, set(frame.columns))
        analysed, identifiers = without_identifiers(frame, notes, numerals_too=True)
        table = self.table = distance_table(
            as_presences(analysed), coefficient, notes, missing=missing
        )
        self.distance = ShownPresences(table.active, table.weights, table.source.index, coefficient)
        self.distance.check(self.distance.cells, self.distance.index, notes.warn)
        self.source = RowSource(own_copy(frame), table.source.kept)
        self.names = [column.name for column in table.active]
        self.left_out = table.left_out | dict.fromkeys(identifiers, f"left out: {IDENTIFIER}")

    @property
    def cells(self) -> Matrix:
        return self.distance.embedded

    def decode(self, present: Mask, index: pd.Index) -> pd.DataFrame:
        """Return presences in each column's own spelling and dtype."""
        rows = self.source.rows
        examples = np.array([self.cells.argmin(axis=0), self.cells.argmax(axis=0)]).T
        decoded = (
            rows[name].take(examples[k]).take(present[:, k].astype(int)).reset_index(drop=True)
            for k, name in enumerate(self.names)
        )
        return frame_of(decoded, self.header, index)

    @property
    def header(self) -> pd.Index:
        names = self.source.frame.columns
        return names[[name not in self.left_out for name in names]]


class BinaryRows(RowMap):
    """The rows of a binary map, which is solved when this is made."""

    def __init__(
        self, data: PresenceTable, method: str, n_components: int | None, notes: Notes
    ) -> None:
        self.data, self.source, self.typed = data, data.source, data.table
        own: SummedRows | DistanceRows  # the same rows, as 0 and 1
        if method == "pco" and data.distance.name == "matching":
            self.spectrum, own = _matching_map(data.table, n_components, notes)
        else:
            # The root of 1 - s is Euclidean, so only "hamming" can have negative eigenvalues.
            advice = _ADVICE if data.distance.name == "hamming" else None
            space = DistanceSpace(data.table, data.distance, notes)
            self.spectrum, own = map_distances(space, method, n_components, notes, advice)
        self._numeric, self.weights, self.solved = own, own.weights, own.solved
        self.coordinates, self.sums_of_squares = own.coordinates, self.spectrum.kept

    @cached_property
    def schema(self) -> PresenceSchema:
        return PresenceSchema.of(self.data.table)

    @cached_property
    def projector(self) -> Projector:
        if isinstance(self._numeric, SummedRows):  # which would not check the cells
            return EmbeddedProjector(self.data.distance, self._numeric.projector)
        return self._numeric.projector

    def residuals(self) -> ColumnResiduals | DistanceResiduals:
        return replace(self._numeric.residuals(), projector=self.projector)  # type: ignore[arg-type]

    def squared_distances(self) -> Floats:
        return self._numeric.squared_distances()

    def measured(self, rows: NewRows) -> tuple[Floats, Floats]:
        """Return the points of rows of 0 and 1, and their squared distances from the origin."""
        if isinstance(own := self._numeric, SummedRows):
            return own.projector.project(rows), own.spreads(rows)
        return own.projector.of_others(own.projector.reference.distances(rows))


def _matching_map(
    table: Table, n_components: int | None, notes: Notes
) -> tuple[Spectrum, SummedRows]:
    """Return the map of simple matching, which is a PCA of 0 and 1 and needs no n × n matrix."""
    shares = dict.fromkeys(table.columns, 1 / len(table.columns))
    terms, _ = MetricPlan(table.source.frame.columns, "euclidean", None, shares).terms(table, notes)
    solved = principal_map(terms, [], table.weights, n_components, notes)
    return solved.spectrum, SummedRows(table, solved.active, solved.scores, solved.spectrum.kept)
