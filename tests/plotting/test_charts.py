"""The broken stick, the stress, the Procrustes, block and Venn charts, and charts in Plotly."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot._plotting import charts, scree
from pybiplot._plotting.interactive.draw import draw
from pybiplot._plotting.medium import Medium
from pybiplot._tools.cluster.plot import tree_scene
from tests.plotting import drawn
from tests.plotting.drawn import artists, labels, lines, points
from tests.plotting.test_interactive import plotly, traces  # noqa: F401

DUNE, ENV, ARRESTS = map(pb.datasets.load, ("dune", "dune_env", "usarrests"))


def stick(fit):
    return lines(fit.plot_scree(broken_stick=True), "broken stick")[0][:, 1]


def test_the_broken_stick_is_vegans():
    """bstick(rda(USArrests, scale=TRUE)) and bstick(cca(dune)), over their total inertias."""
    assert_allclose(stick(pb.pca(ARRESTS)), [0.5208333333, 0.2708333333, 0.1458333333, 0.0625])
    assert_allclose(stick(pb.ca(DUNE))[:3], [0.1867231398, 0.1340915609, 0.1077757714])


def test_the_stick_has_a_piece_for_each_dimension_even_if_few_were_found():
    fit = pb.pca(drawn.numbers(1500, 1300))
    assert len(fit.spectrum) < 100
    assert stick(fit)[0] == pytest.approx(sum(1 / k for k in range(1, 1301)) / 1300)


def test_where_that_is_unknown_the_advice_works():
    data = drawn.numbers(700, 40).abs()
    with pytest.raises(pb.DataError, match="n_components=None"):
        stick(pb.pcoa(data, distance="bray", correction="sqrt"))
    whole = pb.pcoa(data, distance="bray", correction="sqrt", n_components=None)
    assert stick(whole)[0] == pytest.approx(sum(1 / k for k in range(1, 700)) / 699)


@pytest.mark.parametrize(
    "fit",
    [
        pb.rda(DUNE, ENV[["A1", "Use"]]),
        pb.factor_analysis(drawn.numbers(60, 6)),
        pb.mds(DUNE, distance="bray"),
    ],
    ids=["rda", "factors", "nmds"],
)
def test_some_maps_have_no_stick(fit):
    with pytest.raises(pb.DataError, match="broken stick"):
        stick(fit)


def test_the_scree_of_an_nmds_is_its_stress():
    """metaMDS(dune, k=2)$stress is 0.1183186."""
    ax = pb.mds(DUNE, distance="bray").plot_scree()
    heights = [bar.get_height() for bar in ax.patches]
    assert heights[1] == pytest.approx(0.1183186, abs=1e-6) and (np.diff(heights) < 0).all()
    assert heights[2] == pytest.approx(
        pb.mds(DUNE, distance="bray", n_components=3).stress, abs=2e-3
    )
    assert ax.get_ylabel() == "Kruskal's stress-1" and "0.118" in labels(ax, "tick label")


def test_procrustes_arrows_run_from_the_aligned_points_to_the_target():
    match = pb.procrustes(pb.pca(DUNE, n_components=3), pb.ca(DUNE, n_components=3))
    ax = match.plot(dims=(3, 1))
    [steps] = lines(ax, "steps")
    assert_allclose(steps[::3], match.aligned[["dim3", "dim1"]])
    assert_allclose(points(ax, "arrow head"), match.target[["dim3", "dim1"]])
    assert f"m² = {match.statistic:.3f}" in drawn.caption(ax)
    drawn.assert_legible(match.plot(dims=1))


@pytest.mark.parametrize("dims", [["dim1", "dim2"], ["dim2"]])
def test_blocks_lie_at_their_inertias(dims):
    blocks = {"soil": ["A1", "Moisture"], "farm": ["Management", "Manure"], "use": ["Use"]}
    fit = pb.mfa(ENV, blocks, supplementary="Use")
    shown = labels(ax := fit.plot_blocks(dims=[int(dim[-1]) for dim in dims]))
    assert_allclose([shown[name].xy[: len(dims)] for name in blocks], fit.blocks[dims])
    assert [len(each.get_facecolors()) for each in artists(ax, "blocks")] == [2, 0]


@pytest.mark.parametrize("width", [None, 60, 45])
@pytest.mark.parametrize("count", [2, 3, 4])
def test_each_fraction_is_printed_within_just_its_own_sets(count, width):
    parts = pb.varpart(DUNE, {name: ENV[[name]] for name in ENV.columns[:count]})
    if width is None:
        ax = pb.plot_varpart(parts.iloc[::-1])
    else:
        [ax] = pb.figure(lambda ax: pb.plot_varpart(parts, ax=ax), width=width).axes
    shown = labels(ax)
    assert set(ENV.columns[:count]) <= set(shown)
    edges = dict(zip(ENV.columns, map(Path, drawn.shapes(ax, "sets")), strict=False))
    found = {}
    for text in artists(ax, "label")[count:]:
        centre = ax.transData.inverted().transform(
            text.get_window_extent().get_points().mean(axis=0)
        )
        sets = tuple(name for name, edge in edges.items() if edge.contains_point(centre))
        found[sets] = float(text.get_text().split()[-1].replace("−", "-"))
    assert found == pytest.approx(
        dict(zip(parts["sets"], parts["adjusted_r2"], strict=True)), abs=5e-4
    )
    assert len(found) == sum(1 for size in range(count + 1) for _ in combinations(edges, size))


def test_the_venn_diagram_needs_the_whole_frame():
    parts = pb.varpart(DUNE, {"soil": ENV[["A1"]], "use": ENV[["Use"]]})
    for frame in (parts[:-1], parts.drop(columns="sets"), ENV, None):
        with pytest.raises(pb.DataError, match=r"what pybiplot\.varpart returned"):
            pb.plot_varpart(frame)


def test_plotly_draws_the_same_charts(plotly):  # noqa: F811
    fit = pb.pca(ARRESTS)
    figure = draw(scree.scree(fit, None, True, Medium()))
    assert_allclose(traces(figure, "bars")[0].y, fit.spectrum / 4)
    assert_allclose(traces(figure, "broken stick")[0].y, stick(fit))
    figure = draw(charts.contributions(fit, None, None, 20, Medium()))
    ax = fit.plot_contributions()
    assert_allclose(traces(figure, "bars")[0].x, [bar.get_width() for bar in ax.patches])
    assert list(figure.layout.yaxis.ticktext) == [text.get_text() for text in ax.get_yticklabels()]
    clusters = pb.cluster(fit)
    figure = draw(tree_scene(clusters._view, clusters._partition, clusters._names, Medium()))
    corners = np.vstack([np.column_stack([own.x, own.y]) for own in traces(figure, "tree")])
    expected = np.vstack(artists(clusters.plot_tree(), "tree")[0].get_segments())
    drawn.assert_same_points(corners[~np.isnan(corners[:, 0])], expected)
