"""Each coefficient of two rows of presences is a function of their 2 × 2 table.

`a` counts the columns that both rows have, `c` those that only the first has, `b` those that only
the second has, and `d` those that neither has. The counts are arrays, and may be fractional.
"""

from collections.abc import Callable
from typing import Literal, get_args

import numpy as np

from pybiplot._arrays import Floats, Mask, ratio
from pybiplot._matrices import Matrix, dense

Fraction = Callable[[Floats, Floats, Floats, Floats], tuple[Floats, Floats]]


def _margins(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return np.sqrt(np.maximum((a + b) * (a + c) * (d + b) * (d + c), 0.0))


# Each similarity's numerator and denominator, in the order of ade4::dist.binary's methods.
SIMILARITIES: dict[str, Fraction] = {
    "jaccard": lambda a, b, c, d: (a, a + b + c),
    "matching": lambda a, b, c, d: (a + d, a + b + c + d),
    "sokal_sneath": lambda a, b, c, d: (a, a + 2 * (b + c)),
    "rogers_tanimoto": lambda a, b, c, d: (a + d, a + 2 * (b + c) + d),
    "dice": lambda a, b, c, d: (2 * a, 2 * a + b + c),
    "hamann": lambda a, b, c, d: (a - b - c + d, a + b + c + d),
    "ochiai": lambda a, b, c, d: (a, np.sqrt(np.maximum((a + b) * (a + c), 0.0))),
    "sokal_sneath_5": lambda a, b, c, d: (a * d, _margins(a, b, c, d)),
    "phi": lambda a, b, c, d: (a * d - b * c, _margins(a, b, c, d)),
    "russell_rao": lambda a, b, c, d: (a, a + b + c + d),
}
# fmt: off
Coefficient = Literal[
    "jaccard", "matching", "sokal_sneath", "rogers_tanimoto", "dice", "hamann", "ochiai",
    "sokal_sneath_5", "phi", "russell_rao", "hamming",
]
# fmt: on
COEFFICIENTS: tuple[str, ...] = get_args(Coefficient)


def similarity(name: str, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """Return the coefficient. Where the formula gives 0/0, equal rows get 1 and others 0."""
    numerator, denominator = SIMILARITIES[name](a, b, c, d)
    return np.where(denominator > 0, ratio(numerator, denominator), b + c == 0)


def dissimilarity(name: str, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """Return 1 − similarity; for "hamming", the number of columns in which the rows differ."""
    return b + c if name == "hamming" else np.maximum(1 - similarity(name, a, b, c, d), 0.0)


def cell_counts(first: Matrix, second: Matrix) -> tuple[Floats, Floats, Floats, Floats]:
    """Return a, b, c and d as (m, n), between two sets of rows that hold 0 and 1."""
    a = dense(first @ second.T)
    b, c = second.sum(axis=1) - a, first.sum(axis=1)[:, None] - a
    return a, b, c, first.shape[1] - a - b - c


def undefined_rows(name: str, presences: Matrix) -> Mask:
    """Return the rows whose similarity with themselves would be 0/0: empty ones, or full ones."""
    if name not in SIMILARITIES:
        return np.zeros(presences.shape[0], dtype=bool)
    count = presences.sum(axis=1)
    with_itself = SIMILARITIES[name](count, 0 * count, 0 * count, presences.shape[1] - count)
    return with_itself[1] <= 0


def shown_distances(coefficient: str, first: Matrix, second: Matrix) -> Floats:
    """Return what a map shows between two sets of rows: √(1 - s), or equation 6's (b + c) / v."""
    unlike = dissimilarity(coefficient, *cell_counts(first, second))
    return unlike / first.shape[1] if coefficient == "hamming" else np.sqrt(unlike, out=unlike)
