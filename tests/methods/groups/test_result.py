"""What cva and aod have in common: their input, acceptance regions and plots."""

import pickle
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy.spatial import ConvexHull

import pybiplot as pb
from r_reference.case import random_mixed
from tests.rounding import assert_same

IRIS = pb.datasets.load("iris").iloc[20:]
DIMS = ["dim1", "dim2"]
LIMITS = {"petal_length": (3, 5.5), "sepal_width": (2.6, None), "sepal_length": (None, 6.5)}
METHODS = {
    "cva": pb.cva,
    "unweighted cva": partial(pb.cva, weighted=False),
    "aod": partial(pb.aod, permutations=19),
    "gower": partial(pb.aod, permutations=19, metrics="gower"),
    "whole rows": partial(pb.aod, permutations=19, distance="manhattan"),
}


@pytest.fixture(params=METHODS)
def method(request):
    return METHODS[request.param]


def covered(polygon, points, key="piece"):
    pieces = [Path(part[DIMS]).contains_points(points) for _, part in polygon.groupby(key)]
    return np.any(pieces, axis=0)


def roles(ax):
    return [artist.get_gid() for artist in ax.get_children()]


def test_the_contract_of_a_fit(method):
    data = IRIS.copy()
    fit = method(data, "species")
    rows = fit.rows
    data.iloc[:, 0] = 0.0
    fit = pickle.loads(pickle.dumps(fit))
    assert np.allclose(fit.transform(IRIS.iloc[::-1, ::-1]), rows[::-1])
    assert np.allclose(method(IRIS.iloc[::-1, ::-1], "species").rows, rows[::-1])
    assert fit.classify(IRIS).dtype == IRIS["species"].dtype
    for part in ("rows", "centroids", "variables"):
        long = fit.tidy(part)
        assert np.allclose(long.groupby("dim")["contribution"].sum(), 1)
        assert long["cos2"].between(0, 1 + 1e-9).all() or "not Euclidean" in fit.summary()
    assert fit.variables.drop(columns="metric").notna().all(axis=None)
    assert fit.glance()["n_groups"].item() == 3
    assert "Centroids" in pickle.loads(pickle.dumps(fit)).summary()


def test_groups_are_aligned_and_lose_the_same_rows(method):
    values, groups = IRIS.drop(columns="species"), IRIS["species"].copy()
    values.iloc[5, 0], groups.iloc[70] = np.nan, np.nan
    with pytest.warns(pb.DataWarning, match="Dropped 2 rows") as caught:
        fit = method(values, groups.sample(frac=1, random_state=0))
    assert len(caught) == 1
    assert_same(fit.rows, method(IRIS.drop(IRIS.index[[5, 70]]), "species").rows)
    assert "centroids" in roles(fit.plot())
    with pytest.raises(pb.DataError, match="missing in 'groups'"):
        method(IRIS.drop(columns="species"), groups, missing="center")


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (np.arange(130), "Every group has only one row"),
        (["a"] * 130, "only one group"),
        (None, "groups must be"),
        ("kind", "names no column"),
    ],
)
def test_useless_groups(method, groups, message):
    with pytest.raises(pb.DataError, match=message):
        method(IRIS.drop(columns="species"), groups)


def test_equal_means_are_refused():
    values = np.tile([[0.1, 1], [0.7, 3], [0.3, 8]], (2, 1))
    for method in (pb.cva, pb.aod):
        with pytest.raises(pb.DataError, match="no distance apart"):
            method(values, list("aaabbb"))


def test_unused_levels_and_odd_labels(method):
    labels = pd.Series([(1, "$a$"), (2, "_b"), (3, "<c>")])[IRIS["species"].factorize()[0]]
    data = IRIS.drop(columns="species").set_axis([0] * 130).set_axis(range(4), axis=1)
    fit = method(data, labels.to_numpy())
    assert fit.classify(data[:1]).tolist() == [(1, "$a$")]
    assert roles(fit.plot(class_regions=True)).count("region") == 3
    declared = pd.Categorical(IRIS["species"], ["none", *IRIS["species"].unique()[::-1]])
    assert method(data, declared).sizes.to_dict() == {
        "virginica": 50,
        "versicolor": 50,
        "setosa": 30,
    }


def test_class_regions_hold_the_rows_classified_there(method):
    fit = method(IRIS, "species")
    classes = fit.classify(dims=(1, 2))
    for group, polygon in fit.class_regions().groupby("group"):
        assert (covered(polygon, fit.rows, "group") == (classes == group)).all()


def test_the_predictive_region_is_where_read_values_meet_the_limits(method):
    fit = method(IRIS, "species")
    region = fit.acceptance_region(LIMITS)
    meet = "3 <= petal_length <= 5.5 and sepal_width >= 2.6 and sepal_length <= 6.5"
    means = IRIS.groupby("species", observed=True).mean()
    assert region.rows["inside"].equals(fit.inverse_transform().eval(meet))
    assert region.rows["complies"].equals(IRIS.eval(meet))
    assert region.centroids["complies"].tolist() == means.eval(meet).tolist()
    assert region.centroids["inside"].equals(fit.inverse_transform(fit.centroids).eval(meet))
    points = np.random.default_rng(0).uniform(fit.rows.min(), fit.rows.max(), (2000, 2))
    read = fit.inverse_transform(points).eval(meet)
    traced = len(region.polygon) > 20
    assert read.sum() > 50
    assert (covered(region.polygon, points) != read).sum() <= 2 * traced


