"""A permutation test is cheapest on coordinates, which numbers and few-valued columns have."""

from collections.abc import Sequence

import numpy as np

from pybiplot._arrays import Floats, Integers
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.columns.stack import stacked
from pybiplot._metrics.columns.tabulated import Tabulated
from pybiplot._metrics.terms import Term

_FEW_VALUES = 16  # up to this many distinct values become features
_FEATURE_CELLS = 1 << 25  # and only while all features fit in this many numbers


def as_features(terms: Sequence[Term], rows: Integers) -> tuple[Floats, list[Term]]:
    """Return some rows' (n, f) coordinates under the terms that suit that, and the other terms.

    A missing cell is at its column's centroid.
    """
    features: list[Floats] = [np.empty((len(rows), 0))]
    others, room = [], _FEATURE_CELLS // len(rows)
    stacks, rest = stacked([term.kernel for term in terms])
    for stack in stacks:
        roots = np.sqrt([terms[place].weight for place in stack.at])
        features.append(stack.written_out(slice(None)).T[rows] * roots)
    for term in (terms[place] for place in rest):
        kernel = term.kernel
        if isinstance(kernel, Euclidean):
            features.append(np.sqrt(term.weight) * kernel.centred[rows, None])
            continue
        assert isinstance(kernel, Tabulated)
        if kernel.size <= min(_FEW_VALUES, room) and kernel.embeddable:
            points = kernel.embedding()[0]
            points = np.vstack([points - kernel.shares @ points, np.zeros(points.shape[1])])
            features.append(np.sqrt(term.weight) * points[kernel.codes[rows]])
            room -= kernel.size
        else:
            others.append(term)
    return np.hstack(features), others
