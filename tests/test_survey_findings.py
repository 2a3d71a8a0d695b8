"""What a survey's files, sentences and messages must get right together."""

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from conftest import imported
from pybiplot._cli.command import main
from pybiplot._metrics.auto.words import scale_order

pytestmark = pytest.mark.filterwarnings("ignore::pybiplot.DataWarning")

TRUST = ["No trust at all", "Little trust", "Some trust", "A lot of trust", "Complete trust"]
ITEMS = {"q1": "Police", "q2": "Courts", "q3": "Press", "q4": "Banks"}


@pytest.fixture(scope="module")
def codes():
    random = np.random.default_rng(0)
    latent = random.normal(size=(120, 1)) + random.normal(size=(120, 5))
    return pd.DataFrame(np.digitize(latent, [-1.5, -0.5, 0.5, 1.5]) + 1.0, columns=[*ITEMS, "life"])


@pytest.fixture(scope="module")
def path(codes, tmp_path_factory):
    """Its items are labelled but have no order. 8 is user-missing, and 88 only labelled."""
    table = codes.assign(id=np.arange(120.0) + 1, party=np.arange(120.0) % 3)
    table.loc[:5, "q1"], table.loc[6:11, "life"] = 8, 88
    labels = {name: dict(enumerate(TRUST, 1)) | {8: "Don't know"} for name in ITEMS}
    labels |= {"life": {88: "Don't know"}, "party": {0: "Red", 1: "Blue", 2: "Green"}}
    texts = {name: f"How much do you trust these? - {own}" for name, own in ITEMS.items()}
    imported("pyreadstat").write_sav(
        table,
        path := tmp_path_factory.mktemp("survey") / "trust.sav",
        column_labels=texts | {"party": "Vote"},
        variable_value_labels=labels,
        missing_ranges={"q1": [8]},
    )
    return path


@pytest.fixture(scope="module")
def survey(path):
    return pb.read_table(path, index="id")


@pytest.fixture(scope="module")
def blanked(codes):
    return codes.assign(q1=codes["q1"][6:], life=codes["life"].drop(range(6, 12)))


def test_a_small_group_is_not_said_to_lack_what_is_rare():
    """Of 25 rows, none has a level of 6% in a fifth of all samples."""
    table = pd.DataFrame({"group": ["small"] * 25 + ["a", "b"] * 400})
    table["answer"] = np.where((table.index > 25) & (table.index % 17 == 0), "rare", "usual")
    design = pb.Survey(np.ones(len(table)))
    assert "with none of the" in str(pb.profile(table, "group", row_weights=design))


def test_small_levels_may_stand_out_only_together():
    """Each of nine kinds has three rows, all at one site."""
    table = pd.DataFrame({"kind": np.repeat(list("abcdefghi"), 3), "site": np.repeat([*"xyz"], 9)})
    assert "goes with 1 of the 1 column: kind (Cramér's V = 1.00)" in str(pb.profile(table, "site"))


@pytest.mark.parametrize(
    "levels",
    [TRUST, ["No confidence", "Not very much confidence", "A great deal of confidence"]],
)
def test_amounts_of_one_thing_are_a_scale(levels):
    assert scale_order(sorted(levels)).levels == levels
    assert scale_order(["No car", "Some college", "Full time"]) is None


def test_polychoric_items_may_be_words(survey, blanked):
    options = {"n_components": 1, "correlation": "polychoric", "missing": "pairwise"}
    data = survey.drop(columns="party").assign(high=np.where(blanked["q2"] > 3, "Yes", "No")[::-1])
    fit = pb.factor_analysis(data, **options)
    numbers = blanked.assign(high=(data["high"] == "Yes").to_numpy())
    np.testing.assert_allclose(fit.rows, pb.factor_analysis(numbers, **options).rows, atol=1e-8)
    np.testing.assert_allclose(fit.transform(data), fit.rows, atol=1e-8)
    again = eval(fit.code, {"pb": pb, "pd": pd, "data": data})
    np.testing.assert_allclose(again.rows, fit.rows, atol=1e-8)


def test_catpca_takes_a_files_order_and_its_labelled_codes(survey, blanked):
    fit = pb.catpca(survey, scaling=dict.fromkeys([*ITEMS, "party"], "ordinal"))
    levels = fit.quantifications.groupby("variable")["level"].agg(list)
    assert levels["party"] == ["Red", "Blue", "Green"]
    assert levels["life"] == [1, 2, 3, 4, 5]
    with pytest.raises(pb.DataError, match="has no order"):
        pb.catpca(survey.astype({"party": str}).astype({"party": "category"}), scaling="ordinal")


def test_a_crowded_map_says_where_nominal_arrows_point(survey):
    fit = pb.catpca(survey.assign(again=survey["life"] % 88))
    texts = [
        text.get_text() for text in fit.plot().figure.findobj(lambda a: hasattr(a, "get_text"))
    ]
    said = " ".join(" ".join(texts).split())
    assert "points to its highest level" in said
    assert "Complete trust for Police" in said
    assert not [text for text in texts if text.isdigit() and int(text) > 10]  # no case numbers


def test_remarks_use_the_questions(survey):
    ordered = survey[[*ITEMS]].apply(lambda own: own.cat.as_ordered())
    ordered.attrs = survey.attrs
    assert "categories Police, Courts" in pb.pca(ordered, rotation="varimax").summary()
    assert '"(missing)" in Police' in pb.mca(ordered, exclude="(missing)").summary()
    assert "“Press” and “Banks” complete" in pb.mca(ordered).summary()
    assert "Vote × Courts" in str(pb.profile(survey, ["party", "q2"]))
    with pytest.raises(pb.DataError, match=r"'\(missing\)' holds .* user-missing"):
        pb.mca(ordered, exclude="Don't know")


def test_the_command_tells_of_a_files_codes(path, tmp_path, capsys):
    assert main(["explore", str(path), "--clusters", "2", "--out", str(tmp_path)]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert 'user-missing codes were read as missing: 8 ("Don\'t know") in Police' in said
    assert '--missing-values "Don\'t know"' in said
    assert ".0" not in said.partition("Most typical")[2].partition("Cluster")[0]


def test_the_commands_profile_knows_labelled_codes(path, survey, tmp_path):
    flags = ["--groups", "party", "--out", str(tmp_path), "--no-interactive"]
    assert main([str(path), *flags]) == 0
    levels = pd.read_csv(tmp_path / "profile_levels.csv").query("variable == 'life'")
    np.testing.assert_allclose(levels["overall"], survey["life"][survey["life"] < 88].mean())


def test_dropped_rows_point_to_pairwise(blanked):
    with pytest.warns(pb.DataWarning, match='Dropped 12 rows .* missing="pairwise"'):
        pb.factor_analysis(blanked, n_components=1)


def test_limesurveys_records_are_no_answers(codes):
    records = {
        "submitdate. Date submitted": pd.date_range("2024-03-01", periods=120, freq="h"),
        "lastpage. Last page": np.arange(120) % 3,
        "seed. Seed": np.random.default_rng(0).integers(2**31, size=120),
    }
    shares = pb.explore(codes.assign(**records)).variables.set_index("variable")["share"]
    assert not shares[[*records]].any()


def test_sentences_name_years_and_numbered_groups():
    table = pd.DataFrame({"born": np.arange(1940, 2000), "old": np.repeat([1, 0], 30)})
    said = str(pb.profile(table.astype({"old": "category"}), "old"))
    assert "The group old = 1 (30 rows, 50%) has low born (1954 against 1970)" in said
