import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from numpy.testing import assert_allclose
from scipy import sparse

import pybiplot as pb
from r_reference.cases.ca import random_counts
from tests.dense import DenseCA
from tests.rounding import assert_same

DUNE, SMOKE = pb.datasets.load("dune"), pb.datasets.load("smoke")
VARIANTS = [{}, {"variant": "raw"}, {"gamma": 0.3}, {"variant": "nonsymmetric"}]
EXTRAS = {
    "supplementary": list(DUNE.columns[[1, 10]]),
    "supplementary_rows": [3, 8],
    "subset": list(DUNE.columns[5:20]),
    "subset_rows": list(range(5, 19)),
}
each_variant = pytest.mark.parametrize("variant", VARIANTS, ids=str)


def close(actual, expected, atol=1e-9):
    assert_allclose(actual, expected, rtol=0, atol=atol)


def textbook(table, **variant):
    """Singular values, and the rows' principal coordinates."""
    dense = DenseCA(table, **variant)
    return dense.singular_values, dense.rows


def share_of_plane(fit):
    inertias = fit.tidy("variables").groupby("label")["coordinate"].sum()
    return inertias / fit.eigenvalues["eigenvalue"].sum()


@pytest.fixture
def benthos(paper_data):
    return paper_data("benthos.csv", index_col=0)


@pytest.mark.parametrize(
    ("gamma", "inertia", "quality"),
    [(1, 0.782650, 0.575111), (0, 0.972240, 0.684718), (0.5, 0.799243, 0.624111)],
)
def test_benthos_inertias(benthos, gamma, inertia, quality):
    close(
        pb.ca(benthos, gamma=gamma).glance()[["total_inertia", "quality"]],
        [[inertia, quality]],
        5e-7,
    )


def test_benthos_contributions(benthos):
    close(share_of_plane(pb.ca(benthos))["Myri_ocul"], 0.3179, 5e-5)
    raw = share_of_plane(pb.ca(benthos, variant="raw"))
    close(raw[["Myri_ocul", "Chae_seto"]], [0.5697, 0.2760], 5e-5)


def test_benthos_test_and_the_papers_simulated_null(benthos):
    fit = pb.ca(benthos, variant="raw")
    close(fit.test[["statistic", "df"]], [[9328.64, 1104]], 5e-3)
    null = fit.simulate_test(simulations=4000).iloc[0]
    # Three standard errors of the difference from the paper's 10,000 tables.
    close(null["null_mean"], 1104.17, 2.5)
    close(null["null_variance"], 1978.2, 160)


@pytest.mark.parametrize("gamma", [1, 0.4, 0])
def test_equation_11_columns_are_averages_of_standard_rows(gamma):
    fit = pb.ca(DUNE, gamma=gamma, n_components=None)
    standard = fit.coordinates("rows", "standard")
    close(fit.row_masses @ standard, 0)
    close(fit.columns, (DUNE / DUNE.sum()).T @ standard)


def test_equation_13_nonsymmetric_is_column_profiles_with_squared_masses():
    p = DUNE.to_numpy() / DUNE.to_numpy().sum()
    r, c = p.sum(axis=1)[:, None], p.sum(axis=0)
    fit = pb.ca(DUNE, variant="nonsymmetric", n_components=None)
    right_side = (p / c - r) / np.sqrt(r) * c
    close(fit.spectrum, np.linalg.svd(right_side, compute_uv=False)[:19] ** 2)
    close(np.sqrt(r) * fit.rows.to_numpy() @ fit.coordinates("columns", "standard").T, right_side)


@each_variant
@pytest.mark.parametrize("shape", [(9, 4), (4, 9), (330, 310), (310, 330)])
@pytest.mark.parametrize("store", [np.asarray, np.asfortranarray, sparse.csc_matrix])
def test_every_solver_gives_the_textbook_answer(variant, shape, store):
    table = random_counts(5, *shape).to_numpy()
    fit, (values, rows) = pb.ca(store(table), **variant), textbook(table, **variant)
    close(fit.eigenvalues["eigenvalue"], values[:2] ** 2)
    close(fit.total_inertia, (values**2).sum())
    close(fit.rows, rows[:, :2] * np.sign((rows[:, :2] * fit.rows.to_numpy()).sum(axis=0)))
    close(fit.inertias()["distance"], np.linalg.norm(rows, axis=1))


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
def test_a_faint_association_keeps_its_digits(store):
    table = np.outer([1, 2, 3, 4], [5, 6, 7]) * 1e7 + random_counts(1, 4, 3).to_numpy()
    fit, values = pb.ca(store(table)), textbook(table)[0]
    assert_allclose([*fit.spectrum, fit.total_inertia], [*values[:2] ** 2, values @ values], 1e-6)


