"""A user's frame becomes a Table. This is the one place that deals with awkward input."""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import Mask
from pybiplot._design.labels import known_names
from pybiplot._design.per_row import named_columns, row_frequencies, row_values, survey_groups
from pybiplot._design.sampling import Sampling
from pybiplot._design.survey import Survey
from pybiplot._design.weights import doubt_frequencies
from pybiplot._errors import Notes, joined
from pybiplot._frames.column_checks import ROW_WEIGHTS, ColumnChecks, doubt_roles
from pybiplot._frames.columns.block import Member
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.many import read_columns
from pybiplot._frames.columns.read import Form
from pybiplot._frames.dask.first_pass import Sample
from pybiplot._frames.dask.prepare import prepare_partitions
from pybiplot._frames.intake import check_size, own_copy, square_doubt
from pybiplot._frames.missing_rule import MissingRule, too_few_rows
from pybiplot._frames.roles.role import Role
from pybiplot._frames.source import RowSource
from pybiplot._frames.sparse import rows_of
from pybiplot._frames.table import KeptRows, NewRows, Table, encode_columns
from pybiplot._frames.zeros import with_zeros

Missing = Literal["center", "drop", "level", "raise"]
MissingOrZero = Literal[Missing, "zero"]
MissingOrImputed = Literal[Missing, "impute"]
AnyMissing = Literal[MissingOrZero, "impute"]


def prepare_table(
    frame: pd.DataFrame,
    notes: Notes,
    *,
    missing: str,
    row_weights: Any = None,
    supplementary: Any = None,
    covariates: Mapping[str, Any] | None = None,
    form: Callable[[Hashable], Form | None] = lambda name: None,
    chosen: Collection[Hashable] | None = None,
    staying: Collection[Hashable] = (),
    tabulated: Callable[[Hashable], bool] = lambda name: False,
    rule: MissingRule | None = None,
    recode: Callable[[Column], Column] = lambda column: column,
    left_out: Mapping[Hashable, str | Role] | None = None,
    intended: Collection[Hashable] = (),
    amounts: bool = False,
) -> Table:
    """Validate, copy and encode a frame that came through `as_frame`.

    `covariates` maps options such as "groups" to what the user passed; they lose the same rows
    as the data. `form` says which columns to read as numbers or as levels, whatever they hold.
    `chosen` columns, whose metric the user named, stay even if constant or identifiers; it is
    None for a method that takes no metrics, which may list such columns in `staying`. `tabulated`
    matters only for the `Sample` of a Dask frame: it says which columns of numbers get a metric
    that works on their distinct values. `rule` words `missing` in another way. `recode` may
    change a column as soon as it is read. `left_out` names columns not to read, with the reason.
    A column that looks like no measurement draws a warning, unless it is `intended`; `amounts` says
    that all should be counts of like things.
    """
    check_size(frame)
    rule = rule or MissingRule(missing)
    given = {option: spec for option, spec in (covariates or {}).items() if spec is not None}
    roles = {
        name: f"used as {option}"
        for option, spec in given.items()
        for name in named_columns(frame, spec)
    }
    supplementary = set(known_names(supplementary, frame.columns, "supplementary"))
    roles = _weighting(frame, row_weights, supplementary) | roles
    useless = dict(left_out or {})
    checks = ColumnChecks(form, chosen, set(staying), rule, roles, supplementary, recode, useless)
    if isinstance(frame, Sample):
        table = prepare_partitions(frame, notes, checks, given, tabulated)
        doubt_roles(table, notes, intended, amounts)
        return table
    if doubt := square_doubt(frame):
        notes.warn(doubt)

    names = checks.candidates(frame)
    frame = with_zeros(own_copy(frame), missing, notes.warn, set(names))
    columns = checks.usable(read_columns(frame, names, form))
    gaps: dict[Any, Mask] = {}
    if missing in ("drop", "raise"):
        # A supplementary column does not shape the map, so it costs no row.
        spared = supplementary if missing == "drop" else set()
        gaps = {c.name: c.missing for c in columns if c.n_missing and c.name not in spared}
    found = prepare_rows(frame, notes, missing, row_weights, given, gaps, rule)
    rows, fitted = found.source.rows, found.fitted
    if len(found.weights) < len(frame):
        names = [column.name for column in columns]
        columns = checks.usable(
            read_columns(rows if fitted.all() else rows_of(rows, fitted), names, form)
        )

    checks.report(notes, columns, _were_missing(columns))
    table = checks.table(
        columns, found.source, fitted=fitted, weights=found.weights, covariates=found.covariates
    )
    doubt_roles(table, notes, intended, amounts)
    if fitted.all():
        return table
    return replace(table, weightless=_weightless(rows_of(rows, ~fitted), table.active, notes))


