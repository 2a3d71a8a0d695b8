import numpy as np
import pytest
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import pdist, squareform
from threadpoolctl import threadpool_limits

import pybiplot as pb
from pybiplot._engine import stress_search
from pybiplot._engine.monotone import Monotone


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("noise", [0.0, 0.01, 1.0])
@pytest.mark.parametrize("digits", [1, 3, 5, 15])
@pytest.mark.parametrize("size", [300, 24_000, 24_007])
def test_the_regression_is_that_of_the_pairs_sorted_within_ties(size, digits, noise, weighted):
    random = np.random.default_rng(size)
    given = random.random(size).round(digits)
    distances = np.abs(given**2 + noise * random.normal(size=size))
    weights = random.integers(1, 9, size) * 1.0 if weighted else np.ones(size)
    order, expected = np.lexsort((distances, given)), np.empty(size)
    expected[order] = isotonic_regression(distances[order], weights=weights[order]).x
    monotone = Monotone(given, weights if weighted else None)
    found = monotone.fit(distances[monotone.order])
    np.testing.assert_allclose(found, expected[monotone.order], rtol=0, atol=1e-10)


def test_neither_threads_nor_ending_a_start_early_change_the_map(monkeypatch):
    distances = squareform(pdist(np.random.default_rng(3).poisson(2, (210, 5)), "cityblock"))
    with threadpool_limits(2):
        fit = pb.mds(distances, n_starts=4)
    with threadpool_limits(1):
        monkeypatch.setattr(stress_search, "_SAME_MAP", 0.0)
        plain = pb.mds(distances, n_starts=4)
    np.testing.assert_allclose(fit.rows, plain.rows, atol=1e-4)
    assert fit.glance()["n_starts"].item() == 4
