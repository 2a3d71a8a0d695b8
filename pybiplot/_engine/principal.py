"""An additive distance gets its principal coordinates by whichever exact solver is cheaper.

- With few features (one per euclidean column, and one per distinct value of any other), their
  cross-products are added up over blocks of rows, and that small matrix is decomposed.
- A wide block of numbers with few rows has its small n × n matrix B formed and decomposed.
- A long table with many distinct values under "sqrt_l1" or "clark" goes to `binned.py`, and on to
  Lanczos if that does not settle.
- Otherwise block Lanczos iterates v ↦ Σ Bₖv. It starts from the probes, which settle ties. Those
  of many columns take as long to draw as several products, so a wide block tries a cheaper start
  first. That shows any tie, since two or more vectors find two copies of a repeated eigenvalue.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pybiplot._arrays import MARGIN, Floats
from pybiplot._engine.additive import Placement, place_terms, sum_of_points
from pybiplot._engine.binned import Found, binned_eigenpairs
from pybiplot._engine.eigen import (
    DenseLimit,
    Operator,
    Spectrum,
    decompose,
    dimensions_to_keep,
    without_rounding,
)
from pybiplot._engine.embedded import Features
from pybiplot._engine.gram import Gram
from pybiplot._engine.indicators import spans
from pybiplot._engine.lanczos import eigenpairs, leading_runs
from pybiplot._engine.orientation import (
    is_oriented,
    settle_ties,
    signs_of,
    tail_signs,
    third_moments,
    tied_runs,
)
from pybiplot._engine.passes import add_up, cross_products, scores_of
from pybiplot._errors import DataError, Notes
from pybiplot._frames.dask.partitions import Partitions
from pybiplot._memory import check_dimensions
from pybiplot._metrics.columns.kernel import Kernel
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term
from pybiplot._parallel import in_parallel, own_threads_first

# Within the first limit, cross-products are cheaper than Lanczos on the rows.
_FEW_FEATURES, _DENSE = DenseLimit(300, 10), DenseLimit(600, 20)
_MOST_CELLS = 1e9
_FEW_ROWS = 1_000  # of a wide table of numbers: up to here, B itself is cheaper than Lanczos
_MANY_COLUMNS = 1_000  # from here on, their probes are worth avoiding
_FEW_DIMENSIONS = 8  # with more, the products with the basis are worth BLAS's threads
_SOLID = 1e-3  # of the first eigenvalue
# A joint ordination turns all dimensions up to the first number, and past it the leading few.
JOINT_FULL_RANK, JOINT_LEADING = 500, 20


@dataclass(frozen=True, eq=False)
class AdditiveMap:
    spectrum: Spectrum
    active: list[Placement]
    supplementary: list[Placement]
    scores: Floats  # of the fitted rows: one row per dimension
    # Where `scores` are only a sample's: the cross-products of all rows' scores, and each column's
    # sums of weights × scores.
    score_sums: tuple[Floats, dict[Hashable, Floats]] | None = None


class _Solution(NamedTuple):
    values: Floats  # all that were found
    placements: list[Placement]  # in the wanted dimensions that have a positive eigenvalue
    scores: Floats | None = None  # if the solver had them at hand


def principal_map(
    terms: Sequence[Term],
    supplementary: Sequence[Term],
    weights: Floats,
    n_components: int | None,
    notes: Notes,
    joint: str | None = None,
    partitions: Partitions | None = None,
) -> AdditiveMap:
    """Return the map. `joint` is None, or how levels count: "weighted" or "unweighted"."""
    wanted, most = n_components, _most_dimensions(terms, weights)
    if joint and n_components is not None:
        wanted = None
        if partitions is None and most > JOINT_FULL_RANK:
            wanted = max(n_components, JOINT_LEADING)
    values, placements, scores = _solve(terms, weights, wanted, partitions, bool(joint))
    rank = len(placements[0].sums)
    count = dimensions_to_keep(rank, n_components, notes)
    if joint and rank == wanted:
        notes.warn(f"The joint ordination was capped at the {rank} leading principal dimensions.")

    turn = _joint_axes(values[:rank], placements, joint)[:count] if joint else np.eye(count)
    active = [placement.turned(turn) for placement in placements] if joint else placements
    duals = [p.turned(turn / values[:rank]) for p in placements] if supplementary else []
    scores, score_sums = sum_of_points(active) if joint or scores is None else scores, None
    if partitions is None:
        signs = tail_signs(scores, weights)[:, None]
        extra = place_terms(supplementary, sum_of_points(duals) * weights) if duals else []
    else:
        signs, extra, score_sums = _last_pass(active, duals, supplementary, weights, partitions)
    scores *= signs
    for placement in (*active, *extra) if (signs < 0).any() else ():
        placement.sums[:] *= signs
    total = float(sum([term.weight * term.kernel.inertia for term in terms]))
    spectrum = Spectrum(turn**2 @ values[:rank], values, total, None if partitions else most)
    return AdditiveMap(spectrum, active, extra, scores, score_sums)


def first_eigenvalues(
    groups: Sequence[Sequence[Term]], weights: Floats, partitions: Partitions | None
) -> list[float]:
    """Return the largest eigenvalue of each group of columns. A Dask frame takes one pass."""
    if partitions is None:
        return [float(_solve(terms, weights, 1, None)[0][0]) for terms in groups]
    kernels = [[term.kernel for term in terms] for terms in groups]
    _check_embeddable([term for terms in groups for term in terms])
    products = cross_products([kernel for own in kernels for kernel in own], weights, partitions)
    owned = spans([sum(kernel.size for kernel in own) for own in kernels])
    pairs = zip(groups, owned, strict=True)
    return [float(_solve_features(terms, products[span, span], 1)[0][0]) for terms, span in pairs]


def _check_embeddable(terms: Sequence[Term]) -> None:
    if not all(term.kernel.embeddable for term in terms):
        raise DataError("A Dask frame needs Euclidean metrics. Use a built-in one, or compute().")


def _last_pass(
    active: Sequence[Placement],
    duals: Sequence[Placement],
    supplementary: Sequence[Term],
    weights: Floats,
    partitions: Partitions,
) -> tuple[Floats, list[Placement], tuple[Floats, dict[Hashable, Floats]]]:
    """Return all that needs every row's scores: signs, supplementary columns and score sums."""
    terms = [*(placement.term for placement in active), *supplementary]

    def measure(kernels: Sequence[Kernel], weights: Floats) -> list[Floats]:
        scores = scores_of(active, kernels)
        weighted, extra = scores * weights, kernels[len(active) :]
        dual = scores_of(duals, kernels) * weights if extra else weighted
        sums = [*(k.collect(weighted) for k in kernels), *(k.collect(dual) for k in extra)]
        return [third_moments(scores, weights), weighted @ scores.T, *sums]

    moments, scatter, *sums = add_up([t.kernel for t in terms], weights, partitions, measure)
    signs = signs_of(moments)[:, None]
    placements = [Placement(*pair) for pair in zip(supplementary, sums[len(terms) :], strict=True)]
    by_name = {term.name: signs * own for term, own in zip(terms, sums, strict=False)}
    return signs, placements, (signs * scatter * signs.T, by_name)


