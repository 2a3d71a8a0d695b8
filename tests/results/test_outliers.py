"""`outliers` against the dense formulas, and on tables with known errors."""

import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import sparse

import pybiplot as pb
from benchmarks import outliers as drawn
from pybiplot.datasets import load
from tests.dense import Dense, DenseCA

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")


def normal(rows=200, columns=6):
    return drawn.normal(np.random.default_rng(1), rows, columns)


def flagged(found):
    return found.query("outlier")["variable"].to_dict()


def test_the_distances_and_their_split_are_those_of_the_dense_biplot():
    data, weights = drawn.mixed(np.random.default_rng(2), 40), 1 + np.arange(40) % 3
    metrics = {"x0": "matching", "x1": "chisquare", "x2": "sqrt_l1", "x3": "euclidean"}
    data, shares = data[list(metrics)], {"x1": 0.1, "x3": 4.0}
    fit = pb.biplot(data, metrics=metrics, scale="range", weights=shares, row_weights=weights)
    found, dense = fit.outliers(), Dense(data, metrics, weights, shares)
    points, values = dense.rows[:, :2], dense.values[:2]
    assert_allclose(found["on_map"] ** 2, points**2 @ ((weights.sum() - 1) / values))
    assert_allclose(found["off_map"] ** 2, dense.B.diagonal() - (points**2).sum(axis=1))
    rest = np.eye(40) - points / values @ points.T * weights
    parts = pd.DataFrame({name: np.diag(rest @ b @ rest.T) for name, b in dense.parts.items()})
    assert found["variable"].tolist() == parts.idxmax(axis=1).tolist()


def test_counts_are_as_far_off_as_their_other_dimensions():
    dune = load("dune")
    expected = np.linalg.norm(DenseCA(dune).rows[:, 2:], axis=1)
    assert_allclose(pb.ca(dune).outliers()["off_map"], expected)


def test_a_rotation_moves_no_row_and_blames_no_other_column():
    data = normal()
    assert_frame_equal(pb.pca(data, rotation="promax").outliers(), pb.pca(data).outliers())


def test_factors_leave_residuals_in_units_of_the_specifics():
    fit = pb.factor_analysis(data := normal())
    roots = np.sqrt(fit.variables["uniqueness"].to_numpy())
    cells = ((data - data.mean()) / data.std() / roots).to_numpy()
    squares = np.linalg.lstsq(fit.columns.to_numpy() / roots[:, None], cells.T, rcond=None)[1]
    assert_allclose(fit.outliers()["off_map"] ** 2, squares)


@pytest.mark.parametrize("options", [{}, {"distance": "manhattan", "correction": "sqrt"}])
def test_a_partial_model_takes_its_conditions_out_of_new_rows(options):
    dune, env = load("dune"), load("dune_env")
    method = pb.dbrda if options else pb.rda
    fit = method(dune, env, formula="Management + Condition(A1)", **options)
    dense = Dense(dune, dict.fromkeys(dune, "sqrt_l1" if options else "euclidean"), scale=None)
    given = np.column_stack([np.ones(20), env["A1"]])
    rest = np.eye(20) - given @ np.linalg.pinv(given)
    expected = np.diag(rest @ dense.B @ rest) - (fit.rows**2).sum(axis=1)
    for found in (
        fit.outliers(),
        fit.outliers(dune, explanatory=env),
        fit.outliers(dune.join(env)),
    ):
        assert_allclose(found["off_map"] ** 2, expected)


def test_a_row_with_a_gap_is_measured_in_its_other_columns():
    data = normal()
    fit, new = pb.pca(data, scale=None), data.head(30).assign(x2=np.nan)
    fit = fit.refit(data, missing="center")
    cells, axes = (new - data.mean()).drop(columns="x2"), fit.columns.drop("x2")
    found = fit.outliers(new)
    assert_allclose(found["off_map"] ** 2, np.linalg.lstsq(axes, cells.T, rcond=None)[1], rtol=1e-6)
    assert "x2" not in set(found["variable"])


@pytest.mark.parametrize("missing", ["center", "impute", "drop"])
def test_gaps_in_mixed_columns_hide_no_error(missing):
    random = np.random.default_rng(3)
    data = drawn.mixed(random, 120).astype({"x0": object})
    data = data.mask(random.random(data.shape) < 0.03)
    wrong = data.dropna().index[0]
    data.loc[wrong, "x4"] = 40
    fit = pb.biplot(data, metrics="famd", missing=missing)
    found = fit.outliers()
    assert found.index.equals(fit.rows.index) and np.isfinite(found["off_map"]).all()
    assert flagged(found)[wrong] == "x4" and len(flagged(found)) <= 3


@pytest.mark.parametrize(
    "options",
    [{"scale": None}, {}, {"n_components": None}, {"metrics": "gower"}, {"metrics": "rank"}],
    ids=str,
)
def test_gross_errors_hide_neither_themselves_nor_lesser_ones(options):
    data = normal()
    data.loc[[3, 4, 5], "x1"] = 1e6, 1e3, 40
    data.loc[10:17, "x4"] = -60
    fit = (pb.biplot if "metrics" in options else pb.pca)(data, **options)
    found = flagged(fit.outliers())
    wrong = dict.fromkeys([3, 4, 5], "x1") | dict.fromkeys(range(10, 18), "x4")
    assert wrong.items() <= found.items() and len(found) <= len(wrong) + 4


