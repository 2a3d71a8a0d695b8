"""A prepared table holds its rows and columns, and translates predicted values."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Mask
from pybiplot._design.labels import frame_of, known_names
from pybiplot._errors import DataError, listed, quoted
from pybiplot._frames.columns.block import Member
from pybiplot._frames.columns.coding import Column, Mixtures
from pybiplot._frames.columns.kinds import plain
from pybiplot._frames.columns.many import may_have_members, read_members
from pybiplot._frames.columns.numbers import NumberCoding
from pybiplot._frames.columns.values import Values, check_dense
from pybiplot._frames.dask.partitions import Partitions
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.non_answers import NonAnswers
from pybiplot._frames.source import RowSource
from pybiplot._frames.sparse import arrays_of, is_sparse

T = TypeVar("T")


class Fill(NamedTuple):
    """These are the imputed cells of one column."""

    cells: pd.Series  # in the column's own terms, indexed by their rows' positions
    shares: Floats | None  # of a categorical column, as in `Mixtures`


Filler = Callable[[pd.DataFrame], Mapping[Hashable, Fill]]


@dataclass(frozen=True, eq=False)
class NewRows:
    index: pd.Index
    values: Any  # one array per active column; or a matrix of counts, or of distances
    kept: Mask  # over the rows that were given
    mixtures: Mapping[int, Mixtures] = field(default_factory=dict)  # imputed levels, by position

    def among(self, some: Mask) -> "NewRows":
        """Return some of these rows."""
        if some.all():
            return self
        kept, own = self.kept.copy(), self.values
        kept[kept] = some
        values = Values.of(own).among(some) if isinstance(own, Sequence) else own[some]
        mixed = {position: own.among(some) for position, own in self.mixtures.items()}
        return NewRows(self.index[some], values, kept, mixed)

    def of_columns(self, positions: Sequence[int]) -> "NewRows":
        """Return the same rows in some of their columns."""
        mixed = {k: self.mixtures[at] for k, at in enumerate(positions) if at in self.mixtures}
        return NewRows(self.index, [self.values[at] for at in positions], self.kept, mixed)


@dataclass(frozen=True, eq=False)
class KeptRows:
    """The rows that are on a map. Those that have a positive weight are fitted."""

    source: RowSource
    _: KW_ONLY
    fitted: Mask  # over the kept rows
    weights: Floats  # of the fitted rows
    covariates: Mapping[str, pd.Series] = field(default_factory=dict)  # groups; of the kept rows
    weightless: NewRows | None = None  # kept rows of weight 0, which are placed like new ones

    @property
    def partitions(self) -> Partitions | None:
        """Return the Dask input, if the columns and weights hold only a sample of its rows."""
        return self.source.partitions

    @property
    def total(self) -> float:
        return float(self.weights.sum()) if self.partitions is None else self.partitions.total

    @property
    def fitted_index(self) -> pd.Index:
        return self.source.index if self.weightless is None else self.source.index[self.fitted]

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

    def with_weightless(self, fitted: Floats, of_new: Callable[[NewRows], Floats]) -> Floats:
        """Return the `merged` results, given the function that finds those of new rows."""
        return self.merged(fitted, self.weightless and of_new(self.weightless))


@dataclass(frozen=True, eq=False)
class Table(KeptRows):
    """Kept rows with typed columns, which hold the fitted ones."""

    active: list[Column]
    supplementary: list[Column]
    constants: list[Column]
    left_out: dict[Hashable, str]  # every other input column, with the reason
    missing_rule: MissingRule
    # Of a Dask frame: each covariate as levels, with their counts over all rows.
    counted_covariates: Mapping[str, Column] = field(default_factory=dict)
    non_answers: NonAnswers | None = None  # if any were looked for: those that were made missing
    filler: Filler | None = None  # under the rule "impute", what filled the active columns' gaps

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
    numbers = {c.name for c in columns if type(c.coding) is NumberCoding and not c.coding.offset}
    ready: Mapping[Hashable, Array | Column]
    ready = (
        _as_members(frame, columns, numbers)
        if may_have_members(frame)
        else _as_floats(frame, numbers)
    )
    strangers = []
    for column in columns:
        if (own := ready.get(column.name)) is not None:
            values.append(own)
            continue
        series = plain(frame[column.name])
        values.append(cells := column.coding.encode(series))
        unseen = column.coding.unseen(series, cells)
        if unseen.any():
            strangers.append(f"{listed(series[unseen].unique())} in column {quoted(column.name)}")
    return Values(values), strangers


def _as_floats(frame: pd.DataFrame, numbers: Collection[Hashable]) -> dict[Hashable, Array]:
    """Return those of the `numbers` that are finite NumPy arrays, and so need no Series."""
    return {
        name: cells.astype(float)
        for name, cells in zip(frame.columns.tolist(), arrays_of(frame), strict=True)
        if name in numbers and isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf"
        if not np.count_nonzero(np.isinf(cells))
    }


def _as_members(
    frame: pd.DataFrame, columns: Sequence[Column], numbers: Collection[Hashable]
) -> dict[Hashable, Member]:
    """Return the frame's columns that suit a block, and that their codings leave as they are."""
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
    for position, (column, cells) in enumerate(zip(columns, values, strict=True)):
        if fill := fills.get(column.name):
            rows = fill.cells.index.to_numpy()
            cells[rows] = column.coding.encode(plain(fill.cells))
            if fill.shares is not None:
                mixtures[position] = Mixtures(cells, rows, fill.shares)
    return NewRows(frame.index, values, np.ones(len(frame), dtype=bool), mixtures)
