import io
import pickle
import re

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.path import Path
from numpy.testing import assert_allclose
from scipy.ndimage import maximum_filter

import pybiplot as pb
from tests.plotting import drawn
from tests.plotting.drawn import artists, assert_same_points, caption, labels, lines, points

PLANES = [(1, 2), (3, 1), (2, 4)]


def plane(frame, dims):
    return frame[[f"dim{dim}" for dim in dims]].to_numpy()


@pytest.fixture(scope="module")
def mixed():
    return pb.biplot(pb.datasets.load("dune_env"), metrics="gower", n_components=4)


@pytest.fixture(scope="module")
def linear():
    return pb.biplot(pb.datasets.load("usarrests"), n_components=4)


@pytest.mark.parametrize("dims", PLANES)
def test_every_layer_is_where_the_frames_put_it(mixed, env, dims):
    new = env.iloc[:3].assign(A1=7.0)
    ax = mixed.plot(dims=dims, new=new, regions="Use", vector_sum=14)
    assert_same_points(points(ax, "rows"), plane(mixed.rows, dims))
    assert_same_points(points(ax, "new"), plane(mixed.transform(new), dims))
    assert_same_points(points(ax, "levels"), 5 * plane(mixed.levels, dims))
    assert_allclose(lines(ax, "trajectory")[0], 5 * plane(mixed.trajectories, dims))
    assert_allclose(points(ax, "ticks"), 5 * plane(mixed.axes("interpolative"), dims))

    row, *ends = np.vstack([a.get_offsets() for a in artists(ax, "vector_sum")[::2]])
    assert_allclose(row, plane(mixed.rows.loc[[14]], dims)[0])
    assert_allclose(np.mean(ends, axis=0), row, atol=1e-12)
    assert "centroid of its 5 values" in caption(ax)

    in_plane = mixed.rows * np.isin([1, 2, 3, 4], dims)
    read = mixed.inverse_transform(in_plane)["Use"]
    regions = dict(zip(drawn.legend(ax)[::-1], drawn.shapes(ax, "region")[::-1], strict=False))
    for level, place in zip(read, plane(mixed.rows, dims), strict=True):
        assert Path(regions[level]).contains_point(place)

    shares = mixed.eigenvalues.set_index("dim")["proportion"]
    titles = [f"Dimension {dim} ({shares[dim]:.1%})" for dim in dims]
    assert [ax.get_xlabel(), ax.get_ylabel()] == titles
    ax.figure.canvas.draw()
    across, up = np.diff(ax.transData.transform([[0, 0], [1, 1]]), axis=0)[0]
    assert across == pytest.approx(up)


@pytest.mark.parametrize("dims", PLANES)
def test_calibrated_axes_cross_the_frame_and_give_the_values_read_off(linear, dims):
    ax = linear.plot(dims=dims, read_off="Texas", labels=False)
    ticks, names = linear.axes(dims=list(dims)), labels(ax)
    read = linear.inverse_transform(linear.rows * np.isin([1, 2, 3, 4], dims)).loc["Texas"]
    feet = artists(ax, "read_off")[-1].get_offsets()
    frame = np.array([ax.get_xlim(), ax.get_ylim()]).T
    per_axis = zip(read.index, lines(ax, "axis"), artists(ax, "ticks"), feet, strict=True)
    for name, ends, marks, foot in per_axis:
        own = ticks[ticks["variable"] == name]
        places, values = plane(own, dims), own["value"].to_numpy(float)
        inside = ((places >= frame[0]) & (places <= frame[1])).all(axis=1)
        if inside.sum() < 2:  # finer ticks take their place
            assert len(marks.get_offsets()) >= 2
        else:
            assert_allclose(marks.get_offsets(), places[inside])
        assert np.isclose(ends[:, None], frame).any(axis=(1, 2)).all()
        step = (places[1] - places[0]) / (values[1] - values[0])
        assert_allclose(names[name].xy, ends[(ends @ step).argmax()], atol=1e-6)
        # Whole-numbered columns are read off as whole numbers.
        rounding = 0.5 if name in ("assault", "urban") else 1e-8
        assert abs(values[0] + (foot - places[0]) @ step / (step @ step) - read[name]) <= rounding
    assert "right angles" in caption(ax)


