"""A column, a table or a set of weights that is not what it seems to be."""

import datetime
from types import SimpleNamespace

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse

import pybiplot as pb
from tests.rounding import assert_same

DUNE, ENV, ARRESTS = map(pb.datasets.load, ("dune", "dune_env", "usarrests"))
quietly = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")


def warns(text):
    return pytest.warns(pb.DataWarning, match=text)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("method", [pb.pca, pb.biplot, pb.explore])
def test_a_sum_of_shares_is_constant(method, dtype):
    soil = pd.DataFrame(np.random.default_rng(0).dirichlet([2, 3, 4, 5], 50)).astype(dtype)
    total = soil[0] + soil[1] + soil[2] + soil[3]
    assert total.nunique() > 1
    numbers = ARRESTS.reset_index(drop=True)
    with warns("'total': constant"):
        fit = method(numbers.assign(total=total))
    assert np.allclose(fit.rows, method(numbers).rows)


def test_small_differences_that_are_real_stay():
    steps = np.arange(50) % 3
    fit = pb.pca(ARRESTS.assign(big=2.0**52 + steps, fine=1 + 1e-13 * steps))
    assert {"big", "fine"} <= set(fit.columns.index)


@pytest.mark.parametrize("share", [0.1667, 0.17, 0.3])
def test_weights_that_look_like_shares(share):
    weighted = ARRESTS[:6].assign(w=share)
    for data in (weighted, dd.from_pandas(weighted, 2)):
        with warns("look like shares"):
            pb.pca(data, row_weights="w")


@pytest.mark.parametrize("matrix", [ARRESTS.corr(), ARRESTS.cov(), ARRESTS.corr().round(2).values])
def test_a_matrix_of_correlations_is_doubted(matrix):
    with warns("matrix of correlations"):
        pb.pca(matrix)


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
def test_ca_warns_of_constant_columns(stored):
    with warns("constant, and were analysed as counts: 30, 31"):
        pb.ca(stored(DUNE.assign(cutoff=0.03, n=30).to_numpy(float)))
    assert len(pb.ca(stored((DUNE > 0).assign(everywhere=True).to_numpy(float))).columns) == 31


def test_tick_boxes():
    ticks = ENV.assign(tv=np.where(np.arange(20) % 3, "TV", None))
    with warns("blank in 'tv' means not ticked.*missing=\"level\""):
        pb.biplot(ticks)
    with pytest.raises(pb.DataError, match='missing="level"'):
        pb.biplot(ticks[["tv"]])
    with warns("made a level"):
        assert "tv" in set(pb.biplot(ticks, missing="level").levels["variable"])
    with pytest.raises(pb.DataError, match="hold categories: 'tv'"):
        pb.pca(DUNE.assign(tv=ticks["tv"]), missing="level")
    with warns("blank in 'one' means 0.*missing=\"zero\""):
        pb.biplot(ENV.assign(one=np.where(np.arange(20) % 3, 1, np.nan)))


COUNTED = {
    "biplot": lambda table, **rule: pb.biplot(table, **rule),
    "bray": lambda table, **rule: pb.biplot(table, distance="bray_curtis", **rule),
    "pca": lambda table, **rule: pb.pca(table, **rule),
    "aod": lambda table, **rule: pb.aod(table, ENV["Use"], distance="hellinger", **rule),
    "binary": lambda table, **rule: pb.binary(table, **rule),
    "ca": lambda table, **rule: pb.ca(table, **rule),
}


@quietly
@pytest.mark.parametrize("name", COUNTED)
def test_blanks_and_unstored_cells_count_as_zero(name):
    counts = (DUNE > 0).astype(int) if name == "binary" else DUNE
    blanks, expected = counts.where(counts > 0), COUNTED[name](counts).rows
    with warns("as 0"):
        fit = COUNTED[name](blanks, missing="zero")
    assert np.allclose(fit.rows, expected) and np.allclose(fit.transform(blanks), expected)
    unstored = blanks.astype(pd.SparseDtype(float, np.nan))
    fit = COUNTED[name](unstored)
    assert np.allclose(fit.rows, expected) and np.allclose(fit.transform(unstored), expected)


def test_the_rule_zero_leaves_categories_and_the_input_alone():
    gappy = ENV.assign(A1=ENV["A1"].where(ENV["A1"] > 4), Use=ENV["Use"].shift())
    with warns("as 0, in 'A1'"), warns("'Use' .* centre"):
        fit = pb.biplot(gappy, missing="zero")
    assert gappy["A1"].hasnans and "missing" not in str(fit.levels["level"].tolist())
    with warns("as 0"):
        found = pb.distances(DUNE.where(DUNE > 0), metric="bray_curtis", missing="zero")
    assert np.allclose(found, pb.distances(DUNE, metric="bray_curtis"))
    with pytest.raises(pb.DataError, match="fillna"):
        pb.pca(dd.from_pandas(ARRESTS, 2), missing="zero")


