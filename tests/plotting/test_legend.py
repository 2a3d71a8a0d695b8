"""The legend is an ordinary one, and sizes follow rcParams."""

import io

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import seaborn as sns

import pybiplot as pb
from tests.plotting import drawn
from tests.plotting.drawn import artists, labels

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
USES = ["Hayfield", "Haypastu", "Pasture"]


def test_matplotlib_and_seaborn_can_make_it_anew():
    ax = pb.ca(DUNE).plot(hue=ENV["Use"], style=ENV["Management"], hull=True, bag=0.5)
    before = drawn.legend(ax)
    assert ax.get_legend_handles_labels()[1] == before and before[:4] == ["Use", *USES]
    for move in (lambda: ax.legend(loc="upper left"), lambda: sns.move_legend(ax, "lower right")):
        move()
        shown, box = labels(ax), ax.get_legend().get_window_extent()
        assert drawn.legend(ax) == before and ax.get_legend().texts[0].get_fontweight() == "bold"
        assert ax.bbox.contains(*box.p0) and len(shown) > 20
        assert not any(text.get_window_extent().overlaps(box) for text in shown.values())


def test_a_legend_that_was_left_off_can_be_asked_for():
    ax = pb.ca(DUNE).plot(hue=ENV["Use"], legend=False)
    assert ax.get_legend() is None
    assert [text.get_text() for text in ax.legend().texts] == USES


@pytest.mark.parametrize(
    "move",
    [
        lambda ax: ax.legend(),
        lambda ax: ax.legend(bbox_to_anchor=(1, -0.2)),
        pytest.param(
            lambda ax: sns.move_legend(ax, "best"),
            marks=pytest.mark.xfail(
                mpl.__version_info__ < (3, 10),
                reason="It hands the texts to Legend, which drops those that begin with _.",
                strict=True,
            ),
        ),
    ],
)
def test_text_stays_text_in_a_new_legend(move):
    ax = pb.pca(drawn.numbers(5, 3)).plot(hue=np.array(drawn.HOSTILE))
    move(ax)
    ax.figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
    assert set(drawn.HOSTILE) <= set(drawn.legend(ax))


def test_it_lists_nothing_that_labels_already_say():
    fit = pb.ca(DUNE)
    assert (
        fit.plot(overlay=pb.envfit(fit, ENV[["A1", "Management"]], permutations=0)).get_legend()
        is None
    )
    assert pb.rda(DUNE, ENV, formula="A1 + Management").plot().get_legend() is None
    assert drawn.legend(pb.biplot(ENV).plot()) == ["Variables", "Use"]  # whose levels stand bare
    named = pb.ca(DUNE.rename_axis(index="sites", columns="species"))
    assert drawn.legend(named.plot()) == ["sites", "species"]
    assert drawn.legend(fit.plot(names={"Rows": "Plots", "Columns": "Taxa"})) == ["Plots", "Taxa"]


def sizes(ax):
    ax.figure.canvas.draw()
    texts = [artists(ax, "label")[0], *artists(ax, "caption"), ax.xaxis.label]
    texts += [ax.get_xticklabels()[0], ax.get_legend().texts[0]]
    marker, line = (
        artists(ax, "rows")[0].get_sizes()[0] ** 0.5,
        artists(ax, "arrow")[0].get_linewidth(),
    )
    return np.array([*(text.get_fontsize() for text in texts), marker, line])


@pytest.mark.parametrize("factor", [0.7, 1.8])
def test_sizes_follow_rcparams(factor):
    fit, options = pb.pca(DUNE), {"hue": ENV["Use"]}
    usual = sizes(fit.plot(**options))
    with mpl.rc_context(
        {n: factor * mpl.rcParams[n] for n in ("font.size", "lines.markersize", "lines.linewidth")}
    ):
        ax = fit.plot(**options)
        assert sizes(ax) == pytest.approx(factor * usual)
        drawn.assert_legible(ax)
        drawn.assert_within_figure(ax)
        assert artists(fit.plot(point_size=5), "rows")[0].get_sizes()[0] == pytest.approx(25)


def test_letters_are_drawn_as_matplotlib_draws_text():
    """With an edge round its outlines, LT read as IT at 100 dpi."""
    data = pd.DataFrame([[0, 0], [1, 3], [4, 1]], ["LT", "IT", "EE"])
    ax = pb.pca(data).plot(variables=[])
    shown = labels(ax)
    ours = np.array(ax.figure.canvas.buffer_rgba())
    ax.figure.set_layout_engine("none")
    for name, text in shown.items():
        look = {
            "size": text.get_fontsize(),
            "color": text.get_color(),
            "ha": "center",
            "va": "center",
        }
        text.set_alpha(0)
        ax.annotate(name, text.xy, text.xyann, textcoords="offset points", **look)
    ax.figure.canvas.draw()
    assert (np.array(ax.figure.canvas.buffer_rgba()) == ours).all()
