"""The report is one HTML file that needs nothing else."""

import base64
import importlib.util
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from matplotlib import rc_context, rcParamsDefault

from pybiplot._methods.table import METHODS
from pybiplot._plotting.layers.overlays import fitted_in
from pybiplot._plotting.layers.rows import HOVER_COLUMNS
from pybiplot._plotting.maps import Map
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions, completed_options
from pybiplot._plotting.points import ranked
from pybiplot._plotting.scene import INK, Markers, Scene
from pybiplot._plotting.static.draw import draw_alone
from pybiplot._plotting.static.fonts import OneWarning
from pybiplot._plotting.static.panels import draw_panels
from pybiplot._plotting.view import View
from pybiplot._plotting.wording import plain
from pybiplot._report.chapter import Chapter
from pybiplot._report.chooser import choices
from pybiplot._results import frames, summary
from pybiplot._version import __version__

_MOST_ROWS, _MOST_LISTED, _MOST_PANELS = 2_000, 1_000, 16
_MAP_DPI, _DPI, _PANEL_DPI = 200, 170, 110
_TITLES = {"Variables": "Columns: metric and share", "Manova": "MANOVA"}
_SIZES = r"^font.size|(label|title|font)size$|^lines.(markersize|linewidth)"
# The page is white and has its own sizes, whatever style the caller draws in.
_ON_WHITE: dict[Any, Any] = {
    **rcParamsDefault.find_all(_SIZES),
    **dict.fromkeys(["text.color", "axes.labelcolor", "axes.edgecolor"], INK),
    **dict.fromkeys(["xtick.color", "ytick.color"], INK),
    "axes.facecolor": "white",
}


@dataclass(frozen=True)
class _Picture:
    title: str
    source: str
    width: int  # in CSS pixels


