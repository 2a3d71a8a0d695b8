"""`coinertia`. Its agreement with ade4 on three tables is in r_reference."""

from itertools import permutations

import dask.dataframe as dd
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pybiplot as pb
from r_reference.case import quietly
from tests.dense import Dense, DenseCA, assert_same_map, coordinates

ARRESTS, DUNE, ENV = (pb.datasets.load(name) for name in ("usarrests", "dune", "dune_env"))
LEFT, RIGHT = ARRESTS.iloc[:, :2], ARRESTS.iloc[:, 2:]
A, B = pb.pca(LEFT), pb.pca(RIGHT)
GOWER = {"A1": "sqrt_l1", "Moisture": "ordinal", "Management": "matching"}


def dense_rv(first, second, weights):
    """The cosine between two matrices of inner products, centred under the rows' weights."""
    centring = np.sqrt(weights)[:, None] * (np.eye(len(weights)) - weights / weights.sum())
    a, b = (centring @ own @ centring.T for own in (first, second))
    return np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b)


def test_figures_of_ade4():
    iris = pb.datasets.load("iris")
    found = pb.coinertia(pb.pca(iris.iloc[:, :2]), pb.pca(iris.iloc[:, 2:4]))
    assert found.eigenvalues["eigenvalue"][0] == pytest.approx(1.7460315364, abs=1e-10)
    assert_allclose(found.test.iloc[0], [0.6247799801, 0.001, 999], atol=1e-10)
    assert repr(found).startswith("Co-inertia of 150 rows: RV 0.6248, p-value 0.001;")


def test_it_decomposes_the_cross_correlations_whatever_the_fits_kept():
    found = pb.coinertia(pb.pca(LEFT, n_components=1), pb.pca(RIGHT, n_components=1))
    u, d, vt = np.linalg.svd(ARRESTS.corr().iloc[:2, 2:])
    z = ((ARRESTS - ARRESTS.mean()) / ARRESTS.std(ddof=0)).to_numpy()
    assert_allclose(found.eigenvalues["covariance"], d)
    assert_same_map(coordinates(found.rows), np.vstack([z[:, :2] @ u, z[:, 2:] @ vt.T]))
    assert_same_map(coordinates(found.columns), np.vstack([u, vt.T]) * d)
    assert found.columns["variable"].tolist() == ARRESTS.columns.tolist()


def test_any_metric_counts_in_all_its_dimensions():
    sites = pb.biplot(ENV[list(GOWER)], metrics=GOWER)
    found = pb.coinertia(pb.pca(DUNE, scale=None), sites, permutations=0)
    centred, products = (DUNE - DUNE.mean()).to_numpy(), Dense(ENV, GOWER).B
    values = np.linalg.eigvalsh(centred.T @ products @ centred)[::-1] / 20**2
    assert_allclose(found.eigenvalues["eigenvalue"], values[:2])
    assert found.total_inertia == pytest.approx(values.sum())
    rv = dense_rv(centred @ centred.T, products, np.ones(20))
    assert_allclose(found.test.iloc[0], [rv, np.nan, 0])


def test_rows_are_matched_by_label():
    expected, found = pb.coinertia(A, B), pb.coinertia(A, pb.pca(RIGHT.sort_values("rape")))
    for name in ("eigenvalues", "rows", "columns", "test"):
        assert_frame_equal(getattr(found, name), getattr(expected, name), rtol=1e-9)


def test_a_weight_repeats_its_row():
    counts = np.arange(50) % 3
    weighted = pb.coinertia(pb.pca(LEFT, row_weights=counts), pb.pca(RIGHT, row_weights=counts))
    rows = np.arange(50).repeat(counts)
    repeated = pb.coinertia(*(pb.pca(own.to_numpy()[rows]) for own in (LEFT, RIGHT)))
    assert_frame_equal(weighted.eigenvalues, repeated.eigenvalues, rtol=1e-9)
    assert_allclose(coordinates(weighted.columns), coordinates(repeated.columns))


