"""These scikit-learn transformers run biplots, PCA, CATPCA, CA, MCA and CVA."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.stress import MapMethod
from pybiplot._errors import DataError, Notes, counted, listed, silenced, warn
from pybiplot._frames.counts.wide import MissingCounts, read_counts
from pybiplot._frames.prepare import AnyMissing, MissingOrImputed, MissingOrZero
from pybiplot._methods.biplot.call import biplot
from pybiplot._methods.ca.call import ca
from pybiplot._methods.catpca.call import catpca
from pybiplot._methods.catpca.items import Scalings
from pybiplot._methods.groups.cva import cva
from pybiplot._methods.linear.factor_rotation import Rotation
from pybiplot._methods.linear.pca import pca
from pybiplot._methods.mca.call import mca
from pybiplot._methods.mca.solver import MCAVariant
from pybiplot._metrics.rows.by_name import Distance
from pybiplot._metrics.terms import Metrics, Scales, Weights
from pybiplot._types import LazyTable, MatrixLike, Names, PerRow, TreeLike, Unseen
from pybiplot.sklearn import _base

# After _base, which says what to install if scikit-learn is absent.
# isort: split
from sklearn.utils.validation import check_consistent_length, column_or_1d

if TYPE_CHECKING:
    from sklearn.utils import Tags

__all__ = ["CA", "CVA", "MCA", "PCA", "Biplot", "CatPCA"]


@_base.with_parameters
class Biplot(_base.WeightedTransformer):
    """This transformer fits the generalised biplot of numbers and categories.

    Parameters
    ----------
    n_components, metrics, scale, weights, supplementary, missing, joint, distance, tree, method
        As for `pybiplot.biplot`. Under ``missing="drop"``, an incomplete row does not shape the
        map, but is still placed on it, as under "center".
    unseen : {"center", "raise"}
        Whether a level that the fit never saw counts as missing, with a warning, or is an error.

    Attributes
    ----------
    ordination_ : Ordination
        What `pybiplot.biplot` returned, with its frames and plots.
    n_components_ : int
        How many dimensions were kept. ``n_features_in_`` and ``feature_names_in_`` are as usual.

    Examples
    --------
    >>> import pybiplot as pb
    >>> from pybiplot.sklearn import Biplot
    >>> step = Biplot(metrics="gower").fit(pb.datasets.load("dune_env"))
    >>> step.ordination_.eigenvalues["eigenvalue"].round(4).tolist()
    [1.395, 0.9988]
    """

    _method, _takes_text = staticmethod(biplot), True
    n_components: int | None = 2
    metrics: Metrics = None
    scale: Scales = "range"
    weights: Weights = None
    supplementary: Names = None
    missing: AnyMissing = "center"
    joint: bool | Literal["weighted", "unweighted"] = False
    distance: Distance | None = None
    tree: TreeLike | None = None
    method: MapMethod = "pco"
    unseen: Unseen = "center"


@_base.with_parameters
class PCA(_base.WeightedTransformer):
    """This transformer fits principal components. It standardises the columns by default.

    Parameters
    ----------
    n_components, scale, weights, rotation, supplementary, missing
        As for `pybiplot.pca`. Under ``missing="drop"``, an incomplete row does not shape the
        map, but is still placed on it, as under "center".

    Attributes
    ----------
    ordination_ : Ordination
        What `pybiplot.pca` returned, with its frames and plots.
    n_components_ : int
        How many dimensions were kept. ``n_features_in_`` and ``feature_names_in_`` are as usual.

    Examples
    --------
    >>> import pybiplot as pb
    >>> from pybiplot.sklearn import PCA
    >>> step = PCA().set_output(transform="pandas")
    >>> step.fit_transform(pb.datasets.load("usarrests")).var().round(4).to_dict()
    {'dim1': 2.4802, 'dim2': 0.9898}
    """

    _method = staticmethod(pca)
    n_components: int | None = 2
    scale: Scales = "std"
    weights: Weights = None
    rotation: Rotation = None
    supplementary: Names = None
    missing: AnyMissing = "center"

    def _array_rules(self) -> dict[str, Any]:
        if self.supplementary is None:
            return super()._array_rules()
        return {"dtype": None, "ensure_all_finite": False}  # these may hold categories


@_base.with_parameters
class CA(_base.Transformer):
    """This transformer fits correspondence analysis to a wide table of counts, dense or sparse.

    A row without counts has no profile, so it is put at the origin, with a warning. In a raw or
    blended analysis it has a place of its own. `inverse_transform` gives the counts of a row
    with the average total.

    Parameters
    ----------
    n_components, variant, gamma, supplementary, subset, missing
        As for `pybiplot.ca`.

    Attributes
    ----------
    ordination_ : Ordination
        What `pybiplot.ca` returned, with its frames and plots.
    n_components_ : int
        How many dimensions were kept. ``n_features_in_`` and ``feature_names_in_`` are as usual.

    Examples
    --------
    >>> import pybiplot as pb
    >>> from pybiplot.sklearn import CA
    >>> dune = pb.datasets.load("dune")
    >>> CA(n_components=3).fit_transform(dune).shape
    (20, 3)
    """

    n_components: int | None = 2
    variant: Literal["relative", "raw", "nonsymmetric"] = "relative"
    gamma: float | None = None
    supplementary: Names = None
    subset: Names = None
    missing: MissingCounts = "raise"

    def __sklearn_tags__(self) -> "Tags":
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.positive_only = True
        return tags

    def _array_rules(self) -> dict[str, Any]:
        of_profiles = self.variant != "raw" and self.gamma in (None, 1)
        return super()._array_rules() | {
            "accept_sparse": ("csr", "csc", "coo"),
            "ensure_non_negative": True,
            "ensure_min_features": 2 if of_profiles else 1,
        }

    def fit(self, X: LazyTable | MatrixLike, y: object = None) -> Self:
        """Fit the map.

        Parameters
        ----------
        X : DataFrame, array or sparse matrix
            The counts.
        y : ignored
            Present for the sake of pipelines.
        """
        return self._fit(ca, self._checked(X, fitting=True))

    def _place(self, data: Any, unseen: str) -> Floats:
        model: Any = self.ordination_._model
        if model.table.missing == "zero":
            read_counts(data, "zero", Notes())  # for its warning about missing cells
        with silenced():  # it would say that the empty rows are left out
            _, placed, kept = model.row_map.place(data, unseen)
        if kept.all():
            return placed
        empty = data.index[~kept] if isinstance(data, pd.DataFrame) else np.flatnonzero(~kept)
        warn(
            f"Put {counted(len(empty), 'row')} with no counts in the fitted columns at the "
            f"origin: {listed(empty)}."
        )
        points = np.zeros((len(kept), self.n_components_))
        points[kept] = placed
        return points

    def _read(self, points: Any) -> pd.DataFrame:
        # Left to itself, the fit would give a point the total of a fitted row with the same label.
        fit: Any = self.ordination_
        table = fit._model.table
        return fit.inverse_transform(points, totals=table.total / table.rows.active.sum())


@_base.with_parameters
class MCA(_base.WeightedTransformer):
    """This transformer fits multiple correspondence analysis to categories.

    Parameters
    ----------
    n_components, variant, supplementary, subset, exclude, missing
        As for `pybiplot.mca`. Under ``missing="drop"``, an incomplete row does not shape the
        map, but is still placed on it, as under "center".
    unseen : {"center", "raise"}
        Whether a level that the fit never saw counts as missing, with a warning, or is an error.

    Attributes
    ----------
    ordination_ : Ordination
        What `pybiplot.mca` returned, with its frames and plots.
    n_components_ : int
        How many dimensions were kept. ``n_features_in_`` and ``feature_names_in_`` are as usual.

    Examples
    --------
    >>> import pybiplot as pb
    >>> from pybiplot.sklearn import MCA
    >>> step = MCA().fit(pb.datasets.load("dune_env").drop(columns="A1"))
    >>> step.get_feature_names_out().tolist()
    ['dim1', 'dim2']
    """

    _method, _takes_text = staticmethod(mca), True
    n_components: int | None = 2
    variant: MCAVariant = "indicator"
    supplementary: Names = None
    subset: Names | Mapping[Any, Names] = None
    exclude: Names | Mapping[Any, Names] = None
    missing: MissingOrImputed = "level"
    unseen: Unseen = "center"


@_base.with_parameters
class CatPCA(_base.WeightedTransformer):
    """This transformer fits principal components with optimal scaling.

    Parameters
    ----------
    n_components, scaling, supplementary, missing
        As for `pybiplot.catpca`. Under ``missing="drop"``, an incomplete row does not shape the
        map, but is still placed on it, as under "center".
    unseen : {"center", "raise"}
        Whether a level that the fit never saw counts as missing, with a warning, or is an error.

    Attributes
    ----------
    ordination_ : Ordination
        What `pybiplot.catpca` returned, with its frames and plots.
    n_components_ : int
        How many dimensions were kept. ``n_features_in_`` and ``feature_names_in_`` are as usual.

    Examples
    --------
    >>> import pybiplot as pb
    >>> from pybiplot.sklearn import CatPCA
    >>> CatPCA().fit_transform(pb.datasets.load("dune_env")).shape
    (20, 2)
    """

    _method, _takes_text = staticmethod(catpca), True
    n_components: int | None = 2
    scaling: Scalings = None
    supplementary: Names = None
    missing: MissingOrZero = "center"
    unseen: Unseen = "center"


@_base.with_parameters
class CVA(_base.Transformer):
    """This transformer fits canonical variates. The target `y` holds the groups.

    Parameters
    ----------
    n_components, weighted, missing
        As for `pybiplot.cva`. Under ``missing="drop"``, an incomplete row does not shape the
        map, but is still placed on it, as under "center".

    Attributes
    ----------
    ordination_ : Ordination
        What `pybiplot.cva` returned, with its frames, tests and plots.
    n_components_ : int
        How many dimensions were kept. ``n_features_in_`` and ``feature_names_in_`` are as usual.

    Examples
    --------
    >>> import pybiplot as pb
    >>> from pybiplot.sklearn import CVA
    >>> iris = pb.datasets.load("iris")
    >>> step = CVA().fit(iris.drop(columns="species"), iris["species"])
    >>> step.ordination_.eigenvalues["eigenvalue"].round(3).tolist()
    [32.192, 0.285]
    """

    n_components: int | None = 2
    weighted: bool = True
    missing: Literal["drop", "center", "raise"] = "drop"

    def __sklearn_tags__(self) -> "Tags":
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags

    def fit(self, X: MatrixLike, y: PerRow) -> Self:
        """Fit the map.

        Parameters
        ----------
        X : DataFrame or array
            The numbers.
        y : array
            Each row's group, matched by position.
        """
        data = self._checked(X, fitting=True)
        if y is None:
            raise DataError(
                "CVA requires y to be passed, but the target y is None. Give the groups."
            )
        if isinstance(y, list | tuple):
            y = pd.DataFrame(y).squeeze(axis=1)  # NumPy would turn NaN beside text into "nan"
        with _base.as_data_errors():
            labels = y if isinstance(y, pd.Series | pd.Categorical) else column_or_1d(y, warn=True)
            check_consistent_length(data, labels)
        return self._fit(cva, data, pd.Series(labels).set_axis(data.index))
