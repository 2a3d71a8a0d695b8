"""Labelled things are matched by label, and by position if either has none."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb

IRIS = pb.datasets.load("iris").reset_index(drop=True).sample(frac=1, random_state=0)
NUMBERS = IRIS.drop(columns="species")


def test_a_series_beside_an_array_goes_by_position_and_its_order_is_pointed_out():
    cells, species = NUMBERS.to_numpy(), IRIS["species"]
    for r2 in (
        lambda: pb.aod(cells, species, permutations=0).test["r2"][0],
        lambda: pb.permanova(cells, species, permutations=0)["r2"][0],
    ):
        with pytest.warns(pb.DataWarning, match="matched by position.*sort its index") as caught:
            assert r2() == pytest.approx(0.722, abs=5e-4)
        assert len(caught) == 1
    in_order = NUMBERS.sort_index().to_numpy()
    assert pb.aod(in_order, species.sort_index(), permutations=0).test["r2"][0] > 0.72


def test_a_series_of_another_length_cannot_go_beside_an_array():
    with pytest.raises(pb.DataError, match="groups has 150 values, but there are 100 rows"):
        pb.cva(NUMBERS.to_numpy()[:100], IRIS["species"])


@pytest.mark.filterwarnings("ignore:Dropped")
def test_fits_of_arrays_that_lost_different_rows_are_not_paired_by_position():
    first, second = NUMBERS.to_numpy().copy(), NUMBERS.to_numpy().copy()
    first[3, 0] = second[9, 0] = np.nan
    with pytest.raises(pb.DataError, match="9, 3 are in only one of a and b"):
        pb.procrustes(pb.pca(first, missing="drop"), pb.pca(second, missing="drop"))


def test_procrustes_leaves_out_rows_of_weight_0_and_refuses_two_weightings():
    weights, other = (np.arange(150) >= 20) * 1, NUMBERS.copy()
    other.iloc[:20] *= 9
    fits = [pb.pca(table, row_weights=weights) for table in (NUMBERS, other)]
    assert pb.procrustes(*fits).correlation == pytest.approx(1)
    heavy = [pb.pca(NUMBERS, row_weights=np.arange(150) % k + 1) for k in (2, 3)]
    with pytest.raises(pb.DataError, match=r"weight the rows differently.*b\.rows"):
        pb.procrustes(*heavy)
    assert_allclose(pb.procrustes(heavy[0], heavy[1].rows).correlation, 1, atol=0.01)
