"""A fit's rows in every dimension of their space, which co-inertia compares."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.principal import principal_map
from pybiplot._errors import DataError, Notes
from pybiplot._metrics.terms import Term

_MOST_CURVED = 1_000  # dimensions from metrics such as "sqrt_l1", which has one per distinct value


class Whole(NamedTuple):
    """The rows that have a weight."""

    points: Floats | None  # None where the dimensions are too many for the time or the memory
    terms: Sequence[Term] = ()  # if the points are sums over columns
    columns: tuple[pd.Index, Floats] | None = None  # of a table of counts, with their points


def whole_of_terms(terms: Sequence[Term]) -> Whole:
    kernels, weights = [term.kernel for term in terms], terms[0].kernel.weights
    curved = sum(k.size for k in kernels if k.column.is_quantity and not k.linear)
    if min(curved, len(weights)) <= _MOST_CURVED:
        with suppress(DataError):
            return Whole(principal_map(terms, [], weights, None, Notes()).scores.T, terms)
    return Whole(None, terms)
