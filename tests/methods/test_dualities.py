"""Sections 4.1 and 5 of Gower (1966), "Some distance properties of latent root and vector methods
used in multivariate analysis"."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import pybiplot as pb
from r_reference.cases.factor_analysis import scored

ARRESTS, DUNE = pb.datasets.load("usarrests"), pb.datasets.load("dune")
MARKS = scored(0, 60, 8, 2)
STANDARD = ((MARKS - MARKS.mean()) / MARKS.std()).to_numpy()
each_rotation = pytest.mark.parametrize("rotation", [None, "varimax"])


def d_squared(rows, inverse):
    return pdist(rows, "mahalanobis", VI=inverse) ** 2


@pytest.mark.parametrize("data", [ARRESTS, DUNE], ids=["tall", "wide"])
@pytest.mark.parametrize("scale", [None, "std"])
def test_components_are_principal_coordinates(data, scale):
    components = pb.pca(data, scale=scale, n_components=3)
    scaled = data / data.std() if scale else data
    coordinates = pb.pcoa(pdist(scaled), n_components=3)
    assert_allclose(components.rows, coordinates.rows, atol=1e-9)
    assert_allclose(components.spectrum.iloc[:3] * (len(data) - 1), coordinates.spectrum.iloc[:3])


def test_the_products_between_rows_give_the_components():
    centred = ARRESTS - ARRESTS.mean()
    coordinates = pb.pcoa(centred @ centred.T, similarity=True)
    assert_allclose(coordinates.rows, pb.pca(ARRESTS, scale=None).rows, atol=1e-9)


def test_sokals_distance_is_dual_to_components_of_correlations():
    coordinates = pb.pcoa(pb.distances(ARRESTS, metric="taxonomic"))
    assert_allclose(coordinates.rows, pb.pca(ARRESTS).rows, atol=1e-9)


def test_simple_matching_is_components_of_the_binary_data():
    ones = (DUNE > 0).astype(float)
    components, columns = pb.pca(ones, scale=None), ones.shape[1]
    shared = ones @ ones.T
    matching = (shared + (1 - ones) @ (1 - ones).T) / columns
    assert_allclose(pb.pcoa(shared, similarity=True).rows, components.rows)
    assert_allclose(pb.pcoa(matching, similarity=True).rows, components.rows * np.sqrt(2 / columns))
    assert_allclose(pb.binary(ones).rows, components.rows / np.sqrt(columns))
    assert_allclose(pb.binary(ones).tidy("columns")["cos2"], components.tidy("columns")["cos2"])


@each_rotation
@pytest.mark.parametrize("scores", ["bartlett", "thomson"])
def test_score_distances_are_d_squared_without_the_specifics(scores, rotation):
    """Equation 17."""
    fit = pb.factor_analysis(MARKS, scores=scores, rotation=rotation)
    loadings, corrected = fit.columns.to_numpy(), fit.inverse_transform() / MARKS.std()
    inverse = np.linalg.pinv(loadings @ loadings.T, rcond=1e-10)
    assert_allclose(pdist(fit.rows, "sqeuclidean"), d_squared(corrected, inverse))


@each_rotation
def test_bartletts_distances_are_d_squared_of_the_data(rotation):
    """Equations 21 and 22."""
    fit = pb.factor_analysis(MARKS, rotation=rotation)
    loadings = fit.columns.to_numpy()
    weighted = loadings / fit.loadings[["uniqueness"]].to_numpy()
    inverse = weighted @ np.linalg.matrix_power(loadings.T @ weighted, -2) @ weighted.T
    common = loadings @ loadings.T
    assert_allclose(common @ inverse @ common, common)
    assert_allclose(pdist(fit.rows, "sqeuclidean"), d_squared(STANDARD, inverse))


@each_rotation
def test_thomsons_distances_are_d_squared_of_the_data(rotation):
    """Equation 25."""
    fit = pb.factor_analysis(MARKS, scores="thomson", rotation=rotation)
    common = fit.columns.to_numpy() @ fit.columns.to_numpy().T
    precision = np.linalg.inv(common + np.diag(fit.loadings["uniqueness"]))
    expected = d_squared(STANDARD, precision @ common @ precision)
    assert_allclose(pdist(fit.rows, "sqeuclidean"), expected)


@pytest.mark.parametrize("scores", ["bartlett", "thomson"])
def test_scores_are_components_of_the_columns_over_their_specific_deviations(scores):
    """Equation 28: they differ by one factor along each axis."""
    fit = pb.factor_analysis(MARKS, scores=scores)
    rescaled = pd.DataFrame(STANDARD / np.sqrt(fit.loadings["uniqueness"].to_numpy()))
    correlations = np.corrcoef(fit.rows.T, pb.pca(rescaled, scale=None).rows.T)[:2, 2:]
    assert_allclose(np.abs(correlations).max(axis=1), 1)
