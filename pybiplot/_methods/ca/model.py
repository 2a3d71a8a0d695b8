"""The model of a correspondence analysis adds its test, and reads counts off the map."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pybiplot._arrays import MARGIN, Floats
from pybiplot._errors import DataError
from pybiplot._frames.column_checks import IDENTIFIER
from pybiplot._frames.counts.wide import amounts
from pybiplot._frames.labels import all_positions
from pybiplot._frames.source import row_values
from pybiplot._memory import check_memory
from pybiplot._methods.ca.chi_square import CountTest, count_test
from pybiplot._methods.ca.points import Profiles
from pybiplot._results.frames import read_points
from pybiplot._results.model import Model
from pybiplot._results.parts import Part, Variable

_READING_RAW = (
    "The map shows the rows and the columns of a table of counts, and a row's total matters as "
    "well as its proportions. Rows that lie in the same place have similar counts. Between a row "
    "and a column, look at direction rather than distance: a row that lies far out on a column's "
    "side has more of it than the average row."
)
# In cells: all of a table that was given sparse, and whatever is asked for outright.
_MOST_UNASKED, _MOST_ASKED = 50_000_000, 500_000_000


class CAModel(Model):
    row_map: Profiles

    def __init__(self, profiles: Profiles, from_dask: bool = False) -> None:
        self.table, self.variant, self.points = profiles.table, profiles.variant, profiles.points
        super().__init__(self.variant.title, profiles.svd.spectrum, profiles)
        self.from_dask = from_dask
        self.how_to_read = _READING_RAW if self.variant.gamma < 1 else None

    @property
    def n_columns(self) -> int:
        return len(self.points["columns"].labels)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        own, kept = self.points["columns"], self.spectrum.kept
        return super().parts() | {
            "columns": partial(own.part, own.coordinates, kept),
            "variables": partial(own.part, own.weights[:, None] * own.coordinates**2, kept),
        }

    def _per_input_column(self, values: Floats) -> Floats:
        spread = np.zeros(len(self.table.columns.labels))
        spread[self.table.columns.shown] = values
        return spread

    def variables(self) -> list[Variable]:
        side, points = self.table.columns, self.points["columns"]
        metric = "euclidean" if self.variant.nonsymmetric else "chisquare"
        reasons = np.select(
            [side.shaping, side.supplementary, side.active],
            ["counts", "supplementary", "left out: not in the subset"],
            "left out: empty",
        )
        measures = (
            self._per_input_column(values).tolist()
            for values in (
                ~points.supplementary / points.weights,
                points.inertias,
                points.part(points.coordinates, self.spectrum.kept).measure().cos2.sum(axis=1),
            )
        )
        found = [
            Variable(name, str(dtype), reason, metric if shown else None, 1.0, *numbers)
            for name, dtype, reason, shown, *numbers in zip(
                side.labels, self.table.dtypes, reasons.tolist(), side.shown, *measures, strict=True
            )
        ]
        for position, name, dtype in self.table.identifiers:
            found.insert(position, Variable(name, str(dtype), f"left out: {IDENTIFIER}"))
        return found

    def variable_extras(self) -> Mapping[str, Mapping[Hashable, float]]:
        side = self.table.columns
        masses = side.totals * side.active / self.table.total
        return {"mass": dict(zip(side.labels, masses.tolist(), strict=True))}

    @property
    def is_subset(self) -> bool:
        return self.table.rows.is_subset or self.table.columns.is_subset

    @cached_property
    def test(self) -> CountTest:
        known = self.variant.name in ("relative", "raw") and not self.is_subset
        inertia = self.spectrum.total if known else None
        return count_test(self.table, self.variant.gamma == 0, inertia)

    def glance(self) -> dict[str, Any]:
        test = self.test.frame().to_dict("records")[0]
        variant = {"variant": self.variant.name, "gamma": self.variant.gamma}
        return {**variant, "total": self.table.total, **test}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"test": self.test.frame()}

    def remarks(self) -> list[str]:
        test = self.test
        null = "every column is spread evenly over the rows"
        null = null if test.uniform else "rows and columns are independent"
        scope = ", in the whole table and not only the subset" if self.is_subset else ""
        remarks = [f"The test is Pearson's, of the hypothesis that {null}{scope}."]
        least = (test.rows.mean() if test.uniform else test.rows.min()) / self.table.total
        if not test.whole:
            remarks[0] += " It holds for counts only, and these are not whole numbers."
        elif least * test.columns.min() < 5:
            remarks[0] += " Some expected counts are under 5; simulate_test() is valid even so."
        if self.variant.name == "relative" and self.spectrum.kept[0] > 1 - MARGIN:
            remarks.append(
                "An eigenvalue of 1 means that the table falls into blocks that share no counts. "
                "Its dimension only separates them, so map each block by itself."
            )
        return remarks


def fitted_table(model: CAModel, points: Any, totals: Any) -> pd.DataFrame:
    """Return n × row mass × (the average profile + the point's departure from it)."""
    table, rows, columns = model.table, model.points["rows"], model.points["columns"]
    if points is None:
        coordinates, index = rows.coordinates, rows.labels.copy()
    else:
        coordinates, index = read_points(points, model.n_components)
    side = table.columns
    listed = side.shown | ~side.active  # an empty column is read as zeros
    cells, most = len(coordinates) * int(listed.sum()), _MOST_ASKED
    if points is None:
        most = _MOST_UNASKED if sparse.issparse(table.values) else cells
    way_out = "Ask for some rows at a time, as in inverse_transform(fit.rows.head(100))."
    check_memory(f"The fitted table would be dense: {cells:,} cells", cells, most, way_out)
    if totals is None:
        labelled = points is None or isinstance(points, pd.DataFrame | pd.Series)
        totals = _own_totals(model, index if labelled else None)
    sizes = table.total * model.row_map.row_masses(_given_totals(totals, index))[:, None]
    loadings = np.zeros((1 + model.n_components, listed.sum()))
    loadings[:, side.shown[listed]] = np.vstack(
        [columns.masses, columns.mapped("rowgab", "columns", model.spectrum.kept).T]
    )
    fitted = np.hstack([sizes, sizes * coordinates]) @ loadings
    return pd.DataFrame(fitted, index=index, columns=side.labels[listed], copy=False)


def _own_totals(model: CAModel, index: pd.Index | None) -> Any:
    """Return the totals of the fitted rows with these labels, or else the average row's."""
    rows = model.points["rows"]
    positions = None if index is None else all_positions(index, rows.labels, one_to_one=False)
    if positions is not None:
        return rows.totals[positions]
    return model.table.total / model.table.rows.active.sum()


def _given_totals(totals: Any, index: pd.Index) -> Floats:
    if not pd.api.types.is_list_like(totals):
        totals = np.full(len(index), totals)
    values = amounts(row_values(pd.DataFrame(index=index), totals, "totals").rename("totals"))
    if not (np.isfinite(values) & (values >= 0)).all():
        raise DataError("totals must be finite numbers of at least 0.")
    return values
