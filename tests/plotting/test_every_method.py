"""Each method's default map and report, on the bundled data or else on the contract's."""

import html

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pybiplot as pb
from pybiplot._methods.table import METHODS
from pybiplot.datasets import load
from tests.contract.cases import PLAIN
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


def test_the_report_says_how_to_read_the_map_and_holds_the_tests(fit, tmp_path):
    text = html.unescape(fit.report(tmp_path / "r.html", interactive=False).read_text("utf-8"))
    assert METHODS[fit.glance()["method"][0]].reading in text
    for name in ("test", "manova"):
        for value in getattr(fit, name, {"p_value": []})["p_value"]:
            assert f">{value:.5g}<" in text
    assert ">nan<" not in text and not plt.get_fignums()
