import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import pybiplot as pb
from pybiplot._metrics.rows.by_name import DISTANCES
from pybiplot._metrics.rows.coefficients import COEFFICIENTS

DUNE = pb.datasets.load("dune")


def suited(metric):
    if metric == "gower":
        return pb.datasets.load("dune_env")
    return DUNE > 0 if metric in COEFFICIENTS else DUNE.iloc[:, :8] + 0.5


@pytest.mark.parametrize("metric", DISTANCES)
def test_two_tables_give_rows_of_the_square(metric):
    data = suited(metric)
    square = pb.distances(data, metric=metric)
    assert square.index.equals(data.index) and square.columns.equals(data.index)
    assert (square == square.T).all(axis=None) and not np.diag(square).any()
    for rows in ([7], [9, 2, 15]):
        part = pb.distances(data.iloc[rows, ::-1].assign(extra="x"), data, metric=metric)
        pd.testing.assert_frame_equal(part, square.iloc[rows], atol=1e-12)


def test_many_rows_are_measured_in_blocks():
    values = np.random.default_rng(0).random((1200, 3))
    ours = pb.distances(values, metric="braycurtis")
    assert np.allclose(ours, squareform(pdist(values, "braycurtis")))


def test_gower_divides_by_the_range_not_the_maximum():
    assert squareform(pb.distances(pd.Series([-10, -6, -2]))).tolist() == [0.5, 1, 0.5]


def test_gower_learns_from_the_reference_and_takes_new_levels():
    sizes = pd.CategoricalDtype(["S", "M", "L"], ordered=True)
    old = pd.DataFrame(
        {"x": [0, 4], "kind": ["a", "b"], "size": pd.Series(["S", "M"], dtype=sizes)}
    )
    new = pd.DataFrame({"x": [2.0], "kind": ["c"], "size": ["L"]})
    assert np.allclose(pb.distances(new, old), [[(0.5 + 1 + 2) / 3, (0.5 + 1 + 1) / 3]])
    assert np.allclose(pb.distances(old.iloc[1:], old.iloc[:1]), 1)
    with pytest.raises(pb.DataError, match="'XL' have no place in the order"):
        pb.distances(new.assign(size="XL"), old)
    with pytest.raises(pb.DataError, match="'x' must hold numbers"):
        pb.distances(new.assign(x="two"), old)
    with pytest.raises(pb.DataError, match="lacks columns that other has: 'kind'"):
        pb.distances(new.drop(columns="kind"), old)


def test_gower_leaves_out_missing_cells_pair_by_pair():
    data = pd.DataFrame({"x": [0, 1, np.nan], "kind": ["a", "a", "b"]})
    with pytest.warns(pb.DataWarning, match=r"'x' .1 cell. were left out pair by pair") as caught:
        assert squareform(pb.distances(data)).tolist() == [0.5, 1, 1]
    assert len(caught) == 1
    data.loc[0, "kind"] = None
    with pytest.warns(pb.DataWarning), pytest.raises(pb.DataError, match=r"0 and 2 is nan. No col"):
        pb.distances(data)
    with pytest.raises(pb.DataError, match=r"missing in 'x'.*rows 2"):
        pb.distances(data[["x"]], metric="euclidean")


def test_asymmetric_gower_is_jaccard():
    presences = DUNE > 0
    ours = pb.distances(presences, asymmetric=presences.columns)
    assert np.allclose(squareform(ours), pdist(presences, "jaccard"))


def test_an_identifier_is_left_out(env):
    named = env.assign(name=[f"site {n}" for n in env.index])
    with pytest.warns(pb.DataWarning, match=r"'name': an identifier \(.*\)\.$"):
        pd.testing.assert_frame_equal(pb.distances(named), pb.distances(env))


@pytest.mark.parametrize("metric", ["bray_curtis", "canberra", "jaccard", "dice", "ochiai", "phi"])
def test_empty_rows_follow_a_stated_rule(metric):
    data = pd.DataFrame([[0, 0, 0], [0, 0, 0], [1, 0, 1]], index=["p", "q", "r"])
    with pytest.warns(pb.DataWarning, match=r"Rows 'p', 'q' are empty.*distance 0 from their"):
        assert squareform(pb.distances(data, metric=metric)).tolist() == [0, 1, 1]


@pytest.mark.parametrize("metric", ["hellinger", "chord", "chisquare", "aitchison"])
def test_proportional_rows_are_at_distance_zero(metric):
    data = np.array([[0.1, 0.7, 0.3], [0.3, 2.1, 0.9], [1, 1, 5]])
    assert pb.distances(data, metric=metric).iloc[0, 1] == 0


def test_mahalanobis_ignores_dependent_columns_and_units():
    data = pb.datasets.load("usarrests")
    wide = data.to_numpy() @ np.random.default_rng(0).normal(size=(4, 7)) * 10.0 ** np.arange(7)
    ours = pb.distances(np.column_stack([wide, np.full(50, 0.1)]), metric="mahalanobis")
    assert np.allclose(squareform(ours), pdist(data, "mahalanobis"))


def test_presences_may_be_words():
    words = (DUNE > 0).map({True: "Yes", False: "no"}.get)
    assert pb.distances(words, metric="dice").equals(pb.distances(DUNE > 0, metric="dice"))


def test_a_function_gets_two_rows(env):
    ours = pb.distances(DUNE, metric=lambda a, b: np.abs(a - b).max())
    assert np.allclose(squareform(ours), pdist(DUNE, "chebyshev"))
    mixed = pb.distances(env, metric=lambda a, b: float(a[2] != b[2]))
    kinds = env["Management"].to_numpy()
    assert (mixed == (kinds[:, None] != kinds)).all(axis=None)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DUNE, {"metric": "cosmic"}, "must be one of 'gower', 'euclidean'"),
        (DUNE, {"metric": "jaccard"}, "is 4 in row 1. To turn counts into presences"),
        (DUNE, {"asymmetric": "Agrostol"}, "presences in asymmetric columns"),
        (DUNE, {"metric": "chord", "asymmetric": []}, 'only to the metric "gower"'),
        (DUNE, {"weights": {"Agrostol": -1}}, "weight of 'Agrostol'"),
        (DUNE - 1, {"metric": "bray_curtis"}, "'Agrostol' is -1 in row 1"),
        (DUNE, {"metric": "aitchison"}, "pseudo-count"),
        (DUNE.assign(kind="a"), {"metric": "euclidean"}, "'kind' must hold numbers"),
        (DUNE.assign(day=pd.Timestamp(0)), {"metric": "manhattan"}, "'day' hold dates"),
        (DUNE.assign(x=np.inf), {}, "infinite"),
        (DUNE, {"metric": lambda a, b: a - b}, "give one number"),
        (DUNE, {"metric": lambda a, b: -1}, "1 and 2 is -1"),
        (np.zeros((100_000, 1)), {}, "at most 30,000 rows.* 80.0 GB.*biplot"),
        (np.zeros((10**5, 1)), {"other": np.zeros((10**5, 1))}, "80.0 GB.*batches"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.distances(data, **options)


def test_integers_beyond_floats_keep_their_differences_or_are_refused():
    data = pd.DataFrame({"t": 2**60 + np.array([0, 3, 7]), "x": [1, 5, 1]})
    assert pb.distances(data, metric="manhattan").iloc[0].tolist() == [0, 7, 7]
    with pytest.raises(pb.DataError, match=r"'t'.*astype\(float\)"):
        pb.distances(data, metric="bray_curtis")
