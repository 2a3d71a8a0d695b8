"""The regression on a map, against NumPy's least squares and correlations."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from pybiplot._engine.regression import regress, regress_column
from pybiplot._frames.columns.read import read_column

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.normal(size=(30, 3)) @ [[1, 0.5, 0], [0, 1e-4, 0], [0, 0, 2]] + 5
FEATURES, WEIGHTS = RANDOM.normal(size=(30, 4)), RANDOM.integers(1, 4, 30)


def test_it_is_weighted_least_squares():
    points, features = POINTS.repeat(WEIGHTS, axis=0), FEATURES.repeat(WEIGHTS, axis=0)
    design = np.column_stack([points, np.ones(len(points))])
    slopes = np.linalg.lstsq(design, features, rcond=None)[0]
    found = regress(POINTS, FEATURES, WEIGHTS)
    assert_allclose(found.slopes, slopes[:3], rtol=1e-6)
    assert_allclose(found.multiple_r_squared, (design @ slopes).var(0) / features.var(0), rtol=1e-6)
    assert_allclose(found.r_squared, np.corrcoef(features.T, points.T)[:4, 4:] ** 2)


def test_levels_are_their_indicators_and_missing_cells_are_left_out():
    series = pd.Series(list("abc") * 10).mask(np.arange(30) == 4)
    seen = series.notna().to_numpy()
    found = regress_column(POINTS, read_column(series), WEIGHTS)
    expected = regress(POINTS[seen], pd.get_dummies(series[seen]).to_numpy(float), WEIGHTS[seen])
    assert_allclose(found.products, expected.products, atol=1e-12)
    assert_allclose(found.r_squared, expected.r_squared)


def test_a_dimension_that_repeats_another_shares_its_slope():
    twice = regress(POINTS[:, [0, 0]], POINTS[:, :1], WEIGHTS)
    assert_allclose(twice.slopes, [[0.5], [0.5]])
