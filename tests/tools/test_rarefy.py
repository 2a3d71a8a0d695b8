"""`rarefy`. Its agreement with vegan is in r_reference."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import sparse

import pybiplot as pb

DUNE = pb.datasets.load("dune")


def test_rows_get_the_smallest_total_from_their_own_counts():
    found = pb.rarefy(DUNE)
    assert (found.sum(axis=1) == DUNE.sum(axis=1).min()).all() and (found <= DUNE).all(axis=None)
    assert found.attrs == DUNE.attrs and set(found.dtypes) == {np.dtype("int64")}
    assert found.equals(pb.rarefy(DUNE)) and not found.equals(pb.rarefy(DUNE, random_state=1))


def test_every_kind_of_table_gets_the_same_draws():
    expected, matrix = pb.rarefy(DUNE), sparse.csc_matrix(DUNE.to_numpy())
    found = pb.rarefy(matrix)
    assert type(found) is sparse.csc_matrix and found.nnz == np.count_nonzero(expected)
    assert_array_equal(found.toarray(), expected)
    assert_array_equal(matrix.toarray(), DUNE)
    assert_array_equal(pb.rarefy(DUNE.to_numpy(float)), expected)
    kind = pd.SparseDtype("int64", 0)
    assert_frame_equal(pb.rarefy(DUNE.astype(kind)), expected.astype(kind))


def test_shallow_and_empty_rows_are_dropped():
    with pytest.warns(pb.DataWarning, match="Dropped 2 rows with a total under 20: 1, 17"):
        assert list(pb.rarefy(DUNE, 20).index) == list(DUNE.index[DUNE.sum(axis=1) >= 20])
    with pytest.warns(pb.DataWarning, match="Dropped 1 row .*: 21"):
        assert_array_equal(pb.rarefy(DUNE.reindex(range(1, 22), fill_value=0)), pb.rarefy(DUNE))


def test_blanks_may_be_zeros():
    with pytest.warns(pb.DataWarning, match="missing cells as 0"):
        assert_frame_equal(pb.rarefy(DUNE[DUNE > 0], missing="zero"), pb.rarefy(DUNE))


@pytest.mark.parametrize(
    ("table", "depth", "cause"),
    [
        (DUNE, 49, "totals run from 15 to 48"),
        (DUNE, 0, "depth must be a whole number"),
        (DUNE / 2, None, "row 1 has 0.5 in column 'Achimill'"),
        (DUNE * 10**8, None, "under 1,000,000,000"),
        (DUNE * 0, None, "no counts"),
        (DUNE[:0], None, "no counts"),
        (-DUNE, None, "negative"),
        (DUNE[DUNE > 0], None, 'missing="zero"'),
    ],
)
def test_refusals(table, depth, cause):
    with pytest.raises(pb.DataError, match=cause):
        pb.rarefy(table, depth)
