import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import braycurtis, pdist

import pybiplot as pb
from pybiplot._metrics.rows.by_name import DISTANCES
from pybiplot._metrics.rows.coefficients import COEFFICIENTS
from tests.rounding import assert_same

pytestmark = pytest.mark.filterwarnings("ignore:The distances are not Euclidean")

DUNE, DIMS = pb.datasets.load("dune"), ["dim1", "dim2"]
COMMON = DUNE[["Agrostol", "Lolipere", "Poatriv", "Scorautu", "Bracruta"]]
WEIGHTS = np.arange(20) % 3 + 1


def assert_same_points(general, fast, values):
    assert np.allclose(general.eigenvalues, fast.eigenvalues)
    assert np.allclose(general.rows, fast.rows)
    pd.testing.assert_frame_equal(general.levels, fast.levels, atol=1e-9)
    for name, at in values.items():
        for concurrent in (False, True):
            ours, theirs = (f.trajectory(name, at, concurrent=concurrent) for f in (general, fast))
            pd.testing.assert_frame_equal(ours, theirs, atol=1e-9)


@pytest.mark.parametrize("weights", [None, WEIGHTS, WEIGHTS - 1])
@pytest.mark.parametrize(("distance", "scale"), [("euclidean", None), ("taxonomic", "std")])
def test_pseudo_samples_equal_the_fast_path_on_numbers(distance, scale, weights):
    general = pb.biplot(COMMON, distance=distance, row_weights=weights)
    fast = pb.biplot(COMMON, scale=scale, row_weights=weights)
    assert_same_points(general, fast, dict.fromkeys(COMMON, (-1, 0, 2.5, 12)))
    pd.testing.assert_frame_equal(general.axes("interpolative"), fast.axes("interpolative"))
    pd.testing.assert_frame_equal(general.tidy(), fast.tidy())
    assert np.allclose(general.variables["predictivity"], fast.variables["predictivity"])


@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_pseudo_samples_equal_the_fast_path_on_mixed_columns(env, weights):
    def distance(a, b):
        return np.sqrt(abs(a[0] - b[0]) / 8.7 + (a[1:] != b[1:]).sum())

    metrics = dict.fromkeys(env, "matching") | {"A1": "sqrt_l1"}
    general = pb.biplot(env, distance=distance, row_weights=weights)
    fast = pb.biplot(env, metrics=metrics, row_weights=weights)
    assert_same_points(general, fast, {"A1": [1, 3.3, 7, 20]})


def test_the_bray_curtis_shortcut_equals_the_definition():
    named, plain = (pb.biplot(COMMON, distance=d) for d in ("bray_curtis", braycurtis))
    assert_same_points(named, plain, {"Poatriv": [0, 3.5]})


@pytest.mark.parametrize("distance", DISTANCES)
@pytest.mark.filterwarnings("ignore:Rows .* are empty")
def test_every_distance_maps_like_pcoa_and_places_its_rows(distance, env):
    data = env if distance == "gower" else COMMON > 2 if distance in COEFFICIENTS else COMMON + 1
    fit = pickle.loads(pickle.dumps(pb.biplot(data, distance=distance)))
    assert np.allclose(fit.rows, pb.pcoa(pb.distances(data, metric=distance)).rows)
    assert np.allclose(fit.transform(data.iloc[::-1, ::-1]), fit.rows.iloc[::-1])
    points = pd.concat([fit.trajectories, fit.levels])
    assert set(points["variable"]) == set(data) and points[DIMS].notna().all(axis=None)


@pytest.mark.parametrize("method", ["nonmetric", "metric", "sammon"])
def test_a_point_on_a_scaled_map_is_the_centroid_of_its_pseudo_samples(method):
    fit = pb.biplot(COMMON, distance="bray_curtis", method=method)
    alone = pb.mds(pb.distances(COMMON, metric="bray_curtis"), method=method)
    assert np.allclose(fit.rows, alone.rows)
    assert_same(fit.shepard, alone.shepard)
    pseudo = pb.distances(COMMON.assign(Lolipere=6), COMMON, metric="bray_curtis")
    assert np.allclose(fit.trajectory("Lolipere", 6)[DIMS], alone.transform(pseudo).mean())
    assert np.allclose(fit.transform(COMMON), fit.rows)


@pytest.mark.filterwarnings("ignore:Missing values")
def test_without_a_distance_the_columns_metrics_are_scaled(env):
    data = env.mask(np.random.default_rng(0).random(env.shape) < 0.06)
    options = {"metrics": {"A1": "sqrt_l1"}, "weights": {"Use": 2}}
    fit = pb.biplot(data, method="metric", **options)
    exact = pb.biplot(data, n_components=None, **options)
    assert np.allclose(fit.shepard["dissimilarity"], np.sort(pdist(exact.rows)))
    assert np.allclose(fit.variables["share"], exact.variables["share"])
    assert np.allclose(fit.transform(data), fit.rows)
    placed = fit.transform(data.assign(Use="Pasture")).mean()
    assert np.allclose(fit.trajectory("Use", "Pasture")[DIMS], placed)


