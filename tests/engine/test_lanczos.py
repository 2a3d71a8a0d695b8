import numpy as np
import pytest
from numpy.testing import assert_allclose

from pybiplot._engine.lanczos import leading_eigenpairs

SPECTRA = {
    "repeated": [5, 5, 5, 4, *np.linspace(3, 0, 296)],
    "larger negative ones": [2, 1.5, 1, 0.5, *np.linspace(0, -50, 296)],
    "clustered, so that it restarts": np.linspace(1, 0.5, 300),
    "rank one": [7, *np.zeros(299)],
    "far apart": [1e8, 1e4, 1, *np.linspace(0.5, 0, 297)],
    "zero": np.zeros(300),
    "tiny": [3, 2, 1, 0.5, 0.1],
}


@pytest.mark.parametrize("width", [1, 2, 4])
@pytest.mark.parametrize("name", SPECTRA)
def test_finds_the_largest_algebraic_eigenvalues(name, width):
    spectrum, random = np.array(SPECTRA[name], dtype=float), np.random.default_rng(0)
    axes = np.linalg.qr(random.normal(size=(len(spectrum),) * 2))[0]
    matrix = axes * spectrum @ axes.T
    values, vectors = leading_eigenpairs(
        lambda v: v @ matrix, random.normal(size=(width, len(axes)))
    )
    size = np.abs(spectrum).max()
    assert_allclose(values, spectrum[:width], atol=1e-13 * size)
    assert_allclose(vectors @ vectors.T, np.eye(width), atol=1e-12)
    assert_allclose(vectors @ matrix, values[:, None] * vectors, atol=1e-11 * size)
