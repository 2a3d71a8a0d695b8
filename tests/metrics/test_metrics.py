import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.spatial.distance import pdist

import pybiplot as pb
from pybiplot._metrics.columns.nearest import nearest
from tests.dense import Dense, assert_same_map


def test_inference_and_reasons():
    data = pd.DataFrame(
        {
            "float": [1.5, 2, 4],
            "int": [1, 2, 7],
            "date": pd.to_datetime(["2020-01-01", "2020-01-03", "2020-02-01"]),
            "wait": pd.to_timedelta([1, 5, 2], unit="h"),
            "text": list("aab"),
            "flag": [True, False, True],
            "kind": pd.Categorical(list("xyy")),
            "rank": pd.Categorical(list("lmh"), list("lmh"), ordered=True),
        }
    )
    variables = pb.biplot(data).variables
    assert variables["metric"].tolist() == ["euclidean"] * 4 + ["matching"] * 3 + ["ordinal"]
    assert variables["reason"].tolist()[1:4] == ["numbers", "dates", "durations"]
    assert_allclose(variables["scale"][:4], [2.5, 6, 31, 4 / 24])
    assert variables["share"].sum() == pytest.approx(1)


def test_a_function_equals_the_built_in_metric(env):
    own = {
        "A1": pb.Metric(lambda a, b: np.abs(a - b), name="manhattan", scaled=True),
        "Management": lambda a, b: a != b,
    }
    fit, built_in = pb.biplot(env, metrics=own), pb.biplot(env, metrics={"A1": "sqrt_l1"})
    assert fit.variables["metric"].tolist()[:3] == ["manhattan", "ordinal", "custom"]
    assert_frame_equal(fit.rows, built_in.rows)
    assert_frame_equal(fit.levels, built_in.levels)
    assert_frame_equal(fit.trajectory("A1", [0, 5, 20]), built_in.trajectory("A1", [0, 5, 20]))
    assert_frame_equal(fit.inverse_transform(), built_in.inverse_transform())


def test_a_function_receives_dates_as_dates():
    data = pd.DataFrame({"day": pd.to_datetime(["2021-01-01", "2021-01-03", "2021-01-08"])})
    fit = pb.biplot(data, metrics=lambda a, b: np.abs(a - b) / np.timedelta64(1, "D"))
    assert_allclose(pdist(fit.rows) ** 2, [2, 7, 5])


@pytest.mark.parametrize("rows", [30, 1_200])
def test_a_non_euclidean_function_is_named_and_still_solved(rows):
    data = pd.DataFrame(np.random.default_rng(0).random((rows, 2)), columns=["x", "y"])
    metrics = {"x": lambda a, b: np.abs(a - b) ** 3, "y": "euclidean"}
    with pytest.warns(pb.DataWarning, match="'x' is not Euclidean"):
        fit = pb.biplot(data, metrics=metrics)
    assert_same_map(fit.rows, Dense(data, metrics).rows[:, :2])


def test_a_euclidean_function_of_many_values_raises_no_warning():
    data = pd.DataFrame({"x": np.random.default_rng(0).random(1_200)})
    fit = pb.biplot(data, metrics=lambda a, b: (a - b) ** 2, n_components=1)
    assert_same_map(fit.rows, data - data.mean())


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda a, b: a - b, "negative between"),
        (lambda a, b: a + b, "not zero between 2.8 and 2.8"),
        (lambda a, b: np.maximum(a - b, 0), "not symmetric"),
        (lambda a, b: 1 / np.abs(a - b), "not finite"),
        (lambda a, b: 0 if a == b else 1, "broadcast"),
        (lambda a, b: 1.0, "shape"),
    ],
)
def test_a_bad_function_is_refused(env, function, message):
    with pytest.raises(pb.DataError, match=f"'A1'.*{message}"):
        pb.biplot(env, metrics={"A1": function})


def test_a_function_of_too_many_values_is_refused():
    with pytest.raises(pb.DataError, match="20,000 distinct values"):
        pb.biplot(pd.DataFrame({"x": np.arange(20_000.0)}), metrics=lambda a, b: abs(a - b))