def _most_dimensions(terms: Sequence[Term], weights: Floats) -> int:
    most = len(weights) - 1  # and each column has at least one
    return min(most, sum([term.kernel.size - 1 or 1 for term in terms[:most]]))


def _is_direct(features: int, rows: int, count: int) -> bool:
    """Return whether to solve by cross-products, which Gower's Q and R duality allows."""
    return features <= max(rows, _FEW_FEATURES.size) and _FEW_FEATURES.covers(features, count)


def _solve(
    terms: Sequence[Term],
    weights: Floats,
    wanted: int | None,
    partitions: Partitions | None,
    joint: bool = False,
) -> _Solution:
    rows, features = len(weights), sum([term.kernel.size for term in terms])
    count = min(wanted or rows, _most_dimensions(terms, weights))
    if partitions is not None:
        _check_embeddable(terms)
    direct = partitions is not None or _is_direct(features, rows, count)
    direct = direct and all(term.kernel.embeddable for term in terms)
    cells = count * (2 * rows + features) + (4 * features**2 if direct else 8 * count * rows)
    check_dimensions(count, f"{rows:,} rows", cells, _MOST_CELLS)
    if direct:
        products = cross_products([term.kernel for term in terms], weights, partitions)
        return _solve_features(terms, products, wanted)
    gram = Gram(terms, weights)
    with own_threads_first(gram.shared_length if count <= _FEW_DIMENSIONS else 0):
        return _solve_rows(terms, weights, gram, count, joint)


