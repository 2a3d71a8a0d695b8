"""Labels, totals, bookkeeping and weights are told from measurements, by name and structure."""

import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pybiplot as pb
from tests.rounding import assert_same

RANDOM, ROWS = np.random.default_rng(0), 240
BASE = pd.DataFrame(RANDOM.normal(size=(ROWS, 3)), columns=["a", "b", "c"])
UNEVEN = np.sort(RANDOM.integers(1, 41, ROWS))
SCHOOLING = RANDOM.choice(np.arange(4, 21), ROWS, p=[0.04] * 8 + [0.36] + [0.04] * 8)
MEAN_ONE = (spread := RANDOM.lognormal(0, 0.4, ROWS)) / spread.mean()
STAMPS = pd.Timestamp("2021-05-03") + pd.to_timedelta(RANDOM.choice(10**7, ROWS, False), "s")
DUNE = pb.datasets.load("dune")
HALVES = pd.DataFrame({"half": ["north", "south"] * 10}, DUNE.index)
quietly = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")


def said(call, *data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*data, **options)
    return " ".join(str(each.message) for each in caught)


def reasons(data, **options):
    variables = pb.biplot(data, metrics="auto", **options).variables.set_index("variable")
    return variables["reason"][variables["metric"].isna()].to_dict()


@quietly
@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("school", UNEVEN, "stand together"),
        ("school", RANDOM.permutation(UNEVEN), "counts up from 1"),
        ("farm", RANDOM.permutation(np.arange(ROWS) % 20 * 7 + 100), "as many rows"),
        ("kid", np.cumsum(RANDOM.integers(1, 6, ROWS)), "its own number"),
        ("teacherid", RANDOM.integers(500, 520, ROWS), "such a name"),
        ("distid", RANDOM.integers(5_000, 9_000, ROWS), "such a name"),
        ("IDNO", RANDOM.integers(5_000, 9_000, ROWS), "such a name"),
        ("badge_num", RANDOM.integers(1, 9_000, ROWS), "such a name"),
        ("Mobile", RANDOM.integers(2 * 10**9, 9 * 10**9, ROWS), "phone"),
        ("x", 7_700_900_000 + RANDOM.choice(10**5, ROWS, False), "start alike"),
        ("family", [f"F{n}" for n in UNEVEN], "many codes"),
        ("when", STAMPS, "time stamp"),
        ("submitted_at", STAMPS.normalize(), "time stamp"),
        ("Timestamp", 1_600_000_000 + RANDOM.choice(10**8, ROWS), "time stamp"),
        ("lastpage", RANDOM.integers(1, 6, ROWS), "bookkeeping"),
        ("sampling_weight", 900 * spread, "survey's weight"),
        ("weight", MEAN_ONE, "survey's weight"),
        ("psu", UNEVEN, "sampling units"),
        ("x", BASE.abs().sum(axis=1), None),
        ("schoolidk", RANDOM.integers(500, 520, ROWS), "such a name"),
        ("school", SCHOOLING, None),
        ("school", np.sort(SCHOOLING), None),
        ("family", RANDOM.poisson(3, ROWS) + 1, None),
        ("lipid", RANDOM.integers(100, 300, ROWS), None),
        ("code", RANDOM.binomial(120, 0.5, ROWS), None),
        ("weight", RANDOM.normal(70, 9, ROWS), None),
        ("final_weight", RANDOM.normal(70, 9, ROWS), None),
        ("psu", RANDOM.normal(35, 1, ROWS), None),
        ("stratum", RANDOM.choice(["canopy", "shrub", "herb"], ROWS), None),
        ("progress", RANDOM.integers(0, 101, ROWS), None),
        ("revenue", RANDOM.integers(10**9, 9 * 10**9, ROWS), None),
        ("cell count", RANDOM.integers(10**6, 9 * 10**6, ROWS), None),
        ("date", STAMPS.normalize(), None),
        ("time", pd.date_range("2021", periods=ROWS, freq="30s"), None),
        ("total", RANDOM.normal(9, 1, ROWS), None),
    ],
)
def test_auto_leaves_out_what_is_no_measurement_and_nothing_else(name, values, reason):
    found = reasons(BASE.assign(**{name: values}))
    assert list(found) == ([name] if reason else [])
    assert reason is None or reason in found[name]


