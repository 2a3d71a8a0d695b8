import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial import ConvexHull

import pybiplot as pb
from tests.plotting import drawn
from tests.plotting.drawn import assert_same_points, caption, shapes

ALL = {"hull": True, "bag": 0.7, "ellipse": ["spread", "confidence"]}
ROLES = ("hull", "bag", "spread", "confidence")


@pytest.fixture(scope="module")
def iris():
    data = pb.datasets.load("iris")
    fit = pb.biplot(data.drop(columns="species"), n_components=3)
    return fit, data["species"]


def groups(fit, hue, dims):
    rows = fit.rows[[f"dim{dim}" for dim in dims]]
    return [group.to_numpy() for _, group in rows.groupby(hue, observed=True)]


def depths(places, cloud):
    """Tukey's depth, exactly: the fewest of the cloud in a closed half-plane through each place."""
    found = []
    for place in places:
        steps = cloud - place
        steps = steps[steps.any(axis=1)]
        angles = np.arctan2(steps[:, 1], steps[:, 0])
        starts = np.concatenate([angles, angles + np.pi]) + 1e-9
        counts = ((angles - starts[:, None]) % (2 * np.pi) < np.pi).sum(axis=1)
        found.append(counts.min() + len(cloud) - len(steps))
    return np.array(found)


def test_hulls_and_ellipses_follow_their_formulas_in_any_plane(iris):
    fit, species = iris
    ax = fit.plot(hue=species, dims=(3, 1), ellipse_level=0.9, **ALL)
    for number, cloud in enumerate(groups(fit, species, (3, 1))):
        assert_same_points(shapes(ax, "hull")[number], cloud[ConvexHull(cloud).vertices])
        hotelling = 2 * 49 / 48 * stats.f.ppf(0.9, 2, 48)
        for role, expected in [("spread", stats.chi2.ppf(0.9, 2)), ("confidence", hotelling / 50)]:
            steps = shapes(ax, role)[number] - cloud.mean(axis=0)
            squared = (steps @ np.linalg.inv(np.cov(cloud.T)) * steps).sum(axis=1)
            assert_allclose(squared, expected)
    assert "Spread ellipses would hold 90%" in caption(ax)
    assert "Confidence ellipses (90%) are for each group's mean" in caption(ax)


@pytest.mark.parametrize("alpha", [0.3, 0.5, 0.9])
def test_a_bag_lies_between_the_depth_contours_round_its_share(alpha):
    fit = pb.biplot(np.exp(drawn.numbers(120, 2) / 2))
    cloud = fit.rows.to_numpy()
    [bag] = shapes(fit.plot(bag=alpha), "bag")
    depth = depths(cloud, cloud)
    outer = max(k for k in depth if (depth >= k).mean() >= alpha)
    grown = bag + 1e-6 * (bag - bag.mean(axis=0))
    inside = Path(grown).contains_points(cloud)
    assert inside[depth > outer].all() and not inside[depth < outer].any()
    assert 0 <= inside.sum() - alpha * 120 <= 1


def test_in_one_dimension_they_are_intervals(iris):
    fit, species = iris
    ax = fit.plot(hue=species, dims=2, **ALL)
    for number, cloud in enumerate(groups(fit, species, (2,))):
        values = cloud[:, 0]
        hull, bag, spread, confidence = (np.unique(shapes(ax, r)[number][:, 0]) for r in ROLES)
        assert_allclose(hull, [values.min(), values.max()])
        assert ((values >= bag[0]) & (values <= bag[1])).mean() == 0.7
        assert_allclose(spread, stats.norm.interval(0.95, values.mean(), values.std(ddof=1)))
        assert_allclose(confidence, stats.ttest_1samp(values, 0).confidence_interval())


def test_a_row_of_weight_two_counts_twice_and_one_of_weight_zero_not_at_all():
    data, weights = drawn.numbers(30, 3), np.arange(30) % 3
    weighted = pb.biplot(data, row_weights=weights).plot(**ALL)
    repeated = pb.biplot(data.loc[data.index.repeat(weights)]).plot(**ALL)
    for role in ROLES:
        one, other = (ConvexHull(shapes(ax, role)[0]) for ax in (weighted, repeated))
        assert one.volume == pytest.approx(other.volume, rel=1e-3)


def test_tiny_and_degenerate_groups_are_drawn_or_named():
    data = drawn.numbers(16, 2)
    data.iloc[3:6] = data.iloc[3].to_numpy()
    data.iloc[6:9] = np.outer([0.1, 0.2, 0.4], [1, 2])
    hue = pd.Series(["one"] + ["two"] * 2 + ["same"] * 3 + ["line"] * 3 + ["plain"] * 7)
    ax = pb.biplot(data).plot(hue=hue, rows=False, **ALL)
    assert [len(drawn.artists(ax, role)) for role in ROLES] == [5, 5, 3, 3]
    assert all(np.isfinite(shape).all() for role in ROLES for shape in shapes(ax, role))
    assert "too few rows for one in: one, two" in caption(ax)
    assert set(hue) <= set(drawn.legend(ax))


def test_cluster_numbers_are_groups_but_measurements_are_not(iris):
    fit, _ = iris
    assert len(shapes(fit.plot(hue=np.arange(150) // 40, hull=True), "hull")) == 4
    with pytest.raises(pb.DataError, match="need groups"):
        fit.plot(hue="sepal_length", hull=True)
