"""Missing cells are refused, cost their rows, or stay. Each outcome is worded here.

*Gaps* map a column's name to a mask of its missing cells, or to their number.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Mask
from pybiplot._errors import DataError, Notes, counted, joined, listed, mention, quoted
from pybiplot._frames.columns.coding import Column
from pybiplot._shortening import how_many_fit

Gaps = Mapping[Any, Mask | int]
CENTRED = "put at their column's centre"
_ANOTHER_RULE = f"Fill them in, or choose another rule, such as {mention(missing='drop')}."
OR_ZERO = (
    f"{_ANOTHER_RULE} If a blank means that nothing was counted, pass {mention(missing='zero')}."
)


def describe_gaps(gaps: Gaps) -> str:
    """Return the columns' names, each with its number of missing cells."""
    each = (f"{quoted(name)} ({counted(int(np.sum(w)), 'cell')})" for name, w in gaps.items())
    return joined(each, how_many_fit(gaps))


def missing_error(gaps: Gaps, rows: pd.Index | None, way_out: str = _ANOTHER_RULE) -> DataError:
    """Return the error that refuses the gaps, and names their rows if those are known."""
    where = "" if rows is None else f", in rows {listed(rows)}"
    return DataError(f"Values are missing in {describe_gaps(gaps)}{where}. {way_out}")


def dropped_message(gaps: Gaps, rows: pd.Index | int) -> str:
    """Return the warning that some rows, or so many, were dropped."""
    count, which = (rows, "") if isinstance(rows, int) else (len(rows), f" ({listed(rows)})")
    return f"Dropped {counted(count, 'row')}{which} for missing values in {describe_gaps(gaps)}."


@dataclass(frozen=True)
class MissingRule:
    """This is a method's option `missing`, with what becomes of a cell that stays."""

    name: str
    treatment: str = CENTRED
    way_out: str = _ANOTHER_RULE  # of the error that refuses a gap
    remark: str = ""  # on why rows are dropped, where another rule was asked for

    def complete_rows(
        self, gaps: Mapping[Any, Mask], index: pd.Index, warn: Callable[[str], None], least: int = 0
    ) -> Mask:
        """Return which rows have none of these gaps. Any rule but "drop" refuses the others."""
        if not (gaps := {name: where for name, where in gaps.items() if where.any()}):
            return np.ones(len(index), dtype=bool)
        incomplete = np.logical_or.reduce(list(gaps.values()))
        if self.name != "drop":
            raise missing_error(gaps, index[incomplete], self.way_out)
        if np.count_nonzero(~incomplete) < least:
            cure = f"{_emptiest_columns(gaps, least)} {self.remark}"
            raise DataError(f"{too_few_rows('are complete enough to keep')} {cure}".strip())
        warn(f"{dropped_message(gaps, index[incomplete])} {self.remark}".strip())
        return ~incomplete

    def treated_message(self, gaps: Gaps) -> str:
        """Return the warning about missing cells that stay."""
        return f"Missing values in {describe_gaps(gaps)} were {self.treatment}."

    def rows_message(self, gaps: Mapping[Any, Mask], index: pd.Index, columns: int) -> str:
        """Return the `treated_message`, naming any row that has nothing to be imputed from."""
        message, empty = self.treated_message(gaps), sum(gaps.values()) == columns
        if self.name != "impute" or not np.any(empty):
            return message
        return (
            f"{message} With no value to impute from, {counted(int(np.sum(empty)), 'row')} got "
            f"each column's most typical value: {listed(index[empty])}."
        )

    def report(self, columns: Sequence[Column], counts: Mapping[Any, int], notes: Notes) -> None:
        """Warn once of all the cells that stayed, given their number in each column."""
        levelled = {c.name for c in columns if c.name in counts and c.coding.missing_level}
        sentences = []
        if gaps := {name: count for name, count in counts.items() if name in levelled}:
            sentences.append(f"Missing values in {describe_gaps(gaps)} were made a level.")
        gaps = {name: n for name, n in counts.items() if n and name not in levelled}
        if gaps and self.name != "impute":  # which reports once it has filled them
            sentences.append(self.treated_message(gaps))
        if sentences:
            notes.warn(" ".join(sentences))


def _emptiest_columns(gaps: Mapping[Any, Mask], least: int) -> str:
    """Return which columns cost the rows: the emptiest, without which half would be complete."""
    names = sorted(gaps, key=lambda name: -np.count_nonzero(gaps[name]))
    complete = np.ones(len(gaps[names[0]]), dtype=bool)
    needed = max(least, len(complete) / 2)
    while len(names) > 1 and np.count_nonzero(fewer := complete & ~gaps[names[-1]]) >= needed:
        complete = fewer
        names.pop()
    return (
        f"The most gaps are in {describe_gaps({name: gaps[name] for name in names})}. Fill "
        f"those in, or leave those columns out, which keeps {counted(int(complete.sum()), 'row')}."
    )


def too_few_rows(cause: str) -> DataError:
    """Return the error for fewer than two usable rows."""
    return DataError(f"Fewer than two rows {cause}. A map needs at least two rows.")
