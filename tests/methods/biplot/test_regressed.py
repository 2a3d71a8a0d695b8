"""Values read off a biplot of any distance."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb

pytestmark = pytest.mark.filterwarnings("ignore:The distances are not Euclidean")

DUNE, DIMS = pb.datasets.load("dune"), ["dim1", "dim2"]
WEIGHTS = np.arange(20) % 3


def least_squares(fit, values, weights):
    design = np.column_stack([np.ones(len(values)), fit.rows])
    roots = np.sqrt(weights)[:, None]
    return design @ np.linalg.lstsq(roots * design, roots * values, rcond=None)[0]


@pytest.mark.parametrize("weights", [np.ones(20), WEIGHTS + 1, WEIGHTS])
@pytest.mark.parametrize("method", ["pco", "nonmetric", "sammon"])
def test_values_are_least_squares_fits_on_the_map(env, method, weights):
    data = DUNE[["Agrostol", "Lolipere", "Poatriv", "Scorautu"]].astype(float).join(env)
    passive = ["Scorautu", "Use"]
    fit = pb.biplot(
        data, distance="gower", method=method, row_weights=weights, supplementary=passive
    )
    read, numbers = fit.inverse_transform(), data.select_dtypes("number")
    assert read.dtypes.equals(data.dtypes)
    assert_allclose(read[numbers.columns], least_squares(fit, numbers.to_numpy(), weights))
    for name in ["Management", "Use"]:
        indicators = pd.get_dummies(data[name], dtype=float)
        highest = least_squares(fit, indicators.to_numpy(), weights).argmax(axis=1)
        assert read[name].tolist() == indicators.columns[highest].tolist()


def test_predictivity_is_the_share_that_is_read_back():
    data = DUNE.astype(float)
    fit = pb.biplot(data, distance="bray_curtis", method="nonmetric")
    missed = ((fit.inverse_transform() - data) ** 2).mean() / data.var(ddof=0)
    assert_allclose(fit.variables["predictivity"], 1 - missed)


def test_under_an_additive_distance_it_is_the_additive_rule(env):
    def distance(a, b):
        return np.sqrt((a[0] - b[0]) ** 2 / 8.7**2 + (a[1:] != b[1:]).sum())

    general = pb.biplot(env, distance=distance)
    fast = pb.biplot(env, metrics=dict.fromkeys(env, "matching") | {"A1": "euclidean"})
    pd.testing.assert_frame_equal(general.inverse_transform(), fast.inverse_transform())
    pd.testing.assert_frame_equal(general.axes(), fast.axes())
    pd.testing.assert_frame_equal(general.regions("Use"), fast.regions("Use"))


@pytest.mark.parametrize(("data", "distance"), [(DUNE, "euclidean"), (DUNE > 0, "matching")])
def test_every_dimension_gives_back_the_data(data, distance):
    data = data.assign(nowhere=data["Poatriv"] & False).astype(data["Poatriv"].dtype)
    fit = pb.biplot(data, distance=distance, n_components=None)
    if distance == "euclidean":
        pd.testing.assert_frame_equal(fit.inverse_transform(), data)
    else:
        assert fit.inverse_transform().dtypes.equals(data.dtypes)
        assert not fit.inverse_transform()["nowhere"].any()


def test_a_missing_cell_is_read_too(env):
    env.loc[3, ["A1", "Use"]] = np.nan
    with pytest.warns(pb.DataWarning):
        fit = pb.biplot(env, distance="gower")
    assert fit.inverse_transform().notna().all(axis=None)


def test_straight_axes_are_drawn_on_request(env):
    fit = pb.biplot(env, distance="gower", method="metric")

    def roles(**options):
        return {artist.get_gid() for artist in fit.plot(**options).get_children()}

    assert {"axis", "read_off"} <= roles(read_off=14)
    assert "arrow" in roles(axes="arrows")
    assert {"region", "trajectory"} <= roles(regions="Use")
    assert "axis" not in roles()
