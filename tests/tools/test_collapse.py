"""`collapse`. Its agreement with phyloseq is in r_reference."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import sparse

import pybiplot as pb
from conftest import imported

READS = pd.DataFrame([[1, 2, 4, 8, 16], [64, 0, 7, 30, 3]], ["gut", "skin"], list("abcde"))
RANKS = pd.DataFrame(
    [
        ["Bacteria", "Firmicutes", "Clostridia", "Clostridiales", "Ruminococcaceae", "Clostridium"],
        ["Bacteria", "Firmicutes", "Clostridia", "Clostridiales", "Ruminococcaceae", "Clostridium"],
        ["Bacteria", "Firmicutes", "Clostridia", "Clostridiales", "Clostridiaceae", "Clostridium"],
        ["Bacteria", "Firmicutes", "Bacilli", None, None, None],
        [None] * 6,
    ],
    READS.columns,
    ["Kingdom", "Phylum", "Class", "Order", "Family", "Genus"],
)
GENERA = pd.DataFrame(
    {
        "Clostridium (Ruminococcaceae)": [3, 64],
        "Clostridium (Clostridiaceae)": [4, 7],
        "Unclassified Bacilli": [8, 30],
        "Unassigned": [16, 3],
    },
    READS.index,
)


def spelled(part, between, blank=None, initials="kpcofg"):
    """Return each feature's lineage, whose ranks with no name are `blank`, or are left out."""

    def lineage(names):
        parts = (
            (part if name else blank).format(initial=initial, name=name, depth=depth)
            for depth, (initial, name) in enumerate(zip(initials, names, strict=True))
            if name or blank
        )
        return between.join(parts) or "Unassigned"

    return RANKS.fillna("").apply(lineage, axis=1)


GREENGENES = spelled("{initial}__{name}", "; ", "{initial}__")
TAXONOMIES = {
    "ranks": RANKS,
    "in another order": RANKS.iloc[::-1, ::-1].astype("category").assign(Confidence=0.9),
    "numbered ranks": RANKS.set_axis([f"Rank{n}" for n in range(1, 7)], axis=1),
    "unnamed ranks": RANKS.set_axis(range(6), axis=1),
    "ids in a column": RANKS[::-1].reset_index(),
    "QIIME 2": GREENGENES[::-1].rename_axis("Feature ID").reset_index(name="Taxon").assign(p=1),
    "Greengenes": GREENGENES,
    "GTDB": spelled("{initial}__{name}", ";", initials="dpcofg").to_dict(),
    "SILVA 132": spelled("D_{depth}__{name}", ";", "D_{depth}__uncultured bacterium"),
    "collapsed by QIIME 2": spelled("{initial}__{name}", ";", "__"),
    "MetaPhlAn": spelled("{initial}__{name}", "|"),
    "mothur": spelled('"{name}"(100)', ";", "Bacilli_unclassified(99)") + ";",
    "RDP": "Root;" + spelled("{name}", ";"),
    "lists": GREENGENES.str.split("; ").to_dict(),
    "by position": GREENGENES.tolist(),
}


@pytest.mark.parametrize("kind", TAXONOMIES)
def test_every_kind_of_taxonomy(kind):
    assert_frame_equal(pb.collapse(READS, "genus", taxonomy=TAXONOMIES[kind]), GENERA)
    top = pb.collapse(READS, "domain", taxonomy=TAXONOMIES[kind])
    assert top.to_dict("list") == {"Bacteria": [15, 101], "Unassigned": [16, 3]}


def test_every_kind_of_table():
    kind = pd.SparseDtype("int64", 0)
    assert_frame_equal(pb.collapse(READS.astype(kind), 6, taxonomy=RANKS), GENERA.astype(kind))
    assert_frame_equal(pb.collapse(READS / 4, "Genus", taxonomy=RANKS), GENERA / 4)
    for table in (READS.to_numpy(), sparse.csr_array(READS.to_numpy())):
        assert_array_equal(pb.collapse(table, "genus", taxonomy=RANKS), GENERA)
    named = READS.drop(columns="b").assign(a=[3, 64]).rename(columns=GREENGENES)
    assert_frame_equal(pb.collapse(named, "genus"), GENERA)


def test_polars():
    polars = imported("polars")
    taxonomy = polars.from_pandas(RANKS[::-1].reset_index())
    assert_array_equal(pb.collapse(polars.from_pandas(READS), "genus", taxonomy=taxonomy), GENERA)


