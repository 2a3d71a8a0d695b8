"""A survey's file gives its questions' texts, and the frame keeps its names."""

import copy
import pickle

import pandas as pd
import pytest

import pybiplot as pb

TRUST = "How much do you trust each of these?"
ANSWERS = [["1", "2", "3"], ["2", "4", "1"], ["3", "5", "2"]]


def read(tmp_path, rows, ending="csv"):
    path, table = tmp_path / f"survey.{ending}", pd.DataFrame([*rows, *ANSWERS])
    getattr(table, "to_csv" if ending == "csv" else "to_excel")(path, header=False, index=False)
    return pb.read_table(path)


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_spss_and_stata(tmp_path, kind):
    write = getattr(pytest.importorskip("pyreadstat"), f"write_{kind}")
    frame = pd.DataFrame({"q1": [1.0, 2], "q2": [2.0, 1], "q3": [3.0, 1]})
    write(frame, tmp_path / f"a.{kind}", column_labels={"q1": "Is <b>it</b> good?", "q2": "q2"})
    assert pb.read_table(tmp_path / f"a.{kind}").attrs["labels"] == {"q1": "Is it good?"}


@pytest.mark.parametrize(("ending", "ids"), [("csv", True), ("csv", False), ("xlsx", False)])
def test_qualtrics(tmp_path, ending, ids):
    rows = [["ResponseId", "Q1_1", "Q2"], ["Response ID", f"{TRUST} - Police", "Why?\nSay it"]]
    frame = read(tmp_path, rows + [['{"ImportId":"x"}'] * 3] * ids, ending)
    assert list(frame) == rows[0] and len(frame) == 3
    texts = ["Response ID", f"{TRUST} - Police", "Why? Say it"]
    assert frame.attrs["labels"] == dict(zip(rows[0], texts, strict=True))


@pytest.mark.parametrize(
    ("text", "cleaned"),
    [
        (
            '<p style="a:b">Do you&nbsp;like <em>tea</em>?</p><script>x=1</script>',
            "Do you like tea?",
        ),
        ("Is ${q://QID1/ChoiceGroup/SelectedChoices} good?", "Is … good?"),
        ("Is [QID3-ChoiceTextEntryValue] or {Q1.shown} or {{ Q2 }}?", "Is … or … or …?"),
        ("Which? - Selected Choice - Tea", "Which? - Tea"),
        ('One<br/>two <span style="font', "One two"),
        ("If a <b and c> d, R&D &copy {x}", "If a <b and c> d, R&D &copy {x}"),
    ],
)
def test_markup_goes_and_other_text_stays(tmp_path, text, cleaned):
    frame = read(tmp_path, [["ResponseId", "Q1", "Q2"], ["Response ID", text, ""]])
    assert frame.attrs["labels"] == {"ResponseId": "Response ID", "Q1": cleaned}


@pytest.mark.parametrize(
    "rows",
    [
        [["Respondent ID", TRUST, ""], ["", "Police", "Courts"]],
        [["Response ID", f"{TRUST} [Police]", f"{TRUST} [Courts]"]],
        [["Antwort ID", f"{TRUST} [Police]", f"{TRUST} [Courts]"]],
        [["id. Response ID", f"Q1[SQ001]. {TRUST} [Police]", f"Q1[SQ002]. {TRUST} [Courts]"]],
    ],
)
def test_headings_that_are_questions_stay_and_are_printed_short(tmp_path, rows):
    frame = read(tmp_path, rows).iloc[:, 1:]
    assert all(TRUST in name for name in frame)
    bars = pb.pca(frame).plot_contributions().get_yticklabels()
    assert {bar.get_text() for bar in bars} == {"Police", "Courts"}


@pytest.mark.parametrize(
    "names", [["id", "Q1[SQ001]", "Q1[SQ002]"], ["No. of legs", "a b", "c [m]"]]
)
def test_other_headings_have_no_labels(tmp_path, names):
    assert "labels" not in read(tmp_path, [names]).attrs


def test_labels_go_with_the_frame_and_are_its_own(tmp_path):
    frame = read(tmp_path, [["ResponseId", "Q1", "Q2"], ["Response ID", "One?", "Two?"]])
    labels = dict(frame.attrs["labels"])
    frame.to_parquet(tmp_path / "a.parquet")
    others = [pb.read_table(tmp_path / "a.parquet"), pd.concat([frame, frame]), frame[["Q1"]]]
    assert all(other.attrs["labels"] == labels for other in others)
    others[2].attrs["labels"]["Q1"] = "Mine"
    assert frame.attrs["labels"] == labels
    assert b"pybiplot" not in pickle.dumps(frame)
    for own in (frame, others[0]):  # whose texts pandas need not copy one by one
        copy.deepcopy(own.attrs["labels"], seen := {})
        assert type(own.attrs["labels"]) is not dict and len(seen) <= 2
