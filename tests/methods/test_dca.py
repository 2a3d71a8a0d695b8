"""Detrended correspondence analysis. Its agreement with decorana is in r_reference."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.linalg import block_diag

import pybiplot as pb

DUNE = pb.datasets.load("dune")
FIT = pb.dca(DUNE)


def gradient(length, sites=60):
    """Species whose bell-shaped responses have an SD of 1, at sites along so many SD."""
    places, optima = np.linspace(0, length, sites), np.arange(-5, length + 5, 0.25)
    return np.exp(-0.5 * (places[:, None] - optima) ** 2)


@pytest.mark.parametrize(
    ("length", "advice"), [(2, "under 3 SD"), (3.5, "3 to 4 SD"), (8, "over 4 SD")]
)
def test_an_axis_recovers_a_gradient_in_its_own_units(length, advice):
    fit = pb.dca(gradient(length), n_components=1)
    # Hill's variance allows for a sample of species, which adds 7% here, and so 4% to the SD.
    assert fit.axis_lengths[1] == pytest.approx(length, rel=0.05)
    assert abs(np.corrcoef(fit.rows["dim1"], np.arange(60))[0, 1]) > 0.9999
    assert advice in " ".join(fit.summary().split())


def test_rows_are_the_averages_of_their_columns():
    new = DUNE.iloc[:3] + DUNE.iloc[3:6].to_numpy()
    assert_allclose(FIT.transform(new), new.div(new.sum(axis=1), axis=0) @ FIT.columns)
    assert_allclose(DUNE.sum(axis=1) @ FIT.rows, 0, atol=1e-10)


def test_columns_are_read_off_by_a_regression_of_the_profiles():
    totals = DUNE.sum(axis=1).to_numpy()[:, None]
    design, roots = np.column_stack([np.ones(20), FIT.rows]), np.sqrt(totals)
    fitted = totals * (design @ np.linalg.lstsq(design * roots, DUNE / roots, rcond=None)[0])
    assert_allclose(FIT.inverse_transform(), fitted, atol=1e-10)
    expected = totals * DUNE.sum().to_numpy() / totals.sum()
    explained, whole = (((own - expected) ** 2 / totals).sum(axis=0) for own in (fitted, DUNE))
    assert_allclose(FIT.variables["predictivity"], explained / whole)


def test_no_share_of_the_inertia_is_printed(tmp_path):
    assert FIT.eigenvalues[["proportion", "cumulative"]].isna().all(axis=None)
    assert FIT.glance()["quality"].isna().all()
    ax = FIT.plot_scree()
    assert_allclose([bar.get_height() for bar in ax.patches], FIT.spectrum)
    assert "%" not in FIT.summary() + FIT.methods() + FIT.caption() + FIT.plot().get_xlabel()
    text = FIT.report(tmp_path / "dca.md").read_text(encoding="utf-8")
    assert "3.70 and 3.12 SD" in text
    assert "% of the inertia" not in text
    assert "Oksanen, J. and Minchin" in text
    with pytest.raises(pb.DataError, match="no shares"):
        FIT.plot_scree(broken_stick=True)


def test_blocks_are_named_and_get_no_length_in_sd():
    with pytest.warns(pb.DataWarning, match="rows 20, 21 share hardly any counts"):
        fit = pb.dca(block_diag(DUNE, [[3, 1], [1, 2]]))
    assert fit.spectrum[1] == pytest.approx(1)
    assert "rule of thumb" not in fit.summary()
    assert "standard deviations" not in fit.caption()


def test_a_later_axis_that_only_separates_blocks_is_not_rescaled():
    with pytest.warns(pb.DataWarning, match="share hardly any counts"):
        fit = pb.dca(np.diag(np.arange(1.0, 41)))  # on which decorana fails
    assert_allclose(fit.spectrum, 1)


def test_tables_with_too_little_in_them():
    with pytest.raises(pb.DataError, match="do not differ in their proportions"):
        pb.dca(np.outer([1, 2, 3], [4, 5, 6]))
    with pytest.warns(pb.DataWarning, match="only 1 dimension"):
        assert pb.dca(np.array([[3, 1, 0], [1, 4, 2], [0, 1, 5]])).rows.shape == (3, 1)
    with pytest.warns(pb.DataWarning, match="1 empty row .* and 1 empty column"):
        padded = pb.dca(DUNE.reindex([*DUNE.index, 99], fill_value=0).assign(absent=0))
    assert_allclose(padded.rows, FIT.rows)
    assert (padded.inverse_transform()["absent"] == 0).all()


def test_a_symmetric_table_has_one_map_in_any_order():
    table = pd.DataFrame(sum(np.eye(21, 25, k) for k in range(5)))
    shuffled = table.sample(frac=1, random_state=0).sample(frac=1, random_state=1, axis=1)
    assert_allclose(pb.dca(shuffled).rows.sort_index(), pb.dca(table).rows, atol=1e-8)


def test_long_data():
    long = DUNE.rename_axis(index="site", columns="species").stack().rename("cover").reset_index()
    fit = pb.dca(long, rows="site", columns="species", values="cover")
    assert_allclose(fit.rows, FIT.rows)
    assert_allclose(fit.augment(long)["dim1"], FIT.rows["dim1"][long["site"]])


def test_a_sparse_table_stays_sparse():
    random, rows = np.random.default_rng(0), np.arange(4000).repeat(12)
    columns = (rows + random.normal(0, 500, len(rows))).astype(int) % 4000
    table = sparse.csr_array((np.ones(len(rows)), (rows, columns)))
    tracemalloc.start()
    fit = pb.dca(table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 4000**2 / 5
    assert fit.axis_lengths[1] > 2


def test_the_advice_for_more_columns_works():
    assert FIT.plot(overlay=pb.weighted_averages(FIT, DUNE.iloc[:, :2] > 0)).has_data()
    with pytest.raises(pb.DataError, match="one scale"):
        FIT.plot(stretch=2)
