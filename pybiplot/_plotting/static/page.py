"""Panels are laid out on a page of a given width, with their legends below them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import ScaledTranslation

from pybiplot._plotting.medium import PRINT_TYPE
from pybiplot._plotting.static.draw import Page, current_medium, font_size, new_figure
from pybiplot._plotting.static.fonts import OneWarning
from pybiplot._plotting.static.legend import LegendSection, legend_in_rows, sections_of
from pybiplot._plotting.static.panels import ShownOnce

POINTS_PER_MM = 72 / 25.4
SIDE_BY_SIDE, ALONE = (0.85, 0.85), (0.55, 1.0)  # the bounds on a frame's height over its width
_TYPE = 7.0
_MARGIN = 5.0  # in ems: what ticks and an axis's title take of a panel's width
_USUAL_ASPECT = 0.72
_DPI, _SAVED_DPI = 150, 300


class ScreenPage(ShownOnce, Page):
    """Its sizes are those of rcParams."""


class PrintPage(ScreenPage):
    """Its files hold text as text, and enough pixels for print."""

    def savefig(self, fname: Any, **kwargs: Any) -> None:  # type: ignore[override]
        settings: dict[Any, Any] = {"svg.fonttype": "none"}
        # A file of many pages embeds its fonts when it is closed, under the settings of that time.
        if not hasattr(fname, "get_pagecount"):
            settings |= {"pdf.fonttype": 42, "ps.fonttype": 42}
        if rcParams["savefig.dpi"] == "figure":
            settings["savefig.dpi"] = _SAVED_DPI
        with rc_context(settings):
            super().savefig(fname, **kwargs)


def _print_settings(panel_width: float) -> dict[Any, Any]:
    """Return rcParams for print. A style's type is kept if it is of a size for print."""
    least, most = PRINT_TYPE
    size = max(rcParams["font.size"], least) if rcParams["font.size"] <= most else _TYPE
    small, crowding = max(size - 1, least), float(np.clip(np.sqrt(panel_width / 255), 0.75, 1.3))
    return {
        **dict.fromkeys(
            ["font.size", "axes.labelsize", "axes.titlesize", "figure.labelsize"], size
        ),
        **dict.fromkeys(["xtick.labelsize", "ytick.labelsize"], small),
        **dict.fromkeys(["legend.fontsize", "legend.title_fontsize"], max(size - 0.5, least)),
        **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width"], 0.5),
        **dict.fromkeys(["xtick.major.size", "ytick.major.size", "axes.labelpad"], 2.0),
        **dict.fromkeys(["xtick.major.pad", "ytick.major.pad"], 1.5),
        "figure.titlesize": most,
        "figure.dpi": _DPI,
        "axes.titlepad": 3.0,
        "lines.markersize": 4.0 * crowding,
        "lines.linewidth": 1.0,
        "patch.linewidth": 0.5,
        "grid.linewidth": 0.4,
    }


@contextmanager
def new_page(
    width: float,
    shape: tuple[int, int],
    aspects: tuple[float, float],
    in_print: bool,
    managed: bool = True,
) -> Iterator[Page]:
    """Yield a page, so many points wide, for a grid of panels. One that fails is closed."""
    (rows, columns), cell = shape, width / shape[1]
    with rc_context(_print_settings(cell) if in_print else {}), OneWarning():
        layout = ConstrainedLayoutEngine(w_pad=0.04, h_pad=0.03, wspace=0.025, hspace=0)
        kind = PrintPage if in_print else ScreenPage
        page = new_figure(width / 72, 2 * rows * cell / 72, managed, layout, kind)
        inner = max(cell - _MARGIN * rcParams["font.size"], cell / 2)
        medium = current_medium(room=(inner, aspects[1] * inner), aspects=aspects)
        page.medium, page.aspects = replace(medium, in_print=in_print), {}
        page.grid = page.add_gridspec(rows, columns)
        try:
            yield page
        except BaseException:
            if managed:
                import matplotlib.pyplot as plt

                plt.close(page)
            raise


def add_panel(page: Page, row: int, column: int) -> Axes:
    ax = page.add_subplot(page.grid[row, column])
    # Ticks are made as they are needed, when these settings no longer hold.
    settings: Any = rcParams
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        sizes = {own: settings[f"{name}tick.major.{own}"] for own in ("size", "width", "pad")}
        axis.set_tick_params(labelsize=font_size(f"{name}tick.labelsize"), **sizes)
    return ax


def finish(page: Page, axes: Sequence[Axes], tags: bool) -> None:
    """Gather the legends, tag the panels, and give the page the height that they need."""
    _place_legends(page, axes, tags)
    tagged = [_tag(ax, number) for number, ax in enumerate(axes)] if tags else []
    _fit_height(page, axes)
    # Tags line up with the outermost text of their column.
    edges: dict[int, float] = {}
    for ax in axes:
        labels, column = ax.yaxis.get_tightbbox() if ax.axison else None, _cell(ax)[1]
        edges[column] = min(edges.get(column, np.inf), (labels or ax.bbox).x0)
    for ax, tag in zip(axes, tagged, strict=False):
        tag.set_x((edges[_cell(ax)[1]] - ax.bbox.x0) / ax.bbox.width)


def _cell(ax: Any) -> tuple[int, int]:
    """Return a panel's row and column, even if a colour bar has split its cell."""
    spec = ax.get_subplotspec().get_topmost_subplotspec()
    return spec.rowspan[0], spec.colspan[0]


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + ascii_lowercase[number % 26]


