"""Maps and charts become the panels of one figure for print."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

from pybiplot._errors import DataError
from pybiplot._options import check_count, check_width, checks_its_options
from pybiplot._types import Axes, StaticFigure

_LEAST_CELL, _ROOMY_CELL = 25, 55  # a panel's width in millimetres


class HasPlot(Protocol):
    """This is a fit, or a tool's result that draws itself."""

    def plot(self, *, ax: Axes | None = None) -> Axes: ...


Panel: TypeAlias = HasPlot | Callable[..., object]


@checks_its_options
def figure(
    panels: Panel | Sequence[Panel],
    *,
    width: float = 180,
    ncols: int | None = None,
    tags: bool = True,
) -> StaticFigure:
    """Return a matplotlib Figure of some panels, sized for a journal's page.

    Parameters
    ----------
    panels : list
        Each is a fit, or anything that can be called with ``ax=``, such as
        ``partial(fit.plot, hue="site")``, ``fit.plot_scree`` or a function of your own.
    width : float, default 180
        In millimetres; about 85 suits one column of a journal. The height follows from the panels.
    ncols : int, optional
        How many panels go side by side. By default, a grid of panels at least 55 mm wide.
    tags : bool, default True
        Whether to tag several panels a, b, c.

    Notes
    -----
    Type is 5 to 8 points. Groups differ in marker and in lightness, for greyscale. Legends go below
    their panels, and equal ones once below the figure. Captions are left to the manuscript: see
    `Ordination.caption`. The figure's ``savefig`` keeps text as text in PDF and SVG, and
    writes pictures at 300 dpi.

    A panel under 25 mm wide is refused. The base size of type is 7 points, or a style sheet's
    ``font.size`` if that is 8 or less. Up to six groups differ in greyscale; give more a ``style``,
    or facets. A legend that only some panels share bears their tags.

    With ``PdfPages``, set matplotlib's ``pdf.fonttype`` to 42 yourself. An SVG file needs the same
    font where it is opened. EPS has no transparency, which outlines and crowded markers need, so
    convert the PDF instead.

    Examples
    --------
    >>> from functools import partial
    >>> import pybiplot as pb
    >>> fit = pb.pca(pb.datasets.load("iris"), supplementary="species")
    >>> page = pb.figure([partial(fit.plot, hue="species"), fit.plot_scree])
    >>> round(page.get_figwidth() * 25.4), [ax.get_title("left") for ax in page.axes]
    (180, ['a', 'b'])
    """
    from pybiplot._plotting.static.page import draw_page

    given = list(panels) if isinstance(panels, list | tuple) else [panels]
    if not given:
        raise DataError("panels is empty. Pass a list of fits, or of functions that take ax=.")
    calls, width = [_call(panel, n) for n, panel in enumerate(given, 1)], check_width(width)
    if ncols is None:
        fitting = max(int(width // _ROOMY_CELL), 1)
        ncols = min(len(calls) if len(calls) <= 3 else int(np.ceil(np.sqrt(len(calls)))), fitting)
    if width / check_count("ncols", ncols) < _LEAST_CELL:
        raise DataError(
            f"{ncols} panels side by side would each be under {_LEAST_CELL} mm wide. Lower ncols, "
            "or raise width."
        )
    return draw_page(calls, width, min(ncols, len(calls)), tags and len(calls) > 1)


def _call(panel: Any, number: int) -> Callable[..., object]:
    if callable(panel):
        return panel
    if type(panel).__module__.startswith("pybiplot") and hasattr(panel, "plot"):
        return panel.plot
    raise DataError(
        f"Panel {number} must be a fit, or a function that takes ax=; got {type(panel).__name__}. "
        "Pass partial(fit.plot, hue=…), and not what fit.plot(hue=…) returns."
    )
