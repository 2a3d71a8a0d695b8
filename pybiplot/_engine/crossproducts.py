"""Principal coordinates from cross-products, by Gower's duality of Q and R techniques."""

from collections.abc import Sequence

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._engine.additive import Placement
from pybiplot._engine.eigen import count_positive, eigenpairs
from pybiplot._engine.indicators import spans
from pybiplot._engine.lanczos import leading_eigenpairs
from pybiplot._engine.orientation import settle_ties
from pybiplot._metrics.terms import Term

_WHOLE_SPECTRUM = 600  # features; past this, a few dimensions are found by Lanczos


def solve_cross_products(
    terms: Sequence[Term], products: Floats, count: int | None
) -> tuple[Floats, list[Placement]]:
    """The positive eigenvalues found, and the columns in the first `count` of those dimensions."""
    embeddings = [term.kernel.embedding() for term in terms]
    roots = [np.sqrt(term.weight) for term in terms]
    features = [root * embedding for root, (embedding, _) in zip(roots, embeddings, strict=True)]
    matrix = _embedded(features, _embedded(features, products).T)
    count = min(count or len(matrix), len(matrix))
    probes = _embedded(features, np.hstack([term.kernel.probe(count) for term in terms]).T).T
    if len(matrix) > max(_WHOLE_SPECTRUM, 20 * count):
        values, vectors = leading_eigenpairs(lambda stack: stack @ matrix, probes)
        rank = count_positive(values)
        vectors = vectors[:rank]
    else:
        values, vectors = eigenpairs(matrix)
        rank = count_positive(values)
        vectors = settle_ties(values, vectors[:rank], probes, min(count, rank))
    places = spans([to_sums.shape[1] for _, to_sums in embeddings])
    return values[:rank], [
        Placement(term, vectors[:, place] @ to_sums.T / root)
        for term, root, (_, to_sums), place in zip(terms, roots, embeddings, places, strict=True)
    ]


def _embedded(features: Sequence[Floats], matrix: Floats) -> Floats:
    """E'M, for E the block-diagonal matrix of the columns' embeddings."""
    places = spans([len(block) for block in features])
    return np.vstack([b.T @ matrix[place] for b, place in zip(features, places, strict=True)])