@pytest.mark.parametrize("dated", [False, True])
def test_a_poorly_shown_axis_still_has_ticks_to_read(dated):
    data = drawn.numbers(200, 6).assign(noise=np.random.default_rng(1).normal(size=200))
    start, day = pd.Timestamp("2020-01-01"), pd.Timedelta(days=1)
    if dated:
        data["noise"] = start + (300 * data["noise"]).round() * day
    fit = pb.biplot(data, supplementary=["noise"])
    ticks = labels(fit.plot(variables=["noise"]), "tick label")
    read = fit.inverse_transform(np.array([text.xy for text in ticks.values()]))["noise"]
    assert len(ticks) >= 2
    if dated:
        assert (abs(pd.to_datetime(list(ticks), format="mixed") - read) <= day).all()
    else:
        assert_allclose([float(text.replace("−", "-")) for text in ticks], read, atol=1e-9)


def test_many_levels_are_thinned_to_those_that_contribute_most():
    data = drawn.numbers(100, 25).apply(lambda column: pd.qcut(column, 4, labels=list("abcd")))
    fit = pb.biplot(data, metrics=dict.fromkeys(data, "matching"))
    ax = fit.plot(levels="points")
    inertia = fit.tidy("levels").merge(fit.eigenvalues).eval("part = contribution * eigenvalue")
    most = inertia.groupby(["variable", "level"])["part"].sum().nlargest(40).index
    assert set(labels(ax)) <= {f"{variable}: {level}" for variable, level in most}
    assert f"{100 - len(labels(ax))} labels are left out" in caption(ax)
    assert len(points(ax, "levels")) == 100


def test_arrows_are_the_coefficients_times_the_stated_stretch(linear):
    data = pb.datasets.load("usarrests")
    scaled = (data - data.mean()) / (data.max() - data.min())
    coefficients = np.linalg.lstsq(linear.rows, scaled, rcond=None)[0].T
    ax = linear.plot(axes="arrows", dims=(3, 2))
    stretch = float(caption(ax).split("stretched ")[1].split()[0])
    assert_allclose([xy[1] for xy in lines(ax, "arrow")], stretch * coefficients[:, [2, 1]])


def test_concurrent_trajectories_meet_at_their_means(linear):
    data = pb.datasets.load("usarrests")
    ax = linear.plot(concurrent=True, vector_sum="Ohio")
    for xy, name in zip(lines(ax, "trajectory"), data, strict=True):
        part = (data[name].mean() - data[name].min()) / np.ptp(data[name])
        assert_allclose(xy[0] + part * (xy[-1] - xy[0]), 0, atol=1e-10)
    ends = artists(ax, "vector_sum")[-1].get_offsets()
    assert_allclose(ends.mean(axis=0), linear.rows.loc["Ohio"].iloc[:2])


def test_a_trajectory_that_would_dwarf_the_map_is_cut_off_but_named(env):
    fit = pb.biplot(env, weights={"A1": 100})
    ax = fit.plot()
    assert_allclose(lines(ax, "trajectory")[0], 5 * plane(fit.trajectories, (1, 2)))
    assert np.ptp(ax.get_xlim()) < 2 * np.ptp(fit.rows["dim1"])
    assert "A1" in labels(ax) and "cuts off the line of A1" in caption(ax)
    assert "cuts off" not in caption(fit.plot(stretch=5))


def test_a_choice_of_variables_and_layers(mixed):
    ax = mixed.plot(variables=["Use"], rows=False, stretch=1, legend=False, caption=False)
    assert set(labels(ax)) == {"Hayfield", "Haypastu", "Pasture"}
    assert_same_points(points(ax, "levels"), plane(mixed.levels.query("variable == 'Use'"), (1, 2)))
    assert not artists(ax, "rows") + artists(ax, "trajectory")
    assert (ax.get_legend(), caption(ax)) == (None, "")


def test_of_many_variables_the_best_shown_are_drawn():
    fit = pb.biplot(drawn.numbers(30, 60))
    ax = fit.plot()
    best, *others = np.split(
        fit.variables.sort_values("predictivity")["variable"].to_numpy()[::-1], [20]
    )
    assert {name for text in labels(ax) for name in re.findall(r"x\d+", text)} <= {*best}
    assert len(lines(ax, "arrow")) == 20
    assert f"less well: {', '.join(others[0][:6])} and 34 more" in caption(ax)


