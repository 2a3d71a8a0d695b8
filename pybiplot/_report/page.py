"""The report is one HTML file that needs nothing else."""

import base64
import importlib.util
import io
import json
from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes

from pybiplot._methods.table import METHODS
from pybiplot._plotting import interactive, static
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.scene import INK, Markers
from pybiplot._results import summary
from pybiplot._version import __version__

_MOST_ROWS = 2_000
_DPI = 170
_TITLES = {"Variables": "Columns: metric and share", "Manova": "MANOVA"}
# The page is white, whatever style the caller draws in.
_ON_WHITE: dict[Any, Any] = {
    **dict.fromkeys(["text.color", "axes.labelcolor", "axes.edgecolor"], INK),
    **dict.fromkeys(["xtick.color", "ytick.color"], INK),
    "axes.facecolor": "white",
}


@dataclass(frozen=True)
class _Picture:
    title: str
    source: str
    width: int  # in CSS pixels


def _picture(title: str, ax: Axes) -> _Picture:
    png, figure = io.BytesIO(), ax.figure.figure
    figure.savefig(png, format="png", dpi=_DPI, facecolor="white")
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return _Picture(title, source, round(96 * figure.get_figwidth()))


def _table(title: str, cells: pd.DataFrame) -> dict[str, Any]:
    return {
        "title": _TITLES.get(title, title),
        "names": [name.replace("_", " ") for name in cells.columns],
        "numeric": [summary.holds_numbers(column) for _, column in cells.items()],
        "rows": cells.to_numpy().tolist(),
    }


def render(
    builder: MapBuilder, charts: Callable[[list[int]], dict[str, Axes]], live: bool | None
) -> str:
    """Return the page. Its map is `live` where Plotly is installed, unless the caller says."""
    fit, scene = builder.fit, builder.build()
    account = summary.account(builder.model, fit._notes, _MOST_ROWS)
    title, scene.title = scene.title or builder.model.title, None
    content: dict[str, Any] = {"figure": None}
    if live or (live is None and importlib.util.find_spec("plotly")):
        content["figure"] = json.loads(interactive.draw(scene).to_json())
        from plotly.offline import get_plotlyjs

        content["plotly"] = get_plotlyjs()
    # Mail previews and printers run no scripts, so an interactive page has this picture too.
    with rc_context(_ON_WHITE):
        ax = static.draw(scene, static.axes_for(scene, managed=False))
        content["map"] = _picture("The map", ax)
        content["charts"] = [_picture(*chart) for chart in charts(builder.dims).items()]
    tables = {"Fit measures": summary.formatted(fit.glance()), **account.tables}
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        content,
        title=title,
        account=account,
        hoverable=any(isinstance(each, Markers) and each.role == "rows" for each in scene.layers),
        reading=_how_to_read(builder),
        tables=[_table(name, cells) for name, cells in tables.items()],
        version=__version__,
    )


def _how_to_read(builder: MapBuilder) -> list[str]:
    """Return paragraphs about the method, the plane, and the layers of a built scene."""
    model, scene, plane = builder.model, builder.scene, []
    method = METHODS[builder.fit._call.method]
    if model.has_shares and method.variation:
        share = model.spectrum.kept[builder.dims].sum() / model.spectrum.total
        plane.append(f"This view shows {share:.1%} of the {method.variation} (the inertia).")
        if share < 0.5:
            plane.append("That is less than half, so trust its broad pattern more than its detail.")
    if scene.flat:
        plane.append("It has one dimension: only the position from left to right has a meaning.")
    paragraphs = [model.how_to_read or method.reading, " ".join([*plane, *scene.caption])]
    return [paragraph for paragraph in paragraphs if paragraph]
