"""What a map draws and prints, as its options ask."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import pybiplot as pb
from tests.plotting import drawn
from tests.plotting.drawn import artists, caption, labels, lines, points

IRIS, DUNE, ENV, ARRESTS = map(pb.datasets.load, ("iris", "dune", "dune_env", "usarrests"))
TERMS = ENV[["A1", "Management"]]
FLOWERS = pb.pca(IRIS, scale=None, supplementary="species")


def label_texts(fit, **options):
    return {label.text for label in drawn.scene(fit, labels=False, **options).labels}


def on_plane(fit, part):
    """Each point's contribution to the plane and its cos², from the tidy frame."""
    lines = fit.tidy(part).merge(fit.eigenvalues)
    lines["share"] = (
        lines["contribution"] * lines["eigenvalue"] / fit.eigenvalues["eigenvalue"].sum()
    )
    keys = ["variable", "level"] if part == "levels" else "label"
    return lines.groupby(keys)[["share", "cos2"]].sum()


@pytest.mark.parametrize(
    "fit",
    [pb.ca(DUNE), pb.pca(DUNE), pb.cca(DUNE, TERMS), pb.rda(DUNE, TERMS), pb.binary(DUNE > 0)],
    ids=lambda fit: fit.code[3:9],
)
def test_bounds_choose_the_columns_of_any_map(fit):
    shown = on_plane(fit, "variables" if "pca" in fit.code else "columns")

    def named(**options):
        text = ",".join(label_texts(fit, **options))
        return {name for name in DUNE if name in text}

    assert named(top=5) == set(shown["share"].nlargest(5).index)
    assert named(min_contribution=0.06) == set(shown.index[shown["share"] >= 0.06])
    least = shown["cos2"].nlargest(7).iloc[-2:].mean()
    assert named(min_cos2=least) == set(shown.index[shown["cos2"] >= least])
    assert named(top=2, variables=list(DUNE)[:6]) == set(
        shown["share"][list(DUNE)[:6]].nlargest(2).index
    )
    assert named(top=0) == set() and "only the top 5 by" in fit.caption(top=5)


@pytest.mark.parametrize("levels", ["means", "points"])
def test_top_ranks_levels_and_numbers_together_and_spares_supplementary_ones(levels):
    fit = pb.biplot(ENV, metrics="famd", supplementary="Use")
    shares = on_plane(fit, "levels")["share"].drop("Use").rename(str, level=1)
    shares = shares.set_axis([": ".join(key) for key in shares.index])
    shares["A1"] = on_plane(fit, "variables")["share"]["A1"]
    shown = {text for text in label_texts(fit, top=6, levels=levels) if text[0].isalpha()}
    assert shown == {*shares.nlargest(6).index, *ENV["Use"]}


def test_on_a_map_without_columns_top_keeps_the_outermost_species():
    fit = pb.pcoa(DUNE, distance="hellinger")
    species = pb.weighted_averages(fit, DUNE)
    ax = fit.plot(overlay=species, top=4, labels=[])
    assert set(labels(ax)) == set((species**2).sum(axis=1).nlargest(4).index)
    assert len(points(ax, "overlay points")) == 4


def test_a_triplot_may_have_no_columns():
    ax = pb.rda(DUNE, ENV, formula="A1 + Management").plot(variables=[])
    assert not artists(ax, "arrow") + artists(ax, "columns") and "A1" in labels(ax)


def test_the_rows_take_a_size_an_opacity_and_texts():
    texts = pd.Series({"Texas": "TX", "Ohio": "OH"}).reindex(ARRESTS.index).iloc[::-1]
    fit = pb.pca(ARRESTS)
    ax = fit.plot(point_size=3, alpha=0.25, text=texts, variables=[])
    [rows] = artists(ax, "rows")
    assert_allclose(rows.get_sizes(), 9)
    assert rows.get_alpha() == 0.25 and set(labels(ax)) == {"TX", "OH"}
    assert_allclose(labels(ax)["OH"].xy, fit.rows.loc["Ohio"])
    assert artists(fit.plot(size="urban", point_size=20), "rows")[
        0
    ].get_sizes().max() == pytest.approx(400)


