"""A fit keeps its call: `refit` and `code` repeat it."""

import datetime
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from tests.contract.cases import GROUPS, TABLES, each
from tests.contract.members import quietly
from tests.rounding import assert_same


def evaluated(fit, data, **names):
    return eval(fit.code, {"pb": pb, "pd": pd, "data": data, **names})


@each()
def test_code_and_refit_give_the_same_fit(case):
    fit = case.fit()
    for again in (evaluated(fit, case.data), fit.refit(case.data)):
        assert type(again) is type(fit) is getattr(pb, type(fit).__name__)
        # Data that the code has recoded need no recoding again.
        assert again.code in (fit.code, re.sub(r"\.astype\(.*\}\)", "", fit.code))
        assert_same(again.rows, fit.rows)
        assert_same(again.glance(), fit.glance())


@each()
def test_refit_takes_other_rows_and_options(case):
    fit, fewer = case.fit(), case.take(np.arange(23))
    with quietly():
        assert_same(fit.refit(fewer, n_components=1).rows, case.fit(fewer, n_components=1).rows)
    assert len(fit.eigenvalues) == 2


def test_code_lists_what_is_not_a_default(env):
    assert pb.biplot(env, n_components=2, scale="range").code == "pb.biplot(data)"
    fit = pb.aod(env, "Use", scale=None, weights={"A1": np.float64(2)}, permutations=np.int64(9))
    assert fit.code == 'pb.aod(data, groups="Use", scale=None, weights={"A1": 2.0}, permutations=9)'


def test_later_edits_to_the_options_do_not_reach_the_call(env):
    options = {"metrics": {"A1": "clark"}, "supplementary": ["Use"], "row_weights": np.ones(20)}
    fit = pb.biplot(env, **options)
    code = fit.code
    (
        options["metrics"].clear(),
        options["supplementary"].append("A1"),
        options["row_weights"].fill(0),
    )
    assert fit.code == code
    assert_same(fit.refit(env).rows, fit.rows)


@pytest.mark.parametrize(
    "kind", [iter, set, tuple, pd.Index, np.array, lambda x: dict.fromkeys(x).keys()]
)
def test_any_collection_of_names_is_kept(env, kind):
    fit = pickle.loads(pickle.dumps(pb.biplot(env, supplementary=kind(["Use", "A1"]))))
    for again in (evaluated(fit, env), fit.refit(env)):
        assert_same(again.rows, pb.biplot(env.drop(columns=["Use", "A1"])).rows)


DAYS = pd.date_range("2024-03-30", periods=3)
LABELS = {
    "text": ['"); quit("', "it's\n\\", "é"],
    "tuples": [("a", 1), ("a", 2), ("b", 1)],
    "floats": [0.1, np.inf, -2.5],
    "timestamps": DAYS,
    "zoned": DAYS.tz_localize("Europe/Paris"),
    "dates": DAYS.date,
    "times": [datetime.time(hour) for hour in (1, 2, 3)],
    "periods": DAYS.to_period("D"),
    "durations": DAYS - DAYS[0],
    "intervals": pd.interval_range(0, 3),
}


@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_code_spells_any_label(labels):
    data = (
        TABLES["counts"].iloc[:3, :3].set_axis(pd.Index(labels)).set_axis(pd.Index(labels), axis=1)
    )
    weights = pd.Series([3.0, 1, 2], data.index[::-1])
    fit = pb.pca(
        data, row_weights=weights, supplementary=[data.columns[1]], scale={data.columns[0]: 2}
    )
    assert_same(evaluated(fit, data).tidy("columns"), fit.tidy("columns"))


@pytest.mark.parametrize(
    "groups",
    [
        GROUPS.iloc[::-1],
        GROUPS.astype(pd.CategoricalDtype(["west", "none", "north", "south"], ordered=True)),
        GROUPS.mask(np.arange(24) == 3),
        GROUPS.to_numpy(),
        pd.Categorical(GROUPS, ["west", "south", "north"]),
    ],
)
def test_code_keeps_the_groups_their_order_and_their_gaps(groups):
    with quietly():
        fit = pb.cva(TABLES["numbers"], groups)
        assert_same(evaluated(fit, TABLES["numbers"]).centroids, fit.centroids)


@pytest.mark.parametrize("kind", [lambda _: None, np.random.default_rng, np.random.RandomState])
def test_a_random_draw_is_repeated(kind):
    data = TABLES["distances"]
    test = pb.aod(data, GROUPS, distance="precomputed", permutations=9, random_state=kind(3))
    scaled = pb.mds(data, n_starts=4, n_components=1, random_state=kind(3))
    for repeat in (evaluated, pb.Ordination.refit, pb.Ordination.refit):
        assert_same(repeat(test, data).permuted_f, test.permuted_f)
        assert_same(repeat(scaled, data).rows, scaled.rows)


def test_what_has_no_source_is_named_for_the_user_to_supply(env):
    def gap(a, b):
        return abs(a - b)

    fit = pb.biplot(env, metrics={"A1": pb.Metric(gap, name="thickness", scaled=True)})
    assert_same(evaluated(fit, env, gap=gap).variables, fit.variables)
    assert "your_function" in fit.refit(env, metrics={"A1": lambda a, b: gap(a, b)}).code
    used = np.random.default_rng(0)
    used.random()
    assert "your_generator" in pb.mds(TABLES["distances"], n_starts=1, random_state=used).code
