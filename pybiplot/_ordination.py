"""The public result adds plots and reports to a fit's frames."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Unpack

import pandas as pd

from pybiplot._files.atomic import PathLike
from pybiplot._options import (
    P,
    R,
    check_declared,
    check_width,
    checks_its_options,
    lists_its_options,
    passes_on_options,
)
from pybiplot._plotting import charts
from pybiplot._plotting.circle import correlation_circle
from pybiplot._plotting.maps import MapKind
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.options import PlotOptions, completed_options
from pybiplot._plotting.scene import Scene
from pybiplot._plotting.scree import scree
from pybiplot._plotting.view import Layer, View
from pybiplot._report.document import Chapter, Request
from pybiplot._report.fit_chapter import fit_chapter
from pybiplot._report.writing import write_report
from pybiplot._resampling.distances import DistanceResampler
from pybiplot._resampling.resampler import Resampler
from pybiplot._resampling.summed import SummedResampler
from pybiplot._results.fit import Fit
from pybiplot._results.model import PartName
from pybiplot._results.rows import DistanceRows
from pybiplot._saved.saved_fit import SavedFit
from pybiplot._saved.saving import save, saved_fit
from pybiplot._types import Axes, Dims, Figure, Names, PerRow, StaticFigure, TableLike

_MOST_PANELS = 24


class Ordination(Fit):
    """This is an immutable map, with the members that every method's fit has.

    It is not made directly. Dimensions count from 1, and proportions and contributions are
    fractions. A part that a method lacks is an empty frame. Keep a fit with `save`: a pickled
    one opens in the same version of pybiplot only.

    Notes
    -----
    An eigenvalue under 10⁻¹² of the first counts as zero.

    A dimension points towards the longer tail of its rows, so that their third moment is positive.
    In `cva` and `aod` the groups' means decide, and in a constrained fit the fitted rows. A factor
    points so that its loadings add up to more than 0. Where that leaves a choice, or eigenvalues
    tie, the labels and values settle it. An array's labels are its positions, so reordering its
    columns, or the points of unlabelled distances, may mirror such a dimension or turn tied ones.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.biplot(pb.datasets.load("dune_env"))
    >>> isinstance(fit, pb.Ordination), fit.rows.shape
    (True, (20, 2))
    """

    _map_kind: ClassVar[MapKind] = MapKind()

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
        point_size, alpha : float, optional
            The diameter of the rows' markers in points, or with `size` of the largest; and their
            opacity, from 0 to 1.
        labels : bool, int or list, optional
            Which rows to label: all that fit, none, so many of those that contribute most, or
            those listed. By default all of up to 60 rows and 30 of more, unless the rows are
            many and merely numbered. False also takes the labels off new rows and overlaid
            species, and ``[]`` does not.
        text : column name, Series or array, optional
            What each row's label says. A row whose text is missing gets none.
        rows : bool, default True
            Whether to draw the rows.
        variables : list, optional
            The variables to draw. By default all of a handful, and of more those that the plane
            shows well.
        top : int, optional
            Draw only so many columns and levels: those that contribute most to the plane. On a
            map without columns, so many overlaid species: the outermost.
        min_contribution, min_cos2 : float, optional
            Draw only the columns and levels with at least this share of the plane's inertia, or
            this cos² on it. Supplementary ones are judged by `min_cos2` alone.
        column_hue : Series or dict, optional
            A group or a number for each column's name, such as each taxon's phylum. It colours
            columns, arrows, levels and overlaid species.
        names : dict, optional
            What to print for a column, a ``(column, level)`` or a legend's heading. It adds to the
            data's ``attrs["labels"]``. In a CA, "Rows" and "Columns" name the two sets of points.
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
        ellipse : {"spread", "confidence", "se"} or a list of them, optional
            Draw where a normal group's rows lie, Hotelling's confidence region for its mean, or
            the standard-error ellipse of vegan's ordiellipse.
        ellipse_level : float, default 0.95
            The probability that an ellipse holds.
        spider : bool, default False
            Join each row to the centroid of its group.
        paths, path_order : column name, Series or array, optional
            Each row's subject, whose rows arrows then run through; and what orders them, such as
            the date. By default, they are in the table's order.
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
            Whether to draw the key beside the map, and the sentences below it. In `figure`, the
            sentences are drawn only if you ask.

        Notes
        -----
        Unless options choose what to draw, these rules do.

        - **Kind of map.** A table with categories, of up to 5 columns and 50 rows, gets Gower's
          points and trajectories, unless they would dwarf the rows or an ellipse or spider groups
          the rows by one of its columns. Any other gets levels at their means, and straight axes
          for up to 6 numbers alone, or 2 beside a few categories. More get arrows. Over three close
          arrows share a label, which names them from left to right or from the top down.
        - **Variables.** Of more than 5, those of which the plane shows 15% are drawn, and always
          the best three: at most 20 arrows or 10 axes, and 10 categorical columns. A map of groups
          takes those that contribute half an equal share, unless values are to be read off it.
        - **Levels.** Of more than 12, about 20 are drawn, at most 7 of one column, and always those
          that the summary names. An ordered column is whole or absent. A column is whole if
          `variables` lists it, or if `hue` or `regions` names it and it has up to 12 levels. So are
          up to 5 supplementary ones with 12 levels in all.
        - **Crowded MCAs.** If the rows lie in over 120 places and no option picks any out, the
          frame fits the levels and cuts off the outer rows. Supplementary columns may then have 30
          levels in all; of more than 5 such columns, the best 4 are drawn.
        - **Rows.** If half of them lie under others, in at most 2,000 places, each place gets one
          marker, whose area is its number of rows and whose slices are their hues. Over 20,000 rows
          are drawn as a density, which shows `hue` but no `style`, `size` or hover text.
        - **Labels.** All of up to 60 levels are offered a label, and 40 of more. ``labels=True``
          offers up to 400 rows and 400 levels one. Text that the font lacks borrows an installed
          font.
        - **Overlays.** The 20 numbers and 30 levels of highest r² are drawn. Of over 60 species the
          outermost 20 are labelled, which are often rare ones. An overlay follows ``map``, except
          "colgab" and "colgreen".
        - **Outlines.** A bag's depth is measured on at most 4,000 rows of its group, a spider has
          at most 2,000 lines, and a surface takes at most 50,000 rows and 400 knots. A numeric
          `hue` of up to 20 values counts as groups for outlines, and one of two values always does,
          unless you give a `palette`.

        An ellipse needs three rows. Its squared Mahalanobis radius is χ²₂ for "spread", 2(n −
        1)F/(n(n − 2)) with F on 2 and n − 2 degrees of freedom for "confidence", and χ²₂/n for
        "se". A bag holds the rows of greatest halfspace depth. Among numbers alone, an arrow is its
        column's coefficients; otherwise it is the regression on the plane, as long as its
        correlation.

        Sizes follow the rcParams ``font.size``, ``lines.markersize`` and ``lines.linewidth``. Each
        artist's ``get_gid()`` is its role, such as "rows", "label", "tick label" or "caption", and
        so are an SVG file's ids. A label's ``set_position`` takes an offset from its point, in
        typographic points. Edits last through resizing and saving.

        Examples
        --------
        >>> import pybiplot as pb
        >>> ax = pb.biplot(pb.datasets.load("dune_env"), metrics="gower").plot(hue="Management")
        >>> ax.get_xlabel()
        'Dimension 1 (30.9%)'
        """
        return self._plot(ax, options)

    def _plot(self, ax: Axes | None, options: PlotOptions, added: Sequence[Layer] = ()) -> Axes:
        from pybiplot._plotting.static.draw import draw

        return draw(partial(self._scene, options, added=added), ax)

    def _scene(self, options: Any, medium: Medium, added: Sequence[Layer] = ()) -> Scene:
        return self._map_kind.of(self, options, medium, added).scene()

    @passes_on_options
    def caption(self, **options: Unpack[PlotOptions]) -> str:
        """Return the sentences that `plot` writes below the map, for a manuscript.

        They lack only the count of labels left out, which depends on the size of the figure.

        Parameters
        ----------
        **options
            Those of `plot`, except `ax`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.pca(pb.datasets.load("usarrests")).caption()
        'To read a value, project a point at right angles onto a straight axis.'
        """
        check_declared("caption", self._map_kind.options, options)
        return self._caption(options)

    def _caption(self, options: PlotOptions, added: Sequence[Layer] = ()) -> str:
        return " ".join(self._scene(options, Medium(), added).sentences())

    @passes_on_options
    def plot_facets(
        self,
        col: PerRow = None,
        *,
        row: PerRow = None,
        col_wrap: int | None = None,
        width: float | None = None,
        **options: Unpack[PlotOptions],
    ) -> StaticFigure:
        """Draw the map once for each group of rows, with the others faint, as a matplotlib Figure.

        All facets have the same frame. Outlines, spiders and paths take a facet's own rows, and
        the columns are those of the whole map.

        Parameters
        ----------
        col, row : column name, Series or array, optional
            The groups that lie side by side, and those that lie below one another.
        col_wrap : int, optional
            How many facets go in a row. By default, more than three are folded into a grid.
        width : float, optional
            In millimetres, to draw them for print as `figure` does.
        **options
            Those of `plot`, except `ax`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> figure = pb.biplot(pb.datasets.load("dune_env")).plot_facets("Use", hue="Management")
        >>> [ax.get_title() for ax in figure.axes]
        ['Use: Hayfield', 'Use: Haypastu', 'Use: Pasture']
        """
        from pybiplot._plotting.static.facets import draw_facets

        check_declared("plot_facets", self._map_kind.options, options)
        width = None if width is None else check_width(width)
        return draw_facets(partial(self._map_kind.of, self, options), col, row, col_wrap, width)

    @checks_its_options
    def plot_interactive(self, **options: Unpack[PlotOptions]) -> Figure:
        """Return the map as a Plotly figure.

        Drag to zoom, click the legend to hide a variable or a group, and hover over a row for
        its label and values. It needs the "interactive" extra.

        Parameters
        ----------
        **options
            Those of `plot`, except `ax`. With three `dims` the map turns: numbers are then arrows,
            labels may overlap, and outlines, regions and contours are refused.

        Examples
        --------
        >>> import pybiplot as pb
        >>> figure = pb.biplot(pb.datasets.load("dune_env")).plot_interactive(hue="Management")
        >>> figure.layout.xaxis.title.text
        'Dimension 1 (32.3%)'
        """
        return self._plot_interactive(options)

    def _plot_interactive(self, options: PlotOptions, added: Sequence[Layer] = ()) -> Figure:
        from pybiplot._plotting.interactive.draw import draw

        return draw(self._scene(options, Medium(most_dims=3), added))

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
        from pybiplot._plotting.static.draw import current_medium
        from pybiplot._plotting.static.panels import draw_panels

        return draw_panels(self._plane(dims, current_medium()), variables, _MOST_PANELS)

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
        'PC1 (62.0%)'
        """
        from pybiplot._plotting.static.draw import draw

        return draw(lambda medium: correlation_circle(self._plane(dims, medium), variables), ax)

    def _drawn_fit(self) -> Any:
        """Return the fit whose dimensions a plot may draw, which may be more than this one's."""
        return self

    def _plane(self, dims: Dims | None, medium: Medium) -> View:
        options = completed_options(PlotOptions, {"dims": dims, "caption": not medium.in_print})
        return View(self._drawn_fit(), options, medium)

    @checks_its_options
    def plot_scree(
        self,
        *,
        parallel: pd.DataFrame | None = None,
        broken_stick: bool = False,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the share of the inertia of each eigenvalue in ``spectrum``.

        A map of least stress is fitted again in 1 to 4 dimensions, or up to one more than it has,
        and the bars show the stress.

        Parameters
        ----------
        parallel : DataFrame, optional
            What `parallel_analysis` returned for this fit, to draw what noise would give.
        broken_stick : bool, default False
            Draw the shares to expect if the inertia were divided at random, as vegan's bstick.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.biplot(pb.datasets.load("dune_env")).plot_scree().get_ylabel()
        'Share of inertia'
        """
        from pybiplot._plotting.static.draw import draw

        return draw(partial(scree, self, parallel, broken_stick), ax)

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
        from pybiplot._plotting.static.draw import draw

        return draw(partial(charts.contributions, self, part, dims, top), ax)

    @checks_its_options
    def report(
        self,
        path: PathLike,
        *,
        interactive: bool | None = None,
        metadata: TableLike | None = None,
        **options: Unpack[PlotOptions],
    ) -> Path:
        """Write the findings, the map, the methods and the tables, as `pybiplot.report` does.

        Parameters
        ----------
        path : str or path
            It ends in ``.html`` for a page to explore, which works offline; or in ``.docx``,
            ``.md`` or ``.tex``. A name that is no other format's gets a web page too.
        interactive : bool, optional
            By default a web page is interactive, and holds the label and the values of every row.
            With False, no format lists rows: it has pictures, sentences and summaries only.
        metadata : DataFrame, optional
            More columns about the rows, matched by index. They describe the dimensions, and the
            page's reader can colour the rows by them.
        **options
            Those of `plot`, except `ax`. `title` heads the report.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.biplot(pb.datasets.load("dune_env")).report("dunes.html", hue="Management").name
        'dunes.html'
        """
        return self._report(path, interactive, metadata, options)

    def _report(
        self, path: PathLike, interactive: bool | None, metadata: Any, options: Any
    ) -> Path:
        chapters = partial(self._chapters, options=options)
        return write_report(chapters, path, options.get("title"), interactive, metadata, True)

    def _chapters(self, request: Request, options: Mapping[str, Any]) -> list[Chapter]:
        check_declared("plot", self._map_kind.options, options)
        return [fit_chapter(self, request, options)]

    def _report_charts(self, dims: list[int]) -> dict[str, Callable[[Medium], Scene]]:
        chosen = [dim + 1 for dim in dims]
        return {"Scree plot": partial(scree, self, None, False)} | (
            {"Contributions": partial(charts.contributions, self, None, chosen, 10)}
            if self._model.n_columns
            else {}
        )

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

        ``shepard`` is left empty past 1,000 rows, and under UniFrac so is ``trajectories`` past 100
        columns.

        Examples
        --------
        >>> import pybiplot as pb
        >>> folder = pb.biplot(pb.datasets.load("dune_env")).export("dunes")
        >>> (folder / "rows.csv").exists()
        True
        """
        from pybiplot._report.export import export

        return export(self, path)

    @lists_its_options
    def save(self, path: PathLike) -> Path:
        """Write what the fit learned to one small file, which `load` opens in any later version.

        Parameters
        ----------
        path : str or path
            The file, under any name. It is a zip, and is replaced whole or not at all.

        Notes
        -----
        The file holds no code and no rows: only the columns' names, levels, means, medians and
        earliest dates, what places and checks new rows, and the frames that are not per row. A
        level that a single row has does show where that row lies.

        Some maps need more to place a row, and a warning then says what the file reveals. Under
        "rank", "sqrt_l1" (Gower's numbers) and "clark", that is each column's distinct values.
        Under a whole-row distance or a criterion of stress, it is the rows' values without their
        labels. For a given matrix, it is the rows' labels and coordinates.

        Under a correction for negative eigenvalues, a new row that equals several fitted ones is
        placed as the first of them, since the file has no labels to choose by.

        A fit with a function of your own as a metric or distance cannot be saved.

        Examples
        --------
        >>> import pybiplot as pb
        >>> arrests = pb.datasets.load("usarrests")
        >>> path = pb.pca(arrests.iloc[:48]).save("map.zip")
        >>> pb.load(path).transform(arrests.iloc[48:]).index.tolist()
        ['Wisconsin', 'Wyoming']
        """
        return save(self._saved(), path)

    def _saved(self) -> SavedFit:
        return saved_fit(self)


def adds_plot_options(plot: Callable[P, R]) -> Callable[P, R]:
    """Check a method's own `plot`, and list the common options after its own in the docstring."""
    common = inspect.cleandoc(Ordination.plot.__doc__ or "").partition("----------\n")[2]
    own, *rest = re.split(r"\n(?=Notes\n|Examples\n)", inspect.cleandoc(plot.__doc__ or ""))
    plot.__doc__ = own + common.partition("Examples")[0] + "\n".join(rest)
    return checks_its_options(plot)