NAMES = {"A1": "Soil depth", "Use": "Land use", ("Use", "Hayfield"): "Hay", ("Manure", 4): "Heavy"}


def test_names_are_printed_for_columns_levels_and_headings():
    ax = pb.biplot(ENV).plot(hue="Use", names=NAMES | {"Variables": "Farm", "absent": "unused"})
    assert {"Soil depth", "Hay", "Heavy", "Manure: 0"} <= set(labels(ax))
    assert drawn.legend(ax)[:2] == ["Land use", "Hay"]
    assert "Soil depth" in pb.biplot(ENV).caption(surface="A1", names=NAMES)


def test_names_come_with_the_data():
    env, dune = ENV.copy(), DUNE.copy()
    env.attrs["labels"], dune.attrs["labels"] = dict(NAMES), {"Comapalu": "Comarum"}
    fit = pb.explore(env)
    env.attrs["labels"]["A1"] = "Changed later"
    assert "Soil depth" in label_texts(fit) and "Depth" in label_texts(fit, names={"A1": "Depth"})
    assert "Soil depth" in [text.get_text() for text in fit.plot_contributions().get_yticklabels()]
    assert {"Comarum", "Changed later", "Hay"} <= label_texts(pb.cca(dune, env, formula="A1 + Use"))
    species = pb.ca(dune)
    assert {"Comarum", "Changed later"} <= label_texts(
        species, overlay=pb.envfit(species, env[["A1"]])
    )


def test_an_interactions_levels_are_in_the_users_words():
    design = ENV.assign(wet=(ENV["Moisture"] > 2).astype(int))
    fit = pb.rda(DUNE, design, formula="factor(wet):Use")
    assert {"wet 0, Hayfield", "wet 1, Pasture"} <= label_texts(fit)
    assert "wet: 1" in label_texts(pb.rda(DUNE, design, formula="factor(wet) + A1"))


KINDS = pd.Series(np.where(np.arange(29) < 10, "grass", "herb"), DUNE.columns[:29], name="kind")


