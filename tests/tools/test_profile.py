"""What goes with an outcome. R's numbers are in r_reference/cases/profile.py."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pybiplot as pb
from benchmarks.levels import of_cross_tables, of_profiles, rejected
from r_reference.case import random_mixed

DATA = random_mixed(0, 120)
BOTH = pytest.mark.parametrize("by", ["soil", "length"])


def assert_same(found, expected):
    for name in ("variables", "levels"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(expected, name))


def test_the_statistics_are_scipys():
    found = pb.profile(DATA, "soil").variables.set_index("variable")
    table = pd.crosstab(DATA["soil"], DATA["grade"])
    expected = stats.contingency.association(table), stats.chi2_contingency(table).pvalue
    assert_allclose(found.loc["grade", ["value", "p_value"]].astype(float), expected)
    anova = stats.f_oneway(*(own for _, own in DATA.groupby("soil")["mass"]))
    assert_allclose(found.loc["mass", "p_value"], anova.pvalue)
    found = pb.profile(DATA, "length").variables.set_index("variable")
    expected = stats.pearsonr(DATA["length"], DATA["count"])
    assert_allclose(found.loc["count", ["value", "p_value"]].astype(float), expected)


def test_a_groupings_levels_are_those_that_describe_clusters():
    clusters = pb.cluster(pb.biplot(DATA), 3)
    with pytest.warns(pb.DataWarning, match="clusters were found in these same columns"):
        found = pb.profile(DATA, clusters.labels)
    expected = clusters.describe().rename(columns={"cluster": "group"})
    pd.testing.assert_frame_equal(found.levels, expected, check_dtype=False)


def test_nothing_leads_by_luck():
    random, rows = np.random.default_rng(0), np.arange(400)
    group = np.where(rows < 2, "tiny", np.where(rows % 2, "a", "b"))
    data = pd.DataFrame(
        {
            "rare": rows < 2,  # whose Cramér's V is 1
            "many": random.integers(150, size=400).astype(str).astype(object) + "th",
            "few rows": np.where(rows < 5, (group == "a") * 1.0, np.nan),  # whose η² is 1
            "real": (group == "a") + random.normal(size=400),
        }
    )
    assert pb.profile(data, group).variables["variable"][0] == "real"
    assert pb.profile(data.assign(group=group), "real").variables["variable"][0] == "group"


@BOTH
def test_weights_equal_repeated_rows(by):
    times = np.arange(120) % 4
    repeated = DATA.iloc[np.arange(120).repeat(times)]
    assert_same(pb.profile(DATA, by, row_weights=times), pb.profile(repeated, by))


@BOTH
def test_a_survey_keeps_the_weighted_values_and_counts_respondents(by):
    times = np.arange(120) % 4 + 1
    found = pb.profile(DATA.assign(w=500 * times), by, row_weights=pb.Survey("w"))
    values = [
        own.variables.set_index("variable")["value"].sort_index()
        for own in (found, pb.profile(DATA, by, row_weights=times))
    ]
    assert_allclose(*values)
    assert repr(found).startswith("In 120 respondents")


@BOTH
def test_every_form_of_input_gives_the_same(by):
    plain = DATA.drop(columns="grade")
    expected, sparse = (
        pb.profile(plain, by),
        dict.fromkeys(["mass", "count"], pd.SparseDtype(float, 0.0)),
    )
    assert_same(pb.profile(plain, plain[by].sample(frac=1, random_state=0)), expected)
    assert_same(pb.profile(plain.drop(columns=by), plain[by].to_numpy()), expected)
    assert_same(pb.profile(pl.from_pandas(plain), by), expected)
    assert_same(pb.profile(plain.astype(sparse), by), expected)


def test_rows_without_the_outcome_are_dropped_and_other_gaps_stay():
    data = DATA.assign(soil=DATA["soil"].mask(DATA.index < 5), grade=DATA["grade"].shift(9))
    with pytest.warns(pb.DataWarning, match="Dropped 5 rows"):
        found = pb.profile(data, "soil")
    assert_same(found, pb.profile(data.iloc[5:], "soil"))
    assert "(missing)" in set(found.levels["level"])


def test_a_non_answer_is_no_number():
    steps = {name: pd.qcut(DATA[name], 6, labels=False) * 1.0 for name in ("length", "mass")}
    data, silent = DATA[["soil"]].assign(**steps), (DATA.index % 9 == 0, DATA.index % 7 == 0)
    coded = data.assign(
        length=data["length"].mask(silent[0], 88), mass=data["mass"].mask(silent[1], 99)
    )
    with pytest.warns(pb.DataWarning, match="88 in length.*make its column categorical"):
        found = pb.profile(coded, "soil")
    assert_same(found, pb.profile(coded.replace([88, 99], np.nan), "soil"))
    assert 88 in set(pb.profile(coded.astype("category"), "soil").levels["level"])


def test_dates_are_a_number():
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(DATA["length"] * 100, "D").dt.round("s")
    found = pb.profile(DATA.assign(length=days), "length")
    assert_allclose(found.variables["value"], pb.profile(DATA, "length").variables["value"], 1e-6)
    assert "late for" in repr(found)


def test_labels_and_constants_are_left_out():
    with pytest.warns(pb.DataWarning, match="'name': an identifier.*'one': constant"):
        found = pb.profile(DATA.assign(name=[f"n{k}" for k in range(120)], one=1), "soil")
    assert_same(found, pb.profile(DATA, "soil"))


@pytest.mark.parametrize(
    ("data", "by", "said"),
    [
        (DATA, "sol", "by names no column: 'sol'"),
        (DATA, None, "by must be"),
        (DATA.assign(one="x"), "one", "'one' has the same value in every row"),
        (DATA.assign(name=[f"n{k}" for k in range(120)]), "name", "level of its own in 'name'"),
        (DATA[["soil"]], "soil", "No column is left"),
    ],
)
def test_bad_input_is_named(data, by, said):
    with pytest.raises(pb.DataError, match=said):
        pb.profile(data, by)


@BOTH
def test_texts_reach_the_sentences_the_chart_and_a_report(by, tmp_path):
    data = DATA.copy()
    data.attrs["labels"] = {"grade": "<b>Mark</b> at $5-$10", ("grade", "A"): "top"}
    found = pb.profile(data, by)
    assert "<b>Mark</b> at $5-$10" in " ".join(repr(found).split())
    assert "<b>Mark" not in found._repr_html_()
    ticks = [tick.get_text() for tick in found.plot().get_yticklabels()]
    assert any(text.startswith("<b>Mark</b>") for text in ticks)
    assert "grade" in set(found.variables["variable"])
    page = pb.report(found, tmp_path / "profile.html").read_text("utf-8")
    assert f"What goes with {by}" in page and "<b>Mark" not in page


def test_the_chart_has_the_strongest_columns():
    found = pb.profile(DATA, "length")
    ax, first = found.plot(top=3), found.variables.head(3)
    assert [tick.get_text() for tick in ax.get_yticklabels()] == first["variable"].tolist()
    shares = np.where(first["statistic"] == "eta2", first["value"], first["value"] ** 2)
    assert_allclose([bar.get_width() for bar in ax.patches], shares)


def test_noise_gets_no_finding():
    assert (rejected(of_profiles, 60) <= 0.12).all()


def test_two_categories_of_a_survey_hold_their_level():
    assert (rejected(partial(of_cross_tables, (5, 8, 10)), 100) <= 0.1).all()
