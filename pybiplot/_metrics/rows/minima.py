"""Between dense rows of amounts, Σ|x − y| is Σx + Σy − 2 Σ min(x, y).

A minimum takes one of NumPy's vector instructions, where SciPy takes the cells one by one. Its cost
is that of the bytes, so counts go in the narrowest integers that hold a row's total, and are exact.
NumPy is at its quickest on long runs that stay in the first cache. So a few rows lie end to end,
and slide along the other side's rows, which wrap round, one row at a time.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pybiplot._arrays import Array, Floats, blocks

_LINE, _ROW, _RUN, _BUFFER = 64, 1 << 12, 10_000, 1 << 22  # bytes; threads gain only by long calls


def narrowest(left: Floats, right: Floats) -> Any:
    """Return the smallest type that holds each of these amounts, and each row's total."""
    most = max(side.sum(axis=1).max() for side in (left, right))
    if most < 2**32:
        dtype = np.min_scalar_type(int(most))
        if all((side.astype(dtype) == side).all() for side in (left, right)):
            return dtype
    return np.dtype(float)


def sums_of_minima(left: Floats, right: Floats, dtype: Any) -> Floats:
    """Return Σ min(x, y) for each pair of rows, as (m, n)."""
    sums, usual = np.zeros((len(left), len(right))), np.setbufsize(_LINE)
    try:  # with a larger buffer, NumPy would first copy the runs into it
        for some in blocks(left.shape[1], dtype.itemsize, _ROW):
            _add_minima(left[:, some], right[:, some], dtype, sums)
    finally:
        np.setbufsize(usual)
    return sums


def _add_minima(left: Floats, right: Floats, dtype: Any, sums: Floats) -> None:
    size, width = len(right), left.shape[1] + -left.shape[1] % (_LINE // dtype.itemsize)
    few = min(_RUN // (width * dtype.itemsize), len(left), size)
    own, others = _aligned(len(left) + few, width, dtype), _aligned(size + few, width, dtype)
    own[: len(left), : left.shape[1]], others[:size, : left.shape[1]] = left, right
    others[size:] = others[:few]
    runs = sliding_window_view(others.ravel(), few * width)[::width]
    parts = list(blocks(size, few * width * dtype.itemsize, _BUFFER))
    buffer, found = _aligned(parts[0].stop, few * width, dtype), np.empty(size * few, dtype)
    ones = np.ones(width)
    for first in range(0, len(left), few):
        run = own[first : first + few].ravel()
        for part in parts:
            minima = np.minimum(run, runs[part], out=buffer[: part.stop - part.start])
            minima, out = minima.reshape(-1, width), found[few * part.start : few * part.stop]
            if dtype.kind == "f":
                np.dot(minima, ones, out=out)
            else:
                np.einsum("ij->i", minima, out=out)
        for shift, row in enumerate(sums[first : first + few]):
            row[shift:] += found[shift::few][: size - shift]
            row[:shift] += found[shift::few][size - shift :]


def _aligned(height: int, width: int, dtype: Any) -> Array:
    """Return zeros that start with a line of the cache, so that no vector straddles two."""
    raw = np.zeros(height * width * dtype.itemsize + _LINE, dtype=np.uint8)
    return raw[-raw.ctypes.data % _LINE :][: len(raw) - _LINE].view(dtype).reshape(height, width)
