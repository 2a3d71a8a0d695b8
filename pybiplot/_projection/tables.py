"""New rows of a table are read by its columns' codings, and placed as sums of their points."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import iadd
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, making_many
from pybiplot._design.labels import label_index
from pybiplot._design.mismatch import lie_across
from pybiplot._engine.additive import Placement, weighted_sums
from pybiplot._errors import DataError, joined, listed, mention, warn
from pybiplot._frames.columns.block import by_block
from pybiplot._frames.columns.coding import Column, Mixtures, Moments
from pybiplot._frames.columns.values import Values
from pybiplot._frames.intake import as_frame
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.non_answers import NonAnswers
from pybiplot._frames.table import Filler, NewRows, Table, encode_columns, filled_rows
from pybiplot._frames.zeros import with_zeros
from pybiplot._metrics.columns.curves import ValuePoints
from pybiplot._metrics.columns.euclidean import standardised
from pybiplot._metrics.columns.stack import Stack


@dataclass(frozen=True, eq=False, kw_only=True)
class TableRows(NewRows):
    frame: pd.DataFrame  # all rows as they were given, with whatever a coding clips


@dataclass(frozen=True, eq=False)
class TableSchema:
    """The active columns of a table, without their rows, and its rule for missing cells."""

    columns: Sequence[Column]
    missing_rule: MissingRule
    filler: Filler | None = None
    non_answers: NonAnswers | None = field(default=None, kw_only=True)

    @classmethod
    def of(cls, table: Table) -> Any:
        with making_many():
            columns = [column.without_rows() for column in table.active]
        return cls(columns, table.missing_rule, table.filler, non_answers=table.non_answers)

    @property
    def names(self) -> list[Hashable]:
        return [column.name for column in self.columns]

    def accepts(self, frame: pd.DataFrame) -> bool:
        return set(frame.columns).issuperset(self.names)

    def read(self, new: Any, unseen: str = "raise", keep_all: bool = False) -> NewRows:
        """Return the rows. With `keep_all`, the rule "drop" gives way to "center"."""
        frame, rule = self.frame_of(new), self.missing_rule
        values, strangers = encode_columns(frame, self.columns)
        if strangers and unseen == "raise":
            raise DataError(
                f"The fit never saw these levels: {joined(strangers)}. Correct them, or pass "
                f"{mention(unseen='center')} to treat them as missing."
            )
        if strangers:
            warn(f"Levels that the fit never saw were treated as missing: {joined(strangers)}.")
        some = ((self.columns[k], values[k], where) for k, where in values.gaps().items())
        gaps = {c.name: where & ~c.coding.unseen(frame[c.name], cells) for c, cells, where in some}
        gaps = {name: where for name, where in gaps.items() if where.any()}
        if gaps and (rule.name == "raise" or (rule.name == "drop" and not keep_all)):
            kept = rule.complete_rows(gaps, frame.index, warn)
            return TableRows(frame.index[kept], values.among(kept), kept, frame=frame)
        if gaps:
            warn(rule.rows_message(gaps, frame.index, len(values)))
        if self.filler is not None and (gaps or strangers):
            return TableRows(**vars(filled_rows(frame, self.columns, self.filler)), frame=frame)
        return TableRows(frame.index, values, np.ones(len(frame), dtype=bool), frame=frame)

    def frame_of(self, new: Any) -> pd.DataFrame:
        """Return the rows as a frame, with gaps for non-answers, and zeros where gaps mean 0."""
        names = self.names
        if isinstance(new, Mapping):
            one_row = not any(map(pd.api.types.is_list_like, new.values()))
            new = pd.DataFrame([new] if one_row else new)
        elif isinstance(new, pd.Series) and set(new.index).issuperset(names):
            new = new.to_frame().T
        frame = as_frame(new, "The new rows")
        present = set(frame.columns)
        if absent := [name for name in names if name not in present]:
            cure = "Add them, with missing values if they are unknown."
            if lie_across(label_index(names), frame.columns, frame.index):
                cure = "They label the rows: transpose the new data with .T."
            raise DataError(
                f"The new rows lack columns that the fit used: {listed(absent)}. {cure}"
            )
        if self.non_answers is not None:
            frame = self.non_answers.among_new(frame, self.columns).removed(frame)
        return with_zeros(frame, self.missing_rule.name, warn, set(names))


@dataclass(frozen=True, eq=False)
class SumProjector:
    """A row is the `offset` plus one point for each of its values.

    A euclidean column's point is its slopes times its centred, scaled value.
    """

    offset: Floats  # (k,)
    linear: Integers  # the euclidean columns' positions in the schema
    moments: Floats  # their `Moments`, as (4, columns)
    scales: Floats
    slopes: Floats  # (k, columns)
    others: Mapping[int, ValuePoints]  # by position

    @classmethod
    def of(cls, placements: Sequence[Placement], offset: Floats | None = None) -> "SumProjector":
        kernels: list[Any] = [placement.term.kernel for placement in placements]
        linear, count = [k for k, own in enumerate(kernels) if own.linear], len(placements[0].sums)
        return cls(
            np.zeros(count) if offset is None else offset,
            np.array(linear, dtype=np.intp),
            np.reshape([kernels[k].moments for k in linear], (-1, 4)).T,
            np.array([kernels[k].scale for k in linear]),
            weighted_sums([placements[k] for k in linear]) if linear else np.empty((count, 0)),
            {
                k: kernel.value_points(own.term.weight * own.sums)
                for k, (kernel, own) in enumerate(zip(kernels, placements, strict=True))
                if not kernel.linear
            },
        )

    def project(self, rows: NewRows) -> Floats:
        scores: Floats = reduce(iadd, self._parts(rows))
        if self.offset.any():
            scores += self.offset[:, None]
        return scores.T

    def _parts(self, rows: NewRows) -> Iterator[Floats]:
        """Yield the (k, m) points of each block of columns, and of each other column."""
        values = Values.of(rows.values)
        shares, single = by_block([values.items[k] for k in self.linear.tolist()])
        for share in shares:
            stack = Stack.about(share, self.moments[:, share.at], self.scales[share.at])
            yield stack.combine(self.slopes[:, share.at])
        for k in single:
            moments = Moments(*self.moments[:, k])
            yield self.slopes[:, [k]] * standardised(
                values[self.linear[k]], moments, self.scales[k]
            )
        for position, points in self.others.items():
            yield _points(points, values[position], rows.mixtures.get(position))


def _points(points: ValuePoints, values: Array, mixed: Mixtures | None) -> Floats:
    own = points.at(values)
    if mixed:  # an imputed cell is a mixture of the levels
        own[:, mixed.rows] = points.at(np.arange(mixed.shares.shape[1])) @ mixed.shares.T
    return own
