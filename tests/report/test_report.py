import html
import sys

import matplotlib.pyplot as plt
import pytest

import pybiplot as pb
from pybiplot._report import page


def test_without_plotly_the_report_is_static_and_complete(env, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly", None)
    with pytest.warns(pb.DataWarning) as caught:
        fit = pb.biplot(env.assign(**{"<same>": 1}))
    path = fit.report(tmp_path / "new" / "report.html", title="Dunes & meadows")
    text = path.read_text(encoding="utf-8")
    assert "<script" not in text and "<same>" not in text and "://" not in text
    assert text.count("data:image/png;base64") == 4
    words = html.unescape(text)
    assert str(caught[0].message) in words and "<h1>Dunes & meadows</h1>" in words
    assert "Scree plot" in words and "A row lies at the centroid" in words
    assert f"{fit.glance()['quality'][0]:.1%}" in words
    for column in fit.variables.head(5).itertuples():
        cells = f'<td>{column.variable}</td><td>{column.metric}</td><td class="number">'
        assert f"{cells}{column.share:.1%}<" in words
    assert not plt.get_fignums()


def test_a_failed_report_leaves_the_earlier_one_whole(env, tmp_path, monkeypatch):
    path, fit = tmp_path / "report.html", pb.biplot(env)
    path.write_text("earlier")
    with pytest.raises(pb.DataError, match="names no column"):
        fit.report(path, hue="nothing")
    with pytest.raises(TypeError, match=r"report\(\) has no option 'color'"):
        fit.report(path, color="Use")

    def fill_the_disk(target, *args, **kwargs):
        target.write_bytes(b"half")
        raise OSError("No space left on device")

    monkeypatch.setattr(page, "render", lambda *args: "page")
    monkeypatch.setattr(type(path), "write_text", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        fit.report(path)
    assert path.read_text() == "earlier" and list(tmp_path.iterdir()) == [path]


def test_the_report_opens_with_its_findings_and_lists_the_rows(env, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly", None)
    fit = pb.explore(env.rename("meadow {}".format))
    text = html.unescape(fit.report(tmp_path / "r.html").read_text(encoding="utf-8"))
    assert text.index("Dimension 1 runs from") < text.index(fit.code) < text.index("<img")
    x, y = fit.rows.loc["meadow 14"]
    assert f'<td>meadow 14</td><td class="number">{x:.5g}</td><td class="number">{y:.5g}<' in text
    assert "meadow 14" not in fit.report(tmp_path / "r.html", interactive=False).read_text("utf-8")


@pytest.mark.parametrize("n_components", [2, 3])
def test_the_rows_of_an_nmds_have_a_quality_if_the_plane_hides_a_dimension(
    env, tmp_path, blank_pictures, n_components
):
    fit = pb.mds(pb.distances(env), n_components=n_components, n_starts=1)
    rows = fit.report(tmp_path / "report.html").read_text(encoding="utf-8").split("<h2>Rows")[1]
    assert (">quality</th>" in rows) == (n_components == 3)
