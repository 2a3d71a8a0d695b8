"""Mantel's test and the Procrustes test, and the level of all tests that permute whole rows."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats
from scipy.spatial.distance import pdist, squareform

import pybiplot as pb

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
PLANTS = pb.distances(DUNE, metric="bray_curtis")
SOIL = pb.distances(ENV[["A1"]], metric="euclidean")


def test_figures_of_vegan():
    wetness = pdist(ENV["Moisture"].cat.codes.to_numpy()[:, None])
    for options, expected in [
        ({}, 0.2378621937),
        ({"method": "spearman"}, 0.1976167496),
        ({"given": wetness}, 0.2007829652),
    ]:
        test = pb.mantel(PLANTS, SOIL, permutations=0, **options)
        assert list(test) == ["statistic", "p_value", "permutations"]
        assert test["statistic"][0] == pytest.approx(expected, abs=1e-10)
        assert np.isnan(test["p_value"][0])


def test_matrices_are_matched_by_label_or_position():
    expected = pb.mantel(PLANTS, SOIL, permutations=99)
    for a, b in [(PLANTS, SOIL.iloc[::-1, ::-1]), (squareform(PLANTS), SOIL.to_numpy())]:
        assert_frame_equal(pb.mantel(a, b, permutations=99), expected)


def test_many_points_are_permuted_in_strips():
    random = np.random.default_rng(0)
    a, b = (pdist(random.normal(size=(300, 2))) for _ in range(2))
    moves, square = [random.permutation(300) for _ in range(9)], squareform(a)
    every = [np.corrcoef(squareform(square[np.ix_(p, p)]), b)[0, 1] for p in [range(300), *moves]]
    test = pb.mantel(a, b, permutations=moves)
    assert test["statistic"][0] == pytest.approx(every[0])
    assert test["p_value"][0] == np.mean(np.array(every) >= every[0])


def test_few_points_are_permuted_in_every_way():
    a, b = np.random.default_rng(1).normal(size=(2, 5, 2))
    orders = [list(order) for order in permutations(range(5))]
    for test, every in [
        (pb.mantel(pdist(a), pdist(b)), [np.corrcoef(pdist(a[p]), pdist(b))[0, 1] for p in orders]),
        (pb.procrustes(a, b).test(), [pb.procrustes(a, b[p]).correlation for p in orders]),
    ]:
        assert test.iloc[0].tolist() == pytest.approx(
            [every[0], np.mean(every >= np.array(every[0])), 120]
        )


@pytest.mark.parametrize(
    ("a", "b", "options", "cause"),
    [
        (DUNE, SOIL, {}, "Matrix a .* must be square"),
        (PLANTS, SOIL.iloc[1:, 1:], {}, "rows 1 are in only one of a and b"),
        (PLANTS, SOIL.to_numpy()[1:, 1:], {}, "b has 19 values, but there are 20"),
        (PLANTS, 1 - np.eye(20), {}, "All distances in b are equal"),
        ([1], [2], {}, "at least three"),
        (PLANTS, SOIL, {"given": 2 * SOIL}, "b and given are perfectly correlated"),
        (PLANTS, SOIL, {"strata": "Use"}, "the values themselves"),
        (PLANTS, SOIL, {"method": "cosine"}, "'pearson', 'spearman'"),
        (np.broadcast_to(1.0, 50_000 * 49_999 // 2), SOIL, {}, "50,000 rows would need"),
    ],
)
def test_bad_input(a, b, options, cause):
    with pytest.raises(pb.DataError, match=cause):
        pb.mantel(a, b, **options)


def assert_level(p_values):
    """Of 19 permutations, a p-value is 0.05 in one run of 20, and at most 0.5 in every other."""
    for level in (0.05, 0.5):
        low, high = stats.binom.interval(0.999, len(p_values), level)
        assert low <= np.count_nonzero(np.array(p_values) <= level + 1e-9) <= high


BLOCKS = np.arange(20) % 4


def test_envfit_holds_its_level_under_unequal_masses_and_in_strata():
    random, p_values = np.random.default_rng(2), []
    fit = pb.ca(DUNE * np.geomspace(1, 30, 20)[:, None])
    blocks = pd.qcut(fit.rows["dim1"], 4, labels=False).to_numpy()
    for seed in range(20):
        numbers = random.exponential(size=(20, 20)) + blocks[:, None]
        levels = dict.fromkeys(range(10, 20), "category")
        values = pd.DataFrame(np.c_[numbers[:, :10], numbers[:, 10:] // 1], DUNE.index).astype(
            levels
        )
        found = pb.envfit(fit, values, permutations=19, strata=blocks, random_state=seed)
        p_values += found.drop_duplicates("variable")["p_value"].tolist()
    assert_level(p_values)


@pytest.mark.parametrize("name", ["mantel", "partial", "procrustes"])
def test_the_tests_of_two_tables_hold_their_level_in_strata(name):
    random, p_values = np.random.default_rng(3), []
    for seed in range(100):
        a, b, c = random.normal(size=(3, 20, 2)) + BLOCKS[:, None]
        options = {"permutations": 19, "strata": BLOCKS, "random_state": seed}
        if name == "procrustes":
            test = pb.procrustes(a, b).test(**options)
        else:
            given = pdist(b + c) if name == "partial" else None
            test = pb.mantel(pdist(a), pdist(b), given=given, **options)
        p_values.append(test["p_value"][0])
    assert_level(p_values)


@pytest.mark.parametrize("blur", [0.0, 1e-7, 1.0])
@pytest.mark.parametrize("partial", [False, True])
def test_mantel_places_near_ties_as_double_precision_does(blur, partial):
    random, upper = np.random.default_rng(3), np.triu_indices(9, 1)
    a, b, c = (squareform(random.integers(1, 3, 36) + blur * random.random(36)) for _ in range(3))
    orders = np.array([random.permutation(9) for _ in range(300)])

    def statistic(order):
        r = np.corrcoef([a[np.ix_(order, order)][upper], b[upper], c[upper]])
        rest = (1 - r[0, 2] ** 2) * (1 - r[1, 2] ** 2)
        return (r[0, 1] - r[0, 2] * r[1, 2]) / np.sqrt(rest) if partial else r[0, 1]

    beyond = sum(statistic(order) >= statistic(np.arange(9)) - 1e-9 for order in orders)
    found = pb.mantel(a, b, given=c if partial else None, permutations=orders)
    assert found["p_value"].item() == (1 + beyond) / 301
