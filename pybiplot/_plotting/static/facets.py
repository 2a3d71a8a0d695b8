"""Facets are one map for each group of rows, on one frame, with the other rows faint behind."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from matplotlib import rcParams

from pybiplot._arrays import Integers
from pybiplot._errors import DataError
from pybiplot._options import check_count
from pybiplot._plotting.maps import Map, on_one_frame
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import MUTED
from pybiplot._plotting.semantics import groups_of
from pybiplot._plotting.static.draw import Page, draw_on
from pybiplot._plotting.static.fonts import lend_fonts
from pybiplot._plotting.static.page import ALONE, POINTS_PER_MM, add_panel, finish, new_page
from pybiplot._plotting.static.texts import CAPTION_SIZE, VERBATIM, wrapped
from pybiplot._plotting.view import View

_MOST_FACETS, _IN_A_ROW = 48, 3
_CELL = 290  # in points at the default size of type: a facet's width on the screen


def draw_facets(
    map_on: Callable[[Medium], Map], col: Any, row: Any, col_wrap: int | None, width: float | None
) -> Page:
    """Return the figure, for print if it has a `width` in millimetres."""
    if col is None and row is None:
        raise DataError("plot_facets needs a column to split the rows by, as col or as row.")
    if row is not None and col_wrap is not None:
        raise DataError("col_wrap folds a single row of facets, so leave out one of it and row.")
    view = map_on(Medium()).view
    (downs, row_titles), (acrosses, titles) = _groups(view, row, "row"), _groups(view, col, "col")
    if (count := len(titles) * len(row_titles)) > _MOST_FACETS:
        raise DataError(
            f"That makes {count:,} facets, and at most {_MOST_FACETS} can be drawn. Merge some "
            "levels, or cut numbers into classes with pandas.cut."
        )
    ncols = len(titles)
    if col_wrap is not None:
        ncols = min(check_count("col_wrap", col_wrap), count)
    elif row is None and count > _IN_A_ROW:
        ncols = int(np.ceil(np.sqrt(count)))
    cells = {
        number: (" | ".join(filter(None, [row_titles[down], titles[across]])), members)
        for number, (down, across) in enumerate(product(range(len(row_titles)), range(len(titles))))
        if (members := (downs == down) & (acrosses == across)).any()
    }
    points = (
        ncols * _CELL * np.sqrt(rcParams["font.size"] / 10)
        if width is None
        else width * POINTS_PER_MM
    )
    with new_page(points, (-(-count // ncols), ncols), ALONE, width is not None) as page:
        maps = [map_on(page.medium) for _ in cells]
        for own, (_, members) in zip(maps, cells.values(), strict=True):
            own.view.focus = members
        scenes, axes = on_one_frame(maps), []
        title, keys = scenes[0].title, list(dict.fromkeys(k for s in scenes for k in s.keys))
        said = list(dict.fromkeys(s for scene in scenes for s in scene.sentences()))
        said = [*said, "Faint points are the other facets' rows."] if scenes[0].captioned else []
        for scene, (number, (text, _)) in zip(scenes, cells.items(), strict=True):
            scene.title, scene.keys, scene.captioned = text, keys, False
            axes.append(ax := draw_on(scene, add_panel(page, *divmod(number, ncols))))
            _keep_outer_labels(
                ax, number + ncols not in cells, number % ncols == 0 or number - 1 not in cells
            )
            if len(axes) > 1:
                ax.sharex(axes[0])
                ax.sharey(axes[0])
        if title:
            lend_fonts([page.suptitle(title, **VERBATIM)])
        finish(page, axes, tags=False)
        if said:
            _add_caption(page, said)
    return page


def _groups(view: View, spec: Any, option: str) -> tuple[Integers, list[str]]:
    """Return each row's group, and the groups' titles."""
    if spec is None:
        return np.zeros(len(view.plane), dtype=np.intp), [""]
    values = view.model.source.lookup(spec, option)
    codes, levels = groups_of(values)
    used, codes = np.unique(codes, return_inverse=True)
    levels, name = [levels[k] for k in used], values.name
    return codes, view.words.levels(name, levels) if name is None else view.words.pairs(
        name, levels
    )


def _keep_outer_labels(ax: Any, lowest: bool, first: bool) -> None:
    ax.tick_params(labelbottom=lowest, labelleft=first)
    ax.locator_params("x", steps=[1, 2, 5, 10])  # the longer labels of quarters would touch
    ax.set(xlabel=ax.get_xlabel() if lowest else "", ylabel=ax.get_ylabel() if first else "")


def _add_caption(page: Page, sentences: list[str]) -> None:
    """Lengthen the page by the caption, and keep the layout off that."""
    size, (width, height) = page.medium.font_size(CAPTION_SIZE), 72 * page.get_size_inches()
    text = wrapped(sentences, width - 12, size)
    added = 6 + 1.25 * size * len(text.splitlines())
    page.set_figheight((height + added) / 72)
    share = added / (height + added)
    bottom = share
    for legend in page.legends:  # which the layout ignores, once it has an anchor
        bottom += (legend.get_window_extent().height / page.dpi * 72 + size) / (height + added)
        legend.set_bbox_to_anchor((0, share, 1, 1 - share))
    engine: Any = page.get_layout_engine()
    engine.set(rect=(0, bottom, 1, 1 - bottom))
    look: dict[str, Any] = {"fontsize": size, "color": MUTED, "gid": "caption", **VERBATIM}
    lend_fonts([page.text(6 / width, share, text, va="top", **look)])
