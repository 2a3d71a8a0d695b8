import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import pybiplot as pb

DUNE = pb.datasets.load("dune")
FURTHEST = {"ruzicka": 1, "kulczynski": 1, "horn": 1, "jensen_shannon": np.sqrt(np.log(2))}


@pytest.mark.parametrize("metric", FURTHEST)
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_an_empty_row_is_as_far_as_one_with_nothing_in_common(metric, form):
    with pytest.warns(pb.DataWarning, match="Rows 2, 3 are empty"):
        found = pb.distances(form([[3.0, 1, 0], [0, 0, 7], [0, 0, 0], [0, 0, 0]]), metric=metric)
    assert_allclose(squareform(found), [FURTHEST[metric]] * 5 + [0])


def test_jensen_shannon_is_scipys_and_keeps_its_digits():
    found = pb.distances(DUNE, metric="jensenshannon")
    assert_allclose(squareform(found), pdist(DUNE, "jensenshannon"), rtol=1e-12)
    # For p = (½, ½) and q = p ± e, the divergence tends to e² / 2.
    close = pb.distances(np.array([[0.5, 0.5], [0.5 + 2e-9, 0.5 - 2e-9]]), metric="jensen_shannon")
    assert close.iloc[0, 1] == pytest.approx(2e-9 / np.sqrt(2), rel=1e-6)  # the input's own digits


@pytest.mark.parametrize("metric", ["horn", "jensen_shannon", "robust_aitchison"])
def test_proportional_rows_are_at_0(metric):
    rows = np.outer([1, 0.3, 7e5], DUNE.iloc[1])
    assert not pb.distances(rows, metric=metric).any(axis=None)


def test_robust_aitchison_is_euclidean_after_rclr():
    logs = pb.standardize(DUNE, "rclr")
    assert_allclose(squareform(pb.distances(DUNE, metric="robust.aitchison")), pdist(logs))
    depth = pb.datasets.load("dune_env")[["A1"]]
    found = pb.permanova(DUNE, depth, distance="robust_aitchison")
    assert_allclose(found["pseudo_f"], pb.permanova(logs, depth, distance="euclidean")["pseudo_f"])


def test_vegans_spellings():
    for theirs, ours in {"pa": "presence", "normalize": "chord", "chi.square": "chisquare"}.items():
        assert pb.standardize(DUNE, theirs).equals(pb.standardize(DUNE, ours))
    with pytest.raises(pb.DataError, match='use "ruzicka"'):
        pb.distances(DUNE, metric="jaccard")


@pytest.mark.parametrize("kind", [float, pd.SparseDtype(float, 0)])
def test_ranges_and_logarithms(kind):
    table = pd.DataFrame({"a": [0, 0.5, 2], "b": [1, 2, 4], "c": [1, 1, 1]}).astype(kind)
    table.attrs["labels"] = {"a": "Ants"}
    found = pb.standardize(table, "range")
    assert_allclose(found.T, [[0, 0.25, 1], [0, 1 / 3, 1], [0, 0, 0]])
    assert found.attrs == table.attrs
    with pytest.warns(pb.DataWarning, match=r"divided them by the least, 0\.5"):
        assert_allclose(pb.standardize(table, "log").T, [[0, 1, 3], [2, 3, 4], [2, 2, 2]])
