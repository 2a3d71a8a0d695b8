"""Distances that are not Euclidean, the origin, and groups that are doubtful."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

import pybiplot as pb

DUNE, ENV, IRIS = map(pb.datasets.load, ("dune", "dune_env", "iris"))
UNEQUAL = IRIS.iloc[[*range(6), *range(50, 62), *range(100, 122)]]


def mixed(seed):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.normal(size=(40, 3))).assign(k=random.choice(list("abc"), 40))
    return frame, np.arange(40) % 6


@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
@pytest.mark.parametrize("seed", range(4))
def test_classify_counts_the_negative_dimensions(seed):
    frame, groups = mixed(seed)
    matrix = pb.distances(frame).to_numpy()
    shares = np.eye(6)[groups] / np.bincount(groups)
    to_means = matrix**2 @ shares - np.diag(shares.T @ matrix**2 @ shares) / 2
    by_row = pb.aod(frame, groups, distance="gower", permutations=0)
    given = pb.aod(matrix, groups, distance="precomputed", permutations=0)
    for found in (by_row.classify(), by_row.classify(frame), given.classify(matrix)):
        assert found.tolist() == to_means.argmin(axis=1).tolist()
    own = to_means[np.arange(40), groups]
    assert np.allclose(by_row.centroid_distances["distance"] ** 2, own)


def test_rows_thrown_far_out_are_reported_and_the_advice_works():
    thrown = 0
    for seed in range(30):
        frame, groups = mixed(seed)
        matrix = pb.distances(frame).to_numpy()
        options = {"distance": "precomputed", "permutations": 0, "n_components": None}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            span = np.ptp(pb.aod(matrix, groups, **options).rows.to_numpy(), axis=0).max()
        warned = any('correction="lingoes"' in str(warning.message) for warning in caught)
        assert warned == (span > 1.1 * matrix.max())
        thrown += warned
        for correction in ("sqrt", "lingoes", "cailliez") * warned:
            fit = pb.aod(matrix, groups, correction=correction, **options)
            assert fit.tidy("rows").groupby("label")["cos2"].sum().max() <= 1 + 1e-9
            assert np.allclose(fit.transform(matrix), fit.rows)
    assert thrown
    with pytest.raises(pb.DataError, match="only to a whole-row"):
        pb.aod(frame, groups, correction="sqrt")


@pytest.mark.parametrize("distance", [None, "euclidean"])
def test_weighting_the_origin_alone(distance):
    options = {"distance": distance} if distance else {"scale": None}
    fit = pb.aod(UNEQUAL, "species", weighted="origin", permutations=0, **options)
    numbers = UNEQUAL.drop(columns="species")
    centred = numbers - numbers.mean()
    means = centred.groupby(UNEQUAL["species"], observed=True).mean().to_numpy()
    _, lengths, axes = np.linalg.svd(means, full_matrices=False)
    signs = np.sign((means @ axes[:2].T * fit.centroids.to_numpy()).sum(axis=0))
    assert np.allclose(fit.eigenvalues["eigenvalue"], lengths[:2] ** 2)
    assert np.allclose(fit.centroids, means @ axes[:2].T * signs)
    assert np.allclose(fit.rows, centred @ axes[:2].T * signs)
    assert np.allclose(fit.transform(numbers), fit.rows)
    assert fit.classify().cat.codes.tolist() == cdist(centred, means).argmin(axis=1).tolist()
    assert np.allclose(fit.variables["predictivity"].dropna()[:4], 1)


def test_the_bias_adjustment_of_dispersions():
    fit = pb.aod(DUNE, ENV["Management"], distance="bray_curtis", permutations=99)
    # vegan: anova(betadisper(vegdist(dune), Management, "centroid", bias.adjust = TRUE))
    assert fit.dispersion(bias_adjust=True)["f"].item() == pytest.approx(3.124847, abs=1e-6)
    samples = [
        d * np.sqrt(len(d) / (len(d) - 1))
        for _, d in fit.centroid_distances.groupby("group", observed=True)["distance"]
    ]
    expected = stats.f_oneway(*samples).pvalue
    assert fit.dispersion(bias_adjust=True)["p_anova"].item() == pytest.approx(expected)


@pytest.mark.parametrize("method", [pb.aod, pb.cva])
def test_a_measurement_as_groups_is_doubted(method):
    numbers = IRIS.iloc[::2, 1:4]
    for groups in (IRIS["sepal_length"], (10 * IRIS["sepal_length"]).round().astype(int)):
        with pytest.warns(pb.DataWarning, match="look like a measurement.*permanova"):
            method(numbers, groups)
    # Codes, doses and declared categories are groups.
    for groups in (
        np.arange(75) % 8,
        np.arange(75) % 8 / 4,
        IRIS["sepal_length"].astype("category"),
    ):
        assert len(method(numbers, groups).sizes) >= 8