@pytest.mark.parametrize("method", ["pco", "nonmetric", "sammon"])
def test_weights_are_frequencies(method):
    options = {"distance": "chisquare", "method": method}
    fit = pb.biplot(COMMON.assign(w=WEIGHTS - 1), row_weights="w", **options)
    repeated = pb.biplot(COMMON.iloc[np.repeat(np.arange(20), WEIGHTS - 1)], **options)
    assert np.allclose(fit.rows, repeated.transform(COMMON), atol=1e-5)
    ours, theirs = (f.trajectory("Poatriv")[DIMS] for f in (fit, repeated))
    assert np.allclose(ours, theirs, atol=1e-5)


def test_supplementary_columns_lie_among_their_rows(env):
    fit = pb.biplot(DUNE.join(env), distance="hellinger", supplementary=env.columns)
    assert np.allclose(fit.rows, pb.biplot(DUNE, distance="hellinger").rows)
    means = fit.rows.groupby(env["Management"], observed=True).mean()
    assert np.allclose(fit.trajectory("Management")[DIMS], means)
    slope, intercept = np.polyfit(env["A1"], fit.rows, 1)
    assert np.allclose(fit.trajectory("A1", 5)[DIMS], intercept + 5 * slope)
    assert np.allclose(fit.tidy("variables").groupby("dim")["contribution"].sum(), 1)


def test_missing_cells_follow_the_rule():
    data = COMMON.astype(float)
    data.iloc[2, 1] = np.nan
    with pytest.warns(pb.DataWarning, match=r"were put at their column's centre.$"):
        fit = pb.biplot(data, distance="chord")
    assert np.allclose(fit.rows, pb.biplot(data.fillna(data.mean()), distance="chord").rows)
    with pytest.warns(pb.DataWarning, match="Dropped 1 row"):
        assert len(pb.biplot(data, distance="chord", missing="drop").rows) == 19


def test_a_plot_works_out_only_the_variables_that_it_draws():
    fit = pb.biplot(DUNE, distance="bray_curtis")
    texts = {text.get_text() for text in fit.plot(variables=["Eleopalu"], levels="points").texts}
    assert texts & set(DUNE) == {"Eleopalu"}
    assert {position for position, _ in fit._model.column_map._known} == {10}
    assert len({text.get_text() for text in fit.plot(levels="points").texts} & set(DUNE)) == 10


def test_reports_and_exports(env, tmp_path, blank_pictures):
    for fit in (pb.biplot(env, method="sammon"), pb.mds(pb.distances(env))):
        assert "Shepard" in fit.report(tmp_path / "a.html", interactive=False).read_text()
    fit = pb.biplot(DUNE, distance="hellinger")
    assert "Vicilath" in fit.report(tmp_path / "b.html", interactive=False).read_text()
    assert (fit.export(tmp_path / "frames") / "trajectories.csv").exists()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pb.biplot(DUNE, distance="precomputed"), "one of None, 'gower'"),
        (lambda: pb.biplot(DUNE, method="nmds"), "'pco', 'nonmetric'"),
        (lambda: pb.biplot(DUNE, distance="chord", scale="std"), "combined with scale"),
        (lambda: pb.biplot(DUNE, method="metric", joint=True), "joint needs"),
        (lambda: pb.biplot(np.ones((10_001, 2)), distance="chord"), "at most 10,000 rows"),
        (lambda: pb.biplot(np.arange(10_001), method="metric"), "at most 10,000 rows"),
        (lambda: pb.biplot(DUNE, distance="hellinger").trajectory("Poatriv", -1), "at least 0"),
        (lambda: pb.biplot(DUNE, distance="hellinger").transform(-DUNE), "at least 0"),
        (lambda: pb.biplot(DUNE, distance="chord").regions("Poatriv"), "an axis, not regions"),
        (lambda: pb.biplot(DUNE, distance="chord").plot(vector_sum=1), "distance=None"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pb.DataError, match=message):
        call()


@pytest.mark.parametrize(
    ("distance", "fate"),
    [("gower", "left out pair by pair"), ("manhattan", "put at their column's centre")],
)
def test_new_rows_are_told_what_the_distance_does_with_a_missing_cell(distance, fate):
    fit = pb.biplot(COMMON, distance=distance, method="metric")
    with pytest.warns(pb.DataWarning, match=rf"'Poatriv' \(1 cell\) were {fate}\.$"):
        fit.transform(COMMON.head(1).assign(Poatriv=np.nan))
