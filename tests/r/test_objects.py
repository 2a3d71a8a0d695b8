"""R's own functions take what `to_r` gives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import pybiplot as pb
from pybiplot._r.session import evaluate
from r_reference.case import quietly

IRIS, DUNE, ENV = (pb.datasets.load(name) for name in ("iris", "dune", "dune_env"))
BRAY, CHORD = (pb.distances(DUNE, metric=name) for name in ("bray_curtis", "chord"))
SHOWN = "print(x); summary(x); plot(x)"


@pytest.fixture
def r(need_r):
    need_r("ca", "MASS", "vegan")

    def run(code, fit):
        """Return the code's value for x, the fit as R gets it back from a file."""
        return evaluate(f"""function(x) {{
            x <- unserialize(serialize(x, NULL))
            pdf(NULL); on.exit(dev.off())
            printed <- capture.output(value <- {{ {code} }})
            value
        }}""")(pb.r.to_r(fit))

    return run


@pytest.mark.parametrize(
    ("method", "data", "options", "code", "heading"),
    [
        ("mds", BRAY, {}, f"{SHOWN}; vegan::stressplot(x); vegan::goodness(x)", "Non-metric"),
        ("biplot", ENV, {"method": "nonmetric"}, SHOWN, "Non-metric"),
        ("cva", IRIS, {"groups": "species"}, f"{SHOWN}; pairs(x); coef(x)", "Group means"),
        ("cva", IRIS, {"groups": "species", "n_components": 1}, SHOWN, "Group means"),
        ("pcoa", BRAY, {}, SHOWN, "Imaginary"),
        ("biplot", DUNE, {"distance": "chord"}, SHOWN, "pybiplot::biplot"),
        ("pca", IRIS.iloc[:, :4], {}, f"{SHOWN}; biplot(x); screeplot(x)", "Rotation"),
        ("factor_analysis", IRIS.iloc[:, :4], {"n_components": 1}, "print(x)", "Uniquenesses"),
    ],
)
def test_r_prints_and_plots(r, method, data, options, code, heading):
    fit = quietly(getattr(pb, method), data, **options)
    assert heading in "".join(r(f"{code}; capture.output(print(x))", fit))


def test_r_finds_the_rows_and_groups_of_an_lda(r):
    data = IRIS.copy()
    data["species"] = data["species"].astype(str).replace("setosa", '"); stop("`')
    fit = pb.cva(data, "species")
    assert_allclose(list(r("predict(x)$x", fit)), fit.rows.to_numpy().ravel("F"), atol=1e-12)
    assert list(r("as.character(eval(x$call$grouping))", fit)) == data["species"].tolist()
    assert len(r("capture.output(print(x))", fit)) < 30


def test_a_monomds_holds_the_shepard_diagram(r):
    fit = pb.mds(BRAY * 1e-9)
    for name, column in (("diss", "dissimilarity"), ("dist", "distance"), ("dhat", "disparity")):
        assert_allclose(list(r(f"sort(x${name})", fit)), np.sort(fit.shepard[column]))


@pytest.mark.parametrize(
    ("method", "data", "options"),
    [
        ("pcoa", CHORD, {}),
        ("pcoa", BRAY, {}),
        ("biplot", DUNE, {"distance": "bray_curtis"}),
        ("pcoa", BRAY, {"correction": "lingoes"}),
        ("pcoa", BRAY, {"correction": "cailliez"}),
        ("biplot", DUNE, {"distance": "chord"}),
        ("biplot", ENV, {}),
    ],
)
def test_stressplot_takes_a_full_map(r, method, data, options):
    fit = quietly(getattr(pb, method), data, n_components=None, **options)
    assert_allclose(list(r("vegan::stressplot(x)", fit)), pdist(fit.rows.iloc[:, :2]))


@pytest.mark.parametrize("weights", [None, np.arange(20.0)])
def test_the_negative_axes_restore_the_distances(r, weights):
    fit = quietly(pb.pcoa, BRAY, n_components=None, row_weights=weights)
    restored = np.array(list(r("sqrt(dist(x$points)^2 - dist(x$negaxes)^2)", fit)))
    # A row of weight 0 is only projected, so the first is left out.
    assert_allclose(restored[19:], BRAY.to_numpy()[np.triu_indices(20, 1)][19:])
