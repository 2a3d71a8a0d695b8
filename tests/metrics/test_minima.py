"""Manhattan distances by way of minima are SciPy's, in every width of number."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

import pybiplot as pb
from pybiplot._metrics.rows.pairs import _by_minima

COUNTS = np.random.default_rng(0).poisson(0.3, size=(140, 601)).astype(float)


@pytest.mark.parametrize("unit", [1, 100, 10**5, 10**9, 0.37])
def test_they_are_the_sums_of_differences(unit):
    left, right = unit * COUNTS[:45], unit * COUNTS[40:]
    exact = unit in (1, 100, 10**5)
    assert_allclose(_by_minima(left, right), cdist(left, right, "cityblock"), 0 if exact else 1e-13)


def test_rows_that_all_but_agree_keep_their_digits():
    amounts = np.pi * COUNTS
    amounts[1] = amounts[0] + 1e-12 * COUNTS[1]
    found = pb.distances(amounts, metric="bray_curtis")
    assert_allclose(found, cdist(amounts, amounts, "braycurtis"), rtol=1e-11)


def test_negative_numbers_go_another_way():
    assert _by_minima(COUNTS - 1, COUNTS) is None
