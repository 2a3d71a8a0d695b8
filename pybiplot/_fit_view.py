"""Tools ask a fit through this one interface, and know no family of methods."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pybiplot._arrays import Floats, Integers
from pybiplot._design.labels import RowLabels
from pybiplot._engine.eigen import Spectrum
from pybiplot._errors import DataError, silenced
from pybiplot._frames.columns.coding import Column
from pybiplot._frames.counts.table import CountTable
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.printed_names import Printed
from pybiplot._frames.source import RowSource
from pybiplot._frames.table import Table
from pybiplot._methods.table import METHODS
from pybiplot._options import check_declared
from pybiplot._ordination import Ordination
from pybiplot._plotting.view import Layer
from pybiplot._report.document import Chapter, Request
from pybiplot._report.fit_chapter import fit_chapter
from pybiplot._resampling.resampler import Resampler, other_data
from pybiplot._results import in_survey
from pybiplot._results.associations import Association, associations
from pybiplot._results.described import described_column, row_counts
from pybiplot._results.further import is_nested
from pybiplot._results.map_rows import MapRows, map_rows
from pybiplot._results.narrative import row_names
from pybiplot._results.placer import Placer
from pybiplot._results.shaping import active_names, shapers
from pybiplot._results.whole import Whole
from pybiplot._types import Axes, Figure


@dataclass(frozen=True, eq=False)
class FitView:
    """A finished fit. Its arrays cover the rows on the map, those of weight 0 among them."""

    fit: Ordination

    @classmethod
    def of(cls, fit: Any, tool: str, for_dask: str | None = None) -> "FitView":
        """Refuse what is no fit, and a fit of a Dask frame if there is a way out `for_dask`."""
        if not isinstance(fit, Ordination):
            raise DataError(
                f"{tool} takes a fit, such as pybiplot.explore(data) returns; got "
                f"{type(fit).__name__}. For coordinates of your own, pass "
                "pybiplot.pca(coordinates, scale=None)."
            )
        if for_dask and fit._is_lazy:
            raise DataError(
                f"{tool} needs the rows in memory, and this fit is of a Dask frame. {for_dask}"
            )
        if reason := METHODS[fit._call.method].refuses.get(tool):
            raise DataError(f"{tool} takes no fit of {fit._call.method}. {reason}")
        return cls(fit)

    @property
    def source(self) -> RowSource:
        return self.fit._model.source

    @property
    def coordinates(self) -> Floats:
        """Return the rows in the kept dimensions."""
        return self.fit._model.row_map.coordinates

    @property
    def weights(self) -> Floats:
        """Return the rows' weights or masses."""
        return self.fit._model.row_map.weights

    @property
    def drawn(self) -> MapRows:
        """Return the rows in the dimensions that a plot can draw."""
        return map_rows(self.fit)

    @property
    def frequencies(self) -> Floats:
        """Return how many times each row counts. A mass is no frequency: such a row counts once."""
        return self.weights if self.drawn.are_frequencies else (self.weights > 0).astype(float)

    @property
    def spectrum(self) -> Spectrum:
        return self.fit._model.spectrum

    @property
    def table(self) -> Table | None:
        """Return the rows' typed columns, if they have any."""
        return self.fit._model.row_map.typed

    @property
    def counts(self) -> CountTable | None:
        """Return the table of a map whose rows and columns are alike, as in `ca`."""
        return self.fit._model.counts

    @property
    def row_counts(self) -> Floats:
        """Return how many cases each row stands for in a description."""
        return row_counts(self.fit._model)

    @property
    def head_counts(self) -> Floats:
        """Return what each row adds to a group's size: its cases, or 1 for a respondent."""
        return self.row_counts if self.source.sampling is None else (self.weights > 0) * 1.0

    @property
    def guides(self) -> list[pd.Series]:
        """Return the groups or explanatory variables that the map was fitted to."""
        return self.fit._model.guides()

    @property
    def mapped_names(self) -> list[Hashable]:
        """Return those of the table's active columns."""
        return active_names(self.fit._model)

    def shapers(self, frame: pd.DataFrame | None = None) -> set[Hashable]:
        """Return which columns shaped the map: of a frame with its rows, or else of its table."""
        return shapers(self.fit._model, frame)

    def units_behind(self, keys: pd.Index | pd.DataFrame) -> Floats:
        """Return how many independent units of a survey some points rest on."""
        return in_survey.units_behind(self.fit._model, keys)

    def described(self, series: pd.Series) -> tuple[Column, str | None]:
        """Return a column as a description reads it, and why it is of no use there, if so."""
        return described_column(self.fit._model, series)

    @property
    def row_names(self) -> pd.Index:
        """Return what sentences call the rows."""
        return row_names(self.fit._model)

    @property
    def printed(self) -> Printed:
        """Return what the fit's tables ask to have printed for their columns and levels."""
        return self.fit._call.names

    def plot(self, ax: Axes | None, options: Any, added: Sequence[Layer]) -> Axes:
        """Draw the fit's map, with the layers that a tool has `added`."""
        check_declared("plot", self.fit._map_kind.options, options)
        return self.fit._plot(ax, options, added)

    def caption(self, options: Any, added: Sequence[Layer]) -> str:
        check_declared("caption", self.fit._map_kind.options, options)
        return self.fit._caption(options, added)

    def plot_interactive(self, options: Any, added: Sequence[Layer]) -> Figure:
        check_declared("plot_interactive", self.fit._map_kind.options, options)
        return self.fit._plot_interactive(options, added)

    def chapter(
        self,
        request: Request,
        options: Any,
        added: Sequence[Layer],
        more: Sequence[pd.DataFrame] = (),
    ) -> Chapter:
        """Return the fit's part of a report, with `more` columns that have the map's rows."""
        check_declared("report", self.fit._map_kind.options, options)
        return fit_chapter(self.fit, request, options, added, more)

    @property
    def placer(self) -> Placer:
        return self.fit._placer

    def points_of(self, frame: pd.DataFrame, unseen: str) -> Floats:
        """Return the coordinates that the fit's `augment` gives each row, with NaN for none."""
        return self.fit._points_of(frame, unseen)

    def positions_of(self, frame: pd.DataFrame) -> Integers:
        """Return where a frame's rows are on the map, by their labels, with -1 for none."""
        return self.fit._positions_of(RowLabels.of(frame))

    def associations(self, points: Floats) -> list[Association]:
        """Return the typed columns' regressions on other points of the same rows."""
        return associations(self.fit._model, points)

    def whole(self) -> Whole:
        """Return the rows in every dimension, where the fit can give those."""
        with silenced():  # the fit has warned already
            return self.fit._model.whole()

    @property
    def is_cut(self) -> bool:
        """Return whether a higher `n_components` would add more of the inertia to the same map."""
        model, call = self.fit._model, self.fit._call
        nested = model.has_shares and is_nested(self.fit)
        return nested and call.options["n_components"] == model.n_components

    def resampler(self, tool: str, data: Any) -> Resampler:
        """Return what repeats the fit's analysis, once it has checked that these are its data."""
        resampler = self.fit._resampler(tool)
        if not is_dask(data):
            resampler.take(self.fit._call.prepared(data))
        elif self.counts is None:  # of long data, the fit holds the whole table
            raise other_data("they are a Dask frame")
        return resampler

    def labels_beside(self, other: "FitView") -> tuple[RowLabels, RowLabels]:
        """Return the labels by which two fits' rows are matched.

        If either had none, and rows were dropped, those are their places in the input.
        """
        ours, theirs = self.source, other.source
        whole = all(len(own.index) == own.n_given for own in (ours, theirs))
        if whole or (ours.labels.given and theirs.labels.given):
            return ours.labels, theirs.labels
        first, second = (RowLabels(pd.Index(own.input_positions), True) for own in (ours, theirs))
        return first, second
