"""The biplot against published figures, the paper's identities and the dense definition."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pybiplot as pb
from pybiplot._engine import principal
from r_reference.case import random_mixed
from tests.dense import Dense, as_numbers, assert_same_map, coordinates, signs

METRICS = {
    "length": "sqrt_l1",
    "mass": "clark",
    "count": "euclidean",
    "grade": "ordinal",
    "soil": "chisquare",
    "grazed": "matching",
}
NUMERIC, CATEGORICAL = list(METRICS)[:3], list(METRICS)[3:]


@pytest.fixture(params=["cross-products", "lanczos"])
def solver(request, monkeypatch):
    monkeypatch.setattr(principal, "_is_direct", lambda *_: request.param == "cross-products")


@pytest.fixture
def data():
    return random_mixed(3, 90)


def with_holes(data):
    return data.mask(np.random.default_rng(0).random(data.shape) < 0.1)


def paper_metrics(numbers):
    return {"A1": numbers, "Manure": numbers, "Moisture": "matching", "Use": "matching"}


@pytest.mark.usefixtures("solver")
class TestPublishedFigures:
    def test_extended_matching(self, env):
        fit = pb.biplot(env.drop(columns="A1"), metrics="matching")
        assert_allclose(fit.eigenvalues["eigenvalue"], [7.650180, 5.473039], atol=5e-7)
        assert fit.total_inertia == pytest.approx(28.8)
        assert fit.glance()["quality"].item() == pytest.approx(0.455667, abs=5e-7)

    def test_chisquare_gives_mca(self, env):
        fit = pb.biplot(env.drop(columns="A1"), metrics="chisquare")
        singular_values = np.sqrt(fit.eigenvalues["eigenvalue"] / (20 * 4))
        assert_allclose(singular_values, [0.806175, 0.745114], atol=5e-7)
        assert fit.glance()["quality"].item() == pytest.approx(0.401704, abs=5e-7)

    @pytest.mark.parametrize(
        ("metric", "expected"),
        [
            ("euclidean", [7.630918, 4.939097, 24.844077]),
            ("sqrt_l1", [7.826684, 5.245351, 27.716231]),
        ],
    )
    def test_figures_3_and_4(self, env, metric, expected):
        fit = pb.biplot(env.assign(A1=np.log(env["A1"])), metrics=paper_metrics(metric))
        assert_allclose([*fit.eigenvalues["eigenvalue"], fit.total_inertia], expected, atol=5e-7)

    def test_gower_preset(self, env):
        fit = pb.biplot(env, metrics="gower")
        assert_allclose(fit.eigenvalues["eigenvalue"], [1.3950141, 0.9987874], atol=5e-8)
        assert fit.total_inertia == pytest.approx(4.518822, abs=5e-7)


@pytest.mark.usefixtures("solver")
@pytest.mark.filterwarnings("ignore:Missing values")
@pytest.mark.parametrize("scale", ["range", "std", None])
@pytest.mark.parametrize("awkward", [False, True], ids=["complete", "holes and weights"])
def test_equals_the_dense_definition(data, scale, awkward):
    options = {"scale": scale}
    if awkward:
        data = with_holes(data)
        options |= {
            "row_weights": np.linspace(0.3, 3, len(data)),
            "weights": {"mass": 4, "soil": 0.1},
        }
    dense, fit = (
        Dense(data, METRICS, **options),
        pb.biplot(data, metrics=METRICS, n_components=3, **options),
    )
    flip = signs(fit.rows, dense.rows[:, :3])
    rows = dense.rows[:, :3] * flip
    assert_allclose(fit.rows, rows, atol=1e-9)
    assert_allclose(fit.eigenvalues["proportion"], dense.values[:3] / dense.total)
    assert_allclose(fit.tidy()["cos2"], (rows**2 / dense.B.diagonal()[:, None]).ravel(), atol=1e-9)
    variables, tidy = fit.variables.set_index("variable"), fit.tidy("variables").set_index("label")
    read = fit.inverse_transform()
    for name in METRICS:
        inertias, trace = dense.inertias(name)[:3], dense.w @ dense.parts[name].diagonal()
        assert_allclose(tidy.loc[name, "contribution"], inertias / dense.values[:3], atol=1e-9)
        assert_allclose(
            variables.loc[name, ["inertia", "predictivity"]].tolist(),
            [trace, inertias.sum() / trace],
        )
        at = np.unique(dense.columns[name][1])
        ours = fit.levels[fit.levels["variable"] == name]
        if name in NUMERIC:
            at = np.concatenate([at, np.linspace(0, 2, 80) * at.max()])
            ours = fit.trajectory(name, at)
        points = dense.points(name, at)[:, :3] * flip
        assert_allclose(coordinates(ours), points, atol=1e-9)
        if name in ("length", "grade"):
            cost = dense.spread(name, at) - 2 * rows @ points.T
            assert_allclose(
                as_numbers(read[name]),
                at[cost[:, : len(np.unique(dense.columns[name][1]))].argmin(axis=1)],
            )


@pytest.mark.usefixtures("solver")
@pytest.mark.parametrize("joint", [False, True, "unweighted"])
class TestIdentities:
    def test_a_row_is_the_sum_of_its_points(self, data, joint):
        fit = pb.biplot(data, metrics=METRICS, joint=joint)
        total = sum(coordinates(fit.trajectory(name, data[name])) for name in data)
        assert_allclose(total, fit.rows, atol=1e-10)

    def test_weighted_mean_of_levels_is_the_origin(self, data, joint):
        levels = pb.biplot(data, metrics=METRICS, joint=joint).levels
        for _, group in levels.groupby("variable"):
            assert_allclose(group["count"].to_numpy() @ coordinates(group), 0, atol=1e-10)

    def test_full_rank_reads_the_data_back(self, data, joint):
        fit = pb.biplot(data, metrics=METRICS, n_components=None, joint=joint)
        assert_frame_equal(fit.inverse_transform(), data, atol=1e-8)
        assert_allclose(fit.variables["predictivity"], 1, atol=1e-8)
        assert_allclose(fit.tidy().groupby("label")["cos2"].sum(), 1, atol=1e-8)

    def test_contributions_add_up(self, data, joint):
        fit = pb.biplot(data, metrics=METRICS, joint=joint)
        for part in ("rows", "variables"):
            assert_allclose(fit.tidy(part).groupby("dim")["contribution"].sum(), 1)

    def test_row_and_column_order_do_not_matter(self, data, joint):
        shuffled = data.sample(frac=1, random_state=0).iloc[:, ::-1]
        first, second = (pb.biplot(d, metrics=METRICS, joint=joint) for d in (data, shuffled))
        assert_frame_equal(second.rows.sort_index(), first.rows, atol=1e-9)
        assert_frame_equal(first.transform(shuffled), second.rows, atol=1e-9)

    def test_a_weight_of_two_is_the_row_twice(self, data, joint):
        counts = np.arange(len(data)) % 3 + 1
        options = {"metrics": METRICS, "scale": "std", "joint": joint}
        weighted = pb.biplot(data.assign(n=counts), row_weights="n", **options)
        repeated = pb.biplot(data.loc[data.index.repeat(counts)], **options)
        assert_allclose(weighted.rows.loc[repeated.rows.index], repeated.rows, atol=1e-9)
        assert_frame_equal(weighted.levels, repeated.levels, atol=1e-9)
        assert_frame_equal(weighted.eigenvalues, repeated.eigenvalues)

    def test_a_supplementary_copy_lands_on_its_original(self, data, joint):
        copies = data.assign(soil2=data["soil"], length2=data["length"])
        metrics = METRICS | {"soil2": "chisquare", "length2": "sqrt_l1"}
        fit = pb.biplot(copies, metrics=metrics, supplementary=["soil2", "length2"], joint=joint)
        assert_frame_equal(fit.rows, pb.biplot(data, metrics=METRICS, joint=joint).rows)
        for name in ("soil", "length"):
            assert_allclose(
                *(coordinates(fit.trajectory(n)) for n in (name, f"{name}2")), atol=1e-8
            )
        tidy = fit.tidy("levels")
        assert tidy["supplementary"].tolist() == (tidy["variable"] == "soil2").tolist()
        assert (tidy.loc[tidy["supplementary"], "contribution"] == 0).all()
        assert fit.variables["share"].tolist()[-2:] == [0, 0]


@pytest.mark.usefixtures("solver")
def test_euclidean_columns_give_pca():
    data = pb.datasets.load("usarrests")
    standard = ((data - data.mean()) / data.std()).to_numpy()
    left, singular, right = np.linalg.svd(standard, full_matrices=False)
    fit = pb.biplot(data.astype(float), scale="std")
    assert_same_map(fit.rows, (left * singular)[:, :2])
    fitted = (left * singular)[:, :2] @ right[:2] * data.std().to_numpy() + data.mean().to_numpy()
    assert_allclose(fit.inverse_transform(), fitted)


@pytest.mark.usefixtures("solver")
@pytest.mark.parametrize("joint", [True, "unweighted"])
def test_joint_ordination_is_the_pca_of_rows_and_points(env, joint):
    metrics = paper_metrics("sqrt_l1") | {"Management": "matching"}
    dense = Dense(env, metrics)
    stack = [dense.rows]
    for name in env:
        values = as_numbers(env[name])
        once = joint == "unweighted" and metrics[name] == "matching"
        stack.append(dense.points(name, np.unique(values) if once else values))
    axes = np.linalg.svd(np.vstack(stack))[2][:2].T
    fit = pb.biplot(env, metrics=metrics, joint=joint)
    assert_same_map(fit.rows, dense.rows @ axes)
    assert_allclose(fit.eigenvalues["eigenvalue"], (fit.rows**2).sum())


def test_joint_ordination_says_when_it_is_capped():
    with pytest.warns(pb.DataWarning, match="capped at the 20 leading"):
        pb.biplot(random_mixed(0, 600), metrics="gower", joint=True)


def test_concurrent_trajectories_are_the_non_linear_biplot(data):
    numbers = data[NUMERIC].astype(float)
    fit = pb.biplot(numbers, metrics={name: METRICS[name] for name in NUMERIC})
    for name in numbers:
        values = [numbers[name].mean(), 0.5, 2.0]
        pseudo = pd.DataFrame([numbers.mean()] * 3).assign(**{name: values})
        path = fit.trajectory(name, values, concurrent=True)
        assert_allclose(coordinates(path), fit.transform(pseudo), atol=1e-12)


def test_sqrt_l1_trajectories_stop_at_the_observed_range(env):
    fit = pb.biplot(env, metrics="gower")
    assert fit.trajectories["value"].tolist() == sorted(set(env["A1"]))
    assert_allclose(
        *(coordinates(fit.trajectory("A1", at)) for at in ([0, 99], [2.8, 11.5])), atol=1e-14
    )


@pytest.mark.usefixtures("solver")
@pytest.mark.parametrize("n_components", [1, 2, 4])
def test_balanced_designs_keep_repeated_eigenvalues_and_their_orientation(n_components):
    design = pd.MultiIndex.from_product([list("abc"), list("pqr"), list("xy")]).to_frame(
        index=False
    )
    fit = pb.biplot(design, n_components=n_components)
    # Under matching, a factor whose levels each hold c rows has the eigenvalue c / 2.
    assert_allclose(fit.eigenvalues["eigenvalue"], [4.5, 3, 3, 3][:n_components])
    for seed in range(3):
        other = pb.biplot(
            design.sample(frac=1, random_state=seed).iloc[:, ::-1], n_components=n_components
        )
        assert_frame_equal(other.rows.sort_index(), fit.rows, atol=1e-9)


def test_the_longer_tail_is_positive(data):
    assert ((pb.biplot(data, n_components=5).rows ** 3).sum() > 0).all()


def test_rows_of_weight_zero_are_supplementary(env):
    fit = pb.biplot(env, row_weights=(env.index != 15).astype(int))
    assert_frame_equal(fit.rows, pb.biplot(env.drop(15)).transform(env))
    tidy = fit.tidy().query("supplementary")
    assert tidy["label"].tolist() == [15, 15]
    assert tidy["contribution"].tolist() == [0, 0]


def test_equal_weights_and_the_remark_on_dominance(env):
    unscaled = pb.biplot(env, scale=None)
    assert "1 of the 5 columns dominates the map" in unscaled.summary()
    equal = pb.biplot(env, scale=None, weights="equal")
    assert_allclose(equal.variables["share"], 0.2)
    assert "dominate" not in equal.summary()


def test_scales_per_column(data):
    fit = pb.biplot(data, scale={"length": "std", "count": None, "mass": 2.5})
    assert_allclose(fit.variables["scale"], [data["length"].std(), 2.5, 1, 1, 1, 1])


@pytest.mark.parametrize("metric", ["euclidean", "sqrt_l1", "clark"])
def test_predictive_ticks_mark_where_their_value_is_read(metric):
    data = pd.DataFrame(
        np.random.default_rng(0).gamma(9, size=(300, 1)) + np.random.default_rng(1).random((300, 3))
    )
    fit = pb.biplot(data, metrics={0: metric})
    ticks = fit.axes().query("variable == 0").iloc[1:-1]
    assert len(ticks) >= 2
    dense = Dense(data, {0: metric, 1: "euclidean", 2: "euclidean"})
    flip = signs(fit.rows, dense.rows[:, :2])
    for value, place in zip(ticks["value"], coordinates(ticks), strict=True):
        near = value + np.array([-1e-5, 1e-5])
        spread = dense.spread(0, near)
        cost = spread - 2 * dense.points(0, near)[:, :2] * flip @ place
        assert abs(np.diff(cost)[0]) < 1e-4 * abs(np.diff(spread)[0])


def test_interpolative_ticks_are_round_values_on_the_trajectory(env):
    fit = pb.biplot(env, metrics="gower", n_components=3)
    assert_frame_equal(fit.axes("interpolative"), fit.trajectory("A1", [4.0, 6.0, 8.0, 10.0]))
    assert list(fit.axes(dims=(3, 1)).columns) == ["variable", "value", "dim3", "dim1"]


@pytest.mark.parametrize("variable", ["Management", "Manure"])
def test_regions_tile_the_map_and_agree_with_reading_back(env, variable):
    fit = pb.biplot(env)
    regions, area = fit.regions(variable), 0.0
    for level, polygon in regions.groupby("level"):
        xy = coordinates(polygon)
        area += (xy[:, 0] @ np.roll(xy[:, 1], -1) - xy[:, 1] @ np.roll(xy[:, 0], -1)) / 2
        just_inside = xy + 1e-6 * (xy.mean(axis=0) - xy)
        assert set(fit.inverse_transform(just_inside)[variable]) == {level}
    assert area == pytest.approx(np.ptp(coordinates(regions), axis=0).prod())


def test_regions_in_one_dimension_are_intervals(env):
    fit = pb.biplot(env, n_components=1)
    middles = fit.regions("Manure").groupby("level")[["dim1"]].mean()
    assert fit.inverse_transform(middles)["Manure"].tolist() == middles.index.tolist()


@pytest.mark.parametrize("metrics", [None, "gower", "famd", METRICS], ids=str)
def test_nothing_allocates_an_n_by_n_matrix(metrics):
    data = random_mixed(0, 12_000)
    tracemalloc.start()
    fit = pb.biplot(data, metrics=metrics)
    for make in (fit.tidy, fit.inverse_transform, fit.axes, fit.summary, lambda: fit.trajectories):
        make()
    fit.transform(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(data) ** 2 / 2  # half of such a matrix of single bytes


def test_too_many_dimensions_are_refused_before_allocating():
    data = pd.DataFrame(np.random.default_rng(0).random((60_000, 2)))
    with pytest.raises(pb.DataError, match=r"GB.*n_components"):
        pb.biplot(data, metrics="gower", n_components=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metrics": "gover"}, "'gower', 'famd', 'euclidean'"),
        ({"metrics": {"A1": "l1"}}, "'A1'.*'sqrt_l1'"),
        ({"metrics": {"a1": "clark"}}, "no column: 'a1'.*'A1'"),
        ({"metrics": {"Management": "ordinal"}}, "'Management' has none"),
        ({"metrics": {"Management": "euclidean"}}, "'Management' must hold numbers.*'BF'"),
        ({"scale": "sd"}, "'range', 'std', None"),
        ({"scale": {"A1": 0}}, "positive"),
        ({"weights": "same"}, "'equal'"),
        ({"weights": {"A1": -1}}, "weight of 'A1'"),
        ({"missing": "mean"}, "'center', 'drop', 'level', 'raise'"),
        ({"joint": "yes"}, "'unweighted'"),
        ({"n_components": 0}, "at least 1"),
        ({"n_components": 1.5}, "whole number"),
        ({"supplementary": ["A2"]}, "'A2'"),
        ({"row_weights": [1, 2]}, "2 values.*20 rows"),
        ({"row_weights": [-1] + [1] * 19}, "negative in rows 1"),
        ({"row_weights": "Management"}, "must be numbers"),
        ({"row_weights": [0.05] * 20, "scale": "std"}, "frequencies"),
    ],
)
def test_bad_options_name_the_cause(env, options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.biplot(env, **options)


def test_an_unknown_option_lists_the_valid_ones(env):
    with pytest.raises(TypeError, match=r"'metric'.*metrics, scale"):
        pb.biplot(env, metric="gower")
