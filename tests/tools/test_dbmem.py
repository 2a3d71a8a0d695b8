"""Spatial eigenvectors. Their agreement with pcnm is in r_reference."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist, squareform

import pybiplot as pb

RANDOM = np.random.default_rng(0)
SITES = pd.DataFrame(RANDOM.uniform(0, 10, (30, 2)), [f"s{k}" for k in range(30)], ["x", "y"])
SPACE = pb.dbmem(SITES)
GRID = pd.DataFrame(np.mgrid[:5, :5].reshape(2, -1).T)


def test_the_vectors_are_orthonormal_and_keep_the_labels():
    assert SPACE.index.equals(SITES.index)
    assert_allclose(SPACE.T @ SPACE, np.eye(SPACE.shape[1]), atol=1e-12)
    assert_allclose(SPACE.mean(), 0, atol=1e-8)


def test_every_form_of_the_places_gives_the_same_vectors():
    matrix = pd.DataFrame(squareform(pdist(SITES)), SITES.index, SITES.index)
    for given in (matrix, SITES.to_numpy(), pl.from_pandas(SITES), SITES.astype(object)):
        assert_allclose(pb.dbmem(given), SPACE, atol=1e-8)
    weeks = pb.dbmem(pd.date_range("2020-01-01", periods=9, freq="7D"))
    assert weeks.attrs["threshold"] == 7
    assert_allclose(weeks, pb.dbmem(range(9)), atol=1e-8)


def test_a_grid_has_the_same_vectors_in_any_order_and_units():
    moved = (GRID * 0.1 + 5e6).sample(frac=1, random_state=0)
    # Coordinates of millions keep only eight digits of a step of 0.1.
    assert pb.dbmem(moved).shape == pb.dbmem(GRID).shape
    assert_allclose(pb.dbmem((GRID * 0.1).loc[moved.index]).sort_index(), pb.dbmem(GRID), atol=1e-8)


def test_they_explain_a_wave():
    wave = pd.DataFrame(RANDOM.normal(0, 0.1, (30, 3)), SITES.index)
    wave[0] += np.sin(SITES["x"] / 2)
    r2 = pb.rda(wave, SPACE.iloc[::-1, :6]).glance()["adjusted_r2"].item()
    assert r2 > 0.7


def test_a_threshold_that_cuts_the_sites_names_one_that_does_not():
    places = [0, 1, 2, 2 + 10 / 3, 6]
    with pytest.warns(pb.DataWarning, match=r"into 2 groups.* 3\.3333333, links"):
        pb.dbmem(places, threshold=1)
    assert_allclose(pb.dbmem(places, threshold=3.3333333), pb.dbmem(places), atol=1e-6)


@pytest.mark.parametrize(
    ("places", "threshold", "cause"),
    [
        (SITES.assign(x=SITES["x"].drop("s3")), None, "missing or infinite: 's3'"),
        (SITES.assign(name="a"), None, "'name' holds neither numbers nor dates"),
        (SITES * 0, None, "one place"),
        (SITES.head(1), None, "two sites"),
        (SITES, 0, "No two places"),
        (SITES, -1, "at least 0"),
        (np.triu(np.ones((5, 5)), 1), None, "not symmetric"),
        (np.arange(20_000), None, "at most 10,000 sites"),
    ],
)
def test_bad_input(places, threshold, cause):
    with pytest.raises(pb.DataError, match=cause):
        pb.dbmem(places, threshold=threshold)