@pytest.mark.parametrize("by_pairs", [False, True], ids=["by columns", "by pairs of rows"])
def test_the_p_value_of_few_rows_is_exact(monkeypatch, by_pairs):
    if by_pairs:
        monkeypatch.setattr("pybiplot._tools.coinertia.rv._LOOK_UP", 0)
    x, y = LEFT.to_numpy()[:5], RIGHT.to_numpy()[:5]
    moved = (y[list(order)] for order in permutations(range(5)))
    every = np.array([dense_rv(x @ x.T, own @ own.T, np.ones(5)) for own in moved])
    found = pb.coinertia(pb.pca(x, scale=None), pb.pca(y, scale=None)).test
    assert_allclose(found.loc[0, ["rv", "p_value"]], [every[0], (every > every[0] - 1e-9).mean()])


def test_masses_stay_with_their_counts():
    counts, y = DUNE.iloc[:5].loc[:, lambda d: d.nunique() > 1], RIGHT.to_numpy()[:5]
    dense, moved = DenseCA(counts), (y[list(order)] for order in permutations(range(5)))
    every = np.array([dense_rv(dense.B, own @ own.T, dense.w) for own in moved])
    other = pb.pca(RIGHT[:5].set_axis(counts.index), scale=None, row_weights=counts.sum(axis=1))
    for fits in ((pb.ca(counts), other), (other, pb.ca(counts))):
        found = pb.coinertia(*fits).test.loc[0, ["rv", "p_value"]]
        assert_allclose(found, [every[0], (every > every[0] - 1e-9).mean()])


def test_rows_move_only_within_strata():
    # Each table varies only between the strata, so no move within them changes anything.
    means = DUNE.iloc[:, :6].groupby(ENV["Management"], observed=True).transform("mean")
    a, b = pb.pca(means.iloc[:, :3]), pb.pca(means.iloc[:, 3:])
    assert pb.coinertia(a, b, permutations=99).test["p_value"].item() < 0.05
    assert pb.coinertia(a, b, permutations=99, strata=ENV["Management"]).test["p_value"].item() == 1


def test_where_only_the_kept_dimensions_count_it_says_so(monkeypatch):
    monkeypatch.setattr("pybiplot._results.whole._MOST_CURVED", 10)
    straight = pb.pcoa(pb.distances(LEFT, metric="euclidean"), n_components=1)
    for fit in (straight, pb.biplot(LEFT, metrics="gower")):
        with pytest.warns(pb.DataWarning, match="Of a, only the . dimensions? that it kept"):
            found = pb.coinertia(fit, B, n_components=1, permutations=0)
        x, y = fit.rows.to_numpy(), B.rows.to_numpy()
        assert found.test["rv"].item() == pytest.approx(dense_rv(x @ x.T, y @ y.T, np.ones(50)))


def test_too_many_dimensions_are_capped():
    with pytest.warns(pb.DataWarning, match="n_components is 3"):
        assert pb.coinertia(A, B, n_components=3).eigenvalues["dim"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: (A, RIGHT), "takes a fit.*got DataFrame"),
        (lambda: (A, pb.pca(RIGHT.drop("Ohio"))), "The rows 'Ohio' are in only one of a and b"),
        (lambda: (A, pb.pca(RIGHT.set_axis(["Ohio"] * 50))), "labels repeat"),
        (lambda: (pb.ca(DUNE), pb.pca(DUNE)), r"weight the rows differently.*counts\.sum"),
        (lambda: (A, pb.pca(dd.from_pandas(RIGHT, 1))), "needs the rows in memory"),
        (lambda: (pb.pca(LEFT[:2]), pb.pca(RIGHT[:2])), "needs 3 rows"),
        (
            lambda: [pb.pca(x, n_components=1) for x in np.array([[1, 1, 2, 2], [1, 2, 1, 2]])],
            "uncorrelated",
        ),
    ],
)
def test_refusals(make, message):
    with pytest.raises(pb.DataError, match=message):
        pb.coinertia(*quietly(make))


def test_the_plot_joins_each_rows_standardised_scores():
    found = pb.coinertia(A, B)
    scores = coordinates(found.rows).reshape(2, 50, 2)
    [path] = (own.get_xydata() for own in found.plot().lines if len(own.get_xydata()) == 149)
    assert_allclose([path[::3], path[1::3]], scores / scores.std(axis=1, keepdims=True))


def test_the_plot_of_columns_names_numbers_and_levels():
    found = pb.coinertia(pb.pca(DUNE[["Agrostol", "Lolipere"]]), pb.biplot(ENV[["A1", "Use"]]))
    texts = {text.get_text() for text in found.plot("columns", dims=[1]).texts}
    assert {"Agrostol", "Lolipere", "A1", "Use: Pasture"} <= texts
