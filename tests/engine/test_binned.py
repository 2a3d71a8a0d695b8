import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._engine import binned
from pybiplot._engine.gram import Gram

ROWS = 700
RANDOM = np.random.default_rng(0)
NOISE = pd.DataFrame(RANDOM.normal(size=(ROWS, 3))).assign(level=RANDOM.choice([*"abcd"], ROWS))
SKEWED = np.exp(NOISE[[0, 1, 2]].cumsum(axis=1)).assign(level=NOISE["level"])
HALF = NOISE[[0, 1]][: ROWS // 2]
TABLES = {
    "noise": NOISE,
    "skewed": SKEWED,
    "gaps": SKEWED.mask(RANDOM.random(SKEWED.shape) < 0.1),
    "rounded": SKEWED.round(3),
    "mirrored": pd.concat([HALF, -HALF], ignore_index=True),
    "turned": pd.concat([HALF, HALF[[1, 0]].set_axis([0, 1], axis=1)], ignore_index=True),
}


@pytest.mark.filterwarnings("ignore:Missing values")
@pytest.mark.parametrize(
    "options",
    [
        {"metrics": "gower"},
        {"metrics": "gower", "n_components": 5, "row_weights": RANDOM.integers(1, 4, ROWS)},
        {"metrics": {0: "sqrt_l1"}, "weights": {0: 3.0}},
    ],
)
@pytest.mark.parametrize("name", TABLES)
def test_a_start_from_bins_gives_the_map_of_lanczos_in_few_products(monkeypatch, name, options):
    expected, products, product = pb.biplot(TABLES[name], **options), [], Gram.__call__
    monkeypatch.setattr(binned, "_LEAST_ROWS", 0)
    monkeypatch.setattr(Gram, "__call__", lambda *given: products.append(1) or product(*given))
    monkeypatch.setattr("pybiplot._engine.eigen.leading_eigenpairs", None)
    fit = pb.biplot(TABLES[name], **options)
    assert 1 < len(products) <= 9
    np.testing.assert_allclose(fit.rows, expected.rows, atol=1e-8)
    np.testing.assert_allclose(fit.spectrum, expected.spectrum, rtol=1e-11)


def test_lanczos_takes_over_where_the_bins_do_not_settle_it(monkeypatch):
    expected = pb.biplot(SKEWED[[0, 1, 2]], metrics="clark")
    monkeypatch.setattr(binned, "_LEAST_ROWS", 0)
    for steps in (1, binned._MOST_STEPS):
        monkeypatch.setattr(binned, "_MOST_STEPS", steps)
        fit = pb.biplot(SKEWED[[0, 1, 2]], metrics="clark")
        np.testing.assert_allclose(fit.rows, expected.rows, atol=1e-8)