def test_clark_on_its_grid_equals_the_formula():
    values = np.append(np.exp(np.random.default_rng(0).normal(0, 6, 400)), [0, 0])
    data = pd.DataFrame({"x": values})
    fit, dense = pb.biplot(data, metrics="clark"), Dense(data, {"x": "clark"})
    assert_same_map(fit.rows, dense.rows[:, :2], atol=1e-11)
    assert_allclose(fit.eigenvalues["eigenvalue"], dense.values[:2], rtol=1e-12)


def test_clark_refuses_negative_values(env):
    with pytest.raises(pb.DataError, match=r"'A1' holds -0\.2"):
        pb.biplot(env.assign(A1=(env["A1"] - 3).round(1)), metrics={"A1": "clark"})
    with pytest.raises(pb.DataError, match=r"'A1' holds -1"):
        pb.biplot(env, metrics={"A1": "clark"}).transform(env.assign(A1=-1))


def test_ordered_words_under_a_numeric_metric_stand_for_their_positions(env):
    fit = pb.biplot(env, metrics={"Use": "sqrt_l1"})
    assert_frame_equal(fit.rows, pb.biplot(env).rows)
    assert fit.trajectory("Use")["value"].tolist() == ["Hayfield", "Haypastu", "Pasture"]
    assert fit.inverse_transform()["Use"].dtype == env["Use"].dtype


@pytest.mark.parametrize("count", [129, 257, 258, 1_000, 4_097])
def test_the_search_finds_what_trying_every_candidate_finds(count):
    random = np.random.default_rng(count)
    points, places = random.normal(size=(2, count)).cumsum(axis=1), random.normal(0, 20, (500, 2))
    spread = (points**2).sum(axis=0) + random.random(count)
    expected = (spread - 2 * places @ points).argmin(axis=1)
    assert (nearest(points, spread, places, random.random(count).cumsum()) == expected).all()


@pytest.mark.parametrize("dimensions", [1, 2, 5])
@pytest.mark.parametrize("shape", [lambda x: x, np.exp, lambda x: x.round(2) + 0.1 * x - 0.1 * x])
def test_a_long_column_is_read_off_at_its_cheapest_value(shape, dimensions):
    random = np.random.default_rng(dimensions)
    data = pd.DataFrame(shape(2 * random.normal(size=(5_000, 3)).cumsum(axis=1)))
    fit = pb.biplot(data, metrics="gower", n_components=dimensions)
    places = pd.concat([fit.rows[:60], 5 * fit.rows[60:80], 0 * fit.rows[:1]]).to_numpy()
    values = np.sort(data[1].to_numpy())

    def costs(at):
        spread = np.abs(at[:, None] - values).mean(axis=1) / np.ptp(values) / 3
        return spread - 2 * places @ fit.trajectory(1, at).filter(like="dim").to_numpy().T

    found = costs(fit.inverse_transform(places)[1].to_numpy()).diagonal()
    np.testing.assert_allclose(found, costs(np.unique(values)).min(axis=1), rtol=0, atol=1e-12)


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.filterwarnings("ignore:Missing values")
def test_long_columns_take_shortcuts_that_change_nothing(monkeypatch, threads, rounded):
    monkeypatch.setattr("pybiplot._metrics.columns.tally._CACHED", 10)
    monkeypatch.setattr("pybiplot._metrics.columns.sqrt_l1._PART", 70)
    for module in ("_parallel", "_engine.gram"):
        monkeypatch.setattr(f"pybiplot.{module}.thread_count", lambda length: threads)
    data = pd.DataFrame(np.random.default_rng(0).random((300, 4)).cumsum(axis=1))
    data = data.round(2).mask(data.round(1) == 0.7) if rounded else data
    metrics = {0: "sqrt_l1", 1: "sqrt_l1", 2: "euclidean", 3: "sqrt_l1"}
    fit = pb.biplot(data, metrics=metrics, n_components=3)
    assert_same_map(fit.rows, Dense(data, metrics).rows[:, :3])
