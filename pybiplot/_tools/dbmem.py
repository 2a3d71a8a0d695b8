"""Spatial eigenvectors describe where the rows are, at every scale."""

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats
from pybiplot._engine.pco import MOST_DENSE_ROWS, principal_coordinates
from pybiplot._errors import DataError, Notes, counted, listed, warn
from pybiplot._frames.columns.magnitudes import check_magnitude
from pybiplot._frames.intake import as_frame, looks_like_distances
from pybiplot._frames.matrices.square import read_square
from pybiplot._memory import check_square
from pybiplot._options import check_number, checks_its_options
from pybiplot._results.kept_call import keeps_its_call
from pybiplot._types import MatrixLike

SAME_DISTANCE = 1e-7  # of the threshold: rounding must not part the neighbours on a grid
_FAR = 4  # thresholds, at which all sites lie that are no neighbours


@checks_its_options
@keeps_its_call("coordinates")
def dbmem(coordinates: MatrixLike, *, threshold: float | None = None) -> pd.DataFrame:
    """Return spatial eigenvectors, to use as `explanatory` in `rda`, `dbrda`, `cca` or `varpart`.

    They are the distance-based Moran's eigenvector maps of vegan's pcnm: the principal coordinates
    of the sites' distances, once all those beyond a threshold are set to four times it.

    Parameters
    ----------
    coordinates : DataFrame, Series or array
        Each site's place, such as x and y in metres, or one column for a transect or for time.
        Dates count in days. Or a square matrix of the distances between the sites.
    threshold : float, optional
        How far apart neighbours may be. By default, the least distance that links all sites: the
        longest edge of their minimum spanning tree.

    Returns
    -------
    DataFrame
        The sites' labels, and ``MEM1, MEM2, …``, from the broadest pattern to the finest. The
        columns are uncorrelated, with a mean of 0 and a sum of squares of 1. There is one for each
        positive eigenvalue. ``attrs["threshold"]`` is the threshold.

    Notes
    -----
    Project longitudes and latitudes first, or pass their great-circle distances. Sites in one place
    get equal values. One remote site raises the threshold, and so hides the finer patterns. On a
    regular grid some eigenvalues tie, and any rotation of their vectors would serve as well; the
    sites' labels choose one.

    References
    ----------
    Borcard, D. and Legendre, P. (2002). All-scale spatial analysis of ecological data by means of
    principal coordinates of neighbour matrices. Ecological Modelling 153, 51–68.

    Examples
    --------
    >>> import pybiplot as pb
    >>> space = pb.dbmem(range(0, 100, 5))
    >>> space.shape, space.attrs["threshold"]
    ((20, 13), 5.0)
    """
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import squareform

    threshold = None if threshold is None else check_number("threshold", threshold)
    distances, index = _distances(coordinates)
    links = linkage(squareform(distances, checks=False), "single")[:, 2]
    if not links[-1]:
        raise DataError("All sites are in one place, so they have no spatial pattern.")
    threshold = float(links[-1]) if threshold is None else threshold
    reach, cure = threshold * (1 + SAME_DISTANCE), f"The default, {links[-1]:.8g}, links them all."
    if reach < links[links > 0][0]:
        raise DataError(f"No two places are within the threshold, {threshold:g}. {cure}")
    if cuts := int((links > reach).sum()):
        warn(
            f"The threshold, {threshold:g}, cuts the sites into {cuts + 1:,} groups that are no "
            f"neighbours of each other, so some eigenvectors only tell those apart. {cure}"
        )
    squared = np.where(distances > reach, _FAR, distances / threshold) ** 2
    found = principal_coordinates(squared, np.ones(len(squared)), index, None, Notes(), None)
    vectors = found.coordinates / np.sqrt(found.spectrum.kept)
    names = [f"MEM{number + 1}" for number in range(vectors.shape[1])]
    frame = pd.DataFrame(vectors, index, names)
    frame.attrs["threshold"] = threshold
    return frame


def _distances(coordinates: MatrixLike) -> tuple[Floats, pd.Index]:
    from scipy.spatial.distance import pdist, squareform

    listed_only = isinstance(coordinates, list | tuple | range | pd.Index)
    frame = as_frame(np.asarray(coordinates) if listed_only else coordinates, "coordinates")
    way_out = "Pool nearby sites, or describe space by a polynomial of the coordinates."
    check_square(len(frame), "dbmem", way_out, MOST_DENSE_ROWS, copies=7, noun="sites")
    if len(frame) < 2 or frame.empty:
        raise DataError(f"dbmem needs the places of two sites or more; got {frame.shape}.")
    # So many coordinates are no places, and read_square says what is wrong with their matrix.
    if looks_like_distances(frame) or frame.shape[0] == frame.shape[1] > 3:
        square = read_square(frame)
        return square.values, square.index
    places = np.column_stack([_numbers(column) for _, column in frame.items()])
    if len(lost := frame.index[~np.isfinite(places).all(axis=1)]):
        raise DataError(
            f"The coordinates of {counted(len(lost), 'site')} are missing or infinite: "
            f"{listed(lost)}. Fill them in, or drop those sites here and from the other tables."
        )
    check_magnitude(float(np.ptp(places, axis=0).max()), "The coordinates are")
    return squareform(pdist(places)), frame.index.copy()


def _numbers(column: pd.Series) -> Floats:
    if column.dtype.kind in "mM":
        column = (column - column.min()) / pd.Timedelta(days=1)
    if column.infer_objects().dtype.kind not in "iuf":
        raise DataError(
            f"The coordinate {listed([column.name])} holds neither numbers nor dates. Drop it, or "
            "make it the index if it names the sites."
        )
    return column.to_numpy(float, na_value=np.nan)
