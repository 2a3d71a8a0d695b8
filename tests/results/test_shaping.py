"""A column that shaped a map is known again in any guise, and is shown with no p-value."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pybiplot as pb
from pybiplot._cli.command import main
from pybiplot._fit_view import FitView
from pybiplot._report.fit_chapter import _told_by
from tests.contract.members import quietly

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
ARRESTS, IRIS = pb.datasets.load("usarrests"), pb.datasets.load("iris")
SPARSE = DUNE.astype(pd.SparseDtype(int, 0))
SPECIES = DUNE[["Agrostol"]].assign(other=DUNE["Lolipere"], A1=ENV["A1"])
WARNING = "shaped the map"


def shapers(fit, frame):
    return FitView(fit).shapers(frame.loc[fit.rows.index])


@pytest.mark.parametrize("table", [DUNE, SPARSE], ids=["dense", "sparse"])
@pytest.mark.parametrize(
    "method",
    [
        pb.pca,
        pb.ca,
        pb.biplot,
        lambda table: pb.pcoa(table, distance="hellinger"),
        lambda table: pb.mds(table, distance="bray"),
        lambda table: pb.aod(table, ENV["Use"], distance="bray"),
        lambda table: pb.cca(table, ENV, formula="Use"),
        lambda table: pb.dbrda(table, ENV, formula="Use", distance="bray"),
    ],
)
def test_every_method_knows_its_columns_under_any_name(method, table):
    with quietly():
        assert shapers(method(table), SPECIES) == {"Agrostol", "other"}


@pytest.mark.parametrize(
    "variables",
    [
        ["murder"],
        ARRESTS["murder"].rename("killings").iloc[::-1],
        ARRESTS[["murder"]].to_numpy(),
        (3 - ARRESTS["murder"] / 7).rename("safety"),
        np.log(ARRESTS["murder"]).rename("log murder"),
        ARRESTS["murder"].round().mask(ARRESTS["rape"] > 40).fillna(ARRESTS["murder"]),
    ],
    ids=["named", "renamed", "an array", "rescaled", "logged", "rounded"],
)
def test_envfit_warns_of_them_and_its_advice_works(variables):
    fit = pb.pca(ARRESTS)
    with pytest.warns(pb.DataWarning, match=WARNING):
        assert pb.envfit(fit, variables)["p_value"].item() == 0.001
    pb.envfit(fit, variables, permutations=0)
    pb.envfit(pb.pca(ARRESTS, supplementary="murder"), variables)


def test_categories_are_known_under_other_labels_and_as_codes():
    given = pd.DataFrame(
        {
            "kind": ENV["Management"].astype(str).str.lower(),
            "code": pd.factorize(ENV["Use"])[0],
            "Manure": ENV["Manure"],
        }
    )
    assert shapers(pb.mca(ENV[["Management", "Use", "Moisture"]]), given) == {"kind", "code"}


def test_groups_and_explanatory_variables_shaped_their_maps():
    given = ENV.assign(wild=ENV["Management"] == "NM")
    assert shapers(pb.rda(DUNE, ENV, formula="log(A1) + Condition(Use)"), given) == {"A1", "Use"}
    assert shapers(pb.aod(DUNE, ENV["Management"], distance="bray"), given) == {
        "Management",
        "wild",
    }
    with pytest.warns(pb.DataWarning, match="'species' shaped"):
        pb.envfit(pb.cva(IRIS, "species"), IRIS[["species"]])


def test_a_shared_name_or_a_shared_trend_is_no_copy():
    random = np.random.default_rng(0)
    pb.envfit(pb.pca(random.normal(size=(30, 4))), random.normal(size=(30, 4)))
    trends = pd.DataFrame(random.uniform(size=(16, 3)).cumsum(axis=0), columns=list("abc"))
    pb.envfit(pb.pca(trends), pd.DataFrame({"year": np.arange(1947, 1963)}))


def test_rows_that_were_dropped_or_weigh_nothing_do_not_hide_a_copy():
    holed, weights = ARRESTS.mask(ARRESTS.max() == ARRESTS), np.arange(50) % 3
    copy = ARRESTS["rape"].where(weights > 0, 0).to_frame("copy")
    with quietly():
        assert shapers(pb.pca(holed, missing="drop", row_weights=weights), copy) == {"copy"}


def test_a_wide_sparse_table_is_searched_too():
    counts = sparse.random_array((60, 20_000), density=0.2, format="csc", random_state=0).ceil()
    with quietly():
        fit = pb.ca(counts)
    given = pd.DataFrame({"copy": counts[:, [7_777]].toarray().ravel(), "other": np.arange(60) % 2})
    assert shapers(fit, given) == {"copy"}


def p_cells(frame, path):
    """Return each variable's cells under "p" in a report of the frame."""
    lines = [own for own in pb.report([frame], path).read_text().splitlines() if "|" in own]
    header, _, *rows = ([cell.strip() for cell in line.split("|")] for line in lines)
    table = pd.DataFrame(rows, columns=header)
    return table.groupby("Variable")["p"].agg("".join)


