import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import pybiplot as pb
from pybiplot._methods.binary.two_by_two import recovered
from pybiplot._metrics.rows.coefficients import COEFFICIENTS, SIMILARITIES
from r_reference.cases.binary import awkward

DIMS, CELLS = ["dim1", "dim2"], list("abcd")
FITTED = [f"{cell}_fit" for cell in CELLS]
DUNE = pb.datasets.load("dune") > 0

pytestmark = pytest.mark.filterwarnings("ignore:The distances are not Euclidean")


def rows_of(*patterns):
    return pd.DataFrame([list(map(int, pattern)) for pattern in patterns])


def drawn(ax, role):
    return [artist for artist in ax.get_children() if artist.get_gid() == role]


@pytest.mark.parametrize(
    ("mismatches", "first", "second", "printed"),
    [
        (8, 29, 36, [28.5, 7.5, 0.5, 27.5]),
        (10, 29, 23, [21, 2, 8, 33]),
        (26, 25, 31, [15, 16, 10, 23]),
    ],
)
def test_the_papers_mite_tables(mismatches, first, second, printed):
    # The paper says 46 characters, but its tables add up to 64.
    assert_allclose(recovered("hamming", mismatches / 64, first, second, 64), printed)
    assert_allclose(recovered("matching", np.sqrt(mismatches / 64), first, second, 64), printed)


def test_exact_tables_count_the_columns():
    table = pb.binary(DUNE).tables()
    assert len(table) == 190
    for first, second, *counts in table[["first", "second", *CELLS]].itertuples(index=False):
        x, y = DUNE.loc[first], DUNE.loc[second]
        assert counts == [sum(x & y), sum(~x & y), sum(x & ~y), sum(~x & ~y)]


@pytest.mark.filterwarnings("ignore:.*would divide by 0")
@pytest.mark.parametrize("data", [DUNE, awkward()], ids=["dune", "awkward"])
@pytest.mark.parametrize("coefficient", SIMILARITIES)
def test_every_dimension_recovers_the_tables(coefficient, data):
    fit = pb.binary(data, coefficient=coefficient, n_components=None)
    table = fit.tables()
    assert_allclose(table[FITTED], table[CELLS], atol=1e-9)
    assert fit.criterion == 0
    assert fit.distortions(min_excess=0).empty


def test_hamming_maps_nested_rows_exactly_on_a_line():
    fit = pb.binary(rows_of("10000", "11000", "11110"), coefficient="hamming", n_components=1)
    assert_allclose(fit.tables()[FITTED], fit.tables()[CELLS], atol=1e-12)
    assert_allclose(np.abs(fit.rows["dim1"] - fit.poles.loc["absent", "dim1"]) * 5, [1, 2, 4])
    assert fit.poles["residual"].tolist() == [0, 0]


def test_the_plane_recovers_tables_by_equation_5():
    fit = pb.binary(DUNE)
    table, z = fit.tables(), 30 * pdist(fit.rows, "sqeuclidean")
    x, y = (fit.presences[table[row]].to_numpy() for row in ("first", "second"))
    assert_allclose(2 * table[FITTED].T, [x + y - z, y - x + z, x - y + z, 60 - x - y - z])


def test_pairs_are_given_by_label():
    fit = pb.binary(DUNE)
    expected = fit.tables().query("first == 3 and second == 17").reset_index(drop=True)
    for pairs in [(3, 17), [(3, 17)], np.array([[3, 17]]), expected]:
        pd.testing.assert_frame_equal(fit.tables(pairs), expected)
    assert fit.tables((17, 3))["b"].item() == expected["c"].item()
    assert fit.tables([]).columns.equals(expected.columns)
    own = pb.binary(DUNE, coefficient="russell_rao").tables((1, 1))
    assert own[FITTED].iloc[0].tolist() == [5, 0, 0, 25]
    with pytest.raises(pb.DataError, match=r"not on the map.*99"):
        fit.tables((3, 99))
    with pytest.raises(pb.DataError, match="must list pairs"):
        fit.tables([1, 2, 3])


def test_tuple_and_repeated_labels():
    data = DUNE.set_axis(pd.MultiIndex.from_product([list("ab"), range(10)]))
    table = pb.binary(data).tables((("a", 0), ("a", 1)))
    assert table.loc[0, ["first", "second", "a"]].tolist() == [("a", 0), ("a", 1), 5]
    twice = pb.binary(DUNE.rename(index={2: 1}))
    assert len(twice.tables()) == 190
    with pytest.raises(pb.DataError, match="repeated"):
        twice.tables((1, 3))


