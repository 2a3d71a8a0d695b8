"""These members of a fit give numbers and frames."""

import copy
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Literal, Self, cast

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._design.labels import RowLabels, positions_of
from pybiplot._errors import DataError, Notes, counted, listed, warn
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.intake import as_frame
from pybiplot._options import check_choice, checks_its_options, lists_its_options
from pybiplot._results import associations, frames, in_survey, lazy, shaping, summary
from pybiplot._results.call import Call
from pybiplot._results.frames import check_dims, read_points
from pybiplot._results.model import Model, PartName, PointsName
from pybiplot._results.outliers import of_fitted_rows
from pybiplot._results.parts import Part
from pybiplot._results.placer import Placer, with_columns, with_gaps
from pybiplot._results.procedure import SOFTWARE, procedure, with_references
from pybiplot._results.rows import SummedRows
from pybiplot._results.scalings import column_factors, row_factors
from pybiplot._results.wide_table import sizes_of, wide_table
from pybiplot._types import DaskFrame, Dims, LazyTable, MatrixLike, NewData, Unseen


class Fit:
    """A fitted map: its coordinates, measures of fit, and the placing of new rows.

    Every frame is the caller's own copy.
    """

    _model: Model
    _call: Call
    _notes: tuple[str, ...]  # the warnings of the call

    def __init__(self, model: Model, call: Call, notes: Notes) -> None:
        if call.names:
            model = copy.copy(model)
            model.printed = call.names
        vars(self).update(_model=model, _call=call, _notes=tuple(notes.messages))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_parts"}

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A fit is immutable: {name!r} cannot be set.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"A fit is immutable: {name!r} cannot be deleted.")

    @cached_property
    def _parts(self) -> dict[str, Part]:
        return {}

    @property
    def _is_lazy(self) -> bool:
        """Return whether the data are a Dask frame, so that "rows" holds only a sample."""
        return self._model.source.partitions is not None

    def _with_call(self, **changes: Any) -> Self:
        """Return the same fit, with some fields of its call replaced."""
        return type(self)(self._model, replace(self._call, **changes), Notes(self._notes))

    def _with_tables(self, tables: dict[str, pd.DataFrame]) -> Self:
        """Return the same fit, whose summary, report and exports have more tables."""
        model = copy.copy(self._model)
        model.extras = {**model.extras, **tables}
        return type(self)(model, self._call, Notes(self._notes))

    @cached_property
    def _placer(self) -> Placer:
        rows = self._model.row_map
        return Placer(rows.schema, rows.projector)

    def _local(self) -> Self:
        return lazy.detached(self, self._model)

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        """Return the method's own frames that are exported, but are too long for a summary."""
        return {}

    def _part(self, name: str) -> Part:
        if name not in self._parts:
            part = self._model.parts()[name]()
            part = part or frames.empty_part(name, self._model.n_components)
            if self._model.source.sampling and isinstance(part.keys, pd.DataFrame):
                part = replace(part, keys=in_survey.with_respondents(self._model, part.keys))
            self._parts[name] = part
        return self._parts[name]

    @property
    def eigenvalues(self) -> pd.DataFrame:
        """Return the explained variance: ``dim, eigenvalue, proportion, cumulative``."""
        return frames.eigenvalues(self._model)

    @property
    def spectrum(self) -> pd.Series:
        """Return every eigenvalue that the solver found: at least the kept ones, by dimension."""
        found = self._model.spectrum.found
        index = pd.RangeIndex(1, len(found) + 1, name="dim")
        return pd.Series(found, index=index, name="eigenvalue", copy=True)

    @property
    def total_inertia(self) -> float:
        """Return the sum of all eigenvalues, found or not: the denominator of ``proportion``."""
        return float(self._model.spectrum.total)

    @property
    def rows(self) -> pd.DataFrame:
        """Return the rows' principal coordinates, ``dim1, dim2, …``, with the input's index."""
        return self.coordinates("rows")

    @property
    def columns(self) -> pd.DataFrame:
        """Return the columns' coordinates or coefficients, for the methods that have them."""
        return self.coordinates("columns")

    @property
    def levels(self) -> pd.DataFrame:
        """Return one point per observed category: ``variable, level, count, dim1, …``."""
        return self.coordinates("levels")

    @property
    def level_means(self) -> pd.DataFrame:
        """Return the mean of each level's rows: ``variable, level, count, dim1, …``."""
        return associations.level_means(self._model)

    @property
    def test_values(self) -> pd.DataFrame:
        """Return how many standard errors each level's mean lies from the centre, like ``levels``.

        Beyond ±1.96 it is significant at 5%, but for a column that shaped the map it only ranks.
        Under a `Survey` it is the normal deviate with the p-value of ``svyttest``.
        """
        return associations.test_values(self._model)

    @property
    def correlations(self) -> pd.DataFrame:
        """Return each numeric column's correlation with each dimension: ``dim1, dim2, …``."""
        return associations.correlations(self._model)

    @cached_property
    def _trajectories(self) -> pd.DataFrame:
        return frames.paths(self._model.column_map.trajectories(), range(self._model.n_components))

    @property
    def trajectories(self) -> pd.DataFrame:
        """Return the numeric columns' paths, ``variable, value, dim1, …``, dense enough to draw."""
        return self._trajectories.copy()

    @cached_property
    def _variables(self) -> pd.DataFrame:
        return frames.variables(self._model)

    @property
    def variables(self) -> pd.DataFrame:
        """Return one row per input column: its metric and why, its share, and its predictivity.

        Notes
        -----
        The columns are ``variable, dtype, metric, scale, weight, reason, inertia, share,
        predictivity``. The scale is the divisor, or 1 where none applies. The predictivity is the
        share of a column's inertia that reading it off the kept dimensions recovers. A
        supplementary column has no inertia or share. One that was left out has no metric, and a
        ``reason``.
        """
        return self._variables.copy()

    @property
    def code(self) -> str:
        """Return the call that gives this fit, as an expression in ``pb``, ``pd`` and ``data``.

        Options at their defaults are left out. What "auto" or `explore` chose is spelled out, so
        that the call keeps its numbers. A function of your own appears by its name.

        Notes
        -----
        A Series or array is written out in full. A lambda appears as ``your_function``, and a
        generator that `mds` found already used as ``your_generator``.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.biplot(pb.datasets.load("dune_env"), metrics="gower", supplementary=["A1"]).code
        'pb.biplot(data, metrics="gower", supplementary=["A1"])'
        """
        return self._call.code(self._model.source.labels.given)

    def refit(self, data: LazyTable | MatrixLike, **changes: object) -> Self:
        """Return the fit of the same call on other data, or with some options changed.

        Parameters
        ----------
        data
            What the method takes first. A Series that was given as an option is aligned with it.
        **changes
            Options of the method, in place of the earlier ones.

        Notes
        -----
        A column name means the new data's column, and an array is matched by position. A seed that
        was drawn is kept. So is the method that `explore` chose, but "auto" reads the new values.

        Examples
        --------
        >>> import pybiplot as pb
        >>> env = pb.datasets.load("dune_env")
        >>> pb.biplot(env, metrics="gower").refit(env.head(12), n_components=3).code
        'pb.biplot(data, n_components=3, metrics="gower")'
        """
        return self._call.repeat(data, changes)

    @lists_its_options
    def coordinates(
        self, part: PointsName = "rows", scaling: Literal["principal", "standard"] = "principal"
    ) -> pd.DataFrame:
        """Return a part of the map, in principal or standard coordinates.

        Parameters
        ----------
        part : {"rows", "columns", "levels", "trajectories"}
            Whose coordinates.
        scaling : {"principal", "standard"}
            Standard coordinates are the principal ones over the root of their eigenvalue.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.biplot(pb.datasets.load("dune_env"))
        >>> (fit.coordinates("rows", scaling="standard") ** 2).sum().round(6).tolist()
        [1.0, 1.0]
        """
        valid = [name for name in self._model.parts() if name != "variables"]
        check_choice("part", part, [*valid, "trajectories"])
        check_choice("scaling", scaling, ("principal", "standard"))
        roots = np.sqrt(self._model.spectrum.kept)
        if part == "trajectories":
            frame = self.trajectories
            if scaling == "standard":
                frame[frames.dim_names(len(roots))] /= roots
            return frame
        if part == "rows" and self._is_lazy:
            rows = lazy.for_fitted_rows(self._model, _placed)
            return rows if scaling == "principal" else rows / roots
        points = self._part(part)
        if scaling == "principal":
            return frames.wide(points.keys, points.coordinates)
        standard = points.coordinates / roots if points.standard is None else points.standard
        return frames.wide(points.keys, standard)

    def _in_biplot_scaling(self, part: PointsName, scaling: str) -> pd.DataFrame:
        """Return a part as a biplot draws it, where the part "columns" holds coefficients."""
        frame, kept = Fit.coordinates(self, part), self._model.spectrum.kept
        factors = (column_factors if part == "columns" else row_factors)(scaling, kept)
        names = frames.dim_names(len(kept))
        return frame.assign(
            **{name: frame[name] * by for name, by in zip(names, factors, strict=True)}
        )

    @lists_its_options
    def tidy(self, part: PartName = "rows") -> pd.DataFrame:
        """Return a part as a long frame, with one row per point and dimension.

        Parameters
        ----------
        part : {"rows", "columns", "levels", "variables"}
            For "variables", the coordinate is the column's inertia along the dimension. A map of
            groups also has "centroids".

        Returns
        -------
        DataFrame
            ``label`` (or ``variable, level``), ``dim, coordinate, cos2, contribution,
            supplementary``.

        Notes
        -----
        These are `biplot`'s measures; another method's notes say where it differs. A row's cos² is
        the dimension's share of its squared distance from the centroid, or 0 at the centroid, and
        its contribution is weight × coordinate² / eigenvalue. A variable's cos² is the dimension's
        share of its inertia, and its contribution is its share of the eigenvalue. A level's cos² is
        the squared correlation with its indicator, and the levels share their column's contribution
        in proportion to count × coordinate². Supplementary points contribute 0.

        Examples
        --------
        >>> import pybiplot as pb
        >>> long = pb.biplot(pb.datasets.load("dune_env")).tidy("rows")
        >>> long.groupby("dim")["contribution"].sum().round(6).tolist()
        [1.0, 1.0]
        """
        check_choice("part", part, self._model.parts())
        if part == "rows" and self._is_lazy:
            return lazy.for_fitted_rows(self._model, _measured)
        return frames.long(self._part(part))

    @lists_its_options
    def table(self, part: PartName, *, dims: Dims | None = None) -> pd.DataFrame:
        """Return the wide table that papers print, with one row per point.

        Parameters
        ----------
        part : {"rows", "columns", "levels", "variables"}
            As for `tidy`, whose numbers these are. A map of groups also has "centroids".
        dims : int or list of int, optional
            By default, all that were kept.

        Returns
        -------
        DataFrame
            ``label`` (or ``variable, level``), ``count`` or ``mass``, and then for each dimension
            ``dim1, dim1_contribution, dim1_cos2``, with ``dim1_test_value`` for levels.

        Notes
        -----
        Rows, and the columns of a table of counts, have a mass: their share of the whole weight.
        Any other point has a count: the weight of the rows that have that level, group or value.
        Test values are NaN if the row weights add up to no sample size.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.ca(pb.datasets.load("smoke")).table("columns", dims=1).round(3)
            label   mass   dim1  dim1_contribution  dim1_cos2
        0    none  0.316  0.393              0.654      0.994
        1   light  0.233 -0.099              0.031      0.327
        2  medium  0.321 -0.196              0.166      0.982
        3   heavy  0.130 -0.294              0.150      0.684
        """
        check_choice("part", part, self._model.parts())
        chosen, tests = check_dims(dims, self._model.n_components), None
        if part == "rows" and self._is_lazy:
            total = cast(SummedRows, self._model.row_map).table.total
            return lazy.for_fitted_rows(self._model, partial(_tabled, dims=chosen, total=total))
        points = self._part(part)
        if part == "levels":
            tests = frames.wide(points.keys, np.nan * points.coordinates)
            with suppress(DataError):
                tests = self.test_values
        return wide_table(points, sizes_of(self._model, part, points), chosen, tests)

    def methods(self) -> str:
        """Return a paragraph for a manuscript's methods, and below it the works that it cites.

        It tells the size of the data, what was left out or filled in, each column's metric, scale
        and weight, the analysis, and this version of pybiplot. It cannot know what was done to the
        data before the call.

        Examples
        --------
        >>> import pybiplot as pb
        >>> print(pb.pca(pb.datasets.load("usarrests")).methods())
        The analysis took 50 rows and 4 columns (all numeric). The values were centred, with every
        column divided by the standard deviation. ...
        """
        return summary.Text(with_references(f"{procedure(self._model, self._call)} {SOFTWARE}"))

    def glance(self) -> pd.DataFrame:
        """Return the fit in one row. ``quality`` is the kept dimensions' share of the inertia.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.biplot(pb.datasets.load("dune_env")).glance()[["method", "n_rows", "n_columns"]]
           method  n_rows  n_columns
        0  biplot      20          5
        """
        model = self._model
        record = {
            "method": self._call.method,
            "n_rows": model.source.n_rows,
            "n_columns": model.n_columns,
            "n_components": model.n_components,
            "total_inertia": self.total_inertia,
            "quality": float(model.spectrum.kept.sum()) / self.total_inertia,
        }
        record |= model.glance()
        if mds := model.mds:
            record |= {"criterion": mds.method, "stress": mds.stress, "n_starts": len(mds.stresses)}
        return pd.DataFrame([record])

    @checks_its_options
    def transform(self, new: NewData, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Place new rows on the map, using only what was learned at the fit.

        Parameters
        ----------
        new : DataFrame
            Columns are matched by name, and extra ones are ignored. Missing cells follow the
            fit's rule.
        unseen : {"raise", "center"}
            Whether a level that the fit never saw is an error, or counts as missing.

        Examples
        --------
        >>> import pybiplot as pb
        >>> env = pb.datasets.load("dune_env")
        >>> pb.biplot(env.iloc[:18]).transform(env.iloc[18:]).index.tolist()
        [19, 20]
        """
        return self._placer.transform(new, unseen)

    @checks_its_options
    def outliers(self, new: NewData | None = None, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Return how far each row lies from the fitted ones, on the map and off it, and why.

        Parameters
        ----------
        new : DataFrame, optional
            Rows as for `transform`. By default, the fitted ones. A Dask frame stays lazy.
        unseen : {"raise", "center"}
            As for `transform`.

        Returns
        -------
        DataFrame
            ``on_map``, Mahalanobis's distance from the centre in the kept dimensions; ``off_map``,
            the distance from those dimensions; ``outlier``, which is true of about 1% of ordinary
            new rows; and ``variable``, the column most to blame.

        Notes
        -----
        These are the score and orthogonal distances of Hubert, Rousseeuw and Vanden Branden's
        "ROBPCA", on the fit's own map. Each has a limit that 0.5% of new rows should pass. It is
        estimated from the tail of the fitted rows' distances, allowing for each row's pull on the
        map; so in a small table fewer of the fitted rows pass it. Gross errors, in up to a tenth
        of the rows, count neither there nor in the centre and covariance.

        Where the distance is a sum over columns, a number is also an outlier if it lies at least
        three times as far from its column's median as any ordinary fitted one. That finds what
        "rank" would clip, and what a worse error in the same column would hide.

        ``variable`` has the largest part of ``off_map``. For an outlier it holds such a number, or
        else is the column whose change alone would bring the row back most. Under a whole-row
        distance it is where the row differs most from its nearest fitted one. It is missing for
        a given matrix, or a distance function of your own.

        A row with gaps is measured off the map in the columns that it has. ``off_map`` is 0 if
        the map has every dimension, or if a distance that is not Euclidean makes its square
        negative. On a map of least stress it is the root mean square error of the row's
        dissimilarities.

        Examples
        --------
        >>> import pybiplot as pb
        >>> iris = pb.datasets.load("iris").drop(columns="species")
        >>> new = iris.head(2).assign(petal_width=[0.2, 2.0])
        >>> pb.pca(iris).outliers(new).query("outlier")["variable"].to_dict()
        {1: 'petal_width'}
        """
        return self._outliers(new, unseen)

    def _outliers(self, new: Any, unseen: str, explanatory: Any = None) -> pd.DataFrame:
        rows = self._model.row_map
        if new is not None:
            return self._placer.outliers(rows.screen, new, unseen, explanatory)
        if not self._is_lazy:
            return of_fitted_rows(rows).frame
        judge = partial(self._placer.outliers, rows.screen, unseen="center")
        return lazy.for_fitted_rows(self._model, lambda _, frame, __: judge(frame))

    @checks_its_options
    def inverse_transform(self, points: MatrixLike | DaskFrame | None = None) -> pd.DataFrame:
        """Read the original columns off the map, in their own units and dtypes.

        Parameters
        ----------
        points : DataFrame or array, optional
            Places on the map, one per row, shaped like ``rows``. By default, the fitted rows.

        Notes
        -----
        Integers are rounded, and dates to the finest unit in the data. "sqrt_l1" gives an observed
        value. Constant columns come back; identifiers and weights cannot.

        Examples
        --------
        >>> import pybiplot as pb
        >>> env = pb.datasets.load("dune_env")
        >>> read = pb.biplot(env, n_components=None).inverse_transform()
        >>> read["Management"].equals(env["Management"])
        True
        """
        points = self.rows if points is None and self._is_lazy else points
        if is_dask(points):
            return lazy.for_each_partition(points, self._local().inverse_transform)
        if points is None:
            rows = self._part("rows")
            return self._model.column_map.predict(rows.coordinates, rows.keys.copy())
        return self._model.column_map.predict(*read_points(points, self._model.n_components))

    @checks_its_options
    def augment(self, data: LazyTable, *, unseen: Unseen = "raise") -> pd.DataFrame:
        """Return a copy of `data` with the coordinates added as columns.

        Data with the fitted columns are placed as by `transform`. Other data, such as notes on
        the same rows, are matched with ``rows`` by index, or by position if either has none. A row
        that is not on the map gets NaN.

        Parameters
        ----------
        data : DataFrame
            The rows to place or to match.
        unseen : {"raise", "center"}
            As for `transform`.

        Examples
        --------
        >>> import pybiplot as pb
        >>> env = pb.datasets.load("dune_env")
        >>> pb.biplot(env).augment(env).columns[-3:].tolist()
        ['Manure', 'dim1', 'dim2']
        """
        if is_dask(data):
            return lazy.for_each_partition(data, partial(self._local().augment, unseen=unseen))
        frame, names = as_frame(data), frames.dim_names(self._model.n_components)
        return with_columns(frame, dict(zip(names, self._points_of(frame, unseen).T, strict=True)))

    def _points_of(self, frame: pd.DataFrame, unseen: str) -> Floats:
        """Return the coordinates that `augment` gives each row."""
        if self._model.row_map.accepts(frame):
            rows, points, _ = self._placer.locate(frame, unseen)
            return with_gaps(points, rows.kept)
        positions = self._positions_of(RowLabels.of(frame))
        return with_gaps(self._part("rows").coordinates[positions[positions >= 0]], positions >= 0)

    def _positions_of(self, theirs: RowLabels) -> np.ndarray:
        """Return where some rows are on the map, or -1."""
        if self._is_lazy:
            raise DataError("The data lack the fitted columns. Join them with the lazy fit.rows.")
        source, index = self._model.source, theirs.index
        positions = positions_of(index, source.index)
        if not (theirs.given and source.labels.given) and len(index) in (
            source.n_given,
            source.n_rows,
        ):
            positions = np.full(len(index), -1)
            positions[source.positions_in(theirs, "data")] = np.arange(source.n_rows)
        if positions is None or (positions < 0).all():
            raise DataError(
                "The data have neither the fitted columns nor row labels that match the fit's "
                "one to one, so there is no way to give them coordinates."
            )
        if (positions < 0).any():
            absent = index[positions < 0]
            warn(f"{counted(len(absent), 'row')} not on the map got NaN: {listed(absent)}.")
        return positions

    @checks_its_options
    def axes(
        self,
        kind: Literal["predictive", "interpolative"] = "predictive",
        *,
        dims: Dims | None = None,
    ) -> pd.DataFrame:
        """Return calibrated tick marks at round values: ``variable, value, dim1, …``.

        Parameters
        ----------
        kind : {"predictive", "interpolative"}
            A predictive tick marks where its value is read: along the line through the tick, at
            right angles to the line from the origin. Interpolative ticks add up to a row.
        dims : list of int, optional
            The dimensions of the map to calibrate for. By default, all that were kept.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.biplot(pb.datasets.load("dune_env")).axes()["value"].tolist()
        [4.0, 6.0, 8.0, 10.0]
        """
        chosen = check_dims(dims, self._model.n_components)
        return frames.paths(self._model.column_map.axes(kind, chosen), chosen)

    def describe(self) -> pd.DataFrame:
        """Return what each dimension means, as FactoMineR's dimdesc does, the strongest first.

        Returns
        -------
        DataFrame
            ``dim, variable, level, statistic, value, p_value``. A number has its "correlation"
            with the dimension. A categorical column has "eta2", the share of the dimension's
            variance between its levels, and each level an "estimate": the mean of its rows, less
            the mean of the levels' means. The p-values are not adjusted, and those of columns
            that shaped the map only rank them, so a report omits them. For `ca`, each column has
            its "coordinate".

        Notes
        -----
        A number's p-value tests its correlation, a column's the one-way ANOVA, and a level's the
        correlation of its indicator. Each column is described by the rows in which it has a value,
        and row weights count as frequencies. Under a `Survey` the tests allow for its design, as
        ``svyglm``, ``regTermTest(method="WorkingWald")`` and ``svyttest`` do in R's survey.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.pca(pb.datasets.load("iris"), supplementary="species")
        >>> fit.describe().query("statistic == 'eta2'")["value"].round(4).tolist()
        [0.9346, 0.1657]
        """
        return shaping.marked(associations.description(self._model), shaping.shapers(self._model))

    @cached_property
    def _account(self) -> summary.Account:
        return summary.account(self._model, self._call, self._notes)

    def summary(self) -> str:
        """Return a short account: what the map shows, and whatever was dropped or filled in.

        Notes
        -----
        The sentences name the numbers and levels that correlate best with each of the first two
        dimensions, if their r² is at least 0.1. A supplementary column must also be significant at
        5%, by Bonferroni's rule. A row stands far out if its Mahalanobis distance on that plane
        would occur in under 1% of normal clouds of this size.

        Examples
        --------
        >>> import pybiplot as pb
        >>> print(pb.biplot(pb.datasets.load("dune_env")).summary())
        Generalised biplot of 20 rows and 5 columns: ...
        """
        return self._account.text()

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._account.html()


def _placed(model: Model, frame: pd.DataFrame, weights: Floats) -> pd.DataFrame:
    # A level that only rows of weight 0 hold is unseen.
    return frames.wide(*model.row_map.place(frame, "center")[:2])


def _measured(model: Model, frame: pd.DataFrame, weights: Floats) -> pd.DataFrame:
    return frames.long(cast(SummedRows, model.row_map).part_of(frame, weights))


def _tabled(
    model: Model, frame: pd.DataFrame, weights: Floats, dims: list[int], total: float
) -> pd.DataFrame:
    rows = cast(SummedRows, model.row_map)
    part, kept = rows.part_of(frame, weights), rows.schema.read(frame, "center").kept
    return wide_table(part, {"mass": weights[kept] / total}, dims)