@pytest.mark.parametrize("method", ["ca", "pca", "rda", "overlay"])
def test_column_hue_colours_columns_arrows_and_species(method):
    if method == "overlay":
        fit = pb.pcoa(DUNE, distance="hellinger")
        options = {"overlay": pb.weighted_averages(fit, DUNE)}
    else:
        fit, options = getattr(pb, method)(DUNE, *[TERMS] * (method == "rda")), {"top": 30}
    ax = fit.plot(column_hue=KINDS.iloc[::-1], labels=[], **options)
    keys = {
        label: handle.get_color()
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    assert len({keys["grass"], keys["herb"], keys["(missing)"]}) == 3 and "kind" in drawn.legend(ax)
    named = {name: text for name, text in labels(ax).items() if name in DUNE}
    assert len(named) > 10
    for name, text in named.items():
        assert to_hex(text.get_color()) == keys[KINDS.get(name, "(missing)")]


def test_a_spider_joins_rows_to_their_weighted_centroid():
    weights = np.arange(150) % 3
    fit = pb.pca(IRIS, supplementary="species", row_weights=weights)
    webs = lines(fit.plot(hue="species", spider=True), "spider")
    for web, (_, own) in zip(
        webs, fit.rows.assign(w=weights).groupby(IRIS["species"]), strict=True
    ):
        legs, own = web.reshape(-1, 3, 2), own[own["w"] > 0]
        assert_allclose(legs[:, 0], [np.average(own[["dim1", "dim2"]], 0, own["w"])] * len(own))
        assert_allclose(legs[:, 1], own[["dim1", "dim2"]])


def test_the_standard_error_ellipse_is_vegans():
    """summary(ordiellipse(prcomp(iris[, 1:4])$x[, 1:2], iris$Species, kind="se", conf=0.95))"""
    ax = FLOWERS.plot(hue="species", ellipse="se")
    areas = [
        2 * np.pi * np.sqrt(np.linalg.det(np.cov(xy.T, ddof=0))) for xy in drawn.shapes(ax, "se")
    ]
    assert_allclose(areas, [0.03266959988, 0.06107960763, 0.07543380292], rtol=1e-8)
    assert "Standard-error ellipses (95%)" in caption(ax)


@pytest.mark.parametrize(
    "times",
    [
        [3, 1, 2, 10],
        pd.to_datetime(["2020-03-01", "2020-01-01", "2020-02-01", "2021-01-01"]),
        ["week 3", "week 1", "week 2", "week 10"],
        ["Mar", "Jan", "Feb", "Oct"],
        pd.Categorical(list("cbza"), list("bzca"), ordered=True),
    ],
)
def test_paths_run_through_each_subjects_rows_in_order(times):
    fit, subjects = pb.ca(DUNE), np.repeat(np.arange(5), 4)
    ax = fit.plot(paths=subjects, path_order=pd.concat([pd.Series(times)] * 5).array)
    expected = fit.rows.to_numpy().reshape(5, 4, 2)[:, [1, 2, 0, 3]]
    assert_allclose(lines(ax, "paths")[0].reshape(5, 5, 2)[:, :4], expected)
    assert_allclose(points(ax, "arrow head"), expected[:, 1:].reshape(-1, 2))


def test_paths_take_their_subjects_colours_and_report_rows_without_one():
    subjects = ENV["Use"].mask(ENV.index == 3)
    with pytest.warns(pb.DataWarning, match="leave out 1 row with no subject or no order: 3"):
        ax = pb.ca(DUNE).plot(paths=subjects, hue=ENV["Use"])
    colors = {to_hex(rows.get_facecolors()[0]) for rows in artists(ax, "rows")}
    assert {line.get_color() for line in artists(ax, "paths")} == colors
    assert len(points(ax, "arrow head")) == 19 - 3


def test_the_caption_is_that_of_the_plot_and_can_be_left_off_whole():
    options = {"hue": "species", "ellipse": "spread", "map": "colprincipal"}
    assert FLOWERS.caption(**options) == caption(FLOWERS.plot(**options)) != ""
    assert "labels are left out" in caption(FLOWERS.plot(labels=True))
    assert caption(FLOWERS.plot(labels=True, caption=False)) == ""


@pytest.mark.parametrize(
    ("fit", "names"),
    [
        (pb.pca(DUNE), ["PC1", "PC2"]),
        (pb.ca(DUNE), ["CA1", "CA2"]),
        (pb.cca(DUNE, TERMS), ["CCA1", "CCA2"]),
        (pb.rda(DUNE, TERMS), ["RDA1", "RDA2"]),
        (pb.rda(DUNE, ENV[["A1"]]), ["RDA1", "PC1"]),
        (pb.cca(DUNE, ENV[["A1"]]).residual, ["CA1", "CA2"]),
        (pb.dbrda(DUNE, ENV[["A1"]], distance="hellinger"), ["dbRDA1", "MDS1"]),
        (pb.pcoa(DUNE, distance="hellinger"), ["PCoA1", "PCoA2"]),
        (pb.mds(DUNE, distance="bray", n_starts=1), ["NMDS1", "NMDS2"]),
    ],
    ids=lambda given: given[0] if isinstance(given, list) else "",
)
def test_axes_have_vegans_names(fit, names):
    assert [axis.title.split()[0] for axis in drawn.scene(fit).axes] == names


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"top": -1}, "top must be a whole number"),
        ({"min_cos2": 40}, "min_cos2 must be a number from 0 to 1"),
        ({"alpha": 2}, "alpha"),
        ({"point_size": 0}, "point_size"),
        ({"names": ["a"]}, "names must be a dict"),
        ({"column_hue": "species"}, "a Series or a dict"),
        ({"column_hue": {"stem": "a"}}, "none of them is a column"),
        ({"column_hue": pd.Series(["a", "b"], ["x", "x"])}, "more than one value for 'x'"),
        ({"path_order": "petal_width"}, "name their subjects in paths"),
        ({"paths": np.arange(150)}, "two rows or more"),
        ({"spider": True, "hue": "sepal_length"}, "spiders need groups"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(pb.DataError, match=message):
        FLOWERS.plot(**options)
