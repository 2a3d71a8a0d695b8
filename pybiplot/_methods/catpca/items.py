"""A table's columns are read as items, each with its scaling and the levels that get scores."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, cast, get_args

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, Floats
from pybiplot._design.labels import known_names, sorted_order
from pybiplot._design.per_row import named_columns
from pybiplot._design.weights import variance_divisor
from pybiplot._errors import DataError, HeldNotes, Notes, listed, mention, quoted
from pybiplot._frames.columns.coding import Column, Marginal, Moments
from pybiplot._frames.columns.kinds import QUANTITIES, kind_of, plain
from pybiplot._frames.columns.levels import LevelCoding, in_order
from pybiplot._frames.columns.numbers import ScoreCoding, not_numbers
from pybiplot._frames.columns.read import Form, read_column
from pybiplot._frames.columns.warps import RankCoding
from pybiplot._frames.non_answers import NonAnswers, file_codes
from pybiplot._frames.prepare import prepare_table
from pybiplot._frames.table import Table
from pybiplot._memory import check_memory
from pybiplot._metrics.auto.non_answers import non_answers_among
from pybiplot._metrics.auto.rules import known_order
from pybiplot._metrics.auto.survey import Surveyed
from pybiplot._options import check_choice
from pybiplot._parallel import in_parallel

Scaling = Literal["numeric", "ordinal", "nominal", "multiple"]
Scalings = Scaling | Mapping[Any, Scaling] | None
_MOST_CELLS = 1e9
MOST_VALUES = 20  # a column with more distinct numbers holds measurements, and not codes


@dataclass(frozen=True, eq=False)
class Item:
    """An active column. An ordinal column of numbers has a level for each of its `classes`."""

    given: Column
    scaling: str
    coded: Column  # as it enters the Burt table
    classes: Floats | None = None  # the least and the greatest number of each, as (levels, 2)

    @property
    def is_single(self) -> bool:
        """Return whether each level gets one score."""
        return self.scaling in ("ordinal", "nominal")

    @property
    def is_binned(self) -> bool:
        return self.classes is not None and bool(np.ptp(self.classes, axis=1).any())

    @property
    def codes(self) -> Floats:
        """Return the levels' numbers, as `pca` would count them. A missing level gets 0."""
        if self.classes is not None:
            codes = self.classes.mean(axis=1)
        else:
            coding = cast(LevelCoding, self.given.coding)
            real = slice(len(coding.levels) - coding.missing_level)
            labels, codes = pd.Series(coding.levels[real], dtype=object), coding.positions[real]
            if not not_numbers(labels).any():
                numbers = pd.to_numeric(labels).to_numpy(dtype=float)
                codes = numbers if (np.diff(numbers) > 0).all() else codes
        codes = (codes - codes[0]) / (np.ptp(codes) or 1.0) - 0.5
        return np.append(codes, [0.0] * self.given.coding.missing_level)

    def quantified(self, scores: Floats, weights: Floats) -> Column:
        """Return the column of these standard scores, whose coding gives new values theirs."""
        coding: Any = self.given.coding
        if self.classes is None:
            coding = ScoreCoding(coding, scores, numeric=False)
        else:
            knots, first = np.unique(self.classes, return_index=True)
            coding = RankCoding(coding, knots, scores[first // 2])
        total = self.answered(weights)
        divisor = variance_divisor(total, f"The scaling of column {quoted(self.given.name)}")
        known = Marginal(
            (scores.min(), scores.max()), Moments(total, 0.0, 0.0, (divisor / total) ** 0.5)
        )
        return self.given.changed(coding=coding, values=self.of_rows(scores), marginal=known)

    def of_rows(self, scores: Floats) -> Floats:
        return np.append(scores, np.nan).take(self.coded.values)

    def answered(self, weights: Floats) -> float:
        """Return the weight of the rows that have a value."""
        return float(
            weights.sum() - (weights[self.coded.missing].sum() if self.coded.n_missing else 0)
        )


def read_items(
    frame: pd.DataFrame, scaling: Any, notes: Notes, **rules: Any
) -> tuple[Table, list[Item]]:
    """Return the table as it was given, and its items. `rules` are those of `prepare_table`."""
    extra = known_names(rules["supplementary"], frame.columns, "supplementary")
    asked = _asked(scaling, frame.columns, extra)
    cells = len(frame) * sum(own != "numeric" for own in asked.values())
    check_memory("The quantified table", cells, _MOST_CELLS, "Take fewer rows or items.")

    def form(name: Hashable) -> Form | None:
        if (own := asked.get(name)) is None:
            return None
        if own == "ordinal":  # whose numbers need to be levels only for a missing one to join them
            few = rules["missing"] == "level" and plain(frame[name]).nunique() <= MOST_VALUES
            return "levels" if few else None
        if own != "numeric":
            return "levels"
        return None if kind_of(plain(frame[name])) in QUANTITIES else "numbers"

    def recode(column: Column) -> Column:
        return _ordered(column) if asked.get(column.name) == "ordinal" else column

    found = _non_answers(frame, asked, {*extra, *named_columns(frame, rules["row_weights"])})
    held = HeldNotes()  # which would say that a constant item was left out
    if found is not None:
        frame = found.removed(frame)
        found.report(held, 'To keep them as levels, scale those items as "nominal".')
    table = prepare_table(frame, held, form=form, recode=recode, **rules)
    if constant := [column.name for column in table.constants if column.name not in extra]:
        raise DataError(
            f"These items have a single answer, so there is nothing to scale: {listed(constant)}. "
            f"Drop them with {mention('drop', 'DataFrame.drop')}."
        )
    weights = table.weights
    items = in_parallel(lambda c: _item(c, asked.get(c.name), weights), table.active, len(weights))
    for message in held.messages:
        notes.warn(message)
    return replace(table, non_answers=found), items


def _asked(scaling: Any, names: pd.Index, extra: list[Hashable]) -> dict[Hashable, str]:
    """Return the scalings that the user chose, by active column."""
    if not isinstance(scaling, Mapping | pd.Series):
        check_choice("scaling, unless a dict by column,", scaling, (None, *get_args(Scaling)))
        return {name: scaling for name in names if scaling and name not in extra}
    scaling = dict(scaling.items())
    for name in known_names(scaling, names, "scaling"):
        check_choice(f"The scaling of {quoted(name)}", scaling[name], get_args(Scaling))
    return {name: own for name, own in scaling.items() if name not in extra}


def _non_answers(
    frame: pd.DataFrame, asked: Mapping[Hashable, str], inactive: set[Hashable]
) -> NonAnswers | None:
    """Return those of the ordinal items, and the numbers that a file labels as such."""
    seen, labelled = [], {name for name, own in file_codes(frame).items() if own.kept}
    for name, dtype in frame.dtypes.items():
        usual = "ordinal" if dtype.kind == "O" or name in labelled else ""
        if name in inactive or asked.get(name, usual) != "ordinal":
            continue
        kind = kind_of(cells := plain(frame[name]))
        if name in asked or name in labelled or kind == "ordered":
            # The rules need only the distinct values, so the rows are neither sorted nor counted.
            column = read_column(
                pd.Series(cells.unique(), name=name) if kind in QUANTITIES else cells
            )
            values = (
                np.sort(column.observed) if column.is_quantity else np.arange(column.extent[1] + 1)
            )
            own = Surveyed(column, values, np.ones(len(values)), len(cells), column.n_missing)
            seen += [own] if column.length > column.n_missing else []
    return non_answers_among(seen, frame) if seen else None


def _ordered(column: Column) -> Column:
    """Return text in the order of its numbers, of a known scale's words, or of a file's codes."""
    if column.kind not in ("text", "category"):
        return column
    levels = cast(LevelCoding, column.coding).levels
    if not not_numbers(labels := pd.Series(levels, dtype=object)).any():
        return in_order(column, levels[np.argsort(pd.to_numeric(labels).to_numpy())].tolist())
    if order := known_order(column):
        return in_order(column, order.levels)
    # Categories that nobody has put in order are sorted.
    arranged = (np.diff(sorted_order(levels)) < 0).any()
    return column.changed(kind="ordered") if arranged else column


def _item(column: Column, scaling: str | None, weights: Floats) -> Item:
    name = quoted(column.name)
    if column.is_quantity:
        return (
            _classed(column, weights) if scaling == "ordinal" else Item(column, "numeric", column)
        )
    coding = cast(LevelCoding, column.coding)
    count = len(coding.levels) - coding.missing_level
    if scaling == "ordinal" and column.kind in ("text", "category") and count > 2:
        raise DataError(
            f"Column {name} has no order, so it cannot be ordinal. Give it one with pandas."
            'Categorical(column, categories=[...], ordered=True), or scale it as "nominal".'
        )
    if column.kind in QUANTITIES and count > MOST_VALUES:
        raise DataError(
            f"Column {name} has {count:,} different values, too many for the levels of "
            f'{mention(scaling=scaling)}. Scale it as "ordinal" or "numeric", or bin it with '
            'pandas.cut. If the values are codes, use astype("category").'
        )
    return Item(column, scaling or ("ordinal" if column.kind == "ordered" else "nominal"), column)


def _classed(column: Column, weights: Floats) -> Item:
    """Return numbers as an ordinal item. Many go in classes of about equal weight."""
    cells, values = pd.factorize(column.values)
    order = values.argsort()
    classes = np.arange(len(values))
    if len(values) > MOST_VALUES:
        counts = np.bincount(cells + 1, weights)[1:][order]
        middles = (counts.cumsum() - counts / 2) / counts.sum()
        classes = np.unique(np.floor(MOST_VALUES * middles + MARGIN), return_inverse=True)[1]
    codes = np.full(len(values) + 1, -1, dtype=np.int8)
    codes[order] = classes
    levels = np.arange(classes[-1] + 1)
    ends = np.searchsorted(classes, levels[:, None] + [0, 1]) - [0, 1]
    coding = LevelCoding(int, levels, levels * 1.0)
    coded = Column(column.name, "ordered", coding, codes[cells])
    return Item(column, "ordinal", coded, values[order][ends])
