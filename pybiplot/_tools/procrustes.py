"""Procrustes analysis compares two maps of the same points."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Floats, Integers, blocks, ratio
from pybiplot._design.labels import labelled_like, match_rows
from pybiplot._design.permutations import PermutationOptions, PermutationsLike
from pybiplot._engine.procrustes import ProcrustesTransform, fit_procrustes
from pybiplot._errors import DataError, counted, listed
from pybiplot._fit_view import FitView
from pybiplot._frames.intake import as_frame
from pybiplot._frames.source import RowSource
from pybiplot._options import checks_its_options
from pybiplot._ordination import Ordination
from pybiplot._plotting.medium import Medium
from pybiplot._plotting.pairs import add_pairs
from pybiplot._plotting.scene import Axis, Scene
from pybiplot._report.document import Chapter, Picture, Request, Table
from pybiplot._resampling.refitted import padded
from pybiplot._results import frames
from pybiplot._results.frames import read_points
from pybiplot._results.noted_tests import noted, permutation_words
from pybiplot._tools.row_tests import permutation_test
from pybiplot._types import Axes, Dims, MatrixLike, PerRow, Seed, TableLike

_SAME_WEIGHT = 1e-6  # as a fraction of the weight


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
        array by position. The one with fewer dimensions is padded with zeros. A fit's
        ``row_weights`` count, and a supplementary row is only carried along. The masses of `ca` do
        not count, as in vegan.
    scale : bool, default True
        Whether `b` may be stretched or shrunk.
    symmetric : bool, default False
        First centre both, and give each a sum of squares of 1.

    Returns
    -------
    Procrustes
        With ``statistic``, ``correlation``, ``sum_of_squares``, ``rotation``, ``scale``,
        ``translation``, ``target``, ``aligned``, ``residuals``, `transform`, `test`, `plot` and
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
    (target, weights, source), (moving, others, theirs) = _points(a, "a"), _points(b, "b")
    labels = source.labels, theirs.labels
    if isinstance(a, Ordination) and isinstance(b, Ordination):
        labels = FitView(a).labels_beside(FitView(b))
    order = match_rows(*labels, "b", "a and b")
    moving, weights = moving[order], _common_weights(weights, others[order], source.index)
    sampling = source.sampling or theirs.sampling  # which rules out the test
    if theirs.labels.given and not source.labels.given:
        source = RowSource(pd.DataFrame(index=theirs.index[order]))
    source = replace(source, sampling=sampling)
    for name, points in (("a", target), ("b", moving)):
        if not np.ptp(points[weights > 0], axis=0).any():
            raise DataError(f"{name} has no shape to compare: it needs two points that differ.")
    given = moving.shape[1]
    width = max(target.shape[1], given)
    target, moving = padded(target, width), padded(moving, width)
    centre, size = np.zeros(width), 1.0
    if symmetric:
        target = target - np.average(target, axis=0, weights=weights)
        target /= _size(target, weights)
        centre = np.average(moving, axis=0, weights=weights)
        size = _size(moving - centre, weights)
    moving = (moving - centre) / size
    fitted = fit_procrustes(target, moving, scale, weights)
    moved, options = fitted.apply(moving), {"scale": scale, "symmetric": symmetric}
    return Procrustes(fitted, source, weights, target, moved, centre, size, given, options)


def _size(centred: Floats, weights: Floats) -> float:
    return float(np.linalg.norm(centred * np.sqrt(weights)[:, None]))


def _common_weights(first: Floats, second: Floats, index: pd.Index) -> Floats:
    """Return those of whichever has any. A point that has the weight 0 in either has none."""
    shared = (first > 0) & (second > 0)
    first, second = first * shared, second * shared
    if (second[shared] == 1).all():
        return first
    if not (first[shared] == 1).all():
        quotients = first[shared] / second[shared] * (second.sum() / first.sum())
        if (unlike := np.abs(quotients - 1) > _SAME_WEIGHT).any():
            raise DataError(
                f"a and b weight the rows differently, as for {listed(index[shared][unlike], 3)}. "
                "To use only a's weights, pass b.rows; to use none, both fits' rows."
            )
        return first
    return second


def _points(points: Any, name: str) -> tuple[Floats, Floats, RowSource]:
    """Return the points of a fit or a table, how many times each counts, and their rows."""
    if isinstance(points, Ordination):
        view = FitView.of(points, "procrustes", "Pass its rows after compute().")
        return view.coordinates, view.frequencies, view.source
    frame = as_frame(points, name)
    if wrong := [column for column, cells in frame.items() if not _holds_numbers(cells)]:
        raise DataError(f"{name} must hold coordinates only. Drop its columns {listed(wrong)}.")
    values = frame.to_numpy(dtype=float, na_value=np.nan, copy=True)
    if (gaps := ~np.isfinite(values).all(axis=1)).any():
        raise DataError(
            f"{name} has missing or infinite coordinates in rows {listed(frame.index[gaps])}. "
            "Drop these rows from both a and b."
        )
    if not len(values):
        raise DataError(f"{name} has no shape to compare: it needs two points that differ.")
    return values, np.ones(len(values)), RowSource(labelled_like(frame, frame.iloc[:, :0].copy()))


def _correlations(moved: Floats, fixed: Floats, shares: Floats) -> Callable[[Integers], Floats]:
    """Return the function from arrangements to correlations. The `fixed` points keep the shares."""
    moved, fixed = (points - shares @ points for points in (moved, fixed))
    weighted = ratio(fixed.T * shares, _size(fixed, shares))

    def correlations(arrangements: Integers) -> Floats:
        taken, sizes = moved.take(arrangements, 0), _size(moved, shares)
        if np.ptp(shares):
            sizes = np.sqrt((taken**2).sum(axis=2) @ shares - ((shares @ taken) ** 2).sum(axis=1))
        return ratio(np.linalg.svd(weighted @ taken, compute_uv=False).sum(axis=1), sizes).clip(
            max=1
        )

    return lambda every: np.concatenate(
        [correlations(every[p]) for p in blocks(len(every), moved.size)]
    )


def _holds_numbers(cells: pd.Series) -> bool:
    return cells.infer_objects().dtype.kind in "biuf"


@dataclass(frozen=True, eq=False, repr=False)
class Procrustes:
    """This is what `procrustes` returns: ``aligned = scale * b @ rotation + translation``.

    Under ``symmetric=True``, `a` and `b` stand for their centred, unit-sized forms.
    """

    _fitted: ProcrustesTransform
    _source: RowSource
    _weights: Floats
    _target: Floats
    _aligned: Floats
    _centre: Floats
    _size: float
    _given_dims: int
    _options: dict[str, bool]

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
        """Return the weighted sum of the squared ``residuals``."""
        return _size(self._target - self._aligned, self._weights) ** 2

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
        return frames.wide(self._source.index.copy(), self._target)

    @property
    def aligned(self) -> pd.DataFrame:
        """Return the points `b`, laid over ``target`` and in its order."""
        return frames.wide(self._source.index.copy(), self._aligned)

    @property
    def residuals(self) -> pd.Series:
        """Return each point's distance between ``target`` and ``aligned``."""
        distances = np.linalg.norm(self._target - self._aligned, axis=1)
        return pd.Series(distances, index=self._source.index.copy(), name="residual")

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
        coordinates = (padded(coordinates, len(self._centre)) - self._centre) / self._size
        return frames.wide(index, self._fitted.apply(coordinates))

    @checks_its_options
    def test(
        self,
        *,
        permutations: PermutationsLike = 999,
        strata: PerRow = None,
        plots: PerRow = None,
        random_state: Seed = 0,
    ) -> pd.DataFrame:
        """Test whether the maps agree better than with `b`'s points shuffled, as vegan's protest.

        Parameters
        ----------
        permutations : int, Permutations or matrix, default 999
            A matrix has one permutation of the positions in ``target``, from 0, per row.
        strata : column name of `a`'s data, Series or array, optional
            Blocks within which points are permuted.
        plots : as `strata`, optional
            Groups of points that move whole: see `Permutations`.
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
        options = PermutationOptions.of(permutations, strata, plots, random_state)
        options.check_exchangeable(self._source.sampling)
        rows = np.flatnonzero(self._weights)
        scheme, cases = options.weighted_scheme(self._source.lookup, rows, self._weights[rows])
        weights = self._weights[rows] if cases is None else np.ones(len(cases))
        rows = rows if cases is None else rows[cases]
        statistic = _correlations(self._target[rows], self._aligned[rows], weights / weights.sum())
        design = scheme.row_design(len(rows))
        return noted(
            pd.DataFrame([permutation_test(statistic, design)]),
            "Procrustes test (PROTEST)",
            "The Procrustes correlation was tested by PROTEST (Peres-Neto and Jackson 2001). "
            + permutation_words(scheme, design.exact),
        )

    @checks_its_options
    def plot(self, *, dims: Dims | None = None, ax: Axes | None = None) -> Axes:
        """Draw an arrow from each point of ``aligned`` to its ``target``, as vegan does.

        Parameters
        ----------
        dims : pair of int, optional
            The plane; by default (1, 2).
        ax : matplotlib Axes, optional
            Where to draw. By default, a new figure.

        Examples
        --------
        >>> import pybiplot as pb
        >>> dune = pb.datasets.load("dune")
        >>> pb.procrustes(pb.pca(dune, scale=None), pb.ca(dune)).plot().get_xlabel()
        'Dimension 1'
        """
        from pybiplot._plotting.static.draw import draw

        return draw(partial(self._scene, frames.check_dims(dims, self._target.shape[1], 2)), ax)

    def _scene(self, dims: list[int], medium: Medium) -> Scene:
        scene = Scene([Axis(f"Dimension {dim + 1}") for dim in dims], medium)
        scene.caption.append(
            "An arrow runs from a point of b, once aligned, to the same point of a. "
            f"m² = {self.statistic:.3f}; correlation {self.correlation:.3f}."
        )
        ends = [self._target[:, dims], self._aligned[:, dims]]
        add_pairs(scene, self._source.index, ends, "", ["target", "aligned"], arrows=True)
        return scene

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
        return pd.DataFrame(
            [{"n_points": len(self._target)} | {n: getattr(self, n) for n in names}]
        )

    def _chapters(self, request: Request, options: Any) -> list[Chapter]:
        dims = frames.check_dims(options.get("dims"), self._target.shape[1], 2)
        blocks = (
            Picture("The two maps", scene=partial(self._scene, dims)),
            Table("Procrustes fit", self.glance()),
        )
        method = "Two maps were compared by Procrustes analysis (Mardia et al. 1979)."
        return [Chapter("Procrustes analysis", blocks, findings=[f"{self!r}."], method=method)]

    def __repr__(self) -> str:
        return (
            f"Procrustes fit of {counted(len(self._target), 'point')}: statistic "
            f"{self.statistic:.4g}, correlation {self.correlation:.4g}, scale {self.scale:.4g}"
        )
