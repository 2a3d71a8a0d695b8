"""Ward's tree against SciPy's, k-means against its definition, and the tests against SciPy's."""

import pickle
from fractions import Fraction
from math import comb, log

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from scipy.cluster import hierarchy

import pybiplot as pb
from pybiplot._tools.cluster import kmeans, partition
from pybiplot._tools.cluster.ward import ward
from pybiplot._tools.description.hypergeometric import count_tests
from r_reference.case import quietly, random_mixed, with_gaps
from tests.rounding import assert_same

ARRESTS, DUNE, ENV, HOUSING = map(pb.datasets.load, ("usarrests", "dune", "dune_env", "housing"))
MIXED = random_mixed(1, 80)


def same_groups(first, second):
    return (pd.factorize(np.asarray(first))[0] == pd.factorize(np.asarray(second))[0]).all()


def within(points, weights, codes):
    groups = [codes == code for code in np.unique(codes)]
    centred = [points[own] - np.average(points[own], 0, weights[own]) for own in groups]
    return sum((weights[own] @ x**2).sum() for own, x in zip(groups, centred, strict=True))


def test_the_figures_of_hcpc():
    found = pb.cluster(pb.pca(ARRESTS, n_components=4))
    np.testing.assert_allclose(found.gains["gain"][:2], [1.8641715029, 0.5272455722], 1e-9)
    assert found.sizes.tolist() == [13, 8, 16, 13]  # ours runs the other way along dimension 1
    assert found.gains["gain"].sum() == pytest.approx(4)
    assert found.centroids["dim1"].is_monotonic_increasing


@pytest.mark.parametrize("seed", range(3))
def test_a_weighted_tree_is_scipys_of_repeated_points(seed):
    random = np.random.default_rng(seed)
    points, weights = random.normal(size=(60, seed + 1)), random.integers(1, 4, 60)
    tree, theirs = ward(points, weights), hierarchy.linkage(points.repeat(weights, 0), "ward")
    np.testing.assert_allclose(tree.costs, theirs[-59:, 2] ** 2 / 2, 1e-9)
    for count in (2, 7, 60):
        cut = hierarchy.fcluster(theirs, count, "maxclust")
        assert same_groups(tree.cut(count).repeat(weights), cut)


def test_ties_leave_a_whole_tree():
    grid = np.indices((9, 9)).reshape(2, -1).T.astype(float)
    tree = ward(grid, np.ones(81))
    assert sorted(tree.pairs.ravel()) == list(range(160))
    for count in (1, 5, 30):
        assert tree.costs[: 81 - count].sum() == pytest.approx(
            within(grid, np.ones(81), tree.cut(count))
        )


@pytest.mark.parametrize("many", [False, True])
def test_no_single_move_improves_consolidated_clusters(many, monkeypatch):
    if many:
        for name, size in {"_IN_TURN": 10, "_WATCHED": 10}.items():
            monkeypatch.setattr(kmeans, name, size)
    weights = np.random.default_rng(0).uniform(0.2, 5, 80)
    fit = pb.biplot(MIXED[["length", "mass", "count"]], row_weights=weights, scale="std")
    found, points = pb.cluster(fit, 4), fit.rows.to_numpy()
    codes = found.labels.to_numpy()
    least = within(points, weights, codes)
    assert least < within(points, weights, pb.cluster(fit, 4, consolidate=False).labels.to_numpy())
    moves = (np.where(np.arange(80) == row, k, codes) for row in range(80) for k in range(1, 5))
    assert min(within(points, weights, moved) for moved in moves) >= least * (1 - 1e-9)
    assert found.predict(MIXED).equals(found.labels)


def test_a_weight_of_two_is_the_row_twice_in_any_order():
    people = HOUSING.loc[HOUSING.index.repeat(HOUSING["count"])].drop(columns="count")
    ours = pb.cluster(pb.mca(HOUSING, row_weights="count", n_components=3))
    theirs = pb.cluster(pb.mca(people.sample(frac=1, random_state=0), n_components=3))
    assert ours.labels.tolist() == theirs.labels.groupby(level=0).first().tolist()
    for member in (
        lambda c: c.gains,
        lambda c: c.centroids,
        lambda c: c.sizes,
        pb.Clusters.describe,
    ):
        pd.testing.assert_frame_equal(*(pd.DataFrame(member(c)) for c in (ours, theirs)), rtol=1e-8)


