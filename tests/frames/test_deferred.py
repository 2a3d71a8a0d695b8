"""A SciPy matrix is not made into a frame until pandas needs one, and is then the same frame."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import sparse

import pybiplot as pb
from pybiplot._frames.sparse import DeferredFrame, deferred_frame, sparse_frame

RANDOM = np.random.default_rng(0)
CELLS = RANDOM.poisson(0.1, size=(1_100, 1_050)) * np.linspace(1, 3, 1_050) ** 4


@pytest.mark.parametrize(
    "use",
    [
        lambda frame: frame.copy(),
        lambda frame: frame.iloc[2:5, 1:],
        lambda frame: frame[[1, 2]],
        lambda frame: frame[2].to_frame(),
        lambda frame: frame.dtypes.to_frame(),
        lambda frame: frame.assign(more=1),
        lambda frame: pd.concat([frame, frame]),
        lambda frame: copy.deepcopy(frame).head(),
        lambda frame: pickle.loads(pickle.dumps(frame)).head(),
    ],
)
def test_it_is_the_frame_to_pandas(use):
    matrix, index = sparse.csr_array(CELLS[:20, :4]), pd.RangeIndex(20)
    assert_frame_equal(use(deferred_frame(matrix, index)), use(sparse_frame(matrix)))


def test_a_wide_pca_needs_no_frame_and_keeps_its_own_cells(monkeypatch):
    matrix, centred = sparse.csc_array(CELLS), CELLS - CELLS.mean(axis=0)
    monkeypatch.setattr(DeferredFrame, "_build", lambda _: pytest.fail("The frame was built."))
    fit = pb.pca(matrix, scale=None)
    monkeypatch.undo()
    matrix.data[:] = 0
    values, axes = np.linalg.eigh(centred.T @ centred)
    assert_allclose(fit.eigenvalues["eigenvalue"], values[:-3:-1] / 1_099)
    assert_allclose(fit.rows.abs(), np.abs(centred @ axes[:, :-3:-1]), atol=1e-7)
    assert_allclose(fit.transform(CELLS[:3]), fit.rows[:3], atol=1e-10)
    assert fit.outliers()["off_map"].all()