def test_a_sparse_frame_that_stores_zeros_has_real_gaps():
    gappy = DUNE.astype(float).mask(np.eye(20, 30, dtype=bool))
    with warns("centre"):
        fit, twin = pb.pca(gappy.astype(pd.SparseDtype(float, np.nan))), pb.pca(gappy)
    assert np.allclose(fit.rows, twin.rows)


@quietly
@pytest.mark.parametrize("method", [pb.pca, pb.factor_analysis])
def test_ordered_categories_count_by_their_codes(method):
    words = ["never", "seldom", "often", "always"]
    items = ARRESTS.apply(lambda column: pd.qcut(column, 4, labels=words))
    fit = method(items, n_components=1)
    assert np.allclose(fit.rows, method(items.apply(lambda s: s.cat.codes), n_components=1).rows)
    assert "count by their codes" in " ".join(str(fit.summary()).split())
    assert np.allclose(fit.transform(items), fit.rows)
    assert set(fit.inverse_transform(fit.rows).iloc[:, 0]) <= set(words)


def test_tables_of_other_packages_keep_their_labels():
    """These stand-ins have the members that scikit-bio, biom and AnnData document."""
    cells, bray = sparse.csr_matrix(DUNE.to_numpy(float)), pb.distances(DUNE, metric="hellinger")
    fit = pb.pcoa(SimpleNamespace(to_data_frame=lambda: bray))
    pd.testing.assert_frame_equal(fit.rows, pb.pcoa(bray).rows)
    ids = {"sample": DUNE.index, "observation": DUNE.columns}
    tables = [
        SimpleNamespace(matrix_data=cells.T, ids=lambda axis="sample": ids[axis]),
        SimpleNamespace(X=cells, obs_names=DUNE.index, var_names=DUNE.columns),
        SimpleNamespace(X=cells.toarray(), obs_names=DUNE.index, var_names=DUNE.columns),
    ]
    for table in tables:
        for method in (pb.ca, pb.pca, pb.explore):
            pd.testing.assert_frame_equal(method(table).rows, method(DUNE).rows)
            pd.testing.assert_frame_equal(method(table).columns, method(DUNE).columns)


def test_text_that_holds_only_dates():
    days = [datetime.date(2020, 1, 1 + k % 9) for k in range(50)]
    with warns("'day' is text that holds only dates"):
        pb.biplot(dd.from_pandas(ARRESTS.assign(day=list(map(str, days))), 2))
    with warns("only dates, so it needs pandas.to_datetime"):
        pb.biplot(ARRESTS.assign(day=pd.date_range("2020", periods=50).strftime("%d/%m/%Y")))


def arrow(values):
    return pd.Series(pd.arrays.ArrowExtensionArray(values), index=ENV.index)


GAPPY = ENV["A1"].where(np.arange(20) != 3)
TEXT_VIEW = getattr(pa, "string_view", pa.large_string)()  # which Arrow has from version 16
WORDS = ENV["Management"].astype(str)
TWINS = {
    "ordered dictionary": (arrow(pa.array(ENV["Use"])), ENV["Use"]),
    "NaN in floats": (arrow(pa.array(GAPPY.to_numpy(), from_pandas=False)), GAPPY),
    "string_view": (arrow(pa.array(WORDS.tolist(), TEXT_VIEW)), WORDS),
    "big-endian": (pd.Series(GAPPY.to_numpy().astype(">f8"), ENV.index), GAPPY),
    "big-endian integers": (
        pd.Series(np.arange(20, dtype=">i4") % 7, ENV.index),
        np.arange(20) % 7,
    ),
}


@quietly
@pytest.mark.parametrize("name", TWINS)
def test_unusual_storage_acts_as_its_twin(name):
    base = ENV[["Moisture", "Manure"]].assign(y=DUNE["Poatriv"].where(np.arange(20) != 7))
    odd, usual = (base.assign(x=column) for column in TWINS[name])
    for call in (pb.biplot, lambda data, **rule: pb.aod(data, "Moisture", permutations=0, **rule)):
        fit, twin = call(odd, missing="drop"), call(usual, missing="drop")
        pd.testing.assert_frame_equal(fit.rows, twin.rows)
        pd.testing.assert_frame_equal(fit.transform(odd), twin.transform(usual))
        back, expected = (each.inverse_transform(twin.rows)["x"] for each in (fit, twin))
        assert back.tolist() == pytest.approx(expected.tolist())
        assert np.allclose(
            fit.augment(odd).iloc[:, -1], twin.augment(usual).iloc[:, -1], equal_nan=True
        )


@pytest.mark.parametrize("method", [pb.ca, lambda d: pb.distances(d, metric="bray_curtis")])
def test_a_column_that_numbers_the_sites_is_no_species(method):
    with warns("'site' numbers the rows.*set_index"):
        method(DUNE.reset_index())
    method(DUNE.reset_index(drop=True))


def test_permanova_of_abundances_or_distances_asks_for_its_distance():
    with warns('look like abundances.*distance="bray_curtis"'):
        doubted = pb.permanova(DUNE, ENV["Use"])
    assert_same(doubted, pb.permanova(DUNE, ENV["Use"], metrics="euclidean"))
    with warns('distance="precomputed"'):
        pb.permanova(pb.distances(DUNE), ENV["Use"])
