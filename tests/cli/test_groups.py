"""What --groups adds to a run, and the flags of a community."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from conftest import imported
from tests.files.test_read_biom import artifact

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
ENV = ENV.astype({"Moisture": int, "Manure": int, "Use": str})  # as a file gives them
DUNE, ENV = (own.set_axis([f"s{k}" for k in range(20)]) for own in (DUNE, ENV))
USE, SPECIES = ENV["Management"], list(DUNE.columns)
TWIGS = [f"({a}:1,{b}:2):{k + 1}" for k, (a, b) in enumerate(np.reshape(SPECIES, (-1, 2)))]
TREE = f"[&R]({','.join(TWIGS)});"
LINEAGES = {name: f"p__P{k // 15}; g__Genus{k // 3}" for k, name in enumerate(SPECIES)}
COMMUNITY = "table.csv --metadata sites.csv --groups Management --no-interactive"


@pytest.fixture
def files(run):
    DUNE.to_csv("table.csv")
    ENV.iloc[::-1].to_csv("sites.csv")
    Path("tree.nwk").write_text(TREE)
    pd.Series(LINEAGES, name="Taxon").rename_axis("Feature ID").to_csv("taxa.tsv", sep="\t")


def assert_written(name, expected):
    found = pd.read_csv(f"pybiplot-output/{name}.csv")[expected.columns]
    assert_allclose(*(own.select_dtypes("number").dropna(axis=1) for own in (found, expected)))


def page():
    return Path("pybiplot-output/report.html").read_text("utf-8")


def test_one_command_takes_a_table_and_a_tree_to_all_its_findings(run, files):
    status, said, errors = run(f"{COMMUNITY} --tree tree.nwk --taxonomy taxa.tsv --collapse genus")
    assert (status, errors) == (0, "")
    tested = pb.aod(DUNE, USE, distance="unifrac", tree=TREE, permutations=999)
    genera = pb.standardize(pb.collapse(DUNE, "genus", taxonomy=LINEAGES), "total")
    assert_written("rows", pb.pcoa(DUNE, distance="unifrac", tree=TREE).rows)
    assert_written("permanova", tested.test)
    assert_written("dispersion", tested.dispersion(center="median"))
    assert_written("indicators", pb.indicators(genera, USE))
    assert_written("profile_variables", pb.profile(ENV, "Management").variables)
    for words in ("UniFrac", "PERMANOVA", "medians", "Genus3", "summed by genus", "proportions"):
        assert words in page()
    assert "By PERMANOVA" in said and "Management goes with" in said


def test_rarefying_drops_rows_from_the_metadata_too(run, files):
    line = "--method pcoa --option distance=bray --option strata=Use --option permutations=19"
    status, said, _ = run(f"{COMMUNITY} {line} --rarefy 25")
    with pytest.warns(pb.DataWarning, match="Dropped"):
        table = pb.rarefy(DUNE, 25)
    design = {"strata": ENV["Use"], "permutations": 19}
    assert status == 0 and "under 25" in said and "rarefied to 25" in page()
    assert_written("permanova", pb.aod(table, USE, distance="bray", **design).test)
    assert_written("indicators", pb.indicators(table, USE, **design))


def test_any_other_table_gets_a_profile_which_a_later_run_clears(run):
    data = ENV.assign(times=np.arange(20) % 3 + 1, key=[f"k{k}" for k in range(20)])
    line = "in.csv --no-interactive --option row_weights=times"
    assert run(f"{line} --groups Management", data.to_csv())[0] == 0
    expected = pb.profile(data.drop(columns="key"), "Management", row_weights="times")
    assert_written("profile_levels", expected.levels.drop(columns="level"))
    assert "What goes with Management" in page()
    assert run(line)[0] == 0
    assert not list(Path("pybiplot-output").glob("profile*"))


def test_a_design_that_nothing_uses_is_said(run):
    _, said, _ = run("--dataset dune_env --groups Use --option permutations=9 --no-interactive")
    assert "permutations had no effect" in said


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--method ca --tree tree.nwk", "--tree is for the methods"),
        ("--method pcoa --option distance=unifrac", "--tree"),
        ("--method ca --collapse genus", "--taxonomy"),
        ("--method ca --rarefy 9999", "lower --rarefy"),
        ("--method ca --rarefy few", "--rarefy: Put FILE first"),
        ("--tree absent.nwk", "absent.nwk"),
    ],
)
def test_errors_name_the_flag(run, files, flags, said):
    status, _, errors = run(f"table.csv {flags}")
    assert status == 2 and said in errors


def test_the_vignettes_microbiome_goes_alike_by_command_and_in_python(run, files):
    text = (Path(__file__).parents[2] / "vignettes/community-analysis.md").read_text("utf-8")
    line, code = re.search(r"pybiplot (table.qza.*?)```.*```py\n(.*?)```", text, re.DOTALL).groups()
    with imported("h5py").File("table.biom", "w") as file:
        imported("biom").Table(DUNE.to_numpy().T, SPECIES, list(DUNE.index)).to_hdf5(file, "a test")
    for name, kind, member, source in [
        ("table", "FeatureTable[Frequency]", "feature-table.biom", "table.biom"),
        ("tree", "Phylogeny[Rooted]", "tree.nwk", "tree.nwk"),
        ("taxonomy", "FeatureData[Taxonomy]", "taxonomy.tsv", "taxa.tsv"),
    ]:
        Path(f"{name}.qza").write_bytes(artifact(kind, member, Path(source).read_bytes()))
    USE.rename("site").rename_axis("sample-id").to_csv("samples.tsv", sep="\t")
    assert run(line.replace("\\\n", " "))[0] == 0
    exec(code, found := {"pb": pb})
    assert_written("rows", found["fit"].rows)
    assert_written("permanova", found["tests"][0])
    assert_written("indicators", found["tests"][2])