def test_the_interpolated_region_is_the_hull_of_the_corners():
    fit = pb.cva(IRIS, "species", weighted=False)
    low, high = IRIS.iloc[:, :4].min().tolist(), IRIS.iloc[:, :4].max().tolist()
    ends = [(low[0], 6.5), (2.6, high[1]), (3, 5.5), (low[3], high[3])]
    corners = fit.transform(pd.DataFrame(product(*ends), columns=IRIS.columns[:4]))
    polygon = fit.acceptance_region(LIMITS, kind="interpolative").polygon[DIMS]
    expected = corners.to_numpy()[ConvexHull(corners).vertices]
    assert np.allclose(np.sort(polygon, axis=0), np.sort(expected, axis=0))


@pytest.mark.parametrize("metrics", [None, "gower"])
def test_limits_on_categories(metrics):
    frame = random_mixed(1, 200)
    fit = pb.aod(
        frame, pd.qcut(frame["length"] + frame["count"], 4), metrics=metrics, permutations=0
    )
    limits = {"soil": ["loam", "sand"], "grade": ("D", None), "length": (None, 1.5)}
    meet = "soil != 'clay' and grade >= 'D' and length <= 1.5"
    region = fit.acceptance_region(limits)
    assert region.rows["complies"].equals(frame.eval(meet))
    assert region.rows["inside"].equals(fit.inverse_transform().eval(meet))
    assert (covered(region.polygon, fit.rows) == region.rows["inside"]).mean() >= 0.99
    image = fit.acceptance_region(limits, kind="interpolative").rows
    assert image.query("complies")["inside"].all()
    assert not image["inside"].all()


def test_an_impossible_specification_has_no_polygon():
    fit = pb.cva(IRIS, "species")
    limits = {"petal_length": (6, 7), "petal_width": (0, 0.1), "sepal_width": (3, 3.1)}
    region = fit.acceptance_region(pd.DataFrame(limits).T, name="odd")
    assert region.polygon.columns.tolist() == ["piece", "vertex", *DIMS]
    assert region.polygon.empty
    assert not region.rows["inside"].any()
    assert "No part of this view meets “odd”." in fit.caption(acceptance=region)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"size": (1, 2)}, "names no column"),
        ({"species": ["setosa"]}, "used as groups"),
        ({"petal_width": (2, 1)}, "No value meets"),
        ({"petal_width": 2}, "must be a pair"),
        ({"petal_width": ("wide", 2)}, "must hold numbers"),
        ({}, "must be a dict"),
    ],
)
def test_bad_limits(limits, message):
    with pytest.raises(pb.DataError, match=message):
        pb.cva(IRIS, "species").acceptance_region(limits)


def test_two_groups_give_one_dimension(method):
    with pytest.warns(pb.DataWarning, match="capped at 1"):
        fit = method(IRIS.iloc[30:], "species")
    region = fit.acceptance_region({"petal_length": (4.5, 5.5)})
    low, high = region.polygon["dim1"]
    assert (fit.rows["dim1"].between(low, high) == region.rows["inside"]).mean() >= 0.99
    border = fit.centroids["dim1"].mean()
    assert np.isclose(fit.class_regions()["dim1"], border).sum() == 2
    drawn = roles(fit.plot(class_regions=True, acceptance=region))
    assert (drawn.count("region"), drawn.count("acceptance")) == (2, 1)


def test_plots(method):
    fit = method(IRIS, "species")
    named = {"middle": LIMITS, "small": {"petal_length": (None, 2)}}
    ax = fit.plot(acceptance=named, regions="species", hull=True)
    assert {"middle", "small", "setosa"} <= {
        text.get_text() for text in ax.get_legend().get_texts()
    }
    [centroids] = [artist for artist in ax.collections if artist.get_gid() == "centroids"]
    assert np.allclose(centroids.get_offsets(), fit.centroids)
    assert roles(ax).count("region") == 3
    assert roles(ax).count("acceptance") >= 2
    assert "trajectory" in roles(fit.plot(axes="interpolative", hue="petal_width"))
    assert "centroids" not in roles(fit.plot(centroids=False))


def test_reading_off_a_groups_means():
    fit = pb.cva(IRIS, "species")
    ax = fit.plot(read_off="virginica")
    feet = [artist for artist in ax.collections if artist.get_gid() == "read_off"][-1].get_offsets()
    means = IRIS.query("species == 'virginica'").iloc[:, :4].mean()
    assert np.allclose(np.diag(fit.inverse_transform(np.asarray(feet))), means)


def test_a_precomputed_matrix_has_a_map_but_no_limits():
    fit = pb.aod(
        pb.distances(IRIS.iloc[:, :4]), IRIS["species"], distance="precomputed", permutations=9
    )
    assert roles(fit.plot(class_regions=True)).count("region") == 3
    assert fit.means.shape == (3, 0)
    assert "Test" in fit.summary()
    with pytest.raises(pb.DataError, match="no variables"):
        fit.acceptance_region(LIMITS)
