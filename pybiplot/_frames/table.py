"""A prepared table holds its columns, and translates new rows and predicted values."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Mask
from pybiplot._errors import DataError, joined, listed, quoted, warn
from pybiplot._frames.columns.block import Member
from pybiplot._frames.columns.coding import Column, Mixtures
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.columns.many import read_members
from pybiplot._frames.columns.numbers import NumberCoding
from pybiplot._frames.columns.values import Values, check_dense
from pybiplot._frames.dask.partitions import Partitions
from pybiplot._frames.intake import as_frame
from pybiplot._frames.labels import frame_of, known_names
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.source import RowSource
from pybiplot._frames.sparse import is_sparse
from pybiplot._frames.zeros import with_zeros

T = TypeVar("T")


class Fill(NamedTuple):
    """These are the imputed cells of one column."""

    cells: pd.Series  # in the column's own terms, indexed by their rows' positions
    shares: Floats | None  # of a categorical column, as in `Mixtures`


Filler = Callable[[pd.DataFrame], Mapping[Hashable, Fill]]


@dataclass(frozen=True, eq=False)
class NewRows:
    index: pd.Index
    values: Sequence[Array]  # one array per active column
    kept: Mask  # over the rows that were given
    mixtures: Mapping[Hashable, Mixtures] = field(default_factory=dict)  # of imputed levels


@dataclass(frozen=True, eq=False)
class Table:
    """Columns hold the fitted rows: those that are kept and have a positive weight."""

    source: RowSource
    active: list[Column]
    supplementary: list[Column]
    constants: list[Column]
    left_out: dict[Hashable, str]  # every other input column, with the reason
    missing_rule: MissingRule
    fitted: Mask  # over the kept rows
    weights: Floats  # of the fitted rows
    covariates: dict[str, pd.Series]  # such as groups, over the kept rows
    weightless: NewRows | None = None  # kept rows of weight 0, which are placed like new ones
    # Of a Dask frame: each covariate as levels, with their counts over all rows.
    counted_covariates: Mapping[str, Column] = field(default_factory=dict)
    filler: Filler | None = None  # under the rule "impute", what filled the active columns' gaps

    @property
    def partitions(self) -> Partitions | None:
        """Return the Dask input, if the columns and weights hold only a sample of its rows."""
        return self.source.partitions

    @property
    def total(self) -> float:
        return float(self.weights.sum()) if self.partitions is None else self.partitions.total

    @property
    def kept_weights(self) -> Floats:
        """Return the weight of every kept row, including those of weight 0."""
        return self.merged(self.weights, 0.0)

    def merged(self, fitted: Floats, weightless: Any) -> Floats:
        """Return the fitted rows' results and the weightless rows', in the input's order."""
        if self.weightless is None:
            return fitted
        merged = np.empty((len(self.fitted), *fitted.shape[1:]))
        merged[self.fitted], merged[~self.fitted] = fitted, weightless
        return merged

    def column(self, variable: Hashable) -> Column:
        """Return the active or supplementary column that a user names."""
        [name] = known_names([variable], self.source.frame.columns, "variable")
        if name in self.left_out:
            raise DataError(f"{quoted(name)} is not on the map; it was {self.left_out[name]}.")
        return self.columns[name]

    @cached_property
    def columns(self) -> dict[Hashable, Column]:
        """Return the active and supplementary columns by name, in the input's order."""
        return self.in_order({c.name: c for c in (*self.active, *self.supplementary)})

    def in_order(self, by_name: Mapping[Hashable, T]) -> dict[Hashable, T]:
        """Return the same items in the order of the input's columns."""
        return {
            name: by_name[name] for name in self.source.frame.columns.tolist() if name in by_name
        }

    def has_columns_of(self, frame: pd.DataFrame) -> bool:
        return set(frame.columns).issuperset(column.name for column in self.active)

    def encode(self, new: Any, unseen: str = "raise", keep_all: bool = False) -> NewRows:
        """Return new rows in the fit's coding, under its rule for missing cells.

        With `keep_all`, the rule "drop" gives way to "center".
        """
        names = {column.name for column in self.active}
        frame = with_zeros(self.new_frame(new), self.missing_rule.name, warn, names)
        values, strangers = encode_columns(frame, self.active)
        if strangers and unseen == "raise":
            raise DataError(
                f"The fit never saw these levels: {joined(strangers)}. Correct them, or pass "
                'unseen="center" to treat them as missing.'
            )
        if strangers:
            warn(f"Levels that the fit never saw were treated as missing: {joined(strangers)}.")
        some = (
            (self.active[place], values[place], where) for place, where in values.gaps().items()
        )
        gaps = {c.name: where & ~c.coding.unseen(frame[c.name], cells) for c, cells, where in some}
        gaps = {name: where for name, where in gaps.items() if where.any()}
        rule = self.missing_rule
        if gaps and (rule.name == "raise" or (rule.name == "drop" and not keep_all)):
            kept = rule.complete_rows(gaps, frame.index, warn)
            return NewRows(frame.index[kept], values.among(kept), kept)
        if gaps:
            warn(rule.rows_message(gaps, frame.index, len(values)))
        if self.filler is not None and (gaps or strangers):
            return filled_rows(frame, self.active, self.filler)
        return NewRows(frame.index, values, np.ones(len(frame), dtype=bool))

    def new_frame(self, new: Any) -> pd.DataFrame:
        names = [column.name for column in self.active]
        if isinstance(new, Mapping):
            one_row = not any(map(pd.api.types.is_list_like, new.values()))
            new = pd.DataFrame([new] if one_row else new)
        elif isinstance(new, pd.Series) and set(new.index).issuperset(names):
            new = new.to_frame().T
        frame = as_frame(new, "The new rows")
        present = set(frame.columns)
        if absent := [name for name in names if name not in present]:
            raise DataError(
                f"The new rows lack columns that the fit used: {listed(absent)}. Add them, with "
                "missing values if they are unknown."
            )
        return frame

    def check_predictable(self, rows: int) -> None:
        """Refuse to predict more cells of a sparse table than fit in memory."""
        if is_sparse(self.source.frame):
            check_dense(rows, len(self.active), "The fitted table", "Ask for some rows at a time.")

    def decode(self, values: Mapping[Hashable, Array], index: pd.Index) -> pd.DataFrame:
        """Return predicted values and the constant columns, in the input's order and dtypes."""
        decoded = {
            column.name: column.coding.decode(values[column.name])
            for column in (*self.active, *self.supplementary)
        }
        for column in self.constants:
            decoded[column.name] = column.coding.decode(np.full(len(index), column.extent[0]))
        names = self.source.frame.columns
        names = names[[name in decoded for name in names]]
        return frame_of([decoded[name] for name in names], names, index)