def _tag(ax: Axes, number: int) -> Any:
    text = f"{_letters(number)}  {ax.get_title('left')}".rstrip()
    return ax.set_title(text, loc="left", fontsize=PRINT_TYPE[1], fontweight="bold", gid="tag")


def _looks(section: LegendSection) -> tuple[Any, ...]:
    """Return what a reader sees of a section, so that equal ones can be found."""

    def of(handle: Any) -> Iterator[str]:
        for name in ("color", "facecolor", "markerfacecolor", "edgecolor"):
            if getter := getattr(handle, f"get_{name}", None):
                yield str(to_rgba_array(getter()).round(3).tolist())
        for name in ("marker", "markersize", "linestyle", "sizes", "paths", "hatch"):
            getter = getattr(handle, f"get_{name}", None)
            yield str(getter() if getter else None)

    return tuple((text, *of(handle)) for handle, text in section.entries)


def _place_legends(page: Page, axes: Sequence[Axes], tags: bool) -> None:
    """Put the sections that panels share below the page, and the others below their panels."""
    legends = {ax: legend for ax in axes if (legend := ax.get_legend()) and legend.get_visible()}
    sections = {ax: sections_of(legend) for ax, legend in legends.items()}
    users: dict[str, dict[Any, list[Axes]]] = defaultdict(lambda: defaultdict(list))
    for ax, own in sections.items():
        for section in own:
            users[section.heading][_looks(section)].append(ax)

    def is_shared(section: LegendSection) -> bool:
        kinds = users[section.heading]  # under one heading, two would contradict each other
        return len(kinds[_looks(section)]) > 1 and (len(kinds) == 1 or not section.heading)

    shared = {(s.heading, _looks(s)): s for own in sections.values() for s in own if is_shared(s)}
    for ax, legend in legends.items():
        kept = [section for section in sections[ax] if not is_shared(section)]
        beside = legend.get_gid() == "legend" and not legend.get_frame_on()
        if beside or len(kept) < len(sections[ax]):
            legend.remove()
            if kept:
                _legend_below(page, ax, kept)
    if shared:
        in_order = []
        for (heading, looks), section in sorted(shared.items(), key=lambda item: bool(item[0][0])):
            panels = users[heading][looks]
            if tags and len(panels) < len(
                legends
            ):  # the others may use its colours in another sense
                heading += f" ({', '.join(_letters(axes.index(ax)) for ax in panels)})"
            in_order.append(section._replace(heading=heading.strip()))
        legend_in_rows(page, in_order, 0.96 * page.bbox.width, loc="outside lower center")


def _legend_below(page: Page, ax: Axes, sections: Sequence[LegendSection]) -> None:
    labels = ax.xaxis.get_tightbbox()
    drop = 0 if labels is None else max(ax.bbox.y0 - labels.y0, 0) / page.dpi
    anchor = ax.transAxes + ScaledTranslation(0, -drop, page.dpi_scale_trans)
    width = (page.medium.room or (0, 0))[0] * page.dpi / 72
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": anchor}
    legend_in_rows(ax, sections, width, borderaxespad=0.35, **place)


def _fit_height(page: Page, axes: Sequence[Axes]) -> None:
    """Make each row as high as its maps are at their full width, or else as suits its charts."""
    fixed = {ax: aspect for ax in axes if (aspect := ax.get_aspect()) != "auto"}
    rows: dict[int, list[Axes]] = defaultdict(list)
    for ax in axes:
        rows[_cell(ax)[0]].append(ax)
    wanted = {ax: page.aspects.get(ax, _USUAL_ASPECT) for ax in axes}
    wanted |= {ax: min(aspect * ax.get_data_ratio(), 1.5) for ax, aspect in fixed.items()}
    ratios = [
        max(wanted[ax] for ax in rows[row]) if row in rows else 0.3
        for row in range(page.grid.nrows)
    ]
    page.grid.set_height_ratios(ratios)
    with _stretchable(fixed):
        for _ in range(3):
            page.get_layout_engine().execute(page)  # type: ignore[union-attr]
            boxes = {row: own[0].bbox for row, own in rows.items()}
            lacking = sum(ratios[row] * box.width - box.height for row, box in boxes.items())
            page.set_figheight(page.get_figheight() + lacking / page.dpi)


@contextmanager
def _stretchable(aspects: dict[Axes, Any]) -> Iterator[None]:
    """Let axes fill their cells for a while, so that the layout measures their margins alone."""
    for ax in aspects:
        ax.set_aspect("auto")
    yield
    for ax, aspect in aspects.items():
        ax.set_aspect(aspect)
        ax.apply_aspect()


def draw_page(
    panels: Sequence[Callable[..., Any]], width: float, ncols: int, tags: bool, managed: bool = True
) -> Page:
    """Return a page for print, `width` millimetres wide."""
    shape = -(-len(panels) // ncols), ncols
    with new_page(
        width * POINTS_PER_MM, shape, SIDE_BY_SIDE if ncols > 1 else ALONE, True, managed
    ) as page:
        axes = [add_panel(page, *divmod(number, ncols)) for number in range(len(panels))]
        for panel, ax in zip(panels, axes, strict=True):
            panel(ax=ax)
        finish(page, axes, tags)
    return page
