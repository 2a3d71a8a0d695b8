"""An acceptance region shows a specification on the map of a group analysis."""

from collections.abc import Hashable
from copy import deepcopy
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import known_names
from pybiplot._engine.polygons import in_plane
from pybiplot._errors import DataError, counted, listed
from pybiplot._methods.groups.acceptance_shapes import Interpolated, Predicted, Shape
from pybiplot._methods.groups.aod_model import AoDModel
from pybiplot._methods.groups.cva_model import CVAModel
from pybiplot._methods.groups.limits import Limit, limits_by_column, read_limit, slack_of
from pybiplot._results import lazy
from pybiplot._results.frames import check_dims
from pybiplot._results.regions import outline_frame

GroupModel = CVAModel | AoDModel


class AcceptanceRegion:
    """This region comes from `acceptance_region`, with the rows and groups that meet its limits."""

    def __init__(self, model: GroupModel, limits: Any, kind: str, dims: Any, name: Any) -> None:
        if (columns := model.means.columns) is None:
            raise DataError(
                "A precomputed matrix has no variables to set limits on. Give aod the table itself."
            )
        if kind == "interpolative" and columns.column_map is not model.column_map:
            raise DataError(
                "Under a whole-row distance a row is no sum of its values' points, so limits "
                'have no interpolated image. Use kind="predictive", or per-column metrics.'
            )
        self._model, self._columns, self._kind, self._name = model, columns, kind, name
        self._dims = check_dims(dims, model.n_components, usual=2)
        self._given = deepcopy(limits_by_column(limits))
        self._limits = {
            name: read_limit(columns.table.column(name), self._given[name])
            for name in known_names(self._given, model.source.frame.columns, "limits")
        }

    @property
    def name(self) -> str | None:
        """Return what a plot's legend calls the region."""
        return self._name

    @property
    def kind(self) -> str:
        """Return either "predictive" or "interpolative"."""
        return self._kind

    @property
    def limits(self) -> dict[Hashable, Any]:
        """Return the limits as they were given."""
        return deepcopy(self._given)

    @cached_property
    def _shape(self) -> Shape:
        columns, limits = self._columns.column_map, self._limits
        if self._kind == "interpolative":
            limited = [(p, limits.get(name, Limit())) for name, p in columns.placed.items()]
            return Interpolated(limited, self._dims)
        limited = [(p, limits[name]) for name, p in columns.predictors.items() if name in limits]
        return Predicted(limited, self._dims)

    @property
    def _row_points(self) -> Floats:
        return self._model.row_map.coordinates[:, self._dims]

    @cached_property
    def _pieces(self) -> list[Floats]:
        return self._shape.pieces(self._shape.frame_for(in_plane(self._row_points)))

    @property
    def polygon(self) -> pd.DataFrame:
        """Return ``piece, vertex, dim1, dim2``, anticlockwise; empty if the limits are never met.

        Open ends are cut off a little beyond the rows and the corners. In one dimension a piece
        is an interval, given by its two ends.
        """
        pieces = self._pieces or [np.empty((0, 2))]
        keys = [{"piece": number} for number in range(1, len(pieces) + 1)]
        return outline_frame(keys, pieces, self._dims).astype({"piece": np.int64})

    def _verdicts(self, points: Floats, met: list[Any], index: pd.Index) -> pd.DataFrame:
        verdicts = {"inside": self._shape.holds(points), "complies": np.logical_and.reduce(met)}
        return pd.DataFrame(verdicts, index=index.copy())

    @property
    def rows(self) -> pd.DataFrame:
        """Return whether each row is ``inside`` the region, and ``complies`` by its own values."""
        if self._model.source.partitions is None:
            return self._held_rows()
        local = lazy.detached(self, self._model)
        return lazy.for_fitted_rows(self._model, lambda _, frame, __: local._judge(frame))

    def _held_rows(self) -> pd.DataFrame:
        table = self._columns.table
        columns = {name: table.columns[name] for name in self._limits}
        if table.weightless is not None:
            columns = {name: column.on(table.source.rows) for name, column in columns.items()}
        met = [limit.admits(columns[name].values) for name, limit in self._limits.items()]
        return self._verdicts(self._row_points, met, self._model.source.index)

    def _judge(self, frame: pd.DataFrame) -> pd.DataFrame:
        index, points, kept = self._model.row_map.place(frame, "center")
        columns = (self._columns.table.columns[name].on(frame[kept]) for name in self._limits)
        met = [self._limits[column.name].admits(column.values) for column in columns]
        return self._verdicts(points[:, self._dims], met, index)

    @property
    def centroids(self) -> pd.DataFrame:
        """Return the same as ``rows`` for each group's means, or its commonest level."""
        columns, model = self._columns, self._model
        met = [
            limit.admits(columns.typical(name), slack_of(columns.table.columns[name]))
            for name, limit in self._limits.items()
        ]
        return self._verdicts(model.means.centroids[:, self._dims], met, model.groups.index)

    def __repr__(self) -> str:
        noun = "row" if self._model.source.partitions is None else "sampled row"
        rows, groups = self._held_rows(), self.centroids
        named = "" if self._name is None else f" {self._name!r}"
        lines = [f"{self._kind.capitalize()} acceptance region{named} of {listed(self._limits)}"]
        for column, words in (("inside", "Inside on the map"), ("complies", "Actually complying")):
            chosen = listed(groups.index[groups[column]])
            means = f"the means of {chosen}" if chosen else "no group's means"
            count = f"{rows[column].sum():,} of {counted(len(rows), noun)}"
            lines.append(f"{words}: {count}, and {means}")
        return "\n".join(lines)
