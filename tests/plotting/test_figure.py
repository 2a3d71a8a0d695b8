"""Figures for print: pb.figure and plot_facets."""

import io
import pickle
from functools import partial
from itertools import combinations

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
import seaborn as sns
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_rgb
from matplotlib.text import Text
from numpy.testing import assert_allclose

import pybiplot as pb
from tests.plotting import drawn
from tests.plotting.drawn import artists, assert_same_points, points

IRIS, DUNE, ENV = (pb.datasets.load(name) for name in ("iris", "dune", "dune_env"))
FLOWERS = pb.pca(IRIS, supplementary="species", n_components=3)
BY_SPECIES = partial(FLOWERS.plot, hue="species")
SPECIES = ["setosa", "versicolor", "virginica"]


def texts_of(figure):
    """Every text that is drawn."""
    drawn.render(figure)
    found = [t for legend in figure.legends for t in [legend.get_title(), *legend.texts]]
    for ax in figure.axes:
        legend = ax.get_legend()
        found += [*ax.texts, ax.xaxis.label, ax.yaxis.label, ax.title, ax._left_title]
        found += [legend.get_title(), *legend.texts] if legend else []
        for axis in (ax.xaxis, ax.yaxis):
            found += [tick.label1 for tick in axis._update_ticks()]
    return [text for text in [*found, *figure.texts] if text.get_visible() and text.get_text()]


def assert_fit_for_print(figure, width):
    texts = texts_of(figure)
    assert figure.get_figwidth() * 25.4 == pytest.approx(width)
    assert all(5 <= text.get_fontsize() <= 8 for text in texts)
    assert_apart_and_on_the_page(figure)


def assert_apart_and_on_the_page(figure):
    boxes = [(t.get_text(), Text.get_window_extent(t).padded(-1)) for t in texts_of(figure)]
    page = figure.bbox
    assert not [
        name for name, box in boxes if not (page.contains(*box.p0) and page.contains(*box.p1))
    ]
    assert not [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)]


def share_of_maps(figure):
    return sum(np.prod(ax.bbox.size) for ax in figure.axes) / np.prod(figure.bbox.size)


@pytest.mark.parametrize("context", ["notebook", "poster"])
def test_four_maps_fill_a_page_whatever_the_theme(context):
    panels = [
        BY_SPECIES,
        pb.ca(DUNE),
        partial(pb.explore(ENV).plot, hue="Use"),
        pb.cca(DUNE, ENV[["A1", "Use"]]),
    ]
    with sns.plotting_context(context):
        before = dict(mpl.rcParams)
        figure = pb.figure(panels)
        assert dict(mpl.rcParams) == before
        assert_fit_for_print(figure, 180)
    assert share_of_maps(figure) > 0.5
    assert [ax.get_title("left") for ax in figure.axes] == list("abcd")
    assert_allclose([ax.bbox.size for ax in figure.axes], [figure.axes[0].bbox.size] * 4, rtol=0.01)
    for ax in figure.axes:
        across, up = np.diff(ax.transData.transform([[0, 0], [1, 1]]), axis=0)[0]
        assert across == pytest.approx(up, rel=0.01) and not drawn.caption(ax)


@pytest.mark.parametrize("dims", [(1, 2), 1])
def test_one_map_fits_one_column(dims):
    figure = pb.figure(partial(BY_SPECIES, dims=dims, caption=True), width=85)
    assert_fit_for_print(figure, 85)
    [ax] = figure.axes
    assert not ax.get_title("left") and ax.bbox.width > 0.8 * figure.bbox.width
    assert drawn.caption(ax).startswith(FLOWERS.caption(hue="species", dims=dims))


def test_charts_tools_and_the_users_own_panels_mix():
    def heat(ax):
        ax.figure.colorbar(ax.imshow(np.eye(3), aspect="auto"), ax=ax)

    boxes = partial(sns.barplot, IRIS, x="species", y="petal_width")
    match = pb.procrustes(pb.pca(DUNE), pb.ca(DUNE))
    panels = [
        FLOWERS.plot_scree,
        FLOWERS.plot_contributions,
        pb.cluster(FLOWERS),
        match,
        boxes,
        heat,
    ]
    figure = pb.figure(panels, ncols=3, tags=False)
    assert_fit_for_print(figure, 180)
    assert not any(ax.get_title("left") for ax in figure.axes)


def test_equal_legends_are_drawn_once():
    figure = pb.figure([BY_SPECIES, partial(BY_SPECIES, dims=(1, 3))])
    assert [text.get_text() for text in figure.legends[0].texts] == ["species", *SPECIES]
    assert not any(ax.get_legend() for ax in figure.axes)
    scatter = partial(sns.scatterplot, IRIS, x="petal_width", y="sepal_width", hue="species")
    assert len(pb.figure([scatter, scatter]).legends) == 1


def test_a_shared_legend_says_whose_it_is_and_unlike_ones_stay_with_their_panels():
    figure = pb.figure([BY_SPECIES, partial(pb.explore(ENV).plot, hue="Use"), BY_SPECIES])
    assert figure.legends[0].texts[0].get_text() == "species (a, c)"
    assert "Hayfield" in drawn.legend(figure.axes[1])
    figure = pb.figure([BY_SPECIES, partial(BY_SPECIES, palette="Set1")])
    assert not figure.legends and all(drawn.legend(ax)[1:] == SPECIES for ax in figure.axes)


def test_groups_differ_without_colour():
    batches = artists(pb.figure(BY_SPECIES).axes[0], "rows")
    assert len({batch.get_paths()[0].vertices.tobytes() for batch in batches}) == 3
    greys = [
        np.dot(to_rgb(batch.get_facecolors()[0][:3]), [0.299, 0.587, 0.114]) for batch in batches
    ]
    assert np.diff(np.sort(greys)).min() > 0.15


