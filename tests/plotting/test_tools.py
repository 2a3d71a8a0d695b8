"""Confidence regions, clusters and the noise of a parallel analysis are drawn where they belong."""

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._report.folder import write_results
from r_reference.case import quietly, random_mixed
from tests.plotting import drawn
from tests.plotting.drawn import (
    artists,
    assert_same_points,
    caption,
    hostile_frame,
    lines,
    points,
    shapes,
)

ARRESTS, SMOKE, IRIS = map(pb.datasets.load, ("usarrests", "smoke", "iris"))
MIXED = random_mixed(1, 300)
LEVELS = MIXED[["grade", "soil", "grazed"]]


def regions(fit, data, **options):
    """The bootstrap, the scene, and its regions' centres and half-axes, found from the outlines."""
    found = pb.bootstrap(fit, data, replicates=60)
    scene = drawn.scene(fit, confidence=found, **options)
    outlines = [layer.xy for layer in scene.marks if layer.role == "bootstrap"]
    half_axes = [np.sqrt(2 * np.linalg.eigvalsh(np.cov(xy.T, ddof=0))) for xy in outlines]
    return found, scene, np.mean(outlines, axis=1), np.array(half_axes)


@pytest.mark.parametrize(
    ("fit", "data", "options", "parts", "stretch"),
    [
        (pb.mca(LEVELS), LEVELS, {}, ["levels"], 1),
        (pb.mca(LEVELS), LEVELS, {"levels": "means", "ellipse_level": 0.5}, ["level_means"], 1),
        (pb.pca(ARRESTS), ARRESTS, {"stretch": 2}, ["columns"], 2),
        (pb.biplot(MIXED), MIXED, {"axes": "interpolative"}, ["levels", "trajectories"], 6),
        (pb.ca(20 * SMOKE), 20 * SMOKE, {}, ["rows", "columns"], 1),
    ],
)
def test_the_ellipses_are_those_of_the_frames(fit, data, options, parts, stretch):
    found, _, centres, half_axes = regions(fit, data, **options)
    expected = pd.concat(
        [found.ellipses(part, options.get("ellipse_level", 0.95)) for part in parts]
    )
    assert_same_points(centres, stretch * expected[["dim1", "dim2"]])
    assert_same_points(half_axes, stretch * expected[["minor", "major"]])


def test_regions_follow_the_scaling_of_a_map():
    for fit, data, part, options in (
        (pb.mca(LEVELS), LEVELS, "levels", {"map": "rowprincipal"}),
        (pb.ca(50 * SMOKE), 50 * SMOKE, "columns", {"map": "rowprincipal", "rows": False}),
    ):
        found, _, _, half_axes = regions(fit, data, **options)
        own = found.ellipses(part)
        areas = own["major"] * own["minor"] / np.sqrt(fit.eigenvalues["eigenvalue"].prod())
        np.testing.assert_allclose(np.sort(half_axes.prod(axis=1)), np.sort(areas))


def test_a_regression_arrow_moves_as_refits_do():
    fit, random = pb.biplot(IRIS), np.random.default_rng(0)
    _, scene, centres, half_axes = regions(
        fit, IRIS, variables=["sepal_width"], stretch=1, levels="means"
    )
    [arrow] = [layer.xy for layer in scene.marks if layer.role == "arrow"]
    np.testing.assert_allclose(centres, arrow[1:])
    tips = []
    for rows in random.integers(150, size=(30, 150)):
        sample = IRIS.iloc[rows]
        scores = pb.procrustes(fit.rows.iloc[rows], fit.refit(sample), scale=False).aligned
        scores, values = scores - scores.mean(), sample["sepal_width"]
        slopes = np.linalg.lstsq(scores, values, rcond=None)[0]
        tips.append(slopes / np.linalg.norm(slopes) * np.corrcoef(scores @ slopes, values)[0, 1])
    assert half_axes.max() == pytest.approx(
        2.5 * np.linalg.eigvalsh(np.cov(np.transpose(tips)))[1] ** 0.5, rel=0.35
    )


