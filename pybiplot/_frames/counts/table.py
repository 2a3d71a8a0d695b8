"""Each row and column of a table of counts is given its part in the analysis."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import MARGIN, Floats, Mask
from pybiplot._design.labels import Unlabelled, labelled_like, named_mask
from pybiplot._errors import DataError, Notes, counted, listed, mention_method
from pybiplot._frames.column_checks import without_identifiers
from pybiplot._frames.columns.magnitudes import RAISED, SCALED, check_magnitude
from pybiplot._frames.counts.long import LongForm, read_long
from pybiplot._frames.counts.wide import Counts, read_counts
from pybiplot._frames.intake import as_frame, looks_like_distances
from pybiplot._frames.roles.find import count_roles
from pybiplot._frames.roles.role import warn_of
from pybiplot._frames.source import RowSource, SparseColumns
from pybiplot._matrices import Matrix, dense, submatrix

_MANY_ROWS = 4  # in fewer, counts may all be equal by chance


@dataclass(frozen=True, kw_only=True)
class CountOptions:
    """These options say how a user's data become a table, and what its lines are for."""

    long: LongForm | None = None
    missing: str = "raise"
    supplementary: Any = None
    supplementary_rows: Any = None
    subset: Any = None
    subset_rows: Any = None


@dataclass(frozen=True, eq=False)
class Side:
    """These are the rows or the columns. One that is neither active nor supplementary was empty."""

    labels: pd.Index
    totals: Floats  # over the other side's active lines
    active: Mask  # counts towards the margins
    shaping: Mask  # active, and in the subset
    supplementary: Mask

    @cached_property
    def shown(self) -> Mask:
        return self.shaping | self.supplementary

    @property
    def is_subset(self) -> bool:
        return bool((self.shaping != self.active).any())


@dataclass(frozen=True, eq=False)
class CountTable:
    values: Matrix  # the whole input
    rows: Side
    columns: Side
    long: LongForm | None
    missing: str
    dtypes: list[Any]  # of the input's columns
    identifiers: Sequence[tuple[int, Hashable, Any]] = ()  # as in Counts
    labelled: bool = True

    @cached_property
    def total(self) -> float:
        return float(self.rows.totals[self.rows.active].sum())

    def source(self) -> RowSource:
        """Return the rows. A frame of sparse counts would be slow to make, so they stand beside."""
        kind, shown = pd.DataFrame if self.labelled else Unlabelled, self.rows.shown
        kept = None if shown.all() else shown
        if sparse.issparse(self.values):
            columns = SparseColumns(self.values, self.columns.labels)
            return RowSource(kind(index=self.rows.labels), kept, beside=(columns,))
        return RowSource(kind(self.values, self.rows.labels, self.columns.labels, copy=False), kept)


def read_any(data: Any, long: LongForm | None, missing: str, notes: Notes) -> Counts:
    if long is not None:
        return read_long(data, long, missing, notes)
    if sparse.issparse(data):
        return read_counts(data, missing, notes)
    frame = as_frame(data, "The table")
    counts, names = without_identifiers(frame, notes)
    left_out = [(at, name, frame[name].dtype) for at, name in enumerate(frame) if name in names]
    return replace(read_counts(labelled_like(frame, counts), missing, notes), identifiers=left_out)


def check_not_empty(counts: Counts) -> None:
    height, width = counts.values.shape
    if not height or not width:
        raise DataError(f"The table is empty: {height} rows and {width} columns.")


def read_doubting(data: Any, missing: str) -> Counts:
    """Return a wide table's counts for a tool, with a warning of what in it is no count."""
    counts = read_any(data, None, missing, notes := Notes())
    doubt_roles(counts, notes)
    return counts


def doubt_roles(counts: Counts, notes: Notes) -> None:
    """Warn of the rows and columns that are no counts, such as a total."""
    if all(counts.values.shape):
        _report_roles(counts.values, counts.index, counts.columns, False, notes)


