"""What is printed for the questions of a battery tells them apart, wherever it is printed."""

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from pybiplot._frames.printed_names import printed_names
from pybiplot._shortening import shortened
from tests.plotting import drawn
from tests.report.pages import explorer_data, text_of

TRUST = "How much do you trust each of these?"
LONG = "Thinking about the last twelve months, how much do you trust each of these institutions?"
ITEMS = ["Police", "The courts", "Parliament"]
VOTE = "Did you vote at the last election?"
LABELS = {f"q17_{k}": f"Q17. {TRUST} - {item}" for k, item in enumerate(ITEMS, 1)} | {"q18": VOTE}


def printed(texts, among=slice(None)):
    frame = pd.DataFrame(columns=[f"v{k}" for k in range(len(texts))])
    frame.attrs["labels"] = dict(zip(frame, texts, strict=True))
    names = printed_names([frame := frame.iloc[:, among]])
    return [names[name] for name in frame]


@pytest.mark.parametrize(
    "form",
    [
        f"{TRUST} - {{}}",
        f"{TRUST} [{{}}]",
        f"[{{}}] {TRUST}",
        "Q17. How much do you trust: {}",
        "{}: level of trust",
        "How much do you trust {}?",
        "How much do you trust {} to do what is right?",
        "{} can be trusted these days",
    ],
)
def test_the_stem_goes(form):
    assert printed([*map(form.format, ITEMS), VOTE]) == [*ITEMS, VOTE]


def test_texts_that_the_file_cut_short():
    assert printed([f"[{item}] {LONG}"[:80] for item in ITEMS]) == ITEMS
    briefs = shortened(printed([f"{LONG} {item}"[:80] for item in ITEMS]), 34)
    assert [brief[-4:] for brief in briefs] == ["(v0)", "(v1)", "(v2)"]


def test_two_batteries_of_the_same_items():
    stems = "How important is each of these?", "How pleasant is each of these?"
    texts = [f"{stem} - {item}" for stem in stems for item in ("Tea", "Milk")]
    assert printed(texts) == [
        "Tea (important)",
        "Milk (important)",
        "Tea (pleasant)",
        "Milk (pleasant)",
    ]
    assert printed(texts, slice(2)) == ["Tea", "Milk"]
    assert printed(texts, slice(1)) == texts[:1]


@pytest.mark.parametrize(
    "texts",
    [
        ["Sepal length", "Sepal width", "Soil: depth", "Soil: pH", "CO2 emissions"],
        ["Trust in the police", "Trust in the courts", "Trust in the press"],
        ["Rate this statement - 1", "Rate this statement - 2"],
        ["I do not much enjoy going to parties", "I do not much enjoy going to work"],
        ["Q1 Sales", "Q2 Sales"],
    ],
)
def test_texts_that_need_all_their_words(texts):
    assert printed(texts) == texts


def test_a_long_question_keeps_its_subject():
    text = "All things considered, how satisfied are you with your life as a whole nowadays?"
    assert shortened([text], 48) == ["How satisfied…life as a whole nowadays?"]


@pytest.fixture
def survey():
    random = np.random.default_rng(0)
    trait = random.normal(size=(60, 1))
    cells = np.digitize(trait + random.normal(size=(60, 4)), [-1, 0, 1]) + 1
    frame = pd.DataFrame(cells, columns=list(LABELS))
    frame.attrs["labels"] = dict(LABELS)
    return frame


def test_figures(survey):
    fit = pb.pca(survey)
    ax = pb.figure([fit], width=85).axes[0]
    drawn.assert_legible(ax)
    assert all(item in " ".join(drawn.labels(ax)) for item in ITEMS)
    assert fit.caption().count(TRUST) == 1
    hovers = [text for trace in fit.plot_interactive().data for text in trace.hovertext or ()]
    assert any(LABELS["q17_1"] in text for text in hovers)
    given = {"q17_1": "Trust of any kind: a", "q17_2": "Trust of any kind: b"}
    texts = " ".join(label.text for label in drawn.scene(fit, names=given).labels)
    assert all(text in texts for text in given.values())


def test_bars_of_long_names_keep_apart(survey):
    survey.attrs["labels"] = {name: f"{name} has a long text of two lines" for name in survey}
    page = pb.figure([lambda ax: pb.mca(survey).plot_contributions("levels", ax=ax)], width=85)
    page.draw_without_rendering()
    boxes = [text.get_window_extent() for text in page.axes[0].get_yticklabels()]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("method", [pb.pca, pb.mca, pb.ca, pb.biplot, pb.factor_analysis])
@pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")
def test_summaries_use_the_texts_and_frames_the_names(survey, method):
    fit = method(survey)
    text = " ".join(fit.summary().split())
    assert "q17" not in text and "Police" in text and text.count(TRUST) == 1
    assert fit.variables["variable"].tolist() == list(LABELS)


@pytest.mark.usefixtures("blank_pictures")
def test_clusters(survey, tmp_path):
    clusters = pb.cluster(pb.pca(survey))
    assert "q17" not in clusters.summary() and "Police" in clusters.summary()
    assert set(clusters.describe()["variable"]) == set(LABELS)
    page = text_of(pb.report(clusters, tmp_path / "a.html", interactive=False))
    assert page.count("q17_1") == 1


def test_tests_in_words(survey, tmp_path):
    items, others = survey.iloc[:, :3], survey[["q18"]]
    for frame in (
        pb.permanova(items, others, permutations=99),
        pb.cca(items, others).anova(by="terms", permutations=99),
        pb.envfit(pb.pca(items), others, permutations=99),
    ):
        frame.to_parquet(tmp_path / "test.parquet")
        said, labels = pb.report(frame, tmp_path / "a.md").read_text("utf-8").split("## Labels")
        assert f"“{VOTE}”" in said and f"| {VOTE}" in said and "q18" in labels


@pytest.mark.usefixtures("blank_pictures")
def test_a_report_leads_to_the_whole_questions(survey, tmp_path):
    fit = pb.pca(survey.iloc[:, :3])
    path = pb.report([fit, fit.correlations], tmp_path / "a.html", metadata=survey[["q18"]])
    text = text_of(path)
    assert text.count("q17_1") == 1 and f"{TRUST} - Police" in text
    said = {own["key"]: own["said"] for own in explorer_data(path)["columns"]}
    assert (said["q17_1"], said["q18"]) == ("Police", f"“{VOTE}”")


def test_exports_keep_the_names(survey, tmp_path):
    text = (pb.pca(survey).export(tmp_path / "out") / "variables.csv").read_text("utf-8")
    assert "q17_1" in text and "Police" not in text


def test_items_may_be_codes():
    assert printed([f"{TRUST} - {item}" for item in ("N5", "4G")]) == ["N5", "4G"]
