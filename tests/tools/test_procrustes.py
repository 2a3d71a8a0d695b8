import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.spatial

import pybiplot as pb

A, B = np.random.default_rng(0).normal(size=(2, 9, 3))


def test_a_similar_copy_is_laid_exactly_over_the_original():
    turn = np.linalg.qr(B[:3])[0]
    match = pb.procrustes(A, 4 * A @ turn + 1e3)
    assert match.statistic < 1e-24
    assert match.scale == pytest.approx(0.25)
    np.testing.assert_allclose(match.rotation, turn.T, atol=1e-12)
    np.testing.assert_allclose(match.aligned, A, atol=1e-12)


@pytest.mark.parametrize("scale", [True, False])
@pytest.mark.parametrize("symmetric", [True, False])
def test_the_statistic_is_scipys_disparity_whatever_the_options(scale, symmetric):
    match = pickle.loads(pickle.dumps(pb.procrustes(A, B, scale=scale, symmetric=symmetric)))
    assert match.statistic == pytest.approx(scipy.spatial.procrustes(B, A)[2])
    np.testing.assert_allclose(match.transform(B), match.aligned)


def test_points_are_matched_by_label_and_padded(env):
    fit = pb.biplot(env)
    match = pb.procrustes(fit, fit.rows.iloc[::-1].assign(dim3=0.0))
    assert match.aligned.index.equals(env.index)
    assert match.aligned.shape == (20, 3)
    assert match.residuals.max() < 1e-12
    assert pb.procrustes(A, B[:, :1]).transform([1.0, 2.0]).shape == (2, 3)


@pytest.mark.parametrize(
    ("b", "message"),
    [
        (B[:5], "b has 5 values, but there are 9 rows"),
        (pd.DataFrame(B, index=range(1, 10)), "0, 9 are in only one"),
        (pd.DataFrame(B, index=[0] * 9), "labels repeat"),
        (pd.DataFrame(B).assign(kind="x"), "columns 'kind'"),
        (np.where(B[2, 0] == B, np.nan, B), "in rows 2"),
        (np.ones((9, 2)), "no shape"),
    ],
)
def test_bad_points_are_refused(b, message):
    with pytest.raises(pb.DataError, match=message):
        pb.procrustes(pd.DataFrame(A), b)
