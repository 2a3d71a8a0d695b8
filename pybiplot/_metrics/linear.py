"""The active columns of a linear method must all be numbers."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import chain
from typing import Any, cast

import pandas as pd

from pybiplot._design.per_row import named_columns
from pybiplot._errors import DataError, Notes, listed, mention, mention_method, quoted
from pybiplot._frames.column_checks import numbers_as_text, reason_under
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.levels import LevelCoding
from pybiplot._frames.columns.many import read_columns
from pybiplot._frames.intake import check_size
from pybiplot._frames.missing_rule import CENTRED, MissingRule
from pybiplot._frames.non_answers import by_value, spelled_as_non_answers
from pybiplot._frames.prepare import prepare_table
from pybiplot._frames.printed_names import Printed, in_sentence
from pybiplot._frames.sparse import distinct_dtypes
from pybiplot._frames.table import Table
from pybiplot._metrics.auto.non_answers import find_non_answers
from pybiplot._metrics.terms import MetricPlan
from pybiplot._shortening import named

_PAIRWISE = f"left out of the correlations, and {CENTRED} for the scores"


def prepare_quantities(
    frame: pd.DataFrame,
    notes: Notes,
    method: str,
    way_out: str,
    *,
    missing: str,
    row_weights: Any = None,
    supplementary: Collection[Hashable] = (),
    covariates: Mapping[str, Any] | None = None,
) -> Table:
    """Return `prepare_table`'s table, or refuse unordered categories.

    Active booleans count as 0 and 1, and ordered categories by their codes.
    `way_out` tells the user what to do with the categories, short of changing the method.
    """
    check_size(frame)
    spared = {*supplementary, *named_columns(frame, row_weights)}
    names = frame.columns[:0]
    if any(dtype.kind not in "iufMm" for dtype in distinct_dtypes(frame)):
        names = frame.columns[[dtype.kind not in "iufMm" for dtype in frame.dtypes.tolist()]]
    others = read_columns(frame, set(names) - spared, lambda name: None)
    scored = {column.name for column in others if column.kind in ("boolean", "ordered")}
    categories = [
        column
        for column in others
        if not (column.is_quantity or column.name in scored)
        and not reason_under(missing, column, chosen=False)
    ]
    if categories:
        hints = "".join(
            f" Column {quoted(column.name)} is {what}, so it may only need pandas.to_numeric."
            for column in categories[:8]
            if (what := numbers_as_text(column))
        )
        raise DataError(
            f"{method} needs numbers, but these columns hold categories: "
            f"{listed(column.name for column in categories)}. {way_out}, or use "
            f"{mention_method('biplot')}, which maps numbers and categories together.{hints}"
        )
    _doubt_steps(frame, [column for column in others if column.kind == "ordered"], notes)
    rule = MissingRule(missing, _PAIRWISE) if missing == "pairwise" else None
    if method == "factor_analysis" and missing == "drop":
        advice = f"To use every answer, pass {mention(missing='pairwise')}."
        rule = MissingRule(missing, remark=advice)
    return prepare_table(
        frame,
        notes,
        missing=missing,
        row_weights=row_weights,
        covariates=covariates,
        rule=rule,
        supplementary=list(supplementary),
        form=lambda name: "numbers" if name in scored else None,
    )


def _doubt_steps(frame: pd.DataFrame, ordered: Sequence[Column], notes: Notes) -> None:
    """Warn of non-answers among ordered levels, which get a code like any other."""
    names = [c.name for c in ordered if spelled_as_non_answers(cast(LevelCoding, c.coding).levels)]
    if names and (found := find_non_answers(frame[names])):
        shown = {name: [f'"{level}"' for level in own] for name, own in found.values.items()}
        levels = list(dict.fromkeys(chain(*found.values.values())))
        notes.warn(
            f"These non-answers count as steps of their scales: {by_value(shown)}. Make them "
            f"missing first, as by reading the file with {mention(missing_values=levels)}."
        )


class LinearPlan(MetricPlan):
    """It standardises by default, and keeps whatever was read as numbers euclidean."""

    def __init__(self, names: pd.Index, scale: Any = "std", weights: Any = None) -> None:
        super().__init__(names, None, scale, weights, default_scale="std")

    def _choose(self, column: Column) -> tuple[Any, str]:
        if column.kind == "boolean" and column.is_quantity:
            return "euclidean", "booleans, as 0 and 1"
        if column.kind == "ordered" and column.is_quantity:
            return "euclidean", "ordered categories, by their codes"
        return super()._choose(column)


def remarks_on_codes(table: Table, printed: Printed) -> list[str]:
    """Return the remark that ordered categories were taken as numbers, if any were."""
    names = [column.name for column in table.active if column.kind == "ordered"]
    shown = named(in_sentence(printed, names), 4) if printed.keys() & names else listed(names)
    remark = (
        f"The ordered categories {shown} count by their codes: 1, 2, 3 and so on, or "
        "their labels where those are numbers."
    )
    return [remark] if names else []
