"""A whole-row distance is no sum over columns, but it can say in which two rows differ most."""

import numpy as np
from scipy import sparse

from pybiplot._arrays import Integers, ratio
from pybiplot._matrices import Matrix, by_column, dense, like, stored
from pybiplot._metrics.rows.distance import RowDistance
from pybiplot._metrics.rows.mixed import Gower, UserDistance
from pybiplot._metrics.rows.numeric import Mahalanobis
from pybiplot._metrics.rows.summed import SummedDistance
from pybiplot._metrics.rows.unifrac import UniFrac


def differences(distance: RowDistance, cells: Matrix, partners: Integers) -> Matrix:
    """Return how much each cell differs from that of a fitted row, in the distance's own terms."""
    if isinstance(distance, SummedDistance):
        pairs, columns = (np.arange(len(partners)), partners), enumerate(dense(cells).T)
        return np.column_stack([distance._part(k, own)[pairs] for k, own in columns])
    if isinstance(distance, UserDistance):  # whose terms are unknown
        return np.zeros((len(partners), 1))
    fitted = distance.embedded[partners]
    if isinstance(distance, UniFrac):
        steps = (distance.embed(cells) - fitted)[:, distance._tips]
    else:
        steps = distance.embed(sparse.csr_array(cells) if sparse.issparse(fitted) else dense(cells))
        steps = steps - fitted
    if isinstance(distance, Mahalanobis):
        steps = ratio(steps @ distance._whitening.T, np.linalg.norm(distance._whitening, axis=1))
    sizes = np.nan_to_num(np.abs(stored(steps)))
    if isinstance(distance, Gower):
        sizes = np.where(by_column(steps, distance.nominal), sizes > 0, sizes)
        sizes = sizes * by_column(steps, distance.shares)
    return like(steps, sizes)
