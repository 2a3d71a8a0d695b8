"""Euclidean metrics give each value coordinates, its *features*, so that B is F F'."""

from collections.abc import Sequence

import numpy as np

from pybiplot._arrays import Floats
from pybiplot._engine.additive import Placement
from pybiplot._engine.indicators import spans
from pybiplot._metrics.terms import Term


class Features:
    """Its `matrix` is F'WF, from the `products` of the indicators, and has B's eigenvalues.

    A `poolable` column keeps only its `most` important features, if that is given.
    """

    def __init__(self, terms: Sequence[Term], products: Floats, most: int | None = None) -> None:
        self._terms, self._blocks, self._to_sums = terms, list[Floats](), list[Floats]()
        for term in terms:
            embedding, to_sums = term.kernel.embedding()
            kept = slice(-most if most and term.kernel.poolable else None, None)
            self._blocks.append(np.sqrt(term.weight) * embedding[:, kept])
            self._to_sums.append(to_sums[:, kept] / np.sqrt(term.weight))
        self.matrix = self.of_sums(self.of_sums(products).T)

    def of_sums(self, sums: Floats) -> Floats:
        """Return F'v for each vector v over the rows, from all its kernels' sums end to end."""
        pairs = zip(self._blocks, spans([len(block) for block in self._blocks]), strict=True)
        return np.hstack([sums[:, span] @ block for block, span in pairs])

    def probes(self, count: int) -> Floats:
        return self.of_sums(np.hstack([term.kernel.probe(count) for term in self._terms]))

    def placements(self, vectors: Floats) -> list[Placement]:
        """Return the columns whose points add up to F a, for each vector a over the features."""
        owned = spans([to_sums.shape[1] for to_sums in self._to_sums])
        each = zip(self._terms, owned, self._to_sums, strict=True)
        return [Placement(term, vectors[:, span] @ to_sums.T) for term, span, to_sums in each]
