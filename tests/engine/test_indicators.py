import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pybiplot._engine.indicators import indicator_products
from pybiplot._frames.columns.read import read_column
from pybiplot._metrics.columns.euclidean import Euclidean
from pybiplot._metrics.columns.matching import Matching


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("levels", [[2, 3, 6, 6, 6, 5], [16, 16, 256, 2], [255, 300, 1, 127]])
@pytest.mark.parametrize("holes", [False, True])
def test_counting_by_bundles_equals_multiplying_dummies(monkeypatch, levels, weighted, holes):
    monkeypatch.setattr("pybiplot._engine.indicators._DENSE_WORK", 0)
    random, rows = np.random.default_rng(0), 6_000
    weights = random.random(rows) if weighted else np.ones(rows)
    kernels, features = [], []
    for count in levels:
        codes = pd.Series(random.integers(count, size=rows))
        codes = codes.mask(random.random(rows) < 0.1 * holes)
        number = pd.Series(random.normal(5, 1, rows))
        kernels += [Matching(read_column(codes, "levels"), weights, 1.0)]
        kernels += [Euclidean(read_column(number), weights, 2.0)]
        features += [pd.get_dummies(codes), (number - np.average(number, weights=weights)) / 2]
    z = pd.concat(features, axis=1).to_numpy(dtype=float)
    assert_allclose(indicator_products(kernels, weights), z.T * weights @ z, atol=1e-9)
