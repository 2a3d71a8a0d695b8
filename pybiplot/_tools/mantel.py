"""Mantel's test asks whether two matrices of distances between the same points go together.

Its time goes into gathering the rearranged distances, which is quicker the fewer bytes they have.
A permutation only has to be placed above or below the observed statistic. So each is first taken
with distances of 16 bits and products in single precision, and is taken again in double precision
only if the bound on that error leaves its side in doubt.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from pybiplot._arrays import MARGIN, NEGLIGIBLE, Array, Floats, Integers, blocks, ratio
from pybiplot._design.labels import match_rows
from pybiplot._design.permutations import PermutationOptions, PermutationsLike
from pybiplot._design.scheme import Design
from pybiplot._errors import DataError
from pybiplot._frames.matrices.square import read_square
from pybiplot._frames.source import RowSource
from pybiplot._memory import check_square
from pybiplot._options import checks_its_options
from pybiplot._parallel import in_parallel
from pybiplot._results.kept_call import keeps_its_call
from pybiplot._results.noted_tests import noted, permutation_words
from pybiplot._tools.row_tests import p_value
from pybiplot._types import MatrixLike, PerRow, Seed

_CACHE_CELLS, _MOST_STRIP_ROWS = 1 << 18, 128
_AT_ONCE = 128  # arrangements
_FEWEST_POINTS = 3  # two have a single distance


@checks_its_options
@keeps_its_call("a", "b", "given")
def mantel(
    a: MatrixLike,
    b: MatrixLike,
    *,
    given: MatrixLike | None = None,
    method: Literal["pearson", "spearman"] = "pearson",
    permutations: PermutationsLike = 999,
    strata: PerRow = None,
    plots: PerRow = None,
    random_state: Seed = 0,
) -> pd.DataFrame:
    """Test whether two matrices of distances go together, by Mantel's test.

    Parameters
    ----------
    a, b : DataFrame, array, or condensed distances
        Labelled matrices are matched by label, and others by position. `a` is permuted.
    given : DataFrame, array, or condensed distances, optional
        A third matrix to hold constant, for the partial test.
    method : {"pearson", "spearman"}
        The correlation: of the distances, or of their ranks.
    permutations : int, Permutations or matrix, default 999
        0 makes no test. A matrix has one permutation of the points' positions, from 0, per row.
    strata : Series or array, optional
        Blocks within which points are permuted.
    plots : as `strata`, optional
        Groups of points that move whole: see `Permutations`.
    random_state : int, NumPy generator or None, default 0
        Seeds the permutations.

    Returns
    -------
    DataFrame
        One row: the correlation as ``statistic``, its one-sided ``p_value``, and ``permutations``.

    Examples
    --------
    >>> import pybiplot as pb
    >>> plants = pb.distances(pb.datasets.load("dune"), metric="bray_curtis")
    >>> soil = pb.distances(pb.datasets.load("dune_env")[["A1"]], metric="euclidean")
    >>> pb.mantel(plants, soil)["statistic"].round(4).item()
    0.2379
    """
    source, pairs = _read({"a": a, "b": b} | ({} if given is None else {"given": given}))
    options, size = PermutationOptions.of(permutations, strata, plots, random_state), source.n_rows
    scheme = options.scheme(source.lookup, np.arange(size))
    design, third = scheme.row_design(size), "" if given is None else ", given a third"
    note = (
        "Mantel test" if given is None else "Partial Mantel test",
        f"Two matrices of distances were compared by a one-sided Mantel test (Mantel 1967) of "
        f"{method.title()}'s correlation{third}. {permutation_words(scheme, design.exact)}",
    )
    if method == "spearman":
        from scipy.stats import rankdata

        pairs = [rankdata(each) for each in pairs]
    pairs = [_unit(each) for each in pairs]
    if given is not None:
        for name, own in zip("ab", pairs, strict=False):
            if abs(own @ pairs[2]) > 1 - MARGIN:
                raise DataError(
                    f"{name} and given are perfectly correlated, so nothing of {name} is left to "
                    "test."
                )
        pairs[1] = _unit(pairs[1] - (pairs[1] @ pairs[2]) * pairs[2])
    observed, chance = _tested(pairs, design)
    found = {"statistic": observed, "p_value": chance, "permutations": design.reported}
    return noted(pd.DataFrame([found]), *note)


def _read(matrices: Mapping[str, Any]) -> tuple[RowSource, list[Floats]]:
    """Return the points, and each matrix in their order, as SciPy condenses it."""
    from scipy.spatial.distance import squareform

    way_out = "Use a sample of the points."
    guard = partial(check_square, what="mantel", way_out=way_out, most=15_000, copies=4)
    source, owner, pairs = None, "a", list[Floats]()
    for name, matrix in matrices.items():
        try:
            square = read_square(matrix, guard=guard)
        except DataError as error:
            raise DataError(f"Matrix {name} cannot be used. {error}") from None
        values, own = square.values, square.source
        if source is not None:
            order = match_rows(source.labels, own.labels, name, f"{owner} and {name}")
            values = values if (np.diff(order) == 1).all() else values[np.ix_(order, order)]
        if source is None or (square.labelled and not source.labels.given):
            source, owner = own, name
        if len(values) < _FEWEST_POINTS:
            raise DataError(f"mantel needs at least three points, and {name} has two.")
        pairs.append(squareform(values, checks=False))
        if np.ptp(pairs[-1]) <= NEGLIGIBLE * pairs[-1].max():
            raise DataError(
                f"All distances in {name} are equal, so they have no correlation with any others."
            )
    assert source is not None
    return source, pairs


def _unit(pairs: Floats) -> Floats:
    """Return them centred and of length 1, so that a product of two is their correlation."""
    centred = pairs - pairs.mean()
    centred /= np.linalg.norm(centred)
    return centred


def _tested(pairs: list[Floats], design: Design) -> tuple[float, float]:
    """Return the statistic and its p-value, from the `_unit` pairs of a, b and any given matrix."""
    from scipy.spatial.distance import squareform

    size, squares = len(design.labels), (squareform(each, checks=False) for each in pairs[1:])
    parts = list(blocks(size, size, min(_CACHE_CELLS, _MOST_STRIP_ROWS * size)))
    each = [[np.triu(square[rows, rows.start :]) for rows in parts] for square in squares]
    strips = [np.array([own.pop(0) for own in each]) for _ in parts]
    exact = partial(_products, squareform(pairs[0], checks=False), strips)
    [observed] = _statistic(*exact(design.labels[None]))

    step = np.abs(pairs[0]).max() / np.iinfo(np.int16).max
    steps = np.rint(pairs[0] / step).astype(np.int16)
    singles = [(strip * step).astype(np.float32) for strip in strips]
    rough = partial(_products, squareform(steps, checks=False), singles)
    # By Cauchy and Schwarz, a product with a unit vector errs by at most the length of what was
    # rounded off. A sum of k products in single precision adds under (k + 1) eps, in any order.
    error = np.linalg.norm(pairs[0] - step * steps)
    error += (1 + error) * (_MOST_STRIP_ROWS + 1) * float(np.finfo(np.float32).eps)

    permuted, redone = list[float](), 0
    for batch in design.batches("Permutations"):
        for part in blocks(len(batch), 1, _AT_ONCE):
            orders = batch[part].argsort(axis=1, kind="stable")
            found: Floats = np.empty(len(orders))
            doubtful = np.ones(len(orders), dtype=bool)
            if redone <= len(permuted) / 2:  # or else near ties are too common for it to pay
                found, most = _bounds(error, *rough(orders))
                doubtful = (found < observed - MARGIN) & (most >= observed - MARGIN)
            if doubtful.any():
                found[doubtful] = _statistic(*exact(orders[doubtful]))
            permuted += found.tolist()
            redone += int(doubtful.sum())
    return float(observed), p_value(observed, np.array(permuted))


def _statistic(with_b: Floats, with_given: Any = 0.0) -> Floats:
    """Return the partial correlation, from a's with the given matrix and with what it leaves of b.

    An arrangement that turns a into the given matrix leaves nothing of it, and so no correlation.
    """
    left = (1 - with_given**2) * (np.abs(with_given) <= 1 - MARGIN)
    return ratio(with_b, np.sqrt(left))


def _bounds(error: float, with_b: Floats, with_given: Any = 0.0) -> tuple[Floats, Floats]:
    """Return the least and the most that `_statistic` can be, if its arguments are so far off."""
    near, far = np.maximum(np.abs(with_given) - error, 0), np.abs(with_given) + error
    corners = [_statistic(with_b + off, own) for off in (-error, error) for own in (near, far)]
    unknown = np.where(far > 1 - MARGIN, np.inf, 0.0)
    return np.min(corners, axis=0) - unknown, np.max(corners, axis=0) + unknown


def _products(moved: Array, strips: list[Floats], orders: Integers) -> Floats:
    """Return a matrix's product with each of some others (rows), in each of its orders (columns).

    The others come as `strips` of their upper triangles, which stay in the cache.
    """

    def of_strip(strip: Floats) -> Floats:
        (_, height, width), sums = strip.shape, []
        for order in orders[:, -width:]:
            cells = moved.take(order[:height], axis=0).take(order, axis=1, mode="wrap")
            sums.append(np.einsum("ij,mij->mj", cells.astype(strip.dtype, copy=False), strip))
        return np.sum(sums, axis=2, dtype=float)

    return np.sum(in_parallel(of_strip, strips, moved.size), axis=0).T.clip(-1, 1)
