"""`Clusters.test` finds gaps and no others, and every account of the clusters opens with it."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pybiplot as pb
from benchmarks.gaps import CONTINUA, MIXTURES, Setting
from pybiplot._cli.command import main
from pybiplot._tools.cluster import valleys

IRIS = pb.datasets.load("iris")
NO_GAP, GAP = "There is no gap between the clusters", "There is a gap between the clusters"


def noise(rows=300, columns=4, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(rows, columns))).add_prefix("x")


def answers(rows, columns, levels, seed=0):
    codes = np.random.default_rng(seed).integers(levels, size=(rows, columns))
    return pd.DataFrame(codes).add_prefix("q").astype(str)


def plain_map(points, **options):
    return pb.pca(points, scale=None, n_components=np.shape(points)[1], **options)


def said(clusters, data=None):
    return " ".join(clusters.summary(data).split())


@pytest.mark.parametrize("name", CONTINUA)
def test_a_cloud_with_one_peak_has_a_gap_at_most_once_in_ten(name):
    samples = 60 if name == "Uniform" else 12  # which comes nearest to the level
    sizes = [(30, 2), (100, 1), (60, 10), (200, 3)]
    assert np.mean([Setting(*s, samples=samples).rate(CONTINUA[name]) for s in sizes]) <= 0.1


@pytest.mark.parametrize(
    "setting",
    [
        Setting(150, 1, samples=10),
        Setting(150, 10, samples=10),
        Setting(200, 2, 2, samples=10),
        Setting(200, 2, 9, samples=10),
        Setting(300, 2, kind="standardised", samples=10),
        Setting(200, 2, kind="weights of 1 to 5", samples=10),
        Setting(300, 2, kind="log-normal weights", samples=10),
        Setting(200, 2, kind="masses of `ca`", samples=10),
    ],
    ids=str,
)
def test_groups_5_sd_apart_have_a_gap_nine_times_in_ten(setting):
    assert np.mean([setting.rate(MIXTURES[name]) for name in ("Two groups", "Three")]) >= 0.9


@pytest.mark.parametrize("kind", ["weights of 1 to 5", "log-normal weights", "clustered survey"])
def test_the_level_holds_under_weights_and_in_a_clustered_sample(kind):
    assert Setting(200, 2, kind=kind, samples=60).rate(CONTINUA["Uniform"]) <= 0.1


def test_rows_that_are_alike_within_their_units_count_as_few():
    random, units = np.random.default_rng(0), np.arange(300) // 30
    points = random.uniform(size=(10, 2))[units] + random.normal(0, 0.01, (300, 2))
    assert pb.cluster(plain_map(points)).test()["p_value"].item() < 0.001
    design = pb.Survey(np.ones(300), psu=units)
    assert pb.cluster(plain_map(points, row_weights=design)).test()["p_value"].item() > 0.05


@pytest.mark.parametrize("shape", ["arch", "arms", "square"])
def test_many_rows_make_no_gap_of_a_continuums_shape(shape):
    random = np.random.default_rng(0)
    along = random.uniform(-1, 1, (12_000, 2))
    arch = np.column_stack([along[:, 0], 1.3 * along[:, 0] ** 2 + 0.1 * along[:, 1]])
    points = {"arch": arch, "arms": random.lognormal(size=along.shape), "square": along}[shape]
    assert pb.cluster(plain_map(points), 3).test()["p_value"].item() > 0.05


def test_a_small_group_is_found_beside_a_large_one():
    assert Setting(400, 2, samples=10).rate(MIXTURES["Two, 4 to 1"]) >= 0.9


def test_an_empty_valley_has_the_binomial_p_value():
    # Its stretch is three times as long as that round either group, which holds all 6 rows.
    points = np.add.outer([0.0, 1.0], np.linspace(-0.01, 0.01, 6)).reshape(-1, 1)
    [found] = valleys.valleys(valleys.DistinctPoints(points, np.ones(12)), np.repeat([0, 1], 6))
    assert stats.norm.sf(found.deviate) == pytest.approx(stats.binom.pmf(6, 6, 1 / 4) / 2)


def test_the_order_and_unit_of_the_rows_do_not_matter_and_weights_are_repeats():
    random = np.random.default_rng(3)
    points, counts = MIXTURES["Two groups"](random, (120, 2)), random.integers(0, 4, 120)
    found = pb.cluster(plain_map(points, row_weights=counts), 3).test()
    assert found.columns.tolist() == ["statistic", "p_value"] and 0 < found["p_value"].item() < 0.5
    repeated = 1e-9 * random.permutation(points.repeat(counts, axis=0))
    with pytest.warns(pb.DataWarning, match="distinct places"):
        pd.testing.assert_frame_equal(pb.cluster(plain_map(repeated), 3).test(), found)


@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
@pytest.mark.parametrize(
    ("points", "count"),
    [([[0.0], [1.0]], 2), ([[0.0], [0.0], [1.0], [1.0]], 2), (np.eye(3)[:, :2], 3)],
)
def test_so_few_rows_show_nothing(points, count):
    assert pb.cluster(plain_map(np.array(points)), count).test()["p_value"].item() > 0.05


@pytest.mark.usefixtures("blank_pictures")
def test_every_account_of_noise_opens_with_no_gap_and_still_describes(tmp_path, capsys):
    clusters = pb.cluster(pb.pca(noise()))
    assert said(clusters).startswith(NO_GAP) and "only segment a continuum" in said(clusters)
    assert "Cluster 1 (" in said(clusters) and " against " in said(clusters)
    assert re.sub("<.*?>", "", clusters._repr_html_()).startswith(NO_GAP)
    text = clusters.report(tmp_path / "a.md").read_text()
    assert text.split("Findings")[1].strip().startswith(NO_GAP)
    assert "To test for a gap" in text and "Tantrum, J." in text
    assert "0.001" not in text.split("What sets them apart")[1].split("Ward's tree")[0]
    noise().to_csv(tmp_path / "noise.csv", index=False)
    assert main([str(tmp_path / "noise.csv"), "--clusters", "3", "--out", str(tmp_path / "o")]) == 0
    printed = capsys.readouterr().out
    assert printed.index(NO_GAP) < printed.index("3 clusters of 300 rows")


@pytest.mark.usefixtures("blank_pictures")
def test_the_frame_prints_in_a_report_and_is_told_once(tmp_path):
    clusters = pb.cluster(pb.pca(IRIS.iloc[:, :4]), 3).renamed({3: "setosa"})
    assert "parts cluster setosa from clusters 1 and 2; some other" in said(clusters)
    for results in ([clusters.test()], [clusters, clusters.test()]):
        text = pb.report(results, tmp_path / "a.md").read_text()
        assert text.count(GAP) == text.count("To test for a gap") == 1
        assert "Test for a gap between the clusters" in text


def test_a_gap_within_a_cluster_is_told_as_that():
    points = np.random.default_rng(0).normal(size=(300, 1)) + np.repeat([0, 6, 12], 100)[:, None]
    clusters = pb.cluster(plain_map(np.vstack([points, [[1e3]]])), 2)
    assert "but it runs through cluster" in said(clusters)


CLUMPED = {
    "few answers": lambda: pb.mca(answers(300, 3, 3)),
    "a mixed table": lambda: pb.pcoa(noise(200, 2).join(answers(200, 1, 3)), distance="gower"),
    "a rating": lambda: plain_map(noise(600, 1).assign(stars=3 * (np.arange(600) % 5))),
    "a map of groups": lambda: pb.cva(noise(60, 54), np.arange(60) % 2, n_components=1),
}


@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
@pytest.mark.parametrize("name", CLUMPED)
def test_rows_that_clump_whatever_they_mean_have_no_gap_stated(name, tmp_path):
    clusters = pb.cluster(CLUMPED[name]())
    with pytest.warns(pb.DataWarning, match="whatever they mean"):
        frame = clusters.test()
    for text in (said(clusters), pb.report([frame], tmp_path / "a.md").read_text()):
        assert "a gap would be no finding" in text and "There is a gap" not in text


def test_classes_that_many_answers_agree_on_are_a_finding():
    random = np.random.default_rng(0)
    chances = 0.2 + 0.6 * random.integers(2, size=(300, 1))
    fit = pb.mca(pd.DataFrame(random.uniform(size=(300, 20)) < chances))
    assert said(pb.cluster(fit)).startswith(GAP)


def test_unrelated_columns_are_seldom_named_and_a_related_one_is():
    own = noise(150)
    clusters = pb.cluster(pb.pca(own))
    tables = (noise(150, 14, k).join(answers(150, 6, 4, k)) for k in range(1, 41))
    assert np.mean([" against " in clusters.summary(table) for table in tables]) <= 0.1
    related = noise(150, 19, 1).assign(age=clusters.labels.astype(int) + noise(150, 1, 99)["x0"])
    assert "high age" in said(clusters, related)


def test_a_small_cluster_gets_no_trait_from_a_skewed_columns_tail():
    clusters = pb.cluster(pb.pca(np.exp(noise(200))), 8)
    assert clusters.sizes.min() < 5
    tables = (np.exp(noise(200, 20, seed)) for seed in range(1, 31))
    assert np.mean([" against " in said(clusters, table) for table in tables]) <= 0.1


def test_a_surveys_clusters_count_respondents_and_weigh_their_shares():
    weights = np.where(IRIS["species"] == "setosa", 6_000.0, 1_000.0)
    clusters = pb.cluster(pb.pca(IRIS.iloc[:, :4], row_weights=pb.Survey(weights)), 2)
    assert sorted(clusters.sizes) == [50, 100]
    assert "2 clusters of 150 rows" in said(clusters) and "(50 rows, 75%)" in said(clusters)


@pytest.mark.parametrize("method", [pb.ca, lambda own: pb.pca(pb.standardize(own, "hellinger"))])
def test_the_arch_of_a_gradient_is_no_gap_but_a_break_in_it_is(method):
    random = np.random.default_rng(0)

    def chance(places):
        counts = random.poisson(20 * np.exp(-((places[:, None] - np.linspace(0, 10, 25)) ** 2) / 2))
        return pb.cluster(method(counts)).test()["p_value"].item()

    places = np.linspace(0, 10, 120)
    assert sum(chance(places) <= 0.05 for _ in range(10)) <= 1
    assert chance(places[np.abs(places - 5) > 1.2]) < 0.01
