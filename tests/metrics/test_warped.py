"""The metrics "log", "rank" and cyclic are euclidean on columns that pandas or NumPy recode."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import pybiplot as pb
from r_reference.case import random_mixed
from tests.plotting import drawn

DATA = random_mixed(3, 60)[["length", "mass", "count"]].eval("mass = 100 * mass")
WARPS = {"log": ("mass", np.log), "rank": ("count", pd.Series.rank)}


@pytest.mark.parametrize("scale", ["range", "std", None])
@pytest.mark.parametrize("metric", WARPS)
def test_the_map_is_that_of_the_recoded_column(metric, scale):
    name, recode = WARPS[metric]
    fit = pb.biplot(DATA, metrics={name: metric}, scale=scale, n_components=None)
    assert_allclose(
        fit.rows,
        pb.biplot(DATA.assign(**{name: recode(DATA[name])}), scale=scale, n_components=None).rows,
        atol=1e-9,
    )
    pd.testing.assert_frame_equal(fit.inverse_transform(), DATA)
    assert_allclose(fit.transform(DATA.tail(3)), fit.rows.tail(3), atol=1e-9)


@pytest.mark.parametrize("metric", WARPS)
def test_ticks_are_round_values_that_read_back_as_themselves(metric):
    fit = pb.biplot(DATA, metrics={"mass": metric})
    ticks = fit.axes().query("variable == 'mass'")
    assert len(ticks) >= 3 and all(float(f"{value:.2g}") == value for value in ticks["value"])
    assert_allclose(fit.inverse_transform(ticks)["mass"], ticks["value"])
    texts = drawn.labels(fit.plot(variables=["mass"]), "tick label")
    assert len(texts) >= 3 and set(map(float, texts)) <= set(ticks["value"])


def test_a_weight_ranks_as_so_many_rows_and_new_values_rank_between_their_neighbours():
    times = np.arange(60) % 3
    fit = pb.biplot(DATA, metrics="rank", row_weights=times)
    repeated = pb.biplot(DATA.loc[DATA.index.repeat(times)].rank())
    assert_allclose(fit.rows.loc[repeated.rows.index], repeated.rows, atol=1e-9)
    top = DATA["count"][times > 0].max()
    points = fit.trajectory("count", [0, 0.25, 1, top, 1000])[["dim1", "dim2"]].to_numpy()
    assert_allclose(points[1], 0.75 * points[0] + 0.25 * points[2])
    assert_allclose(points[3], points[4])


def test_ranks_of_a_long_dask_frame_are_within_a_thousandth():
    data = random_mixed(4, 30_000)[["length", "mass", "count"]]
    lazy = pb.biplot(dd.from_pandas(data, 3), metrics={"mass": "rank", "count": "rank"})
    exact = pb.biplot(data.assign(mass=data["mass"].rank(), count=data["count"].rank()))
    assert_allclose(lazy.rows.compute(), exact.rows, atol=1e-3)


def test_a_cycle_is_its_cosine_and_sine_and_draws_a_loop():
    data = DATA[["length"]].assign(bearing=np.arange(60) * 37 % 360)
    fit = pb.biplot(data, metrics={"bearing": pb.Metric.cyclic(360)}, scale=None, n_components=None)
    angles = np.radians(data["bearing"])
    assert_allclose(pdist(fit.rows), pdist(np.c_[data["length"], np.cos(angles), np.sin(angles)]))
    pd.testing.assert_frame_equal(fit.inverse_transform(), data)
    assert_allclose(fit.transform(data.eval("bearing = bearing - 720")), fit.rows, atol=1e-9)
    for levels in ("means", "points"):
        loop = drawn.lines(fit.plot(variables=["bearing"], levels=levels), "trajectory")[0]
        assert_allclose(loop[0], loop[-1], atol=1e-9)
        assert np.ptp(loop, axis=0).max() > 0.1


def test_months_keep_their_places_in_the_year_whichever_are_seen():
    months = pd.DataFrame({"month": ["Dec", "Jan", "Jul", "Apr"]})
    fit = pb.biplot(months, metrics=pb.Metric.cyclic(12))
    angles = 2 * np.pi * np.array([12, 1, 7, 4]) / 12
    assert_allclose(pdist(fit.rows), pdist(np.c_[np.cos(angles), np.sin(angles)]))
    [loop] = drawn.lines(fit.plot(), "order")
    assert_allclose(loop, fit.rows.iloc[[1, 3, 2, 0, 1]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pb.biplot(DATA, metrics={"count": "log"}), "above 0, but column 'count' holds 0"),
        (lambda: pb.biplot(DATA, metrics={"mass": "log"}).transform(-DATA), "above 0"),
        (
            lambda: pb.biplot(
                DATA.assign(d=pd.date_range("2020", periods=60)), metrics={"d": "log"}
            ),
            "true zero",
        ),
        (
            lambda: pb.biplot(DATA.assign(k=["a", "b"] * 30), metrics={"k": pb.Metric.cyclic(2)}),
            "needs an order",
        ),
        (
            lambda: pb.biplot(
                pd.DataFrame({"m": ["Jan", "May", "Dec"]}), metrics=pb.Metric.cyclic(7)
            ),
            "more than once round",
        ),
        (lambda: pb.Metric.cyclic(0), "period"),
        (lambda: pb.Metric.cyclic("year"), "period"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pb.DataError, match=message):
        call()