def test_files_hold_text_as_text(tmp_path):
    figure = pickle.loads(pickle.dumps(pb.figure([BY_SPECIES, pb.biplot(drawn.hostile_frame())])))
    figure.savefig(svg := io.StringIO(), format="svg")
    assert all(f">{text}</text>" in svg.getvalue() for text in ("petal_width", "setosa", "$5-$10"))
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/CIDFontType2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()
    with PdfPages(pages := io.BytesIO()) as file:  # whose fonts are embedded later, as Type 3
        file.savefig(figure)
    assert b"/Type3" in pages.getvalue() and b"/CIDFontType2" not in pages.getvalue()
    figure.savefig(tmp_path / "a.png")
    assert plt.imread(tmp_path / "a.png").shape[1] == int(180 / 25.4 * 300)


def test_a_journals_size_of_type_is_kept():
    with mpl.rc_context({"font.size": 6}):
        figure = pb.figure([BY_SPECIES, FLOWERS.plot_scree])
    assert figure.axes[0].xaxis.label.get_fontsize() == 6
    assert_fit_for_print(figure, 180)


@pytest.mark.parametrize(
    ("panels", "options", "message"),
    [
        ([], {}, "panels is empty"),
        ([FLOWERS, IRIS], {}, "Panel 2 must be a fit"),
        ([FLOWERS], {"width": 7}, "in millimetres"),
        ([FLOWERS], {"ncols": 0}, "ncols"),
        ([FLOWERS] * 4, {"ncols": 4, "width": 85}, "Lower ncols"),
        ([FLOWERS, partial(FLOWERS.plot, hue="kind")], {}, "'species'"),
    ],
)
def test_a_bad_figure_is_refused_and_leaves_none(panels, options, message):
    with pytest.raises(pb.DataError, match=message):
        pb.figure(panels, **options)
    assert not plt.get_fignums()


def test_a_facet_has_its_own_rows_and_outlines_and_the_others_behind():
    fit = pb.cca(DUNE, ENV, formula="A1 + Moisture")
    figure = fit.plot_facets("Use", hull=True, map="symbiplot", title="Dunes")
    rows = fit.coordinates("rows", "symbiplot")
    for ax, (use, own) in zip(figure.axes, rows.groupby(ENV["Use"]), strict=True):
        assert ax.get_title() == f"Use: {use}"
        assert_same_points(points(ax, "rows"), own)
        assert_same_points(points(ax, "other rows"), rows.drop(own.index))
        assert all((own == corner).all(axis=1).any() for corner in drawn.shapes(ax, "hull")[0])
        assert {text for text in drawn.labels(ax) if text.isdigit()} <= set(map(str, own.index))
        assert ax.axis() == figure.axes[0].axis()
    assert figure.get_suptitle() == "Dunes" and "Faint points" in " ".join(
        figure.texts[-1].get_text().split()
    )


def test_a_grid_of_facets_skips_empty_cells_and_has_one_legend():
    figure = pb.ca(DUNE).plot_facets(ENV["Use"], row=ENV["Management"], hue=ENV["Manure"] > 1)
    assert len(figure.axes) == len(ENV.groupby(["Use", "Management"], observed=True))
    assert figure.axes[0].get_title() == "Management: BF | Use: Hayfield"
    assert len(figure.legends) == 1 and not any(ax.get_legend() for ax in figure.axes)
    assert_apart_and_on_the_page(figure)


def test_facets_wrap_and_go_to_print():
    figure = FLOWERS.plot_facets("species", col_wrap=2, width=120, hue="species")
    assert [ax.get_subplotspec().rowspan[0] for ax in figure.axes] == [0, 0, 1]
    assert [bool(ax.get_xlabel()) for ax in figure.axes] == [False, True, True]
    assert_fit_for_print(figure, 120)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs a column"),
        ({"col": "kind"}, "'species'"),
        ({"col": np.arange(150)}, "150 facets"),
        ({"col": "species", "row": "species", "col_wrap": 2}, "leave out one"),
        ({"col": "species", "labels": ["none"]}, "names no row"),
    ],
)
def test_bad_facets_are_refused_and_leave_no_figure(options, message):
    with pytest.raises(pb.DataError, match=message):
        FLOWERS.plot_facets(**options)
    assert not plt.get_fignums()


def marker_shapes(ax, role):
    return {own.get_paths()[0].vertices.round(6).tobytes() for own in artists(ax, role)}


@pytest.mark.parametrize("column_hue", [None, {name: name < "J" for name in DUNE}])
def test_in_print_no_group_of_rows_has_the_marker_of_the_species(column_hue):
    fit = pb.cca(DUNE, ENV, formula="A1 + Management")
    options = {"hue": ENV["Management"], "column_hue": column_hue}
    ax = pb.figure(partial(fit.plot, **options)).axes[0]
    rows, species = marker_shapes(ax, "rows"), marker_shapes(ax, "columns")
    assert len(rows) == 4 and len(species) == 1 + bool(column_hue) and not rows & species
    assert marker_shapes(ax, "centroids") == rows


def test_a_legend_of_several_sections_starts_each_at_the_top_of_a_column():
    fit = pb.mds(DUNE, distance="bray_curtis")
    figure = pb.figure(partial(fit.plot, hue=ENV["Management"], style=ENV["Use"]), width=85)
    figure.canvas.draw()
    boxes = {t.get_text(): t.get_window_extent() for t in figure.axes[0].get_legend().texts}
    top = max(box.y1 for box in boxes.values())
    assert_allclose([boxes["Management"].y1, boxes["Use"].y1], top, atol=3)
    assert max(boxes[level].x1 for level in ENV["Management"]) < boxes["Use"].x0
