"""Principal component analysis is the generalised biplot with every column euclidean."""

from pathlib import Path
from typing import Literal, Unpack, cast, get_args

import numpy as np
import pandas as pd

from pybiplot._errors import Notes, mention
from pybiplot._files.atomic import PathLike
from pybiplot._frames.dask.first_pass import frame_or_sample
from pybiplot._frames.prepare import AnyMissing
from pybiplot._methods.linear.factor_rotation import Rotation
from pybiplot._methods.linear.model import PCAModel
from pybiplot._methods.linear.plot import PCA_MAP, PCAPlotOptions
from pybiplot._methods.linear.resampling import ComponentRules, RotatedResampler
from pybiplot._methods.linear.rotated_model import RotatedModel
from pybiplot._metrics.terms import Scales, Weights
from pybiplot._options import check_choice, check_components, checks_its_options, lists_its_options
from pybiplot._ordination import Ordination, adds_plot_options
from pybiplot._resampling.resampler import Resampler
from pybiplot._resampling.summed import SummedResampler
from pybiplot._results import frames
from pybiplot._results.call import Call
from pybiplot._results.imputed import ImputingFit
from pybiplot._results.model import PointsName
from pybiplot._results.scalings import BiplotScaling
from pybiplot._spaces.choice import SpaceOptions, choose_space
from pybiplot._spaces.kinds import SummedSpace
from pybiplot._types import Axes, Figure, LazyTable, Names, PerRow, TableLike


@checks_its_options
def pca(
    data: LazyTable,
    *,
    n_components: int | None = 2,
    scale: Scales = "std",
    weights: Weights = None,
    rotation: Rotation = None,
    row_weights: PerRow = None,
    supplementary: Names = None,
    missing: AnyMissing = "center",
) -> "PCAFit":
    """Map columns of numbers by principal component analysis (PCA), with calibrated axes.

    The eigenvalues are variances with divisor n - 1, the rows are the scores and the columns are
    the coefficients, all as in R's ``prcomp``.

    Parameters
    ----------
    data : DataFrame, Dask DataFrame, array, sparse matrix, or a table with ``to_pandas()``
        Numbers, dates, durations, booleans, which count as 0 and 1, and ordered categories,
        which count by their codes.
    n_components : int or None, default 2
        None keeps every dimension with a positive eigenvalue.
    scale : "std", "range", None or dict, default "std"
        What each centred column is divided by. "std" analyses correlations, and None
        covariances. A dict may also hold numbers.
    weights : None, "equal" or dict
        Multiplies each column's variance, after scaling.
    rotation : {None, "varimax", "promax", "oblimin"}
        Turns the kept components so that each column loads on few of them, as in
        `factor_analysis` and psych's ``principal``. The last two let the components correlate, and
        `loadings` is then the pattern and `correlations` the structure.
    row_weights : column name, Series, array or Survey, optional
        Frequencies: a weight of 2 equals the row given twice.
    supplementary : list, optional
        Columns that are placed on the map without shaping it. They may hold categories, whose
        levels lie at the means of their rows.
    missing : {"center", "drop", "level", "raise", "zero", "impute"}
        "center" puts a missing cell at its column's mean. "level" does too, and makes a
        category of a supplementary column's missing levels. "zero" takes a missing number as 0.
        "impute" fills the cell in from `n_components` dimensions, as missMDA's ``imputePCA``.

    Returns
    -------
    PCAFit
        With `loadings`, `correlations`, `row_predictivity` and `completed` besides, and
        ``adequacy`` in ``variables``.

    Notes
    -----
    The rows are those of `biplot` with every column "euclidean". Under `row_weights` n is their
    sum, which must exceed 1. In the "standard" scaling the rows have variance 1, and the columns
    are the coefficients that give those rows.

    A supplementary column's coefficients are those of its regression on the components, and its
    adequacy is 0. If a supplementary category has missing cells, its levels are measured from the
    mean of the rows that have one. Any other column's ``adequacy`` is the sum of its squared
    coefficients, which is low if it shares its direction with others; judge how well it is read by
    its ``predictivity``.

    Rotated components are ordered by the variance that each accounts for, which is its eigenvalue
    and the variance of its rows; ``spectrum`` keeps the unrotated ones. Each one's loadings add up
    to over 0. Rows times columns, and all predictivities, are as before, but the distances between
    rows are not. A row's cos² divide its predictivity in proportion to its squared coordinates. A
    single component is left as it is. ``coordinates("rows", "standard")`` are the scores of psych's
    ``principal``, and ``rows.corr()`` the components' correlations.

    Examples
    --------
    >>> import pybiplot as pb
    >>> fit = pb.pca(pb.datasets.load("usarrests"))
    >>> fit.eigenvalues["eigenvalue"].round(4).tolist()
    [2.4802, 0.9898]
    >>> fit.columns["dim1"].round(3).tolist()
    [-0.536, -0.583, -0.278, -0.543]
    >>> pb.pca(pb.datasets.load("usarrests"), rotation="varimax").loadings.round(2)
             dim1  dim2
    murder   0.94 -0.06
    assault  0.92  0.18
    urban    0.07  0.97
    rape     0.73  0.48
    """
    call, notes = Call.of(pca, locals()), Notes()
    n_components, frame = check_components(n_components), frame_or_sample(data, row_weights)
    way_out = f"Give their levels an order, list them in {mention(supplementary=...)}"
    options = SpaceOptions.of(
        call.options, method="pca", takes="numbers", for_categories=way_out, places_columns=True
    )
    space = cast(SummedSpace, choose_space(frame, options, notes))
    solved = space.principal_map(n_components, notes)
    model = PCAModel(space.table, solved, space.plan)
    if rotation and model.n_components > 1:
        return PCAFit(RotatedModel(model, solved, rotation, notes), call, notes)
    return PCAFit(model, call, notes)


