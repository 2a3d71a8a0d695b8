"""This is the call and the result of Gower's generalised biplot."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Literal

import pandas as pd

from pybiplot._engine.stress import MapMethod
from pybiplot._errors import DataError, Notes, listed, mention, quoted
from pybiplot._frames.columns.coding import is_missing
from pybiplot._frames.dask.first_pass import frame_or_sample
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.prepare import AnyMissing
from pybiplot._mds_fit import MDSFit
from pybiplot._methods.biplot.model import BiplotModel
from pybiplot._methods.biplot.solver import check_biplot_size, distance_model
from pybiplot._metrics.rows import by_name
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._metrics.terms import Metrics, Scales, Weights
from pybiplot._options import check_components, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._resampling.resampler import Resampler
from pybiplot._results import frames
from pybiplot._results.additive import principal_maps
from pybiplot._results.call import Call
from pybiplot._results.frames import check_dims
from pybiplot._results.imputed import ImputingFit
from pybiplot._results.regions import region_frame
from pybiplot._spaces.choice import SpaceOptions, choose_space
from pybiplot._spaces.kinds import DistanceSpace, SummedSpace
from pybiplot._types import Dims, LazyTable, Names, PerRow, TreeLike

_JOINT = {False: None, True: "weighted", "weighted": "weighted", "unweighted": "unweighted"}


@checks_its_options
def biplot(
    data: LazyTable,
    *,
    n_components: int | None = 2,
    metrics: Metrics = None,
    scale: Scales = "range",
    weights: Weights = None,
    row_weights: PerRow = None,
    supplementary: Names = None,
    missing: AnyMissing = "center",
    joint: bool | Literal["weighted", "unweighted"] = False,
    distance: Distance | None = None,
    tree: TreeLike | None = None,
    method: MapMethod = "pco",
) -> "BiplotFit":
    """Map the rows with their numbers and categories, by Gower's generalised biplot or FAMD.

    Each column has a metric, and the squared distance between two rows is the sum over columns.
    The rows are that distance's principal coordinates. Every value gets a point, and a row is
    the sum of its values' points.

    Parameters
    ----------
    data : DataFrame, Dask DataFrame, array, or a table with ``to_pandas()``
        Numbers, categories, text, booleans, dates or durations.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    metrics : None, "auto", "gower", "famd" or dict
        None infers a metric from each dtype. "auto" reads the values too, and gives the columns
        equal shares; its choices may improve between releases, and ``code`` spells them out. A
        dict overrides single columns with "euclidean", "log", "rank", "matching", "ordinal",
        "sqrt_l1", "clark", "chisquare", a `Metric`, or a function ``f(a, b)`` that gives the
        squared distance. One such metric alone serves every column.
    scale : "range", "std", None or dict, default "range"
        What numbers are divided by under "euclidean" and "sqrt_l1", and their logarithms or ranks
        under "log" and "rank". A dict may also hold numbers.
    weights : None, "equal" or dict
        Multiplies each column's squared distance. "equal" gives every column the same inertia.
    row_weights : column name, Series, array or Survey, optional
        Frequencies: a weight of 2 equals the row given twice.
    supplementary : list, optional
        Columns that are placed on the map without shaping it.
    missing : {"center", "drop", "level", "raise", "zero", "impute"}
        "center" keeps the row, and lets the missing cell pull it nowhere. "level" makes a
        category of missing levels, and centres missing numbers. "zero" takes a missing number as
        0, and centres missing levels. "impute" fills the cell in from `n_components` dimensions.
    joint : bool, "weighted" or "unweighted", default False
        Choose the axes that best show rows and points together. Levels count as often as they
        occur (True or "weighted"), or once each.
    distance : str or function, optional
        A distance between whole rows, which need not be a sum over columns: a metric of
        `distances`, such as "bray_curtis", or a function of two rows. It sees the values as
        given, so `metrics`, `scale` and `weights` do not apply. A value's point is then the
        centroid of the rows, each given that value and placed anew, and values are read back by
        regression on the map. At most 10,000 rows.
    tree : path, Newick text or scikit-bio tree, optional
        For a UniFrac `distance`, as in `distances`.
    method : {"pco", "nonmetric", "metric", "sammon"}
        Principal coordinates, or one of the methods of `mds`, for at most 10,000 rows. Without
        `distance`, it scales the distance that `metrics`, `scale` and `weights` define.

    Returns
    -------
    BiplotFit
        With `trajectory`, `regions` and `completed` besides; after scaling, `stress` and
        `shepard` too.

    Notes
    -----
    With s the scale, the squared distance between a column's values a and b is::

        euclidean   ((a − b)/s)²; log and rank take that of logarithms, and of mid-ranks
        sqrt_l1     |a − b|/s
        clark       ((a − b)/(a + b))², for values from 0 up
        matching    1 if they differ
        ordinal     the gap between their positions, over the observed range
        chisquare   n/count(a) + n/count(b) if they differ

    "gower" scales by the range, and equals ``cmdscale(sqrt(daisy(x)))`` on complete data with
    booleans as factors. It divides by the number of columns that shape the map; daisy counts
    constant ones too. "famd" standardises with divisor n. A `scale` other than "range" overrides a
    preset's.

    A metric for levels makes a level of each distinct number. A metric for numbers uses a
    categorical's own levels if they are numbers, their positions from 1 if they are ordered words,
    and 0 and 1 for booleans. Dates and durations count in days. A declared level that no row has is
    ignored, but keeps its gap in an order. "std" has the divisor n − 1. A weight of 0 makes a
    column supplementary, and "equal" keeps the total inertia.

    Under "log" and "rank", `Ordination.describe` and the means of `aod` use the logarithms or
    ranks. Row weights count as frequencies in a rank. A new value ranks between its neighbours, or
    as the nearest if it is beyond them all. Past 64 distinct values "clark" is interpolated, with
    an error under 10⁻¹² in each squared distance.

    After the turn of `joint` (the paper's equation 8), ``eigenvalues`` holds the rows' inertia
    along each new axis, which need not decrease, and ``spectrum`` the eigenvalues before it. Where
    more than 500 dimensions are possible, the turn is within the leading 20, with a warning.

    Under a `distance` or `method`, each point costs n² distances, so it is worked out on first use.
    A trajectory has up to 12 observed values besides its ticks, and plots stretch the points to
    reach as far as the rows. A category is read back as the level whose indicator's regression is
    highest. A column's ``predictivity`` is its R² on the dimensions, and its cos² that with one;
    its ``inertia`` and ``share`` are 0, since such a distance does not split by column. A
    supplementary level lies at the centroid of its rows, and a supplementary number on their
    regression. Under "center", the distance "gower" leaves a missing cell out pair by pair, others
    get the column's mean, and a function gets None or NaN for a missing category.

    References
    ----------
    Gower, J. C. (1992). Generalized biplots. Biometrika.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.biplot(pb.datasets.load("dune_env"), metrics="gower")
    >>> fit.eigenvalues["eigenvalue"].round(4).tolist()
    [1.395, 0.9988]
    >>> fit.variables["metric"].tolist()
    ['sqrt_l1', 'ordinal', 'matching', 'ordinal', 'ordinal']
    """
    call, notes = Call.of(biplot, locals()), Notes()
    n_components = check_components(n_components)
    additive = distance is None and method == "pco"
    if is_dask(data) and not additive:
        raise DataError(
            f"A Dask frame needs {mention(distance=None)} and {mention(method='pco')}, or else "
            "compute()."
        )
    frame = frame_or_sample(data, row_weights)
    if joint and not additive:
        raise DataError(
            f"joint needs {mention(distance=None)} and {mention(method='pco')}. Leave one of them "
            "out."
        )
    result = BiplotFit if method == "pco" else BiplotMDSFit
    by_name.check_distance("distance", distance, (None,))
    options = SpaceOptions.of(
        call.options,
        default_scale="range",
        places_columns=True,
        needs_matrix=not additive,
        check_size=partial(check_biplot_size, method=method),
    )
    space = choose_space(frame, options, notes)
    call = replace(call, spelling=space.spelling)
    if isinstance(space, DistanceSpace):
        return result(distance_model(space, method, n_components, notes), call, notes)
    assert isinstance(space, SummedSpace)
    table, solved = space.table, space.principal_map(n_components, notes, _JOINT[joint])
    title = "Joint generalised biplot" if joint else "Generalised biplot"
    return result(
        BiplotModel(title, solved.spectrum, *principal_maps(table, solved, space.plan)), call, notes
    )


class BiplotFit(Ordination, ImputingFit):
    """This is the `Ordination` that `biplot` returns."""

    _model: BiplotModel

    def _resampler(self, tool: str) -> Resampler:
        if self._call.options["joint"]:
            raise DataError(
                f"{tool} cannot repeat the turn of a joint biplot. Use {mention(joint=False)}."
            )
        return super()._resampler(tool)

    @checks_its_options
    def trajectory(
        self, variable: Hashable, values: Names = None, *, concurrent: bool = False
    ) -> pd.DataFrame:
        """Return the points of some values of one column: ``variable, value, dim1, …``.

        Parameters
        ----------
        variable : column name
            A column on the map.
        values : list, optional
            In the column's own units, or its levels. By default, enough to draw it.
        concurrent : bool, default False
            Shift a numeric column's trajectory so that all of them meet at the point of the
            means, as in Gower and Harding's non-linear biplot.

        Examples
        --------
        >>> import pybiplot as pb
        >>> env = pb.datasets.load("dune_env")
        >>> at_mean = pb.biplot(env).trajectory("A1", [env["A1"].mean()])
        >>> bool(at_mean[["dim1", "dim2"]].abs().max(axis=None) < 1e-12)
        True
        """
        columns, encoded = self._model.column_map, None
        column = columns.table.column(variable)
        if values is not None:
            given = values if pd.api.types.is_list_like(values) else [values]
            series = pd.Series(given, name=variable)
            encoded = column.coding.encode(series)
            if (unknown := is_missing(encoded)).any():
                raise DataError(f"{quoted(variable)} has no point for {listed(series[unknown])}.")
        path = columns.path(column.name, encoded)
        if concurrent:
            if not column.is_quantity:
                raise DataError(f"{quoted(variable)} has levels, so it has no mean to meet at.")
            means = columns.mean_points()
            meeting = sum(means[name] for name in means if name not in columns.supplementary)
            path.points[:] += meeting - means[variable]
        return frames.paths([path], range(self._model.n_components))

    @checks_its_options
    def regions(self, variable: Hashable, *, dims: Dims | None = None) -> pd.DataFrame:
        """Return each level's prediction region: the convex polygon in which it is read off.

        Parameters
        ----------
        variable : column name
            A categorical column.
        dims : pair of int, optional
            The plane. By default, the first two dimensions.

        Returns
        -------
        DataFrame
            ``variable, level, vertex, dim1, dim2``, anticlockwise. The polygons tile a box that
            is a little larger than the rows. A level that is read nowhere in it has no rows. In
            one dimension a region is an interval, given by its two ends.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.biplot(pb.datasets.load("dune_env"))
        >>> fit.regions("Use")["level"].unique().tolist()
        ['Hayfield', 'Haypastu', 'Pasture']
        """
        chosen = check_dims(dims, self._model.n_components, usual=2)
        return region_frame(self._model, variable, chosen, self._part("rows").coordinates)


class BiplotMDSFit(BiplotFit, MDSFit):
    """This is the fit that `biplot` returns when its `method` minimises stress."""

    def _long_frames(self) -> dict[str, pd.DataFrame]:
        return MDSFit._long_frames(self) | ImputingFit._long_frames(self)