def encode_columns(frame: pd.DataFrame, columns: Sequence[Column]) -> tuple[Values, list[str]]:
    """Return each column's values in `frame`, and a description of the levels that have no code."""
    values: list[Array | Column] = []
    members, strangers = _as_members(frame, columns), []
    for column in columns:
        if member := members.get(column.name):
            values.append(member)
            continue
        series = plain(frame[column.name])
        values.append(cells := column.coding.encode(series))
        unseen = column.coding.unseen(series, cells)
        if unseen.any():
            strangers.append(f"{listed(series[unseen].unique())} in column {quoted(column.name)}")
    return Values(values), strangers


def _as_members(frame: pd.DataFrame, columns: Sequence[Column]) -> dict[Hashable, Member]:
    """Return the frame's columns that suit a block, and that their codings leave as they are."""
    numbers = {c.name for c in columns if type(c.coding) is NumberCoding and not c.coding.offset}
    booleans = {
        c.name
        for c in columns
        if c.kind == "boolean" and c.extent == (0, 1) and not c.coding.missing_level
    }
    places = [
        place
        for place, (name, dtype) in enumerate(frame.dtypes.items())
        if name in numbers or (name in booleans and dtype.kind == "b")
    ]
    forms = {column.name: column.is_quantity for column in columns}
    found = read_members(frame, places, lambda name: "numbers" if forms[name] else None)
    return {member.name: member for member in found if member}


def filled_rows(frame: pd.DataFrame, columns: Sequence[Column], filler: Filler) -> NewRows:
    """Return the rows' values in some columns, with the imputed cells in their gaps."""
    fills, mixtures = filler(frame), {}
    values = [cells.copy() for cells in encode_columns(frame, columns)[0]]
    for column, cells in zip(columns, values, strict=True):
        if fill := fills.get(column.name):
            rows = fill.cells.index.to_numpy()
            cells[rows] = column.coding.encode(plain(fill.cells))
            if fill.shares is not None:
                mixtures[column.name] = Mixtures(cells, rows, fill.shares)
    return NewRows(frame.index, values, np.ones(len(frame), dtype=bool), mixtures)