@quietly
def test_what_is_constant_within_it_shows_a_label_but_its_own_bands_do_not():
    school = RANDOM.permutation(UNEVEN % 17 * 3 + 200)
    labelled = BASE.assign(school=school, sector=np.where(school % 2, "state", "private"))
    assert "'sector' is constant within it" in reasons(labelled)["school"]
    assert not reasons(BASE.assign(school=SCHOOLING, degree=SCHOOLING > 15))
    assert list(reasons(BASE.assign(q7=UNEVEN, born=UNEVEN * 37 % 11))) == ["q7"]


@quietly
def test_a_doubtful_name_counts_in_company():
    export = BASE.assign(Progress=RANDOM.integers(0, 101, ROWS), RecordedDate=STAMPS)
    export["Duration (in seconds)"] = RANDOM.integers(60, 900, ROWS)
    assert list(reasons(export)) == ["Progress", "RecordedDate", "Duration (in seconds)"]
    sample = BASE.assign(wt=40 * spread, stratum=UNEVEN % 3, psu=UNEVEN)
    assert list(reasons(sample)) == ["wt", "stratum", "psu"]


@quietly
def test_a_dask_frame_loses_the_same_columns():
    data = BASE.assign(household_id=UNEVEN, dweight=MEAN_ONE)
    assert_same(pb.explore(dd.from_pandas(data, 2)).rows.compute(), pb.explore(BASE).rows)


def test_a_table_of_nothing_else_is_still_mapped():
    data = pd.DataFrame({"school": UNEVEN, "dweight": MEAN_ONE})
    assert "analysed like the rest" in said(pb.explore, data)


def test_the_ways_to_keep_a_column_work():
    data = BASE.assign(school=UNEVEN)
    with pytest.warns(pb.DataWarning, match=r"pybiplot.biplot.*weights=\{'school': 1\}"):
        assert_same(pb.explore(data).rows, pb.explore(BASE).rows)
    kept = pb.biplot(data, metrics="auto", weights={"school": 1})
    assert_same(kept.rows, pb.explore(data.rename(columns={"school": "x"})).rows)
    with pytest.warns(pb.DataWarning, match="the column 'school'"):
        assert pb.biplot(data).variables["metric"].notna().all()
    assert not said(pb.biplot, data, metrics={"school": "euclidean"})
    assert not said(pb.pca, data, supplementary="school")


CALLS = {
    "pca": pb.pca,
    "biplot": pb.biplot,
    "ca": pb.ca,
    "lra": lambda table: pb.lra(table + 1),
    "distances": lambda table: pb.distances(table, metric="bray_curtis"),
    "pcoa": lambda table: pb.pcoa(table, distance="hellinger"),
    "rda": lambda table: pb.rda(table, HALVES),
    "cca": lambda table: pb.cca(table, HALVES),
    "permanova": lambda table: pb.permanova(table, HALVES, distance="bray", permutations=0),
    "aod": lambda table: pb.aod(table, HALVES["half"], distance="bray", permutations=0),
    "mfa": lambda table: pb.mfa(table, {"x": list(table)[:9], "y": list(table)[9:]}),
    "standardize": lambda table: pb.standardize(table, "hellinger"),
    "rarefy": pb.rarefy,
    "collapse": lambda table: pb.collapse(table, "genus", taxonomy=["g__Poa"] * table.shape[1]),
    "sparse": lambda table: pb.pca(table.astype(pd.SparseDtype(int, 0))),
}


@pytest.mark.parametrize("method", CALLS)
def test_every_method_warns_of_a_total_and_of_an_identifier(method):
    message = said(CALLS[method], DUNE.assign(Total=DUNE.sum(axis=1), plot_id=range(71, 151, 4)))
    assert "'plot_id' (an identifier" in message
    assert "'Total' (a total" in message or method == "lra"  # whose cells no longer add up
    assert "not look like data" not in said(CALLS[method], DUNE)


