import pickle
import tracemalloc
import warnings
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

import pybiplot as pb
from pybiplot._engine import corrections, pco
from pybiplot._engine.eigen import DenseLimit
from pybiplot._errors import Notes

pytestmark = pytest.mark.filterwarnings("ignore:The distances are not Euclidean")

POINTS = np.random.default_rng(0).gamma(2, size=(12, 4)) * [4, 3, 2, 1]
LABELS = list("abcdefghijkl")
SQUARE = pd.DataFrame(squareform(pdist(POINTS)), LABELS, LABELS)
BRAY = pb.distances(pb.datasets.load("dune"), metric="bray_curtis")
HUB = [1, 1, 1, 2, 2, 2]


def edited(value, *cells):
    matrix = SQUARE.copy()
    for cell in cells:
        matrix.loc[cell] = value
    return matrix


@pytest.fixture
def lanczos(monkeypatch):
    def switch():
        monkeypatch.setattr(pco, "DENSE", DenseLimit(0))

    return switch


def test_all_dimensions_give_the_distances_back():
    fit = pb.pcoa(SQUARE, n_components=None)
    assert fit.rows.shape == (12, 4) and np.allclose(pdist(fit.rows), pdist(POINTS))
    assert np.allclose(fit.tidy().groupby("label")["cos2"].sum(), 1)
    assert np.allclose(fit.tidy().groupby("dim")["contribution"].sum(), 1)
    assert not fit.residuals().any(axis=None)


@pytest.mark.parametrize(
    "form",
    [
        squareform,
        lambda d: squareform(d).tolist(),
        lambda d: d.to_numpy(),
        lambda d: np.asfortranarray(d),
        lambda d: d.iloc[:, ::-1],
        lambda d: d.astype(object),
        lambda d: d.astype("Float64"),
        lambda d: pd.concat([d[name] for name in d], axis=1),
        lambda d: d.reset_index(drop=True),
        lambda d: d + np.triu(np.full((12, 12), 1e-12), 1),
        lambda d: d.set_axis(["same"] * 12).set_axis(["same"] * 12, axis=1),
    ],
)
def test_every_form_of_the_matrix_gives_one_map_and_is_left_alone(form):
    given = form(SQUARE.copy())
    before = np.array(given, dtype=float)
    assert np.allclose(pb.pcoa(given).rows, pb.pcoa(SQUARE).rows)
    assert (np.array(given, dtype=float) == before).all()


@pytest.mark.parametrize("method", [pb.pcoa, pb.mds])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        (edited(np.nan, ("b", "e")), "between 'b' and 'e' is missing"),
        (edited(-1, ("b", "e"), ("e", "b")), "between 'b' and 'e' is negative"),
        (edited(99, ("e", "b")), "not symmetric.* from 'b' to 'e', but 99 the other way"),
        (edited(1, ("c", "c")), "diagonal must be zero.*'c' and 'c'"),
        (edited(np.inf, ("b", "e")), "'b' and 'e' is inf"),
        (SQUARE.iloc[:, :5], "must be square.*pybiplot.distances"),
        (SQUARE.reset_index(), "make it the index"),
        (SQUARE.assign(a="far"), "only numbers"),
        ([1.0, 2.0], "no n gives 2"),
        (np.zeros((1, 1)), "at least two"),
        (np.zeros((3, 3)), "distance 0 from one another"),
        (np.broadcast_to(0.0, (40_000, 40_000)), r"at most [\d,]+ rows.* GB.*biplot"),
        (np.broadcast_to(0.0, 40_000 * 39_999 // 2), "40,000 rows would need"),
    ],
)
def test_bad_matrices_are_named(method, given, message):
    with pytest.raises(pb.DataError, match=message):
        method(given)


def test_a_fault_is_found_in_any_tile():
    matrix = squareform(pdist(np.arange(400.0)[:, None]))
    matrix[390, 170] += 1
    with pytest.raises(pb.DataError, match="220 from 170 to 390, but 221"):
        pb.pcoa(matrix)


def test_negative_eigenvalues_are_reported_and_get_no_dimension():
    with pytest.warns(pb.DataWarning, match=r'-0\.25.*"lingoes" or "cailliez".*"sqrt"'):
        fit = pb.pcoa(HUB, n_components=None)
    assert np.allclose(fit.spectrum, [2, 2, 0, -0.25]) and fit.rows.shape == (4, 2)
    assert fit.total_inertia == pytest.approx(3.75)
    assert fit.residuals()["squared"].min() < 0 == fit.residuals()["residual"].min()


@pytest.mark.parametrize("size", [0.02, 0.004])
@pytest.mark.parametrize("rank", [2, 300])
def test_lanczos_warns_of_material_negative_eigenvalues_only(size, rank):
    random = np.random.default_rng(1)
    basis = np.linalg.qr(np.column_stack([np.ones(600), random.normal(size=(600, rank + 1))]))[0]
    values = np.r_[1, 0.9, np.linspace(0.5, 0, rank - 2), -size]
    gram = (basis[:, 1:] * values) @ basis[:, 1:].T
    squared = gram.diagonal() + gram.diagonal()[:, None] - 2 * gram
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solved = pco.principal_coordinates(
            squared, np.ones(600), pd.RangeIndex(600), 2, Notes(), ""
        )
    assert np.allclose(solved.spectrum.found, [1, 0.9])
    assert len(caught) == (size > 0.01) and solved.lowest >= -size - 1e-9


@pytest.mark.parametrize("correction", (None, *get_args(corrections.CorrectionName)))
def test_lanczos_equals_the_full_decomposition(correction, lanczos):
    options = {"correction": correction, "row_weights": np.arange(20) % 4}
    dense = pb.pcoa(BRAY, **options)
    lanczos()
    fit = pb.pcoa(BRAY, **options)
    assert len(fit.spectrum) == 2 and np.allclose(fit.rows, dense.rows, rtol=0, atol=1e-9)