def _text(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _picture(title: str, figure: Any, dpi: int = _DPI) -> _Picture:
    figure.set(dpi=dpi, facecolor="white")
    figure.canvas.print_png(png := io.BytesIO())  # savefig would draw it twice
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return _Picture(title, source, round(96 * figure.get_figwidth()))


def _pictures(charts: Mapping[str, Scene]) -> list[_Picture]:
    return [_picture(t, draw_alone(scene, managed=False).figure) for t, scene in charts.items()]


def _table(title: str, cells: pd.DataFrame) -> dict[str, Any]:
    return {
        "title": _TITLES.get(title, title),
        "names": [n if title.startswith("Rows") else n.replace("_", " ") for n in cells.columns],
        "numeric": [summary.holds_numbers(column) for _, column in cells.items()],
        "rows": cells.to_numpy().tolist(),
    }


def render(
    map_of: Callable[[Mapping[str, Any]], Map],
    options: Mapping[str, Any],
    charts: Callable[[list[int]], Mapping[str, Scene]],
    live: bool | None,
    chapter: Chapter | None = None,
) -> str:
    """Return the page. Its map is `live` where Plotly is installed, unless the caller says."""

    def built(dims: list[int] | None = None) -> View:
        plane: dict[str, Any] = {}
        if dims is not None:  # an overlay is drawn only in the planes that it has
            overlay = fitted_in(options.get("overlay"), dims)
            plane = {"dims": [dim + 1 for dim in dims], "overlay": overlay}
        own = map_of({**options, **plane, "title": None})
        own.scene()
        return own.view

    view = built()
    fit, scene, account = view.fit, view.scene, view.fit._account
    content: dict[str, Any] = {"choices": None, "panels": None}
    if live or (live is None and importlib.util.find_spec("plotly")):
        content |= {
            "choices": choices(view, built, options.get("rows", True)),
            "chooser": _text("chooser.js"),
        }
        from plotly.offline import get_plotlyjs

        content["plotly"] = get_plotlyjs()
    # Mail previews and printers run no scripts, so an interactive page has this picture too.
    with rc_context(_ON_WHITE), OneWarning():
        content["map"] = _picture("The map", draw_alone(scene, managed=False).figure, _MAP_DPI)
        content["charts"] = _pictures(charts(view.dims))
        content["chapter"] = chapter and _chapter(chapter)
        if view.model.n_columns:
            given = {name: options.get(name) for name in ("dims", "names")}
            plane = View(fit, completed_options(PlotOptions, given), Medium())
            panels = draw_panels(plane, None, _MOST_PANELS, managed=False)
            content["panels"] = _picture("The map, coloured by each column", panels, _PANEL_DPI)
    tables = {"Fit measures": summary.formatted(fit.glance()), **account.shown(_MOST_ROWS)}
    if tests := [frame for frame in fitted_in(options.get("overlay"), []) if "r2" in frame]:
        tables = {"Fitted variables (envfit)": summary.formatted(pd.concat(tests)), **tables}
    if live is not False:
        tables |= _row_table(view, chapter)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    title = options.get("title")
    return environment.from_string(_text("page.html")).render(
        content,
        title=view.model.title if title in (None, "") else title,
        account=account,
        hoverable=any(isinstance(each, Markers) and each.role == "rows" for each in scene.marks),
        reading=_how_to_read(view),
        tables=[_table(name, cells) for name, cells in tables.items()],
        version=__version__,
    )


def _chapter(chapter: Chapter) -> dict[str, Any]:
    return {
        "title": chapter.title,
        "paragraphs": chapter.paragraphs,
        "charts": _pictures(chapter.charts),
        "tables": [_table(title, cells) for title, cells in chapter.tables.items() if len(cells)],
    }


def _row_table(view: View, chapter: Chapter | None) -> dict[str, pd.DataFrame]:
    """Return the rows by a title: their place on the plane, its quality there, and their values."""
    part, dims, title = view.fit._part("rows"), view.dims, "Rows"
    shares = view.importance("rows")
    rows = np.sort(ranked(shares)[:_MOST_LISTED])
    if len(rows) < (total := view.model.source.n_rows):
        among = " of a sample" if view.fit._is_lazy else ""
        title = f"Rows: of {total:,}, the {len(rows):,}{among} that contribute most"
    measures = frames.wide(part.keys[rows], view.plane[rows]).set_axis(
        frames.dim_names(dims), axis=1
    )
    # A map by stress has no dimensions but its own, so all of them would show every row whole.
    if not view.model.mds or len(dims) < view.model.n_components:
        measures["quality"] = part.measure().cos2[rows][:, dims].sum(axis=1)
    measures["contribution"] = shares[rows]
    cells = summary.formatted(measures.reset_index(drop=True))
    cells.insert(0, "row", [plain(label) for label in part.keys[rows]])
    if chapter is not None:
        cells.insert(1, chapter.per_row.name, [plain(cell) for cell in chapter.per_row.iloc[rows]])
    values = view.model.source.first_columns(HOVER_COLUMNS).iloc[rows]
    for name, column in values.items():
        texts = [
            "" if gap else plain(cell) for cell, gap in zip(column, column.isna(), strict=True)
        ]
        cells.insert(cells.shape[1], plain(name), texts, allow_duplicates=True)
    return {title: cells}


def _how_to_read(view: View) -> list[str]:
    """Return paragraphs about the method, the plane, and the layers of a built scene."""
    model, scene, plane = view.model, view.scene, []
    method = METHODS[view.fit._call.method]
    if model.has_shares and method.variation:
        share = model.spectrum.kept[view.dims].sum() / model.spectrum.total
        dims = " and ".join(str(dim + 1) for dim in view.dims)
        shown = f"The view of dimension{'s' * (not scene.flat)} {dims}"
        plane.append(f"{shown} shows {share:.1%} of the {method.variation} (the inertia).")
        if share < 0.5:
            plane.append("That is less than half, so trust its broad pattern more than its detail.")
    if scene.flat:
        plane.append("It has one dimension: only the position from left to right has a meaning.")
    paragraphs = [
        model.how_to_read or method.reading,
        " ".join([*plane, *scene.sentences()]),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]