def test_poles_give_the_counts_and_the_right_angles():
    fit = pb.binary(DUNE, n_components=None)
    rows, poles = fit.rows, fit.poles
    # The rows span all but the poles' residuals, so one more coordinate places a pole exactly.
    points = rows.assign(off=0.0)
    absent, present = poles[[*rows.columns, "residual"]].to_numpy()
    assert_allclose(30 * ((points - absent) ** 2).sum(axis=1), fit.presences)
    assert_allclose(30 * ((points - present) ** 2).sum(axis=1), 30 - fit.presences)
    both_ways = [(i, j) for i in DUNE.index for j in DUNE.index if i != j]
    for cell in "abc":
        pairs = fit.empty_cells(both_ways, cells=cell)
        first, second = (points.loc[pairs[row]].to_numpy() for row in ("first", "second"))
        vertex, *ends = {
            "a": (absent, first, second),
            "b": (second, absent, first),
            "c": (first, absent, second),
        }[cell]
        assert len(pairs)
        assert_allclose(((ends[0] - vertex) * (ends[1] - vertex)).sum(axis=1), 0, atol=1e-12)


def test_empty_cells():
    fit = pb.binary(rows_of("1100", "1110", "0011", "1010"))
    found = fit.empty_cells()[["first", "second", "empty_cells"]].to_numpy().tolist()
    assert found == [[0, 1, "c"], [0, 2, "ad"], [1, 2, "d"], [1, 3, "b"]]
    assert fit.empty_cells(cells="a")["second"].tolist() == [2]
    with pytest.raises(pb.DataError, match="abcd"):
        fit.empty_cells(cells="e")


def test_distortions_find_rows_that_the_map_merges():
    # The first six columns make the one dimension, so the last three are hidden.
    halves = ("111111", "000000")
    data = rows_of(*(half + tail for half in halves for tail in ("000", "111", "111")))
    found = pb.binary(data, n_components=1).distortions()
    pairs = found[["first", "second", "mismatches"]].to_numpy().tolist()
    assert sorted(pairs) == [[0, 1, 3], [1, 3, 9], [3, 4, 3]]
    assert_allclose(found["excess"], 3)


def test_an_excess_is_never_more_than_the_map_hides():
    found = pb.binary(DUNE, coefficient="jaccard").distortions(n_neighbors=19, min_excess=0)
    assert len(found)
    assert found["excess"].is_monotonic_decreasing
    assert (found["excess"] <= found["mismatches"] - found["mismatches_fit"] + 1e-9).all()


def test_screen_for_clusters():
    counts = [1, 2, 2, 6, 7, 10]
    fit = pb.binary(rows_of(*("1" * count + "0" * (10 - count) for count in counts)))
    bands = [[1, 3, 1, 2, 1], [2, 2, 6, 7, 1], [3, 1, 10, 10, 0]]
    assert fit.screen_clusters().to_numpy().tolist() == bands
    assert fit.screen_clusters(gap=4)["count"].tolist() == [3, 3]
    groups = pd.Series(list("xxyyyy")).iloc[::-1]
    assert fit.screen_clusters(groups)["spread"].tolist() == [1, 8]
    with pytest.raises(pb.DataError, match="missing in rows 0"):
        fit.screen_clusters([None, 1, 1, 2, 2, 2])


@pytest.mark.parametrize(
    ("coefficient", "distance"),
    [
        ("matching", lambda x: np.sqrt(pdist(x, "hamming"))),
        ("hamming", lambda x: pdist(x, "hamming")),
        ("jaccard", lambda x: np.sqrt(pdist(x, "jaccard"))),
        ("russell_rao", lambda x: np.sqrt(pdist(x, "russellrao"))),
    ],
)
def test_criterion(coefficient, distance):
    data = pd.concat([DUNE, DUNE.iloc[:4]])
    fit, true = pb.binary(data, coefficient=coefficient), distance(data.to_numpy())
    assert fit.criterion == pytest.approx(((true - pdist(fit.rows)) ** 2).sum() / (true**2).sum())


@pytest.mark.parametrize("coefficient", COEFFICIENTS)
def test_the_common_promises(coefficient):
    data = DUNE.copy()
    fit = pb.binary(data, coefficient=coefficient)
    data.iloc[:] = False
    fit = pickle.loads(pickle.dumps(fit))
    other = pb.binary(DUNE.iloc[::-1, ::-1], coefficient=coefficient)
    assert_allclose(other.rows.loc[DUNE.index], fit.rows, atol=1e-10)
    assert_allclose(fit.transform(DUNE.iloc[[4], ::-1]), fit.rows.iloc[[4]], atol=1e-10)
    assert_allclose(fit.columns.loc["Poaprat"], fit.rows[DUNE["Poaprat"]].mean())
    assert fit.presences.equals(DUNE.sum(axis=1))
    for part in ("rows", "columns", "variables"):
        assert_allclose(fit.tidy(part).groupby("dim")["contribution"].sum(), 1)


