"""What is on matplotlib axes, found by the role that each artist carries as its gid."""

from itertools import combinations
from weakref import WeakSet

import numpy as np
import pandas as pd

from pybiplot._plotting.medium import Medium

HOSTILE = ["<script>alert(1)</script>", "$5-$10", "_hidden", r"$\nocommand{$", "<b>a</b> &amp; b"]
_RENDERED = WeakSet()


def scene(fit, **options):
    """What the map holds, before any library draws it."""
    return fit._map_kind.of(fit, options, Medium()).scene()


def render(figure):
    """Draw it, unless nothing has changed since it was last drawn here."""
    if figure.stale or figure not in _RENDERED:
        figure.canvas.draw()
        _RENDERED.add(figure)


def artists(ax, role):
    return [artist for artist in ax.get_children() if artist.get_gid() == role]


def points(ax, role):
    return np.vstack([np.asarray(artist.get_offsets()) for artist in artists(ax, role)])


def lines(ax, role):
    return [artist.get_xydata() for artist in artists(ax, role)]


def shapes(ax, role):
    return [artist.get_xy()[:-1] for artist in artists(ax, role)]


def labels(ax, role="label"):
    render(ax.figure)
    return {text.get_text(): text for text in artists(ax, role) if text.get_visible()}


def caption(ax):
    render(ax.figure)
    return " ".join(artists(ax, "caption")[0].get_text().split())


def legend(ax):
    """Its lines from the top, of which the first is its title if it has one."""
    title, *texts = (t.get_text() for t in [ax.get_legend().get_title(), *ax.get_legend().texts])
    return [title, *texts] if title else texts


def assert_same_points(drawn, expected):
    """In any order."""
    drawn, expected = np.asarray(drawn, dtype=float), np.asarray(expected, dtype=float)
    in_order = [xy[np.lexsort(xy.round(8).T)] for xy in (drawn, expected)]
    np.testing.assert_allclose(*in_order, atol=1e-10)


def assert_legible(*axes):
    render(axes[0].figure)
    for ax in axes:
        _assert_labels_apart_and_inside(ax)


def _assert_labels_apart_and_inside(ax):
    texts = [t for t in artists(ax, "label") + artists(ax, "tick label") if t.get_visible()]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts]
    assert boxes
    for name, box in boxes:
        assert ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max), name
    assert not [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)]


def assert_within_figure(ax):
    render(ax.figure)
    page = ax.figure.bbox.padded(0.5)
    for artist in filter(None, [ax.get_legend(), *artists(ax, "caption"), ax.xaxis.label]):
        box = artist.get_window_extent()
        assert page.contains(*box.min) and page.contains(*box.max), artist


def numbers(rows, columns, seed=0):
    random = np.random.default_rng(seed)
    values = random.normal(size=(rows, 2)) @ random.normal(size=(2, columns))
    return pd.DataFrame(values + 0.5 * random.normal(size=values.shape)).add_prefix("x")


def hostile_frame():
    """Text that means something to HTML, TeX or matplotlib: as row labels, names and levels."""
    frame = (
        numbers(5, 2).set_axis(HOSTILE).set_axis(["<img src=x onerror=alert(2)>", "$a$"], axis=1)
    )
    return frame.assign(**{"_<i>kind</i>": [HOSTILE[n] for n in (0, 1, 2, 1, 0)]})
