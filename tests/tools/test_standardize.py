"""`standardize`. Its agreement with vegan is in r_reference."""

from typing import get_args

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import pybiplot as pb
from pybiplot._tools.standardize import Standardization

DUNE = pb.datasets.load("dune")
KEEPING_ZEROS = [method for method in get_args(Standardization) if method != "clr"]


@pytest.mark.parametrize("method", KEEPING_ZEROS)
def test_sparse_stays_sparse_and_the_input_stays_as_it_was(method):
    expected, matrix = pb.standardize(DUNE, method), sparse.csc_matrix(DUNE.to_numpy(float))
    assert expected.index.equals(DUNE.index) and expected.columns.equals(DUNE.columns)
    found = pb.standardize(matrix, method)
    assert type(found) is type(matrix)
    assert_allclose(found.toarray(), expected, atol=1e-14)
    assert np.array_equal(matrix.toarray(), DUNE)
    found = pb.standardize(DUNE.astype(pd.SparseDtype(float, 0)), method)
    assert_frame_equal(found.sparse.to_dense(), expected, atol=1e-14)


@pytest.mark.parametrize("method", ["hellinger", "chord", "chisquare"])
def test_euclidean_distances_become_the_named_ones_in_any_unit(method):
    found = squareform(pdist(pb.standardize(1e307 * DUNE, method)))
    assert_allclose(found, pb.distances(DUNE, metric=method), atol=1e-12)


def test_logarithms():
    assert_allclose(pb.standardize(DUNE, "log1p"), np.log(1 + DUNE))
    assert pb.standardize(DUNE, "rclr").iloc[1, 0] == pytest.approx(-0.2837355841)
    found = pb.standardize(sparse.csr_array(DUNE.to_numpy()), "clr", pseudocount=1)
    assert_allclose(found, np.log1p(DUNE).sub(np.log1p(DUNE).mean(axis=1), axis=0))


@pytest.mark.parametrize("method", ["total", "chord", "chisquare", "wisconsin", "rclr"])
def test_empty_lines_stay_zeros(method):
    padded = DUNE.assign(none=0).reindex([*DUNE.index, 99], fill_value=0)
    with pytest.warns(pb.DataWarning, match="1 empty row as zeros: 99"):
        found = pb.standardize(padded, method)
    assert_frame_equal(found, pb.standardize(DUNE, method).reindex_like(padded).fillna(0))


@pytest.mark.parametrize(
    ("table", "method", "options", "cause"),
    [
        (DUNE, "clr", {}, r"403 zeros, the first at \(row 1, column 'Agrostol'\).*pseudocount"),
        (DUNE, "clr", {"pseudocount": -1}, "at least 0"),
        (DUNE, "total", {"pseudocount": 1}, 'only to method="clr"'),
        (DUNE, "rank", {}, "'total', 'hellinger'"),
        (-DUNE, "total", {}, "negative"),
        (DUNE.mask(DUNE == 0), "total", {}, 'missing="zero"'),
        (DUNE.head(0), "total", {}, "empty"),
    ],
)
def test_bad_input(table, method, options, cause):
    with pytest.raises(pb.DataError, match=cause):
        pb.standardize(table, method, **options)


def test_the_range_takes_negative_values():
    table = pd.DataFrame({"frost": [-4, 0, 12], "rain": [2.0, 1.0, 5.0]})
    expected = [[0, 0.25], [0.25, 0], [1, 1]]
    assert_allclose(pb.standardize(table, "range"), expected)
    assert_allclose(pb.standardize(table.to_numpy(), "range"), expected)
    assert table["frost"][0] == -4
