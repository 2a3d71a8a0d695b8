"""A factor's values are worked out from its columns, for the fitted rows and for new ones."""

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Mask
from pybiplot._errors import DataError
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.columns.kinds import QUANTITIES
from pybiplot._frames.explanatory.formula import Factor
from pybiplot._frames.explanatory.functions import evaluated
from pybiplot._frames.explanatory.polynomials import Polynomials
from pybiplot._frames.explanatory.scope import Scope


class FactorValues:
    """It holds what a factor learned from the fitted rows: levels, a scale or polynomials.

    Its `values` are the codes of its `levels`; or if those are None, numbers as (columns, n).
    """

    def __init__(self, factor: Factor, frame: pd.DataFrame, counts: Floats | None = None) -> None:
        """`counts` says how many cases each row stands for, if not one."""
        self.factor, scope = factor, Scope(factor.text, frame, counts)
        self.values, column = self._evaluated(scope)
        self._learned, self.as_numbers = scope.learned, scope.as_numbers
        self.levels = None if column is None else column.coding.labels(np.unique(column.values))
        self._is_ordered = column is not None and column.is_ordered

    @property
    def source(self) -> Column | None:
        """Return the first of the table's columns that it read as numbers or as levels."""
        read = (own for own in self._learned if isinstance(own, Column))
        return next((own for own in read if own.name in self.factor.columns), None)

    def on(self, frame: pd.DataFrame) -> Array:
        """Return the `values` of other rows, which are complete."""
        scope = Scope(self.factor.text, frame, learned=self._learned)
        values = self._evaluated(scope)[0]
        if scope.strangers:
            raise DataError(f"The fit never saw these levels: {scope.strangers[0]}.")
        return values

    def unseen(self, frame: pd.DataFrame) -> Mask:
        """Return which of some other rows have a level that no fitted row has."""
        self._evaluated(scope := Scope(self.factor.text, frame, learned=self._learned))
        return scope.unseen

    def _evaluated(self, scope: Scope) -> tuple[Array, Column | None]:
        """Return the values, with their column if they are the codes of levels."""
        if self.factor.is_column:
            column = scope.read(scope.frame[self.factor.name])
            return (column.values[None], None) if column.is_quantity else (column.values, column)
        try:
            with np.errstate(all="ignore"):
                value = evaluated(self.factor.tree, scope)
        except RecursionError:
            raise scope.refusal("it is nested too deeply") from None
        if scope.kind(value) not in QUANTITIES:
            return (column := scope.levels(value)).values, column
        if not (numbers := scope.numbers(value)).ndim:
            raise scope.refusal("it is one number, and not one for each row")
        scope.check(np.isfinite(numbers))
        return np.atleast_2d(numbers), None

    def coded(self, values: Array, contrasts: bool) -> tuple[list[str], Array]:
        """Return the names and the (columns, n) numbers that stand for the factor in a term.

        With `contrasts`, levels are coded as in R: against the first, or if ordered by polynomials.
        """
        name = str(self.factor.name)
        if self.levels is None:
            ends = [""] if len(values) == 1 else [f"[{k + 1}]" for k in range(len(values))]
            return [name + end for end in ends], values
        codes = np.arange(len(self.levels))
        if contrasts and self._is_ordered:
            ends = [f".{'LQC'[k - 1]}" if k < 4 else f"^{k}" for k in codes[1:]]
            steps = codes.astype(float)
            return [name + end for end in ends], Polynomials(steps, len(ends))(steps)[:, values]
        codes = codes[int(contrasts) :]
        return [f"{name}[{self.levels[k]}]" for k in codes], values == codes[:, None]
