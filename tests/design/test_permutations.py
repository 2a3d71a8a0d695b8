"""Series, plots and weights in every test. r_reference/cases/designs.py has permute's answers."""

from itertools import permutations as orders
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pybiplot as pb
from pybiplot._design.scheme import Scheme
from r_reference.case import quietly

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")


def subjects(random, count=16, sizes=(2, 6)):
    """Repeated measures with a strong effect of the subject, and none of its treatment."""
    plot = np.repeat(np.arange(count), random.integers(*sizes, count))
    time = np.concatenate([np.arange(size) for size in np.bincount(plot)])
    second = pd.DataFrame({"plot": plot, "treated": np.array(list("ab"))[plot % 2], "time": time})
    values = 1.5 * random.normal(size=(count, 3))[plot] + random.normal(size=(len(plot), 3))
    return pd.DataFrame(values), second


def assert_level(p_values, level=0.05):
    """Three standard errors either way, for each column."""
    rates = (np.array(p_values) <= level).mean(axis=0)
    assert_allclose(rates, level, atol=3 * np.sqrt(level * (1 - level) / len(p_values)))


@pytest.mark.parametrize("within", [None, "free", "series"])
@pytest.mark.parametrize("labels", [[0, 1, 2, 3, 4, 5], [0, 0, 1, 1, 0, 1], [0, 1, 0, 0, 1, 2]])
def test_each_arrangement_is_counted_once_and_all_are_drawn(within, labels):
    labels, members = np.array(labels), np.arange(6).reshape(2, 3)
    inside = {
        None: [(0, 1, 2)],
        "free": [*orders(range(3))],
        "series": [(0, 1, 2), (1, 2, 0), (2, 0, 1)],
    }
    expected = {
        tuple(labels[np.concatenate([members[plot][list(own)] for plot, own in zip(plots, rows)])])  # noqa: B905
        for plots in orders(range(2))
        for rows in product(inside[within], repeat=2)
    }
    design = Scheme(999, 0, plots=np.arange(6) // 3, within=within).design(labels)
    listed = [tuple(labels), *map(tuple, np.vstack(list(design.batches(""))))]
    assert design.exact and sorted(listed) == sorted(expected)
    assert set(map(tuple, design.moves.drawn(2000, np.random.default_rng(0)))) == expected


def test_plots_of_unequal_size_trade_their_values():
    data, second = subjects(np.random.default_rng(1), count=6)

    def f_of(treated):
        table = pb.permanova(data, pd.Series(treated[second["plot"]]), permutations=0)
        return table["pseudo_f"][0]

    every = [f_of(np.array(treated)) for treated in sorted(set(orders("ababab")))]
    expected = np.mean(np.array(every) >= f_of(np.array(list("ababab"))) - 1e-9)
    found = pb.permanova(data, second, formula="treated", plots="plot")["p_value"][0]
    fit = pb.aod(data, second["treated"], plots=second["plot"], n_components=1)
    assert found == fit.test["p_value"][0] == pytest.approx(expected)
    assert fit.test["permutations"][0] == 20 and "among whole plots" in fit.summary()


def test_every_test_holds_its_level_among_unequal_plots():
    random, found = np.random.default_rng(0), []
    for seed in range(400):
        data, second = subjects(random)
        test = {"permutations": pb.Permutations(39, plots=second["plot"]), "random_state": seed}
        other = pd.DataFrame(random.normal(size=(16, 2))[second["plot"]])
        other += 0.3 * random.normal(size=other.shape)
        fit = pb.pca(data)
        tables = [
            pb.aod(data, second["treated"], n_components=1, **test).test,
            pb.envfit(fit, second[["treated"]], **test),
            pb.mantel(pb.distances(data), pb.distances(other), **test),
            pb.procrustes(fit, other).test(**test),
            pb.coinertia(fit, pb.pca(other), **test).test,
        ]
        found.append([table["p_value"][0] for table in tables])
    assert_level(found)


@pytest.mark.parametrize("sizes", [(2, 6), (4, 5)], ids=["unequal", "equal"])
def test_each_term_of_a_split_plot_holds_its_level_beside_an_effect_of_the_other(sizes):
    def p_values(data, within=None):
        design = pb.Permutations(39, plots="plot", within=within)
        options = {"formula": "treated + time", "by": "margin", "permutations": design}
        return pb.permanova(data, second, random_state=seed, **options)["p_value"]

    random, found, power = np.random.default_rng(2), [], []
    for seed in range(300):
        data, second = subjects(random, sizes=sizes)
        effects = second[["time"]].to_numpy(), 4 * (second[["treated"]] == "a").to_numpy()
        of_time, of_treatment = (p_values(data + effect) for effect in effects)
        if seed < 20:  # each term is tested at its own level, so free rows make the same tests
            assert_allclose(p_values(data + effects[0], "free"), of_time)
        found.append([of_time[0], of_treatment[1]])
        power.append([of_time[1], of_treatment[0]])
    assert_level(found)
    assert (np.array(power) <= 0.05).mean() > 0.95


def test_a_series_holds_its_level_where_free_permutations_do_not():
    random, found = np.random.default_rng(3), []
    for _ in range(300):
        noise = random.normal(size=(40, 4))
        smooth = sum(np.roll(noise, step, axis=0) for step in range(6))
        tests = pb.Permutations(within="series"), 39
        found.append(
            [
                pb.permanova(smooth[:, 1:], smooth[:, :1], permutations=t)["p_value"][0]
                for t in tests
            ]
        )
    assert_level(np.array(found)[:, 0])
    assert np.mean(np.array(found)[:, 1] <= 0.05) > 0.3


def test_weights_hold_their_level_as_counts_of_cases_and_as_fractions():
    random, found = np.random.default_rng(4), []
    for seed in range(400):
        cases = pd.DataFrame(random.integers(3, size=(90, 3)), columns=["x", "y", "group"])
        table = cases.value_counts().reset_index()
        test = {"permutations": 39, "random_state": seed}
        rows, weights = random.normal(size=(30, 2)), random.lognormal(sigma=0.7, size=30)
        second = pd.DataFrame({"a": random.normal(size=30), "b": np.arange(30) % 3})
        tables = [
            pb.aod(table, "group", row_weights="count", **test).test,
            pb.rda(table, ["group"], row_weights="count").anova(**test),
            pb.aod(rows, second["b"], row_weights=weights, **test).test,
            pb.permanova(rows, second, by="margin", row_weights=weights, **test),
        ]
        found.append([table["p_value"][0] for table in tables])
    assert_level(found)


def test_fractional_weights_give_the_statistic_of_weighted_least_squares():
    random = np.random.default_rng(5)
    y, groups, weights = random.normal(size=30), np.arange(30) % 3, random.uniform(0.5, 2, 30)
    means = np.bincount(groups, weights * y) / np.bincount(groups, weights)
    within = weights @ (y - means[groups]) ** 2
    between = weights @ (means[groups] - np.average(y, weights=weights)) ** 2
    f = between / 2 / (within / (weights.sum() - 3))
    options = {"row_weights": weights, "n_components": 1}
    assert_allclose(pb.aod(y, groups, **options).test["pseudo_f"], f)
    assert_allclose(
        pb.rda(y, pd.Series(groups, dtype="category"), **options).anova()["pseudo_f"][0], f
    )
    manova = pb.cva(y, groups, **options).manova
    assert_allclose(manova[["f", "p_value"]], [[f, stats.f.sf(f, 2, weights.sum() - 3)]] * 4)


def test_pairs_that_share_no_stratum_get_no_p_value_and_do_not_count():
    groups, sites = np.tile(list("ababacac"), 2)[:16], np.arange(16) // 4
    fit = pb.aod(DUNE[:16], groups, distance="hellinger", strata=sites)
    with pytest.warns(pb.DataWarning, match="share none of the strata.*'b' and 'c'"):
        pairs = fit.pairwise(adjust="bonferroni")
    assert pairs[["p_value", "p_adjusted"]].isna().to_numpy().tolist() == [[False] * 2] * 2 + [
        [True] * 2
    ]
    assert_allclose(pairs["p_adjusted"][:2], (2 * pairs["p_value"][:2]).clip(upper=1))


def test_pairs_and_dispersions_move_whole_plots():
    data, second = subjects(np.random.default_rng(6), count=9)
    groups = second["plot"] % 3
    fit = pb.aod(data, groups, plots=second["plot"], scale=None)
    own = groups < 2
    pair = pb.aod(data[own], groups[own], plots=second["plot"][own], scale=None, n_components=1)
    assert_allclose(fit.pairwise().iloc[0, 2:-1].astype(float), pair.test.iloc[0])
    assert (
        pair.test["permutations"][0] == 20
        and fit.dispersion(center="median")["permutations"][0] == 1680
    )
    with pytest.warns(pb.DataWarning, match="fewer than 6 plots in 0, 1, 2.*median"):
        fit.dispersion()


@pytest.mark.parametrize(("count", "center"), [(12, "median"), (24, "centroid")])
def test_dispersions_of_whole_plots_hold_their_level_beside_a_shift(count, center):
    random, found = np.random.default_rng(7), []
    for seed in range(300):
        data, second = subjects(random, count)
        groups, test = second["plot"] % 3, {"permutations": 39, "random_state": seed}
        fit = pb.aod(data.add(5 * groups, axis=0), groups, plots=second["plot"], scale=None, **test)
        found.append(fit.dispersion(center=center)["p_value"][0])
    assert_level(found)


def test_dispersions_along_a_series_hold_their_level():
    random, found = np.random.default_rng(8), []
    for _ in range(300):
        noise, series = random.normal(size=(40, 4)), pb.Permutations(within="series")
        smooth = sum(np.roll(noise, step, axis=0) for step in range(6))
        groups = smooth[:, 0] > np.median(smooth[:, 0])
        fit = pb.aod(smooth[:, 1:], groups, permutations=series, n_components=1)
        found.append(fit.dispersion(center="median")["p_value"][0])
    assert_level(found)


def test_a_list_of_names_means_their_combinations_and_an_index_level_is_a_name():
    env = ENV.assign(wet=ENV["Moisture"].astype(int) > 2, side=np.arange(20) % 2)
    both = env["wet"].astype(str) + env["side"].astype(str)
    by_names = pb.aod(env[["A1", "Manure", "wet", "side"]], ["wet", "side"], permutations=99)
    assert by_names.sizes.index.tolist() == [(False, 0), (False, 1), (True, 0), (True, 1)]
    assert_allclose(by_names.test, pb.aod(env[["A1", "Manure"]], both, permutations=99).test)
    assert by_names.plot().has_data() and len(by_names.pairwise()) == 6
    levelled = DUNE.set_index(both.rename("block"), append=True)
    expected = pb.permanova(DUNE, env, formula="A1", distance="bray", strata=both)
    for data, second, strata in [
        (DUNE, env, ["wet", "side"]),
        (levelled, env[["A1"]].to_numpy(), "block"),
    ]:
        formula = "A1" if second is env else None
        found = pb.permanova(data, second, formula=formula, distance="bray", strata=strata)
        assert_allclose(found["p_value"], expected["p_value"])
    fit = pb.pca(DUNE)
    overlay = pb.envfit(fit, env[["A1", "wet", "side"]], strata=["wet", "side"])
    assert overlay.equals(pb.envfit(fit, env[["A1"]], strata=both))


def test_a_design_is_checked_and_keeps_its_own_copy():
    strata = np.arange(20) % 2
    design = pb.Permutations(19, strata=strata)
    strata[:] = 0
    assert design.strata.any()
    with pytest.raises(pb.DataError, match="strata is given twice"):
        pb.aod(ENV, "Use", permutations=design, strata=strata)
    for options, cause in [({"within": "grid"}, "'free', 'series'"), ({"count": -1}, "count")]:
        with pytest.raises(pb.DataError, match=cause):
            pb.Permutations(**options)


def test_what_weights_cannot_stand_for_is_refused_and_the_advice_works():
    options = {"distance": "bray", "row_weights": np.arange(20) % 2 + 1}
    with pytest.raises(pb.DataError, match=r'copies of a row.*correction="sqrt"'):
        pb.dbrda(DUNE, ENV[["Use"]], correction="lingoes", **options)
    assert len(pb.dbrda(DUNE, ENV[["Use"]], correction="sqrt", **options).rows) == 20
    many = np.full(20, 10**6)
    with pytest.raises(pb.DataError, match=r"20,000,000 cases.*permutations=0"):
        pb.aod(ENV, "Use", row_weights=many)
    assert pb.aod(ENV, "Use", row_weights=many, permutations=0).sizes.sum() == 20 * 10**6


@pytest.mark.parametrize("method", [pb.rda, pb.dbrda])
@pytest.mark.parametrize("formula", ["A1 + Use", "Use + Condition(A1)"])
def test_a_row_of_weight_0_lies_where_its_twin_does(method, formula):
    rows, weights = [*range(20), 3], [1] * 20 + [0]
    data, env = (table.iloc[rows].reset_index(drop=True) for table in (DUNE, ENV))
    more = {"distance": "bray"} if method is pb.dbrda else {}
    fit = quietly(method, data, env, formula=formula, row_weights=weights, **more)
    for each in (fit, fit.residual):
        measures = each.tidy().set_index("label")[["coordinate", "cos2"]]
        assert_allclose(measures.loc[20], measures.loc[3])
    for frame in (fit.fitted_rows, fit.predict()):
        assert_allclose(frame.loc[20], frame.loc[3])
