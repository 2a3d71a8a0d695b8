"""From a user's frame to a Table: the one place where awkward input is dealt with."""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Mask
from pybiplot._errors import DataError, Notes, joined, quoted
from pybiplot._frames import screening
from pybiplot._frames.coding import Column
from pybiplot._frames.columns import Form, read_column
from pybiplot._frames.intake import check_size, known_names, looks_like_distances, own_copy
from pybiplot._frames.levels import with_missing_level
from pybiplot._frames.source import RowSource, named_column, row_frequencies, row_values
from pybiplot._frames.table import (
    NewRows,
    Table,
    centred_message,
    describe_gaps,
    dropped_message,
    encode_columns,
    missing_error,
)
from pybiplot._options import check_choice
from pybiplot._parallel import in_parallel

MISSING_RULES = ("center", "drop", "level", "raise")


def prepare_table(
    frame: pd.DataFrame,
    notes: Notes,
    *,
    missing: str,
    row_weights: Any = None,
    supplementary: Any = None,
    companions: Mapping[str, Any] | None = None,
    form: Callable[[Hashable], Form | None] = lambda name: None,
    chosen: Collection[Hashable] | None = None,
) -> Table:
    """Validate, copy and encode a frame that came through `as_frame`.

    `companions` maps options such as "groups" to what the user passed; they lose the same rows
    as the data. `form` says which columns to read as numbers or as levels, whatever they hold.
    `chosen` columns, whose metric the user named, stay even if constant or identifiers; it is
    None for a method that takes no metrics.
    """
    check_choice("missing", missing, MISSING_RULES)
    check_size(frame)
    frame = own_copy(frame)
    given = {option: spec for option, spec in (companions or {}).items() if spec is not None}
    beside = {option: row_values(frame, spec, option) for option, spec in given.items()}
    weights = row_frequencies(frame, row_weights, allow_missing=missing == "drop")
    roles = {
        name: f"used as {option}"
        for option, spec in {**given, "row_weights": row_weights}.items()
        for name in named_column(frame, spec)
    }
    passive = set(known_names(supplementary, frame.columns, "supplementary"))
    if looks_like_distances(frame):
        notes.warn(
            "The data look like a square matrix of distances, but are analysed as variables. "
            "To map distances, use pybiplot.pcoa."
        )

    reader = _Reader(form, set(chosen or ()), missing == "level")
    columns = reader.read(frame, [name for name in frame.columns if name not in roles])
    gaps = {option: values.isna().to_numpy() for option, values in beside.items()}
    gaps["row_weights"] = np.isnan(weights)
    kept = _kept_rows(frame.index, columns, passive, gaps, missing, notes)
    source = RowSource(frame, None if kept.all() else kept)
    weights = weights if source.kept is None else weights[kept]
    fitted = weights > 0
    n_fitted = np.count_nonzero(fitted)
    if n_fitted < 2:
        cause = "have a positive weight" if kept.all() else "are complete enough to keep"
        raise DataError(f"Fewer than two rows {cause}. A map needs at least two rows.")
    if n_fitted < len(frame):
        columns = reader.read(source.rows[fitted], [column.name for column in columns])

    active = [column for column in columns if column.name not in passive]
    if not active:
        _refuse_no_columns(reader.useless)
    reader.report(notes, advise=chosen is not None)
    _report_missing(columns, notes)
    return Table(
        source=source,
        fitted=fitted,
        weights=weights if fitted.all() else weights[fitted],
        active=active,
        supplementary=[column for column in columns if column.name in passive],
        constants=reader.constants,
        left_out={**roles, **{name: f"left out: {why}" for name, why in reader.useless.items()}},
        companions={option: values[kept] for option, values in beside.items()},
        missing=missing,
        weightless=None if fitted.all() else _weightless(source.rows[~fitted], active, notes),
    )


