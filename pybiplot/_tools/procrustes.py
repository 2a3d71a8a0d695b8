"""Procrustes analysis compares two maps of the same points."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, blocks, ratio
from pybiplot._engine.procrustes import ProcrustesTransform, fit_procrustes
from pybiplot._errors import DataError, counted, listed
from pybiplot._frames.intake import as_frame
from pybiplot._options import checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._results import frames
from pybiplot._results.fit import Fit
from pybiplot._results.frames import read_points
from pybiplot._tools.row_tests import permutation_test, same_points
from pybiplot._types import MatrixLike, PerRow, Seed, TableLike


@checks_its_options
def procrustes(
    a: Ordination | TableLike,
    b: Ordination | TableLike,
    *,
    scale: bool = True,
    symmetric: bool = False,
) -> "Procrustes":
    """Compare two maps by Procrustes analysis: shift, turn, mirror and scale `b` onto `a`.

    Parameters
    ----------
    a, b : fit, DataFrame or array
        One row per point; of a fit, its ``rows``. Labelled points are matched by label, and an
        array by position. The one with fewer dimensions is padded with zeros.
    scale : bool, default True
        Whether `b` may be stretched or shrunk.
    symmetric : bool, default False
        First centre both, and give each a sum of squares of 1.

    Returns
    -------
    Procrustes
        With ``statistic``, ``correlation``, ``sum_of_squares``, ``rotation``, ``scale``,
        ``translation``, ``target``, ``aligned``, ``residuals``, `transform`, `test` and
        `glance`.

    Examples
    --------
    >>> import numpy as np
    >>> import pybiplot as pb
    >>> a = np.array([[0, 0], [4, 0], [0, 3]])
    >>> match = pb.procrustes(a, 2 * a[:, ::-1] + 7)
    >>> round(match.scale, 6), round(match.statistic, 6)
    (0.5, 0.0)
    """
    (target, index), (moving, labels) = _configuration(a, "a"), _configuration(b, "b")
    if index is not None and labels is not None and not index.equals(labels):
        moving = moving[same_points(index, labels, "a and b")]
    elif len(target) != len(moving):
        raise DataError(
            f"a has {counted(len(target), 'point')} and b has {len(moving):,}. Both must hold "
            "the same points."
        )
    if index is None:
        index = pd.RangeIndex(len(target)) if labels is None else labels
    given = moving.shape[1]
    width = max(target.shape[1], given)
    target, moving = _padded(target, width), _padded(moving, width)
    centre, size = np.zeros(width), 1.0
    if symmetric:
        target = target - target.mean(axis=0)
        target /= np.linalg.norm(target)
        centre = moving.mean(axis=0)
        size = float(np.linalg.norm(moving - centre))
    moving = (moving - centre) / size
    fitted = fit_procrustes(target, moving, scale)
    return Procrustes(fitted, index.copy(), target, fitted.apply(moving), centre, size, given)


def _configuration(points: Any, name: str) -> tuple[Floats, pd.Index | None]:
    points = points.rows if isinstance(points, Fit) else points
    frame = as_frame(points, name)
    if wrong := [column for column, cells in frame.items() if not _holds_numbers(cells)]:
        raise DataError(f"{name} must hold coordinates only. Drop its columns {listed(wrong)}.")
    values = frame.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if (gaps := ~np.isfinite(values).all(axis=1)).any():
        raise DataError(
            f"{name} has missing or infinite coordinates in rows {listed(frame.index[gaps])}. "
            "Drop these rows from both a and b."
        )
    if not (values != values[:1]).any():
        raise DataError(f"{name} has no shape to compare: it needs two points that differ.")
    return values, frame.index if isinstance(points, pd.DataFrame | pd.Series) else None


def _holds_numbers(cells: pd.Series) -> bool:
    return cells.infer_objects().dtype.kind in "biuf"


def _padded(points: Floats, width: int) -> Floats:
    return np.pad(points, ((0, 0), (0, width - points.shape[1])))


@dataclass(frozen=True, eq=False, repr=False)
class Procrustes:
    """This is what `procrustes` returns: ``aligned = scale * b @ rotation + translation``.

    Under ``symmetric=True``, `a` and `b` stand for their centred, unit-sized forms.
    """

    _fitted: ProcrustesTransform
    _index: pd.Index
    _target: Floats
    _aligned: Floats
    _centre: Floats
    _size: float
    _given_dims: int

    @property
    def statistic(self) -> float:
        """Return m², from 0 for the same shape to 1, whatever the options and the order."""
        return self._fitted.statistic

    @property
    def correlation(self) -> float:
        """Return the root of 1 − m²."""
        return float(np.sqrt(1 - self.statistic))

    @property
    def sum_of_squares(self) -> float:
        """Return the sum of the squared ``residuals``."""
        return float(np.square(self._target - self._aligned).sum())

    @property
    def rotation(self) -> Floats:
        """Return an orthogonal matrix, which may also mirror."""
        return self._fitted.rotation.copy()

    @property
    def scale(self) -> float:
        """Return what `b` was multiplied by."""
        return self._fitted.scale

    @property
    def translation(self) -> Floats:
        """Return what was added last."""
        return self._fitted.translation.copy()

    @property
    def target(self) -> pd.DataFrame:
        """Return the points `a`: ``dim1, dim2, …``."""
        return frames.wide(self._index, self._target)

    @property
    def aligned(self) -> pd.DataFrame:
        """Return the points `b`, laid over ``target`` and in its order."""
        return frames.wide(self._index, self._aligned)

    @property
    def residuals(self) -> pd.Series:
        """Return each point's distance between ``target`` and ``aligned``."""
        distances = np.linalg.norm(self._target - self._aligned, axis=1)
        return pd.Series(distances, index=self._index.copy(), name="residual")

    @checks_its_options
    def transform(self, points: MatrixLike) -> pd.DataFrame:
        """Move other points of `b`'s map, such as its columns, in the same way.

        Parameters
        ----------
        points : DataFrame or array
            One row per point, in the dimensions of `b`.

        Examples
        --------
        >>> import numpy as np
        >>> import pybiplot as pb
        >>> a = np.array([[0, 0], [4, 0], [0, 3]])
        >>> pb.procrustes(a, -2 * a).transform([[2, 6]]).round(6).to_numpy().tolist()
        [[-1.0, -3.0]]
        """
        coordinates, index = read_points(points, self._given_dims)
        coordinates = (_padded(coordinates, len(self._centre)) - self._centre) / self._size
        return frames.wide(index, self._fitted.apply(coordinates))

    @checks_its_options
    def test(
        self, *, permutations: int | MatrixLike = 999, strata: PerRow = None, random_state: Seed = 0
    ) -> pd.DataFrame:
        """Test whether the maps agree better than with `b`'s points shuffled, as vegan's protest.

        Parameters
        ----------
        permutations : int or matrix, default 999
            A matrix has one permutation of the positions in ``target``, from 0, per row.
        strata : Series or array, optional
            Blocks within which points are permuted.
        random_state : int, NumPy generator or None, default 0
            Seeds the permutations.

        Returns
        -------
        DataFrame
            One row: ``correlation`` as the ``statistic``, its ``p_value``, and ``permutations``.

        Examples
        --------
        >>> import pybiplot as pb
        >>> dune = pb.datasets.load("dune")
        >>> pb.procrustes(pb.pca(dune, scale=None), pb.ca(dune)).test().round(4)
           statistic  p_value  permutations
        0     0.8497    0.001           999
        """
        centred = (points - points.mean(axis=0) for points in (self._target, self._aligned))
        target, moving = (ratio(points, np.linalg.norm(points)) for points in centred)

        def correlations(arrangements: Integers) -> Floats:
            parts = blocks(len(arrangements), target.size)
            products = np.concatenate([moving.T @ target.take(arrangements[p], 0) for p in parts])
            return np.linalg.svd(products, compute_uv=False).sum(axis=1).clip(max=1)

        return permutation_test(correlations, self._index, permutations, strata, random_state)

    def glance(self) -> pd.DataFrame:
        """Return one row: ``n_points, statistic, correlation, sum_of_squares, scale``.

        Examples
        --------
        >>> import numpy as np
        >>> import pybiplot as pb
        >>> pb.procrustes(np.eye(3), np.eye(3)).glance()["correlation"].round(6).item()
        1.0
        """
        names = ("statistic", "correlation", "sum_of_squares", "scale")
        return pd.DataFrame([{"n_points": len(self._index)} | {n: getattr(self, n) for n in names}])

    def __repr__(self) -> str:
        return (
            f"Procrustes fit of {counted(len(self._index), 'point')}: statistic "
            f"{self.statistic:.4g}, correlation {self.correlation:.4g}, scale {self.scale:.4g}"
        )
