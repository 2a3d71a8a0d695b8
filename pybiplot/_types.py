"""These are the types of the arguments that users pass."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NewType, Protocol, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as StaticFigure
    from plotly.graph_objects import Figure
    from rpy2.rinterface import Sexp
else:  # stand-ins, since importing pybiplot loads none of these libraries
    Axes, Figure, Sexp = (NewType(name, object) for name in ("Axes", "Figure", "Sexp"))
    StaticFigure = NewType("Figure", object)


class ConvertsToPandas(Protocol):
    """This is a table or a column of Polars, Arrow or the like."""

    def to_pandas(self) -> Any: ...


class DaskFrame(Protocol):
    """This is a Dask DataFrame, described so that Dask need not be imported."""

    @property
    def map_partitions(self) -> Callable[..., Any]: ...


class TreeNode(Protocol):
    """This is a tree of scikit-bio, described so that scikit-bio need not be imported."""

    def postorder(self) -> Any: ...


TableLike: TypeAlias = (
    pd.DataFrame | pd.Series | np.ndarray | sparse.sparray | sparse.spmatrix | ConvertsToPandas
)
LazyTable: TypeAlias = TableLike | DaskFrame
# Distances, square or condensed; or points on a map.
MatrixLike: TypeAlias = TableLike | Sequence[float] | Sequence[Sequence[float]]
NewData: TypeAlias = LazyTable | MatrixLike | Mapping[Any, object]
# A column's name, a Series (aligned by index) or an array (by position).
PerRow: TypeAlias = Hashable | pd.Series | np.ndarray | Sequence[Hashable]
Names: TypeAlias = Hashable | Iterable[Hashable]  # one name or label, or several
TreeLike: TypeAlias = str | os.PathLike[str] | TreeNode  # Newick text, or its file
Dims: TypeAlias = int | Sequence[int]
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
Unseen = Literal["raise", "center"]
