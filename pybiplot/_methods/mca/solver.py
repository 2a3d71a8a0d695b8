"""The variants of multiple correspondence analysis, each a decomposition of the Burt residuals C.

| Variant            | Decomposes                                 | Inertia of an eigenvalue e |
| indicator          | C                                          | e                          |
| burt               | C                                          | e²                         |
| adjusted, benzecri | C without each column's table with itself  | e², if e is positive       |
| joint              | C with those tables fitted from the others | e²                         |
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from pybiplot._arrays import Floats, Integers, Mask, blocks
from pybiplot._engine.eigen import Spectrum, count_positive, dimensions_to_keep, eigenpairs
from pybiplot._engine.lanczos import leading_eigenpairs
from pybiplot._engine.orientation import settle_ties
from pybiplot._errors import DataError, Notes
from pybiplot._methods.mca.burt import Residuals
from pybiplot._progress import progress

VARIANTS = ("indicator", "burt", "adjusted", "benzecri", "joint")
_FEW_LEVELS = 500  # up to here every eigenvalue is found
_MOST_LEVELS, _MOST_JOINT_LEVELS = 8_000, 1_000  # where the whole matrix is needed
_MOST_STEPS, _TOLERANCE = 5_000, 1e-12  # of the joint variant; a fraction of the first eigenvalue

Probes = Callable[[int], Floats]  # so many probes, over all the active features


@dataclass(frozen=True, eq=False)
class JointFit:
    within: Floats  # each level's inertia in its own column's fitted table
    steps: int
    change: float  # in the last step

    @property
    def converged(self) -> bool:
        return self.change <= 1e-8


@dataclass(frozen=True, eq=False)
class Decomposition:
    spectrum: Spectrum
    vectors: Floats  # one row per dimension, one column per chosen level
    inertias: Floats  # of each chosen level; they add up to the total
    joint: JointFit | None = None


def decompose(
    residuals: Residuals,
    chosen: Integers,
    variant: str,
    wanted: int | None,
    probes: Probes,
    notes: Notes,
) -> Decomposition:
    """`chosen` are the levels that shape the map: all the active ones, or a subset."""
    adjusted = variant not in ("indicator", "burt")
    if adjusted and len(np.unique(residuals.owners[chosen])) < 2:
        raise DataError(
            f'The variant "{variant}" maps the association between columns, so it needs levels of '
            'at least two. For a single column, use variant="indicator".'
        )
    if variant == "joint":
        return _joint(residuals, chosen, wanted, probes, notes)
    if variant == "benzecri" or len(chosen) <= max(_FEW_LEVELS, 10 * (wanted or len(chosen))):
        _check_size(len(chosen), _MOST_LEVELS, variant)
        values, vectors = eigenpairs(_matrix(residuals, chosen, adjusted))
    else:
        assert wanted is not None
        values, vectors = leading_eigenpairs(
            lambda stack: _product(residuals, chosen, adjusted, stack), probes(wanted)[:, chosen]
        )
    rank = _rank(values, adjusted)
    count = dimensions_to_keep(rank, wanted, notes)
    values, vectors = values[:rank], vectors[:rank]
    columns = residuals.n_active
    if variant == "indicator":
        inertias = (residuals.observed * (1 - residuals.shares))[chosen] / columns
    elif variant == "benzecri":
        inertias = values**2 @ vectors**2
    else:
        within, between = residuals.squares(chosen, chosen)
        inertias = between * columns / (columns - 1) if adjusted else within + between
    found = values if variant == "indicator" else values**2
    return Decomposition(
        Spectrum(found[:count], found, float(inertias.sum())),
        settle_ties(values, vectors, probes(count)[:, chosen], count),
        inertias,
    )


def _check_size(levels: int, most: int, variant: str) -> None:
    if levels > most:
        raise DataError(
            f'This analysis under variant="{variant}" needs a full matrix of {levels:,} by '
            f"{levels:,} levels, and the limit is {most:,}. Merge rare levels, or ask for a few "
            'dimensions of the variant "indicator", "burt" or "adjusted".'
        )


def _rank(values: Floats, adjusted: bool) -> int:
    rank = count_positive(values, 1.0)
    if adjusted and not rank:
        raise DataError(
            "No dimension is left after the adjustment: the columns are not associated. If each "
            'row stands for several cases, pass row_weights; or use variant="indicator".'
        )
    return rank


def _adjusted(residuals: Residuals, vectors: Floats, images: Floats) -> Floats:
    """From C v to the same product for the Burt table whose diagonal is set to zero.

    On complete data this turns each eigenvalue e into Q/(Q - 1) × (e - 1/Q).
    """
    columns, roots = residuals.n_active, np.sqrt(residuals.shares)
    along = residuals.by_column(vectors * roots)
    trivial = along[:, residuals.owners] * roots
    own = residuals.observed * (vectors - trivial) + trivial
    return (columns * images - own + along.sum(1, keepdims=True) * roots / columns) / (columns - 1)


def _product(residuals: Residuals, chosen: Integers, adjusted: bool, stack: Floats) -> Floats:
    vectors = np.zeros((len(stack), residuals.size))
    vectors[:, chosen] = stack
    images = residuals.product(vectors)
    return (_adjusted(residuals, vectors, images) if adjusted else images)[:, chosen]


def _matrix(residuals: Residuals, chosen: Integers, adjusted: bool) -> Floats:
    matrix = np.empty((len(chosen), len(chosen)))
    for some in blocks(len(chosen), residuals.size):
        strip = residuals.rows(chosen[some])
        if adjusted:
            strip = _adjusted(residuals, np.arange(residuals.size) == chosen[some, None], strip)
        matrix[some] = strip[:, chosen]
    return matrix


def _joint(
    residuals: Residuals, chosen: Integers, wanted: int | None, probes: Probes, notes: Notes
) -> Decomposition:
    """Greenacre's joint CA. Where the optimum is not unique the start matters, so it is R's."""
    active = np.flatnonzero(residuals.owners < residuals.n_active)
    _check_size(len(active), _MOST_JOINT_LEVELS, "joint")
    values, vectors = eigenpairs(_matrix(residuals, active, adjusted=True))
    rank = _rank(values, adjusted=True)
    count = min(wanted or rank, rank, len(chosen))
    matrix = _matrix(residuals, active, adjusted=False)
    own = residuals.owners[active, None] == residuals.owners[active]
    start = settle_ties(values, vectors[:rank], probes(count), count)
    np.copyto(matrix, (start.T * values[:count] ** 2) @ start, where=own)
    steps, change = _fit_own_tables(matrix, own, count)
    if len(chosen) < len(active):
        matrix, own = matrix[np.ix_(chosen, chosen)], own[np.ix_(chosen, chosen)]
        steps, change = _fit_own_tables(matrix, own, count)
    values, vectors = eigenpairs(matrix)
    count = dimensions_to_keep(min(count, _rank(values, adjusted=True)), wanted, notes)
    kept, squares = values[:count] ** 2, matrix**2
    joint = JointFit(squares.sum(axis=1, where=own), steps, change)
    if not joint.converged:
        notes.warn(
            f"The joint variant was stopped after {steps:,} steps, when its table still changed by "
            f"{change:.0e} a step. The data may not determine so many dimensions: ask for fewer, "
            'or use variant="adjusted".'
        )
    return Decomposition(
        Spectrum(kept, kept, float(squares.sum())),
        settle_ties(values, vectors, probes(count)[:, chosen], count),
        squares.sum(axis=1),
        joint,
    )


def _fit_own_tables(matrix: Floats, own: Mask, count: int) -> tuple[int, float]:
    """Replace the `own` cells by their fit in `count` dimensions, in place, until they settle."""
    steps, change = 0, np.inf
    for _ in progress(range(_MOST_STEPS), "Joint correspondence analysis", open_ended=True):
        values, vectors = eigh(
            matrix, subset_by_index=(len(matrix) - count, len(matrix) - 1), check_finite=False
        )
        fitted = ((vectors * values.clip(min=0)) @ vectors.T)[own]
        steps, change = steps + 1, float(np.abs(fitted - matrix[own]).max())
        matrix[own] = fitted
        if change <= _TOLERANCE * max(values[-1], 1e-3):
            break
    return steps, change
