"""New rows or columns of counts are lined up with a fitted table, and placed by their profiles."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import Floats, Integers, Mask
from pybiplot._design.labels import matched, positions_of
from pybiplot._design.mismatch import lie_across
from pybiplot._errors import DataError, Notes, counted, listed, mention, warn
from pybiplot._frames.counts.long import LongForm, read_long
from pybiplot._frames.counts.positive import positive_cells
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.counts.wide import Counts, read_counts
from pybiplot._frames.intake import as_frame
from pybiplot._frames.table import NewRows
from pybiplot._matrices import Matrix, submatrix


@dataclass(frozen=True, eq=False)
class CountSchema:
    """The lines that new rows, or new columns, have their counts in."""

    labels: pd.Index  # of the fitted table's columns, or its rows
    active: Mask
    long: LongForm | None
    missing: str
    reads_rows: bool
    keeps_empty: bool  # whether a line without counts has a place on the map

    @classmethod
    def of(cls, table: CountTable, side: str, keeps_empty: bool = False) -> "CountSchema":
        other = table.columns if side == "rows" else table.rows
        rules = table.long, table.missing
        return cls(other.labels, other.active, *rules, side == "rows", keeps_empty)

    @property
    def _noun(self) -> str:
        return "column" if self.reads_rows else "row"

    def accepts(self, frame: pd.DataFrame) -> bool:
        return set(self.labels[self.active]) <= set(frame.columns)

    def read(self, new: Any, unseen: str = "raise") -> NewRows:
        """Return m new lines, with their counts as (m, active lines)."""
        labels, values = self._lines(new, unseen)
        kept = (values @ np.ones(values.shape[1]) > 0) | self.keeps_empty
        if not kept.all():
            empty, noun = labels[~kept], "empty row" if self.reads_rows else "empty column"
            warn(f"Left out {counted(len(empty), noun)}: {listed(empty)}.")
        return NewRows(labels[kept], submatrix(values, kept, np.ones(values.shape[1], bool)), kept)

    def _lines(self, new: Any, unseen: str) -> tuple[pd.Index, Matrix]:
        across = self.reads_rows
        if across and isinstance(new, np.ndarray):
            new = np.atleast_2d(new)
        elif across and isinstance(new, pd.Series):
            new = new.to_frame().T

        def lines(counts: Counts) -> tuple[pd.Index, Matrix]:
            return (counts.index, counts.values) if across else (counts.columns, counts.values.T)

        if isinstance(new, np.ndarray) or sparse.issparse(new):
            labels, values = lines(read_counts(new, self.missing, Notes()))
            if values.shape[1] != len(self.labels):
                raise DataError(
                    "A table without labels is matched by position, so it needs the "
                    f"{len(self.labels):,} {self._noun}s of the fitted table; it has "
                    f"{values.shape[1]:,}."
                )
            return labels, submatrix(values, np.ones(len(labels), dtype=bool), self.active)
        frame = as_frame(new, "new")
        if self.long and self.long.describes(frame):
            counts = read_long(frame, self.long, self.missing, Notes())
            (labels, values), given = lines(counts), counts.columns if across else counts.index
            return labels, self._spread(values, given, unseen)
        given, others = (frame.columns, frame.index) if across else (frame.index, frame.columns)
        positions = self._positions(given, others)
        chosen = frame.iloc[:, positions] if across else frame.iloc[positions]
        return lines(read_counts(chosen, self.missing, Notes()))

    def _positions(self, given: pd.Index, others: pd.Index) -> Integers:
        if given.equals(self.labels):
            return np.flatnonzero(self.active)
        noun, cure = self._noun, "If nothing was counted in them, add them as zeros."
        if lie_across(self.labels, given, others):
            cure = "They lie the other way round: transpose the new data with .T."
        return matched(
            self.labels[self.active],
            given,
            repeated=f"The {noun}s cannot be matched, because labels repeat. Give exactly the "
            f"fitted table's {noun}s, in its order.",
            absent=f"The new data lack the {noun}s {{}}. {cure}",
        )

    def _spread(self, values: Matrix, given: pd.Index, unseen: str) -> Matrix:
        """Return the counts in the fit's lines. One that long data do not name holds zeros."""
        positions = positions_of(given, self.labels)
        assert positions is not None  # the labels of long data never repeat
        if unseen == "raise" and (positions < 0).any():
            raise DataError(
                f"The fit never saw the {self._noun}s {listed(given[positions < 0])} of "
                f"{listed([given.name])}. Drop these records, or ignore them with "
                f"{mention(unseen='center')}."
            )
        known, shape = np.flatnonzero(positions >= 0), (len(given), len(self.labels))
        mover = sparse.csr_array((np.ones(len(known)), (known, positions[known])), shape=shape)
        return sparse.csr_array(values @ mover[:, np.flatnonzero(self.active)])


def shown_rows(table: CountTable, chosen: Mask) -> NewRows:
    """Return some of the rows that a table's map shows, as its schema would read them."""
    rows = table.rows.shown.copy()
    rows[rows] = chosen
    values = submatrix(table.values, rows, table.columns.active)
    return NewRows(table.rows.labels[rows], values, np.ones(values.shape[0], dtype=bool))


@dataclass(frozen=True, eq=False)
class ProfileProjector:
    """A line lies at the mean of the other side's `standard` points, weighted by its counts.

    Its counts are divided by its size, which is `of_total` times their total, plus a `constant`.
    """

    standard: Floats  # (active lines, k)
    centre: Floats  # where the average profile would lie
    of_total: float = 1.0
    constant: float = 0.0
    # Whether the centre is taken off for each of the line's own counts, and not for its size.
    centre_by_total: bool = False

    def project(self, rows: NewRows) -> Floats:
        totals = (rows.values @ np.ones(len(self.standard)))[:, None]
        sizes = self.of_total * totals + self.constant
        centres = self.centre * (totals / sizes if self.centre_by_total else 1.0)
        return rows.values @ self.standard / sizes - centres


@dataclass(frozen=True, eq=False)
class LogRatioProjector:
    """A line's logarithms are centred twice, and weight the other side's `standard` points."""

    labels: pd.Index  # of the other side, as are the next three
    masses: Floats
    centres: Floats  # the mean logarithms
    standard: Floats
    pseudocount: float | None
    unit: float  # the table's total
    reads_rows: bool

    def cells(self, rows: NewRows) -> Floats:
        """Return the lines' amounts, which have to be positive once they have the pseudocount."""
        if self.reads_rows:
            return positive_cells(rows.values, rows.index, self.labels, self.pseudocount)
        return positive_cells(rows.values.T, self.labels, rows.index, self.pseudocount).T

    def centred(self, cells: Floats) -> Floats:
        logs = logarithms(cells, self.unit) - self.centres
        return logs - (logs @ self.masses)[:, None]

    def project(self, rows: NewRows) -> Floats:
        return self.centred(self.cells(rows)) * self.masses @ self.standard


def logarithms(cells: Floats, unit: float) -> Floats:
    """Return them without the table's unit, which would cost them digits."""
    fractions, powers = np.frexp(cells)
    return np.log(fractions) + np.log(2) * (powers - np.frexp(unit)[1])