@each_variant
@pytest.mark.parametrize("extras", [{}, EXTRAS], ids=["plain", "extras"])
def test_fitted_rows_and_columns_transform_to_themselves(variant, extras):
    fit = pickle.loads(pickle.dumps(pb.ca(DUNE, **variant, **extras)))
    rows, columns = fit.rows, fit.columns
    close(fit.transform(DUNE.iloc[::-1, ::-1].assign(note="x")).loc[rows.index], rows)
    close(fit.transform(DUNE.loc[8]), rows.loc[[8]])
    close(fit.transform_columns(DUNE.iloc[::-1, ::-1]).loc[columns.index], columns)
    for given in (DUNE.to_numpy(), sparse.coo_array(DUNE.to_numpy())):
        close(fit.transform(given), fit.transform(DUNE))
        close(fit.transform_columns(given), fit.transform_columns(DUNE))
    for part in ("rows", "columns", "variables"):
        close(fit.tidy(part).groupby("dim")["contribution"].sum(), 1)
    close([fit.variables["inertia"].sum(), fit.inertias()["inertia"].sum()], fit.total_inertia)


@each_variant
def test_supplementary_points_do_not_shape_the_map(variant):
    passive = {name: EXTRAS[name] for name in ("supplementary", "supplementary_rows")}
    fit = pb.ca(DUNE, **variant, **passive)
    without = pb.ca(DUNE.drop(index=[3, 8], columns=EXTRAS["supplementary"]), **variant)
    close(fit.rows.drop([3, 8]), without.rows)
    close(fit.test, without.test)
    assert fit.tidy().query("supplementary")["label"].unique().tolist() == [3, 8]
    assert fit.row_masses[[3, 8]].tolist() == [0, 0]


def test_subsets_share_out_the_inertia():
    halves = [pb.ca(DUNE, subset=names) for names in (DUNE.columns[:12], DUNE.columns[12:])]
    close(sum(half.total_inertia for half in halves), pb.ca(DUNE).total_inertia)
    close(halves[0].column_masses, (DUNE.sum() / DUNE.sum().sum())[:12])


@each_variant
def test_all_dimensions_give_the_table_back(variant):
    fit = pb.ca(DUNE, n_components=None, **variant)
    pd.testing.assert_frame_equal(fit.inverse_transform(), DUNE.astype(float), atol=1e-9)
    close(fit.inverse_transform(fit.rows.loc[[9, 2]]), DUNE.loc[[9, 2]])
    close(fit.inverse_transform(fit.rows.to_numpy(), totals=DUNE.sum(axis=1).to_numpy()), DUNE)
    close(fit.inertias("columns")["quality"], 1)


def test_the_origin_reads_as_the_average_row():
    fit = pb.ca(SMOKE)
    close(fit.inverse_transform([0, 0]).iloc[0], SMOKE.mean())
    close(fit.inverse_transform(totals=1).sum(axis=1), 1)
    with pytest.raises(pb.DataError, match="totals must be"):
        fit.inverse_transform(totals=-1)


def test_raw_analysis_has_a_dimension_for_size():
    assert len(pb.ca(SMOKE, variant="raw", n_components=None).spectrum) == 4
    fit = pb.ca(np.outer([0, 1, 2, 5], [1, 3]), variant="raw", n_components=1)
    close(fit.rows["dim1"], [-1, -0.5, 0, 1.5])
    assert fit.test["df"].item() == 2 * 3


@each_variant
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("wide", [False, True])
def test_order_changes_no_sign(variant, symmetric, wide):
    ring = np.array([np.roll([9, 4, 1, 1, 1, 4], shift) for shift in range(6)])
    table = pd.DataFrame(np.vstack([ring, ring])) if symmetric else DUNE.T
    table = table.T if wide else table
    fit = pb.ca(table, **variant)
    other = pb.ca(
        table.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2), **variant
    )
    close(other.rows.loc[table.index], fit.rows)
    close(other.columns.loc[table.columns], fit.columns)


@pytest.mark.parametrize("options", [{}, {"gamma": 0.5}, {"subset": ["none", "light"]}], ids=str)
def test_the_test_is_pearsons(options):
    expected = scipy.stats.chi2_contingency(SMOKE)
    close(pb.ca(SMOKE, **options).test, [[expected.statistic, expected.dof, expected.pvalue]])


@pytest.mark.parametrize(("table", "exact"), [([[3, 1], [1, 3]], 34 / 70), (np.eye(3), 1.0)])
def test_a_simulated_p_value_nears_the_exact_one(table, exact):
    close(pb.ca(np.array(table), n_components=1).simulate_test()["p_value"], exact, 0.015)


