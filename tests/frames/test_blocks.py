"""A table gives the same results in blocks, dense or sparse, as it does column by column."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import pybiplot as pb
from pybiplot._frames.columns import block, many
from pybiplot._metrics.rows import distance
from pybiplot._metrics.rows.by_name import DISTANCES
from pybiplot._metrics.rows.pairs import pair_distances

RANDOM = np.random.default_rng(0)
ROWS = 40
COUNTS = pd.DataFrame(RANDOM.poisson(3, (ROWS, 320)) * (RANDOM.random((ROWS, 320)) < 0.15))
COUNTS[5], COUNTS[6] = 0, COUNTS[6] + 1
COUNTS.iloc[3] = COUNTS.iloc[2]
ENV = pd.DataFrame({"x": RANDOM.normal(size=ROWS), "site": RANDOM.choice([*"abc"], ROWS)})
AWKWARD = (COUNTS * 0.37).mask(RANDOM.random(COUNTS.shape) < 0.01)
AWKWARD[7], AWKWARD[8], AWKWARD[9] = AWKWARD[7] + 1e5, -AWKWARD[8], np.nan
WEIGHTS = RANDOM.integers(0, 4, ROWS)


def thin(frame):
    return frame.apply(lambda s: s.astype(pd.SparseDtype(s.dtype, s.dtype.type(0).item())))


def results(call, data):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = call(data)
        if isinstance(fit, pd.DataFrame):
            return [fit], [str(w.message) for w in caught]
        fit = pickle.loads(pickle.dumps(fit))
        frames = [fit.eigenvalues, fit.tidy(), fit.tidy("variables"), fit.columns, fit.describe()]
        frames += [fit.variables.drop(columns="dtype"), fit.transform(data), fit.glance()]
        frames += [fit.transform(COUNTS[:3] > 0 if isinstance(fit, pb.BinaryFit) else COUNTS[:3])]
        frames += [fit.inverse_transform(0.31 * fit.rows[:2]).astype(float)]
    return frames, [fit.summary(), *(str(w.message) for w in caught)]


def assert_alike(monkeypatch, call, data, form):
    found, said = results(call, form(data))
    monkeypatch.setattr(many, "_LEAST_COLUMNS", np.inf)
    monkeypatch.setattr(many, "_LONG", np.inf)
    expected, words = results(call, data)
    assert said == words
    for left, right in zip(found, expected, strict=True):
        if "p_value" in left and "statistic" in left:  # whose equal lines may come in any order
            left, right = (
                f.sort_values(["dim", "variable"], ignore_index=True) for f in (left, right)
            )
        pd.testing.assert_frame_equal(left, right, check_dtype=False, rtol=1e-8, atol=1e-9)


CALLS = {
    "pca": pb.pca,
    "weighted": lambda d: pb.pca(d, row_weights=WEIGHTS, supplementary=[1], weights={2: 3.0}),
    "unscaled": lambda d: pb.pca(d, scale=None, missing="zero", n_components=5),
    "few": lambda d: pb.pca(d.iloc[:, :120], scale={0: 2.0, 1: "range"}, missing="zero"),
    "dropped": lambda d: pb.pca(d.iloc[:, 10:130], missing="drop"),
    "biplot": lambda d: pb.biplot(d, metrics={0: "sqrt_l1", 1: "rank"}, weights="equal"),
    "aod": lambda d: pb.aod(d, ENV["site"], permutations=19),
    "coinertia": lambda d: pb.coinertia(pb.pca(d), pb.biplot(ENV), permutations=9).eigenvalues,
    "rda": lambda d: pb.rda(d, ENV),
    "permanova": lambda d: pb.permanova(d, ENV.mask(ENV["x"][4] == ENV), permutations=19),
}


@pytest.mark.parametrize("form", [pd.DataFrame, thin])
@pytest.mark.parametrize("name", CALLS)
def test_numbers(monkeypatch, name, form):
    assert_alike(monkeypatch, CALLS[name], AWKWARD, form)


@pytest.mark.parametrize("offset", [0, 4])
@pytest.mark.parametrize("weights", [None, WEIGHTS + 1])
def test_a_long_frame_of_floats(monkeypatch, offset, weights):
    monkeypatch.setattr(many, "_LONG", 0)
    monkeypatch.setattr(block, "MOST_COPIED_ROWS", 0)
    monkeypatch.setattr(block, "_NEAR_ZERO", 2)
    data = pd.DataFrame(np.random.default_rng(1).normal(offset, size=(ROWS, 4)))
    assert isinstance(pb.pca(data)._model.row_map.table.active[0], block.Member)
    assert_alike(monkeypatch, lambda d: pb.pca(d, row_weights=weights), data, pd.DataFrame)


def test_the_test_of_a_wide_table_is_that_of_its_distances():
    data, options = COUNTS.loc[:, COUNTS.any()], {"groups": ENV["site"], "permutations": 19}
    expected = pb.aod(cdist(data, data), distance="precomputed", **options).permuted_f
    np.testing.assert_allclose(pb.aod(data, scale=None, **options).permuted_f, expected, rtol=1e-10)


def test_a_balanced_wide_table_keeps_its_ties_and_signs(monkeypatch):
    data = pd.DataFrame(np.tile(np.eye(8), 40))
    found = pb.pca(data, n_components=3).rows
    monkeypatch.setattr(many, "_LEAST_COLUMNS", np.inf)
    np.testing.assert_allclose(found, pb.pca(data, n_components=3).rows, atol=1e-9)


@pytest.mark.parametrize("metric", [*DISTANCES, lambda a, b: np.abs(a - b).max()])
@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
def test_distances(monkeypatch, metric):
    is_binary = metric in DISTANCES[DISTANCES.index("jaccard") :]
    data = COUNTS.iloc[:, :30] > 0 if is_binary else COUNTS.iloc[:, :30] * 0.37
    matrix = sparse.coo_array(data)
    if metric == "aitchison":
        with pytest.raises(pb.DataError, match="column 0 is 0 in row"):
            pb.distances(matrix, metric=metric)
        return
    expected = pb.distances(data, metric=metric)
    monkeypatch.setattr(distance, "_LARGE", 0)
    for given in (matrix, thin(data), data):
        found = pb.distances(given, metric=metric)
        np.testing.assert_allclose(found, expected, rtol=1e-11)
    expected = pb.distances(data[:9], data[5:], metric=metric)
    for new, old in ((thin(data[:9]), thin(data[5:])), (data[:9], thin(data[5:]))):
        np.testing.assert_allclose(pb.distances(new, old, metric=metric), expected, rtol=1e-11)


@pytest.mark.parametrize("metric", ["taxonomic", "gower"])
def test_a_column_that_only_the_reference_rows_fill(metric):
    old = pd.DataFrame({"a": [0.1, 0.1, 0.1], "b": [0.0, 2.0, 0.0]})
    new = pd.DataFrame({"a": 0.0, "b": [0.0, 0.0, 0.0, 1.0]})
    expected = pb.distances(new, old, metric=metric)
    np.testing.assert_allclose(pb.distances(thin(new), thin(old), metric=metric), expected)


def test_gower_of_sparse_columns_among_others(monkeypatch):
    data = AWKWARD.iloc[:, :20].assign(flag=COUNTS[20] > 0, seen=COUNTS[21] > 0)
    extra = {"site": ENV["site"], "rank": pd.qcut(ENV["x"], 3)}

    def call(frame):
        return pb.distances(frame.assign(**extra), asymmetric=["seen"], weights={1: 2.5})

    assert_alike(monkeypatch, call, data, thin)


@pytest.mark.parametrize("name", ["euclidean", "cityblock", "canberra"])
def test_near_rows_keep_their_digits(name):
    rows = AWKWARD.fillna(0).to_numpy()[:9]
    rows = np.vstack([rows, rows * (1 + 1e-11), 0 * rows[:1]])
    found = pair_distances(sparse.csr_array(rows), sparse.csr_array(rows), name)
    np.testing.assert_allclose(found, cdist(rows, rows, name), rtol=1e-11)


@pytest.mark.parametrize("name", ["bray", "hellinger", "chisquare", "taxonomic", "gower"])
def test_constrained_distances(monkeypatch, name):
    assert_alike(monkeypatch, lambda d: pb.dbrda(d, ENV, distance=name), COUNTS, thin)


@pytest.mark.parametrize("coefficient", ["matching", "jaccard", "russell_rao"])
def test_binary(monkeypatch, coefficient):
    data = COUNTS.iloc[:, :60] > 0
    found, expected = (pb.binary(d, coefficient=coefficient) for d in (thin(data), data))
    for frame in (pb.BinaryFit.tables, pb.BinaryFit.distortions, lambda fit: fit.poles):
        pd.testing.assert_frame_equal(frame(found), frame(expected), atol=1e-9)
    assert_alike(monkeypatch, lambda d: pb.binary(d, coefficient=coefficient), data, thin)


@pytest.mark.parametrize(
    "call",
    [
        pb.pca,
        lambda d: pb.pca(d[:, :50] > 0),
        lambda d: pb.binary(d > 0),
        lambda d: pb.binary(d > 0, coefficient="dice"),
        lambda d: pb.rda(d, ENV),
        lambda d: pb.cca(d, ENV),
        lambda d: pb.distances(d),
        lambda d: pb.distances(d[:4], d, metric="canberra"),
        lambda d: pb.permanova(d, ENV, metrics="euclidean", permutations=9),
        lambda d: pb.permanova(d, ENV, distance="hellinger", permutations=9),
        lambda d: pb.permanova(d > 0, ENV, distance="jaccard", permutations=9),
    ],
)
def test_a_sparse_matrix_is_neither_made_dense_nor_changed(monkeypatch, call):
    matrix = sparse.csr_array(COUNTS.drop(columns=[5, 6]).loc[:, lambda d: d.any()])
    before = matrix.copy()
    monkeypatch.setattr(block.Member, "values", None)
    to_dense = pd.arrays.SparseArray.to_dense
    monkeypatch.setattr(
        pd.arrays.SparseArray, "to_dense", lambda a: to_dense(a) if len(a) < 3 else 1 / 0
    )
    found = call(matrix)
    assert len(found if isinstance(found, pd.DataFrame) else found.tidy()) > 1
    assert (matrix != before).nnz == 0


def test_bad_sparse_input_is_named(monkeypatch):
    matrix = sparse.csr_array(COUNTS * 1.0)
    with pytest.raises(pb.DataError, match="real numbers"):
        pb.pca(matrix * 1j)
    with pytest.raises(pb.DataError, match="Distances cannot be a sparse matrix"):
        pb.pcoa(matrix[:, :ROWS])
    with pytest.raises(pb.DataError, match="column 0 is -"):
        pb.distances(-matrix[:, :1], metric="bray")
    with pytest.raises(pb.DataError, match="Column 0 is infinite"):
        pb.pca(matrix * np.inf)
    fit = pb.pca(matrix[:, :5])
    monkeypatch.setenv("PYBIPLOT_MEMORY_GB", "1e-7")
    with pytest.raises(pb.DataError, match="The fitted table, 40 × 5, would need"):
        fit.inverse_transform()


@pytest.mark.parametrize("offset", [3, 1e6])
def test_a_large_wide_block_is_centred_whether_or_not_it_is_copied(offset, monkeypatch):
    monkeypatch.setattr(block, "_MOST_COPIED_CELLS", 100)
    cells = np.random.default_rng(1).normal(offset, size=(ROWS, 400))
    left, roots, _ = np.linalg.svd((cells - cells.mean(0)) / cells.std(0, ddof=1))
    fit = pb.pca(cells)
    for rows in (fit.rows, fit.transform(cells)):
        np.testing.assert_allclose(rows.abs(), np.abs(left[:, :2] * roots[:2]), atol=1e-7)