def test_an_error_is_blamed_on_its_own_column_even_if_the_map_follows_that():
    data = load("usarrests")
    fit, centre = pb.pca(data), data.mean().to_frame().T
    new = pd.concat([centre.assign(**{c: centre[c] + 6 * data[c].std()}) for c in data])
    assert flagged(fit.outliers(new.set_axis(data.columns))) == {name: name for name in data}


@pytest.mark.parametrize(
    "method",
    [
        lambda data: pb.biplot(data, metrics="rank"),
        lambda data: pb.biplot(data, metrics="clark"),
        lambda data: pb.biplot(data, metrics="rank", method="metric"),
        lambda data: pb.catpca(data, scaling="ordinal"),
    ],
)
def test_a_value_that_the_coding_clips_is_flagged_and_blamed(method):
    data = normal(60) + 20
    highest = data.loc[[data["x2"].idxmax()] * 2].reset_index(drop=True)
    assert flagged(method(data).outliers(highest.assign(x2=highest["x2"] * [1, 10]))).get(1) == "x2"


@pytest.mark.parametrize(
    "distance", ["bray_curtis", "hellinger", "gower", "mahalanobis", "weighted_unifrac"]
)
def test_a_whole_row_distance_blames_a_column(distance):
    counts = np.random.default_rng(4).poisson(np.exp(3 + normal(61) / 8))
    data = pd.DataFrame(counts, columns=list("abcdef"))
    tree = {"tree": "((a:1,b:1):1,(c:1,d:1):1,(e:1,f:1):1);"} if "unifrac" in distance else {}
    data.loc[60, "d"] *= 30
    fit = pb.pcoa(data.head(60), distance=distance, **tree)
    assert flagged(fit.outliers(data.tail(1))) == {60: "d"}


@pytest.mark.parametrize("method", [pb.pca, pb.ca, lambda x: pb.pcoa(x, distance="bray_curtis")])
def test_sparse_rows_are_judged_as_dense_ones(method):
    random = np.random.default_rng(5)
    cells = random.poisson(random.gamma(0.3, size=(80, 60)) * np.geomspace(0.3, 30, 60)) * 1.0
    cells[7, 3] = 900
    found, expected = (method(own).outliers() for own in (sparse.csr_array(cells), cells))
    assert_frame_equal(found, expected)
    assert_frame_equal(method(cells).outliers(sparse.csr_array(cells)), expected)
    assert flagged(found)[7] == 3


def test_frequency_weights_are_repeated_rows_and_those_of_0_are_judged():
    data, weights = normal(), np.arange(200) % 3
    data.loc[0, "x3"] = 30
    found = pb.pca(data, row_weights=weights).outliers()
    assert_frame_equal(found, pb.pca(data.loc[data.index.repeat(weights)]).outliers(data))
    assert flagged(found)[0] == "x3"


def test_a_map_of_every_dimension_has_nothing_off_it():
    found = pb.pca(data := normal(), n_components=None).outliers()
    steps = (data - data.mean()).to_numpy()
    assert_allclose(found["on_map"] ** 2, np.diag(steps @ np.linalg.solve(data.cov(), steps.T)))
    assert (found["off_map"] == 0).all() and found["variable"].notna().all()


def test_an_unseen_level_is_refused_or_missing():
    env = load("dune_env")
    fit, new = pb.biplot(env), env.head(2).assign(Management="other")
    with pytest.raises(pb.DataError, match="never saw"):
        fit.outliers(new)
    assert_frame_equal(
        fit.outliers(new, unseen="center"), fit.outliers(new.assign(Management=None))
    )
    assert_frame_equal(fit.outliers(env.head(0)), fit.outliers().head(0))


def test_dask_frames_stay_lazy():
    data = normal()
    data.loc[150, "x5"] = 50
    lazy, fit = dd.from_pandas(data, npartitions=3), pb.pca(data)
    for found in (fit.outliers(lazy), pb.pca(lazy).outliers()):
        assert isinstance(found, dd.DataFrame)
        assert_frame_equal(found.compute(), fit.outliers())


@pytest.mark.parametrize("name", [name for name in drawn.CASES if "mds" not in name])
def test_about_one_ordinary_new_row_in_a_hundred_is_flagged(name):
    assert 0.002 <= drawn.flagged(name, rows=300, runs=6, new=400) <= 0.025


@pytest.mark.parametrize("name", ["`pca`, 8 normal columns", "`pca`, 500 columns of noise"])
def test_few_fitted_rows_make_no_outliers_of_new_ones(name):
    assert drawn.flagged(name, rows=25, runs=8, new=200) <= 0.025


@pytest.mark.usefixtures("blank_pictures")
def test_the_summary_names_a_row_far_out_and_the_report_lists_it(tmp_path):
    data = normal().rename(index={7: "<odd>"})
    data.loc["<odd>"] *= 15
    fit = pb.pca(data)
    page = fit.report(tmp_path / "map.html").read_text(encoding="utf-8")
    table = page[page.index("Outlying rows") :].partition("</table>")[0]
    assert "<odd>" in fit.summary() and "&lt;odd&gt;" in table
    assert table.partition("<tbody>")[2].count("<tr") == fit.outliers()["outlier"].sum()


def test_the_summary_names_only_rows_that_are_outliers():
    named = 0
    for seed in range(12):
        fit = pb.pca(drawn.skewed(np.random.default_rng(seed), 50).rename("r{}".format))
        said = re.findall(r"\br\d+", "".join(re.findall(r"Rows? .* far out", fit.summary())))
        assert fit.outliers()["outlier"][said].all()
        named += len(said)
    assert named
