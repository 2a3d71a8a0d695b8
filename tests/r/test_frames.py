import datetime

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pybiplot as pb
from pybiplot._r.convert import texts
from pybiplot._r.session import evaluate

AWKWARD = ['"); stop("x', "`a b`", "NA", "été 日本", "back\\slash"]


@pytest.fixture(autouse=True)
def _r(need_r):
    need_r()


def in_r(code, value):
    return evaluate(f"function(x) {code}")(value)


@pytest.fixture
def frame():
    times = pd.to_datetime(["2020-03-01 12:00:00.25", None, *["1950-06-01 00:00:00.00"] * 3])
    return pd.DataFrame(
        {
            "float": [0.1, np.nan, np.inf, -1e300, 5e-324],
            "int": [1, -2, 3, 4, 2**31 - 1],
            "long": [1, -(2**31), 3, 4, 2**40],
            "nullable": pd.array([1, None, 3, 4, 5], "Int16"),
            "bool": [True, False, True, True, False],
            "maybe": pd.array([True, None, False, True, True], "boolean"),
            AWKWARD[0]: pd.Series(["NA", np.nan, "", "été", "`"]).array,
            AWKWARD[1]: pd.Categorical(["NA", None, *AWKWARD[:2], "NA"], AWKWARD),
            "grade": pd.Categorical([5, 1, None, 5, 1], [5, 3, 1], ordered=True),
            "naive": times,
            "zoned": times.tz_localize("Europe/Paris"),
            "span": times - times[0],
        },
        index=pd.Index(AWKWARD, name="id"),
    )


def test_r_sees_factors_order_missing_values_and_labels(frame):
    sent = pb.r.to_r(frame)
    assert list(in_r("sapply(x, function(v) class(v)[1])", sent)) == [
        *["numeric", "integer", "numeric", "integer", "logical", "logical", "character"],
        *["factor", "ordered", "POSIXct", "POSIXct", "difftime"],
    ]
    assert list(in_r("names(x)", sent)) == list(frame.columns)
    assert list(in_r("rownames(x)", sent)) == list(in_r("levels(x[[8]])", sent)) == AWKWARD
    assert list(in_r("nchar(rownames(x))", sent)) == list(map(len, AWKWARD))
    assert list(in_r("levels(x$grade)", sent)) == ["5", "3", "1"]
    assert list(in_r("as.vector(is.na(x))", sent)) == frame.isna().to_numpy().T.ravel().tolist()
    assert in_r("format(x$zoned[1], '%F %R %Z')", sent)[0] == "2020-03-01 12:00 CET"


def test_a_frame_comes_back_as_it_went(frame):
    assert_frame_equal(pb.r.from_r(pb.r.to_r(frame), like=frame), frame, check_exact=True)
    native = frame[["float", "int", "bool", "maybe", *AWKWARD[:2]]].rename_axis(None)
    assert_frame_equal(pb.r.from_r(pb.r.to_r(native)), native, check_exact=True)


@pytest.mark.parametrize(
    "labels",
    [
        pd.RangeIndex(3),
        pd.Index([7, 7, 2]),
        pd.Index([1, "1", 2.5]),
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["x", "y"]),
        pd.DatetimeIndex(["2020-01-01", "2020-01-03", "2021-01-01"]),
    ],
)
def test_labels_that_r_cannot_hold_are_restored(labels):
    frame = pd.DataFrame(np.arange(9.0).reshape(3, 3), index=labels, columns=labels)
    reordered = in_r("x[3:2, c(3, 1)]", pb.r.to_r(frame))
    assert_frame_equal(pb.r.from_r(reordered, like=frame), frame.iloc[[2, 1], [2, 0]])


def test_what_r_changed_is_not_forced_into_the_old_dtype():
    frame = pd.DataFrame({"n": [1, 2], "flag": [True, False]})
    changed = in_r("{x$n <- x$n / 2; x$flag[1] <- NA; x$new <- 'a'; x}", pb.r.to_r(frame))
    back = pb.r.from_r(changed, like=frame)
    assert back["n"].tolist() == [0.5, 1.0]
    assert back["flag"].isna().tolist() == [True, False]
    assert back["new"].tolist() == ["a", "a"]


def test_empty_frames_and_object_columns_cross(frame):
    for empty in (frame.iloc[:0], frame.iloc[:, :0]):
        assert pb.r.from_r(pb.r.to_r(empty)).shape == empty.shape
    objects = pd.DataFrame(
        {"day": [datetime.date(2020, 1, 2), None], "n": [3, pd.NA], "flag": [None, True]}
    )
    sent = pb.r.to_r(objects)
    assert list(in_r("sapply(x, class)", sent)) == ["Date", "integer", "logical"]
    assert pb.r.from_r(sent)["day"].iloc[0] == pd.Timestamp("2020-01-02")
    with pytest.warns(pb.DataWarning, match="'id' are too long"):
        pb.r.to_r(pd.DataFrame({"id": [2**60 + 1]}))


def test_rs_own_tables_arrive():
    iris = pb.r.from_r(evaluate("datasets::iris"))
    assert np.array_equal(iris.to_numpy(), pb.datasets.load("iris").to_numpy())
    table = pb.r.from_r(evaluate("datasets::HairEyeColor[, , 'Male']"))
    assert table.loc["Black", "Brown"] == 32


def test_what_is_no_frame_is_refused():
    with pytest.raises(pb.DataError, match="or a matrix"):
        pb.r.from_r(evaluate("1:3"))
    with pytest.raises(pb.DataError, match="'b' are not plain"):
        pb.r.from_r(evaluate("data.frame(a = 1:2, b = I(list(1, 2)))"))
    with pytest.raises(pb.DataError, match="got list"):
        pb.r.to_r([1])


def test_texts_are_distinct_and_fit_for_r():
    assert texts(["a", "a", "a.1", "a\0", "\ud800"]) == ["a", "a.2", "a.1", "a\\0", "\\ud800"]
