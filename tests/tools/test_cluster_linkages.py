"""Clusters of a matrix, and by other linkages. Their agreement with hclust is in r_reference."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist, pdist, squareform

import pybiplot as pb

RANDOM = np.random.default_rng(0)
POINTS = pd.DataFrame(RANDOM.normal(size=(30, 6)), [f"s{k}" for k in range(30)])
NEW = pd.DataFrame(RANDOM.normal(size=(40, 6)))
MATRIX = pd.DataFrame(squareform(pdist(POINTS)), POINTS.index, POINTS.index)
ACROSS = pd.DataFrame(cdist(NEW, POINTS), columns=POINTS.index)
FIT = pb.pca(POINTS, scale=None, n_components=None)
each_linkage = pytest.mark.parametrize("method", ["ward", "average", "complete", "single"])


@each_linkage
def test_a_matrix_has_the_tree_of_its_points_in_all_dimensions(method):
    found, mapped = (pb.cluster(own, method=method, consolidate=False) for own in (MATRIX, FIT))
    assert_allclose(found.linkage, hierarchy.linkage(POINTS, method))
    assert_allclose(mapped.linkage, found.linkage)
    assert (pd.factorize(mapped.labels)[0] + 1).tolist() == found.labels.tolist()
    assert_allclose(found.gains["proportion"], mapped.gains["proportion"])
    assert found.gains["gain"].sum() == pytest.approx(POINTS.var().sum() * 29)
    centred = POINTS - POINTS.groupby(found.labels, observed=True).transform("mean")
    typical = found.typical(30).set_index("label").loc[POINTS.index, "distance"]
    assert_allclose(typical**2, (centred**2).sum(axis=1), atol=1e-12)
    share = 1 - (centred**2).sum().sum() / found.gains["gain"].sum()
    assert f"{share:.1%} of the inertia in the distances" in " ".join(found.summary().split())


@each_linkage
def test_new_rows_join_by_the_linkage(method):
    found = pb.cluster(MATRIX, 4, method=method)
    if method == "ward":
        apart = cdist(NEW, POINTS.groupby(found.labels, observed=True).mean())
    else:
        rule = {"average": "mean", "complete": "max", "single": "min"}[method]
        apart = ACROSS.T.groupby(found.labels, observed=True).agg(rule).T.to_numpy()
    expected = (apart.argmin(axis=1) + 1).tolist()
    assert found.predict(ACROSS.iloc[:, ::-1]).tolist() == expected
    both = found.augment(pd.concat([MATRIX, ACROSS]))["cluster"]
    assert both.tolist() == [*found.labels, *expected]
    mapped = pb.cluster(FIT, 4, method=method, consolidate=False)
    same = dict(zip(mapped.labels, found.labels, strict=True))
    assert mapped.predict(NEW).map(same).tolist() == expected


def test_every_form_of_a_matrix():
    expected = pb.cluster(MATRIX, 3, method="average").labels.tolist()
    for given in (MATRIX.to_numpy(), pdist(POINTS), MATRIX.iloc[:, ::-1], list(pdist(POINTS))):
        found = pb.cluster(given, 3, method="average")
        assert found.labels.tolist() == expected
        assert found.augment(POINTS)["cluster"].tolist() == expected


def test_weights_equal_repeated_rows():
    weights = np.arange(30) % 4
    weighted = pb.cluster(FIT.refit(POINTS, row_weights=weights), 4, method="average")
    repeated = POINTS.to_numpy().repeat(weights, axis=0)
    tree = hierarchy.linkage(repeated, "average")
    assert_allclose(weighted.linkage[:, 2], tree[tree[:, 2] > 0, 2])
    weightless = weighted.labels[weights == 0]
    assert weightless.tolist() == weighted.predict(POINTS[weights == 0]).tolist()


def test_rows_that_the_map_cannot_tell_apart_keep_their_clusters():
    points = np.array([[x, y, z] for x in (0, 9) for y in (0, 5) for z in (0, 1)])
    found = pb.cluster(pdist(points), 8)
    assert found.augment(pd.DataFrame(points))["cluster"].tolist() == list(range(1, 9))


def test_the_clusters_of_a_matrix_are_described_drawn_and_written(tmp_path):
    dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    found = pb.cluster(pb.distances(dune, metric="bray"), 3, method="average")
    lines = found.describe(env.iloc[::-1]).query("variable == 'A1'")
    assert_allclose(lines["in_cluster"], env["A1"].groupby(found.labels, observed=True).mean())
    assert found.plot().get_xlabel().startswith("PCoA1")
    assert "clusters are of the distances" in found.caption()
    ax = found.plot_tree()
    assert ax.get_ylabel() == "Distance, by average linkage"
    assert ax.get_ylim()[1] == pytest.approx(1.04 * found.linkage[-1, 2])
    text = found.report(tmp_path / "clusters.md", env).read_text(encoding="utf-8")
    assert "and not on the map, by average linkage" in text
    assert "Ward" not in text
    assert "Tantrum" not in text
    written = pd.read_csv(found.export(tmp_path / "tables") / "clusters.csv")
    assert written["cluster"].tolist() == found.labels.tolist()


@pytest.mark.parametrize(("given", "method"), [(MATRIX, "ward"), (FIT, "single")])
def test_the_refusal_of_a_test_for_a_gap_names_one_that_runs(given, method):
    found = pb.cluster(given, method=method)
    assert "not tested for a gap" in found.summary()
    with pytest.raises(pb.DataError, match="level is known only") as caught:
        found.test()
    advice = str(caught.value).rpartition(" test ")[2].rstrip(".")
    assert eval(advice, {"pybiplot": pb, "fit": FIT, "distances": MATRIX}).test().shape == (1, 2)


def test_a_test_of_the_clusters_on_their_own_matrix_warns():
    with pytest.warns(pb.DataWarning, match="test nothing"):
        pb.aod(MATRIX, pb.cluster(MATRIX, 3).labels, distance="precomputed", permutations=9)


def test_bad_matrices(monkeypatch):
    with pytest.raises(pb.DataError, match="only 2 distinct rows"):
        pb.cluster([0, 1, 1], 3)
    with pytest.raises(pb.DataError, match=r"pybiplot.distances\(data\); got .* \(30, 6\)"):
        pb.cluster(POINTS)
    with pytest.raises(pb.DataError, match="'average', 'complete'"):
        pb.cluster(MATRIX, method="upgma")
    monkeypatch.setenv("PYBIPLOT_MEMORY_GB", "1e-5")
    for given in (MATRIX, FIT):
        with pytest.raises(pb.DataError, match='method="ward"'):
            pb.cluster(given, method="single")
    assert len(pb.cluster(FIT, 3).sizes) == 3
