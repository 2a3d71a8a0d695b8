"""Each method's default map and report, on the bundled data or else on the contract's."""

import html

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pybiplot as pb
from pybiplot._methods.table import METHODS
from pybiplot.datasets import load
from tests.contract.cases import CASES, GROUPS, PLAIN
from tests.plotting import drawn
from tests.plotting.test_interactive import plotly, points  # noqa: F401

FITS = {
    "biplot": lambda: pb.biplot(load("dune"), distance="braycurtis"),
    "pca": lambda: pb.pca(load("usarrests")),
    "pcoa": lambda: pb.pcoa(load("eurodist"), correction="cailliez"),
    "mds": lambda: pb.mds(load("eurodist"), n_starts=2),
    "ca": lambda: pb.ca(load("dune")),
    "mca": lambda: pb.mca(load("dune_env").drop(columns="A1")),
    "binary": lambda: pb.binary(load("dune") > 0),
    "factor_analysis": lambda: pb.factor_analysis(drawn.numbers(60, 6)),
    "cva": lambda: pb.cva(load("iris"), "species"),
    "aod": lambda: pb.aod(load("dune_env"), "Management", permutations=99),
}
pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")


@pytest.fixture(scope="module", params=METHODS)
def fit(request):
    return FITS.get(request.param, PLAIN[request.param].fit)()


def test_the_map_is_legible_and_has_the_rows_where_they_are(fit):
    ax = fit.plot()
    drawn.assert_same_points(drawn.points(ax, "rows"), fit.rows)
    drawn.assert_legible(ax)
    drawn.assert_within_figure(ax)


def test_the_interactive_map_takes_a_plane_and_groups(fit, plotly):  # noqa: F811
    hue = np.arange(len(fit.rows)) % 2
    figure = fit.plot_interactive(dims=(2, 1), hue=hue, hull=True)
    drawn.assert_same_points(points(figure, "rows"), fit.rows[["dim2", "dim1"]])
    assert [trace.meta for trace in figure.data].count("hull") == 2


@pytest.mark.usefixtures("coarse_pictures")
def test_the_report_says_how_to_read_the_map_and_holds_the_tests(fit, tmp_path):
    text = html.unescape(fit.report(tmp_path / "r.html", interactive=False).read_text("utf-8"))
    assert METHODS[fit.glance()["method"][0]].reading in text
    for name in ("test", "manova"):
        for value in getattr(fit, name, {"p_value": []})["p_value"]:
            assert ("><0.001<" if value < 0.001 else f">{value:.3f}<") in text
    assert ">nan<" not in text and not plt.get_fignums()


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_options_work_together_in_any_number_of_dimensions(case, plotly):  # noqa: F811
    """With weights where the method has them, of which one is 0."""
    weighted = "row_weights" in METHODS[case.method].options
    own = {"row_weights": np.arange(24) % 4} if weighted else {}
    fit = case.fit(n_components=2 if case.method == "factor_analysis" else 3, **own)
    options = {
        "hue": GROUPS,
        "spider": True,
        "paths": np.arange(24) // 4,
        "top": 3,
        "min_cos2": 0.01,
    }
    options |= {"text": GROUPS.str[0], "names": {"u": "You"}, "point_size": 4}
    if len(fit.variables):
        options["column_hue"] = {"u": "first", "v": "first", "w": "second"}
    for count in range(1, fit.rows.shape[1] + 1):
        figure = fit.plot_interactive(dims=range(1, count + 1), **options)
        along = np.concatenate([trace.x for trace in figure.data if trace.meta == "rows"])
        np.testing.assert_allclose(np.sort(along), np.sort(fit.rows["dim1"]), atol=1e-12)
    assert "Lines join rows" in fit.caption(**options)


def test_every_method_has_facets_for_print(fit):
    halves = np.arange(len(fit.rows)) % 2
    figure = fit.plot_facets(halves, width=180, hull=True)
    for half, ax in enumerate(figure.axes):
        drawn.assert_same_points(drawn.points(ax, "rows"), fit.rows[halves == half])
    drawn.assert_legible(*figure.axes)
