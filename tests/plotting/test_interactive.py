import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from conftest import imported
from tests.plotting import drawn


@pytest.fixture
def plotly():
    imported("plotly")


def traces(figure, role):
    return [trace for trace in figure.data if trace.meta == role]


def points(figure, role):
    return np.vstack([np.column_stack([trace.x, trace.y]) for trace in traces(figure, role)])


def test_positions_and_hover_match_the_frames(plotly, env):
    fit = pb.biplot(env, n_components=3)
    figure = fit.plot_interactive(dims=(3, 1), hue="Use", size="A1", hull=True, regions="Use")
    assert_allclose(points(figure, "levels"), 5 * fit.levels[["dim3", "dim1"]])
    assert_allclose(points(figure, "trajectory"), 5 * fit.trajectories[["dim3", "dim1"]])
    hovers = [text for trace in traces(figure, "rows") for text in trace.hovertext]
    assert len(hovers) == 20
    for place, hover in zip(points(figure, "rows"), hovers, strict=True):
        label = int(hover.removeprefix("<b>").partition("<")[0])
        assert_allclose(place, fit.rows.loc[label, ["dim3", "dim1"]])
        assert f"Management: {env.loc[label, 'Management']}" in hover
    assert figure.layout.yaxis.scaleanchor == "x"


def test_every_variable_has_a_switch_for_all_that_it_draws(plotly):
    data = pb.datasets.load("usarrests")
    figure = pb.biplot(data).plot_interactive()
    switches = {trace.name: trace.legendgroup for trace in figure.data if trace.showlegend}
    for name in data:
        roles = {trace.meta for trace in figure.data if trace.legendgroup == switches[name]}
        assert roles >= {"axis", "ticks", "tick label", "label"}
    assert not pb.biplot(data).plot_interactive(legend=False).layout.showlegend


def test_many_rows_make_a_small_figure(plotly):
    figure = pb.biplot(drawn.numbers(100_000, 3)).plot_interactive()
    assert len(figure.layout.images) == 1 and not traces(figure, "rows")
    assert len(figure.to_json()) < 500_000


def test_without_plotly_the_error_names_the_extra(env, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    with pytest.raises(ImportError, match='"interactive" extra'):
        pb.biplot(env).plot_interactive()


def in_space(figure, role):
    return np.vstack([np.column_stack([own.x, own.y, own.z]) for own in traces(figure, role)])


def test_three_dimensions_make_a_map_that_turns(plotly, env):
    fit, dims = pb.biplot(env, n_components=4), ["dim4", "dim1", "dim2"]
    figure = fit.plot_interactive(dims=(4, 1, 2), hue="Use", variables=list(env), spider=True)
    assert {trace.type for trace in figure.data} == {"scatter3d"}
    drawn.assert_same_points(in_space(figure, "rows"), fit.rows[dims])
    drawn.assert_same_points(in_space(figure, "levels"), fit.level_means[dims])
    slopes = np.linalg.lstsq(fit.rows[dims], env["A1"] - env["A1"].mean(), rcond=None)[0]
    tip = in_space(figure, "arrow")[1]
    assert_allclose(tip / np.linalg.norm(tip), slopes / np.linalg.norm(slopes))
    box = figure.layout.scene
    scales = [box.aspectratio[name] / np.ptp(box[f"{name}axis"].range) for name in "xyz"]
    assert_allclose(scales, scales[0])
    assert box.zaxis.title.text.startswith("Dimension 2")


@pytest.mark.parametrize(
    "options",
    [
        {"hull": True},
        {"ellipse": "se"},
        {"regions": "Use"},
        {"surface": "A1"},
        {"axes": "predictive"},
    ],
)
def test_what_needs_a_plane_is_refused_there(plotly, env, options):
    fit = pb.biplot(env, n_components=3)
    with pytest.raises(pb.DataError, match="drawn in a plane"):
        fit.plot_interactive(dims=(1, 2, 3), **options)
    assert fit.plot_interactive(dims=(1, 2), **options).data
