"""Which eigenvalues count, and how many dimensions a fit keeps."""

from dataclasses import dataclass

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._errors import DataError, Notes, counted

ZERO = 1e-12  # an eigenvalue under this fraction of the largest is rounding error


@dataclass(frozen=True, eq=False)
class Spectrum:
    kept: Floats
    found: Floats  # in decreasing order; at least the kept ones
    total: float


def count_positive(values: Floats, size: float = 0.0) -> int:
    """`size` is the operator's scale, for when even its largest eigenvalue may be zero."""
    return int(np.count_nonzero(values > ZERO * np.abs(values).max(initial=size)))


def dimensions_to_keep(available: int, asked: int | None, notes: Notes) -> int:
    if not available:
        raise DataError("No dimension has a positive eigenvalue: the rows do not differ.")
    if asked is not None and asked > available:
        notes.warn(
            f"n_components is {asked}, but the data have only {counted(available, 'dimension')}, "
            f"so it was capped at {available}."
        )
    return available if asked is None else min(asked, available)


def eigenpairs(matrix: Floats) -> tuple[Floats, Floats]:
    """Of a symmetric matrix: the eigenvalues in decreasing order, and their vectors as rows."""
    values, vectors = np.linalg.eigh(matrix)
    return values[::-1], vectors[:, ::-1].T
