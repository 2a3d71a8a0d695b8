"""The public result adds plots and reports to a fit's frames."""

import inspect
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import ClassVar, Unpack

import pandas as pd

from pybiplot._files.atomic import PathLike, as_path, replacing
from pybiplot._options import P, R, checks_its_options, lists_its_options
from pybiplot._plotting.builder import MapBuilder
from pybiplot._plotting.options import PlotOptions, completed_options
from pybiplot._plotting.plot_context import PlotContext
from pybiplot._report.chapter import Chapter
from pybiplot._resampling.distances import DistanceResampler
from pybiplot._resampling.resampler import Resampler
from pybiplot._resampling.summed import SummedResampler
from pybiplot._results.fit import Fit
from pybiplot._results.model import PartName
from pybiplot._results.rows import DistanceRows
from pybiplot._types import Axes, Dims, Figure, Names, StaticFigure

_MOST_PANELS = 24
_Builder = type[MapBuilder] | None  # a tool's, in place of the fit's own


class Ordination(Fit):
    """This is an immutable map, with the members that every method's fit has.

    It is not made directly. Dimensions count from 1, and proportions and contributions are
    fractions. A part that a method lacks is an empty frame. A pickled fit opens in the same
    version of pybiplot only.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.biplot(pb.datasets.load("dune_env"))
    >>> isinstance(fit, pb.Ordination), fit.rows.shape
    (True, (20, 2))
    """

    _map_builder: ClassVar[type[MapBuilder]] = MapBuilder

    def _resampler(self, tool: str) -> Resampler:
        """Return what repeats this analysis for `bootstrap` or `parallel_analysis`."""
        if not isinstance(rows := self._model.row_map, DistanceRows):
            return SummedResampler(self._model, tool)
        space, similarity = rows.space, self._call.options.get("similarity", False)
        mapped = space.table if self._model.column_map.count else None
        own = space.measure, mapped, space.correction, similarity
        return DistanceResampler(self._model, tool, *own)

    @checks_its_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[PlotOptions]) -> Axes:
        """Draw the map, with equal aspect.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        dims : pair of int, optional
            The plane; by default (1, 2). A single dimension is drawn in lanes.
        hue, style, size : column name, Series or array, optional
            The rows' colours, markers and sizes, as in seaborn.
        palette, hue_order : optional
            As in seaborn.
        labels : bool, int or list, optional
            Which rows to label: all that fit, none, so many of those that contribute most, or
            those listed. By default all of up to 60 rows and 30 of more, unless the rows are
            many and merely numbered.
        rows : bool, default True
            Whether to draw the rows.
        variables : list, optional
            The variables to draw. By default all of a handful, and of more those that the plane
            shows well.
        axes : {"auto", "interpolative", "predictive", "arrows", None}
            How to draw numeric variables: as trajectories whose points add up to a row, as
            straight axes to read values off, as arrows, or not at all. "auto" takes straight
            axes for a few and arrows for more, or trajectories beside the levels' own points.
        levels : {"auto", "means", "points"}
            Where levels lie: at the mean of their rows, or at Gower's points, whose centroid is a
            row. "auto" takes points for a small table, and where another option needs them.
        stretch : float, optional
            What points and arrows are multiplied by. For points the default is the number of
            variables, which puts a row at the centroid of its points.
        concurrent : bool, default False
            Shift the trajectories so that they meet at their means.
        hull : bool, default False
            Draw the convex hull of each group of `hue`, or of all rows if there is no hue.
        bag : float, optional
            Draw alpha bags, which hold this share of each group's rows, such as 0.9.
        ellipse : {"spread", "confidence"} or a list of both, optional
            Draw where a normal group's rows lie, or a confidence region for its mean.
        ellipse_level : float, default 0.95
            The probability that an ellipse holds.
        regions : column name, optional
            Shade the prediction regions of a categorical column.
        read_off, vector_sum : row label, optional
            Draw one row's projections onto the axes, or join it to its values' points.
        new : DataFrame, optional
            New rows to add to the map.
        unseen : {"raise", "center"}
            For those, as in `transform`.
        overlay : DataFrame or list of them, optional
            What `envfit` or `weighted_averages` returned for this fit, to draw on the map.
        surface : column name, Series or array, optional
            One number per row, drawn as the contours of a smooth surface.
        confidence : Bootstrap, optional
            What `bootstrap` returned for this fit, to draw its confidence regions at
            `ellipse_level`.
        title : str, optional
            The text above the map.
        legend, caption : bool, default True
            Whether to draw the key beside the map, and the sentences below it.

        Examples
        --------
        >>> import pybiplot as pb
        >>> ax = pb.biplot(pb.datasets.load("dune_env"), metrics="gower").plot(hue="Management")
        >>> ax.get_xlabel()
        'Dimension 1 (30.9%)'
        """
        return self._plot(ax, options)

    def _plot(self, ax: Axes | None, options: PlotOptions, builder: _Builder = None) -> Axes:
        from pybiplot._plotting import static

        scene = (builder or self._map_builder)(self, options).build()
        return static.draw(scene, static.given(ax) or static.axes_for(scene))

    @checks_its_options
    def plot_interactive(self, **options: Unpack[PlotOptions]) -> Figure:
        """Return the map as a Plotly figure.

        Drag to zoom, click the legend to hide a variable or a group, and hover over a row for
        its label and values. It needs the "interactive" extra.

        Parameters
        ----------
        **options
            Those of `plot`, except `ax`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> figure = pb.biplot(pb.datasets.load("dune_env")).plot_interactive(hue="Management")
        >>> figure.layout.xaxis.title.text
        'Dimension 1 (32.3%)'
        """
        return self._plot_interactive(options)

    def _plot_interactive(self, options: PlotOptions, builder: _Builder = None) -> Figure:
        from pybiplot._plotting import interactive

        return interactive.draw((builder or self._map_builder)(self, options).build())

    @lists_its_options
    def plot_variables(self, variables: Names = None, *, dims: Dims | None = None) -> StaticFigure:
        """Draw one small map per column, with the rows coloured by it, as a matplotlib Figure.

        Parameters
        ----------
        variables : list, optional
            By default every column on the map, or of more than 24 the best shown.
        dims : pair of int, optional
            The plane; by default (1, 2).

        Examples
        --------
        >>> import pybiplot as pb
        >>> figure = pb.explore(pb.datasets.load("dune_env")).plot_variables(["A1", "Use"])
        >>> [ax.get_title() for ax in figure.axes]
        ['A1', 'Use']
        """
        from pybiplot._plotting.panels import draw_panels

        return draw_panels(self._plane(dims), variables, _MOST_PANELS)

    @lists_its_options
    def plot_correlations(
        self, variables: Names = None, *, dims: Dims | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw the correlation circle: each numeric column's correlations with two dimensions.

        Parameters
        ----------
        variables : list, optional
            By default every numeric column, or of more than 30 the best shown.
        dims : pair of int, optional
            The plane; by default (1, 2).
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.pca(pb.datasets.load("usarrests")).plot_correlations().get_xlabel()
        'Dimension 1 (62.0%)'
        """
        from pybiplot._plotting import circle, static

        scene = circle.correlation_circle(self._plane(dims), variables)
        return static.draw(scene, static.given(ax) or static.axes_for(scene))

    def _plane(self, dims: Dims | None) -> PlotContext:
        return PlotContext(self, completed_options(PlotOptions, {"dims": dims}))

    @lists_its_options
    def plot_scree(self, *, parallel: pd.DataFrame | None = None, ax: Axes | None = None) -> Axes:
        """Draw the share of the inertia of each eigenvalue in ``spectrum``.

        Parameters
        ----------
        parallel : DataFrame, optional
            What `parallel_analysis` returned for this fit, to draw what noise would give.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.biplot(pb.datasets.load("dune_env")).plot_scree().get_ylabel()
        'Share of inertia'
        """
        from pybiplot._plotting import charts

        return charts.scree(self, parallel, ax)

    @lists_its_options
    def plot_contributions(
        self,
        part: PartName | None = None,
        *,
        dims: Dims | None = None,
        top: int = 20,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the largest contributions to some dimensions.

        Parameters
        ----------
        part : {"variables", "columns", "levels", "rows"}, optional
            By default, the first of these that the fit has.
        dims : int or list of int, optional
            By default, the first two.
        top : int, default 20
            How many to draw.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> ax = pb.biplot(pb.datasets.load("dune_env")).plot_contributions("rows", top=5)
        >>> len(ax.patches)
        5
        """
        from pybiplot._plotting import charts

        return charts.contributions(self, part, dims, top, ax)

    @checks_its_options
    def report(
        self, path: PathLike, *, interactive: bool | None = None, **options: Unpack[PlotOptions]
    ) -> Path:
        """Write one HTML file that works offline: the map, what it shows, and the fit's tables.

        Parameters
        ----------
        path : str or path
            A file that is there already is replaced only once the new one is complete.
        interactive : bool, optional
            By default the map is interactive if Plotly is installed, and the reader can choose
            its plane and its colours. The file holds the rows' labels and values, unless this is
            False: then it has pictures and summaries only.
        **options
            Those of `plot`, except `ax`. `title` heads the page.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.biplot(pb.datasets.load("dune_env")).report("dunes.html", hue="Management").name
        'dunes.html'
        """
        return self._report(path, interactive, options)

    def _report(
        self,
        path: PathLike,
        interactive: bool | None,
        options: PlotOptions,
        builder: _Builder = None,
        chapter: Chapter | None = None,
    ) -> Path:
        from pybiplot._report.page import render

        target = as_path(path)
        builder_of = partial(builder or self._map_builder, self)
        page = render(builder_of, options, self._report_charts, interactive, chapter)
        with replacing(target) as scratch:
            scratch.write_text(page, encoding="utf-8", errors="replace")
        return target

    def _report_charts(self, dims: list[int]) -> dict[str, Axes]:
        from pybiplot._plotting.static import new_axes

        return {
            "Scree plot": self.plot_scree(ax=new_axes(5.2, 3.6, managed=False)),
            "Contributions": self.plot_contributions(
                dims=[dim + 1 for dim in dims], top=10, ax=new_axes(5.2, 3.6, managed=False)
            ),
        }

    @lists_its_options
    def export(self, path: PathLike) -> Path:
        """Write the frames to a folder of CSV files, or to one file if `path` ends in ``.xlsx``.

        Parameters
        ----------
        path : str or path
            The folder, or the workbook, which needs the "excel" extra.

        Notes
        -----
        An earlier run's tables that this run lacks are removed, with the command's report and
        picture, unless they have changed since. They are known by their column names and times, so
        copy a folder of results with its times.

        Your own files stay, unless they have a name that every run writes, such as ``rows.csv``.
        One with the name of a method's own table, such as ``test.csv``, becomes ``test (1).csv``,
        with a warning.

        Examples
        --------
        >>> import pybiplot as pb
        >>> folder = pb.biplot(pb.datasets.load("dune_env")).export("dunes")
        >>> (folder / "rows.csv").exists()
        True
        """
        from pybiplot._report.export import export

        return export(self, path)


def adds_plot_options(plot: Callable[P, R]) -> Callable[P, R]:
    """Check a method's own `plot`, and list the common options after its own in the docstring."""
    common = inspect.cleandoc(Ordination.plot.__doc__ or "").partition("----------\n")[2]
    own, *rest = re.split(r"\n(?=Notes\n|Examples\n)", inspect.cleandoc(plot.__doc__ or ""))
    plot.__doc__ = own + common.partition("Examples")[0] + "\n".join(rest)
    return checks_its_options(plot)
