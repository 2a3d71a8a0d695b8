"""The dispersions of every two groups, and their boxplot."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.cbook import boxplot_stats
from numpy.testing import assert_allclose
from scipy import stats

import pybiplot as pb

IRIS = pb.datasets.load("iris").iloc[np.r_[:12, 50:70, 100:108]]


def test_each_pair_has_students_t():
    fit = pb.aod(IRIS, "species", permutations=99)
    found = fit.dispersion(center="median", pairwise=True, adjust="fdr")
    groups = fit.median_distances.groupby("group", observed=True)["distance"]
    tests = [stats.ttest_ind(a, b) for (_, a), (_, b) in combinations(groups, 2)]
    assert list(found) == ["group1", "group2", *fit.dispersion(), "p_adjusted"]
    expected = [[own.statistic**2, own.df, own.pvalue] for own in tests]
    assert_allclose(found[["f", "df2", "p_anova"]], expected)
    assert_allclose(found["p_adjusted"], stats.false_discovery_control(found["p_value"]))


def test_with_one_column_the_distances_are_from_the_plain_medians():
    fit = pb.aod(IRIS[["sepal_width", "species"]], "species", scale=None, n_components=1)
    medians = IRIS.groupby("species", observed=True)["sepal_width"].transform("median")
    assert_allclose(fit.median_distances["distance"], abs(IRIS["sepal_width"] - medians), atol=1e-8)
    assert fit.median_distances["group"].equals(fit.centroid_distances["group"])


def test_pairs_that_cannot_be_tested_do_not_count():
    groups = np.repeat(list("abcd"), [1, 2, 2, 35])
    with pytest.warns(pb.DataWarning, match="no p-value.*'a' and 'd', 'b' and 'c'"):
        found = pb.aod(IRIS.iloc[:, :4], groups, permutations=99).dispersion(pairwise=True)
    assert found["p_value"].isna().tolist() == [True] * 4 + [False] * 2
    assert found["p_adjusted"].min() == pytest.approx(min(2 * found["p_value"].min(), 1))


def test_the_level_holds():
    random, groups = np.random.default_rng(0), np.repeat(list("abc"), [12, 15, 18])
    tables = random.normal(size=(80, 45, 2))
    fits = (pb.aod(own, groups, permutations=19, random_state=random) for own in tables)
    runs = np.array([fit.dispersion(pairwise=True)["p_value"] for fit in fits])
    assert np.mean(runs <= 0.2) == pytest.approx(0.2, abs=3 * (0.16 / 80) ** 0.5)


@pytest.mark.parametrize("center", ["median", "centroid"])
def test_the_boxes_are_matplotlibs_of_the_repeated_rows(center):
    weights = pd.Series(np.arange(40) % 3 + 1, IRIS.index)
    fit = pb.aod(IRIS, "species", row_weights=weights, permutations=0)
    rows = getattr(fit, f"{center}_distances").loc[IRIS.index.repeat(weights)]
    ax = fit.plot_dispersion(center=center)
    assert [text.get_text() for text in ax.get_yticklabels()] == fit.sizes.index.tolist()
    groups = rows.groupby("group", observed=True)["distance"]
    lines = [line for line in ax.lines if line.get_gid() in ("whiskers", "medians")]
    for (_, own), whiskers, bar in zip(groups, lines[::2], lines[1::2], strict=True):
        [box] = boxplot_stats(own.to_numpy())
        drawn = [*whiskers.get_xdata()[[0, 1, 3, 4]], bar.get_xdata()[0]]
        assert_allclose(drawn, [box[name] for name in ("q1", "whislo", "q3", "whishi", "med")])


def test_the_boxplot_is_a_panel_in_the_users_words():
    data = IRIS.copy()
    data.attrs["labels"] = {"species": "Kind", ("species", "setosa"): "$5-$10"}
    [ax] = pb.figure(pb.aod(data, "species", permutations=0).plot_dispersion, width=85).axes
    assert (ax.get_ylabel(), ax.get_yticklabels()[0].get_text()) == ("Kind", "$5-$10")