def test_hue_style_and_size_follow_the_rows(mixed, env):
    palette = {"BF": "#ff0000", "HF": "#00ff00", "NM": "#0000ff", "SF": "#000000"}
    shuffled = env["Management"].sample(frac=1, random_state=0)
    ax = mixed.plot(hue=shuffled, style="Use", size="A1", palette=palette)
    places, areas, markers = plane(mixed.rows, (1, 2)), {}, {}
    for layer in artists(ax, "rows"):
        looks = zip(layer.get_offsets(), layer.get_facecolors(), layer.get_sizes(), strict=True)
        for place, color, area in looks:
            row = env.iloc[np.linalg.norm(places - place, axis=1).argmin()]
            assert to_hex(color) == palette[row["Management"]]
            areas[row["A1"]] = area
            markers.setdefault(row["Use"], set()).add(layer.get_paths()[0].vertices.tobytes())
    assert np.corrcoef(list(areas), list(areas.values()))[0, 1] == pytest.approx(1)
    assert len(set.union(*markers.values())) == 3 == sum(map(len, markers.values()))
    assert drawn.legend(ax)[:5] == ["Management", "BF", "HF", "NM", "SF"]


def test_a_numeric_hue_runs_through_its_colour_map_and_keys_missing_cells(mixed, env):
    hue = env["A1"].mask(env.index == 1)
    ax = mixed.plot(hue=hue, palette=mpl.colormaps["gray"])
    [layer] = artists(ax, "rows")
    expected = (hue - hue.min()) / (hue.max() - hue.min())
    assert_allclose(layer.get_facecolors()[1:, 0], expected.iloc[1:], atol=0.01)
    assert "(missing)" in drawn.legend(ax)


@pytest.mark.parametrize("name", ["dune_env", "dune", "iris", "usarrests", "housing", "smoke"])
def test_labels_stay_apart_and_inside_on_the_bundled_data_at_any_size(name):
    ax = pb.biplot(pb.datasets.load(name)).plot()
    drawn.assert_legible(ax)
    drawn.assert_within_figure(ax)
    ax.figure.set_size_inches(4.5, 3.5)
    drawn.assert_legible(ax)
    ax.set(xlim=np.array(ax.get_xlim()) / 1.5, ylim=np.array(ax.get_ylim()) / 1.5)
    drawn.assert_legible(ax)


def test_a_crowded_map_labels_the_most_important_rows_and_counts_the_rest():
    fit = pb.biplot(drawn.numbers(200, 4).rename("Sample {}".format))
    first, second = fit.plot(labels=True), fit.plot(labels=True)
    shown = {name: text.xyann for name, text in labels(first).items() if "Sample" in name}
    drawn.assert_legible(first)
    assert f"{200 - len(shown)} labels are left out" in caption(first)
    assert set((fit.rows**2).sum(axis=1).nlargest(10).index) <= set(shown)
    assert shown.items() <= {name: t.xyann for name, t in labels(second).items()}.items()


def test_long_labels_keep_the_end_that_tells_them_apart():
    data = drawn.numbers(8, 3).add_prefix("How satisfied are you with the service that you got, ")
    ax = pb.biplot(data).plot(labels=[2, 5])
    drawn.assert_legible(ax)
    assert {name.split()[-1] for name in labels(ax)} == {"x0", "x1", "x2", "2", "5"}


def test_on_a_callers_axes_the_legend_covers_nothing(mixed):
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.5))
    for ax in (left, right):
        assert mixed.plot(ax=ax, hue="Management") is ax
        drawn.assert_within_figure(ax)
    box = left.get_legend().get_window_extent()
    assert not box.overlaps(left.bbox) and not box.overlaps(right.get_tightbbox())
    assert plt.get_fignums() == [figure.number]


def test_no_global_state_changes(mixed, monkeypatch):
    monkeypatch.setattr(plt, "show", pytest.fail)
    plt.figure()
    settings, seed = dict(mpl.rcParams), np.random.get_state()[1].copy()
    for ax in (mixed.plot(hue="Use", bag=0.5), mixed.plot_scree(), mixed.plot_contributions()):
        ax.figure.canvas.draw()
    assert dict(mpl.rcParams) == settings
    assert (np.random.get_state()[1] == seed).all()


def test_text_stays_text():
    data = drawn.hostile_frame()
    fit = pb.biplot(data)
    ax = fit.plot(hue=data.columns[-1], title=drawn.HOSTILE[3], labels=list(data.index))
    assert {*drawn.HOSTILE, "$a$"} <= set(labels(ax))
    assert {*drawn.HOSTILE[:3], data.columns[-1]} <= set(drawn.legend(ax))
    for axes in (ax, fit.plot_contributions("rows")):
        svg = io.StringIO()
        with mpl.rc_context({"svg.fonttype": "none"}):
            axes.figure.savefig(svg, format="svg")
        assert ">$5-$10</text>" in svg.getvalue()