@pytest.mark.parametrize("correction", ["lingoes", "cailliez"])
def test_euclidean_distances_need_no_constant(correction):
    assert pb.pcoa(SQUARE, correction=correction).glance()["constant"].item() == 0


@pytest.mark.parametrize("condensed", [False, True])
def test_a_large_matrix_is_copied_once(condensed):
    given = pdist(np.random.default_rng(0).random((1500, 3)), "cityblock")
    given = given if condensed else squareform(given)
    pb.pcoa(HUB)
    tracemalloc.start()
    with pytest.warns(pb.DataWarning, match="at or below"):
        fit = pb.pcoa(given)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.3 * 8 * 1500**2 and len(pickle.dumps(fit)) < 200_000


@pytest.mark.parametrize("correction", (None, *get_args(corrections.CorrectionName)))
@pytest.mark.parametrize("similarity", [False, True])
def test_fitted_rows_are_placed_where_they_are(correction, similarity):
    twice = [*range(20), 0]
    matrix = BRAY.iloc[twice, twice].set_axis(range(1, 22)).set_axis(range(1, 22), axis=1)
    matrix = 1 - matrix**2 / 2 if similarity else matrix
    fit = pb.pcoa(matrix, correction=correction, similarity=similarity, n_components=None)
    fit = pickle.loads(pickle.dumps(fit))
    assert np.allclose(fit.transform(matrix.iloc[::-1, ::-1]), fit.rows.iloc[::-1])
    assert np.allclose(fit.transform(matrix.iloc[3]), fit.rows.iloc[[3]])
    assert np.allclose(fit.residuals(matrix)["squared"], fit.residuals()["squared"])


def test_new_points_are_projected_and_their_residuals_measured():
    new = np.random.default_rng(1).normal(size=(3, 4))
    centre = POINTS.mean(axis=0)
    axes = np.linalg.svd(POINTS - centre)[2]
    axes *= np.sign((((POINTS - centre) @ axes.T) ** 3).sum(axis=0))[:, None]
    scores = (new - centre) @ axes.T
    off = np.linalg.norm(scores[:, 2:], axis=1)
    fit = pb.pcoa(SQUARE)
    assert np.allclose(fit.transform(cdist(new, POINTS)), scores[:, :2])
    assert np.allclose(fit.residuals(cdist(new, POINTS))["residual"], off)

    fit, products = pb.pcoa(POINTS @ POINTS.T, similarity=True), new @ POINTS.T
    assert np.allclose(fit.transform(products), scores[:, :2])
    assert np.allclose(fit.residuals(products, diagonal=(new**2).sum(axis=1))["residual"], off)
    with pytest.raises(pb.DataError, match="diagonal="):
        fit.residuals(products)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (SQUARE.drop(columns="c"), "lack 'c'"),
        (np.ones(5), "have 5 columns"),
        (edited(np.nan, ("b", "e")), "'b' and 'e' is missing"),
        (edited(-2, ("b", "e")), "'b' and 'e' is negative"),
    ],
)
def test_bad_new_rows_are_named(new, message):
    with pytest.raises(pb.DataError, match=message):
        pb.pcoa(SQUARE).transform(new)


def test_distances_are_not_taken_for_similarities():
    with pytest.raises(pb.DataError, match=r"'a' and 'b' exceeds.*leave out similarity=True"):
        pb.pcoa(SQUARE, similarity=True)


def test_weights_are_frequencies():
    weights = np.arange(20) % 3
    rows = np.repeat(np.arange(20), weights)
    repeated = pb.pcoa(BRAY.iloc[rows, rows].to_numpy())
    fit = pb.pcoa(BRAY, row_weights=pd.Series(weights, BRAY.index).iloc[::-1])
    assert np.allclose(fit.rows, repeated.transform(BRAY.iloc[:, rows].to_numpy()))
    assert fit.total_inertia == pytest.approx(repeated.total_inertia)
    assert fit.tidy()["supplementary"].sum() == 2 * 7


def test_row_order_changes_nothing_even_in_a_tie():
    corners = pd.DataFrame([[0, 0], [0, 1], [1, 1], [1, 0]], index=list("pqrs"))
    matrix, order = pb.distances(corners, metric="euclidean"), list("rpsq")
    assert np.allclose(pb.pcoa(matrix.loc[order, order]).rows, pb.pcoa(matrix).rows.loc[order])


def test_labels_from_a_file_and_notes_on_the_rows(env):
    fit = pb.pcoa(BRAY.rename(columns=str).iloc[:, ::-1])
    assert np.allclose(fit.rows, pb.pcoa(BRAY).rows) and np.allclose(fit.transform(BRAY), fit.rows)
    assert fit.augment(env.iloc[::-1])[["dim1", "dim2"]].equals(fit.rows.iloc[::-1])


def test_dimensions_are_capped_and_one_still_plots():
    with pytest.warns(pb.DataWarning, match="capped at 1"):
        fit = pb.pcoa([1, 3, 2])
    assert fit.plot().get_xlabel() == "PCoA1 (100.0%)"
    with pytest.raises(pb.DataError, match=r"at most 10,000 rows.*n_components"):
        pb.pcoa(np.broadcast_to(0.0, (10_001, 10_001)), n_components=None)


def test_r_gets_a_wcmdscale(need_r):
    need_r("vegan")
    from pybiplot._r.session import evaluate

    fit = pb.pcoa(BRAY)
    scores = evaluate("function(x) { capture.output(print(x)); vegan::scores(x) }")(pb.r.to_r(fit))
    assert np.allclose(list(scores), fit.rows.to_numpy().ravel(order="F"))
