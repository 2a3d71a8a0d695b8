"""A scene's keys are labelled artists on its axes, so that the legend is an ordinary one."""

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import ScaledTranslation

from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import Key, Scene
from pybiplot._plotting.static.artists import DASHES, SYMBOLS
from pybiplot._plotting.static.fonts import lend_fonts
from pybiplot._plotting.static.texts import VERBATIM

_LOOK: dict[str, Any] = {"handlelength": 1.4, "handletextpad": 0.4, "alignment": "left"}
_IN_ROWS: dict[str, Any] = {
    "handletextpad": 0.2,
    "columnspacing": 0.7,
    "labelspacing": 0.35,
    "borderpad": 0.1,
}


class LegendSection(NamedTuple):
    heading: str
    entries: list[tuple[Artist, str]]


def add_legend(scene: Scene, ax: Axes) -> None:
    """Add the keys' artists, and the legend if the scene has one."""
    headings = sorted(dict.fromkeys(key.section for key in scene.keys), key=bool)
    sections = [
        LegendSection(
            own, [(_handle(k, scene.medium), k.text) for k in scene.keys if k.section == own]
        )
        for own in headings
    ]
    if not sections:
        return
    for handle, text in _entries(sections):
        ax.add_artist(handle).set(label=_as_label(text), gid="key", in_layout=False)
    ax.add_artist(_Keeper(ax, sections))
    if scene.legend == "outside":
        place: dict[str, Any] = {
            "loc": "upper left",
            "bbox_to_anchor": (1.01, 1),
            "borderaxespad": 0,
        }
        _legend(ax, sections, frameon=False, **place)
    elif scene.legend is not None:
        _legend(ax, sections, loc=scene.legend, frameon=True, framealpha=0.7, edgecolor="none")


def _entries(sections: Sequence[LegendSection], titled: bool = True) -> list[tuple[Artist, str]]:
    """Return all the lines of a legend. If it is `titled`, a lone section's heading is none."""
    entries: list[tuple[Artist, str]] = []
    for heading, own in sections:
        if heading and (len(sections) > 1 or not titled):
            entries.append((_blank(), heading))
        entries += own
    return entries


def _blank() -> Line2D:
    return Line2D([], [], linestyle="", marker="")


def _as_label(text: str) -> str:
    """Return a label that matplotlib neither skips nor reads as mathematics."""
    skipped = text.startswith("_") or not text
    return "\N{ZERO WIDTH SPACE}" * skipped + (
        text.replace("$", r"\$") if text.count("$") > 1 else text
    )


def _is_heading(handle: Any) -> bool:
    """Return whether a legend's handle draws nothing, as ours and seaborn's do for a heading."""
    if not isinstance(handle, Line2D):
        return False
    unlined = handle.get_linestyle() == "None" or not handle.get_linewidth()
    return unlined and (handle.get_marker() in ("", "None") or not handle.get_markersize())


def _legend(
    parent: Any, sections: Sequence[LegendSection], titled: bool = True, **options: Any
) -> Legend:
    handles, texts = zip(*_entries(sections, titled), strict=True)
    title = sections[0].heading if len(sections) == 1 and titled else ""
    legend = parent.legend(handles, list(map(_as_label, texts)), title=title, **_LOOK | options)
    _restyle(legend, _own_words(sections), in_one_row=options.get("ncols") == len(texts))
    return legend


def _own_words(sections: Sequence[LegendSection]) -> dict[str, str]:
    """Return the texts that are ours, by what matplotlib may hold in their place."""
    texts = [text for heading, own in sections for text in (heading, *(text for _, text in own))]
    return {form: text for text in texts for form in (text, _as_label(text))}


