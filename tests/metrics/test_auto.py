"""The preset "auto" decides as a statistician would, and its code repeats it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot.sklearn import Biplot

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
RANDOM, ROWS = np.random.default_rng(0), 300
BASE = pd.DataFrame(RANDOM.normal(size=(ROWS, 2)) @ [[1, 0.5], [0, 1]], columns=["a", "b"])


def cycled(values):
    return pd.Series(list(values) * ROWS).head(ROWS)


def auto(**columns):
    fit = pb.biplot(BASE.assign(**columns), metrics="auto")
    return fit, fit.variables.set_index("variable")


@pytest.mark.parametrize(
    ("name", "values", "metric", "reason"),
    [
        ("x", RANDOM.normal(50, 5, ROWS), "euclidean", "numbers"),
        ("x", RANDOM.lognormal(size=ROWS), "log", "skewness"),
        ("x", RANDOM.negative_binomial(1, 0.1, ROWS), "rank", "skewness"),
        ("x", np.r_[-9, 9, RANDOM.normal(size=ROWS - 2)], "rank", "SD out"),
        ("x", cycled([0, 1, 1]), "matching", "two levels"),
        ("x", cycled([0.5, 2.0]), "euclidean", "numbers"),
        ("x", cycled(["Agree", None, None]), "matching", "tick box"),
        ("site_id", cycled([7, 3, 12]), "matching", "codes"),
        ("month", cycled(range(1, 13)), "cyclic", "months"),
        ("visits per month", cycled(range(1, 13)), "euclidean", "numbers"),
        ("x", cycled(["Mon", "Tues", "Thur", "SUN"]), "cyclic", "weekdays"),
        ("x", cycled(["April", "May", "Rose"]), "matching", "text"),
        ("x", cycled(["1. White", "2. Black", "3. Asian"]), "matching", "text"),
        ("x", cycled(["1-10", "5-20", "8-30"]), "matching", "text"),
        ("x", cycled(["Agree", "Disagree", "Refused"]), "matching", "text"),
        ("year", range(1700, 2000), "euclidean", "numbers"),
        ("paid", RANDOM.permutation(5000)[:ROWS], "euclidean", "numbers"),
        ("x", RANDOM.permutation(ROWS), None, "numbers the rows"),
        ("patientID", cycled(range(100, 4000, 77)), None, "identifier"),
        ("x", cycled(f"k{n}" for n in range(200)), None, "too many levels"),
        ("x", 32 + 1.8 * BASE["a"], None, "only recodes 'a'"),
        ("x", np.exp(BASE["b"]), None, "only recodes 'b'"),
        ("x", BASE["a"] + np.tanh(BASE["a"]), "euclidean", "numbers"),
    ],
)
def test_a_column_gets_its_metric_with_a_reason_and_an_equal_share(name, values, metric, reason):
    fit, variables = auto(**{name: values})
    assert variables.loc[name, "metric"] == metric and reason in variables.loc[name, "reason"]
    assert_allclose(variables["share"].dropna().iloc[:2], 1 / 3 if metric else 1 / 2)
    again = eval(fit.code, {"pb": pb, "pd": pd, "data": BASE.assign(**{name: values})})
    assert "auto" not in fit.code
    assert_allclose(again.rows, fit.rows, atol=1e-9)


@pytest.mark.parametrize(
    "scale",
    [
        "Strongly disagree; Disagree; Neither agree nor disagree; Agree; Strongly agree",
        "DISAGREE STRONGLY; somewhat_disagree; neutral; tend to agree; Agree strongly",
        "1 - Very dissatisfied; 2 - Dissatisfied; 4 - Satisfied; 5 - Very satisfied",
        "Not at all worried; Not very worried; Somewhat worried; Very worried",
        "Very unlikely; Unlikely; Likely",
        "Much worse; Worse; About the same; Better",
        "Never; Rarely; Sometimes; Often; Always",
        "Never; Once a month; Once a week; Every day",
        "Poor; Fair; Good; Very good; Excellent",
        "low; medium; high",
        "small; medium; large; extra large",
        "XS; S; M; L; XL",
        "Under 18; 18-24; 25–34; 35 to 64; 65+",
        "<$10k; $10-20k; $20,000 - $99,999; $100,000 or more",
        "(-10, -5]; (-5,0]; (0, 100]; (100, 1e+03]",
        "None; 1; 2-9; 10 or more",
        "Less than 6 months; 6-11 months; 1-2 years; More than 2 years",
    ],
)
def test_ordered_words_are_an_ordered_categorical(scale):
    order = scale.split("; ")
    words = pd.Series(order).iloc[(BASE["a"].rank() * 7 % len(order)).astype(int)].to_numpy()
    fit, variables = auto(x=words)
    assert variables.loc["x", "metric"] == "ordinal" and fit.levels["level"].tolist() == order
    declared = BASE.assign(x=pd.Categorical(words, order, ordered=True))
    assert_allclose(fit.rows, pb.biplot(declared, weights="equal").rows, atol=1e-9)
    assert fit.inverse_transform()["x"].dtype == BASE.assign(x=words)["x"].dtype


def test_words_outlive_their_codes_but_a_measurement_of_each_level_stays():
    state = cycled("pqrst")
    codes, areas = (
        state.map(dict(zip("pqrst", v, strict=True))) for v in ([3, 1, 2, 5, 4], [9, 70, 31, 2, 50])
    )
    with pytest.warns(pb.DataWarning, match="'code': it only recodes 'state'"):
        _, variables = auto(code=codes, state=state, upper=state.str.upper(), area=areas)
    assert variables["metric"].dropna().index.tolist() == ["a", "b", "state", "area"]


def test_rare_levels_do_not_take_a_dimension():
    rare = np.arange(ROWS) < 2
    fit, variables = auto(p=rare, q=np.where(rare, "odd", "usual"), r=rare * 1e6)
    assert "few rows differ" in variables.loc["p", "reason"]
    assert fit.variables["predictivity"].head(2).min() > 0.5
    assert_allclose(
        eval(
            fit.code,
            {"pb": pb, "data": BASE.assign(p=rare, q=np.where(rare, "odd", "usual"), r=rare * 1e6)},
        ).rows,
        fit.rows,
        atol=1e-9,
    )


def test_the_users_own_options_still_count():
    data = BASE.assign(id=range(ROWS), twin=BASE["a"], c=RANDOM.normal(size=ROWS))
    fit = pb.biplot(data, metrics="auto", weights={"b": 2, "twin": 0}, supplementary=["id"])
    assert_allclose(fit.variables["share"], [0.25, 0.5, 0, 0, 0.25])
    assert fit.variables["metric"].notna().all()
    assert_allclose(eval(fit.code, {"pb": pb, "data": data}).axes()["dim1"], fit.axes()["dim1"])


@pytest.mark.parametrize("missing", ["center", "drop", "level"])
def test_it_serves_aod_and_the_transformer_under_any_rule_for_gaps(missing):
    data = BASE.assign(
        m=cycled(["Jan", "May", None, "Oct"]),
        s=cycled(["low", "high", "mid"]),
        y=np.exp(BASE["a"] + BASE["b"]),
    )
    fit = pb.aod(data, cycled("uvwxy"), metrics="auto", missing=missing, permutations=9)
    assert_allclose(eval(fit.code, {"pb": pb, "pd": pd, "data": data}).test, fit.test)
    step = Biplot(metrics="auto", missing=missing).fit(data)
    rows = pb.biplot(data, metrics="auto", missing=missing).rows
    assert_allclose(step.transform(data)[rows.index], rows, atol=1e-9)
