"""A reweighted matrix acts as its written-out, centred copies do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pybiplot._resampling.reweighted import Reweighable


@pytest.mark.parametrize("shape", [(60, 30), (12, 30)])
def test_its_products_and_axes_survive_gaps_offsets_and_an_outlier(shape):
    random = np.random.default_rng(0)
    values, weights = random.normal(size=shape), random.poisson(2, (3, shape[0])).astype(float)
    values[:, 0] += 1e6
    values[0, 1], weights[:, 0] = 1e9, 0
    values[:, 2] = np.arange(shape[0]) == 0  # constant in every replicate
    values[3:6, 4:7] = values[7, 8] = np.nan
    stack, some = Reweighable(values).under(weights), np.array([0, 1, 4, 8])
    axes, scores = random.normal(size=(3, shape[1], 2)), random.normal(size=(3, shape[0], 2))
    for k, own in enumerate(weights):
        means = np.nansum(own[:, None] * values, axis=0) / (own @ ~np.isnan(values))
        x = np.sqrt(own)[:, None] * np.nan_to_num(values - means)
        assert_allclose(stack.moments.squares[k], (x**2).sum(axis=0))
        assert_allclose(stack.times(axes)[k], x @ axes[k], atol=1e-8)
        assert_allclose(stack.products(scores)[k], x.T @ scores[k], atol=1e-8)
        assert_allclose(stack.leading(2)[0][k], np.linalg.svd(x)[1][:2] ** 2)
        assert_allclose(stack.leading(1, some)[0][k], np.linalg.norm(x[:, some], 2) ** 2)