def test_the_attrs_that_still_hold_are_kept():
    table = READS.copy()
    table.attrs = {"title": "reads", "labels": {"a": "A"}, "taxonomy": GREENGENES.to_dict()}
    genera = pb.collapse(table, "genus")
    assert set(genera.attrs) == {"title", "taxonomy"}
    assert_frame_equal(pb.collapse(genera, "class"), pb.collapse(table, "class"))


def test_any_column_of_the_taxonomy_is_a_rank():
    taxonomy = RANKS.assign(guild=["x", "y/z", "x", "a; b", None])
    found = pb.collapse(READS, "guild", taxonomy=taxonomy).loc["gut"]
    assert found.to_dict() == {"x": 5, "y/z": 2, "a; b": 8, "Unassigned": 16}


def test_an_epithet_gets_its_genus():
    lineages = ["g__Poa; s__annua", "g__Bellis; s__annua", "g__Poa; s__Poa_alpina", "g__Poa", ""]
    names = ["Poa annua", "Bellis annua", "Poa_alpina", "Unclassified Poa", "Unassigned"]
    assert list(pb.collapse(READS, "species", taxonomy=lineages)) == names


def test_features_that_the_taxonomy_lacks_are_unassigned():
    with pytest.warns(pb.DataWarning, match="lacks 1 column.*'e'"):
        assert_frame_equal(pb.collapse(READS, "genus", taxonomy=RANKS[:4]), GENERA)


LEAVES = pd.DataFrame(
    np.random.RandomState(0).randint(1, 10**6, (6, 4)),
    columns=["k__B|p__F|g__x", "k__B|p__F|g__y", "k__B|p__A|g__z", "UNCLASSIFIED"],
)


def every_rank(leaves):
    phyla = {"k__B|p__F": leaves.iloc[:, :2].sum(axis=1), "k__B|p__A": leaves.iloc[:, 2]}
    return leaves.assign(**phyla, k__B=sum(phyla.values()))


@pytest.mark.parametrize("digits", [2, 5, 15])
@pytest.mark.parametrize("kind", [float, pd.SparseDtype(float, 0)])
def test_a_table_of_every_rank_is_counted_once(digits, kind):
    table = every_rank(100 * LEAVES.div(LEAVES.sum(axis=1), axis=0)).round(digits).astype(kind)
    genera = table[LEAVES.columns].set_axis([*"xyz", "Unassigned"], axis=1)
    assert_frame_equal(pb.collapse(table, "genus"), genera)
    assert_array_equal(pb.collapse(table, "phylum")[["F", "A"]], table[["k__B|p__F", "k__B|p__A"]])
    assert list(pb.collapse(table, "phylum")) == ["F", "A", "Unassigned"]


def test_rare_taxa_may_be_rounded_to_more_than_their_parent():
    table = every_rank(pd.DataFrame([[0.006, 0.006, 50, 49.988]], columns=LEAVES.columns)).round(2)
    assert pb.collapse(table, "phylum").iloc[0].tolist() == [0.01, 50, 49.99]


def test_what_a_higher_rank_holds_besides_is_not_lost():
    table = every_rank(LEAVES)
    table.loc[0, ["k__B|p__F", "k__B"]] += 1
    found = pb.collapse(table, "genus")
    assert found.pop("Unclassified F").tolist() == [1, 0, 0, 0, 0, 0]
    assert_array_equal(found, LEAVES)


def test_short_lineages_hold_no_others():
    table = LEAVES.assign(**{"k__B|p__F": 5, "k__B": [0, 1, 2, 3, 4, 10**7]})
    assert_array_equal(pb.collapse(table, "genus"), table)


@pytest.mark.parametrize(
    ("table", "rank", "taxonomy", "cause"),
    [
        (READS, "genus", None, "no taxonomy.*taxonomy="),
        (READS, "genera", RANKS, "rank must be one of .*'genus'"),
        (READS, "species", RANKS, "No lineage names a species.*'genus'"),
        (READS.T, "genus", RANKS, "transpose"),
        (READS, "genus", GREENGENES.reset_index(drop=True), "set_index"),
        (READS, "genus", ["g__Poa"], "1 lineage for 5 columns"),
        (READS, "genus", RANKS.rename({"c": "a"}), "several lineages for 'a'"),
        (READS, "genus", "taxonomy.qza", "read_table"),
        (READS[[]], "genus", RANKS, "empty"),
    ],
)
def test_refusals(table, rank, taxonomy, cause):
    with pytest.raises(pb.DataError, match=cause):
        pb.collapse(table, rank, taxonomy=taxonomy)
