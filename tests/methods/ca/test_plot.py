import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot._methods.ca.points import MAPS
from tests.plotting.drawn import scene

DUNE, SMOKE = pb.datasets.load("dune"), pb.datasets.load("smoke")


def places(scene, role):
    return np.vstack([layer.xy for layer in scene.marks if layer.role == role])


@pytest.mark.parametrize("name", MAPS)
def test_a_map_draws_its_own_coordinates_for_old_and_new_points(name):
    fit = pb.ca(SMOKE, n_components=3)
    drawn = scene(fit, map=name, dims=(3, 1), new=SMOKE, new_columns=SMOKE)
    for part, roles in [("rows", ["rows", "new"]), ("columns", ["columns", "new columns"])]:
        for role in roles:
            assert_allclose(places(drawn, role), fit.coordinates(part, name)[["dim3", "dim1"]])


def test_labels_are_limited_to_and_sized_by_contribution():
    fit = pb.ca(DUNE)
    shares = fit.tidy("variables").groupby("label")["coordinate"].sum()
    shares = shares.sort_values(ascending=False) / shares.sum()
    drawn = scene(fit, labels=False, min_contribution=0.05, size_labels=True)
    assert [label.text for label in drawn.labels] == shares.index[shares >= 0.05].tolist()
    assert (np.diff([label.size for label in drawn.labels]) < 0).all()
    assert len(places(drawn, "columns")) == 30
    top = scene(fit, labels=False, column_labels=3)
    assert [label.text for label in top.labels] == shares.index[:3].tolist()


def test_benthos_figure_1(paper_data):
    fit = pb.ca(paper_data("benthos.csv", index_col=0))
    drawn = scene(fit, map="rowprincipal", labels=False, min_contribution=0.01)
    assert [label.text for label in drawn.labels[:2]] == ["Myri_ocul", "Chae_seto"]
    assert "together contribute 15%" in " ".join(drawn.caption)


def test_columns_can_be_chosen_stretched_and_hidden():
    fit = pb.ca(SMOKE, supplementary="heavy")
    drawn = scene(fit, variables=["heavy"], stretch=2, axes="arrows")
    assert_allclose(places(drawn, "columns"), 2 * fit.columns.loc[["heavy"]])
    assert [layer.dash for layer in drawn.marks if layer.role == "arrow"] == ["dashed"]
    assert {layer.role for layer in scene(fit, columns=False).marks} == {"rows"}


def test_a_sparse_one_dimensional_fit_plots_with_a_column_as_hue():
    fit = pb.ca(DUNE.astype(pd.SparseDtype(int, 0)), n_components=1)
    ax = fit.plot(hue="Poaprat")
    assert ax.get_legend().get_title().get_text() == "Poaprat"
    assert len(fit.plot_contributions(top=4).patches) == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"map": "asymmetric"}, "'colgreen'"),
        ({"column_labels": ["pipe"]}, "names no column: 'pipe'"),
        ({"hue": "pipe"}, "The columns are 'none'"),
        ({"min_contribution": 5}, "from 0 to 1"),
        ({"read_off": "SM"}, "does not apply"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.ca(SMOKE).plot(**options)
