"""Specific MCA makes some levels passive."""

import numpy as np
import pandas as pd
import pytest

import pybiplot as pb
from r_reference.cases.mca import random_survey

DIMS = ["dim1", "dim2"]
SILENT = np.random.default_rng(0).random((120, 6)) < 0.1
SURVEY = random_survey(4, 120).map("abcde".__getitem__).mask(SILENT, "?")


def passive(fit):
    return fit.tidy("levels").query("dim == 1")["supplementary"].to_numpy()


@pytest.mark.parametrize("variant", ["indicator", "burt", "adjusted", "benzecri", "joint"])
def test_the_map_is_that_of_the_other_levels(variant):
    fit = pb.mca(SURVEY, variant=variant, exclude="?")
    other = pb.mca(SURVEY, variant=variant, subset=list("abcde"))
    assert fit.levels["level"][passive(fit)].tolist() == ["?"] * 6
    pd.testing.assert_frame_equal(fit.levels[~passive(fit)].reset_index(drop=True), other.levels)
    pd.testing.assert_frame_equal(fit.tidy("variables"), other.tidy("variables"))
    pd.testing.assert_frame_equal(fit.transform(SURVEY), other.rows)
    assert "?" not in fit.inverse_transform(fit.rows).to_numpy()


@pytest.mark.parametrize("variant", ["indicator", "burt"])
def test_a_passive_level_lies_where_a_supplementary_copy_of_it_does(variant):
    data = SURVEY.assign(copy=SURVEY["q1"], weight=np.linspace(0.5, 2, len(SURVEY)))
    options = {"supplementary": "copy", "row_weights": pb.Survey("weight"), "variant": variant}
    fit = pb.mca(data, exclude={"q1": "?"}, **options)
    for frame in (fit.tidy("levels"), fit.test_values, fit.table("levels")):
        own, copy = (frame.query(f"variable == '{n}' and level == '?'") for n in ("q1", "copy"))
        np.testing.assert_allclose(own.select_dtypes("number"), copy.select_dtypes("number"))


@pytest.mark.parametrize("variant", ["indicator", "burt", "benzecri"])
def test_the_bootstrap_is_centred_on_the_fit(variant):
    fit = pb.mca(SURVEY, variant=variant, exclude="?")
    regions = pb.bootstrap(fit, SURVEY, replicates=20).ellipses("levels")
    np.testing.assert_allclose(regions[DIMS], fit.levels[DIMS])


def test_passive_levels_are_named_and_not_drawn():
    with pytest.warns(pb.DataWarning, match="made a level"):
        fit = pb.mca(SURVEY.mask(SILENT), exclude="(missing)")
    for text in (str(fit), fit.methods()):
        assert '"(missing)" in q1, q2, q3, q4, q5 and q6' in " ".join(text.split())
    for options in ({}, {"map": "symmetric"}, {"top": 50}):
        assert not any("missing" in label.get_text() for label in fit.plot(**options).texts)
    assert "Passive levels are left out." in fit.caption()


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        (["Refused"], "exclude names no level of an active column: 'Refused'.*'\\?'"),
        ({"q1": "e"}, "exclude names no observed level of column 'q1': 'e'"),
        ({"q9": "?"}, "exclude names no active column: 'q9'"),
        (list("abc?"), "exclude leaves no active level in 'q1', 'q4'"),
    ],
)
def test_errors_name_the_level_or_the_item(exclude, message):
    with pytest.raises(pb.DataError, match=message):
        pb.mca(SURVEY, exclude=exclude)


def test_an_emptied_item_can_be_supplementary():
    fit = pb.mca(SURVEY, exclude=list("abc?"), supplementary=["q1", "q4"])
    assert set(fit.levels["level"][~passive(fit)]) == {"d", "e"}


def test_a_scale_in_digits_is_not_doubted_for_its_passive_word():
    digits = random_survey(4, 120).astype(str).mask(SILENT, "?")
    rows = pb.mca(digits, exclude="?").rows
    np.testing.assert_allclose(rows.abs(), pb.mca(SURVEY, exclude="?").rows.abs())
