"""The likely spellings of a community's command do what was meant, or say what to add."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._cli.arguments import parse
from tests.cli.test_groups import DUNE, ENV, TREE, USE, assert_written
from tests.files.test_read_biom import artifact
from tests.report.pages import explorer_data

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")

BOTH = "table.csv --metadata sites.csv"


@pytest.fixture
def quick(run, monkeypatch):
    """The command, which writes its tables but draws nothing."""
    monkeypatch.setattr(
        "pybiplot._cli.command._write", lambda results, flags: results.write_tables(Path(flags.out))
    )
    DUNE.to_csv("table.csv")
    ENV[["A1"]].assign(**{"land-use": USE}).to_csv("sites.csv")
    Path("tree.nwk").write_text(TREE)

    def said(line):
        status, *texts = run(line)
        return status, " ".join(" ".join(texts).split())

    return said


def test_a_community_gets_a_pcoa_unless_told(quick):
    Path("t.qza").write_bytes(artifact("FeatureTable[Frequency]", "feature-table.biom", b""))
    Path("d.qza").write_bytes(artifact("DistanceMatrix", "distance-matrix.tsv", b""))
    for line, method, options in [
        ("t.qza", "pcoa", ["distance=bray_curtis"]),
        ("t.biom.gz --method permanova", "dbrda", ["distance=bray_curtis"]),
        ("t.qza --method ca", "ca", []),
        ("t.qza --option distance=horn", "pcoa", ["distance=horn"]),
        ("d.qza", "pcoa", []),
        ("t.csv", "biplot", []),
    ]:
        flags = parse(line.split())
        assert (flags.method, flags.option) == (method, options)
    _, said = quick("table.csv --rarefy")
    assert "rarefied to 15 counts" in said and "The distance was bray_curtis" in said
    assert_written("rows", pb.pcoa(pb.rarefy(DUNE), distance="bray_curtis").rows)


@pytest.mark.parametrize(
    ("flags", "advice", "added"),
    [
        ("", "--groups COL", "--groups land-use"),
        ("--formula land-use", "with --groups", "--groups land-use"),
        ("--method permanova --formula land-use", "with --groups", "--groups land-use"),
        ("--method permanova --groups land-use", "in --formula", "--formula land-use"),
    ],
)
def test_a_test_of_groups_is_whole_or_says_what_to_add(quick, flags, advice, added):
    line = f"{BOTH} --tree tree.nwk {flags}"
    few = "--option permutations=19"
    assert advice in quick(f"{line} {few}" if "permanova" in flags else line)[1]
    _, said = quick(f"{line} {added} {few}")
    assert all(words in said for words in ("PERMANOVA", "dispersion", "indicator values"))
    assert advice not in said


def test_rows_without_a_group_and_uneven_depths_are_told(quick):
    USE.mask(USE.index == "s3").to_csv("sites.csv")
    DUNE.mul(np.where(DUNE.index == "s0", 100, 1), axis=0).to_csv("table.csv")
    line = f"{BOTH} --tree tree.nwk --groups Management --option permutations=19"
    _, said = quick(line)
    assert "1 row with no 'Management': 's3'" in said and "from 15 to 1,800" in said
    assert "from 15 to 1,800" in quick(f"{line} --option distance=unweighted_unifrac")[1]
    assert "totals" not in quick(f"{line} --rarefy")[1]


def test_a_table_that_was_turned_in_vain_is_told_so(quick):
    assert "leave out --transpose" in quick(f"{BOTH} --transpose")[1]


def test_a_hyphen_is_a_minus_only_between_columns():
    sites = pd.DataFrame({"a": ENV["A1"], "b": ENV["Manure"], "a-b": USE, "a-c": USE})
    assert pb.rda(DUNE, sites, formula="b + a-b").glance()["df"][0] == 1
    assert pb.rda(DUNE, sites, formula="b + a-c").glance()["df"][0] == 4


def test_many_features_make_no_endless_export_or_table(tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).poisson(1, (8, 210))).add_prefix("f")
    options = {"distance": "unifrac", "tree": f"[&R]({':1,'.join(table)}:1);"}
    fit = pb.aod(table, np.arange(8) % 3, permutations=0, **options)
    with pytest.warns(pb.DataWarning, match="trajectories"):
        fit.export(tmp_path)
    assert pd.read_csv(tmp_path / "trajectories.csv").empty
    text = pb.pcoa(table, **options).report(tmp_path / "report.md").read_text("utf-8")
    assert "first 30 of 210 lines" in text and text.count("\n| f") == 30


def test_the_page_of_a_pcoa_holds_the_features_that_follow_it_best(tmp_path, monkeypatch):
    monkeypatch.setattr("pybiplot._report.explorer.columns._MOST_COLUMNS", 3)
    fit = pb.pcoa(DUNE, distance="bray_curtis")
    held = explorer_data(fit.report(tmp_path / "report.html"))["columns"]
    best = fit.correlations.pow(2).sum(axis=1).nlargest(3).index
    assert [own["name"] for own in held] == list(best)


def test_a_tree_is_no_table_and_keeps_its_apostrophes(quick):
    assert "It holds a Newick tree" in quick("tree.nwk")[1]
    table = pd.DataFrame([[1, 0], [1, 1]], columns=["Darwin's", "b"])
    assert pb.distances(table, metric="unifrac", tree="(Darwin''s:1,b:3);").iloc[0, 1] == 0.75


def test_many_rows_are_tested_only_on_request(quick, monkeypatch):
    monkeypatch.setattr("pybiplot._cli.groups._MOST_TESTED", 10)
    line, advice = f"{BOTH} --tree tree.nwk --groups land-use", "--option permutations=999"
    assert advice in quick(line)[1] and "By PERMANOVA" in quick(f"{line} {advice}")[1]
