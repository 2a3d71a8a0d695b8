"""The explanatory table is lined up with the rows that it is to explain."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Mask
from pybiplot._errors import DataError, Notes, counted, joined, listed, mention, quoted
from pybiplot._frames.column_checks import (
    CONSTANT,
    IDENTIFIER,
    numbers_as_text,
    reason_to_leave_out,
    similar_levels,
)
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.explanatory.formula import Formula, parse
from pybiplot._frames.explanatory.matrix import ModelMatrix
from pybiplot._frames.intake import as_frame, own_copy
from pybiplot._frames.labels import is_name, known_names, matched
from pybiplot._frames.missing_rule import MissingRule
from pybiplot._frames.source import RowSource

_BY_POSITION = "To match rows by position, give both tables the same index."


def own_columns(explanatory: Any, names: pd.Index | None) -> list[Hashable]:
    """Return the data's own columns that `explanatory` names, if it is no table."""
    if hasattr(explanatory, "shape") and not isinstance(explanatory, pd.Index):
        return []
    if explanatory is None or names is None or isinstance(explanatory, Mapping):
        or_names = "" if names is None else ", or the names of some of their columns"
        raise DataError(
            f"explanatory must be a table with one row for each row of the data{or_names}; got "
            f"{type(explanatory).__name__}. Wrap it in pandas.DataFrame."
        )
    if not (found := known_names(explanatory, names, "explanatory")):
        raise DataError("explanatory names no column.")
    return found


def aligned(explanatory: Any, index: pd.Index, labelled: bool, notes: Notes | None) -> pd.DataFrame:
    """Return a copy with the data's rows: by label, or by position if either table has none.

    The `notes`, if any, hear of rows that the data lack.
    """
    frame = as_frame(explanatory, "explanatory")
    if not frame.shape[1]:
        raise DataError("The explanatory table has no columns.")
    if not (labelled and isinstance(explanatory, pd.DataFrame | pd.Series)):
        if len(frame) != len(index):
            raise DataError(
                f"The explanatory table has {counted(len(frame), 'row')} and the data have "
                f"{len(index):,}. Without labels on both, rows are matched by position."
            )
    elif not frame.index.equals(index):
        positions = matched(
            index,
            frame.index,
            repeated="The two tables' rows cannot be matched, because the explanatory table's "
            f"index repeats labels. {_BY_POSITION}",
            absent="The explanatory table has no row for {}, and its own rows are labelled "
            f"{listed(frame.index, 3).replace('{', '{{').replace('}', '}}')}. {_BY_POSITION}",
            one_to_one=False,
        )
        if notes and len(spare := frame.index.delete(np.unique(positions))):
            notes.warn(
                f"Left out {counted(len(spare), 'row')} of the explanatory table that the data "
                f"lack: {listed(spare)}."
            )
        frame = frame.take(positions)
    return own_copy(frame).set_axis(index.copy())


def read_formula(frame: pd.DataFrame, text: str | None, notes: Notes) -> Formula:
    """Return the formula. The default one, and a dot, leave out constants and identifiers."""
    names = list(frame.columns)
    wanted = names if text is None else parse(text, names, names).columns
    reasons = {name: reason_to_leave_out(read_column(frame[name]), False) for name in wanted}
    useful = [name for name in names if not reasons.get(name)]
    if not useful and text is None:
        raise DataError(f"No explanatory column is left. Left out were {_with_reasons(reasons)}.")
    formula = Formula.additive(useful) if text is None else parse(text, names, useful or names)
    if unused := {name: why for name, why in reasons.items() if name not in formula.columns}:
        advice = f" To keep one, name it in {mention(formula=...)}." * (
            IDENTIFIER in unused.values()
        )
        notes.warn(f"Explanatory columns left out: {_with_reasons(unused)}.{advice}")
    return formula


def _with_reasons(reasons: Mapping[Hashable, str | None]) -> str:
    return joined((f"{quoted(name)}: {why}" for name, why in reasons.items()), 20)


def complete_rows(
    frame: pd.DataFrame, missing: str, notes: Notes, others: Mapping[Any, Mask], least: int = 2
) -> Mask:
    """Return the rows without gaps, here or in the `others`. No rule fills an explanatory cell."""
    gaps = {name: series.isna().to_numpy() for name, series in frame.items()}
    gaps |= {name: where | gaps.get(name, False) for name, where in others.items()}
    rule = MissingRule("raise" if missing == "raise" else "drop")
    return rule.complete_rows(gaps, frame.index, notes.warn, least)


def model_matrix(formula: Formula, frame: pd.DataFrame, notes: Notes) -> ModelMatrix:
    """Return the matrix of complete rows, and warn of text that looks unintended."""
    matrix = ModelMatrix(formula, frame)
    for own in matrix.factors.values():
        column = own.columns[0]
        if own.factor.code == "_0" and reason_to_leave_out(column, False) != CONSTANT:
            if (what := numbers_as_text(column)) and column.kind == "text":
                notes.warn(
                    f"The explanatory column {quoted(column.name)} is {what}. It is taken as "
                    "categories; if it is a measurement, convert it with pandas.to_numeric."
                )
            if twins := similar_levels(column):
                notes.warn(twins)
    return matrix


@dataclass(frozen=True, eq=False)
class ExplainedSource(RowSource):
    """An option such as `hue` or `strata` may name an explanatory column too."""

    explanatory: pd.DataFrame = field(kw_only=True)  # with the rows of `frame`
    complete: Mask = field(kw_only=True)  # which of the input's rows those are

    def lookup(self, spec: Any, option: str) -> pd.Series:
        names: Sequence[Hashable] = [*self.frame.columns, *self.explanatory.columns]
        if is_name(spec, self.explanatory.columns):
            spec = self.explanatory[spec]
        elif not pd.api.types.is_list_like(spec):
            known_names(spec, names[::-1], option)
        elif len(spec) == len(self.complete) > len(self.frame) and getattr(spec, "ndim", 1) == 1:
            own = spec if isinstance(spec, pd.Series) else pd.Series(spec)
            if not isinstance(spec, pd.Series) or own.index[self.complete].equals(self.frame.index):
                spec = own[self.complete].set_axis(self.frame.index)
        return super().lookup(spec, option)
