"""A partial model shows rows less what some explanatory terms account for, and so new rows too."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from pybiplot._arrays import Floats, Mask
from pybiplot._errors import DataError, Notes, listed
from pybiplot._frames.explanatory.formula import Formula
from pybiplot._frames.explanatory.matrix import ModelMatrix
from pybiplot._frames.explanatory.table import complete_rows


@dataclass(frozen=True, eq=False)
class Conditions:
    """The first terms of a model, as orthonormal vectors, and how each of those shifts a row."""

    matrix: ModelMatrix
    n_terms: int
    missing: str  # the rule for gaps
    means: Floats  # of those terms' columns
    slopes: Floats  # (vectors, columns)
    shifts: Floats  # (k, vectors)

    @property
    def names(self) -> list[Hashable]:
        return Formula(self.matrix.terms[: self.n_terms]).columns

    def at(self, frame: pd.DataFrame) -> tuple[Mask, Floats]:
        """Return which explanatory rows are complete, and the vectors' values at those."""
        kept, columns = model_columns(self.matrix, frame, self.n_terms, self.missing)
        return kept, self.slopes @ (columns - self.means[:, None])


def model_columns(
    matrix: ModelMatrix, frame: pd.DataFrame, n_terms: int, missing: str
) -> tuple[Mask, Floats]:
    """Return which new explanatory rows are complete, and the first terms' columns at those."""
    names = Formula(matrix.terms[:n_terms]).columns
    if absent := [name for name in names if name not in frame.columns]:
        raise DataError(f"The explanatory table lacks columns of the model: {listed(absent)}.")
    kept = complete_rows(frame[names], missing, Notes(), {}, least=0)
    return kept, matrix.columns(frame[kept], n_terms)
