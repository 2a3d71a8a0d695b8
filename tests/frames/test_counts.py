import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import pybiplot as pb

DUNE, SMOKE = pb.datasets.load("dune"), pb.datasets.load("smoke")
LONG = DUNE.reset_index().melt("site", var_name="species", value_name="cover").query("cover > 0")
FORM = {"rows": "site", "columns": "species", "values": "cover"}


def same(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=1e-10)


def as_long(table):
    return (
        table.rename_axis("site").reset_index().melt("site", var_name="species", value_name="cover")
    )


def with_cell(value):
    table = SMOKE.astype(float)
    table.loc["SE", "light"] = value
    return table


STORES = {
    "wide": pb.ca,
    "sparse": lambda table, **options: pb.ca(table.astype(pd.SparseDtype(float, 0)), **options),
    "long": lambda table, **options: pb.ca(as_long(table), **FORM, **options),
}
each_store = pytest.mark.parametrize("ca", STORES.values(), ids=STORES)


@pytest.mark.parametrize(
    "table",
    [
        *(DUNE.astype(kind) for kind in ("Int64", "float32", "uint8", object, "int64[pyarrow]")),
        *(DUNE.astype(pd.SparseDtype(int, fill)) for fill in (0, 2)),
        DUNE.astype({DUNE.columns[0]: "Sparse[int]", DUNE.columns[1]: "category"}),
        pd.DataFrame.sparse.from_spmatrix(sparse.csr_matrix(DUNE.to_numpy(float))),
        *(store(DUNE.to_numpy()) for store in (sparse.coo_array, sparse.lil_matrix, np.array)),
        pl.from_pandas(DUNE),
        DUNE * 1e200,
        DUNE * 1e-200,
    ],
)
def test_storage_and_units_change_nothing(table):
    same(pb.ca(table).rows, pb.ca(DUNE).rows)


def test_labels_are_kept():
    columns = pd.MultiIndex.from_product([["a", "b"], [1, 2]])
    table = SMOKE.set_axis(columns, axis=1).set_axis(["x", "x", "y", "y", "z"])
    fit = pb.ca(table, supplementary=("b", 2))
    assert fit.rows.index.equals(table.index)
    assert fit.columns.index.equals(columns)
    assert fit.inverse_transform().columns.equals(columns)
    same(fit.transform(table.iloc[:, ::-1]), fit.rows)
    same(fit.transform_columns(table), fit.columns)
    with pytest.raises(pb.DataError, match="labels repeat"):
        fit.transform_columns(table.iloc[::-1])


@pytest.mark.parametrize("store", [pd.DataFrame, np.array, sparse.csr_array])
def test_a_fit_and_its_data_do_not_change_each_other(store):
    table = store(with_cell(np.nan).to_numpy(copy=True))
    cells = table.data if sparse.issparse(table) else table
    with pytest.warns(pb.DataWarning):
        fit = pb.ca(table, missing="zero", supplementary=[0])
    assert np.isnan(np.asarray(cells)).sum() == 1
    cells[:] = 1.0
    inertias = fit.inertias("columns")
    inertias.loc[:, "total"] = 0.0
    expected = pb.ca(with_cell(0), supplementary=["none"])
    same(fit.columns, expected.columns)
    same(fit.inertias("columns")["total"], with_cell(0).sum())


def test_long_records_add_up_and_count_once_without_values():
    wide = pb.ca(DUNE)
    records = LONG.loc[LONG.index.repeat(LONG["cover"])].sample(frac=1, random_state=0)
    for fit in (pb.ca(LONG, **FORM), pb.ca(records, rows="site", columns="species")):
        pd.testing.assert_frame_equal(fit.rows, wide.rows)
        assert fit.columns.index.tolist() == sorted(DUNE.columns)
        same(fit.columns.loc[DUNE.columns], wide.columns)


def test_long_categories_keep_their_order_and_unused_ones_go():
    housing = pb.datasets.load("housing").query("housing != 'Atrium'")
    fit = pb.ca(housing, rows="housing", columns="satisfaction", values="count")
    assert fit.columns.index.tolist() == ["Low", "Medium", "High"]
    assert len(fit.rows) == 3


def test_new_long_data():
    fit = pb.ca(LONG, **FORM)
    same(fit.transform(LONG.query("site == 4")), fit.rows.loc[[4]])
    same(fit.transform(DUNE), fit.rows)
    same(fit.transform_columns(LONG.query("species == 'Poaprat'")), fit.columns.loc[["Poaprat"]])
    same(fit.augment(LONG)[["dim1", "dim2"]], fit.rows.loc[LONG["site"]])
    stranger = pd.concat([LONG, pd.DataFrame([{"site": 4, "species": "new", "cover": 5}])])
    with pytest.raises(pb.DataError, match=r"never saw the columns 'new' of 'species'"):
        fit.transform(stranger)
    same(fit.transform(stranger, unseen="center"), fit.rows)


