"""A long table with its numbers in bins is quick to solve, and guides the exact solution.

Its eigenvectors are the start of Davidson's method, and its operator is the preconditioner. Each
exact product then gains about three digits, even where the eigenvalues lie close together.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from pybiplot._arrays import Floats, blocks
from pybiplot._engine.additive import place_terms, sum_of_points
from pybiplot._engine.embedded import Features
from pybiplot._engine.indicators import indicator_products
from pybiplot._engine.lanczos import allowed_errors, eigenpairs, extension, norms
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._parallel import in_parallel

_LEAST_ROWS, _MOST_COLUMNS, _MOST_DIMENSIONS = 20_000, 80, 20  # elsewhere Lanczos is as quick
_MOST_CODES = 3_000  # bins and levels, over all columns
_BINS = range(32, 256)  # of one column
_SMOOTH = 48  # so many of a binned column's features are used
_MOST_FEATURES = 1_500
_CLOSE = 1e-3  # eigenvalues this near to each other may change places once they are exact
_MOST_EXTRA = 6
_MOST_STEPS = 12
_SOLID = 1e-6  # of the first eigenvalue: the bins say too little of smaller ones


class Found(NamedTuple):
    values: Floats
    vectors: Floats  # one per row
    images: Floats | None = None  # their products with the operator


def binned_eigenpairs(
    terms: Sequence[Term], weights: Floats, product: Callable[[Floats], Floats], count: int
) -> Found | None:
    """Return `count` or more exact eigenpairs of W^½ B W^½, or None if bins do not help."""
    if (coarse := _in_bins(terms, weights, count)) is None:
        return None
    features = Features(coarse, indicator_products([t.kernel for t in coarse], weights), _SMOOTH)
    if not count < len(features.matrix) <= _MOST_FEATURES:
        return None
    rough, axes = eigenpairs(features.matrix)
    width = int(np.count_nonzero(rough >= (1 - _CLOSE) * rough[count - 1]))
    if width > min(count + _MOST_EXTRA, len(rough) - 1) or rough[width - 1] < _SOLID * rough[0]:
        return None
    roots = np.sqrt(weights)

    def on_rows(vectors: Floats) -> Floats:
        scores = sum_of_points(features.placements(vectors))
        return np.multiply(scores, roots, out=scores)

    def corrections(residuals: Floats, values: Floats) -> Floats:
        """Return θ (θ − B)⁻¹ r under the binned B, less its leading dimensions."""
        sums = np.hstack([each.sums for each in place_terms(coarse, residuals * roots)])
        gaps = np.maximum(values[:, None], rough[width - 1]) - rough[width:]
        residuals += on_rows(features.of_sums(sums) @ axes[width:].T / gaps @ axes[width:])
        return residuals

    start = on_rows(axes[:width] / np.sqrt(rough[:width, None]))
    if (found := _davidson(product, start, corrections)) is None:
        return None
    # No dimension outside the block may be able to overtake a wanted one.
    shift = np.abs(found.values - rough[:width]).max()
    return found if rough[width] + 4 * shift < found.values[count - 1] else None


def _in_bins(terms: Sequence[Term], weights: Floats, count: int) -> list[Term] | None:
    kernels = [term.kernel for term in terms]
    long = {id(kernel) for kernel in kernels if kernel.poolable and kernel.size > _BINS.stop}
    # With fewer distinct values, exact products cost little more than binned ones.
    distinct = sum(kernel.size for kernel in kernels if id(kernel) in long)
    suits = _LEAST_ROWS <= len(weights) <= 2 * distinct and len(terms) <= _MOST_COLUMNS
    if not (suits and count <= _MOST_DIMENSIONS and all(k.embeddable for k in kernels)):
        return None
    room = _MOST_CODES - sum(kernel.size for kernel in kernels if id(kernel) not in long)
    if (bins := min(room // len(long), _BINS[-1])) not in _BINS:
        return None

    def binned(term: Term) -> Term:
        kernel = cast(Tabulated, term.kernel)
        return replace(term, kernel=kernel.binned(bins)) if id(kernel) in long else term

    return in_parallel(binned, terms, len(weights))


def _davidson(
    product: Callable[[Floats], Floats],
    start: Floats,
    corrections: Callable[[Floats, Floats], Floats],
) -> Found | None:
    """Improve orthonormal vectors until they are eigenvectors. They are overwritten."""
    width, random = len(start), np.random.Generator(np.random.PCG64(0))
    basis, images = (np.empty((2 * width, start.shape[1])) for _ in range(2))
    basis[:width], images[:width], used = start, product(start), width
    for _ in range(_MOST_STEPS):
        values, mixtures = eigenpairs(basis[:used] @ images[:used].T)
        values = values[:width]
        for rows in blocks(start.shape[1], used, 1 << 16):
            for stack in (basis, images):
                stack[:width, rows] = mixtures[:width] @ stack[:used, rows]
        residuals = np.multiply(basis[:width], -values[:, None], out=start)
        residuals += images[:width]
        errors = norms(residuals)
        if not (open_ := errors > allowed_errors(values)).any():
            start[:] = basis[:width]
            return Found(values, start, images[:width])
        used = width + open_.sum()
        steps = np.divide(residuals[open_], errors[open_, None], out=basis[width:used])
        steps[:] = extension(corrections(steps, values[open_]), basis[:width], random)
        images[width:used] = product(basis[width:used])
    return None
