"""The bootstrap and parallel analysis of log-ratios, factors and maps of distances."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import orthogonal_procrustes

import pybiplot as pb
from r_reference.case import quietly

DUNE, ARRESTS = pb.datasets.load("dune"), pb.datasets.load("usarrests")
SLOPES = np.array([[0.9, 0.8, 0.7, 0.1, 0, -0.3], [0, 0.1, -0.2, 0.5, 0.6, 0.4]])
METHODS = {
    "lra": (pb.lra, {}, "columns"),
    "unweighted lra": (pb.lra, {"weighted": False}, "columns"),
    "pcoa": (pb.pcoa, {"distance": "bray", "correction": "sqrt"}, "rows"),
    "biplot": (pb.biplot, {"distance": "hellinger"}, "rows"),
}


def amounts(random, rows, pattern=1.0):
    logs = pattern * random.normal(size=(rows, 2)) @ SLOPES + 0.4 * random.normal(size=(rows, 6))
    return pd.DataFrame(np.exp(logs / 2 + np.arange(6) / 3))


@pytest.mark.parametrize("name", METHODS)
def test_a_replicate_is_the_fit_of_the_drawn_rows_turned_onto_the_map(name):
    (method, options, part), data = METHODS[name], amounts(np.random.default_rng(0), 40)
    fit, rows = method(data, **options), np.random.default_rng(1).integers(40, size=40)
    resampler = fit._resampler("bootstrap")
    draws = resampler.sampler().analyse(np.bincount(rows, minlength=40)[None] * 1.0, total=True)
    again = method(data.iloc[rows], **options)
    assert_allclose(draws["eigenvalues"][0], again.eigenvalues["eigenvalue"])
    roots = np.sqrt(again.row_masses.to_numpy()[:, None]) if method is pb.lra else 1
    turn = orthogonal_procrustes(again.rows * roots, fit.rows.iloc[rows] * roots)[0]
    expected = again.transform(data) if part == "rows" else again.columns
    assert_allclose(draws[part][0], expected @ turn, atol=1e-10)


def covered(regions, truth):
    angles = np.radians(regions["angle"].to_numpy())
    x, y = (np.asarray(truth) - regions[["dim1", "dim2"]].to_numpy()).T
    along, across = x * np.cos(angles) + y * np.sin(angles), y * np.cos(angles) - x * np.sin(angles)
    return (along / regions["major"]) ** 2 + (across / regions["minor"]) ** 2 <= 1


@pytest.mark.parametrize("name", ["lra", "pcoa", "factor_analysis"])
def test_regions_cover_the_points_of_the_population(name):
    method, options, part = METHODS.get(name, (pb.factor_analysis, {}, "columns"))
    random, found = np.random.default_rng(2), []
    everyone = amounts(random, 1500)
    everyone = np.log(everyone) if name == "factor_analysis" else everyone
    whole = quietly(method, everyone, **options)
    for _ in range(40):
        data = everyone.iloc[random.integers(1500, size=80)].reset_index(drop=True)
        fit = quietly(method, data, **options)
        truth = whole.transform(data) if part == "rows" else whole.columns
        pair = (
            (truth, fit.columns) if name == "factor_analysis" else (whole.transform(data), fit.rows)
        )
        regions = quietly(pb.bootstrap, fit, data, replicates=40).ellipses(part)
        found.append(covered(regions, truth @ orthogonal_procrustes(*pair)[0]).mean())
    assert 0.88 < np.mean(found) < 0.995


@pytest.mark.parametrize("name", ["lra", "unweighted lra", "pcoa"])
def test_parallel_analysis_holds_its_level_and_finds_a_pattern(name):
    (method, options, _), random, found = METHODS[name], np.random.default_rng(3), []
    for seed in range(200):
        data = amounts(random, 30, pattern=0)
        if name != "pcoa":  # parts of unlike spreads, in rows of unlike sizes
            data = (data ** np.linspace(1, 3, 6)).mul(random.lognormal(size=30), axis=0)
        fit = method(data, **options)
        found.append(pb.parallel_analysis(fit, data, permutations=19, random_state=seed)["keep"][0])
    assert np.mean(found) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 200)
    data = amounts(random, 100)
    assert pb.parallel_analysis(method(data, **options), data, permutations=39)["keep"][0]


def test_factors_are_counted_on_the_eigenvalues_of_the_correlations():
    fit = pb.factor_analysis(ARRESTS, n_components=1)
    found = pb.parallel_analysis(fit, ARRESTS)
    assert_allclose(found["eigenvalue"], np.linalg.eigvalsh(ARRESTS.corr())[::-1])
    assert len(fit.plot_scree(parallel=found).patches) == 4


def test_a_design_keeps_what_its_strata_explain_in_the_noise():
    random, site = np.random.default_rng(4), np.arange(60) // 20
    data = pd.DataFrame(random.normal(size=(60, 5)) + 2 * site[:, None])
    fit = pb.pca(data)
    assert pb.parallel_analysis(fit, data)["keep"][0]
    assert not pb.parallel_analysis(fit, data, permutations=pb.Permutations(99, strata=site))[
        "keep"
    ][0]
    with pytest.raises(pb.DataError, match="a plain count"):
        pb.parallel_analysis(pb.ca(DUNE), DUNE, permutations=pb.Permutations(within="series"))


@pytest.mark.parametrize("method", [pb.pcoa, pb.mds])
def test_a_matrix_is_resampled_as_its_table_is(method):
    matrix = pb.distances(DUNE, metric="hellinger")
    fits = method(matrix), method(DUNE, distance="hellinger")
    found = [
        quietly(pb.bootstrap, fit, data, replicates=9)
        for fit, data in zip(fits, (matrix, DUNE), strict=True)
    ]
    assert_allclose(found[0].standard_errors("rows"), found[1].standard_errors("rows"), atol=1e-6)
    with pytest.raises(pb.DataError, match="not the data of the fit: the distances differ"):
        pb.bootstrap(fits[0], matrix**0.5)
    regions = [p for p in fits[0].plot(confidence=found[0]).patches if p.get_gid() == "bootstrap"]
    assert regions
