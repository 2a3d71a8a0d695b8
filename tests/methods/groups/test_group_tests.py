"""ANOSIM, SIMPER and indicator values, against their definitions."""

import tracemalloc
from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, stats
from scipy.spatial.distance import pdist

import pybiplot as pb
from r_reference.case import quietly

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
FARMS = ENV["Management"]
TESTS = {
    "anosim": partial(pb.anosim, distance="bray"),
    "simper": pb.simper,
    "indicators": pb.indicators,
}
each_test = pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
of_tables = pytest.mark.parametrize("test", [pb.simper, pb.indicators])


def anosim_r(cells, groups):
    ranks = stats.rankdata(pdist(cells, "braycurtis"))
    within = np.array([a == b for a, b in combinations(groups, 2)])
    return np.array([(ranks[~within].mean() - ranks[within].mean()) / (len(ranks) / 2)])


def added(cells, groups):
    """What each species adds to each pair of rows, for every two groups."""
    for a, b in combinations(np.unique(groups), 2):
        pairs = product(cells[groups == a], cells[groups == b])
        yield np.array([np.abs(x - y) / ((x + y).sum() or 1) for x, y in pairs])


def averages(cells, groups):
    return np.concatenate([own.mean(axis=0) for own in added(cells, groups)])


def indicator_values(cells, groups):
    parts = [cells[groups == group] for group in np.unique(groups)]
    means = np.array([own.mean(axis=0) for own in parts])
    return means / means.sum(axis=0) * [(own > 0).mean(axis=0) for own in parts]


DEFINITIONS = {
    "anosim": anosim_r,
    "simper": averages,
    "indicators": lambda cells, groups: indicator_values(cells, groups).max(axis=0),
}


def assert_defined(name, found, cells, groups, others):
    """`others` are the arrangements of the groups besides the observed one."""
    found = found.sort_values(
        [n for n in ("group1", "group2", "variable") if n in found] or "p_value"
    )
    observed = DEFINITIONS[name](cells, groups)
    reached = sum(DEFINITIONS[name](cells, own) >= observed - 1e-11 for own in others)
    assert_allclose(found["average" if name == "simper" else "statistic"], observed, atol=1e-12)
    assert_allclose(found["p_value"], (1 + reached) / (1 + len(others)))


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize("count", [2, 14])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_tied_counts_in_few_or_many_groups(name, count, form):
    random = np.random.default_rng(count)
    cells = random.poisson([0.2, 0.5, 1, 6], (24, 4)).astype(float)
    groups, orders = np.arange(24) % count, [random.permutation(24) for _ in range(12)]
    found = TESTS[name](form(cells), groups, permutations=orders)
    assert_defined(name, found, cells, groups, groups[orders])


@pytest.mark.parametrize("name", TESTS)
def test_plots_of_unequal_size_are_all_counted(name):
    cells, plots = (
        DUNE.to_numpy(float)[:12, [0, 1, 4]] + [0, 0, 1],
        np.repeat(range(5), [1, 2, 2, 3, 4]),
    )
    first, *others = (np.isin(plots, chosen) for chosen in combinations(range(5), 2))
    found = TESTS[name](cells, first, permutations=pb.Permutations(plots=plots))
    assert_defined(name, found, cells, first, others)


def test_groups_far_apart():
    table = pd.DataFrame({"left": [3, 4, 5, 6, 0, 0, 0, 0], "right": [0, 0, 0, 0, 1, 2, 2, 3]})
    groups = np.repeat(["a", "b"], 4)
    assert_allclose(pb.anosim(pdist(table, "braycurtis"), groups), [[1, 2 / 70, 70]])
    found = pb.indicators(table, groups)
    assert found.iloc[:, :3].to_numpy().tolist() == [["left", "a", 1], ["right", "b", 1]]
    assert_allclose(found.iloc[:, 3:], 2 / 70)


def test_anosim_ties_what_differs_by_rounding():
    distances = np.array([0.3, 0.1 + 0.2, 0.5, 0.7 - 0.4, 0.6, 0.4])
    groups = list("aabb")
    assert pb.anosim(distances, groups).equals(pb.anosim(distances.round(9), groups))
    assert_allclose(pb.anosim(np.ones(6), groups), [[0, 1, 6]], atol=1e-12)


def test_simper_adds_up_to_the_mean_dissimilarity_with_empty_rows_too():
    table = DUNE.mul(~np.isin(np.arange(20), [0, 1]), axis=0)
    with pytest.warns(pb.DataWarning, match="The rows 1, 2 are empty"):
        pairs = pb.simper(table, FARMS, permutations=0).groupby(["group1", "group2"])
    bray = quietly(pb.distances, table, metric="bray").to_numpy()
    each = added(table.to_numpy(), FARMS.to_numpy())
    for ((a, b), lines), own in zip(pairs, each, strict=True):
        mean = bray[np.ix_(a == FARMS, b == FARMS)].mean()
        assert_allclose(lines["cumulative"], lines["average"].cumsum() / mean)
        assert (lines["average"].diff().iloc[1:] < 1e-12).all()
        assert_allclose(lines.set_index("variable")["sd"][DUNE.columns], own.std(axis=0, ddof=1))
        assert lines["p_value"].isna().all()