class PCAFit(Ordination, ImputingFit):
    """This is the `Ordination` that `pca` returns."""

    _model: PCAModel | RotatedModel
    _map_kind = PCA_MAP

    def _resampler(self, tool: str) -> Resampler:
        if isinstance(self._model, RotatedModel):
            return RotatedResampler(self._model, tool)
        return SummedResampler(self._model, tool, ComponentRules)

    @property
    def loadings(self) -> pd.DataFrame:
        """Return ``columns`` times the roots of the eigenvalues: under "std", the correlations.

        After an oblique rotation they are regression weights, and differ from `correlations`.
        """
        return self.columns * np.sqrt(self._model.spectrum.kept)

    @property
    def correlations(self) -> pd.DataFrame:
        """Return each numeric column's correlation with each dimension, like ``columns``."""
        part, signs = self._part("columns"), self.loadings.to_numpy()
        if isinstance(self._model, RotatedModel):
            signs = signs @ self._model.phi
        return frames.wide(part.keys, np.copysign(np.sqrt(part.measure().cos2), signs))

    @property
    def row_predictivity(self) -> pd.Series:
        """Return the share of each row's squared distance from the centroid that the map shows."""
        shares = self._part("rows").measure().cos2.sum(axis=1)
        return pd.Series(shares, index=self._part("rows").keys.copy(), name="predictivity")

    @lists_its_options
    def coordinates(
        self,
        part: PointsName = "rows",
        scaling: Literal["principal", "standard", BiplotScaling] = "principal",
    ) -> pd.DataFrame:
        """Return a part in principal or standard coordinates, or as ``plot(map=…)`` draws it.

        Parameters
        ----------
        part : {"rows", "columns", "levels", "trajectories"}
            Whose coordinates.
        scaling : {"principal", "standard", "rowprincipal", "colprincipal", "symbiplot"}
            In each of the last three, rows times columns approximate the centred, scaled table.
            The eigenvalues go to the rows, to the columns, or half to each. A plot then stretches
            all arrows alike.

        Examples
        --------
        >>> import pybiplot as pb
        >>> fit = pb.pca(pb.datasets.load("usarrests"))
        >>> fit.coordinates("rows", "colprincipal").var().round(6).tolist()
        [1.0, 1.0]
        """
        check_choice("scaling", scaling, ("principal", "standard", *get_args(BiplotScaling)))
        if scaling == "principal" or scaling == "standard":
            return super().coordinates(part, scaling)
        return self._in_biplot_scaling(part, scaling)

    @adds_plot_options
    def plot(self, *, ax: Axes | None = None, **options: Unpack[PCAPlotOptions]) -> Axes:
        """Draw the biplot, with equal aspect.

        Parameters
        ----------
        map : {"rowprincipal", "colprincipal", "symbiplot"}
            "rowprincipal" keeps the distances between rows. "colprincipal" standardises the rows
            and draws the `loadings`, so that angles between columns show their correlations.
            A rotation distorts those distances, and an oblique one those angles.

        Examples
        --------
        >>> import pybiplot as pb
        >>> pb.pca(pb.datasets.load("usarrests")).plot(map="colprincipal").get_xlabel()
        'PC1 (62.0%)'
        """
        return self._plot(ax, options)

    @checks_its_options
    def plot_interactive(self, **options: Unpack[PCAPlotOptions]) -> Figure:
        return self._plot_interactive(options)

    @checks_its_options
    def report(
        self,
        path: PathLike,
        *,
        interactive: bool | None = None,
        metadata: TableLike | None = None,
        **options: Unpack[PCAPlotOptions],
    ) -> Path:
        return self._report(path, interactive, metadata, options)
