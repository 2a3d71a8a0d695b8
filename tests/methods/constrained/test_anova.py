"""The permutation tests, against vegan's figures, least squares, and their nominal level."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binom

import pybiplot as pb
from benchmarks.constrained import null_p_values
from pybiplot._design.scheme import Scheme
from pybiplot._methods.constrained import permuter
from pybiplot._methods.constrained.anova import tested as lines_of
from r_reference.case import quietly, random_mixed

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
ORDER = [(7 * np.arange(20) + 3) % 20]


def pseudo_f(fit, by=None, orders=ORDER):
    """The observed one in row 0, and the permuted ones below it."""
    analysis = fit._model.analysis
    lines = quietly(lines_of, analysis.basis, by, Scheme(len(orders), 0, given=np.asarray(orders)))
    return np.transpose([line.pseudo_f for line in lines.values()])


def test_the_figures_of_vegan_2_7():
    rda, cca = (method(DUNE, ENV, formula="A1 + Management") for method in (pb.rda, pb.cca))
    assert_allclose(pseudo_f(rda).ravel(), [2.493605633, 0.6727891271])
    assert_allclose(pseudo_f(rda, "margin")[0], [1.296487140, 2.521777175])
    assert_allclose(pseudo_f(cca).ravel(), [2.189590281, 0.7101668063])
    partial = pb.rda(DUNE, ENV, formula="Management + Condition(A1)")
    assert_allclose(pseudo_f(partial)[1], 0.7985070011)
    # It gives axis k another k − 1 residual degrees of freedom, which changes no p-value.
    by_axis = pseudo_f(partial, "axis") * (15 + np.arange(3)) / 15
    assert_allclose(
        by_axis, [[3.869447, 2.836114, 1.175297], [1.197819, 1.326143, 0.9152147]], 1e-6
    )
    assert rda.anova("axis")["pseudo_f"][1] == pytest.approx(3.5215291083)


def test_permanova_gives_the_table_of_adonis2():
    with pytest.warns(pb.DataWarning, match="order of the terms matters: 'Management'.*margin"):
        table = pb.permanova(DUNE, ENV, formula="Management * A1", distance="bray_curtis")
    assert table["term"].tolist() == ["Management", "A1", "Management:A1", "Residual", "Total"]
    assert table["df"].tolist() == [3, 1, 3, 12, 19]
    assert_allclose(table["pseudo_f"][:3], [3.262876315, 2.938666380, 1.309015468])
    assert table["r2"][:-1].sum() == pytest.approx(1)
    margin = pb.permanova(DUNE, ENV, formula="Management * A1", distance="bray", by="margin")
    assert margin["term"][0] == "Management:A1"
    assert pb.permanova(DUNE, ENV["Use"], distance="bray", permutations=0)["p_value"].isna().all()


@pytest.mark.parametrize("options", [{"metrics": "gower"}, {"distance": "gower"}, {}])
def test_one_factor_gives_the_seeded_test_of_aod(options):
    data, seeded = random_mixed(5, 40), {"permutations": 99, "random_state": 3}
    groups, strata = pd.Series(np.arange(40) % 3, dtype="category"), np.arange(40) // 10
    table = pb.permanova(data, groups, strata=strata, **options, **seeded)
    test = pb.aod(data, groups, n_components=1, strata=strata, **options, **seeded).test
    assert_allclose(table.loc[0, ["pseudo_f", "p_value"]].astype(float), test.iloc[0, 4:6])


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (pb.cca, {}),
        (pb.rda, {}),
        (pb.dbrda, {"distance": "bray"}),
        (pb.dbrda, {"metrics": "gower"}),
    ],
)
@pytest.mark.parametrize("formula", ["Management * Use", "Management + Condition(A1)"])
def test_sums_over_groups_give_the_same_test(method, options, formula, monkeypatch):
    fit = quietly(method, DUNE + np.arange(20)[:, None] / 7, ENV, formula=formula, **options)
    orders = [*ORDER, np.arange(20)[::-1]]
    expected = pseudo_f(fit, "terms", orders)
    monkeypatch.setattr(permuter, "_MANY_COLUMNS", 1)
    assert_allclose(pseudo_f(fit, "terms", orders), expected)


def squares_left(y, *columns):
    x = np.column_stack([np.ones(len(y)), *columns])
    return np.square(y - x @ np.linalg.lstsq(x, y, rcond=None)[0]).sum()


def test_a_small_partial_test_is_exact_even_where_a_move_aliases_the_term():
    y = np.random.default_rng(1).normal(size=(6, 2))
    x, z = np.array([0, 1, 0, 1, 0, 1]), np.array([0, 0, 0, 1, 1, 1])
    each = [squares_left(y, z) / squares_left(y, z, moved) for moved in set(permutations(x))]
    fit = pb.rda(y, pd.DataFrame({"x": x, "z": z}), formula="x + Condition(z)")
    observed = squares_left(y, z) / squares_left(y, z, x)
    assert fit.anova()["p_value"][0] == np.mean(np.array(each) >= observed - 1e-9)


PLOTS = pd.DataFrame({"plot": np.arange(18) // 3, "time": np.arange(18) % 3})
PLOTS = PLOTS.assign(treated=PLOTS["plot"] < 3, block=PLOTS["plot"] % 3)
NOISE = np.random.default_rng(2).normal(size=(18, 3))


def test_whole_plots_are_tested_as_their_means_are():
    means = pd.DataFrame(NOISE).groupby(PLOTS["plot"]).mean()
    expected = pb.permanova(means, PLOTS["treated"][::3].to_numpy(), scale=None)["p_value"][0]
    shuffled = np.random.default_rng(0).permutation(18)
    fit = pb.rda(NOISE[shuffled], PLOTS.iloc[shuffled].reset_index(drop=True), formula="treated")
    assert fit.anova(plots="plot")["p_value"][0] == expected
    with pytest.warns(pb.DataWarning, match="only 8 arrangements"):
        fit.anova(plots="plot", strata="block")


def test_what_a_design_cannot_test_is_said():
    fit = pb.rda(NOISE, PLOTS, formula="treated + time")
    with pytest.warns(pb.DataWarning, match="'treated' is the same throughout.*plots="):
        assert fit.anova("terms", strata="plot")["p_value"].notna().tolist()[:2] == [False, True]
    assert fit.anova("margin", plots="plot")["p_value"][:2].notna().all()
    for options, cause in [
        ({"strata": np.arange(18)}, "No permutation can test this model"),
        ({"plots": "plot", "permutations": [np.arange(18)]}, "Leave out one"),
        ({"strata": [None, *[1] * 17]}, "strata is missing in rows 0"),
        ({"strata": "field"}, "names no column: 'field'.*'block'"),
    ]:
        with pytest.raises(pb.DataError, match=cause):
            fit.anova(**options)


def test_an_aliased_term_keeps_its_line():
    fit = quietly(pb.rda, DUNE, ENV.assign(twice=2 * ENV["A1"]), formula="A1 + twice + Use")
    table = quietly(fit.anova, "terms", permutations=19)
    assert table["df"].tolist() == [1, 0, 2, 16, 19]
    assert table["p_value"].isna().tolist()[:3] == [False, True, False]
    assert fit.vif.isna().tolist() == [False, True, False, False]


def test_a_perfect_fit_has_an_infinite_f():
    groups = np.arange(12) % 3
    table = pb.permanova(
        np.eye(3)[groups], groups.astype(str).astype(object) + "x", permutations=19
    )
    assert (table["pseudo_f"][0], table["p_value"][0]) == (np.inf, 0.05)


def test_the_tests_hold_their_level():
    random, runs = np.random.default_rng(0), 60
    p_values = pd.DataFrame([null_p_values(random, 39) for _ in range(runs)])
    for level in (0.05, 0.5):
        assert (p_values <= level).sum().between(*binom.interval(0.999, runs, level)).all()