def test_many_rows_are_reduced_first(monkeypatch):
    monkeypatch.setattr(partition, "MOST_LEAVES", 500)
    monkeypatch.setattr(partition, "_REDUCED_LEAVES", 40)
    random = np.random.default_rng(0)
    truth = random.choice(5, 4_000, p=[0.3, 0.3, 0.2, 0.17, 0.03])
    data = pd.DataFrame(14 * np.eye(5)[truth] + random.normal(size=(4_000, 5)))
    fit = pb.pca(data, n_components=4, scale=None)
    found = pb.cluster(fit)
    assert same_groups(found.labels, truth) and len(found.gains) == 39
    share = 1 - within(fit.rows.to_numpy(), np.ones(4_000), truth) / (fit.rows**2).sum().sum()
    assert found.gains["cumulative"][3] == pytest.approx(share)
    shuffled = pb.cluster(fit.refit(data.sample(frac=1, random_state=0)))
    assert_same(shuffled.gains, found.gains)
    with pytest.raises(pb.DataError, match="n_clusters can be at most 20"):
        pb.cluster(fit, 21)


def test_rows_of_weight_0_and_dropped_rows():
    data, weights = with_gaps(MIXED, 0), np.arange(80) % 4
    fit = quietly(pb.biplot, data, row_weights=weights, missing="drop")
    found, idle = pb.cluster(fit, 3), fit.rows.index[fit.rows.index % 4 == 0]
    assert found.labels.index.equals(fit.rows.index)
    assert found.labels[idle].equals(found.predict(data.loc[idle]))
    assert found.sizes.sum() == weights[fit.rows.index].sum()
    assert not found.typical(80)["label"].isin(idle).any()
    assert_same(found.describe(data.iloc[::-1]), found.describe())
    assert len(found.describe(data[["length"]].to_numpy())) == 3


@pytest.mark.parametrize("mid", [True, False])
def test_count_tests_are_hypergeometric(mid):
    found = np.arange(8, 31)
    law = stats.hypergeom(60, 38, 30)
    tails = np.minimum(law.cdf(found), law.sf(found - 1)) - mid * law.pmf(found) / 2
    expected = 2 * np.minimum(tails, 1 - tails)
    v_tests, p_values = count_tests(found, 30, 38, 60, mid)
    np.testing.assert_allclose(p_values, expected, 1e-10)
    np.testing.assert_allclose(np.abs(v_tests), stats.norm.isf(expected / 2), atol=1e-9)
    assert (v_tests[found > 19] > 0).all() and (v_tests[found < 19] < 0).all()


def test_v_tests_stay_finite_where_p_values_underflow_or_counts_are_vast():
    [v_test], [p_value] = count_tests(np.array([1000]), 1000, 1000, 3000, mid=True)
    tail = Fraction(1, 2 * comb(3000, 1000))
    assert p_value == 0
    assert stats.norm.logsf(v_test) == pytest.approx(-log(tail.denominator), rel=1e-10)
    # The deviation is √(10¹² / 16).
    [v_test], _ = count_tests(np.array([25e10 + 75e4]), 5e11, 5e11, 1e12, mid=True)
    assert v_test == pytest.approx(3, abs=1e-4)
    assert count_tests(np.array([5]), 5, 20, 20, mid=True) == (0, 1)


def test_other_columns_with_gaps_dates_and_identifiers():
    found = pb.cluster(pb.pca(ARRESTS), 2)
    first = (found.labels == 1).to_numpy()
    notes = pd.DataFrame(
        {
            "size": ARRESTS["urban"].mask(np.arange(50) % 5 == 0),
            "only": ARRESTS["urban"].where(first),
            "side": np.where(first, "left", None),
            "day": pd.to_datetime(np.where(first, "2020-01-01", "2021-01-01")),
            "name": ARRESTS.index,
        },
        ARRESTS.index,
    )
    with pytest.warns(pb.DataWarning, match="left out of the description: 'name'"):
        lines = found.describe(notes).query("cluster == 1").set_index(["variable", "level"])
    seen = notes["size"].dropna()
    own = seen[found.labels == 1]
    error = seen.std(ddof=0) * np.sqrt((40 - len(own)) / (len(own) * 39))
    assert lines.loc["size", "v_test"].item() == pytest.approx((own.mean() - seen.mean()) / error)
    assert lines.loc["side", "in_cluster"].to_dict() == {"left": 1, "(missing)": 0}
    assert lines.loc["day", "in_cluster"].item() == pd.Timestamp("2020-01-01")
    assert lines.loc["only", "v_test"].item() == 0
    assert "early day (2020-01-01 against 2020-0" in " ".join(found.summary(notes[["day"]]).split())


