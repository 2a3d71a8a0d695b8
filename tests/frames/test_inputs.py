"""Awkward but ordinary frames."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.spatial.distance import pdist, squareform

import pybiplot as pb


@pytest.fixture
def data():
    return pd.DataFrame(
        {
            "x": [1.5, 2.0, 4.0, 8.0, 3.0, 0.25],
            "n": [3, 1, 4, 1, 5, 9],
            "c": list("abacbb"),
            "b": [True, False, False, True, True, False],
        }
    )


def one_warning(match, data, **options):
    with pytest.warns(pb.DataWarning, match=match) as caught:
        fit = pb.biplot(data, **options)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert " ".join(str(caught[0].message).split()[:5]) in fit.summary()
    return fit


DTYPES = [
    *(("c", d) for d in (object, "str", "string", "category", "string[pyarrow]")),
    ("c", pd.ArrowDtype(pa.string())),
    ("c", pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string()))),
    ("c", pd.CategoricalDtype(list("czba"))),
    *(("x", d) for d in ("float32", "Float64", "double[pyarrow]", object, "Sparse[float]")),
    *(("n", d) for d in ("uint8", "Int64", "int16[pyarrow]", object)),
    *(("b", d) for d in ("boolean", "bool[pyarrow]", object, "category")),
]


@pytest.mark.parametrize(("column", "dtype"), DTYPES, ids=str)
def test_storage_does_not_matter_and_comes_back(data, column, dtype):
    stored = data.astype({column: dtype})
    fit, plain = pb.biplot(stored, n_components=None), pb.biplot(data, n_components=None)
    assert_frame_equal(fit.rows, plain.rows, atol=1e-12)
    assert_frame_equal(plain.transform(stored), plain.rows, atol=1e-12)
    read = fit.inverse_transform()
    assert read[column].dtype == stored[column].dtype or column == "x"
    assert read[column].tolist() == pytest.approx(stored[column].tolist())


@pytest.mark.parametrize("hole", [None, np.nan, pd.NA, pd.NaT], ids=str)
@pytest.mark.filterwarnings("ignore:Missing values")
def test_any_missing_marker_in_object_columns(data, hole):
    objects, plain = data.astype(object), data.astype({"n": float, "b": "boolean"})
    objects.iloc[0], plain.iloc[0] = hole, None
    assert_frame_equal(pb.biplot(objects).rows, pb.biplot(plain).rows)


def test_decimals_are_numbers(data):
    assert_frame_equal(pb.biplot(data.assign(x=data["x"].map(Decimal))).rows, pb.biplot(data).rows)


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_other_libraries_frames(data, convert):
    assert_frame_equal(pb.biplot(convert(data)).rows, pb.biplot(data).rows)


def test_an_array(data):
    numbers = data[["x", "n"]]
    fit = pb.biplot(numbers.to_numpy())
    assert_frame_equal(fit.transform(numbers.to_numpy()), pb.biplot(numbers).rows)


DAYS = np.array([0, 3, 4, 40, 100, 365])
DATES = pd.Series(pd.Timestamp("2024-02-27") + pd.to_timedelta(DAYS, unit="D"))
TIMES = {
    "seconds": DATES.astype("M8[s]"),
    "nanoseconds": DATES.astype("M8[ns]"),
    "zoned": DATES.dt.tz_localize("UTC").dt.tz_convert("Europe/Paris"),
    "date objects": DATES.dt.date,
    "arrow dates": DATES.dt.date.astype(pd.ArrowDtype(pa.date32())),
    "arrow stamps": DATES.astype(pd.ArrowDtype(pa.timestamp("us"))),
    "periods": DATES.dt.to_period("D"),
    "durations": pd.Series(pd.to_timedelta(DAYS, unit="D")),
    "duration objects": pd.Series([datetime.timedelta(int(d)) for d in DAYS], dtype=object),
    "nanoseconds apart": pd.Series(np.datetime64("2024-02-27T23:00", "ns") + DAYS),
    "large integers": pd.Series(DAYS + 1_700_000_000_000_000_000),
    "large floats": pd.Series(DAYS + 1e15),
}


@pytest.mark.parametrize("metrics", [None, "gower"])
@pytest.mark.parametrize("name", TIMES)
def test_times_and_large_offsets_keep_their_digits(data, name, metrics):
    timed = data.assign(t=TIMES[name])
    fit = pb.biplot(timed, metrics=metrics, n_components=None)
    assert_frame_equal(
        fit.rows,
        pb.biplot(data.assign(t=DAYS), metrics=metrics, n_components=None).rows,
        atol=1e-12,
    )
    assert_frame_equal(fit.transform(timed[3:]), fit.rows[3:], atol=1e-12)
    assert fit.inverse_transform()["t"].equals(timed["t"])
    assert len(fit.axes().query("variable == 't'")) >= 2


def test_dates_have_round_dates_as_ticks(data):
    ticks = pb.biplot(data.assign(t=DATES)).axes().query("variable == 't'")["value"]
    assert [(tick.month, tick.day) for tick in ticks] == [(m, 1) for m in (3, 5, 7, 9, 11, 1)]


def test_dates_with_fractions_of_a_second_have_ticks(data):
    stamps = DATES + pd.to_timedelta(DAYS + 1, unit="us")
    ticks = pb.biplot(data.assign(t=stamps)).axes().query("variable == 't'")["value"]
    assert [tick.month for tick in ticks] == [3, 5, 7, 9, 11, 1]


def test_dates_read_back_stay_within_the_calendar():
    ends = [datetime.date.min, datetime.date.max]
    fit = pb.biplot(pd.DataFrame({"t": [*ends, datetime.date(2020, 1, 1)]}), n_components=1)
    assert fit.inverse_transform([-9, 9])["t"].tolist() == ends


def test_new_dates_must_agree_on_time_zones(data):
    with pytest.raises(pb.DataError, match="'t' had no time zone"):
        pb.biplot(data.assign(t=DATES)).transform(data.assign(t=TIMES["zoned"]))


@pytest.mark.parametrize("columns", [["x"], ["n"], ["c"], ["b"], ["x", "n"], ["c", "b"]], ids=str)
def test_any_subset_of_columns(data, columns):
    fit = pb.biplot(data[columns], n_components=None)
    assert_frame_equal(fit.inverse_transform(), data[columns])


def test_fitted_rows_transform_to_themselves(data):
    fit = pb.biplot(data, metrics="famd")
    for new in (data, data.iloc[[2]], data.iloc[::-1, ::-1].assign(extra="?")):
        assert_frame_equal(fit.transform(new), fit.rows.loc[new.index])
    assert_allclose(fit.transform(data.iloc[2]), fit.rows.iloc[[2]])
    assert_allclose(fit.transform(data.iloc[2].to_dict()), fit.rows.iloc[[2]])
    assert fit.transform(data.iloc[:0]).shape == (0, 2)


def test_new_rows_with_an_unseen_level_or_without_a_column(data):
    fit, new = pb.biplot(data), data.assign(c="z")
    with pytest.raises(pb.DataError, match="'z' in column 'c'"):
        fit.transform(new)
    with pytest.warns(pb.DataWarning, match="'z' in column 'c'"):
        centred = fit.transform(new, unseen="center")
    assert_allclose(centred, fit.rows - fit.trajectory("c", data["c"])[["dim1", "dim2"]])
    with pytest.raises(pb.DataError, match=r"lack columns.*'x'"):
        fit.transform(data.drop(columns="x"))
    with pytest.raises(pb.DataError, match=r"'x' must hold numbers.*'tall'"):
        fit.transform(data.assign(x="tall"))


def test_shared_level_names_are_kept_apart():
    data = pd.DataFrame(
        {"a": ["low", "high", "low", "b_low"], "a_b": ["low", "low", "high", "high"]}
    )
    levels = pb.biplot(data).levels
    assert levels.set_index(["variable", "level"])["count"].to_dict() == {
        ("a", "b_low"): 1,
        ("a", "high"): 1,
        ("a", "low"): 2,
        ("a_b", "high"): 2,
        ("a_b", "low"): 2,
    }


def test_an_unused_level_keeps_its_gap_in_an_order():
    data = pd.DataFrame({"o": pd.Categorical(list("bce"), list("abcdef"), ordered=True)})
    fit = pb.biplot(data)
    assert_allclose(pdist(fit.rows) ** 2, [1 / 3, 1, 2 / 3])
    assert fit.levels["level"].tolist() == list("bce")


def test_negative_numbers_under_gower():
    fit = pb.biplot(pd.DataFrame({"x": [-10, -6, -2]}), metrics="gower")
    assert_allclose(pdist(fit.rows) ** 2, [0.5, 1, 0.5])


@pytest.mark.parametrize(
    ("values", "reason"),
    [(7, "constant"), ("k", "constant"), (list("uvwxyz"), "identifier"), (np.nan, "no values")],
)
def test_useless_columns_are_left_out(data, values, reason):
    fit = one_warning(f"'k': .*{reason}", data.assign(k=values), metrics="gower")
    assert_frame_equal(fit.rows, pb.biplot(data, metrics="gower").rows)
    assert reason in fit.variables["reason"].iloc[-1]
    assert ("k" in fit.inverse_transform()) == (reason == "constant")


@pytest.mark.parametrize(
    ("values", "metric"),
    [(7, "euclidean"), (7, "sqrt_l1"), (0, "clark"), (list("uvwxyz"), "matching")],
)
def test_naming_a_metric_brings_a_column_back(data, values, metric):
    fit = pb.biplot(
        data.assign(k=values), metrics={"k": metric}, weights="equal", n_components=None
    )
    assert fit.variables["metric"].iloc[-1] == metric
    assert fit.inverse_transform()["k"].tolist() == data.assign(k=values)["k"].tolist()
    assert np.isfinite(fit.axes()["dim1"]).all()


def test_a_column_that_is_constant_once_rows_are_dropped(data):
    data = data.assign(k=[1, 0, 0, 0, 0, 0], x=data["x"].mask(data.index == 0))
    with pytest.warns(pb.DataWarning) as caught:
        fit = pb.biplot(data, missing="drop")
    assert ["Dropped 1 row (0)" in str(w.message) for w in caught] == [True, False]
    assert "'k': constant" in str(caught[1].message)
    assert_frame_equal(fit.rows, pb.biplot(data.iloc[1:, :-1]).rows)


def test_levels_that_differ_in_case_or_spaces(data):
    fit = one_warning("'Oak' / 'oak '", data.assign(c=["Oak", "oak ", "ash"] * 2))
    assert len(fit.levels.query("variable == 'c'")) == 3


@pytest.mark.parametrize("values", [["1", "2", "2", "1", "3", "<5"], [1.5, 2, 3, 4, 5, "<5"]])
def test_text_that_is_nearly_all_numbers(data, values):
    one_warning("'x'.*nearly all numbers, except '<5'", data.assign(x=values))


@pytest.mark.parametrize(
    "names",
    [
        [3, 2, 1, 0],
        pd.Index([("a", 1), "b", 2, 2.5], tupleize_cols=False),
        pd.MultiIndex.from_product([list("pq"), [1, 2]]),
    ],
    ids=["integers", "mixed", "multi"],
)
@pytest.mark.parametrize(
    "index",
    [list("aabbcc"), pd.MultiIndex.from_product([list("uv"), [1, 2, 3]])],
    ids=["repeated", "multi"],
)
def test_labels_are_kept(data, names, index):
    labelled = data.set_axis(names, axis=1).set_axis(index)
    first, _, third, _ = labelled.columns
    fit = pb.biplot(labelled, metrics={first: "sqrt_l1"}, n_components=None)
    assert_allclose(
        fit.rows, pb.biplot(data, metrics={"x": "sqrt_l1"}, n_components=None).rows, atol=1e-12
    )
    assert fit.variables["variable"].tolist() == list(labelled.columns)
    assert_frame_equal(fit.inverse_transform(), labelled)
    assert fit.tidy()["label"].iloc[-1] == labelled.index[-1]
    assert fit.regions(third)["variable"].iloc[0] == third
    assert fit.augment(labelled).shape[1] == 4 + len(fit.eigenvalues)
    assert fit.plot(hue=third, variables=[first]).get_legend() is not None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.set_axis(list("xxcb"), axis=1), "repeated: 'x'"),
        (lambda d: d.assign(x=d["x"].replace(4, np.inf)), "'x' is infinite in rows 2"),
        (lambda d: d.iloc[:0], "empty"),
        (lambda d: d[[]], "empty"),
        (lambda d: d.iloc[:1], "one row"),
        (lambda d: d.iloc[[0, 0]], "No column is left.*constant"),
        (lambda d: d.assign(c=[[1]] * 6), "'c' holds lists"),
        (lambda d: d.assign(x=1j), "complex"),
        (lambda d: d.to_dict(), "DataFrame"),
        (lambda d: np.zeros((2, 2, 2)), "3 axes"),
    ],
)
def test_bad_frames_name_the_cause(data, change, message):
    with pytest.raises(pb.DataError, match=message):
        pb.biplot(change(data))


def test_too_many_dimensions_are_capped(data):
    fit = one_warning("capped at 1", data[["x"]], n_components=3)
    assert list(fit.rows.columns) == ["dim1"]


def test_distances_passed_as_data(data):
    one_warning("pcoa", squareform(pdist(data[["x", "n"]])))


class TestMissing:
    @pytest.fixture
    def holed(self, data):
        return data.assign(x=data["x"].mask(data.index == 1), c=data["c"].mask(data.index == 4))

    def test_center(self, holed):
        fit = one_warning(r"'x' \(1 cell\), 'c' \(1 cell\)", holed)
        with pytest.warns(pb.DataWarning):
            assert_frame_equal(fit.transform(holed), fit.rows)
        with pytest.warns(pb.DataWarning):
            assert_allclose(fit.transform(holed.mask(np.ones(holed.shape, bool))), 0)

    def test_drop_takes_the_same_rows_from_shuffled_weights(self, holed):
        weights = pd.Series([1.0, 2, 3, 4, 5, 6])
        fit = one_warning(r"2 rows \(1, 4\)", holed, missing="drop", row_weights=weights[::-1])
        assert_frame_equal(fit.rows, pb.biplot(holed.dropna(), row_weights=[1, 3, 4, 6]).rows)
        with pytest.warns(pb.DataWarning, match="Dropped"):
            assert fit.augment(holed)["dim1"].isna().tolist() == holed.isna().any(axis=1).tolist()

    def test_a_supplementary_column_costs_no_row(self, holed):
        fit = one_warning("centre", holed, missing="drop", supplementary=["x", "c"])
        assert len(fit.rows) == 6

    def test_level(self, data, holed):
        holed = holed.assign(x=data["x"])
        fit = one_warning("'c'.*made a level", holed, missing="level", n_components=None)
        assert_frame_equal(fit.rows, pb.biplot(holed.fillna("?"), n_components=None).rows)
        assert fit.levels["level"].tolist()[:4] == ["a", "b", "c", "(missing)"]
        assert_frame_equal(fit.transform(holed), fit.rows)
        assert_frame_equal(fit.inverse_transform(), holed)
        with pytest.raises(pb.DataError, match=r"never saw.*'b'"):
            fit.transform(holed.assign(b=None))

    def test_raise(self, holed):
        with pytest.raises(pb.DataError, match=r"'x'.*'c'.*rows 1, 4"):
            pb.biplot(holed, missing="raise")

    def test_weights_that_lack_a_row(self, data):
        with pytest.raises(pb.DataError, match="no value for rows 5"):
            pb.biplot(data, row_weights=pd.Series(np.ones(5)))
