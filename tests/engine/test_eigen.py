"""The eigen driver gives the same pairs by either solver."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pybiplot._engine.eigen import WHOLE, DenseLimit, Operator, decompose

BASIS = np.linalg.qr(np.random.default_rng(0).normal(size=(40, 40)))[0]
PROBES = np.random.default_rng(1).normal(size=(40, 40))


def pairs_of(values, wanted, limit):
    matrix = (BASIS * np.pad(values, (0, 40 - len(values)))) @ BASIS.T
    operator = Operator(
        40, lambda count: PROBES[:count], lambda: matrix, lambda v: v @ matrix, limit
    )
    return decompose(operator, wanted)


@pytest.mark.parametrize("values", [[5.0, 3, 2, 1], [5.0, 3, 3, 3, 1], [4.0, 4, 4, -6]])
def test_both_solvers_settle_signs_and_ties_alike(values):
    dense, iterated = pairs_of(values, 3, WHOLE), pairs_of(values, 3, DenseLimit(0))
    assert (len(dense.values), len(iterated.values)) == (40, 3)
    assert_allclose(iterated.values, values[:3])
    assert_allclose(iterated.vectors, dense.vectors, atol=1e-9)


@pytest.mark.parametrize("limit", [WHOLE, DenseLimit(0)])
def test_only_positive_eigenvalues_get_a_vector(limit):
    pairs = pairs_of([2.0, 1, -3], 4, limit)
    assert_allclose(pairs.positive, [2, 1])
    assert pairs.vectors.shape == (2, 40)
