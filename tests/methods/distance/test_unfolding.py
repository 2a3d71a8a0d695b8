"""New rows on a map that minimises stress."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

import pybiplot as pb

RANDOM = np.random.default_rng(1)
CLOUD, NEW = RANDOM.normal(size=(40, 6)), RANDOM.normal(size=(150, 6))
MATRICES = {
    "no ties": squareform(pdist(CLOUD)),
    "some ties": pb.distances(pb.datasets.load("dune"), metric="bray_curtis").to_numpy(),
    "few values": squareform(pdist(RANDOM.random((40, 12)) < 0.4, "hamming")),
}


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize(("count", "nudge"), [(2, 1e-8), (2, -1e-8), (3, 1e-8)])
def test_a_row_that_is_nearly_a_fitted_one_lands_on_it(name, count, nudge):
    fit = pb.mds(MATRICES[name], n_components=count, n_starts=5)
    placed = fit.transform(MATRICES[name] * (1 + nudge))
    assert fit.stress > 0.05
    np.testing.assert_allclose(placed, fit.rows, atol=1e-5 * fit.rows.abs().max(axis=None))


@pytest.mark.parametrize(("method", "power"), [("metric", 0), ("sammon", 1)])
@pytest.mark.parametrize(("count", "steps"), [(1, 4000), (2, 120)])
def test_no_place_on_a_grid_has_less_stress(method, power, count, steps):
    fit = pb.mds(pdist(CLOUD), method=method, n_components=count, n_starts=2)
    given = cdist(NEW, CLOUD)
    grid = np.stack(np.meshgrid(*[np.linspace(-6, 6, steps)] * count), -1).reshape(-1, count)
    to_grid, to_place = cdist(grid, fit.rows), cdist(fit.transform(given), fit.rows)
    for row, ours in zip(given, to_place, strict=True):
        assert (ours - row) ** 2 @ row**-power <= ((to_grid - row) ** 2 @ row**-power).min() + 1e-9
