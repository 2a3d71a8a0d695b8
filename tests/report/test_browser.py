"""Reports opened from disk in headless Chromium."""

import shutil
from itertools import combinations

import pytest
from numpy.testing import assert_allclose

import pybiplot as pb
from conftest import imported, unavailable
from tests.plotting import drawn
from tests.plotting.test_crowds import survey

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PIXEL_OF = """([x, y]) => {
    const map = document.getElementById("map"), box = map.getBoundingClientRect();
    const {xaxis, yaxis} = map._fullLayout;
    return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + yaxis.d2p(y)];
}"""
X_RANGE = "document.getElementById('map').layout.xaxis.range"
BOXES = "texts => texts.map(text => [text.textContent, text.getBoundingClientRect().toJSON()])"


@pytest.fixture(scope="module")
def browser():
    imported("plotly")
    sync_playwright = imported("playwright.sync_api").sync_playwright
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        unavailable("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a fit's report. Any error, dialog or request for another file fails the test."""
    faults = []

    def visit(fit, scripts=True, **options):
        address = fit.report(tmp_path / "report.html", **options).as_uri()
        page = browser.new_page(
            viewport={"width": 1200, "height": 1100}, offline=True, java_script_enabled=scripts
        )
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        own = (address, "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.goto(address)
        if scripts:
            page.wait_for_selector("#map .legend")
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert not faults


def test_hovering_shows_a_rows_values_and_no_label_is_markup(visit):
    data = drawn.hostile_frame()
    fit = pb.biplot(data)
    title = "</title></script><img src=x>"
    page = visit(fit, hue=data.columns[-1], title=title, labels=list(data.index))
    assert page.title() == page.inner_text("h1") == title
    assert {*drawn.HOSTILE, *data.columns[:2]} <= {*page.locator(".textpoint").all_text_contents()}
    assert set(drawn.HOSTILE[:3]) <= set(page.locator(".legendtext").all_text_contents())
    assert set(data.columns) <= set(page.locator("td").all_text_contents())
    assert page.locator("img:not([src^='data:']), i, b, #map a[href]").count() == 0
    assert page.locator("body script").count() == 2

    page.mouse.move(*page.evaluate(PIXEL_OF, fit.rows.iloc[0].tolist()))
    page.wait_for_selector(".hovertext")
    label, *values = page.locator(".hovertext tspan.line").all_text_contents()
    assert label == drawn.HOSTILE[0]
    assert values[1:] == [f"$a$: {data['$a$'].iloc[0]:.10g}", f"_<i>kind</i>: {drawn.HOSTILE[0]}"]


def test_labels_stay_apart_variables_toggle_and_the_map_zooms(visit):
    page = visit(pb.biplot(pb.datasets.load("usarrests")))
    boxes = page.eval_on_selector_all(".scatterlayer .textpoint text", BOXES)
    frame = page.locator(".nsewdrag").bounding_box()
    assert len(boxes) > 50 and not page.locator("#still").is_visible()
    for name, box in boxes:
        assert frame["x"] <= box["left"] and box["right"] <= frame["x"] + frame["width"], name
        assert frame["y"] <= box["top"] and box["bottom"] <= frame["y"] + frame["height"], name
    for (first, a), (second, b) in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) <= 0, (first, second)

    page.locator(".legend .traces", has_text="murder").locator(".legendtoggle").click()
    page.locator(".scatterlayer .textpoint", has_text="murder").wait_for(state="detached")
    assert page.locator(".scatterlayer .textpoint", has_text="assault").count() == 1

    low, high = page.evaluate(X_RANGE)
    page.mouse.move(frame["x"] + 200, frame["y"] + 150)
    page.mouse.down()
    page.mouse.move(frame["x"] + 350, frame["y"] + 260, steps=4)
    page.mouse.up()
    page.wait_for_selector(".zoombox", state="detached")
    left, right = page.evaluate(X_RANGE)
    assert right - left < (high - low) / 2


def test_a_viewer_without_scripts_shows_the_picture(visit, env):
    page = visit(pb.biplot(env), scripts=False)
    assert page.locator("#still").is_visible() and not page.locator("#live").is_visible()


def test_the_reader_chooses_the_plane_and_the_colours(visit):
    iris = pb.datasets.load("iris").rename(columns={"species": "<b>kind</b>"})
    fit = pb.explore(iris, n_components=3)
    page = visit(fit, hue="petal_width")
    assert page.locator("#plane option").all_text_contents() == ["1 and 2", "1 and 3", "2 and 3"]
    page.select_option("#plane", label="2 and 3")
    page.select_option("#colour", label="<b>kind</b>")
    traces = page.evaluate("document.getElementById('map').data.filter(t => t.meta === 'rows')")
    for trace, (kind, rows) in zip(traces, fit.rows.groupby(iris["<b>kind</b>"]), strict=True):
        assert_allclose([trace["x"], trace["y"]], rows[["dim2", "dim3"]].T, atol=1e-5)
        assert len(set(trace["marker"]["color"])) == 1
        assert all(text.endswith(kind) for text in trace["hovertext"])
    assert page.locator(".xtitle").text_content().startswith("Dimension 2")
    assert page.locator(".legendtext").all_text_contents()[:4] == [
        "<b>kind</b>",
        *iris["<b>kind</b>"].unique(),
    ]

    page.select_option("#colour", index=0)
    assert page.locator(".legendtext").all_text_contents()[0] == "petal_width"
    assert page.locator("i, b").count() == 0


def test_rows_in_one_place_stay_pies_in_the_readers_colours(visit):
    data = survey(600, 3).drop(columns="age")
    page = visit(pb.mca(data, supplementary="region"))
    page.select_option("#colour", label="region")
    pies = page.evaluate("document.getElementById('map').data.filter(t => t.meta === 'pies')")
    places = data.groupby("region").apply(lambda own: len(own.iloc[:, :3].drop_duplicates()))
    assert sorted(trace["x"].count(None) for trace in pies) == sorted(places)
    assert len({trace["fillcolor"] for trace in pies}) == 3
