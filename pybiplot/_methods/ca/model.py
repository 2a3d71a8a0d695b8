"""The model of a correspondence analysis adds its test."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from pybiplot._arrays import MARGIN
from pybiplot._errors import Notes
from pybiplot._methods.ca import columns
from pybiplot._methods.ca.chi_square import CountTest, count_test
from pybiplot._methods.ca.points import Profiles
from pybiplot._results.model import Model
from pybiplot._results.parts import Part, Variable
from pybiplot._results.whole import Whole

_READING_RAW = (
    "The map shows the rows and the columns of a table of counts, and a row's total matters as "
    "well as its proportions. Rows that lie in the same place have similar counts. Between a row "
    "and a column, look at direction rather than distance: a row that lies far out on a column's "
    "side has more of it than the average row."
)


class CAModel(Model):
    row_map: Profiles

    def __init__(self, profiles: Profiles, from_dask: bool = False) -> None:
        self.table, self.variant, self.points = profiles.table, profiles.variant, profiles.points
        self.counts = self.table
        super().__init__(self.variant.title, profiles.svd.spectrum, profiles)
        self.from_dask = from_dask
        self.how_to_read = _READING_RAW if self.variant.gamma < 1 else None

    @property
    def n_columns(self) -> int:
        return len(self.points["columns"].labels)

    def parts(self) -> dict[str, Callable[[], Part | None]]:
        return super().parts() | columns.parts(self.row_map)

    def variables(self) -> list[Variable]:
        metric = "euclidean" if self.variant.nonsymmetric else "chisquare"
        own = self.points["columns"]
        return columns.variables(self.row_map, metric, "counts", ~own.supplementary / own.weights)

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

    def whole(self) -> Whole:
        return Profiles(self.table, self.row_map.variant, None, Notes()).as_whole()

    def with_dimensions(self, count: int) -> Model:
        return CAModel(Profiles(self.table, self.variant, count, Notes()), self.from_dask)

    def procedure(self, options: Mapping[str, Any]) -> list[str]:
        analyses = {
            "relative": "correspondence analysis (Nenadić and Greenacre 2007)",
            "raw": "correspondence analysis of the raw counts (Greenacre 2010)",
            "nonsymmetric": "non-symmetric correspondence analysis (Kroonenberg and Lombardo "
            "1999), with the rows as predictors",
            "blend": "a blend of the correspondence analyses of profiles and of raw counts "
            f"(Greenacre 2010), with gamma {self.variant.gamma:g}",
        }
        said = columns.tabulation(self.table, options)
        said.append(f"The table was mapped by {analyses[self.variant.name]}.")
        if self.is_subset:
            said.append("The subset kept the margins of the whole table.")
        return said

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
