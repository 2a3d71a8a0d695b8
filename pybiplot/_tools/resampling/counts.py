"""Many tables of counts are analysed at once, as a correspondence analysis did its own."""

from typing import NamedTuple

import numpy as np

from pybiplot._arrays import EXACT_INTEGERS, Floats, ratio
from pybiplot._errors import DataError
from pybiplot._matrices import dense
from pybiplot._memory import check_memory
from pybiplot._methods.ca.points import Profiles

_MOST_CELLS = 1e8


class Residuals(NamedTuple):
    """These cover the rows and columns on the map, supplementary ones too."""

    differences: Floats  # P - rc', as (b, rows, columns)
    row_masses: Floats
    column_weights: Floats
    row_totals: Floats
    column_totals: Floats


class Counts:
    """It holds a fit's whole table, which has to count cases."""

    def __init__(self, profiles: Profiles, tool: str) -> None:
        self.table, self.variant = profiles.table, profiles.variant
        self.rows, self.columns = rows, columns = self.table.rows, self.table.columns
        height, width = self.table.values.shape
        what = f"{tool} makes the table dense: {height:,} × {width:,} cells"
        check_memory(what, 5 * height * width, _MOST_CELLS, "Merge or drop rare rows and columns.")
        self.values = dense(self.table.values)
        if (self.values != np.rint(self.values)).any() or self.values.sum() > EXACT_INTEGERS:
            raise DataError(
                f"{tool} draws the cases of a table anew, so ca's cells have to count them, and "
                "these are not all whole numbers. Use the counts behind percentages or amounts."
            )
        self.active = np.outer(rows.active, columns.active)
        self.shaping_rows = rows.shaping[rows.shown]
        self.shaping_columns = columns.shaping[columns.shown]

    def residuals(self, tables: Floats) -> Residuals:
        """Return those of (b, rows, columns) tables of the same total as the fit's."""
        rows, columns, total, gamma = self.rows, self.columns, self.table.total, self.variant.gamma
        row_totals = (tables @ columns.active)[:, rows.shown]
        column_totals = (rows.active @ tables)[:, columns.shown]
        row_masses = gamma * row_totals / total + (1 - gamma) / rows.active.sum()
        masses = column_totals / total
        differences = tables[:, rows.shown][:, :, columns.shown] / total
        differences -= row_masses[:, :, None] * masses[:, None]
        weights = np.ones_like(masses) if self.variant.nonsymmetric else masses
        return Residuals(differences, row_masses, weights, row_totals, column_totals)

    def standardised(self, found: Residuals) -> Floats:
        """Return the stack whose singular values are the map's. An empty line holds zeros."""
        rows, columns = self.shaping_rows, self.shaping_columns
        stack = found.differences[:, rows][:, :, columns]
        stack *= ratio(1.0, np.sqrt(found.row_masses[:, rows, None]))
        stack *= ratio(1.0, np.sqrt(found.column_weights[:, None, columns]))
        return stack
