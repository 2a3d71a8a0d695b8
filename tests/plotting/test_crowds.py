"""Surveys: many rows in few places, and many levels."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose

import pybiplot as pb
from tests.plotting import drawn
from tests.plotting.drawn import artists, caption, labels, points

BANDS = ["<25", "25-34", "35-44", "45-54", "55-64", "65-74", "75-84", "85+"]
AGREEMENT = ["strongly disagree", "disagree", "neutral", "agree", "strongly agree"]


def survey(rows, items):
    random = np.random.default_rng(0)
    traits = random.normal(size=(rows, 2))
    loadings = random.uniform(0.2, 0.8, size=(2, items)) * [[1] * items, np.cos(np.arange(items))]
    answers = np.where(traits @ loadings + random.normal(size=(rows, items)) > 0.3, "yes", "no")
    age = pd.qcut(traits[:, 0] + 2 * random.normal(size=rows), 8, BANDS).astype(str)
    region = pd.qcut(traits[:, 1] + random.normal(size=rows), 3, ["north", "centre", "south"])
    return pd.DataFrame(answers).add_prefix("hobby").assign(age=age, region=region.astype(str))


FEW, MANY = survey(3000, 4), survey(2000, 18)


@pytest.mark.parametrize("outline", [{"ellipse": "confidence"}, {"ellipse": "se"}, {"bag": 0.5}])
@pytest.mark.parametrize("data", [FEW, MANY], ids=["few", "many"])
def test_a_supplementary_level_lies_within_its_own_outline(data, outline):
    fit = pb.mca(data.drop(columns="age"), supplementary="region")
    ax = fit.plot(hue="region", **outline)
    shapes = drawn.shapes(ax, outline.get("ellipse", "bag"))
    for name, shape in zip(sorted(set(data["region"])), shapes, strict=True):
        assert Path(shape).contains_point(labels(ax)[name].xy)


def test_a_scaling_that_is_asked_for_stays_and_the_caption_warns():
    fit = pb.mca(FEW.drop(columns="age"), supplementary="region")
    ax = fit.plot(hue="region", ellipse="confidence", map="symmetric")
    drawn.assert_same_points(points(ax, "levels"), fit.levels[["dim1", "dim2"]])
    assert "not at the means of their rows" in caption(ax)


@pytest.mark.parametrize("copies", [1, 10])
def test_rows_in_one_place_show_how_many_and_of_which_groups(copies):
    data = pd.concat([FEW] * copies, ignore_index=True)
    fit = pb.mca(data.drop(columns="age"), supplementary="region")
    counts = pd.crosstab([fit.rows["dim1"].round(8), fit.rows["dim2"].round(8)], data["region"])
    scene, per_row = drawn.scene(fit, hue="region"), []
    marks = [mark for mark in scene.marks if mark.role == "rows"]
    for mark, name in zip(marks, counts, strict=True):
        seen = mark.size > 0
        places = counts.loc[list(map(tuple, mark.xy[seen].round(8)))]
        assert len(places) == (counts[name] > 0).sum()
        assert_allclose(np.diff(mark.wedges[seen])[:, 0], places[name] / places.sum(axis=1))
        per_row += [*(mark.size[seen] ** 2 / places.sum(axis=1))]
    [*_, key] = (key for key in scene.keys if key.section == "Rows")
    assert_allclose(per_row, key.size**2 / int(key.text.replace(",", "")))
    assert "how many rows share its place" in caption(fit.plot(hue="region"))


def test_a_crowded_mca_is_framed_by_its_levels_and_draws_what_the_summary_names():
    fit = pb.mca(MANY, supplementary=["age", "region"])
    ax = fit.plot()
    shown, levels = labels(ax), points(ax, "levels")
    named = re.findall(r"(\w+) = (\w+)", " ".join(str(fit).split("\n\n")[1].split()))
    assert len(named) > 8
    assert all(f"{name}: {level}" in shown or level in shown for name, level in named)
    assert {*BANDS, "north", "centre", "south"} <= set(shown)
    assert_allclose(drawn.lines(ax, "order")[0], fit.rows.groupby(MANY["age"]).mean().loc[BANDS])
    assert (np.ptp(levels, axis=0) / np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)).min() > 0.6
    assert "outer rows lie beyond it" in caption(ax)
    drawn.assert_legible(ax)
    whole = fit.plot(labels=3)
    assert whole.viewLim.count_contains(fit.rows.to_numpy()) == len(MANY)


def test_an_ordered_column_is_whole_or_absent():
    data = drawn.numbers(500, 14).apply(lambda column: pd.qcut(column, 5, AGREEMENT).astype(str))
    batches = artists(pb.mca(data).plot(), "levels")
    assert 3 < len(batches) < 14 and {len(batch.get_offsets()) for batch in batches} == {5}


def test_a_map_of_groups_draws_the_columns_that_separate_them():
    random = np.random.default_rng(0)
    group = np.arange(2000) % 2
    data = drawn.numbers(2000, 1) + 0.5 * group[:, None]
    data = data.assign(**{f"x{k}": data["x0"] + random.normal(size=2000) for k in range(1, 5)})
    # `follows` goes with the rows' scores, though the groups do not differ in it.
    follows = np.where(data["x0"] > data["x0"].groupby(group).transform("median"), "up", "down")
    flag = np.where(random.random(2000) < 0.3 + 0.15 * group, "on", "off")
    fit = pb.aod(
        data.assign(follows=follows, flag=flag),
        group,
        metrics="famd",
        permutations=0,
        n_components=1,
    )
    assert fit.caption().endswith("as they contribute less: follows.")
    whole = fit.test["r2"].item()
    assert f"{whole:.1%} of the inertia (100.0% of that between" in " ".join(str(fit).split())


def test_a_group_is_read_off_every_axis_that_the_plane_shows_well():
    group = np.arange(90) % 3
    data = drawn.numbers(90, 8) + np.outer(group, [9, 9, 9, 9, 1, 1, 1, 1])
    fit = pb.cva(data, np.array(list("abc"))[group])
    assert "contribute less" in fit.caption()
    assert "Left out" not in fit.caption(read_off="a")
