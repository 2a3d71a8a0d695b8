"""What a triplot draws."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from r_reference.case import quietly
from tests.plotting.drawn import scene as scene_of

DUNE, ENV = pb.datasets.load("dune"), pb.datasets.load("dune_env")
RDA, CCA = (method(DUNE, ENV, formula="A1 + Management") for method in (pb.rda, pb.cca))


def drawn(scene, role):
    return np.vstack([np.empty((0, 2)), *(each.xy for each in scene.marks if each.role == role)])


@pytest.mark.parametrize(
    ("fit", "name"), [(RDA, None), (RDA, "colprincipal"), (CCA, None), (CCA, "rowprincipal")]
)
def test_rows_centroids_and_arrows_follow_the_scaling(fit, name):
    scene, roots = scene_of(fit, map=name), np.sqrt(fit.eigenvalues["eigenvalue"].to_numpy())
    points, factors = fit.explanatory[["dim1", "dim2"]], 1 / roots if name == "colprincipal" else 1
    assert_allclose(drawn(scene, "rows"), fit.rows * factors)
    assert_allclose(drawn(scene, "centroids"), points[1:] * factors)
    keeps_rows = name == "rowprincipal" or (fit is RDA and name is None)
    stretch = drawn(scene, "explanatory")[1] / (points.iloc[0] * (roots if keeps_rows else 1))
    assert stretch.iloc[0] == pytest.approx(stretch.iloc[1])


def test_options_choose_the_layers():
    scene = scene_of(CCA, fitted=True, explanatory=["A1"], variables=["Agrostol"])
    assert_allclose(drawn(scene, "rows"), CCA.fitted_rows)
    assert_allclose(drawn(scene, "columns"), CCA.columns.loc[["Agrostol"]])
    assert not len(drawn(scene, "centroids"))
    bare = scene_of(RDA, explanatory=False, axes=None)
    assert {layer.role for layer in bare.marks} == {"rows"}
    assert len(drawn(scene_of(RDA, axes="predictive", variables=["Agrostol"]), "axis"))
    assert "A1 × Management" in scene_of(pb.rda(DUNE, ENV, formula="A1 * Management")).left_out[0]
    for fit, options, cause in [
        (RDA, {"map": "symmetric"}, "for cca"),
        (CCA, {"axes": "predictive"}, "no calibrated axes"),
        (RDA, {"explanatory": "Use"}, "names no term: 'Use'"),
        (RDA, {"vector_sum": 1, "fitted": True}, "not fitted"),
    ]:
        with pytest.raises(pb.DataError, match=cause):
            fit.plot(**options)


def test_with_one_constrained_dimension_the_second_is_the_first_residual_one(tmp_path):
    fit = pb.cca(DUNE, ENV, formula="A1 + Condition(Use)")
    scene = scene_of(fit, hue="Management", overlay=pb.envfit(fit, ENV[["Moisture"]]))
    assert fit.rows.shape == (20, 1)
    assert scene.axes[1].title.startswith("CA1") and "first residual axis" in scene.caption[0]
    rows = drawn(scene_of(fit), "rows")
    assert_allclose(rows, np.column_stack([fit.rows["dim1"], fit.residual.rows["dim1"]]))
    assert scene_of(fit, dims=1).flat
    assert "in 1 dimension" in fit.report(tmp_path / "a.html", interactive=False).read_text("utf-8")


def test_a_weak_number_gets_a_short_arrow():
    y = np.random.default_rng(0).normal(size=(200, 3)) + np.outer(np.arange(200) % 3, [3, 0, 1])
    x = {"group": list("abc" * 67)[:200], "noise": np.arange(200.0)}
    scene = scene_of(pb.rda(y, pd.DataFrame(x)))
    reach = np.linalg.norm(drawn(scene, "rows"), axis=1).max()
    assert np.linalg.norm(drawn(scene, "explanatory")[1]) < 0.2 * reach


def test_a_mixed_response_has_its_levels_and_trajectories():
    scene = scene_of(quietly(pb.dbrda, ENV, DUNE[["Lolipere", "Agrostol"]], metrics="gower"))
    assert {"levels", "trajectory", "explanatory"} <= {layer.role for layer in scene.marks}
