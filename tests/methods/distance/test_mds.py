import functools
import pickle
from typing import get_args

import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize
from scipy.spatial.distance import cdist, pdist

import pybiplot as pb
from pybiplot._engine.stress import Criterion, Stress

DUNE = pb.datasets.load("dune")
BRAY = pb.distances(DUNE, metric="bray_curtis")
PLANE = np.random.default_rng(0).normal(size=(30, 2))
each_method = pytest.mark.parametrize("method", get_args(Criterion))


@functools.cache
def dune_fit(method):
    return pb.mds(BRAY, method=method)


@each_method
def test_the_gradient_is_the_loss_s_slope(method):
    stress = Stress(method, BRAY.to_numpy().round(1), np.arange(1.0, 21))
    points = PLANE[:20]
    slope = approx_fprime(points.ravel(), lambda flat: stress.loss(flat.reshape(20, 2))[0], 1e-7)
    assert np.allclose(stress.loss(points)[1].ravel(), slope, atol=1e-6)


@each_method
def test_a_plane_is_recovered_with_its_new_points(method):
    fit = pb.mds(pdist(PLANE[:25]), method=method)
    assert fit.stress < 1e-9 and np.allclose(pdist(fit.rows), pdist(PLANE[:25]))
    new = cdist(PLANE[25:], PLANE[:25])
    assert np.allclose(cdist(fit.transform(new), fit.rows), new)


def test_nonmetric_scaling_undoes_a_monotone_distortion():
    with pytest.warns(pb.DataWarning, match="stress is nearly 0"):
        fit = pb.mds(np.exp(pdist(PLANE)), n_starts=2)
    assert np.corrcoef(pdist(fit.rows), pdist(PLANE))[0, 1] > 0.999


@each_method
def test_the_shepard_frame_gives_the_stress(method):
    fit = dune_fit(method)
    pairs, rows = fit.shepard, fit.rows
    given, d, target = (pairs[name] for name in ("dissimilarity", "distance", "disparity"))
    assert np.allclose(given, [BRAY.at[i, j] for i, j in pairs[["first", "second"]].to_numpy()])
    gaps = rows.loc[pairs["first"]].to_numpy() - rows.loc[pairs["second"]].to_numpy()
    assert len(pairs) == 190 and np.allclose(d, np.linalg.norm(gaps, axis=1))
    assert np.diff(target).min() > -1e-12
    expected = {
        "nonmetric": np.sqrt(((d - target) ** 2).sum() / (d**2).sum()),
        "metric": np.sqrt(1 - (d @ given) ** 2 / (d @ d) / (given @ given)),
        "sammon": ((d - given) ** 2 / given).sum() / given.sum(),
    }
    assert fit.stress == pytest.approx(expected[method]) == fit.glance()["stress"].item()
    assert len(fit.plot_shepard().collections[0].get_offsets()) == 190


@each_method
def test_the_map_is_on_principal_axes_in_any_row_order(method):
    fit = pickle.loads(pickle.dumps(dune_fit(method)))
    rows = fit.rows
    assert np.allclose(rows.T @ rows, np.diag(fit.spectrum)) and np.allclose(rows.mean(), 0)
    assert 0.9 < fit.glance()["quality"].item() < 1
    assert fit.transform(BRAY.iloc[::-1, ::-1]).equals(rows.iloc[::-1])
    shuffled = pb.mds(BRAY.iloc[::-1, ::-1], method=method)
    assert np.allclose(shuffled.rows.iloc[::-1], rows, atol=1e-5)
    assert "%" not in fit.plot().get_xlabel()


@pytest.mark.parametrize(("method", "power"), [("metric", 0), ("sammon", 1)])
def test_a_new_point_has_the_least_stress(method, power):
    fit = dune_fit(method)
    new = pb.distances(DUNE.iloc[[0, 9, 16]] + 1, DUNE, metric="bray_curtis")
    for given, place in zip(new.to_numpy(), fit.transform(new).to_numpy(), strict=True):

        def loss(at, given=given):
            return ((cdist([at], fit.rows)[0] - given) ** 2 / given**power).sum()

        assert loss(place) <= min(minimize(loss, start).fun for start in PLANE[:4]) + 1e-9


@each_method
def test_equal_rows_stay_together(method):
    rows = [*range(20), 4]
    fit = pb.mds(BRAY.iloc[rows, rows].to_numpy(), method=method, n_starts=3)
    assert (fit.rows.iloc[4] == fit.rows.iloc[20]).all()
    assert fit.shepard.iloc[0, 2:].tolist() == [0, 0, 0]


def test_more_starts_escape_a_local_minimum():
    assert dune_fit("nonmetric").stress < pb.mds(BRAY, n_starts=1).stress - 5e-4


@each_method
def test_two_rows_and_one_dimension(method):
    with pytest.warns(pb.DataWarning, match="capped at 1"):
        fit = pb.mds([3.0], method=method)
    assert np.allclose(pdist(fit.rows), 3) and fit.plot().get_xlabel().endswith("MDS1")


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        ([0, 1, 2, 2, 1, 2], {"method": "sammon"}, "is 0, though they differ"),
        (BRAY, {"method": "pco"}, "'nonmetric', 'metric', 'sammon'"),
        (BRAY, {"n_starts": 0}, "n_starts"),
        (BRAY, {"random_state": "seed"}, "random_state"),
        (np.broadcast_to(0.0, (15_001, 15_001)), {}, "at most 15,000 rows"),
    ],
)
def test_bad_input_is_named(given, options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.mds(given, **options)


def test_r_gets_a_monomds(need_r):
    need_r("vegan")
    from pybiplot._r.session import evaluate

    fit = dune_fit("nonmetric")
    read = evaluate("function(x) c(x$stress, vegan::scores(x), sort(x$dist))")
    expected = [fit.stress, *fit.rows.to_numpy().ravel(order="F"), *np.sort(pdist(fit.rows))]
    assert np.allclose(list(read(pb.r.to_r(fit))), expected)


def test_the_shepard_diagram_refuses_what_is_no_axes():
    with pytest.raises(pb.DataError, match="ax must be one matplotlib Axes"):
        pb.mds(BRAY, n_starts=1).plot_shepard(ax="left")