def test_a_cyclic_column_has_no_mean():
    data = ARRESTS.assign(hour=np.arange(50) % 24)
    found = pb.cluster(pb.biplot(data, metrics={"hour": pb.Metric.cyclic(24)}))
    assert set(found.describe().query("variable == 'hour'")["level"]) == set(range(24))


def test_tables_of_counts_in_any_form():
    found = pb.cluster(pb.ca(DUNE), 3)
    expected = found.describe()
    assert_same(found.describe(DUNE), expected)
    assert found.sizes.sum() == 20 and set(found.describe(ENV)["variable"]) == set(ENV)
    cells = sparse.csr_array(DUNE.to_numpy())
    assert_same(
        pb.cluster(pb.ca(cells), 3).describe(cells)["v_test"].round(9), expected["v_test"].round(9)
    )
    amounts = pb.cluster(pb.ca(DUNE / 7), 3).describe().query("variable == 'Poatriv'")
    shares = (DUNE["Poatriv"] / DUNE.sum(axis=1)).groupby(found.labels, observed=True).mean()
    np.testing.assert_allclose(amounts["in_cluster"], shares)


def test_the_summary_says_what_marks_each_cluster():
    found = pickle.loads(pickle.dumps(pb.cluster(pb.pca(ARRESTS, n_components=4))))
    text, murder = " ".join(repr(found).split()), ARRESTS["murder"]
    inside = murder[found.labels == 2].mean()
    assert f"Cluster 2 (8 rows, 16%) has high murder ({inside:.1f} against 7.8)" in text
    assert "Most typical: Alabama," in text
    marked = pb.cluster(pb.pca(ARRESTS.rename(columns={"murder": "<b>"})))._repr_html_()
    assert "&lt;b&gt;" in marked and "<b>" not in marked


@pytest.mark.parametrize(
    "make",
    [
        lambda: pb.pcoa(pb.distances(ENV)),
        lambda: pb.mds(pb.distances(ENV), n_starts=1),
        lambda: pb.binary(DUNE > 0),
        lambda: pb.cva(ENV[["A1", "Use"]], "Use"),
        lambda: pb.aod(ENV, "Use", permutations=0),
        lambda: pb.lra(DUNE + 1),
        lambda: pb.cca(DUNE, ENV[["A1"]]),
        lambda: pb.mfa(ENV, {"soil": ["A1", "Moisture"], "use": ["Use", "Manure", "Management"]}),
    ],
)
def test_any_fit(make):
    fit = quietly(make)
    found = pb.cluster(fit, 3)
    assert found.labels.index.equals(fit.rows.index) and found.sizes.sum() == 20
    assert set(found.describe(ENV)["cluster"]) == {1, 2, 3}
    assert "Cluster 3 (" in found.summary()


def test_as_many_clusters_as_distinct_rows_and_no_more():
    fit = pb.mca(ENV[["Use"]])
    assert same_groups(pb.cluster(fit, 3).labels, ENV["Use"])
    assert len(pb.cluster(fit).sizes) == 2
    with pytest.raises(pb.DataError, match="n_clusters is 4, but the map has only 3 distinct rows"):
        pb.cluster(fit, 4)


@pytest.mark.parametrize("count", [1, 0, 2.5, True, "3"])
def test_bad_counts(count):
    with pytest.raises(pb.DataError, match="n_clusters must be a whole number of at least 2"):
        pb.cluster(pb.pca(ARRESTS), count)


def test_other_things_than_fits_and_their_data():
    with pytest.raises(pb.DataError, match="cluster takes a fit"):
        pb.cluster(ARRESTS)
    with pytest.raises(pb.DataError, match=r"no value for rows 'Alabama'"):
        pb.cluster(pb.pca(ARRESTS)).describe(ARRESTS.iloc[1:])


def test_dask_frames_are_predicted_but_not_clustered():
    lazy = pytest.importorskip("dask.dataframe").from_pandas(ARRESTS.reset_index(drop=True), 2)
    with pytest.raises(pb.DataError, match="Fit a sample of the rows"):
        pb.cluster(pb.pca(lazy))
    found = pb.cluster(pb.pca(ARRESTS))
    assert found.predict(lazy).compute().tolist() == found.labels.tolist()
