"""This is the call that cuts the rows of a map, or of a matrix of distances, into clusters."""

from typing import Any

import pandas as pd

from pybiplot._errors import DataError, silenced
from pybiplot._fit_view import FitView
from pybiplot._frames.dask.partitions import is_dask
from pybiplot._frames.matrices.square import Square, read_square
from pybiplot._methods.table import METHODS
from pybiplot._options import check_count, checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._tools.cluster.linkage import Linkage, check_size
from pybiplot._tools.cluster.partition import partition, partition_of_matrix
from pybiplot._tools.cluster.result import Clusters
from pybiplot._types import MatrixLike

__all__ = ["Clusters", "cluster"]


@checks_its_options
def cluster(
    fit: Ordination | MatrixLike,
    n_clusters: int | None = None,
    *,
    method: Linkage = "ward",
    consolidate: bool = True,
) -> Clusters:
    """Cut a map's rows into clusters: Ward's tree, and then k-means, as FactoMineR's HCPC.

    All the dimensions that the fit kept are used, so fit as many as are more than noise. Rows
    count by their weights. Nothing is random, and the order of the rows does not matter. Any
    cloud is cut, even one of noise: `Clusters.test` says whether there is a gap.

    A matrix of distances is clustered as it is, as by R's hclust and cutree.

    Parameters
    ----------
    fit : Ordination, or a matrix of distances
        Any fit, or what `pcoa` takes as distances. For Ward's tree of a fit, more than 10,000
        distinct rows are first reduced to 1,000 groups.
    n_clusters : int, optional
        By default, the number from 3 to 10 whose last cut takes the largest share of the inertia
        that was left within clusters.
    method : {"ward", "average", "complete", "single"}
        Join the two clusters that add least to the inertia (hclust's "ward.D2"), or whose rows
        have the least mean (UPGMA), largest or smallest distance.
    consolidate : bool, default True
        Move rows between the tree's clusters until no move lowers the inertia within them. It
        applies to Ward's clusters of a fit; any others are the tree's own branches.

    Returns
    -------
    Clusters
        With ``labels``, ``sizes``, ``centroids``, ``gains``, ``linkage``, `test`, `typical`,
        `predict`, `augment`, `describe`, `summary`, `renamed`, `plot`, `plot_interactive`,
        `plot_tree`, `report` and `export`.

    Notes
    -----
    The default number is at most half the distinct rows, and fewer than 6 of them give 2. After a
    reduction, `n_clusters` may be at most 500, and consolidation still moves single rows. Rows in
    the same place are one leaf. Without consolidation, a row may lie nearer to another centroid
    than to its own. A fit of a Dask frame is refused, but for `ca`: fit a sample, and give
    `Clusters.predict` the whole.

    In a matrix, tied distances are joined in the order of the rows, as in hclust.

    Examples
    --------
    >>> import pybiplot as pb
    >>> clusters = pb.cluster(pb.pca(pb.datasets.load("usarrests"), n_components=4))
    >>> clusters.sizes.tolist()
    [13, 8, 16, 13]
    >>> clusters.gains["gain"].head(2).round(4).tolist()
    [1.8642, 0.5272]
    >>> bray = pb.distances(pb.datasets.load("dune"), metric="bray_curtis")
    >>> pb.cluster(bray, 3, method="average").sizes.tolist()
    [14, 4, 2]
    """
    if n_clusters is not None:
        n_clusters = check_count("n_clusters", n_clusters, least=2)
    if isinstance(fit, Ordination):
        for_dask = "Fit a sample of the rows; predict then assigns the others."
        view = FitView.of(fit, "cluster", for_dask)
        found = partition(view, n_clusters, method, consolidate)
    else:
        square = _read_matrix(fit)
        with silenced():  # the map is only drawn, so what it cannot show does not matter
            view = FitView(METHODS["pcoa"].function(fit))
        found = partition_of_matrix(square, view, n_clusters, method)
    return Clusters(view, found, pd.RangeIndex(1, len(found.centres) + 1, name="cluster"))


def _read_matrix(given: Any) -> Square:
    shape = () if is_dask(given) or isinstance(given, pd.Series) else getattr(given, "shape", ())
    if not (len(set(shape)) == 1 or isinstance(given, list | tuple)):
        raise DataError(
            "cluster takes a fit, such as pybiplot.explore(data) returns, or a square matrix of "
            f"distances, such as pybiplot.distances(data); got {type(given).__name__}"
            f"{f' of shape {shape}' if shape else ''}. For coordinates of your own, pass "
            "pybiplot.pca(coordinates, scale=None)."
        )
    return read_square(given, guard=check_size)
