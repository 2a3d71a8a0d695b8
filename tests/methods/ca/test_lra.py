import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import sparse

import pybiplot as pb
from tests.plotting import drawn

ARRESTS, DUNE, SMOKE = map(pb.datasets.load, ("usarrests", "dune", "smoke"))
CLOSED = ARRESTS.div(ARRESTS.sum(axis=1), axis=0)
either = pytest.mark.parametrize("weighted", [True, False])


def test_figures_of_easycoda():
    fits = pb.lra(ARRESTS), pb.lra(CLOSED), pb.lra(CLOSED, weighted=False)
    expected = [0.046048271202, 0.056324284669, 0.05970101244]
    assert_allclose([fit.spectrum[1] for fit in fits], expected, rtol=1e-9)


def test_unweighted_it_is_pca_of_centred_log_ratios():
    fit, pca = pb.lra(ARRESTS, weighted=False), pb.pca(pb.standardize(ARRESTS, "clr"), scale=None)
    assert_allclose(fit.rows.abs(), pca.rows.abs() / 2)
    assert_allclose(fit.spectrum[:3], pca.spectrum[:3] * 49 / 200)


def test_weak_associations_are_those_of_ca():
    table = 1 + 1e-5 * (SMOKE / SMOKE.sum())
    assert_allclose(pb.lra(table).rows, pb.ca(table).rows, rtol=1e-3, atol=1e-10)


def test_proportional_columns_may_be_merged():
    split = SMOKE.assign(none=0.3 * SMOKE["none"], more=0.7 * SMOKE["none"])
    assert_frame_equal(pb.lra(split).rows, pb.lra(SMOKE).rows)


@either
def test_the_columns_are_mapped_as_the_rows_are(weighted):
    fit, turned = pb.lra(SMOKE, weighted=weighted), pb.lra(SMOKE.T, weighted=weighted)
    assert_allclose(fit.columns.abs(), turned.rows.abs())
    assert_frame_equal(fit.inertias("columns"), turned.inertias("rows"), check_names=False)


@either
def test_new_lines_are_placed_by_their_ratios(weighted):
    fit = pb.lra(SMOKE, weighted=weighted)
    assert_frame_equal(fit.transform(7 * SMOKE), fit.rows)
    assert_frame_equal(fit.transform_columns(SMOKE[::-1] / 3), fit.columns)


@either
def test_the_link_between_two_columns_gives_their_log_ratio(weighted):
    fit = pb.lra(SMOKE, weighted=weighted, n_components=None)
    columns, ratios = fit.coordinates("columns", "rowprincipal"), np.log(SMOKE.heavy / SMOKE.none)
    link = columns.loc["heavy"] - columns.loc["none"]
    assert_allclose(fit.rows @ link, ratios - fit.row_masses @ ratios)


def test_a_pseudocount_is_added_to_all_but_empty_lines():
    padded = DUNE.assign(none=0).reindex([*DUNE.index, 99], fill_value=0)
    with pytest.warns(pb.DataWarning, match="empty row .99. and 1 empty column"):
        fit = pb.lra(padded, pseudocount=0.5, n_components=None)
    assert_frame_equal(fit.rows, pb.lra(DUNE + 0.5, n_components=None).rows)
    assert_frame_equal(fit.inverse_transform(), (DUNE + 0.5).assign(none=0.0))
    assert_allclose(fit.inverse_transform(totals=1).sum(axis=1), 1)
    with pytest.warns(pb.DataWarning, match="1 empty row: 99"):
        assert_frame_equal(fit.transform(padded), fit.rows)
    assert "0.5 added" in fit.summary()
    stored = pb.lra(sparse.csr_array(DUNE.to_numpy()), pseudocount=0.5)
    assert_allclose(stored.rows, fit.rows.iloc[:, :2])


def test_bad_input():
    with pytest.raises(pb.DataError, match=r"\(row 1, column 'Agrostol'\).*pseudocount"):
        pb.lra(DUNE)
    with pytest.raises(pb.DataError, match="do not differ in any ratio"):
        pb.lra(np.outer([1, 3, 7.1], [2, 5, 1.3]))
    fit, new = pb.lra(SMOKE), pd.Series([1, 2, 0, 4, 5], SMOKE.index, name="pipe")
    with pytest.raises(pb.DataError, match=f"row '{SMOKE.index[2]}', column 'pipe'"):
        fit.transform_columns(new)


def test_the_map_draws_the_chosen_scaling():
    fit = pb.lra(SMOKE)
    ax = fit.plot(map="rowprincipal")
    drawn.assert_same_points(drawn.points(ax, "columns"), fit.coordinates("columns", "standard"))
    assert "ratio of two columns" in drawn.caption(ax)


def test_r_gets_a_ca_object(need_r):
    need_r("ca")
    fit = pb.lra(SMOKE)
    made = pb.r.to_r(fit)
    values = dict(zip(made.names, made, strict=True))
    assert list(made.rclass) == ["ca"]
    assert_allclose(np.square(values["sv"]), fit.spectrum[:3])