def test_a_figure_pickles_and_saves_as_pdf(mixed):
    ax = pickle.loads(pickle.dumps(mixed.plot(hue="Use")))
    ax.figure.savefig(io.BytesIO(), format="pdf")
    drawn.assert_legible(ax)


def test_one_dimension_is_drawn_in_lanes(env):
    fit = pb.biplot(env, n_components=1)
    ax = fit.plot(hue="Management", regions="Use")
    assert_same_points(points(ax, "rows")[:, :1], fit.rows)
    assert_allclose(points(ax, "levels")[:, 0], 5 * fit.levels["dim1"])
    assert len({round(layer.get_offsets()[0, 1]) for layer in artists(ax, "rows")}) == 4
    assert not ax.get_ylabel()
    drawn.assert_legible(ax)


def test_dates_and_durations_are_ticked_as_such():
    data = drawn.numbers(30, 1)
    data["day"] = pd.date_range("2015-06-01", "2020-06-01", periods=30)
    data["wait"] = pd.to_timedelta(np.arange(30) * 7 % 30 * 10, "min")
    ticks = set(labels(pb.biplot(data).plot(), "tick label"))
    assert {"2016", "2020", "1 h", "4 h"} <= ticks


def test_a_million_rows_are_a_density():
    data = drawn.numbers(1_000_000, 2)
    data.iloc[:200_000] += [30, 10]
    fit = pb.biplot(data)
    ax = fit.plot(size=data["x0"], new=data.iloc[:30_000])
    [image], [new] = artists(ax, "rows"), artists(ax, "new")
    left, right, bottom, top = image.get_extent()
    opacity = np.asarray(image.get_array())[..., 3]
    counts = np.histogram2d(
        fit.rows["dim2"], fit.rows["dim1"], opacity.shape, [(bottom, top), (left, right)]
    )[0]
    assert opacity[counts > 0].min() > 0.15
    assert not opacity[maximum_filter(counts, size=7) == 0].any()
    assert opacity[counts > 0.5 * counts.max()].min() > opacity[counts < 0.05 * counts.max()].max()
    assert new in ax.images
    assert "density of 1,000,000 rows. They are too many to show style or size" in caption(ax)


def test_scree_and_contributions_show_the_frames(mixed):
    heights = [bar.get_height() for bar in mixed.plot_scree().patches]
    assert_allclose(heights, (mixed.spectrum / mixed.total_inertia)[: len(heights)])
    ax = mixed.plot_contributions("rows", dims=3, top=4)
    largest = mixed.tidy("rows").query("dim == 3").nlargest(4, "contribution")
    assert_allclose([bar.get_width() for bar in ax.patches], largest["contribution"])
    assert [text.get_text() for text in ax.get_yticklabels()] == [*map(str, largest["label"])]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dims": (1, 9)}, "dims"),
        ({"dims": (1, 1)}, "dims"),
        ({"dims": (1, 2, 3)}, "dims"),
        ({"axes": "curved"}, "'predictive'"),
        ({"hue": "Manage"}, "'Management'"),
        ({"hue": "Use", "hue_order": ["Pasture"]}, "lacks the levels 'Hayfield'"),
        ({"hue": "Use", "palette": "nothing"}, "palette"),
        ({"hue": "Use", "palette": {"Pasture": "red"}}, "no colour for the level"),
        ({"style": np.arange(20)}, "only 12 markers"),
        ({"labels": [99]}, "no row on the map: 99"),
        ({"labels": -1}, "labels"),
        ({"variables": ["A2"]}, "'A1'"),
        ({"regions": "A1"}, "has an axis"),
        ({"read_off": 1}, "straight predictive axis"),
        ({"ax": np.zeros(2)}, "one matplotlib Axes"),
        ({"hue": "Use", "hue_order": 3}, "hue_order must be a list"),
        ({"size": [np.inf] * 20}, "'size' is infinite"),
        ({"stretch": 0}, "stretch"),
        ({"ellipse": True}, "'spread', 'confidence'"),
        ({"bag": 95}, "bag must be a number"),
        ({"bag": 0}, "bag must be a number"),
        ({"ellipse_level": 1}, "ellipse_level"),
    ],
)
def test_a_bad_option_is_named_and_leaves_no_figure(mixed, options, message):
    with pytest.raises(pb.DataError, match=message):
        mixed.plot(**options)
    assert not plt.get_fignums()


def test_an_unknown_option_lists_the_valid_ones(mixed):
    with pytest.raises(TypeError, match=r"no option 'color'.*hue, style"):
        mixed.plot(color="Use")