@pytest.mark.parametrize(
    "data",
    [
        DUNE.astype(int),
        DUNE.astype("boolean"),
        DUNE.astype(object),
        DUNE.astype("Int8"),
        DUNE.map({True: "Yes", False: "no"}.get),
        DUNE.map({True: "y", False: "n"}.get).astype("category"),
    ],
    ids=lambda data: str(data.dtypes.iloc[0]),
)
def test_spellings_of_presence(data):
    fit = pb.binary(data, n_components=None)
    assert_allclose(fit.rows, pb.binary(DUNE, n_components=None).rows, atol=1e-12)
    assert_allclose(fit.transform(DUNE), fit.rows, atol=1e-12)
    pd.testing.assert_frame_equal(fit.inverse_transform(), data)


@pytest.mark.parametrize("coefficient", ["matching", "jaccard"])
def test_constant_columns_count(coefficient):
    fit = pb.binary(DUNE.assign(always=True, never="no"), coefficient=coefficient)
    assert fit.tables((1, 2))[CELLS].iloc[0].tolist() == [6, 5, 0, 21]
    assert "never" not in fit.columns.index
    new = DUNE.iloc[:1].assign(always=False, never="yes")
    assert np.isfinite(fit.transform(new)).all(axis=None)
    with pytest.raises(pb.DataError, match="data > 0"):
        fit.transform(new.assign(never=2))


def test_awkward_input():
    with pytest.raises(pb.DataError, match=r"'Achimill' is 3 in row 2.*data > 0"):
        pb.binary(pb.datasets.load("dune").iloc[1:, :1])
    with pytest.raises(pb.DataError, match="holds dates"):
        pb.binary(DUNE.assign(day=pd.Timestamp("2020-05-01")))
    with pytest.raises(pb.DataError, match="'maybe'"):
        pb.binary(DUNE.assign(grazed=["yes", "maybe"] * 10))
    with pytest.raises(pb.DataError, match="'jaccard', 'matching'"):
        pb.binary(DUNE, coefficient="gower")
    with pytest.raises(pb.DataError, match="distance 0"):
        pb.binary(rows_of("10", "10", "10"))
    with pytest.warns(pb.DataWarning, match="identifier.*'name'"):
        fit = pb.binary(DUNE.assign(name=[f"site {n}" for n in range(20)]))
    assert_allclose(fit.rows, pb.binary(DUNE).rows)
    assert len(fit.variables) == 31
    with pytest.warns(pb.DataWarning, match="Rows 2, 3 are empty"):
        pb.binary(awkward(), coefficient="jaccard")


def test_missing_cells():
    gappy = DUNE.astype("boolean")
    gappy.iloc[2, 0] = pd.NA
    with pytest.raises(pb.DataError, match=r"'Achimill'.*rows 3"):
        pb.binary(gappy)
    with pytest.warns(pb.DataWarning, match=r"Dropped 1 row \(3\)"):
        fit = pb.binary(gappy, missing="drop")
    assert_allclose(fit.rows, pb.binary(DUNE.drop(index=3)).rows)


def test_only_matching_takes_very_many_rows():
    many = pd.DataFrame(np.random.default_rng(0).random((40_000, 6)) < np.linspace(0.2, 0.7, 6))
    with pytest.raises(pb.DataError, match="at most 30,000 rows"):
        pb.binary(many, coefficient="jaccard")
    fit = pb.binary(many)
    assert 0 < fit.criterion < 1
    assert fit.tables((0, 39_999))[CELLS].to_numpy().sum() == 6
    with pytest.raises(pb.DataError, match="pairs="):
        fit.tables()


def test_the_plot_prints_counts_and_draws_poles():
    fit = pb.binary(DUNE)
    ax = fit.plot(contours=False, distortions=True, variables=["Poaprat"])
    printed = [int(text.get_text()) for text in ax.texts if text.get_text().isdigit()]
    assert sorted(printed) == sorted(fit.presences)
    assert_allclose([c.get_offsets()[0] for c in drawn(ax, "poles")], fit.poles[DIMS])
    assert_allclose(drawn(ax, "columns")[0].get_offsets(), fit.columns.loc[["Poaprat"]])
    assert len(drawn(ax, "distortions")[0].get_xydata()) == 3 * len(fit.distortions())
    assert not drawn(ax, "contour")


@pytest.mark.parametrize("shape", ["lines", "circles"])
def test_contours_are_level_sets_of_the_least_squares_trend(shape):
    def terms(xy):
        return np.column_stack([np.ones(len(xy)), xy, (xy**2).sum(axis=1) * (shape == "circles")])

    fit = pb.binary(DUNE.T)
    trend = np.linalg.lstsq(terms(fit.rows.to_numpy()), fit.presences, rcond=None)[0]
    lines = drawn(fit.plot(contours=shape), "contour")
    for line, level in zip(lines, [5, 10, 15], strict=True):
        values = terms(line.get_xydata()) @ trend
        assert_allclose(values[~np.isnan(values)], level)


def test_rows_with_equal_counts_have_no_contours():
    data = pd.DataFrame([np.isin(range(5), pair) for pair in combinations(range(5), 2)])
    assert not drawn(pb.binary(data).plot(contours=True), "contour")
