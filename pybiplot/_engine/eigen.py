"""One driver finds every map's dimensions: it picks a solver, counts the rank, settles ties.

Each method gives its own `DenseLimit`, because that decides how many eigenvalues `spectrum` lists.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._engine.lanczos import eigenpairs, leading_eigenpairs
from pybiplot._engine.orientation import settle_ties
from pybiplot._errors import DataError, Notes, counted

ZERO = 1e-12  # an eigenvalue under this fraction of the largest is rounding error

LEADING = 5  # dimensions, among which a report's reader may choose


@dataclass(frozen=True, eq=False)
class Spectrum:
    kept: Floats
    found: Floats  # in decreasing order; at least the kept ones
    total: float
    most: int | None = None  # how many can be positive, where that is known without finding them

    def divided(self, divisor: float) -> "Spectrum":
        return Spectrum(self.kept / divisor, self.found / divisor, self.total / divisor, self.most)


class DenseLimit(NamedTuple):
    """An operator is decomposed whole up to `size`, or `per_dimension` times what is wanted.

    Each method has its own, since it decides how many eigenvalues `spectrum` lists.
    """

    size: float
    per_dimension: int = 0

    def covers(self, size: int, wanted: int | None) -> bool:
        """Return whether every eigenvalue is found, and not only the wanted ones by Lanczos."""
        return wanted is None or size <= max(self.size, self.per_dimension * wanted)


WHOLE = DenseLimit(np.inf)


@dataclass(frozen=True, eq=False)
class Operator:
    """A symmetric operator is known by its matrix, by its products, or by either."""

    size: int  # how many eigenvalues it can have that are not 0
    probes: Callable[[int], Floats]  # so many vectors that settle signs and ties; see orientation
    matrix: Callable[[], Floats] | None = None
    product: Callable[[Floats], Floats] | None = None  # with a stack of vectors, one per row
    limit: DenseLimit = WHOLE
    # From the largest eigenvalue, the size of what was rounded, where that may be larger.
    magnitude: Callable[[float], float] = abs


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    """These are an operator's eigenvalues, and the vectors of the wanted positive ones."""

    values: Floats  # all that were found, in decreasing order, with 0 for rounding error
    vectors: Floats  # one per row
    negative: Floats | None = None  # the negative eigenvalues' vectors, if all pairs were wanted
    further: Floats | None = None  # the next few vectors, if they were found along with these

    @property
    def positive(self) -> Floats:
        """Return the positive eigenvalues that were found."""
        return self.values[self.values > 0]


def decompose(operator: Operator, wanted: int | None) -> Eigenpairs:
    """Return the `wanted` leading eigenpairs, or all if None; fewer if the rank is lower."""
    count = min(wanted or operator.size, operator.size)
    matrix = operator.matrix if operator.limit.covers(operator.size, wanted) else None
    if matrix:
        values, vectors = eigenpairs(matrix())
    else:
        assert operator.product is not None
        values, vectors = leading_eigenpairs(operator.product, operator.probes(count))
    values = without_rounding(values, operator.magnitude(max(values[0], 0.0)))
    rank = int(np.count_nonzero(values > 0))
    count = min(count, rank)
    negative = vectors[values < 0] if wanted is None else None
    further = vectors[count : min(rank, LEADING)].copy() if matrix else None
    if count and matrix:  # Lanczos has settled its own
        vectors = settle_ties(values, vectors[:rank], operator.probes(count), count)
    return Eigenpairs(values, vectors[:count], negative, further)


def without_rounding(values: Floats, magnitude: float = 0.0) -> Floats:
    """Return eigenvalues with 0 for those that vanish beside the largest, or beside `magnitude`."""
    return np.where(np.abs(values) > ZERO * np.abs(values).max(initial=magnitude), values, 0.0)


def dimensions_to_keep(available: int, asked: int | None, notes: Notes) -> int:
    if not available:
        raise DataError("No dimension has a positive eigenvalue: the rows do not differ.")
    if asked is not None and asked > available:
        notes.warn(
            f"n_components is {asked}, but the data have only {counted(available, 'dimension')}, "
            f"so it was capped at {available}."
        )
    return available if asked is None else min(asked, available)
