"""New rows are placed here, for every method, and for a live fit as for a saved one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._design.labels import RowLabels
from pybiplot._errors import DataError, listed, mention, silenced
from pybiplot._frames.counts.long import LongForm
from pybiplot._frames.dask.long_counts import cell_totals
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.explanatory.table import aligned
from pybiplot._frames.table import NewRows
from pybiplot._projection.conditions import Conditions
from pybiplot._projection.counts import CountSchema
from pybiplot._projection.place import Projector, Schema
from pybiplot._projection.screen import Screen
from pybiplot._results import frames, lazy


class Located(NamedTuple):
    """The new rows that have a place on the map."""

    rows: NewRows
    points: Floats
    basis: Floats | None = None  # of a partial model: the vectors that were taken out, at the rows


@dataclass(frozen=True, eq=False)
class Placer:
    """It holds all that a fit learned for placing rows, and so is all that a Dask worker gets."""

    schema: Schema
    projector: Projector
    conditions: Conditions | None = None

    def locate(self, new: Any, unseen: str, explanatory: Any = None) -> Located:
        if (conditions := self.conditions) is None:
            rows = self.schema.read(new, unseen)
            return Located(rows, self.projector.project(rows))
        labelled = isinstance(new, pd.DataFrame)
        if explanatory is None and not (labelled and {*new.columns}.issuperset(conditions.names)):
            raise DataError(
                "This map shows rows less what some explanatory columns account for, so a new row "
                f"needs those too: {listed(conditions.names)}. Add them to the rows, or pass them "
                f"as {mention(explanatory=...)}."
            )
        rows = self.schema.read(new, unseen)
        if explanatory is not None:
            labels = RowLabels.of(new) if labelled else RowLabels.numbered(len(rows.kept))
            new = aligned(explanatory, labels, None)
        complete, basis = conditions.at(new[rows.kept])
        rows = rows.among(complete)
        return Located(rows, self.projector.project(rows) - (conditions.shifts @ basis).T, basis)

    def transform(self, new: Any, unseen: str, explanatory: Any = None) -> pd.DataFrame:
        if is_dask(new):
            return self.lazily(partial(self.transform, unseen=unseen), new, explanatory)
        rows, points, _ = self.locate(new, unseen, explanatory)
        return frames.wide(rows.index, points)

    def outliers(
        self, screen: Screen, new: Any, unseen: str, explanatory: Any = None
    ) -> pd.DataFrame:
        if is_dask(new):
            return self.lazily(partial(self.outliers, screen, unseen=unseen), new, explanatory)
        return screen.judge(*self.locate(new, unseen, explanatory))

    def long_form(self, data: Any) -> LongForm | None:
        """Return the names of the columns, if the data are records of long counts."""
        form = self.schema.long if isinstance(self.schema, CountSchema) else None
        return form if form and form.describes(data._meta if is_dask(data) else data) else None

    def lazily(
        self, function: Callable[[pd.DataFrame], Any], data: Any, explanatory: Any = None
    ) -> Any:
        """Return a Dask frame of a function of new rows, after trying it on no rows."""
        if explanatory is not None:
            raise DataError(
                "A Dask frame has to hold its own explanatory columns. Add them to it, and leave "
                f"out {mention(explanatory=...)}."
            )
        if not (form := self.long_form(data)):
            return lazy.for_each_partition(data, function)
        assert isinstance(self.schema, CountSchema)
        with silenced():
            label = data._meta_nonempty.set_index(form.rows).index[:1]
            meta = function(pd.DataFrame(1.0, label, self.schema.labels))
        # One row's records may lie in several partitions.
        return lazy.one_partition(cell_totals(data, form), function, meta)


def with_columns(frame: pd.DataFrame, added: Mapping[str, Any]) -> pd.DataFrame:
    """Return a copy of a user's frame with more columns, none of which it may have."""
    if taken := [name for name in added if name in frame.columns.get_level_values(0)]:
        raise DataError(f"The data already have the columns {listed(taken)}. Rename them first.")
    frame, blanks = frame.copy(), ("",) * (frame.columns.nlevels - 1)
    for name, column in added.items():
        frame[(name, *blanks) if blanks else name] = column
    return frame


def with_gaps(points: Floats, kept: Mask) -> Floats:
    """Return the `kept` rows' points, with NaN for the other rows."""
    every = np.full((len(kept), points.shape[1]), np.nan)
    every[kept] = points
    return every