def prepare_counts(
    data: Any, options: CountOptions, notes: Notes, keep_empty_rows: bool = False
) -> CountTable:
    """Validate and copy a table, and leave out its empty rows and columns."""
    counts = read_any(data, options.long, options.missing, notes)
    check_not_empty(counts)
    values, (height, width) = counts.values, counts.values.shape
    index, names = counts.index, counts.columns
    extra_rows = named_mask(options.supplementary_rows, index, "supplementary_rows", "row")
    extra_columns = named_mask(options.supplementary, names, "supplementary", "column")
    with np.errstate(over="ignore", invalid="ignore"):
        row_totals, column_totals = values @ (1.0 - extra_columns), (1.0 - extra_rows) @ values
        if not np.isfinite(row_totals.sum() + column_totals.sum()):
            raise DataError("The table's total is too large to compute. Divide it by a constant.")
    subset = _subset(options.subset_rows, index, "subset_rows", "row")
    rows = _side(index, row_totals, extra_rows, (row_totals > 0) | keep_empty_rows, subset)
    subset = _subset(options.subset, names, "subset", "column")
    columns = _side(names, column_totals, extra_columns, column_totals > 0, subset)
    # Where a row's size matters, a single column is enough to tell rows apart.
    _check_size(rows, "row", 2)
    _check_size(columns, "column", 1 if keep_empty_rows else 2)
    dtypes = counts.dtypes if isinstance(counts.dtypes, list) else [counts.dtypes] * width
    rules = options.long, options.missing
    table = CountTable(values, rows, columns, *rules, dtypes, counts.identifiers, counts.labelled)
    _check_totals(table)
    _report_empty(table, notes)
    if counts.identifiers and index.dtype.kind in "iu":
        index = pd.Index(as_frame(data)[counts.identifiers[0][1]])
    active = submatrix(values, rows.active, columns.active)
    _report_roles(active, index[rows.active], names[columns.active], bool(options.long), notes)
    _report_constants(table, notes)
    hollow = isinstance(values, np.ndarray) and height == width and not values.diagonal().any()
    if hollow and looks_like_distances(pd.DataFrame(values, copy=False)):
        notes.warn(
            "The table looks like a square matrix of distances, but is analysed as counts. "
            f"To map distances, use {mention_method('pcoa')}."
        )
    return table


def _subset(wanted: Any, labels: pd.Index, option: str, noun: str) -> Mask:
    chosen = named_mask(wanted, labels, option, noun)
    return ~chosen if wanted is None else chosen


def _side(
    labels: pd.Index, totals: Floats, supplementary: Mask, usable: Mask, subset: Mask
) -> Side:
    active = usable & ~supplementary
    return Side(labels, totals, active, active & subset, usable & supplementary)


def _check_size(side: Side, noun: str, least: int) -> None:
    if (count := int(side.active.sum())) < least:
        raise DataError(
            f"The table has {'only one ' + noun if count else f'no {noun}'} that is neither empty "
            f"nor supplementary. A map needs at least {'two' if least == 2 else 'one'}."
        )
    if not side.shaping.any():
        raise DataError(f"The subset has no {noun} that is neither empty nor supplementary.")


def _check_totals(table: CountTable) -> None:
    check_magnitude(min(table.total, 1.0), "The table's total is", SCALED)
    for noun, side in (("row", table.rows), ("column", table.columns)):
        faint = (side.totals > 0) & (side.totals < table.total / RAISED)
        if faint.any():
            raise DataError(
                f"The totals of the {noun}s {listed(side.labels[faint])} are too small to compute "
                f"with: under {1 / RAISED:.0e} of the table's. Set their cells to 0."
            )


def _report_empty(table: CountTable, notes: Notes) -> None:
    found = [
        f"{counted(len(empty), f'empty {noun}')} ({listed(empty)})"
        for noun, side in (("row", table.rows), ("column", table.columns))
        if len(empty := side.labels[~(side.active | side.supplementary)])
    ]
    if found:
        notes.warn(f"Left out {' and '.join(found)}: without counts there is no profile to map.")


def _report_roles(
    counts: Matrix, index: pd.Index, names: pd.Index, tabulated: bool, notes: Notes
) -> None:
    found, lines = count_roles(counts, index, names, tabulated)
    warn_of(found, {index[k]: role for k, role in lines.items()}, notes)


def _report_constants(table: CountTable, notes: Notes) -> None:
    """Warn of columns such as a year, which are the same in every row. Presences may well be."""
    rows, columns = table.rows.active, table.columns
    if (height := np.count_nonzero(rows)) < _MANY_ROWS:
        return
    first = dense(table.values[[int(rows.argmax())]]).ravel()
    even = np.isclose(first * height, columns.totals, MARGIN, 0) & (first != 1) & columns.active
    same = (dense(submatrix(table.values, rows, even)) == first[even]).all(axis=0)
    if len(names := columns.labels[even][same]):
        notes.warn(
            f"These columns are constant, and were analysed as counts: {listed(names)}. If they "
            "describe the table, as a year or a cutoff does, drop them."
        )