@quietly
def test_other_methods_keep_their_numbers():
    data = BASE.assign(record_id=UNEVEN)
    expected = np.linalg.eigvalsh(np.corrcoef(data.T))[::-1][:2]
    assert np.allclose(pb.pca(data).eigenvalues["eigenvalue"], expected)


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("method", [pb.pca, pb.ca])
def test_a_total_needs_no_name(method, store):
    cells = DUNE.to_numpy()
    assert "the row 20 (a total" in said(method, store(np.vstack([cells, cells.sum(axis=0)])))
    assert "the column 0 (a total" in said(method, store(np.c_[cells.sum(axis=1), cells]))


def test_a_total_row_is_found_in_a_long_table():
    cells = RANDOM.poisson(2, (60_000, 3))
    assert "the row 60000" in said(pb.pca, np.vstack([cells, cells.sum(axis=0)]))


def test_a_year_is_no_species_but_may_be_a_measurement():
    dated = DUNE.assign(Year=[2011, 2012] * 10)
    assert "'Year'" in said(pb.ca, dated) and "'Year'" in said(pb.distances, dated, metric="bray")
    assert not said(pb.pca, dated)
    assert "'depth'" in said(pb.ca, DUNE.assign(depth=[2.5, 7.0] * 10))
    assert not said(pb.ca, (DUNE + 1).rename(columns={"Poatriv": "day"}))


def test_an_identifier_is_a_doubtful_predictor_unless_the_formula_names_it():
    sites = HALVES.assign(plot_id=range(71, 151, 4))
    assert "'plot_id' (an identifier" in said(pb.rda, DUNE, sites)
    assert "'plot_id' (an identifier" in said(pb.rda, DUNE, sites, formula=".")
    assert not said(pb.rda, DUNE, sites, formula="half + plot_id")


def test_a_level_named_average_is_no_summary():
    grades = pd.DataFrame([[30, 9, 4], [8, 12, 40], [15, 31, 11]], ["Poor", "Good", "Average"])
    assert not said(pb.ca, grades)


def test_a_short_lineage_that_holds_no_others_is_no_parent():
    lineages = ["k__Fungi", *(f"k__Fungi;g__{name}" for name in DUNE.columns[1:])]
    assert not said(pb.ca, DUNE.set_axis(lineages, axis=1))


@quietly
def test_a_column_that_is_mostly_missing_has_a_share_to_match():
    pool = pd.Series(["good", "fair", "poor"] * 4, range(0, ROWS, 20))
    shares = pb.biplot(BASE.assign(pool=pool), metrics="auto").variables["share"]
    assert np.isclose(shares[3] / shares[0], 12 / (ROWS / 2))


POSITIVE = DUNE.iloc[:, :8] + RANDOM.integers(1, 9, (20, 8))
PARTS = POSITIVE.div(POSITIVE.sum(axis=1), axis=0)
CLR = np.log(PARTS).sub(np.log(PARTS).mean(axis=1), axis=0)
LIKE = {
    "proportions": (PARTS, "bray_curtis"),
    "rounded percentages": ((100 * PARTS).round(1), "bray_curtis"),
    "some of the proportions": (PARTS.iloc[:, :5], "bray_curtis"),
    "Hellinger's": (PARTS**0.5, "bray_curtis"),
    "counts": (DUNE.iloc[:, 1:9], "bray_curtis"),
    "logged counts": (np.log1p(DUNE.iloc[:, 1:9]), "bray_curtis"),
    "clr": (CLR, "euclidean"),
    "some of the clr": (
        CLR.iloc[:, :5].set_axis([f"ASV{n}" for n in range(5)], axis=1),
        "euclidean",
    ),
}


@pytest.mark.parametrize("name", LIKE)
def test_like_numbers_are_not_standardised_in_silence(name):
    table, advised = LIKE[name]
    for method, groups in ((pb.permanova, HALVES), (pb.aod, HALVES["half"])):
        assert f'distance="{advised}"' in said(method, table, groups, permutations=0)
    assert "standardised" in said(pb.dbrda, table, HALVES)
    for option in ({"distance": advised}, {"metrics": "euclidean"}):
        assert "standardised" not in said(pb.permanova, table, HALVES, permutations=0, **option)


def test_unlike_numbers_are():
    arrests = pb.datasets.load("usarrests")
    assert not said(pb.aod, arrests, np.arange(50) % 3, permutations=0)
