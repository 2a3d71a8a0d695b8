"""Binary maps that minimise stress: section 2.1 of Banfield and Gower."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import pybiplot as pb

DUNE, CELLS = pb.datasets.load("dune") > 0, list("abcd")
FITTED = [f"{cell}_fit" for cell in CELLS]
each_method = pytest.mark.parametrize("method", ["nonmetric", "metric", "sammon"])


@each_method
def test_the_map_is_the_scaling_of_the_coefficient(method):
    fit = pickle.loads(pickle.dumps(pb.binary(DUNE, coefficient="jaccard", method=method)))
    plain = pb.mds(np.sqrt(pdist(DUNE, "jaccard")), method=method)
    assert fit.stress == pytest.approx(plain.stress)
    assert_allclose(pdist(fit.rows), pdist(plain.rows), atol=1e-4)
    pd.testing.assert_frame_equal(fit.transform(DUNE), fit.rows)
    assert set(fit.shepard["first"]) < set(DUNE.index)
    assert fit.poles["residual"].tolist() == [0, 0]
    assert f"stress {fit.stress:.3f}" in fit.summary()
    assert fit.plot(distortions=True).get_xlabel() == ("NMDS1" if method == "nonmetric" else "MDS1")


def test_metric_scaling_minimises_the_papers_criterion():
    fit = pb.binary(DUNE, method="metric")
    assert fit.criterion == pytest.approx(fit.stress**2)
    assert fit.criterion < pb.binary(DUNE).criterion


@each_method
def test_every_dimension_recovers_the_tables(method):
    tables = pb.binary(DUNE, n_components=None, method=method).tables()
    assert_allclose(tables[FITTED], tables[CELLS], atol=1e-4)


def test_non_metric_tables_are_read_through_the_calibration_curve():
    fit = pb.binary(DUNE, method="nonmetric")
    tables, distances = fit.tables(), pdist(fit.rows)
    true, read = tables["b"] + tables["c"], (tables["b_fit"] + tables["c_fit"]).to_numpy()
    assert (np.diff(read[np.argsort(distances)]) > -1e-9).all()
    # Equation 4, which takes the map's distances at face value, does much worse.
    assert (read - true).abs().mean() < 0.5 * (30 * distances**2 - true).abs().mean()


@each_method
def test_r_finds_the_same_stress(need_r, method):
    need_r("ade4", "vegan", "MASS")
    fit = pb.binary(DUNE, coefficient="dice", method=method)
    assert pb.r.crosscheck(fit, DUNE)["agrees"].all()


def test_bad_input_is_named():
    with pytest.raises(pb.DataError, match="'pco', 'nonmetric'"):
        pb.binary(DUNE, method="nmds")
    with pytest.raises(pb.DataError, match="at most 15,000 rows"):
        pb.binary(np.ones((15_001, 2), dtype=bool), method="metric")


def test_the_map_states_its_stress():
    fit = pb.binary(pb.datasets.load("dune") > 0, method="metric")
    [caption] = (text for text in fit.plot().texts if text.get_gid() == "caption")
    assert caption.get_text().startswith(f"Kruskal's stress-1: {fit.stress:.3f}.")
