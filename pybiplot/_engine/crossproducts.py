"""Principal coordinates from cross-products, by Gower's duality of Q and R techniques."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from scipy.linalg import block_diag

from pybiplot._arrays import Floats, blocks
from pybiplot._engine.additive import Placement
from pybiplot._engine.orientation import settle_ties
from pybiplot._engine.spectrum import count_positive
from pybiplot._metrics.kernel import Kernel
from pybiplot._metrics.terms import Term


def spans(sizes: Sequence[int]) -> list[slice]:
    """Where blocks of these sizes lie when they are put end to end."""
    return [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]


def indicator_products(kernels: Sequence[Kernel], weights: Floats) -> Floats:
    """Z W Z', for Z the centred euclidean columns and the other columns' indicators.

    For categories alone this is the Burt table. Its sum over parts of the rows is the whole.
    """
    places = spans([kernel.size for kernel in kernels])
    size = places[-1].stop
    roots = None if (weights == 1).all() else np.sqrt(weights)
    products = np.zeros((size, size))
    for rows in blocks(len(weights), size, max(1 << 19, 1024 * size)):
        block = np.empty((size, rows.stop - rows.start))
        for kernel, place in zip(kernels, places, strict=True):
            kernel.indicators(rows, block[place])
        if roots is not None:
            block *= roots[rows]
        products += block @ block.T
    return products


def solve_cross_products(
    terms: Sequence[Term], products: Floats, count: int | None
) -> tuple[Floats, list[Placement]]:
    """Every positive eigenvalue, and the columns in the first `count` of those dimensions."""
    embeddings = [term.kernel.embedding() for term in terms]
    roots = [np.sqrt(term.weight) for term in terms]
    features = block_diag(*(root * e for root, (e, _) in zip(roots, embeddings, strict=True)))
    values, vectors = np.linalg.eigh(features.T @ products @ features)
    values, vectors = values[::-1], vectors[:, ::-1].T
    rank = count_positive(values)
    count = min(count or rank, rank)
    probes = np.hstack([term.kernel.probe(count) for term in terms]) @ features
    vectors = settle_ties(values, vectors[:rank], probes, count)
    places = spans([to_sums.shape[1] for _, to_sums in embeddings])
    return values[:rank], [
        Placement(term, vectors[:, place] @ to_sums.T / root)
        for term, root, (_, to_sums), place in zip(terms, roots, embeddings, places, strict=True)
    ]
