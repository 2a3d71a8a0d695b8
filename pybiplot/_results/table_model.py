"""What the models of a table of typed columns have in common."""

from abc import abstractmethod
from collections.abc import Hashable
from typing import Any

import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._frames.table import NewRows, Table
from pybiplot._results.model import Model, Part, Variable


class TableModel(Model):
    table: Table

    @abstractmethod
    def place_rows(self, rows: NewRows) -> Floats:
        """The coordinates of rows that the table has encoded."""

    @abstractmethod
    def variable(self, name: Hashable, dtype: str) -> Variable:
        """Of one of the input's columns, whether or not it is on the map."""

    def variables(self) -> list[Variable]:
        return [self.variable(name, str(dtype)) for name, dtype in self.source.frame.dtypes.items()]

    def can_transform(self, frame: pd.DataFrame) -> bool:
        return self.table.has_columns_of(frame)

    def transform(self, new: Any, unseen: str) -> tuple[Part, Mask]:
        rows = self.table.encode(new, unseen)
        return Part(rows.index, self.place_rows(rows)), rows.kept
