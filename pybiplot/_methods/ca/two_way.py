"""These members are shared by the fits that map a table's rows and columns alike."""

from pathlib import Path
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from pybiplot._files.atomic import PathLike
from pybiplot._methods.ca.log_ratios import LRAModel
from pybiplot._methods.ca.model import CAModel
from pybiplot._methods.ca.plot import TWO_WAY_MAP, CAPlotOptions
from pybiplot._methods.ca.points import MAPS, SIDES, MapName
from pybiplot._options import (
    check_choice,
    checks_its_options,
    lists_its_options,
)
from pybiplot._ordination import Ordination, adds_plot_options
from pybiplot._results import frames
from pybiplot._results.model import PointsName
from pybiplot._types import (
    Axes,
    Figure,
    NewData,
    TableLike,
    Unseen,
)


class TwoWayFit(Ordination):
    """This is the base of the fits of `ca` and `lra`."""

    _model: CAModel | LRAModel
    _map_kind = TWO_WAY_MAP

    @property
    def row_masses(self) -> pd.Series:
        """Return each row's weight in the map: 0 for a supplementary one."""
        return self.inertias("rows")["mass"]

    @property
    def column_masses(self) -> pd.Series:
        """Return each column's mass, usually its share of the total: 0 for a supplementary one."""
        return self.inertias("columns")["mass"]

    @checks_its_options
    def inertias(self, part: Literal["rows", "columns"] = "rows") -> pd.DataFrame:
        """Return how much each row, or column, weighs and how far it lies from the average.

        Parameters
        ----------
        part : {"rows", "columns"}
            Whose inertias.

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
            Whose coordinates.
        scaling : str, default "principal"
            "principal", "standard", or a map: "symmetric", "rowprincipal", "colprincipal",
            "symbiplot", "rowgab", "colgab", "rowgreen" or "colgreen".

        Notes
        -----
        Standard coordinates are principal ones over the singular value. "symmetric" has both sets
        in principal coordinates, and "symbiplot" both in standard ones times the root of the
        singular value. The "row" maps have principal rows, with the columns' standard coordinates
        times 1, their masses ("rowgab") or the roots of those ("rowgreen"). The "col" maps swap the
        sets.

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
        points = self._model.row_map.new_points("columns", new, unseen)
        return frames.wide(points.labels, points.coordinates)

    @adds_plot_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[CAPlotOptions]) -> Axes:
        """Draw the map of the rows and the columns.

        Here `variables` lists the columns to draw, and ``axes="arrows"`` draws them as arrows.
        Columns under `min_contribution` stay, as dots without labels.

        Parameters
        ----------
        map : str, default "symmetric"
            The scaling, named as in R's ca; see `coordinates`.
        columns : bool, default True
            Whether to draw the columns.
        column_labels : bool, int or list, optional
            As `labels`, for the columns. By default, up to 40.
        size_labels : bool, default False
            Let a column's label grow with its contribution.
        new_columns : DataFrame, optional
            New columns to add to the map.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.ca(pb.datasets.load("smoke")).plot(map="rowprincipal").get_xlabel()
        'CA1 (87.8%)'
        """
        return self._plot(ax, options)

    @checks_its_options
    def plot_interactive(self, **options: Unpack[CAPlotOptions]) -> Figure:
        return self._plot_interactive(options)

    @checks_its_options
    def report(
        self,
        path: PathLike,
        *,
        interactive: bool | None = None,
        metadata: TableLike | None = None,
        **options: Unpack[CAPlotOptions],
    ) -> Path:
        return self._report(path, interactive, metadata, options)

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        return {f"{side}_inertias": self.inertias(side) for side in SIDES}
