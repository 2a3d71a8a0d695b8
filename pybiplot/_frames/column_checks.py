"""These checks find columns that cannot help a map, and text that looks unintended."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._errors import DataError, Notes, joined, listed, mention, quoted
from pybiplot._frames.columns.block import by_block
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import kind_of, plain
from pybiplot._frames.columns.levels import LevelCoding, with_missing_level
from pybiplot._frames.columns.numbers import not_numbers
from pybiplot._frames.columns.read import Form, read_column
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.roles.find import column_roles, row_roles
from pybiplot._frames.roles.labels import is_distinct_text
from pybiplot._frames.roles.role import Role, auto_advice, warn_of
from pybiplot._frames.source import RowSource
from pybiplot._frames.table import Table

EMPTY = "no values"
CONSTANT = "constant"
ROW_WEIGHTS = "used as row_weights"
NO_BLOCK = "in no block"
IDENTIFIER = "an identifier (text that is nearly all distinct)"

_NUMBER_SHARE = 0.75
_DATE = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([ T]\d\d?:\d\d.*)?")


def reason_to_leave_out(column: Column, chosen: bool, observed: int | None = None) -> str | None:
    """Return why a column is of no use. One whose metric was `chosen` only needs a value."""
    observed = column.length - column.n_missing if observed is None else observed
    if not observed:
        return EMPTY
    if chosen:
        return None
    if column.extent[0] == column.extent[1]:
        return CONSTANT
    return IDENTIFIER if is_distinct_text(column, observed) else None


def reason_under(
    missing: str, column: Column, chosen: bool, observed: int | None = None
) -> str | None:
    """Return the `reason_to_leave_out` under a rule, by which a blank may be a second level."""
    reason = reason_to_leave_out(column, chosen, observed)
    levelled = missing == "level" and not column.is_quantity and column.n_missing
    return None if reason == CONSTANT and levelled else reason


def identifiers(frame: pd.DataFrame, numerals_too: bool = False) -> list[Hashable]:
    """Return the names of the identifiers, for a method that reads every column as numbers.

    Text that spells numbers counts as one only with `numerals_too`.
    """
    found = []
    for name, dtype in frame.dtypes.items():
        if dtype.kind not in "biufmM" and kind_of(plain(frame[name])) in ("text", "category"):
            column = read_column(frame[name])
            distinct = reason_to_leave_out(column, False) == IDENTIFIER
            if distinct and (numerals_too or not numbers_as_text(column)):
                found.append(name)
    return found


def without_identifiers(
    frame: pd.DataFrame, notes: Notes, numerals_too: bool = False
) -> tuple[pd.DataFrame, list[Hashable]]:
    """Return the frame less its `identifiers`, and their names. If that is all of it, they stay."""
    if not 0 < len(names := identifiers(frame, numerals_too)) < frame.shape[1]:
        return frame, []
    notes.warn(
        f"Columns left out, each as {IDENTIFIER}: {listed(names)}. To label the rows with one, "
        f"use {mention('index', 'set_index')}."
    )
    return frame.loc[:, [name not in names for name in frame]], names


def numbers_as_text(column: Column) -> str | None:
    """Return a description of a text column that is nearly all numbers."""
    coding = column.coding
    if not isinstance(coding, LevelCoding) or column.kind not in ("text", "category"):
        return None
    if all(isinstance(level, str) and level[:1].isalpha() for level in coding.levels[:1000]):
        return None
    words = not_numbers(pd.Series(coding.levels, dtype=object))
    if column.kind == "category" and not words.any():
        return None
    if words[column.values[~column.missing]].mean() > 1 - _NUMBER_SHARE:
        return None
    if words.any():
        return f"text that is nearly all numbers, except {listed(coding.levels[words])}"
    return f"text that holds only numbers, such as {listed(coding.levels[:3])}"


def _is_dates_as_text(column: Column) -> bool:
    coding = column.coding
    if not isinstance(coding, LevelCoding) or column.kind != "text":
        return False
    return all(isinstance(level, str) and _DATE.fullmatch(level) for level in coding.levels)


def similar_levels(column: Column) -> str | None:
    """Return a warning about levels that differ only in case or spaces."""
    levels = column.coding.levels if isinstance(column.coding, LevelCoding) else ()
    if not any(isinstance(level, str) for level in levels):
        return None
    spellings = defaultdict(list)
    for level in levels:
        if isinstance(level, str | int | np.integer):
            folded = unicodedata.normalize("NFKC", str(level)).casefold()
            spellings["".join(folded.split())].append(level)
    twins = [" / ".join(map(quoted, same)) for same in spellings.values() if len(same) > 1]
    if not twins:
        return None
    return (
        f"Column {quoted(column.name)} has levels that differ only in case or spaces: "
        f"{joined(twins)}. They are kept apart; merge them if they mean the same."
    )


def doubt_roles(table: Table, notes: Notes, intended: Collection[Hashable], amounts: bool) -> None:
    """Warn of active columns, other than those `intended`, and of rows that are no data."""
    source, columns = table.source, table.active
    weighted = ROW_WEIGHTS in table.left_out.values()
    doubtful = (
        [column for column in columns if column.name not in intended] if intended else columns
    )
    rows = None if source.partitions is None else source.n_rows
    found = column_roles(doubtful, rows=rows, amounts=amounts, weighted=weighted)
    index, lines = table.fitted_index, {}
    if source.partitions is None:
        texts = [name for name, why in table.left_out.items() if why.endswith(IDENTIFIER)]
        if texts and index.dtype.kind in "iu":
            index = pd.Index(source.rows[texts[0]])[table.fitted]
        data = [column for column in columns if column.name not in found] if found else columns
        lines = row_roles(data, index, amounts=amounts)
    warn_of(found, {index[k]: role for k, role in lines.items()}, notes)


@dataclass(eq=False)
class ColumnChecks:
    """It sets aside the columns that cannot help a map, and keeps the warnings about the rest."""

    form: Callable[[Hashable], Form | None]
    chosen: Collection[Hashable] | None  # as for `prepare_table`
    staying: Collection[Hashable]
    rule: MissingRule
    roles: Mapping[Hashable, str]  # the columns that hold weights or groups
    supplementary: Collection[Hashable]
    recode: Callable[[Column], Column]  # as for `prepare_table`
    useless: dict[Hashable, str | Role]  # the columns that are left out so far, with the reason
    constants: list[Column] = field(default_factory=list)
    _doubts: dict[Hashable, list[str]] = field(default_factory=dict)

    def candidates(self, frame: pd.DataFrame) -> list[Hashable]:
        """Return the names of the columns that are to be read."""
        names, taken = frame.columns.tolist(), {*self.roles, *self.useless}
        return [name for name in names if name not in taken] if taken else list(names)

    def table(self, columns: Sequence[Column], source: RowSource, **rest: Any) -> Table:
        """Return the table of the columns that passed. `rest` holds its other fields."""
        left_out = {name: f"left out: {reason}" for name, reason in self.useless.items()}
        active, extra, names = list(columns), [], self.supplementary
        if names:
            active = [column for column in columns if column.name not in names]
            extra = [column for column in columns if column.name in names]
        return Table(
            source, active, extra, self.constants, {**self.roles, **left_out}, self.rule, **rest
        )

    def usable(self, columns: Sequence[Column]) -> list[Column]:
        """Return those that pass the `check`. A block's numbers only have to vary."""
        passed = np.zeros(len(columns), dtype=bool)
        for block, at, positions in by_block(columns)[0]:
            passed[at] = (block.low < block.high)[positions] & (block.kind == "number")
        if passed.all():
            return list(columns)
        pairs = zip(columns, passed.tolist(), strict=True)
        return [found for c, sound in pairs if (found := c if sound else self.check(c))]

    def check(self, read: Column, observed: int | None = None) -> Column | None:
        """Return the column ready for use, or None. It stands for so many `observed` rows."""
        column = read = self.recode(read)
        name = read.name
        chosen = name in self.staying or name in (self.chosen or ())
        reason = reason_under(self.rule.name, read, chosen, observed)
        if self.rule.name == "level" and not (read.is_quantity or read.coding.missing_level):
            column = with_missing_level(read)
        numbers = None if chosen or reason == EMPTY else numbers_as_text(read)
        dates = not chosen and reason in (None, IDENTIFIER) and _is_dates_as_text(read)
        self._doubts[name] = []
        if reason == CONSTANT:
            self.constants.append(column)
        elif reason and numbers:
            reason = f"{numbers}, so it needs pandas.to_numeric"
        elif reason and dates:
            reason = "text that holds only dates, so it needs pandas.to_datetime"
        if reason:
            self.useless[name] = reason
            return None
        if numbers:
            self._doubts[name].append(
                f"Column {quoted(name)} is {numbers}. It is analysed as categories; if it is a "
                "measurement, convert it with pandas.to_numeric."
            )
        if dates:
            self._doubts[name].append(
                f"Column {quoted(name)} is text that holds only dates. It is analysed as "
                "categories; to analyse it as time, convert it with pandas.to_datetime."
            )
        if twins := similar_levels(read):
            self._doubts[name].append(twins)
        return column

    def _tick_boxes(self) -> str:
        """Return advice on the columns that are constant but for their blanks."""
        blank = [column for column in self.constants if column.n_missing]
        cases = (
            ([c.name for c in blank if not c.is_quantity], "not ticked", "level", "biplot or mca"),
            ([c.name for c in blank if c.kind == "number"], "0", "zero", "biplot or pca"),
        )
        return "".join(
            f" If a blank in {listed(names)} means {meaning}, {takers} will read it so with "
            f"{mention(missing=rule)}."
            for names, meaning, rule, takers in cases
            if names
        )

    def report(self, notes: Notes, columns: Sequence[Column], missing: Mapping[Any, int]) -> None:
        useless = joined((f"{quoted(name)}: {why}" for name, why in self.useless.items()), 20)
        if all(column.name in self.supplementary for column in columns):
            detail = f" Left out were {useless}." if useless else ""
            raise DataError(
                f"No column is left to make a map from.{detail} At least one column must vary, "
                f"and be neither supplementary nor used for weights or groups.{self._tick_boxes()}"
            )
        if useless:
            reasons, advice = set(self.useless.values()), ""
            if self.chosen is not None and reasons - {EMPTY, NO_BLOCK}:
                advice += f" To keep a column, name its metric in {mention(metrics=...)}."
            if NO_BLOCK in reasons:
                advice += f" To show one that is in no block, use {mention(supplementary=...)}."
            if guessed := {n: why for n, why in self.useless.items() if isinstance(why, Role)}:
                advice += auto_advice(guessed)
            notes.warn(f"Columns left out: {useless}.{advice}{self._tick_boxes()}")
        for doubt in chain(*self._doubts.values()):
            notes.warn(doubt)
        self.rule.report(columns, missing, notes)
