"""The default picture of a table that is not small, and the plots of its columns."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from pybiplot.datasets import load
from tests.plotting import drawn
from tests.plotting.drawn import assert_same_points, caption, labels, lines, points

RANDOM = np.random.default_rng(0)
TRAITS = RANDOM.normal(size=(400, 2))


def along(x, y, noise=0.5):
    return TRAITS @ [x, y] + noise * RANDOM.normal(size=400)


DATA = pd.DataFrame(
    {
        "weight": along(1, 0, 0.15),
        "length": along(1, 0, 0.15),
        "power": along(0.6, 0.8),
        "age": along(0, 1),
        "noise": along(0, 0),
        "kind": pd.cut(along(1, 0), [-9, -0.5, 0.5, 9], labels=["Coupe", "Saloon", "Van"]).astype(
            str
        ),
        "owned": np.where(along(0, 1) > 0, "Yes", "No"),
        "doors": pd.Categorical(2 + 2 * (along(1, 1) > 0)),
    }
)


@pytest.fixture(scope="module")
def fit():
    return pb.explore(DATA, n_components=3)


def span(ax):
    return (
        np.ptp(points(ax, "rows"), axis=0) / np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    ).prod()


def test_the_rows_set_the_frame_and_levels_sit_at_their_means(fit):
    ax = fit.plot()
    means = [fit.rows.groupby(DATA[name]).mean() for name in ("kind", "owned", "doors")]
    assert_same_points(points(ax, "levels"), pd.concat(means)[["dim1", "dim2"]])
    assert span(ax) > 0.5 and "mean of its rows" in caption(ax)
    assert {"Coupe", "owned: Yes", "owned: No", "doors: 4", "weight", "length"} <= set(labels(ax))
    assert "shows them less well: noise." in caption(ax)
    assert "noise" in labels(fit.plot(dims=(1, 3)))
    drawn.assert_legible(ax)


def test_an_arrow_is_its_columns_regression_on_the_plane(fit):
    ax, plane = fit.plot(), fit.rows[["dim1", "dim2"]].to_numpy()
    stretch = float(re.search(r"stretched (\S+) times", caption(ax))[1])
    for name, (tail, tip) in zip(DATA.columns[:4], lines(ax, "arrow"), strict=True):
        slopes = np.linalg.lstsq(plane, DATA[name] - DATA[name].mean(), rcond=None)[0]
        correlation = np.corrcoef(plane @ slopes, DATA[name])[0, 1]
        assert_allclose(tip - tail, stretch * correlation * slopes / np.linalg.norm(slopes))


@pytest.mark.parametrize(
    "options", [{"levels": "points"}, {"axes": "interpolative"}, {"vector_sum": 3}, {"stretch": 8}]
)
def test_the_papers_points_are_one_option_away(fit, options):
    ax = fit.plot(**options)
    assert_same_points(points(ax, "levels"), 8 * fit.levels[["dim1", "dim2"]])
    assert "centroid of its 8 values" in caption(ax)


def test_a_small_table_has_means_on_request(env):
    fit = pb.biplot(env)
    ax = fit.plot(levels="means", variables=["Use"])
    assert_allclose(points(ax, "levels"), fit.rows.groupby(env["Use"], observed=True).mean())
    with pytest.raises(pb.DataError, match='levels="points"'):
        fit.plot(levels="means", vector_sum=1)


def test_the_figure_has_the_clouds_shape():
    flat = pb.pca(pd.DataFrame(TRAITS * [2, 1]), scale=None)
    for dims, wide in [((1, 2), True), ((2, 1), False)]:
        ax = flat.plot(dims=dims)
        assert (ax.figure.get_figwidth() > ax.figure.get_figheight()) == wide and span(ax) > 0.55


def test_a_crowded_mca_draws_its_telling_levels_at_their_means():
    answers = pd.DataFrame(
        {k: pd.qcut(along(*RANDOM.normal(size=2)), 5, labels=False) for k in "abcdefghijklmn"}
    )
    answers.iloc[0] = 9
    fit = pb.mca(answers.iloc[:, :1].join(answers.iloc[:, 1:].clip(upper=4)))
    ax, means = fit.plot(), fit.level_means
    named = means.set_index(means["variable"] + ": " + means["level"].astype(str))
    for text, label in labels(ax).items():
        assert_allclose(label.xy, named.loc[text, ["dim1", "dim2"]].astype(float))
    assert 10 <= len(labels(ax)) <= 20 and span(ax) > 0.5
    assert "minor levels are left out" in caption(ax)
    assert_same_points(points(fit.plot(map="symmetric"), "levels"), fit.levels[["dim1", "dim2"]])


def test_one_abundant_species_does_not_shrink_the_others():
    counts = load("dune").eval("Poatriv = 30 * Poatriv")
    ax = pb.biplot(counts, distance="bray", method="nonmetric").plot()
    lengths = np.linalg.norm([xy[1] for xy in lines(ax, "arrow")], axis=1)
    assert len(lengths) >= 10 and lengths.min() > 0.35 * lengths.max()


def test_the_correlation_scaling_draws_loadings_among_standardised_rows():
    data = load("usarrests")
    fit = pb.pca(data)
    correlations = [[data[name].corr(fit.rows[dim]) for dim in fit.rows] for name in data]
    assert_allclose(fit.loadings, correlations)
    ax = fit.plot(map="colprincipal", stretch=1, new=data.head(2))
    assert_same_points(points(ax, "rows"), fit.rows / fit.rows.std())
    assert_allclose(points(ax, "new"), (fit.rows / fit.rows.std()).head(2))
    assert_allclose([xy[1] for xy in lines(ax, "arrow")], correlations)
    ticks = labels(
        fit.plot(map="colprincipal", axes="predictive", variables=["murder"]), "tick label"
    )
    read = fit.inverse_transform(
        np.array([t.xy for t in ticks.values()]) * fit.rows.std().to_numpy()
    )
    assert_allclose(read["murder"], list(map(float, ticks)))


def test_the_circle_holds_each_numbers_correlations(fit):
    ax = fit.plot_correlations(dims=(3, 1))
    expected = [
        [DATA[name].corr(fit.rows[dim]) for dim in ("dim3", "dim1")] for name in DATA.columns[:5]
    ]
    assert_allclose([xy[1] for xy in lines(ax, "arrow")], expected)
    assert_allclose(np.linalg.norm(lines(ax, "circle")[0], axis=1), 1)
    drawn.assert_legible(ax)
    with pytest.raises(pb.DataError, match="no numeric column: 'kind'"):
        fit.plot_correlations(["kind"])
    with pytest.raises(pb.DataError, match="no columns of measurements"):
        pb.ca(load("smoke")).plot_correlations()


def test_each_column_colours_its_own_map(fit):
    figure = fit.plot_variables()
    assert [ax.get_title() for ax in figure.axes] == list(DATA)
    for ax in figure.axes:
        assert_allclose(points(ax, "rows"), fit.rows[["dim1", "dim2"]])
    weights, kinds = (figure.axes[k].collections[0].get_facecolors() for k in (0, 5))
    assert np.corrcoef(weights[:, 1], DATA["weight"])[0, 1] > 0.99  # viridis grows greener
    assert (pd.factorize(kinds[:, 0])[0] == pd.factorize(DATA["kind"])[0]).all()
    with pytest.raises(pb.DataError, match="no columns here"):
        pb.pcoa(pb.distances(DATA.iloc[:9, :3], metric="euclidean")).plot_variables()


def test_many_supplementary_levels_are_thinned_unless_an_option_names_them():
    extra = {name: RANDOM.choice([f"{name}{k}" for k in range(8)], 400) for name in "pqr"}
    fit = pb.biplot(DATA.assign(**extra), supplementary=list(extra))
    active = len(points(pb.biplot(DATA).plot(), "levels"))
    assert 3 <= len(points(fit.plot(), "levels")) - active < 12
    for option in ("hue", "regions"):
        shown = points(fit.plot(**{option: "p"}), "levels")
        for mean in fit.level_means.query("variable == 'p'")[["dim1", "dim2"]].to_numpy():
            assert np.isclose(shown, mean).all(axis=1).any()


def test_a_hue_of_two_numbers_is_two_groups():
    fit, flag = pb.biplot(DATA), pd.Series(np.arange(400) % 2)
    ours, groups = (drawn.artists(fit.plot(hue=hue), "rows")[0] for hue in (flag, flag.astype(str)))
    assert_allclose(ours.get_facecolors(), groups.get_facecolors())


def fan(names):
    """A PCA in which the first columns' arrows nearly coincide."""
    tilts = np.linspace(-0.03, 0.03, len(names))
    close = {name: along(1, tilt, 0) for name, tilt in zip(names, tilts, strict=True)}
    return pb.pca(pd.DataFrame(close | {"z": along(0, 1, 0)}), scale=None)


@pytest.mark.parametrize("names", ["ab", "cab"])
def test_a_few_close_arrows_have_a_label_each_on_their_own_side(names):
    fit = fan(names)
    shown = labels(fit.plot(axes="arrows"))
    heights = pd.Series({name: shown[name].get_window_extent().y0 for name in names})
    assert heights.rank().tolist() == fit.columns.loc[list(names), "dim2"].rank().tolist()


@pytest.mark.parametrize("names", ["abcd", "cadb"])
def test_more_share_a_label_that_names_them_from_the_top_down(names):
    fit = fan(names)
    top_down = fit.columns.loc[list(names), "dim2"].sort_values(ascending=False).index
    assert ", ".join(top_down) in labels(fit.plot(axes="arrows"))
