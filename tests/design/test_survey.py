"""A Survey in every method and tool. r_reference/cases/survey.py has its tests beside R's."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import pybiplot as pb
from benchmarks import levels
from r_reference.cases.survey import ITEMS, respondents

DATA = respondents(np.random.default_rng(3), 3, 6, 5, effect=0.5)
DESIGN = ["weight", "region", "school"]
SURVEY = pb.Survey("weight", strata="region", psu="school")
NUMBERS, MIXED = DATA[[*ITEMS, "age", *DESIGN]], DATA
LEVELS = DATA[["party", *DESIGN]].join(DATA[ITEMS] > 0)
BLOCKS = {"items": ITEMS, "person": ["age", "party"]}
CALLS = {
    "pca": (pb.pca, NUMBERS),
    "biplot": (pb.biplot, MIXED),
    "auto": (partial(pb.biplot, metrics="auto"), MIXED),
    "explore": (pb.explore, MIXED),
    "mca": (pb.mca, LEVELS),
    "mfa": (partial(pb.mfa, blocks=BLOCKS), MIXED),
    "factor_analysis": (partial(pb.factor_analysis, n_components=1), NUMBERS),
    "pcoa": (partial(pb.pcoa, distance="euclidean"), NUMBERS),
    "mds": (partial(pb.mds, distance="manhattan", n_starts=1), NUMBERS),
    "cva": (partial(pb.cva, groups="party"), MIXED),
    "aod": (partial(pb.aod, groups="party", permutations=0), MIXED),
    "rda": (partial(pb.rda, explanatory=["age", "party"]), MIXED),
    "dbrda": (partial(pb.dbrda, explanatory=["age", "party"], distance="manhattan"), MIXED),
}


def fitted(name):
    method, data = CALLS[name]
    return method(data, row_weights=SURVEY)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.usefixtures("blank_pictures")
def test_the_map_is_that_of_the_weights_at_a_mean_of_one(name, tmp_path):
    (method, data), fit = CALLS[name], fitted(name)
    scaled = data["weight"] / data["weight"].mean()
    plain = method(data.drop(columns=DESIGN), row_weights=scaled)
    pd.testing.assert_frame_equal(fit.rows, plain.rows, atol=1e-7)
    pd.testing.assert_frame_equal(eval(fit.code, {"pb": pb, "data": data}).rows, fit.rows)
    design = f"survey of {len(data)} respondents in 18 sampling units and 3 strata"
    assert design in " ".join(fit.summary().split())
    assert design in fit.methods()
    assert "p_value" not in fit.glance().dropna(axis=1)
    fit.export(tmp_path)


@pytest.mark.parametrize("name", ["biplot", "mca", "mfa", "aod"])
def test_counts_are_of_respondents(name):
    fit, expected = fitted(name), DATA["party"].value_counts(sort=False).tolist()
    if name == "aod":
        assert fit.sizes.tolist() == fit.table("centroids")["count"].tolist() == expected
        return
    for frame in (fit.levels, fit.level_means, fit.test_values, fit.table("levels")):
        assert frame.query("variable == 'party'")["count"].tolist() == expected
    assert pb.cluster(fit, 3).sizes.tolist() == np.bincount(pb.cluster(fit, 3).labels)[1:].tolist()


def test_values_and_labels_serve_as_names_do_and_later_edits_do_not_reach():
    weights, by_name = DATA["weight"][::-1] * 1e200, fitted("biplot")
    survey = pb.Survey(weights, strata=DATA["region"].to_numpy(), psu=DATA["school"].astype(str))
    weights[:] = 1
    fit = pb.biplot(DATA.drop(columns=DESIGN), row_weights=survey)
    pd.testing.assert_frame_equal(fit.test_values, by_name.test_values)
    again = eval(fit.code, {"pb": pb, "pd": pd, "data": DATA.drop(columns=DESIGN)})
    pd.testing.assert_frame_equal(again.test_values, by_name.test_values)


def test_a_sparse_table_has_the_dense_one_s_tests():
    cells, survey = DATA[ITEMS].clip(lower=1) - 1, pb.Survey(DATA["weight"].to_numpy())
    dense, thin = (
        pb.pca(own, row_weights=survey).describe()
        for own in (cells.to_numpy(), sparse.csr_array(cells.to_numpy()))
    )
    pd.testing.assert_frame_equal(thin, dense)


def test_a_subset_of_levels_keeps_its_own_test_values():
    fit = pb.mca(LEVELS, row_weights=SURVEY, subset={"party": ["L", "R"]})
    pd.testing.assert_frame_equal(fit.test_values.iloc[:, :3], fit.levels.iloc[:, :3])
    assert (np.sign(fit.test_values["dim1"]) == np.sign(fit.levels["dim1"])).all()


REFUSED = {
    "aod": lambda **no: pb.aod(MIXED, "party", row_weights=SURVEY, **no).test,
    "anova": lambda **no: fitted("rda").anova(**no),
    "permanova": lambda **no: pb.permanova(MIXED, ["age", "party"], row_weights=SURVEY, **no),
    "coinertia": lambda **no: pb.coinertia(fitted("pca"), fitted("mca"), **no).test,
    "procrustes": lambda **no: pb.procrustes(fitted("pca").rows, fitted("mca")).test(**no),
}


@pytest.mark.parametrize("name", REFUSED)
def test_permutations_are_refused_and_the_advice_gives_the_statistics(name):
    with pytest.raises(pb.DataError, match=r"takes the rows as independent.*permutations=0"):
        REFUSED[name]()
    assert REFUSED[name](permutations=0)["p_value"].isna().all()


@pytest.mark.parametrize(
    "test",
    [
        lambda: fitted("cva").manova,
        lambda: fitted("cva").covariance_test,
        lambda: fitted("cva").contrasts(),
        lambda: fitted("aod").pairwise(),
        lambda: fitted("aod").dispersion(),
        lambda: fitted("rda").select(),
        lambda: fitted("factor_analysis").test,
        lambda: fitted("factor_analysis").sphericity,
        lambda: pb.parallel_analysis(fitted("pca"), NUMBERS),
    ],
)
def test_other_tests_of_independent_rows_are_refused(test):
    with pytest.raises(pb.DataError, match="takes the rows as independent"):
        test()


def test_design_based_tests_hold_their_level():
    rates = levels.rejected(partial(levels.of_descriptions, (5, 8, 10)), 200)
    # `envfit` gives one p-value in each run and the others several, so its rates are rougher.
    fitted_ones = rates.index.str.contains("envfit")
    assert rates[~fitted_ones].between(0.03, 0.08).all(), rates
    assert 0.03 <= rates[fitted_ones].mean() <= 0.08, rates


def test_a_rare_level_is_no_finding():
    """Two rows of one school would differ at any level, were their own residuals the variance."""
    close = (DATA["a"] - 2).abs().nsmallest(2).index
    data = DATA[["a", *DESIGN]].assign(rare=DATA.index.isin(close))
    fit = pb.pca(data, n_components=1, supplementary="rare", row_weights=SURVEY)
    assert fit.test_values["dim1"].abs().max() < 1.96


def test_the_bootstrap_has_the_linearised_errors_and_few_units_widen_its_regions():
    data = respondents(np.random.default_rng(0), 4, 15, 10)
    fit = pb.pca(data, supplementary=["age", "party"], row_weights=SURVEY)
    found = pb.bootstrap(fit, data, kind="partial", replicates=2_000)
    # A replicate is centred anew, so a level's point is its mean less the mean of all.
    weights, y, own = data["weight"], fit.rows["dim1"], data["party"] == "L"
    inside = own * (y - np.average(y[own], weights=weights[own])) / weights[own].sum()
    totals = (
        (weights * (inside - y / weights.sum())).groupby([data["region"], data["school"]]).sum()
    )
    error = np.sqrt(15 * totals.groupby("region").var().sum())
    assert found.standard_errors("levels")["dim1"][0] == pytest.approx(error, rel=0.05)
    reach = found.ellipses("levels", dims=1)["major"][0]
    assert reach == pytest.approx(stats.t.ppf(0.975, 56) * error, rel=0.06)


@pytest.mark.parametrize("name", ["mca", "mfa", "factor_analysis", "pcoa"])
def test_the_bootstrap_draws_whole_units(name):
    """Copies of a respondent in the same unit tell nothing more."""
    method, data = CALLS[name]
    errors = []
    for own in (data, pd.concat([data] * 3, ignore_index=True)):
        found = pb.bootstrap(method(own, row_weights=SURVEY), own, replicates=20).eigenvalues
        errors.append(found["upper"] / found["eigenvalue"])
    np.testing.assert_allclose(*errors, rtol=1e-3)


@pytest.mark.parametrize(
    ("weights", "sign"),
    [(DATA["weight"], "not whole numbers"), (DATA["weight"].round(), "hardly any is small")],
)
def test_plain_weights_that_look_like_a_survey_s_warn(weights, sign):
    data = pd.concat([DATA[ITEMS].assign(weight=weights)] * 2, ignore_index=True)
    for call in (pb.pca, partial(pb.pcoa, distance="euclidean")):
        with pytest.warns(pb.DataWarning, match=rf"{sign}.*pybiplot\.Survey") as caught:
            call(data, row_weights="weight")
        assert len(caught) == 1


def test_frequencies_and_an_estimator_s_sample_weights_do_not():
    from pybiplot.sklearn import PCA

    with warnings.catch_warnings(action="error", category=pb.DataWarning):
        assert pb.mca(pb.datasets.load("housing"), row_weights="count").levels["count"].max() > 72
        assert PCA().fit(DATA[ITEMS], sample_weight=DATA["weight"]).n_features_in_ == 3


def test_a_lonely_unit_warns_and_merging_its_stratum_ends_that():
    data = NUMBERS[(DATA["region"] > 0) | (DATA["school"] == 0)]
    with pytest.warns(pb.DataWarning, match="The strata 0 have one sampling unit"):
        fit = pb.pca(data, row_weights=SURVEY)
    assert pb.bootstrap(fit, data, replicates=20).eigenvalues.notna().all(axis=None)
    pb.pca(data.assign(region=data["region"].clip(lower=1)), row_weights=SURVEY)


def test_a_row_with_no_unit_is_refused_or_dropped():
    data = NUMBERS.assign(school=DATA["school"].mask(DATA.index == 4))
    with pytest.raises(pb.DataError, match="psu is missing in rows 4"):
        pb.pca(data, row_weights=SURVEY)
    with pytest.warns(pb.DataWarning, match="row_weights"):
        fit = pb.pca(data, row_weights=SURVEY, missing="drop")
    pd.testing.assert_frame_equal(fit.describe(), fit.refit(data.drop(index=4)).describe())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pb.Survey(None), "weights must be a column name"),
        (lambda: pb.pca(NUMBERS, row_weights=pb.Survey("weight", psu="x")), "psu names no column"),
        (lambda: pb.pca(NUMBERS, row_weights=pb.Survey("a")), "negative in rows"),
        (lambda: pb.aod(NUMBERS, SURVEY), "A Survey is for row_weights"),
        (
            lambda: pb.pca(NUMBERS, row_weights=pb.Survey("weight", strata="region", psu="region")),
            "No stratum of the survey has two",
        ),
    ],
)
def test_bad_designs(call, cause):
    with pytest.raises(pb.DataError, match=cause):
        call()


def test_a_dask_frame_is_refused_and_its_fractional_weights_warn():
    lazy = pytest.importorskip("dask.dataframe").from_pandas(DATA[[*ITEMS, "weight"]], 2)
    with pytest.raises(pb.DataError, match=r"compute\(\)"):
        pb.pca(lazy, row_weights=pb.Survey("weight"))
    with pytest.warns(pb.DataWarning, match="not whole numbers"):
        pb.pca(lazy, row_weights="weight")


def test_a_skewed_number_holds_the_level():
    random, found = np.random.default_rng(0), []
    for _ in range(150):
        data = pd.DataFrame(random.normal(size=(300, 3))).assign(z=random.lognormal(0, 1.5, 300))
        survey = pb.Survey(random.lognormal(0, 0.6, 300), psu=np.arange(300) % 30)
        lines = pb.pca(data, n_components=3, supplementary="z", row_weights=survey).describe()
        found += lines.query("variable == 'z'")["p_value"].tolist()
    assert np.mean(np.array(found) <= 0.05) <= 0.08


@pytest.mark.parametrize("name", ["pca", "biplot", "mca", "mfa", "explore"])
def test_the_strata_may_be_supplementary(name):
    method, data = CALLS[name]
    fit = method(data.astype({"region": "category"}), row_weights=SURVEY, supplementary="region")
    assert fit.test_values.query("variable == 'region'")["count"].sum() == len(data)


def test_a_subpopulation_of_too_few_units_is_named_as_the_cause():
    with pytest.raises(pb.DataError, match="Take a larger subpopulation, or leave out the strata"):
        pb.pca(NUMBERS.assign(weight=1.0 * (DATA["school"] == 0)), row_weights=SURVEY)


def test_weights_that_ca_adds_up_warn():
    data = LEVELS.assign(weight=DATA["weight"].round())
    with pytest.warns(pb.DataWarning, match=r"'weight' looks like weights.*mca.*Survey"):
        pb.ca(data, rows="party", columns="region", values="weight")
