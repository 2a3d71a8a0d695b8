import tracemalloc
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist, pdist, squareform

import pybiplot as pb
from pybiplot._design.p_values import adjusted
from pybiplot._design.scheme import Scheme
from r_reference.case import random_mixed
from tests.rounding import assert_same

MIXED = random_mixed(2, 60)
GROUPS = np.repeat(list("abcd"), [8, 22, 13, 17])


def squares_of(frame, **options):
    """The squared distances, from the rows of a biplot with every dimension."""
    options = {
        "scale": "range" if options.get("metrics") in ("gower", "famd") else "std",
        **options,
    }
    return squareform(pdist(pb.biplot(frame, n_components=None, **options).rows, "sqeuclidean"))


def pseudo_f(squares, groups):
    """Equations 5 and 6 of Gardner and others."""
    members = [groups == name for name in np.unique(groups)]
    within = sum(squares[np.ix_(m, m)].sum() / (2 * m.sum()) for m in members)
    total = squares.sum() / (2 * len(squares))
    return (total - within) / (len(members) - 1) / (within / (len(squares) - len(members)))


@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
@pytest.mark.parametrize("count", [3, 20])
@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize(
    "metrics",
    [None, "gower", "famd", {"mass": "clark", "length": lambda a, b: np.abs(a - b) ** 1.5}],
)
def test_every_route_gives_the_textbook_statistic(metrics, holes, count):
    random = np.random.default_rng(count)
    frame = MIXED.assign(grazed=MIXED["grazed"].astype("boolean"))
    frame = frame.mask(random.random(frame.shape) < 0.1 * holes)
    groups = random.permutation(np.minimum(np.arange(60) % (count + 1), count - 1))
    moves = np.array([random.permutation(60) for _ in range(5)])
    squares = squares_of(frame, metrics=metrics)
    by_column = pb.aod(frame, groups, metrics=metrics, missing="center", permutations=moves)
    by_matrix = pb.aod(np.sqrt(squares), groups, distance="precomputed", permutations=moves)
    for fit in (by_column, by_matrix):
        assert fit.test["pseudo_f"].item() == pytest.approx(pseudo_f(squares, groups))
        assert np.allclose(fit.permuted_f, [pseudo_f(squares[np.ix_(m, m)], groups) for m in moves])
        for first, second, f in fit.pairwise()[["group1", "group2", "pseudo_f"]].to_numpy()[:3]:
            rows = np.isin(groups, [first, second])
            assert f == pytest.approx(pseudo_f(squares[np.ix_(rows, rows)], groups[rows]))
    assert np.allclose(by_column.rows, by_matrix.rows)
    assert np.allclose(by_column.tidy("rows")["cos2"], by_matrix.tidy("rows")["cos2"])
    assert np.allclose(by_column.dispersion(), by_matrix.dispersion())
    assert by_column.classify().equals(by_matrix.classify())


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("metrics", [None, "gower"])
def test_the_map_is_that_of_the_means(metrics, weighted):
    fit = pb.aod(
        MIXED, GROUPS, metrics=metrics, weighted=weighted, n_components=None, permutations=0
    )
    scale = "range" if metrics else "std"
    whole = pb.biplot(MIXED, metrics=metrics, scale=scale, n_components=None).rows
    means = whole.groupby(GROUPS).mean()
    assert np.allclose(pdist(fit.centroids), pdist(means))
    assert np.allclose(fit.rows.groupby(GROUPS).mean(), fit.centroids)
    assert np.allclose(np.average(fit.centroids, 0, fit.sizes if weighted else None), 0)
    assert fit.classify(MIXED).tolist() == means.index[cdist(whole, means).argmin(axis=1)].tolist()
    assert fit.variables["inertia"].sum() == pytest.approx(fit.total_inertia)
    assert np.allclose(fit.variables["predictivity"], 1)
    if weighted:
        assert fit.total_inertia == pytest.approx(fit.test["between"].item())


@pytest.mark.parametrize("metrics", [None, "gower"])
def test_a_map_that_spans_the_data_reads_them_back(metrics):
    frame = pd.DataFrame({"x": [0.0, 1, 5, 1, 5, 0, 0, 1, 5, 5, 5, 0], "y": list("uvwwuvuuvwww")})
    groups = [0, 1, 2, 3, 4, 5, 0, 0, 0, 1, 1, 0]
    fit = pb.aod(frame, groups, metrics=metrics, n_components=None, permutations=0)
    pd.testing.assert_frame_equal(fit.inverse_transform(), frame)
    assert np.allclose(fit.variables["adequacy"], 1)
    points = fit.trajectories.set_index("value").loc[frame["x"], "dim1"].to_numpy()
    assert np.allclose(
        points + fit.levels.set_index("level").loc[frame["y"], "dim1"], fit.rows["dim1"]
    )


