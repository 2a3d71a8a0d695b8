"""A matrix of distances or similarities is read as users give it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pybiplot._arrays import Array, Floats, Mask, blocks
from pybiplot._design.labels import Unlabelled, has_labels
from pybiplot._errors import DataError, counted, mention, mention_method, quoted
from pybiplot._frames.columns.magnitudes import RAISED, check_magnitude
from pybiplot._frames.intake import as_frame
from pybiplot._frames.matrices.cells import (
    SLACK,
    as_floats,
    header_positions,
    refuse_cell,
    refuse_sparse,
)
from pybiplot._frames.source import RowSource
from pybiplot._memory import check_square

_TILE = 160  # a tile and its mirror image fit the cache
_FROM_DATA = "To get distances from a table of variables, use pybiplot.distances."
_FLOAT32_SLACK = 1e-5  # as SLACK, for single precision


@dataclass(frozen=True, eq=False)
class Square:
    """These distances are symmetric, non-negative, 0 on the diagonal, and free to overwrite."""

    values: Floats
    index: pd.Index
    headers: pd.Index  # the rows' labels as the columns spell them
    labelled: bool
    diagonal: Floats | None = None  # of the input, if that was similarities
    held: Mask | None = None  # the headers whose rows it holds, if not all

    @property
    def source(self) -> RowSource:
        """Return the rows, which have labels and no columns."""
        return RowSource((pd.DataFrame if self.labelled else Unlabelled)(index=self.index))

    def among(self, rows: Mask) -> "Square":
        """Return the distances between some of the rows. New rows still have every column."""
        if rows.all():
            return self
        return replace(
            self, values=self.values[np.ix_(rows, rows)], index=self.index[rows], held=rows
        )


def read_square(
    given: Any, *, similarity: bool = False, guard: Callable[[int], None] | None = None
) -> Square:
    """Check a square or condensed matrix, and make the one copy of it that a method needs.

    `guard` gets the number of rows before anything is allocated, and may refuse it. Similarities
    become the distances √(sᵢᵢ + sⱼⱼ − 2sᵢⱼ).
    """
    guard = guard or (lambda rows: check_square(rows, "A matrix of distances"))
    given = as_floats(given) if isinstance(given, list | tuple) else given
    refuse_sparse(given)
    if getattr(given, "ndim", 2) == 1:
        values = _expanded(given, similarity, guard)
        index = headers = pd.RangeIndex(len(values))
        source, slack, labelled = values, SLACK, False
    else:
        frame = given if isinstance(given, pd.DataFrame) else as_frame(given, "The distances")
        _check_shape(frame.shape)
        guard(len(frame))
        index, headers, order = _labels(frame)
        labelled = has_labels(frame) or not isinstance(index, pd.RangeIndex)
        source = as_floats(frame) if order is None else as_floats(frame.iloc[:, order])
        slack = _FLOAT32_SLACK if set(frame.dtypes) == {np.dtype("float32")} else SLACK
        values = np.empty(source.shape) if _is_borrowed(source, frame) else source
        values = values if values.flags.c_contiguous else values.T
    _Checker(source, index, similarity, slack).copy_to(values)
    diagonal = _to_distances(values, index, slack) if similarity else None
    np.fill_diagonal(values, 0.0)
    return Square(values, index, headers, labelled, diagonal)


def _is_borrowed(source: Floats, frame: pd.DataFrame) -> bool:
    whole = source.flags.c_contiguous or source.flags.f_contiguous
    return not (whole and source.flags.writeable) or any(
        np.may_share_memory(source, frame.iloc[:, end].to_numpy()) for end in (0, -1)
    )


def _check_shape(shape: tuple[int, int]) -> None:
    if shape[0] != shape[1]:
        labels = " If one column holds the rows' labels, make it the index."
        raise DataError(
            f"The matrix must be square, but has {counted(shape[0], 'row')} and "
            f"{counted(shape[1], 'column')}.{labels * (shape[1] == shape[0] + 1)} {_FROM_DATA}"
        )
    if shape[0] < 2:
        raise DataError(f"The matrix has {counted(shape[0], 'row')}. A map needs at least two.")


def _expanded(condensed: Any, similarity: bool, guard: Callable[[int], None]) -> Floats:
    from scipy.spatial.distance import squareform

    rows = (1 + math.isqrt(1 + 8 * len(condensed))) // 2
    if rows * (rows - 1) != 2 * len(condensed) or rows < 2:
        raise DataError(
            "Condensed distances hold n(n - 1)/2 values for n rows, at least two, and no n gives "
            f"{len(condensed):,}. {_FROM_DATA}"
        )
    guard(rows)
    values = squareform(as_floats(condensed), checks=False)
    np.fill_diagonal(values, float(similarity))
    return values


def _labels(frame: pd.DataFrame) -> tuple[pd.Index, pd.Index, Array | None]:
    """Return the rows' labels, the columns', and the columns' order if it is not the rows'."""
    index, headers = frame.index.copy(), frame.columns.copy()
    order = header_positions(headers, index)
    if order is not None and (order != np.arange(len(order))).any():
        return index, headers[order], order
    if order is None and index.equals(pd.RangeIndex(len(index))):
        return headers, headers, None
    return index, headers, None


@dataclass(frozen=True, eq=False)
class _Checker:
    source: Floats
    index: pd.Index
    similarity: bool
    slack: float

    def copy_to(self, out: Floats) -> None:
        """Write the mean of the matrix and its transpose. `out` may be the source itself."""
        source = self.source if self.source.flags.c_contiguous else self.source.T
        low, high = source.min(), source.max()
        allowed = self.slack * max(high, -low)
        if np.isnan(high):
            self._refuse(np.isnan, "is missing", "Fill it in, or leave out one of the two rows.")
        if max(high, -low) > RAISED:
            self._refuse(lambda v: np.abs(v) > RAISED, "is {}", "Give a smaller, finite value.")
        check_magnitude(max(high, -low), "The matrix's values are")
        if not self.similarity:
            self._check_distances(low, allowed)
        mirror = np.empty((_TILE, _TILE))
        for rows, columns in _tiles(len(source)):
            tile = source[rows, columns]
            other = mirror[: tile.shape[0], : tile.shape[1]]
            other[...] = source[columns, rows].T
            if np.array_equal(tile, other):
                if not np.may_share_memory(source, out):
                    out[rows, columns], out[columns, rows] = tile, source[columns, rows]
                continue
            if (gaps := np.abs(tile - other)).max() > allowed:
                i, j = np.unravel_index(gaps.argmax(), gaps.shape)
                self._refuse_asymmetry(rows.start + i, columns.start + j)
            mean = 0.5 * (tile + other)
            out[rows, columns], out[columns, rows] = mean, mean.T
        if low < 0 and not self.similarity:
            np.maximum(out, 0.0, out=out)

    def _check_distances(self, low: float, allowed: float) -> None:
        way_out = f"{mention_method('pcoa')} with {mention(similarity=True)}"
        hint = f"If the matrix holds similarities, use {way_out}."
        if low < -allowed:
            self._refuse(lambda v: v < -allowed, "is negative: {}", hint)
        # Formulas that subtract squares leave the root of their rounding error on the diagonal.
        diagonal = self.source.diagonal()
        if diagonal.max() > 100 * allowed:
            label = quoted(self.index[diagonal.argmax()])
            raise DataError(
                f"The diagonal must be zero, but the distance between {label} and {label} is "
                f"{diagonal.max():g}. {hint} {_FROM_DATA}"
            )

    def _refuse(self, wrong: Callable[[Floats], Mask], fault: str, way_out: str) -> None:
        noun = "similarity" if self.similarity else "distance"
        refuse_cell(self.source, self.index, self.index, wrong, noun, f"{fault}. {way_out}")

    def _refuse_asymmetry(self, i: int, j: int) -> None:
        i, j = sorted((i, j))
        first, second = quoted(self.index[i]), quoted(self.index[j])
        raise DataError(
            f"The matrix is not symmetric: it has {self.source[i, j]:.10g} from {first} to "
            f"{second}, but {self.source[j, i]:.10g} the other way. Correct it, or average the "
            "two halves with (d + d.T) / 2."
        )


def _tiles(size: int) -> Iterator[tuple[slice, slice]]:
    for top in range(0, size, _TILE):
        for left in range(top, size, _TILE):
            yield slice(top, top + _TILE), slice(left, left + _TILE)


def _to_distances(values: Floats, index: pd.Index, slack: float) -> Floats:
    diagonal = values.diagonal().copy()
    for block in blocks(*values.shape):
        values[block] = diagonal[block, None] + diagonal - 2 * values[block]
    fault = (
        "exceeds the mean of their similarities with themselves, which gives a squared distance "
        f"of {{}}. If the matrix holds distances, leave out {mention(similarity=True)}."
    )
    allowed = slack * np.abs(diagonal).max()
    refuse_cell(values, index, index, lambda v: v < -allowed, "similarity", fault)
    np.sqrt(np.maximum(values, 0.0, out=values), out=values)
    return diagonal
