"""Factors of polychoric and of pairwise correlations. r_reference sets them against psych."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special

import pybiplot as pb
from pybiplot._methods.linear.polychoric import polychoric
from pybiplot._methods.linear.resampling import _shuffled
from r_reference.case import quietly

LOADINGS = np.array([0.8, 0.7, 0.6, -0.7, 0.5])
CUTS = [[0.8], [-1, 0.2], [0.3, 0.9, 1.5], [-1.2, -0.6, 0, 0.7], [-0.5, 0.5]]
POLYCHORIC = {"n_components": 1, "correlation": "polychoric"}
PAIRWISE = {"n_components": 1, "missing": "pairwise"}
BOTH = POLYCHORIC | PAIRWISE
EACH = pytest.mark.parametrize("options", [PAIRWISE, BOTH], ids=["pearson", "polychoric"])


def answers(rows, gaps=0.0, loadings=LOADINGS, seed=0):
    """Skewed items with two to five levels, which are bands of normal variables with one factor."""
    random = np.random.RandomState(seed)
    hidden = random.normal(size=(rows, 1)) * loadings
    hidden += random.normal(size=hidden.shape) * np.sqrt(1 - loadings**2)
    items = pd.DataFrame(dict(zip("abcde", map(np.digitize, hidden.T, CUTS), strict=True)))
    return items.mask(random.rand(rows, 5) < gaps) if gaps else items


def likeliest(table):
    """Maximise the likelihood, with each cell as the log of an integral over the first item."""
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    h, k = (
        special.ndtri(np.append(0, table.sum(axis).cumsum()) / table.sum()).clip(-9, 9)
        for axis in (1, 0)
    )
    nodes, weights = special.roots_legendre(600)
    i, j = table.nonzero()
    half = np.diff(h)[i, None] / 2
    x = h[i, None] + half * (1 + nodes)

    def loss(z):
        low, high = ((own[:, None] - np.tanh(z) * x) * np.cosh(z) for own in (k[j], k[j + 1]))
        low, high = special.log_ndtr(np.where(low > 0, [-high, -low], [low, high]))
        logs = high + np.log1p(-np.exp(low - high)) - x**2 / 2
        return -table[i, j] @ special.logsumexp(logs, axis=1, b=half * weights)

    return np.tanh(optimize.brentq(lambda z: loss(z + 1e-4) - loss(z - 1e-4), -5.5, 5.5))


@pytest.mark.parametrize(
    "table",
    [
        [[25, 25], [25, 25]],
        [[40, 10], [10, 40]],
        [[3, 0, 9, 30], [0, 0, 0, 0], [12, 0, 7, 1]],
        [[9_990, 4], [5, 1]],
        [[1, 50, 1], [30, 0, 31], [1, 50, 1]],
        np.diag([300, 600, 1_200, 600, 300]) + np.eye(5, k=4),
        (np.diag([2e4, 3e4, 3e4, 2e4]) + np.eye(4, k=-3))[::-1],
    ],
    ids=["none", "medians", "empty", "rare", "ring", "one stray", "underflow"],
)
def test_a_table_gets_its_likeliest_correlation(table):
    table = np.array(table, dtype=float)
    assert polychoric(table[None]).item() == pytest.approx(likeliest(table), abs=1e-8)


def test_olssons_example_and_tables_in_perfect_order():
    tables = np.zeros((3, 3, 3))
    tables[0] = [[13, 6, 0], [69, 113, 22], [41, 132, 104]]
    tables[1, :2, :2], tables[2] = [[5, 0], [3, 9]], [[0, 2, 7], [0, 4, 0], [6, 1, 0]]
    assert polychoric(tables).round(2).tolist() == [0.49, 1, -1]


def test_polychoric_loadings_are_those_of_the_hidden_variables():
    data = answers(20_000, gaps=0.2)
    found, weakened = (quietly(pb.factor_analysis, data, **o).columns for o in (BOTH, PAIRWISE))
    assert_allclose(found["dim1"], LOADINGS, atol=0.02)  # two or three standard errors
    assert (weakened.abs() < found.abs() - 0.02).all(axis=None)


def test_only_the_order_of_the_answers_counts():
    data = answers(200)
    words = pd.Categorical.from_codes(2 * data["b"], list("vwxyz"), ordered=True)
    other = data.assign(a=data["a"] > 0, b=words, c=10.5 ** data["c"], d=data["d"].astype("Int8"))
    assert_allclose(*(pb.factor_analysis(own, **POLYCHORIC).loadings for own in (data, other)))


@EACH
def test_a_non_answer_is_no_step_of_the_scale(options):
    data, steps = answers(200, gaps=0.1), ["Never", "Sometimes", "Often", "Don't know"]
    codes = data["b"].fillna(3).astype(int)
    worded = data.assign(b=pd.Categorical.from_codes(codes, steps, ordered=True))
    with pytest.warns(pb.DataWarning) as caught:
        fit = pb.factor_analysis(worded, **options)
    assert all("Don't know" in text for text in (str(caught[0].message), fit.methods()))
    with pytest.warns(pb.DataWarning, match="steps of their scales: .Don't know. in b"):
        pb.pca(worded.dropna())
    again = quietly(eval, fit.code, {"pb": pb, "pd": pd, "data": worded})
    for rows in (fit.rows, quietly(fit.transform, worded), again.rows):
        assert_allclose(rows, quietly(pb.factor_analysis, data, **options).rows, atol=1e-8)


def test_three_pairwise_correlations_are_reproduced():
    data = answers(300, gaps=0.3)[["a", "b", "d"]]
    with pytest.warns(pb.DataWarning, match="left out of the correlations") as caught:
        fit = pb.factor_analysis(data + 1e9, **PAIRWISE)
    assert len(caught) == 1
    assert_allclose(fit.columns @ fit.columns.T + np.diag(fit.loadings["uniqueness"]), data.corr())


@EACH
def test_scores_weigh_the_standardised_codes_with_gaps_at_the_mean(options):
    data, new = answers(200, gaps=0.1), answers(9, gaps=0.3, seed=1)
    fit = quietly(pb.factor_analysis, data, **options)
    for rows, found in ((data, fit.rows), (new, quietly(fit.transform, new))):
        standard = ((rows - data.mean()) / data.std()).fillna(0)
        assert_allclose(found, standard @ fit.score_coefficients, atol=1e-12)
    standard = ((data - data.mean()) / data.std()).fillna(0)
    errors = standard - fit.rows @ fit.columns.T
    assert_allclose(fit.variables["predictivity"], 1 - errors.var() / standard.var())


def test_gaps_do_not_weaken_a_supplementary_loading():
    full = answers(20_000)
    data = answers(20_000, gaps=0.5).assign(e=full["e"])
    found = (quietly(pb.factor_analysis, d, supplementary="e", **PAIRWISE) for d in (data, full))
    assert_allclose(*(fit.columns for fit in found), atol=0.03)  # sampling error


@EACH
def test_weights_equal_repeated_rows(options):
    data, weights = answers(150, gaps=0.1), np.arange(150) % 4
    repeated = data.loc[data.index.repeat(weights)].reset_index(drop=True)
    expected = quietly(pb.factor_analysis, repeated, **options)
    for given in (pb.Survey(weights / 7), weights):
        fit = quietly(pb.factor_analysis, data, row_weights=given, **options)
        assert_allclose(fit.loadings, expected.loadings, atol=1e-8)
        assert pb.bootstrap(fit, data, replicates=5).standard_errors("columns").gt(0).all(axis=None)
    both = (fit, data), (expected, repeated)
    pd.testing.assert_frame_equal(*(pb.parallel_analysis(*own, permutations=19) for own in both))


@EACH
def test_a_chi_square_that_does_not_hold_is_refused(options, tmp_path):
    fit = quietly(pb.factor_analysis, answers(200, gaps=0.1), **options)
    for name in ("test", "sphericity"):
        with pytest.raises(pb.DataError, match="vary more between samples"):
            getattr(fit, name)
    assert "p-value" not in fit.summary() + fit.methods()
    assert not {"test", "sphericity"} & {file.stem for file in fit.export(tmp_path).iterdir()}


@pytest.mark.parametrize(("options", "gaps"), [(POLYCHORIC, 0), (PAIRWISE, 0.3)])
def test_that_chi_square_would_reject_true_models(options, gaps):
    """The model is true of the hidden variables, and of the columns in the pairwise case."""
    statistics = []
    for seed in range(100):
        data = answers(300, seed=seed)
        if gaps:
            random = np.random.RandomState(seed)
            data = random.normal(size=(300, 1)) + random.normal(size=(300, 5))
            data[random.rand(300, 5) < gaps] = np.nan
        discrepancy = quietly(pb.factor_analysis, data, **options).glance()["discrepancy"].item()
        statistics.append((299 - 15 / 6 - 2 / 3) * discrepancy)
    assert np.mean(special.chdtrc(5, statistics) < 0.05) > 0.4


def test_pairwise_without_gaps_is_the_plain_fit():
    fits = [pb.factor_analysis(answers(200), **o) for o in (PAIRWISE, {"n_components": 1})]
    assert_allclose(fits[0].test, fits[1].test)


@EACH
def test_items_and_pairs_with_no_correlation_are_named(options):
    data = answers(200)
    first = data.index < 100
    for spoiled, message in [
        (data.assign(c=np.where(first, 3, np.nan)), "single answer.*: 'c'. Drop them"),
        (data.assign(c=data["c"].where(first), d=data["d"].mask(first)), "together.*'c' with 'd'"),
        (data.assign(c=data["c"].where(data["a"] == 0)), "single answer: 'a' with 'c'"),
    ]:
        with pytest.raises(pb.DataError, match=message):
            quietly(pb.factor_analysis, spoiled, **options)
        assert len(quietly(pb.factor_analysis, spoiled.drop(columns="c"), **options).columns) == 4
    with pytest.warns(pb.DataWarning, match="'wave': constant"):
        pb.factor_analysis(data.assign(wave=1), supplementary="wave", **options)


def test_a_continuous_column_is_refused_with_advice_that_works():
    data = answers(200)
    data["age"] = data["b"] + np.random.RandomState(1).normal(size=200)
    with pytest.raises(pb.DataError, match=r"at most 20 .* 'age'"):
        pb.factor_analysis(data, **POLYCHORIC)
    assert len(pb.factor_analysis(data, supplementary="age", **POLYCHORIC).columns) == 6
    assert len(pb.factor_analysis(data.assign(age=pd.qcut(data["age"], 5)), **POLYCHORIC).columns)


def test_a_perfect_correlation_is_named_and_smoothed():
    data = answers(200).assign(f=lambda own: own["d"] < 2)
    with pytest.warns(pb.DataWarning) as caught:
        fit = pb.factor_analysis(data, **POLYCHORIC)
    said = " ".join(str(each.message) for each in caught)
    assert "smoothed" in said and "of 'd' with 'f' is 1 or -1" in said and "converge" not in said
    assert "smoothed" in fit.methods()
    assert fit.columns.loc["d"].item() == pytest.approx(-fit.columns.loc["f"].item(), abs=1e-3)


@EACH
def test_the_tools_use_the_same_correlations(options):
    data = answers(300, gaps=0.15)[["a", "b", "d"]]
    fit = quietly(pb.factor_analysis, data, **options)
    exact = fit.columns @ fit.columns.T + np.diag(fit.loadings["uniqueness"])
    table = pb.parallel_analysis(fit, data, permutations=19)
    assert_allclose(table["eigenvalue"], np.linalg.eigvalsh(exact)[::-1])
    assert table["keep"].tolist() == [True, False, False]
    assert fit.plot_scree(parallel=table).has_data()
    rows = np.random.default_rng(0).integers(300, size=(3, 300))
    refits = [quietly(fit.refit, data.iloc[own]).columns.abs() for own in rows]
    found = pb.bootstrap(fit, data, replicates=3).standard_errors("columns")
    assert_allclose(found, np.std(refits, axis=0, ddof=1), atol=1e-8)


def test_shuffles_keep_the_gaps_and_the_strata():
    data, random = answers(60, gaps=0.4), np.random.default_rng(0)
    data["b"] = data["b"] * 0 + np.arange(60)
    column = quietly(pb.factor_analysis, data, **PAIRWISE)._model.pairs.columns[1]
    found = _shuffled(column, np.append(random.permutation(30), 30 + random.permutation(30))).values
    assert_allclose(found // 30, data["b"] // 30)
    assert_allclose(np.sort(found), np.sort(data["b"]))
    assert (found == data["b"]).sum() < 10
