"""Non-answers are made missing. Each fit is held against that of a table cleaned by hand."""

import warnings

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._metrics.auto.non_answers import find_non_answers

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
SCALE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
_RANDOM = np.random.default_rng(0)
_TRAITS = _RANDOM.normal(size=(200, 2)).repeat(3, axis=1) + 0.6 * _RANDOM.normal(size=(200, 6))
CODES = pd.DataFrame(np.digitize(_TRAITS, [-1.2, -0.4, 0.4, 1.2]) + 1, columns=list("uvwxyz"))
SILENT = (_RANDOM.random(CODES.shape) < 0.04) | (np.arange(200) < 25)[:, None]
WORDS = CODES.map(lambda code: SCALE[code - 1])
TEXT = WORDS.mask(SILENT, "Don't know")
ORDERED = pd.CategoricalDtype(SCALE, ordered=True)
GROUPS = pd.Series(np.arange(200) % 3).map("abc".__getitem__)


def by_hand(numeric):
    clean = CODES.mask(SILENT) if numeric else WORDS.astype(ORDERED).mask(SILENT)
    return pb.biplot(clean, weights="equal").rows


def spelled_out(fit, data):
    return eval(fit.code, {"pb": pb, "pd": pd, "data": data})


FORMS = {
    "text": (TEXT, False),
    "category": (TEXT.astype("category"), False),
    "ordered": (TEXT.astype(pd.CategoricalDtype([*SCALE, "Don't know"], ordered=True)), False),
    "mixed": (CODES.astype(object).mask(SILENT, "Refused"), True),
    "digits": (CODES.astype(str).mask(SILENT, "DK").astype("category"), True),
    "unlabelled codes": (CODES.mask(SILENT, 88), True),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_storage_gives_the_map_of_the_answers(form):
    data, numeric = FORMS[form]
    before = data.copy()
    with pytest.warns(pb.DataWarning, match="These non-answers were treated as missing"):
        fit = pb.explore(data)
    for rows in (fit.rows, spelled_out(fit, data).rows, fit.transform(data)):
        pd.testing.assert_frame_equal(rows, by_hand(numeric))
    pd.testing.assert_frame_equal(data, before)
    for text in (str(fit), fit.methods()):
        assert "non-answers were treated as missing" in text


def test_they_make_no_dimension_unless_asked_to():
    def silence(fit):
        return fit.rows.corrwith(pd.Series(SILENT.sum(axis=1))).abs().max()

    assert silence(pb.explore(TEXT, missing="level")) > 0.95
    assert silence(pb.explore(TEXT)) < 0.05


@pytest.mark.parametrize(("form", "other"), [("text", "Refused"), ("mixed", "N/A")])
def test_new_rows_may_hold_other_non_answers(form, other):
    data = FORMS[form][0]
    fit = pb.explore(data)
    pd.testing.assert_frame_equal(fit.transform(data.mask(SILENT, other)), fit.rows)
    with pytest.raises(pb.DataError, match="Perhaps"):
        fit.transform(data.mask(SILENT, "Perhaps"))


@pytest.mark.parametrize(
    "method",
    [
        lambda data: pb.aod(data, GROUPS, metrics="auto", permutations=9),
        lambda data: pb.dbrda(data, GROUPS.to_frame("group"), metrics="auto"),
        lambda data: pb.mfa(data, blocks={"a": list("uvw"), "b": list("xyz")}, metrics="auto"),
        lambda data: pb.biplot(data, metrics="auto", missing="raise"),
        lambda data: pb.biplot(data, metrics="auto", missing="impute"),
        lambda data: pb.explore(data, row_weights=pb.Survey(np.linspace(0, 2, 200))),
    ],
)
def test_no_method_loses_a_row_to_them(method):
    fit = method(TEXT)
    assert len(fit.rows) == len(TEXT)
    assert set(fit.variables["metric"]) == {"ordinal"}
    pd.testing.assert_frame_equal(spelled_out(fit, TEXT).rows, fit.rows)
    np.testing.assert_allclose(fit.transform(TEXT), fit.rows, atol=1e-5)  # imputing iterates


def test_the_rule_drop_takes_them_for_gaps():
    with pytest.warns(pb.DataWarning, match='To keep their rows, pass missing="center"'):
        fit = pb.explore(TEXT, missing="drop")
    assert len(fit.rows) == (~SILENT.any(axis=1)).sum()


def test_a_dask_frame():
    dask = pytest.importorskip("dask.dataframe")
    fit = pb.explore(dask.from_pandas(TEXT, npartitions=2))
    pd.testing.assert_frame_equal(fit.rows.compute(), by_hand(False))


def found_in(levels, ordered=False):
    frame = pd.DataFrame({"q": pd.Categorical(levels * 2, levels, ordered)})
    return find_non_answers(frame).values.get("q", [])


@pytest.mark.parametrize(
    "word",
    [
        "DK",
        "N/A",
        "n.a.",
        "Prefer not to say",
        "No answer",
        "Refusal",
        "Can't choose",
        "Don’t know/Refused",
        "IAP",
        "DK/NA",
        "(8) Don't know",
        "-9. Refused",
        "DONT_KNOW",
        "DontKnow",
        "I don't know",
        "Refuse to Answer",
        "Not asked",
        ".d: Do not Know/Cannot Choose",
        "Don't know (VOL.)",
        "Not applicable - I have no car",
        "Not sure",
        "I'd rather not say",
        "No opinion",
    ],
)
def test_spellings(word):
    assert found_in([*SCALE, word]) == found_in([*SCALE, word], ordered=True) == [word]


@pytest.mark.parametrize(
    "levels",
    [
        ["Catholic", "Unknown", "None", "Other", "Neither"],
        ["Disagree", "Not sure", "Agree"],
        ["Strongly disagree", "Disagree", "Not sure", "Agree", "Strongly agree"],
        ["Very sure", "Fairly sure", "Slightly sure", "Not sure"],
        ["DE", "DK", "FR", "NA"],
        ["Approved", "Pending", "Refused"],
        ["No response", "Partial response", "Complete response"],
        ["Yes", "Not applicable"],
    ],
)
def test_answers_are_left_alone(levels):
    assert found_in(levels) == found_in(levels, ordered=True) == []


def test_a_declared_midpoint_and_a_stray_number_stay():
    assert not found_in(["Disagree", "Don't know", "Agree"], ordered=True)
    assert not find_non_answers(CODES.assign(u=[99, *CODES["u"][1:]]))


def test_plain_codes_vouch_for_nearer_ones():
    near = CODES.mask(SILENT, 8)
    assert not find_non_answers(near)
    found = find_non_answers(
        near.assign(u=CODES["u"].mask(SILENT[:, 0], 88), v=near["v"] % 8 - 9 * SILENT[:, 1])
    )
    assert found.values == {"u": [88], "v": [-9], **{name: [8] for name in "wxyz"}}


def test_the_ratings_of_a_battery_share_a_metric():
    skewed = CODES.assign(u=CODES["u"].where(np.arange(200) < 60, 5))
    assert set(pb.explore(skewed).variables["metric"]) == {"rank"}
    assert pb.explore(skewed[["u", "v"]]).variables["metric"].tolist() == ["rank", "euclidean"]


@pytest.mark.parametrize(
    "scale",
    [
        ["not", "notvery", "somewhat", "very"],
        ["Not at all keen", "Hardly keen", "Quite keen", "Very keen"],
        ["0 Left", "1", "2", "3", "10 - Right"],
        ["J - 1st decile", "R - 2nd decile", "H - 10th decile"],
    ],
)
def test_scales_of_social_surveys_are_ordered(scale):
    fit = pb.explore(CODES.assign(u=np.resize([*scale[::-1], "Refusal"], 200)))
    assert fit.variables["metric"][0] == "ordinal"
    assert fit.levels["level"].tolist() == scale


ENDS = {1: "No trust", 5: "Full trust"}


@pytest.mark.parametrize("measure", ["scale", "nominal", "ordinal"])
@pytest.mark.parametrize("declared", [False, True])
def test_an_spss_scale_that_labels_its_ends(tmp_path, measure, declared):
    pytest.importorskip("pyreadstat").write_sav(
        CODES.mask(SILENT, 8).astype(float),
        tmp_path / "a.sav",
        variable_value_labels=dict.fromkeys(CODES, ENDS | {8: "Don't know"}),
        variable_measure=dict.fromkeys(CODES, measure),
        missing_ranges={name: [{"lo": 7, "hi": 9}] for name in CODES} if declared else None,
    )
    kept = measure == "scale" and not declared
    with pytest.warns(pb.DataWarning) if kept else warnings.catch_warnings(action="error"):
        data = pb.read_table(tmp_path / "a.sav")
    warnings.simplefilter("ignore", pb.DataWarning)
    assert data.isna().to_numpy().any() == declared
    data.to_parquet(tmp_path / "a.parquet")
    fit = pb.explore(pb.read_table(tmp_path / "a.parquet"))
    for rows in (fit.rows, spelled_out(fit, data).rows):
        pd.testing.assert_frame_equal(rows, by_hand(measure == "scale"))
    for text in (" ".join(str(fit).split()), fit.methods()):
        assert "Don't know" in text
        assert ("user-missing codes" in text) == declared
    if kept:
        advised = pb.read_table(tmp_path / "a.sav", missing_values=["Don't know"])
        np.testing.assert_array_equal(advised.isna(), SILENT)


def test_statas_missing_codes_are_named(tmp_path):
    pytest.importorskip("pyreadstat").write_dta(
        CODES.astype(object).mask(SILENT, "a"),
        tmp_path / "a.dta",
        variable_value_labels=dict.fromkeys(CODES, dict(enumerate(SCALE, 1)) | {"a": "Refused"}),
        missing_user_values={name: ["a"] for name in CODES},
    )
    fit = pb.explore(pb.read_table(tmp_path / "a.dta"))
    pd.testing.assert_frame_equal(fit.rows, by_hand(False))
    assert '.a ("Refused") in u, v' in fit.methods()