@pytest.mark.usefixtures("blank_pictures")
def test_reports_omit_their_p_values_and_the_frames_keep_them(tmp_path):
    fit = pb.pca(ARRESTS, supplementary="rape")
    with quietly():
        fitted = pb.envfit(fit, ["murder", "rape"])
    clusters = pb.cluster(fit)
    for frame in (fitted, fit.describe(), clusters.describe(), clusters.describe(ARRESTS)):
        assert frame["p_value"].notna().all()
        frame.drop(columns="level").to_parquet(tmp_path / "a.parquet")
        for same in (frame, frame.iloc[::-1], pd.read_parquet(tmp_path / "a.parquet")):
            cells = p_cells(same, tmp_path / "a.md")
            assert not cells["murder"] and cells["rape"]
    text = fit.report(tmp_path / "b.md", overlay=fitted).read_text()
    assert "the map goes with rape (" in text and "murder (r²" not in text
    assert "Having shaped the map, murder is not tested" in text


def test_a_plot_judges_none_of_them_by_its_p_value():
    fit = pb.pca(ARRESTS)
    with quietly():
        fitted = pb.envfit(fit, ["murder"]).assign(p_value=0.5)
    caption = fit.caption(overlay=fitted)
    assert "p > 0.05" not in caption and "murder is not tested" in caption


@pytest.mark.usefixtures("blank_pictures")
def test_the_command_prints_none_for_a_copy_in_the_metadata(tmp_path, capsys):
    ARRESTS.to_csv(tmp_path / "a.csv")
    ARRESTS["murder"].to_frame("killings").to_csv(tmp_path / "b.csv")
    files = [tmp_path / "a.csv", "--metadata", tmp_path / "b.csv", "--out", tmp_path / "out"]
    assert main([*map(str, files), "--formula", "killings"]) == 0
    printed = capsys.readouterr().out.split("Fitted variables")[1]
    assert "0.001" not in printed and "killings is not tested" in printed
    assert pd.read_csv(tmp_path / "out" / "envfit.csv")["p_value"].item() == 0.001


def test_one_of_many_fitted_variables_is_no_finding_at_a_p_value_just_under_the_level(tmp_path):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 20)), ARRESTS.index)
    fitted = pb.envfit(pb.pca(ARRESTS), noise).assign(p_value=np.linspace(0.02, 0.97, 20))
    text = pb.report([fitted], tmp_path / "a.md").read_text()
    assert "No fitted variable goes with the map" in text and "Among 20 tests, 0 (" in text


def test_a_report_seldom_says_that_a_small_map_goes_with_unrelated_metadata():
    fit, random = pb.pca(DUNE), np.random.default_rng(0)
    tables = (pd.DataFrame(random.normal(size=(20, 10)), DUNE.index) for _ in range(30))
    said = [_told_by(fit._model, table)[0] for table in tables]
    assert np.mean([text.count("follows no column closely") < 2 for text in said]) <= 0.1
    assert "Moisture" in _told_by(fit._model, ENV)[0]


def _noise():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(200, 4)), columns=list("abcd"))


def test_classes_and_roundings_of_an_active_column_shaped_the_map():
    data = _noise()
    beside = {"band": pd.qcut(data["a"], 3, labels=list("xzy")), "rough": data["b"].round(1)}
    other = {"free": pd.qcut(np.random.default_rng(1).random(200), 3)}
    with pytest.warns(pb.DataWarning, match="values of 'band', 'rough' shaped"):
        pb.envfit(pb.pca(data), pd.DataFrame(beside | other), permutations=9)


@pytest.mark.parametrize("form", ["total", "hellinger", "clr"])
def test_the_same_counts_in_another_form_shaped_the_map(form):
    random = np.random.default_rng(0)
    rates = random.lognormal(size=(60, 8)) * random.lognormal(5, 1.5, (60, 1))
    counts = pd.DataFrame(1 + random.poisson(rates), columns=list("abcdefgh"))
    with pytest.warns(pb.DataWarning, match="'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h' shaped"):
        pb.envfit(pb.ca(counts), pb.standardize(counts, form), permutations=9)
    assert (
        len(pb.envfit(pb.ca(counts), counts.sample(frac=1, random_state=0).reset_index(drop=True)))
        == 8
    )


def test_a_tables_own_clusters_are_not_tested_against_it():
    data = _noise()
    clusters = pb.cluster(fit := pb.pca(data), 3)
    with pytest.warns(pb.DataWarning, match="'cluster' shaped the map"):
        pb.envfit(fit, clusters.labels, permutations=9)
    for test in (
        lambda: pb.aod(data, clusters.labels, permutations=9),
        lambda: pb.cva(clusters.augment(data), "cluster"),
        lambda: pb.permanova(data, clusters.labels.to_frame(), permutations=9),
    ):
        with pytest.warns(pb.DataWarning, match="found in these same columns"):
            test()
    other = data.sample(frac=1, random_state=0).reset_index(drop=True).add_prefix("other ")
    assert len(pb.aod(other, clusters.labels, permutations=9).test) == 1