def test_both_back_ends_and_one_dimension():
    fit = pb.pca(ARRESTS)
    found = pb.bootstrap(fit, ARRESTS, replicates=30)
    ax = fit.plot(confidence=found, labels=False)
    assert "95% confidence regions, from a total bootstrap of 30 replicates" in caption(ax)
    traces = [t for t in fit.plot_interactive(confidence=found).data if t.meta == "bootstrap"]
    assert_same_points(
        np.vstack([np.c_[t.x, t.y][:-1] for t in traces]), np.vstack(shapes(ax, "bootstrap"))
    )
    bars = lines(fit.plot(confidence=found, dims=2, stretch=1, labels=False), "bootstrap")
    expected = found.ellipses("columns", dims=2)
    ends = expected[["dim2"]].to_numpy() + np.outer(expected["major"], [-1, 1])
    assert_same_points([xy[-2:, 0] for xy in bars], ends)


def test_the_caption_counts_the_points_without_a_region():
    data = LEVELS.assign(soil=["peat", *LEVELS["soil"][1:]])
    scene = quietly(regions, pb.mca(data), data)[1]
    assert "None is drawn for 1 point with too few cases." in scene.left_out


def test_what_is_not_of_this_fit_is_refused():
    fit, other = pb.pca(ARRESTS), pb.pca(ARRESTS.iloc[1:])
    with pytest.raises(pb.DataError, match="bootstrap of another fit"):
        other.plot(confidence=pb.bootstrap(fit, ARRESTS, replicates=5))
    with pytest.raises(pb.DataError, match='ellipse="confidence"'):
        fit.plot(confidence=0.95)
    with pytest.raises(pb.DataError, match="other eigenvalues"):
        other.plot_scree(parallel=pb.parallel_analysis(fit, ARRESTS))
    with pytest.raises(pb.DataError, match="parallel must be"):
        fit.plot_scree(parallel=True)


def test_the_scree_plot_shows_the_noise():
    found = pb.parallel_analysis(pb.pca(ARRESTS), ARRESTS)
    ax = pb.pca(ARRESTS, n_components=1).plot_scree(parallel=found)
    np.testing.assert_allclose(lines(ax, "noise")[0], found[["dim", "threshold"]] / [1, 4])
    assert "1 dimension stands out" in ax.get_legend().get_texts()[0].get_text()


def test_clusters_on_the_map_and_in_the_tree():
    found = pb.cluster(pb.pca(ARRESTS), consolidate=False)
    ax = found.plot(labels=False)
    assert_same_points(points(ax, "centroids"), found.centroids)
    assert [len(each.get_offsets()) for each in artists(ax, "rows")] == found.sizes.tolist()
    ax = found.plot_tree()
    tops = sorted({segment[1, 1] for segment in artists(ax, "tree")[0].get_segments()})
    np.testing.assert_allclose(tops[::-1], found.gains["proportion"])
    along = found.labels[[label.get_text() for label in ax.get_xticklabels()]]
    assert len(along) == 50 and np.count_nonzero(np.diff(along.to_numpy())) == len(found.sizes) - 1
    sizes = [int(t.get_text()) for t in pb.cluster(pb.biplot(MIXED)).plot_tree().get_xticklabels()]
    assert (len(sizes), sum(sizes)) == (30, 300)


def test_the_report_has_the_clusters_and_text_stays_text(tmp_path):
    found = pb.cluster(pb.biplot(hostile_frame()), 2)
    page = found.report(tmp_path / "report.html", interactive=False).read_text(encoding="utf-8")
    assert page.startswith("<!doctype html>") and "<script>" not in page
    assert "<h2>Clusters</h2>" in page and "Most typical:" in page
    assert 'alt="The tree, by Ward&#39;s method"' in page


def test_a_later_run_clears_the_clusters_files_away(tmp_path):
    fit = pb.pca(ARRESTS)
    found = pb.cluster(fit)
    write_results(tmp_path, lambda folder: (fit.export(folder), found.export(folder)))
    assert pd.read_csv(tmp_path / "clusters.csv")["cluster"].tolist() == found.labels.tolist()
    assert len(list(tmp_path.glob("cluster*"))) == 3
    fit.export(tmp_path)
    assert not list(tmp_path.glob("cluster*"))
