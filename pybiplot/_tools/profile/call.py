"""This is the call that describes an outcome by all the other columns."""

from typing import Any

import numpy as np
import pandas as pd

from pybiplot._design.per_row import named_columns
from pybiplot._errors import DataError, Notes, joined, quoted
from pybiplot._frames.column_checks import CONSTANT, reason_to_leave_out, reason_under
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import kind_of, plain
from pybiplot._frames.columns.levels import with_missing_level
from pybiplot._frames.columns.many import read_columns
from pybiplot._frames.columns.read import read_column
from pybiplot._frames.intake import as_frame, check_size
from pybiplot._frames.non_answers import NonAnswers
from pybiplot._frames.prepare import prepare_rows
from pybiplot._frames.printed_names import column_names, printed_names
from pybiplot._frames.sparse import rows_of
from pybiplot._metrics.auto.non_answers import find_non_answers
from pybiplot._options import checks_its_options
from pybiplot._results.own_clusters import doubt_own_clusters
from pybiplot._shortening import shortened
from pybiplot._tools.profile.associations import Outcome
from pybiplot._tools.profile.findings import findings
from pybiplot._tools.profile.result import Profile
from pybiplot._types import PerRow, TableLike

_UNNAMED, _LONGEST_CROSSED = "outcome", 28


@checks_its_options
def profile(data: TableLike, by: PerRow, *, row_weights: PerRow = None) -> Profile:
    """Find what goes with a grouping or a number, as FactoMineR's catdes and condes do.

    Parameters
    ----------
    data : DataFrame
        Numbers and categories. Each column is set against `by` on its own.
    by : column name, list of names, Series or array
        The outcome. Numbers and dates are a quantity, and all else is a grouping; so make codes
        such as 1 and 2 categories first. A list of names means their combinations.
    row_weights : column name, Series, array or Survey, optional
        Frequencies; or a `Survey`, whose design the tests then allow for. Columns that it names
        are not described; to have the strata described, pass them as a Series.

    Returns
    -------
    Profile
        It prints sentences, and has ``variables``, ``levels`` and ``plot``. `report` takes it.

    Notes
    -----
    Rows that lack the outcome are dropped, with a warning. A number is compared in the rows that
    have it, and the missing cells of a category are a level. Among numbers, a non-answer such as 88
    or "Don't know" counts as missing. That gets a warning, and so do constant columns and text that
    only labels the rows, which are left out.

    Columns are ranked by the deviance that they explain, less what chance would explain with so
    many levels. So neither a rare category, a column of many levels nor one that few rows have can
    lead by luck. The frames' p-values are not adjusted. The sentences name only what is significant
    at 5% after Bonferroni's adjustment for all columns, levels and groups. They go by the v-tests,
    since chi-square and F find too much where levels are rare or numbers skewed. Under a `Survey` a
    trait must also pass the test that ignores the design, since a small group with nobody at a
    level would seem to have no variance. Without one, a category also counts if its whole table
    passes an exact test, by simulation, at 0.5%.

    Examples
    --------
    >>> import pybiplot as pb
    >>> pb.profile(pb.datasets.load("iris"), "species").variables.round(3).head(2)
           variable statistic  value  p_value
    0  petal_length      eta2  0.941      0.0
    1   petal_width      eta2  0.929      0.0
    """
    frame, notes = as_frame(data), Notes()
    check_size(frame)
    if by is None:
        raise DataError("by must be a column name, a Series or an array; got None.")
    blanks = _non_answers(frame, named_columns(frame, row_weights))
    blanks.report(notes, "To keep one, make its column categorical.")
    frame = blanks.removed(frame)
    kept = prepare_rows(frame, notes, "drop", row_weights, {"by": by})
    given = kept.covariates["by"][kept.fitted]
    outcome = _outcome(given.rename(_UNNAMED) if given.name is None else given, kept.total)
    doubt_own_clusters(data, by, [outcome.name], notes)
    rows = kept.source.rows if kept.fitted.all() else rows_of(kept.source.rows, kept.fitted)
    taken = {*named_columns(frame, by), *named_columns(frame, row_weights)}
    if outcome.name in frame and _is_same(rows[outcome.name], given):
        taken.add(outcome.name)
    columns = _columns(rows, [name for name in frame.columns if name not in taken], notes)
    found = findings(Outcome(outcome, kept.weights, kept.source.sampling), columns)
    printed, crossed = printed_names([by, data]), named_columns(frame, by)
    if len(crossed) > 1 and printed.keys() & crossed:
        texts = list(map(str, column_names(printed, crossed)))
        printed[outcome.name] = " × ".join(shortened(texts, _LONGEST_CROSSED))
    rows_described = kept.source.input_positions[kept.fitted]
    return Profile(found, rows_described, blanks, printed, tuple(notes.messages))


def _non_answers(frame: pd.DataFrame, skipped: list[Any]) -> NonAnswers:
    """Return those among numbers, such as 88 on a scale to 10. In a category they are levels."""
    found = find_non_answers(frame, skipped)
    kinds = {name: kind_of(plain(frame[name])) for name in found.values}
    return found.of_columns(
        [
            name
            for name, kind in kinds.items()
            if kind == "number" or (kind == "text" and name in found.numeric)
        ]
    )


def _outcome(series: pd.Series, rows: float) -> Column:
    column = read_column(series)
    if (reason := reason_to_leave_out(column, False)) == CONSTANT:
        raise DataError(
            f"{quoted(series.name)} has the same value in every row, so nothing can go with it. "
            "Name a column that varies."
        )
    if reason or not (column.is_quantity or column.extent[1] + 1 < rows):
        raise DataError(
            f"Nearly every row has a level of its own in {quoted(series.name)}, so it makes no "
            "groups. Name a grouping, or convert numbers with pandas.to_numeric."
        )
    return column


def _is_same(column: pd.Series, outcome: pd.Series) -> bool:
    """Return whether the outcome was taken from this column, perhaps as another dtype."""
    return bool(np.array_equal(*(pd.factorize(own)[0] for own in (column, outcome))))


def _columns(rows: pd.DataFrame, names: list[Any], notes: Notes) -> list[Column]:
    """Return those that can describe an outcome, with a category's gaps as a level."""
    read = read_columns(rows, names, lambda _: None)
    useless = {c.name: why for c in read if (why := reason_under("level", c, chosen=False))}
    said = joined(f"{quoted(name)}: {why}" for name, why in useless.items())
    if len(useless) == len(read):
        detail = f" Left out were {said}." if useless else ""
        raise DataError(f"No column is left to describe the outcome by.{detail}")
    if useless:
        notes.warn(f"Columns left out of the profile: {said}.")
    return [c if c.is_quantity else with_missing_level(c) for c in read if c.name not in useless]