@pytest.mark.parametrize("rate", [0.4, 6])
@pytest.mark.parametrize("variant", ["relative", "raw"])
def test_the_simulated_null_has_its_exact_mean(rate, variant):
    table = np.random.default_rng(0).poisson(rate, (8, 8)) + np.eye(8)
    fit, total = pb.ca(table, variant=variant), table.sum()
    null = fit.simulate_test(simulations=4000)
    assert_same(null, fit.simulate_test(simulations=4000))
    exact = 8 * 7 if variant == "raw" else 49 * total / (total - 1)
    close(null["null_mean"], exact, 4 * np.sqrt(null["null_variance"].item() / 4000))


def test_simulation_needs_counts():
    fit = pb.ca(SMOKE / 7)
    assert "not whole numbers" in " ".join(fit.summary().split())
    with pytest.raises(pb.DataError, match="whole numbers"):
        fit.simulate_test()


def test_a_table_in_blocks_is_explained():
    assert "falls into blocks" in pb.ca(np.kron(np.eye(2), SMOKE)).summary()


def test_a_huge_sparse_table_is_never_dense():
    random, height, width = np.random.default_rng(0), 40_000, 20_000  # 6.4 GB if dense
    rows = np.arange(400_000) % height
    columns = np.where(random.random(len(rows)) < 0.8, rows, random.integers(3, size=len(rows))) % 3
    columns = (columns + 3 * random.integers(width // 3, size=len(rows))) % width
    table = sparse.coo_array((np.ones(len(rows)), (rows, columns)))
    tracemalloc.start()
    try:
        fit = pb.ca(table, supplementary=[0], supplementary_rows=[0])
        close(fit.transform(table), fit.rows)
        close(fit.transform_columns(table), fit.columns)
        close(fit.tidy("columns").groupby("dim")["contribution"].sum(), 1)
        assert fit.glance()["n_rows"].item() == height
        assert fit.simulate_test(simulations=2)["p_value"].item() == 1 / 3
        assert fit.inverse_transform(fit.rows.head(3)).shape == (3, table.shape[1])
        with pytest.raises(pb.DataError, match=r"would be dense.*6\.4 GB"):
            fit.inverse_transform()
        with pytest.raises(pb.DataError, match="Ask for fewer"):
            pb.ca(table, n_components=None)
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variant": "canonical"}, "'relative', 'raw', 'nonsymmetric'"),
        ({"gamma": 1.5}, "from 0 to 1"),
        ({"gamma": 0.5, "variant": "raw"}, "give gamma alone"),
        ({"gamma": 0.5, "variant": "nonsymmetric"}, "give gamma alone"),
        ({"missing": "drop"}, "'raise', 'zero'"),
        ({"supplementary_rows": ["XX"]}, "names no row: 'XX'"),
        ({"subset": []}, "subset has no column"),
        ({"supplementary": ["none", "light", "heavy"]}, "only one column"),
        ({"rows": "none"}, "both rows= and columns="),
        ({"rows": "none", "columns": "none"}, "different columns"),
        ({"rows": "none", "columns": "light", "values": "n"}, "values must name one column"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.ca(SMOKE, **options)


@pytest.mark.parametrize("shape", [(700, 320), (320, 700), (1_400, 320)])
@pytest.mark.parametrize("order", ["C", "F"])
def test_the_layout_of_a_large_table_does_not_matter(shape, order):
    random = np.random.default_rng(0)
    counts = random.poisson(np.exp(np.outer(*(random.normal(0, 0.7, n) for n in shape)))) + 1.0
    shares = counts / counts.sum()
    rows, columns = shares.sum(axis=1, keepdims=True), shares.sum(axis=0)
    left, singular, _ = np.linalg.svd((shares - rows * columns) / np.sqrt(rows * columns), False)
    expected = (left * singular / np.sqrt(rows))[:, :2]
    found = pb.ca(pd.DataFrame(np.array(counts, order=order), copy=False)).rows.to_numpy()
    assert np.allclose(found * np.sign((found * expected).sum(axis=0)), expected, 0, 1e-9)


@pytest.mark.parametrize("baseline", [0, 10**6])
def test_a_large_table_keeps_the_digits_of_its_inertias(baseline):
    counts = baseline + np.random.default_rng(0).poisson(2, (2_700, 200))
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())
    cells, fit = (counts - expected) ** 2 / expected / counts.sum(), pb.ca(counts)
    for part, axis in (("rows", 1), ("columns", 0)):
        np.testing.assert_allclose(fit.inertias(part)["inertia"], cells.sum(axis), rtol=1e-8)
