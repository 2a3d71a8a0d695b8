"""A formula's terms become columns of numbers, coded as R's model.matrix codes them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Integers, Mask
from pybiplot._frames.explanatory.factors import FactorValues
from pybiplot._frames.explanatory.formula import Factor, Formula, ModelTerm
from pybiplot._memory import check_memory

_MOST_CELLS = 5e8
_WAY_OUT = "Use fewer terms, or merge levels."


class ModelMatrix:
    """Its columns are the conditions' and then the terms', without the intercept.

    It keeps the factors' values, and makes the columns when they are asked for.
    """

    def __init__(self, formula: Formula, frame: pd.DataFrame, counts: Floats | None = None) -> None:
        """`counts` says how many cases each row stands for, which scale() and poly() heed."""
        self.formula, self.frame, self._counts = formula, frame, counts
        self.factors = {factor: FactorValues(factor, frame, counts) for factor in formula.factors}
        self.terms = [*formula.conditions, *formula.terms]
        self._filled: dict[tuple[int, int], Mask] = {}
        self.names: list[str] = []
        owners: list[int] = []
        for position in range(len(self.terms)):
            names, _ = self.columns_of(position, taken=len(owners))
            self.names += names
            owners += [position] * len(names)
        self.owners = np.array(owners, dtype=np.intp)  # each column's position among the terms
        self.is_condition = self.owners < len(formula.conditions)

    def has_contrasts(self, position: int, factor: Factor) -> bool:
        """Return whether the term without this factor is in the model, so that a level is spare.

        R takes it to be there if any earlier term contains it, and vegan asks that of the terms and
        of the conditions apart. Where the conditions do span it, a level is spare all the same.
        """
        others, given = set(self.terms[position]) - {factor}, len(self.formula.conditions)
        start = 0 if position < given else given
        return self._spans(others, start) or any(
            others <= set(term) for term in self.terms[start:position]
        )

    def has_margin(self, position: int, factor: Factor) -> bool:
        """Return whether the terms before this one do span it without the factor."""
        return self._spans(set(self.terms[position]) - {factor}, position)

    def _spans(self, factors: set[Factor], count: int) -> bool:
        """Return whether the first `count` terms span all the cells and slopes of some factors."""
        return not factors or any(
            factors <= set(term)
            and self.is_categorical(set(term) - factors)
            and all(
                self._spans(set(term) - {factor}, position)
                for factor in term
                if self.is_categorical([factor]) and self.has_contrasts(position, factor)
            )
            for position, term in enumerate(self.terms[:count])
        )

    def of_terms(self, positions: Iterable[int]) -> "ModelMatrix":
        """Return the matrix of the conditions and some of the terms, coded anew."""
        terms = sorted((self.terms[position] for position in positions), key=len)
        return ModelMatrix(Formula(terms, self.formula.conditions), self.frame, self._counts)

    def columns_of(
        self, position: int, values: Mapping[Factor, Array] | None = None, taken: int = 0
    ) -> tuple[list[str], Array]:
        """Return one term's names and (columns, n) numbers, less the cells without fitted rows."""
        names = [""]
        numbers: Array = np.ones((1, 1))
        for step, factor in enumerate(self.terms[position]):
            own = self.factors[factor]
            cells = own.values if values is None else values[factor]
            width = len(numbers) * len(cells if own.levels is None else own.levels)
            what = f"The model matrix, with {self.terms[position].text},"
            check_memory(what, 2 * (taken + width) * cells.shape[-1], _MOST_CELLS, _WAY_OUT)
            words, columns = own.coded(cells, self.has_contrasts(position, factor))
            if not step:
                names, numbers = words, columns
                continue
            names = [f"{before}:{word}" for word, before in product(words, names)]
            numbers = (columns[:, None] * numbers).reshape(len(names), cells.shape[-1])
            filled = self._filled.setdefault((position, step), np.asarray(numbers.any(axis=1)))
            names, numbers = [names[k] for k in np.flatnonzero(filled)], numbers[filled]
        return names, numbers

    def columns(self, frame: pd.DataFrame | None = None, count: int | None = None) -> Floats:
        """Return the first `count` terms' (columns, n) numbers, of fitted or of complete rows."""
        terms, values = self.terms[:count], None
        if frame is not None:
            values = {factor: self.factors[factor].on(frame) for factor in Formula(terms).factors}
        return np.vstack([self.columns_of(k, values)[1] for k in range(len(terms))], dtype=float)

    def knows(self, frame: pd.DataFrame) -> Mask:
        """Return the rows of a frame whose levels all occur in the fitted rows."""
        known = np.ones(len(frame), dtype=bool)
        for own in self.factors.values() if len(frame) else ():
            known &= ~own.unseen(frame)
        return known

    def is_categorical(self, term: Iterable[Factor]) -> bool:
        return all(self.factors[factor].levels is not None for factor in term)

    def cells(self, term: ModelTerm) -> tuple[Integers, list[Any]]:
        """Return each row's cell in a categorical term, and each cell's level or levels."""
        codes, each = self.labels([term]), [self.factors[factor] for factor in term]
        firsts = np.unique(codes, return_index=True)[1]
        levels = [own.levels[own.values[firsts]] for own in each if own.levels is not None]
        return codes, list(levels[0] if len(each) == 1 else zip(*levels, strict=True))

    def labels(self, terms: Iterable[ModelTerm]) -> Integers:
        """Return a number for each row, from 0, which rows share if they agree in these terms."""
        factors = dict.fromkeys(factor for term in terms for factor in term)
        return _joint_codes([row for f in factors for row in np.atleast_2d(self.factors[f].values)])


def _joint_codes(columns: Sequence[Array]) -> Integers:
    """Return the rank of each row's combination of values, among those that occur."""
    codes = pd.factorize(columns[0], sort=True)[0]
    for column in columns[1:]:
        own, found = pd.factorize(column, sort=True)
        codes = pd.factorize(codes * len(found) + own, sort=True)[0]
    return codes