def _weighting(frame: pd.DataFrame, spec: Any, extra: Collection[Hashable]) -> dict[Hashable, str]:
    """Return the columns that `row_weights` takes. Strata and units may be supplementary too."""
    weights = named_columns(frame, spec.weights if isinstance(spec, Survey) else spec)
    design = [name for name in named_columns(frame, spec) if name not in extra]
    roles = dict.fromkeys(design, "used as the survey's design")
    return roles | dict.fromkeys(weights, ROW_WEIGHTS)


def prepare_rows(
    frame: pd.DataFrame,
    notes: Notes,
    missing: str,
    row_weights: Any = None,
    covariates: Mapping[str, Any] | None = None,
    gaps: Mapping[Any, Mask] | None = None,
    rule: MissingRule | None = None,
) -> KeptRows:
    """Return the rows that have a weight, every covariate, and none of the `gaps`.

    A row with a missing group has no centre to go to, so only the rule "drop" can deal with it.
    """
    given = {option: spec for option, spec in (covariates or {}).items() if spec is not None}
    beside = {option: row_values(frame, spec, option) for option, spec in given.items()}
    weights = row_frequencies(frame, row_weights, allow_missing=missing == "drop")
    own: dict[Any, Mask] = {option: values.isna().to_numpy() for option, values in beside.items()}
    own |= {"row_weights": np.isnan(weights), **(gaps or {})}
    kept = (rule or MissingRule(missing)).complete_rows(own, frame.index, notes.warn, least=2)
    fitted = kept & (weights > 0)
    if np.count_nonzero(fitted) < 2:
        raise too_few_rows(
            "have a positive weight" if kept.all() else "are complete enough to keep"
        )
    sampling = None
    if isinstance(row_weights, Survey):
        sampling = Sampling.of(weights, fitted, notes, **survey_groups(frame, row_weights))
        weights = sampling.weights
    elif not fitted.all():
        weights = weights[fitted]
    if sampling is None and row_weights is not None:
        doubt_frequencies(weights, float(weights.sum()), notes)
    source = RowSource(frame, None if kept.all() else kept, sampling=sampling)
    if source.kept is not None:
        fitted, beside = fitted[kept], {option: own[kept] for option, own in beside.items()}
    return KeptRows(source, fitted=fitted, weights=weights, covariates=beside)


def _were_missing(columns: list[Column]) -> dict[Hashable, int]:
    columns = [c for c in columns if type(c) is not Member or not c.block.complete]
    levelled = (c for c in columns if not isinstance(c, Member) and c.coding.missing_level)
    counts = {c.name: int(np.count_nonzero(c.values == c.extent[1])) for c in levelled}
    return {
        c.name: counts.get(c.name, c.n_missing) for c in columns if c.n_missing or c.name in counts
    }


def _weightless(rows: pd.DataFrame, active: list[Column], notes: Notes) -> NewRows:
    values, strangers = encode_columns(rows, active)
    if strangers:
        notes.warn(
            f"Levels that only rows of weight 0 hold were treated as missing: {joined(strangers)}."
        )
    return NewRows(rows.index, values, np.ones(len(rows), dtype=bool))
