"""A correspondence analysis adds these members to a fit."""

from functools import partial
from pathlib import Path
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from pybiplot._files.atomic import PathLike
from pybiplot._frames.dask.long_counts import cell_totals
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.intake import as_frame
from pybiplot._methods.ca.model import CAModel, fitted_table
from pybiplot._methods.ca.plot import CAMapBuilder, CAPlotOptions
from pybiplot._methods.ca.points import MAPS, SIDES, MapName
from pybiplot._options import (
    check_choice,
    check_count,
    check_random_state,
    checks_its_options,
    lists_its_options,
)
from pybiplot._ordination import Ordination, adds_plot_options
from pybiplot._results import frames, lazy
from pybiplot._results.model import PointsName
from pybiplot._types import (
    Axes,
    DaskFrame,
    Figure,
    LazyTable,
    MatrixLike,
    NewData,
    PerRow,
    Seed,
    Unseen,
)


class CAFit(Ordination):
    """This is the fit that `ca` returns."""

    _model: CAModel
    _map_builder = CAMapBuilder

    @property
    def rows(self) -> pd.DataFrame:
        """Return the rows' principal coordinates, ``dim1, dim2, …``, with the table's labels.

        For long data in a Dask frame they are a Dask frame too, and ``coordinates("rows")`` is not.
        """
        rows = self.coordinates("rows")
        return lazy.one_partition(rows, pd.DataFrame.copy, rows) if self._model.from_dask else rows

    @property
    def test(self) -> pd.DataFrame:
        """Return Pearson's chi-square test of the active table: ``statistic, df, p_value``.

        The hypothesis is that rows and columns are independent; for the raw variant, that every
        column is spread evenly over the rows.
        """
        return self._model.test.frame()

    @checks_its_options
    def simulate_test(self, *, simulations: int = 9999, random_state: Seed = 0) -> pd.DataFrame:
        """Return `test` with a p-value from random tables, which holds for small counts too.

        Random tables keep both margins; for the raw variant, only the columns' totals.

        Parameters
        ----------
        simulations : int, default 9999
        random_state : int, Generator or None, default 0

        Returns
        -------
        DataFrame
            ``statistic, df, p_value, simulations, null_mean, null_variance``.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.ca(pb.datasets.load("caithness")).simulate_test(simulations=999)["p_value"].item()
        0.001
        """
        count = check_count("simulations", simulations, least=2)
        return self._model.test.simulated(count, check_random_state(random_state))

    @property
    def row_masses(self) -> pd.Series:
        """Return each row's weight in the map: 0 for a supplementary one."""
        return self.inertias("rows")["mass"]

    @property
    def column_masses(self) -> pd.Series:
        """Return each column's share of the table's total: 0 for a supplementary one."""
        return self.inertias("columns")["mass"]

    @checks_its_options
    def inertias(self, part: Literal["rows", "columns"] = "rows") -> pd.DataFrame:
        """Return how much each row, or column, weighs and how far it lies from the average.

        Parameters
        ----------
        part : {"rows", "columns"}

        Returns
        -------
        DataFrame
            ``total, mass, distance, inertia, share, quality, supplementary``. The distance is
            from the centroid in all dimensions, and the quality is the kept dimensions' cos².

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.ca(pb.datasets.load("smoke")).inertias("columns")["share"].round(3).tolist()
        [0.577, 0.083, 0.148, 0.192]
        """
        points = self._model.points[part]
        columns = {
            "total": points.totals,
            "mass": points.masses * ~points.supplementary,
            "distance": np.sqrt(points.squared_distances),
            "inertia": points.inertias,
            "share": points.inertias / self.total_inertia,
            "quality": self._part(part).measure().cos2.sum(axis=1),
            "supplementary": points.supplementary,
        }
        return pd.DataFrame(columns, index=points.labels.copy(), copy=True)

    @lists_its_options
    def coordinates(
        self,
        part: PointsName = "rows",
        scaling: Literal["principal", "standard", MapName] = "principal",
    ) -> pd.DataFrame:
        """Return the rows or columns in principal or standard coordinates, or as a map draws them.

        Parameters
        ----------
        part : {"rows", "columns"}
        scaling : str, default "principal"
            "principal", "standard", or a map: "symmetric", "rowprincipal", "colprincipal",
            "symbiplot", "rowgab", "colgab", "rowgreen" or "colgreen".

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.ca(pb.datasets.load("smoke"))
        >>> (fit.coordinates("columns", "rowgreen") ** 2).sum().round(6).tolist()
        [1.0, 1.0]
        """
        check_choice("scaling", scaling, ("principal", "standard", *MAPS))
        if scaling == "principal" or scaling == "standard":
            return super().coordinates(part, scaling)
        check_choice("part", part, SIDES)
        points = self._model.points[part]
        return frames.wide(points.labels, points.mapped(scaling, part, self._model.spectrum.kept))

    @checks_its_options
    def transform(self, new: NewData, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Place new rows on the map as supplementary ones. See `Ordination.transform`."""
        if not is_dask(new):
            return super().transform(new, unseen=unseen)
        # One row's records may lie in several partitions.
        cells = cell_totals(new, self._model.table.long)
        meta = super().coordinates("rows")
        return lazy.one_partition(cells, partial(self.transform, unseen=unseen), meta)

    @checks_its_options
    def transform_columns(self, new: NewData, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Place new columns on the map, like ``columns``.

        Parameters
        ----------
        new : DataFrame or Series
            Counts in the fitted rows, which are matched by label; extra rows are ignored.
        unseen : {"raise", "center"}
            For long data: whether a row label that the fit never saw is an error, or ignored.

        Examples
        --------
        >>> import pybiplot as pb
        >>> smoke = pb.datasets.load("smoke")
        >>> smokers = (smoke.sum(axis=1) - smoke["none"]).rename("any")
        >>> pb.ca(smoke).transform_columns(smokers).index.tolist()
        ['any']
        """
        points, _ = self._model.row_map.new_points("columns", new, unseen)
        return frames.wide(points.labels, points.coordinates)

    @checks_its_options
    def augment(self, data: LazyTable, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Return a copy of `data` with coordinates. A record of long data gets its fitted row's.

        Examples
        --------
        >>> import pybiplot as pb
        >>> housing = pb.datasets.load("housing")
        >>> fit = pb.ca(housing, rows="housing", columns="satisfaction", values="count")
        >>> fit.augment(housing).shape
        (72, 7)
        """
        frame, long = as_frame(data), self._model.table.long
        if long is None or not long.describes(frame):
            return super().augment(frame, unseen=unseen)
        labelled = frame.set_axis(pd.Index(frame[long.rows].to_numpy(), tupleize_cols=False))
        return super().augment(labelled, unseen=unseen).set_axis(frame.index)

    @checks_its_options
    def inverse_transform(
        self, points: MatrixLike | DaskFrame | None = None, *, totals: float | PerRow = None
    ) -> pd.DataFrame:
        """Return the fitted table: the counts, as floats, that the kept dimensions account for.

        Parameters
        ----------
        points : DataFrame or array, optional
            Places on the map, shaped like ``rows``. By default, the fitted rows.
        totals : number, Series or array, optional
            The row total to read each point at; 1 gives profiles. By default the rows' own, if
            `points` is a frame whose labels are all fitted rows, and otherwise the average
            row's. The raw variant needs none, since its map holds the totals.

        Examples
        --------
        >>> import pybiplot as pb
        >>> smoke = pb.datasets.load("smoke")
        >>> pb.ca(smoke, n_components=None).inverse_transform().round().astype(int).equals(smoke)
        True
        """
        return fitted_table(self._model, points, totals)

    @adds_plot_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[CAPlotOptions]) -> Axes:
        """Draw the map of the rows and the columns.

        Here `variables` lists the columns to draw, and ``axes="arrows"`` draws them as arrows.

        Parameters
        ----------
        map : str, default "symmetric"
            The scaling, named as in R's ca; see `coordinates`.
        columns : bool, default True
            Whether to draw the columns.
        column_labels : bool, int or list, optional
            As `labels`, for the columns. By default, up to 40.
        min_contribution : float, optional
            Label only columns that contribute at least this share to the plane; the rest are dots.
        size_labels : bool, default False
            Let a column's label grow with its contribution.
        new_columns : DataFrame, optional
            New columns to add to the map.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.ca(pb.datasets.load("smoke")).plot(map="rowprincipal").get_xlabel()
        'Dimension 1 (87.8%)'
        """
        return self._plot(ax, options)

    @checks_its_options
    def plot_interactive(self, **options: Unpack[CAPlotOptions]) -> Figure:
        return self._plot_interactive(options)

    @checks_its_options
    def report(
        self, path: PathLike, *, interactive: bool | None = None, **options: Unpack[CAPlotOptions]
    ) -> Path:
        return self._report(path, interactive, options)

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        return {f"{side}_inertias": self.inertias(side) for side in SIDES}