def test_the_euclidean_distance_is_the_same_in_every_form():
    numbers = MIXED[["length", "mass", "count"]].astype(float)
    plain, new = pb.aod(numbers, GROUPS, scale=None, permutations=99), numbers[:5] + 1
    for distance in ("euclidean", lambda a, b: np.linalg.norm(a - b)):
        fit = pb.aod(numbers, GROUPS, distance=distance, permutations=99)
        assert np.allclose(fit.test, plain.test)
        assert np.allclose(fit.transform(new), plain.transform(new))
        assert np.allclose(fit.inverse_transform(), plain.inverse_transform())
        assert np.allclose(fit.axes()["dim1"], plain.axes()["dim1"])
    condensed = pb.aod(pdist(numbers), GROUPS, distance="precomputed", permutations=99)
    assert np.allclose(condensed.transform(cdist(new, numbers)), plain.transform(new))
    assert condensed.classify(cdist(new, numbers)).equals(plain.classify(new))


def test_two_far_groups_of_four_give_two_in_seventy():
    values = np.random.default_rng(0).normal(size=(8, 3)) + np.repeat([0, 100], 4)[:, None]
    for options in ({}, {"metrics": "gower"}, {"distance": "manhattan"}):
        fit = pb.aod(values, list("aaaabbbb"), n_components=1, **options)
        assert fit.test[["p_value", "permutations"]].to_numpy().tolist() == [[2 / 70, 70]]
        assert "exact" in fit.summary()


@pytest.mark.parametrize("strata", [None, np.array([0, 1, 0, 1, 1, 0, 1])])
def test_enumeration_equals_brute_force(strata):
    frame, groups = MIXED.iloc[:7, :2], np.array([0, 0, 1, 1, 2, 2, 2])
    moves = np.array(list(permutations(range(7))))
    if strata is not None:
        moves = moves[(strata[moves] == strata).all(axis=1)]
    squares = squares_of(frame)
    every = np.array([pseudo_f(squares, labels) for labels in np.unique(groups[moves], axis=0)])
    test = pb.aod(frame, groups, strata=strata).test
    assert test["permutations"].item() == len(every)
    assert test["p_value"].item() == np.mean(every >= pseudo_f(squares, groups) - 1e-9)


def test_random_arrangements_keep_to_their_strata():
    strata, labels = np.arange(60) % 7, np.arange(60) // 20
    design = Scheme(200, 0, strata).design(labels)
    drawn = np.vstack(list(design.batches("")))
    assert len(np.unique(drawn, axis=0)) == 200
    assert (np.sort(3 * strata + drawn, axis=1) == np.sort(3 * strata + labels)).all()


@pytest.mark.parametrize("blocked", [False, True])
def test_the_test_holds_its_level(blocked):
    """Where blocks shift the data and differ in their mix of groups, only strata keep the level."""
    random, trials = np.random.default_rng(1), 400
    blocks, groups = np.repeat([0, 1], 12), np.repeat([0, 1, 2, 0, 1, 2], [8, 2, 2, 2, 4, 6])
    p_values = []
    for trial in range(trials):
        frame = pd.DataFrame(random.lognormal(size=(24, 2)) + 5 * blocked * blocks[:, None])
        frame["soil"] = np.resize(["clay", "loam", "sand"], 24)[random.permutation(24)]
        options = {"strata": blocks if blocked else None, "random_state": trial}
        fit = pb.aod(frame, groups, metrics="gower", permutations=39, **options)
        p_values.append(fit.test["p_value"].item())
    low, high = stats.binom.interval(0.99, trials, 0.05)
    assert low <= np.count_nonzero(np.array(p_values) <= 0.05) <= high
    assert np.mean(p_values) == pytest.approx(0.5125, abs=0.04)


def test_the_seed_settles_the_permutations():
    def drawn(seed):
        return pb.aod(MIXED, GROUPS, permutations=20, random_state=seed).permuted_f

    assert_same(drawn(1), drawn(1))
    assert not np.allclose(drawn(1), drawn(2))
    assert_same(drawn(np.random.default_rng(4)), drawn(np.random.default_rng(4)))