def _restyle(legend: Legend, words: dict[str, str], in_one_row: bool = False) -> None:
    """Print our texts as they are, and headings in bold: above the handles, or before them."""
    pairs = [
        (None, legend.get_title()),
        *zip(legend.legend_handles, legend.get_texts(), strict=False),
    ]
    ours = [(handle, text) for handle, text in pairs if text.get_text() in words]
    for handle, text in ours:
        text.set(text=words[text.get_text()], **VERBATIM)
        if handle is None or _is_heading(handle):
            text.set_fontweight("bold")
        if _is_heading(handle) and not in_one_row:
            outdent = (
                legend.handlelength + legend.handletextpad
            ) * legend.prop.get_size_in_points()
            shift = ScaledTranslation(-outdent / 72, 0, text.figure.dpi_scale_trans)
            text.set_transform(text.get_transform() + shift)
    lend_fonts(text for _, text in ours)
    legend.set_gid("legend")


class _Keeper(Artist):
    """It draws nothing, but restyles a legend that the user makes anew, before it is measured."""

    zorder = -2

    def __init__(self, ax: Axes, sections: Sequence[LegendSection]) -> None:
        super().__init__()
        self.set_clip_on(False)
        self._ax, self._words = ax, _own_words(sections)

    def draw(self, renderer: Any) -> None:
        legend = self._ax.get_legend()
        if legend is not None and legend.get_gid() is None:
            _restyle(legend, self._words)

    def get_tightbbox(self, renderer: Any = None) -> None:
        self.draw(renderer)


def _handle(key: Key, medium: Medium) -> Artist:
    line: dict[str, Any] = {"linestyle": DASHES[key.dash], "linewidth": 1.2 * medium.line_scale}
    if key.fill is not None:
        colors: dict[str, Any] = {"facecolor": (key.color, key.fill), "edgecolor": key.color}
        return _Swatch((0, 0), 0, 0, **colors, **line)
    if key.marker is None:
        return Line2D([], [], color=key.color, alpha=key.alpha, marker="", **line)
    return Line2D(
        [],
        [],
        linestyle="",
        marker=SYMBOLS[key.marker],
        markersize=key.size * medium.marker_scale,
        color=key.color,
        markerfacecolor="none" if key.hollow else key.color,
        markeredgecolor=key.color,
        markeredgewidth=1.1 * key.hollow * medium.line_scale,
        alpha=key.alpha,
    )


class _Swatch(Rectangle):
    """It appears in the legend alone."""

    def draw(self, renderer: Any) -> None:
        pass


def sections_of(legend: Legend) -> list[LegendSection]:
    """Return any legend's entries under their headings."""
    sections = [LegendSection(legend.get_title().get_text(), [])]
    for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
        if _is_heading(handle):
            sections.append(LegendSection(text.get_text(), []))
        elif handle is not None:
            sections[-1].entries.append((handle, text.get_text()))
    return [section for section in sections if section.entries]


def legend_in_rows(
    parent: Any, sections: Sequence[LegendSection], width: float, **place: Any
) -> Legend:
    """Draw a legend in as few rows as fit so many pixels."""
    for rows in count(1):
        padded, titled = _in_columns(sections, rows), rows > 1
        columns = -(-len(_entries(padded, titled)) // rows)
        legend = _legend(parent, padded, titled, ncols=columns, frameon=False, **_IN_ROWS, **place)
        if columns == 1 or legend.get_window_extent().width <= width:
            break
        legend.remove()
    return legend


def _in_columns(sections: Sequence[LegendSection], rows: int) -> Sequence[LegendSection]:
    """Add blank entries, so that sections share a column of so many rows only if both are whole."""
    lengths = [len(own) + bool(heading) for heading, own in sections]
    if len(sections) == 1 or sum(lengths) <= rows:
        return sections
    padded, filled = [], 0
    for (heading, own), length, following in zip(
        sections, lengths, [*lengths[1:], rows], strict=True
    ):
        filled += length
        blanks = 0
        if filled + following > rows:
            blanks, filled = -filled % rows, 0
        padded.append(LegendSection(heading, [*own, *((_blank(), "") for _ in range(blanks))]))
    return padded