@dataclass
class _Reader:
    """Reads columns, and remembers those that it set aside."""

    form: Callable[[Hashable], Form | None]
    chosen: set[Hashable]
    missing_as_level: bool
    useless: dict[Hashable, str] = field(default_factory=dict)
    constants: list[Column] = field(default_factory=list)
    doubts: dict[Hashable, list[str]] = field(default_factory=dict)

    def read(self, frame: pd.DataFrame, names: list[Hashable]) -> list[Column]:
        wanted = set(names)
        series = [series for name, series in frame.items() if name in wanted]
        columns = in_parallel(lambda s: read_column(s, self.form(s.name)), series, len(frame))
        return [column for column in map(self._screen, columns) if column is not None]

    def _screen(self, plain: Column) -> Column | None:
        column = plain
        name, chosen = column.name, column.name in self.chosen
        reason = screening.reason_to_leave_out(column, chosen)
        if self.missing_as_level and not column.is_quantity:
            column = with_missing_level(column)
            if reason == screening.CONSTANT and plain.n_missing:
                reason = None
        numbers = None if chosen or reason == screening.EMPTY else screening.numbers_as_text(plain)
        self.doubts[name] = []
        if reason == screening.CONSTANT:
            self.constants.append(column)
        elif reason and numbers:
            reason = f"{numbers}, so it needs pandas.to_numeric"
        if reason:
            self.useless[name] = reason
            return None
        if numbers:
            self.doubts[name].append(
                f"Column {quoted(name)} is {numbers}. It is analysed as categories; if it is a "
                "measurement, convert it with pandas.to_numeric."
            )
        if twins := screening.similar_levels(plain):
            self.doubts[name].append(twins)
        return column

    def report(self, notes: Notes, advise: bool) -> None:
        if self.useless:
            returnable = advise and set(self.useless.values()) != {screening.EMPTY}
            advice = " To keep a column, name its metric in metrics=." if returnable else ""
            notes.warn(f"Columns left out: {_described(self.useless)}.{advice}")
        for doubts in self.doubts.values():
            for doubt in doubts:
                notes.warn(doubt)


def _described(useless: Mapping[Hashable, str]) -> str:
    return joined((f"{quoted(name)}: {reason}" for name, reason in useless.items()), 20)


def _refuse_no_columns(useless: Mapping[Hashable, str]) -> None:
    detail = f" Left out were {_described(useless)}." if useless else ""
    raise DataError(
        f"No column is left to make a map from.{detail} At least one column must vary, and be "
        "neither supplementary nor used for weights or groups."
    )


def _kept_rows(
    index: pd.Index,
    columns: list[Column],
    passive: set[Hashable],
    companion_gaps: Mapping[str, Mask],
    missing: str,
    notes: Notes,
) -> Mask:
    """A row with a missing group has no centre to go to, so only "drop" can deal with it."""
    gaps: dict[Any, Mask] = {name: where for name, where in companion_gaps.items() if where.any()}
    if missing in ("drop", "raise"):
        # A supplementary column does not shape the map, so it costs no row.
        spared = passive if missing == "drop" else set()
        gaps |= {c.name: c.missing for c in columns if c.n_missing and c.name not in spared}
    if not gaps:
        return np.ones(len(index), dtype=bool)
    if missing != "drop":
        raise missing_error(gaps, index)
    kept = ~np.logical_or.reduce(list(gaps.values()))
    if kept.sum() >= 2:
        notes.warn(dropped_message(gaps, index[~kept]))
    return kept


def _report_missing(columns: list[Column], notes: Notes) -> None:
    levelled = {
        column.name: column.values == column.extent[1]
        for column in columns
        if getattr(column.coding, "missing_level", False)
    }
    centred = {column.name: column.missing for column in columns if column.n_missing}
    sentences = []
    if levelled:
        sentences.append(f"Missing values in {describe_gaps(levelled)} were made a level.")
    if centred:
        sentences.append(centred_message(centred))
    if sentences:
        notes.warn(" ".join(sentences))


def _weightless(rows: pd.DataFrame, active: list[Column], notes: Notes) -> NewRows:
    values, strangers = encode_columns(rows, active)
    if strangers:
        notes.warn(
            f"Levels that only rows of weight 0 hold were treated as missing: {joined(strangers)}."
        )
    return NewRows(rows.index, values, np.ones(len(rows), dtype=bool))