def test_adjustments():
    p = np.array([0.04, 0.01, 0.03, 0.5])
    assert np.allclose(adjusted(p, "holm"), [0.09, 0.04, 0.09, 0.5])
    assert np.allclose(adjusted(p, "bonferroni"), [0.16, 0.04, 0.12, 1])
    assert np.allclose(adjusted(p, "fdr"), stats.false_discovery_control(p))
    pairs = pb.aod(MIXED, GROUPS, permutations=99).pairwise(adjust="fdr")
    assert np.allclose(pairs["p_adjusted"], stats.false_discovery_control(pairs["p_value"]))


def test_dispersion_of_one_column_is_levenes_test():
    found = pb.aod(MIXED[["mass"]], GROUPS, n_components=1, permutations=99).dispersion()
    levene = stats.levene(*(part for _, part in MIXED["mass"].groupby(GROUPS)), center="mean")
    assert np.allclose(found[["f", "p_anova"]], levene)


def test_no_square_matrix_is_formed():
    frame = random_mixed(0, 20_000)
    tracemalloc.start()
    fit = pb.aod(frame, np.arange(20_000) % 3, metrics="gower", permutations=19)
    found = fit.test, fit.pairwise(), fit.dispersion()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [table["permutations"].max() for table in found] == [19] * 3
    assert peak < 20_000**2 / 8


def test_long_tests_show_progress(monkeypatch):
    shown = []
    monkeypatch.setattr(
        "pybiplot._design.scheme.progress", lambda steps, what: shown.append(len(steps)) or steps
    )
    assert len(pb.aod(MIXED, GROUPS, permutations=40_000).permuted_f) == 40_000
    assert shown[0] > 1


def test_groups_without_any_spread():
    fit = pb.aod(np.repeat([[0.0, 1], [1, 0], [3, 3]], 3, axis=0), np.repeat([0, 1, 2], 3))
    assert fit.test[["within", "r2", "pseudo_f"]].to_numpy().tolist() == [[0, 1, np.inf]]
    assert fit.test["p_value"].item() == 6 / 1680
    with pytest.raises(pb.DataError, match="equally far"):
        fit.dispersion()


def test_a_matrix_loses_the_rows_that_have_no_group():
    matrix = pb.distances(MIXED)
    groups = pd.Series(GROUPS).mask(np.arange(60) == 3)
    with pytest.warns(pb.DataWarning, match="Dropped 1 row"):
        fit = pb.aod(matrix, groups[::-1], distance="precomputed", permutations=9)
    rest = matrix.drop(index=3, columns=3)
    assert_same(fit.test, pb.aod(rest, groups, distance="precomputed", permutations=9).test)
    assert np.allclose(fit.transform(matrix).drop(index=3), fit.rows)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strata": GROUPS}, "single group"),
        ({"permutations": -1}, "whole number"),
        ({"permutations": [np.arange(1, 61)]}, "0 to 59"),
        ({"permutations": [np.arange(60)[::-1]], "strata": np.arange(60) % 2}, "between strata"),
        ({"random_state": "x"}, "random_state"),
        ({"distance": "gower", "metrics": "gower"}, "cannot be combined with metrics"),
        ({"distance": "nearest"}, "precomputed"),
        ({"distance": "precomputed"}, "square"),
        ({"weights": {"mass": 0}}, "'mass'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.aod(MIXED, GROUPS, **options)


def test_too_many_rows_for_a_whole_row_distance():
    with pytest.raises(pb.DataError, match=r"GB.*per-column metrics"):
        pb.aod(np.arange(80_000.0).reshape(-1, 2), np.arange(40_000) % 3, distance="euclidean")


@pytest.mark.parametrize("options", [{"strata": "grazed"}, {"distance": "gower"}])
def test_crosscheck_uses_the_fits_own_permutations(options, need_r):
    need_r("cluster", "vegan")
    frame = MIXED.assign(site=GROUPS)
    fit = pb.aod(frame, "site", permutations=199, **options)
    assert pb.r.crosscheck(fit, frame)["agrees"].all()
    assert not pb.r.crosscheck(fit, frame.assign(site=np.roll(GROUPS, 1)))["agrees"].all()


def test_pine(paper_data):
    pine = paper_data("pine.csv")
    fit = pb.aod(pine, "species", permutations=199_999)
    assert fit.test.round(2)[["total", "between", "within"]].iloc[0].tolist() == [
        280,
        84.67,
        195.33,
    ]
    assert fit.test["p_value"].item() < 0.0001
    assert fit.glance()["quality"].item() == pytest.approx(0.758006, abs=5e-7)
    # The paper's 0.1966 has a standard error of 0.004, and so has ours.
    assert pb.aod(pine, "species", scale=None).test["p_value"].item() == pytest.approx(
        0.1966, abs=0.015
    )
