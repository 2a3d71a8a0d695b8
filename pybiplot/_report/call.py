"""This is the call that joins results in one report."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pybiplot._errors import DataError
from pybiplot._files.atomic import PathLike
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._options import checks_its_options
from pybiplot._plotting.wording import plain
from pybiplot._report.document import Chapter, Paragraph, Picture, Request, Table
from pybiplot._report.writing import write_report
from pybiplot._results.noted_tests import note_of
from pybiplot._results.tests_in_words import sentences_of_test
from pybiplot._types import TableLike


@checks_its_options
def report(
    results: Sequence[object] | Mapping[str, object],
    path: PathLike,
    *,
    title: str | None = None,
    interactive: bool | None = None,
    metadata: TableLike | None = None,
) -> Path:
    """Join results in one report: a web page to explore, or a manuscript's tables and figures.

    Parameters
    ----------
    results : list, or dict by heading
        Fits, clusters, bootstraps, Procrustes and co-inertia analyses; frames, such as those of
        tests; matplotlib Figures, and functions that take ``ax=``; and text. For a map with
        options, pass ``partial(fit.plot, hue="site")``. A heading may have a list.
    path : str or path
        It ends in ``.html``, ``.docx``, ``.md`` or ``.tex``. Word needs the "word" extra. Markdown
        and LaTeX have their figures beside them, as ``report-figure-1.png`` or ``.pdf`` and so on.
        Files that are there already are replaced only once all the new ones are complete.
    title : str, optional
        By default the data's ``attrs["title"]``, which `read_table` sets to the file's name.
    interactive : bool, optional
        By default a web page is interactive, and holds the label and the values of every row.
        With False, no format lists rows, and a page has no script. Labels on the map and in the
        sentences remain, and so do the frames that you pass.
    metadata : DataFrame, optional
        More columns about the rows of the fits, matched by index. They describe the dimensions,
        and the page's reader can colour the rows by them.

    Returns
    -------
    Path
        In a notebook, that of a web page shows the page.

    Notes
    -----
    A fit gives its findings, map, methods and tables. Clusters and a bootstrap are drawn on their
    fit's map. The frame of a test gives a sentence among the findings, a table, and its design
    among the methods. Anything else appears as it is. The findings name a column of `metadata` only
    if it goes with a dimension at 5% after Bonferroni's adjustment. No table has a p-value for a
    column that shaped the map.

    Numbers are rounded column by column, and p-values to three decimals. A printed page is A4 with
    180 mm of text, so a `figure` keeps its size, and a wider table goes on in pieces. Tables are
    cut at 2,000 lines and 100 columns on a web page, and at 200 and 40 in print. Word, Markdown and
    LaTeX list the coordinates of up to 100 rows, and no values. LaTeX needs pdfLaTeX, or for other
    alphabets XeLaTeX or LuaLaTeX. Your text stays text in every format, and in a download as in an
    export.

    A web page offers the first five dimensions, or three past 200,000 rows. NMDS, factor analysis,
    rotated PCA and joint MCA offer only those that they have, since another number of them is
    another map. So do a Dask frame and a fit that imputed categories. Confidence regions and
    overlays appear in the planes that they have. Without scripts, the page shows a picture of the
    map. On the map, the arrow keys move, + and - zoom, n and p step through the rows, and Enter
    selects all in view.

    A loop is described by the rules of a cluster's sentence, against all rows, and never by
    clusters that were read off the same map. Under a `Survey` it allows for the weights, by Kish's
    effective number of rows, but not for strata and sampling units.

    Of more than 100,000 rows, a page holds the 2,000 farthest out and a random sample of the
    others, which counts for them in a loop's means. It holds the values of the best-shown columns:
    up to 2,000 of them, and about 5 million cells that are not 0. Its reader can switch on 60
    variables beyond those drawn, or any of up to 300 columns of counts.

    Examples
    --------
    >>> import pybiplot as pb
    >>> dune, env = pb.datasets.load("dune"), pb.datasets.load("dune_env")
    >>> groups = pb.aod(dune, env["Management"], distance="bray", permutations=999)
    >>> results = [pb.mds(dune, distance="bray"), groups.test, groups.dispersion()]
    >>> pb.report(results, "dunes.md", metadata=env).name
    'dunes.md'
    """
    if isinstance(results, Mapping):
        headed = [(plain(heading), own) for heading, each in results.items() for own in _all(each)]
    else:
        headed = [("", own) for own in _all(results)]
    if not headed:
        raise DataError("results is empty. Pass a list of fits, frames or figures.")

    def chapters(request: Request) -> Iterator[Chapter]:
        for number, (heading, result) in enumerate(headed, 1):
            found = _chapters_of(result, request, number, heading)
            yield from (replace(own, heading=heading or own.heading) for own in found)

    return write_report(chapters, path, title, interactive, metadata)


def _all(results: Any) -> Sequence[Any]:
    return results if isinstance(results, list | tuple) else [results]


def _chapters_of(result: Any, request: Request, number: int, heading: str) -> Sequence[Chapter]:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    if is_dask(result):
        raise DataError(f"Result {number} is a Dask frame. Pass it after compute().")
    if isinstance(result, pd.DataFrame | pd.Series):
        return [_of_frame(pd.DataFrame(result) if result.ndim == 1 else result, heading)]
    if isinstance(result, str):
        return [Chapter("Notes", [Paragraph(text) for text in result.split("\n") if text.strip()])]
    if isinstance(result, Figure | Axes):
        return [Chapter("Figures", [Picture(heading, figure=lambda: result.figure.figure)])]
    owner, options = _as_plot(result)
    if type(owner).__module__.startswith("pybiplot") and hasattr(owner, "_chapters"):
        return owner._chapters(request, options)
    if callable(result):
        return [Chapter("Figures", [Picture(heading, panel=result)])]
    raise DataError(
        f"Result {number} must be a fit, what a tool returned, a DataFrame, a matplotlib Figure, a "
        f"function that takes ax=, or text; got {type(result).__name__}."
    )


def _as_plot(result: Any) -> tuple[Any, Mapping[str, Any]]:
    """Return the result whose `plot` this is, with that call's options; or else itself."""
    method: Callable[..., Any] = result.func if isinstance(result, partial) else result
    if getattr(method, "__name__", None) == "plot" and not getattr(result, "args", ()):
        return getattr(method, "__self__", None), getattr(result, "keywords", {})
    return result, {}


def _of_frame(frame: pd.DataFrame, heading: str) -> Chapter:
    """Nothing is said of a frame of the user's own."""
    if (note := note_of(frame)) is None:
        return Chapter("Tables", [Table(heading, frame)])
    said = [" ".join(sentences_of_test(frame))]
    return Chapter(
        "Tests",
        [Table(note.title, frame)],
        findings=said,
        method=note.method,
        distance=note.distance,
    )
