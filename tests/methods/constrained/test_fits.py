"""The constrained fits, against vegan 2.6-4's figures for the dune meadows, and by identities."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import sparse

import pybiplot as pb
from r_reference.case import quietly, random_mixed

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
BOTH, PARTIAL = "A1 + Management", "Management + Condition(A1)"
BRAY = pb.distances(DUNE, metric="bray_curtis")


def first(frame):
    return abs(frame["dim1"].iloc[0])


def test_rda_gives_vegans_scores_under_its_scaling_1():
    fit = pb.rda(DUNE, ENV, formula=BOTH)
    const = (19 * fit.total_inertia) ** 0.25
    points = fit.explanatory
    found = [const * first(fit.columns), *(first(f) / const for f in (fit.rows, fit.fitted_rows))]
    found += [first(points) * fit.eigenvalues["proportion"][0] ** 0.5, first(points[1:]) / const]
    assert_allclose(found, [0.8594110372, 0.3792897245, 0.2201452292, 0.2443215405, 0.6258106773])
    assert_allclose([fit.vif.iloc[0], fit.predict().iloc[0, 0]], [1.234696856, 0.3115333856])
    assert fit.vif.index.tolist() == ["A1", "Management[HF]", "Management[NM]", "Management[SF]"]


def test_cca_gives_vegans_scores_under_its_scaling_2():
    fit = pb.cca(DUNE, ENV, formula=BOTH)
    root, points = fit.eigenvalues["eigenvalue"][0] ** 0.5, fit.explanatory
    found = [first(fit.columns), first(fit.rows) / root, first(fit.fitted_rows) / root]
    found += [first(points), first(points[1:]) / root]
    assert_allclose(found, [0.2148956155, 1.3827284309, 0.5831222310, 0.3761610517, 0.4543809131])
    assert_allclose([fit.vif.iloc[0], fit.predict().iloc[0, 0]], [1.242020950, 0.1904362346])


def test_adjusted_r2():
    partial = pb.rda(DUNE, ENV, formula=PARTIAL).glance()
    assert_allclose(partial[["r2", "adjusted_r2"]], [[0.3029231814, 0.1929558551]])
    # vegan 2.7-5 gave 0.209 from 1,000 permutations, whose standard error is 0.001.
    seeded = [pb.cca(DUNE, ENV, formula=BOTH, random_state=s).glance() for s in (0, 0, 1)]
    found = [table["adjusted_r2"][0] for table in seeded]
    assert found[0] == found[1] != found[2]
    assert_allclose(found, 0.209, atol=0.005)


@pytest.mark.parametrize(
    ("constrained", "plain", "data", "options"),
    [
        (pb.rda, pb.pca, DUNE, {"scale": "std"}),
        (pb.cca, pb.ca, DUNE, {}),
        (pb.dbrda, pb.biplot, ENV, {"metrics": "gower"}),
        (pb.dbrda, pb.biplot, DUNE, {"distance": "bray_curtis"}),
        (pb.dbrda, pb.biplot, DUNE, {"distance": "hellinger"}),
    ],
)
def test_a_saturated_model_is_the_unconstrained_map(constrained, plain, data, options):
    with pytest.warns(pb.DataWarning, match="constrains nothing"):
        fit = constrained(data, data.index.to_series(), formula="factor(site)", **options)
    expected = quietly(plain, data, **options)
    for rows in (fit.rows, fit.fitted_rows):
        assert_allclose(rows, expected.rows, atol=1e-9)
    assert_frame_equal(fit.eigenvalues, expected.eigenvalues)
    if "metrics" in options:
        assert_frame_equal(fit.levels, expected.levels)
        assert_frame_equal(fit.trajectories, expected.trajectories)
    elif not options.get("distance"):
        assert_allclose(fit.columns, expected.columns, atol=1e-9)
    for member in (fit.anova, fit.select, lambda: fit.residual):
        with pytest.raises(pb.DataError, match=r"no residual|too many"):
            member()


@pytest.mark.parametrize("distance", ["hellinger", "chord", "chisquare", "aitchison", "taxonomic"])
def test_a_transformed_table_gives_the_map_of_its_matrix(distance):
    data, options = DUNE + 0.5, {"formula": PARTIAL}
    fit = pb.dbrda(data, ENV, distance=distance, **options)
    matrix = pb.dbrda(pb.distances(data, metric=distance), ENV, distance="precomputed", **options)
    assert_allclose(fit.rows, matrix.rows, atol=1e-9)
    assert_frame_equal(fit.anova(permutations=19), matrix.anova(permutations=19))
    assert fit.variables["share"].sum() == pytest.approx(1)


def test_each_columns_explained_share():
    data = random_mixed(2, 60)
    fit = pb.dbrda(data, ["length", "soil"], metrics="famd", n_components=None)
    x = pd.get_dummies(data[["length", "soil"]], dtype=float).to_numpy()
    left = np.linalg.lstsq(x, data["mass"], rcond=None)[0] @ x.T - data["mass"]
    variables = fit.variables.set_index("variable")
    assert variables.loc["mass", "explained"] == pytest.approx(1 - left.var() / data["mass"].var())
    assert variables["share"] @ variables["explained"] == pytest.approx(fit.glance()["r2"][0])
    assert_allclose(variables["explained"], variables["predictivity"])
    expected = fit.predict()
    assert_allclose(expected["mass"], data["mass"] + left)
    assert expected["grade"].dtype == data["grade"].dtype


@pytest.mark.parametrize("rows", [40, 520])  # past 500, by Lanczos
def test_the_residual_is_the_pca_of_the_regressions_residuals(rows):
    data = random_mixed(3, rows)
    numbers, x = data[["length", "mass", "count"]], pd.get_dummies(data["soil"], dtype=float)
    left = numbers - x.to_numpy() @ np.linalg.lstsq(x, numbers, rcond=None)[0]
    residual, expected = pb.rda(numbers, data["soil"]).residual, pb.pca(left, scale=None)
    assert_allclose(residual.rows, expected.rows, atol=1e-8)
    assert_frame_equal(residual.eigenvalues, expected.eigenvalues)
    assert_frame_equal(residual.tidy(), expected.tidy(), atol=1e-8)
    assert_allclose(residual.transform(numbers, explanatory=data), residual.rows, atol=1e-8)
    again = eval(residual.code, {"pb": pb, "pd": pd, "data": numbers})
    assert_allclose(again.rows, residual.refit(numbers).rows)
    assert repr(residual).startswith("Residual of a redundancy analysis")


@pytest.mark.parametrize(
    ("method", "data", "options"),
    [(pb.rda, DUNE, {}), (pb.cca, DUNE, {}), (pb.dbrda, BRAY, {"distance": "precomputed"})],
)
def test_a_partial_model_places_new_rows_by_their_conditions(method, data, options):
    fit = method(data, ENV, formula=PARTIAL, **options)
    placed = fit.transform(data.iloc[::-3], explanatory=ENV[["A1"]])
    assert_frame_equal(placed, fit.rows.iloc[::-3])
    assert_allclose(fit.augment(data)[["dim1", "dim2"]], fit.rows)
    with pytest.raises(pb.DataError, match="explanatory="):
        fit.transform(data)
    with pytest.raises(pb.DataError, match="lacks columns of the model: 'A1'"):
        fit.transform(data, explanatory=ENV[["Use"]])


def test_predict_keeps_what_the_formula_learned():
    fit = pb.rda(DUNE, ENV, formula="poly(A1, 2) + scale(A1):Use")
    assert_frame_equal(fit.predict(ENV.iloc[[4, 1]]), fit.predict().iloc[[4, 1]])
    with pytest.raises(pb.DataError, match="'Forest' in column 'Use'"):
        fit.predict(ENV.assign(Use="Forest"))
    with pytest.warns(pb.DataWarning, match="Dropped 1 row"):
        assert len(fit.predict(ENV.assign(A1=ENV["A1"].mask(ENV.index == 3)))) == 19
    new = pb.cca(DUNE, ENV, formula="A1").predict(pd.DataFrame({"A1": [3.0, 4.0]}))
    assert_allclose(new.sum(axis=1), DUNE.sum(axis=1).mean())
    with pytest.raises(pb.DataError, match="no columns to predict"):
        pb.dbrda(BRAY, ENV[["Use"]], distance="precomputed").predict()


def test_sparse_counts_give_the_same_cca():
    env = ENV.assign(A1=ENV["A1"].mask(ENV.index == 3))
    for table in (ENV, env):
        dense = quietly(pb.cca, DUNE, table, formula=PARTIAL)
        fit = quietly(pb.cca, sparse.csr_array(DUNE.to_numpy()), table, formula=PARTIAL)
        for name in ("rows", "columns"):
            assert_allclose(getattr(fit, name), getattr(dense, name), atol=1e-12)
        assert_allclose(fit.tidy()["cos2"], dense.tidy()["cos2"])
        assert_frame_equal(fit.anova(permutations=19), dense.anova(permutations=19))


def test_many_rows_need_no_matrix(monkeypatch):
    monkeypatch.setenv("PYBIPLOT_MEMORY_GB", "0.002")
    data = random_mixed(4, 2_000)
    counts = data[["mass", "count"]].assign(more=1 + data["count"] ** 2)
    for table, options in ((data, {"metrics": "gower"}), (counts, {"distance": "hellinger"})):
        fit = pb.dbrda(table.drop(columns="soil", errors="ignore"), data["soil"], **options)
        assert fit.anova(permutations=9)["p_value"][0] == 0.1
    with pytest.raises(pb.DataError, match=r'n × n matrix.*distance="hellinger"'):
        pb.dbrda(counts, data["soil"], distance="bray_curtis")


def test_forward_selection_follows_ordir2step():
    full = quietly(pb.rda, DUNE, ENV)
    assert full.glance()["adjusted_r2"][0] == pytest.approx(0.3250881665)
    fit = full.select()
    assert fit.steps["term"].tolist() == ["Management", "Moisture"]
    assert fit.steps["outcome"][1] == "the adjusted R² would pass that of all terms"
    assert fit.glance()["adjusted_r2"][0] == pytest.approx(0.2251240863)
    assert_frame_equal(eval(fit.code, {"pb": pb, "pd": pd, "data": DUNE}).rows, fit.rows)
    assert full.steps.empty


def test_selection_keeps_conditions_and_marginality():
    random = np.random.default_rng(0)
    x = pd.DataFrame(random.normal(size=(80, 4)), columns=["a b", "c", "given", "noise"])
    y = np.outer(x["a b"] + x["c"] + 3 * x["a b"] * x["c"], [1, 2]) + random.normal(size=(80, 2))
    fit = pb.rda(y, x, formula="`a b` * c + Condition(given)").select(alpha=1, permutations=19)
    assert fit.steps["term"].iloc[-1] == "a b:c"
    assert "`a b`:c + Condition(given)" in fit.code or "c:`a b` + Condition(given)" in fit.code
    with pytest.raises(pb.DataError, match=r"No term is selected. The best is 'noise'"):
        pb.rda(y, x[["noise"]]).select()


def test_varpart_gives_vegans_fractions():
    parts = pb.varpart(DUNE, {"soil": ENV[["A1"]], "farm": ENV["Management"]})
    assert_allclose(parts["adjusted_r2"][:3], [0.01409756236, 0.19295585510, 0.03216823119])
    assert parts["sets"].tolist() == [("soil",), ("farm",), ("soil", "farm"), ()]


def test_varpart_of_four_sets_adds_up_to_each_sets_own_r2():
    names = ["A1", "Management", "Use", "Moisture"]
    parts = pb.varpart(DUNE.join(ENV[names]), {name: name for name in names}, distance="bray")
    assert_allclose(parts[["df", "r2", "adjusted_r2"]].sum(), [19, 1, 1])
    for name in names:
        own = parts["adjusted_r2"][[name in sets for sets in parts["sets"]]].sum()
        alone = pb.dbrda(DUNE, ENV[name], distance="bray").glance()
        assert own == pytest.approx(alone["adjusted_r2"][0])
    for sets, cause in [({"a": ENV}, "two to four"), ({1: ENV, 2: DUNE}, "too many")]:
        with pytest.raises(pb.DataError, match=cause):
            quietly(pb.varpart, DUNE, sets)


def test_vegan_prints_and_plots_the_objects(need_r):
    need_r("vegan")
    from pybiplot._r.session import evaluate

    show = evaluate(
        "function(x) {grDevices::pdf(NULL); on.exit(grDevices::dev.off()); plot(x);"
        " utils::capture.output(print(x), print(summary(x)))}"
    )
    score = evaluate("function(x) vegan::scores(x, display = 'cn', scaling = 2)[1, 1]")
    fits = [pb.cca(DUNE, ENV, formula=BOTH), pb.rda(DUNE, ENV, formula=PARTIAL)]
    fits += [pb.dbrda(BRAY, ENV, formula="A1", distance="precomputed"), pb.dbrda(ENV, ["Use"])]
    for fit in fits:
        [line, *_] = [text for text in show(pb.r.to_r(fit)) if text.startswith("Constrained")]
        assert float(line.split()[2]) == pytest.approx(fit.glance()["r2"][0], abs=1e-3)
    assert abs(score(pb.r.to_r(fits[0]))[0]) == pytest.approx(0.4543809131)
    with pytest.raises(pb.DataError, match="Pass that fit"):
        pb.r.to_r(fits[0].residual)
