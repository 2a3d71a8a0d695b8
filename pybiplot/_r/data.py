"""The rows that a fit should have used are found in the user's own table."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._design.labels import all_positions
from pybiplot._design.survey import Survey
from pybiplot._errors import DataError, listed
from pybiplot._frames.source import RowSource
from pybiplot._memory import check_memory
from pybiplot._r import plain
from pybiplot._r.convert import Labelled
from pybiplot._results.fit import Fit


@dataclass(frozen=True, eq=False)
class Given:
    """It holds the user's own cells, in the rows that are complete enough and have a weight."""

    columns: dict[Hashable, pd.Series]  # that are on the map, in the table's order
    active: list[Hashable]
    weights: Floats
    groups: pd.Series | None
    rows: Mask  # over the table's rows
    options: Mapping[str, Any]

    @property
    def supplementary(self) -> list[Hashable]:
        """Return the names of the columns that do not shape the map."""
        return [name for name in self.columns if name not in self.active]

    def scores(self, names: list[Hashable]) -> Floats:
        """Return some columns as a matrix of numbers, each less its least value."""
        return np.column_stack([plain.numbers(self.columns[name], True) for name in names])

    def level_codes(self, name: Hashable, levels: pd.DataFrame | None = None) -> Floats:
        """Return a column's codes in the order of a fit's `levels`. A missing level is the last."""
        series, labels = self.columns[name], []
        if levels is not None:
            pairs = zip(levels["variable"], levels["level"], strict=True)
            labels = [level for variable, level in pairs if variable == name]
        codes = plain.codes(series, labels)
        if self.options.get("missing") == "level":
            listed_last = bool(labels) and len(labels) not in codes
            codes[np.isnan(codes)] = len(labels) if listed_last else np.nanmax([0, *codes]) + 1
        return codes

    def group_codes(self, labels: pd.Index) -> Floats:
        """Return each row's place among the groups' `labels`, from 1."""
        codes = plain.codes(self.groups, labels)
        if set(codes) != set(range(1, len(labels) + 1)):
            raise DataError("The data do not hold the groups that the fit had.")
        return codes


def given_table(fit: Fit, data: Any) -> Given:
    """Return the user's table under the call's options. The fit only says which columns it used."""
    options, source, variables = fit._call.explicit.options, fit._model.source, fit.variables
    frame = taken_rows(source, plain.frame_of(data))
    used = variables["metric"].notna() | (variables["reason"] == "supplementary")
    names = variables.loc[used, "variable"].tolist()
    if (table := fit._model.row_map.typed) and not len(variables):  # a map of its distances alone
        names = [column.name for column in table.active]
    if absent := [name for name in names if name not in set(frame.columns)]:
        raise DataError(f"The data lack columns that the fit used: {listed(absent)}.")
    if not frame.columns.is_unique:
        raise DataError("The data repeat a column's name. Pass the data that the fit was given.")
    if len(frame) != len(source.frame):
        raise DataError(
            f"The fit was made from {len(source.frame):,} rows, and the data have {len(frame):,}. "
            "Pass the data that the fit was given."
        )
    if table and table.non_answers:
        frame = table.non_answers.removed(frame)
    order = all_positions(source.frame.index, frame.index)
    frame, filled = (
        (table if order is None else table.iloc[order]).set_axis(source.frame.index)
        for table in (plain.with_zeros(frame, rule) for rule in (None, options.get("missing")))
    )
    columns = {name: filled[name] for name in names}
    weightless = [name for name, weight in by_column(options.get("weights")).items() if not weight]
    extra = {*plain.chosen(options.get("supplementary"), frame.columns), *weightless}
    active = [name for name in names if name not in extra]
    design = options.get("permutations")
    specs = {name: options.get(name) for name in ("row_weights", "groups", "strata", "plots")}
    if isinstance(survey := specs["row_weights"], Survey):
        specs |= {"row_weights": survey.weights, "its strata": survey.strata, "psu": survey.psu}
    specs |= {f"own {name}": getattr(design, name, None) for name in ("strata", "plots")}
    beside = {
        name: plain.per_row(frame, spec, source.labels.given)
        for name, spec in specs.items()
        if spec is not None
    }
    weights = plain.numbers(beside.get("row_weights", pd.Series(np.ones(len(frame)))))
    rows = weights > 0
    if options.get("missing") == "drop":
        for series in (*map(columns.__getitem__, active), *beside.values()):
            rows &= series.notna().to_numpy()
        if source.kept is not None:
            # A column may cost rows first, and be left out afterwards for being constant.
            rows &= source.kept | filled.notna().all(axis=1).to_numpy()
    if isinstance(survey, Survey):
        weights = weights / weights[rows].mean()
    columns = {name: series[rows] for name, series in columns.items()}
    if options.get("missing") == "impute":
        columns |= _imputed(fit, {name: columns[name] for name in active}, rows)
    groups = beside["groups"][rows] if "groups" in beside else None
    return Given(columns, active, weights[rows], groups, rows, options)


def taken_rows(source: RowSource, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the data's rows that a fit took, since they have values in its explanatory table."""
    if source.taken is None or len(frame) != len(source.taken):
        return frame
    order = all_positions(source.frame.index, frame.index, one_to_one=False)
    return frame[source.taken] if order is None else frame.iloc[order]


def numbered(columns: Iterable[Any]) -> dict[str, Any]:
    """Return values as R's list, under names that any number of them keep their order by."""
    return {f"V{position:05}": column for position, column in enumerate(columns)}


def _imputed(fit: Any, columns: dict[Hashable, pd.Series], rows: Mask) -> dict[Hashable, pd.Series]:
    """Return the columns that have gaps, with the fit's cells in them. R checks only the map."""
    if mixed := [column.name for column in fit._model.row_map.typed.active if column.mixed]:
        raise DataError(
            f"R has no counterpart of a map with imputed levels, as in {listed(mixed)}. Check a "
            "fit of this one's completed table."
        )
    completed, filled = fit.completed, {}
    for name, cells in columns.items():
        if (gaps := cells.isna().to_numpy()).any():
            fills = plain.dense(completed[name])[rows]
            filled[name] = fills.where(gaps, cells.astype(fills.dtype).array)
    return filled


def by_column(option: Any) -> dict[Hashable, Any]:
    """Return an option that was given by column as a dict, and any other as an empty one."""
    return dict(option.items()) if isinstance(option, Mapping | pd.Series) else {}


def check_room(cells: float, what: str, most: float = 5e7) -> None:
    """Refuse a matrix that pybiplot avoids, and of which R would hold several copies."""
    check_memory(f"In R, each copy of {what}", cells, most, "Use a fit of a sample of the rows.")


def labelled_rows(fit: Fit, prefix: str) -> Labelled:
    """Return the rows' coordinates, with the dimensions named as R's own class names them."""
    rows = fit.rows
    return Labelled(rows.to_numpy(), rows.index, [f"{prefix}{k + 1}" for k in range(rows.shape[1])])