def test_long_records_without_labels():
    unlabelled = LONG.assign(species=LONG["species"].mask(LONG.index == 0))
    with pytest.raises(pb.DataError, match="1 record with no"):
        pb.ca(unlabelled, **FORM)
    with pytest.warns(pb.DataWarning, match="Left out 1 record"):
        same(pb.ca(unlabelled, missing="zero", **FORM).rows, pb.ca(LONG.drop(0), **FORM).rows)


@each_store
def test_empty_rows_and_columns_are_left_out_with_one_warning(ca):
    table = SMOKE.reindex([*SMOKE.index, "XX"], fill_value=0).assign(pipe=0)
    with pytest.warns(
        pb.DataWarning, match=r"row \('XX'\) and 1 empty column \('pipe'\)"
    ) as caught:
        fit = ca(table)
    assert len(caught) == 1
    same(fit.rows.loc[SMOKE.index], pb.ca(SMOKE).rows)
    assert fit.variables.set_index("variable").loc["pipe", "reason"] == "left out: empty"
    assert not fit.inverse_transform()["pipe"].any()
    with pytest.warns(pb.DataWarning, match="empty row: 'XX'"):
        assert fit.augment(table)["dim1"].isna().tolist() == [False] * 5 + [True]
    assert "XX" in ca(table.drop(columns="pipe"), variant="raw").rows.index


@each_store
@pytest.mark.parametrize(
    ("value", "cause"), [(-1, "negative"), (np.inf, "inf"), (np.nan, "missing")]
)
def test_a_bad_cell_is_named(ca, value, cause):
    with pytest.raises(pb.DataError, match=rf"{cause}.*\(row 'SE', column 'light'\)"):
        ca(with_cell(value))


@each_store
def test_missing_cells_may_count_as_zero(ca):
    with pytest.warns(pb.DataWarning, match="1 missing cell as 0"):
        fit = ca(with_cell(np.nan), missing="zero")
    same(fit.rows, ca(with_cell(0)).rows)


def test_an_unstored_nan_is_missing_where_zeros_are_stored():
    with pytest.raises(pb.DataError, match="missing cell"):
        pb.ca(DUNE.mask(DUNE == 9).astype("Sparse[float]"))


@each_store
@pytest.mark.parametrize("name", ["Total", "All", "Gesamt"])
def test_totals_are_named(ca, name):
    table = SMOKE.assign(**{name: SMOKE.sum(axis=1)})
    table.loc[name] = table.sum()
    with pytest.warns(pb.DataWarning, match=f"the row '{name}' and the column '{name}'"):
        ca(table)
    fit = ca(table, supplementary=name, supplementary_rows=name)
    same(fit.rows.loc[name], 0)
    assert not fit.tidy().query("label == @name")["cos2"].any()


def test_a_rounded_total_is_named_and_a_rare_word_is_not():
    with pytest.warns(pb.DataWarning, match="'row_total'"):
        pb.ca(SMOKE.assign(row_total=SMOKE.sum(axis=1) + 1))
    assert "Warning" not in pb.ca(SMOKE.rename(columns={"heavy": "total"})).summary()


def test_distances_and_too_many_dimensions_are_warned_of():
    with pytest.warns(pb.DataWarning, match="pybiplot.pcoa"):
        pb.ca(pb.datasets.load("eurodist"))
    with pytest.warns(pb.DataWarning, match="capped at 3"):
        assert pb.ca(SMOKE, n_components=9).rows.shape == (5, 3)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (SMOKE.iloc[:0], "empty: 0 rows"),
        (SMOKE.iloc[:, :0], "0 columns"),
        (SMOKE.iloc[:1], "only one row"),
        (SMOKE[["none"]], "only one column"),
        (SMOKE * 0, "no row"),
        (SMOKE.iloc[:4].reset_index(), r"'staff' must hold counts.*set_index"),
        (SMOKE.assign(day=pd.Timestamp("2020")), "'day' must hold counts"),
        (SMOKE.set_axis(list("aabc"), axis=1), "repeated: 'a'"),
        (SMOKE * 1e306, "too large"),
        (np.outer([1, 2, 7], [3, 4, 5]), "do not differ"),
        (sparse.csr_array(np.outer([1, 2, 7], [3, 4, 5])), "do not differ"),
        (sparse.csr_array(np.eye(3) * 1j), "real numbers"),
    ],
)
def test_unusable_tables_are_refused(table, message):
    with pytest.raises(pb.DataError, match=message):
        pb.ca(table)


def test_new_data_must_cover_the_fitted_table():
    fit = pb.ca(SMOKE)
    with pytest.raises(pb.DataError, match="lack the columns 'heavy'"):
        fit.transform(SMOKE.drop(columns="heavy"))
    with pytest.raises(pb.DataError, match="lack the rows 'SM'"):
        fit.transform_columns(SMOKE.drop("SM"))
    with pytest.raises(pb.DataError, match="needs the 4 columns"):
        fit.transform(sparse.csr_array(np.eye(3)))
    assert fit.transform(SMOKE.iloc[:0]).shape == (0, 2)
