"""A map is edited, saved for other programs, and labelled in other scripts."""

import io
import pickle
import warnings
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, rc_context

import pybiplot as pb
from tests.plotting.drawn import artists, caption, labels, lines

NAMES = ["ash", "beech", "cedar", "elm", "fir"]
# No font has these, since Unicode has not assigned them; and no other test asks for them.
RARE, RARER = "\u0378\u0379", "\u0380\u0381"


def trees(names=NAMES):
    return pd.DataFrame({"height": [1, 4, 2, 8, 5], "girth": [5, 2, 7, 6, 1]}, index=names)


@pytest.fixture
def ax():
    return pb.pca(trees()).plot(axes="arrows")


def svg(figure, fonttype="none"):
    with rc_context({"svg.fonttype": fonttype}):
        figure.savefig(file := io.BytesIO(), format="svg")
    return ElementTree.fromstring(file.getvalue())


def words(figure):
    return [text.text for text in svg(figure).findall(".//{*}text")]


def test_edits_hold_through_saving_resizing_and_pickling(ax):
    texts = labels(ax)
    texts["ash"].remove()
    texts["beech"].set_text("copper beech")
    texts["cedar"].set_visible(False)
    texts["elm"].set_position((40, -30))
    ax.figure.set_size_inches(9, 8)
    for figure in (ax.figure, pickle.loads(pickle.dumps(ax.figure))):
        assert {*NAMES, "copper beech"} & set(words(figure)) == {"copper beech", "elm", "fir"}
    assert texts["elm"].get_position() == (40, -30)
    assert np.isclose(lines(ax, "leaders")[0], texts["elm"].xy).all(axis=1).any()
    texts["elm"].set_visible(False)
    texts["cedar"].set_visible(True)
    assert "cedar" in labels(ax)
    assert not np.isclose(lines(ax, "leaders")[0], texts["elm"].xy).all(axis=1).any()


def test_edits_hold_while_a_label_is_out_of_sight(ax):
    texts, limits = labels(ax), ax.get_xlim()
    texts["ash"].set_text("a name that is far too long for any frame " * 5)
    ax.set_xlim(100, 101)
    assert not labels(ax)
    texts["beech"].set_visible(False)
    ax.set_xlim(limits)
    shown = labels(ax)
    assert texts["ash"] in shown.values() and "beech" not in shown


def test_the_caption_can_be_reworded_and_removed(ax):
    [text] = artists(ax, "caption")
    text.set_text("Five trees.")
    ax.figure.set_size_inches(5, 5)
    assert caption(ax) == "Five trees."
    text.remove()
    ax.figure.set_size_inches(6, 6)
    assert "Five trees." not in words(ax.figure)


def test_svg_ids_are_unique_across_axes_and_the_roles_stay(env):
    fit, (figure, axes) = pb.biplot(env), plt.subplots(1, 2, figsize=(12, 6))
    for ax in axes:
        fit.plot(ax=ax, hue="Use", regions="Use", axes="predictive", labels=3)
    for each in (figure, fit.plot_variables(["A1", "Use"])):
        ids = [element.get("id") for element in svg(each).iter() if element.get("id")]
        assert len(ids) == len(set(ids)) and {"rows", "rows-2"} <= set(ids)
        assert not any(" " in name for name in ids)
    assert len(artists(axes[1], "label")) > 1


def test_labels_are_text_over_a_halo_of_their_own(ax):
    assert set(NAMES) <= set(words(ax.figure))
    halo = svg(ax.figure, "none").find(".//*[@id='halo']/{*}path")
    assert "fill: #ffffff" in halo.get("style")
    assert halo.get("d").count("M") == len(labels(ax) | labels(ax, "tick label"))
    [veil], [rows] = artists(ax, "halo"), artists(ax, "rows")
    assert veil.zorder < rows.zorder < artists(ax, "label")[0].zorder
    ax.set_axis_off()
    artists(ax, "caption")[0].remove()
    with rc_context({"pdf.fonttype": 42, "pdf.compression": 0}):
        ax.figure.savefig(file := io.BytesIO(), format="pdf")
    assert file.getvalue().count(b"\nBT\n") == len(labels(ax))  # each begins a text


@pytest.fixture
def rare_font(tmp_path, monkeypatch):
    """The name of an installed font that has the characters of RARE alone, and no bold."""
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs, font = dict.fromkeys([".notdef", "peak"], pen.glyph()), FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(map(ord, RARE), "peak"))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Peaks", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "peaks.ttf")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])
    font_manager.fontManager.addfont(tmp_path / "peaks.ttf")
    return "Peaks"


def foreign(script):
    frame = trees([f"{script} {n}" for n in range(5)]).rename(columns={"girth": script})
    return pb.biplot(frame.assign(**{f"kind {script}": [script, "b", script, "b", "b"]}))


def test_text_borrows_an_installed_font_that_has_its_characters(rare_font, caplog):
    fit, before = foreign(RARE), dict(plt.rcParams)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        ax = fit.plot(hue=f"kind {RARE}", title=RARE)
        labels(ax)["height"].set_text(f"tall {RARE}")
        for figure in (ax.figure, fit.plot_contributions().figure, fit.plot_variables([RARE])):
            figure.canvas.draw()
            texts = [text for text in figure.findobj(plt.Text) if RARE in text.get_text()]
            assert texts and all(rare_font in text.get_fontfamily() for text in texts)
    assert not caplog.records and dict(plt.rcParams) == before


@pytest.mark.parametrize("placeholders", [True, False])
def test_characters_that_no_font_has_get_one_warning(tmp_path, monkeypatch, placeholders):
    fit, fonts = foreign(RARER), font_manager.fontManager
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        if placeholders:
            fit.report(tmp_path / "report.html", interactive=False)
        else:  # as before matplotlib 3.11
            monkeypatch.setattr(
                fonts, "ttflist", [f for f in fonts.ttflist if "Last" not in f.name]
            )
            fit.plot(hue=f"kind {RARER}").figure.savefig(tmp_path / "map.png")
    [warning] = [each for each in caught if issubclass(each.category, UserWarning)]
    assert warning.category is pb.DataWarning and "No installed font has" in str(warning.message)
    assert warning.filename == __file__