def test_indicators_name_the_best_group_and_adjust():
    found = pb.indicators(DUNE, FARMS).set_index("variable")
    assert (found["statistic"].diff().iloc[1:] < 1e-12).all()
    best = indicator_values(DUNE.to_numpy(), FARMS.to_numpy()).argmax(axis=0)
    assert found["group"][DUNE.columns].tolist() == np.unique(FARMS)[best].tolist()
    assert_allclose(found["p_adjusted"], stats.false_discovery_control(found["p_value"]))
    assert pb.indicators(np.ones((4, 1)), list("bbaa"))["group"].item() == "a"


def test_indicators_keep_a_table_sparse():
    random = np.random.default_rng(0)
    cells = np.ones(30_000), (random.integers(3_000, size=30_000), np.arange(30_000) % 10_000)
    table = sparse.csr_array(cells)
    tracemalloc.start()
    found = pb.indicators(table, np.arange(3_000) % 3, permutations=9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(found) == 10_000
    assert peak < 8 * 3_000 * 10_000 / 5


@each_test
def test_a_row_without_a_group_or_stratum_is_dropped_once(test):
    groups, blocks = FARMS.mask(FARMS.index == 3), ENV["Use"].mask(FARMS.index == 5)
    table = (DUNE + 1.0).mask(np.outer(DUNE.index == 3, DUNE.columns == "Achimill"))
    with pytest.warns(pb.DataWarning, match=r"Dropped 2 rows \(3, 5\)") as caught:
        found = test(table, groups, strata=blocks, permutations=19)
    assert len(caught) == 1
    assert found.equals(test(table.drop([3, 5]), FARMS, strata=ENV["Use"], permutations=19))


@of_tables
def test_an_absent_species_is_left_out(test):
    with pytest.warns(pb.DataWarning, match="Left out 1 empty column: 'dodo'"):
        found = test(DUNE.assign(dodo=0), FARMS, permutations=19)
    assert found.equals(test(DUNE, FARMS, permutations=19))


@each_test
@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        (None, {}, "groups must be"),
        ("farm", {}, "names no column: 'farm'"),
        ([1] * 20, {}, "only one group"),
        (range(20), {}, "only one row"),
        (FARMS[1:], {}, "no value for rows 1"),
        (FARMS, {"strata": FARMS}, "pass them as plots="),
    ],
)
def test_unusable_groups(test, groups, options, message):
    with pytest.raises(pb.DataError, match=message):
        test(DUNE, groups, **options)


@of_tables
@pytest.mark.parametrize(
    ("table", "message"),
    [
        (DUNE - 1, "negative at"),
        (DUNE * 0, "no amount other than 0"),
        (DUNE.mask(DUNE == 0), 'missing="zero"'),
        (DUNE.assign(use=ENV["Use"].astype(str)), "'use' must hold counts"),
    ],
)
def test_unusable_tables(test, table, message):
    with pytest.raises(pb.DataError, match=message):
        test(table, FARMS)


def test_a_table_and_a_matrix_are_not_mistaken_for_each_other():
    with pytest.raises(pb.DataError, match="To get distances from a table"):
        pb.anosim(DUNE, FARMS)
    with pytest.warns(pb.DataWarning, match="square matrix of distances"):
        pb.indicators(pb.distances(DUNE, metric="bray"), FARMS, permutations=0)


@each_test
def test_clusters_are_not_tested_against_their_own_table(test):
    clusters = pb.cluster(pb.ca(DUNE), 3)
    with pytest.warns(pb.DataWarning, match="found in these same columns"):
        test(DUNE, clusters.labels, permutations=9)


@pytest.mark.parametrize("name", TESTS)
def test_the_level_holds(name):
    """With 19 permutations, a true null has p ≤ 0.2 in a fifth of the runs; or fewer, with ties."""
    random, groups = np.random.default_rng(0), np.repeat(list("abc"), [4, 6, 10])
    test = partial(TESTS[name], groups=groups, permutations=19, random_state=random)
    runs = [test(random.lognormal(size=(20, 3)))["p_value"] for _ in range(120)]
    # Three standard errors.
    assert np.mean(np.array(runs) <= 0.2) == pytest.approx(0.2, abs=3 * (0.16 / 120) ** 0.5)


def test_r_drops_the_row_that_has_no_stratum(need_r):
    need_r("vegan")
    design = pb.Permutations(9, strata=ENV["Use"].mask(ENV.index == 5))
    found = quietly(pb.anosim, DUNE, FARMS, distance="bray", permutations=design)
    assert pb.r.crosscheck(found, (DUNE, FARMS))["agrees"].all()
