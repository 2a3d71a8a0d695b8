"""This is the call of detrended correspondence analysis, with its fit and its plots."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

from pybiplot._errors import DataError, Notes, listed
from pybiplot._files.atomic import PathLike
from pybiplot._frames.counts.long import long_form
from pybiplot._frames.counts.table import CountOptions, prepare_counts
from pybiplot._frames.counts.wide import MissingCounts
from pybiplot._frames.dask.long_counts import cell_totals
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._methods.ca.dca_model import DCAModel, DetrendedRows
from pybiplot._methods.ca.plot import DETRENDED_MAP, ColumnPlotOptions
from pybiplot._methods.ca.result import CountsFit
from pybiplot._methods.table import METHODS
from pybiplot._options import check_components, checks_its_options
from pybiplot._ordination import adds_plot_options
from pybiplot._plotting.charts import BLUE
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.scene import Axis, Scene
from pybiplot._plotting.scree import bar_chart
from pybiplot._results import summary
from pybiplot._results.call import Call
from pybiplot._types import Axes, Figure, LazyTable, Names, TableLike


@checks_its_options
def dca(
    table: LazyTable,
    *,
    n_components: int | None = 2,
    supplementary_rows: Names = None,
    missing: MissingCounts = "raise",
    rows: Hashable | None = None,
    columns: Hashable | None = None,
    values: Hashable | None = None,
) -> "DCAFit":
    """Map a table of counts along its gradients, by detrended correspondence analysis (DCA).

    It is `ca` without the arch, and with axes in standard deviations (SD) of turnover: a species
    appears, peaks and vanishes over about 4 SD. It follows vegan's decorana with its defaults.

    Parameters
    ----------
    table : DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        Sites by species. A sparse table is never made dense.
    n_components : int or None, default 2
        At most 4, which None keeps.
    supplementary_rows, missing, rows, columns, values
        As for `ca`.

    Returns
    -------
    DCAFit
        With `axis_lengths` besides. A row, old or new, lies at the average of the ``columns``,
        weighted by its counts.

    Notes
    -----
    Each axis is the leading one of a CA in which the rows' scores lose their running means over 26
    segments of each earlier axis. It is then rescaled four times, so that the variance of the
    columns' scores within a row is about 1 all along it. The origin is the rows' weighted mean.
    Rare species are not downweighted.

    The eigenvalues are decorana's ``evals`` (not its "Decorana values"): the variance of the
    rows' scores over that of the columns'. They need not decrease, and do not add up, so
    ``proportion``, ``cumulative`` and ``quality`` are NaN. Since the axes are correlated, a cos² is
    what an axis adds to the earlier ones, in a linear regression of the point's profile.
    `inverse_transform` reads that regression. A contribution is a point's share of its own set's
    variance.

    If the table falls into blocks that share hardly any counts, an axis only separates them, and
    has no length in SD. A warning says so.

    decorana stops at a residual of 5 × 10⁻⁶, so its result depends on the order of the columns;
    this iterates to 10⁻¹¹. A small error can move a row into another segment, which changes the
    later axes by far more: on dune, mite, BCI and GlobalPatterns, scores differ from vegan 2.6-4's
    by up to 10⁻⁴ of the largest on the first axis, and 10⁻² on later ones. So
    `pybiplot.r.crosscheck` allows each axis three times the most that six shuffles of the columns
    move decorana's own, and at least 10⁻⁴. An axis on which that passes 5% is not compared, nor are
    the later ones. In a tiny or disconnected table, rounding may decide decorana's segments or an
    axis's direction, and the two can disagree.

    References
    ----------
    Hill, M. O. and Gauch, H. G. (1980). Detrended correspondence analysis: an improved ordination
    technique. Vegetatio 42, 47–58.

    Examples
    --------
    >>> import pybiplot as pb
    >>> pb.dca(pb.datasets.load("dune")).axis_lengths.round(2).tolist()
    [3.7, 3.12]
    """
    call, notes = Call.of(dca, locals()), Notes()
    n_components, long = check_components(n_components), long_form(rows, columns, values)
    options = CountOptions(long=long, missing=missing, supplementary_rows=supplementary_rows)
    lazy = is_dask(table)
    table = cell_totals(table, long).compute() if lazy else table
    solved = DetrendedRows(prepare_counts(table, options, notes), n_components, notes)
    if not all(solved.rescaled):
        notes.warn(_about_blocks(solved))
    return DCAFit(DCAModel(solved, lazy), call, notes)


def _about_blocks(solved: DetrendedRows) -> str:
    """Return the warning, which names the rows on the smaller side of the widest gap."""
    dim, active = solved.rescaled.index(False), solved.weights > 0
    scores = solved.coordinates[active, dim]
    ordered = np.sort(scores)
    low = scores <= ordered[np.diff(ordered).argmax()]
    apart = solved.source.index[active][low if low.mean() <= 0.5 else ~low]
    return (
        f"The rows {listed(apart)} share hardly any counts with the others. DCA{dim + 1} only "
        "separates such blocks: it was not rescaled, and its length is not in SD. Map each block "
        "by itself."
    )


class DCAFit(CountsFit):
    """This is the `Ordination` that `dca` returns."""

    _model: DCAModel
    _map_kind = DETRENDED_MAP

    @property
    def axis_lengths(self) -> pd.Series:
        """Return the range of the active rows along each axis, in standard deviations."""
        return self._model.tables()["axis_lengths"].set_index("dim")["axis_length"].copy()

    @property
    def eigenvalues(self) -> pd.DataFrame:
        """Return ``dim, eigenvalue, proportion, cumulative``, where the last two are NaN."""
        return super().eigenvalues.assign(proportion=np.nan, cumulative=np.nan)

    @cached_property
    def _account(self) -> summary.Account:
        """Return the account without the shares of the axes and of the columns."""
        tables = self._model.shown_tables()
        axes = self.eigenvalues[["dim", "eigenvalue"]].merge(tables.pop("axis_lengths"))
        whole = summary.account(self._model, self._call, self._notes)
        return replace(whole, tables={"axes": axes, **tables})

    @adds_plot_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[ColumnPlotOptions]) -> Axes:
        """Draw the rows and the columns, in standard deviations.

        Here `variables` lists the columns to draw. Columns under `min_contribution` stay, as dots.

        Parameters
        ----------
        columns : bool, default True
            Whether to draw the columns.
        column_labels : bool, int or list, optional
            As `labels`, for the columns. By default, up to 40.
        size_labels : bool, default False
            Let a column's label grow with its contribution.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.dca(pb.datasets.load("dune")).plot().get_xlabel()
        'DCA1'
        """
        return self._plot(ax, options)

    @checks_its_options
    def plot_interactive(self, **options: Unpack[ColumnPlotOptions]) -> Figure:
        return self._plot_interactive(options)

    @checks_its_options
    def report(
        self,
        path: PathLike,
        *,
        interactive: bool | None = None,
        metadata: TableLike | None = None,
        **options: Unpack[ColumnPlotOptions],
    ) -> Path:
        return self._report(path, interactive, metadata, options)

    @checks_its_options
    def plot_scree(
        self,
        *,
        parallel: pd.DataFrame | None = None,
        broken_stick: bool = False,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw the eigenvalues themselves, since they are no shares of the inertia.

        Parameters
        ----------
        parallel, broken_stick
            Both are refused, for the same reason.
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.
        """
        from pybiplot._plotting.static.draw import draw

        if parallel is not None or broken_stick:
            reason = METHODS["dca"].refuses["parallel_analysis"]
            raise DataError(f"A fit of dca has no line of noise, and no broken stick. {reason}")
        return draw(self._scree, ax)

    def _scree(self, medium: Medium) -> Scene:
        values = self._model.spectrum.kept
        colors = np.full(len(values), BLUE)
        return bar_chart(values, colors, "{:.3f}", "Dimension", Axis("Eigenvalue"), medium, [])

    def _report_charts(self, dims: list[int]) -> dict[str, Callable[[Medium], Scene]]:
        return super()._report_charts(dims) | {"Scree plot": self._scree}