def _solve_features(terms: Sequence[Term], products: Floats, wanted: int | None) -> _Solution:
    features = Features(terms, products)
    matrix = features.matrix
    operator = Operator(len(matrix), features.probes, lambda: matrix, lambda v: v @ matrix, _DENSE)
    pairs = decompose(operator, wanted)
    return _Solution(pairs.positive, features.placements(pairs.vectors))


def _solve_rows(
    terms: Sequence[Term], weights: Floats, gram: Gram, count: int, joint: bool
) -> _Solution:
    roots = np.sqrt(weights)

    def probes(count: int) -> Floats:
        # They depend on the rows' values alone, so that their order cannot matter.
        longest = max(term.kernel.size for term in terms)
        placed = in_parallel(lambda t: Placement(t, t.kernel.probe(count)), terms, longest)
        return sum_of_points(placed) * roots

    def product(stack: Floats) -> Floats:
        images = gram(roots * stack)
        return np.multiply(images, roots, out=images)

    if len(weights) <= _FEW_ROWS and gram.is_stacked:
        found: Found | None = _of_matrix(roots * gram.matrix() * roots[:, None], count)
    elif len(terms) >= _MANY_COLUMNS and gram.is_stacked and count > 1:
        found = Found(*leading_runs(product, gram.mixtures(count) * roots))
        if len(list(tied_runs(found.values))) < len(found.values):
            found = None
    else:
        found = binned_eigenpairs(terms, weights, product, count)
    if found is None:
        pairs = decompose(Operator(len(weights), probes, product=product), count)
        found = Found(pairs.values, pairs.vectors)
    else:
        found = _oriented(found, count, weights, probes, joint)
    values = found.values
    listed = values[(values > 0) | (values < -MARGIN * np.abs(values).max())]
    lengths = np.sqrt(values[values > 0, None])
    duals = found.vectors * (roots / lengths)
    if found.images is not None:
        scores = found.images / (roots * lengths)
    else:  # the placements of a long stack are half of this product already
        scores = None if gram.is_stacked and len(weights) > _FEW_ROWS else gram(duals)
    del found  # before the placements take their memory
    return _Solution(listed, place_terms(terms, duals), scores)


def _of_matrix(matrix: Floats, count: int) -> Found:
    """Return all eigenpairs, with the wanted ones' images unless rounding would show in them."""
    values, vectors = eigenpairs(matrix)
    solid = values[count - 1] > _SOLID * values[0]
    return Found(values, vectors, vectors[:count] @ matrix if solid else None)


def _oriented(
    found: Found, count: int, weights: Floats, probes: Callable[[int], Floats], joint: bool
) -> Found:
    """Return the wanted positive pairs as Lanczos would, which starts from the probes.

    Those are dear, and they matter only where the rows' tails cannot orient the map.
    """
    values = without_rounding(found.values)
    values, vectors = values[values > 0], found.vectors[: np.count_nonzero(values > 0)]
    count = min(count, len(values))
    scores = vectors[:count] / np.sqrt(weights)
    if joint or not is_oriented(values, scores, weights):
        return Found(values[:count], settle_ties(values, vectors, probes(count), count))
    signs = tail_signs(scores, weights)[:, None]
    images = None if found.images is None else found.images[:count] * signs
    return Found(values[:count], vectors[:count] * signs, images)


def _joint_axes(values: Floats, placements: Sequence[Placement], joint: str) -> Floats:
    """Return the principal axes of rows and points alike: "Generalised biplots", equation 8."""
    scatter = np.diag(values)
    for placement in placements:
        kernel = placement.term.kernel
        if kernel.linear:
            direction = placement.term.weight * placement.sums
            scatter += kernel.inertia * direction @ direction.T
            continue
        assert isinstance(kernel, Tabulated)
        points = placement.points(kernel.support)
        once = joint == "unweighted" and not kernel.column.is_quantity
        scatter += (points if once else points * kernel.counts) @ points.T
    return settle_ties(*eigenpairs(scatter), np.eye(len(values)) + 1 / np.pi, len(values))
